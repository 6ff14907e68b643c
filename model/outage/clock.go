package outage

import (
	"slices"
	"sort"

	"gridrel/model/event"
)

// arrival returns when a message with a Lag arrived.
func arrival(e *event.Event) int64 { return e.Time.Add(e.Lag).UnixMicro() }

// timeOf returns when a state applies. One that arrived before its own time cannot have that time,
// and an unknown one is news of the present.
func timeOf(e *event.Event) int64 {
	if e.Lag < 0 || e.Lag > 0 && e.State == event.Unknown {
		return arrival(e)
	}
	return e.Time.UnixMicro()
}

// settleClock deals with the sorted states whose clock jumped. One dated far back may be history that was sent
// on purpose, so it keeps its time if it makes an outage there. Otherwise it is only the state at its arrival,
// like a retained one, and cannot hide a trip that is well dated.
func (f *fold) settleClock(d *device, states []message) []message {
	dated := slices.DeleteFunc(slices.Clone(states), func(m message) bool { return m.Lag > 0 })
	settled := slices.Clone(dated)
	for _, m := range dated {
		if m.Lag < 0 {
			d.jumps = append(d.jumps, m.Event)
		}
	}
	for i := 0; i < len(states); {
		// Take the states that are not closed, and the closing that ends them.
		end := i
		for end < len(states) && !states[end].closed {
			end++
		}
		run := states[i:min(end+1, len(states))]
		i += len(run)
		for k, m := range run {
			if m.Lag <= 0 {
				continue
			}
			fits, mends := f.fitsItsTime(run, k)
			if !mends {
				d.jumps = append(d.jumps, m.Event)
			}
			if fits {
				settled = append(settled, m)
			} else if at := arrival(m.Event); at <= f.at && (!m.closed || neverCloses(dated, at)) {
				settled = append(settled, newMessage(at, &event.Event{State: m.State, Phase: m.Phase, Retained: true}))
			}
		}
	}
	return sortStates(settled)
}

// fitsItsTime reports whether run[k], which is dated back, is part of a likely outage at its own time,
// and whether it mends one of which the other end came in good time. The run is one opening's states.
func (f *fold) fitsItsTime(run []message, k int) (fits, mends bool) {
	first, last := run[0], run[len(run)-1]
	switch {
	case run[k].closed:
		return k > 0, k > 0 && run[k-1].Lag <= 0
	case !last.closed:
		return first.Lag <= 0 || f.at-run[k].at <= overdue, false
	case last.Lag <= 0:
		fits = first.Lag <= 0 || last.at-run[k].at <= overdue
		return fits, fits
	default:
		return true, false
	}
}

// neverCloses reports whether a device is open at a time, and its next state is not the closing.
func neverCloses(states []message, at int64) bool {
	next := sort.Search(len(states), func(i int) bool { return states[i].at > at })
	return next > 0 && !states[next-1].closed && (next == len(states) || !states[next].closed)
}
