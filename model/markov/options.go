package markov

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"gridrel/model/dga"
)

// Estimator names a way to turn stays into rates.
type Estimator string

const (
	// Pooled takes the rate to a worse condition from how near the gas is to it, by a curve fitted to a fleet.
	// One unit's few samples cannot give that rate well. Its rates to better conditions are those of Exposure.
	Pooled Estimator = "pooled"
	// Exposure divides the moves from one condition to another by all the days spent in the first.
	// It is the maximum-likelihood estimate.
	Exposure Estimator = "exposure"
	// MeanSojourn takes one over the mean length of the stays that ended in that move.
	// It overstates the rates out of a condition that has several exits.
	MeanSojourn Estimator = "mean-sojourn"
)

// Compartment says whose oil a unit's samples are. If it is empty, dga.IsTapChanger tells by the name.
type Compartment string

// The compartments.
const (
	MainTank   Compartment = "main"
	TapChanger Compartment = "tap-changer"
)

// Options are one transformer's settings. Start from DefaultOptions.
type Options struct {
	Limits dga.Edition `yaml:"limits"`
	// GasLimits replaces the highest ppm of K1, K2 and K3 for the gases that it names.
	GasLimits map[string][]float64 `yaml:"gas_limits"`
	Estimator Estimator            `yaml:"estimator"`
	// DwellDays is on how many days with data in a row a monitor must show a change.
	DwellDays int `yaml:"dwell_days"`
	// ReliabilityThreshold is the reliability at which maintenance falls due.
	ReliabilityThreshold float64 `yaml:"reliability_threshold"`
	// MaxIntervalDays is the longest wait for maintenance: after a sample, after a change that needs confirming,
	// and after a fault gas reaches K3 and K4.
	// The last is always 0, as is the reliability from K4.
	MaxIntervalDays []float64 `yaml:"max_interval_days"`
	// Commissioned is the year in which the unit entered service, or 0 if unknown.
	Commissioned int         `yaml:"commissioned"`
	Compartment  Compartment `yaml:"compartment"`
}

func (o Options) isTapChanger(id string) bool {
	return o.Compartment == TapChanger || o.Compartment == "" && dga.IsTapChanger(id)
}

// DefaultOptions returns the settings of a unit that has none of its own.
func DefaultOptions() Options {
	return Options{
		Limits:               dga.IEEE2008,
		Estimator:            Pooled,
		DwellDays:            7,
		ReliabilityThreshold: 0.5,
		MaxIntervalDays:      []float64{730, 180, 30, 0},
	}
}

// Validate returns every error in the options, each beginning with its key.
func (o Options) Validate() error {
	_, err := o.EffectiveLimits()
	errs := []error{err}
	require := func(ok bool, format string, args ...any) {
		if !ok {
			errs = append(errs, fmt.Errorf(format, args...))
		}
	}
	require(o.Estimator == Pooled || o.Estimator == Exposure || o.Estimator == MeanSojourn,
		"estimator: %q is not an estimator: use %s, %s or %s", o.Estimator, Pooled, Exposure, MeanSojourn)
	require(o.DwellDays >= 1 && o.DwellDays <= 365, "dwell_days: %d is not from 1 to 365", o.DwellDays)
	require(o.ReliabilityThreshold > 0 && o.ReliabilityThreshold < 1,
		"reliability_threshold: %g is not above 0 and below 1", o.ReliabilityThreshold)
	d := o.MaxIntervalDays
	require(len(d) == 4 && d[0] <= 36500 && d[0] >= d[1] && d[1] >= d[2] && d[2] >= d[3] && d[3] == 0,
		"max_interval_days: %v is not four numbers from 36500 down to 0, for conditions 1 to 4", d)
	require(o.Commissioned == 0 || o.Commissioned >= 1880 && o.Commissioned <= 2200,
		"commissioned: %d is not a year", o.Commissioned)
	require(o.Compartment == "" || o.Compartment == MainTank || o.Compartment == TapChanger,
		"compartment: %q is not a compartment: use %s or %s", o.Compartment, MainTank, TapChanger)
	return errors.Join(errs...)
}

// EffectiveLimits returns the edition's limits with GasLimits applied.
func (o Options) EffectiveLimits() (dga.Limits, error) {
	var errs []error
	limits, err := o.Limits.Limits()
	if err != nil {
		errs = append(errs, fmt.Errorf("limits: %w", err))
	}
	graded := dga.Graded()
	for _, name := range slices.Sorted(maps.Keys(o.GasLimits)) {
		g, ok := dga.ParseGas(name)
		switch b := o.GasLimits[name]; {
		case !ok || !slices.Contains(graded[:], g):
			errs = append(errs, fmt.Errorf("gas_limits: %q is not one of %v", name, graded))
		case len(b) == 3 && b[0] >= 0 && b[0] < b[1] && b[1] < b[2] && dga.CheckPPM(g, b[2]) == nil:
			limits[g] = dga.Bounds(b)
		default:
			errs = append(errs, fmt.Errorf("gas_limits.%s: %v is not three rising concentrations, for conditions 1 to 3", name, b))
		}
	}
	return limits, errors.Join(errs...)
}
