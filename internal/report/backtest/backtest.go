// Package backtest replays a journal's past, and scores the feeders' forecasts against how each year ended.
package backtest

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/model/event"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Groups calls each with every group of feeders, as of the present. It is called several times.
type Groups func(each func(rates.Input) error) error

// Options bounds a backtest. From is the earliest forecast, and To the latest end of a year. Either may be zero.
type Options struct{ From, To time.Time }

const (
	// wellWatched is the part of a year that must have been watched for its outcome to be known.
	wellWatched = 0.9
	// maxYears keeps one wrong date from making thousands of forecasts.
	maxYears = 50
)

// forecastMonths are those on whose first day a forecast is made.
var forecastMonths = [...]time.Month{time.April, time.July, time.October}

// replay is one day on which forecasts are made, from nothing but the events up to it.
type replay struct {
	at       time.Time
	evidence map[string]*rates.Evidence
	pool     *rates.Pool
	trials   []trial
}

// trial is one forecast, and how its year ended.
type trial struct {
	at       time.Time
	forecast *rates.Report
	outcome  rates.Observed
}

// Run scores the forecasts of every whole year on record.
func Run(groups Groups, systemLimits rates.Limits, o Options) (*Result, error) {
	var r record
	if err := groups(r.add); err != nil {
		return nil, err
	}
	var replays []*replay
	for _, year := range r.wholeYears(o.To) {
		for _, month := range forecastMonths {
			if at := outage.StartOf(year, month, r.zone); !at.Before(o.From) {
				replays = append(replays, &replay{at: at, evidence: map[string]*rates.Evidence{}})
			}
		}
	}
	if err := groups(func(in rates.Input) error { return survey(in, replays) }); err != nil {
		return nil, err
	}
	for _, day := range replays {
		var fleet []*rates.Evidence
		for _, id := range slices.Sorted(maps.Keys(day.evidence)) {
			fleet = append(fleet, day.evidence[id])
		}
		day.pool, day.evidence = rates.NewPool(fleet), nil
	}
	if err := groups(func(in rates.Input) error { return forecast(in, replays) }); err != nil {
		return nil, err
	}
	for _, day := range replays {
		slices.SortFunc(day.trials, func(a, b trial) int { return strings.Compare(a.forecast.ID, b.forecast.ID) })
	}
	return newResult(&r, replays, systemLimits), nil
}

func survey(in rates.Input, replays []*replay) error {
	for _, day := range replays {
		in.At = day.at
		results, err := rates.Survey(in)
		if err != nil {
			return err
		}
		for i, result := range results {
			day.evidence[in.Feeders[i].Network.ID] = result.Evidence
		}
	}
	return nil
}

func forecast(in rates.Input, replays []*replay) (err error) {
	now := in.At
	var ended []rates.Result
	for i, day := range replays {
		in.Pool = day.pool
		if year := day.at.Year(); i == 0 || year != replays[i-1].at.Year() {
			// A month on, the outages of New Year's Eve have ended too.
			if in.At = outage.StartOf(year+1, time.February, day.at.Location()); in.At.After(now) {
				in.At = now
			}
			if ended, err = rates.Assess(in); err != nil {
				return err
			}
		}
		in.At = day.at
		results, err := rates.Assess(in)
		if err != nil {
			return err
		}
		for k := range results {
			made, end := results[k].Report, &ended[k].Report
			if made.Projected.SAIFI != nil && end.ObservedLastYear.SAIFI != nil && end.WatchedRatioLastYear >= wellWatched {
				made.Zones, made.Notes, made.Warnings = nil, nil, nil
				day.trials = append(day.trials, trial{day.at, &made, end.ObservedLastYear})
			}
		}
	}
	return nil
}

// record is when the journal shows anything of the feeders. Silence that is only taken
// on trust must not be scored as a run of fault-free years.
type record struct {
	now    time.Time
	zone   *time.Location
	method rates.Method
	// days has those with a message, a row or an end of a log's span, and years those that any of these reaches into.
	days  map[outage.Day]bool
	years map[int]bool
	// feeders counts all, and partlyMonitored those with faults that no monitored device reports.
	feeders, partlyMonitored int
}

func (r *record) add(in rates.Input) error {
	if r.days == nil {
		r.now, r.zone, r.method = in.At, cmp.Or(in.Location, time.UTC), cmp.Or(in.Forecast.Method, rates.Zones)
		r.days, r.years = map[outage.Day]bool{}, map[int]bool{}
	}
	for _, f := range in.Feeders {
		r.feeders++
		for _, z := range f.Network.Zones[min(1, len(f.Network.Zones)):] {
			if !f.Network.Elements[z.Device].Monitored {
				r.partlyMonitored++
				break
			}
		}
	}
	for i := range in.Events {
		e := &in.Events[i]
		if e.Messages() == 0 && e.Kind != event.Coverage || e.Time.After(r.now) {
			continue
		}
		first := outage.DayOf(e.Time, r.zone)
		last := first
		if e.Kind != event.Outage && e.Until.After(e.Time) {
			last = min(outage.DayOf(e.Until.Add(-time.Microsecond), r.zone), outage.DayOf(r.now, r.zone))
		}
		r.days[first], r.days[last] = true, true
		for year := first.Year(); year <= last.Year(); year++ {
			r.years[year] = true
		}
	}
	return nil
}

// wholeYears returns the years that have ended, and that the record covers. Before its first day and after its
// last, a silence is believed for as long as the longest within it.
func (r *record) wholeYears(to time.Time) (years []int) {
	days := slices.Sorted(maps.Keys(r.days))
	if len(days) == 0 {
		return nil
	}
	var longestSilence outage.Day
	for i := 1; i < len(days); i++ {
		longestSilence = max(longestSilence, days[i]-days[i-1])
	}
	first, last := days[0]-longestSilence, days[len(days)-1]+longestSilence
	for _, year := range slices.Sorted(maps.Keys(r.years)) {
		from, end := outage.StartOf(year, time.January, r.zone), outage.StartOf(year+1, time.January, r.zone)
		covered := min(last, outage.DayOf(end, r.zone)) - max(first, outage.DayOf(from, r.zone))
		if float64(covered) >= wellWatched*365 && !end.After(r.now) && (to.IsZero() || !end.After(to)) {
			years = append(years, year)
		}
	}
	return years[max(0, len(years)-maxYears):]
}
