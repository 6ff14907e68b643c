// Package chain is the continuous-time Markov chain of one gas over the conditions K1 to K4.
//
// With n(i,j) transitions from i to j, d(i) days spent in i, and e(i,j) days in the stays that ended in j:
//
//	q(i,j) = n(i,j) / d(i)      exposure, the maximum-likelihood estimate
//	q(i,j) = n(i,j) / e(i,j)    mean sojourn
//	P(t)   = exp(Qt)            where each row of Q sums to 0
//	A(t)   = P(t)[i, K1]        availability from condition i
//	R(t)   = Σ P(t)[i, j ≤ i]   reliability, with the conditions above i made absorbing
//
// The conditions are those of IEEE C57.104, and the mean-sojourn form is that of the Sengkaling study
// (G. A. Sari, Universitas Brawijaya, 2016). The pooled estimator is in pooled.go.
package chain

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gridrel/model/dga"
)

// HorizonDays are the spans of a Prospect.
var HorizonDays = [4]float64{30, 90, 180, 365}

// Every horizon is a multiple of this, so one exponential serves them all.
const horizonUnitDays = 5

// No stay counts as shorter than a minute, which keeps every rate finite.
const shortestStayDays = 1.0 / (24 * 60)

// Chain holds what a history says of one gas's transitions. Its indices are conditions less one.
type Chain struct {
	// MeanSojourn chooses that estimator over exposure.
	MeanSojourn bool

	moves [4][4]int
	// endedDays is the length of the stays that ended in each transition, and days that of all stays.
	endedDays [4][4]float64
	days      [4]float64
	// origin is K1 if that was ever seen, and otherwise the first condition.
	origin dga.Condition
}

// AddStay counts a stay in a condition that ended in the next one. next is 0 if its end was not seen.
func (c *Chain) AddStay(in, next dga.Condition, days float64) {
	if c.origin == 0 || in == dga.K1 {
		c.origin = in
	}
	if next != 0 {
		days = max(days, shortestStayDays)
		c.moves[in-1][next-1]++
		c.endedDays[in-1][next-1] += days
	}
	c.days[in-1] += days
}

// Moves returns the number of transitions.
func (c *Chain) Moves() int {
	total := 0
	for _, row := range c.moves {
		for _, n := range row {
			total += n
		}
	}
	return total
}

// rate returns the estimated moves a day from i to another condition j.
func (c *Chain) rate(i, j int) float64 {
	switch n := float64(c.moves[i][j]); {
	case n == 0:
		return 0
	case c.MeanSojourn:
		return n / c.endedDays[i][j]
	default:
		return n / c.days[i]
	}
}

// Generator returns Q, whose rows sum to 0.
func (c *Chain) Generator() (q [4][4]float64) {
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

// transitions returns exp(Qt) for each horizon.
func transitions(generator [4][4]float64) (byHorizon [4]matrix) {
	if generator == [4][4]float64{} {
		still := matrix{{0: 1}, {1: 1}, {2: 1}, {3: 1}}
		return [4]matrix{still, still, still, still}
	}
	step := exponential(generator, horizonUnitDays)
	for k, days := range HorizonDays {
		p := step.power(int(days / horizonUnitDays))
		byHorizon[k] = p.stochastic()
	}
	return byHorizon
}

// SteadyState returns the long-run share of each condition, from K1, or from the first condition if K1 was never seen.
// The chain must have a stay.
func (c *Chain) SteadyState() [4]float64 {
	// Squaring finds the limit of a reducible chain too, where solving πQ = 0 has many answers.
	p := transitions(c.Generator())[3]
	for range 64 {
		square := p.times(&p)
		settled := square.near(&p)
		p = square.stochastic()
		if settled {
			break
		}
	}
	return p[c.origin-1]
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
