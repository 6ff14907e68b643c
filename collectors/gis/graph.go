package gis

import (
	"cmp"
	"math"
	"slices"

	"gridrel/model/network"
)

// node is a place where elements meet.
type node struct {
	// name is blank for a node that geometry made, until the table is written.
	name   string
	at     point
	placed bool
	// feeder is the layers' word for the lines that end here. Geometry does not join lines of different feeders.
	feeder string
	// lineEnds is for joining by geometry, and elements has all that are here once that is done.
	lineEnds []lineEnd
	elements []*element

	// source is the one that feeds the node, by way of fedBy, through depth elements.
	source, fedBy *element
	depth         int
}

// lineEnd is one end of a line or, where a device was put between the line and the node, of that device.
type lineEnd struct {
	element *element
	side    int
	// towards is the line's next point.
	towards point
}

// element is a row of the table to be: a feature, or a part of one.
type element struct {
	*feature
	is   network.Type
	ends [2]*node
	// path runs from the first end to the second. It has one point for a point, and none without geometry.
	path []point
	// share is the part of the feature's length that it has, and drawnM the length of the feature's geometry.
	share, drawnM float64
	// source is the one that feeds it.
	source *element
}

// point returns where one end of an element with geometry is.
func (e *element) point(side int) point { return e.path[side*(len(e.path)-1)] }

func (e *element) isBranch() bool { return e.is.Fails() }

func (e *element) other(n *node) *node {
	if e.ends[0] == n {
		return e.ends[1]
	}
	return e.ends[0]
}

type graph struct {
	plane
	toleranceM float64
	elements   []*element
	named      map[string]*node
	// joints has the nodes that geometry may join to, and made those of them that have no name.
	joints *index
	made   []*node
	findings
}

// connect gives every feature its nodes. Names come first, and geometry does the rest.
func connect(m *mapping, features []*feature) *graph {
	g := &graph{plane: newPlane(m.Coordinates, features), toleranceM: *m.ToleranceM, named: map[string]*node{}}
	g.joints = newIndex(g.plane, 2*g.toleranceM)
	for _, f := range features {
		g.addFeature(f)
	}
	g.checkLengths()
	g.placeNamedNodes()
	g.snapLines()
	g.snapPoints()
	g.splitLines()
	g.listLineEnds()
	g.insertDevices()
	g.hangLoads()
	g.dropShorted()
	g.listElements()
	g.findTies()
	g.findHeadBreakers()
	return g
}

func (g *graph) node(name string) *node {
	if name != "" && g.named[name] == nil {
		g.named[name] = &node{name: name}
	}
	return g.named[name]
}

func (g *graph) addFeature(f *feature) {
	e := element{feature: f, share: 1, ends: [2]*node{g.node(f.nodes[0]), g.node(f.nodes[1])}}
	e.is, _ = network.ParseType(f.kind)
	switch {
	case f.kind == network.Source.String() || f.kind == network.Load.String():
		if e.ends = [2]*node{cmp.Or(e.ends[0], e.ends[1])}; f.open {
			g.note("Sources and loads that are open, which were left out", f)
			return
		}
	case f.open:
		e.is = network.Tie
	case f.kind == regulator:
		e.is = network.Transformer
	}
	for _, path := range f.paths {
		e.drawnM += g.lengthM(path)
	}
	if e.is != network.Line || e.ends != [2]*node{} || len(f.paths) < 2 {
		if e.path = slices.Concat(f.paths...); !e.isBranch() && e.is != network.Tie {
			e.path = e.path[:min(len(e.path), 1)]
		}
		g.elements = append(g.elements, &e)
		return
	}
	// With no names to say otherwise, each part of a line joins what it touches.
	for _, path := range f.paths {
		if part := e; len(path) > 1 {
			part.path, part.share = path, shareOf(g.lengthM(path), e.drawnM)
			g.elements = append(g.elements, &part)
		}
	}
}

func shareOf(part, whole float64) float64 {
	if whole == 0 {
		return 1
	}
	return part / whole
}

// placeNamedNodes gives each named node its coordinates. A line may be drawn against
// the order of its names, so it is first turned the way that brings its ends nearer to its neighbours.
func (g *graph) placeNamedNodes() {
	const enough = 4
	drawn := map[*node][]*element{}
	for _, e := range g.elements {
		for _, n := range e.ends {
			if n != nil && len(e.path) > 0 && e.is != network.Load && len(drawn[n]) < enough {
				drawn[n] = append(drawn[n], e)
			}
		}
	}
	gapM := func(e *element, nameSide, pathSide int) float64 {
		gap := math.Inf(1)
		for _, other := range drawn[e.ends[nameSide]] {
			if other != e {
				gap = min(gap, g.distanceM(e.point(pathSide), other.point(0)), g.distanceM(e.point(pathSide), other.point(1)))
			}
		}
		if math.IsInf(gap, 1) {
			return 0
		}
		return gap
	}
	for _, e := range g.elements {
		if len(e.path) > 1 && gapM(e, 0, 1)+gapM(e, 1, 0) < gapM(e, 0, 0)+gapM(e, 1, 1) {
			slices.Reverse(e.path)
		}
	}
	// A place that two features agree on comes first. Then come lines, as symbols are often drawn a little aside.
	for _, takes := range []func(e *element, side int) bool{
		func(e *element, side int) bool {
			return len(e.path) > 1 && len(drawn[e.ends[side]]) > 1 && gapM(e, side, side) <= g.toleranceM
		},
		func(e *element, _ int) bool { return len(e.path) > 1 },
		func(e *element, _ int) bool { return len(e.path) > 0 },
	} {
		for _, e := range g.elements {
			for side, n := range e.ends {
				if n != nil && !n.placed && takes(e, side) {
					n.at, n.placed, n.feeder = e.point(side), true, e.feeder
				}
			}
		}
	}
	// Each line's own end counts, as some exports give the line before a tie the name of a node far away.
	for _, e := range g.elements {
		for side, n := range e.ends {
			if n != nil && len(e.path) > 1 && e.is != network.Tie {
				g.joints.add(e.point(side), n)
			}
		}
	}
}

func (g *graph) dropShorted() {
	g.elements = slices.DeleteFunc(g.elements, func(e *element) bool {
		shorted := e.isBranch() && e.ends[0] == e.ends[1]
		if shorted {
			g.note("Features with both ends on one node, which were left out", e.feature)
		}
		return shorted
	})
}

func (g *graph) listElements() {
	for _, e := range g.elements {
		for _, n := range e.ends {
			if n != nil && e.is != network.Tie {
				n.elements = append(n.elements, e)
			}
		}
	}
}

// findTies gives each open element the nodes that closing it would join. An export often names only
// one side of an open switch. The other is then the nearest other end of a line.
func (g *graph) findTies() {
	attached := func(n *node) bool { return n != nil && len(n.elements) > 0 }
	sections := sections{}
	g.elements = slices.DeleteFunc(g.elements, func(e *element) bool {
		if e.is != network.Tie {
			return false
		}
		byGeometry := false
		for side, n := range e.ends {
			if !attached(n) && len(e.path) > 0 {
				e.ends[side] = g.nearest(e.point(side), func(n *node) bool { return n != e.ends[1-side] && attached(n) })
				byGeometry = true
			}
		}
		near, far := e.ends[0], e.ends[1]
		switch {
		case !attached(near) || !attached(far) || near == far || byGeometry && sections.of(near) == sections.of(far):
			g.note("Open switches that lead to no other line, which were left out", e.feature)
			return true
		case slices.ContainsFunc(near.elements, func(beside *element) bool { return beside.other(near) == far && beside.is != network.Line }):
			g.note("Open switches that bypass a device or regulator, which were left out", e.feature)
			return true
		case byGeometry:
			g.note("Open switches whose far side was found by geometry, which became ties", e.feature)
		}
		return false
	})
}

// sections gives the nodes that lines alone join one node in common. An open switch within one isolates nothing.
type sections map[*node]*node

func (s sections) of(start *node) *node {
	for stack := []*node{start}; len(stack) > 0; {
		n := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; s[n] != nil {
			continue
		}
		s[n] = start
		for _, e := range n.elements {
			if e.is == network.Line {
				stack = append(stack, e.other(n))
			}
		}
	}
	return s[start]
}

// findHeadBreakers moves a source to the busbar side of its breaker, where the feeder's first node is on the line side.
// Left as a dead end, the breaker would trip for no one. Its own failures stay the substation's, as the layers have it.
func (g *graph) findHeadBreakers() {
	for _, source := range g.elements {
		if source.is != network.Source {
			continue
		}
		first := source.ends[0]
		heads := slices.DeleteFunc(slices.Clone(first.elements), func(e *element) bool {
			return e.is != network.Breaker && e.is != network.Recloser || len(e.other(first).elements) > 1
		})
		shared := slices.ContainsFunc(first.elements, func(e *element) bool { return e.is == network.Source && e != source })
		// A spare breaker on a busbar is beside other breakers, and not beside a line.
		if len(heads) != 1 || shared || !slices.ContainsFunc(first.elements, func(e *element) bool { return e.is == network.Line }) {
			continue
		}
		breaker, busbar := heads[0], heads[0].other(first)
		first.elements = slices.DeleteFunc(first.elements, func(e *element) bool { return e == source })
		source.ends[0], busbar.elements = busbar, append(busbar.elements, source)
		breaker.failureRate = cmp.Or(breaker.failureRate, new(0.0))
		g.note("Breakers just before a feeder's first node, which were put at its head with no failures of their own", breaker.feature)
	}
}
