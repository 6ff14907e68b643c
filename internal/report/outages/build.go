package outages

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

type builder struct {
	*Source
	Choice
	report *Report
	// reported ends now at the latest. complete is the time that a log vouches for.
	reported, yearToDate, lastYear, complete period
	months, trendMonths                      []period
	majorDays                                []outage.Day
	closedBefore                             time.Time

	// These add up the feeders. Causes are by their name in lower case.
	system         totals
	byArea         map[string]*totals
	byMonth, trend []tally
	byCause        map[string]*tally
	causeName      map[string]string
}

// Build returns the report.
func Build(source *Source, choice Choice) (*Report, error) {
	b, err := newBuilder(source, choice)
	if err != nil {
		return nil, err
	}
	r := b.report
	b.findClosed()
	b.findMajorEvents()
	for i := range b.histories {
		if h := &b.histories[i]; b.chosen(h) && b.inBooks(h, b.reported) {
			r.Feeders = append(r.Feeders, b.feeder(i))
		}
	}
	b.addUp()
	byStart := func(a, b outage.Outage) int { return a.Start.Compare(b.Start) }
	slices.SortStableFunc(r.Outages, byStart)
	slices.SortStableFunc(r.Late, byStart)
	slices.SortStableFunc(r.Warnings, func(a, b outage.Warning) int { return a.Time.Compare(b.Time) })
	b.addTransformers()
	if err := b.addOutlooks(); err != nil {
		return nil, err
	}
	r.Notes = b.notes()
	return r, nil
}

func newBuilder(s *Source, c Choice) (*builder, error) {
	asked, err := c.period(s.zone, later(s.now, s.logged.to))
	if err != nil {
		return nil, err
	}
	if !s.now.IsZero() && asked.from.After(s.now) {
		return nil, fmt.Errorf("the period %s has not begun by %s", asked, s.now.Format(time.DateTime))
	}
	for _, id := range c.Feeders {
		if !slices.ContainsFunc(s.histories, func(h outage.History) bool { return h.Feeder.ID == id }) {
			return nil, fmt.Errorf("there is no feeder %q", id)
		}
	}
	c.CEMI = slices.Compact(slices.Sorted(slices.Values(c.CEMI)))
	b := &builder{
		Source: s, Choice: c, reported: asked, complete: s.complete(c, asked),
		byArea: map[string]*totals{}, byCause: map[string]*tally{}, causeName: map[string]string{},
	}
	end := asked.to
	if asked.has(s.now) {
		end, b.reported.to = s.now, s.now.Add(time.Nanosecond)
	}
	year := yearOf(b.reported.last().Year(), s.zone)
	b.yearToDate, b.lastYear = period{year.from, b.reported.to}, year.yearBefore()
	b.months, b.trendMonths = b.reported.months(), period{b.lastYear.from, b.reported.to}.months()
	b.byMonth, b.trend = make([]tally, len(b.months)), make([]tally, len(b.trendMonths))
	b.report = &Report{
		Year: year.from.Year(), Period: asked.String(), Timezone: s.zone.String(), From: asked.from, To: end,
		Areas: []Area{}, Feeders: []Feeder{}, Outages: []outage.Outage{}, Late: []outage.Outage{}, Warnings: []outage.Warning{}, Transformers: []Transformer{},
		cemi: c.CEMI, wholeYear: b.reported.equal(b.yearToDate), yearOver: b.reported.to.Equal(year.to),
	}
	return b, nil
}

// chosen is true of a feeder that has left the networks only where some of the period was closed with it.
func (b *builder) chosen(h *outage.History) bool {
	if departed := len(h.Feeder.Elements) == 0; departed && !h.ClosedBefore().After(b.reported.from) {
		return false
	}
	return len(b.Feeders) == 0 || slices.Contains(b.Feeders, h.Feeder.ID)
}

func (b *builder) findClosed() {
	for i := range b.histories {
		b.closedBefore = later(b.closedBefore, b.histories[i].ClosedBefore())
	}
	if !b.closedBefore.IsZero() {
		b.report.ClosedThrough = new(outage.DayOf(b.closedBefore.Add(-time.Nanosecond), b.zone))
		b.report.Closed = !b.reported.to.After(b.closedBefore)
	}
}

// findMajorEvents takes the days of closed periods as they were kept, and works out the others.
func (b *builder) findMajorEvents() {
	var daily []outage.DayTotal
	customers := 0
	for i := range b.histories {
		h := &b.histories[i]
		if daily = append(daily, h.Daily()...); b.inBooks(h, b.reported) {
			customers += h.CustomersServed(b.reported.to)
		}
		for _, closed := range h.Closed {
			for _, day := range closed.Books.MajorDays {
				b.majorDays = append(b.majorDays, outage.Day(day))
			}
		}
	}
	r, major := b.report, outage.FindMajorEvents(daily, customers)
	if t, ok := major.Thresholds[r.Year]; ok {
		r.TMedMinutes, r.TMedDays = &t.Minutes, t.Days
	}
	for _, day := range major.Days {
		if r.ClosedThrough == nil || day > *r.ClosedThrough {
			b.majorDays = append(b.majorDays, day)
		}
	}
	b.majorDays = slices.Compact(slices.Sorted(slices.Values(b.majorDays)))
	first, last := outage.DayOf(b.reported.from, b.zone), outage.DayOf(b.reported.last(), b.zone)
	r.MajorEventDays = slices.DeleteFunc(append([]outage.Day{}, b.majorDays...), func(d outage.Day) bool { return d < first || d > last })
}

// feeder returns one feeder's figures, and adds them to the sums.
func (b *builder) feeder(i int) Feeder {
	h, r := &b.histories[i], b.report
	own := totals{b.tallyPeriod(i, b.reported), b.tallyPeriod(i, b.yearToDate), b.tallyPeriod(i, b.yearToDate.yearBefore()), b.tallyPeriod(i, b.lastYear)}
	f := Feeder{ID: h.Feeder.ID, Area: h.Feeder.Area, Total: b.total(own), WatchedRatio: b.watched(i, b.reported), Months: []Month{}}
	f.Customers = h.CustomersServed(b.reported.to)
	if closed := h.ClosedPeriod(b.reported.to); closed != nil {
		f.Area = closed.Books.Area
	}
	if b.system.add(own); f.Area != "" {
		b.byArea[f.Area] = cmp.Or(b.byArea[f.Area], &totals{})
		b.byArea[f.Area].add(own)
	}
	for m, p := range b.months {
		t := b.tallyPeriod(i, p)
		if b.byMonth[m].add(t); len(b.during(h.Outages, p)) > 0 {
			f.Months = append(f.Months, b.month(t, p))
		}
	}
	for m, p := range b.trendMonths {
		b.trend[m].add(b.tallyPeriod(i, p))
	}

	byCause, causes := map[string][]int{}, map[string]*tally{}
	for _, k := range b.during(h.Outages, b.reported) {
		cause := b.causeKey(h.Outages[k].Cause)
		byCause[cause], r.Outages = append(byCause[cause], k), append(r.Outages, h.Outages[k])
	}
	for cause, outages := range byCause {
		causes[cause] = new(b.tally(h, b.reported, outages, own.period.all.Customers > 0))
		b.byCause[cause] = cmp.Or(b.byCause[cause], &tally{})
		b.byCause[cause].add(*causes[cause])
	}
	f.Causes = b.causes(causes)

	for _, k := range b.during(h.Late, b.reported) {
		r.Late = append(r.Late, h.Late[k])
	}
	r.Warnings = append(r.Warnings, h.WarningsIn(b.reported.from, b.reported.to)...)
	return f
}

// addUp turns the sums over the feeders into figures.
func (b *builder) addUp() {
	r := b.report
	r.System = b.total(b.system)
	for _, id := range slices.Sorted(maps.Keys(b.byArea)) {
		r.Areas = append(r.Areas, Area{id, b.total(*b.byArea[id])})
	}
	for m, p := range b.months {
		r.Months = append(r.Months, b.month(b.byMonth[m], p))
	}
	for m, p := range b.trendMonths {
		r.trend = append(r.trend, b.indices(&b.trend[m].all, p))
	}
	for _, t := range b.byCause {
		t.serve(b.system.period.all.Customers)
	}
	r.Causes = b.causes(b.byCause)
}

func (b *builder) total(t totals) Total {
	return Total{Figures: b.figures(t.period, b.reported), YearToDate: t.yearToDate.span(), LastYearToDate: t.lastYearToDate.span(), LastYear: t.lastYear.span()}
}

func (b *builder) month(t tally, p period) Month {
	return Month{p.from.Format("2006-01"), b.figures(t, p)}
}

// causeKey makes one cause of those that differ in letter case or spaces, under the first spelling.
func (b *builder) causeKey(cause string) string {
	cause = strings.Join(strings.Fields(cause), " ")
	key := strings.ToLower(cause)
	b.causeName[key] = cmp.Or(b.causeName[key], cause)
	return key
}

// causes lists the causes with the most interruptions first.
func (b *builder) causes(tallies map[string]*tally) []Cause {
	keys := slices.SortedFunc(maps.Keys(tallies), func(x, y string) int {
		return cmp.Or(cmp.Compare(tallies[y].all.CustomerInterruptions, tallies[x].all.CustomerInterruptions), cmp.Compare(x, y))
	})
	causes := make([]Cause, len(keys))
	for i, key := range keys {
		causes[i] = Cause{b.causeName[key], b.figures(*tallies[key], b.reported)}
	}
	return causes
}

func (b *builder) addTransformers() {
	for _, unit := range schedule.ByUrgency(b.transformers) {
		if b.report.hasTransformers = true; dgatext.NeedsAction(unit) {
			b.report.Transformers = append(b.report.Transformers, Transformer{unit.ID, unit.Urgency, dgatext.Action(unit), unit.Maintenance.Reason})
		}
	}
}

// addOutlooks takes each status and projection from the model, as it stood at the end of the period.
func (b *builder) addOutlooks() error {
	r := b.report
	then, err := b.assess(b.reported.last(), b.complete)
	if err != nil {
		return err
	}
	feeders := map[string]*rates.Report{}
	for _, f := range then.Feeders {
		feeders[f.ID] = f
	}
	// lacking holds the areas, and "" for the system, with a feeder that the model no longer assesses.
	lacking := map[string]bool{}
	for i := range r.Feeders {
		if f := feeders[r.Feeders[i].ID]; f != nil {
			b.setOutlook(&r.Feeders[i].Total, f.Outlook())
		} else {
			lacking[""], lacking[r.Feeders[i].Area] = true, true
		}
	}
	if len(r.Feeders) == 1 {
		r.System.Outlook, r.System.standing = r.Feeders[0].Outlook, r.Feeders[0].standing
	}
	if len(b.Feeders) > 0 || then.System == nil {
		return nil // The model's sums are of all feeders.
	}
	if !lacking[""] {
		b.setOutlook(&r.System, then.System.Outlook)
	}
	for _, area := range then.Areas {
		if i := slices.IndexFunc(r.Areas, func(a Area) bool { return a.ID == area.ID }); i >= 0 && !lacking[area.ID] {
			b.setOutlook(&r.Areas[i].Total, area.Outlook)
		}
	}
	return nil
}

// setOutlook counts whole an outage that was still going on when the period ended, as the indices do.
func (b *builder) setOutlook(t *Total, o rates.Outlook) {
	o = o.WithObserved(t.YearToDate.View)
	t.standing = &Outlook{o.Limits, o.Status, o.IndexStatus, o.Basis, o.Projected, o.ProjectedP5, o.ProjectedP95, o.Exceedance}
	if !b.report.yearOver {
		t.Outlook = t.standing
	}
}
