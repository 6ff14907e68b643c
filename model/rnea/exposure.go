package rnea

import "gridrel/model/network"

// Weight says how much a load counts: by its customers, its kW, or what an interruption costs it.
type Weight func(load *network.Element) float64

// Customers weighs each load by its customers.
func Customers(load *network.Element) float64 { return float64(load.Customers) }

// Impact is a weighted sum over loads. Weighted by Customers, its fields are the numerators of SAIFI, SAIDI and MAIFI_E.
type Impact struct {
	Interruptions, Hours, Momentary float64
}

// Plus returns the sum of two impacts.
func (a Impact) Plus(b Impact) Impact {
	return Impact{a.Interruptions + b.Interruptions, a.Hours + b.Hours, a.Momentary + b.Momentary}
}

// Times returns the impact of k times as many faults.
func (a Impact) Times(k float64) Impact {
	return Impact{a.Interruptions * k, a.Hours * k, a.Momentary * k}
}

// Exposure tells what each element's faults do to a feeder's loads. It is RNEA read backwards:
// the loads are folded, so that one linear pass serves every element.
type Exposure struct {
	feeder *network.Feeder
	// parts has one for each set of phases that the ties treat differently.
	parts []*foldedLoads
}

// foldedLoads is the exposure of loads that the same ties can feed.
type foldedLoads struct {
	feeder    *network.Feeder
	transfers transfers
	// By section: the weight under its device; the part of that which must wait for a repair;
	// and the weight elsewhere that a fault in it is expected to interrupt.
	under, waiting, outside []float64
	// By transfer time: weight × time summed up to it, and weight summed from it on.
	quickerH, slower []float64
}

// NewExposure folds a radial feeder's loads.
func NewExposure(f *network.Feeder, weight Weight) (*Exposure, error) {
	if err := needRadial(f); err != nil {
		return nil, err
	}
	needed := f.LoadPhases()
	if needed == nil {
		return &Exposure{f, []*foldedLoads{foldLoads(f, weight)}}, nil
	}
	x := &Exposure{feeder: f}
	for _, phases := range needed {
		x.parts = append(x.parts, foldLoads(f.ForPhases(phases), func(load *network.Element) float64 {
			if load.Phases != phases {
				return 0
			}
			return weight(load)
		}))
	}
	return x, nil
}

func foldLoads(f *network.Feeder, weight Weight) *foldedLoads {
	t := newTransfers(f)
	x := &foldedLoads{
		feeder: f, transfers: t, outside: make([]float64, len(f.Sections)),
		quickerH: make([]float64, len(t.timesH)), slower: make([]float64, len(t.timesH)),
	}
	x.waiting, x.under = weigh(f, weight)
	for s := int32(1); s < int32(len(f.Sections)); s++ {
		parent := f.Sections[s].Parent
		x.outside[s] = passes(&f.Sections[s]) * (x.under[parent] - x.under[s] + x.outside[parent])
		timeH, success, ok := backfeed(f, s)
		x.waiting[parent] += (1 - success) * x.under[s]
		if ok {
			_, at, _ := t.place(parent, timeH)
			x.quickerH[at] += success * x.under[s] * timeH
			x.slower[at] += success * x.under[s]
		}
	}
	for s := range f.Sections {
		from, to := t.start[s], t.start[s+1]
		for k := from + 1; k < to; k++ {
			x.quickerH[k] += x.quickerH[k-1]
		}
		for k := to - 2; k >= from; k-- {
			x.slower[k] += x.slower[k+1]
		}
	}
	return x
}

// weigh returns the weight of the loads in each section, and under its device.
func weigh(f *network.Feeder, weight Weight) (within, under []float64) {
	within, under = make([]float64, len(f.Sections)), make([]float64, len(f.Sections))
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Type == network.Load {
			within[e.Section] += weight(e)
		}
	}
	copy(under, within)
	for s := len(under) - 1; s > 0; s-- {
		under[f.Sections[s].Parent] += under[s]
	}
	return within, under
}

// PerFault returns the expected impact of one permanent fault of the element at an index.
func (x *Exposure) PerFault(element int32) Impact {
	e := &x.feeder.Elements[element]
	return x.impact(e, e.RepairH)
}

// PerYear returns the yearly impact of all faults of the element at an index, permanent and temporary.
func (x *Exposure) PerYear(element int32) Impact {
	f := x.feeder
	e := &f.Elements[element]
	var sum Impact
	for _, fault := range sustainedFaults(f, e) {
		if fault.rate > 0 {
			sum = sum.Plus(x.impact(e, fault.repairH).Times(fault.rate))
		}
	}
	if recloser := f.Zones[e.Zone].Recloser; recloser != network.None && e.TemporaryRate > 0 {
		for _, part := range x.parts {
			sum.Momentary += e.TemporaryFaults() * part.under[f.Elements[f.Zones[recloser].Device].Section]
		}
	}
	return sum
}

func (x *Exposure) impact(e *network.Element, repairH float64) Impact {
	var sum Impact
	for _, part := range x.parts {
		sum = sum.Plus(part.impact(e, repairH))
	}
	return sum
}

func (x *foldedLoads) impact(e *network.Element, repairH float64) Impact {
	s := e.Section
	hours := x.waiting[s]*repairH + x.outside[s]*min(x.feeder.Sections[s].SwitchingH, repairH)
	from, at, to := x.transfers.place(s, repairH)
	if at > from {
		hours += x.quickerH[at-1]
	}
	if at < to {
		hours += x.slower[at] * repairH
	}
	return Impact{Interruptions: x.under[s] + x.outside[s], Hours: hours * x.feeder.Zones[e.Zone].Learned.DurationFactor}
}

// ZoneShare is what the faults of one zone do in a year.
type ZoneShare struct {
	// Rate counts the faults that interrupt for long: permanent ones, and temporary ones with no recloser above.
	Rate float64
	// Impact is weighted by Customers. Summed over the zones and divided by the feeder's customers, it gives the indices.
	Impact
	// DeviceFault is the impact of one fault of the zone's own device, which stands in for a zone with no rate.
	DeviceFault Impact
}

// ZoneShares returns the share of each of the feeder's Zones.
func ZoneShares(f *network.Feeder) ([]ZoneShare, error) {
	x, err := NewExposure(f, Customers)
	if err != nil {
		return nil, err
	}
	shares := make([]ZoneShare, len(f.Zones))
	for i := range f.Elements {
		if e := &f.Elements[i]; e.FailureRate > 0 || e.TemporaryRate > 0 {
			share, faults := &shares[e.Zone], sustainedFaults(f, e)
			share.Rate += faults[0].rate + faults[1].rate
			share.Impact = share.Plus(x.PerYear(int32(i)))
		}
	}
	for z := range shares {
		shares[z].DeviceFault = x.PerFault(f.Zones[z].Device)
	}
	return shares, nil
}

// Adjusted returns the share that the zone has after Learn applies a, with no need to copy the feeder.
func (s ZoneShare) Adjusted(a network.Adjustment) ZoneShare {
	s.Rate = s.Rate*a.RateFactor + a.DeviceRate
	s.Impact = s.Times(a.RateFactor).Plus(s.DeviceFault.Times(a.DeviceRate))
	s.Hours *= a.DurationFactor
	s.DeviceFault.Hours *= a.DurationFactor
	return s
}

// Contribution is what one element adds to its feeder's indices: they would fall by this much if it never failed.
type Contribution struct {
	// Element indexes the feeder's Elements.
	Element       int32
	SAIFI, SAIDIH float64
}

// Contributions lists, in the order of Elements, those that add to SAIFI or SAIDI.
func Contributions(f *network.Feeder) ([]Contribution, error) {
	x, err := NewExposure(f, Customers)
	if err != nil {
		return nil, err
	}
	var out []Contribution
	for i := range int32(len(f.Elements)) {
		if impact := x.PerYear(i); impact.Interruptions > 0 {
			out = append(out, Contribution{i, impact.Interruptions / float64(f.Customers), impact.Hours / float64(f.Customers)})
		}
	}
	return out, nil
}
