package rates_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// july is at midnight, where the pool and the feeder have watched for the same 181 days.
var july = time.Date(2025, 7, 1, 0, 0, 0, 0, time.UTC)

const toJuly = 181.0 / 365

func pooled(n *network.Network, at time.Time, events ...[]event.Event) rates.Input {
	in := input(n, at, events...)
	in.Forecast = rates.DefaultForecast()
	return in
}

// logged is a row of a log with its own customers and no device. It has no end if lasts is 0.
func logged(feeder string, start time.Time, customers int, lasts time.Duration) event.Event {
	e := event.Event{Kind: event.Outage, Asset: feeder, Time: start}
	if lasts > 0 {
		e.Until = start.Add(lasts)
	}
	e.SetCustomers(customers)
	return e
}

func everyFewDays(feeder string, from time.Time, n, days, customers int, lasts time.Duration) (events []event.Event) {
	for i := range n {
		events = append(events, logged(feeder, from.AddDate(0, 0, i*days), customers, lasts))
	}
	return events
}

func TestBancarsBandOnTheFirstOfJulyHoldsTheRealYear(t *testing.T) {
	in := bancar(t, time.Date(2023, 7, 1, 0, 0, 0, 0, time.UTC))
	in.Forecast = rates.DefaultForecast()
	r := report(t, in)
	if *r.ProjectedP5.SAIFI > 27.82 || *r.ProjectedP95.SAIFI < 27.82 || r.Basis != rates.ShortHistory {
		t.Errorf("a band of %g to %g, on %s", *r.ProjectedP5.SAIFI, *r.ProjectedP95.SAIFI, r.Basis)
	}
	wantNote(t, r, "under a year of history", true)
}

func TestTheFleetCorrectsTheDesignRates(t *testing.T) {
	other := strings.NewReplacer("A,", "B,", ",a", ",b").Replace(oneZone[len(header):])
	results := assess(t, pooled(build(t, oneZone+other), july, trips("CB", 12)))
	exposure := 2 * 2 * toJuly
	weight := 1 / (1 + exposure/(100*toJuly))
	fleetRate := 2 * (2 + weight*12) / (2 + weight*exposure)
	for i, own := range []float64{12, 0} {
		r, rate := results[i].Report, (2+own)/(2/fleetRate+toJuly)
		near(t, r.ID+" expected", r.Expected.SAIFI, rate)
		near(t, r.ID+" projected", r.Projected.SAIFI, own+rate*(1-toJuly))
		near(t, r.ID+" SAIDI", r.Projected.SAIDIHours, 3*(own+rate*(1-toJuly)))
	}
}

func TestACalmWeekOnALargeFleetLeavesTheDesignRates(t *testing.T) {
	var table strings.Builder
	table.WriteString(header)
	for i := range 500 {
		table.WriteString(strings.NewReplacer("A,", fmt.Sprint("F", i, ","), ",a", fmt.Sprint(",n", i, "-")).Replace(oneZone[len(header):]))
	}
	in := pooled(build(t, table.String()), newYear.Add(7*day))
	in.Pool = poolOf(t, in)
	in.Feeders = in.Feeders[:1]
	if r := report(t, in); *r.Expected.SAIFI < 1 || r.Basis != rates.DesignBasis {
		t.Errorf("%g a year are expected, on %s, where the design has 2", *r.Expected.SAIFI, r.Basis)
	}
}

func TestSeasonsAreLearnedFromAYearOfHistory(t *testing.T) {
	n, lastAugust := build(t, "feeder,customers\nA,100\n"), time.Date(2024, 8, 1, 1, 0, 0, 0, time.UTC)
	in := pooled(n, july, everyFewDays("A", lastAugust, 120, 1, 10, time.Hour))
	toCome := func() float64 {
		r := report(t, in)
		return (*r.Projected.SAIFI - *r.ObservedYTD.SAIFI) / *r.Expected.SAIFI
	}
	in.ObservedSince = lastAugust
	testenv.Near(t, "with eleven months", toCome(), 1-toJuly, 1e-9)
	// Each of the four stormy months has (30 + 10)/(10 + 10), and each other 10/(10 + 10).
	in.ObservedSince = july.AddDate(-1, 0, 0)
	testenv.Near(t, "with a year", toCome(), (4*2+2*0.5)/12, 0.01)
}

// The plain way: draw the rate, the drift, the count, and each outage from the feeder's own or the fleet's.
func TestAListedFeederAgreesWithAPlainSimulation(t *testing.T) {
	for _, own := range []int{3, 60} {
		in := pooled(build(t, "feeder,customers\nA,1000\nB,500\n"), july,
			everyFewDays("A", newYear, own, 2, 100, 2*time.Hour), everyFewDays("A", newYear.Add(day), 2, 9, 900, time.Hour),
			everyFewDays("B", newYear, 8, 5, 250, 4*time.Hour))
		n, known := float64(own+2), 0.1*float64(own)+1.8
		in.Feeders[0].Limits = rates.Limits{SAIFI: 2.2*known + 0.05, SAIDIHours: 3*known + 0.05}
		r := report(t, in)

		type size struct{ share, hours float64 }
		mine := append(slices.Repeat([]size{{0.1, 2}}, own), size{0.9, 1}, size{0.9, 1})
		fleet := slices.Repeat([]size{{0.5, 4}}, 8)
		if own < 30 {
			fleet = append(fleet, mine...)
		} else { // The pool has only a feeder's latest 32.
			fleet = append(fleet, mine[:32]...)
		}
		rng, fleetRate := rand.New(rand.NewPCG(1, 2)), (0.5+n+8)/(2*toJuly)
		saifis, saidis := make([]float64, 20_000), make([]float64, 20_000)
		for i := range saifis {
			rate := distuv.Gamma{Alpha: 2 + n, Beta: 2/fleetRate + toJuly, Src: rng}.Rand() * distuv.Gamma{Alpha: 2, Beta: 2, Src: rng}.Rand()
			saifis[i], saidis[i] = known, *r.ObservedYTD.SAIDIHours
			for range int(distuv.Poisson{Lambda: rate * (1 - toJuly), Src: rng}.Rand()) {
				from := fleet
				if rng.Float64() < n/(n+5) {
					from = mine
				}
				s := from[rng.IntN(len(from))]
				saifis[i] += s.share
				saidis[i] += s.share * s.hours
			}
		}
		check := func(what string, years []float64, limit float64, mean, high, deviation, over *float64) {
			slices.Sort(years)
			what = fmt.Sprint(own, " outages: ", what)
			testenv.Near(t, what, *mean, stat.Mean(years, nil), 0.02**mean)
			testenv.Near(t, what+" at 95%", *high, stat.Quantile(0.95, stat.Empirical, years, nil), 0.06**high)
			testenv.Near(t, what+" deviation", *deviation, stat.StdDev(years, nil), 0.06**deviation)
			testenv.Near(t, what+" over the limit", *over, 1-stat.CDF(limit, stat.Empirical, years, nil), 0.025)
		}
		check("SAIFI", saifis, r.Limits.SAIFI, r.Projected.SAIFI, r.ProjectedP95.SAIFI, r.ProjectedSD.SAIFI, r.Exceedance.SAIFI)
		check("SAIDI", saidis, r.Limits.SAIDIHours, r.Projected.SAIDIHours, r.ProjectedP95.SAIDIHours, r.ProjectedSD.SAIDIHours, r.Exceedance.SAIDIHours)
	}
}

func TestALogsOwnCustomersSetTheForecastOnAStandInNetwork(t *testing.T) {
	for _, method := range []rates.Method{rates.Pooled, rates.Zones} {
		for _, device := range []string{"", "not in the network", "FU"} {
			rows := everyFewDays("A", newYear, 36, 5, 10, 2*time.Hour)
			for i := range rows {
				rows[i].Device = device
			}
			in := input(build(t, withLateral), july, rows)
			in.Forecast.Method = method
			r := report(t, in)
			if saifi := *r.Projected.SAIFI; saifi < 3.3 || saifi > 3.7 {
				t.Errorf("%s, device %q: 1.8 in half a year is projected to %g", method, device, saifi)
			}
			testenv.Near(t, "CAIDI", *r.Projected.SAIDIHours / *r.Projected.SAIFI, 2, 1e-9)
		}
	}
}

func TestWhatAProjectionRestsOn(t *testing.T) {
	const list = "feeder,customers,since\nA,100,\nB,100,2025-06-25\n"
	rows := everyFewDays("A", july.Add(-3*day), 2, 1, 10, time.Hour)
	for _, c := range []struct {
		table  string
		days   time.Duration
		events []event.Event
		want   []rates.Basis
	}{
		{oneZone, 5, nil, []rates.Basis{rates.DesignBasis}},
		{oneZone, 40, nil, []rates.Basis{rates.ShortHistory}},
		{oneZone, 365, nil, []rates.Basis{rates.LongHistory}},
		{list, 5, rows, []rates.Basis{rates.NoBasis, rates.NoBasis}},
		{list, 40, rows, []rates.Basis{rates.ShortHistory, rates.FleetBasis}},
	} {
		in := pooled(build(t, c.table), july, c.events)
		in.ObservedSince = july.Add(-c.days * day)
		for i, result := range assess(t, in) {
			r := result.Report
			if r.Basis != c.want[i] || (r.Projected.SAIFI == nil) != (r.Basis == rates.NoBasis) || (r.Design.SAIFI == nil) != (c.table == list) {
				t.Errorf("%s after %d days: %s, want %s; design %v, projected %v", r.ID, c.days, r.Basis, c.want[i], r.Design, r.Projected)
			}
		}
	}
}

func TestALogWithNoEndTimesProjectsNoSAIDI(t *testing.T) {
	r := report(t, pooled(build(t, "feeder,customers\nA,100\n"), july, everyFewDays("A", newYear, 5, 9, 10, 0)))
	if r.Projected.SAIFI == nil || r.Projected.SAIDIHours != nil || r.Exceedance.SAIDIHours != nil ||
		r.IndexStatus != (rates.IndexStatus{SAIFI: rates.Within, SAIDI: rates.Unknown}) {
		t.Errorf("%+v", r)
	}
}

func TestAShortFeederCanLearnThatItIsABadOne(t *testing.T) {
	table, rows := "feeder,customers,length_km\nA,100,0.1\n", everyFewDays("A", newYear, 12, 9, 100, time.Hour)
	for i := range 20 {
		table += fmt.Sprintf("F%d,100,%d\n", i, 20+5*i)
		rows = append(rows, everyFewDays(fmt.Sprint("F", i), newYear, 1+i/8, 9, 100, time.Hour)...)
	}
	if r := report(t, pooled(build(t, table), july, rows)); *r.Expected.SAIFI < 8 {
		t.Errorf("12 outages in half a year, and %g a year are expected", *r.Expected.SAIFI)
	}
}

func TestANewFeederIsNeitherFaultFreeNorExpectedToFailBeforeItsTime(t *testing.T) {
	in := pooled(build(t, "feeder,customers,since\nA,100,\nB,100,2025-06-01\n"), july, everyFewDays("A", newYear, 9, 9, 100, time.Hour))
	in.ObservedSince = newYear.AddDate(0, -3, 0)
	r := assess(t, in)[1].Report
	near(t, "projected", r.Projected.SAIFI, *r.Expected.SAIFI*(1-toJuly))
	if r.ObservedLastYear.SAIFI != nil || r.WatchedRatio != 1 || r.Basis != rates.ShortHistory {
		t.Errorf("%+v", r)
	}
}

func TestSomeOutagesAreObservedButNotLearned(t *testing.T) {
	shedding := trips("CB", 30)
	for i := range shedding {
		shedding[i].Cause = "Load Shedding"
	}
	var chatter []event.Event
	for i := range time.Duration(1200) {
		chatter = append(chatter, eventgen.Trip("A", "CB", newYear.Add(day+2*i*time.Second), time.Second)...)
	}
	for _, method := range []rates.Method{rates.Pooled, rates.Zones} {
		in := input(build(t, oneZone), july)
		in.Forecast.Method, in.NotLearnedCauses = method, []string{"load shedding"}
		quiet := report(t, in)
		for observed, events := range map[float64][]event.Event{30: shedding, 1: chatter} {
			in.Events = events
			r := report(t, in)
			near(t, "observed", r.ObservedYTD.SAIFI, observed)
			near(t, "expected", r.Expected.SAIFI, *quiet.Expected.SAIFI)
			near(t, "projected", r.Projected.SAIFI, observed+*quiet.Projected.SAIFI)
		}
	}
}

func TestRatesThatRestOnSilenceSaySo(t *testing.T) {
	in := bancar(t, time.Date(2026, 7, 1, 0, 0, 0, 0, time.UTC))
	if r := report(t, in); r.SilentYears < 2.4 || !strings.Contains(r.SilenceWarning(), "rest on silence") {
		t.Errorf("%g silent years: %q", r.SilentYears, r.SilenceWarning())
	}
	for _, at := range []time.Time{in.ObservedSince, in.At.Add(-day)} {
		in.Events = append(in.Events, event.Event{Kind: event.Heartbeat, Asset: "Bancar", Time: at})
	}
	if r := report(t, in); r.SilenceWarning() != "" {
		t.Errorf("with a feed that works: %s", r.SilenceWarning())
	}
}

func TestThePooledOddsDoNotFlicker(t *testing.T) {
	in := pooled(read(t, testenv.Case("bancar.csv")), july.Add(-8*time.Hour))
	in.Feeders[0].Limits = rates.Limits{SAIFI: 2.4, SAIDIHours: 6}
	last := report(t, in)
	for range 200 {
		in.At = in.At.Add(5 * time.Minute)
		r := report(t, in)
		if step := math.Max(math.Abs(*r.Exceedance.SAIFI-*last.Exceedance.SAIFI), math.Abs(*r.Exceedance.SAIDIHours-*last.Exceedance.SAIDIHours)); step > 0.004 {
			t.Fatalf("a chance moved by %g in five quiet minutes", step)
		}
		last = r
	}
}

func TestDetailHasTheMonthsAndTheYears(t *testing.T) {
	in := pooled(build(t, oneZone), july.Add(day), trip("CB", -40, time.Hour), trip("CB", 31, 2*time.Hour))
	d, err := rates.Explain(in, "A")
	if err != nil {
		t.Fatal(err)
	}
	if len(d.Months) != 24 || !d.Months[23].From.Equal(july) || len(d.Years) != 2 || d.Months[0].SAIFI != nil || d.Years[0].WatchedRatio != 0 {
		t.Fatalf("%+v\n%+v", d.Months, d.Years)
	}
	near(t, "January", d.Months[17].SAIDIHours, 0)
	near(t, "February", d.Months[18].SAIDIHours, 2)
	near(t, "last year", d.Years[0].SAIDIHours, 1)
	near(t, "the course's end", d.Report.Projected.SAIDIHours, d.Course.Projected[len(d.Course.Projected)-1].SAIDIHours)
	if d.Report.Lifetime != (rates.Lifetime{Trips: 2, CustomerInterruptions: 200}) {
		t.Errorf("%+v", d.Report.Lifetime)
	}
}

func TestOneMistypedDateIsObservedInFullAndLearnedAsADay(t *testing.T) {
	withOneOf := func(lasts time.Duration) []rates.Result {
		rows := append(everyFewDays("A", newYear, 5, 9, 50, time.Hour), logged("A", newYear.Add(99*day), 100, lasts))
		return assess(t, pooled(build(t, "feeder,customers\nA,100\nB,100\n"), july, rows))
	}
	got, want := withOneOf(20*day), withOneOf(day)
	near(t, "observed", got[0].Report.ObservedYTD.SAIDIHours, 482.5)
	for i := range got {
		near(t, "expected", got[i].Report.Expected.SAIDIHours, *want[i].Report.Expected.SAIDIHours)
	}
}

func TestThereIsNoProjectionFromRecordsThatAreTooQuietOrTooOld(t *testing.T) {
	table := "feeder,customers\nA,100\n"
	for i := range 100 {
		table += fmt.Sprintf("F%d,100\n", i)
	}
	quiet := pooled(build(t, table), july, everyFewDays("A", newYear, 1, 1, 10, time.Hour))
	old := pooled(build(t, "feeder,customers\nA,100\n"), july.AddDate(4, 0, 0), spanning(event.Coverage, newYear, july))
	old.ObservedSince = old.At
	for why, in := range map[string]rates.Input{"too few outages": quiet, "the log ends on 2025-06-30": old} {
		r := report(t, in)
		if wantNote(t, r, why, true); r.Projected.SAIFI != nil || r.Status != rates.Unknown {
			t.Errorf("%s: %+v", why, r)
		}
	}
}
