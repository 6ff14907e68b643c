// Package rates learns each protection zone's failure rate and restoration time from its trips,
// and projects where a feeder's reliability indices will end the year.
package rates

import (
	"errors"
	"fmt"
	"math"
)

// Options says how the rates are learned. They are the settings under "rates".
type Options struct {
	// WindowDays is how far back trips count.
	WindowDays int `yaml:"window_days"`
	// PriorEvents is the number of events that the design values weigh as. 0 gives plain counts over time.
	PriorEvents float64 `yaml:"prior_events"`
	// IncludePlanned puts planned outages into the observed indices and the projection. They never enter rates.
	IncludePlanned bool `yaml:"include_planned"`
	// ExcludeMajorEvents leaves the trips of major event days out of the rates.
	ExcludeMajorEvents bool `yaml:"exclude_major_events"`
}

// DefaultOptions returns a window of three years and a prior of two events.
func DefaultOptions() Options { return Options{WindowDays: 1095, PriorEvents: 2} }

const maxWindowDays = 36500

// Validate lists every value that is out of range, by its key.
func (o Options) Validate() error {
	var errs []error
	if o.WindowDays < 1 || o.WindowDays > maxWindowDays {
		errs = append(errs, fmt.Errorf("window_days is %d, want 1 to %d", o.WindowDays, maxWindowDays))
	}
	if !(o.PriorEvents >= 0) || math.IsInf(o.PriorEvents, 0) {
		errs = append(errs, fmt.Errorf("prior_events is %g, want a number of 0 or more", o.PriorEvents))
	}
	return errors.Join(errs...)
}

// Method is a way to project the rest of the year.
type Method string

const (
	// Pooled learns from the whole fleet, knows the seasons, and allows for drift.
	Pooled Method = "pooled"
	// Zones learns each zone on its own, and takes its rate to hold all year.
	Zones Method = "zones"
)

// Forecast is the settings under "forecast". Its zero value is the method Zones.
type Forecast struct {
	Method Method `yaml:"method"`
}

// DefaultForecast returns the method Pooled.
func DefaultForecast() Forecast { return Forecast{Method: Pooled} }

// Validate names the key that is out of range.
func (f Forecast) Validate() error {
	if f.Method != "" && f.Method != Pooled && f.Method != Zones {
		return fmt.Errorf("method is %q, want %s or %s", f.Method, Pooled, Zones)
	}
	return nil
}

// Limits are the yearly indices that a feeder should not end above.
type Limits struct {
	SAIFI      float64 `yaml:"saifi" json:"saifi"`
	SAIDIHours float64 `yaml:"saidi_h" json:"saidi_h"`
}

// DefaultLimits returns those of SPLN 68-2.
func DefaultLimits() Limits { return Limits{SAIFI: 2.4, SAIDIHours: 12.8} }

// Validate lists every value that is out of range, by its key.
func (l Limits) Validate() error {
	return errors.Join(positive("saifi", l.SAIFI), positive("saidi_h", l.SAIDIHours))
}

func positive(key string, value float64) error {
	if !(value > 0) || math.IsInf(value, 0) {
		return fmt.Errorf("%s is %g, want a number above 0", key, value)
	}
	return nil
}
