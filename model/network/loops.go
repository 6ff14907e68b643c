package network

import (
	"fmt"
	"slices"
	"strings"
)

// A loop is small if it has at most this length and this many elements.
const (
	smallLoopKM       = 1
	smallLoopElements = 50
)

// loop is two elements that feed one node. They are on different feeders where a closed path joins two sources.
type loop struct {
	closer, first Ref
	blame         Fault
	// small lists the elements of a small loop, or of parallel ones. It is nil for a ring.
	small []int32
	// mergeable marks a small loop with no protective device in it.
	mergeable bool
}

// MostlyRadial reports whether most of the feeder's customers hang on radial parts, rather than on a closed ring.
// Cut sets then understate its indices, as they leave out the faults that trip a breaker for other customers too.
func (f *Feeder) MostlyRadial() bool { return 2*f.ringCustomers < f.Customers }

// settleLoops merges the loops of feeders that are nearly radial, and marks or refuses the others.
//
// A fault anywhere in a loop with no protection inside trips the same device, so for reliability its elements
// are in series. The tree already has them so, with the one that closes the loop as a leaf.
func (w *walker) settleLoops() (notes []string) {
	if len(w.loops) == 0 {
		return nil
	}
	degree, byFeeder := w.degrees(), map[*Feeder][]*loop{}
	for _, l := range w.loops {
		f, other := w.net.Feeders[l.closer.Feeder], w.net.Feeders[l.first.Feeder]
		byFeeder[f] = append(byFeeder[f], l)
		if f == other {
			l.measure(f, degree)
		} else {
			byFeeder[other] = append(byFeeder[other], l)
		}
	}
	var merged []string
	for _, f := range w.net.Feeders {
		loops := byFeeder[f]
		if loops == nil {
			continue
		}
		f.countRingCustomers(loops)
		// Who asks for cut sets on a double circuit gets them.
		f.Meshed = slices.ContainsFunc(loops, func(l *loop) bool { return !l.mergeable }) || w.opts.AllowLoops && !f.MostlyRadial()
		if !f.Meshed {
			merged = append(merged, f.merge(loops)...)
		}
	}
	if !w.opts.AllowLoops {
		w.refuseRings()
	}
	if len(merged) == 0 {
		return nil
	}
	const shown = 20
	list := strings.Join(merged[:min(len(merged), shown)], "; ")
	if len(merged) > shown {
		list += "; ..."
	}
	return []string{fmt.Sprintf("Parallel elements and small loops with no protection inside, which RNEA merges so that "+
		"a fault in one part takes out the whole: %d (%s).", len(merged), list)}
}

// degrees counts the elements at each node.
func (w *walker) degrees() []int32 {
	degree := make([]int32, len(w.net.Nodes))
	for _, f := range w.net.Feeders {
		for i := range f.Elements {
			for _, node := range [2]int32{f.Elements[i].From, f.Elements[i].To} {
				if node != None {
					degree[node]++
				}
			}
		}
	}
	return degree
}

// around lists up to most elements of the loop that joins a and b, the two that feed one node.
func (f *Feeder) around(a, b int32, most int) (elements []int32, whole bool) {
	var left, right []int32
	for a != b && len(left)+len(right) < most {
		// A parent has a lower index than its children, so the higher of the two is not the common ancestor.
		if a > b {
			left, a = append(left, a), f.Elements[a].Parent
		} else {
			right, b = append(right, b), f.Elements[b].Parent
		}
	}
	slices.Reverse(right)
	return append(right, left...), a == b
}

func (l *loop) measure(f *Feeder, degree []int32) {
	elements, whole := f.around(l.closer.Element, l.first.Element, smallLoopElements)
	if !whole {
		return
	}
	// Each node of the loop is the end of two of its elements, so each junction is counted twice.
	lengthKM, lines, junctionEnds, protected := 0.0, 0, 0, false
	for _, i := range elements {
		e := &f.Elements[i]
		if e.From == None {
			return // A second source, which is reported as such.
		}
		lengthKM, protected = lengthKM+e.LengthKM, protected || e.Type.Protective()
		count(&lines, e.Type == Line)
		count(&junctionEnds, degree[e.From] > 2)
		count(&junctionEnds, degree[e.To] > 2)
	}
	if parallel := lines <= 2 && junctionEnds <= 4; parallel || lengthKM <= smallLoopKM {
		l.small, l.mergeable = elements, !protected
	}
}

// merge marks the loops' elements, and returns the ids in each set of loops that share elements.
func (f *Feeder) merge(loops []*loop) []string {
	f.Merged = true
	together := newSets(len(f.Elements))
	for _, l := range loops {
		for _, i := range l.small {
			f.Elements[i].Merged = true
			together.union(i, l.small[0])
		}
	}
	var roots []int32
	ids := map[int32][]string{}
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Merged {
			root := together.find(int32(i))
			if ids[root] == nil {
				roots = append(roots, root)
			}
			ids[root] = append(ids[root], e.ID)
		}
	}
	names := make([]string, len(roots))
	for k, root := range roots {
		names[k] = strings.Join(ids[root][:min(len(ids[root]), smallLoopElements)], " + ")
	}
	return names
}

// onRings marks the elements that are part of a ring: those with just one of its two ends under them.
func (f *Feeder) onRings(loops []*loop) []bool {
	// Of all that is under an element: the last index, and the lowest and highest that a ring joins it to.
	type reach struct{ last, low, high int32 }
	under := make([]reach, len(f.Elements))
	for i := range under {
		under[i] = reach{int32(i), int32(i), int32(i)}
	}
	for _, l := range loops {
		for _, ends := range [2][2]Ref{{l.closer, l.first}, {l.first, l.closer}} {
			if near, far := ends[0], ends[1]; l.small == nil && near.Feeder == f.Index {
				if far.Feeder != f.Index {
					far.Element = None
				}
				r := &under[near.Element]
				r.low, r.high = min(r.low, far.Element), max(r.high, far.Element)
			}
		}
	}
	on := make([]bool, len(under))
	for i := int32(len(under)) - 1; i >= 0; i-- {
		r := under[i]
		on[i] = r.low < i || r.high > r.last
		if parent := f.Elements[i].Parent; parent != None {
			p := &under[parent]
			p.last, p.low, p.high = max(p.last, r.last), min(p.low, r.low), max(p.high, r.high)
		}
	}
	return on
}

// countRingCustomers counts those with no radial line between them and a ring. A small loop
// counts as a ring only where no radial line feeds it, as with a double circuit from the source.
func (f *Feeder) countRingCustomers(loops []*loop) {
	onRing, onSmall := f.onRings(loops), make([]bool, len(f.Elements))
	for _, l := range loops {
		for _, i := range l.small {
			onSmall[i] = true
		}
	}
	type supply struct{ byRing, byRadialLine bool }
	supplies := make([]supply, len(f.Elements))
	f.Customers = 0
	for i := range f.Elements {
		e, s := &f.Elements[i], &supplies[i]
		if e.Parent != None {
			*s = supplies[e.Parent]
		}
		switch {
		case onRing[i]:
			*s = supply{byRing: true}
		case onSmall[i]:
			s.byRing = !s.byRadialLine
		case e.LengthKM > 0:
			*s = supply{byRadialLine: true}
		}
		f.Customers += int(e.Customers)
		if s.byRing {
			f.ringCustomers += int(e.Customers)
		}
	}
}

func (w *walker) refuseRings() {
	reported := map[[2]*Feeder]bool{}
	for _, l := range w.loops {
		f, other := w.net.Feeders[l.closer.Feeder], w.net.Feeders[l.first.Feeder]
		closer, first := w.net.Element(l.closer), w.net.Element(l.first)
		advice := ", or use the cutset method"
		if 2*(f.ringCustomers+other.ringCustomers) < f.Customers+other.Customers {
			advice = ""
		}
		switch {
		case l.mergeable, closer.Type == 0: // A row of unknown type may be a misspelt tie.
		case f == other && closer.Type != Source:
			w.report(l.blame, "closed loop through %s; make one of them a tie%s", w.loopNames(f, l), advice)
		case f != other && first.Type != 0 && !reported[[2]*Feeder{f, other}]:
			reported[[2]*Feeder{f, other}] = true
			path := append(pathUp(other, l.first.Element), pathUp(f, l.closer.Element)...)
			w.report(l.blame, "closed loop between the sources of feeders %q and %q, which meet at node %q, through %s; "+
				"node names hold for the whole file, so rename the node, or make one element a tie%s",
				other.ID, f.ID, w.net.NodeName(closer.To), nameList(path, 0), advice)
		}
	}
}

func (w *walker) loopNames(f *Feeder, l *loop) string {
	most := maxNamed
	if len(w.errs) > maxListed {
		most = 2
	}
	elements, whole := f.around(l.closer.Element, l.first.Element, most)
	ids := make([]string, len(elements))
	for k, i := range elements {
		ids[k] = f.Elements[i].ID
	}
	if !whole {
		return nameList(ids, 0) + " and more"
	}
	return nameList(ids, 0)
}

// pathUp lists the ids from an element towards its source.
func pathUp(f *Feeder, i int32) []string {
	var ids []string
	for ; i > 0 && len(ids) < maxNamed/2; i = f.Elements[i].Parent {
		ids = append(ids, f.Elements[i].ID)
	}
	return ids
}
