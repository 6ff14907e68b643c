package policy

import (
	"math"
	"time"
)

// Range is an estimate with the ends of its 90% interval.
type Range[T any] struct{ Estimate, Low, High T }

// Hazard is one fault gas's rate of getting worse, from when it was last measured.
type Hazard struct {
	Since time.Time
	// PerDay is infinite in K4.
	PerDay Range[float64]
}

// Decay gives the chance that none of the fault gases has got worse since it was last measured:
//
//	R(t) = exp(−Σ λ(g)·(t − t(g)))
//
// The gases of one unit rise together, so the interval takes all their rates at one end, and then at the other.
type Decay []Hazard

// Start returns the time of the latest sample.
func (d Decay) Start() (start time.Time) {
	for _, h := range d {
		start = later(start, h.Since)
	}
	return start
}

// sums returns the total rate, and the exponent at a time no earlier than Start.
func (d Decay) sums(t time.Time) (perDay, exponent Range[float64]) {
	for _, h := range d {
		days := daysBetween(h.Since, t)
		if math.IsInf(h.PerDay.Estimate, 1) {
			days = 1 // K4 is reached already, however recent the sample.
		}
		perDay, exponent = plus(perDay, 1, h.PerDay), plus(exponent, days, h.PerDay)
	}
	return perDay, exponent
}

func plus(a Range[float64], scale float64, b Range[float64]) Range[float64] {
	return Range[float64]{a.Estimate + scale*b.Estimate, a.Low + scale*b.Low, a.High + scale*b.High}
}

// At returns the reliability at a time no earlier than Start.
func (d Decay) At(t time.Time) Range[float64] {
	_, x := d.sums(t)
	return Range[float64]{math.Exp(-x.Estimate), math.Exp(-x.High), math.Exp(-x.Low)}
}

// Reaches returns when the reliability falls to a threshold, or Start if it is below that already.
func (d Decay) Reaches(threshold float64) Range[time.Time] {
	const farDays = 1e6
	start := d.Start()
	perDay, x := d.sums(start)
	when := func(perDay, exponent float64) time.Time {
		left := -math.Log(threshold) - exponent
		if left <= 0 {
			return start
		}
		return addDays(start, min(left/perDay, farDays))
	}
	return Range[time.Time]{when(perDay.Estimate, x.Estimate), when(perDay.High, x.High), when(perDay.Low, x.Low)}
}
