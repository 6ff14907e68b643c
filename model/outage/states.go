package outage

import (
	"cmp"
	"slices"

	"gridrel/model/event"
	"gridrel/model/internal/compare"
)

// message is a state of a device.
type message struct {
	at int64
	*event.Event
	// late marks the first state after a long time in which it was unknown.
	late bool
	// again marks an opening of a device that is open, where it looks like a new trip and not a repeat.
	again bool
	// closed repeats the State, to spare most steps a look at the event.
	closed bool
}

func newMessage(at int64, e *event.Event) message {
	return message{at: at, Event: e, closed: e.State == event.Closed}
}

func isClosed(m message) bool { return m.closed }

// last returns the time of the last of the repeats that a message stands for.
func (m message) last() int64 {
	if m.Until.IsZero() {
		return m.at
	}
	return m.Until.UnixMicro()
}

func byTime(a, b message) int { return cmp.Compare(a.at, b.at) }

// sortStates gives states an order that owes nothing to their arrival, and drops copies.
func sortStates(states []message) []message {
	inOrder := true
	for i := 1; i < len(states) && inOrder; i++ {
		inOrder = states[i-1].at < states[i].at
	}
	if inOrder { // As a journal gives them.
		return states
	}
	slices.SortFunc(states, func(a, b message) int {
		if a.at != b.at {
			return cmp.Compare(a.at, b.at)
		}
		return cmp.Or(compareContent(a, b), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Lag, b.Lag))
	})
	return slices.CompactFunc(states, func(a, b message) bool { return a.at == b.at && compareContent(a, b) == 0 })
}

func compareContent(a, b message) int {
	return cmp.Or(cmp.Compare(a.State, b.State), compare.Bools(a.Retained, b.Retained), cmp.Compare(a.Phase, b.Phase),
		cmp.Compare(a.Cause, b.Cause), a.Until.Compare(b.Until), compare.Bools(a.Planned, b.Planned))
}

// settleStates turns a device's messages into one run of openings and closings, in the order in which they happened.
func (f *fold) settleStates(d *device) {
	d.states = sortStates(d.states)
	if d.hasUnknown {
		f.listStale(d)
	}
	settle := func(states []message) []message {
		if d.hasLag {
			states = f.settleClock(d, states)
		}
		f.orderStamps(d, states)
		return states
	}
	if d.hasPhases {
		d.states = joinPhases(d.states, d.tie, settle)
	} else {
		d.states = settle(d.states)
	}
	f.warnOfClock(d)
}

// samePhase takes a state that names no phase to be of them all.
func samePhase(a, b string) bool { return a == b || a == "" || b == "" }

// listStale notes the spans in which any phase's state was unknown, and drops those messages: they neither open nor close.
func (f *fold) listStale(d *device) {
	h := &f.histories[d.feeder]
	var unknown []string
	for i, m := range d.states {
		before := len(unknown)
		if m.State == event.Unknown {
			if before == 0 {
				h.Stale = append(h.Stale, Stale{Element: d.element, From: f.time(m.at)})
			}
			if !slices.Contains(unknown, m.Phase) {
				unknown = append(unknown, m.Phase)
			}
			continue
		}
		unknown = slices.DeleteFunc(unknown, func(phase string) bool { return samePhase(phase, m.Phase) })
		if len(unknown) < before {
			span := &h.Stale[len(h.Stale)-1]
			d.states[i].late = m.at-span.From.UnixMicro() > momentary
			if len(unknown) == 0 {
				span.Until = f.time(m.at)
			}
		}
	}
	if len(unknown) > 0 {
		f.warnOfStale(d, h.Stale[len(h.Stale)-1].From.UnixMicro())
	}
	d.states = slices.DeleteFunc(d.states, func(m message) bool { return m.State == event.Unknown })
}

// joinPhases settles each phase on its own, and then drops the closings that leave another phase open.
func joinPhases(states []message, tie bool, settle func([]message) []message) []message {
	slices.SortStableFunc(states, func(a, b message) int { return cmp.Compare(a.Phase, b.Phase) })
	all := make([]message, 0, len(states))
	var open []string
	for len(states) > 0 {
		n := 1
		for n < len(states) && states[n].Phase == states[0].Phase {
			n++
		}
		if tie {
			open = append(open, states[0].Phase)
		}
		all, states = append(all, settle(states[:n])...), states[n:]
	}
	slices.SortStableFunc(all, byTime)
	joined := all[:0]
	for _, m := range all {
		if m.closed {
			open = slices.DeleteFunc(open, func(phase string) bool { return samePhase(phase, m.Phase) })
		} else if !slices.Contains(open, m.Phase) {
			open = append(open, m.Phase)
		}
		if !m.closed || len(open) == 0 {
			joined = append(joined, m)
		}
	}
	return joined
}

// stampEnd returns the index after the last state that has the time stamp of states[i].
func stampEnd(states []message, i int) int {
	end := i + 1
	for end < len(states) && states[end].at == states[i].at {
		end++
	}
	return end
}

// roundTrip reports whether the sorted states of one stamp both open and close, with no lockout to say which came last.
func roundTrip(stamp []message) bool {
	if len(stamp) == 1 || stamp[0].State != event.Open || stamp[0].Retained || !stamp[len(stamp)-1].closed {
		return false
	}
	return !stamp[slices.IndexFunc(stamp, isClosed)].Retained
}

// orderStamps puts last, in each stamp that both opens and closes, the state that the device ended in.
// That is the one it began in, unless what follows shows otherwise: the journal keeps equal messages
// once, so "open, closed, open" looks like "open, closed". It also marks the openings that come again.
func (f *fold) orderStamps(d *device, states []message) {
	open := d.tie
	sure := 0 // Indexes the next stamp that is no round trip.
	for i, end := 0, 0; i < len(states); i = end {
		end = stampEnd(states, i)
		if !roundTrip(states[i:end]) {
			states[i].again = open && !d.tie && opensAgain(states, i)
			open = !states[end-1].closed
			continue
		}
		sure = max(sure, end)
		for sure < len(states) && roundTrip(states[sure:stampEnd(states, sure)]) {
			sure = stampEnd(states, sure)
		}
		var changed, unclear bool
		if open {
			changed, unclear = endsClosed(states, end, sure)
			unclear = unclear || end == len(states) && !d.tie && f.at-states[i].at > momentary
		} else {
			changed, unclear = endsOpen(states, end)
		}
		open = open != changed
		if open {
			states[i], states[end-1] = states[end-1], states[i]
		}
		if unclear {
			d.unclear = append(d.unclear, states[end-1])
		}
	}
}

// fresh reports whether a message tells of a change as it happens, as far as the message itself shows.
func (m message) fresh() bool { return !m.Retained && !m.late && m.Until.IsZero() }

// endsOpen judges a round trip, just before states[next], of a device that was closed. A closing that is no repeat shows that it stayed open.
func endsOpen(states []message, next int) (changed, unclear bool) {
	if next == len(states) || !states[next].closed || states[next].Retained {
		return false, false
	}
	gap, repeats := states[next].at-states[next-1].at, repeatsNear(states, next)
	return repeats == 0 && gap <= overdue && !states[next].late, repeats < 2 && gap > momentary
}

// endsClosed judges a round trip, just before states[next], of a device that was open. An opening that is no repeat shows that it stayed closed.
func endsClosed(states []message, next, sure int) (changed, unclear bool) {
	if next == len(states) {
		return false, false
	}
	at := states[next-1].at
	if sure > next && states[next].at-at > overdue {
		return true, true // A new trip is likelier than a trial close after so long.
	}
	if sure == len(states) || slices.ContainsFunc(states[sure:stampEnd(states, sure)], isClosed) || !states[sure].fresh() {
		// A minute holds a whole run of recloses, so this one may have held, and the next round trip locked out.
		return false, sure > next && states[next].at-at > momentary && at%minute == 0 && states[next].at%minute == 0
	}
	gap := states[sure].at - at
	if sure > next && states[next].at-at <= momentary || states[sure].State == event.Lockout && gap <= retrip || repeatsNear(states, sure) > 0 {
		return false, false
	}
	return true, gap > momentary && (gap <= overdue || sure > next)
}

// opensAgain reports whether states[i], of a device that is open, looks like a new trip.
func opensAgain(states []message, i int) bool {
	m := states[i]
	if m.closed || m.Planned || !m.fresh() {
		return false
	}
	gap := m.at - states[i-1].last()
	return gap > overdue || gap > retrip && repeatsNear(states, i) == 0
}

// repeatsNear counts, up to 2, the signs within two days that the sender repeats its states. states[i] itself is in question.
func repeatsNear(states []message, i int) (signs int) {
	alone := func(k int) bool {
		return (k == 0 || states[k-1].at != states[k].at) && stampEnd(states, k) == k+1
	}
	look := func(k int) {
		m := states[k]
		switch {
		case !m.Until.IsZero():
			signs += 2
		case k == i || k == 0 || m.Retained || m.State != states[k-1].State || !alone(k) || !alone(k-1):
		case m.closed || k == i-1 || k == i+1: // Two openings in a row elsewhere may be another lost closing.
			signs++
		}
	}
	for k := i; k < len(states) && signs < 2 && states[k].at-states[i].at <= 2*overdue; k++ {
		look(k)
	}
	for k := i - 1; k >= 0 && signs < 2 && states[i-1].at-states[k].last() <= 2*overdue; k-- {
		look(k)
	}
	return min(signs, 2)
}
