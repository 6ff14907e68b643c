package outages

import (
	"slices"
	"time"

	"gridrel/model/outage"
	"gridrel/model/rates"
)

// sums is the totals of some outages, with the energy that they cost.
type sums struct {
	outage.Totals
	energyKWh float64
	// withoutLoad counts the customers on feeders whose load is unknown.
	withoutLoad int
}

func (s *sums) add(other sums) {
	s.Add(other.Totals)
	s.energyKWh += other.energyKWh
	s.withoutLoad += other.withoutLoad
}

// tally is what lies behind Figures.
type tally struct {
	all, ordinary, planned sums
	// inService counts the customers whether or not they were watched, and watched weighs them by how much.
	inService, watched float64
	// plannedCounted says that all has the planned outages too.
	plannedCounted bool
}

func (t *tally) add(other tally) {
	t.all.add(other.all)
	t.ordinary.add(other.ordinary)
	t.planned.add(other.planned)
	t.inService += other.inService
	t.watched += other.watched
	t.plannedCounted = t.plannedCounted || other.plannedCounted
}

func (t *tally) serve(customers int) {
	t.all.Customers, t.ordinary.Customers, t.planned.Customers = customers, customers, customers
}

func (t *tally) span() Span {
	s := Span{View: rates.View{SAIFI: t.all.SAIFI(), SAIDIHours: t.all.SAIDIHours()}}
	if t.inService > 0 {
		s.WatchedRatio = t.watched / t.inService
	}
	return s
}

// totals is what lies behind a Total.
type totals struct{ period, yearToDate, lastYearToDate, lastYear tally }

func (t *totals) add(other totals) {
	t.period.add(other.period)
	t.yearToDate.add(other.yearToDate)
	t.lastYearToDate.add(other.lastYearToDate)
	t.lastYear.add(other.lastYear)
}

// began returns when an outage began. One that was closed under another time zone stays on the day that it had then.
func (b *builder) began(o *outage.Outage) time.Time {
	return o.Start.In(b.zone).AddDate(0, 0, int(o.Day-outage.DayOf(o.Start, b.zone)))
}

// during returns the indexes of the outages that began in a period.
func (b *builder) during(outages []outage.Outage, p period) (indexes []int) {
	for k := range outages {
		if p.has(b.began(&outages[k])) {
			indexes = append(indexes, k)
		}
	}
	return indexes
}

// watched returns the part of a period for which a feeder's outages are known.
func (b *builder) watched(feeder int, p period) float64 {
	if b.watches != nil {
		return b.watches[feeder].Share(p.from, p.to)
	}
	known := p.within(b.complete).within(period{from: b.histories[feeder].Feeder.Since})
	return max(0, float64(known.length())/float64(p.length()))
}

// tallyPeriod adds up all of a feeder's outages in a period.
func (b *builder) tallyPeriod(feeder int, p period) tally {
	h := &b.histories[feeder]
	if !b.inBooks(h, p) {
		return tally{}
	}
	watched, customers := b.watched(feeder, p), float64(h.CustomersServed(p.to))
	t := b.tally(h, p, b.during(h.Outages, p), watched > 0)
	if h.ClosedPeriod(p.to) != nil || h.Feeder.Since.Before(p.to) {
		t.inService, t.watched = customers, watched*customers
	}
	return t
}

// inBooks is false for a feeder that was added after a period had been closed.
func (b *builder) inBooks(h *outage.History, p period) bool {
	return p.to.After(b.closedBefore) || h.ClosedPeriod(p.to) != nil
}

// tally adds up some of a feeder's outages. A feeder that was not watched and has no outage
// to show serves nobody here, so that it neither gets indices of 0 nor dilutes those of others.
func (b *builder) tally(h *outage.History, p period, outages []int, watched bool) tally {
	hasLoad, withPlanned := h.Feeder.HasLoad, b.IncludePlanned
	if closed := h.ClosedPeriod(p.to); closed != nil {
		hasLoad, withPlanned = closed.Books.HasLoad, closed.Books.IncludePlanned
	}
	if b.PlannedAsAsked {
		withPlanned = b.IncludePlanned
	}
	var all, ordinary, planned []int
	for _, k := range outages {
		o := &h.Outages[k]
		watched = watched || o.Sustained
		if o.Planned {
			planned = append(planned, k)
		}
		if !o.Planned || withPlanned {
			all = append(all, k)
			if _, major := slices.BinarySearch(b.majorDays, o.Day); !major {
				ordinary = append(ordinary, k)
			}
		}
	}
	if !watched {
		return tally{}
	}
	sum := func(outages []int) sums {
		s := sums{Totals: h.Totals(outages)}
		if s.Customers = h.CustomersServed(p.to); !hasLoad {
			s.withoutLoad = s.Customers
		}
		for _, k := range outages {
			if o := &h.Outages[k]; o.Sustained && o.EnergyKWh != nil {
				s.energyKWh += *o.EnergyKWh
			}
		}
		return s
	}
	return tally{all: sum(all), ordinary: sum(ordinary), planned: sum(planned), plannedCounted: withPlanned}
}

func (b *builder) figures(t tally, p period) Figures {
	return Figures{b.indices(&t.all, p), b.indices(&t.ordinary, p), b.indices(&t.planned, p)}
}

func (b *builder) indices(t *sums, p period) Indices {
	x := Indices{
		Customers: t.Customers, Outages: t.Outages, UnknownDurations: t.UnknownDurations,
		SAIFI: t.SAIFI(), SAIDIHours: t.SAIDIHours(), CAIDIHours: t.CAIDIHours(), CAIFI: t.CAIFI(), CTAIDIHours: t.CTAIDIHours(),
		ASAI: t.ASAI(p.length()), MAIFI: t.MAIFI(), MAIFIE: t.MAIFIE(), CEMI: make(map[int]*float64, len(b.CEMI)),
	}
	if x.SAIDIHours != nil && t.withoutLoad == 0 {
		x.ENSKWh = &t.energyKWh
	}
	for _, n := range b.CEMI {
		x.CEMI[n] = t.CEMI(n)
	}
	return x
}
