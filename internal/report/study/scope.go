// Package study runs the feeder studies over one or more networks, and lays their results out as tables and pages.
package study

import (
	"cmp"
	"fmt"
	"slices"

	"gridrel/model/network"
	"gridrel/model/rates"
)

// Scope is what a study looks at. Its feeders together are "the system".
type Scope struct {
	// Name is the file that the networks came from.
	Name     string
	Networks []*network.Network
	// Feeders are the chosen ones, in the order of Networks.
	Feeders []*network.Feeder
	// Limits gives a feeder's limits, and for "" those of the system.
	Limits func(feeder string) rates.Limits
	// Notes say where the rates came from, and what was left out.
	Notes []string
}

// NewScope returns the scope of all the networks' feeders.
func NewScope(name string, limits func(feeder string) rates.Limits, networks ...*network.Network) *Scope {
	s := &Scope{Name: name, Networks: networks, Limits: limits}
	s.Feeders = s.allFeeders()
	return s
}

func (s *Scope) allFeeders() []*network.Feeder {
	var all []*network.Feeder
	for _, n := range s.Networks {
		all = append(all, n.Feeders...)
	}
	return all
}

// Choose narrows the scope to the feeders with the given ids.
func (s *Scope) Choose(ids []string) error {
	for _, id := range ids {
		if !slices.ContainsFunc(s.Feeders, func(f *network.Feeder) bool { return f.ID == id }) {
			var known []string
			for _, f := range s.Feeders {
				known = append(known, f.ID)
			}
			return fmt.Errorf("%s has no feeder %q; it has %s", s.Name, id, list(known))
		}
	}
	s.Feeders = slices.DeleteFunc(s.Feeders, func(f *network.Feeder) bool { return !slices.Contains(ids, f.ID) })
	return nil
}

// DropMeshed leaves out the feeders that run closed, with a note.
func (s *Scope) DropMeshed() error {
	return s.drop(func(f *network.Feeder) bool { return f.Meshed }, "this study needs radial feeders, and these have closed loops")
}

// DropListed leaves out the feeders that come from a feeder list, with a note.
func (s *Scope) DropListed() error {
	s.Networks = slices.DeleteFunc(slices.Clone(s.Networks), (*network.Network).Listed)
	return s.drop(func(f *network.Feeder) bool { return f.Listed },
		"this study needs a network with its lines and devices, and these are only in a feeder list (which serves outages, report and the agent)")
}

// drop fails if it would leave no feeder.
func (s *Scope) drop(unfit func(*network.Feeder) bool, why string) error {
	var dropped []string
	for _, f := range s.Feeders {
		if unfit(f) {
			dropped = append(dropped, f.ID)
		}
	}
	if len(dropped) == 0 {
		return nil
	}
	why += ": " + list(dropped)
	s.Feeders = slices.DeleteFunc(s.Feeders, unfit)
	if len(s.Feeders) == 0 {
		return fmt.Errorf("%s: %s", s.Name, why)
	}
	s.Notes = append(s.Notes, "Some feeders are left out: "+why+".")
	return nil
}

// loadKW returns the total load, or nil if none is known.
func (s *Scope) loadKW() *float64 {
	total, known := 0.0, false
	for _, f := range s.Feeders {
		total, known = total+f.LoadKW, known || f.HasLoad
	}
	if !known {
		return nil
	}
	return &total
}

// NoteLoad notes the total load, in which a wrong unit or decimal mark is easy to see.
func (s *Scope) NoteLoad() {
	if kW := s.loadKW(); kW != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("The total load is %s kW.", figure(*kW, 0)))
	}
}

// NoteSilence puts first among the notes, and returns, the warnings of the feeders whose learned rates rest on silence.
func (s *Scope) NoteSilence(byFeeder map[string]string) (warnings []string) {
	const shown = 3
	var others []string
	for _, f := range s.Feeders {
		switch warning := byFeeder[f.ID]; {
		case warning == "":
		case len(warnings) < shown:
			warnings = append(warnings, f.ID+": "+warning)
		default:
			others = append(others, f.ID)
		}
	}
	if len(others) > 0 {
		warnings = append(warnings, "The learned rates of these feeders rest on silence too: "+list(others)+".")
	}
	s.Notes = slices.Concat(warnings, s.Notes)
	return warnings
}

// NoteLearning notes the zones whose learned rates are furthest above their design, if any are above.
func (s *Scope) NoteLearning() {
	type zone struct {
		name   string
		factor float64
	}
	var worse []zone
	for _, f := range s.Feeders {
		for _, z := range f.Zones {
			if z.Learned.RateFactor >= 1.05 {
				worse = append(worse, zone{label(len(s.Feeders), f.ID, f.Elements[z.Device].ID), z.Learned.RateFactor})
			}
		}
	}
	if len(worse) == 0 {
		return
	}
	slices.SortStableFunc(worse, func(a, b zone) int { return cmp.Compare(b.factor, a.factor) })
	names := make([]string, len(worse))
	for i, z := range worse {
		names[i] = fmt.Sprintf("%s (%.1f times)", z.name, z.factor)
	}
	s.Notes = append(s.Notes, "Zones that fail more often than designed: "+list(names)+".")
}

// Chosen returns those of the scope's feeders that are in n.
func (s *Scope) Chosen(n *network.Network) []*network.Feeder {
	var chosen []*network.Feeder
	for _, f := range s.Feeders {
		if n.Feeder(f.ID) == f {
			chosen = append(chosen, f)
		}
	}
	return chosen
}

// about marks notes with the file that they concern, where there are several.
func (s *Scope) about(n *network.Network, notes []string) []string {
	if len(s.Networks) == 1 {
		return notes
	}
	return prefixed(n.File, notes)
}

func prefixed(name string, notes []string) []string {
	marked := make([]string, len(notes))
	for i, note := range notes {
		marked[i] = name + ": " + note
	}
	return marked
}
