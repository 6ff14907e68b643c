package outage

import "gridrel/model/network"

// graph is the feeders, shrunk to the devices that operate and the segments between them.
// So an event costs what it changes, however many elements there are.
type graph struct {
	// segments starts with the grid, which feeds every source and never fails.
	segments []segment
	edges    []edge
	// The edges at segment s are incident[first[s]:first[s+1]].
	first, incident []int32
	// pieces holds, for each feeder, where its segments' customers stand in its line.
	pieces [][]piece
}

const grid = 0

// segment is elements of one feeder that always have supply, or lack it, together.
type segment struct {
	feeder    int32
	customers int
	loadKW    float64
}

// edge joins two segments. One with no device is always closed.
type edge struct {
	a, b   int32
	device *device
}

func (e *edge) other(s int32) int32 { return e.a + e.b - s }

// newGraph takes the devices in the order of the feeders and their elements.
func newGraph(feeders []*network.Feeder, devices []*device) *graph {
	g := &graph{segments: make([]segment, 1, 1+len(feeders)+len(devices)), edges: make([]edge, 0, len(feeders)+len(devices))}
	// fed holds, by the network's index of a feeder, the segment on the load side of each element.
	fed := make(map[int32][]int32, len(feeders))
	rest := devices
	for i, f := range feeders {
		fed[f.Index], rest = g.addFeeder(int32(i), f, rest)
	}
	for _, d := range devices {
		if d.tie {
			g.addTie(d, feeders[d.feeder], fed)
		}
	}
	g.closeLoops(feeders, fed)
	g.listIncident()
	return g
}

func (g *graph) join(a, b int32, d *device) {
	if d != nil {
		d.edge = int32(len(g.edges))
	}
	g.edges = append(g.edges, edge{a, b, d})
}

// addFeeder cuts a feeder at its devices, and returns each element's segment and the devices left.
func (g *graph) addFeeder(index int32, f *network.Feeder, devices []*device) ([]int32, []*device) {
	fed := make([]int32, len(f.Elements))
	var pieces []piece
	place := 0
	for i := range f.Elements {
		e := &f.Elements[i]
		var d *device
		if len(devices) > 0 && devices[0].feeder == index && devices[0].element == int32(i) {
			d, devices = devices[0], devices[1:]
		}
		s := int32(grid)
		if e.Parent != network.None {
			s = fed[e.Parent]
		}
		if s == grid || d != nil && !d.tie {
			g.segments = append(g.segments, segment{feeder: index})
			g.join(s, int32(len(g.segments)-1), d)
			s = int32(len(g.segments) - 1)
		}
		fed[i] = s
		g.segments[s].loadKW += e.LoadKW
		if e.Customers == 0 {
			continue
		}
		if len(pieces) == 0 || pieces[len(pieces)-1].segment != s {
			pieces = append(pieces, piece{segment: s, from: place, line: f.Customers})
		}
		place += int(e.Customers)
		pieces[len(pieces)-1].to = place
		g.segments[s].customers += int(e.Customers)
	}
	g.pieces = append(g.pieces, pieces)
	return fed, devices
}

func (g *graph) addTie(d *device, f *network.Feeder, fed map[int32][]int32) {
	for _, t := range f.Ties {
		if t.Tie != (network.Ref{Feeder: f.Index, Element: d.element}) {
			continue
		}
		far := int32(grid)
		if segments, ok := fed[t.Far.Feeder]; ok {
			far = segments[t.Far.Element]
		}
		g.join(fed[f.Index][t.At], far, d)
		return
	}
}

// closeLoops joins the segments of the elements that feed one node.
func (g *graph) closeLoops(feeders []*network.Feeder, fed map[int32][]int32) {
	atNode := map[int32]int32{}
	for _, f := range feeders {
		if !f.Meshed && !f.Merged {
			continue
		}
		for i, s := range fed[f.Index] {
			e := &f.Elements[i]
			if e.To == network.None || e.Type == network.Tie {
				continue
			}
			if first, ok := atNode[e.To]; !ok {
				atNode[e.To] = s
			} else if first != s {
				g.join(first, s, nil)
			}
		}
	}
}

func (g *graph) listIncident() {
	g.first = make([]int32, len(g.segments)+2)
	for _, e := range g.edges {
		g.first[e.a+2]++
		g.first[e.b+2]++
	}
	for s := 1; s < len(g.first); s++ {
		g.first[s] += g.first[s-1]
	}
	g.incident = make([]int32, 2*len(g.edges))
	for i, e := range g.edges {
		for _, s := range [2]int32{e.a, e.b} {
			g.incident[g.first[s+1]] = int32(i)
			g.first[s+1]++
		}
	}
}

func (g *graph) edgesAt(s int32) []int32 { return g.incident[g.first[s]:g.first[s+1]] }
