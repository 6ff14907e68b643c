package rates

import (
	"fmt"
	"slices"
	"time"

	"gridrel/model/network"
	"gridrel/model/outage"
)

// Detail is all that is known of one feeder. It is too large to keep for a fleet.
type Detail struct {
	Result
	// Learned is the feeder on its learned rates.
	Learned *network.Feeder
	Course  Course
	// Months has the last 24 calendar months, and Years every year on record. Both end with the present one.
	Months, Years []Period
}

// Explain returns the Detail of one of the feeders, from one run of the model.
func Explain(in Input, feederID string) (*Detail, error) {
	studies, err := study(&in)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(studies, func(s *feederStudy) bool { return s.Network.ID == feederID })
	if i < 0 {
		return nil, fmt.Errorf("feeder %q is not among those given", feederID)
	}
	s := studies[i]
	d := &Detail{Result: s.result(), Learned: s.Network, Course: Course{s.observedCourse(), s.projectedCourse()}}
	if zones := s.adjustments(); zones != nil {
		d.Learned = s.Network.Learn(zones)
	}
	now := in.At.In(in.Location)
	for back := time.Month(23); back >= 0; back-- {
		first := time.Date(now.Year(), now.Month()-back, 1, 0, 0, 0, 0, time.UTC)
		d.Months = append(d.Months, s.period(first.Year(), first.Month(), 1))
	}
	for year := s.firstYear(); year <= now.Year(); year++ {
		d.Years = append(d.Years, s.period(year, time.January, 12))
	}
	return d, nil
}

// YearCourse returns the cumulative indices of one of the feeders through the calendar year.
// Its last point is the Report's projection. Both lists are empty for a feeder with no customers.
func YearCourse(in Input, feederID string) (Course, error) {
	d, err := Explain(in, feederID)
	if err != nil {
		return Course{}, err
	}
	return d.Course, nil
}

// firstYear returns the year of the first outage or watched time.
func (s *feederStudy) firstYear() int {
	const longestRecord = 100 // Years. A wrong date must not make thousands of rows.
	first := s.yearToDate.to
	if watched := s.watch.any(); len(watched) > 0 {
		first = watched[0].from
	}
	if len(s.history.Outages) > 0 {
		first = min(first, s.history.Outages[0].Start.UnixMicro())
	}
	return max(s.time(first).Year(), s.time(s.yearToDate.to).Year()-longestRecord)
}

func (s *feederStudy) period(year int, month, months time.Month) Period {
	from, before := outage.StartOf(year, month, s.in.Location), outage.StartOf(year, month+months, s.in.Location)
	passed := span{from.UnixMicro(), min(before.UnixMicro()-1, s.yearToDate.to)}
	p := Period{From: from, Observed: s.observe(passed)}
	p.WatchedRatio, _ = s.watch.share(passed)
	return p
}

func (s *feederStudy) observedCourse() []CoursePoint {
	if s.observe(s.yearToDate).SAIFI == nil {
		return []CoursePoint{}
	}
	points, customers := []CoursePoint{{Time: s.time(s.year.from)}}, float64(s.Network.Customers)
	var sum amount
	for _, o := range s.thisYear() {
		if o.Sustained && s.counts(&o) {
			sum = sum.plus(amount{float64(o.Customers), orZero(o.CustomerHours)})
			points = append(points, CoursePoint{o.Start, sum.interruptions / customers, sum.hours / customers})
		}
	}
	return append(points, CoursePoint{s.time(s.yearToDate.to), sum.interruptions / customers, sum.hours / customers})
}

// courseStep is the longest time between two points of a projected course.
const courseStep = 7 * microsPerDay

func (s *feederStudy) projectedCourse() []BandPoint {
	if s.basis == NoBasis {
		return []BandPoint{}
	}
	now, customers := s.yearToDate.to, float64(s.Network.Customers)
	steps := (s.year.to - now + courseStep - 1) / courseStep
	points := make([]BandPoint, steps+1)
	for i := range points {
		t := now + (s.year.to-now)*int64(i)/steps
		mean, odds := s.project(s.ahead(t)), s.simulate(s.ahead(t))
		points[i] = BandPoint{
			Time:  s.time(t),
			SAIFI: mean.interruptions / customers, P5: odds.low.interruptions / customers, P95: odds.high.interruptions / customers,
			SAIDIHours: mean.hours / customers, SAIDIP5: odds.low.hours / customers, SAIDIP95: odds.high.hours / customers,
		}
	}
	return points
}
