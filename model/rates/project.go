package rates

import (
	"fmt"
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

// counts reports whether an outage is part of the observed indices.
func (s *feederStudy) counts(o *outage.Outage) bool { return !o.Planned || s.in.Options.IncludePlanned }

// thisYear returns the outages that began in the calendar year.
func (s *feederStudy) thisYear() []outage.Outage { return s.since(s.year.from) }

func (s *feederStudy) since(from int64) []outage.Outage {
	first, _ := slices.BinarySearchFunc(s.history.Outages, time.UnixMicro(from), func(o outage.Outage, t time.Time) int { return o.Start.Compare(t) })
	return s.history.Outages[first:]
}

// tallyYear shares this year's outages out among the zones.
func (s *feederStudy) tallyYear(trips []trip) {
	outages := s.thisYear()
	for i := range outages {
		o := &outages[i]
		if !o.Sustained || !s.counts(o) {
			continue
		}
		var z *zone
		if o.DeviceFeeder == o.Feeder {
			z = s.zoneOf(o.Element)
		}
		sum := &s.besides
		if z != nil && !o.Planned {
			if sum = &z.glimpsed; trips[o.Opening].watched {
				sum = &z.seen
			}
		}
		sum.interruptions += float64(o.Customers)
		if o.CustomerHours != nil {
			sum.hours += *o.CustomerHours
		} else {
			sum.hours += float64(o.Customers) * s.assumedHours(z)
		}
	}
}

// assumedHours is the length of an outage with no end time: its zone's restoration time, or else the feeder's.
func (s *feederStudy) assumedHours(z *zone) float64 {
	if z != nil {
		if hours, ok := z.restoration(); ok {
			return hours
		}
	}
	if _, expected := s.yearly(); expected.interruptions > 0 {
		return expected.hours / expected.interruptions
	}
	return 0
}

// yearly returns a whole year on the design values, and on the learned ones.
func (s *feederStudy) yearly() (design, expected amount) {
	for i := range s.zones {
		design, expected = design.plus(amountOf(s.zones[i].design)), expected.plus(amountOf(s.zones[i].expected))
	}
	return design, expected
}

// unseen returns the part of the year that has passed without a zone being watched.
func (s *feederStudy) unseen(z *zone) float64 {
	watched, _ := z.watched.overlap(s.yearToDate)
	return s.partOfYear(s.yearToDate.to - s.yearToDate.from - watched)
}

// ahead returns the part of the year from now until a time.
func (s *feederStudy) ahead(until int64) float64 { return s.partOfYear(until - s.yearToDate.to) }

// projectZone returns a zone's total once the given part of the year has gone by as well.
func (s *feederStudy) projectZone(z *zone, ahead float64) amount {
	yearly := amountOf(z.expected)
	return z.seen.plus(z.glimpsed.atLeast(yearly.times(s.unseen(z)))).plus(yearly.times(ahead))
}

func (s *feederStudy) project(ahead float64) amount {
	total := s.besides
	for i := range s.zones {
		total = total.plus(s.projectZone(&s.zones[i], ahead))
	}
	return total
}

// allowance returns the most that the year may reach. The margin keeps
// a year that ends exactly on a limit from passing it by rounding.
func (s *feederStudy) allowance() amount {
	return amount{s.Limits.SAIFI, s.Limits.SAIDIHours}.times(float64(s.Network.Customers) * (1 + 1e-12))
}

// tripsLeft returns how many more average trips of the monitored zones fit under both limits, beside
// what is expected of the other zones. Where those zones expect none, it counts the faults of all.
func (s *feederStudy) tripsLeft() *int {
	used, withOthers := s.project(0), s.project(0)
	var monitored, all amount
	var monitoredRate, allRate float64
	for i := range s.zones {
		z := &s.zones[i]
		all, allRate = all.plus(amountOf(z.design)), allRate+z.design.Rate
		if z.monitored {
			monitored, monitoredRate = monitored.plus(amountOf(z.expected)), monitoredRate+z.expected.Rate
		} else {
			withOthers = withOthers.plus(amountOf(z.expected).times(s.ahead(s.year.to)))
		}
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

// courseStep is the longest time between two points of a projected course.
const courseStep = 7 * microsPerDay

// YearCourse returns the cumulative SAIFI of one of the feeders through the calendar year.
// Its last point is the Report's projection. Both lists are empty for a feeder with no customers.
func YearCourse(in Input, feederID string) (Course, error) {
	studies, err := study(&in)
	if err != nil {
		return Course{}, err
	}
	for _, s := range studies {
		if s.Network.ID != feederID {
			continue
		}
		if s.Network.Customers == 0 {
			return Course{Observed: []CoursePoint{}, Projected: []BandPoint{}}, nil
		}
		return Course{Observed: s.observedCourse(), Projected: s.projectedCourse()}, nil
	}
	return Course{}, fmt.Errorf("feeder %q is not among those given", feederID)
}

func (s *feederStudy) observedCourse() []CoursePoint {
	if s.observe(s.yearToDate).SAIFI == nil {
		return []CoursePoint{}
	}
	points := []CoursePoint{{Time: s.time(s.year.from)}}
	interruptions := 0
	for _, o := range s.thisYear() {
		if o.Sustained && s.counts(&o) {
			interruptions += o.Customers
			points = append(points, CoursePoint{Time: o.Start, SAIFI: float64(interruptions) / float64(s.Network.Customers)})
		}
	}
	return append(points, CoursePoint{Time: s.time(s.yearToDate.to), SAIFI: points[len(points)-1].SAIFI})
}

func (s *feederStudy) projectedCourse() []BandPoint {
	now, customers := s.yearToDate.to, float64(s.Network.Customers)
	steps := (s.year.to - now + courseStep - 1) / courseStep
	points := make([]BandPoint, steps+1)
	for i := range points {
		t := now + (s.year.to-now)*int64(i)/steps
		odds := s.simulate(s.ahead(t))
		points[i] = BandPoint{Time: s.time(t), SAIFI: s.project(s.ahead(t)).interruptions / customers, P5: odds.low.interruptions / customers, P95: odds.high.interruptions / customers}
	}
	return points
}
