package outage

import (
	"slices"
	"sort"
)

// trip is a run of openings of one device that kept it open for more than five minutes in all.
type trip struct {
	*opening
	end int64
}

func (d *device) sustainedTrips(at int64) []trip {
	var trips []trip
	var open int64
	for _, o := range d.openings {
		open += min(o.to, at) - o.from
		if o.retried {
			continue
		}
		if open > momentary && !o.undated && o.trip.from != always {
			trips = append(trips, trip{o.trip, o.to})
		}
		open = 0
	}
	return trips
}

// matchRows drops the rows with no end or no time of day that tell of an outage known better.
func (f *fold) matchRows(d *device) {
	trips := d.sustainedTrips(f.at)
	var last *opening
	d.endless = slices.DeleteFunc(d.endless, func(row *opening) bool {
		i := sort.Search(len(trips), func(i int) bool { return trips[i].end+momentary >= row.from })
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
	// Each timed outage stands for one row at most, and for one that agrees on being planned if it can.
	// Otherwise the row may only tell that an opening was planned, of which nothing says that it was a fault.
	for _, mustAgree := range []bool{true, false} {
		d.dateOnly = slices.DeleteFunc(d.dateOnly, func(row *opening) bool {
			day := DayOf(f.time(row.from), f.zone)
			i := slices.IndexFunc(timed[day], func(o *opening) bool {
				return o.planned == row.planned || !mustAgree && row.planned && !o.logged && !o.lockout && o.cause == ""
			})
			if i >= 0 {
				if h := &f.histories[d.feeder]; !mustAgree {
					h.takenAsPlanned = append(h.takenAsPlanned, f.time(timed[day][i].from))
				}
				timed[day][i].absorb(row)
				timed[day] = slices.Delete(timed[day], i, i+1)
			}
			return i >= 0
		})
	}
}
