package web

import (
	"fmt"
	"math"
	"net/url"
	"strings"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/internal/report/dgatext"
	"gridrel/model/markov"
)

// unknown stands for a value that does not exist. The templates mark it.
const unknown = "unknown"

const (
	dateLayout   = "2 Jan 2006"
	minuteLayout = "2 Jan 2006 15:04"
	secondLayout = "2 Jan 2006 15:04:05"
	day          = 24 * time.Hour
)

// figure writes an index or a rate to two decimals, but never rounds one to nothing.
func figure(v float64) string {
	switch {
	case v > 0 && v < 0.005:
		return "<0.01"
	case v >= 100:
		return chart.Number(v)
	}
	return chart.Fixed(v, 2)
}

// percent never rounds a chance to certainty.
func percent(p float64) string {
	switch {
	case p > 0 && p < 0.01:
		return "<1%"
	case p < 1 && p > 0.99:
		return ">99%"
	}
	return chart.Fixed(100*p, 0) + "%"
}

// percentRange writes an interval, rounded outwards.
func percentRange(interval markov.Interval) string {
	return fmt.Sprintf("%.0f–%.0f%%", math.Floor(100*interval[0]+1e-9), max(0, math.Ceil(100*interval[1]-1e-9)))
}

// optional applies a format to a value that may be unknown.
func optional[T any](v *T, format func(T) string) string {
	if v == nil {
		return unknown
	}
	return format(*v)
}

func count[T int | int64](n T) string { return chart.Fixed(float64(n), 0) }

// plural writes a count with its noun.
func plural[T int | int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

// span writes a length of time in its largest useful unit.
func span(d time.Duration) string {
	switch {
	case d < time.Minute:
		return fmt.Sprintf("%d s", max(0, d/time.Second))
	case d < time.Hour:
		return fmt.Sprintf("%d min", d/time.Minute)
	case d < 2*day:
		return chart.Number(math.Floor(10*d.Hours())/10) + " h"
	case d < 730*day:
		return plural(int(d/day), "day")
	}
	return chart.Fixed(d.Hours()/24/365, 1) + " years"
}

// clock writes times in the configured zone, and ages as they are now.
type clock struct {
	now time.Time
}

func (c clock) in(t time.Time, layout string) string { return t.In(c.now.Location()).Format(layout) }

func (c clock) Date(t time.Time) string   { return c.in(t, dateLayout) }
func (c clock) Minute(t time.Time) string { return c.in(t, minuteLayout) }
func (c clock) Second(t time.Time) string { return c.in(t, secondLayout) }

func (c clock) Ago(t time.Time) string {
	age := c.now.Sub(t)
	switch {
	case age < 2*time.Second:
		return "just now"
	case age > 10*time.Hour:
		age = age.Truncate(time.Hour)
	}
	return span(age) + " ago"
}

// For says how long ago t was, as a duration.
func (c clock) For(t time.Time) string { return span(c.now.Sub(t)) }

// ThisYear returns the calendar year.
func (c clock) ThisYear() int { return c.now.Year() }

// Days says how many calendar days away t is.
func (c clock) Days(t time.Time) string { return dgatext.Relative(t, c.now) }

// link returns a relative address, which also works behind a proxy that adds a prefix. Ids go in
// the query, because browsers and proxies rewrite a path that holds "..", "//" or "%2F".
func link(page string, pairs ...string) string {
	query := url.Values{}
	for i := 0; i+1 < len(pairs); i += 2 {
		query.Set(pairs[i], pairs[i+1])
		if pairs[i+1] == "" {
			query.Del(pairs[i])
		}
	}
	if len(query) == 0 {
		return page
	}
	return page + "?" + query.Encode()
}

func capital(text string) string {
	if text != "" && text[0] >= 'a' && text[0] <= 'z' {
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

// sentence turns a clause, such as an error, into a sentence.
func sentence(text string) string {
	if text != "" && !strings.HasSuffix(text, ".") && !strings.HasSuffix(text, "?") {
		text += "."
	}
	return capital(text)
}
