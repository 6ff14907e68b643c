// Package cutset assesses rings and meshes that run closed, by their minimal cut sets up to third order.
//
// A load fails when every element of one of its cut sets is out. Protection is taken to isolate just
// the failed element, ties stay open, and temporary faults are left out. Cut sets are
// summed in families, so the indices cost little even where the sets are too many to list.
//
// With rates λ and repair times r in years, a cut set of second or third order has
//
//	λ = λ₁λ₂(r₁ + r₂)                  r = r₁r₂/(r₁ + r₂)
//	λ = λ₁λ₂λ₃(r₁r₂ + r₂r₃ + r₁r₃)     r = r₁r₂r₃/(r₁r₂ + r₂r₃ + r₁r₃)
//
// and cut sets add in series. Source: R. Billinton and R. N. Allan, Reliability Evaluation of Power Systems.
package cutset

import (
	"cmp"
	"fmt"
	"slices"

	"gridrel/model/network"
	"gridrel/model/rnea"
)

const (
	// MaxOrder is the most elements in a cut set.
	MaxOrder = 3
	// MaxLoops is the most independent loops in one mesh. A network may have any number of meshes.
	MaxLoops = 500
	// MaxListed is the most cut sets that a Result lists, over all its load points.
	//
	// Deprecated: It was exported by accident. Result.ListedOrder says how far a list goes.
	MaxListed = 200_000
)

// Result is the assessment of a whole network, with the cut sets behind it.
type Result struct {
	System  rnea.Indices `json:"system"`
	Feeders []Feeder     `json:"feeders"`
	// ListedOrder is the highest order of the cut sets listed: MaxOrder, unless that would
	// pass MaxListed. The indices count all orders in any case.
	ListedOrder int      `json:"listed_order"`
	Notes       []string `json:"notes"`
}

// Feeder is the assessment of one feeder.
type Feeder struct {
	rnea.Feeder
	// LoadPoints repeats those of the embedded Feeder, with their cut sets.
	LoadPoints []LoadPoint `json:"load_points"`
}

// LoadPoint is a load's figures and their causes.
type LoadPoint struct {
	rnea.LoadPoint
	// Counts gives the number of cut sets of first, second and third order, listed or not.
	Counts [MaxOrder]int64 `json:"cut_set_counts"`
	// CutSets are by order, then the most frequent first. They are nil if ListedOrder is 0.
	CutSets []CutSet `json:"cut_sets"`
}

// CutSet is elements that cut a load off when all are out, though no part of them would.
type CutSet struct {
	// Elements are their ids.
	Elements []string `json:"elements"`
	// Feeders gives the feeder of each of Elements. It is nil if all are on the load's own.
	Feeders []string `json:"feeders,omitempty"`
	// Rate is how often in a year all are out at once, and OutageH is for how long each time.
	Rate            float64 `json:"rate"`
	OutageH         float64 `json:"outage_h"`
	UnavailabilityH float64 `json:"unavailability_h"`
}

// Assumption is what every report on figures from this package should say.
const Assumption = "Cut sets assume that protection isolates just the failed element, which flatters a radial part. " +
	"Ties stay open, and four or more elements out at once are left out."

// AssessFeeders returns the indices and load points of each feeder, in order, without listing cut sets.
// With a meshed feeder, it must be given all that closed elements join it to, as in network.Network.Groups.
// It fails only on a mesh of more than MaxLoops loops.
func AssessFeeders(feeders []*network.Feeder) ([]rnea.Feeder, error) {
	l, err := newLayout(feeders)
	if err != nil {
		return nil, err
	}
	return l.assess(feeders), nil
}

func (l *layout) assess(feeders []*network.Feeder) []rnea.Feeder {
	meshTemporary := slices.ContainsFunc(feeders, func(f *network.Feeder) bool { return f.Meshed && hasTemporaryFaults(f) })
	assessed := make([]rnea.Feeder, len(feeders))
	for k, f := range feeders {
		var points []rnea.LoadPoint
		for i := range f.Elements {
			if e := &f.Elements[i]; e.Type == network.Load {
				out := l.place(e.From).exposure().outage
				points = append(points, rnea.LoadPoint{Element: int32(i), Rate: out.rate, UnavailabilityH: out.hours})
			}
		}
		assessed[k] = rnea.Summarize(f, points)
		if f.Meshed && meshTemporary || hasTemporaryFaults(f) {
			assessed[k].MAIFIE = nil
		}
	}
	return assessed
}

func hasTemporaryFaults(f *network.Feeder) bool {
	return slices.ContainsFunc(f.Elements, func(e network.Element) bool { return e.TemporaryFaults() > 0 })
}

// Assess returns the indices of the given feeders of n, or of all if none is given, and each load point's cut sets.
// It fails only on a mesh of more than MaxLoops loops.
func Assess(n *network.Network, feeders ...*network.Feeder) (Result, error) {
	needed := n.Feeders
	if len(feeders) == 0 {
		feeders = n.Feeders
	} else {
		needed = groupsOf(n, feeders)
	}
	l, err := newLayout(needed)
	if err != nil {
		return Result{}, err
	}
	byIndex := make([]rnea.Feeder, len(n.Feeders))
	for k, assessed := range l.assess(needed) {
		byIndex[needed[k].Index] = assessed
	}
	r := Result{Feeders: make([]Feeder, len(feeders)), Notes: append(slices.Clone(n.Notes), Assumption)}
	for k, f := range feeders {
		r.Feeders[k].Feeder = byIndex[f.Index]
	}
	r.System = rnea.Combine(r.Plain().Feeders)
	if slices.ContainsFunc(needed, hasTemporaryFaults) {
		r.System.MAIFIE = nil
		r.Notes = append(r.Notes, "Cut sets leave out temporary faults, so MAIFI_E is unknown.")
	}
	r.count(l, feeders)
	r.list(l, feeders)
	return r, nil
}

// groupsOf returns the feeders with all that are joined to them.
func groupsOf(n *network.Network, feeders []*network.Feeder) []*network.Feeder {
	wanted := make([]bool, len(n.Feeders))
	for _, f := range feeders {
		wanted[f.Index] = true
	}
	var all []*network.Feeder
	for _, group := range n.Groups() {
		if slices.ContainsFunc(group, func(f *network.Feeder) bool { return wanted[f.Index] }) {
			all = append(all, group...)
		}
	}
	return all
}

// Plain returns the result without its cut sets, in the form that RNEA gives.
func (r Result) Plain() rnea.Result {
	plain := rnea.Result{System: r.System, Feeders: make([]rnea.Feeder, len(r.Feeders)), Notes: r.Notes}
	for k, f := range r.Feeders {
		plain.Feeders[k] = f.Feeder
	}
	return plain
}

// count gives each load point its counts, and from those decides what to list.
func (r *Result) count(l *layout, feeders []*network.Feeder) {
	var total [MaxOrder]float64 // Three counts multiplied, and summed over the loads, can pass an int64.
	uncut := 0
	for k, f := range feeders {
		out := &r.Feeders[k]
		out.LoadPoints = make([]LoadPoint, len(out.Feeder.LoadPoints))
		for i, p := range out.Feeder.LoadPoints {
			counts := l.place(f.Elements[p.Element].From).exposure().count
			out.LoadPoints[i] = LoadPoint{LoadPoint: p, Counts: counts}
			for order, count := range counts {
				total[order] += float64(count)
			}
			if counts == [MaxOrder]int64{} {
				uncut++
			}
		}
	}
	for listed := 0.0; r.ListedOrder < MaxOrder && listed+total[r.ListedOrder] <= MaxListed; r.ListedOrder++ {
		listed += total[r.ListedOrder]
	}
	if r.ListedOrder < MaxOrder {
		r.Notes = append(r.Notes, fmt.Sprintf("The load points have %.0f cut sets, and at most %d are listed: those of order %d and above are left off. The indices count them all.",
			total[0]+total[1]+total[2], MaxListed, r.ListedOrder+1))
	}
	if uncut > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("Load points that no three failures can cut off, and that show as never out: %d.", uncut))
	}
}

func (r *Result) list(l *layout, feeders []*network.Feeder) {
	if r.ListedOrder == 0 {
		return
	}
	for k, f := range feeders {
		for i := range r.Feeders[k].LoadPoints {
			p := &r.Feeders[k].LoadPoints[i]
			p.CutSets = l.place(f.Elements[p.Element].From).cutSets(f.ID, r.ListedOrder)
		}
	}
}

func (p place) cutSets(feeder string, maxOrder int) []CutSet {
	sets := []CutSet{}
	if p.mesh == nil {
		return sets
	}
	p.mesh.graph.cuts(p.node, maxOrder, func(indexes []int) {
		members := make([]*edge, len(indexes))
		for i, index := range indexes {
			members[i] = &p.mesh.edges[index]
		}
		sets = append(sets, newCutSet(members, feeder))
	})
	slices.SortFunc(sets, func(a, b CutSet) int {
		return cmp.Or(cmp.Compare(len(a.Elements), len(b.Elements)), cmp.Compare(b.Rate, a.Rate),
			slices.Compare(a.Elements, b.Elements), slices.Compare(a.Feeders, b.Feeders))
	})
	return sets
}

func newCutSet(members []*edge, feeder string) CutSet {
	slices.SortFunc(members, func(a, b *edge) int { return cmp.Or(cmp.Compare(a.feeder, b.feeder), cmp.Compare(a.id, b.id)) })
	together := members[0].outage
	for _, e := range members[1:] {
		together = together.parallel(e.outage)
	}
	set := CutSet{Rate: together.rate, UnavailabilityH: together.hours}
	if together.rate > 0 {
		set.OutageH = together.hours / together.rate
	}
	foreign := slices.ContainsFunc(members, func(e *edge) bool { return e.feeder != feeder })
	for _, e := range members {
		set.Elements = append(set.Elements, e.id)
		if foreign {
			set.Feeders = append(set.Feeders, e.feeder)
		}
	}
	return set
}
