package network

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// DefaultSwitchingH is the time to operate a device where neither table nor catalogue gives one.
const DefaultSwitchingH = 0.15

// Entry holds the values that fill the blanks of one kind of element. A line's rates are per km.
type Entry struct {
	FailureRate   float64
	TemporaryRate float64
	RepairH       float64
	SwitchingH    float64
}

// Catalogue maps each line class, and each other type but source and load, to its Entry.
type Catalogue map[string]Entry

// DefaultCatalogue returns a new catalogue with the figures of PLN's standard SPLN 68-2:1986,
// as the Bancar study gives them.
func DefaultCatalogue() Catalogue {
	return Catalogue{
		"overhead":      {FailureRate: 0.2, RepairH: 3},
		"covered":       {FailureRate: 0.07, RepairH: 3},
		"cable":         {FailureRate: 0.07, RepairH: 10},
		"transformer":   {FailureRate: 0.005, RepairH: 10},
		"breaker":       {FailureRate: 0.004, RepairH: 10, SwitchingH: DefaultSwitchingH},
		"recloser":      {FailureRate: 0.005, RepairH: 10, SwitchingH: DefaultSwitchingH},
		"sectionalizer": {FailureRate: 0.003, RepairH: 10, SwitchingH: DefaultSwitchingH},
		"switch":        {FailureRate: 0.003, RepairH: 10, SwitchingH: DefaultSwitchingH},
		"fuse":          {FailureRate: 0.003, RepairH: 0.25, SwitchingH: DefaultSwitchingH},
		"tie":           {SwitchingH: DefaultSwitchingH},
	}
}

// Validate reports every unknown kind, and every value that is out of range.
func (c Catalogue) Validate() error {
	known := DefaultCatalogue()
	var errs []error
	for _, kind := range slices.Sorted(maps.Keys(c)) {
		if _, ok := known[kind]; !ok {
			errs = append(errs, fmt.Errorf("catalogue: unknown kind %q; the kinds are %s", kind, strings.Join(slices.Sorted(maps.Keys(known)), ", ")))
		}
		e := c[kind]
		for _, cause := range []string{
			outOfRange("failure_rate", e.FailureRate, maxValue), outOfRange("temporary_rate", e.TemporaryRate, maxValue),
			outOfRange("repair_h", e.RepairH, maxValue), outOfRange("switching_h", e.SwitchingH, maxValue),
		} {
			if cause != "" {
				errs = append(errs, fmt.Errorf("catalogue: %s: %s", kind, cause))
			}
		}
	}
	return errors.Join(errs...)
}
