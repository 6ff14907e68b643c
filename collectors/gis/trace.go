package gis

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gridrel/model/network"
)

// maxNamed bounds the features that one warning names.
const maxNamed = 20

// energise gives each element the source that feeds it, and lists the loops, the islands and the unfed loads.
func (g *graph) energise() error {
	var sources []*element
	var reached []*node
	for _, e := range g.elements {
		if e.is == network.Source {
			sources, e.source = append(sources, e), e
			if n := e.ends[0]; n.source == nil {
				n.source, n.fedBy, reached = e, e, append(reached, n)
			}
		}
	}
	if len(sources) == 0 {
		return errors.New("no feature is a source; the mapping needs a layer of kind source, with each feeder's first node or its point")
	}
	// Feeders that share a busbar first take the elements there that are labelled as theirs.
	for _, s := range sources {
		reached = g.feed(s.ends[0], s, reached, func(e *element) bool { return e.feeder == s.feederID() })
	}
	for _, labelled := range []bool{true, false} {
		for i := 0; i < len(reached); i++ {
			s := reached[i].source
			reached = g.feed(reached[i], s, reached, func(e *element) bool { return !labelled || e.feeder == "" || e.feeder == s.feederID() })
		}
	}
	fed := map[*element]bool{}
	for _, e := range g.elements {
		if e.is == network.Tie && e.ends[0].source != nil && e.ends[1].source != nil {
			e.source = e.ends[0].source
		} else if e.is == network.Tie {
			g.note("Open switches to an island, which were left out", e.feature)
		} else if e.is != network.Source && e.source != nil {
			fed[e.source] = true
		}
	}
	for _, s := range sources {
		if !fed[s] {
			g.warnf("sources", "%s%s feeds nothing", s.label(), s.where())
		}
	}
	g.listIslands()
	g.listUnfed()
	if len(fed) == 0 {
		return errors.New("no source is joined to anything; check the sources' nodes, or their points and tolerance_m")
	}
	return nil
}

func (e *element) feederID() string { return cmp.Or(e.feeder, e.id) }

// feed gives a source the free elements at a node that it accepts, and appends the nodes that they reach.
func (g *graph) feed(n *node, source *element, reached []*node, accepts func(*element) bool) []*node {
	for _, e := range n.elements {
		if e.source != nil || !accepts(e) {
			continue
		}
		e.source = source
		if e.feeder != "" && e.feeder != source.feederID() {
			g.note("Features that are labelled with one feeder and fed by another, which were put on the latter", e.feature)
		}
		if !e.isBranch() {
			continue
		}
		if far := e.other(n); far.source == nil {
			far.source, far.fedBy, far.depth = source, e, n.depth+1
			reached = append(reached, far)
		} else {
			g.listLoop(e, n, far)
		}
	}
	return reached
}

func (g *graph) listLoop(closer *element, a, b *node) {
	what := fmt.Sprintf("closed loop on feeder %q", closer.source.feederID())
	if b.source != closer.source {
		what = fmt.Sprintf("closed loop between feeders %q and %q", closer.source.feederID(), b.source.feederID())
	}
	around := []*element{closer}
	for a != b && a.depth+b.depth > 0 && len(around) <= maxNamed {
		if a.depth < b.depth {
			a, b = b, a
		}
		around, a = append(around, a.fedBy), a.fedBy.other(a)
	}
	g.warnf("loops", "%s%s, through %s", what, closer.where(), labels(around))
}

// where returns " at (x, y)", or "" if nothing places the element.
func (e *element) where() string {
	if len(e.path) > 0 {
		return " at " + e.point(0).String()
	}
	for _, n := range e.ends {
		if n != nil && n.placed {
			return " at " + n.at.String()
		}
	}
	return ""
}

func labels(elements []*element) string {
	var names []string
	for _, e := range elements[:min(len(elements), maxNamed)] {
		names = append(names, e.label())
	}
	if names = slices.Compact(names); len(elements) > maxNamed {
		names = append(names, "and more")
	}
	return strings.Join(names, ", ")
}

func (g *graph) listIslands() {
	seen, visited := map[*element]bool{}, map[*node]bool{}
	for _, start := range g.elements {
		if start.source != nil || !start.isBranch() || seen[start] {
			continue
		}
		seen[start] = true
		island := []*element{start}
		for i := 0; i < len(island); i++ {
			for _, n := range island[i].ends {
				if visited[n] {
					continue
				}
				visited[n] = true
				for _, e := range n.elements {
					if e.isBranch() && !seen[e] {
						seen[e], island = true, append(island, e)
					}
				}
			}
		}
		g.warnf("islands", "island%s that no source reaches, left out (elements: %d): %s", start.where(), len(island), labels(island))
	}
}

func (g *graph) listUnfed() {
	var unfed, all float64
	for _, e := range g.elements {
		if e.is != network.Load {
			continue
		}
		if all += e.customerCount(); e.source != nil {
			continue
		}
		unfed += e.customerCount()
		on := ""
		if e.ends[0] == nil && e.transformer != "" {
			on = fmt.Sprintf(": no one transformer has the id %.100q", e.transformer)
		} else if e.ends[0] != nil && e.ends[0].name != "" {
			on = fmt.Sprintf(": no source reaches node %.100q", e.ends[0].name)
		}
		g.warnf("unfed loads", "unfed %s%s, left out (customers: %.0f)%s", e.label(), e.where(), e.customerCount(), on)
	}
	if unfed > 0 {
		g.warnf("customers", "%.0f of the %.0f customers are unfed, and are not in the table", unfed, all)
	}
}

// customerCount takes each feature of a layer of loads with no column of customers for one customer.
func (e *element) customerCount() float64 {
	switch {
	case e.customers != nil:
		return *e.customers
	case e.kind == network.Load.String() && !e.layer.has("customers"):
		return 1
	}
	return 0
}
