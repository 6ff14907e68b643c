package outage

import (
	"cmp"
	"math/bits"
	"slices"

	"gridrel/model/internal/compare"
)

// sweep goes through the openings in order of time, and follows each segment's interruptions.
type sweep struct {
	*fold
	now int64
	// actual is the supply as it was. In firm, a failed trial close never happened:
	// it tells when an interruption is really over, and by which path supply came before it.
	actual, firm *supply
	touched      []int32
	scratch      []int32

	// interruptions holds each segment's latest, and waiting those not yet five minutes old, oldest first.
	interruptions []interruption
	waiting       []wait
	// blamed remembers blame's answer for each hop, as long as version stays the same.
	blamed  []verdict
	version int
	path    []int32

	hasTies  bool
	bypasses []bypass
}

// interruption is one or more spells without supply that count as one.
type interruption struct {
	active, dark bool
	// over is set once supply is back by more than a trial close.
	over bool
	// changed is when the latest spell began or ended, and lasted adds up those that have ended.
	start, changed, lasted int64
	spells                 int
	// first is the opening that began it, and credit the one open five minutes later.
	// endless is a logged outage with no end that it overlaps.
	first, credit, endless *opening
}

type wait struct {
	start   int64
	segment int32
}

type verdict struct {
	version int
	opening *opening
}

// The changes of one instant apply in this order, and those of one stage together.
type stage uint8

const (
	// Planned work that a fault takes over ends first, so that the two are separate interruptions.
	handover stage = iota
	lasting
	// An opening with no length opens and then closes, as clocks are often too coarse for a fast reclose.
	flickerOpen
	flickerClose
	endlessRow
)

type change struct {
	at      int64
	stage   stage
	opens   bool
	opening *opening
}

func newSweep(f *fold) *sweep {
	return &sweep{
		fold: f, actual: newSupply(f.graph), firm: newSupply(f.graph), version: 1,
		hasTies:       slices.ContainsFunc(f.devices, func(d *device) bool { return d.tie }),
		interruptions: make([]interruption, len(f.graph.segments)),
	}
}

func (s *sweep) run() {
	for _, d := range s.devices {
		s.addDateOnly(d)
	}
	for changes := s.listChanges(); len(changes) > 0; {
		n := 1
		for n < len(changes) && changes[n].at == changes[0].at && changes[n].stage == changes[0].stage {
			n++
		}
		s.advance(changes[0].at)
		if changes[0].stage == endlessRow {
			s.applyEndless(changes[:n])
		} else {
			s.apply(changes[:n])
		}
		changes = changes[n:]
	}
	s.advance(s.at)
	for segment := range s.interruptions {
		s.finish(int32(segment))
	}
}

func (s *sweep) listChanges() []change {
	n := 0
	for _, d := range s.devices {
		n += 2*len(d.openings) + len(d.endless)
	}
	changes := s.newChanges.room(n)
	for _, d := range s.devices {
		for _, o := range d.openings {
			opens, closes := lasting, lasting
			if o.from == o.to {
				opens, closes = flickerOpen, flickerClose
			}
			if o.handedOver {
				closes = handover
			}
			if o.from == always {
				d.current = o
			} else {
				changes = append(changes, change{o.from, opens, true, o})
			}
			if o.to != forever {
				changes = append(changes, change{o.to, closes, false, o})
			}
		}
		for _, o := range d.endless {
			changes = append(changes, change{o.from, endlessRow, true, o})
		}
	}
	return s.sortChanges(changes)
}

// sortChanges deals the changes into about as many spans of time, which leaves few to compare within each.
func (s *sweep) sortChanges(changes []change) []change {
	if len(changes) == 0 {
		return nil
	}
	first, last := changes[0].at, changes[0].at
	for _, c := range changes {
		first, last = min(first, c.at), max(last, c.at)
	}
	shift := bits.Len64(uint64(last-first) / uint64(len(changes)))
	span := func(at int64) uint64 { return uint64(at-first) >> shift }
	next := make([]int32, span(last)+2)
	for _, c := range changes {
		next[span(c.at)+1]++
	}
	for i := 1; i < len(next); i++ {
		next[i] += next[i-1]
	}
	sorted := s.newChanges.room(len(changes))[:len(changes)]
	for _, c := range changes {
		sorted[next[span(c.at)]] = c
		next[span(c.at)]++
	}
	var start int32
	for _, end := range next {
		if end-start > 1 {
			slices.SortFunc(sorted[start:end], compareChanges)
		}
		start = end
	}
	return sorted
}

func compareChanges(a, b change) int {
	if a.at != b.at {
		return cmp.Compare(a.at, b.at)
	}
	return cmp.Or(cmp.Compare(a.stage, b.stage), compare.Bools(a.opens, b.opens), cmp.Compare(a.opening.device.edge, b.opening.device.edge))
}

// advance moves the clock, and credits the interruptions that turn five minutes old on the way.
func (s *sweep) advance(to int64) {
	due := 0
	for ; due < len(s.waiting) && s.waiting[due].start+momentary < to; due++ {
		w := s.waiting[due]
		if in := &s.interruptions[w.segment]; in.dark && in.start == w.start {
			in.credit = s.blame(w.segment)
		}
	}
	if due == len(s.waiting) {
		s.waiting = s.waiting[:0] // Keeps the memory.
	} else {
		s.waiting = s.waiting[due:]
	}
	s.now = to
}

func (s *sweep) apply(changes []change) {
	for _, c := range changes {
		if c.opens {
			s.set(c.opening.device, c.opening, true)
		} else {
			s.set(c.opening.device, nil, c.opening.retried)
			c.opening.device.closedAt = s.now
		}
	}
	s.update()
	for _, c := range changes {
		if c.opening.undated && !c.opens {
			s.redate(c.opening.device)
		}
		if c.opens && s.hasTies {
			s.noteBypass(c.opening)
		}
	}
}

// noteBypass notes an opening that leaves supply on both its sides through a tie.
func (s *sweep) noteBypass(o *opening) {
	e := &s.graph.edges[o.device.edge]
	if o.device.tie || !s.actual.lit[e.a] || !s.actual.lit[e.b] {
		return
	}
	for segment := e.b; segment != grid; {
		via := &s.graph.edges[s.actual.via[segment]]
		if tie := via.device; tie != nil && tie.tie {
			s.bypasses = append(s.bypasses, bypass{o, tie, s.now - tie.closedAt})
			return
		}
		segment = via.other(segment)
	}
}

// applyEndless opens devices for an instant, and makes sustained whatever interruption that touches.
func (s *sweep) applyEndless(changes []change) {
	type state struct {
		current *opening
		firm    bool
	}
	before := make([]state, len(changes))
	for i, c := range changes {
		d := c.opening.device
		before[i] = state{d.current, s.firm.open[d.edge]}
		s.set(d, c.opening, true)
	}
	s.update()
	for _, c := range changes {
		s.noteBypass(c.opening)
		s.redate(c.opening.device)
		for _, segment := range s.darkBelow(c.opening.device) {
			in := &s.interruptions[segment]
			in.endless = cmp.Or(in.endless, c.opening)
		}
	}
	for i, c := range changes {
		s.set(c.opening.device, before[i].current, before[i].firm)
	}
	s.update()
}

func (s *sweep) set(d *device, current *opening, firmlyOpen bool) {
	d.current = current
	s.actual.open[d.edge], s.firm.open[d.edge] = current != nil, firmlyOpen
	s.touched = append(s.touched, d.edge)
}

// update passes on to the interruptions what set has changed.
func (s *sweep) update() {
	s.actual.update(s.touched)
	s.firm.update(s.touched)
	s.touched = s.touched[:0]
	s.version++
	for _, segment := range s.actual.lost {
		if s.graph.segments[segment].customers > 0 {
			s.lose(segment)
		}
	}
	for _, segment := range s.actual.restored {
		if in := &s.interruptions[segment]; in.dark {
			in.dark, in.lasted, in.changed = false, in.lasted+s.now-in.changed, s.now
		}
	}
	for _, segment := range s.firm.restored {
		s.interruptions[segment].over = true
	}
}

// lose starts a spell without supply.
func (s *sweep) lose(segment int32) {
	in, cause := &s.interruptions[segment], s.blame(segment)
	reclosing := s.now-in.start <= momentary
	// Count a close as failed only if it was shorter than the loss before it. Otherwise chatter would add up to an outage.
	supplied := s.now - in.changed
	trialFailed := !in.over && supplied <= momentary && supplied < in.lasted
	if !in.active || in.first.undated || cause.undated || !reclosing && !trialFailed {
		s.finish(segment)
		*in = interruption{active: true, start: s.now, first: cause}
		s.waiting = append(s.waiting, wait{s.now, segment})
	} else if !reclosing && in.lasted <= momentary {
		in.credit = cause // No device was open at its fifth minute, so credit the one that makes it sustained.
	}
	in.dark, in.over, in.changed = true, false, s.now
	in.spells++
}

// redate starts a dated interruption for the customers below a device who were out
// only by a retained state, and whom an opening with a time now keeps out.
func (s *sweep) redate(d *device) {
	for _, segment := range s.darkBelow(d) {
		if s.interruptions[segment].first.undated && !s.blame(segment).undated {
			s.lose(segment)
		}
	}
}

// darkBelow returns the segments with customers out that a device last fed. The next call reuses the list.
func (s *sweep) darkBelow(d *device) []int32 {
	s.scratch = slices.DeleteFunc(s.firm.fedThrough(s.scratch[:0], d.edge, false), func(segment int32) bool {
		return !s.interruptions[segment].dark
	})
	return s.scratch
}

// blame returns the open device nearest the source on the path that last fed a dark segment.
// One whose opening has no date is blamed only if there is no other.
func (s *sweep) blame(segment int32) *opening {
	if missing := len(s.firm.hops) - len(s.blamed); missing > 0 {
		s.blamed = append(s.blamed, make([]verdict, missing)...)
	}
	s.path = s.path[:0]
	hop := s.firm.route[segment]
	for ; !s.firm.carries(hop) && s.blamed[hop].version != s.version; hop = s.firm.hops[hop].above {
		s.path = append(s.path, hop)
	}
	var top *opening
	if !s.firm.carries(hop) {
		top = s.blamed[hop].opening
	}
	for _, hop := range slices.Backward(s.path) {
		d := s.graph.edges[s.firm.hops[hop].edge].device
		if d != nil && d.current != nil && (top == nil || top.undated && !d.current.undated) {
			top = d.current
		}
		s.blamed[hop] = verdict{s.version, top}
	}
	return top
}

// addDateOnly counts the rows with no time of day. Nothing tells what else was open, so the network is taken as normal.
func (s *sweep) addDateOnly(d *device) {
	if len(d.dateOnly) == 0 {
		return
	}
	s.actual.open[d.edge] = true
	s.actual.update([]int32{d.edge})
	for _, o := range d.dateOnly {
		for _, segment := range s.actual.lost {
			if s.graph.segments[segment].customers > 0 {
				s.enter(o, unmeasured, segment, o.from, 0).dateOnly = true
			}
		}
		if o.lastRecord == nil {
			h := &s.histories[d.feeder]
			h.harmless = append(h.harmless, s.time(o.from))
			s.warnOfHarmless(o)
		}
	}
	s.actual.open[d.edge] = d.tie
	s.actual.update([]int32{d.edge})
}

// describeEnd notes what is open, and who is out, at the end.
func (s *sweep) describeEnd() {
	for segment, in := range s.interruptions {
		if in.dark {
			s.histories[s.graph.segments[segment].feeder].CustomersOut += s.graph.segments[segment].customers
		}
	}
	for _, d := range s.devices {
		h, o := &s.histories[d.feeder], d.current
		if d.tie && o == nil {
			h.ClosedTies = append(h.ClosedTies, d.id)
		}
		if d.tie || o == nil {
			continue
		}
		open := OpenDevice{Device: d.id, Since: s.time(o.from), SinceKnown: !o.undated, Lockout: d.lockout, Planned: o.planned}
		for _, segment := range s.darkBelow(d) {
			open.CustomersOut += s.graph.segments[segment].customers
		}
		open.Overdue = open.CustomersOut > 0 && s.at-o.from > overdue
		h.OpenDevices = append(h.OpenDevices, open)
	}
}
