package rates

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"gridrel/model/event"
	"gridrel/model/outage"
)

// Fitted is the history of a feeder at rest, in a small part of the memory of its events. Until it has
// another event, it can be assessed from this at any later time. It never changes.
type Fitted struct {
	at time.Time
	// history has no Outages, and watch no history.
	history outage.History
	outages []packedOutage
	watch   Watch
}

// packedOutage is what a Report needs of an outage that has ended.
type packedOutage struct {
	start int64
	// customerHours is negative if it is not known.
	customerHours               float64
	customers, element, opening int32
	// dayShift is its Day less that of its start in UTC.
	dayShift int8
	flags    uint8
}

// flagsOf lists the fields that packedOutage.flags holds, from the lowest bit.
func flagsOf(o *outage.Outage) [6]*bool {
	return [...]*bool{&o.Sustained, &o.Planned, &o.EndedUnseen, &o.Stated, &o.NotLearned, &o.Unlisted}
}

// otherFeeder is the flag of a device that is not the feeder's own.
const otherFeeder = 1 << 7

// settlesAfter is longer than any of the times for which outage.Fold waits before it decides what an event meant.
const settlesAfter = 25 * time.Hour

// atRest reports whether the history will stay as it is for as long as no event is added.
func (s *feederStudy) atRest() bool {
	h, now := s.history, s.in.At
	if h.CustomersOut+len(h.OpenDevices)+len(h.ClosedTies) > 0 || len(s.staleDevices()) > 0 ||
		slices.ContainsFunc(h.Warnings, func(w outage.Warning) bool { return w.Until.UnixMicro() >= now.UnixMicro() }) {
		return false
	}
	for i := range h.Outages {
		if h.Outages[i].Ongoing {
			return false
		}
	}
	settled := now.Add(-settlesAfter)
	for i := range s.in.Events {
		e, latest := &s.in.Events[i], now
		if e.Kind == event.Position || e.Kind == event.Outage || e.Kind == event.Amendment {
			latest = settled
		}
		open := e.Kind == event.Coverage || e.Kind == event.Gap
		if e.Time.After(latest) || e.Lag > 0 && e.Time.Add(e.Lag).After(latest) || !open && e.Until.After(latest) {
			return false
		}
	}
	return true
}

// fitted returns nil unless the Input asks for it, and the feeder is alone in it and at rest.
func (s *feederStudy) fitted() *Fitted {
	if !s.in.Keep || len(s.in.Feeders) > 1 || !s.atRest() {
		return nil
	}
	h := s.history
	f := &Fitted{at: s.in.At, watch: *s.watch, outages: make([]packedOutage, len(h.Outages)), history: outage.History{
		Feeder: h.Feeder, Warnings: h.Warnings, Closed: slices.Clone(h.Closed), Stale: h.Stale,
		OpenDevices: h.OpenDevices, ClosedTies: h.ClosedTies, UnknownDevices: h.UnknownDevices,
	}}
	f.watch.history, f.watch.heard = nil, slices.Clone(f.watch.heard)
	for i := range h.Late {
		f.history.Late = append(f.history.Late, outage.Outage{Start: h.Late[i].Start})
	}
	for i, c := range h.Closed {
		books := *c.Books
		books.Outages, books.Segments = nil, nil
		f.history.Closed[i].Books = &books
	}
	for i := range h.Outages {
		o := &h.Outages[i]
		p := packedOutage{start: o.Start.UnixMicro(), customerHours: -1, customers: int32(o.Customers), element: o.Element, opening: int32(o.Opening)}
		p.dayShift = int8(int64(o.Day) - p.start/microsPerDay)
		if o.CustomerHours != nil {
			p.customerHours = *o.CustomerHours
		}
		for bit, set := range flagsOf(o) {
			if *set {
				p.flags |= 1 << bit
			}
		}
		if o.DeviceFeeder != o.Feeder {
			p.flags |= otherFeeder
		}
		f.outages[i] = p
	}
	return f
}

var outageBuffers = sync.Pool{New: func() any { return new([]outage.Outage) }}

// Reaches reports whether the feeder can be assessed at a time: whether that is no earlier than the fit.
func (f *Fitted) Reaches(t time.Time) bool { return !t.Before(f.at) }

// Assess gives the Report and the Evidence that the function Assess would. The Input needs no Events. Only its
// time, which f must reach, its Pool, its MajorEventDays and its Limits may differ from those of the fit.
func (f *Fitted) Assess(in Input) (Result, error) {
	if len(in.Feeders) != 1 || in.Feeders[0].Network != f.history.Feeder || !f.Reaches(in.At) {
		return Result{}, errors.New("the fit is of another feeder, or of a later time")
	}
	in.Location = cmp.Or(in.Location, time.UTC)
	buffer := outageBuffers.Get().(*[]outage.Outage)
	defer outageBuffers.Put(buffer)
	*buffer = f.unpack((*buffer)[:0])
	histories, watches := []outage.History{f.history}, []Watch{f.watch}
	histories[0].Outages, watches[0].history = *buffer, &histories[0]
	watches[0].moveTo(&in)
	studies, err := gatherFrom(&in, histories, watches)
	if err != nil {
		return Result{}, err
	}
	learnAll(&in, studies)
	return Result{Report: studies[0].report(), Evidence: studies[0].shared, Fitted: f}, nil
}

func (f *Fitted) unpack(into []outage.Outage) []outage.Outage {
	id := f.history.Feeder.ID
	for i := range f.outages {
		p := &f.outages[i]
		into = append(into, outage.Outage{
			Feeder: id, Start: time.UnixMicro(p.start), Day: outage.Day(p.start/microsPerDay + int64(p.dayShift)),
			Customers: int(p.customers), Element: p.element, Opening: int(p.opening),
		})
		o := &into[len(into)-1]
		if p.customerHours >= 0 {
			o.CustomerHours = &p.customerHours
		}
		for bit, set := range flagsOf(o) {
			*set = p.flags&(1<<bit) != 0
		}
		if p.flags&otherFeeder == 0 {
			o.DeviceFeeder = id
		}
	}
	return into
}
