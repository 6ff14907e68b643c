package network

import (
	"cmp"
	"slices"
)

// divide gives each element its zone, section and range, and the feeder its totals.
func (f *Feeder) divide() {
	for i := range f.Elements {
		e := &f.Elements[i]
		e.End, e.Zone, e.Section = int32(i+1), None, None
		if e.Parent != None {
			e.Zone, e.Section = f.Elements[e.Parent].Zone, f.Elements[e.Parent].Section
		}
		if e.Type == Source || e.Type.Device() && !e.Merged {
			f.Sections = append(f.Sections, Section{Device: int32(i), Parent: e.Section, Backfeed: None, SwitchingH: e.SwitchingH, SuccessProb: e.SuccessProb})
			e.Section = int32(len(f.Sections) - 1)
		}
		if e.Type == Source || e.Type.Protective() {
			f.addZone(int32(i))
		}
		count(&f.Loads, e.Type == Load)
		f.Sections[e.Section].Customers += int(e.Customers)
		f.LengthKM += e.LengthKM
		f.LoadKW += e.LoadKW
		f.HasLoad = f.HasLoad || e.Has(ColumnLoad)
	}
	for i := len(f.Elements) - 1; i > 0; i-- {
		parent := &f.Elements[f.Elements[i].Parent]
		parent.End = max(parent.End, f.Elements[i].End)
	}
	for s := len(f.Sections) - 1; s > 0; s-- {
		f.Sections[f.Sections[s].Parent].Customers += f.Sections[s].Customers
	}
	for z := range f.Zones {
		f.Zones[z].Customers = f.Sections[f.Elements[f.Zones[z].Device].Section].Customers
	}
	f.Customers = f.Zones[0].Customers
}

func (f *Feeder) addZone(device int32) {
	e := &f.Elements[device]
	z := Zone{Device: device, Parent: e.Zone, Recloser: None, Learned: Unadjusted()}
	e.Zone = int32(len(f.Zones))
	if e.Type == Recloser {
		z.Recloser = e.Zone
	} else if z.Parent != None {
		z.Recloser = f.Zones[z.Parent].Recloser
	}
	f.Zones = append(f.Zones, z)
}

// sortTies puts the fastest ties first, and then the surest.
func (f *Feeder) sortTies() {
	slices.SortStableFunc(f.Ties, func(a, b TieEnd) int {
		return cmp.Or(cmp.Compare(a.SwitchingH, b.SwitchingH), cmp.Compare(b.SuccessProb, a.SuccessProb))
	})
}

// chooseBackfeeds gives each section the best tie that carries the phases, and has one end under it and the other
// outside the section above. A tie serves an unbroken run of sections upwards from its end. So each tie,
// best first, takes the sections of its run that are still free; a union-find skips those that are not.
func (f *Feeder) chooseBackfeeds(needed Phases) {
	if len(f.Ties) == 0 {
		return
	}
	for s := range f.Sections {
		f.Sections[s].Backfeed = None
	}
	untaken := newSets(len(f.Sections))
	for k, t := range f.Ties {
		if t.Phases&needed != needed {
			continue
		}
		for s := untaken.find(f.Elements[t.At].Section); s != 0; s = untaken.find(s) {
			above := f.Sections[s].Parent
			if t.Far.Feeder == f.Index && f.Under(t.Far.Element, f.Sections[above].Device) {
				break
			}
			f.Sections[s].Backfeed = int32(k)
			untaken.union(s, above)
		}
	}
}
