package rates

import (
	"math"
	"slices"
	"time"

	"gridrel/model/outage"
	"gridrel/model/rnea"
)

// amount is customer interruptions and customer hours: the numerators of SAIFI and SAIDI.
type amount struct{ interruptions, hours float64 }

func amountOf(share rnea.ZoneShare) amount { return amount{share.Interruptions, share.Hours} }

func (a amount) plus(b amount) amount {
	return amount{a.interruptions + b.interruptions, a.hours + b.hours}
}

func (a amount) times(k float64) amount { return amount{a.interruptions * k, a.hours * k} }

func (a amount) atLeast(b amount) amount {
	return amount{max(a.interruptions, b.interruptions), max(a.hours, b.hours)}
}

// hoursEach returns the hours per interrupted customer, or 0 with none.
func (a amount) hoursEach() float64 {
	if a.interruptions == 0 {
		return 0
	}
	return a.hours / a.interruptions
}

// thisYear returns the outages that began in the calendar year.
func (s *feederStudy) thisYear() []outage.Outage { return s.since(s.year.from) }

func (s *feederStudy) since(from int64) []outage.Outage {
	first, _ := slices.BinarySearchFunc(s.history.Outages, time.UnixMicro(from), func(o outage.Outage, t time.Time) int { return o.Start.Compare(t) })
	return s.history.Outages[first:]
}

// tallyYear shares this year's outages out among the zones.
func (s *feederStudy) tallyYear() {
	_, expected := s.yearly()
	var watched, unwatched amount // Of unlisted devices.
	outages := s.thisYear()
	for i := range outages {
		o := &outages[i]
		if !o.Sustained || !s.counts(o) {
			continue
		}
		z, felt := s.zoneOf(o), amount{float64(o.Customers), orZero(o.CustomerHours)}
		if o.CustomerHours == nil && z != nil {
			felt.hours = felt.interruptions * z.restorationH
		} else if o.CustomerHours == nil {
			felt.hours = felt.interruptions * expected.hoursEach()
		}
		sum := &s.unzonedOutages
		switch wasWatched := s.openings[o.Opening].watched; {
		case !isTrip(o):
		case z != nil && wasWatched:
			sum = &z.watchedOutages
		case z != nil:
			sum = &z.unwatchedOutages
		case o.Unlisted && s.rate != nil && wasWatched:
			sum = &watched
		case o.Unlisted && s.rate != nil:
			sum = &unwatched
		}
		*sum = sum.plus(felt)
	}
	for _, z := range s.learning {
		z.watchedOutages = z.watchedOutages.plus(watched.times(z.share))
		z.unwatchedOutages = z.unwatchedOutages.plus(unwatched.times(z.share))
	}
	neverWatched := s.unseen(&zone{})
	for i := range s.zones {
		z := &s.zones[i]
		if z.unseen = neverWatched; z.learns {
			z.unseen = s.unseen(z)
		}
	}
}

// yearly returns a whole year on the design values, and on the learned ones.
func (s *feederStudy) yearly() (design, expected amount) {
	for i := range s.zones {
		design, expected = design.plus(amountOf(s.zones[i].design)), expected.plus(amountOf(s.zones[i].expected))
	}
	return design, expected
}

// stream is the year of a zone, or of zones that share a rate.
type stream struct {
	// yearly is expected of a whole year, and unseen of the time that has passed unwatched.
	yearly, unseen                   amount
	watchedOutages, unwatchedOutages amount
}

func (st *stream) add(z *zone) {
	yearly := amountOf(z.expected)
	st.yearly, st.unseen = st.yearly.plus(yearly), st.unseen.plus(yearly.times(z.unseen))
	st.watchedOutages, st.unwatchedOutages = st.watchedOutages.plus(z.watchedOutages), st.unwatchedOutages.plus(z.unwatchedOutages)
}

// project returns the total once the given part of the year has gone by as well:
//
//	observed while watched + max(observed while not watched, expected of that time) + expected ahead
func (st *stream) project(ahead float64) amount {
	return st.watchedOutages.plus(st.unwatchedOutages.atLeast(st.unseen)).plus(st.yearly.times(ahead))
}

func (z *zone) project(ahead float64) amount {
	var st stream
	st.add(z)
	return st.project(ahead)
}

// sharesRate reports whether a zone is forecast by the feeder's one rate.
func (s *feederStudy) sharesRate(z *zone) bool { return s.rate != nil && z.canShare() }

func (s *feederStudy) project(ahead float64) amount {
	total, shared := s.unzonedOutages, stream{}
	for i := range s.zones {
		if z := &s.zones[i]; s.sharesRate(z) {
			shared.add(z)
		} else {
			total = total.plus(z.project(ahead))
		}
	}
	return total.plus(shared.project(ahead))
}

// allowance returns the most that the year may reach.
func (s *feederStudy) allowance() amount {
	return amount{s.Limits.SAIFI, s.Limits.SAIDIHours}.times(float64(s.Network.Customers) * limitMargin)
}

// tripsLeft returns how many more average trips of the monitored zones fit under both limits, beside
// what is expected of the other zones. Where those zones expect none, it counts the faults of all.
func (s *feederStudy) tripsLeft() *int {
	used, ahead := s.project(0), s.ahead(s.year.to)
	withOthers := used
	var monitored, all amount
	var monitoredRate, allRate float64
	for i := range s.zones {
		z := &s.zones[i]
		all, allRate = all.plus(amountOf(z.design)), allRate+z.design.Rate
		if z.learns {
			monitored, monitoredRate = monitored.plus(amountOf(z.expected)), monitoredRate+z.expected.Rate
		} else {
			withOthers = withOthers.plus(amountOf(z.expected).times(ahead))
		}
	}
	if s.rate != nil {
		monitoredRate = s.rate.perYear
	}
	switch {
	case monitored.interruptions > 0:
		return s.fit(withOthers, monitored.times(1/monitoredRate))
	case all.interruptions > 0:
		return s.fit(used, all.times(1/allRate))
	}
	return nil
}

func (s *feederStudy) fit(used, trip amount) *int {
	room := s.allowance().plus(used.times(-1))
	if room.interruptions < 0 || room.hours < 0 {
		return new(0)
	}
	trips := room.interruptions / trip.interruptions
	if trip.hours > 0 {
		trips = min(trips, room.hours/trip.hours)
	}
	return new(int(min(trips, math.MaxInt32)))
}
