// Package units assesses the transformers that a command names, from gas tables or from the journal.
package units

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"gridrel/agent"
	"gridrel/agent/snapshot"
	"gridrel/model/event"
	"gridrel/model/markov"
)

// Choice says which transformers are assessed, when, and in how much detail.
type Choice struct {
	At time.Time
	// Only lists ids, and is empty for all.
	Only     []string
	Detailed bool
	// Warn is told of each unit that is left out.
	Warn func(string)
}

// Assessment is the JSON of the transformer command, and what its other forms are made from.
type Assessment struct {
	Time time.Time `json:"time"`
	// Reports are in the order of their ids.
	Reports []*markov.Report `json:"transformers"`
	// Details is filled only on request.
	Details []*markov.Detail `json:"-"`
}

// Note says when the units were assessed.
func (a *Assessment) Note() string {
	if len(a.Reports) == 0 {
		return fmt.Sprintf("No transformer has a sample up to %s.", a.Time.Format(time.DateTime))
	}
	return fmt.Sprintf("Assessed at %s.", a.Time.Format("2006-01-02 15:04 MST"))
}

func (a *Assessment) add(id string, events []event.Event, o markov.Options, detailed bool) error {
	var d markov.Detail
	var err error
	if detailed {
		d, err = markov.Describe(id, events, a.Time, o)
		a.Details = append(a.Details, &d)
	} else {
		d.Report, err = markov.Assess(id, events, a.Time, o)
	}
	if err != nil {
		return fmt.Errorf("transformer %q: %w", id, err)
	}
	a.Reports = append(a.Reports, &d.Report)
	return nil
}

// Latest returns the event with the latest time.
func Latest(events []event.Event) (last event.Event) {
	for _, e := range events {
		if e.Time.After(last.Time) {
			last = e
		}
	}
	return last
}

// NowOrLatest returns the present, or the time of an event that is later, so that no row is left out.
func NowOrLatest(events []event.Event, zone *time.Location, warn func(string)) time.Time {
	last, now := Latest(events), time.Now()
	if last.Time.Sub(now) > event.MaxAhead {
		warn(fmt.Sprintf("transformer %q has a row of %s, in the future, so everything is assessed at that time; correct the row, or give --at",
			last.Asset, last.Time.In(zone).Format(time.DateOnly)))
	}
	if last.Time.After(now) {
		return last.Time.In(zone)
	}
	return now.In(zone)
}

// FromEvents assesses the units of the files that source names.
func FromEvents(source string, events []event.Event, o markov.Options, c Choice) (*Assessment, error) {
	byUnit := map[string][]event.Event{}
	for _, e := range events {
		byUnit[e.Asset] = append(byUnit[e.Asset], e)
	}
	ids := slices.DeleteFunc(slices.Sorted(maps.Keys(byUnit)), func(id string) bool {
		sampled := slices.ContainsFunc(byUnit[id], func(e event.Event) bool { return e.Kind == event.Gas && !e.Time.After(c.At) })
		if !sampled {
			c.Warn(fmt.Sprintf("transformer %q is left out: it has no sample up to %s", id, c.At.Format(time.DateTime)))
		}
		return !sampled
	})
	if len(ids) == 0 {
		return nil, fmt.Errorf("%s: there is no gas sample to assess", source)
	}
	for _, id := range c.Only {
		if !slices.Contains(ids, id) {
			return nil, fmt.Errorf("there is no sample of a transformer %q", id)
		}
	}
	a := &Assessment{Time: c.At, Reports: []*markov.Report{}}
	for _, id := range ids {
		if len(c.Only) > 0 && !slices.Contains(c.Only, id) {
			continue
		}
		if err := a.add(id, byUnit[id], o, c.Detailed); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// FromFleet assesses the units of a journal, each with its own settings.
func FromFleet(ctx context.Context, fleet *agent.Fleet, c Choice) (*Assessment, error) {
	a := &Assessment{Time: c.At, Reports: []*markov.Report{}}
	ids := slices.Compact(slices.Sorted(slices.Values(c.Only)))
	if len(ids) == 0 {
		s, err := fleet.Snapshot(ctx, c.At)
		if err != nil {
			return nil, err
		}
		warnOfMissing(s, c.Warn)
		if !c.Detailed {
			a.Reports = append(a.Reports, s.Transformers...)
			return a, nil
		}
		for _, r := range s.Transformers {
			ids = append(ids, r.ID)
		}
	}
	for _, id := range ids {
		unit, err := Sampled(ctx, fleet, id, c.At)
		if err != nil {
			return nil, err
		}
		if err := a.add(id, unit.Events, unit.Options, c.Detailed); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// Sampled returns a unit of the journal, or an error if it has no sample.
func Sampled(ctx context.Context, fleet *agent.Fleet, id string, at time.Time) (*snapshot.TransformerDetail, error) {
	unit, err := fleet.Transformer(ctx, id, at)
	if errors.Is(err, snapshot.ErrNotFound) {
		return nil, fmt.Errorf("the journal has no sample of a transformer %q", id)
	}
	return unit, err
}

func warnOfMissing(s *snapshot.Snapshot, warn func(string)) {
	for _, f := range s.Failures {
		if f.Kind == "transformer" {
			warn(fmt.Sprintf("transformer %q is left out: %s", f.ID, f.Error))
		}
	}
	if n := s.Omitted.Transformers; n > 0 {
		warn(fmt.Sprintf("%d transformers beyond max_transformers are left out", n))
	}
}
