package markov

import "math"

// transient holds the rates among K1 to K3. What a row lacks of summing to 0 is its rate of absorption.
type transient [3]distribution

// distribution is a struct, not an array, so that it stays in registers.
type distribution struct{ k1, k2, k3 float64 }

var certain = transient{{k1: 1}, {k2: 1}, {k3: 1}}

func (d distribution) sum() float64 { return d.k1 + d.k2 + d.k3 }

func (d distribution) plus(scale float64, e distribution) distribution {
	return distribution{d.k1 + scale*e.k1, d.k2 + scale*e.k2, d.k3 + scale*e.k3}
}

func (d distribution) times(m *transient) distribution {
	return distribution{
		d.k1*m[0].k1 + d.k2*m[1].k1 + d.k3*m[2].k1,
		d.k1*m[0].k2 + d.k2*m[1].k2 + d.k3*m[2].k2,
		d.k1*m[0].k3 + d.k2*m[1].k3 + d.k3*m[2].k3,
	}
}

// survival gives the chance of not yet being absorbed.
//
// An interval takes hundreds of these, too many for a general matrix exponential. So it keeps
// exp(A·step), its square, the square of that and so on, and reaches any time by its binary digits.
type survival struct {
	rates    transient
	start    distribution
	stepDays float64
	ladder   [64]transient
	rungs    int
}

// reset starts again from condition index from. Every condition must lead to absorption.
func (s *survival) reset(rates *transient, from int) {
	s.rates, s.start = *rates, certain[from]
	// The step is short beside the fastest rate, and a whole fraction of every horizon.
	_, exponent := math.Frexp(8 * horizonUnitDays * -min(rates[0].k1, rates[1].k2, rates[2].k3))
	s.stepDays = math.Ldexp(horizonUnitDays, -max(exponent, 0))
	for i, row := range certain {
		s.ladder[0][i] = s.advance(row, s.stepDays)
	}
	s.rungs = 1
}

// advance sums the Taylor series, for no more than one step.
func (s *survival) advance(d distribution, days float64) distribution {
	if days == 0 {
		return d
	}
	start := d
	for _, inverse := range [...]float64{1.0 / 7, 1.0 / 6, 1.0 / 5, 1.0 / 4, 1.0 / 3, 1.0 / 2, 1} {
		d = start.plus(days*inverse, d.times(&s.rates))
	}
	return d
}

// rung returns the transitions over 2^k steps.
func (s *survival) rung(k int) *transient {
	for ; s.rungs <= k; s.rungs++ {
		below := &s.ladder[s.rungs-1]
		for i := range below {
			s.ladder[s.rungs][i] = below[i].times(below)
		}
	}
	return &s.ladder[k]
}

func (s *survival) at(days float64) float64 {
	steps := math.Floor(days / s.stepDays)
	d := s.advance(s.start, days-steps*s.stepDays)
	for k, digits := 0, uint64(steps); digits > 0; k, digits = k+1, digits>>1 {
		if digits&1 == 1 {
			d = d.times(s.rung(k))
		}
	}
	return min(max(d.sum(), 0), 1)
}

// daysUntil returns when the chance has fallen to threshold.
func (s *survival) daysUntil(threshold float64) float64 {
	top := 0
	for top < len(s.ladder)-1 && s.start.times(s.rung(top)).sum() > threshold {
		top++
	}
	d, steps := s.start, 0.0
	for k := top - 1; k >= 0; k-- {
		if next := d.times(s.rung(k)); next.sum() > threshold {
			d, steps = next, steps+float64(uint64(1)<<k)
		}
	}
	// Over the last step the curve is nearly straight, so a chord and Newton's method finish it.
	rest := 0.0
	if fall := d.sum() - d.times(s.rung(0)).sum(); fall > 0 {
		rest = s.stepDays * min((d.sum()-threshold)/fall, 1)
	}
	for range 4 {
		next := s.advance(d, rest)
		miss, slope := next.sum()-threshold, next.times(&s.rates).sum()
		if slope < 0 {
			rest = min(max(rest-miss/slope, 0), s.stepDays)
		}
		if math.Abs(miss) < 1e-6 { // The step just taken squares that.
			break
		}
	}
	return steps*s.stepDays + rest
}
