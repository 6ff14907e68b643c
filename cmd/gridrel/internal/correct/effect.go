// Package correct changes what the journal says of outages, and tells what each change does to the indices.
package correct

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"gridrel/agent"
	"gridrel/agent/journal"
	"gridrel/internal/output/render"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Indices are a feeder's observed indices for a calendar year, with major event days.
type Indices struct {
	SAIFI      *float64 `json:"saifi"`
	SAIDIHours *float64 `json:"saidi_h"`
	MAIFIE     *float64 `json:"maifi_e"`
}

// Change is the indices of one feeder and year before and after a correction.
type Change struct {
	Feeder string  `json:"feeder"`
	Year   int     `json:"year"`
	Before Indices `json:"before"`
	After  Indices `json:"after"`
}

// Effect is what a correction did.
type Effect struct {
	// Changes lists the years in which an outage or an index changed.
	Changes []Change
	// closed says that it bears on a closed period.
	closed bool
}

// Measure returns the effect of a change to some events of feeders.
func Measure(ctx context.Context, fleet *agent.Fleet, subjects []journal.Entry, change func() error) (Effect, error) {
	var feeders []string
	var times []time.Time
	for i := range subjects {
		feeders, times = append(feeders, subjects[i].Asset), append(times, subjects[i].Time)
	}
	return measure(ctx, fleet, feeders, times, change)
}

// measure returns the effect that a change at some times has on some feeders, and on those that a tie joins to them.
func measure(ctx context.Context, fleet *agent.Fleet, feeders []string, times []time.Time, change func() error) (Effect, error) {
	at := time.Now()
	before, err := tally(ctx, fleet, feeders, at)
	if err != nil {
		return Effect{}, err
	}
	if err := change(); err != nil {
		return Effect{}, err
	}
	after, err := tally(ctx, fleet, feeders, at)
	if err != nil {
		return Effect{}, err
	}
	effect := Effect{Changes: []Change{}}
	for _, id := range slices.Sorted(maps.Keys(after)) {
		effect.compare(cmp.Or(before[id], after[id]), after[id])
		effect.closed = effect.closed || slices.ContainsFunc(times, func(t time.Time) bool { return after[id].ClosedPeriod(t.Add(1)) != nil })
	}
	return effect, nil
}

// account is one feeder's history, by calendar year.
type account struct {
	outage.History
	years          map[int][]outage.Outage
	zone           *time.Location
	includePlanned bool
}

func tally(ctx context.Context, fleet *agent.Fleet, feeders []string, at time.Time) (map[string]*account, error) {
	accounts := map[string]*account{}
	err := fleet.InputsOf(ctx, feeders, at, func(in rates.Input) error {
		for _, h := range in.Fold() {
			a := &account{h, map[int][]outage.Outage{}, in.Location, in.Options.IncludePlanned}
			for _, o := range h.Outages {
				a.years[o.Day.Year()] = append(a.years[o.Day.Year()], o)
			}
			accounts[h.Feeder.ID] = a
		}
		return nil
	})
	return accounts, err
}

func (a *account) indices(year int) Indices {
	t := outage.Totals{Customers: a.CustomersServed(outage.StartOf(year+1, time.January, a.zone))}
	for _, o := range a.years[year] {
		if !o.Planned || a.includePlanned {
			t.Count(&o)
		}
	}
	return Indices{t.SAIFI(), t.SAIDIHours(), t.MAIFIE()}
}

func (e *Effect) compare(before, after *account) {
	years := slices.AppendSeq(slices.Collect(maps.Keys(before.years)), maps.Keys(after.years))
	slices.Sort(years)
	for _, year := range slices.Compact(years) {
		c := Change{after.Feeder.ID, year, before.indices(year), after.indices(year)}
		if c.moved() || !slices.EqualFunc(before.years[year], after.years[year], sameOutage) {
			e.Changes = append(e.Changes, c)
		}
	}
}

// sameOutage compares what the outages say happened, and not where that is known from.
func sameOutage(a, b outage.Outage) bool {
	return a.Start.Equal(b.Start) && a.Device == b.Device && a.Customers == b.Customers && a.Planned == b.Planned && a.Cause == b.Cause &&
		near(a.DurationSeconds, b.DurationSeconds) && near(a.CustomerHours, b.CustomerHours)
}

func (c Change) moved() bool {
	return !near(c.Before.SAIFI, c.After.SAIFI) || !near(c.Before.SAIDIHours, c.After.SAIDIHours) || !near(c.Before.MAIFIE, c.After.MAIFIE)
}

func near(a, b *float64) bool {
	if a == nil || b == nil {
		return a == b
	}
	return math.Abs(*a-*b) <= 1e-12*math.Abs(*a)
}

// Notes say why no index changed, or that a closed period did not.
func (e Effect) Notes() []string {
	switch {
	case e.closed:
		return []string{"Nothing changed in the closed period that this bears on. It will take effect once `gridrel reopen` has opened that period."}
	case len(e.Changes) == 0:
		return []string{"Nothing changed: the outages and the indices are as they were."}
	case !slices.ContainsFunc(e.Changes, Change.moved):
		return []string{"An outage changed, but no index did."}
	}
	return nil
}

// Report lays the effect out as a table, with its notes.
func (e Effect) Report() render.Report {
	r := render.Report{Notes: e.Notes()}
	if len(e.Changes) == 0 {
		return r
	}
	t := render.Table{Name: "indices", Title: "Observed indices", TextRows: 40, Columns: []string{
		"Feeder", "Year", "SAIFI before", "after", "SAIDI h before", "after", "MAIFI_E before", "after",
	}}
	for _, c := range e.Changes {
		t.Add(render.Text(c.Feeder), render.Int(c.Year), render.Optional(c.Before.SAIFI, 4), render.Optional(c.After.SAIFI, 4),
			render.Optional(c.Before.SAIDIHours, 4), render.Optional(c.After.SAIDIHours, 4),
			render.Optional(c.Before.MAIFIE, 4), render.Optional(c.After.MAIFIE, 4))
	}
	r.Tables = []render.Table{t}
	return r
}
