// Package rnea assesses radial feeders by the reliability network equivalent approach of Billinton and Wang.
//
// Going up the tree, each sub-feeder is folded into one series element. Going down, so is everything outside it.
// No fault is ever paired with a load, and nothing recurses, so time and memory are linear at any depth.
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

// cautions says where a feeder's figures are missing, or are beyond what the method can vouch for.
func cautions(f *Feeder) []string {
	// Outages that are added as if they never overlapped are too long by about half their share of the year.
	const overlapH = HoursPerYear / 10
	var notes []string
	if f.Customers == 0 {
		notes = append(notes, fmt.Sprintf("Feeder %q has no customers, so it has no indices per customer.", f.ID))
	}
	if slices.ContainsFunc(f.LoadPoints, func(p LoadPoint) bool { return p.UnavailabilityH > overlapH }) {
		notes = append(notes, fmt.Sprintf("Feeder %q has loads that are out for over a tenth of the year. The method takes outages "+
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
	// below is the sub-feeders that hang on the section, and up is all under its device as seen from above.
	below, up series
	// upstream is everything that is not under its device.
	upstream series
}

func (s *fold) head() series { return s.upstream.plus(s.own).plus(s.below) }

// AssessFeeder returns one feeder's load points, indices and equivalents.
func AssessFeeder(f *network.Feeder) (Feeder, error) {
	if err := needRadial(f); err != nil {
		return Feeder{}, err
	}
	folds := make([]fold, len(f.Sections))
	transfers := newTransfers(f)
	fedH := foldSections(f, folds, transfers)
	foldUp(f, folds)
	foldDown(f, folds, transfers, fedH)

	out := Summarize(f, loadPoints(f, folds))
	out.Equivalents = equivalents(f, folds)
	return out, nil
}

// foldSections sums each section's own faults. It returns, for each transfer time,
// the hours a year that those faults cost a load that can be fed from behind in that time.
func foldSections(f *network.Feeder, folds []fold, t transfers) []float64 {
	// Each fault goes to the last time that beats its repair, and to the first that does not.
	slowerRate, quickerH := make([]float64, len(t.timesH)), make([]float64, len(t.timesH))
	for i := range f.Elements {
		e := &f.Elements[i]
		s := &folds[e.Section]
		stretch := f.Zones[e.Zone].Learned.DurationFactor
		for _, fault := range sustainedFaults(f, e) {
			if fault.rate == 0 {
				continue
			}
			weight := fault.rate * stretch
			s.own = s.own.plus(series{fault.rate, weight * fault.repairH})
			s.isolatedH += weight * min(isolationH(f, e.Section), fault.repairH)
			from, at, to := t.place(e.Section, fault.repairH)
			if at > from {
				slowerRate[at-1] += weight
			}
			if at < to {
				quickerH[at] += weight * fault.repairH
			}
		}
	}
	for s := range folds {
		from, to := t.start[s], t.start[s+1]
		for k := from + 1; k < to; k++ {
			quickerH[k] += quickerH[k-1]
		}
		rate := 0.0
		for k := to - 1; k >= from; k-- {
			rate += slowerRate[k]
			quickerH[k] += rate * t.timesH[k]
		}
	}
	return quickerH
}

// foldUp makes each sub-feeder one series element. It also leaves in upstream the sum of its later
// siblings, to which foldDown adds the earlier ones: subtracting from their total would lose digits.
func foldUp(f *network.Feeder, folds []fold) {
	for i := len(folds) - 1; i > 0; i-- {
		s, above := &folds[i], &folds[f.Sections[i].Parent]
		s.up = s.below.plus(series{s.own.rate, s.isolatedH}).times(passes(f, int32(i)))
		s.upstream = above.below
		above.below = above.below.plus(s.up)
	}
}

func foldDown(f *network.Feeder, folds []fold, t transfers, fedH []float64) {
	earlier := make([]series, len(folds))
	for i := 1; i < len(folds); i++ {
		parent := f.Sections[i].Parent
		s, above := &folds[i], &folds[parent]
		fromAbove := above.own
		if timeH, success, ok := backfeed(f, int32(i)); ok {
			_, at, _ := t.place(parent, timeH)
			fromAbove.hours = success*fedH[at] + (1-success)*above.own.hours
		}
		s.upstream = s.upstream.plus(earlier[parent]).plus(above.upstream).plus(fromAbove)
		earlier[parent] = earlier[parent].plus(s.up)
	}
}

func loadPoints(f *network.Feeder, folds []fold) []LoadPoint {
	loads := 0
	momentary := make([]float64, len(f.Zones))
	for i := range f.Elements {
		e := &f.Elements[i]
		if e.Type == network.Load {
			loads++
		} else if recloser := f.Zones[e.Zone].Recloser; recloser != network.None {
			momentary[recloser] += e.TemporaryFaults()
		}
	}
	for z := 1; z < len(f.Zones); z++ {
		momentary[z] += momentary[f.Zones[z].Parent]
	}
	points := make([]LoadPoint, 0, loads)
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Type == network.Load {
			seen := folds[e.Section].head()
			points = append(points, LoadPoint{Element: int32(i), Rate: seen.rate, UnavailabilityH: seen.hours, MomentaryRate: momentary[e.Zone]})
		}
	}
	return points
}

func equivalents(f *network.Feeder, folds []fold) []Equivalent {
	_, customers := weigh(f, Customers)
	out := make([]Equivalent, len(folds)-1)
	for i := 1; i < len(folds); i++ {
		s, section := &folds[i], f.Sections[i]
		device, head := &f.Elements[section.Device], s.head()
		out[i-1] = Equivalent{
			ID: device.ID, Type: device.Type, Above: f.Elements[f.Sections[section.Parent].Device].ID, Customers: int(customers[i]),
			Rate: s.up.rate, UnavailabilityH: s.up.hours,
			UpstreamRate: s.upstream.rate, UpstreamUnavailabilityH: s.upstream.hours,
			HeadRate: head.rate, HeadUnavailabilityH: head.hours,
		}
	}
	return out
}
