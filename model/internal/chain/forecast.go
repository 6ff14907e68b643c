package chain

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
	// What follows from fewer moves than this is kept in tables.
	commonMoves = 32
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
	// start indexes the first condition, and size counts the conditions up to the ceiling.
	start, size int
	exits       []exit
	// assumed is set if an exit that can be reached was never observed.
	assumed bool
}

// hazard returns the chain from one condition until it passes ceiling, which is K3 at most.
func (c *Chain) hazard(from, ceiling dga.Condition) hazard {
	h := hazard{start: int(from - 1), size: int(ceiling), exits: make([]exit, 0, ceiling*ceiling)}
	top := int(ceiling - 1)
	reached := append(make([]int, 0, 3), h.start)
	for n := 0; n < len(reached); n++ {
		before := len(h.exits)
		exits, assumed := c.appendExits(h.exits, reached[n], top)
		h.exits, h.assumed = exits, h.assumed || assumed
		for _, e := range exits[before:] {
			if e.to != absorbed && !slices.Contains(reached, e.to) {
				reached = append(reached, e.to)
			}
		}
	}
	return h
}

// appendExits appends the ways out of condition index i, with all those above top as one.
func (c *Chain) appendExits(exits []exit, i, top int) (_ []exit, assumed bool) {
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

// noThreshold asks for an outlook's reliabilities alone.
const noThreshold = 0

// query works out outlooks of one hazard, for one set of rates after another.
type query struct {
	exits     []exit
	spans     []float64
	threshold float64
	// rough is where the days to the threshold need not be exact.
	rough    [2]float64
	survival survival
}

func (h *hazard) query(spans []float64, threshold float64) query {
	return query{exits: h.exits, spans: spans, threshold: threshold, survival: survival{from: h.start, size: h.size}}
}

// evaluate fills o for the rates that rateOf gives the exits, by their index.
func (q *query) evaluate(o outlook, rateOf func(int) float64) {
	if len(q.exits) == 1 {
		rate := rateOf(0)
		for k, days := range q.spans {
			o[k] = math.Exp(-rate * days)
		}
		if q.threshold != noThreshold {
			o[len(q.spans)] = -math.Log(q.threshold) / rate
		}
		return
	}
	var rates transient
	for i := range q.exits {
		e, rate := &q.exits[i], rateOf(i)
		row := rates[e.from].plus(-rate, certain[e.from])
		if e.to != absorbed {
			row = row.plus(rate, certain[e.to])
		}
		rates[e.from] = row
	}
	q.survival.reset(&rates)
	for k, days := range q.spans {
		o[k] = q.survival.at(days)
	}
	if q.threshold != noThreshold {
		o[len(q.spans)] = q.survival.daysUntil(q.threshold, q.rough)
	}
}

// estimate returns the outlook at the estimated rates.
func (h *hazard) estimate(spans []float64, threshold float64) outlook {
	o, q := make(outlook, len(spans)+1), h.query(spans, threshold)
	q.evaluate(o, func(i int) float64 { return h.exits[i].rate })
	return o
}

// interval returns the ends of the 90% intervals of an outlook. Each rate has its posterior under Jeffreys's
// prior, Gamma(n + ½, d) for n transitions in d days. The ends are exact for a single exit.
// Otherwise they come from draws with a fixed seed, so that equal histories give equal figures.
func (h *hazard) interval(spans []float64, threshold float64) (low, high outlook) {
	q, last := h.query(spans, threshold), len(spans)
	low, high = make(outlook, last+1), make(outlook, last+1)
	if len(h.exits) == 1 {
		ends := gammaInterval(h.exits[0].shape)
		q.evaluate(low, func(int) float64 { return ends[1] / h.exits[0].days })
		q.evaluate(high, func(int) float64 { return ends[0] / h.exits[0].days })
		return low, high
	}
	unit := make([]*unitDraws, len(h.exits))
	for i := range unit {
		unit[i] = h.exits[i].unitDraws()
	}
	lowest, highest := make([]extremes, last+1), make([]extremes, last+1)
	for n := range draws {
		if n >= tailDraws { // A draw between the tails so far will be in neither at the end.
			q.rough = [2]float64{lowest[last][tailDraws-1], -highest[last][tailDraws-1]}
		}
		q.evaluate(low, func(i int) float64 { return unit[i][n] / h.exits[i].days })
		for k, x := range low {
			lowest[k].add(x, n)
			highest[k].add(-x, n)
		}
	}
	for k := range low {
		low[k], high[k] = lowest[k][tailDraws-1], -highest[k][tailDraws-1]
	}
	return low, high
}

// gammaInterval returns the 90% interval of a gamma law at a scale of 1.
func gammaInterval(shape float64) [2]float64 {
	common := commonGammaIntervals()
	if moves := math.Round(shape - halfMove); math.Abs(shape-halfMove-moves) < 1e-9 && int(moves) < len(common) {
		return common[int(moves)]
	}
	return solveGammaInterval(shape)
}

// commonGammaIntervals holds those of 0, 1, 2 and so on moves, which are slow to solve for every gas of a fleet.
var commonGammaIntervals = sync.OnceValue(func() [][2]float64 {
	intervals := make([][2]float64, commonMoves)
	for moves := range intervals {
		intervals[moves] = solveGammaInterval(float64(moves) + halfMove)
	}
	return intervals
})

func solveGammaInterval(shape float64) [2]float64 {
	law := distuv.Gamma{Alpha: shape, Beta: 1}
	return [2]float64{law.Quantile(tail), law.Quantile(1 - tail)}
}

// unitDraws are draws of an exit's gamma law, at a scale of 1. They are read-only.
type unitDraws [draws]float64

func (e *exit) unitDraws() *unitDraws {
	if moves := int(e.shape); moves < commonMoves && e.shape == float64(moves)+halfMove {
		return commonDraws[e.from][e.to-absorbed][moves]()
	}
	return drawGamma(e.from, e.to, e.shape)
}

// commonDraws holds the draws of each exit for 0, 1, 2 and so on moves, which are made on first use.
var commonDraws = func() (table [3][4][commonMoves]func() *unitDraws) {
	for from := range table {
		for to := range table[from] {
			for moves := range commonMoves {
				table[from][to][moves] = sync.OnceValue(func() *unitDraws { return drawGamma(from, to+absorbed, float64(moves)+halfMove) })
			}
		}
	}
	return table
}()

func drawGamma(from, to int, shape float64) *unitDraws {
	// Each exit has its own stream, so that news of one does not redraw the others.
	law := distuv.Gamma{Alpha: shape, Beta: 1, Src: rand.NewPCG(uint64(from), uint64(to-absorbed))}
	unit := new(unitDraws)
	for n := range unit {
		unit[n] = max(law.Rand(), 1e-9)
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

func (c *Chain) forecast(from dga.Condition, spans []float64, threshold float64) forecast {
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

// Prospect is what a chain expects from one starting condition, at each of HorizonDays. Intervals are of 90%.
type Prospect struct {
	Reliability, Availability, ReachesK4 [4]float64
	ReliabilityInterval                  [4][2]float64
	// DaysToThreshold is how long Reliability takes to fall to the threshold.
	DaysToThreshold         float64
	DaysToThresholdInterval [2]float64
	// Assumed and ReachesK4Assumed are set where a figure rests on an assumed rate.
	Assumed, ReachesK4Assumed bool
}

// Prospect returns the prospect from a condition, by the unit's own rates.
func (c *Chain) Prospect(from dga.Condition, threshold float64) Prospect {
	f := c.forecast(from, HorizonDays[:], threshold)
	var toK4 hazard
	if from < dga.K4 {
		toK4 = c.hazard(from, dga.K3)
	}
	return newProspect(from, &f, &toK4, new(transitions(c.Generator())))
}

func newProspect(from dga.Condition, f *forecast, toK4 *hazard, byHorizon *[4]matrix) Prospect {
	p := Prospect{
		ReachesK4:               [4]float64{1, 1, 1, 1},
		DaysToThreshold:         f.estimate.daysToThreshold(),
		DaysToThresholdInterval: [2]float64{f.low.daysToThreshold(), f.high.daysToThreshold()},
		Assumed:                 f.assumed,
		ReachesK4Assumed:        toK4.assumed,
	}
	for k := range HorizonDays {
		p.Reliability[k], p.ReliabilityInterval[k] = f.estimate[k], [2]float64{f.low[k], f.high[k]}
		p.Availability[k] = byHorizon[k][from-1][0]
	}
	if from < dga.K4 {
		for k, spared := range toK4.estimate(HorizonDays[:], noThreshold)[:len(HorizonDays)] {
			p.ReachesK4[k] = 1 - spared
		}
	}
	return p
}
