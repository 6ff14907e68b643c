package markov

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"gridrel/model/dga"
)

const (
	// A condition that never got worse is taken to have done so half a time, in its days and one more year.
	// Half a move is also what Jeffreys's prior adds to a count.
	halfMove, assumedDays = 0.5, 365.0
	// With 199 draws, the 10th and the 190th enclose 90%.
	draws, tailDraws = 199, 10
	tail             = 0.05
)

// exit is a way out of a condition: its estimated rate a day, and the gamma law of the true rate.
type exit struct {
	from, to          int
	rate, shape, days float64
}

// absorbed is the destination of an exit to any condition above the ceiling.
const absorbed = -1

// hazard is a chain in which the conditions above a ceiling absorb.
type hazard struct {
	start int
	exits []exit
	// assumed is set if an exit that can be reached was never observed.
	assumed bool
}

// hazard returns the chain from one condition until it passes ceiling, which is K3 at most.
func (c *chain) hazard(from, ceiling dga.Condition) hazard {
	h := hazard{start: int(from - 1)}
	top := int(ceiling - 1)
	reached := append(make([]int, 0, 3), h.start)
	for n := 0; n < len(reached); n++ {
		exits, assumed := c.exits(reached[n], top)
		h.exits, h.assumed = append(h.exits, exits...), h.assumed || assumed
		for _, e := range exits {
			if e.to != absorbed && !slices.Contains(reached, e.to) {
				reached = append(reached, e.to)
			}
		}
	}
	return h
}

// exits lists the ways out of condition index i, with all those above top as one.
func (c *chain) exits(i, top int) (exits []exit, assumed bool) {
	add := func(to, first, last int) {
		var rate, variance float64
		for j := first; j <= last; j++ {
			if r := c.rate(i, j); r > 0 {
				rate, variance = rate+r, variance+r*r/float64(c.moves[i][j])
			}
		}
		if rate > 0 {
			// For the exposure estimator these are exactly the moves and the days.
			moves := rate * rate / variance
			exits = append(exits, exit{i, to, rate, moves + halfMove, moves / rate})
		}
	}
	for j := 0; j <= top; j++ {
		add(j, j, j)
	}
	add(absorbed, top+1, 3)
	if slices.ContainsFunc(c.moves[i][i+1:], func(n int) bool { return n > 0 }) {
		return exits, false
	}
	next, days := i+1, c.days[i]+assumedDays
	if next > top {
		next = absorbed
	}
	return append(exits, exit{i, next, halfMove / days, halfMove, days}), true
}

// outlook is the reliability after each of some spans, and then the days until it falls to the threshold.
type outlook []float64

func (o outlook) daysToThreshold() float64 { return o[len(o)-1] }

// evaluate fills o for the rates that rateOf gives the exits.
func (h *hazard) evaluate(o outlook, s *survival, spans []float64, threshold float64, rateOf func(*exit) float64) {
	if len(h.exits) == 1 {
		rate := rateOf(&h.exits[0])
		for k, days := range spans {
			o[k] = math.Exp(-rate * days)
		}
		o[len(spans)] = -math.Log(threshold) / rate
		return
	}
	var rates transient
	for i := range h.exits {
		e := &h.exits[i]
		rate := rateOf(e)
		rates[e.from] = rates[e.from].plus(-rate, certain[e.from])
		if e.to != absorbed {
			rates[e.from] = rates[e.from].plus(rate, certain[e.to])
		}
	}
	s.reset(&rates, h.start)
	for k, days := range spans {
		o[k] = s.at(days)
	}
	o[len(spans)] = s.daysUntil(threshold)
}

// estimate returns the outlook at the estimated rates.
func (h *hazard) estimate(spans []float64, threshold float64) outlook {
	o := make(outlook, len(spans)+1)
	h.evaluate(o, &survival{}, spans, threshold, func(e *exit) float64 { return e.rate })
	return o
}

// interval returns the ends of the 90% intervals of an outlook. They are exact for a single exit.
// Otherwise they come from draws with a fixed seed, so that equal histories give equal figures.
func (h *hazard) interval(spans []float64, threshold float64) (low, high outlook) {
	var s survival
	size := len(spans) + 1
	low, high = make(outlook, size), make(outlook, size)
	if len(h.exits) == 1 {
		ends := gammaInterval(h.exits[0].shape)
		h.evaluate(low, &s, spans, threshold, func(e *exit) float64 { return ends[1] / e.days })
		h.evaluate(high, &s, spans, threshold, func(e *exit) float64 { return ends[0] / e.days })
		return low, high
	}
	unit := unitDraws(h.exits)
	lowest, highest := make([]extremes, size), make([]extremes, size)
	for n := range draws {
		i := -1
		h.evaluate(low, &s, spans, threshold, func(e *exit) float64 { i++; return unit[i][n] / e.days })
		for k, x := range low {
			lowest[k].add(x, n)
			highest[k].add(-x, n)
		}
	}
	for k := range size {
		low[k], high[k] = lowest[k][tailDraws-1], -highest[k][tailDraws-1]
	}
	return low, high
}

// gammaInterval returns the 90% interval of a gamma law at a scale of 1.
func gammaInterval(shape float64) Interval {
	common := commonGammaIntervals()
	if moves := math.Round(shape - halfMove); math.Abs(shape-halfMove-moves) < 1e-9 && int(moves) < len(common) {
		return common[int(moves)]
	}
	return solveGammaInterval(shape)
}

// commonGammaIntervals holds those of 0, 1, 2 and so on moves, which are slow to solve for every gas of a fleet.
var commonGammaIntervals = sync.OnceValue(func() []Interval {
	intervals := make([]Interval, 32)
	for moves := range intervals {
		intervals[moves] = solveGammaInterval(float64(moves) + halfMove)
	}
	return intervals
})

func solveGammaInterval(shape float64) Interval {
	law := distuv.Gamma{Alpha: shape, Beta: 1}
	return Interval{law.Quantile(tail), law.Quantile(1 - tail)}
}

// unitDraws draws each exit's gamma law, at a scale of 1.
func unitDraws(exits []exit) [][draws]float64 {
	unit := make([][draws]float64, len(exits))
	for i, e := range exits {
		// Each exit has its own stream, so that news of one does not redraw the others.
		law := distuv.Gamma{Alpha: e.shape, Beta: 1, Src: rand.NewPCG(uint64(e.from), uint64(e.to-absorbed))}
		for n := range unit[i] {
			unit[i][n] = max(law.Rand(), 1e-9)
		}
	}
	return unit
}

// extremes keeps the smallest values that it is given, in order.
type extremes [tailDraws]float64

// add takes the value that comes after n others.
func (e *extremes) add(x float64, n int) {
	i := min(n, tailDraws-1)
	if n >= tailDraws && x >= e[i] {
		return
	}
	for ; i > 0 && e[i-1] > x; i-- {
		e[i] = e[i-1]
	}
	e[i] = x
}

// forecast is an outlook with its interval. From K4 all of it is 0.
type forecast struct {
	estimate, low, high outlook
	assumed             bool
}

func (c *chain) forecast(from dga.Condition, spans []float64, threshold float64) forecast {
	if from == dga.K4 {
		zero := make(outlook, len(spans)+1)
		return forecast{estimate: zero, low: zero, high: zero}
	}
	h := c.hazard(from, from)
	f := forecast{estimate: h.estimate(spans, threshold), assumed: h.assumed}
	f.low, f.high = h.interval(spans, threshold)
	for k, x := range f.estimate {
		f.low[k], f.high[k] = min(f.low[k], x), max(f.high[k], x)
	}
	return f
}

func (c *chain) prospect(from dga.Condition, transitions *ByHorizon[[4][4]float64], threshold float64) *Prospect {
	horizons := HorizonDays()
	f := c.forecast(from, horizons[:], threshold)
	p := &Prospect{
		ReachesK4:               ByHorizon[float64]{1, 1, 1, 1},
		DaysToThreshold:         f.estimate.daysToThreshold(),
		DaysToThresholdInterval: Interval{f.low.daysToThreshold(), f.high.daysToThreshold()},
		Assumed:                 f.assumed,
	}
	for k := range horizons {
		p.Reliability[k], p.ReliabilityInterval[k] = f.estimate[k], Interval{f.low[k], f.high[k]}
		p.Availability[k] = transitions[k][from-1][0]
	}
	if from < dga.K4 {
		h := c.hazard(from, dga.K3)
		for k, spared := range h.estimate(horizons[:], threshold)[:len(horizons)] {
			p.ReachesK4[k] = 1 - spared
		}
		p.ReachesK4Assumed = h.assumed
	}
	return p
}
