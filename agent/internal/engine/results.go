package engine

import (
	"maps"
	"slices"
	"time"

	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/markov"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// results holds the latest result for each asset, from which snapshots are cut.
type results struct {
	feeders      sorted[*rates.Report]
	transformers sorted[*markov.Report]
	unknown      sorted[snapshot.UnknownFeeder]
	failures     sorted[snapshot.Failure]
	outages      sorted[*fleet.OutageIndex]
	// latest is the latest time that any result is for.
	latest time.Time

	// daily is each feeder's customer-minutes by day, and fleetDaily their sum, kept as they change.
	daily      map[string][]outage.DayTotal
	fleetDaily map[outage.Day]float64
	// dailyChanged says that the major event days may have changed.
	dailyChanged bool
}

func newResults() *results {
	return &results{daily: map[string][]outage.DayTotal{}, fleetDaily: map[outage.Day]float64{}}
}

// record replaces what is known of the assets. One that failed has an empty outcome: it loses its figures rather than keep old ones.
func (r *results) record(assets []journal.Asset, o *fleet.Outcome, err error) {
	for i, a := range assets {
		failure := snapshot.Failure{Kind: kindOf(a), ID: a.Name}
		if err != nil {
			failure.Error = err.Error()
		}
		r.failures.put(failure.Kind+" "+a.Name, failure, err != nil)
		switch {
		case a.Transformer:
			r.transformers.put(a.Name, o.Transformer, o.Transformer != nil)
		case o.Feeders != nil:
			report := o.Feeders[i].Report // A copy, so that the outages beside it can be freed.
			r.feeders.put(a.Name, &report, true)
			r.outages.put(a.Name, fleet.NewOutageIndex(a.Name, o.Feeders[i].Outages), true)
			r.setDaily(a.Name, o.Feeders[i].Daily)
		case o.Unknown != nil:
			r.unknown.put(a.Name, *o.Unknown, true)
		default:
			r.feeders.put(a.Name, nil, false)
			r.outages.put(a.Name, nil, false)
			r.unknown.put(a.Name, snapshot.UnknownFeeder{}, false)
		}
	}
}

func (r *results) advanceTo(t time.Time) {
	if t.After(r.latest) {
		r.latest = t
	}
}

func kindOf(a journal.Asset) string {
	if a.Transformer {
		return "transformer"
	}
	return "feeder"
}

func (r *results) setDaily(feeder string, days []outage.DayTotal) {
	if slices.Equal(r.daily[feeder], days) {
		return
	}
	for _, d := range r.daily[feeder] {
		// A real day has at least five customer-minutes. Less is what rounding left of an empty one.
		if r.fleetDaily[d.Day] -= d.CustomerMinutes; r.fleetDaily[d.Day] < 1e-3 {
			delete(r.fleetDaily, d.Day)
		}
	}
	for _, d := range days {
		r.fleetDaily[d.Day] += d.CustomerMinutes
	}
	r.daily[feeder], r.dailyChanged = slices.Clone(days), true
}

func (r *results) majorDays(customers int) []outage.Day {
	r.dailyChanged = false
	totals := make([]outage.DayTotal, 0, len(r.fleetDaily))
	for _, day := range slices.Sorted(maps.Keys(r.fleetDaily)) {
		totals = append(totals, outage.DayTotal{Day: day, CustomerMinutes: r.fleetDaily[day]})
	}
	return outage.FindMajorEvents(totals, customers).Days
}

// sum adds the feeders up by area, and all together.
func (r *results) sum(f *fleet.Fleet) (areas []*rates.Area, system *rates.Area) {
	byArea := map[string][]*rates.Report{}
	for _, report := range r.feeders.values {
		if report.Area != "" {
			byArea[report.Area] = append(byArea[report.Area], report)
		}
	}
	areas = []*rates.Area{}
	for _, id := range slices.Sorted(maps.Keys(byArea)) {
		areas = append(areas, rates.Sum(id, f.Config.AreaLimits(id), byArea[id]))
	}
	if len(r.feeders.values) > 0 {
		system = rates.Sum("", f.Config.System.Limits, r.feeders.values)
	}
	return areas, system
}

func (r *results) snapshot(f *fleet.Fleet, events int64, omitted snapshot.Omitted) *snapshot.Snapshot {
	areas, system := r.sum(f)
	return &snapshot.Snapshot{
		Areas: areas, System: system,
		Time:           r.latest,
		Timezone:       r.latest.Location().String(),
		Journal:        snapshot.Journal{Events: events},
		Feeders:        r.feeders.copy(),
		Transformers:   r.transformers.copy(),
		Failures:       r.failures.copy(),
		UnknownFeeders: r.unknown.copy(),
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
