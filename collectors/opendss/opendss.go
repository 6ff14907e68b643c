// Package opendss reads an OpenDSS model as a network. It follows the commands that define the circuit,
// and skips all others: nothing is solved, run or written.
package opendss

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gridrel/model/network"
)

// Options settle what a model does not say.
type Options struct {
	// Feeder replaces the circuit's name as the feeder's id.
	Feeder string
	// LengthUnit, such as "km" or "kft", is that of lines for which neither they nor their line code give one.
	// The default is kft, the unit of OpenDSS's own default impedances.
	LengthUnit string
	// Encoding is the code page of files with no byte-order mark.
	Encoding string
	// Overrides may be nil.
	Overrides *Overrides
}

// CheckLengthUnit returns an error unless name is one of OpenDSS's units of length.
func CheckLengthUnit(name string) error {
	if km, ok := lengthUnit(name); !ok || km == 0 {
		return fmt.Errorf("%q is not one of %s", name, unitNames)
	}
	return nil
}

// Read builds the network of a model's master file. Its Notes say which defaults were used, and what was left out.
// All that is wrong with the model comes as one network.Faults.
func Read(path string, o Options, build network.Options) (*network.Network, error) {
	if err := CheckLengthUnit(cmp.Or(o.LengthUnit, defaultLengthUnit)); err != nil {
		return nil, err
	}
	if o.Overrides != nil {
		if err := o.Overrides.Validate(); err != nil {
			return nil, err
		}
	}
	s := newScript(o.Encoding)
	if err := s.include(path); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	build.File = path
	return s.network(o, build)
}

func (s *script) network(o Options, build network.Options) (*network.Network, error) {
	if s.circuit == nil && s.cleared.circuit != nil {
		s.model = s.cleared
		s.notes.add("The model ends by clearing its circuit, so the circuit before that was read.", "")
	}
	if s.circuit == nil {
		s.failf(place{file: build.File}, "there is no New Circuit command; give the model's master file")
	}
	// With a file missing, the network's errors would all follow from that.
	if s.circuit == nil || s.incomplete {
		return nil, s.errs
	}
	b := network.NewBuilder(build)
	newCircuit(s, o).addRows(b.Add)
	n, err := b.Build()
	if len(s.errs) > 0 {
		others, _ := errors.AsType[network.Faults](err)
		return nil, append(s.errs, others...)
	}
	if err != nil {
		return nil, err
	}
	n.Notes = append(s.notes.sentences(), n.Notes...)
	return n, nil
}

// place is a line of a file.
type place struct {
	file string
	line int
}

// notes counts the elements to which each remark applies.
type notes []*note

type note struct {
	// sentence has a %s for the count and the examples.
	sentence string
	count    int
	examples []string
	// more marks examples that are not shown.
	more bool
}

func (ns *notes) add(sentence, example string) {
	const shown = 3
	var n *note
	for _, other := range *ns {
		if other.sentence == sentence {
			n = other
		}
	}
	if n == nil {
		n = &note{sentence: sentence}
		*ns = append(*ns, n)
	}
	n.count++
	example = fmt.Sprintf("%.100s", example)
	switch {
	case example == "" || slices.Contains(n.examples, example):
	case len(n.examples) < shown:
		n.examples = append(n.examples, example)
	default:
		n.more = true
	}
}

func (ns notes) sentences() []string {
	var all []string
	for _, n := range ns {
		count := fmt.Sprint(n.count)
		if len(n.examples) > 0 {
			more := ""
			if n.more {
				more = ", ..."
			}
			count += " (" + strings.Join(n.examples, ", ") + more + ")"
		}
		all = append(all, strings.Replace(n.sentence, "%s", count, 1))
	}
	return all
}
