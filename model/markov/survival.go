package markov

import "math"

// transient holds the rates among K1 to K3. What a row lacks of summing to 0 is its rate of absorption.
type transient [3][3]float64

type distribution [3]float64

func (d distribution) sum() float64 { return d[0] + d[1] + d[2] }

func (d distribution) times(m *transient) distribution {
	return distribution{
		d[0]*m[0][0] + d[1]*m[1][0] + d[2]*m[2][0],
		d[0]*m[0][1] + d[1]*m[1][1] + d[2]*m[2][1],
		d[0]*m[0][2] + d[1]*m[1][2] + d[2]*m[2][2],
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
	s.rates, s.start = *rates, distribution{}
	s.start[from] = 1
	s.stepDays = 1 / (8 * -min(rates[0][0], rates[1][1], rates[2][2]))
	for i := range s.ladder[0] {
		var row distribution
		row[i] = 1
		s.ladder[0][i] = s.advance(row, s.stepDays)
	}
	s.rungs = 1
}

// advance sums the Taylor series, for no more than one step.
func (s *survival) advance(d distribution, days float64) distribution {
	term := d
	for k := 1.0; k <= 8; k++ {
		next, scale := term.times(&s.rates), days/k
		term = distribution{next[0] * scale, next[1] * scale, next[2] * scale}
		d = distribution{d[0] + term[0], d[1] + term[1], d[2] + term[2]}
	}
	return d
}

// rung returns the transitions over 2^k steps.
func (s *survival) rung(k int) *transient {
	for ; s.rungs <= k; s.rungs++ {
		below := &s.ladder[s.rungs-1]
		for i, row := range below {
			s.ladder[s.rungs][i] = distribution(row).times(below)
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
	// Newton's method finishes the last step, over which the curve is nearly straight.
	rest := s.stepDays / 2
	for range 3 {
		next := s.advance(d, rest)
		if slope := next.times(&s.rates).sum(); slope < 0 {
			rest = min(max(rest-(next.sum()-threshold)/slope, 0), s.stepDays)
		}
	}
	return steps*s.stepDays + rest
}
