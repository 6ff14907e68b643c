package rates

import (
	"cmp"
	"slices"
)

const (
	// aMonth is the least watched time, in years, that counts as history. aYear lets a year lack a few days.
	aMonth, aYear = 30.0 / 365, 0.99
	// seasonPrior is the number of outages that a month's factor of 1 weighs as.
	seasonPrior = 10
	// designPrior is the number of outages that the fleet's design rates weigh as.
	designPrior = 2
	// jeffreys is the outages that are assumed where there is no design rate, so that none seen is not a rate of 0.
	jeffreys = 0.5
	// weatherPerYear is the most outages that a year of the whole fleet weighs as. Feeders share
	// their weather, so one calm week on thousands of them says little about the design rates.
	weatherPerYear = 100
	// sizesPerFeeder bounds what one feeder adds to the fleet's outage sizes.
	sizesPerFeeder = 32
)

// Evidence is what one feeder's watched time adds to a Pool. It changes only with an event or with the day.
type Evidence struct {
	tally
	// sizes are those of its latest outages.
	sizes []size
}

type tally struct {
	outages, years monthly
	// designRate is in faults a year, or 0 where there is none.
	designRate, lengthKM float64
	// stated counts the outages whose size the network did not give.
	stated float64
	// unrated marks a feeder that has no design rate to learn from.
	unrated bool
}

// Equal reports whether two would add the same. Either may be nil.
func (e *Evidence) Equal(other *Evidence) bool {
	if e == nil || other == nil {
		return e == other
	}
	return e.tally == other.tally && slices.Equal(e.sizes, other.sizes)
}

// Pool is what the feeders of a fleet share in the method Pooled: the seasons, the level of their
// rates, and the sizes of their outages. It never changes.
//
// With nᵢ the outages of feeder i and Tᵢₘ the years that it was watched in calendar month m:
//
//	season  sₘ ∝ (Nₘ + 10)/(Eₘ + 10)    Nₘ the fleet's outages in m, Eₘ = Σᵢ nᵢ·Tᵢₘ/ΣₘTᵢₘ
//	level   (2 + wΣnᵢ)/(2 + wΣΛᵢTᵢ)     Tᵢ = Σₘ sₘ·Tᵢₘ, Λᵢ the design rate, w = 1/(1 + ΣΛᵢTᵢ/(100·years))
//
// Without design rates the level is (½ + Σnᵢ)/ΣΛᵢTᵢ, where Λᵢ is the length, or else 1. Both are means of
// a gamma posterior for a Poisson rate; the ½ is Jeffreys's prior.
type Pool struct {
	season                      monthly
	design, measured, perFeeder level
	// fixedRate and ratePerKM give the outages a year of a feeder whose length is known.
	fixedRate, ratePerKM float64
	// stated is the share of the networks' outages whose size the network did not give.
	stated float64
	// sizes are in order of their share. meanSize has their mean share, and their mean of share times hours.
	sizes    []size
	meanSize amount
	timed    bool
}

// level is the outages of some feeders, and their watched years each times its feeder's Λ.
type level struct{ outages, exposure, exposureYears float64 }

func (l *level) add(e *Evidence, scale float64, season *monthly) {
	if exposure := scale * e.years.weigh(season); exposure > 0 {
		l.outages += e.outages.total()
		l.exposure += exposure
		l.exposureYears += exposure * e.years.total()
	}
}

// years returns how long the feeders were watched, on average.
func (l level) years() float64 {
	if l.exposure == 0 {
		return 0
	}
	return l.exposureYears / l.exposure
}

// noPool is what the method Zones shares.
var noPool = &Pool{season: steady}

// NewPool pools the Evidence of a fleet's Results for one day. The same order gives the same Pool.
func NewPool(fleet []*Evidence) *Pool {
	fleet = slices.DeleteFunc(slices.Clone(fleet), func(e *Evidence) bool { return e == nil })
	p := &Pool{season: seasons(fleet)}
	needSizes := false
	for _, e := range fleet {
		p.design.add(e, e.designRate, &p.season)
		if e.lengthKM > 0 {
			p.measured.add(e, 1, &p.season)
		}
		p.perFeeder.add(e, 1, &p.season)
		if !e.unrated && e.years.total() > 0 {
			p.stated += e.stated
		}
		needSizes = needSizes || e.unrated || e.stated > 0
	}
	p.stated /= max(p.design.outages, 1)
	if needSizes {
		p.gatherSizes(fleet)
		p.fitLengths(fleet)
	}
	return p
}

func seasons(fleet []*Evidence) monthly {
	var outages, steadily monthly
	var outageYears float64
	for _, e := range fleet {
		if years := e.years.total(); years > 0 {
			outages.add(e.outages, 1)
			steadily.add(e.years, e.outages.total()/years)
			outageYears += e.outages.total() * years
		}
	}
	if outageYears <= aYear*outages.total() {
		return steady
	}
	var factors, scaled monthly
	for m := range factors {
		factors[m] = (outages[m] + seasonPrior) / (steadily[m] + seasonPrior)
	}
	days := monthly{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}
	scaled.add(factors, days.total()/days.weigh(&factors))
	return scaled
}

// fitLengths fits rate = fixedRate + ratePerKM × length to the Poisson counts, by expectation-maximization
// (Dempster, Laird and Rubin, 1977). Without the fixed part, a short feeder could never learn that it is a bad one.
func (p *Pool) fitLengths(fleet []*Evidence) {
	type feeder struct{ outages, lengthKM float64 }
	var feeders []feeder
	var kmYears float64
	for _, e := range fleet {
		if years := e.years.weigh(&p.season); years > 0 && e.lengthKM > 0 {
			feeders, kmYears = append(feeders, feeder{e.outages.total(), e.lengthKM}), kmYears+years*e.lengthKM
		}
	}
	const rounds = 50
	total, fixedShare := jeffreys+p.measured.outages, 0.5
	for i := 0; i < rounds && len(feeders) > 0; i++ {
		p.fixedRate, p.ratePerKM = fixedShare*total/p.measured.exposure, (1-fixedShare)*total/kmYears
		fixed := 1.0 // Each part has one outage to its credit, which keeps a small fleet off the extremes.
		for _, f := range feeders {
			fixed += f.outages * p.fixedRate / (p.fixedRate + p.ratePerKM*f.lengthKM)
		}
		fixedShare = fixed / (2 + p.measured.outages)
	}
}

func (p *Pool) gatherSizes(fleet []*Evidence) {
	var timed amount
	for _, e := range fleet {
		for _, s := range e.sizes {
			p.sizes = append(p.sizes, s)
			if s.hours >= 0 {
				timed = timed.plus(s.amount(1))
			}
		}
	}
	p.timed = timed.interruptions > 0
	slices.SortFunc(p.sizes, compareSizes)
	for i := range p.sizes {
		if p.sizes[i].hours < 0 {
			p.sizes[i].hours = timed.hoursEach()
		}
		p.meanSize = p.meanSize.plus(p.sizes[i].amount(1 / float64(len(p.sizes))))
	}
}

func compareSizes(a, b size) int {
	if a.share != b.share {
		return cmp.Compare(a.share, b.share)
	}
	return cmp.Compare(a.hours, b.hours)
}

// tooQuiet reports whether a first year has had so few outages, on so many feeders, that the
// records must be incomplete or the season yet to come. A projection from them would be a confident 0.
func (p *Pool) tooQuiet() bool {
	const fewOutages, leastPerFeederYear = 10, 0.1
	l := p.perFeeder
	return l.years() >= aMonth && l.years() < aYear && l.outages < fewOutages && jeffreys+l.outages < leastPerFeederYear*l.exposure
}

// priorRate returns the outages a year that the fleet expects of a feeder, and whether a month or more of history
// stands behind that. It is 0 for a feeder with no design rate until then.
func (p *Pool) priorRate(designRate, lengthKM float64) (rate float64, fromHistory bool) {
	switch l := p.design; {
	case designRate > 0 && l.exposure == 0:
		return designRate, false
	case designRate > 0:
		weight := 1 / (1 + l.exposure/(weatherPerYear*l.years()))
		return designRate * (designPrior + weight*l.outages) / (designPrior + weight*l.exposure), l.years() >= aMonth
	case p.tooQuiet():
		return 0, false
	case lengthKM > 0 && p.measured.years() >= aMonth:
		return p.fixedRate + p.ratePerKM*lengthKM, true
	case p.perFeeder.years() >= aMonth:
		return (jeffreys + p.perFeeder.outages) / p.perFeeder.exposure, true
	}
	return 0, false
}

// evidence returns what the feeder adds to the pool, or nil if nothing is learned from it.
func (s *feederStudy) evidence() *Evidence {
	if len(s.learning) == 0 {
		return nil
	}
	e := &Evidence{tally: tally{
		years: s.watchedByMonth(s.poolWindow), designRate: s.designRate, lengthKM: s.Network.LengthKM, unrated: s.designRate == 0,
	}}
	for _, t := range s.trips {
		e.outages[s.time(t.start).Month()-1]++
		if t.stated {
			e.stated++
		}
	}
	latest := s.trips[max(0, len(s.trips)-sizesPerFeeder):]
	e.sizes = make([]size, len(latest))
	for i, t := range latest {
		e.sizes[i] = t.size()
		e.sizes[i].share = min(1, e.sizes[i].share)
	}
	return e
}
