package outage

import (
	"cmp"
	"slices"
	"sort"

	"gridrel/model/event"
)

// addStated makes a record of each row that states its customers, and of each trip whose customers were amended.
// Those count whatever the network says, so the records of the trips that they tell of are dropped.
func (f *fold) addStated(devices []*device) {
	var rows []*row
	for feeder := range f.logs {
		for _, r := range f.logs[feeder].rows {
			if r.stated() {
				rows = append(rows, r)
			}
		}
	}
	// The rows that can be placed best choose first.
	for _, pass := range []func(*row) bool{
		func(r *row) bool { return !r.DateOnly && r.device.listed }, func(r *row) bool { return r.DateOnly && r.device.listed },
		func(r *row) bool { return r.device.id == "" },
	} {
		for _, r := range rows {
			if pass(r) {
				f.replaceTrips(r, devices)
			}
		}
	}
	logged := len(rows)
	for _, d := range devices {
		if d.amended {
			rows = append(rows, f.amendedTrips(d)...)
		}
	}
	if len(rows) == 0 {
		return
	}
	f.dropReplaced()
	for i, r := range rows {
		f.enterStated(r, i < logged)
	}
}

// replaceTrips marks the trips that a row tells of. One that names no device must agree with a live trip on both times.
func (f *fold) replaceTrips(r *row, devices []*device) {
	replace := func(t *trip) {
		t.writeNotes().replaced = true
		if r.timed() {
			t.notes.absorb(&notes{from: r.from, to: r.to})
		}
		if r.trip == nil || t.sustained && !r.trip.sustained {
			r.trip = t
		}
	}
	if d := r.device; d.listed {
		first := sort.Search(len(d.openings), func(i int) bool { return d.openings[i].from >= r.from })
		for _, o := range d.openings[first:] {
			if o.from > r.to {
				break
			}
			if o.undated {
				o.writeNotes().replaced, r.foundOpen = true, o.to == forever
			}
		}
		for _, t := range f.tripsNear(r.device, r) {
			if f.tells(r, t) && (!r.DateOnly || r.trip == nil && !t.readNotes().replaced) {
				replace(t)
			}
		}
		return
	}
	for _, d := range devices {
		if d.feeder != r.device.feeder {
			continue
		}
		for _, t := range f.tripsNear(d, r) {
			if t.live && r.timed() && near(r.from, t.from) && near(r.to, t.to) && f.tells(r, t) {
				replace(t)
			}
		}
	}
}

// tripsNear returns a device's trips, and its rows that lack a time, from about a day before a row to a day after.
func (f *fold) tripsNear(d *device, r *row) []*trip {
	if d.trips == nil {
		d.trips = tripsOf(d.openings, f.at)
		for _, o := range slices.Concat(d.endless, d.dateOnly) {
			d.trips = append(d.trips, &trip{opening: o, from: o.from, to: o.from, planned: o.planned, logged: true, sustained: true, untimed: true})
		}
		slices.SortStableFunc(d.trips, func(a, b *trip) int { return cmp.Compare(a.from, b.from) })
	}
	return startingIn(d.trips, r.from-2*overdue, r.to+2*overdue)
}

func startingIn(trips []*trip, from, to int64) []*trip {
	trips = trips[sort.Search(len(trips), func(i int) bool { return trips[i].from >= from }):]
	return trips[:sort.Search(len(trips), func(i int) bool { return trips[i].from > to })]
}

// amendedTrips returns a row for each trip whose customers or customer-minutes only an amendment states.
func (f *fold) amendedTrips(d *device) (rows []*row) {
	for _, t := range f.tripsNear(d, &row{from: always, to: forever}) {
		if p := t.readNotes(); !p.replaced && p.amended(event.FieldCustomers|event.FieldCustomerMinutes) != nil {
			p.replaced = true
			e := &event.Event{ID: t.event, Time: f.time(t.from), Planned: t.planned, Cause: t.cause, Ref: p.ref, DateOnly: t.dateOnly}
			rows = append(rows, &row{Event: e, device: d, from: t.from, to: t.from, trip: t})
		}
	}
	return rows
}

// dropReplaced takes out the records of replaced trips, and adds them up on each trip's notes.
// The momentary events of other customers during a sustained outage stay.
func (f *fold) dropReplaced() {
	lasting := map[*opening]bool{}
	for _, r := range f.records {
		if trip := r.opening.trip; trip.readNotes().replaced && r.class != brief {
			lasting[trip] = true
		}
	}
	f.records = slices.DeleteFunc(f.records, func(r *record) bool {
		trip := r.opening.trip
		if !trip.readNotes().replaced || r.class == brief && lasting[trip] {
			return false
		}
		felt := &trip.notes.felt
		felt.customers += r.customers
		felt.customerHours += r.customerHours
		felt.end, felt.ongoing = max(felt.end, r.end), felt.ongoing || r.ongoing
		return true
	})
}

// enterStated makes a row's record. The trip that it replaces fills in what the row lacks.
func (f *fold) enterStated(r *row, logged bool) {
	o := f.newOpenings.new()
	o.device, o.trip, o.from, o.logged = r.device, o, r.from, logged
	var felt record
	if t := r.trip; t != nil {
		r.amend(t.readNotes().amendments)
		o.logged, o.live, o.cause, felt = logged || t.logged, t.live, t.cause, t.readNotes().felt
		o.writeNotes().add(t.readNotes().amendments...)
	}
	o.writeNotes().add(r.amendments...)
	o.notes.ref, o.planned, o.event = r.Ref, r.Planned, r.ID
	if r.timed() {
		o.notes.from, o.notes.to = r.from, r.to
	}
	if r.Cause != "" || o.notes.amended(event.FieldCause) != nil {
		o.cause = r.Cause
	}

	rec := record{opening: o, feeder: r.device.feeder, stated: true, customers: felt.customers, start: r.from, end: r.to}
	if r.stated() {
		rec.customers = r.Customers
	}
	if rec.customers <= 0 {
		return
	}
	f.measure(&rec, r, felt, logged)
	rec.day = DayOf(f.time(rec.start), f.zone)
	if rec.class == brief {
		rec.operations = rec.customers
	} else if rec.class != young {
		rec.lastHit = f.place(r.device, rec.customers)
	}
	if h := &f.histories[rec.feeder]; rec.ongoing && !felt.ongoing && !r.foundOpen {
		h.CustomersOut = min(h.CustomersOut+rec.customers, h.Feeder.Customers)
	}
	kept := f.newRecords.new()
	*kept, f.records = rec, append(f.records, kept)
}

// measure sets the times, the customer-hours and the class of a row's record.
func (f *fold) measure(rec *record, r *row, felt record, logged bool) {
	t := r.trip
	borrows := !r.timed() && t != nil && !t.untimed && (t.sustained || t.to == forever || !logged)
	if borrows {
		rec.start, rec.end = t.from, t.to
		if felt.customers > 0 && !felt.ongoing {
			rec.end = felt.end
		}
		rec.opening.from, rec.opening.endedUnseen = t.from, t.endedUnseen
	}
	length := min(rec.end, f.at) - rec.start
	rec.customerHours = float64(rec.customers) * float64(length) / hour
	if borrows && felt.customers > 0 { // Supply may have come back in steps.
		rec.customerHours = felt.customerHours * float64(rec.customers) / float64(felt.customers)
	}
	if rec.hoursStated = r.Stated.Has(event.FieldCustomerMinutes); rec.hoursStated {
		rec.customerHours = r.CustomerMinutes / 60
		if rec.end > f.at && rec.end != forever {
			rec.customerHours *= float64(length) / float64(rec.end-rec.start)
		}
	}
	rec.ongoing, rec.end = rec.end > f.at, rec.start+length
	switch {
	case !r.timed() && !borrows:
		rec.class, rec.dateOnly = unmeasured, r.DateOnly
	case length > momentary:
		rec.class = sustained
	case rec.ongoing:
		rec.class = young
	}
}
