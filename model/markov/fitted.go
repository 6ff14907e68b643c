package markov

import (
	"time"

	"gridrel/model/event"
	"gridrel/model/internal/policy"
)

// Fitted is a report that can be moved on in time without its history. It is safe for concurrent use.
type Fitted struct {
	report      Report
	decay       policy.Decay
	from, until time.Time
}

// Fit does what Assess does, and keeps the little that At needs.
func Fit(id string, events []event.Event, at time.Time, o Options) (*Fitted, error) {
	a, err := newAssessment(id, events, at, o)
	if err != nil {
		return nil, err
	}
	defer a.history.Release()
	return &Fitted{a.report, a.decay, at, a.history.Until}, nil
}

// Report returns the report at the time of the fit.
func (f *Fitted) Report() *Report { return &f.report }

// At returns what Assess gives for the same events at a later time, in the location of the fit.
// It returns nil if that needs a new fit: an event has come due, a monitor's day has ended, or a sample has grown too old.
func (f *Fitted) At(t time.Time) *Report {
	if t.Before(f.from) || !f.until.IsZero() && !t.Before(f.until) {
		return nil
	}
	r := f.report
	r.age(t, f.decay)
	return &r
}
