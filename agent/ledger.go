package agent

import (
	"maps"
	"slices"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/markov"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// ledger holds the latest result for each asset, from which snapshots are cut.
type ledger struct {
	feeders      sorted[*rates.Report]
	transformers sorted[*markov.Report]
	unknown      sorted[snapshot.UnknownFeeder]
	failures     sorted[snapshot.Failure]
	// latest is the latest time that any result is for.
	latest time.Time

	// daily is each feeder's customer-minutes by day, and fleetDaily their sum, kept as they change.
	daily      map[string][]outage.DayTotal
	fleetDaily map[outage.Day]float64
	// dailyChanged says that the major event days may have changed.
	dailyChanged bool
}

func newLedger() *ledger {
	return &ledger{daily: map[string][]outage.DayTotal{}, fleetDaily: map[outage.Day]float64{}}
}

// record replaces what is known of the assets. One that failed has an empty outcome: it loses its figures rather than keep old ones.
func (l *ledger) record(assets []journal.Asset, o *outcome, err error) {
	for i, a := range assets {
		failure := snapshot.Failure{Kind: kindOf(a), ID: a.Name}
		if err != nil {
			failure.Error = err.Error()
		}
		l.failures.put(failure.Kind+" "+a.Name, failure, err != nil)
		switch {
		case a.Transformer:
			l.transformers.put(a.Name, o.transformer, o.transformer != nil)
		case o.feeders != nil:
			report := o.feeders[i].Report // A copy, so that the outages beside it can be freed.
			l.feeders.put(a.Name, &report, true)
			l.setDaily(a.Name, o.feeders[i].Daily)
		case o.unknown != nil:
			l.unknown.put(a.Name, *o.unknown, true)
		default:
			l.feeders.put(a.Name, nil, false)
			l.unknown.put(a.Name, snapshot.UnknownFeeder{}, false)
		}
	}
}

func (l *ledger) advanceTo(t time.Time) {
	if t.After(l.latest) {
		l.latest = t
	}
}

func kindOf(a journal.Asset) string {
	if a.Transformer {
		return "transformer"
	}
	return "feeder"
}

func (l *ledger) setDaily(feeder string, days []outage.DayTotal) {
	if slices.Equal(l.daily[feeder], days) {
		return
	}
	for _, d := range l.daily[feeder] {
		// A real day has at least five customer-minutes. Less is what rounding left of an empty one.
		if l.fleetDaily[d.Day] -= d.CustomerMinutes; l.fleetDaily[d.Day] < 1e-3 {
			delete(l.fleetDaily, d.Day)
		}
	}
	for _, d := range days {
		l.fleetDaily[d.Day] += d.CustomerMinutes
	}
	l.daily[feeder], l.dailyChanged = slices.Clone(days), true
}

func (l *ledger) majorDays(customers int) []outage.Day {
	l.dailyChanged = false
	totals := make([]outage.DayTotal, 0, len(l.fleetDaily))
	for _, day := range slices.Sorted(maps.Keys(l.fleetDaily)) {
		totals = append(totals, outage.DayTotal{Day: day, CustomerMinutes: l.fleetDaily[day]})
	}
	return outage.FindMajorEvents(totals, customers).Days
}

func (l *ledger) snapshot(events int64, omitted snapshot.Omitted) *snapshot.Snapshot {
	return &snapshot.Snapshot{
		Time:           l.latest,
		Timezone:       l.latest.Location().String(),
		Journal:        snapshot.Journal{Events: events},
		Feeders:        l.feeders.copy(),
		Transformers:   l.transformers.copy(),
		Failures:       l.failures.copy(),
		UnknownFeeders: l.unknown.copy(),
		Omitted:        omitted,
	}
}

// sorted is a list of values in the order of their keys.
type sorted[T any] struct {
	keys   []string
	values []T
}

// put sets a key's value if present is true, and otherwise removes the key.
func (s *sorted[T]) put(key string, value T, present bool) {
	switch i, found := slices.BinarySearch(s.keys, key); {
	case found && present:
		s.values[i] = value
	case found:
		s.keys, s.values = slices.Delete(s.keys, i, i+1), slices.Delete(s.values, i, i+1)
	case present:
		s.keys, s.values = slices.Insert(s.keys, i, key), slices.Insert(s.values, i, value)
	}
}

// copy is never nil, so that an empty list is [] in JSON.
func (s *sorted[T]) copy() []T { return append([]T{}, s.values...) }
