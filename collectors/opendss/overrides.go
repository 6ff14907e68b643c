package opendss

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gridrel/model/network"
)

// Overrides change what is assumed where a model is silent.
type Overrides struct {
	// LineClasses maps the name of a line code or geometry to overhead, covered or cable.
	// A name may have the wildcards * and ?, and its letter case does not matter.
	LineClasses map[string]string `yaml:"line_classes"`
	// Without turns assumptions off: tie-phases, relay-recloses, house-legs, line-classes or service-fuses.
	Without []string `yaml:"without"`
}

// The assumptions that can be turned off.
const (
	tiePhases     = "tie-phases"
	relayRecloses = "relay-recloses"
	houseLegs     = "house-legs"
	lineClasses   = "line-classes"
	serviceFuses  = "service-fuses"
)

var assumptions = []string{tiePhases, relayRecloses, houseLegs, lineClasses, serviceFuses}

// Validate reports every override that is wrong, by its key.
func (o Overrides) Validate() error {
	var errs []error
	for _, code := range slices.Sorted(maps.Keys(o.LineClasses)) {
		if _, ok := network.ParseClass(o.LineClasses[code]); !ok {
			errs = append(errs, fmt.Errorf("line_classes: %s: %q is not overhead, covered or cable", code, o.LineClasses[code]))
		}
	}
	for _, name := range o.Without {
		if !slices.Contains(assumptions, name) {
			errs = append(errs, fmt.Errorf("without: %q is not one of %s", name, strings.Join(assumptions, ", ")))
		}
	}
	return errors.Join(errs...)
}

func (o *Overrides) assumes(name string) bool { return o == nil || !slices.Contains(o.Without, name) }

// unless ends the note on an assumption.
func unless(name string) string { return " (--without " + name + " turns that off): %s." }
