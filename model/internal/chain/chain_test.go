package chain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
)

type generator [4][4]float64

// spared is the chance of not passing ceiling within so many days, straight from the definition.
func (q generator) spared(from, ceiling dga.Condition, days float64) float64 {
	a := mat.NewDense(4, 4, nil)
	for i := range int(ceiling) {
		var out float64
		for j, rate := range q[i] {
			if j != i {
				a.Set(i, j, rate*days)
				out += rate * days
			}
		}
		a.Set(i, i, -out)
	}
	var p mat.Dense
	p.Exp(a)
	return mat.Sum(p.Slice(int(from-1), int(from), 0, int(ceiling)))
}

func TestProspectsEqualTheMatrixExponential(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Chain{origin: dga.K1}
		for i := range c.moves {
			c.days[i] = rapid.SampledFrom([]float64{0.5, 30, 400, 5000}).Draw(t, "days")
			for j := range c.moves {
				if i != j {
					c.moves[i][j] = rapid.SampledFrom([]int{0, 0, 1, 5}).Draw(t, "moves")
				}
			}
		}
		q := generator(c.Generator())
		for i := range 3 {
			if max(0, q[i][min(i+1, 3)], q[i][min(i+2, 3)], q[i][3]) == 0 {
				q[i][i+1] = 0.5 / (c.days[i] + 365)
			}
		}
		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) < 1e-6) {
				t.Fatalf("%s = %.9g, want %.9g", what, got, want)
			}
		}
		steady := c.SteadyState()
		from, threshold := dga.Condition(rapid.IntRange(1, 3).Draw(t, "from")), rapid.Float64Range(0.01, 0.99).Draw(t, "threshold")
		p := c.Prospect(from, threshold)
		for k, days := range HorizonDays {
			near("reliability", p.Reliability[k], q.spared(from, from, days))
			near("chance of K4", p.ReachesK4[k], 1-q.spared(from, dga.K3, days))
		}
		// Over millions of years, rounding alone parts any two matrix exponentials by more than the tolerance.
		if farDays := 1e7; p.DaysToThreshold < farDays {
			near("reliability at the threshold", q.spared(from, from, p.DaysToThreshold), threshold)
		} else if q.spared(from, from, farDays) < threshold-1e-6 {
			t.Fatalf("%g days to the threshold is too many", p.DaysToThreshold)
		}
		for j := range 4 {
			var flow float64
			for i, row := range c.Generator() {
				flow += steady[i] * row[j]
			}
			near("net flow in the steady state", flow, 0)
		}
	})
}

func TestPooledProspectsEqualTheMatrixExponential(t *testing.T) {
	bounds := dga.Bounds{100, 700, 1800}
	rapid.Check(t, func(t *rapid.T) {
		var c Chain
		for range rapid.IntRange(0, 5).Draw(t, "falls") {
			in := rapid.IntRange(2, 4).Draw(t, "in")
			c.AddStay(dga.Condition(in), dga.Condition(rapid.IntRange(1, in-1).Draw(t, "next")), rapid.Float64Range(1, 900).Draw(t, "days"))
		}
		ppm := rapid.Float64Range(0, 1800).Draw(t, "ppm")
		from, pooled := bounds.Condition(ppm), c.Pooled(dga.H2, bounds, &ppm)
		p, perYear := pooled.Prospect(from, 0.5), math.Exp(-3.76+3.32*ppm/bounds[from-1])
		for k, days := range HorizonDays {
			if math.Abs(p.Reliability[k]-math.Exp(-perYear*days/365)) > 1e-9 ||
				math.Abs(1-p.ReachesK4[k]-generator(pooled.generator).spared(from, dga.K3, days)) > 1e-6 {
				t.Fatalf("after %g days: %+v", days, p)
			}
		}
	})
}

func TestPooledAcetyleneInK1HasOneRate(t *testing.T) {
	for _, ppm := range []float64{0, 1} {
		p := new(new(Chain).Pooled(dga.C2H2, dga.Bounds{1, 9, 35}, &ppm)).Prospect(dga.K1, 0.5)
		testenv.Near(t, "R(365)", p.Reliability[3], math.Exp(-0.025), 1e-12)
		// The 5% and 95% points of a Gamma(2, 2) are 0.1777 and 2.3719.
		testenv.Near(t, "its lower end", p.ReliabilityInterval[3][0], math.Exp(-0.025*2.3719), 1e-5)
		testenv.Near(t, "its upper end", p.ReliabilityInterval[3][1], math.Exp(-0.025*0.1777), 1e-5)
	}
}

var knownChain = generator{
	{0, 1.0 / 400, 1.0 / 2000, 0},
	{1.0 / 500, 0, 1.0 / 600, 1.0 / 3000},
	{0, 1.0 / 400, 0, 1.0 / 700},
	{0, 0, 1.0 / 300, 0},
}

// simulate fits a chain to samples of knownChain, taken every so many days.
func simulate(random *rand.Rand, samples int, everyDays float64) Chain {
	var c Chain
	seen, since := dga.K1, 0.0
	state, next, leaves := 0, 0, 0.0
	for i := range samples {
		for now := float64(i) * everyDays; leaves <= now; {
			state = next
			stay := math.Inf(1)
			for j, rate := range knownChain[state] {
				if days := random.ExpFloat64() / rate; days < stay {
					stay, next = days, j
				}
			}
			leaves += stay
		}
		if now, in := float64(i)*everyDays, dga.Condition(state+1); in != seen {
			c.AddStay(seen, in, now-since)
			seen, since = in, now
		}
	}
	c.AddStay(seen, 0, float64(samples-1)*everyDays-since)
	return c
}

func TestTheEstimatorRecoversAKnownChain(t *testing.T) {
	c := simulate(rand.New(rand.NewPCG(3, 4)), 200_000, 7)
	for i, row := range knownChain {
		for j, want := range row {
			if i != j {
				// Three standard errors, and a little for the stays that fall between two samples.
				testenv.Near(t, "rate", c.rate(i, j), want, 3*math.Sqrt(want/c.days[i])+4e-5)
			}
		}
	}
}

func TestIntervalsCoverTheTruthNineTimesInTen(t *testing.T) {
	for _, test := range []struct {
		name        string
		samples     int
		everyDays   float64
		least, most float64
	}{
		{"monthly for 30 years", 360, 30, 0.86, 0.94},
		{"quarterly for 10 years", 40, 91, 0.85, 0.97},
		{"13 samples in 8 years", 13, 240, 0.80, 0.99},
	} {
		const units = 1000
		random := rand.New(rand.NewPCG(5, 6))
		var reliability, days [3]float64
		for range units {
			c := simulate(random, test.samples, test.everyDays)
			for from := dga.K1; from <= dga.K3; from++ {
				f := c.forecast(from, []float64{180}, 0.5)
				if truth := knownChain.spared(from, from, 180); f.low[0] <= truth && truth <= f.high[0] {
					reliability[from-1] += 1.0 / units
				}
				if knownChain.spared(from, from, f.low.daysToThreshold()) >= 0.5 && knownChain.spared(from, from, f.high.daysToThreshold()) <= 0.5 {
					days[from-1] += 1.0 / units
				}
			}
		}
		t.Logf("%s: from K1 to K3, R(180) is covered in %.3f, the days to the threshold in %.3f", test.name, reliability, days)
		for _, share := range append(reliability[:], days[:]...) {
			if share < test.least || share > test.most {
				t.Errorf("%s: coverage %.3f, want %g to %g", test.name, share, test.least, test.most)
			}
		}
	}
}

func TestIntervalsAreTheRanksOfAllTheirDraws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var c Chain
		for i := range 3 {
			c.days[i] = rapid.Float64Range(1, 3000).Draw(t, "days")
			for j := range 4 {
				if i != j {
					c.moves[i][j] = rapid.IntRange(0, 40).Draw(t, "moves")
				}
			}
		}
		from := rapid.SampledFrom([]dga.Condition{dga.K2, dga.K3}).Draw(t, "from")
		h := c.hazard(from, from)
		if len(h.exits) == 1 {
			t.Skip("one exit takes no draws")
		}
		var unit []*unitDraws
		for _, e := range h.exits {
			unit = append(unit, drawGamma(e.from, e.to, e.shape))
		}
		q, days := h.query(nil, 0.5), make([]float64, draws)
		for n := range days {
			q.evaluate(days[n:], func(i int) float64 { return unit[i][n] / h.exits[i].days })
		}
		slices.Sort(days)
		if low, high := h.interval(nil, 0.5); low[0] != days[tailDraws-1] || high[0] != days[draws-tailDraws] {
			t.Fatalf("%v to %v, want %v to %v", low, high, days[tailDraws-1], days[draws-tailDraws])
		}
	})
}
