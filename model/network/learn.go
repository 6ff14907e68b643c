package network

import "slices"

// Adjustment is how a zone's experience differs from its design values.
type Adjustment struct {
	// RateFactor multiplies each rate in the zone.
	RateFactor float64
	// DurationFactor multiplies every duration that the zone's faults cause, be it repair or switching.
	DurationFactor float64
	// DeviceRate adds faults a year to the zone's own device, for a zone with no design rate to multiply.
	DeviceRate float64
}

// Unadjusted returns the Adjustment that changes nothing.
func Unadjusted() Adjustment { return Adjustment{RateFactor: 1, DurationFactor: 1} }

// Learn returns a copy of the design network with adjusted rates. The map gives, by feeder id, one Adjustment
// for each of the feeder's Zones. Feeders that it leaves out keep their design values, and are not copied.
func (n *Network) Learn(adjustments map[string][]Adjustment) *Network {
	learned := *n.Design()
	learned.design = n.Design()
	learned.Feeders = slices.Clone(learned.Feeders)
	for id, zones := range adjustments {
		if f := learned.Feeder(id); f != nil && zones != nil {
			learned.Feeders[f.Index] = f.Learn(zones)
		}
	}
	return &learned
}

// Design returns the network as it was before Learn, which may be n itself.
func (n *Network) Design() *Network {
	if n.design != nil {
		return n.design
	}
	return n
}

// Learn returns a copy of a design feeder with one Adjustment applied to each of its Zones.
func (f *Feeder) Learn(zones []Adjustment) *Feeder {
	learned := f.shallowCopy()
	learned.Elements, learned.Zones = slices.Clone(f.Elements), slices.Clone(f.Zones)
	for i := range learned.Elements {
		e := &learned.Elements[i]
		e.FailureRate *= zones[e.Zone].RateFactor
		e.TemporaryRate *= zones[e.Zone].RateFactor
	}
	for z := range learned.Zones {
		learned.Zones[z].Learned = zones[z]
		learned.Elements[f.Zones[z].Device].FailureRate += zones[z].DeviceRate
	}
	return learned
}

// shallowCopy copies all but the index of ids, which has a lock.
func (f *Feeder) shallowCopy() *Feeder {
	return &Feeder{
		ID: f.ID, Index: f.Index, Elements: f.Elements, Zones: f.Zones, Sections: f.Sections, Ties: f.Ties,
		Meshed: f.Meshed, Merged: f.Merged, Listed: f.Listed, Area: f.Area, Since: f.Since,
		Loads: f.Loads, Customers: f.Customers, LengthKM: f.LengthKM, LoadKW: f.LoadKW, HasLoad: f.HasLoad, ringCustomers: f.ringCustomers,
	}
}
