package outages

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Source is the outages of all years that reports can be made from.
type Source struct {
	// Unplaced has a sentence on the events that no feeder or device of the network takes.
	Unplaced []string

	zone      *time.Location
	histories []outage.History
	// watches is nil for a log, which is trusted instead for the time that complete gives.
	watches []rates.Watch
	// assess gives the snapshot at a time, where the log is complete for a period.
	assess func(at time.Time, complete period) (*snapshot.Snapshot, error)
	// now is when a journal was read. It is zero for a log, whose first and last outage are in logged.
	now    time.Time
	logged period
	// lastEnd is when the last of a log's outages ended.
	lastEnd time.Time
	// onTrust is set where a feed that said nothing counts as watched.
	onTrust      bool
	transformers []*markov.Report
}

// Journal is an agent's fleet.
type Journal interface {
	// Inputs calls each for every group of feeders that are assessed together.
	Inputs(ctx context.Context, at time.Time, each func(rates.Input) error) error
	// DepartedInputs does the same for the feeders that are in no network, but in a closed period.
	DepartedInputs(ctx context.Context, at time.Time, each func(rates.Input) error) error
	Snapshot(ctx context.Context, at time.Time) (*snapshot.Snapshot, error)
}

// FromJournal folds each group of feeders as the agent does, from the events up to now. The zone is that of now.
func FromJournal(ctx context.Context, j Journal, now time.Time) (*Source, error) {
	present, err := j.Snapshot(ctx, now)
	if err != nil {
		return nil, err
	}
	s := &Source{zone: now.Location(), now: now, watches: []rates.Watch{}, transformers: present.Transformers}
	s.assess = func(at time.Time, _ period) (*snapshot.Snapshot, error) {
		if at.Equal(now) {
			return present, nil
		}
		return j.Snapshot(ctx, at)
	}
	fold := func(in rates.Input) error {
		histories := in.Fold()
		s.histories, s.watches = append(s.histories, histories...), append(s.watches, rates.Watches(in, histories)...)
		s.onTrust = in.MaxSilence == 0
		return nil
	}
	err = errors.Join(j.Inputs(ctx, now, fold), j.DepartedInputs(ctx, now, fold))
	unknown := map[string]int{}
	for _, f := range present.UnknownFeeders {
		unknown[f.ID] = f.Events
	}
	s.Unplaced = unplaced(s.histories, unknown)
	return s, err
}

// FromLog takes a log to list every outage of every feeder of the network, for the time that it spans.
func FromLog(n *network.Network, events []event.Event, zone *time.Location, limits rates.Limits, options rates.Options) *Source {
	s := &Source{zone: zone}
	events = slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return e.Kind != event.Outage })
	unknown := map[string]int{}
	for i := range events {
		e := &events[i]
		e.ID = int64(i + 1) // As in a journal, the later of two rows for one outage wins.
		if s.logged.from.IsZero() || e.Time.Before(s.logged.from) {
			s.logged.from = e.Time.In(zone)
		}
		s.logged.to, s.lastEnd = later(s.logged.to, e.Time.In(zone)), later(s.lastEnd, later(e.Time, e.Until).In(zone))
		if n.Feeder(e.Asset) == nil {
			unknown[e.Asset]++
		}
	}
	s.histories = outage.Fold(n.Feeders, events, s.lastEnd, zone)
	s.Unplaced = unplaced(s.histories, unknown)
	s.assess = func(at time.Time, complete period) (*snapshot.Snapshot, error) {
		in := rates.Input{Events: slices.Clip(events), At: at, Location: zone, Options: options, Forecast: rates.DefaultForecast()}
		for _, f := range n.Feeders {
			in.Feeders = append(in.Feeders, rates.Feeder{Network: f, Limits: limits})
			in.Events = append(in.Events, event.Event{Kind: event.Coverage, Asset: f.ID, Time: complete.from, Until: complete.to})
		}
		return assessAll(in, limits)
	}
	return s
}

func assessAll(in rates.Input, limits rates.Limits) (*snapshot.Snapshot, error) {
	results, err := rates.Assess(in)
	s := &snapshot.Snapshot{}
	byArea := map[string][]*rates.Report{}
	for i := range results {
		r := &results[i].Report
		s.Feeders, byArea[r.Area] = append(s.Feeders, r), append(byArea[r.Area], r)
	}
	s.System = rates.Sum("", limits, s.Feeders)
	for id, feeders := range byArea {
		s.Areas = append(s.Areas, rates.Sum(id, limits, feeders))
	}
	return s, err
}

// complete returns the time for which a log is taken to list every outage: the months that its outages
// span, all that --from and --to vouch for, and the rest of a year that is reported on and that it reaches.
func (s *Source) complete(c Choice, reported period) period {
	if s.logged.from.IsZero() {
		return reported
	}
	first, last := s.logged.from, s.lastEnd
	complete := period{monthOf(first.Year(), first.Month(), s.zone).from, monthOf(last.Year(), last.Month(), s.zone).to}
	vouched := period{cmp.Or(c.From, yearOf(first.Year(), s.zone).from), cmp.Or(c.To, yearOf(last.Year(), s.zone).to)}
	if more := reported.within(vouched); c.Month == 0 && more.length() > 0 {
		if more.from.Before(complete.from) {
			complete.from = more.from
		}
		complete.to = later(complete.to, more.to)
	}
	return complete
}
