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
	hour    = float64(time.Hour / time.Microsecond)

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

	// CustomersOut, OpenDevices and ClosedTies are the state at the end.
	CustomersOut   int
	OpenDevices    []OpenDevice
	ClosedTies     []string
	Stale          []Stale
	UnknownDevices []UnknownDevice

	// reach starts in hits, for each of Outages, the list of the segments that it interrupted for long.
	reach    []int32
	hits     []hit
	segments []segment
	// undated holds when a retained state showed a loss of supply, and harmless
	// the date-only rows whose device feeds nobody on its own. Neither is in any index.
	undated, harmless []time.Time
	// takenAsPlanned holds the openings that are planned only by a row with a date alone.
	takenAsPlanned []time.Time
}

// Caveats says what the indices leave out or guess, of the outages that began from one time and before another.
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
// any number of times, and those of other assets are skipped. Days are those of zone.
func Fold(feeders []*network.Feeder, events []event.Event, at time.Time, zone *time.Location) []History {
	f := &fold{at: at.UnixMicro(), zone: zone, histories: make([]History, len(feeders))}
	f.workspace = workspaces.Get().(*workspace)
	defer f.release()
	f.hits = append(f.hits, hit{})
	for i, feeder := range feeders {
		f.histories[i] = History{Feeder: feeder, Outages: []Outage{}, OpenDevices: []OpenDevice{}, ClosedTies: []string{}, UnknownDevices: []UnknownDevice{}}
	}
	for _, d := range f.sortEvents(events) {
		f.readDevice(d)
		if d.matters() {
			f.devices = append(f.devices, d)
		}
	}
	if len(f.devices) > 0 {
		f.graph = newGraph(feeders, f.devices)
		s := newSweep(f)
		s.run()
		s.describeEnd()
		f.publish()
	}
	return f.histories
}

// fold is the work of one call to Fold.
type fold struct {
	at        int64
	zone      *time.Location
	histories []History
	// devices are those that ever left their normal state, from the sources down.
	devices []*device
	graph   *graph
	// lengths holds what the outages point to.
	lengths arena[[2]float64]
	*workspace
}

func (f *fold) time(t int64) time.Time { return time.UnixMicro(t).In(f.zone) }

// message is a state of a device, or a row of an outage log.
type message struct {
	at int64
	*event.Event
	// late marks the first state after a long time in which it was unknown.
	late bool
}

// sortEvents hands each event to its device, and returns the devices in the order of the network.
func (f *fold) sortEvents(events []event.Event) []*device {
	var known, unknown []*device
	for _, d := range f.findOwners(events) {
		d.states, d.rows = f.newMessages.room(d.stateCount), f.newMessages.room(d.rowCount)
		feeder, ok := f.histories[d.feeder].Feeder, false
		if d.element, ok = feeder.Find(d.id); ok {
			d.tie = feeder.Elements[d.element].Type == network.Tie
			known = append(known, d)
		} else {
			unknown = append(unknown, d)
		}
	}
	for i, d := range f.owners {
		switch e := &events[i]; {
		case d == nil:
		case e.Kind == event.Position:
			d.states = append(d.states, message{at: e.Time.UnixMicro(), Event: e})
		default:
			d.rows = append(d.rows, message{at: e.Time.UnixMicro(), Event: e})
		}
	}
	f.listUnknown(unknown)
	slices.SortFunc(known, func(a, b *device) int {
		return cmp.Or(cmp.Compare(a.feeder, b.feeder), cmp.Compare(a.element, b.element))
	})
	return known
}

// findOwners returns the devices that the events name, and notes in owners the device of each event that counts.
func (f *fold) findOwners(events []event.Event) (devices []*device) {
	type name struct{ feeder, device string }
	feeders := make(map[string]int32, len(f.histories))
	for i := range f.histories {
		feeders[f.histories[i].Feeder.ID] = int32(i)
	}
	f.owners = append(f.owners, make([]*device, len(events))...)
	byName := make(map[name]*device, 32)
	var d *device
	for i := range events {
		e := &events[i]
		if e.Kind != event.Position && e.Kind != event.Outage || e.Time.UnixMicro() > f.at {
			continue
		}
		// A closing mostly follows its opening, and then needs no look-up.
		if d == nil || d.id != e.Device || f.histories[d.feeder].Feeder.ID != e.Asset {
			d = byName[name{e.Asset, e.Device}]
		}
		if d == nil {
			feeder, ok := feeders[e.Asset]
			if !ok {
				continue
			}
			d = f.newDevices.new()
			d.id, d.feeder, d.workspace = e.Device, feeder, f.workspace
			byName[name{e.Asset, e.Device}], devices = d, append(devices, d)
		}
		if f.owners[i] = d; e.Kind == event.Position {
			d.stateCount++
		} else {
			d.rowCount++
		}
	}
	return devices
}

// listUnknown counts changes of state and not repeats, so that compacting those changes nothing.
func (f *fold) listUnknown(devices []*device) {
	slices.SortFunc(devices, func(a, b *device) int { return cmp.Compare(a.id, b.id) })
	for _, d := range devices {
		d.sortMessages()
		count, last := len(d.rows), int64(always)
		if count > 0 {
			last = d.rows[count-1].at
		}
		for i, m := range d.states {
			if i == 0 || m.State != d.states[i-1].State {
				count, last = count+1, max(last, m.at)
			}
		}
		h := &f.histories[d.feeder]
		h.UnknownDevices = append(h.UnknownDevices, UnknownDevice{d.id, count, f.time(last)})
	}
}
