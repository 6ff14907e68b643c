package rates_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"gridrel/collectors/table"
	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/cutset"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
	"gridrel/model/rnea"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
)

var (
	newYear = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)
	// midYear is half of the way through the year.
	midYear = newYear.Add(year / 2)
)

const header = "feeder,id,type,from,to,length_km,failure_rate,repair_h,customers\n"

// oneZone has 100 customers behind a breaker, and two faults of 3 h a year.
const oneZone = header + `A,src,source,,a0,,,,
A,CB,breaker,a0,a1,,0,,
A,line,line,a1,a2,1,2,3,
A,homes,load,a2,,,,,100
`

// withLateral adds 100 customers behind a fuse, which is not monitored, with one fault of 2 h a year.
const withLateral = oneZone + `A,FU,fuse,a2,a3,,0,,
A,lateral,line,a3,a4,1,1,2,
A,farms,load,a4,,,,,100
`

func read(t testing.TB, path string) *network.Network {
	t.Helper()
	n, _, err := table.ReadNetwork(path, table.Options{}, network.Options{AllowLoops: true})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func build(t *testing.T, csv string) *network.Network {
	t.Helper()
	return read(t, testenv.WriteFile(t, t.TempDir(), "network.csv", csv))
}

// input has the default settings, and watches from New Year.
func input(n *network.Network, at time.Time, events ...[]event.Event) rates.Input {
	in := rates.Input{At: at, ObservedSince: newYear, Options: rates.DefaultOptions(), Events: slices.Concat(events...)}
	for _, f := range n.Feeders {
		in.Feeders = append(in.Feeders, rates.Feeder{Network: f, Limits: rates.DefaultLimits()})
	}
	return in
}

func assess(t testing.TB, in rates.Input) []rates.Result {
	t.Helper()
	results, err := rates.Assess(in)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func report(t testing.TB, in rates.Input) rates.Report {
	t.Helper()
	return assess(t, in)[0].Report
}

// trip opens a device of feeder A so many days into the year.
func trip(device string, days int, lasts time.Duration) []event.Event {
	return eventgen.Trip("A", device, newYear.AddDate(0, 0, days), lasts)
}

func spanning(kind event.Kind, from, until time.Time) []event.Event {
	return []event.Event{{Kind: kind, Asset: "A", Time: from, Until: until}}
}

func near(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	if got == nil {
		t.Fatalf("%s is unknown, want %g", what, want)
	}
	testenv.Near(t, what, *got, want, 1e-6)
}

func wantNote(t *testing.T, r rates.Report, part string, want bool) {
	t.Helper()
	if slices.ContainsFunc(r.Notes, func(n string) bool { return strings.Contains(n, part) }) != want {
		t.Errorf("a note with %q: want %v, in %q", part, want, r.Notes)
	}
}

func bancar(t *testing.T, at time.Time) rates.Input {
	t.Helper()
	log, err := table.ReadHistory(testenv.Case("bancar-trips-2023.csv"), table.Options{}, event.Outage)
	if err != nil {
		t.Fatal(err)
	}
	in := input(read(t, testenv.Case("bancar.csv")), at, log.Events)
	in.ObservedSince = time.Date(2023, 1, 1, 0, 0, 0, 0, time.UTC)
	return in
}

func TestBancarIn2023(t *testing.T) {
	for _, c := range []struct {
		at                            time.Time
		trips                         int
		observed, expected, projected float64
	}{
		{time.Date(2023, 7, 1, 0, 0, 0, 0, time.UTC), 10, 9.592586, 12.542360, 15.991319},
		{time.Date(2024, 1, 1, 0, 0, 0, -1, time.UTC), 29, 27.818500, 20.531138, 27.971778},
	} {
		r := report(t, bancar(t, c.at))
		near(t, "design SAIFI", r.Design.SAIFI, 5.325646)
		near(t, "design SAIDI", r.Design.SAIDIHours, 12.595026)
		near(t, "observed", r.ObservedYTD.SAIFI, c.observed)
		near(t, "expected", r.Expected.SAIFI, c.expected)
		near(t, "projected", r.Projected.SAIFI, c.projected)
		near(t, "chance", r.Exceedance.SAIFI, 1)
		near(t, "the recloser's design rate", &r.Zones[1].DesignFailureRate, 3.82)
		if r.Zones[1].Trips != c.trips || r.ObservedYTD.UnknownDurations != c.trips || r.ObservedYTD.SAIDIHours != nil || *r.TripsLeft != 0 {
			t.Errorf("%+v, %+v, %d trips left", r.Zones[1], r.ObservedYTD, *r.TripsLeft)
		}
	}
}

func TestADeadFeedDoesNotLookReliable(t *testing.T) {
	in := bancar(t, time.Date(2023, 12, 31, 0, 0, 0, 0, time.UTC))
	in.Events, in.MaxSilence = nil, time.Hour
	r := report(t, in)
	near(t, "projected SAIFI", r.Projected.SAIFI, 5.325646)
	near(t, "projected SAIDI", r.Projected.SAIDIHours, 12.595026)
	if r.ObservedYTD != (rates.Observed{}) || r.Observed12M != (rates.Observed{}) || !r.Silent || r.WatchedRatio != 0 || r.LastHeard != nil {
		t.Errorf("%+v", r)
	}
	wantNote(t, r, "on trust", false)

	in.MaxSilence = 0
	r = report(t, in)
	near(t, "observed on trust", r.ObservedYTD.SAIFI, 0)
	wantNote(t, r, "on trust", true)
}

func TestLearning(t *testing.T) {
	three := slices.Concat(trip("CB", 10, time.Hour), trip("CB", 20, 2*time.Hour), trip("CB", 30, 3*time.Hour))
	planned := trip("CB", 40, time.Hour)
	planned[0].Planned = true
	unseenEnd := trip("CB", 40, 9*time.Hour)
	unseenEnd[1].Retained = true
	trials := slices.Concat(trip("CB", 40, time.Hour), eventgen.Trip("A", "CB", newYear.Add(40*day+time.Hour+time.Second), 2*time.Hour))
	lastYear := trip("CB", -100, time.Hour)
	options := func(change func(*rates.Options)) func(*rates.Input) {
		return func(in *rates.Input) { change(&in.Options) }
	}
	for _, c := range []struct {
		name        string
		events      []event.Event
		change      func(*rates.Input)
		trips       int
		rate, hours float64
	}{
		{"a quiet half year", nil, nil, 0, 2 * 2 / 3.0, 3},
		{"three trips", three, nil, 3, 2 * 5 / 3.0, 3 * (2 + 2) / 5.0},
		{"no prior", three, options(func(o *rates.Options) { o.PriorEvents = 0 }), 3, 6, 2},
		{"no prior and no trips", nil, options(func(o *rates.Options) { o.PriorEvents = 0 }), 0, 0, 3},
		{"no prior and no watching", three, func(in *rates.Input) { in.Options.PriorEvents, in.ObservedSince = 0, time.Time{} }, 0, 2, 3},
		{"a short window", three, options(func(o *rates.Options) { o.WindowDays = 160 }), 1, 2 * 3 / (2 + 2*160/365.0), 3},
		{"a lost closing", trip("CB", 10, 100*day), nil, 1, 2, 3 * (2 + 5) / 3.0},
		{"still going on", trip("CB", 180, 100*day), nil, 1, 2, 3},
		{"an end that nobody saw", unseenEnd, nil, 1, 2, 3},
		{"trial closes", trials, nil, 1, 2, 3},
		{"momentary", trip("CB", 10, 5*time.Minute), nil, 0, 2 * 2 / 3.0, 3},
		{"planned", planned, options(func(o *rates.Options) { o.IncludePlanned = true }), 0, 2 * 2 / 3.0, 3},
		{"a load on its own", trip("homes", 10, time.Hour), nil, 0, 2 * 2 / 3.0, 3},
		{"before watching began", lastYear, nil, 0, 2 * 2 / 3.0, 3},
		{"within a log", slices.Concat(lastYear, spanning(event.Coverage, newYear.Add(-year), midYear.Add(year))), nil, 1, 2 * 3 / 5.0, 3 * (2 + 1/3.0) / 3},
		{"major events count", three, func(in *rates.Input) { in.MajorEventDays = []outage.Day{outage.DayOf(three[0].Time, time.UTC)} }, 3, 2 * 5 / 3.0, 2.4},
		{"major events left out", three, func(in *rates.Input) {
			in.MajorEventDays, in.Options.ExcludeMajorEvents = []outage.Day{outage.DayOf(three[0].Time, time.UTC)}, true
		}, 2, 2 * 4 / 3.0, (6 + 5) / 4.0},
	} {
		t.Run(c.name, func(t *testing.T) {
			in := input(build(t, oneZone), midYear, c.events)
			if c.change != nil {
				c.change(&in)
			}
			r := report(t, in)
			z := r.Zones[0]
			if z.Trips != c.trips {
				t.Errorf("%d trips, want %d", z.Trips, c.trips)
			}
			near(t, "failure rate", &z.FailureRate, c.rate)
			near(t, "restoration time", z.RestorationHours, c.hours)
			near(t, "repair rate", z.RepairRate, 8760/c.hours)
			near(t, "expected SAIFI", r.Expected.SAIFI, c.rate)
			near(t, "expected SAIDI", r.Expected.SAIDIHours, c.rate*c.hours)
		})
	}
}

func TestAZoneWithNoDesignRateLearnsPlainCounts(t *testing.T) {
	n := build(t, header+"A,src,source,,a0,,,,\nA,CB,breaker,a0,a1,,0,4,\nA,homes,load,a1,,,,,100\n")
	r := report(t, input(n, midYear, trip("CB", 10, time.Hour)))
	near(t, "design", r.Design.SAIFI, 0)
	near(t, "expected SAIFI", r.Expected.SAIFI, 2)
	near(t, "expected SAIDI", r.Expected.SAIDIHours, 2*(2*4+1)/3.0)
	near(t, "projected", r.Projected.SAIFI, 2)
}

func TestWhoseTrip(t *testing.T) {
	n := build(t, "feeder,id,type,from,to,customers,monitored\n"+`A,src,source,,a0,,
A,R,recloser,a0,a1,,
A,L1,load,a1,,10,
A,SEC,sectionalizer,a1,a2,,yes
A,L2,load,a2,,20,
A,SW,switch,a2,a3,,
A,L3,load,a3,,70,
`)
	after := func(device string, wait, lasts time.Duration) []event.Event {
		return eventgen.Trip("A", device, newYear.Add(10*day+wait), lasts)
	}
	for _, c := range []struct {
		name   string
		events []event.Event
		want   []int
	}{
		{"a sectionalizer in the dead time", slices.Concat(after("R", 0, 2*time.Second), after("SEC", time.Second, time.Hour)), []int{0, 1}},
		{"switching to restore supply", slices.Concat(after("R", 0, time.Hour), after("SEC", 30*time.Minute, 3*time.Hour)), []int{1, 0}},
		{"a switch", after("SW", 0, time.Hour), []int{0, 1}},
		{"two trial closes", slices.Concat(after("R", 0, 1200*time.Second), after("R", 1201*time.Second, 1200*time.Second), after("R", 2402*time.Second, time.Hour)), []int{1, 0}},
		{"either side of midnight", slices.Concat(after("SEC", -time.Minute, time.Hour), after("R", time.Minute, time.Hour)), []int{1, 0}},
	} {
		r := report(t, input(n, midYear, c.events))
		if got := []int{r.Zones[0].Trips, r.Zones[1].Trips}; !slices.Equal(got, c.want) {
			t.Errorf("%s: trips %v, want %v", c.name, got, c.want)
		}
	}
}

func TestATripThroughATieIsOneTripOfTheFeederThatFailed(t *testing.T) {
	n := build(t, oneZone+"A,TIE,tie,a2,b2,,,,\n"+strings.NewReplacer("A,", "B,", ",a", ",b").Replace(oneZone[len(header):]))
	transfer := []event.Event{eventgen.State("B", "CB", event.Open, newYear), eventgen.State("A", "TIE", event.Closed, newYear)}
	results := assess(t, input(n, midYear, transfer, trip("CB", 10, 3*time.Hour)))
	a, b := results[0].Report, results[1].Report
	if a.Zones[0].Trips != 1 || b.Zones[0].Trips != 0 {
		t.Errorf("trips: %d and %d", a.Zones[0].Trips, b.Zones[0].Trips)
	}
	near(t, "A's restoration time", a.Zones[0].RestorationHours, 3)
	near(t, "B observed", b.ObservedYTD.SAIFI, 1)
	near(t, "B projected", b.Projected.SAIFI, 1+2/3.0)
}

func TestProjection(t *testing.T) {
	n := build(t, withLateral)
	planned := trip("CB", 40, time.Hour)
	planned[0].Planned = true
	noEnd := func(device string) []event.Event {
		return []event.Event{{Kind: event.Outage, Asset: "A", Device: device, Time: newYear.Add(day)}}
	}
	// The fuse's zone is never watched. Left alone it adds 0.5 to SAIFI and 1 h to SAIDI.
	for _, c := range []struct {
		name         string
		events       []event.Event
		change       func(*rates.Input)
		saifi, saidi float64
	}{
		{"quiet", nil, nil, 2/3.0 + 0.5, 2 + 1},
		{"one trip", trip("CB", 10, 3*time.Hour), nil, 1 + 1 + 0.5, 3 + 3 + 1},
		{"a fuse outage within what was expected", trip("FU", 10, 30*time.Minute), nil, 2/3.0 + 0.5 + 0.25, 2 + 1},
		{"a fuse outage beyond it", trip("FU", 10, 8*time.Hour), nil, 2/3.0 + 0.5 + 0.25, 2 + 4 + 0.5},
		{"no end time", noEnd("CB"), nil, 1 + 1 + 0.5, 3 + 3 + 1},
		{"no end time, not monitored", noEnd("FU"), nil, 2/3.0 + 0.5 + 0.25, 2 + 1 + 0.5},
		{"planned", planned, nil, 2/3.0 + 0.5, 2 + 1},
		{"planned included", planned, func(in *rates.Input) { in.Options.IncludePlanned = true }, 1 + 2/3.0 + 0.5, 1 + 2 + 1},
		{"just installed", nil, func(in *rates.Input) { in.ObservedSince = midYear }, 2.5, 7},
		{"trips before it was installed", slices.Concat(trip("CB", 10, time.Hour), trip("CB", 20, time.Hour)),
			func(in *rates.Input) { in.ObservedSince = midYear }, 2 + 1 + 0.5, 3 + 3 + 1},
		{"the first instant of the year", nil, func(in *rates.Input) { in.At = newYear }, 2.5, 7},
	} {
		t.Run(c.name, func(t *testing.T) {
			in := input(n, midYear, c.events)
			if c.change != nil {
				c.change(&in)
			}
			r := report(t, in)
			near(t, "SAIFI", r.Projected.SAIFI, c.saifi)
			near(t, "SAIDI", r.Projected.SAIDIHours, c.saidi)
		})
	}
}

func TestObservedPeriods(t *testing.T) {
	planned := trip("CB", 40, 4*time.Hour)
	planned[0].Planned = true
	in := input(build(t, oneZone), midYear, planned, trip("CB", -200, time.Hour), trip("CB", -100, time.Hour),
		trip("CB", 10, 2*time.Hour), trip("CB", 20, 8*time.Hour), trip("CB", 30, time.Second))
	in.MajorEventDays = []outage.Day{outage.DayOf(newYear.AddDate(0, 0, 20), time.UTC)}
	result := assess(t, in)[0]
	r := result.Report
	near(t, "year to date", r.ObservedYTD.SAIDIHours, 10)
	near(t, "twelve months", r.Observed12M.SAIDIHours, 11)
	near(t, "planned", r.ObservedYTD.Planned.SAIDIHours, 4)
	near(t, "without major events", r.ObservedYTD.WithoutMajorEvents.SAIDIHours, 2)
	near(t, "MAIFI_E", r.ObservedYTD.MAIFIE, 1)
	if len(result.Daily) != 4 || result.Daily[3] != (outage.DayTotal{Day: in.MajorEventDays[0], CustomerMinutes: 48000}) {
		t.Errorf("daily totals: %v", result.Daily)
	}
	in.Options.IncludePlanned = true
	near(t, "with planned", report(t, in).ObservedYTD.SAIDIHours, 14)
}

func TestYearsAreThoseOfTheZone(t *testing.T) {
	n := build(t, oneZone)
	for _, name := range []string{"Asia/Jakarta", "America/New_York", "Pacific/Auckland"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		midnight := time.Date(2025, 1, 1, 0, 0, 0, 0, zone)
		in := input(n, midnight.Add(3*time.Hour).UTC(), eventgen.Trip("A", "CB", midnight.Add(-time.Hour), 3*time.Hour))
		in.Location, in.ObservedSince = zone, midnight.AddDate(-1, 0, 0)
		r := report(t, in)
		near(t, name+": the new year", r.ObservedYTD.SAIDIHours, 0)
		near(t, name+": twelve months", r.Observed12M.SAIDIHours, 3)

		in.At = midnight.Add(-time.Nanosecond)
		near(t, name+": the old year", report(t, in).Projected.SAIFI, 1)

		// Half of a leap year is 183 days, whatever the clocks show by then.
		in = input(n, time.Date(2024, 1, 1, 0, 0, 0, 0, zone).Add(183*day))
		in.Location, in.ObservedSince = zone, in.At.Add(-183*day)
		r = report(t, in)
		near(t, name+": watched years", &r.Zones[0].WatchedYears, 183/365.0)
		near(t, name+": mid leap year", r.Projected.SAIFI, *r.Expected.SAIFI/2)
	}
}

func TestAnOutageOverAClockChangeHasItsTrueLength(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Madrid")
	if err != nil {
		t.Fatal(err)
	}
	in := input(build(t, oneZone), midYear, []event.Event{
		eventgen.State("A", "CB", event.Open, time.Date(2025, 3, 30, 1, 0, 0, 0, zone)),
		eventgen.State("A", "CB", event.Closed, time.Date(2025, 3, 30, 4, 0, 0, 0, zone)),
	})
	in.Location = zone
	near(t, "SAIDI", report(t, in).ObservedYTD.SAIDIHours, 2)
}

func TestAMeshKeepsItsDesign(t *testing.T) {
	n := build(t, oneZone+"A,CB2,breaker,a0,b1,,0,,\nA,line2,line,b1,a2,1,2,3,\n")
	design, err := cutset.AssessFeeders(n.Feeders)
	if err != nil {
		t.Fatal(err)
	}
	r := report(t, input(n, midYear, trip("CB", 10, day)))
	near(t, "observed with one side open", r.ObservedYTD.SAIFI, 0)
	for what, view := range map[string]rates.View{"design": r.Design, "expected": r.Expected, "projected": r.Projected} {
		near(t, what, view.SAIFI, *design[0].SAIFI)
		near(t, what, view.SAIDIHours, *design[0].SAIDIH)
	}
	r = report(t, input(n, midYear, trip("CB", 10, day), trip("CB2", 10, time.Hour)))
	near(t, "projected after both opened", r.Projected.SAIFI, 1+*design[0].SAIFI/2)
	if len(r.Zones) != 0 {
		t.Errorf("zones: %v", r.Zones)
	}
	wantNote(t, r, "meshed", true)
}

func TestLearnedNetworkGivesTheExpectedIndices(t *testing.T) {
	n := netgen.Must(netgen.Bushy("A", 300))
	in := input(n, midYear, eventgen.Trips(n.Feeders[0], 60, newYear, midYear))
	learned, err := rates.Learned(in)
	if err != nil {
		t.Fatal(err)
	}
	want, err := rnea.Assess(n.Learn(learned))
	if err != nil {
		t.Fatal(err)
	}
	r := report(t, in)
	near(t, "SAIFI", r.Expected.SAIFI, *want.System.SAIFI)
	near(t, "SAIDI", r.Expected.SAIDIHours, *want.System.SAIDIH)
	if *r.Expected.SAIFI < 1.5**r.Design.SAIFI {
		t.Error("nothing was learned")
	}
}

func TestAFeederWithNoCustomersHasNoIndices(t *testing.T) {
	r := report(t, input(build(t, strings.Replace(oneZone, ",100", ",0", 1)), midYear, trip("CB", 10, time.Hour)))
	text, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	if n := strings.Count(string(text), `"saifi":`); n-strings.Count(string(text), `"saifi":null`)-strings.Count(string(text), `"saifi":"unknown"`) != 1 || r.TripsLeft != nil {
		t.Errorf("only the limit should be a number: %s", text)
	}
}

func TestUnknownDevicesAreShownAndBounded(t *testing.T) {
	var events []event.Event
	for i := range 500 {
		events = append(events, trip(strings.Repeat("x", i+1), 10, time.Hour)...)
	}
	r := report(t, input(build(t, oneZone), midYear, events))
	if len(r.UnknownDevices) != 20 || r.UnknownDeviceCount != 500 || r.UnknownDevices[0].Events != 2 {
		t.Errorf("%d of %d", len(r.UnknownDevices), r.UnknownDeviceCount)
	}
	near(t, "observed", r.ObservedYTD.SAIFI, 0)
	if len(r.Warnings) != 20 || r.WarningCounts[outage.WarnUnknownDevice] < 20 {
		t.Errorf("%d warnings are listed, of %v", len(r.Warnings), r.WarningCounts)
	}
}

func TestChangesAt(t *testing.T) {
	n, opened := build(t, oneZone), newYear.Add(10*day)
	for _, c := range []struct{ at, want time.Time }{
		{opened.Add(-time.Second), opened},
		{opened.Add(time.Minute), opened.Add(301 * time.Second)},
		{opened.Add(301 * time.Second), opened.Add(time.Hour)},
		{opened.Add(time.Hour), time.Time{}},
	} {
		if got := assess(t, input(n, c.at, trip("CB", 10, time.Hour)))[0].ChangesAt; !got.Equal(c.want) {
			t.Errorf("at %v: %v, want %v", c.at, got, c.want)
		}
	}
}

func TestBadSettingsAreAllNamed(t *testing.T) {
	in := input(build(t, oneZone), midYear)
	in.Options, in.Feeders[0].Limits = rates.Options{PriorEvents: -1}, rates.Limits{}
	_, err := rates.Assess(in)
	for _, key := range []string{"window_days is 0", "prior_events is -1", `feeder "A": saifi is 0`, "saidi_h is 0"} {
		if err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("no %q in %v", key, err)
		}
	}
}

// One feeder of a large fleet: 200 elements and 400 events.
func BenchmarkAssess(b *testing.B) {
	n := netgen.Must(netgen.Bushy("A", 200))
	in := input(n, midYear, eventgen.Trips(n.Feeders[0], 200, midYear.Add(-3*year), midYear))
	in.ObservedSince = midYear.Add(-3 * year)
	for _, method := range []rates.Method{rates.Zones, rates.Pooled} {
		in.Forecast.Method = method
		in.Pool = poolOf(b, in)
		b.Run(string(method), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				assess(b, in)
			}
		})
	}
}
