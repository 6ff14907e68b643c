package cutset

import (
	"fmt"

	"gridrel/model/network"
)

// mesh is a part of the network that only the supply joins to the rest, so that no cut set reaches beyond it.
type mesh struct {
	nodes     int
	edges     []edge
	graph     *graph
	exposures []exposure // by node
}

// place is a node of a mesh. The supply itself has no mesh, and no cut sets.
type place struct {
	mesh *mesh
	node int
}

func (p place) exposure() exposure {
	if p.mesh == nil {
		return exposure{}
	}
	return p.mesh.exposures[p.node]
}

// outside stands for whatever feeds the sources.
const outside int32 = network.None

// merged is a union-find structure over the network's nodes. A set's root is its lowest node.
type merged map[int32]int32

func (m merged) find(node int32) int32 {
	root := node
	for above, ok := m[root]; ok; above, ok = m[root] {
		root = above
	}
	for node != root {
		node, m[node] = m[node], root
	}
	return root
}

func (m merged) union(a, b int32) {
	if a, b = m.find(a), m.find(b); a != b {
		m[max(a, b)] = min(a, b)
	}
}

// layout is the feeders as a set of meshes.
type layout struct {
	// same joins the nodes that only elements which never fail lie between.
	same   merged
	places map[int32]place // by root in same
}

func (l *layout) place(node int32) place { return l.places[l.same.find(node)] }

func newLayout(feeders []*network.Feeder) (*layout, error) {
	l := &layout{same: merged{}, places: map[int32]place{}}
	meshes := l.divide(l.contract(feeders))
	// Every size is checked before any search, so that a refusal comes at once.
	for _, m := range meshes {
		if loops := len(m.edges) - m.nodes + 1; loops > MaxLoops {
			return nil, fmt.Errorf("the mesh of feeder %q has %d independent loops, and the cut-set method takes at most %d; split it, or enter its normally open points as ties",
				m.edges[0].feeder, loops, MaxLoops)
		}
	}
	for _, m := range meshes {
		m.graph = newGraph(m.nodes, m.edges)
		m.exposures = m.graph.exposures()
	}
	return l, nil
}

// contract merges the sources, and the two ends of each element that never fails.
// It returns the other elements, less those that this bypasses.
func (l *layout) contract(feeders []*network.Feeder) []edge {
	var edges []edge
	for _, f := range feeders {
		for i := range f.Elements {
			switch e := &f.Elements[i]; {
			case e.Type == network.Source:
				l.same.union(outside, e.To)
			case !e.Type.Fails():
			case e.Faults() == 0:
				l.same.union(e.From, e.To)
			default:
				repairH := e.RepairH * f.Zones[e.Zone].Learned.DurationFactor
				edges = append(edges, edge{int(e.From), int(e.To), f.ID, e.ID, outage{e.Faults(), e.Faults() * repairH}})
			}
		}
	}
	kept := edges[:0]
	for _, e := range edges {
		if e.from, e.to = int(l.same.find(int32(e.from))), int(l.same.find(int32(e.to))); e.from != e.to {
			kept = append(kept, e)
		}
	}
	return kept
}

// divide sorts the edges into meshes, and numbers the nodes of each.
func (l *layout) divide(edges []edge) []*mesh {
	joined := merged{}
	for _, e := range edges {
		if min(e.from, e.to) != int(outside) {
			joined.union(int32(e.from), int32(e.to))
		}
	}
	var meshes []*mesh
	byRoot := map[int32]*mesh{}
	for _, e := range edges {
		root := joined.find(int32(max(e.from, e.to)))
		m := byRoot[root]
		if m == nil {
			m = &mesh{nodes: 1}
			byRoot[root], meshes = m, append(meshes, m)
		}
		e.from, e.to = l.number(m, int32(e.from)), l.number(m, int32(e.to))
		m.edges = append(m.edges, e)
	}
	return meshes
}

func (l *layout) number(m *mesh, node int32) int {
	if node == outside {
		return supply
	}
	if _, ok := l.places[node]; !ok {
		l.places[node] = place{m, m.nodes}
		m.nodes++
	}
	return l.places[node].node
}
