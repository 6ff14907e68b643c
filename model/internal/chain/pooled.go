package chain

import (
	"math"

	"gridrel/model/dga"
)

// The pooled estimator takes the rate to the next worse condition from how near a gas is to it:
//
//	λ = exp(−3.76 + 3.32u) a year,  u = ppm / the top of the present condition
//	R(t) = exp(−λt)
//
// The constants were fitted to one utility's laboratory samples from before 2016. One unit's true rate is taken
// to be λ times a Gamma(2, 2) factor, which gives the intervals. The rates to better conditions are the unit's own.
const (
	pooledIntercept, pooledSlope = -3.76, 3.32
	// Acetylene's level within K1 is noise, so its rate there is a constant.
	acetylenePerYear = 0.025
	spreadShape      = 2.0
	daysPerYear      = 365.0
)

var spread = solveGammaInterval(spreadShape)

// Pooled is a chain with the fleet's rates to worse conditions.
type Pooled struct {
	generator [4][4]float64
	byHorizon [4]matrix
	toK4      hazard
}

// Pooled returns the pooled chain of a gas whose concentration is ppm, or unknown if that is nil.
// In any other condition than its present one, the gas is taken to be halfway through it.
func (c *Chain) Pooled(g dga.Gas, bounds dga.Bounds, ppm *float64) Pooled {
	p := Pooled{toK4: hazard{size: int(dga.K3), exits: make([]exit, 0, 6)}}
	add := func(from, to int, perDay float64) {
		p.generator[from][to] = perDay
		p.generator[from][from] -= perDay
		if to == len(bounds) {
			to = absorbed
		}
		if from < len(bounds) && perDay > 0 {
			p.toK4.exits = append(p.toK4.exits, exit{from: from, to: to, rate: perDay})
		}
	}
	bottom := 0.0
	for i, top := range bounds {
		level := (bottom + top) / 2
		if ppm != nil && int(bounds.Condition(*ppm)-1) == i {
			level = *ppm
		}
		perYear := acetylenePerYear
		if g != dga.C2H2 || i > 0 {
			nearness := 1.0 // A unit's own limit may be 0.
			if top > 0 {
				nearness = level / top
			}
			perYear = math.Exp(pooledIntercept + pooledSlope*nearness)
		}
		add(i, i+1, perYear/daysPerYear)
		for j := range i + 1 {
			add(i+1, j, c.rate(i+1, j))
		}
		bottom = top
	}
	p.byHorizon = transitions(p.generator)
	return p
}

// Prospect returns the prospect from a condition.
func (p *Pooled) Prospect(from dga.Condition, threshold float64) Prospect {
	decay := func(factor float64) outlook {
		o := make(outlook, len(HorizonDays)+1)
		if from < dga.K4 {
			perDay := factor * p.generator[from-1][from]
			for k, days := range HorizonDays {
				o[k] = math.Exp(-perDay * days)
			}
			o[len(HorizonDays)] = -math.Log(threshold) / perDay
		}
		return o
	}
	f := forecast{estimate: decay(1), low: decay(spread[1] / spreadShape), high: decay(spread[0] / spreadShape)}
	toK4 := p.toK4
	toK4.start = int(from - 1)
	return newProspect(from, &f, &toK4, &p.byHorizon)
}
