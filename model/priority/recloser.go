package priority

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gridrel/model/network"
	"gridrel/model/rnea"
)

// MaxReclosers is the most reclosers that PlaceReclosers places at once.
const MaxReclosers = 3

// maxPairs bounds the pairs of places, one under the other, that a search weighs.
// Beyond it, only shortlist places are kept.
const (
	maxPairs  = 30_000_000
	shortlist = 4000
)

// Place is the source side of an element.
type Place struct {
	Feeder  *network.Feeder
	Element int32
}

// Placement is a set of places for new reclosers, and what they take off the SAIFI of all the feeders together.
type Placement struct {
	Places []Place
	SAIFI  float64
}

// PlaceReclosers returns the places that lower SAIFI most for one new recloser, for two, and so on up to count,
// for as long as one more helps. The best two need not include the best one. Each recloser clears every fault
// that reaches it, and itself fails faultsPerYear times, scaled like the zone that it splits.
//
// proven is false where a feeder is so long that only a shortlist of its places was searched.
func PlaceReclosers(feeders []*network.Feeder, count int, faultsPerYear float64) (best []Placement, proven bool, err error) {
	customers := totalCustomers(feeders)
	if customers == 0 {
		return nil, false, errNoCustomers
	}
	var all sites
	for _, f := range feeders {
		if all, err = all.add(f, faultsPerYear); err != nil {
			return nil, false, err
		}
	}
	if proven = all.link() <= maxPairs; !proven {
		all = all.shortlisted()
		all.link()
	}
	table := make([]choices, len(all)+1)
	for a := len(all) - 1; a >= 0; a-- {
		all[a].below = all.search(table, a+1, all[a].end, &all[a], MaxReclosers-1)
	}
	found := all.search(table, 0, len(all), nil, min(count, MaxReclosers))
	for k := 1; k <= min(count, MaxReclosers) && int(found[k].n) == k; k++ {
		p := Placement{SAIFI: found[k].gain / customers}
		for _, i := range found[k].sites[:k] {
			p.Places = append(p.Places, all[i].Place)
		}
		best = append(best, p)
	}
	return best, proven, nil
}

// site is a place with all that is needed to weigh it, in customer interruptions a year.
type site struct {
	Place
	// escaping is the yearly permanent faults below that no device stops before they get here.
	// Each then interrupts spared customers besides those below, and a recloser would spare them.
	escaping, spared float64
	// temporary is the harm of the temporary faults below, which a recloser would end, and own that of its own faults.
	temporary, own float64
	// Of the protective devices above, perfect counts those that never fail, and logPass sums the others' log chance to.
	perfect int32
	logPass float64
	// end closes the range of the sites under this one, and below holds their best choices once this one is taken.
	end   int
	below choices
}

// gain returns what a recloser here saves, given the nearest new one above it, or nil.
func (s *site) gain(above *site) float64 {
	if above == nil {
		return s.escaping*s.spared + s.temporary - s.own
	}
	spared := s.spared
	if s.perfect == above.perfect {
		spared -= math.Exp(s.logPass-above.logPass) * above.spared
	}
	return s.escaping*spared - s.own
}

// choice is a set of sites and its gain. choices[k] is the best with at most k sites.
type (
	choice struct {
		gain  float64
		n     int32
		sites [MaxReclosers]int32
	}
	choices [MaxReclosers + 1]choice
)

type sites []site

// add appends the feeder's sites that gain anything alone. Another recloser only lessens a site's gain.
func (all sites) add(f *network.Feeder, faultsPerYear float64) (sites, error) {
	x, err := rnea.NewExposure(f, rnea.Customers)
	if err != nil {
		return nil, err
	}
	local, under := make(sites, len(f.Elements)), make([]float64, len(f.Elements))
	for i := int32(len(f.Elements)) - 1; i > 0; i-- {
		e, s := &f.Elements[i], &local[i]
		s.escaping += e.Faults()
		if e.Type.Protective() {
			s.escaping *= 1 - e.SuccessProb
		}
		if f.Zones[e.Zone].Recloser == network.None {
			s.temporary += e.TemporaryFaults() * x.PerFault(i).Interruptions
		}
		under[i] += float64(e.Customers)
		under[e.Parent] += under[i]
		local[e.Parent].escaping += s.escaping
		local[e.Parent].temporary += s.temporary
	}
	for i := int32(1); i < int32(len(f.Elements)); i++ {
		up := f.Elements[i].Parent
		s, parent := &local[i], &f.Elements[up]
		s.Place, s.perfect, s.logPass = Place{f, i}, local[up].perfect, local[up].logPass
		if parent.SuccessProb == 1 {
			s.perfect++
		} else {
			s.logPass += math.Log1p(-parent.SuccessProb)
		}
		s.spared = x.PerFault(up).Interruptions - under[i]
		s.own = faultsPerYear * f.Zones[parent.Zone].Learned.RateFactor * under[i]
		if f.Elements[i].Type.Fails() && !f.Elements[i].Merged && s.gain(nil) > negligible {
			all = append(all, *s)
		}
	}
	return all, nil
}

// negligible is a gain, in customer interruptions a year, that may be no more than rounding.
const negligible = 1e-9

// link sets each site's end, and returns the number of pairs with one site under the other.
func (all sites) link() (pairs int) {
	for i := range all {
		s := &all[i]
		under := sort.Search(len(all)-i-1, func(k int) bool {
			other := &all[i+1+k]
			return other.Feeder != s.Feeder || !s.Feeder.Under(other.Element, s.Element)
		})
		s.end, pairs = i+1+under, pairs+under
	}
	return pairs
}

// shortlisted keeps the sites that gain most alone and, as those crowd together, an even spread of the rest.
func (all sites) shortlisted() sites {
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(all[b].gain(nil), all[a].gain(nil)) })
	keep := order[:shortlist/4]
	for i := 0; i < len(all); i += 1 + len(all)/shortlist {
		keep = append(keep, i)
	}
	slices.Sort(keep)
	var kept sites
	for _, i := range slices.Compact(keep) {
		kept = append(kept, all[i])
	}
	return kept
}

// search returns the best choices of up to most sites among all[from:to], given the new recloser above them, or nil.
// Working backwards, it skips each site, or takes it with the best under it and the best after those.
func (all sites) search(table []choices, from, to int, above *site, most int) choices {
	table[to] = choices{}
	for i := to - 1; i >= from; i-- {
		s := &all[i]
		table[i] = table[i+1]
		gain := s.gain(above)
		for k := 1; k <= most && gain > negligible; k++ {
			for j := range k {
				under, after := &s.below[j], &table[s.end][k-1-j]
				if total := gain + under.gain + after.gain; total > table[i][k].gain {
					c := choice{gain: total, n: 1 + under.n + after.n, sites: [MaxReclosers]int32{int32(i)}}
					copy(c.sites[1:], under.sites[:under.n])
					copy(c.sites[1+under.n:], after.sites[:after.n])
					table[i][k] = c
				}
			}
		}
	}
	return table[from]
}
