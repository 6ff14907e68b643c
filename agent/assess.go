package agent

import (
	"context"
	"slices"
	"sync"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// basis is what the assessment of any asset needs besides its own events.
type basis struct {
	at time.Time
	// gaps are those of every feeder.
	gaps      []event.Event
	majorDays []outage.Day
}

// outcome is the assessment of one transformer, of one group of feeders, or of one feeder that no network has.
type outcome struct {
	feeders []rates.Result
	// transformer is nil for a unit with no sample, and unknown for a feeder with no event.
	transformer *markov.Report
	unknown     *snapshot.UnknownFeeder
	// changes is when the result will change with no new event, or zero.
	changes time.Time
}

// eventBuffers spares the collector a fleet's worth of events at every recomputation.
var eventBuffers = sync.Pool{New: func() any { return new([]event.Event) }}

// assess works out a transformer, or feeders that are a whole group.
func (f *Fleet) assess(ctx context.Context, assets []journal.Asset, b basis) (o outcome, err error) {
	buffer := eventBuffers.Get().(*[]event.Event)
	defer eventBuffers.Put(buffer)
	events, err := f.history(ctx, assets, (*buffer)[:0])
	if err != nil {
		return o, err
	}
	*buffer = events
	for i := range events {
		o.changesAt(events[i].Time, b.at)
	}

	switch first := assets[0]; {
	case first.Transformer:
		report, err := markov.Assess(first.Name, events, b.at, f.grid.options(first.Name))
		if err == nil && report.Samples > 0 {
			o.transformer = &report
		}
		return o, err
	case f.grid.feeders[first.Name] == nil:
		o.unknown = unknownFeeder(first.Name, events, b.at)
		return o, nil
	}
	o.feeders, err = rates.Assess(f.input(assets, events, b))
	for _, result := range o.feeders {
		o.changesAt(result.ChangesAt, b.at)
	}
	return o, err
}

func (o *outcome) changesAt(t, now time.Time) {
	if t.After(now) && (o.changes.IsZero() || t.Before(o.changes)) {
		o.changes = t
	}
}

// history reads the assets' events, and notes the ties that they show to have been closed.
func (f *Fleet) history(ctx context.Context, assets []journal.Asset, into []event.Event) (_ []event.Event, err error) {
	for _, a := range assets {
		start := len(into)
		if into, err = f.journal.History(ctx, a, into); err != nil {
			return nil, err
		}
		if feeder := f.grid.feeders[a.Name]; feeder != nil && !a.Transformer {
			f.links.discover(feeder, into[start:])
		}
	}
	return into, nil
}

// group returns the assets that are assessed with a, itself included.
func (f *Fleet) group(a journal.Asset) []journal.Asset {
	if a.Transformer {
		return []journal.Asset{a}
	}
	var group []journal.Asset
	for _, id := range f.links.group(a.Name) {
		group = append(group, journal.Asset{Name: id})
	}
	return group
}

func (f *Fleet) input(feeders []journal.Asset, events []event.Event, b basis) rates.Input {
	cfg := f.grid.cfg
	in := rates.Input{
		Events:         append(events, b.gaps...),
		At:             b.at,
		Location:       cfg.Timezone.Location(),
		ObservedSince:  f.ObservedSince(),
		MaxSilence:     cfg.MaxSilence,
		Options:        cfg.Rates,
		MajorEventDays: b.majorDays,
	}
	for _, a := range feeders {
		in.Feeders = append(in.Feeders, f.grid.feeders[a.Name].Feeder)
	}
	return in
}

func unknownFeeder(id string, events []event.Event, at time.Time) *snapshot.UnknownFeeder {
	events = slices.DeleteFunc(events, func(e event.Event) bool {
		return e.Time.After(at) || e.Kind == event.Coverage || e.Kind == event.Gap
	})
	if len(events) == 0 {
		return nil
	}
	return &snapshot.UnknownFeeder{ID: id, Events: len(events), Latest: events[len(events)-1].Time.In(at.Location())}
}
