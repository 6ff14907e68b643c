package table

import (
	"fmt"
	"slices"
	"strings"
	"unique"

	"golang.org/x/text/unicode/norm"

	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/priority"
)

// intern returns text that no longer holds its file in memory, and that equal texts share.
func intern(text string) string { return unique.Make(text).Value() }

// fold drops what people vary when they type one name: letter case and width, spacing, and a closing full stop.
func fold(name string) string {
	return strings.TrimSuffix(strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " ")), ".")
}

// spelling turns the variants of some names into those names.
type spelling struct {
	// known has the answer for each of the names, and for each variant that was asked for.
	known map[string]string
	// byFold has "" where two of the names fold alike.
	byFold map[string]string
}

func newSpelling() *spelling { return &spelling{map[string]string{}, map[string]string{}} }

func (s *spelling) add(name string) {
	s.known[name] = name
	if other, taken := s.byFold[fold(name)]; taken && other != name {
		s.byFold[fold(name)] = ""
	} else {
		s.byFold[fold(name)] = name
	}
}

// respell replaces a variant. The first time that it meets one, it adds a warning.
func (s *spelling) respell(name *string, warnings *[]string) {
	proper, ok := s.known[*name]
	if !ok {
		if proper = s.byFold[fold(*name)]; proper == "" {
			proper = *name
		} else if len(*warnings) < maxListed {
			*warnings = append(*warnings, fmt.Sprintf("%s was read as %s", quote(*name), quote(proper)))
		}
		s.known[*name] = proper
	}
	*name = proper
}

// unify replaces a variant by the spelling that came first.
func (s *spelling) unify(name *string, warnings *[]string) {
	if _, ok := s.known[*name]; !ok && *name != "" && s.byFold[fold(*name)] == "" {
		s.add(*name)
	}
	s.respell(name, warnings)
}

// unifyAssets gives the variants of a name its most frequent spelling, or else one asset would count as two.
func (f *file) unifyAssets(events []event.Event) {
	counts := map[string]int{}
	var names, warnings []string
	for i := range events {
		if counts[events[i].Asset]++; counts[events[i].Asset] == 1 {
			names = append(names, events[i].Asset)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return counts[b] - counts[a] })
	usual := newSpelling()
	for _, name := range names {
		if usual.byFold[fold(name)] == "" {
			usual.add(name)
		}
	}
	for i := range events {
		usual.respell(&events[i].Asset, &warnings)
	}
	f.warnEach(warnings)
}

// Respell changes the feeders and elements that one file's events or tasks name to their spelling in the networks,
// where they differ from exactly one only in letter case or spacing. It returns a warning for each name that it changed.
func Respell(networks []*network.Network, events []event.Event, tasks []priority.Task) (warnings []string) {
	feeders, byID := newSpelling(), map[string]*network.Feeder{}
	for _, n := range networks {
		for _, f := range n.Feeders {
			feeders.add(f.ID)
			byID[f.ID] = f
		}
	}
	elements := map[*network.Feeder]*spelling{}
	respell := func(feeder, element *string) {
		feeders.respell(feeder, &warnings)
		f := byID[*feeder]
		if f == nil || *element == "" {
			return
		}
		if _, ok := f.Find(*element); ok {
			return
		}
		if elements[f] == nil {
			elements[f] = newSpelling()
			for i := range f.Elements {
				elements[f].add(f.Elements[i].ID)
			}
		}
		elements[f].respell(element, &warnings)
	}
	for i := range events {
		if e := &events[i]; !e.Kind.OfTransformer() {
			respell(&e.Asset, &e.Device)
		}
	}
	// Rows that were spelt apart may now be equal.
	numberDateOnly(events)
	for i := range tasks {
		respell(&tasks[i].Feeder, &tasks[i].Element)
	}
	return warnings
}
