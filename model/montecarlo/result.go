package montecarlo

import (
	"cmp"
	"fmt"
	"math"
)

// Result is what a run found. Load points that share their fate share their slices too: do not change them.
type Result struct {
	Years  int64  `json:"years"`
	Seed   uint64 `json:"seed"`
	Repair Repair `json:"repair"`
	// RepairSpread is the standard deviation of a repair time over its mean: 1 for the exponential.
	RepairSpread float64 `json:"repair_spread"`
	// Faults counts the faults that were simulated, the temporary ones included.
	Faults int64 `json:"faults"`
	// Precision is the largest standard error of any feeder's SAIFI or SAIDI, as a fraction of its mean.
	// It is nil if the run was too short to tell.
	Precision *float64       `json:"precision"`
	System    Indices        `json:"system"`
	Feeders   []FeederResult `json:"feeders"`
	Notes     []string       `json:"notes"`
}

// Indices are the yearly figures of a feeder or of the system. Those per customer are nil
// where there are no customers, and the energy is nil where no load is known.
type Indices struct {
	Customers  int           `json:"customers"`
	SAIFI      *Distribution `json:"saifi"`
	SAIDIHours *Distribution `json:"saidi_h"`
	MAIFIE     *Distribution `json:"maifi_e"`
	ENSKWh     *Distribution `json:"ens_kwh"`
}

// FeederResult is one feeder's part of a Result.
type FeederResult struct {
	ID string `json:"id"`
	Indices
	LoadPoints []LoadPoint `json:"load_points"`
}

// LoadPoint is what one load lived through.
type LoadPoint struct {
	ID        string `json:"id"`
	Customers int    `json:"customers"`
	// Rate and UnavailabilityH are the means of Interruptions and Hours.
	Rate            float64 `json:"rate"`
	UnavailabilityH float64 `json:"unavailability_h"`
	Interruptions   Summary `json:"interruptions"`
	// InterruptionsHistogram[k] is the share of years with k interruptions.
	InterruptionsHistogram []float64     `json:"interruptions_histogram"`
	Hours                  *Distribution `json:"hours"`
}

// Summary describes a yearly figure.
type Summary struct {
	Mean float64 `json:"mean"`
	// StdErr is the standard error of Mean. It is nil after a single year.
	StdErr *float64 `json:"stderr"`
	P5     float64  `json:"p5"`
	P50    float64  `json:"p50"`
	P95    float64  `json:"p95"`
}

// Distribution is a Summary with its histogram.
type Distribution struct {
	Summary
	Histogram Histogram `json:"histogram"`
	// OverLimit is nil for a figure that has no limit.
	OverLimit *Exceedance `json:"over_limit,omitempty"`
}

// Histogram divides the years by the value of a figure.
type Histogram struct {
	BinWidth float64 `json:"bin_width"`
	// Shares[i] is the share of years from i*BinWidth up to, but not including, (i+1)*BinWidth.
	Shares []float64 `json:"shares"`
	// ShareZero is the share of years at exactly 0. Shares[0] includes them.
	ShareZero float64 `json:"share_zero"`
	// ShareBeyond is the share of years past the last bin: at most one in a thousand.
	ShareBeyond float64 `json:"share_beyond"`
}

// Exceedance is the chance that a year ends above a limit.
type Exceedance struct {
	Limit       float64  `json:"limit"`
	Probability float64  `json:"probability"`
	StdErr      *float64 `json:"stderr"`
}

// overlapShare is the part of the time out from which overlaps lower the means enough to be noticed.
const overlapShare = 0.01

func (s *study) result() *Result {
	r := &Result{
		Years: s.years, Seed: s.options.Seed, Repair: cmp.Or(s.options.Repair, Exponential), RepairSpread: 1,
		Faults: s.faults.Load(), System: s.system.indices(s.years), Feeders: make([]FeederResult, len(s.feeders)),
	}
	if r.Repair == Lognormal {
		r.RepairSpread = s.options.RepairSpread
	}
	if p := s.precision(); !math.IsInf(p, 1) {
		r.Precision = &p
	}
	for i, f := range s.feeders {
		r.Feeders[i] = FeederResult{ID: f.id, Indices: f.totals.indices(s.years), LoadPoints: f.loadPoints(s.years)}
	}
	r.Notes = s.notes(r)
	return r
}

func (s *study) notes(r *Result) []string {
	notes := []string{}
	switch {
	case r.Precision == nil:
		notes = append(notes, "The run is too short to tell its own precision: a single year, or a feeder that can be interrupted and never was.")
	case s.options.Precision > 0 && *r.Precision > s.options.Precision:
		notes = append(notes, fmt.Sprintf("The precision of %g was not reached in %d years; it stands at %.2g.", s.options.Precision, r.Years, *r.Precision))
	}
	var longestH float64
	for _, f := range r.Feeders {
		for _, p := range f.LoadPoints {
			longestH = max(longestH, p.UnavailabilityH)
		}
	}
	if longestH > overlapShare*hoursPerYear {
		notes = append(notes, fmt.Sprintf("A load point is out for %.1f%% of the time. Outages overlap, so the means are below those of RNEA, which adds them up.",
			100*longestH/hoursPerYear))
	}
	if s.bits == coarseBits {
		notes = append(notes, "To save memory on a network this large, percentiles of feeders and load points may be off by up to 6.3%.")
	}
	return notes
}

func (f *feeder) loadPoints(years int64) []LoadPoint {
	points := make([]LoadPoint, 0, len(f.loads))
	byGroup := make([]LoadPoint, len(f.groups))
	for g := range byGroup {
		p := &byGroup[g]
		p.Interruptions, p.InterruptionsHistogram = f.tallies[g].interruptions.summary(years)
		p.Hours = f.tallies[g].hours.distribution(years)
		p.Rate, p.UnavailabilityH = p.Interruptions.Mean, p.Hours.Mean
	}
	for _, l := range f.loads {
		p := byGroup[l.group]
		p.ID, p.Customers = l.id, l.customers
		points = append(points, p)
	}
	return points
}

func (t *totals) indices(years int64) Indices {
	x := Indices{Customers: t.customers}
	if t.customers > 0 {
		x.SAIFI = t.tallies[interruptions].distribution(years)
		x.SAIDIHours = t.tallies[hours].distribution(years)
		x.MAIFIE = t.tallies[momentary].distribution(years)
	}
	if t.hasLoad {
		x.ENSKWh = t.tallies[energy].distribution(years)
	}
	return x
}
