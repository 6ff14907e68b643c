// Package yearly makes the IEEE 1366 report of one calendar year.
package yearly

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/model/outage"
)

// Choice says what to report on.
type Choice struct {
	// Year 0 stands for the latest that the source has.
	Year int
	// Feeders is empty for all. The major event days are those of all feeders either way.
	Feeders        []string
	IncludePlanned bool
	// CEMI lists the n of each CEMI-n.
	CEMI []int
}

// Report is one year's indices.
type Report struct {
	Year     int       `json:"year"`
	Timezone string    `json:"timezone"`
	From     time.Time `json:"from"`
	To       time.Time `json:"to"`
	// TMedMinutes is the threshold of major event days, and TMedDays the number of earlier days that it rests on.
	TMedMinutes    *float64     `json:"t_med_min"`
	TMedDays       int          `json:"t_med_days"`
	MajorEventDays []outage.Day `json:"major_event_days"`

	System  Figures  `json:"system"`
	Feeders []Feeder `json:"feeders"`
	Months  []Month  `json:"months"`
	Causes  []Cause  `json:"causes"`
	// Outages lists the year's outages and momentary events, oldest first.
	Outages []outage.Outage `json:"outages"`
	Notes   []string        `json:"notes"`

	cemi []int
}

// Feeder is one feeder's year. Its Months are only those in which anything happened.
type Feeder struct {
	ID string `json:"id"`
	Figures
	WatchedRatio float64 `json:"watched_ratio"`
	Months       []Month `json:"months"`
	Causes       []Cause `json:"causes"`
}

// Month is the outages that began in one month, such as "2024-03".
type Month struct {
	Month string `json:"month"`
	Figures
}

// Cause is the outages of one cause, which is empty where none was given.
type Cause struct {
	Cause string `json:"cause"`
	Figures
}

// Figures is the indices of some outages, and the same without the major event days and of the planned ones alone.
type Figures struct {
	Indices
	WithoutMajorEvents Indices `json:"without_major_events"`
	Planned            Indices `json:"planned"`
}

// Indices are nil where they do not exist, and all of them where nobody was watching.
type Indices struct {
	Customers        int      `json:"customers"`
	Outages          int      `json:"outages"`
	UnknownDurations int      `json:"unknown_durations"`
	SAIFI            *float64 `json:"saifi"`
	SAIDIHours       *float64 `json:"saidi_h"`
	CAIDIHours       *float64 `json:"caidi_h"`
	CAIFI            *float64 `json:"caifi"`
	CTAIDIHours      *float64 `json:"ctaidi_h"`
	ASAI             *float64 `json:"asai"`
	MAIFI            *float64 `json:"maifi"`
	MAIFIE           *float64 `json:"maifi_e"`
	// CEMI holds, by n, the part of the customers with n or more sustained interruptions.
	CEMI map[int]*float64 `json:"cemi"`
}

// period runs up to, but not including, to.
type period struct{ from, to time.Time }

func (p period) has(t time.Time) bool { return !t.Before(p.from) && t.Before(p.to) }

func (p period) length() time.Duration { return p.to.Sub(p.from) }

// tally is the totals behind Figures.
type tally struct{ all, ordinary, planned outage.Totals }

func (t *tally) add(other tally) {
	t.all.Add(other.all)
	t.ordinary.Add(other.ordinary)
	t.planned.Add(other.planned)
}

func (t *tally) serve(customers int) {
	t.all.Customers, t.ordinary.Customers, t.planned.Customers = customers, customers, customers
}

type builder struct {
	*Source
	Choice
	report *Report
	year   period
	months []period

	// These add up the feeders. Causes are by their name in lower case.
	system    tally
	byMonth   []tally
	byCause   map[string]*tally
	causeName map[string]string
}

// Build returns the report.
func Build(source *Source, choice Choice) (*Report, error) {
	choice, err := source.settle(choice)
	if err != nil {
		return nil, err
	}
	b := newBuilder(source, choice)
	r := b.report
	b.findMajorEvents()
	for i := range b.histories {
		if b.chosen(&b.histories[i]) {
			r.Feeders = append(r.Feeders, b.feeder(i))
		}
	}
	r.System = b.figures(b.system, b.year)
	for m, p := range b.months {
		r.Months = append(r.Months, b.month(b.byMonth[m], p))
	}
	for _, t := range b.byCause {
		t.serve(b.system.all.Customers)
	}
	r.Causes = b.causes(b.byCause)
	slices.SortStableFunc(r.Outages, func(a, b outage.Outage) int { return a.Start.Compare(b.Start) })
	r.Notes = b.notes()
	return r, nil
}

func newBuilder(source *Source, choice Choice) *builder {
	year := period{outage.StartOf(choice.Year, time.January, source.zone), outage.StartOf(choice.Year+1, time.January, source.zone)}
	end := year.to
	if year.has(source.now) {
		end, year.to = source.now, source.now.Add(time.Nanosecond)
	}
	b := &builder{Source: source, Choice: choice, year: year, byCause: map[string]*tally{}, causeName: map[string]string{}}
	for from := year.from; from.Before(year.to); {
		to := outage.StartOf(choice.Year, from.Month()+1, source.zone)
		if to.After(year.to) {
			to = year.to
		}
		b.months, from = append(b.months, period{from, to}), to
	}
	b.byMonth = make([]tally, len(b.months))
	b.report = &Report{
		Year: choice.Year, Timezone: source.zone.String(), From: year.from, To: end, cemi: choice.CEMI,
		MajorEventDays: []outage.Day{}, Feeders: []Feeder{}, Outages: []outage.Outage{},
	}
	return b
}

func (b *builder) chosen(h *outage.History) bool {
	return len(b.Feeders) == 0 || slices.Contains(b.Feeders, h.Feeder.ID)
}

func (b *builder) findMajorEvents() {
	var daily []outage.DayTotal
	customers := 0
	for i := range b.histories {
		daily, customers = append(daily, b.histories[i].Daily()...), customers+b.histories[i].Feeder.Customers
	}
	major := outage.FindMajorEvents(daily, customers)
	if t, ok := major.Thresholds[b.Year]; ok {
		b.report.TMedMinutes, b.report.TMedDays = &t.Minutes, t.Days
	}
	b.report.MajorEventDays = slices.DeleteFunc(major.Days, func(d outage.Day) bool { return d.Year() != b.Year })
}

func (b *builder) feeder(i int) Feeder {
	h := &b.histories[i]
	f := Feeder{ID: h.Feeder.ID, WatchedRatio: b.watched(i, b.year), Months: []Month{}}
	byMonth, byCause := make([][]int, len(b.months)), map[string][]int{}
	var all []int
	for k := range h.Outages {
		if o := &h.Outages[k]; b.year.has(o.Start) {
			m, cause := o.Start.In(b.zone).Month()-1, b.causeKey(o.Cause)
			all, byMonth[m], byCause[cause] = append(all, k), append(byMonth[m], k), append(byCause[cause], k)
			b.report.Outages = append(b.report.Outages, *o)
		}
	}
	whole := b.tally(h, all, f.WatchedRatio > 0)
	b.system.add(whole)
	f.Figures = b.figures(whole, b.year)
	f.Customers = h.Feeder.Customers
	for m, p := range b.months {
		t := b.tally(h, byMonth[m], b.watched(i, p) > 0)
		b.byMonth[m].add(t)
		if len(byMonth[m]) > 0 {
			f.Months = append(f.Months, b.month(t, p))
		}
	}
	causes := map[string]*tally{}
	for cause, outages := range byCause {
		causes[cause] = new(b.tally(h, outages, whole.all.Customers > 0))
		b.byCause[cause] = cmp.Or(b.byCause[cause], &tally{})
		b.byCause[cause].add(*causes[cause])
	}
	f.Causes = b.causes(causes)
	return f
}

// causeKey makes one cause of those that differ in letter case or spaces, under the first spelling.
func (b *builder) causeKey(cause string) string {
	cause = strings.Join(strings.Fields(cause), " ")
	key := strings.ToLower(cause)
	b.causeName[key] = cmp.Or(b.causeName[key], cause)
	return key
}

// tally adds up some of a feeder's outages. A feeder that was not watched and has no outage
// to show serves nobody here, so that it neither gets indices of 0 nor dilutes those of others.
func (b *builder) tally(h *outage.History, outages []int, watched bool) tally {
	var all, ordinary, planned []int
	for _, k := range outages {
		o := &h.Outages[k]
		watched = watched || o.Sustained
		if o.Planned {
			planned = append(planned, k)
		}
		if !o.Planned || b.IncludePlanned {
			all = append(all, k)
			if !slices.Contains(b.report.MajorEventDays, o.Day) {
				ordinary = append(ordinary, k)
			}
		}
	}
	if !watched {
		return tally{}
	}
	return tally{h.Totals(all), h.Totals(ordinary), h.Totals(planned)}
}

func (b *builder) month(t tally, p period) Month {
	return Month{p.from.Format("2006-01"), b.figures(t, p)}
}

// causes lists the causes with the most interruptions first.
func (b *builder) causes(tallies map[string]*tally) []Cause {
	keys := slices.SortedFunc(maps.Keys(tallies), func(x, y string) int {
		return cmp.Or(cmp.Compare(tallies[y].all.CustomerInterruptions, tallies[x].all.CustomerInterruptions), cmp.Compare(x, y))
	})
	causes := make([]Cause, len(keys))
	for i, key := range keys {
		causes[i] = Cause{b.causeName[key], b.figures(*tallies[key], b.year)}
	}
	return causes
}

func (b *builder) figures(t tally, p period) Figures {
	return Figures{b.indices(&t.all, p), b.indices(&t.ordinary, p), b.indices(&t.planned, p)}
}

func (b *builder) indices(t *outage.Totals, p period) Indices {
	x := Indices{
		Customers: t.Customers, Outages: t.Outages, UnknownDurations: t.UnknownDurations,
		SAIFI: t.SAIFI(), SAIDIHours: t.SAIDIHours(), CAIDIHours: t.CAIDIHours(), CAIFI: t.CAIFI(), CTAIDIHours: t.CTAIDIHours(),
		ASAI: t.ASAI(p.length()), MAIFI: t.MAIFI(), MAIFIE: t.MAIFIE(), CEMI: make(map[int]*float64, len(b.CEMI)),
	}
	for _, n := range b.CEMI {
		x.CEMI[n] = t.CEMI(n)
	}
	return x
}
