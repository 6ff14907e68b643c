package outage

import (
	"slices"
	"sort"

	"gridrel/model/event"
)

// trip is a run of openings of one device that only failed trial closes part, as it was when it was listed.
type trip struct {
	// opening is the first.
	*opening
	from, to        int64
	planned, logged bool
	// restored is when its last customer was back, which a tie may make earlier than to. Only noteRestored sets it.
	restored int64
	// sustained marks one that kept the device open for more than five minutes in all, or that is untimed: a row with no end.
	sustained, untimed bool
}

// tripsOf returns the trips that have a time, in order.
func tripsOf(openings []*opening, at int64) []*trip {
	var trips []*trip
	for i := 0; i < len(openings); {
		first := openings[i]
		open := min(first.to, at) - first.from
		for i++; i < len(openings) && (openings[i].trip == first || openings[i].follows(openings[i-1])); i++ {
			open += min(openings[i].to, at) - openings[i].from
		}
		if !first.undated && first.from != always {
			trips = append(trips, &trip{opening: first, from: first.from, to: openings[i-1].to, planned: first.planned, logged: first.logged, sustained: open > momentary})
		}
	}
	return trips
}

func sustainedTrips(openings []*opening, at int64) []*trip {
	return slices.DeleteFunc(tripsOf(openings, at), func(t *trip) bool { return !t.sustained })
}

// tells reports whether a row is of the same outage as a trip of its device.
func (f *fold) tells(r *row, t *trip) bool {
	switch {
	case r.DateOnly || t.dateOnly:
		sameDay := DayOf(f.time(r.from), f.zone) == DayOf(f.time(t.from), f.zone)
		twoRows := r.DateOnly && t.dateOnly
		return sameDay && !twoRows && r.sustained() && t.sustained && (r.Planned == t.planned || r.Planned && !t.logged && !t.lockout)
	case !r.sustained():
		return !t.sustained && near(r.from, t.from)
	case near(r.from, t.from):
		return true
	case !t.sustained || distance(r.from, t.from) > farthestZone:
		return false
	}
	end := min(t.to, f.at)
	overlap := min(r.to, end) - max(r.from, t.from)
	return overlap >= 0 && (r.Planned == t.planned || overlap > 0 && 2*overlap >= end-t.from)
}

// matchRows drops the rows with no end or no time of day that tell of an outage known better.
func (f *fold) matchRows(d *device) {
	trips := sustainedTrips(d.openings, f.at)
	var last *opening
	d.endless = slices.DeleteFunc(d.endless, func(row *opening) bool {
		i := sort.Search(len(trips), func(i int) bool { return trips[i].to+momentary >= row.from })
		switch {
		case i < len(trips) && trips[i].from-momentary <= row.from && (trips[i].planned == row.planned || row.from-trips[i].from <= momentary):
			trips[i].absorb(row)
		case last != nil && row.from-last.from <= momentary:
			last.absorb(row)
		default:
			last = row
			return false
		}
		return true
	})

	timed := map[Day][]*opening{}
	file := func(o *opening) {
		day := DayOf(f.time(o.from), f.zone)
		timed[day] = append(timed[day], o)
	}
	for _, t := range trips {
		file(t.opening)
	}
	for _, o := range d.endless {
		file(o)
	}
	// Pair each timed outage with one row at most, first where they agree on being planned.
	// After that, a planned row may pair with a live opening that has no cause and no lockout.
	for _, mustAgree := range []bool{true, false} {
		d.dateOnly = slices.DeleteFunc(d.dateOnly, func(row *opening) bool {
			day := DayOf(f.time(row.from), f.zone)
			i := slices.IndexFunc(timed[day], func(o *opening) bool {
				return o.planned == row.planned || !mustAgree && row.planned && !o.logged && !o.lockout && o.cause == ""
			})
			if i >= 0 {
				if o := timed[day][i]; !mustAgree && !d.amendsPlanned(o, row) {
					h := &f.histories[d.feeder]
					h.takenAsPlanned = append(h.takenAsPlanned, f.time(o.from))
					f.warnOfAssumedPlanned(o)
				}
				timed[day][i].absorb(row)
				timed[day] = slices.Delete(timed[day], i, i+1)
			}
			return i >= 0
		})
	}
}

// amendsPlanned reports whether an amendment of an opening, or of the row that tells of it, says if it was planned.
func (d *device) amendsPlanned(o, row *opening) bool {
	return row.readNotes().amended(event.FieldPlanned) != nil || slices.ContainsFunc(d.amendments, func(a *event.Event) bool {
		at := d.openingAt(a.Time.UnixMicro())
		return a.Stated.Has(event.FieldPlanned) && at != nil && at.trip == o
	})
}
