package point

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"gridrel/model/event"
)

// Outcome gathers what one message becomes.
type Outcome struct {
	// Received is the message's time of arrival.
	Received time.Time
	// Explain turns Notes on.
	Explain bool

	Events []event.Event
	// History says that the message tells of the past on purpose.
	History bool
	// Notes say what was passed over or assumed, and why.
	Notes []string

	reasons  []string
	unlisted int
	samples  map[sampleKey]int
}

type sampleKey struct {
	asset string
	nanos int64
}

// Notef adds a note, if notes are wanted.
func (o *Outcome) Notef(format string, args ...any) {
	if o.Explain {
		o.Notes = append(o.Notes, fmt.Sprintf(format, args...))
	}
}

// Reject records why the message, or the named tag in it, gives no event. A nil error records nothing.
func (o *Outcome) Reject(tag string, err error) {
	const listed = 3
	switch {
	case err == nil:
	case len(o.reasons) >= listed && !o.Explain:
		o.unlisted++
	case tag == "":
		o.reasons = append(o.reasons, err.Error())
	default:
		o.reasons = append(o.reasons, Quote(tag)+": "+err.Error())
	}
}

// Err returns the rejections as one error, or nil.
func (o *Outcome) Err() error {
	if len(o.reasons) == 0 {
		return nil
	}
	text := strings.Join(o.reasons, "; ")
	if o.unlisted > 0 {
		text += fmt.Sprintf("; and %d more", o.unlisted)
	}
	return errors.New(text)
}

// Add keeps an event if it is valid.
func (o *Outcome) Add(e event.Event) error {
	if err := e.Validate(o.Received); err != nil {
		return err
	}
	o.Events = append(o.Events, e)
	return nil
}

// Width is the kind of a status point, where the protocol states it.
type Width uint8

// The widths. The zero value is unstated.
const (
	Single Width = iota + 1
	Double
)

// Reading is one value of one tag.
type Reading struct {
	// Tag names the reading in notes and errors.
	Tag string
	// Value is the text of a number, a Boolean or a word.
	Value   string
	Null    bool
	Width   Width
	Quality Quality
	// Time is zero if the message gives none.
	Time time.Time
	// Retained marks a message that the broker replayed.
	Retained bool
	// Standing marks a report of how things stand, such as the answer to an interrogation, rather than of a change.
	Standing bool
	Planned  bool
	Cause    string
	// Gather is how close together gases must be to be one sample.
	Gather time.Duration
}

// Apply adds what a reading means for its target.
func (o *Outcome) Apply(t Target, r Reading) {
	unknownAge := r.Retained && r.Time.IsZero()
	if r.Time.IsZero() {
		r.Time = o.Received
	}
	switch {
	case t.Err != nil:
		o.Reject(r.Tag, t.Err)
	case r.Quality == Test:
		o.Notef("%s is flagged as a test, so it is passed over", Quote(r.Tag))
	case t.Kind == event.Position:
		o.Reject(r.Tag, o.position(t, r, unknownAge))
	case r.Quality == Bad || r.Null:
		o.Notef("%s has bad quality or no value, so it is unknown and nothing is recorded", Quote(r.Tag))
	case unknownAge:
		o.Notef("%s is retained and has no time, so its age is unknown and nothing is recorded", Quote(r.Tag))
	case t.Kind == event.Heartbeat:
		o.Reject(r.Tag, o.Add(event.Event{Kind: event.Heartbeat, Asset: t.Asset, Time: r.Time}))
	default:
		o.Reject(r.Tag, o.gas(t, r))
	}
}

func (o *Outcome) position(t Target, r Reading, unknownAge bool) error {
	e := event.Event{Kind: event.Position, Asset: t.Asset, Device: t.Device, Phase: t.Phase, Time: r.Time, State: event.Unknown, Retained: unknownAge}
	if r.Quality == Bad || r.Null {
		o.Notef("%s has bad quality or no value, so the position is unknown", Quote(r.Tag))
		return o.Add(e)
	}
	position := t.rule.Position
	if position != "" && r.Width != 0 && (r.Width == Double) != strings.HasPrefix(position, "double") {
		return fmt.Errorf("it is a %s point, but the settings say position: %s", [...]string{Single: "single", Double: "double"}[r.Width], position)
	}
	state, ok := t.rule.states[canonical(r.Value)]
	switch {
	case !ok && position == "" && t.rule.States == nil:
		return fmt.Errorf("the value %s is not open, closed or lockout: set position or states to say what it means", Quote(r.Value))
	case !ok:
		return fmt.Errorf("the value %s is not one of %s", Quote(r.Value), Choices(t.rule.states))
	case state == noChange:
		o.Notef("%s is %s, which changes nothing", Quote(r.Tag), Quote(r.Value))
		return nil
	}
	e.State, e.Planned, e.Cause = state, r.Planned, r.Cause
	// Finding a device open does not say when or why it opened.
	e.Retained = unknownAge || (r.Standing && (state == event.Open || state == event.Lockout))
	return o.Add(e)
}

// gas adds a concentration to this message's sample of the same transformer and instant, or begins one.
func (o *Outcome) gas(t Target, r Reading) error {
	key := sampleKey{t.Asset, r.Time.UnixNano()}
	if i, ok := o.samples[key]; ok && o.Events[i].Source == t.rule.source {
		if _, taken := o.Events[i].Gases.PPM(t.Gas); !taken {
			return SetGas(&o.Events[i].Gases, t.Gas, r.Value, t.rule.scale, t.rule.Offset)
		}
	}
	e := event.Event{Kind: event.Gas, Asset: t.Asset, Time: r.Time, Source: t.rule.source, Gather: r.Gather}
	if err := SetGas(&e.Gases, t.Gas, r.Value, t.rule.scale, t.rule.Offset); err != nil {
		return err
	}
	if err := o.Add(e); err != nil {
		return err
	}
	if o.samples == nil {
		o.samples = map[sampleKey]int{}
	}
	o.samples[key] = len(o.Events) - 1
	return nil
}
