package point

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Clock reads the times of one feed.
type Clock struct {
	// Format is empty or "auto", a unit of Unix time (s, ms, us, ns), or a Go time layout.
	Format string
	// Zone is for times that name none.
	Zone *time.Location
}

var units = map[string]time.Duration{"s": time.Second, "ms": time.Millisecond, "us": time.Microsecond, "ns": time.Nanosecond}

// CheckTimeFormat refuses what is neither a unit nor a layout that gives a whole date and time.
func CheckTimeFormat(format string) error {
	if _, ok := units[format]; ok || format == "" || format == "auto" {
		return nil
	}
	probe := time.Date(2031, time.November, 23, 19, 47, 0, 0, time.UTC)
	if back, err := time.Parse(format, probe.Format(format)); err != nil || !back.Equal(probe) {
		return fmt.Errorf("%q is not auto, s, ms, us, ns, or a Go layout such as \"02/01/2006 15:04:05\"", format)
	}
	return nil
}

var (
	zonedLayouts = []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04Z07:00"}
	localLayouts = []string{"2006-01-02T15:04:05", "2006-01-02T15:04"}
)

// Read parses the time of a message that arrived at the given time.
func (c Clock) Read(text string, arrival time.Time) (time.Time, error) {
	text = strings.TrimSpace(text)
	unit, isUnit := units[c.Format]
	switch {
	case isUnit:
		return unixTime(text, unit)
	case c.Format != "" && c.Format != "auto":
		if t, ok := c.parse(c.Format, text, arrival); ok {
			return t, nil
		}
		return time.Time{}, fmt.Errorf("the time %s does not have the form %q", Quote(text), c.Format)
	case len(text) < len("2006-01-02T15:04") || text[4] != '-':
		return unixTime(text, 0)
	}
	iso := text
	if iso[10] != 'T' || iso[len(iso)-1] == 'z' {
		iso = strings.ToUpper(strings.ReplaceAll(strings.Replace(iso, " ", "T", 1), " ", ""))
	}
	for _, layout := range zonedLayouts {
		if t, err := time.Parse(layout, iso); err == nil {
			return t, nil
		}
	}
	for _, layout := range localLayouts {
		if t, ok := c.parse(layout, iso, arrival); ok {
			return t, nil
		}
	}
	return time.Time{}, unreadable(text)
}

// Rezone corrects a time that a gateway read from a wall clock as if that showed UTC.
func (c Clock) Rezone(t, arrival time.Time) time.Time {
	const layout = "2006-01-02T15:04:05.999999999"
	local, _ := c.parse(layout, t.UTC().Format(layout), arrival)
	return local
}

// parse reads a time in the clock's zone. Of the two instants that share
// a wall-clock time when daylight saving ends, it takes the nearer to arrival.
func (c Clock) parse(layout, text string, arrival time.Time) (time.Time, bool) {
	t, err := time.ParseInLocation(layout, text, c.Zone)
	if err != nil {
		return time.Time{}, false
	}
	for _, shift := range []time.Duration{-time.Hour, time.Hour, -30 * time.Minute, 30 * time.Minute} {
		twin := t.Add(shift)
		if twin.Sub(arrival).Abs() < t.Sub(arrival).Abs() && twin.Format(layout) == t.Format(layout) {
			return twin, true
		}
	}
	return t, true
}

// unixTime reads a count of units since 1970. With no unit, the size of the number tells it.
func unixTime(text string, unit time.Duration) (time.Time, error) {
	number, ok := Number(text)
	if !ok {
		return time.Time{}, unreadable(text)
	}
	if unit == 0 {
		unit = time.Second
		for limit := 1e11; number >= limit && unit > time.Nanosecond; limit *= 1e3 {
			unit /= 1000
		}
	}
	// A clock that was never set counts from 0, and a wrong unit lands there or centuries ahead.
	const year1974, year2200 = 1.26e8, 7.25e9
	if seconds := number * unit.Seconds(); seconds < year1974 || seconds > year2200 {
		return time.Time{}, fmt.Errorf("the time %s is not between 1974 and 2200: is the device's clock set, and the unit right?", Quote(text))
	}
	// A float64 cannot hold nanoseconds exactly.
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return time.Unix(0, whole*int64(unit)).UTC(), nil
	}
	whole, fraction := math.Modf(number)
	return time.Unix(0, int64(whole)*int64(unit)+int64(fraction*float64(unit))).Round(time.Microsecond).UTC(), nil
}

func unreadable(text string) error {
	return fmt.Errorf("the time %s is neither like 2026-03-05T14:02:11+07:00 nor a Unix time", Quote(text))
}
