package engine

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"gridrel/agent/config"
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
	totals       rates.Totals
	// closedThrough counts the feeders by the last day that is closed for them.
	closedThrough map[outage.Day]int
	// fits and atRest let a pass leave unread the transformers and the feeders that have no new event.
	fits   map[string]*markov.Fitted
	atRest map[journal.Asset]*rates.Fitted
	// latest is the latest time that any result is for.
	latest time.Time

	// daily is each feeder's customer-minutes by day, and fleetDaily their sum, kept as they change.
	daily      map[string][]outage.DayTotal
	fleetDaily map[outage.Day]float64
	// dailyChanged says that the major event days may have changed.
	dailyChanged bool

	evidence sorted[*rates.Evidence]
	// unpooled holds the feeders whose evidence has changed since the last pool.
	unpooled map[string]bool
}

func newResults() *results {
	return &results{
		daily: map[string][]outage.DayTotal{}, fleetDaily: map[outage.Day]float64{},
		fits: map[string]*markov.Fitted{}, atRest: map[journal.Asset]*rates.Fitted{},
		unpooled: map[string]bool{}, closedThrough: map[outage.Day]int{},
	}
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
			r.setTransformer(a.Name, o.Transformer)
		case o.Feeders != nil:
			r.recordFeeder(a, &o.Feeders[i], o.SameHistory)
		default:
			delete(r.atRest, a)
			r.setFeeder(a.Name, nil)
			r.outages.put(a.Name, nil, false)
			r.unknown.put(a.Name, *cmp.Or(o.Unknown, &snapshot.UnknownFeeder{}), o.Unknown != nil)
			if o.Departed != nil {
				r.totals.PutDeparted(o.Departed)
			}
		}
	}
}

// setTransformer replaces a unit's report, or removes it if fitted is nil.
func (r *results) setTransformer(id string, fitted *markov.Fitted) {
	if fitted == nil {
		delete(r.fits, id)
		r.transformers.put(id, nil, false)
		return
	}
	r.fits[id] = fitted
	r.transformers.put(id, fitted.Report(), true)
}

// moveOn brings a unit's report to a later time without its history, and reports whether that could be done.
func (r *results) moveOn(id string, t time.Time) bool {
	if fitted := r.fits[id]; fitted != nil {
		if report := fitted.At(t); report != nil {
			r.transformers.put(id, report, true)
			return true
		}
	}
	return false
}

// setFeeder replaces a feeder's report, or removes it if that is nil.
func (r *results) setFeeder(id string, report *rates.Report) {
	if old := r.feeders.get(id); old != nil && old.ClosedThrough != nil {
		r.closedThrough[*old.ClosedThrough]--
	}
	r.feeders.put(id, report, report != nil)
	if report == nil {
		r.totals.Remove(id)
		return
	}
	r.totals.Put(report)
	if report.ClosedThrough != nil {
		r.closedThrough[*report.ClosedThrough]++
	}
}

func (r *results) recordFeeder(a journal.Asset, result *rates.Result, sameHistory bool) {
	feeder := a.Name
	r.atRest[a] = result.Fitted
	if !sameHistory {
		r.setDaily(feeder, result.Daily)
		r.outages.put(feeder, fleet.NewOutageIndex(feeder, result.Outages), true)
	}
	if result.Report.ID != "" { // A survey has no report.
		r.setFeeder(feeder, new(result.Report)) // A copy, so that the outages beside it can be freed.
	}
	if !r.evidence.get(feeder).Equal(result.Evidence) {
		r.evidence.put(feeder, result.Evidence, result.Evidence != nil)
		r.unpooled[feeder] = true
	}
}

func (r *results) pool() *rates.Pool {
	clear(r.unpooled)
	return rates.NewPool(r.evidence.values)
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

func (r *results) lastClosedDay() (last *outage.Day) {
	for day, feeders := range r.closedThrough {
		if feeders > 0 && (last == nil || day > *last) {
			last = &day
		}
	}
	return last
}

func (r *results) snapshot(cfg *config.Config, events int64, omitted snapshot.Omitted) *snapshot.Snapshot {
	return &snapshot.Snapshot{
		System:         r.totals.System(cfg.System.Limits),
		Areas:          r.totals.Areas(cfg.AreaLimits),
		ClosedThrough:  r.lastClosedDay(),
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

// get returns a key's value, or the zero value.
func (s *sorted[T]) get(key string) (value T) {
	if i, found := slices.BinarySearch(s.keys, key); found {
		return s.values[i]
	}
	return value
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
