package rates

import (
	"fmt"
	"slices"

	"gridrel/model/cutset"
	"gridrel/model/outage"
	"gridrel/model/rnea"
)

// maxUnknownDevices keeps a flood of made-up names from growing a Report.
const maxUnknownDevices = 20

func (s *feederStudy) report() Report {
	h := s.history
	design, expected := s.yearly()
	r := Report{
		ID: s.Network.ID, Customers: s.Network.Customers, Limits: s.Limits, Area: s.Network.Area, Basis: DesignBasis,
		ObservedLastYear: s.observe(s.lastYear), Lifetime: s.lifetime(),
		Design: s.view(design), Expected: s.view(expected),
		ObservedYTD: s.observe(s.yearToDate), Observed12M: s.observe(s.twelveMonths),
		Zones:        s.describeZones(),
		CustomersOut: h.CustomersOut, OpenDevices: h.OpenDevices, ClosedTies: h.ClosedTies, StaleDevices: s.staleDevices(),
		UnknownDevices:     slices.Clone(h.UnknownDevices[:min(len(h.UnknownDevices), maxUnknownDevices)]),
		UnknownDeviceCount: len(h.UnknownDevices),
	}
	if r.Customers > 0 {
		ahead := s.ahead(s.year.to)
		odds := s.simulate(ahead)
		r.Projected, r.ProjectedP5, r.ProjectedP95 = s.view(s.project(ahead)), s.view(odds.low), s.view(odds.high)
		r.Exceedance, r.TripsLeft = View{new(odds.overSAIFI), new(odds.overSAIDI)}, s.tripsLeft()
	}
	quietSince := s.in.ObservedSince
	if s.watch.lastHeard != never {
		quietSince = s.time(s.watch.lastHeard)
		r.LastHeard = new(quietSince)
	}
	r.Silent = s.in.MaxSilence > 0 && s.in.At.Sub(quietSince) > s.in.MaxSilence
	r.WatchedRatio, _ = s.watch.share(s.yearToDate)
	r.WatchedRatioLastYear, _ = s.watch.share(s.lastYear)
	r.Status, r.IndexStatus = r.Outlook().judge(r.Silent)
	r.Warnings = append([]outage.Warning{}, h.WarningsIn(s.time(s.twelveMonths.from), s.time(s.twelveMonths.to+1))...)
	r.Notes = s.notes(&r)
	return r
}

func (s *feederStudy) view(a amount) View {
	if s.Network.Customers == 0 {
		return View{}
	}
	customers := float64(s.Network.Customers)
	return View{new(a.interruptions / customers), new(a.hours / customers)}
}

// observe returns the indices of a period. No outages is a figure only if somebody was watching.
func (s *feederStudy) observe(period span) Observed {
	all := outage.Totals{Customers: s.Network.Customers}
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
			if !s.in.major(o.Day) {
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
	return observed
}

func (s *feederStudy) lifetime() (l Lifetime) {
	for i := range s.history.Outages {
		if o := &s.history.Outages[i]; o.Sustained && !o.Planned {
			l.Trips++
			l.CustomerInterruptions += o.Customers
		}
	}
	return l
}

func (s *feederStudy) describeZones() []Zone {
	zones := []Zone{}
	for i := range s.zones {
		z := &s.zones[i]
		if !z.monitored {
			continue
		}
		described := Zone{
			Device: z.device, Customers: z.customers, Trips: z.trips, UnwatchedTrips: z.unwatched, WatchedYears: z.years,
			DesignFailureRate: z.design.Rate, FailureRate: z.expected.Rate,
			Projected: s.view(s.projectZone(z, s.ahead(s.year.to))),
		}
		if design, ok := restorationHours(z.design); ok {
			learned, _ := z.restoration()
			described.DesignRestorationHours, described.RestorationHours = &design, &learned
			if learned > 0 {
				described.RepairRate = new(rnea.HoursPerYear / learned)
			}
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
	say(s.Network.Meshed, "The feeder is meshed: its design indices are by cut sets, no rates are learned, and the band takes each interruption to hit every customer.")
	say(s.Network.Meshed, cutset.Assumption)
	say(!s.Network.Meshed && len(r.Zones) == 0, "No device is monitored, so no rates are learned.")
	say(s.in.MaxSilence <= 0 && len(s.watch.live) > 0, "Silence is taken on trust: max_silence is not set, so a dead feed looks like a quiet feeder.")
	say(r.LastHeard == nil, "No state or heartbeat has been heard from this feeder.")
	if r.WatchedRatio < 0.995 && !s.Network.Meshed {
		notes = append(notes, fmt.Sprintf("Watched for %.0f%% of the year so far: the observed indices may be too low, and the projection fills in the rest from the expected rates.", 100*r.WatchedRatio))
	}
	unwatched := 0
	for _, z := range r.Zones {
		unwatched += z.UnwatchedTrips
	}
	count(unwatched, "Trips outside watched time: %d. They count as observed, but no rates are learned from them.")
	count(r.Observed12M.UnknownDurations, "Outages with no end time in the last 12 months: %d. They add nothing to observed SAIDI, and this year's add their zone's restoration time to the projection.")
	count(r.UnknownDeviceCount, "Devices with events that the network lacks: %d. Their outages count once they are added.")
	for _, d := range r.OpenDevices {
		if d.Overdue {
			notes = append(notes, fmt.Sprintf("%s has been open for over 24 hours with customers out. If its closing was lost, send that with its true time.", d.Device))
		}
	}
	return append(notes, s.history.Caveats(s.time(s.twelveMonths.from), s.time(s.twelveMonths.to+1))...)
}
