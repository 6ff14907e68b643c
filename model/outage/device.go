package outage

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"gridrel/model/event"
	"gridrel/model/internal/compare"
)

// device is an element that events name, with what they say of it.
type device struct {
	id      string
	feeder  int32
	element int32
	tie     bool
	states  []message
	rows    []message
	// stateCount and rowCount are how many of each the events hold.
	stateCount, rowCount int

	// openings are in order and never overlap. A tie's first one has always been.
	openings []*opening
	// endless are the logged outages with a time and no end, and dateOnly those with no time of day.
	// Neither has those that are among the openings too.
	endless, dateOnly []*opening
	lockout           bool
	workspace         *workspace

	// edge indexes the graph's edges, and current is the opening that the sweep is in.
	edge    int32
	current *opening
}

// opening is a span in which a device was open. It may have no length.
type opening struct {
	device   *device
	from, to int64
	planned  bool
	cause    string
	// logged marks a planned and a cause that come from an outage log, which is written with hindsight.
	logged bool
	// undated marks a from, and endedUnseen a to, that is only when the new state came to light.
	undated, endedUnseen bool
	// lockout marks an opening in which the device locked out, and handedOver planned work that ends where a fault begins.
	lockout, handedOver bool
	// retried marks an opening that a failed trial close ends. Those so joined are one trip.
	retried bool
	// trip is the first opening of the trip, and speaks for it.
	trip *opening

	number     int
	lastRecord *record
}

func (d *device) open(m message) *opening {
	o := d.workspace.newOpenings.new()
	o.device, o.from, o.to, o.planned, o.cause, o.trip = d, m.at, forever, m.Planned, m.Cause, o
	return o
}

// absorb takes in what another account of the same outage says.
func (o *opening) absorb(other *opening) {
	o.planned = o.planned || other.planned
	if other.cause != "" && (o.cause == "" || other.logged && !o.logged) {
		o.cause = other.cause
	}
	o.logged, o.lockout = o.logged || other.logged, o.lockout || other.lockout
}

func (d *device) matters() bool {
	if d.tie && len(d.openings) == 1 && d.openings[0].to == forever {
		return false
	}
	return len(d.openings)+len(d.endless)+len(d.dateOnly) > 0
}

// sortMessages gives the messages an order that owes nothing to their arrival, and drops repeated rows.
func (d *device) sortMessages() {
	slices.SortFunc(d.states, func(a, b message) int {
		if a.at != b.at {
			return cmp.Compare(a.at, b.at)
		}
		return cmp.Or(cmp.Compare(a.State, b.State), compare.Bools(a.Retained, b.Retained),
			cmp.Compare(a.Cause, b.Cause), a.Until.Compare(b.Until))
	})
	slices.SortFunc(d.rows, func(a, b message) int {
		if c := compareRows(a, b); c != 0 {
			return c
		}
		return cmp.Or(compare.Bools(vague(a.Cause), vague(b.Cause)), compare.Bools(a.Cause == "", b.Cause == ""), cmp.Compare(a.Cause, b.Cause))
	})
	d.rows = slices.CompactFunc(d.rows, func(a, b message) bool { return compareRows(a, b) == 0 })
}

// vague reports whether a cause is one that a later export may fill in.
func vague(cause string) bool { return cause == "" || strings.EqualFold(cause, "unknown") }

// compareRows finds two rows equal if they differ only in their cause or, with a date alone, in their end.
func compareRows(a, b message) int {
	if a.at != b.at {
		return cmp.Compare(a.at, b.at)
	}
	ends := 0
	if !a.DateOnly {
		ends = a.Until.Compare(b.Until)
	}
	return cmp.Or(compare.Bools(a.DateOnly, b.DateOnly), ends, compare.Bools(a.Planned, b.Planned), cmp.Compare(a.Ordinal, b.Ordinal))
}

// readDevice turns a device's messages into its openings.
func (f *fold) readDevice(d *device) {
	d.sortMessages()
	f.listStale(d)
	logged := d.readRows(f.at)
	d.addLoggedClosings(logged)
	dated, undated := d.readStates()
	d.openings = withUndated(unite(dated, logged), undated)
	d.joinTrials()
	if len(d.endless)+len(d.dateOnly) > 0 {
		f.matchRows(d)
	}
}

// listStale notes the spans of unknown state, and drops those messages: they neither open nor close.
func (f *fold) listStale(d *device) {
	h, stale := &f.histories[d.feeder], false
	for i, m := range d.states {
		unknown := m.State == event.Unknown
		if unknown && !stale {
			h.Stale = append(h.Stale, Stale{Element: d.element, From: f.time(m.at)})
		} else if stale && !unknown {
			span := &h.Stale[len(h.Stale)-1]
			span.Until = f.time(m.at)
			d.states[i].late = span.Until.Sub(span.From) > Momentary
		}
		stale = unknown
	}
	d.states = slices.DeleteFunc(d.states, func(m message) bool { return m.State == event.Unknown })
}

// readRows returns the logged outages that have both times, and files the others.
func (d *device) readRows(at int64) (timed []*opening) {
	for _, m := range d.rows {
		o := d.open(m)
		o.logged, o.to = true, o.from
		switch {
		case m.DateOnly:
			d.dateOnly = append(d.dateOnly, o)
		case m.Until.Before(m.Time):
			d.endless = append(d.endless, o)
		default:
			if o.to = m.Until.UnixMicro(); o.to > at {
				o.to = forever
			}
			timed = append(timed, o)
		}
	}
	return timed
}

// addLoggedClosings lets the end of a logged outage stand in for a closing that was lost:
// one after which the feed says nothing of the device for a day.
func (d *device) addLoggedClosings(logged []*opening) {
	if d.tie || len(d.states) == 0 {
		return
	}
	closed := &event.Event{State: event.Closed}
	var added []message
	for _, o := range logged {
		if o.to != forever && o.to-o.from > momentary && !d.heardSoonAfter(o.to) {
			added = append(added, message{at: o.to, Event: closed})
		}
	}
	if len(added) > 0 {
		d.states = append(d.states, added...)
		slices.SortStableFunc(d.states, func(a, b message) int { return cmp.Compare(a.at, b.at) })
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
			return m.at <= t+overdue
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
		case m.State == event.Closed:
			if current != nil {
				current.to, current.endedUnseen = m.at, m.Retained || m.late
				current.cause = cmp.Or(current.cause, m.Cause)
			}
			current, d.lockout = nil, false
			continue
		case current == nil && m.Retained:
			current = d.open(m)
			current.undated = true
			undated = append(undated, current)
		case current == nil || current.undated && !m.Retained:
			if current != nil {
				current.to = m.at
			}
			current = d.open(m)
			dated = append(dated, current)
		default:
			// A fault does not become planned work because the repair is.
			current.planned = current.planned || m.Planned && m.at-current.from <= momentary
			current.cause = cmp.Or(current.cause, m.Cause)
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

// joinTrials makes one trip of the openings that only failed trial closes part.
// A fault on switching in after planned work is no part of that work.
func (d *device) joinTrials() {
	for i := 1; i < len(d.openings); i++ {
		before, o := d.openings[i-1], d.openings[i]
		if o.from-before.to > momentary || before.undated || o.undated || before.planned != o.planned {
			continue
		}
		before.retried, o.trip = true, before.trip
		o.trip.absorb(o)
		o.trip.endedUnseen = o.trip.endedUnseen || o.endedUnseen
	}
}
