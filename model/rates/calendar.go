package rates

import (
	"time"

	"gridrel/model/outage"
)

const (
	microsPerDay  = int64(24 * time.Hour / time.Microsecond)
	microsPerYear = float64(365 * microsPerDay)
)

// calendar is the periods that end at the time of the assessment.
type calendar struct {
	// year is the whole calendar year, up to the first instant of the next.
	year, yearToDate, twelveMonths, lastYear, window span
	// poolWindow is the window as it was at midnight, so that a Pool changes only with the day or with an event.
	poolWindow span
	// monthStarts runs from a January before the window to the next one.
	monthStarts []int64
}

func newCalendar(in *Input) *calendar {
	local, at := in.At.In(in.Location), in.At.UnixMicro()
	january := func(year int) int64 { return outage.StartOf(year, time.January, in.Location).UnixMicro() }
	year, length := span{january(local.Year()), january(local.Year() + 1)}, int64(in.Options.WindowDays)*microsPerDay
	midnight := min(at, time.Date(local.Year(), local.Month(), local.Day(), 0, 0, 0, 0, in.Location).UnixMicro())
	c := &calendar{
		year: year, yearToDate: span{year.from, at},
		twelveMonths: span{min(year.from, local.AddDate(-1, 0, 0).UnixMicro()), at},
		lastYear:     span{january(local.Year() - 1), year.from - 1},
		window:       span{at - length, at},
		poolWindow:   span{midnight - length, midnight},
	}
	first := time.UnixMicro(c.poolWindow.from).In(in.Location).Year()
	c.monthStarts = make([]int64, 12*(local.Year()+1-first)+1)
	for i := range c.monthStarts {
		c.monthStarts[i] = outage.StartOf(first, time.Month(i+1), in.Location).UnixMicro()
	}
	return c
}

// monthly holds a number for each calendar month, from January.
type monthly [12]float64

// steady is the seasonal factors of a rate that is the same all year.
var steady = monthly{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}

// weigh returns the sum of the months, each times its factor.
func (m monthly) weigh(factors *monthly) (sum float64) {
	for i, v := range m {
		sum += v * factors[i]
	}
	return sum
}

func (m monthly) total() float64 { return m.weigh(&steady) }

func (m *monthly) add(other monthly, times float64) {
	for i, v := range other {
		m[i] += v * times
	}
}

// byMonth returns the years that the spans cover of each calendar month, within bounds.
func (c *calendar) byMonth(s spans, bounds span) (years monthly) {
	month := 0
	for _, part := range s {
		for from, to := max(part.from, bounds.from), min(part.to, bounds.to); from < to; {
			for c.monthStarts[month+1] <= from {
				month++
			}
			end := min(to, c.monthStarts[month+1])
			years[month%12] += float64(end-from) / microsPerYear
			from = end
		}
	}
	return years
}

// partOfYear returns the part of this year's faults that are expected in the spans, within bounds.
// It takes a leap year for one year too, as the limits do.
func (s *feederStudy) partOfYear(parts spans, bounds span) float64 {
	return s.byMonth(parts, bounds).weigh(&s.pool.season) / s.byMonth(spans{s.year}, s.year).weigh(&s.pool.season)
}

func (s *feederStudy) notInService() bool { return s.watch.since > s.yearToDate.to }

// inService returns the part of a period after the feeder entered service.
func (s *feederStudy) inService(period span) span {
	return span{max(period.from, s.watch.since), period.to}
}

// unseen returns the part of the year that has passed without a zone being watched.
func (s *feederStudy) unseen(z *zone) float64 {
	return s.partOfYear(spans{s.year}.without(z.watched), s.inService(s.yearToDate))
}

// ahead returns the part of the year from now until a time.
func (s *feederStudy) ahead(until int64) float64 {
	return s.partOfYear(spans{s.year}, s.inService(span{s.yearToDate.to, until}))
}
