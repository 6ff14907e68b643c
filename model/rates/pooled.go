package rates

import (
	"slices"

	"gridrel/model/network"
	"gridrel/model/rnea"
)

// sizePrior is the number of outages that the sizes from the network or the fleet weigh as.
const sizePrior = 5

// feederRate is one rate for all the zones that learn, which forecasts better than a rate for each.
//
// With μ the Pool's rate for the feeder, a = prior_events, and n outages in T years weighted by season:
//
//	rate  ~ Gamma(shape a + n, rate a/μ + T)
//	count ~ Poisson(rate × drift × part of the year)    drift ~ Gamma(shape k, rate k)
//
// Each outage is, with the chance n/(n + 5), like one of the feeder's own, and otherwise like a fault
// of its network or an outage of the fleet. Rate × drift is taken as the gamma of the same mean and variance.
type feederRate struct {
	// perYear is the mean, and shape is a + n.
	perYear, shape float64
	sizes          []sizePart
}

// drift returns k, or 0 for no drift.
func (s *feederStudy) drift() float64 {
	switch {
	case s.pool == noPool:
		return 0
	case s.basis == LongHistory:
		return 4
	}
	return 2
}

// withDrift returns the shape of the product of two gamma variables. A shape of 0 is a constant.
func withDrift(shape, drift float64) float64 {
	if shape == 0 || drift == 0 {
		return shape + drift
	}
	return shape * drift / (shape + drift + 1)
}

// canShare reports whether a zone can have a part of the feeder's rate: it learns, and its faults can interrupt somebody.
func (z *zone) canShare() bool { return z.learns && (z.customers > 0 || z.design.Interruptions > 0) }

// chooseLearning lists the zones that learn, and gives each its share of them.
func (s *feederStudy) chooseLearning() {
	var interruptions float64
	for i := range s.zones {
		if z := &s.zones[i]; z.canShare() {
			s.learning = append(s.learning, z)
			if z.design.Interruptions > 0 && !s.Network.Meshed {
				s.designRate += z.design.Rate
				interruptions += z.design.Interruptions
			}
		}
	}
	var customers float64
	for _, z := range s.learning {
		customers += float64(z.ownCustomers)
	}
	for _, z := range s.learning {
		switch {
		case s.designRate > 0:
			z.share = z.design.Interruptions / interruptions
		case customers > 0:
			z.share = float64(z.ownCustomers) / customers
		default:
			z.share = 1 / float64(len(s.learning))
		}
	}
}

// watchedByMonth returns the watched years of the zones that learn, weighted by their rates.
func (s *feederStudy) watchedByMonth(period span) (years monthly) {
	for _, z := range s.learning {
		weight := z.share
		if s.designRate > 0 && weight > 0 {
			weight = z.design.Rate / s.designRate
		}
		if weight > 0 {
			years.add(s.byMonth(z.watched, period), weight)
		}
	}
	return years
}

// learn sets each zone's expected year, and what that rests on.
func (s *feederStudy) learn() {
	prior := s.in.Options.PriorEvents
	for i := range s.zones {
		s.zones[i].learn(prior)
	}
	trips := slices.DeleteFunc(slices.Clone(s.trips), func(t *trip) bool { return t.start < s.window.from })
	watched := s.watchedByMonth(s.window)
	fleetRate, fromFleet := s.pool.priorRate(s.designRate, s.Network.LengthKM)
	if s.pool == noPool {
		fleetRate = 0
	}
	switch years := watched.total(); {
	case s.notInService(), s.Network.Listed && s.pool.tooQuiet():
		s.basis = NoBasis
	case years >= aYear:
		s.basis = LongHistory
	case years >= aMonth, len(trips) > 0 && !s.Network.Listed && !fromFleet:
		s.basis = ShortHistory
	case fromFleet && len(s.learning) > 0:
		s.basis = FleetBasis
	case s.Network.Listed || s.Network.Customers == 0:
		s.basis = NoBasis
	default:
		s.basis = DesignBasis
	}

	n, exposure := float64(len(trips)), watched.weigh(&s.pool.season)
	switch {
	case len(s.learning) == 0:
		return
	case fleetRate > 0 && prior/fleetRate+exposure > 0:
		s.rate = &feederRate{perYear: (prior + n) / (prior/fleetRate + exposure), shape: prior + n}
	case fleetRate > 0:
		s.rate = &feederRate{perYear: fleetRate}
	case s.asWhole && watched.total() >= aMonth:
		s.rate = &feederRate{perYear: n / exposure, shape: n}
	default:
		return
	}
	s.shareOut(trips)
}

// priorWeights returns how many outages the network's faults and the fleet's outages weigh as.
// Where logs give the sizes, the fleet's outages take the place of the network's faults.
func (s *feederStudy) priorWeights() (fromNetwork, fromFleet float64) {
	switch {
	case len(s.pool.sizes) == 0 && (s.designRate == 0 || s.pool == noPool):
		return 0, 0
	case len(s.pool.sizes) == 0:
		return sizePrior, 0
	case s.designRate == 0:
		return 0, sizePrior
	}
	return sizePrior * (1 - s.pool.stated), sizePrior * s.pool.stated
}

// typicalHours returns the hours per interrupted customer of an outage whose end is not known, if anything tells.
func (s *feederStudy) typicalHours(trips []*trip, fromFleet float64) (float64, bool) {
	var timed amount
	if s.pool.timed {
		timed = s.pool.meanSize.times(fromFleet)
	}
	for _, t := range trips {
		if size := t.size(); size.hours >= 0 {
			timed = timed.plus(size.amount(1))
		}
	}
	if timed.interruptions == 0 && !s.Network.Listed {
		timed, _ = s.yearly()
	}
	return timed.hoursEach(), timed.interruptions > 0 || !s.Network.Listed
}

// shareOut divides the feeder's rate among the zones that learn, so that RNEA on their rates gives the forecast's level.
func (s *feederStudy) shareOut(trips []*trip) {
	customers := float64(s.Network.Customers)
	fromNetwork, fromFleet := s.priorWeights()
	typical, timed := s.typicalHours(trips, fromFleet)
	s.untimed = !timed

	// Each zone gets what its own trips did. What has no zone is spread over them all.
	spread := rnea.ZoneShare{Rate: fromFleet}
	spread.Interruptions, spread.Hours = fromFleet*customers*s.pool.meanSize.interruptions, fromFleet*customers*s.pool.meanSize.hours
	if !s.pool.timed {
		spread.Hours = spread.Interruptions * typical
	}
	if len(trips) == 0 && fromNetwork+fromFleet == 0 { // No outage is known anywhere, so assume the worst size.
		spread.Rate, spread.Interruptions, spread.Hours = 1, customers, customers*typical
		s.rate.sizes = append(s.rate.sizes, sizePart{weight: 1, customers: customers, meanHours: typical})
	}
	for _, z := range s.learning {
		z.expected = rnea.ZoneShare{}
	}
	own := make([]size, len(trips))
	for i, t := range trips {
		own[i] = t.size()
		sum, hours := &spread, own[i].hours
		if t.zone != nil {
			sum = &t.zone.expected
		}
		if t.zone != nil && !t.stated && s.designRate > 0 {
			hours = t.zone.restorationH
		} else if hours < 0 {
			hours = typical
		}
		if own[i].hours < 0 {
			own[i].hours = hours
		}
		sum.Rate++
		sum.Interruptions += t.own.interruptions
		sum.Hours += t.own.interruptions * hours
	}
	slices.SortFunc(own, compareSizes)
	s.rate.sizes = append(s.rate.sizes, sizePart{weight: float64(len(own)), customers: customers, sample: own})
	s.rate.sizes = append(s.rate.sizes, sizePart{weight: fromFleet, customers: customers, sample: s.pool.sizes})

	perOutage := s.rate.perYear / max(1, float64(len(trips))+fromNetwork+fromFleet)
	for _, z := range s.learning {
		sum := amountOf(z.expected).plus(amountOf(spread).times(z.share))
		count := z.expected.Rate + spread.Rate*z.share
		if fromNetwork > 0 && z.share > 0 {
			weight := fromNetwork / s.designRate
			sum = sum.plus(amount{1, z.restorationH}.times(weight * z.design.Interruptions))
			s.rate.sizes = z.appendSizes(s.rate.sizes, weight*z.design.Rate)
		}
		z.expect(sum.times(perOutage), count*perOutage, s.Network.Listed)
	}
}

// expect sets a zone's year. On a network its rate is that of faults of the design size which would give that year.
func (z *zone) expect(yearly amount, outages float64, listed bool) {
	z.learned = network.Unadjusted()
	design, _ := restorationHours(z.design)
	if yearly.interruptions > 0 {
		z.restorationH = yearly.hoursEach()
	}
	if design > 0 {
		z.learned.DurationFactor = z.restorationH / design
	}
	switch {
	case z.design.Interruptions > 0:
		z.learned.RateFactor = yearly.interruptions / z.design.Interruptions
	case z.design.DeviceFault.Interruptions > 0:
		z.learned.DeviceRate = yearly.interruptions / z.design.DeviceFault.Interruptions
	}
	z.expected = z.design.Adjusted(z.learned)
	z.expected.Interruptions, z.expected.Hours = yearly.interruptions, yearly.hours
	if listed {
		z.expected.Rate = outages
	}
}
