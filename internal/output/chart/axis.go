package chart

import (
	"math"
	"time"
)

// Axis describes one direction of a chart.
type Axis struct {
	// Label names the quantity and its unit.
	Label string
	// Min and Max fix the range. Unless Max is above Min it fits the data, and a vertical axis includes zero.
	Min, Max float64
	// Zone makes this an axis of dates in that time zone. Its values come from Time.
	Zone *time.Location
	// Percent shows fractions as percentages.
	Percent bool
	// Whole keeps the ticks on whole numbers.
	Whole bool
	// names, if set, label the values 0, 1, 2 and on.
	names []string
}

// Time returns the value of t on an axis of dates.
func Time(t time.Time) float64 { return float64(t.Unix()) }

// extent is the range of the finite values that it has seen.
type extent struct {
	low, high float64
	seen      bool
}

func (e *extent) add(values ...float64) {
	for _, v := range values {
		switch {
		case !finite(v):
		case e.seen:
			e.low, e.high = min(e.low, v), max(e.high, v)
		default:
			*e = extent{v, v, true}
		}
	}
}

// scale is an axis with its range settled.
type scale struct {
	Axis
	low, high float64
}

func (a Axis) fixed() bool { return a.Max > a.Min && finite(a.Max-a.Min) }

// fit returns the scale that just holds e.
func (a Axis) fit(e extent) scale {
	switch {
	case a.fixed():
		return scale{a, a.Min, a.Max}
	case e.high > e.low:
		return scale{a, e.low, e.high}
	case a.Zone != nil:
		return scale{a, e.low - 2*daySeconds, e.high + 2*daySeconds}
	}
	return scale{a, e.low, e.low + max(1, math.Abs(e.low))}
}

// fitFromZero returns the scale that holds e and zero, with a little room above.
func (a Axis) fitFromZero(e extent) scale {
	e.add(0)
	s := a.fit(e)
	if !a.fixed() {
		s.high += (s.high - s.low) * 0.08
	}
	return s
}

// percent returns how far along the scale v lies.
func (s scale) percent(v float64) float64 { return 100 * (v - s.low) / (s.high - s.low) }

func (s scale) holds(v float64) bool { return v >= s.low && v <= s.high }

// text writes one value in full, for a tooltip.
func (s scale) text(v float64) string {
	switch {
	case s.Zone != nil:
		return s.date(v).Format("2 Jan 2006")
	case s.Percent:
		return Number(100*v) + "%"
	}
	return Number(v)
}

func (s scale) date(v float64) time.Time { return time.Unix(int64(v), 0).In(s.Zone) }

type tick struct {
	at    float64
	label string
}

// ticks returns round values within the scale, in at most that many steps.
func (s scale) ticks(steps int) []tick {
	if s.Zone != nil {
		return s.dateTicks(steps)
	}
	if s.names != nil {
		return s.nameTicks(2 * steps)
	}
	step := roundStep((s.high - s.low) / float64(steps))
	if s.Whole {
		step = max(step, 1)
	}
	factor, suffix := 1.0, ""
	if s.Percent {
		factor, suffix = 100, "%"
	}
	decimals := max(0, -int(math.Floor(math.Log10(step*factor)+1e-9)))
	var ticks []tick
	first := math.Ceil(s.low/step - 1e-9)
	for i := range steps + 1 {
		if v := (first + float64(i)) * step; v <= s.high+step*1e-9 {
			ticks = append(ticks, tick{v, Fixed(v*factor, decimals) + suffix})
		}
	}
	return ticks
}

func (s scale) nameTicks(most int) []tick {
	var ticks []tick
	for i := 0; i < len(s.names); i += (len(s.names) + most - 1) / most {
		ticks = append(ticks, tick{float64(i), s.names[i]})
	}
	return ticks
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least v.
func roundStep(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= v*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

const daySeconds = 86400

// dateTicks puts the ticks on the starts of days, months or years.
func (s scale) dateTicks(steps int) []tick {
	stepDays := (s.high - s.low) / daySeconds / float64(steps)
	year, month, day := s.date(s.low).Date()
	months, days, layout := 0, 0, "2 Jan"
	switch {
	case stepDays <= 14:
		days = int(math.Ceil(stepDays))
	case stepDays <= 184:
		for _, months = range []int{1, 2, 3, 6} {
			if stepDays <= 30.7*float64(months) {
				break
			}
		}
		month, day, layout = time.January, 1, "Jan"
	default:
		years := int(max(1, roundStep(stepDays/366)))
		year, month, day, months, layout = year-year%years, time.January, 1, 12*years, "2006"
	}
	var ticks []tick
	for t := time.Date(year, month, day, 0, 0, 0, 0, s.Zone); Time(t) <= s.high && len(ticks) <= steps; t = t.AddDate(0, months, days) {
		if Time(t) < s.low {
			continue
		}
		label := t.Format(layout)
		// Over more than a year the name of a month comes twice, so each has its year.
		if layout == "Jan" && (len(ticks) == 0 || t.Month() == time.January || s.high-s.low > 366*daySeconds) {
			label = t.Format("Jan 2006")
		}
		ticks = append(ticks, tick{Time(t), label})
	}
	return ticks
}
