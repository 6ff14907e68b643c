package outage

import "slices"

// supply follows which segments have a closed path to the grid while edges open and close.
type supply struct {
	*graph
	open []bool
	lit  []bool
	// via is the edge that feeds a lit segment, or that last fed a dark one.
	via []int32
	// route indexes in hops the last hop of that path. Hops never change, so a dark
	// segment keeps the whole of its path when those above it are fed another way.
	route []int32
	hops  []hop

	// lost and restored are the segments that the last update changed.
	lost, restored []int32
	wasLit         []bool
}

// hop is a step of a path from the grid, which is hop 0.
type hop struct{ segment, edge, above int32 }

const noEdge = -1

// newSupply starts from the normal state.
func newSupply(g *graph) *supply {
	n := len(g.segments)
	s := &supply{graph: g, open: make([]bool, len(g.edges)), lit: make([]bool, n), wasLit: make([]bool, n), via: slices.Repeat([]int32{noEdge}, n)}
	s.route, s.hops = make([]int32, n), append(make([]hop, 0, n), hop{grid, noEdge, 0})
	for i, e := range g.edges {
		s.open[i] = e.device != nil && e.device.tie
	}
	s.lit[grid] = true
	for _, e := range g.edgesAt(grid) {
		s.feedAcross(e)
	}
	return s
}

// update catches up with edges whose open flags were changed together.
// It cuts off all that an opened edge fed, and then feeds again whatever it can.
func (s *supply) update(changed []int32) {
	s.lost, s.restored = s.lost[:0], s.restored[:0]
	for _, e := range changed {
		if s.open[e] {
			s.cut(e)
		}
	}
	for _, lost := range s.lost {
		s.wasLit[lost] = true
	}
	for _, e := range changed {
		s.feedAcross(e)
	}
	for _, lost := range s.lost {
		for _, e := range s.edgesAt(lost) {
			s.feedAcross(e)
		}
	}
	s.restored = slices.DeleteFunc(s.restored, func(i int32) bool { return s.wasLit[i] })
	for _, lost := range s.lost {
		s.wasLit[lost] = false
	}
	s.lost = slices.DeleteFunc(s.lost, func(i int32) bool { return s.lit[i] })
}

func (s *supply) cut(e int32) {
	from := len(s.lost)
	s.lost = s.fedThrough(s.lost, e, true)
	for _, lost := range s.lost[from:] {
		s.lit[lost] = false
	}
}

// fedThrough appends the lit segments that an edge feeds, or the dark ones that it last fed.
func (s *supply) fedThrough(found []int32, e int32, lit bool) []int32 {
	next := len(found)
	top := s.edges[e].b
	if s.via[top] != e {
		top = s.edges[e].a
	}
	if s.via[top] == e && s.lit[top] == lit {
		found = append(found, top)
	}
	for ; next < len(found); next++ {
		above := found[next]
		for _, e := range s.edgesAt(above) {
			if below := s.edges[e].other(above); s.via[below] == e && s.via[above] != e && s.lit[below] == lit {
				found = append(found, below)
			}
		}
	}
	return found
}

// feedAcross lights all that an edge can feed, if it is closed and has supply at one end.
func (s *supply) feedAcross(e int32) {
	a, b := s.edges[e].a, s.edges[e].b
	if s.open[e] || s.lit[a] == s.lit[b] {
		return
	}
	if s.lit[b] {
		b = a
	}
	next := len(s.restored)
	s.light(b, e)
	for ; next < len(s.restored); next++ {
		above := s.restored[next]
		for _, e := range s.edgesAt(above) {
			if below := s.edges[e].other(above); !s.open[e] && !s.lit[below] {
				s.light(below, e)
			}
		}
	}
}

func (s *supply) light(segment, via int32) {
	s.lit[segment], s.via[segment] = true, via
	s.restored = append(s.restored, segment)
	if last := (hop{segment, via, s.route[s.edges[via].other(segment)]}); s.hops[s.route[segment]] != last {
		s.route[segment], s.hops = int32(len(s.hops)), append(s.hops, last)
	}
}

// carries reports whether the path that ends in a hop is supplying now.
func (s *supply) carries(hop int32) bool {
	segment := s.hops[hop].segment
	return s.lit[segment] && s.route[segment] == hop
}
