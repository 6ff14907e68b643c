package priority

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

var testCosts = Costs{PerKW: Prices{"": 2}, PerKWh: Prices{"home": 3, "industry": 11}, Revenue: Prices{"": 0.1}}

// totals assesses rows from scratch: SAIFI, SAIDI, MAIFI_E, ENS, the sums over load points, and the interruption cost.
func totals(rows []network.Row) (sums [7]float64) {
	n := netgen.Must(rows)
	r, _ := rnea.Assess(n)
	sums = [7]float64{*r.System.SAIFI, *r.System.SAIDIH, *r.System.MAIFIE, *r.System.ENSKWh}
	for i, f := range r.Feeders {
		for _, p := range f.LoadPoints {
			sums[4] += p.Rate
			sums[5] += p.UnavailabilityH
			sums[6] += *p.LoadKW * (2*p.Rate + testCosts.PerKWh[n.Feeders[i].Elements[p.Element].Tariff]*p.UnavailabilityH)
		}
	}
	return sums
}

func near(t *rapid.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-8*(1+math.Abs(want))) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func TestRankingEqualsChangingEachRateInTurn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows := netgen.Random(rapid.Uint64().Draw(t, "seed"), 20)
		n, before := netgen.Must(rows), totals(rows)
		ranked, err := Rank(n.Feeders, Options{Weights: Weights{1, 2, 3}, Costs: testCosts})
		if err != nil || !slices.IsSortedFunc(ranked, func(a, b Element) int { return cmp.Compare(*b.WASRI, *a.WASRI) }) {
			t.Fatalf("not ranked: %v", err)
		}
		for _, e := range ranked {
			changed := slices.Clone(rows)
			r := &changed[slices.IndexFunc(rows, func(r network.Row) bool { return r.Feeder == e.Feeder && r.ID == e.ID })]
			r.FailureRate, r.TemporaryRate = new(0.0), nil
			without := totals(changed)
			for k, got := range []float64{*e.SAIFI, *e.SAIDIH, *e.MAIFIE, *e.ENSKWh, e.LoadPointRate, e.LoadPointUnavailabilityH, *e.MaintenancePotential} {
				near(t, fmt.Sprintf("figure %d of %s", k, e.ID), got, before[k]-without[k])
			}
			near(t, "WASRI", *e.WASRI, *e.SAIFI+2**e.SAIDIH+3**e.MAIFIE)

			if r.FailureRate = new(1.0); r.LengthKM != nil {
				*r.FailureRate /= *r.LengthKM
			}
			once := totals(changed)
			f := n.Feeder(e.Feeder)
			i, _ := f.Find(e.ID)
			near(t, "cost importance", *e.CostImportance, once[6]-without[6])
			near(t, "Birnbaum importance", *e.Birnbaum, (once[1]-without[1])/f.Elements[i].RepairH)
		}
		assessed, _ := rnea.Assess(n)
		losses, _ := Losses(n.Feeders, assessed.Feeders, testCosts)
		var cost, revenue float64
		for _, loss := range losses {
			cost, revenue = cost+*loss.InterruptionCost, revenue+*loss.LostRevenue
		}
		near(t, "interruption cost", cost, before[6])
		near(t, "lost revenue", revenue, before[3]*0.1)
	})
}

func TestARankingForOneLoadPointAddsUpToIt(t *testing.T) {
	n := netgen.Must(netgen.Bushy("F", 200))
	f := n.Feeders[0]
	assessed, _ := rnea.AssessFeeder(f)
	p := assessed.LoadPoints[40]
	ranked, _ := Rank(n.Feeders, Options{Weights: Weights{SAIFI: 1}, LoadPoint: &f.Elements[p.Element]})
	var rate, hours float64
	for _, e := range ranked {
		rate, hours = rate+*e.SAIFI, hours+*e.SAIDIH
	}
	testenv.Near(t, "rate", rate, p.Rate, 1e-12)
	testenv.Near(t, "hours", hours, p.UnavailabilityH, 1e-12)
}

func TestNoTariffIsSilentlyFree(t *testing.T) {
	feeders := netgen.Must(netgen.Random(1, 60)).Feeders
	for want, prices := range map[string]Prices{
		`no cost per kWh for the tariff "industry"`: {"home": 1},
		`the tariff "hmoe", which no load has`:      {"hmoe": 1, "": 2},
		`the cost per kWh is -1`:                    {"": -1},
	} {
		if _, err := Rank(feeders, Options{Weights: Weights{SAIFI: 1}, Costs: Costs{PerKWh: prices}}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWrongTasksAreAllListedByRow(t *testing.T) {
	tasks := []Task{
		{ID: "a", Feeder: "F1", Element: "L999"}, {ID: "b", Feeder: "F9", Element: "L1"}, {ID: "c", Element: "L1"},
		{ID: "d", Feeder: "F1", Element: "LP1"}, {ID: "e", Feeder: "F1", Element: "L1", Cost: -5, RateReduction: 1.5},
		{ID: "a", Feeder: "F1", Element: "L1", RateReduction: math.NaN()}, {Feeder: "F2", Element: "L1", Unreadable: []string{"bad cell"}},
	}
	for i := range tasks {
		tasks[i].File, tasks[i].Line = "t.csv", i+2
	}
	_, err := RateTasks(netgen.Must(netgen.Fleet(2, 20)).Feeders, tasks, Weights{SAIFI: 1})
	want := `t.csv: row 2: task "a": unknown element "L999": feeder "F1" has none of that id
t.csv: row 3: task "b": unknown feeder "F9"
t.csv: row 4: task "c": feeders "F1" and "F2" both have an element "L1"; name the feeder
t.csv: row 5: task "d": "LP1" is a load, which has no failure rate to reduce
t.csv: row 6: task "e": cost is negative: -5
t.csv: row 6: task "e": rate_reduction is 1.5, but must be a fraction from 0 to 1
t.csv: row 7: task "a": rate_reduction is NaN, but must be a fraction from 0 to 1
t.csv: row 7: task "a": duplicate id: row 2 already has it
t.csv: row 8: task "": bad cell
t.csv: row 8: task "": id is blank`
	if fmt.Sprint(err) != want {
		t.Errorf("got %v", err)
	}
}

func TestFreeTasksRankFirstAndUselessOnesLast(t *testing.T) {
	rated, err := RateTasks(netgen.Must(netgen.Chain("F", 20)).Feeders, []Task{
		{ID: "useless", Element: "L1"}, {ID: "dear", Element: "L1", Cost: 10, RateReduction: 1},
		{ID: "cheap", Element: "L1", Cost: 1, RateReduction: 0.5}, {ID: "free", Element: "L2", RateReduction: 0.01},
	}, Weights{SAIFI: 1})
	if err != nil {
		t.Fatal(err)
	}
	if got := []string{rated[0].ID, rated[1].ID, rated[2].ID}; !slices.Equal(got, []string{"free", "cheap", "dear"}) || rated[0].Effectiveness != nil {
		t.Errorf("got %v", got)
	}
	testenv.Near(t, "effectiveness", *rated[1].Effectiveness, 0.02*0.5, 1e-15) // 0.1 km of overhead line that all customers hang on.
}

func TestBreachProbabilityEqualsSimulatedMonths(t *testing.T) {
	g := Guarantee{Interruptions: 2, Hours: 4, Margin: 0.1, Rebate: 0.1}
	const months, rate, meanH = 200_000, 1.5, 2.0
	rng, breaches := rand.New(rand.NewPCG(1, 1)), 0.0
	for range months {
		n, hours := 0.0, 0.0
		for at := rng.ExpFloat64(); at < rate; at += rng.ExpFloat64() {
			n, hours = n+1, hours+meanH*rng.ExpFloat64()
		}
		if n > 2.2 || hours > 4.4 {
			breaches++
		}
	}
	risks := g.AtRisk(&rnea.Feeder{LoadPoints: []rnea.LoadPoint{
		{ID: "weak", Rate: 12 * rate, UnavailabilityH: 12 * rate * meanH}, {ID: "sound", Rate: 1, UnavailabilityH: 2},
		{ID: "rare but long", Rate: 0.3, UnavailabilityH: 60}, {ID: "never out"},
	}})
	if len(risks) != 2 || risks[0].AverageOver || !risks[1].AverageOver || risks[1].ID != "rare but long" {
		t.Fatalf("got %+v", risks)
	}
	testenv.Near(t, "probability", risks[0].Probability, breaches/months, 0.004)
	testenv.Near(t, "rebate", risks[0].RebateShare, 0.1*breaches/months, 0.0004)
}

func TestBeingAtTheMarginIsNoBreach(t *testing.T) {
	g := Guarantee{Interruptions: 10, Hours: 1e6, Margin: 0.1}
	// A Poisson count with mean 10 is above 11 with this probability.
	testenv.Near(t, "probability", g.breachProbability(10, 1), 0.303224, 1e-6)
}
