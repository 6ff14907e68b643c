package outage

import (
	"cmp"
	"slices"
	"sort"

	"gridrel/model/event"
)

// device is an element that events name, with what they say of it.
type device struct {
	id     string
	feeder int32
	// element is 0 unless the feeder lists the device.
	element     int32
	listed, tie bool
	states      []message
	rows        []*row
	// amendments are those of its openings seen live, in order of time. amended is set if it has any at all.
	amendments []*event.Event
	amended    bool
	// These describe the states, so that most devices skip most steps.
	stateCount                    int
	hasUnknown, hasPhases, hasLag bool

	// openings are in order and never overlap. A tie's first one starts at always.
	openings []*opening
	// endless are the logged outages with a time and no end, and dateOnly those with no time of day.
	// Neither has those that are among the openings too.
	endless, dateOnly []*opening
	lockout           bool
	workspace         *workspace

	// These are for warnings: the states with a clock that jumped, with an unclear order, and that open it again.
	jumps   []*event.Event
	unclear []message
	again   []int64

	// edge indexes the graph's edges, current is the opening that the sweep is in, and closedAt when the last one ended.
	edge     int32
	current  *opening
	closedAt int64

	// These are worked out when first needed, by tripsNear and customersOf.
	trips         []*trip
	before, below int
	counted       bool
}

func (d *device) count(e *event.Event) {
	d.stateCount++
	d.hasUnknown = d.hasUnknown || e.State == event.Unknown
	d.hasPhases = d.hasPhases || e.Phase != ""
	d.hasLag = d.hasLag || e.Lag != 0
}

// opening is a span in which a device was open. It may have no length.
type opening struct {
	device   *device
	from, to int64
	cause    string
	planned  bool
	// logged marks a planned and a cause that come from an outage log, which is written with hindsight.
	logged bool
	// live marks one that the states show, and chatter one of a burst too thick to be true.
	live, chatter bool
	// dateOnly marks a from that is only the start of its day.
	dateOnly bool
	// undated marks a from, and endedUnseen a to, that is when the state was first seen and not when it changed.
	undated, endedUnseen bool
	// lockout marks an opening in which the device locked out, and handedOver planned work that ends where a fault begins.
	lockout, handedOver bool
	// retried marks an opening that a failed trial close ends. Those so joined are one trip.
	retried bool
	// trip is the first opening of the trip, which holds the trip's cause and flags.
	trip  *opening
	notes *notes
	// event is the ID of the row or the state that began it.
	event int64

	number     int
	lastRecord *record
}

func (d *device) open(m message) *opening {
	o := d.workspace.newOpenings.new()
	o.device, o.from, o.to, o.planned, o.cause, o.trip = d, m.at, forever, m.Planned, m.Cause, o
	o.event = m.ID
	return o
}

// absorb takes in what another account of the same outage says.
func (o *opening) absorb(other *opening) {
	o.planned = o.planned || other.planned
	if other.cause != "" && (o.cause == "" || other.logged && !o.logged) {
		o.cause = other.cause
	}
	if other.logged && !o.logged {
		o.event = other.event
	}
	o.logged, o.lockout = o.logged || other.logged, o.lockout || other.lockout
	o.live, o.chatter = o.live || other.live, o.chatter || other.chatter
	if other.notes != nil {
		o.writeNotes().absorb(other.notes)
	}
}

func (d *device) matters() bool {
	if d.tie && len(d.openings) == 1 && d.openings[0].to == forever {
		return false
	}
	return len(d.openings)+len(d.endless)+len(d.dateOnly) > 0
}

// readDevice turns a device's messages into its openings.
func (f *fold) readDevice(d *device) {
	f.settleStates(d)
	d.addLoggedClosings(f.at)
	dated, undated := d.readStates()
	f.markChatter(d, dated)
	if log := &f.logs[d.feeder]; len(log.rows) > 0 && !d.tie {
		log.seen = append(log.seen, sustainedTrips(dated, f.at)...)
	}
	d.openings = withUndated(unite(dated, d.readRows(f.at)), undated)
	d.joinTrials()
	if len(d.endless)+len(d.dateOnly) > 0 {
		f.matchRows(d)
	}
	if d.amended {
		d.applyAmendments(f.at)
	}
}

// readRows returns the logged outages that have both times, and files the others.
// Those that state their customers are left to addStated.
func (d *device) readRows(at int64) (timed []*opening) {
	for _, r := range d.rows {
		if r.stated() {
			continue
		}
		o := d.open(message{at: r.from, Event: r.Event})
		o.logged, o.dateOnly, o.to = true, r.DateOnly, r.to
		o.notes = &notes{ref: r.Ref, amendments: r.amendments}
		switch {
		case r.DateOnly:
			d.dateOnly = append(d.dateOnly, o)
		case !r.timed():
			d.endless = append(d.endless, o)
		default:
			o.notes.from, o.notes.to = r.from, r.to
			if o.to > at {
				o.to = forever
			}
			timed = append(timed, o)
		}
	}
	return timed
}

// addLoggedClosings lets the end of a logged outage stand in for a closing that was lost:
// one after which the feed says nothing of the device for a day, or until it trips again.
func (d *device) addLoggedClosings(at int64) {
	if d.tie || len(d.states) == 0 {
		return
	}
	var added []message
	for _, r := range d.rows {
		if r.to <= at && r.to-r.from > momentary && !d.heardSoonAfter(r.to) {
			added = append(added, newMessage(r.to, &event.Event{State: event.Closed}))
		}
	}
	if len(added) > 0 {
		d.states = append(d.states, added...)
		slices.SortStableFunc(d.states, byTime)
	}
}

func (d *device) heardSoonAfter(t int64) bool {
	next := sort.Search(len(d.states), func(i int) bool { return d.states[i].at > t })
	for i := next - 1; i >= 0; i-- {
		if m := d.states[i]; !m.Retained {
			if !m.Until.IsZero() && m.Until.UnixMicro() > t {
				return true
			}
			break
		}
	}
	for _, m := range d.states[next:] {
		if !m.Retained || m.at > t+overdue {
			return m.at <= t+overdue && !m.again
		}
	}
	return false
}

// readStates returns the openings that the device's own states show.
func (d *device) readStates() (dated, undated []*opening) {
	dated = d.workspace.newLists.room(len(d.states)/2 + 1)
	var current *opening
	if d.tie {
		current = d.open(message{at: always, Event: &event.Event{}})
		dated = append(dated, current)
	}
	for _, m := range d.states {
		switch {
		case m.closed:
			if current != nil {
				current.to, current.endedUnseen = m.at, m.Retained || m.late
				current.cause = cmp.Or(current.cause, m.Cause)
			}
			current, d.lockout = nil, false
			continue
		case current == nil && m.Retained:
			current = d.open(m)
			current.undated, current.live = true, true
			undated = append(undated, current)
		case current == nil || current.undated && !m.Retained:
			if current != nil {
				current.to = m.at
			}
			current = d.open(m)
			current.live = true
			dated = append(dated, current)
		default:
			// A fault does not become planned work because the repair is.
			current.planned = current.planned || m.Planned && m.at-current.from <= momentary
			current.cause = cmp.Or(current.cause, m.Cause)
			if m.again {
				d.again = append(d.again, m.at)
			}
		}
		if m.State == event.Lockout {
			d.lockout, current.lockout = true, true
		}
	}
	return dated, undated
}

func byStart(a, b *opening) int { return cmp.Compare(a.from, b.from) }

// withUndated adds the undated openings that no dated one explains, each until the next dated one.
func withUndated(dated, undated []*opening) []*opening {
	all := slices.Clip(dated)
	for _, o := range undated {
		next := sort.Search(len(dated), func(i int) bool { return dated[i].from > o.from })
		if next < len(dated) {
			o.to = min(o.to, dated[next].from)
		}
		if o.to > o.from && (next == 0 || dated[next-1].to <= o.from) {
			all = append(all, o)
		}
	}
	if len(all) > len(dated) {
		slices.SortStableFunc(all, byStart)
	}
	return all
}

// follows reports whether only a failed trial close parts an opening from the one before it.
// A fault on switching in after planned work is no part of that work.
func (o *opening) follows(before *opening) bool {
	return o.from-before.to <= momentary && !before.undated && !o.undated && before.planned == o.planned
}

// joinTrials makes one trip of the openings that follow each other.
func (d *device) joinTrials() {
	for i := 1; i < len(d.openings); i++ {
		before, o := d.openings[i-1], d.openings[i]
		if !o.follows(before) {
			continue
		}
		before.retried, o.trip = true, before.trip
		o.trip.absorb(o)
		o.trip.endedUnseen = o.trip.endedUnseen || o.endedUnseen
	}
}
