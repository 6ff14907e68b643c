package config

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// Timezone is the zone of days, years, the schedule and times that name none. The zero value is UTC.
type Timezone struct{ location *time.Location }

// Location returns the zone.
func (z Timezone) Location() *time.Location {
	if z.location == nil {
		return time.UTC
	}
	return z.location
}

// UnmarshalText reads a name such as Asia/Jakarta.
func (z *Timezone) UnmarshalText(name []byte) (err error) {
	if z.location, err = time.LoadLocation(string(name)); err != nil {
		return fmt.Errorf("%q is not a zone such as Asia/Jakarta or UTC", name)
	}
	return nil
}

// LocalTime is a date or a time that is in the configured zone unless it names its own.
// It is also a command-line flag.
type LocalTime struct{ layout, text string }

var localLayouts = []string{
	time.DateOnly, time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04Z07:00",
	"2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, "2006-01-02 15:04",
}

// Set reads a date such as 2026-03-05, perhaps with a time of day and an offset.
func (t *LocalTime) Set(text string) error {
	for _, layout := range localLayouts {
		if _, err := time.Parse(layout, text); err == nil {
			*t = LocalTime{layout, text}
			return nil
		}
	}
	return fmt.Errorf("%q is not a time such as 2026-03-05, 2026-03-05T14:00 or 2026-03-05T14:00:00+07:00", text)
}

// UnmarshalText is Set.
func (t *LocalTime) UnmarshalText(text []byte) error { return t.Set(string(text)) }

// String returns the time as it was written.
func (t *LocalTime) String() string { return t.text }

// Type names the value in a flag's help.
func (*LocalTime) Type() string { return "TIME" }

// In returns the instant, or the zero time if none was set.
func (t *LocalTime) In(zone *time.Location) time.Time {
	if t.text == "" {
		return time.Time{}
	}
	instant, _ := time.ParseInLocation(t.layout, t.text, zone) // Set has parsed it once.
	return instant.In(zone)
}

// End is In, but takes a date alone as the end of that day, which is the start of the next.
func (t *LocalTime) End(zone *time.Location) time.Time {
	if t.IsDate() {
		return t.In(zone).AddDate(0, 0, 1)
	}
	return t.In(zone)
}

// IsDate reports whether a date was given with no time of day.
func (t *LocalTime) IsDate() bool { return t.layout == time.DateOnly }

// Schedule is a cron line of five fields, or six with seconds first, or a form such as "@every 30s".
type Schedule string

// Parse returns the schedule, and refuses what the cron library would misread or never run.
func (s Schedule) Parse() (cron.Schedule, error) {
	text := strings.TrimSpace(string(s))
	if strings.HasPrefix(text, "TZ=") || strings.HasPrefix(text, "CRON_TZ=") {
		return nil, errors.New("a zone belongs in the timezone setting")
	}
	if every, ok := strings.CutPrefix(text, "@every "); ok {
		if d, err := time.ParseDuration(every); err == nil && d < time.Second {
			return nil, fmt.Errorf("%q is more often than once a second", text)
		}
	}
	schedule, err := cron.NewParser(cron.SecondOptional | cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow | cron.Descriptor).Parse(text)
	if err != nil {
		return nil, fmt.Errorf(`%q is not a schedule such as "*/5 * * * *" or "@every 30s": %w`, text, err)
	}
	if schedule.Next(time.Now()).IsZero() {
		return nil, fmt.Errorf("%q never comes", text)
	}
	return schedule, nil
}
