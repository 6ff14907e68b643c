package gis

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gridrel/model/network"
)

// nearest returns the nearest joint within the tolerance that fits, or nil.
func (g *graph) nearest(at point, fits func(*node) bool) *node {
	return g.nearestIn(g.joints, at, fits)
}

func (g *graph) nearestIn(nodes *index, at point, fits func(*node) bool) (best *node) {
	bestM := math.Inf(1)
	for place, n := range nodes.near(at) {
		if d := g.distanceM(at, place); d <= g.toleranceM && d < bestM && fits(n) {
			best, bestM = n, d
		}
	}
	return best
}

// onFeeder reports whether nothing says that a node is of another feeder than the element.
func (e *element) onFeeder(n *node) bool {
	return e.feeder == "" || n.feeder == "" || e.feeder == n.feeder
}

// joint returns the joint at one end of an element, or makes one.
func (g *graph) joint(e *element, side int) *node {
	n := g.nearest(e.point(side), e.onFeeder)
	if n == nil {
		n = &node{at: e.point(side), placed: true, feeder: e.feeder}
		g.joints.add(n.at, n)
		g.made = append(g.made, n)
	}
	return n
}

func (g *graph) snapLines() {
	for _, e := range g.elements {
		for side, n := range e.ends {
			if n == nil && len(e.path) > 1 && e.is != network.Tie {
				e.ends[side] = g.joint(e, side)
			}
		}
	}
}

// unnamedPoint reports whether only its point says where an element belongs.
func (e *element) unnamedPoint() bool {
	return e.nodes == [2]string{} && len(e.path) == 1 && (e.is != network.Load || e.transformer == "")
}

func (g *graph) snapPoints() {
	for _, e := range g.elements {
		if e.unnamedPoint() {
			e.ends[0] = g.joint(e, 0)
		}
	}
}

// crossing is a joint that lies on a line, away from its ends.
type crossing struct {
	node *node
	// along is the index of the segment, plus the part of it that comes before the joint.
	along float64
}

// splitLines cuts each line where a branch or a point touches it between its ends. Lines that only cross do not meet.
func (g *graph) splitLines() {
	if len(g.made) == 0 {
		return
	}
	// With cells the size of the mean segment, the search takes about two steps a segment, however long some are.
	totalM, segments := 0.0, 1.0
	for _, e := range g.elements {
		for i := 1; i < len(e.path); i++ {
			totalM, segments = totalM+g.distanceM(e.path[i-1], e.path[i]), segments+1
		}
	}
	joints := newIndex(g.plane, max(4*g.toleranceM, totalM/segments))
	for _, n := range g.made {
		joints.add(n.at, n)
	}
	used := map[*node]bool{}
	for _, e := range g.elements {
		if e.is != network.Line {
			continue
		}
		crossings := g.crossings(e, joints, used)
		// From the far end backwards, so that the places of the others stay true.
		slices.SortStableFunc(crossings, func(a, b crossing) int { return cmp.Compare(b.along, a.along) })
		g.split(e, crossings)
	}
}

func (g *graph) crossings(e *element, joints *index, used map[*node]bool) (found []crossing) {
	for i := 1; i < len(e.path); i++ {
		a, b := e.path[i-1], e.path[i]
		steps := 1 + math.Floor(2*g.distanceM(a, b)/joints.cellM)
		for step := 0.5; step < steps; step++ {
			for _, n := range joints.near(between(a, b, step/steps)) {
				along, distanceM := g.project(a, b, n.at)
				if distanceM <= g.toleranceM && n != e.ends[0] && n != e.ends[1] && !used[n] && e.onFeeder(n) &&
					min(g.distanceM(n.at, e.point(0)), g.distanceM(n.at, e.point(1))) > g.toleranceM {
					found, used[n] = append(found, crossing{n, float64(i-1) + along}), true
				}
			}
		}
	}
	return found
}

// split cuts a line at crossings that are in reverse order. e becomes its first part.
func (g *graph) split(e *element, crossings []crossing) {
	if len(crossings) == 0 {
		return
	}
	whole, wholeM := e.share, 0.0
	parts := make([]*element, len(crossings))
	for k, c := range crossings {
		i := min(int(c.along), len(e.path)-2)
		rest := *e
		rest.path, rest.ends[0] = append([]point{c.node.at}, e.path[i+1:]...), c.node
		e.path, e.ends[1] = append(e.path[:i+1], c.node.at), c.node
		parts[len(parts)-1-k] = &rest
	}
	g.elements = append(g.elements, parts...)
	parts = append(parts, e)
	for _, part := range parts {
		wholeM += g.lengthM(part.path)
	}
	for _, part := range parts {
		part.share = whole * shareOf(g.lengthM(part.path), wholeM)
	}
	g.note("Lines that were split where something touches them between their ends", e.feature)
}

func (g *graph) listLineEnds() {
	for _, e := range g.elements {
		if len(e.path) > 1 && e.isBranch() && e.ends[0] != e.ends[1] {
			for side, towards := range [2]point{e.path[1], e.path[len(e.path)-2]} {
				e.ends[side].lineEnds = append(e.ends[side].lineEnds, lineEnd{e, side, towards})
			}
		}
	}
}

// insertDevices gives a second node to each device and transformer that is only a point.
func (g *graph) insertDevices() {
	// unfused has the transformers that a fuse at the same joint would protect.
	unfused := map[*node]*element{}
	var devices []*element
	for _, e := range g.elements {
		if e.unnamedPoint() && len(e.ends[0].lineEnds) == 0 {
			// The feature's own feeder has no line here, so its label is out of date.
			e.ends[0] = cmp.Or(g.nearest(e.point(0), func(n *node) bool { return len(n.lineEnds) > 0 }), e.ends[0])
		}
		switch {
		case e.is == network.Source || e.is == network.Load:
		case e.unnamedPoint() && e.kind != network.Transformer.String():
			devices = append(devices, e)
		case e.is == network.Tie || e.ends[0] != nil && e.ends[1] != nil:
		case e.kind != network.Transformer.String():
			e.ends[0] = cmp.Or(e.ends[0], e.ends[1], &node{})
			devices = append(devices, e)
		default:
			at := cmp.Or(e.ends[0], e.ends[1], &node{})
			e.ends = [2]*node{at, at.beside()}
			if e.unnamedPoint() {
				unfused[at] = e
			}
		}
	}
	for _, e := range devices {
		at := e.ends[0]
		if t := unfused[at]; t != nil && e.is == network.Fuse && len(at.lineEnds) <= 2 {
			e.ends[1] = at.beside()
			t.ends[0] = e.ends[1]
			delete(unfused, at)
			g.note("Fuses at a transformer's point, which were taken to protect only the transformer", e.feature)
		} else {
			g.cutJoint(e)
		}
	}
}

// beside returns a new node at the same place.
func (n *node) beside() *node { return &node{at: n.at, placed: n.placed, feeder: n.feeder} }

// cutJoint puts a device between its joint and one of the lines that end there.
func (g *graph) cutJoint(device *element) {
	at := device.ends[0]
	// Lines with different names at their ends are apart already, as are those of two feeders, which only a tie joins.
	apart := func(n *node) bool {
		return n != at && len(n.lineEnds) > 0 && (device.is == network.Tie || len(at.lineEnds) == 1 && n.feeder == at.feeder)
	}
	if len(device.path) > 0 {
		if device.ends[1] = g.nearest(device.point(0), apart); device.ends[1] != nil {
			return
		}
	}
	device.ends[1] = at.beside()
	if len(at.lineEnds) == 0 {
		if device.is != network.Tie {
			g.warnf("devices", "%s%s is on no line, and protects nothing; give it from and to, or a point on its line", device.label(), device.where())
		}
		return
	}
	if len(at.lineEnds) > 2 {
		g.warnf("junctions", "%s at %s is where %d lines meet, and was put on the one that branches off; give it from and to, or move it onto its line",
			device.label(), at.at, len(at.lineEnds))
	}
	end := &at.lineEnds[g.branch(at)]
	end.element.ends[end.side] = device.ends[1]
	end.element, end.side = device, 0
}

// branch returns the index of a line at a joint other than the two that run straightest through it.
func (g *graph) branch(at *node) int {
	const compared = 10
	ends := at.lineEnds[:min(len(at.lineEnds), compared)]
	if len(ends) < 3 {
		return len(ends) - 1
	}
	bearing := func(i int) float64 {
		d := g.offset(at.at, ends[i].towards)
		return math.Atan2(d.y, d.x)
	}
	var through [2]int
	straightest := math.Inf(1)
	for i := range ends {
		for j := range i {
			if cos := math.Cos(bearing(i) - bearing(j)); cos < straightest {
				through, straightest = [2]int{i, j}, cos
			}
		}
	}
	i := 0
	for slices.Contains(through[:], i) {
		i++
	}
	return i
}

// hangLoads gives a node to each load that has only a point or a transformer's id, and makes a load of a feature's own customers.
func (g *graph) hangLoads() {
	byID, byPoint := map[string][]*element{}, newIndex(g.plane, 2*g.toleranceM)
	for _, e := range g.elements {
		if e.is == network.Transformer {
			byID[e.id] = append(byID[e.id], e)
		}
		if e.kind == network.Transformer.String() && len(e.path) == 1 && e.is != network.Tie {
			byPoint.add(e.point(0), e.loadSide())
		}
	}
	loaded := map[*feature]bool{}
	for _, e := range g.elements {
		switch {
		case e.is != network.Load && e.is != network.Source && (e.customers != nil || e.loadKW != nil) && !loaded[e.feature]:
			loaded[e.feature] = true // Once for all the parts of a line.
			g.elements = append(g.elements, &element{feature: e.feature, is: network.Load, ends: [2]*node{e.loadSide()}, path: e.path[:min(len(e.path), 1)]})
		case e.is != network.Load || e.nodes != [2]string{}:
		case e.transformer != "":
			same := byID[e.transformer]
			if i := slices.IndexFunc(same, func(t *element) bool { return len(same) == 1 || t.feeder == e.feeder }); i >= 0 {
				e.ends[0] = same[i].loadSide()
			}
		case len(e.path) > 0:
			e.ends[0] = cmp.Or(g.nearestIn(byPoint, e.point(0), func(*node) bool { return true }), e.ends[0])
		}
	}
}

// loadSide returns the second end, unless lines end only there.
func (e *element) loadSide() *node {
	if e.ends[1] == nil || e.ends[0] != nil && len(e.ends[1].lineEnds) > 0 && len(e.ends[0].lineEnds) == 0 {
		return e.ends[0]
	}
	return e.ends[1]
}

// checkLengths warns of a column of lengths that the geometry contradicts, as one in degrees or another unit does.
func (g *graph) checkLengths() {
	type totals struct{ statedKM, drawnKM float64 }
	byFile := map[string]totals{}
	for _, e := range g.elements {
		if e.is != network.Line || len(e.path) < 2 {
			continue
		}
		if e.lengthKM == nil {
			g.note("Lines whose length was measured on their geometry", e.feature)
			continue
		}
		t := byFile[e.layer.File]
		byFile[e.layer.File] = totals{t.statedKM + e.share**e.lengthKM, t.drawnKM + e.share*e.drawnM/1000}
	}
	for _, file := range slices.Sorted(maps.Keys(byFile)) {
		if t := byFile[file]; t.statedKM > 1.5*t.drawnKM || t.drawnKM > 1.5*t.statedKM {
			g.warnf("lengths", "%s: the lengths add up to %.4g km, but the geometry to %.4g km; check the column, its unit and coordinates in the mapping", file, t.statedKM, t.drawnKM)
		}
	}
}
