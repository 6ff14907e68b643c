package outages

import (
	"errors"
	"fmt"
	"time"

	"gridrel/model/outage"
)

// period runs up to, but not including, to.
type period struct{ from, to time.Time }

func yearOf(year int, zone *time.Location) period {
	return period{outage.StartOf(year, time.January, zone), outage.StartOf(year+1, time.January, zone)}
}

func monthOf(year int, month time.Month, zone *time.Location) period {
	return period{outage.StartOf(year, month, zone), outage.StartOf(year, month+1, zone)}
}

func (p period) has(t time.Time) bool { return !t.Before(p.from) && t.Before(p.to) }

func (p period) length() time.Duration { return p.to.Sub(p.from) }

func (p period) last() time.Time { return p.to.Add(-time.Nanosecond) }

func (p period) equal(other period) bool { return p.from.Equal(other.from) && p.to.Equal(other.to) }

// within returns the part of p that is in bounds, whose ends may be zero for none.
func (p period) within(bounds period) period {
	if p.from = later(p.from, bounds.from); !bounds.to.IsZero() && bounds.to.Before(p.to) {
		p.to = bounds.to
	}
	return p
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// months cuts p at the start of each calendar month.
func (p period) months() (months []period) {
	for from := p.from; from.Before(p.to); from = months[len(months)-1].to {
		months = append(months, monthOf(from.Year(), from.Month(), from.Location()).within(p))
	}
	return months
}

// yearBefore returns the same days of the year before. 29 February goes with the 28th.
func (p period) yearBefore() period {
	back := func(t time.Time) time.Time {
		if t.Month() == time.February && t.Day() == 29 {
			return outage.StartOf(t.Year()-1, time.March, t.Location())
		}
		return t.AddDate(-1, 0, 0)
	}
	return period{back(p.from), back(p.to)}
}

func (p period) String() string {
	zone := p.from.Location()
	switch {
	case p.equal(yearOf(p.from.Year(), zone)):
		return p.from.Format("2006")
	case p.equal(monthOf(p.from.Year(), p.from.Month(), zone)):
		return p.from.Format("January 2006")
	case startsDay(p.from) && startsDay(p.to):
		return p.from.Format(time.DateOnly) + " to " + p.last().Format(time.DateOnly)
	}
	const layout = "2006-01-02 15:04"
	return p.from.Format(layout) + " to " + p.to.Format(layout)
}

func startsDay(t time.Time) bool { return t.Add(-time.Nanosecond).Day() != t.Day() }

// period returns the time that a choice asks for. Latest is the last time that the source knows, if any.
func (c Choice) period(zone *time.Location, latest time.Time) (p period, err error) {
	bounds := period{c.From.In(zone), c.To.In(zone)}
	switch {
	case c.Month != 0:
		p = monthOf(c.Year, c.Month, zone)
	case c.Year != 0:
		p = yearOf(c.Year, zone)
	case !c.From.IsZero() && !c.To.IsZero():
		p = bounds
	case !c.To.IsZero():
		p = yearOf(bounds.last().Year(), zone)
	case !c.From.IsZero():
		p = period{bounds.from, yearOf(later(latest, bounds.from).Year(), zone).to}
	case latest.IsZero():
		return p, errors.New("the log has no outages, so --year or --month must say what to report on")
	default:
		p = yearOf(latest.Year(), zone)
	}
	if narrowed := p.within(bounds); narrowed.length() > 0 {
		return narrowed, nil
	}
	return p, fmt.Errorf("--from and --to leave nothing of %s", p)
}
