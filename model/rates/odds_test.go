package rates_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/rates"
)

// negativeBinomial returns the chance of at most k trips in some years, at a rate that is gamma distributed.
func negativeBinomial(k int, shape, gammaRate, years float64) float64 {
	if k < 0 {
		return 0
	}
	return mathext.RegIncBeta(shape, float64(k+1), gammaRate/(gammaRate+years))
}

func trips(device string, n int) (events []event.Event) {
	for d := range n {
		events = append(events, trip(device, d+1, 3*time.Hour)...)
	}
	return events
}

func TestOneZoneFollowsTheNegativeBinomial(t *testing.T) {
	n := build(t, oneZone)
	for _, prior := range []float64{0.5, 2, 50} {
		for _, seen := range []int{0, 1, 2, 3, 40} {
			for _, limit := range []float64{0.5, 2, 2.4, 3, 70} {
				in := input(n, newYear.Add(year/4), trips("CB", seen))
				in.Options.PriorEvents, in.Feeders[0].Limits.SAIFI = prior, limit
				r := report(t, in)
				cdf := func(total float64) float64 {
					return negativeBinomial(int(math.Floor(total))-seen, prior+float64(seen), prior/2+0.25, 0.75)
				}
				what := fmt.Sprintf("prior %g, %d trips, limit %g", prior, seen, limit)
				testenv.Near(t, what, *r.Exceedance.SAIFI, 1-cdf(limit), 0.001)
				for p, q := range map[float64]float64{0.05: *r.ProjectedP5.SAIFI, 0.95: *r.ProjectedP95.SAIFI} {
					if cdf(q) < p-0.001 || cdf(q-1) > p+0.001 {
						t.Errorf("%s: %g is not the quantile %g", what, q, p)
					}
				}
			}
		}
	}
}

func TestOneZonesDurationsFollowTheCompoundDistribution(t *testing.T) {
	n := build(t, oneZone)
	for _, seen := range []int{0, 2, 10} {
		for _, limit := range []float64{3, 12.8, 60} {
			in := input(n, midYear, trips("CB", seen))
			in.Feeders[0].Limits.SAIDIHours = limit
			room, want := limit-3*float64(seen), 1.0
			for k := 0; k < 200 && room >= 0; k++ {
				fits := 1.0
				if k > 0 {
					fits = distuv.Gamma{Alpha: float64(k), Beta: 1 / 3.0}.CDF(room)
				}
				want -= fits * (negativeBinomial(k, float64(2+seen), 1.5, 0.5) - negativeBinomial(k-1, float64(2+seen), 1.5, 0.5))
			}
			testenv.Near(t, fmt.Sprintf("%d trips, limit %g h", seen, limit), *report(t, in).Exceedance.SAIDIHours, want, 0.025)
		}
	}
}

// The plain way: draw each rate, each fault, whether the fuse clears it, and its duration.
func TestSeveralZonesAgreeWithAPlainSimulation(t *testing.T) {
	table := strings.ReplaceAll(withLateral, "\n", ",\n")
	table = strings.NewReplacer("customers,", "customers,success_prob", "A,FU,fuse,a2,a3,,0,,,", "A,FU,fuse,a2,a3,,0,,,0.7").Replace(table)
	in := input(build(t, table), midYear, trip("FU", 10, time.Hour), trip("CB", 20, 3*time.Hour))
	in.ObservedSince = newYear.Add(year / 4)
	in.Feeders[0].Limits = rates.Limits{SAIFI: 3.6, SAIDIHours: 9}
	r := report(t, in)

	rng := rand.New(rand.NewPCG(1, 2))
	// With the fuse's failures, a lateral fault is out for 2 h at 100 customers and for 0.15 h at 30.
	const lateralHours = (200 + 30*0.15) / 130
	faults := func(mean, clears, share, hours float64) (saifi, saidi float64) {
		for range int(distuv.Poisson{Lambda: mean, Src: rng}.Rand()) {
			size := 1.0
			if rng.Float64() < clears {
				size = share
			}
			saifi, saidi = saifi+size, saidi+size*hours*rng.ExpFloat64()
		}
		return saifi, saidi
	}
	const runs = 40_000
	saifis, saidis := make([]float64, runs), make([]float64, runs)
	for i := range runs {
		rate := distuv.Gamma{Alpha: 2, Beta: 1 + 0.25, Src: rng}.Rand()
		mainPast, mainPastH := faults(rate/4, 1, 1, 3)
		main, mainH := faults(rate/2, 1, 1, 3)
		lateralPast, lateralPastH := faults(0.5, 0.7, 0.5, lateralHours)
		lateral, lateralH := faults(0.5, 0.7, 0.5, lateralHours)
		saifis[i] = max(1, mainPast) + main + max(0.5, lateralPast) + lateral
		saidis[i] = max(3, mainPastH) + mainH + max(0.5, lateralPastH) + lateralH
	}
	check := func(what string, years []float64, limit float64, over, high *float64) {
		slices.Sort(years)
		testenv.Near(t, what+" over the limit", *over, 1-stat.CDF(limit, stat.Empirical, years, nil), 0.025)
		testenv.Near(t, what+" at 95%", *high, stat.Quantile(0.95, stat.Empirical, years, nil), 0.1**high)
	}
	check("SAIFI", saifis, 3.6, r.Exceedance.SAIFI, r.ProjectedP95.SAIFI)
	check("SAIDI", saidis, 9, r.Exceedance.SAIDIHours, r.ProjectedP95.SAIDIHours)
}

func TestManyRareZonesAddUp(t *testing.T) {
	const laterals = 5000
	var table strings.Builder
	table.WriteString(header + "A,src,source,,a0,,,,\n")
	for i := range laterals {
		fmt.Fprintf(&table, "A,F%d,fuse,a0,n%[1]d,,%g,1,\nA,L%[1]d,load,n%[1]d,,,,,1\n", i, 1.0/laterals)
	}
	in := input(build(t, table.String()), midYear)
	in.Feeders[0].Limits.SAIFI = 1.5 / laterals
	testenv.Near(t, "two faults or more", *report(t, in).Exceedance.SAIFI, 1-2/math.E, 0.03)
}

func TestAHugeRateStillGivesABand(t *testing.T) {
	in := input(build(t, oneZone), newYear.Add(day+time.Hour), trips("CB", 1))
	in.ObservedSince, in.Options.PriorEvents = newYear.Add(day), 0
	r := report(t, in)
	// One trip in one hour leaves an exponential posterior.
	testenv.Near(t, "95% over the mean", *r.ProjectedP95.SAIFI / *r.Projected.SAIFI, -math.Log(0.05), 0.1)
	testenv.Near(t, "5% over the mean", *r.ProjectedP5.SAIFI / *r.Projected.SAIFI, -math.Log(0.95), 0.02)
}

func TestTheOddsDoNotFlicker(t *testing.T) {
	in := input(read(t, testenv.Case("bancar.csv")), midYear)
	in.Feeders[0].Limits = rates.Limits{SAIFI: 2.4, SAIDIHours: 6}
	last := report(t, in)
	for range 200 {
		in.At = in.At.Add(5 * time.Minute)
		r := report(t, in)
		if step := *r.Exceedance.SAIFI - *last.Exceedance.SAIFI; step > 0 || step < -0.002 {
			t.Fatalf("the chance for SAIFI moved by %g in five quiet minutes", step)
		}
		testenv.Near(t, "the chance for SAIDI", *r.Exceedance.SAIDIHours, *last.Exceedance.SAIDIHours, 0.002)
		last = r
	}
}

func TestTripsLeft(t *testing.T) {
	for _, c := range []struct {
		name, table string
		trips       int
		limits      rates.Limits
		want        int
	}{
		{"none yet", oneZone, 0, rates.DefaultLimits(), 2},
		{"one", oneZone, 1, rates.DefaultLimits(), 1},
		{"already over", oneZone, 3, rates.DefaultLimits(), 0},
		{"up to the limit is allowed", oneZone, 1, rates.Limits{SAIFI: 3, SAIDIHours: 99}, 2},
		{"the hours run out first", oneZone, 1, rates.Limits{SAIFI: 99, SAIDIHours: 12.8}, 3},
		{"room is kept for the fuse", withLateral, 0, rates.DefaultLimits(), 1},
	} {
		in := input(build(t, c.table), midYear, trips("CB", c.trips))
		in.Feeders[0].Limits = c.limits
		if got := *report(t, in).TripsLeft; got != c.want {
			t.Errorf("%s: %d, want %d", c.name, got, c.want)
		}
	}
}

func TestCourseRunsFromNewYearToTheProjection(t *testing.T) {
	for _, at := range []time.Time{time.Date(2023, 7, 1, 0, 0, 0, 0, time.UTC), time.Date(2024, 1, 1, 0, 0, 0, -1, time.UTC)} {
		in := bancar(t, at)
		r := report(t, in)
		course, err := rates.YearCourse(in, "Bancar")
		if err != nil {
			t.Fatal(err)
		}
		if n := len(course.Observed); n != r.ObservedYTD.Outages+2 || course.Observed[0].SAIFI != 0 || course.Observed[n-1].SAIFI != *r.ObservedYTD.SAIFI {
			t.Errorf("observed: %v", course.Observed)
		}
		want := rates.BandPoint{Time: time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC), SAIFI: *r.Projected.SAIFI, P5: *r.ProjectedP5.SAIFI, P95: *r.ProjectedP95.SAIFI}
		want.SAIDIHours, want.SAIDIP5, want.SAIDIP95 = *r.Projected.SAIDIHours, *r.ProjectedP5.SAIDIHours, *r.ProjectedP95.SAIDIHours
		if got := course.Projected[len(course.Projected)-1]; got != want {
			t.Errorf("the last point is %v, want %v", got, want)
		}
	}
	if _, err := rates.YearCourse(bancar(t, midYear), "other"); err == nil {
		t.Error("a course for a feeder that was not given")
	}
}
