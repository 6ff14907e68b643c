package fleet

import (
	"context"
	"slices"
	"sync"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Basis is what the assessment of any asset needs besides its own events.
type Basis struct {
	At time.Time
	// Gaps are those of every feeder.
	Gaps      []event.Event
	MajorDays []outage.Day
	// Pool is what the forecasts share.
	Pool *rates.Pool
	// Survey is set until MajorDays and Pool are known. Feeders then give only what those need.
	Survey bool
	// Keep asks for each feeder's rates.Fitted. Fitted, if set, is that of the one feeder to assess, and stands for its events.
	Keep   bool
	Fitted *rates.Fitted
	// Outages has the index of each feeder. Only the Basis of a snapshot has it.
	Outages []*OutageIndex
}

// Outcome is the assessment of one transformer, of one group of feeders, or of one feeder that no network has.
type Outcome struct {
	Feeders []rates.Result
	// SameHistory is set where Feeders are from Basis.Fitted, and so list no outages.
	SameHistory bool
	// Transformer is nil for a unit that never had a sample, and Unknown for a feeder with no event.
	Transformer *markov.Fitted
	Unknown     *snapshot.UnknownFeeder
	// Departed has the closed periods of a feeder that has left the networks, or is nil.
	Departed *rates.Report
	// ChangesAt is when the result will change with no new event, or zero.
	ChangesAt time.Time
}

// eventBuffers reuses the memory of histories, which would otherwise be most of the garbage of a pass.
var eventBuffers = sync.Pool{New: func() any { return new([]event.Event) }}

// Assess works out a transformer, or feeders that are a whole group.
func (f *Fleet) Assess(ctx context.Context, assets []journal.Asset, b Basis) (o Outcome, err error) {
	if b.Fitted != nil {
		result, err := b.Fitted.Assess(f.input(assets, nil, b))
		return Outcome{Feeders: []rates.Result{result}, SameHistory: true}, err
	}
	buffer := eventBuffers.Get().(*[]event.Event)
	defer eventBuffers.Put(buffer)
	events, err := f.history(ctx, assets, (*buffer)[:0])
	if err != nil {
		return o, err
	}
	*buffer = events
	for i := range events {
		o.noteChange(events[i].Time, b.At)
	}

	switch first := assets[0]; {
	case first.Transformer:
		fitted, err := markov.Fit(first.Name, events, b.At, f.transformerOptions(first.Name))
		if err == nil && (fitted.Report().Samples > 0 || fitted.Report().Replaced != nil) {
			o.Transformer = fitted
		}
		return o, err
	case f.Feeders[first.Name] == nil:
		o.Unknown = unknownFeeder(first.Name, events, b.At)
		if in, closed := f.departedInput(first.Name, events, b); closed {
			results, err := rates.Assess(in)
			if err != nil {
				return o, err
			}
			o.Departed = &results[0].Report
		}
		return o, nil
	case b.Survey:
		o.Feeders, err = rates.Survey(f.input(assets, events, b))
		return o, err
	}
	o.Feeders, err = rates.Assess(f.input(assets, events, b))
	for _, result := range o.Feeders {
		o.noteChange(result.ChangesAt, b.At)
	}
	return o, err
}

func (o *Outcome) noteChange(t, now time.Time) {
	if t.After(now) && (o.ChangesAt.IsZero() || t.Before(o.ChangesAt)) {
		o.ChangesAt = t
	}
}

// history reads the assets' events, and notes the ties that they show to have been closed.
func (f *Fleet) history(ctx context.Context, assets []journal.Asset, into []event.Event) (_ []event.Event, err error) {
	for _, a := range assets {
		start := len(into)
		if into, err = f.History(ctx, a, into); err != nil {
			return nil, err
		}
		if feeder := f.Feeders[a.Name]; feeder != nil && !a.Transformer {
			f.groups.discover(feeder, into[start:])
		}
	}
	return into, nil
}

// Group returns the assets that are assessed with a, itself included.
func (f *Fleet) Group(a journal.Asset) []journal.Asset {
	if a.Transformer {
		return []journal.Asset{a}
	}
	var group []journal.Asset
	for _, id := range f.groups.group(a.Name) {
		group = append(group, journal.Asset{Name: id})
	}
	return group
}

func (f *Fleet) input(feeders []journal.Asset, events []event.Event, b Basis) rates.Input {
	cfg := f.Config
	in := rates.Input{
		Events:           append(events, b.Gaps...),
		At:               b.At,
		Location:         cfg.Timezone.Location(),
		ObservedSince:    f.ObservedSince(),
		MaxSilence:       cfg.MaxSilence,
		Options:          cfg.Rates,
		Forecast:         cfg.Forecast,
		Keep:             b.Keep,
		Pool:             b.Pool,
		NotLearnedCauses: cfg.NotLearnedCauses,
		MajorEventDays:   b.MajorDays,
	}
	for _, a := range feeders {
		in.Feeders = append(in.Feeders, f.Feeders[a.Name].Feeder)
	}
	return in
}

// departedInput returns the input for a feeder that is in no network, and whether it has a closed period to show.
func (f *Fleet) departedInput(id string, events []event.Event, b Basis) (in rates.Input, closed bool) {
	in = f.input(nil, events, b)
	in.Feeders = []rates.Feeder{{Network: &network.Feeder{ID: id}, Limits: f.Config.Limits}}
	return in, slices.ContainsFunc(events, func(e event.Event) bool { return e.Kind == event.Closing })
}

func unknownFeeder(id string, events []event.Event, at time.Time) *snapshot.UnknownFeeder {
	u := &snapshot.UnknownFeeder{ID: id}
	for i := range events {
		if e := &events[i]; !e.Time.After(at) && e.Messages() > 0 {
			u.Events, u.Latest = u.Events+1, e.Time.In(at.Location())
		}
	}
	if u.Events == 0 {
		return nil
	}
	return u
}
