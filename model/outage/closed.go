package outage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"gridrel/model/event"
)

// ClosedPeriod is a time whose outages and customers served are fixed.
type ClosedPeriod struct {
	// From is zero for a period that holds everything before its end. Before is the first instant after it.
	// If the time zone has changed since the closing, each is the start of the same date in the present one.
	From      time.Time `json:"from,omitzero"`
	Before    time.Time `json:"before"`
	Customers int       `json:"customers"`
	// Books is all that was kept, with the settings that the figures depend on.
	Books *event.Books `json:"-"`

	// from and before are the instants as they were closed, and closing is the ID of that event.
	from, before time.Time
	closing      int64
}

// ClosedBefore returns the end of the last closed period, or zero if none is closed.
func (h *History) ClosedBefore() time.Time {
	if len(h.Closed) == 0 {
		return time.Time{}
	}
	return h.Closed[len(h.Closed)-1].Before
}

// closedAt returns the period that an outage which begins at an instant was closed in, or nil.
func (h *History) closedAt(t time.Time) *ClosedPeriod {
	i := sort.Search(len(h.Closed), func(i int) bool { return h.Closed[i].before.After(t) })
	if i == len(h.Closed) || t.Before(h.Closed[i].from) {
		return nil
	}
	return &h.Closed[i]
}

// ClosedPeriod returns the closed period that holds the last instant before a time, or nil if that is open.
func (h *History) ClosedPeriod(before time.Time) *ClosedPeriod {
	i := sort.Search(len(h.Closed), func(i int) bool { return !h.Closed[i].Before.Before(before) })
	if i == len(h.Closed) || !before.After(h.Closed[i].From) {
		return nil
	}
	return &h.Closed[i]
}

// CustomersServed returns the customers to divide by for a period that ends just before a time:
// those that were kept if its end is closed, or else the feeder's own.
func (h *History) CustomersServed(before time.Time) int {
	if p := h.ClosedPeriod(before); p != nil {
		return p.Customers
	}
	return h.Feeder.Customers
}

// Books returns what a Closing keeps of the outages that began from one time and before another. The caller adds
// the settings, the watched time and the major event days. It fails while one of them is going on.
func (h *History) Books(from, before time.Time) (*event.Books, error) {
	books := &event.Books{From: from, Customers: h.Feeder.Customers}
	var reached []map[int]int
	cuts := []int{0, h.Feeder.Customers}
	for i := range h.Outages {
		o := &h.Outages[i]
		if o.Start.Before(from) || !o.Start.Before(before) {
			continue
		}
		if o.Ongoing {
			return nil, fmt.Errorf("feeder %q: the outage of %s since %s has not ended: wait for it, or amend its end",
				o.Feeder, nameOf(o.Device), o.Start.Format(timeLayout))
		}
		steps, _ := h.steps([]int{i})
		eachStretch(steps, func(from, to, _ int) { cuts = append(cuts, from, to) })
		reached = append(reached, steps)
		books.Outages = append(books.Outages, event.KeptOutage{
			ID: o.ID, Device: o.Device, DeviceFeeder: o.DeviceFeeder, Cause: o.Cause, Start: o.Start, Day: int32(o.Day), Opening: o.Opening,
			DurationSeconds: o.DurationSeconds, CustomerHours: o.CustomerHours, Customers: o.Customers, CustomerOperations: o.CustomerOperations,
			Sustained: o.Sustained, Planned: o.Planned, DateOnly: o.DateOnly, EndedUnseen: o.EndedUnseen,
			Logged: o.Logged, Live: o.Live, Amended: o.Amended, NotLearned: o.NotLearned,
			Stated: o.Stated, Unlisted: o.Unlisted, EnergyKWh: o.EnergyKWh,
		})
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for i := 1; i < len(cuts); i++ {
		books.Segments = append(books.Segments, cuts[i]-cuts[i-1])
	}
	for i, steps := range reached {
		eachStretch(steps, func(from, to, _ int) {
			for k, _ := slices.BinarySearch(cuts, from); cuts[k] < to; k++ {
				books.Outages[i].Segments = append(books.Outages[i].Segments, int32(k))
			}
		})
	}
	return books, nil
}

// listClosed puts a feeder's closings in order. Where two overlap, the one that came first holds.
func (f *fold) listClosed(h *History, closings []*event.Event) {
	slices.SortFunc(closings, byArrival)
	for _, e := range closings {
		add := func(from, before time.Time) {
			if before.After(from) {
				h.Closed = append(h.Closed, ClosedPeriod{f.sameDate(from, e.Books), f.sameDate(before, e.Books), e.Books.Customers, e.Books, from, before, e.ID})
			}
		}
		from := e.Books.From
		for _, p := range slices.Clone(h.Closed) {
			if p.from.Before(e.Time) && p.before.After(from) {
				add(from, p.from)
				from = p.before
			}
		}
		add(from, e.Time)
		slices.SortFunc(h.Closed, func(a, b ClosedPeriod) int { return a.before.Compare(b.before) })
	}
}

// sameDate moves a midnight of the books' time zone to the nearest one of the present zone.
func (f *fold) sameDate(t time.Time, books *event.Books) time.Time {
	switch {
	case t.IsZero():
		return t
	case books.Timezone == "" || books.Timezone == f.zone.String():
		return t.In(f.zone)
	}
	year, month, day := t.In(f.zone).Add(12 * time.Hour).Date()
	return time.Date(year, month, day, 0, 0, 0, 0, f.zone)
}

// lateTimes returns, in order, the times of the events that came after their period was closed.
func (f *fold) lateTimes(events []event.Event) (times []int64) {
	for i := range events {
		e := &events[i]
		if e.Kind != event.Position && e.Kind != event.Outage && e.Kind != event.Amendment || e.Repeats > 0 {
			continue
		}
		if feeder, ok := f.feeders[e.Asset]; ok {
			if p := f.histories[feeder].closedAt(e.Time); p != nil && e.ID > p.closing {
				times = append(times, e.Time.UnixMicro())
			}
		}
	}
	slices.Sort(times)
	return times
}

// reachedOutage is an outage with the start of its list of segments.
type reachedOutage struct {
	Outage
	reach int32
}

// applyBooks puts the kept outages in place of those that the events give for the closed periods.
// One of the latter is late if it differs from all that were kept, and a late event may be the reason.
func (f *fold) applyBooks(feeder int32, lateTimes []int64) {
	h := &f.histories[feeder]
	var all []reachedOutage
	for i := range h.Closed {
		all = f.appendKept(all, feeder, &h.Closed[i])
	}
	kept := len(all)
	for i, o := range h.Outages {
		if h.closedAt(o.Start) == nil {
			if p := h.ClosedPeriod(o.Start.Add(time.Nanosecond)); p != nil && !o.Start.Before(p.before) {
				o.Day = DayOf(p.Before, f.zone) // A change of time zone moves nothing into a closed period.
			}
			all = append(all, reachedOutage{o, h.reach[i]})
			continue
		}
		// A row with a date alone is dated up to a day before the outage that it tells of.
		next, _ := slices.BinarySearch(lateTimes, o.Start.UnixMicro()-overdue)
		if next < len(lateTimes) && lateTimes[next] <= o.end()+momentary && !wasKept(all[:kept], &o) {
			o.Late = true
			h.Late = append(h.Late, o)
		}
	}
	slices.SortStableFunc(all, func(a, b reachedOutage) int { return a.Start.Compare(b.Start) })
	h.Outages, h.reach = make([]Outage, len(all)), make([]int32, len(all))
	for i := range all {
		h.Outages[i], h.reach[i] = all[i].Outage, all[i].reach
	}
}

func (o *Outage) end() int64 { return o.Start.UnixMicro() + int64(valueOf(o.DurationSeconds)*1e6) }

func valueOf(p *float64) float64 {
	if p == nil {
		return 0
	}
	return *p
}

// wasKept compares customers only where they are stated, as those of the network may have been edited since.
func wasKept(kept []reachedOutage, o *Outage) bool {
	first := sort.Search(len(kept), func(i int) bool { return !kept[i].Start.Before(o.Start) })
	for _, k := range kept[first:] {
		if !k.Start.Equal(o.Start) {
			break
		}
		sameSize := k.Customers == o.Customers && math.Abs(valueOf(k.CustomerHours)-valueOf(o.CustomerHours)) < 1e-6
		if k.end() == o.end() && k.Planned == o.Planned && k.Cause == o.Cause && (sameSize || !o.Stated && k.Device == o.Device) {
			return true
		}
	}
	return false
}

func (f *fold) appendKept(all []reachedOutage, feeder int32, p *ClosedPeriod) []reachedOutage {
	segments, from := make([]int32, len(p.Books.Segments)), 0
	for i, customers := range p.Books.Segments {
		segments[i] = f.newSegment(feeder, from, from+customers, p.Customers)
		from += customers
	}
	for i := range p.Books.Outages {
		k := &p.Books.Outages[i]
		if k.Start.Before(p.from) || !k.Start.Before(p.before) || k.Start.UnixMicro() > f.at {
			continue
		}
		o := reachedOutage{Outage: f.keptOutage(feeder, k, p)}
		if o.Sustained {
			for _, s := range k.Segments {
				o.reach = f.addHit(segments[s], o.reach)
			}
			o.reach = cmp.Or(o.reach, unplaced)
		}
		all = append(all, o)
	}
	return all
}

// keptOpening identifies an opening among the books of one closing.
type keptOpening struct {
	feeder, device string
	closedBefore   int64
	number         int
}

func (f *fold) keptOutage(feeder int32, k *event.KeptOutage, p *ClosedPeriod) Outage {
	o := Outage{
		Feeder: f.histories[feeder].Feeder.ID, ID: k.ID, Device: k.Device, DeviceFeeder: k.DeviceFeeder, Cause: k.Cause,
		Start: k.Start.In(f.zone), Day: Day(k.Day), DurationSeconds: k.DurationSeconds, CustomerHours: k.CustomerHours,
		Customers: k.Customers, CustomerOperations: k.CustomerOperations,
		Sustained: k.Sustained, Planned: k.Planned, DateOnly: k.DateOnly, EndedUnseen: k.EndedUnseen,
		Logged: k.Logged, Live: k.Live, Amended: k.Amended, NotLearned: k.NotLearned,
		Stated: k.Stated, EnergyKWh: k.EnergyKWh, Closed: true, Unlisted: true,
	}
	if i, ok := f.feeders[k.DeviceFeeder]; ok {
		if element, ok := f.histories[i].Feeder.Find(k.Device); ok && !k.Unlisted {
			o.Element, o.Unlisted = element, false
		}
	}
	opening := keptOpening{k.DeviceFeeder, k.Device, p.before.UnixMicro(), k.Opening}
	if f.keptOpenings[opening] == 0 {
		f.keptOpenings[opening] = len(f.records) + len(f.keptOpenings) + 1
	}
	o.Opening = f.keptOpenings[opening]
	if o.end() > f.at { // A fold up to an earlier time must not see what came after it.
		soFar := f.at - o.Start.UnixMicro()
		part := float64(soFar) / 1e6 / *o.DurationSeconds
		o.DurationSeconds, o.CustomerHours = new(float64(soFar)/1e6), new(valueOf(o.CustomerHours)*part)
		o.Ongoing, o.Sustained = true, o.Sustained && soFar > momentary
		if o.EnergyKWh != nil {
			o.EnergyKWh = new(*o.EnergyKWh * part)
		}
	}
	return o
}
