package network

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// maxNamed bounds the elements that one message lists, and so the time spent on each loop.
const maxNamed = 200

// walker grows each feeder's tree from its source, and finds the loops and islands.
type walker struct {
	*Builder
	// The unvisited element ends at each node form a list. End 2i is draft i's From, and 2i+1 its To.
	firstEnd []int32
	nextEnd  []int32
	// reached holds, for each node, the element that feeds it in the last feeder to get there.
	reached []Ref
	ties    []placedTie
	loops   []*loop

	// The rest concerns the feeder being walked.
	feeder *Feeder
	draft  []Element
	seen   []bool
	stack  []step
}

// step is an element to visit: a draft, the node that it is entered by, and its parent in the tree.
type step struct{ draft, node, parent int32 }

// placedTie is a tie whose far end can only be found once every feeder is walked.
type placedTie struct {
	tie, far Ref
	blame    Fault
}

func newWalker(b *Builder) *walker {
	n := len(b.net.Nodes)
	return &walker{Builder: b, firstEnd: slices.Repeat([]int32{None}, n), reached: slices.Repeat([]Ref{{None, None}}, n)}
}

func (w *walker) walk(f *Feeder) {
	w.feeder, w.draft = f, w.drafts[f.Index]
	defer func() { w.drafts[f.Index] = nil }()
	if f.ID == "" {
		return // Each of these rows is already an error.
	}
	w.seen = make([]bool, len(w.draft))
	w.listEnds()
	f.Elements = make([]Element, 0, len(w.draft))
	firstTie := len(w.ties)
	sources := w.sources()
	for _, s := range sources {
		w.stack = append(w.stack, step{s, None, None})
		for len(w.stack) > 0 {
			next := w.stack[len(w.stack)-1]
			w.stack = w.stack[:len(w.stack)-1]
			w.visit(next)
		}
	}
	for i := firstTie; i < len(w.ties); i++ {
		t := &w.ties[i]
		if to := f.Elements[t.tie.Element].To; to != None && w.reached[to].Feeder == f.Index {
			t.far = w.reached[to]
		}
	}
	f.inheritPhases()
	w.findIslands(len(sources) > 0)
}

func (w *walker) listEnds() {
	w.nextEnd = slices.Grow(w.nextEnd[:0], 2*len(w.draft))[:2*len(w.draft)]
	for i := range w.draft {
		for side, node := range [2]int32{w.draft[i].From, w.draft[i].To} {
			if node != None {
				end := int32(2*i + side)
				w.nextEnd[end], w.firstEnd[node] = w.firstEnd[node], end
			}
		}
	}
}

// sources returns the feeder's sources that have a node. All are walked, so that a second one is a single error.
func (w *walker) sources() []int32 {
	var found []int32
	first, untyped := int32(None), false
	for i := range w.draft {
		e := &w.draft[i]
		untyped = untyped || e.Type == 0 && e.To == None
		if e.Type != Source {
			continue
		}
		if first == None {
			first = int32(i)
		} else {
			w.failAt(int32(i), "feeder %q already has the source %q; give each source its own feeder", w.feeder.ID, w.draft[first].ID)
		}
		if w.seen[i] = true; e.From != None {
			found = append(found, int32(i))
		}
	}
	if first == None && !untyped {
		w.failAt(0, "feeder %q has no source; add a row of type source", w.feeder.ID)
	}
	return found
}

func (w *walker) visit(s step) {
	f, e := w.feeder, w.draft[s.draft]
	if e.From != s.node {
		e.From, e.To = e.To, e.From
	}
	e.Parent = s.parent
	here := Ref{f.Index, int32(len(f.Elements))}
	f.Elements = append(f.Elements, e)
	switch {
	case e.Type == Tie:
		w.ties = append(w.ties, placedTie{here, Ref{None, None}, w.blame(Ref{f.Index, s.draft})})
	case e.To == None:
	case w.reached[e.To].Feeder == f.Index:
		w.addLoop(s.draft, here, w.reached[e.To])
	default:
		w.claim(s.draft, here)
		w.push(e.To, here.Element)
	}
}

// claim records that an element feeds its To node, which only a busbar may share with another feeder.
func (w *walker) claim(draft int32, here Ref) {
	e := w.net.Element(here)
	node := &w.net.Nodes[e.To]
	w.reached[e.To] = here
	if node.FedBy.Feeder == None {
		node.FedBy = here
		return
	}
	if e.Type != Source || w.net.Element(node.FedBy).Type != Source {
		w.addLoop(draft, here, node.FedBy)
	}
}

func (w *walker) addLoop(draft int32, closer, first Ref) {
	w.loops = append(w.loops, &loop{closer: closer, first: first, blame: w.blame(Ref{w.feeder.Index, draft})})
}

// push queues the unvisited elements at a node in an order that owes nothing to that of the rows.
func (w *walker) push(node, parent int32) {
	from := len(w.stack)
	w.takeEnds(node, func(i int32) { w.stack = append(w.stack, step{i, node, parent}) })
	slices.SortFunc(w.stack[from:], func(a, b step) int {
		x, y := &w.draft[a.draft], &w.draft[b.draft]
		if first := cmp.Compare(nearness(x.Type), nearness(y.Type)); first != 0 {
			return first
		}
		return strings.Compare(y.ID, x.ID)
	})
}

// nearness puts a node's own loads, and then its laterals, before the line that goes on, so that lists read outwards.
func nearness(t Type) int { return slices.Index([]Type{Fuse, Transformer, Load}, t) }

// takeEnds empties a node's list, and passes on the elements not yet seen.
func (w *walker) takeEnds(node int32, take func(draft int32)) {
	for end := w.firstEnd[node]; end != None; end = w.nextEnd[end] {
		if i := end / 2; !w.seen[i] {
			w.seen[i] = true
			take(i)
		}
	}
	w.firstEnd[node] = None
}

// findIslands reports each connected part that the walk missed as one error, and leaves every node's list empty.
func (w *walker) findIslands(report bool) {
	for start := range w.draft {
		if w.seen[start] {
			continue
		}
		w.seen[start] = true
		island := []int32{int32(start)}
		for k := 0; k < len(island); k++ {
			for _, node := range [2]int32{w.draft[island[k]].From, w.draft[island[k]].To} {
				if node != None && w.draft[island[k]].Type != Tie {
					w.takeEnds(node, func(i int32) { island = append(island, i) })
				}
			}
		}
		if report && w.draft[start].From != None {
			w.reportIsland(island)
		}
	}
	for i := range w.draft {
		for _, node := range [2]int32{w.draft[i].From, w.draft[i].To} {
			if node != None {
				w.firstEnd[node] = None
			}
		}
	}
}

func (w *walker) reportIsland(island []int32) {
	const shown = 10
	others := ""
	if rest := island[1:]; len(rest) > 0 {
		var ids []string
		for _, i := range rest[:min(len(rest), shown)] {
			ids = append(ids, w.draft[i].ID)
		}
		others = "; also cut off: " + nameList(ids, len(rest)-len(ids))
	}
	w.failAt(island[0], "island: no closed path leads from node %q to the source of feeder %q%s",
		w.net.NodeName(w.draft[island[0]].From), w.feeder.ID, others)
}

func nameList(ids []string, more int) string {
	for i, id := range ids {
		ids[i] = strconv.Quote(id)
	}
	if more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(ids, ", "), more)
	}
	return strings.Join(ids, ", ")
}

// placeTies enters each tie's ends in the feeders that they are on.
func (w *walker) placeTies() {
	for _, t := range w.ties {
		e, f := w.net.Element(t.tie), w.net.Feeders[t.tie.Feeder]
		if e.To != None && t.far.Feeder == None {
			if t.far = w.net.Nodes[e.To].FedBy; t.far.Feeder == None {
				w.report(t.blame, "no source feeds the tie's node %q; leave it blank for an outside supply", w.net.NodeName(e.To))
				continue
			}
		}
		phases := e.Phases & f.Elements[e.Parent].Phases
		if t.far.Feeder != None {
			phases &= w.net.Element(t.far).Phases
		}
		f.Ties = append(f.Ties, TieEnd{t.tie, e.Parent, t.far, e.SwitchingH, e.SuccessProb, phases})
		if t.far.Feeder != None {
			far := w.net.Feeders[t.far.Feeder]
			far.Ties = append(far.Ties, TieEnd{t.tie, t.far.Element, Ref{f.Index, e.Parent}, e.SwitchingH, e.SuccessProb, phases})
		}
	}
}

func (w *walker) failAt(draft int32, format string, args ...any) {
	w.failf(Ref{w.feeder.Index, draft}, format, args...)
}
