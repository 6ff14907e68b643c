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
	if points == nil {
		points = []LoadPoint{}
	}
	s := newSummary(points)
	for i := range points {
		s.name(i, points[i].Element, &f.Elements[points[i].Element])
		s.add(i)
	}
	return s.feeder(f, []Equivalent{})
}

// summary completes load points and adds them up.
type summary struct {
	points []LoadPoint
	// optional holds what the points' pointers point to, in one allocation.
	optional []optionalFigures
	totals
}

type optionalFigures struct{ outageH, loadKW, ensKWh float64 }

func newSummary(points []LoadPoint) summary {
	return summary{points: points, optional: make([]optionalFigures, len(points))}
}

// name gives a point what the table says of it.
func (s *summary) name(point int, element int32, e *network.Element) {
	p := &s.points[point]
	p.ID, p.Element, p.Customers = e.ID, element, int(e.Customers)
	if e.Has(network.ColumnLoad) {
		s.optional[point].loadKW, p.LoadKW = e.LoadKW, &s.optional[point].loadKW
	}
}

// add counts a named point that has its figures.
func (s *summary) add(point int) {
	p, optional := &s.points[point], &s.optional[point]
	if p.Rate > 0 {
		optional.outageH, p.OutageH = p.UnavailabilityH/p.Rate, &optional.outageH
	}
	if p.LoadKW != nil {
		optional.ensKWh, p.ENSKWh = optional.loadKW*p.UnavailabilityH, &optional.ensKWh
	}
	s.include(p.Customers, Impact{p.Rate, p.UnavailabilityH, p.MomentaryRate}, p.ENSKWh)
}

func (s *summary) feeder(f *network.Feeder, equivalents []Equivalent) Feeder {
	out := Feeder{ID: f.ID, Indices: s.indices(), LengthKM: f.LengthKM, LoadPoints: s.points, Equivalents: equivalents}
	if f.HasLoad {
		out.LoadKW = new(f.LoadKW)
	}
	return out
}

// Combine returns the indices of several feeders together.
func Combine(feeders []Feeder) Indices {
	if len(feeders) == 1 {
		return feeders[0].Indices
	}
	var sum totals
	momentaryKnown := true
	for i := range feeders {
		var each Impact
		x := &feeders[i].Indices
		if x.Customers > 0 {
			each.Interruptions, each.Hours = *x.SAIFI, *x.SAIDIH
			if momentaryKnown = momentaryKnown && x.MAIFIE != nil; momentaryKnown {
				each.Momentary = *x.MAIFIE
			}
		}
		sum.include(x.Customers, each, x.ENSKWh)
	}
	all := sum.indices()
	if !momentaryKnown {
		all.MAIFIE = nil
	}
	return all
}

type totals struct {
	customers int
	impact    Impact
	ensKWh    float64
	hasLoad   bool
}

func (t *totals) include(customers int, each Impact, ensKWh *float64) {
	t.customers += customers
	t.impact = t.impact.Plus(each.Times(float64(customers)))
	if ensKWh != nil {
		t.ensKWh, t.hasLoad = t.ensKWh+*ensKWh, true
	}
}

func (t *totals) indices() Indices {
	n := float64(t.customers)
	out := Indices{
		Customers: t.customers, SAIFI: ratio(t.impact.Interruptions, n), SAIDIH: ratio(t.impact.Hours, n),
		CAIDIH: ratio(t.impact.Hours, t.impact.Interruptions), ASUI: ratio(t.impact.Hours, n*HoursPerYear), MAIFIE: ratio(t.impact.Momentary, n),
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
