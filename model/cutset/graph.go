package cutset

import "gridrel/model/rnea"

// The search for cuts. Each edge that closes a loop gets a bit of its own, and each edge of a
// spanning tree the bits of the loops that run through it. A set of edges splits the graph exactly
// when every loop crosses it an even number of times, that is when the labels cancel under XOR. So the
// minimal cuts are: one edge with no label, two with the same label, and three whose distinct
// labels cancel. A cut parts a node from the supply if the node's tree path crosses it an odd number of times.

// loopSet has one bit for each independent loop.
type loopSet [(MaxLoops + 63) / 64]uint64

func (s loopSet) xor(t loopSet) loopSet {
	for i := range s {
		s[i] ^= t[i]
	}
	return s
}

// edge is an element that can fail, between two nodes.
type edge struct {
	from, to   int
	feeder, id string
	outage     outage
}

// outage is how often something is out in a year, and for how many hours in all.
type outage struct{ rate, hours float64 }

// series is the outage of either part.
func (a outage) series(b outage) outage { return outage{a.rate + b.rate, a.hours + b.hours} }

// parallel is the outage of both parts at once. It distributes over series, which lets
// a whole family of cut sets be summed without listing it.
func (a outage) parallel(b outage) outage {
	return outage{(a.rate*b.hours + b.rate*a.hours) / rnea.HoursPerYear, a.hours * b.hours / rnea.HoursPerYear}
}

// chain is the edges that lie on the very same loops: any two of them are a cut.
// The tree is depth-first, so they come in one order along every path, and a path holds a prefix of them.
type chain struct {
	edges []int
	// before[k] is the first k edges in series, and after[k] the others.
	before, after []outage
}

const (
	supply = 0  // the node that all sources are joined into
	none   = -1 // no edge, no chain
)

// graph is a connected network with its cuts worked out.
type graph struct {
	edges   []edge
	order   []int // nodes, depth-first from the supply
	parent  []int // by node
	up      []int // by node: the edge to its parent
	chainOf []int // by edge: none if it is a cut by itself
	lone    []int // by node: the nearest one, at or above, whose edge up is a cut by itself; else the supply
	chains  []chain
	triples [][3]int // chains of which any three edges, one from each, are a cut
}

// newGraph needs a connected graph with no edge from a node to itself, and at most MaxLoops loops.
func newGraph(nodes int, edges []edge) *graph {
	g := &graph{edges: edges}
	closing := g.span(nodes)
	g.findTriples(g.findChains(closing))
	return g
}

// span grows a depth-first tree, and returns the edges that are left out of it.
func (g *graph) span(nodes int) (closing []int) {
	unvisited := make([][]int, nodes)
	for i, e := range g.edges {
		unvisited[e.from] = append(unvisited[e.from], i)
		unvisited[e.to] = append(unvisited[e.to], i)
	}
	g.parent, g.up = make([]int, nodes), make([]int, nodes)
	g.parent[supply], g.up[supply] = none, none
	g.order = append(make([]int, 0, nodes), supply)
	reached, used := make([]bool, nodes), make([]bool, len(g.edges))
	reached[supply] = true
	for node := supply; node != none; {
		if len(unvisited[node]) == 0 {
			node = g.parent[node]
			continue
		}
		i := unvisited[node][0]
		unvisited[node] = unvisited[node][1:]
		if used[i] {
			continue
		}
		used[i] = true
		next := g.edges[i].from + g.edges[i].to - node
		if reached[next] {
			closing = append(closing, i)
			continue
		}
		reached[next], g.parent[next], g.up[next] = true, node, i
		g.order = append(g.order, next)
		node = next
	}
	return closing
}

// findChains groups the edges by their labels, and returns each chain's label.
func (g *graph) findChains(closing []int) []loopSet {
	own := make([]loopSet, len(closing))
	through := make([]loopSet, len(g.order)) // by node: the loops through its edge up
	for bit, i := range closing {
		own[bit][bit/64] = 1 << (bit % 64)
		for _, node := range [2]int{g.edges[i].from, g.edges[i].to} {
			through[node] = through[node].xor(own[bit])
		}
	}
	for i := len(g.order) - 1; i > 0; i-- {
		node := g.order[i]
		through[g.parent[node]] = through[g.parent[node]].xor(through[node])
	}

	var labels []loopSet
	index := map[loopSet]int{{}: none}
	g.chainOf = make([]int, len(g.edges))
	place := func(edge int, label loopSet) {
		c, known := index[label]
		if !known {
			c, index[label] = len(labels), len(labels)
			labels, g.chains = append(labels, label), append(g.chains, chain{})
		}
		if g.chainOf[edge] = c; c != none {
			g.chains[c].edges = append(g.chains[c].edges, edge)
		}
	}
	g.lone = make([]int, len(g.order))
	for _, node := range g.order[1:] {
		place(g.up[node], through[node])
		if g.lone[node] = node; g.chainOf[g.up[node]] != none {
			g.lone[node] = g.lone[g.parent[node]]
		}
	}
	for bit, i := range closing {
		place(i, own[bit])
	}
	for c := range g.chains {
		g.chains[c].sum(g.edges)
	}
	return labels
}

func (c *chain) sum(edges []edge) {
	n := len(c.edges)
	c.before, c.after = make([]outage, n+1), make([]outage, n+1)
	for k := range n {
		c.before[k+1] = c.before[k].series(edges[c.edges[k]].outage)
		c.after[n-k-1] = c.after[n-k].series(edges[c.edges[n-k-1]].outage)
	}
}

func (g *graph) findTriples(labels []loopSet) {
	index := make(map[loopSet]int, len(labels))
	for c, label := range labels {
		index[label] = c
	}
	for a := range labels {
		for b := a + 1; b < len(labels); b++ {
			if c, ok := index[labels[a].xor(labels[b])]; ok && c > b {
				g.triples = append(g.triples, [3]int{a, b, c})
			}
		}
	}
}

// part is the edges of a chain that are on a node's path, or those that are not.
type part struct {
	edges  []int
	outage outage
}

func (c *chain) split(onPath int) (on, off part) {
	return part{c.edges[:onPath], c.before[onPath]}, part{c.edges[onPath:], c.after[onPath]}
}

// family stands for every cut set made of one edge from each of its parts.
type family struct {
	order int
	parts [MaxOrder]part
}

// families yields the cuts of second and third order for a path that holds onPath[c] edges of chain c.
func (g *graph) families(onPath []int, yield func(family)) {
	for c, k := range onPath {
		if k > 0 {
			on, off := g.chains[c].split(k)
			yield(family{2, [MaxOrder]part{on, off}})
		}
	}
	for _, t := range g.triples {
		if onPath[t[0]]+onPath[t[1]]+onPath[t[2]] == 0 {
			continue
		}
		onA, offA := g.chains[t[0]].split(onPath[t[0]])
		onB, offB := g.chains[t[1]].split(onPath[t[1]])
		onC, offC := g.chains[t[2]].split(onPath[t[2]])
		yield(family{3, [MaxOrder]part{onA, offB, offC}})
		yield(family{3, [MaxOrder]part{offA, onB, offC}})
		yield(family{3, [MaxOrder]part{offA, offB, onC}})
		yield(family{3, [MaxOrder]part{onA, onB, onC}})
	}
}

// exposure is all the cut sets of one node, summed.
type exposure struct {
	outage outage
	count  [MaxOrder]int64
}

func (x *exposure) add(f family) {
	together, count := f.parts[0].outage, int64(len(f.parts[0].edges))
	for _, p := range f.parts[1:f.order] {
		together, count = together.parallel(p.outage), count*int64(len(p.edges))
	}
	x.outage = x.outage.series(together)
	x.count[f.order-1] += count
}

// exposures sums the cut sets of every node, in one walk down the tree.
func (g *graph) exposures() []exposure {
	all := make([]exposure, len(g.order))
	single := make([]outage, len(g.order)) // by node: the first-order part
	onPath := make([]int, len(g.chains))
	at := supply
	for _, node := range g.order[1:] {
		parent, edge := g.parent[node], g.up[node]
		for ; at != parent; at = g.parent[at] {
			if c := g.chainOf[g.up[at]]; c != none {
				onPath[c]--
			}
		}
		at = node
		x := &all[node]
		if g.chainOf[edge] == none {
			single[node] = single[parent].series(g.edges[edge].outage)
			*x = all[parent]
			x.outage = x.outage.series(g.edges[edge].outage)
			x.count[0]++
			continue
		}
		onPath[g.chainOf[edge]]++
		single[node] = single[parent]
		x.outage, x.count[0] = single[node], all[parent].count[0]
		g.families(onPath, x.add)
	}
	return all
}

// cuts yields the edges of each minimal cut of a node up to an order. The slice is reused.
func (g *graph) cuts(node, maxOrder int, yield func(edges []int)) {
	var set [MaxOrder]int
	for below := g.lone[node]; below != supply; below = g.lone[g.parent[below]] {
		set[0] = g.up[below]
		yield(set[:1])
	}
	if maxOrder == 1 {
		return
	}
	onPath := make([]int, len(g.chains))
	for ; node != supply; node = g.parent[node] {
		if c := g.chainOf[g.up[node]]; c != none {
			onPath[c]++
		}
	}
	g.families(onPath, func(f family) {
		if f.order > maxOrder || f.order == 3 && len(f.parts[2].edges) == 0 {
			return
		}
		for _, set[0] = range f.parts[0].edges {
			for _, set[1] = range f.parts[1].edges {
				if f.order == 2 {
					yield(set[:2])
					continue
				}
				for _, set[2] = range f.parts[2].edges {
					yield(set[:3])
				}
			}
		}
	})
}
