package rates

import (
	"cmp"
	"fmt"
	"math"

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
	var s areaSum
	for _, r := range feeders {
		s.add(member{Report: r, thisYear: true, lastYear: true})
	}
	return s.area(id, limits)
}

// areaSum is the sums behind an Area.
type areaSum struct {
	feeders, customers, customersOut int
	// blind counts the customers of unknown status. unobserved and unprojected count feeders.
	blind, unobserved, unprojected int
	// byBasis counts customers.
	byBasis [len(bases)]int
	// latest is the feeder that was added last.
	latest *Report

	design, expected            meanView
	ytd, twelveMonths, lastYear periodSum
	saifi, saidi                projectionSum
}

func (s *areaSum) add(f member) {
	if f.NotInService && f.Observed12M.SAIFI == nil && f.ObservedLastYear.SAIFI == nil {
		return
	}
	if f.lastYear {
		s.lastYear.add(&f.ObservedLastYear, f.WatchedRatioLastYear, f.Customers)
	}
	if f.thisYear {
		s.ytd.add(&f.ObservedYTD, f.WatchedRatio, f.Customers)
		s.twelveMonths.add(&f.Observed12M, 0, f.Customers)
	}
	if !f.thisYear || f.departed {
		return
	}
	s.feeders, s.latest = s.feeders+1, f.Report
	s.customers += f.Customers
	s.customersOut += f.CustomersOut
	if f.Customers == 0 {
		return
	}
	s.design.add(f.Design, f.Customers)
	s.expected.add(f.Expected, f.Customers)
	s.saifi.add(f.Report, func(v *View) *float64 { return v.SAIFI })
	s.saidi.add(f.Report, func(v *View) *float64 { return v.SAIDIHours })
	s.byBasis[f.Basis.strength()] += f.Customers
	if f.IndexStatus.SAIFI == Unknown || f.Silent || f.ObservedYTD.SAIFI == nil || f.Projected.SAIFI == nil {
		s.blind += f.Customers
	}
	if f.ObservedYTD.SAIFI == nil {
		s.unobserved++
	}
	if f.Projected.SAIFI == nil {
		s.unprojected++
	}
}

func (s *areaSum) merge(other *areaSum) {
	s.feeders += other.feeders
	s.customers += other.customers
	s.customersOut += other.customersOut
	s.blind += other.blind
	s.unobserved += other.unobserved
	s.unprojected += other.unprojected
	for i, customers := range other.byBasis {
		s.byBasis[i] += customers
	}
	s.latest = cmp.Or(other.latest, s.latest)
	s.design.merge(other.design)
	s.expected.merge(other.expected)
	s.ytd.merge(&other.ytd)
	s.twelveMonths.merge(&other.twelveMonths)
	s.lastYear.merge(&other.lastYear)
	s.saifi.merge(other.saifi)
	s.saidi.merge(other.saidi)
}

func (s *areaSum) area(id string, limits Limits) *Area {
	a := &Area{Feeders: s.feeders, Notes: []string{}, Outlook: Outlook{
		ID: id, Limits: limits, Customers: s.customers, CustomersOut: s.customersOut,
		Basis: medianBasis(s.byBasis[:]), Expected: s.expected.view(),
	}}
	if s.design.saifi.weight == float64(s.customers) {
		a.Design = s.design.view()
	}
	a.ObservedYTD, a.WatchedRatio = s.ytd.observed()
	a.Observed12M, _ = s.twelveMonths.observed()
	a.ObservedLastYear, a.WatchedRatioLastYear = s.lastYear.observed()
	a.Projected.SAIFI, a.ProjectedP5.SAIFI, a.ProjectedP95.SAIFI, a.Exceedance.SAIFI = s.saifi.odds(a.ObservedYTD.SAIFI, limits.SAIFI)
	a.Projected.SAIDIHours, a.ProjectedP5.SAIDIHours, a.ProjectedP95.SAIDIHours, a.Exceedance.SAIDIHours = s.saidi.odds(a.ObservedYTD.SAIDIHours, limits.SAIDIHours)
	if only := s.latest; s.feeders == 1 { // Its own simulation is more exact.
		a.ProjectedP5, a.ProjectedP95 = only.ProjectedP5, only.ProjectedP95
		if only.Limits == limits {
			a.Exceedance = only.Exceedance
		}
	}
	a.Status, a.IndexStatus = a.judge(float64(s.blind) > maxBlindShare*float64(s.customers))
	if s.unobserved > 0 && a.ObservedYTD.SAIFI != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("The observed indices leave out %d of the %d feeders, which were not watched this year.", s.unobserved, s.feeders))
	}
	if s.unprojected > 0 && a.Projected.SAIFI != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("The projection leaves out %d of the %d feeders, which have none.", s.unprojected, s.feeders))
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
			return bases[i]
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

func (m *mean) merge(other mean) { m.sum, m.weight = m.sum+other.sum, m.weight+other.weight }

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

func (m *meanView) merge(other meanView) {
	m.saifi.merge(other.saifi)
	m.saidi.merge(other.saidi)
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

// periodSum keeps the feeders for which a period is closed apart. If there are any, the others
// were added after the closing, and are no part of it.
type periodSum struct{ open, closed observedSum }

type observedSum struct {
	all, planned, ordinary                   meanView
	momentary, watched                       mean
	feeders, outages, unknownDurations, late int
}

func (p *periodSum) add(o *Observed, watched float64, customersNow int) {
	s := &p.open
	if o.Closed {
		s = &p.closed
	}
	s.all.add(o.View, o.Customers)
	s.planned.add(o.Planned, o.Customers)
	s.ordinary.add(o.WithoutMajorEvents, o.Customers)
	s.momentary.add(o.MAIFIE, o.Customers)
	s.watched.add(&watched, cmp.Or(o.Customers, customersNow))
	s.feeders++
	s.outages += o.Outages
	s.unknownDurations += o.UnknownDurations
	s.late += o.LateOutages
}

func (p *periodSum) merge(other *periodSum) {
	p.open.merge(&other.open)
	p.closed.merge(&other.closed)
}

func (s *observedSum) merge(other *observedSum) {
	s.all.merge(other.all)
	s.planned.merge(other.planned)
	s.ordinary.merge(other.ordinary)
	s.momentary.merge(other.momentary)
	s.watched.merge(other.watched)
	s.feeders += other.feeders
	s.outages += other.outages
	s.unknownDurations += other.unknownDurations
	s.late += other.late
}

func (p *periodSum) observed() (_ Observed, watchedRatio float64) {
	s, closed := &p.open, p.closed.feeders > 0
	if closed {
		s = &p.closed
	}
	return Observed{
		View: s.all.observedView(), Planned: s.planned.observedView(), WithoutMajorEvents: s.ordinary.observedView(),
		MAIFIE: s.momentary.value(), Customers: int(s.all.saifi.weight), Closed: closed,
		Outages: s.outages, UnknownDurations: s.unknownDurations, LateOutages: s.late,
	}, orZero(s.watched.value())
}

// projectionSum adds up the feeders' projections of one index, in customer interruptions or customer hours.
//
// What feeder i has still to come has the mean mᵢ and the variance vᵢ. Feeders share the weather, so a part
// cᵢ = mᵢ/√k of its standard deviation is common to all. The total is taken as gamma distributed, with
//
//	mean = Σmᵢ    variance = Σvᵢ + (Σcᵢ)² − Σcᵢ²
type projectionSum struct {
	customers, observed, mean, variance, common float64
	// highest is the greatest 95th percentile of what one feeder has to come. That of the total cannot be less.
	highest float64
}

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
	s.highest = max(s.highest, customers*(orZero(index(&f.ProjectedP95))-observed))
}

func (s *projectionSum) merge(other projectionSum) {
	s.customers += other.customers
	s.observed += other.observed
	s.mean += other.mean
	s.variance += other.variance
	s.common += other.common
	s.highest = max(s.highest, other.highest)
}

// odds returns the projection, its 5th and 95th percentiles, and the chance of ending above the limit. None of them
// is below the area's observed index, which leaves out the feeders that were not watched.
func (s *projectionSum) odds(floor *float64, limit float64) (projected, low, high, over *float64) {
	if s.customers == 0 {
		return nil, nil, nil, nil
	}
	observed, toCome := s.observed/s.customers, s.mean/s.customers
	variance := (s.variance + s.common*s.common) / (s.customers * s.customers)
	p5, p95, chance, room := toCome, toCome, 0.0, limit*limitMargin-observed
	if shape := toCome * toCome / variance; shape > 1e-6 && shape < 1e6 {
		gamma := distuv.Gamma{Alpha: shape, Beta: toCome / variance}
		p5, p95, chance = gamma.Quantile(0.05), max(gamma.Quantile(0.95), s.highest/s.customers), gamma.Survival(max(0, room))
	} else if toCome > room {
		chance = 1
	}
	if orZero(floor) > limit*limitMargin {
		chance = 1
	}
	end := func(toCome float64) *float64 { return new(max(orZero(floor), observed+toCome)) }
	return end(toCome), end(p5), end(p95), &chance
}
