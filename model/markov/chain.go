package markov

import (
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gridrel/model/dga"
)

// Every horizon is a multiple of this, so one exponential serves them all.
const horizonUnitDays = 5

// No stay counts as shorter than a minute, which keeps every rate finite.
const shortestStayDays = 1.0 / (24 * 60)

// chain holds what a history says of one gas's moves. Its indices are conditions less one.
type chain struct {
	estimator Estimator
	moves     [4][4]int
	// endedDays is the length of the stays that ended in each move, and days that of all stays.
	endedDays [4][4]float64
	days      [4]float64
	// origin is K1 if that was ever seen, and otherwise the first condition.
	origin int
}

// fitter builds a chain from a track's points, oldest first.
type fitter struct {
	*track
	chain chain
	next  int
	// condition is 0 between a reset and the first sure condition after it.
	condition, pending  dga.Condition
	since, pendingSince float64
	pendingDays         int
	lastDay             float64
}

func (t *track) fitter() fitter {
	return fitter{track: t, chain: chain{estimator: t.options.Estimator}}
}

// fit returns the chain of the whole history.
func (t *track) fit() chain {
	f := t.fitter()
	for f.next < len(f.points) {
		f.observe()
	}
	return f.closed()
}

// fitUntil returns the chain as it was at a time no earlier than that of the last call.
// A monitor's day counts only once it is over, since its later readings would change its median.
func (f *fitter) fitUntil(until time.Time) chain {
	day, date := dayOf(until), dateOf(until)
	for f.next < len(f.points) {
		if p := &f.points[f.next]; p.day > day || !p.lab && f.dates[p.first] >= date {
			break
		}
		f.observe()
	}
	return f.closed()
}

// closed returns the chain with the running stay counted up to the last sample.
func (f *fitter) closed() chain {
	c := f.chain
	if f.condition != 0 {
		c.days[f.condition-1] += f.lastDay - f.since
	}
	return c
}

func (f *fitter) observe() {
	p := &f.points[f.next]
	seen := f.bounds.Condition(p.ppm)
	if f.next == 0 {
		f.chain.origin = int(seen - 1)
	}
	if p.afterReset {
		// The first stay in treated oil needs the dwell too: a monitor may show the old oil for some days.
		f.chain, f.condition, f.pending = f.closed(), 0, 0
	}
	if seen != f.pending {
		f.pending, f.pendingSince, f.pendingDays = seen, f.days[p.first], 0
	}
	f.pendingDays++
	if seen != f.condition && (p.lab || f.next == 0 || f.pendingDays >= f.options.DwellDays) {
		f.move()
	}
	f.lastDay = f.days[p.last]
	f.next++
}

func (f *fitter) move() {
	from, to := f.condition-1, f.pending-1
	if f.condition != 0 {
		length := max(f.pendingSince-f.since, shortestStayDays)
		f.chain.moves[from][to]++
		f.chain.endedDays[from][to] += length
		f.chain.days[from] += length
	}
	if f.pending == dga.K1 {
		f.chain.origin = 0
	}
	f.condition, f.since = f.pending, f.pendingSince
}

func (c *chain) countMoves() int {
	total := 0
	for _, row := range c.moves {
		for _, n := range row {
			total += n
		}
	}
	return total
}

// rate returns the estimated moves a day from i to another condition j.
func (c *chain) rate(i, j int) float64 {
	switch n := float64(c.moves[i][j]); {
	case n == 0:
		return 0
	case c.estimator == MeanSojourn:
		return n / c.endedDays[i][j]
	default:
		return n / c.days[i]
	}
}

// generator returns Q, whose rows sum to 0.
func (c *chain) generator() (q [4][4]float64) {
	for i := range q {
		for j := range q {
			if i != j {
				q[i][j] = c.rate(i, j)
				q[i][i] -= q[i][j]
			}
		}
	}
	return q
}

// matrix holds the chances of being in each condition, from each, after some time.
type matrix [4][4]float64

// transitions returns exp(Qt) for each horizon, and its limit.
func (c *chain) transitions() (byHorizon ByHorizon[matrix], limit matrix) {
	if c.countMoves() == 0 {
		still := matrix{{0: 1}, {1: 1}, {2: 1}, {3: 1}}
		return ByHorizon[matrix]{still, still, still, still}, still
	}
	var p matrix
	step := exponential(c.generator(), horizonUnitDays)
	for k, days := range HorizonDays() {
		p = step.power(int(days / horizonUnitDays))
		byHorizon[k] = p.stochastic()
	}
	// Squaring finds the limit of a reducible chain too, where solving πQ = 0 has many answers.
	for range 64 {
		square := p.times(&p)
		limit = square.stochastic()
		if square.near(&p) {
			break
		}
		p = limit
	}
	return byHorizon, limit
}

func exponential(generator [4][4]float64, days float64) (p matrix) {
	q := mat.NewDense(4, 4, nil)
	for i := range generator {
		q.SetRow(i, generator[i][:])
	}
	q.Scale(days, q)
	var exp mat.Dense
	exp.Exp(q)
	for i := range p {
		copy(p[i][:], exp.RawRowView(i))
	}
	return p
}

// times is written out because, at this size, a general product spends most of its time on setting up.
func (m *matrix) times(n *matrix) (p matrix) {
	for i := range m {
		row := &m[i]
		for j := range row {
			p[i][j] = row[0]*n[0][j] + row[1]*n[1][j] + row[2]*n[2][j] + row[3]*n[3][j]
		}
	}
	return p
}

// power takes an n of 1 or more.
func (m *matrix) power(n int) matrix {
	p, square := *m, *m
	for n--; n > 0; n >>= 1 {
		if n&1 == 1 {
			p = p.times(&square)
		}
		square = square.times(&square)
	}
	return p
}

func (m *matrix) near(n *matrix) bool {
	for i := range m {
		if !floats.EqualApprox(m[i][:], n[i][:], 1e-13) {
			return false
		}
	}
	return true
}

// stochastic returns a copy that is clear of the rounding errors that squaring would double.
func (m *matrix) stochastic() (p matrix) {
	for i := range p {
		var sum float64
		for j, x := range &m[i] {
			if x > 1e-15 {
				p[i][j], sum = x, sum+x
			}
		}
		for j := range p[i] {
			p[i][j] /= sum
		}
	}
	return p
}
