package rnea

import "gridrel/model/network"

// HoursPerYear is the length of the year in every index: 365 days.
const HoursPerYear = 8760

// Result is the assessment of a whole network.
type Result struct {
	System  Indices  `json:"system"`
	Feeders []Feeder `json:"feeders"`
	Notes   []string `json:"notes"`
}

// Indices are the yearly reliability indices of a set of load points.
// Those per customer are nil where there are no customers.
type Indices struct {
	Customers int      `json:"customers"`
	SAIFI     *float64 `json:"saifi"`
	SAIDIH    *float64 `json:"saidi_h"`
	// CAIDIH is also nil where no one is ever interrupted.
	CAIDIH *float64 `json:"caidi_h"`
	ASAI   *float64 `json:"asai"`
	ASUI   *float64 `json:"asui"`
	// ENSKWh is the energy not supplied, and AENSKWh the same per customer. Both are nil where no load is known.
	ENSKWh  *float64 `json:"ens_kwh"`
	AENSKWh *float64 `json:"aens_kwh"`
	MAIFIE  *float64 `json:"maifi_e"`
}

// Feeder is the assessment of one feeder.
type Feeder struct {
	ID string `json:"id"`
	Indices
	LengthKM    float64      `json:"length_km"`
	LoadKW      *float64     `json:"load_kw"`
	LoadPoints  []LoadPoint  `json:"load_points"`
	Equivalents []Equivalent `json:"equivalents"`
}

// LoadPoint is what one load can expect in a year.
type LoadPoint struct {
	ID string `json:"id"`
	// Element indexes the load in its feeder's Elements.
	Element   int32 `json:"-"`
	Customers int   `json:"customers"`
	// Rate counts sustained interruptions.
	Rate            float64 `json:"rate"`
	UnavailabilityH float64 `json:"unavailability_h"`
	// OutageH is the mean length of an interruption, or nil if there are none.
	OutageH       *float64 `json:"outage_h"`
	MomentaryRate float64  `json:"momentary_rate"`
	LoadKW        *float64 `json:"load_kw"`
	ENSKWh        *float64 `json:"ens_kwh"`
}

// Equivalent folds the sub-feeder under one device, and the rest of the feeder, into one series element each.
type Equivalent struct {
	// ID and Type are the device's, and Above is the next device, or the source, on the way up.
	ID        string       `json:"id"`
	Type      network.Type `json:"type"`
	Above     string       `json:"above"`
	Customers int          `json:"customers"`
	// Rate and UnavailabilityH are the sub-feeder as the section above sees it: 0 behind a perfect fuse.
	Rate            float64 `json:"rate"`
	UnavailabilityH float64 `json:"unavailability_h"`
	// UpstreamRate and UpstreamUnavailabilityH are everything outside the sub-feeder, as seen from its head.
	UpstreamRate            float64 `json:"upstream_rate"`
	UpstreamUnavailabilityH float64 `json:"upstream_unavailability_h"`
	// HeadRate and HeadUnavailabilityH are what a load just under the device sees, from all faults.
	HeadRate            float64 `json:"head_rate"`
	HeadUnavailabilityH float64 `json:"head_unavailability_h"`
}

// Summarize completes load points that have their Element, Rate, UnavailabilityH and MomentaryRate,
// whatever method found them, and returns the feeder's assessment, which keeps the slice.
func Summarize(f *network.Feeder, points []LoadPoint) Feeder {
	var sum totals
	for i := range points {
		p := &points[i]
		e := &f.Elements[p.Element]
		p.ID, p.Customers, p.OutageH = e.ID, int(e.Customers), ratio(p.UnavailabilityH, p.Rate)
		if e.Has(network.ColumnLoad) {
			p.LoadKW, p.ENSKWh = new(e.LoadKW), new(e.LoadKW*p.UnavailabilityH)
		}
		sum.add(p)
	}
	if points == nil {
		points = []LoadPoint{}
	}
	out := Feeder{ID: f.ID, Indices: sum.indices(), LengthKM: f.LengthKM, LoadPoints: points, Equivalents: []Equivalent{}}
	if f.HasLoad {
		out.LoadKW = new(f.LoadKW)
	}
	return out
}

// Combine returns the indices of several feeders together.
func Combine(feeders []Feeder) Indices {
	var sum totals
	for i := range feeders {
		for k := range feeders[i].LoadPoints {
			sum.add(&feeders[i].LoadPoints[k])
		}
	}
	return sum.indices()
}

type totals struct {
	customers                               int
	interruptions, hours, momentary, ensKWh float64
	hasLoad                                 bool
}

func (t *totals) add(p *LoadPoint) {
	n := float64(p.Customers)
	t.customers += p.Customers
	t.interruptions += n * p.Rate
	t.hours += n * p.UnavailabilityH
	t.momentary += n * p.MomentaryRate
	if p.ENSKWh != nil {
		t.ensKWh, t.hasLoad = t.ensKWh+*p.ENSKWh, true
	}
}

func (t *totals) indices() Indices {
	n := float64(t.customers)
	out := Indices{
		Customers: t.customers, SAIFI: ratio(t.interruptions, n), SAIDIH: ratio(t.hours, n),
		CAIDIH: ratio(t.hours, t.interruptions), ASUI: ratio(t.hours, n*HoursPerYear), MAIFIE: ratio(t.momentary, n),
	}
	if out.ASUI != nil {
		out.ASAI = new(1 - *out.ASUI)
	}
	if t.hasLoad {
		out.ENSKWh, out.AENSKWh = new(t.ensKWh), ratio(t.ensKWh, n)
	}
	return out
}

func ratio(a, b float64) *float64 {
	if b == 0 {
		return nil
	}
	return new(a / b)
}
