package smooth

import (
	"cmp"
	"slices"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/internal/compare"
)

// Samples returns the oil samples in one transformer's events, in time order, with their parts joined.
func Samples(events []event.Event) []dga.Sample {
	return merge([]dga.Sample{}, sorted(nil, events, isSample))
}

func isSample(e *event.Event) bool { return e.Kind == event.Gas && !e.Gases.Empty() }

// sorted returns the events that keep accepts, in an order that depends only on their content. It reuses room's memory.
func sorted(room []*event.Event, events []event.Event, keep func(*event.Event) bool) []*event.Event {
	kept, inOrder := room[:0], true
	for i := range events {
		if e := &events[i]; keep(e) {
			inOrder = inOrder && (len(kept) == 0 || e.Time.After(kept[len(kept)-1].Time))
			kept = append(kept, e)
		}
	}
	if inOrder {
		return kept
	}
	slices.SortFunc(kept, compareEvents)
	return slices.CompactFunc(kept, func(a, b *event.Event) bool { return a.Time.Equal(b.Time) && compareEvents(a, b) == 0 })
}

func compareEvents(a, b *event.Event) int {
	if c := a.Time.Compare(b.Time); c != 0 {
		return c
	}
	for g := dga.H2; g <= dga.N2; g++ {
		x, hasX := a.Gases.PPM(g)
		y, hasY := b.Gases.PPM(g)
		c := cmp.Or(compare.Bools(hasX, hasY), cmp.Compare(x, y), compare.Bools(a.Gases.BelowDetection(g), b.Gases.BelowDetection(g)))
		if c != 0 {
			return c
		}
	}
	return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Gather, b.Gather),
		compare.Bools(a.ResetsGases, b.ResetsGases), cmp.Compare(a.Work, b.Work), cmp.Compare(a.Kind, b.Kind))
}

// merge joins sorted parts into samples. It reuses room's memory.
func merge(room []dga.Sample, parts []*event.Event) []dga.Sample {
	samples := slices.Grow(room[:0], len(parts))
	gathering := -1 // The sample that parts with a Gather are joining.
	for _, e := range parts {
		last := len(samples) - 1
		if e.Gather > 0 && gathering >= 0 && e.Time.Sub(samples[gathering].Time) <= e.Gather && join(&samples[gathering], e) {
			continue
		}
		if last < 0 || !e.Time.Equal(samples[last].Time) || !join(&samples[last], e) {
			samples = samples[:last+2]
			s := &samples[last+1]
			s.Time, s.Gases, s.Source = e.Time, e.Gases, e.Source
		}
		if e.Gather > 0 {
			gathering = len(samples) - 1
		}
	}
	return samples
}

// join adds a part to a sample, and reports false if the two cannot be one analysis.
func join(s *dga.Sample, part *event.Event) bool {
	if s.Source != part.Source && s.Source != dga.Unstated && part.Source != dga.Unstated {
		return false
	}
	joined := s.Gases
	for g := dga.H2; g <= dga.N2; g++ {
		ppm, ok := part.Gases.PPM(g)
		switch old, had := joined.PPM(g); {
		case !ok:
		case had && old != ppm:
			return false
		case part.Gases.BelowDetection(g):
			joined.SetBelowDetection(g)
		case !had:
			joined.Set(g, ppm)
		}
	}
	s.Gases, s.Source = joined, max(s.Source, part.Source)
	return true
}
