package rnea

import (
	"slices"

	"gridrel/model/network"
)

type fault struct{ rate, repairH float64 }

// sustainedFaults returns an element's permanent faults, and its temporary ones where no recloser clears them.
// Those last as long as it takes to operate the nearest protective device.
func sustainedFaults(f *network.Feeder, e *network.Element) [2]fault {
	faults := [2]fault{{e.Faults(), e.RepairH}}
	if zone := &f.Zones[e.Zone]; e.TemporaryRate > 0 && zone.Recloser == network.None {
		faults[1] = fault{e.TemporaryFaults(), f.Elements[zone.Device].SwitchingH}
	}
	return faults
}

// passes returns the chance that a fault which reaches a section's device gets past it. A switch stops none.
func passes(s *network.Section) float64 { return 1 - s.SuccessProb }

// backfeed returns how soon, and how surely, a tie can feed a section while the one above is isolated.
func backfeed(f *network.Feeder, section int32) (timeH, success float64, ok bool) {
	k := f.Sections[section].Backfeed
	if k == network.None {
		return 0, 0, false
	}
	return max(f.Sections[section].SwitchingH, f.Ties[k].SwitchingH), f.Ties[k].SuccessProb, true
}

// transfers holds, for each section, the sorted times in which the sub-feeders that hang on it can be fed from behind.
// A load gets the shorter of such a time and the fault's repair. Running sums over the sorted times
// give that for all faults and sub-feeders of a section, without pairing them.
type transfers struct {
	// The times of section s are timesH[start[s]:start[s+1]].
	start  []int32
	timesH []float64
}

func newTransfers(f *network.Feeder) transfers {
	n := int32(len(f.Sections))
	t := transfers{start: make([]int32, n+1)}
	for _, s := range f.Sections {
		if s.Backfeed != network.None {
			t.start[s.Parent]++
		}
	}
	for s := range n {
		t.start[s+1] += t.start[s]
	}
	t.timesH = make([]float64, t.start[n])
	for s := range n {
		if timeH, _, ok := backfeed(f, s); ok {
			parent := f.Sections[s].Parent
			t.start[parent]--
			t.timesH[t.start[parent]] = timeH
		}
	}
	for s := range n {
		if times := t.timesH[t.start[s]:t.start[s+1]]; len(times) > 1 {
			slices.Sort(times)
		}
	}
	return t
}

// place returns the range of a section's times, and within it the first that is at least h.
func (t transfers) place(section int32, h float64) (from, at, to int32) {
	from, to = t.start[section], t.start[section+1]
	if from == to {
		return from, from, to
	}
	k, _ := slices.BinarySearch(t.timesH[from:to], h)
	return from, from + int32(k), to
}
