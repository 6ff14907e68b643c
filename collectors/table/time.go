package table

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// dateStyle is what a table's dates show of how they are written.
type dateStyle struct {
	surveyed bool
	// orders are those that fit every date.
	orders dateOrder
	// ruledOut quotes the dates that narrowed orders.
	ruledOut []string
	// timedSerials means that some spreadsheet serial has a time of day, so a whole one is midnight.
	timedSerials bool
}

// surveyDates looks through the whole table, once, when a date first calls for it.
func (t *table) surveyDates() *dateStyle {
	s := &t.dates
	if s.surveyed {
		return s
	}
	s.surveyed, s.orders = true, dayFirst|monthFirst|yearFirst
	var swap swapSigns
	defer swap.warn(t)
	for row := range t.data() {
		for _, b := range t.ordered {
			if b.column.content != times {
				continue
			}
			cell := cellAt(row.Cells, b.index)
			text := cell.Text
			m, ok := scanMoment(text)
			swap.note(m, cell.Typed)
			s.timedSerials = s.timedSerials || m.serial && m.hasClock
			if !ok || !m.hasDate || m.plain || m.likelyOrders() == 0 || t.isClockColumn(b.column) && isClock(text) {
				continue
			}
			if left := s.orders & m.likelyOrders(); left != s.orders {
				if s.orders&^left&(dayFirst|monthFirst) != 0 {
					s.ruledOut = append(s.ruledOut, fmt.Sprintf("%s in %s", quote(text), t.position(row.Line)))
				}
				s.orders = left
			}
		}
	}
	return s
}

// swapSigns looks for the marks of a spreadsheet that opened day-first dates as month-first, or the reverse:
// it swaps those that it can, and leaves the others as text.
type swapSigns struct{ swappable, leftAsText, disproved bool }

func (s *swapSigns) note(m moment, typed bool) {
	switch {
	case !m.hasDate:
	case typed:
		s.swappable = s.swappable || m.numbers[1] != m.numbers[2]
		s.disproved = s.disproved || m.numbers[2] > 12
	case !m.plain:
		s.leftAsText = true
		s.disproved = s.disproved || m.orders&dayFirst != 0 && m.orders&monthFirst != 0
	}
}

func (s *swapSigns) warn(t *table) {
	if s.swappable && s.leftAsText && !s.disproved {
		t.warnf("%s: all dates after the 12th are text and all others are typed, so a spreadsheet may have swapped "+
			"their day and month; check them against the original", t.name())
	}
}

func (m moment) likelyOrders() dateOrder {
	if m.seldomYearFirst {
		return m.orders &^ yearFirst
	}
	return m.orders
}

// isClockColumn reports whether another column has the dates for this one's times.
func (t *table) isClockColumn(c *column) bool {
	return c == colTime && t.has(colDate) || (c == colStart || c == colEnd) && t.has(colStartDate) || c == colEnd && t.has(colEndDate)
}

func isClock(text string) bool { return new(moment).scanClock(strings.ToLower(text)) }

// day settles the order of a date's numbers, and returns it as midnight in UTC.
func (r *record) day(c *column, m moment) (time.Time, bool) {
	if m.plain {
		return m.date(m.orders)
	}
	if given := cmp.Or(r.options.dateOrder(), patternOrder(r.bound[c].unit)); given != 0 {
		if m.orders&given == 0 {
			r.failCell(c, "is not a date in the order %s", given)
			return time.Time{}, false
		}
		return m.date(given)
	}
	style := r.surveyDates()
	if style.orders == 0 {
		r.stop = fmt.Errorf("%s: the dates are not all in one order: compare %s; mend them, or give --date-order dmy or --date-order mdy",
			r.name(), strings.Join(style.ruledOut, " with "))
		return time.Time{}, false
	}
	var day time.Time
	var readings, flags []string
	differ := false
	for _, order := range dateOrders {
		if style.orders&m.likelyOrders()&order != 0 {
			other, _ := m.date(order)
			differ, day = differ || !day.IsZero() && !other.Equal(day), other
			readings, flags = append(readings, other.Format("2 January 2006")), append(flags, "--date-order "+order.String())
		}
	}
	if differ {
		r.stop = fmt.Errorf("%s: %s is ambiguous: it is %s, and no other date shows whether the day or the month comes first; give %s",
			r.place(r.Line), r.describeCell(c), strings.Join(readings, " or "), strings.Join(flags, " or "))
	} else if day.IsZero() {
		r.failCell(c, "is not a date; if its year comes first, give --date-order ymd")
	}
	return day, !differ && !day.IsZero()
}

// stamp is a time as a row gives it.
type stamp struct {
	// day is midnight in UTC, or zero if the row gives no date.
	day   time.Time
	timed bool
	clock time.Duration
	zone  *time.Location
}

// stamp reads a time from its own column, from a column of dates, or from both. It is not ok if either is unreadable.
// What could be read is still returned.
func (r *record) stamp(timeColumn, dateColumn *column) (s stamp, ok bool) {
	before := len(r.causes)
	s = r.stampIn(timeColumn)
	if s.day.IsZero() || !s.timed {
		if other := r.stampIn(dateColumn); s.day.IsZero() && s.timed {
			s.day = other.day
			s.zone = cmp.Or(s.zone, other.zone)
		} else if s.day.IsZero() || other.timed && other.day.Equal(s.day) {
			s = other
		}
	}
	s.zone = cmp.Or(s.zone, r.options.location())
	return s, len(r.causes) == before && r.stop == nil
}

func (r *record) stampIn(c *column) stamp {
	text := r.value(c)
	if text == "" {
		return stamp{}
	}
	if r.cell(c).Typed && strings.HasPrefix(text, "0.") {
		r.failCell(c, "may be minutes or a fraction of a day; format the cell as a time")
		return stamp{}
	}
	var m moment
	// Beside a column of dates, 10.05.30 is a time.
	if !r.isClockColumn(c) || !m.scanClock(strings.ToLower(text)) {
		var ok bool
		if m, ok = scanMoment(text); !ok {
			r.failCell(c, "is not a date or a time, such as 2024-01-31 14:05")
			return stamp{}
		}
	}
	if m.badClock {
		r.failCell(c, "has an unreadable time of day or zone")
	}
	s := stamp{timed: m.hasClock || m.serial && r.surveyDates().timedSerials, clock: m.clock, zone: m.zone}
	if s.zone == nil {
		s.zone = parseZone(r.bound[c].unit)
	}
	if m.hasDate {
		var ok bool
		if s.day, ok = r.day(c, m); !ok {
			return stamp{}
		}
	}
	return s
}

// time returns the instant, or the start of the day if there is no time of day.
func (s stamp) time() time.Time {
	year, month, day := s.day.Date()
	t := time.Date(year, month, day, 0, 0, int(s.clock/time.Second), int(s.clock%time.Second), s.zone)
	if t.Day() != day && s.clock < time.Hour {
		return t.Add(time.Hour) // The clocks went forward at midnight.
	}
	return t
}

// when returns a row's time, which it must have, in the zone that the row states or else the options',
// and warns of one that is in doubt.
func (r *record) when(s stamp, c *column) (time.Time, bool) {
	if s.day.IsZero() {
		if len(r.causes) == 0 && r.stop == nil {
			r.failf("%s has no date", c.name)
		}
		return time.Time{}, false
	}
	t := s.time()
	if s.timed && s.zone != time.UTC && (sameClock(t, t.Add(time.Hour)) || sameClock(t, t.Add(-time.Hour))) {
		r.warnOnce("twice", "%s comes twice in %s, as the clocks go back; it was read as %s", t.Format(time.DateTime), s.zone, t.Format(time.RFC3339))
	}
	if r.options.Now.IsZero() && t.After(r.tomorrow) {
		r.warnOnce("future", "%s %s is in the future", c.name, t.Format(time.DateOnly))
	}
	return t, true
}

func sameClock(a, b time.Time) bool { return a.Hour() == b.Hour() && a.Minute() == b.Minute() }
