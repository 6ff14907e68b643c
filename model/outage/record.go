package outage

import (
	"cmp"
	"slices"
	"time"
)

// class is how an interruption counts.
type class uint8

const (
	brief class = iota
	// young is still going on, and not yet five minutes old.
	young
	sustained
	// unmeasured is sustained, with no known end.
	unmeasured
	undated
)

// record gathers the interruptions that become one Outage.
type record struct {
	opening *opening
	class   class
	feeder  int32
	day     Day

	start, end               int64
	customers, operations    int
	customerHours, energyKWh float64
	ongoing, dateOnly        bool
	// stated marks customers, and hoursStated customer-hours, that a log or an amendment gave.
	stated, hoursStated bool
	// lastHit starts the list of the segments that a sustained one interrupted.
	lastHit int32
	// number is its place before sorting, and breaks ties.
	number int32
	// previous is the opening's record before this one.
	previous *record
}

// finish enters a segment's latest interruption in the records.
func (s *sweep) finish(segment int32) {
	in := &s.interruptions[segment]
	if !in.active {
		return
	}
	end, lasted := in.changed, in.lasted
	if in.dark {
		end, lasted = s.now, lasted+s.now-in.changed
	}
	opening, class := in.first, brief
	switch {
	case in.first.undated:
		class = undated
	case lasted > momentary:
		opening, class = in.credit.trip, sustained
	case in.endless != nil:
		opening, class = in.endless, unmeasured
	case in.dark:
		opening, class = s.blame(segment).trip, young
	}
	r := s.enter(opening, class, segment, in.start, lasted)
	r.end = max(r.end, end)
	if class == brief {
		r.operations += in.spells * s.graph.segments[segment].customers
	}
	r.ongoing = r.ongoing || in.dark
}

func (f *fold) enter(o *opening, class class, segment int32, start, lasted int64) *record {
	customers := f.graph.segments[segment].customers
	r := f.recordOf(o, class, f.graph.segments[segment].feeder, start)
	r.start = min(r.start, start)
	r.customers += customers
	r.customerHours += float64(customers) * float64(lasted) / hour
	r.energyKWh += f.graph.segments[segment].loadKW * float64(lasted) / hour
	if class == sustained || class == unmeasured {
		r.lastHit = f.addHit(segment, r.lastHit)
	}
	return r
}

func (f *fold) recordOf(o *opening, class class, feeder int32, start int64) *record {
	for r := o.lastRecord; r != nil; r = r.previous {
		if r.class == class && r.feeder == feeder && (r.start == start || r.day == DayOf(time.UnixMicro(start), f.zone)) {
			return r
		}
	}
	r := f.newRecords.new()
	r.opening, r.class, r.feeder, r.previous = o, class, feeder, o.lastRecord
	r.day, r.start, r.end = DayOf(time.UnixMicro(start), f.zone), start, start
	o.lastRecord, f.records = r, append(f.records, r)
	return r
}

// publish turns the records into each history's outages.
func (f *fold) publish() {
	for i, r := range f.records {
		r.number = int32(i)
	}
	slices.SortFunc(f.records, func(a, b *record) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return cmp.Or(cmp.Compare(a.opening.device.edge, b.opening.device.edge), cmp.Compare(a.class, b.class), cmp.Compare(a.feeder, b.feeder),
			cmp.Compare(a.number, b.number))
	})
	f.lengths = make(arena[[3]float64], 0, len(f.records))
	counts := make([]int, len(f.histories))
	for _, r := range f.records {
		counts[r.feeder]++
	}
	for i, n := range counts {
		h := &f.histories[i]
		h.Outages, h.reach = make([]Outage, 0, n), make([]int32, 0, n)
	}
	for i, r := range f.records {
		if r.opening.number == 0 {
			r.opening.number = i + 1
		}
		h := &f.histories[r.feeder]
		if r.class == undated {
			h.undated = append(h.undated, f.time(r.start))
			continue
		}
		h.Outages, h.reach = h.Outages[:len(h.Outages)+1], append(h.reach, r.lastHit)
		f.describe(r, &h.Outages[len(h.Outages)-1])
	}
}

// describe fills in an Outage in place, as it is large.
func (f *fold) describe(r *record, out *Outage) {
	o, d := r.opening, r.opening.device
	out.Feeder, out.Device, out.DeviceFeeder = f.histories[r.feeder].Feeder.ID, d.id, f.histories[d.feeder].Feeder.ID
	out.Element, out.Unlisted, out.Opening = d.element, !d.listed, o.number
	out.Start, out.Day, out.DateOnly, out.EndedUnseen = f.time(r.start), r.day, r.dateOnly, o.endedUnseen
	out.Customers, out.CustomerOperations, out.Stated = r.customers, r.operations, r.stated
	out.Sustained, out.Ongoing = r.class == sustained || r.class == unmeasured, r.ongoing
	trip := o.trip
	out.Planned, out.Cause, out.NotLearned = trip.planned, cmp.Or(o.cause, trip.cause), trip.chatter
	out.EventID, out.Logged, out.Live = trip.event, trip.logged, trip.live
	if p := trip.notes; p != nil {
		out.ID, out.Amended = p.ref, len(p.amendments) > 0
	}
	if r.class == unmeasured && !r.hoursStated {
		return
	}
	amounts := f.lengths.new()
	*amounts = [3]float64{float64(r.end-r.start) / 1e6, r.customerHours, r.energyKWh}
	out.CustomerHours = &amounts[1]
	if r.class != unmeasured {
		out.DurationSeconds = &amounts[0]
	}
	if feeder := f.histories[r.feeder].Feeder; out.Sustained && feeder.HasLoad && feeder.Customers > 0 {
		if r.stated || feeder.Listed {
			amounts[2] = r.customerHours * feeder.LoadKW / float64(feeder.Customers)
		}
		out.EnergyKWh = &amounts[2]
	}
}
