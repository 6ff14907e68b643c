package network

import (
	"slices"
	"strings"
)

// Phases is a set of the three phases, with a bit for each.
type Phases uint8

// AllPhases is what a blank means where nothing above says otherwise.
const AllPhases Phases = 1<<3 - 1

// parsePhases reads letters or digits such as "AC", "1.3" or "R-T". A neutral is ignored.
func parsePhases(text string) (Phases, bool) {
	var p Phases
	for _, r := range strings.ToUpper(text) {
		if i := strings.IndexRune("ABC123RST", r); i >= 0 {
			p |= 1 << (i % 3)
		} else if !strings.ContainsRune("N0L .,-+/", r) {
			return 0, false
		}
	}
	return p, p != 0
}

func (p Phases) String() string {
	return [...]string{"", "A", "B", "AB", "C", "AC", "BC", "ABC"}[p&AllPhases]
}

// inheritPhases gives each element with a blank the phases of the one that feeds it.
func (f *Feeder) inheritPhases() {
	for i := range f.Elements {
		switch e := &f.Elements[i]; {
		case e.Has(ColumnPhases):
		case e.Parent == None:
			e.Phases = AllPhases
		default:
			e.Phases = f.Elements[e.Parent].Phases
		}
	}
}

// LoadPhases returns the sets of phases that the feeder's loads need, in order, if some tie lacks a phase.
// Otherwise it returns nil, as phases then make no difference.
func (f *Feeder) LoadPhases() []Phases {
	if !slices.ContainsFunc(f.Ties, func(t TieEnd) bool { return t.Phases != AllPhases }) {
		return nil
	}
	var needed []Phases
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Type == Load && !slices.Contains(needed, e.Phases) {
			needed = append(needed, e.Phases)
		}
	}
	slices.Sort(needed)
	return needed
}

// ForPhases returns the feeder as loads on the given phases see it: each Section's Backfeed is a tie that carries them.
func (f *Feeder) ForPhases(p Phases) *Feeder {
	seen := f.shallowCopy()
	seen.Sections = slices.Clone(f.Sections)
	seen.chooseBackfeeds(p)
	return seen
}
