package outage

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"gridrel/model/event"
	"gridrel/model/internal/compare"
)

// idReuse is how far apart two rows with one id may start and be one outage. Some logs number each month afresh.
const idReuse = 7 * 24 * time.Hour

// row is what a feeder's logs say of one outage, after their corrections.
type row struct {
	// Event is the later rows laid over the earlier. It has the amendments too, once mergeRows returns.
	*event.Event
	// ids and devices are those of the rows.
	ids        []int64
	devices    []string
	amendments []event.Event

	device *device
	// to is from where the end is unknown.
	from, to int64
	// trip is the first trip that the row takes the place of, if it states its customers.
	trip *trip
	// foundOpen is set if it dates a retained opening that still stands.
	foundOpen bool
}

func (r *row) timed() bool     { return !r.DateOnly && !r.Until.Before(r.Time) }
func (r *row) sustained() bool { return !r.timed() || r.to-r.from > momentary }
func (r *row) stated() bool    { return r.Stated.Has(event.FieldCustomers) }

// rowIndex finds the rows that an event may be about.
type rowIndex struct {
	// byStart has each row under every start that it has had.
	byStart map[int64][]*row
	byRef   map[string][]*row
}

// mergeRows makes one row of each outage in a feeder's rows and amendments, and returns them in order of time.
// The amendments that are of no row are of openings seen live.
func mergeRows(events []*event.Event) (rows []*row, ofLive []*event.Event) {
	slices.SortFunc(events, byArrival)
	index := rowIndex{make(map[int64][]*row, len(events)), map[string][]*row{}}
	for _, e := range events {
		if e.Kind == event.Amendment {
			if r := index.target(e); r != nil {
				r.amendments = append(r.amendments, *e)
			} else {
				ofLive = append(ofLive, e)
			}
			continue
		}
		r := index.sameOutage(e)
		if r == nil {
			r = &row{Event: e}
			rows = append(rows, r)
		} else {
			r.correct(e)
		}
		index.add(r, e)
	}
	for _, r := range rows {
		r.amend(r.amendments)
	}
	slices.SortStableFunc(rows, func(a, b *row) int { return cmp.Compare(a.from, b.from) })
	return rows, ofLive
}

// Superseded returns, by the ID of each row of a log that a later one corrects, the ID of the next row of that outage.
func Superseded(events []event.Event) map[int64]int64 {
	byFeeder := map[string][]*event.Event{}
	for i := range events {
		if e := &events[i]; e.Kind == event.Outage {
			byFeeder[e.Asset] = append(byFeeder[e.Asset], e)
		}
	}
	next := map[int64]int64{}
	for _, entries := range byFeeder {
		rows, _ := mergeRows(entries)
		for _, r := range rows {
			for i := 1; i < len(r.ids); i++ {
				if r.ids[i-1] != r.ids[i] {
					next[r.ids[i-1]] = r.ids[i]
				}
			}
		}
	}
	return next
}

// byArrival orders events by their IDs. Those that have none go by their content, the later end last.
func byArrival(a, b *event.Event) int {
	if a.ID != b.ID {
		return cmp.Compare(a.ID, b.ID)
	}
	if c := cmp.Or(cmp.Compare(a.Kind, b.Kind), a.Time.Compare(b.Time)); c != 0 {
		return c
	}
	return cmp.Or(cmp.Compare(a.Device, b.Device), compare.Bools(a.DateOnly, b.DateOnly), cmp.Compare(a.Ordinal, b.Ordinal),
		cmp.Compare(a.Ref, b.Ref), cmp.Compare(a.Stated, b.Stated), cmp.Compare(a.Customers, b.Customers), a.Until.Compare(b.Until),
		cmp.Compare(a.CustomerMinutes, b.CustomerMinutes), compare.Bools(a.Planned, b.Planned), cmp.Compare(b.Cause, a.Cause))
}

func (x rowIndex) add(r *row, e *event.Event) {
	r.ids, r.devices = append(r.ids, e.ID), append(r.devices, e.Device)
	if start := e.Time.UnixMicro(); !slices.Contains(x.byStart[start], r) {
		x.byStart[start] = append(x.byStart[start], r)
	}
	if e.Ref != "" && !slices.Contains(x.byRef[e.Ref], r) {
		x.byRef[e.Ref] = append(x.byRef[e.Ref], r)
	}
}

// sameOutage returns the row with e's id or else, if nothing tells them apart, one with its device and start.
func (x rowIndex) sameOutage(e *event.Event) (found *row) {
	for _, r := range x.byRef[e.Ref] {
		if r.Time.Sub(e.Time).Abs() <= idReuse {
			return r
		}
	}
	rows := x.byStart[e.Time.UnixMicro()]
	for _, r := range rows {
		switch {
		case !slices.Contains(r.devices, e.Device), r.Ref != "" && e.Ref != "":
		case r.stated() && e.Stated.Has(event.FieldCustomers) && r.Customers != e.Customers:
		case r.DateOnly != e.DateOnly, e.DateOnly && (r.Ordinal != e.Ordinal || r.Planned != e.Planned):
		case found == nil || r.Until.Equal(e.Until):
			found = r
		}
	}
	if found != nil || e.Device != "" || !e.Stated.Has(event.FieldCustomers) {
		return found
	}
	// A log with no devices may have been imported before, without its customers and under a stand-in device.
	for _, r := range rows {
		if !r.stated() && r.Ref == "" && r.Until.Equal(e.Until) && r.DateOnly == e.DateOnly && r.Planned == e.Planned {
			return r
		}
	}
	return nil
}

// target returns the row that an amendment is of. Its Target need only choose among those of one device and start.
func (x rowIndex) target(amendment *event.Event) *row {
	var others []*row
	for _, r := range x.byStart[amendment.Time.UnixMicro()] {
		if !slices.Contains(r.devices, amendment.Device) {
			continue
		}
		if slices.Contains(r.ids, amendment.Target) {
			return r
		}
		others = append(others, r)
	}
	if len(others) == 1 && others[0].Ref == amendment.Ref {
		return others[0]
	}
	return nil
}

// correct lays a later row over r. What it leaves blank stays, and what it changes overrules earlier amendments.
func (r *row) correct(later *event.Event) {
	old, e := r.Event, *later
	e.Ref = cmp.Or(e.Ref, old.Ref)
	if e.Cause == "" || strings.EqualFold(e.Cause, "unknown") && old.Cause != "" {
		e.Cause = old.Cause
	}
	if e.Until.IsZero() && !old.Until.Before(e.Time) {
		e.Until = old.Until
	}
	if !e.Stated.Has(event.FieldCustomers) && r.stated() {
		e.SetCustomers(old.Customers)
	}
	sameSize := e.Time.Equal(old.Time) && e.Until.Equal(old.Until) && e.Customers == old.Customers
	if sameSize && !e.Stated.Has(event.FieldCustomerMinutes) && old.Stated.Has(event.FieldCustomerMinutes) {
		e.SetCustomerMinutes(old.CustomerMinutes)
	}
	overrule := func(field event.Fields, changed bool) {
		for i := 0; changed && i < len(r.amendments); i++ {
			r.amendments[i].Stated &^= field
		}
	}
	overrule(event.FieldCause, e.Cause != old.Cause)
	overrule(event.FieldPlanned, e.Planned != old.Planned)
	overrule(event.FieldUntil, !e.Until.Equal(old.Until))
	overrule(event.FieldCustomers, e.Customers != old.Customers)
	overrule(event.FieldCustomerMinutes, e.CustomerMinutes != old.CustomerMinutes)
	r.amendments = slices.DeleteFunc(r.amendments, func(a event.Event) bool { return a.Stated == 0 })
	r.Event = &e
}

// amend applies amendments in order, and sets from and to.
func (r *row) amend(amendments []event.Event) {
	for i := range amendments {
		a, e := &amendments[i], *r.Event
		if a.Stated.Has(event.FieldCause) {
			e.Cause = a.Cause
		}
		if a.Stated.Has(event.FieldPlanned) {
			e.Planned = a.Planned
		}
		// The log's customer-minutes were of the old length and the old customers, so they scale with them.
		if a.Stated.Has(event.FieldUntil) {
			if r.timed() && e.Until.After(e.Time) {
				e.CustomerMinutes *= max(0, a.Until.Sub(e.Time).Seconds()) / e.Until.Sub(e.Time).Seconds()
			}
			e.Until = a.Until
		}
		if a.Stated.Has(event.FieldCustomers) {
			if e.Customers > 0 {
				e.CustomerMinutes *= float64(a.Customers) / float64(e.Customers)
			} else if r.stated() {
				e.Stated &^= event.FieldCustomerMinutes
			}
			e.SetCustomers(a.Customers)
		}
		if a.Stated.Has(event.FieldCustomerMinutes) {
			e.SetCustomerMinutes(a.CustomerMinutes)
		}
		r.Event = &e
	}
	r.from, r.to = r.Time.UnixMicro(), r.Time.UnixMicro()
	if r.timed() {
		r.to = r.Until.UnixMicro()
	}
}
