package event

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	// MaxIDBytes bounds the name of a feeder, a device or a transformer.
	MaxIDBytes = 200
	// MaxTextBytes bounds a cause or a description of work.
	MaxTextBytes = 4000
	// MaxAhead is how far past the present an event may be dated.
	MaxAhead = 24 * time.Hour
)

// earliest leaves out 1970, which is what a clock that was never set reports.
var earliest = time.Date(1971, 1, 1, 0, 0, 0, 0, time.UTC)

// CheckID reports why a name cannot identify an asset in the journal, in Prometheus and in InfluxDB.
func CheckID(id string) error {
	switch {
	case id == "":
		return errors.New("the name is empty")
	case len(id) > MaxIDBytes:
		return fmt.Errorf("the name %.20q… is longer than %d bytes", id, MaxIDBytes)
	case !utf8.ValidString(id):
		return fmt.Errorf("the name %q is not valid UTF-8", id)
	case strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("the name %q has a control character", id)
	case strings.HasSuffix(id, `\`):
		return fmt.Errorf("the name %q ends in a backslash, which InfluxDB cannot store", id)
	}
	return nil
}

// Validate reports why an event that arrives at now cannot be kept.
func (e *Event) Validate(now time.Time) error {
	if err := e.checkNames(); err != nil {
		return err
	}
	if err := checkTime(e.Time, now); err != nil {
		return err
	}
	if !e.Until.IsZero() {
		if e.Until.Before(e.Time) {
			return fmt.Errorf("the end, %s, is before the start, %s", e.Until.Format(time.RFC3339), e.Time.Format(time.RFC3339))
		}
		if err := checkTime(e.Until, now); err != nil {
			return err
		}
	}
	return e.checkContent()
}

func (e *Event) checkContent() error {
	switch {
	case len(e.Cause) > MaxTextBytes || len(e.Work) > MaxTextBytes:
		return fmt.Errorf("the text is longer than %d bytes", MaxTextBytes)
	case e.Kind == Position && (e.State < Unknown || e.State > Lockout):
		return errors.New("the state is missing")
	case e.Kind == Gas && e.Gases.Empty():
		return errors.New("the sample has no gas")
	case e.Customers < 0:
		return fmt.Errorf("the number of customers, %d, is negative", e.Customers)
	case !(e.CustomerMinutes >= 0) || math.IsInf(e.CustomerMinutes, 0):
		return fmt.Errorf("the customer-minutes are %v, want 0 or more", e.CustomerMinutes)
	case e.Kind == Amendment && e.Stated == 0:
		return errors.New("the amendment changes nothing")
	case e.Kind == Dismissal && e.Ref == "":
		return errors.New("the warning's id is missing")
	case (e.Kind == Closing) != (e.Books != nil):
		return errors.New("a closing, and only a closing, has books")
	}
	return nil
}

func (e *Event) checkNames() error {
	if e.Kind < Position || e.Kind > Closing {
		return fmt.Errorf("unknown kind of event %d", uint8(e.Kind))
	}
	if e.Kind == Gap && e.Asset == "" {
		return nil
	}
	if err := CheckID(e.Asset); err != nil {
		if e.Kind.OfTransformer() {
			return fmt.Errorf("transformer: %w", err)
		}
		return fmt.Errorf("feeder: %w", err)
	}
	if e.Kind == Position || e.Device != "" {
		if err := CheckID(e.Device); err != nil {
			return fmt.Errorf("device: %w", err)
		}
	}
	if e.Kind == Outage && e.Ref != "" {
		if err := CheckID(e.Ref); err != nil {
			return fmt.Errorf("id: %w", err)
		}
	}
	if len(e.Ref) > MaxTextBytes || len(e.Phase) > MaxTextBytes {
		return fmt.Errorf("the id or the phase is longer than %d bytes", MaxTextBytes)
	}
	return nil
}

func checkTime(t, now time.Time) error {
	switch {
	case t.Before(earliest):
		return fmt.Errorf("the time %s is before 1971: is the sender's clock set?", t.Format(time.RFC3339))
	case t.Sub(now) > MaxAhead:
		return fmt.Errorf("the time %s is more than a day ahead", t.Format(time.RFC3339))
	}
	return nil
}
