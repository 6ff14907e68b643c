package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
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
	kind event.Kind
	// mayHaveDevice and needsDevice say whether a level for the device follows the asset's.
	mayHaveDevice, needsDevice bool
	form                       string
}{
	scadaLevel:       {event.Position, true, true, "<feeder>/<device>"},
	outageLevel:      {event.Outage, true, false, "<feeder>/<device>, or end at the feeder"},
	heartbeatLevel:   {event.Heartbeat, false, false, "<feeder>"},
	gasLevel:         {event.Gas, false, false, "<transformer>"},
	maintenanceLevel: {event.Maintenance, false, false, "<transformer>"},
}

// field is a key of a native message. The values below keyTime are the gases.
type field uint8

const (
	keyTime = field(dga.TDCG) + iota
	keyTimestamp
	keyStart
	keyEnd
	keyOrdinal
	keyState
	keyPlanned
	keyCause
	keySource
	keyWork
	keyResetsGases
	keyReplaced
	keyRetired
	keyID
	keyCustomers
	keyCustomerMinutes
	keyPhase
	keyHistory
	// keyLikeCustomers holds the name of an unknown key that seems to give customers.
	keyLikeCustomers
	fieldCount
)

var fieldNames = func() map[string]field {
	names := map[string]field{
		"time": keyTime, "timestamp": keyTimestamp, "start": keyStart, "end": keyEnd, "ordinal": keyOrdinal, "state": keyState,
		"planned": keyPlanned, "cause": keyCause, "source": keySource, "work": keyWork, "resets_gases": keyResetsGases,
		"replaced": keyReplaced, "retired": keyRetired, "phase": keyPhase, "history": keyHistory,
		"id": keyID, "customers": keyCustomers, "customer_minutes": keyCustomerMinutes,
	}
	for gas := range dga.TDCG {
		names[gas.String()] = field(gas)
	}
	return names
}()

func likeCustomers(key string) bool {
	key = strings.ToLower(key)
	return slices.ContainsFunc([]string{"cust", "affected", "client", "consum", "pelanggan"}, func(word string) bool { return strings.Contains(key, word) })
}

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
		case !known:
			if likeCustomers(key.Str) {
				b[keyLikeCustomers] = key
			}
			if out.Explain {
				out.Notef("the key %s is not one that gridrel reads", point.Quote(key.Str))
			}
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
	if asset == "" || (hasDevice && !topic.mayHaveDevice) || (!hasDevice && topic.needsDevice) || strings.Contains(device, "/") {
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
	if e.Kind == event.Position && body[keyCustomers].Exists() {
		out.Notef("a state interrupts the customers below its device; to state their number, use %s%s", d.prefix, outageLevel)
	}
	out.History, _ = point.Flag(scalar(body[keyHistory]))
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
	if value.Type == gjson.Null && e.Kind == event.Outage {
		value = &body[keyStart]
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
		return readWork(e, body)
	case event.Outage:
		err = cmp.Or(d.readSpan(e, body, arrival), readLogFigures(e, body))
	default:
		e.Phase = point.Phase(scalar(body[keyPhase]))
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

// readWork reads maintenance, or the end of a unit's life.
func readWork(e *event.Event, body *nativeBody) error {
	resets, resetsErr := flag("resets_gases", body[keyResetsGases])
	replaced, replacedErr := flag("replaced", body[keyReplaced])
	retired, retiredErr := flag("retired", body[keyRetired])
	e.Work = scalar(body[keyWork])
	switch err := cmp.Or(resetsErr, replacedErr, retiredErr); {
	case err != nil:
		return err
	case replaced && retired:
		return errors.New("a unit is replaced or retired, not both")
	case replaced:
		e.Kind = event.Replacement
	case retired:
		e.Kind = event.Retirement
	case e.Work == "" && body[keyResetsGases].Type == gjson.Null:
		return errors.New("the message has neither work nor resets_gases, and the unit is not replaced or retired")
	default:
		e.ResetsGases = resets
	}
	return nil
}

// readLogFigures reads what a log states of an outage: its id, customers and customer-minutes.
func readLogFigures(e *event.Event, body *nativeBody) error {
	e.Ref = strings.TrimSpace(scalar(body[keyID]))
	if text := strings.TrimSpace(scalar(body[keyCustomers])); text != "" {
		n, ok := point.Number(text)
		if !ok || n < 0 || n > math.MaxInt32 || n != math.Trunc(n) {
			return fmt.Errorf("customers is %s, not a whole number of 0 or more", point.Quote(text))
		}
		e.SetCustomers(int(n))
	} else if key := body[keyLikeCustomers]; key.Exists() && e.Device == "" {
		return fmt.Errorf("%s is not read, so the whole feeder would count as out: name the key customers", point.Quote(key.Str))
	}
	if text := strings.TrimSpace(scalar(body[keyCustomerMinutes])); text != "" {
		minutes, ok := point.Number(text)
		if !ok || minutes < 0 {
			return fmt.Errorf("customer_minutes is %s, not a number of 0 or more", point.Quote(text))
		}
		e.SetCustomerMinutes(math.Abs(minutes)) // -0 would make a second event of the same row.
	}
	return nil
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
