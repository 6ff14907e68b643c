package study

import (
	"fmt"
	"slices"

	"gridrel/internal/output/render"
	"gridrel/model/network"
	"gridrel/model/priority"
	"gridrel/model/rnea"
)

// Comparison sets two networks side by side.
type Comparison struct {
	Before  Side         `json:"before"`
	After   Side         `json:"after"`
	Changes []string     `json:"changes"`
	Feeders []FeederPair `json:"feeders"`
	// Reclosers are the best one, two and three to add to After.
	Reclosers []Suggestion `json:"reclosers"`
	Notes     []string     `json:"notes"`

	before, after *Assessment
}

// Side is one of the two networks as a whole.
type Side struct {
	Name string `json:"name"`
	rnea.Indices
	FeedersOver []string `json:"feeders_over_limit"`
}

// FeederPair is one feeder before and after. A side that lacks it is nil.
type FeederPair struct {
	ID         string          `json:"id"`
	Before     *FeederSide     `json:"before"`
	After      *FeederSide     `json:"after"`
	LoadPoints []LoadPointPair `json:"load_points"`
}

// FeederSide is a feeder's indices in one of the two networks.
type FeederSide struct {
	rnea.Indices
	Verdict Verdict `json:"verdict"`
}

// LoadPointPair is one load point before and after. A side that lacks it is nil.
type LoadPointPair struct {
	ID     string          `json:"id"`
	Before *rnea.LoadPoint `json:"before"`
	After  *rnea.LoadPoint `json:"after"`
}

// Suggestion is a set of new reclosers, and the system's indices with them.
type Suggestion struct {
	Places []RecloserPlace `json:"places"`
	rnea.Indices
	FeedersOver []string `json:"feeders_over_limit"`
	// Proven is false where only a shortlist of places was searched.
	Proven bool `json:"proven_best"`

	verdict, summary string
}

// RecloserPlace is where a recloser goes: at Node, on the source side of Element.
type RecloserPlace struct {
	Feeder  string `json:"feeder"`
	Element string `json:"element"`
	Node    string `json:"node"`
}

// Compare assesses two radial scopes, which may be the same one, and suggests up to so many reclosers for the second.
// changes says how the second was made from the first, if it was.
func Compare(before, after *Scope, changes []string, reclosers int) (*Comparison, error) {
	c := &Comparison{Changes: append([]string{}, changes...), Reclosers: []Suggestion{}}
	var err error
	if c.before, err = Assess(before); err != nil {
		return nil, err
	}
	c.after, c.Notes = c.before, slices.Clone(c.before.Notes)
	if after != before {
		if c.after, err = Assess(after); err != nil {
			return nil, err
		}
		if len(changes) == 0 {
			c.Notes = append(prefixed(before.Name, c.before.Notes), prefixed(after.Name, c.after.Notes)...)
		}
	}
	c.Before = Side{before.Name, c.before.System, c.before.feedersOver()}
	c.After = Side{after.Name, c.after.System, c.after.feedersOver()}
	c.pairFeeders()
	if a, b := c.Before.Customers, c.After.Customers; a != b {
		c.Notes = append(c.Notes, fmt.Sprintf("The two networks do not serve the same customers: %d before, and %d after.", a, b))
	}
	if reclosers > 0 && c.After.Customers > 0 {
		err = c.suggest(after, reclosers)
	}
	return c, err
}

// pair matches two lists by id, in the order of the first and then of the second. An index is -1 where a list lacks the id.
func pair(n, m int, first, second func(i int) string) [][2]int {
	pairs, at := make([][2]int, n), make(map[string]int, n)
	for i := range n {
		pairs[i], at[first(i)] = [2]int{i, -1}, i
	}
	for j := range m {
		if i, ok := at[second(j)]; ok {
			pairs[i][1] = j
		} else {
			pairs = append(pairs, [2]int{-1, j})
		}
	}
	return pairs
}

func (c *Comparison) pairFeeders() {
	a, b := c.before.Feeders, c.after.Feeders
	pairs := [][2]int{{0, 0}} // Two single feeders are versions of each other, whatever their names.
	if len(a) > 1 || len(b) > 1 {
		pairs = pair(len(a), len(b), func(i int) string { return a[i].ID }, func(j int) string { return b[j].ID })
	}
	for _, ij := range pairs {
		var p FeederPair
		var x, y []rnea.LoadPoint
		if j := ij[1]; j >= 0 {
			p.ID, p.After, y = b[j].ID, &FeederSide{b[j].Indices, c.after.Verdicts[j]}, b[j].LoadPoints
		}
		if i := ij[0]; i >= 0 {
			p.ID, p.Before, x = a[i].ID, &FeederSide{a[i].Indices, c.before.Verdicts[i]}, a[i].LoadPoints
		}
		p.LoadPoints = pairLoadPoints(x, y)
		c.Feeders = append(c.Feeders, p)
	}
}

func pairLoadPoints(a, b []rnea.LoadPoint) []LoadPointPair {
	points := []LoadPointPair{}
	for _, ij := range pair(len(a), len(b), func(i int) string { return a[i].ID }, func(j int) string { return b[j].ID }) {
		var p LoadPointPair
		if j := ij[1]; j >= 0 {
			p.ID, p.After = b[j].ID, &b[j]
		}
		if i := ij[0]; i >= 0 {
			p.ID, p.Before = a[i].ID, &a[i]
		}
		points = append(points, p)
	}
	return points
}

// suggest finds the best places, and then takes their indices from the network built with them.
func (c *Comparison) suggest(s *Scope, count int) error {
	placements, proven, err := priority.PlaceReclosers(s.Feeders, count, s.Networks[0].Catalogue[network.Recloser.String()].FailureRate)
	if err != nil {
		return err
	}
	for _, placement := range placements {
		suggestion := Suggestion{Proven: proven}
		var places []place
		for _, p := range placement.Places {
			places = append(places, place(p))
			e, n := place(p).element(), s.networkOf(p.Feeder.ID)
			suggestion.Places = append(suggestion.Places, RecloserPlace{p.Feeder.ID, e.ID, n.NodeName(e.From)})
		}
		with, err := s.withDevices(network.Recloser, places)
		if err != nil {
			return err
		}
		a, err := Assess(with)
		if err != nil {
			return err
		}
		suggestion.Indices, suggestion.FeedersOver, suggestion.verdict, suggestion.summary = a.System, a.feedersOver(), a.shortVerdict(), a.summary()
		c.Reclosers = append(c.Reclosers, suggestion)
	}
	switch {
	case len(placements) == 0:
		c.Notes = append(c.Notes, "No new recloser would lower SAIFI.")
	case !proven:
		c.Notes = append(c.Notes, "The network is too deep to try every place for a recloser. These are the best of a shortlist.")
	default:
		c.Notes = append(c.Notes, "The suggested reclosers are taken to clear every fault below them. Check that their protection can be graded.")
	}
	return nil
}

func (s *Scope) networkOf(feeder string) *network.Network {
	return s.Networks[slices.IndexFunc(s.Networks, func(n *network.Network) bool { return n.Feeder(feeder) != nil })]
}

func (a *Assessment) shortVerdict() string {
	if over := len(a.feedersOver()); len(a.Verdicts) > 1 && over > 0 {
		return render.Plural(over, "feeder") + " over"
	} else if len(a.Verdicts) > 1 && a.System.Customers > 0 {
		return "within limits"
	}
	return a.Verdicts[0].String()
}
