package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"gridrel/collectors/internal/point"
	"gridrel/model/dga"
	"gridrel/model/event"
)

// The level after the prefix in each native topic.
const (
	scadaLevel       = "scada"
	outageLevel      = "outage"
	heartbeatLevel   = "heartbeat"
	gasLevel         = "dga"
	maintenanceLevel = "maintenance"
)

var nativeTopics = map[string]struct {
	kind      event.Kind
	hasDevice bool
	form      string
}{
	scadaLevel:       {event.Position, true, "<feeder>/<device>"},
	outageLevel:      {event.Outage, true, "<feeder>/<device>"},
	heartbeatLevel:   {event.Heartbeat, false, "<feeder>"},
	gasLevel:         {event.Gas, false, "<transformer>"},
	maintenanceLevel: {event.Maintenance, false, "<transformer>"},
}

// field is a key of a native message. The values below keyTime are the gases.
type field uint8

const (
	keyTime = field(dga.TDCG) + iota
	keyTimestamp
	keyEnd
	keyOrdinal
	keyState
	keyPlanned
	keyCause
	keySource
	keyWork
	keyResetsGases
	fieldCount
)

var fieldNames = func() map[string]field {
	names := map[string]field{
		"time": keyTime, "timestamp": keyTimestamp, "end": keyEnd, "ordinal": keyOrdinal, "state": keyState,
		"planned": keyPlanned, "cause": keyCause, "source": keySource, "work": keyWork, "resets_gases": keyResetsGases,
	}
	for gas := range dga.TDCG {
		names[gas.String()] = field(gas)
	}
	return names
}()

// nativeBody holds a native message's values, found in one pass.
type nativeBody [fieldCount]gjson.Result

func (b *nativeBody) read(payload []byte, out *point.Outcome) error {
	root, err := readJSON(payload)
	if err != nil {
		return err
	}
	if !root.IsObject() {
		return errors.New("the payload is not a JSON object")
	}
	root.ForEach(func(key, value gjson.Result) bool {
		switch f, known := fieldNames[strings.ToLower(key.Str)]; {
		case !known && out.Explain:
			out.Notef("the key %s is not one that gridrel reads", point.Quote(key.Str))
		case !known:
		case b[f].Exists():
			err = fmt.Errorf("the key %s occurs twice", point.Quote(key.Str))
		default:
			b[f] = value
		}
		return err == nil
	})
	return err
}

// decodeNative reads a message whose topic is the prefix followed by path.
func (d *decoder) decodeNative(path string, m Message, out *point.Outcome) error {
	level, ids, _ := strings.Cut(path, "/")
	topic, ok := nativeTopics[level]
	if !ok {
		return fmt.Errorf("the level after %s is not one of %s", d.prefix, point.Choices(nativeTopics))
	}
	asset, device, hasDevice := strings.Cut(ids, "/")
	if asset == "" || hasDevice != topic.hasDevice || strings.Contains(device, "/") {
		return fmt.Errorf("the topic must be %s%s/%s", d.prefix, level, topic.form)
	}
	e := event.Event{Kind: topic.kind, Asset: asset, Device: device}
	var body nativeBody
	err := body.read(m.Payload, out)
	if err == nil {
		err = d.readTime(&e, &body, m.Received)
	}
	if e.Kind == event.Heartbeat {
		// Any payload will do, and its time is used only if it is a good one.
		if err != nil || e.Validate(m.Received) != nil {
			e.Time = time.Time{}
		}
	} else if err == nil {
		err = d.readFields(&e, &body, m.Received)
	}
	if err != nil && e.Kind != event.Heartbeat {
		return err
	}
	if e.Time.IsZero() {
		if m.Retained && e.Kind != event.Position {
			out.Notef("the message is retained and has no time, so its age is unknown and nothing is recorded")
			return nil
		}
		out.Notef("the message has no time, so its time of arrival is used")
		e.Time, e.Retained = m.Received, m.Retained
	}
	return out.Add(e)
}

// readTime leaves the event's time zero if the message has none.
func (d *decoder) readTime(e *event.Event, body *nativeBody, arrival time.Time) (err error) {
	value := &body[keyTime]
	if value.Type == gjson.Null {
		value = &body[keyTimestamp]
	}
	if value.Type == gjson.Null {
		return nil
	}
	text := scalar(*value)
	if len(text) == len(time.DateOnly) && text[4] == '-' {
		if day, err := time.ParseInLocation(time.DateOnly, text, d.clock.Zone); err == nil {
			if e.Kind == event.Position || e.Kind == event.Heartbeat {
				return fmt.Errorf("the time %q has no time of day", text)
			}
			e.Time, e.DateOnly = day, e.Kind == event.Outage
			return nil
		}
	}
	if e.Time, err = d.clock.Read(text, arrival); err == nil && e.Time.IsZero() {
		return fmt.Errorf("the time %s is that of a clock that was never set", point.Quote(text))
	}
	return err
}

func (d *decoder) readFields(e *event.Event, body *nativeBody, arrival time.Time) (err error) {
	switch e.Kind {
	case event.Gas:
		return readGases(e, body)
	case event.Maintenance:
		if e.Work = scalar(body[keyWork]); e.Work == "" && body[keyResetsGases].Type == gjson.Null {
			return errors.New("the message has neither work nor resets_gases")
		}
		e.ResetsGases, err = flag("resets_gases", body[keyResetsGases])
		return err
	case event.Outage:
		err = d.readSpan(e, body, arrival)
	default:
		var ok bool
		if e.State, ok = point.State(scalar(body[keyState])); !body[keyState].Exists() {
			err = errors.New("the message has no state")
		} else if !ok {
			err = fmt.Errorf("the state %s is not open, closed or lockout", point.Quote(scalar(body[keyState])))
		}
	}
	planned, plannedErr := flag("planned", body[keyPlanned])
	e.Planned, e.Cause = planned, scalar(body[keyCause])
	return cmp.Or(err, plannedErr)
}

func readGases(e *event.Event, body *nativeBody) (err error) {
	for gas := range dga.TDCG {
		if value := &body[gas]; value.Type != gjson.Null {
			if err := point.SetGas(&e.Gases, gas, scalar(*value), 1, 0); err != nil {
				return err
			}
		}
	}
	if e.Gases.Empty() {
		return errors.New("the message has no gas (h2, ch4, c2h2, c2h4, c2h6, co, co2, o2, n2)")
	}
	e.Source, err = point.Source(scalar(body[keySource]))
	return err
}

func (d *decoder) readSpan(e *event.Event, body *nativeBody, arrival time.Time) (err error) {
	if e.Time.IsZero() {
		return errors.New("an outage needs the time at which it began")
	}
	if ordinal := body[keyOrdinal]; ordinal.Type != gjson.Null {
		if e.Ordinal = int(ordinal.Int()); e.Ordinal < 0 || e.Ordinal > 1e6 || fmt.Sprint(e.Ordinal) != ordinal.Raw {
			return fmt.Errorf("the ordinal %s is not a small whole number", point.Quote(ordinal.Raw))
		}
	}
	if body[keyEnd].Type == gjson.Null {
		return nil
	}
	if e.Until, err = d.clock.Read(scalar(body[keyEnd]), arrival); err == nil && e.Until.Before(e.Time) {
		return errors.New("the outage ends before it begins")
	}
	return err
}
