package outage

import (
	"cmp"
	"slices"
	"time"
)

// farthestZone is the most by which a wrong time zone is taken to move a log.
const farthestZone = 14 * int64(hour)

// NearMatch is a log's row that looks like an outage seen live, at a time too different to be sure.
type NearMatch struct {
	Feeder string `json:"feeder"`
	// Device is the one that opened live.
	Device string `json:"device"`
	// Event is the ID of the row.
	Event int64 `json:"event"`
	// Logged and Live are the two starts. DateOnly marks a Logged of which only the day is known.
	Logged   time.Time `json:"logged"`
	Live     time.Time `json:"live"`
	DateOnly bool      `json:"date_only"`
}

// CommonOffset returns how far a log's clock is ahead of the feed's, if all its near matches are off alike.
// An offset within five minutes of a multiple of 15 minutes, as those between time zones are, is rounded to that.
func CommonOffset(matches []NearMatch) (time.Duration, bool) {
	var offsets []time.Duration
	for _, m := range matches {
		if !m.DateOnly {
			offsets = append(offsets, m.Logged.Sub(m.Live))
		}
	}
	if len(offsets) == 0 {
		return 0, false
	}
	slices.Sort(offsets)
	offset := offsets[len(offsets)/2].Round(time.Minute)
	if zone := offset.Round(15 * time.Minute); (offset - zone).Abs() <= Momentary {
		offset = zone
	}
	if offset == 0 || offset-offsets[0] > Momentary || offsets[len(offsets)-1]-offset > Momentary {
		return 0, false
	}
	return offset, true
}

func distance(a, b int64) int64 { return max(a-b, b-a) }
func near(a, b int64) bool      { return distance(a, b) <= momentary }

// findNearMatches pairs each row of a feeder that no live trip agrees with, with the likeliest live trip that has no row.
func (f *fold) findNearMatches(feeder int32) {
	log := &f.logs[feeder]
	f.findDoubleRows(log.rows)
	slices.SortStableFunc(log.seen, func(a, b *trip) int { return cmp.Compare(a.from, b.from) })
	if len(log.seen) == 0 {
		return
	}
	f.noteRestored(feeder)
	around := func(r *row) []*trip { return startingIn(log.seen, r.from-2*overdue, r.to+2*overdue) }
	paired := map[*trip]bool{}
	// A row that fits its trip loosely may only have been moved onto it, so it still looks for one of its own length.
	agreed, exact := make([]bool, len(log.rows)), make([]bool, len(log.rows))
	for i, r := range log.rows {
		exact[i] = !r.sustained()
		for _, t := range around(r) {
			if f.agree(r, t) && (!r.DateOnly || !agreed[i] && !paired[t]) {
				agreed[i], paired[t] = true, true
				exact[i] = exact[i] || r.DateOnly || near(r.from, t.from) && (!r.timed() || sameLength(r, t))
			} else if f.takesIn(r, t) {
				exact[i], paired[t] = exact[i] || r.device.element == 0, true
			}
		}
	}
	for i, r := range log.rows {
		var best *trip
		for _, t := range around(r) {
			if exact[i] || paired[t] || !resembles(r, t) || agreed[i] && r.timed() && !sameLength(r, t) {
				continue
			}
			if best == nil || unlikeness(r, t) < unlikeness(r, best) {
				best = t
			}
		}
		if best != nil {
			paired[best] = true
			h := &f.histories[feeder]
			h.NearMatches = append(h.NearMatches, NearMatch{h.Feeder.ID, best.device.id, r.ID, f.time(r.from), f.time(best.from), r.DateOnly})
			f.warnOfNearMatch(r, best)
		}
	}
}

func (f *fold) noteRestored(feeder int32) {
	restored := map[*opening]int64{}
	for _, r := range f.records {
		if r.class == sustained && r.opening.device.feeder == feeder {
			restored[r.opening] = max(restored[r.opening], r.end)
		}
	}
	for _, t := range f.logs[feeder].seen {
		t.restored = cmp.Or(restored[t.opening], t.readNotes().felt.end, t.to)
	}
}

// agree reports whether a row and a live trip count as one outage, with no doubt about its time.
func (f *fold) agree(r *row, t *trip) bool {
	if r.device != t.device {
		return r.trip != nil && r.trip.opening == t.opening
	}
	return f.tells(r, t) && (!r.timed() || r.Planned || near(r.from, t.from) || near(r.to, t.to) || r.from > t.from == (r.to < t.to))
}

// takesIn reports whether a row without customers begins with a trip of a device below its own, so that the two are one interruption.
func (f *fold) takesIn(r *row, t *trip) bool {
	return !r.stated() && !r.DateOnly && r.device.listed && r.device != t.device && near(r.from, t.from) &&
		f.histories[t.device.feeder].Feeder.Under(t.device.element, r.device.element)
}

// resembles reports whether a row may be a live trip by another clock, or under another name.
func resembles(r *row, t *trip) bool {
	if r.device != t.device && r.device.listed && r.device.element != 0 {
		return false
	}
	apart := distance(r.from, t.from)
	switch {
	case r.DateOnly:
		return t.from > r.from-farthestZone && t.from < r.from+overdue+farthestZone && (r.device == t.device || t.from >= r.from && apart < overdue)
	case !r.timed():
		return apart <= int64(hour/2) || r.device == t.device && apart <= farthestZone
	case r.device == t.device && (apart <= int64(hour/2) || r.from < t.to && t.from < r.to):
		return true
	default:
		return apart <= momentary || apart <= farthestZone && sameLength(r, t)
	}
}

func sameLength(r *row, t *trip) bool {
	return near(r.to-r.from, t.to-t.from) || near(r.to-r.from, t.restored-t.from)
}

// unlikeness ranks the trips that resemble a row: those of its length first, and then the nearest.
func unlikeness(r *row, t *trip) int64 {
	if r.timed() && sameLength(r, t) {
		return distance(r.from, t.from)
	}
	return distance(r.from, t.from) + 2*overdue
}

// findDoubleRows warns of rows that count apart, and look like one outage that was typed twice or corrected.
func (f *fold) findDoubleRows(rows []*row) {
	byRef := map[string]*row{}
	for i, r := range rows {
		if other := byRef[r.Ref]; other != nil && other.device == r.device && !r.DateOnly && (r.from-other.from)%overdue == 0 {
			f.warnOfDoubleRow(r, other)
		}
		if r.Ref != "" {
			byRef[r.Ref] = r
		}
		for k := i - 1; k >= 0 && near(rows[k].from, r.from); k-- {
			if typedTwice(rows[k], r) {
				f.warnOfDoubleRow(r, rows[k])
				break
			}
		}
	}
}

func typedTwice(a, b *row) bool {
	if a.device != b.device || a.Customers != b.Customers || a.DateOnly != b.DateOnly {
		return false
	}
	if a.DateOnly {
		return a.Planned != b.Planned && a.Ordinal == b.Ordinal && a.Cause == b.Cause && a.Ref == b.Ref
	}
	return a.stated() && a.sustained() && a.from != b.from && near(a.to, b.to) && (a.device.id != "" || a.Ref == "" || b.Ref == "")
}
