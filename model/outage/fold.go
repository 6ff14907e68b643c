package outage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gridrel/model/event"
	"gridrel/model/network"
)

// Times inside the fold are Unix microseconds, which no date overflows.
const (
	momentary = int64(Momentary / time.Microsecond)
	// overdue is how long a device may be open before its closing is suspected lost.
	overdue = int64(24 * time.Hour / time.Microsecond)
	// retrip is the shortest time after which a second opening is suspected to be a new trip.
	retrip = int64(time.Hour / time.Microsecond)
	minute = int64(time.Minute / time.Microsecond)
	hour   = float64(time.Hour / time.Microsecond)

	always  = math.MinInt64 / 4
	forever = math.MaxInt64 / 4
)

// History is what the customers of one feeder had, up to one time.
type History struct {
	Feeder *network.Feeder
	// Outages lists the outages and momentary events, oldest first.
	Outages []Outage
	// Warnings lists the data warnings that are not dismissed, oldest first.
	Warnings []Warning
	// Closed lists the closed periods in order. Late lists the outages in them that were
	// added or changed after the closing, as they are known now. Those are in no index.
	Closed []ClosedPeriod
	Late   []Outage
	// NearMatches lists the rows that may repeat an outage seen live. Each has a warning too.
	NearMatches []NearMatch

	// CustomersOut, OpenDevices and ClosedTies are the state at the end.
	CustomersOut   int
	OpenDevices    []OpenDevice
	ClosedTies     []string
	Stale          []Stale
	UnknownDevices []UnknownDevice

	// reach starts in hits, for each of Outages, the list of the segments that it interrupted for long.
	reach  []int32
	hits   []hit
	pieces []piece
	// undated holds when a retained state showed a loss of supply, and harmless
	// the date-only rows whose device feeds nobody on its own. Neither is in any index.
	undated, harmless []time.Time
	// takenAsPlanned holds the openings that are planned only by a row with a date alone.
	takenAsPlanned []time.Time
}

// Caveats says what the indices leave out or guess, of the outages that began from one time and before another.
//
// Deprecated: Use WarningsIn, which has these and more.
func (h *History) Caveats(from, before time.Time) []string {
	var caveats, unseen = []string{}, []time.Time{}
	for i := range h.Outages {
		if o := &h.Outages[i]; o.EndedUnseen && o.Sustained {
			unseen = append(unseen, o.Start)
		}
	}
	say := func(times []time.Time, format string) {
		n := 0
		for _, t := range times {
			if !t.Before(from) && t.Before(before) {
				n++
			}
		}
		if n > 0 {
			caveats = append(caveats, fmt.Sprintf(format, n))
		}
	}
	say(h.undated, "Losses of supply known only from a retained state: %d. They are in no index until the opening is sent with its time.")
	say(unseen, "Outages whose end was not seen: %d. They count until a retained state or a feed that came back showed the device closed, which may be too long.")
	say(h.harmless, "Logged outages of a device that feeds no customer on its own: %d. They are in no index.")
	say(h.takenAsPlanned, "Openings taken as planned because a log has planned work on that device and date: %d. If one was a fault, give the log its times.")
	return caveats
}

// Fold returns the history of each feeder, in order, from the events up to and including at.
//
// The feeders are of one network. Those that a closed loop or a tie with events joins must come
// together; any other tie leads to a supply that never fails. Events may come in any order and
// any number of times, and those of other assets are skipped. Of two rows or amendments of one
// outage, the one with the higher ID holds. Days are those of zone.
func Fold(feeders []*network.Feeder, events []event.Event, at time.Time, zone *time.Location) []History {
	f := newFold(feeders, at, zone)
	defer f.release()
	devices := f.sortEvents(events)
	for _, d := range devices {
		f.readDevice(d)
		if d.matters() {
			f.devices = append(f.devices, d)
		}
	}
	var bypasses []bypass
	if len(f.devices) > 0 {
		f.graph = newGraph(feeders, f.devices)
		for i, pieces := range f.graph.pieces {
			f.histories[i].pieces = pieces
		}
		s := newSweep(f)
		s.run()
		s.describeEnd()
		bypasses = s.bypasses
	}
	f.addStated(f.devices)
	f.publish()

	f.warnOfRecords()
	for _, d := range devices {
		f.warnOfStates(d)
	}
	for _, b := range bypasses {
		f.warnOfBypass(b)
	}
	f.finishHistories(events)
	return f.histories
}

// fold is the work of one call to Fold.
type fold struct {
	at        int64
	zone      *time.Location
	histories []History
	// logs follows histories, and feeders indexes both by id.
	logs    []feederLog
	feeders map[string]int32
	// named are the devices that events name, and devices those that ever left their normal state, from the sources down.
	named, devices []*device
	graph          *graph
	// lengths holds what the outages point to.
	lengths arena[[3]float64]
	// extraSegments counts the segments that are not the graph's, and keptOpenings numbers the openings of closed periods.
	extraSegments int32
	keptOpenings  map[keptOpening]int
	*workspace
}

// feederLog is a feeder's events, sorted by their use.
type feederLog struct {
	devices map[string]*device
	// entries are the rows and amendments as they came, and rows what they come to.
	entries, closings []*event.Event
	rows              []*row
	dismissed         []string
	// gaps are those that have a cause, and coverage the spans of imported logs.
	gaps, coverage []*event.Event
	// seen holds the sustained trips that the states alone show, if there are rows to compare them with.
	seen []*trip
}

func newFold(feeders []*network.Feeder, at time.Time, zone *time.Location) *fold {
	f := &fold{
		at: at.UnixMicro(), zone: zone, histories: make([]History, len(feeders)), logs: make([]feederLog, len(feeders)),
		feeders: make(map[string]int32, len(feeders)), workspace: workspaces.Get().(*workspace),
	}
	f.hits = append(f.hits, hit{})
	for i, feeder := range feeders {
		f.feeders[feeder.ID], f.logs[i].devices = int32(i), map[string]*device{}
		f.histories[i] = History{
			Feeder: feeder, Outages: []Outage{}, Warnings: []Warning{}, OpenDevices: []OpenDevice{}, ClosedTies: []string{}, UnknownDevices: []UnknownDevice{},
		}
	}
	return f
}

func (f *fold) time(t int64) time.Time { return time.UnixMicro(t).In(f.zone) }

// finishHistories applies the closed periods and the dismissals.
func (f *fold) finishHistories(events []event.Event) {
	var lateTimes []int64
	if slices.ContainsFunc(f.histories, func(h History) bool { return len(h.Closed) > 0 }) {
		lateTimes, f.keptOpenings = f.lateTimes(events), map[keptOpening]int{}
	}
	for i := range f.histories {
		if len(f.logs[i].rows) > 0 {
			f.findNearMatches(int32(i))
		}
		if len(f.histories[i].Closed) > 0 {
			f.applyBooks(int32(i), lateTimes)
			f.warnOfLate(int32(i))
		}
		f.warnOfGaps(int32(i))
		f.histories[i].settleWarnings(f.logs[i].dismissed)
	}
	hits := slices.Clone(f.hits)
	for i := range f.histories {
		f.histories[i].hits = hits
	}
}

// device returns the device of a name, whether or not the feeder lists it.
func (f *fold) device(feeder int32, id string) *device {
	d := f.logs[feeder].devices[id]
	if d == nil {
		d = f.newDevices.new()
		d.id, d.feeder, d.workspace = id, feeder, f.workspace
		if element, ok := f.histories[feeder].Feeder.Find(id); ok {
			d.element, d.listed, d.tie = element, true, f.histories[feeder].Feeder.Elements[element].Type == network.Tie
		}
		f.logs[feeder].devices[id], f.named = d, append(f.named, d)
	}
	return d
}

// sortEvents hands each event to its device, and returns the listed devices in the order of the network.
func (f *fold) sortEvents(events []event.Event) []*device {
	f.findOwners(events)
	for _, d := range f.named {
		d.states = f.newMessages.room(d.stateCount)
	}
	for _, s := range f.states {
		s.device.states = append(s.device.states, s.message)
	}
	for feeder := range f.logs {
		f.listClosed(&f.histories[feeder], f.logs[feeder].closings)
		if len(f.logs[feeder].entries) > 0 {
			f.sortRows(int32(feeder))
		}
	}
	slices.SortFunc(f.named, func(a, b *device) int {
		if c := cmp.Or(cmp.Compare(a.feeder, b.feeder), cmp.Compare(a.element, b.element)); c != 0 {
			return c
		}
		return cmp.Compare(a.id, b.id)
	})
	listed := make([]*device, 0, len(f.named))
	for _, d := range f.named {
		if d.listed {
			listed = append(listed, d)
		} else {
			f.listUnknown(d)
		}
	}
	return listed
}

// findOwners lists each state that counts with its device, and files the other events with their feeders.
func (f *fold) findOwners(events []event.Event) {
	f.states = slices.Grow(f.states, len(events))
	var d *device
	feeder, asset, known := int32(0), "", false
	for i := range events {
		e := &events[i]
		if e.Asset != asset {
			asset, d = e.Asset, nil
			feeder, known = f.feeders[asset]
		}
		if e.Kind == event.Gap && e.Cause != "" && e.Time.UnixMicro() <= f.at {
			f.fileGap(e)
		}
		if !known {
			continue
		}
		switch log := &f.logs[feeder]; {
		case e.Kind == event.Position:
			at := timeOf(e)
			if at > f.at {
				continue
			}
			// A closing mostly follows its opening, and then needs no look-up.
			if d == nil || d.id != e.Device {
				d = f.device(feeder, e.Device)
			}
			f.states = append(f.states, ownedState{d, newMessage(at, e)})
			d.count(e)
		case e.Kind == event.Outage, e.Kind == event.Amendment:
			log.entries = append(log.entries, e)
		case e.Kind == event.Coverage:
			log.coverage = append(log.coverage, e)
		case e.Kind == event.Closing && e.Books != nil:
			log.closings = append(log.closings, e)
		case e.Kind == event.Dismissal && e.Time.UnixMicro() <= f.at:
			log.dismissed = append(log.dismissed, e.Ref)
		}
	}
}

func (f *fold) fileGap(e *event.Event) {
	for i := range f.logs {
		if e.Asset == "" || e.Asset == f.histories[i].Feeder.ID {
			f.logs[i].gaps = append(f.logs[i].gaps, e)
		}
	}
}

// sortRows hands a feeder's rows and amendments to their devices.
func (f *fold) sortRows(feeder int32) {
	log, elements := &f.logs[feeder], f.histories[feeder].Feeder.Elements
	rows, ofLive := mergeRows(log.entries)
	log.rows = slices.DeleteFunc(rows, func(r *row) bool { return r.from > f.at })
	for _, r := range log.rows {
		id := r.Device
		if id == "" && !r.stated() && len(elements) > 0 {
			id = elements[0].ID // The source: the whole feeder was out.
		}
		r.device = f.device(feeder, id)
		if !r.stated() && r.Stated.Has(event.FieldCustomerMinutes) && r.device.listed {
			_, customers := f.customersOf(r.device)
			r.Event = new(*r.Event)
			r.SetCustomers(customers)
		}
		r.device.rows = append(r.device.rows, r)
		r.device.amended = r.device.amended || len(r.amendments) > 0
	}
	slices.SortStableFunc(ofLive, func(a, b *event.Event) int { return a.Time.Compare(b.Time) })
	for _, a := range ofLive {
		d := f.device(feeder, a.Device)
		d.amendments, d.amended = append(d.amendments, a), true
	}
}

// listUnknown counts changes of state and not repeats, so that compacting those changes nothing.
// Rows that state their customers count without the device, as do the events that a closing kept: both are left out.
func (f *fold) listUnknown(d *device) {
	h := &f.histories[d.feeder]
	count, first, last := 0, int64(forever), int64(always)
	note := func(at, id int64) {
		if p := h.closedAt(f.time(at)); p == nil || id > p.closing {
			count, first, last = count+1, min(first, at), max(last, at)
		}
	}
	for _, r := range d.rows {
		if !r.stated() {
			note(r.from, r.ID)
		}
	}
	d.states = sortStates(d.states)
	for i, m := range d.states {
		if i == 0 || m.State != d.states[i-1].State {
			note(m.at, m.ID)
		}
	}
	if count > 0 {
		h.UnknownDevices = append(h.UnknownDevices, UnknownDevice{d.id, count, f.time(last)})
		f.warnOfUnknown(d, first, last)
	}
}
