package rates

import (
	"fmt"
	"slices"
	"time"

	"gridrel/model/cutset"
	"gridrel/model/outage"
	"gridrel/model/rnea"
)

// These bounds keep a flood of bad messages from growing a Report.
const (
	maxUnknownDevices = 20
	maxWarnings       = 20
	maxOngoing        = 100
)

func (s *feederStudy) report() Report {
	h := s.history
	r := Report{
		ID: s.Network.ID, Customers: s.Network.Customers, Limits: s.Limits, Area: s.Network.Area, Basis: s.basis,
		ObservedYTD: s.observe(s.yearToDate), Observed12M: s.observe(s.twelveMonths), ObservedLastYear: s.observe(s.lastYear),
		Zones:        s.describeZones(),
		CustomersOut: h.CustomersOut, OpenDevices: h.OpenDevices, ClosedTies: h.ClosedTies, StaleDevices: s.staleDevices(),
		UnknownDevices:     slices.Clone(h.UnknownDevices[:min(len(h.UnknownDevices), maxUnknownDevices)]),
		UnknownDeviceCount: len(h.UnknownDevices),
		SilentYears:        s.silentYears(), NotInService: s.notInService(),
	}
	if len(s.zones) == 0 && len(h.Closed) > 0 {
		r.Area = h.Closed[len(h.Closed)-1].Books.Area
	}
	r.AreaLastYear = r.Area
	if books := s.watch.booksAt(s.lastYear.to); books != nil {
		r.AreaLastYear = books.Area
	}
	design, expected := s.yearly()
	if !s.Network.Listed {
		r.Design = s.view(design)
	}
	if s.basis != NoBasis {
		ahead := s.ahead(s.year.to)
		odds := s.simulate(ahead)
		r.Expected, r.Projected = s.view(expected), s.view(s.project(ahead))
		r.ProjectedP5, r.ProjectedP95, r.ProjectedSD = s.view(odds.low), s.view(odds.high), s.view(odds.deviation)
		r.Exceedance.SAIFI, r.TripsLeft = new(odds.overSAIFI), s.tripsLeft()
		if !s.untimed {
			r.Exceedance.SAIDIHours = new(odds.overSAIDI)
		}
	}
	s.describeOutages(&r)
	s.describeWarnings(&r)
	quietSince := s.in.ObservedSince
	if s.watch.lastHeard != never {
		quietSince = s.time(s.watch.lastHeard)
		r.LastHeard = new(quietSince)
	}
	r.Silent = s.in.MaxSilence > 0 && s.in.At.Sub(quietSince) > s.in.MaxSilence
	r.WatchedRatio, _ = s.watch.share(s.yearToDate)
	r.WatchedRatioLastYear, _ = s.watch.share(s.lastYear)
	r.Status, r.IndexStatus = r.Outlook().judge(r.Silent || s.understated())
	r.Notes = s.notes(&r)
	return r
}

// understated reports whether the projection rests on cut sets where they give too little.
func (s *feederStudy) understated() bool {
	return s.Network.Meshed && s.rate == nil && s.Network.MostlyRadial()
}

// view returns the indices of an amount that is forecast.
func (s *feederStudy) view(a amount) View {
	customers := float64(s.Network.Customers)
	switch {
	case customers == 0:
		return View{}
	case s.untimed:
		return View{SAIFI: new(a.interruptions / customers)}
	}
	return View{new(a.interruptions / customers), new(a.hours / customers)}
}

// observe returns the indices of a period. No outages is a figure only if somebody was watching.
func (s *feederStudy) observe(period span) Observed {
	from, before := s.time(period.from), s.time(period.to+1)
	all := outage.Totals{Customers: s.history.CustomersServed(before)}
	if closed := s.history.Closed; len(s.zones) == 0 && all.Customers == 0 && from.Before(s.history.ClosedBefore()) {
		all.Customers = closed[len(closed)-1].Customers // It left the networks during the period.
	}
	planned, ordinary := all, all
	outages := s.since(period.from)
	outages = outages[:len(outages)-len(s.since(period.to+1))]
	for i := range outages {
		o := &outages[i]
		if o.Planned {
			planned.Count(o)
		}
		if s.counts(o) {
			all.Count(o)
			if !s.onMajorDay(o) {
				ordinary.Count(o)
			}
		}
	}
	_, watched := s.watch.share(period)
	view := func(t *outage.Totals, known bool) View {
		if !watched && !known {
			return View{}
		}
		return View{t.SAIFI(), t.SAIDIHours()}
	}
	observed := Observed{
		View: view(&all, all.Outages > 0), Outages: all.Outages, UnknownDurations: all.UnknownDurations,
		Planned: view(&planned, planned.Outages > 0), WithoutMajorEvents: view(&ordinary, all.Outages > 0),
	}
	if watched || all.MomentaryEvents > 0 {
		observed.MAIFIE = all.MAIFIE()
	}
	if watched || all.Outages+planned.Outages+all.MomentaryEvents > 0 {
		observed.Customers = all.Customers
	}
	observed.Closed = s.watch.booksAt(period.to) != nil
	for i := range s.history.Late {
		if start := s.history.Late[i].Start; !start.Before(from) && start.Before(before) {
			observed.LateOutages++
		}
	}
	return observed
}

func (s *feederStudy) describeOutages(r *Report) {
	r.Ongoing = []outage.Outage{}
	for i := range s.history.Outages {
		o := &s.history.Outages[i]
		if o.Sustained && !o.Planned {
			r.Lifetime.Trips++
			r.Lifetime.CustomerInterruptions += o.Customers
		}
		if o.Ongoing && len(r.Ongoing) < maxOngoing {
			ongoing := *o
			// A report must not depend on which feeders were folded together, or on the order of arrival.
			ongoing.Opening, ongoing.EventID = 0, 0
			ongoing.DurationSeconds, ongoing.CustomerHours = copyOf(o.DurationSeconds), copyOf(o.CustomerHours)
			r.Ongoing = append(r.Ongoing, ongoing)
		}
	}
	if before := s.history.ClosedBefore(); !before.IsZero() {
		r.ClosedThrough = new(outage.DayOf(before.Add(-time.Microsecond), s.in.Location))
	}
}

// copyOf lets go of the block of memory that a value is in.
func copyOf(v *float64) *float64 {
	if v == nil {
		return nil
	}
	return new(*v)
}

func (s *feederStudy) describeWarnings(r *Report) {
	all := s.history.WarningsIn(s.time(s.twelveMonths.from), s.time(s.twelveMonths.to+1))
	r.Warnings = append([]outage.Warning{}, all[max(0, len(all)-maxWarnings):]...)
	if len(all) > 0 {
		r.WarningCounts = map[outage.WarningKind]int{}
	}
	for _, w := range all {
		r.WarningCounts[w.Kind]++
	}
}

// silentYears returns the watched time before the first message and after the last that no log covers, if it matters.
func (s *feederStudy) silentYears() float64 {
	w := s.watch
	if s.in.MaxSilence > 0 || len(s.learning) == 0 {
		return 0
	}
	shown := w.logged
	if w.lastHeard != never {
		shown = shown.union(spans{{w.firstHeard, w.lastHeard}})
	}
	silent, _ := w.live.without(shown).overlap(s.window)
	watched, _ := w.any().overlap(s.window)
	if years := float64(silent) / microsPerYear; years >= aMonth && 4*silent >= watched {
		return years
	}
	return 0
}

func (s *feederStudy) describeZones() []Zone {
	zones, listed := []Zone{}, s.Network.Listed
	if listed && (s.basis == NoBasis || len(s.zones) == 1) {
		return zones
	}
	ahead := s.ahead(s.year.to)
	for i := range s.zones {
		z := &s.zones[i]
		if !z.monitored {
			continue
		}
		described := Zone{
			Device: z.device, Customers: z.customers, Trips: z.trips, UnwatchedTrips: z.unwatchedTrips, WatchedYears: z.years,
			DesignFailureRate: z.design.Rate, FailureRate: z.expected.Rate, Projected: s.view(z.project(ahead)),
		}
		design, known := restorationHours(z.design)
		if known && !listed {
			described.DesignRestorationHours = &design
		}
		if known && !listed || z.restorationH > 0 {
			described.RestorationHours = new(z.restorationH)
		}
		if z.restorationH > 0 {
			described.RepairRate = new(rnea.HoursPerYear / z.restorationH)
		}
		zones = append(zones, described)
	}
	return zones
}

func (s *feederStudy) staleDevices() []string {
	names := []string{}
	for _, stale := range s.history.Stale {
		if stale.Until.IsZero() {
			names = append(names, s.Network.Elements[stale.Element].ID)
		}
	}
	return names
}

func (s *feederStudy) whyNoProjection() string {
	logged := s.watch.logged
	switch {
	case s.pool.tooQuiet():
		return "There is no projection yet: under a year of history holds too few outages for so many feeders. Check that the records are complete."
	case len(logged) > 0 && logged[0].from < s.window.from:
		return fmt.Sprintf("There is no projection: the log ends on %s, and under a month of it is within rates.window_days. "+
			"Import a later log, or report --at an earlier day.", s.time(logged[len(logged)-1].to-1).Format(time.DateOnly))
	}
	return "There is no projection yet: a feeder list has no design rates, so it needs a month of history. Import an outage log."
}

// notes says what the figures of a report assume or leave out.
func (s *feederStudy) notes(r *Report) []string {
	notes := []string{}
	say := func(when bool, text string) {
		if when {
			notes = append(notes, text)
		}
	}
	count := func(n int, format string) {
		if n > 0 {
			notes = append(notes, fmt.Sprintf(format, n))
		}
	}
	say(r.Customers == 0, "The feeder has no customers, so it has no indices.")
	say(s.Network.Meshed && !s.asWhole, "The feeder is meshed: its design indices are by cut sets, no rates are learned, and the band takes each interruption to hit every customer.")
	say(s.Network.Meshed, cutset.Assumption)
	say(s.understated(), "Most customers hang on radial parts, where cut sets understate the indices.")
	say(!s.Network.Meshed && r.Customers > 0 && len(s.learning) == 0, "No device is monitored, so no rates are learned.")
	say(r.NotInService, "The feeder is not in service yet, so it has no projection and is in no total.")
	if r.Customers > 0 && s.basis == NoBasis && !r.NotInService {
		notes = append(notes, s.whyNoProjection())
	}
	say(s.basis == ShortHistory, "The projection rests on under a year of history. Nothing in that foretells a bad season, so the year may well end above the band.")
	say(s.untimed, "No outage has an end time, so SAIDI is not projected.")
	say(r.SilentYears > 0, r.SilenceWarning())
	say(s.in.MaxSilence <= 0 && len(s.watch.live) > 0, "Silence is taken on trust: max_silence is not set, so a broken link would look like a feeder with no outages.")
	say(r.LastHeard == nil && (len(s.watch.logged) == 0 || len(s.watch.live) > 0), "No state or heartbeat has been heard from this feeder.")
	if r.WatchedRatio < 0.995 && !s.Network.Meshed && s.basis != NoBasis {
		notes = append(notes, fmt.Sprintf("Watched for %.0f%% of the year so far: the observed indices may be too low, and the projection fills in the rest from the expected rates.", 100*r.WatchedRatio))
	}
	unwatched := 0
	for _, z := range r.Zones {
		unwatched += z.UnwatchedTrips
	}
	count(unwatched, "Trips outside watched time: %d. They count as observed, but no rates are learned from them.")
	count(r.Observed12M.UnknownDurations, "Outages with no end time in the last 12 months: %d. They add nothing to observed SAIDI, and this year's add their zone's restoration time to the projection.")
	return notes
}
