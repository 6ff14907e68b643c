package outage

import (
	"cmp"
	"slices"
	"sort"

	"gridrel/model/event"
)

// notes are what logs and amendments say of an opening. Most openings have none.
type notes struct {
	ref string
	// from and to span the logged rows that have both times. They are 0 if there is none.
	from, to   int64
	amendments []event.Event
	// replaced marks a trip that a row with its own customers counts in place of, and felt adds up its records.
	replaced bool
	felt     record
}

// noNotes must not be written to.
var noNotes notes

// readNotes returns the notes for reading only, and writeNotes makes them if need be.
func (o *opening) readNotes() *notes { return cmp.Or(o.notes, &noNotes) }

func (o *opening) writeNotes() *notes {
	if o.notes == nil {
		o.notes = new(notes)
	}
	return o.notes
}

func (p *notes) absorb(other *notes) {
	p.ref = cmp.Or(p.ref, other.ref)
	if other.to != 0 {
		p.from, p.to = min(cmp.Or(p.from, other.from), other.from), max(p.to, other.to)
	}
	p.add(other.amendments...)
}

func (p *notes) add(amendments ...event.Event) {
	if len(amendments) > 0 {
		p.amendments = slices.Concat(p.amendments, amendments)
		slices.SortFunc(p.amendments, func(a, b event.Event) int { return byArrival(&a, &b) })
	}
}

// amended returns the last amendment that sets any of the fields, or nil.
func (p *notes) amended(fields event.Fields) *event.Event {
	for i := len(p.amendments) - 1; i >= 0; i-- {
		if p.amendments[i].Stated.Has(fields) {
			return &p.amendments[i]
		}
	}
	return nil
}

// confirms reports whether an amendment set the end of an outage, or a log has about the same start and end.
func (p *notes) confirms(from, to int64) bool {
	return p.amended(event.FieldUntil) != nil || p.to != 0 && p.from <= from+retrip && p.to >= to-retrip
}

// applyAmendments gives each trip its amended cause, planned flag and end. Customers are for addStated.
func (d *device) applyAmendments(at int64) {
	for i := 0; i < len(d.openings); {
		end := i + 1
		for d.openings[end-1].retried {
			end++
		}
		first, last := d.openings[i], d.openings[end-1]
		p := first.readNotes()
		// One after the amended end is of the trip that the lost closing hid.
		for len(d.amendments) > 0 && d.amendments[0].Time.UnixMicro() <= d.hiddenTrip(p, last.to) {
			if a := d.amendments[0]; a.Time.UnixMicro() >= first.from && first.from != always {
				p = first.writeNotes()
				p.add(*a)
			}
			d.amendments = d.amendments[1:]
		}
		if a := p.amended(event.FieldPlanned); a != nil {
			first.planned = a.Planned
		}
		if a := p.amended(event.FieldCause); a != nil {
			for _, o := range d.openings[i:end] {
				o.cause = a.Cause
			}
		}
		if a := p.amended(event.FieldUntil); a != nil && a.Until.UnixMicro() >= first.from {
			end = d.moveEnd(i, end, a.Until.UnixMicro(), at)
		}
		i = end
	}
}

// hiddenTrip returns the last instant of a trip that ends at to: just before the device opens again, if its end was amended to before that.
func (d *device) hiddenTrip(p *notes, to int64) int64 {
	if a := p.amended(event.FieldUntil); a != nil {
		if m, ok := d.openedAgain(a.Until.UnixMicro(), to); ok {
			return m.at - 1
		}
	}
	return to
}

// openedAgain returns the first state between two times that looks like a new trip of the open device.
func (d *device) openedAgain(after, before int64) (message, bool) {
	next := sort.Search(len(d.states), func(i int) bool { return d.states[i].at > after })
	for _, m := range d.states[next:] {
		if m.at > before {
			break
		}
		if m.again {
			return m, true
		}
	}
	return message{}, false
}

// moveEnd ends the trip of openings[first:end] at a time, and returns the index of the opening after it.
func (d *device) moveEnd(first, end int, to, at int64) int {
	trip, old := d.openings[first], *d.openings[end-1]
	keep := first + 1
	for keep < end && d.openings[keep].from < to {
		keep++
	}
	last := d.openings[keep-1]
	if to > at {
		to = forever
	}
	// A later end takes in the trips that begin before it.
	for end < len(d.openings) && (d.openings[end].from <= to && to > old.to || d.openings[end-1].retried) {
		to, end = max(to, d.openings[end].to), end+1
	}
	last.to, last.retried, last.handedOver, last.endedUnseen, trip.endedUnseen = to, false, false, false, false
	d.openings = slices.Delete(d.openings, keep, end)
	if m, ok := d.openedAgain(to, old.to); ok {
		o := d.open(m)
		o.to, o.live, o.lockout, o.endedUnseen = old.to, true, old.lockout, old.endedUnseen
		d.openings = slices.Insert(d.openings, keep, o)
	}
	return keep
}
