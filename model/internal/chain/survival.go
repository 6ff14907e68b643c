package chain

import (
	"math"
	"math/bits"
)

// transient holds the rates among K1 to K3. What a row lacks of summing to 0 is its rate of absorption.
type transient [3]distribution

// distribution is a struct, not an array, so that it stays in registers.
type distribution struct{ k1, k2, k3 float64 }

var certain = transient{{k1: 1}, {k2: 1}, {k3: 1}}

func (m *transient) rows() (a, b, c *distribution) { return &m[0], &m[1], &m[2] }

func (d distribution) sum() float64 { return d.k1 + d.k2 + d.k3 }

func (d distribution) plus(scale float64, e distribution) distribution {
	return distribution{d.k1 + scale*e.k1, d.k2 + scale*e.k2, d.k3 + scale*e.k3}
}

// times takes the three rows of a matrix, as indexing them would make it too large to inline.
func (d distribution) times(a, b, c *distribution) distribution {
	return distribution{
		d.k1*a.k1 + d.k2*b.k1 + d.k3*c.k1,
		d.k1*a.k2 + d.k2*b.k2 + d.k3*c.k2,
		d.k1*a.k3 + d.k2*b.k3 + d.k3*c.k3,
	}
}

// survival gives the chance of not yet being absorbed.
//
// An interval takes hundreds of these, too many for a general matrix exponential. So it keeps
// exp(A·step), its square, the square of that and so on, and reaches any time by its binary digits.
type survival struct {
	rates transient
	// from indexes the starting condition, and size counts the conditions that can be reached.
	from, size int
	stepDays   float64
	ladder     [64]transient
	rungs      int
}

// reset starts again with other rates. Every condition must lead to absorption.
func (s *survival) reset(rates *transient) {
	s.rates = *rates
	// The step is short beside the fastest rate, and a whole fraction of every horizon.
	_, exponent := math.Frexp(8 * horizonUnitDays * -min(rates[0].k1, rates[1].k2, rates[2].k3))
	s.stepDays = math.Ldexp(horizonUnitDays, -max(exponent, 0))
	for i, row := range certain[:s.size] {
		s.ladder[0][i] = s.advance(row, s.stepDays)
	}
	s.rungs = 1
}

var taylorInverses = [...]float64{1.0 / 7, 1.0 / 6, 1.0 / 5, 1.0 / 4, 1.0 / 3, 1.0 / 2, 1}

// advance sums the Taylor series, for no more than one step.
func (s *survival) advance(d distribution, days float64) distribution {
	if days == 0 {
		return d
	}
	start := d
	for _, inverse := range &taylorInverses {
		d = start.plus(days*inverse, d.times(s.rates.rows()))
	}
	return d
}

// rung returns the transitions over 2^k steps.
func (s *survival) rung(k int) *transient {
	if k >= s.rungs {
		s.climb(k)
	}
	return &s.ladder[k]
}

func (s *survival) climb(k int) {
	for ; s.rungs <= k; s.rungs++ {
		below, rung := &s.ladder[s.rungs-1], &s.ladder[s.rungs]
		for i := range below[:s.size] {
			rung[i] = below[i].times(below.rows())
		}
	}
}

func (s *survival) at(days float64) float64 {
	steps := math.Floor(days / s.stepDays)
	d := s.advance(certain[s.from], days-steps*s.stepDays)
	for digits := uint64(steps); digits > 0; digits &= digits - 1 {
		d = d.times(s.rung(bits.TrailingZeros64(digits)).rows())
	}
	return min(max(d.sum(), 0), 1)
}

// daysUntil returns when the chance has fallen to threshold.
// If that is within rough, it may save work and return any other time within rough.
func (s *survival) daysUntil(threshold float64, rough [2]float64) float64 {
	top := 0
	for top < len(s.ladder)-1 && s.rung(top)[s.from].sum() > threshold {
		top++
	}
	d, steps := certain[s.from], 0.0
	for k := top - 1; k >= 0; k-- {
		stride := float64(uint64(1) << k)
		if next := d.times(s.ladder[k].rows()); next.sum() > threshold {
			d, steps = next, steps+stride
		}
		if days := steps * s.stepDays; days > rough[0] && (steps+stride)*s.stepDays < rough[1] {
			return days
		}
	}
	// Over the last step the curve is nearly straight, so a chord and Newton's method finish it.
	rest := 0.0
	if fall := d.sum() - d.times(s.ladder[0].rows()).sum(); fall > 0 {
		rest = s.stepDays * min((d.sum()-threshold)/fall, 1)
	}
	for range 4 {
		next := s.advance(d, rest)
		miss, slope := next.sum()-threshold, next.times(s.rates.rows()).sum()
		if slope < 0 {
			rest = min(max(rest-miss/slope, 0), s.stepDays)
		}
		if math.Abs(miss) < 1e-6 { // The step just taken squares that.
			break
		}
	}
	return steps*s.stepDays + rest
}
