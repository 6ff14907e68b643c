// Package rnea assesses radial feeders by the reliability network equivalent approach of Billinton and Wang.
//
// Going up the tree, each sub-feeder is folded into one series element. Going down, so is everything outside it.
// No fault is ever paired with a load, and nothing recurses, so time and memory are linear at any depth.
//
// For a sub-feeder whose device clears a fault with the chance p, and isolates it in s hours:
//
//	λe = (1 − p)·Σλ      Ue = (1 − p)·Σλ·min(s, r)
//
// where λ and r are the rates and repair times of its elements. A load point, with N customers and the load L, has
// the sums λ and U over the series elements that it sees, and
//
//	SAIFI = ΣλN/ΣN      SAIDI = ΣUN/ΣN      ENS = ΣUL
//
// Source: R. Billinton and P. Wang, "Reliability-network-equivalent approach to distribution-system-reliability
// evaluation", IEE Proceedings: Generation, Transmission and Distribution 145(2), 1998.
package rnea

import (
	"errors"
	"fmt"
	"slices"

	"gridrel/model/network"
)

// ErrMeshed is the error for a feeder with a closed loop.
var ErrMeshed = errors.New("it has a closed loop, and this study needs a radial feeder")

func needRadial(f *network.Feeder) error {
	if f.Meshed {
		return fmt.Errorf("feeder %q: %w", f.ID, ErrMeshed)
	}
	return nil
}

// Assess returns the indices of the given feeders of n, or of all if none is given, with the network's notes.
func Assess(n *network.Network, feeders ...*network.Feeder) (Result, error) {
	if len(feeders) == 0 {
		feeders = n.Feeders
	}
	out := Result{Feeders: make([]Feeder, len(feeders)), Notes: slices.Clone(n.Notes)}
	for i, f := range feeders {
		var err error
		if out.Feeders[i], err = AssessFeeder(f); err != nil {
			return Result{}, err
		}
		out.Notes = append(out.Notes, cautions(&out.Feeders[i])...)
	}
	out.System = Combine(out.Feeders)
	return out, nil
}

// cautions says where a feeder's figures are missing, or are outside the method's range.
func cautions(f *Feeder) []string {
	// Outages that are added as if they never overlapped are too long by about half their share of the year.
	const overlapH = HoursPerYear / 10
	var notes []string
	if f.Customers == 0 {
		notes = append(notes, fmt.Sprintf("Feeder %q has no customers, so it has no indices per customer.", f.ID))
	}
	if f.SAIDIH != nil && *f.SAIDIH > overlapH {
		notes = append(notes, fmt.Sprintf("Feeder %q has its customers out for over a tenth of the year. The method takes outages "+
			"never to overlap, and so overstates them here: check the units of length_km and failure_rate.", f.ID))
	}
	return notes
}

// series is an equivalent element: interruptions and hours a year.
type series struct{ rate, hours float64 }

func (a series) plus(b series) series   { return series{a.rate + b.rate, a.hours + b.hours} }
func (a series) times(k float64) series { return series{a.rate * k, a.hours * k} }

// fold holds the equivalents of one section.
type fold struct {
	// own is the section's faults as its loads see them, and isolatedH their hours for loads outside it.
	own       series
	isolatedH float64
	// below is the sub-feeders that hang on the section, and passed is those of them that the way down has passed.
	below, passed series
	// upstream is everything that is not under its device.
	upstream series
}

// up returns all that is under the section's device, as the section above sees it.
func (s *fold) up(section *network.Section) series {
	return s.below.plus(series{s.own.rate, s.isolatedH}).times(passes(section))
}

func (s *fold) head() series { return s.upstream.plus(s.own).plus(s.below) }

// folding is the work on one feeder. It reads the elements only once, as those of a large feeder do not fit in a cache.
type folding struct {
	feeder    *network.Feeder
	folds     []fold
	transfers transfers
	// For each transfer time, slowerRate sums the faults that take longer to repair, and fedH the hours
	// a year that the section's faults cost a load which can be fed from behind in that time.
	slowerRate, fedH []float64
	// momentary holds the temporary faults that each zone's device clears by reclosing, and later all that its loads see.
	momentary []float64

	summary     summary
	homes       []home
	equivalents []Equivalent
}

// home is where a load point is.
type home struct{ section, zone int32 }

// AssessFeeder returns one feeder's load points, indices and equivalents.
// Where ties lack phases, the equivalents are those that a three-phase load sees.
func AssessFeeder(f *network.Feeder) (Feeder, error) {
	if err := needRadial(f); err != nil {
		return Feeder{}, err
	}
	assessed, needed := assess(f), f.LoadPhases()
	if needed == nil {
		return assessed, nil
	}
	points := assessed.LoadPoints
	for _, phases := range needed {
		for i, p := range assess(f.ForPhases(phases)).LoadPoints {
			if f.Elements[p.Element].Phases == phases {
				points[i] = p
			}
		}
	}
	byPhase := Summarize(f, points)
	byPhase.Equivalents = assessed.Equivalents
	return byPhase, nil
}

// assess takes every load to be served by its sections' backfeeds.
func assess(f *network.Feeder) Feeder {
	t := newTransfers(f)
	w := &folding{
		feeder: f, folds: make([]fold, len(f.Sections)), transfers: t,
		slowerRate: make([]float64, len(t.timesH)), fedH: make([]float64, len(t.timesH)), momentary: make([]float64, len(f.Zones)),
		summary: newSummary(make([]LoadPoint, f.Loads)), homes: make([]home, 0, f.Loads), equivalents: make([]Equivalent, len(f.Sections)-1),
	}
	w.readElements()
	w.sumTransfers()
	w.foldUp()
	w.foldDown()
	for z := 1; z < len(f.Zones); z++ {
		w.momentary[z] += w.momentary[f.Zones[z].Parent]
	}
	for i, at := range w.homes {
		p, seen := &w.summary.points[i], w.folds[at.section].head()
		p.Rate, p.UnavailabilityH, p.MomentaryRate = seen.rate, seen.hours, w.momentary[at.zone]
		w.summary.add(i)
	}
	return w.summary.feeder(f, w.equivalents)
}

func (w *folding) readElements() {
	f := w.feeder
	for i := range f.Elements {
		e := &f.Elements[i]
		switch {
		case e.Type == network.Load:
			w.summary.name(len(w.homes), int32(i), e)
			w.homes = append(w.homes, home{e.Section, e.Zone})
			continue
		case e.Type.Device() && !e.Merged:
			w.equivalents[e.Section-1].ID, w.equivalents[e.Section-1].Type = e.ID, e.Type
		}
		zone := &f.Zones[e.Zone]
		if zone.Recloser != network.None {
			w.momentary[zone.Recloser] += e.TemporaryFaults()
		}
		for _, fault := range sustainedFaults(f, e) {
			if fault.rate > 0 {
				w.addFault(e.Section, fault, zone.Learned.DurationFactor)
			}
		}
	}
}

func (w *folding) addFault(section int32, fault fault, durationFactor float64) {
	s, weight := &w.folds[section], fault.rate*durationFactor
	s.own = s.own.plus(series{fault.rate, weight * fault.repairH})
	s.isolatedH += weight * min(w.feeder.Sections[section].SwitchingH, fault.repairH)
	// Record the fault only at the two transfer times on either side of its repair time; sumTransfers does the rest.
	from, at, to := w.transfers.place(section, fault.repairH)
	if at > from {
		w.slowerRate[at-1] += weight
	}
	if at < to {
		w.fedH[at] += weight * fault.repairH
	}
}

// sumTransfers completes fedH[k] = Σ rate·min(repair, timesH[k]) over each section's faults, by running sums.
func (w *folding) sumTransfers() {
	t := w.transfers
	for s := range w.folds {
		from, to := t.start[s], t.start[s+1]
		for k := from + 1; k < to; k++ {
			w.fedH[k] += w.fedH[k-1]
		}
		rate := 0.0
		for k := to - 1; k >= from; k-- {
			rate += w.slowerRate[k]
			w.fedH[k] += rate * t.timesH[k]
		}
	}
}

// foldUp makes each sub-feeder one series element. It also leaves in upstream the sum of its later
// siblings, to which foldDown adds the earlier ones: subtracting from their total would lose digits.
func (w *folding) foldUp() {
	for i := len(w.folds) - 1; i > 0; i-- {
		section := &w.feeder.Sections[i]
		s, above := &w.folds[i], &w.folds[section.Parent]
		s.upstream = above.below
		above.below = above.below.plus(s.up(section))
	}
}

func (w *folding) foldDown() {
	f := w.feeder
	for i := 1; i < len(w.folds); i++ {
		section := &f.Sections[i]
		s, above := &w.folds[i], &w.folds[section.Parent]
		fromAbove, up := above.own, s.up(section)
		if timeH, success, ok := backfeed(f, int32(i)); ok {
			_, at, _ := w.transfers.place(section.Parent, timeH)
			fromAbove.hours = success*w.fedH[at] + (1-success)*above.own.hours
		}
		s.upstream = s.upstream.plus(above.passed).plus(above.upstream).plus(fromAbove)
		above.passed = above.passed.plus(up)

		e, head := &w.equivalents[i-1], s.head()
		e.Above, e.Customers = f.Elements[0].ID, section.Customers
		if section.Parent > 0 {
			e.Above = w.equivalents[section.Parent-1].ID
		}
		e.Rate, e.UnavailabilityH = up.rate, up.hours
		e.UpstreamRate, e.UpstreamUnavailabilityH = s.upstream.rate, s.upstream.hours
		e.HeadRate, e.HeadUnavailabilityH = head.rate, head.hours
	}
}
