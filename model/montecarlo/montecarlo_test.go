package montecarlo_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat/distuv"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/montecarlo"
	"gridrel/model/network"
	"gridrel/model/rates"
	"gridrel/model/rnea"
)

// sigmas is how many standard errors an estimate may be off. The tests make thousands of comparisons.
const sigmas = 5

func feedersOf(n *network.Network) []montecarlo.Feeder {
	var feeders []montecarlo.Feeder
	for _, f := range n.Feeders {
		feeders = append(feeders, montecarlo.Feeder{Network: f, Limits: rates.DefaultLimits()})
	}
	return feeders
}

func simulate(t testing.TB, n *network.Network, options montecarlo.Options) *montecarlo.Result {
	t.Helper()
	r, err := montecarlo.Run(t.Context(), feedersOf(n), rates.DefaultLimits(), options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// fusedLines is one load at the end of lines in series, behind a fuse that never fails.
func fusedLines(lines int, rate, repairH float64) *network.Network {
	rows := []network.Row{
		{Feeder: "F", ID: "SRC", Type: "source", To: "bus"},
		{Feeder: "F", ID: "FU", Type: "fuse", From: "bus", To: "n", FailureRate: new(0.0), SwitchingH: new(0.5)},
	}
	node := "n"
	for range lines {
		rows = append(rows, network.Row{Feeder: "F", ID: "L" + node, Type: "line", From: node, To: node + "n", LengthKM: new(1.0), FailureRate: &rate, RepairH: &repairH})
		node += "n"
	}
	return netgen.Must(append(rows, network.Row{Feeder: "F", ID: "LP", Type: "load", From: node, Customers: new(7)}))
}

func nearMean(t *testing.T, what string, got montecarlo.Summary, want float64) {
	t.Helper()
	testenv.Near(t, what, got.Mean, want, sigmas**got.StdErr)
}

// agreesWithRNEA allows for chance, and for the overlaps that RNEA counts twice: a fault
// is lost at most as often as its element or the load is out already.
func agreesWithRNEA(t *testing.T, n *network.Network, got *montecarlo.Result) {
	t.Helper()
	want, err := rnea.Assess(n)
	if err != nil {
		t.Fatal(err)
	}
	var overlap float64
	for _, f := range n.Feeders {
		for _, e := range f.Elements {
			overlap = max(overlap, e.Faults()*e.RepairH*f.Zones[e.Zone].Learned.DurationFactor/8760)
		}
	}
	var worstH float64
	for _, f := range want.Feeders {
		for _, p := range f.LoadPoints {
			worstH = max(worstH, p.UnavailabilityH)
		}
	}
	overlap += worstH / 8760
	check := func(what string, got montecarlo.Summary, want float64) {
		t.Helper()
		if chance := sigmas * *got.StdErr; got.Mean > want+chance || got.Mean < want*(1-overlap)-chance {
			t.Errorf("%s = %g ± %g, and RNEA gives %g", what, got.Mean, *got.StdErr, want)
		}
	}
	indices := func(what string, got montecarlo.Indices, want rnea.Indices) {
		t.Helper()
		check(what+" SAIFI", got.SAIFI.Summary, *want.SAIFI)
		check(what+" SAIDI", got.SAIDIHours.Summary, *want.SAIDIH)
		check(what+" MAIFI_E", got.MAIFIE.Summary, *want.MAIFIE)
		if (got.ENSKWh == nil) != (want.ENSKWh == nil) {
			t.Errorf("%s ENS = %v, and RNEA gives %v", what, got.ENSKWh, want.ENSKWh)
		} else if want.ENSKWh != nil {
			check(what+" ENS", got.ENSKWh.Summary, *want.ENSKWh)
		}
	}
	indices("system", got.System, want.System)
	for k, f := range want.Feeders {
		indices(f.ID, got.Feeders[k].Indices, f.Indices)
		for i, p := range f.LoadPoints {
			simulated := got.Feeders[k].LoadPoints[i]
			if simulated.ID != p.ID {
				t.Fatalf("load point %d is %s, want %s", i, simulated.ID, p.ID)
			}
			check(p.ID+" rate", simulated.Interruptions, p.Rate)
			check(p.ID+" unavailability", simulated.Hours.Summary, p.UnavailabilityH)
		}
	}
}

func TestMeansAgreeWithRNEAOnRandomNetworks(t *testing.T) {
	for seed := range uint64(60) {
		rows := netgen.Random(seed, 25)
		if seed%4 < 2 {
			rows = netgen.WithPhases(seed, rows)
		}
		n := netgen.Must(rows)
		options := montecarlo.Options{Years: 30_000, Seed: seed}
		if seed%3 == 0 {
			options.Repair, options.RepairSpread = montecarlo.Lognormal, 0.7
		}
		if seed%2 == 0 {
			n = learnAtRandom(n, seed)
		}
		if agreesWithRNEA(t, n, simulate(t, n, options)); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func learnAtRandom(n *network.Network, seed uint64) *network.Network {
	rng := rand.New(rand.NewPCG(seed, 0))
	adjustments := map[string][]network.Adjustment{}
	for _, f := range n.Feeders {
		for range f.Zones {
			adjustments[f.ID] = append(adjustments[f.ID], network.Adjustment{RateFactor: 0.5 + 2*rng.Float64(), DurationFactor: 0.2 + 2*rng.Float64()})
		}
	}
	return n.Learn(adjustments)
}

func TestFusedLine(t *testing.T) {
	r := simulate(t, fusedLines(1, 1, 2), montecarlo.Options{Years: 200_000, Seed: 1})
	nearMean(t, "SAIDI", r.System.SAIDIHours.Summary, 2)
	// A compound Poisson sum of exponential repairs has the variance 2λr².
	testenv.Near(t, "standard error", *r.System.SAIDIHours.StdErr, math.Sqrt(8.0/200_000), 1e-4)
}

func TestOneLoadsCountsArePoisson(t *testing.T) {
	const years, rate = 200_000, 3.0
	r := simulate(t, fusedLines(2, rate/2, 0.01), montecarlo.Options{Years: years, Seed: 2})
	p, poisson := r.Feeders[0].LoadPoints[0], distuv.Poisson{Lambda: rate}

	const cells = 12 // The last takes the tail.
	var chiSquare, tail float64
	for k, share := range p.InterruptionsHistogram {
		if k >= cells-1 {
			tail += share
		} else {
			chiSquare += years * math.Pow(share-poisson.Prob(float64(k)), 2) / poisson.Prob(float64(k))
		}
	}
	chiSquare += years * math.Pow(tail-poisson.Survival(cells-2), 2) / poisson.Survival(cells-2)
	if chance := (distuv.ChiSquared{K: cells - 1}).Survival(chiSquare); chance < 0.001 {
		t.Errorf("the histogram %v has a chance of %g under a Poisson law", p.InterruptionsHistogram, chance)
	}

	for what, s := range map[string]montecarlo.Summary{"load": p.Interruptions, "feeder": r.Feeders[0].SAIFI.Summary, "system": r.System.SAIFI.Summary} {
		// P(0) is 0.0498, too near 5% for that percentile to be certain.
		if s.P5 != 0 && s.P5 != 1 || s.P50 != 3 || s.P95 != 6 {
			t.Errorf("%s: percentiles %g, %g, %g; want 0 or 1, 3, 6", what, s.P5, s.P50, s.P95)
		}
	}
	over := r.Feeders[0].SAIFI.OverLimit
	testenv.Near(t, "chance of a SAIFI over 2.4", over.Probability, poisson.Survival(2), sigmas**over.StdErr)
}

func TestAYearAtTheLimitIsNotOverIt(t *testing.T) {
	feeders := feedersOf(fusedLines(1, 2, 0.01))
	feeders[0].Limits.SAIFI = 2
	r, err := montecarlo.Run(t.Context(), feeders, rates.Limits{SAIFI: 1, SAIDIHours: 1}, montecarlo.Options{Years: 50_000})
	if err != nil {
		t.Fatal(err)
	}
	poisson := distuv.Poisson{Lambda: 2}
	testenv.Near(t, "the feeder's chance", r.Feeders[0].SAIFI.OverLimit.Probability, poisson.Survival(2), 0.01)
	testenv.Near(t, "the system's chance", r.System.SAIFI.OverLimit.Probability, poisson.Survival(1), 0.01)
}

// Two lines in series that are each down a third of the time leave the load on for 4/9 of it,
// and only a fault in that time interrupts it. RNEA, blind to overlaps, would say that it is never on.
func TestOverlappingOutages(t *testing.T) {
	for _, options := range []montecarlo.Options{{}, {Repair: montecarlo.Lognormal, RepairSpread: 1.5}} {
		options.Years = 100_000
		r := simulate(t, fusedLines(2, 2, 8760.0/4), options)
		// The yearly figures are not quite independent here, so the standard errors are no guide.
		testenv.Near(t, "SAIFI", r.System.SAIFI.Mean, 4*4.0/9, 0.02)
		testenv.Near(t, "SAIDI", r.System.SAIDIHours.Mean, 8760*5.0/9, 40)
		if !slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "overlap") }) {
			t.Errorf("notes = %q, want one on overlaps", r.Notes)
		}
	}
}

func TestLognormalRepairsHaveTheirSpread(t *testing.T) {
	const years = 200_000
	for _, spread := range []float64{0, 0.5, 1.5} {
		r := simulate(t, fusedLines(1, 1, 2), montecarlo.Options{Years: years, Seed: 3, Repair: montecarlo.Lognormal, RepairSpread: spread})
		saidi := r.System.SAIDIHours
		nearMean(t, "SAIDI", saidi.Summary, 2)
		want := math.Sqrt(4 * (1 + spread*spread) / years)
		testenv.Near(t, "standard error", *saidi.StdErr, want, 0.05*want)
		if spread == 0 && (saidi.P50 != 2 || saidi.P95 != 6) {
			t.Errorf("with fixed repairs, p50 = %g and p95 = %g, want 2 and 6", saidi.P50, saidi.P95)
		}
	}
}

func TestStandardErrorsCoverTheTruth(t *testing.T) {
	n, covered := fusedLines(1, 1, 2), 0
	for seed := range uint64(400) {
		saidi := simulate(t, n, montecarlo.Options{Years: 2000, Seed: seed}).System.SAIDIHours
		if math.Abs(saidi.Mean-2) < 1.96**saidi.StdErr {
			covered++
		}
	}
	testenv.Near(t, "coverage of the 95% interval", float64(covered)/400, 0.95, 0.035)
}

func TestOneSeedGivesOneResult(t *testing.T) {
	rows := netgen.Fleet(3, 60)
	n := netgen.Must(rows)
	for _, options := range []montecarlo.Options{{Years: 30_001, Seed: 4}, {Years: montecarlo.MaxYears, Precision: 0.005, Seed: 4}} {
		options.Threads = 1
		want := simulate(t, n, options)
		for _, options.Threads = range []int{0, 2, 7} {
			if diff := cmp.Diff(want, simulate(t, n, options)); diff != "" {
				t.Fatalf("%d threads differ from one:\n%s", options.Threads, diff)
			}
		}
		reversed := slices.Clone(rows)
		slices.Reverse(reversed)
		got := simulate(t, netgen.Must(reversed), options)
		slices.Reverse(got.Feeders)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("the order of the rows matters:\n%s", diff)
		}
		options.Seed++
		if simulate(t, n, options).System.SAIDIHours.Mean == want.System.SAIDIHours.Mean {
			t.Error("another seed gave the same result")
		}
	}
}

func TestPrecision(t *testing.T) {
	n := fusedLines(1, 0.1, 2)
	r := simulate(t, n, montecarlo.Options{Years: montecarlo.MaxYears, Precision: 0.01})
	// SAIDI's relative standard error is √(2/λn), which takes 200,000 years to reach 1%.
	if got := *r.System.SAIDIHours.StdErr / r.System.SAIDIHours.Mean; got > 0.01 || got != *r.Precision || r.Years > 260_000 || len(r.Notes) > 0 {
		t.Errorf("%d years gave a precision of %g, reported as %g, with the notes %q", r.Years, got, *r.Precision, r.Notes)
	}
	if diff := cmp.Diff(r, simulate(t, n, montecarlo.Options{Years: r.Years})); diff != "" {
		t.Errorf("a run of the same years differs:\n%s", diff)
	}

	r = simulate(t, n, montecarlo.Options{Years: 500, Precision: 0.01})
	if r.Years != 500 || len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "not reached") {
		t.Errorf("a bounded run took %d years, with the notes %q", r.Years, r.Notes)
	}

	// Seeing no fault at first is not precision.
	if r = simulate(t, fusedLines(1, 1e-6, 2), montecarlo.Options{Years: montecarlo.MaxYears, Precision: 0.5}); r.Faults < 4 {
		t.Errorf("a rare fault was seen %d times in %d years", r.Faults, r.Years)
	}
}

func TestWhatDoesNotExistIsNull(t *testing.T) {
	n := netgen.Must([]network.Row{
		{Feeder: "Bare", ID: "SRC", Type: "source", To: "a"},
		{Feeder: "Perfect", ID: "SRC", Type: "source", To: "b"},
		{Feeder: "Perfect", ID: "LP", Type: "load", From: "b", Customers: new(1)},
	})
	r := simulate(t, n, montecarlo.Options{Years: 1})
	bare, perfect := r.Feeders[0], r.Feeders[1]
	if bare.SAIFI != nil || bare.LoadPoints == nil || perfect.ENSKWh != nil || perfect.SAIFI.StdErr != nil || r.Precision != nil {
		t.Errorf("result = %+v", r)
	}
	if got := perfect.LoadPoints[0].InterruptionsHistogram; perfect.SAIFI.Mean != 0 || !slices.Equal(got, []float64{1}) {
		t.Errorf("a feeder that cannot fail has SAIFI %g and the histogram %v", perfect.SAIFI.Mean, got)
	}
	if _, err := json.Marshal(r); err != nil {
		t.Error(err)
	}
	if r = simulate(t, n, montecarlo.Options{Years: montecarlo.MaxYears, Precision: 0.01}); r.Years > 20_000 {
		t.Errorf("it took %d years to find that nothing happens", r.Years)
	}
}

func TestMemoryDoesNotGrowWithTheYears(t *testing.T) {
	n := fusedLines(2, 1, 2)
	allocated := func(years int64) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		simulate(t, n, montecarlo.Options{Years: years, Threads: 1})
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	if short, long := allocated(100_000), allocated(2_000_000); long > 1.5*short {
		t.Errorf("20 times the years allocate %.0f bytes instead of %.0f", long, short)
	}
}

func TestLargeNetwork(t *testing.T) {
	n := netgen.Must(netgen.Fleet(100, 200))
	r := simulate(t, n, montecarlo.Options{Years: 300})
	want, err := rnea.Assess(n)
	if err != nil {
		t.Fatal(err)
	}
	testenv.Near(t, "SAIFI", r.System.SAIFI.Mean, *want.System.SAIFI, sigmas**r.System.SAIFI.StdErr)
	if len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "percentiles") {
		t.Errorf("notes = %q, want one on the coarser percentiles", r.Notes)
	}
}

func TestProgressAndCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last int64
	options := montecarlo.Options{Years: montecarlo.MaxYears, Progress: func(done, planned int64) {
		if done <= last || planned != montecarlo.MaxYears {
			t.Errorf("progress went from %d to %d of %d", last, done, planned)
		}
		if last = done; done > 50_000 {
			cancel()
		}
	}}
	if _, err := montecarlo.Run(ctx, feedersOf(fusedLines(1, 1, 2)), rates.DefaultLimits(), options); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
}

func TestRefusals(t *testing.T) {
	looped, err := network.Build(append(slices.Collect(fusedLines(1, 1, 2).Rows()),
		network.Row{Feeder: "F", ID: "BACK", Type: "switch", From: "bus", To: "nn"}), network.Options{AllowLoops: true})
	if err != nil {
		t.Fatal(err)
	}
	good := fusedLines(1, 1, 2)
	for _, tt := range []struct {
		network *network.Network
		options montecarlo.Options
		want    string
	}{
		{good, montecarlo.Options{}, "years is 0"},
		{good, montecarlo.Options{Years: 1, Precision: math.NaN()}, "precision is NaN"},
		{good, montecarlo.Options{Years: 1, Repair: "weibull"}, `repair is "weibull"`},
		{good, montecarlo.Options{Years: 1, RepairSpread: -1}, "spread is -1"},
		{good, montecarlo.Options{Years: 1, Threads: -1}, "threads is -1"},
		{looped, montecarlo.Options{Years: 1}, `feeder "F": it has a closed loop`},
		{fusedLines(1, 1e9, 2), montecarlo.Options{Years: 1}, "too many to simulate"},
		{fusedLines(1, 1, 1e9), montecarlo.Options{Years: 1}, `element "Ln": a mean outage of 1e+09 h is too long`},
	} {
		if _, err := montecarlo.Run(t.Context(), feedersOf(tt.network), rates.DefaultLimits(), tt.options); err == nil || !strings.Contains(err.Error(), tt.want) {
			t.Errorf("error = %v, want %q", err, tt.want)
		}
	}
}
