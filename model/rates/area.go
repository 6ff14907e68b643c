package rates

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Area is some feeders taken together: an area, or the whole utility.
// Each index is the mean, weighted by customers, over the feeders for which it is known.
type Area struct {
	Outlook
	Feeders int `json:"feeders"`
	// Notes says what the figures leave out.
	Notes []string `json:"notes"`
}

// maxBlindShare is the share of an area's customers that may be on feeders of unknown status while it is Within.
const maxBlindShare = 0.1

// Sum returns the feeders taken together, against the given limits.
func Sum(id string, limits Limits, feeders []*Report) *Area {
	a := &Area{Outlook: Outlook{ID: id, Limits: limits}, Feeders: len(feeders), Notes: []string{}}
	var design, expected meanView
	var ytd, twelveMonths, lastYear observedSum
	var saifi, saidi projectionSum
	var watched, watchedLastYear mean
	var blind, unobserved, unprojected int
	bases := Bases()
	byBasis := make([]int, len(bases))
	for _, f := range feeders {
		a.Customers += f.Customers
		a.CustomersOut += f.CustomersOut
		if f.Customers == 0 {
			continue
		}
		design.add(f.Design, f.Customers)
		expected.add(f.Expected, f.Customers)
		ytd.add(&f.ObservedYTD)
		twelveMonths.add(&f.Observed12M)
		lastYear.add(&f.ObservedLastYear)
		watched.add(&f.WatchedRatio, f.Customers)
		watchedLastYear.add(&f.WatchedRatioLastYear, f.Customers)
		saifi.add(f, func(v *View) *float64 { return v.SAIFI })
		saidi.add(f, func(v *View) *float64 { return v.SAIDIHours })
		byBasis[max(0, slices.Index(bases, f.Basis))] += f.Customers
		if f.Silent || f.ObservedYTD.SAIFI == nil || f.Projected.SAIFI == nil {
			blind += f.Customers
		}
		if f.ObservedYTD.SAIFI == nil {
			unobserved++
		}
		if f.Projected.SAIFI == nil {
			unprojected++
		}
	}
	if design.saifi.weight == float64(a.Customers) {
		a.Design = design.view()
	}
	a.Expected = expected.view()
	a.ObservedYTD, a.Observed12M, a.ObservedLastYear = ytd.observed(), twelveMonths.observed(), lastYear.observed()
	a.WatchedRatio, a.WatchedRatioLastYear = orZero(watched.value()), orZero(watchedLastYear.value())
	a.Projected.SAIFI, a.ProjectedP5.SAIFI, a.ProjectedP95.SAIFI, a.Exceedance.SAIFI = saifi.odds(limits.SAIFI)
	a.Projected.SAIDIHours, a.ProjectedP5.SAIDIHours, a.ProjectedP95.SAIDIHours, a.Exceedance.SAIDIHours = saidi.odds(limits.SAIDIHours)
	if len(feeders) == 1 { // Its own simulation is more exact.
		f := feeders[0]
		if a.ProjectedP5, a.ProjectedP95 = f.ProjectedP5, f.ProjectedP95; f.Limits == limits {
			a.Exceedance = f.Exceedance
		}
	}
	a.Basis = medianBasis(byBasis)
	a.Status, a.IndexStatus = a.judge(float64(blind) > maxBlindShare*float64(a.Customers))
	if unobserved > 0 && a.ObservedYTD.SAIFI != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("The observed indices leave out %d of the %d feeders, which were not watched this year.", unobserved, a.Feeders))
	}
	if unprojected > 0 && a.Projected.SAIFI != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("The projection leaves out %d of the %d feeders, which have none.", unprojected, a.Feeders))
	}
	return a
}

// medianBasis returns the strongest basis that over half of the customers with a projection have at least.
func medianBasis(customers []int) Basis {
	total, weaker := 0, 0
	for _, n := range customers[1:] {
		total += n
	}
	for i := 1; total > 0; i++ {
		if weaker += customers[i]; 2*weaker >= total {
			return Bases()[i]
		}
	}
	return NoBasis
}

// mean is a mean of the values that are known, weighted by customers.
type mean struct{ sum, weight float64 }

func (m *mean) add(value *float64, customers int) {
	if value != nil {
		m.sum += *value * float64(customers)
		m.weight += float64(customers)
	}
}

func (m mean) value() *float64 {
	if m.weight == 0 {
		return nil
	}
	return new(m.sum / m.weight)
}

type meanView struct{ saifi, saidi mean }

func (m *meanView) add(v View, customers int) {
	m.saifi.add(v.SAIFI, customers)
	m.saidi.add(v.SAIDIHours, customers)
}

func (m meanView) view() View { return View{m.saifi.value(), m.saidi.value()} }

// observedView is as view, but a feeder whose outages all lack an end still has its customers in SAIDI, as in outage.Totals.
func (m meanView) observedView() View {
	if m.saidi.sum == 0 && m.saidi.weight < m.saifi.weight {
		return View{SAIFI: m.saifi.value()}
	}
	m.saidi.weight = m.saifi.weight
	return m.view()
}

type observedSum struct {
	all, planned, ordinary meanView
	momentary              mean
	total                  Observed
}

func (s *observedSum) add(o *Observed) {
	s.all.add(o.View, o.Customers)
	s.planned.add(o.Planned, o.Customers)
	s.ordinary.add(o.WithoutMajorEvents, o.Customers)
	s.momentary.add(o.MAIFIE, o.Customers)
	s.total.Outages += o.Outages
	s.total.UnknownDurations += o.UnknownDurations
}

func (s *observedSum) observed() Observed {
	o := s.total
	o.View, o.Planned, o.WithoutMajorEvents = s.all.observedView(), s.planned.observedView(), s.ordinary.observedView()
	o.MAIFIE, o.Customers = s.momentary.value(), int(s.all.saifi.weight)
	return o
}

// projectionSum adds up the feeders' projections of one index, in customer interruptions or customer hours.
//
// What feeder i has still to come has the mean mᵢ and the variance vᵢ. Feeders share the weather, so a part
// cᵢ = mᵢ/√k of its standard deviation is common to all. The total is taken as gamma distributed, with
//
//	mean = Σmᵢ    variance = Σvᵢ + (Σcᵢ)² − Σcᵢ²
type projectionSum struct{ customers, observed, mean, variance, common float64 }

// commonShape is k. The less history a projection has, the more of its error it shares with the others.
func commonShape(b Basis) float64 {
	switch b {
	case LongHistory:
		return 8
	case DesignBasis:
		return 2
	}
	return 4
}

func (s *projectionSum) add(f *Report, index func(*View) *float64) {
	projected := index(&f.Projected)
	if projected == nil {
		return
	}
	customers, observed := float64(f.Customers), orZero(index(&f.ObservedYTD.View))
	toCome, deviation := customers*max(0, *projected-observed), customers*orZero(index(&f.ProjectedSD))
	common := toCome / math.Sqrt(commonShape(f.Basis))
	s.customers += customers
	s.observed += customers * observed
	s.mean += toCome
	s.variance += deviation*deviation - common*common
	s.common += common
}

// odds returns the projection, its 5th and 95th percentiles, and the chance of ending above the limit.
func (s *projectionSum) odds(limit float64) (projected, low, high, over *float64) {
	if s.customers == 0 {
		return nil, nil, nil, nil
	}
	observed, toCome := s.observed/s.customers, s.mean/s.customers
	variance := (s.variance + s.common*s.common) / (s.customers * s.customers)
	end, room := observed+toCome, limit*limitMargin-observed
	if shape := toCome * toCome / variance; shape > 1e-6 && shape < 1e6 {
		gamma, chance := distuv.Gamma{Alpha: shape, Beta: toCome / variance}, 1.0
		if room > 0 {
			chance = gamma.Survival(room)
		}
		return &end, new(observed + gamma.Quantile(0.05)), new(observed + gamma.Quantile(0.95)), &chance
	}
	if toCome > room {
		return &end, &end, &end, new(1.0)
	}
	return &end, &end, &end, new(0.0)
}
