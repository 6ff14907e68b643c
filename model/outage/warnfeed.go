package outage

import (
	"cmp"
	"fmt"
	"slices"

	"gridrel/model/event"
	"gridrel/model/network"
)

// warnOfStates looks at what a device's own states leave in doubt, unless a log or an amendment settles it.
func (f *fold) warnOfStates(d *device) {
	for _, m := range d.unclear {
		if o := d.openingAt(m.at); o == nil || !o.trip.logged && !o.trip.readNotes().replaced && o.trip.readNotes().amended(event.FieldUntil) == nil {
			f.warn(d, m.at, m.at, Warning{
				Kind: WarnUnclearOrder, Message: fmt.Sprintf("%s opened and closed within one time stamp, and is taken to have stayed %s.", d.id, m.State),
				Effect: "If it did not, an outage is missing or false, and SAIFI and SAIDI are wrong by that much.",
				Remedy: "Amend the outage's end, or import it from a log. Finer time stamps, or lockout messages, prevent this.",
			})
		}
	}
	for _, at := range d.again {
		o := d.openingAt(at)
		if o == nil || o.from == at || o.trip.readNotes().confirms(o.trip.from, o.to) {
			continue
		}
		long := func(w Warning) bool {
			return w.Kind == WarnLongOutage && w.Device == d.id && w.Time.UnixMicro() == o.trip.from
		}
		if !slices.ContainsFunc(f.histories[d.feeder].Warnings, long) {
			f.warn(d, o.trip.from, o.to, Warning{
				Kind: WarnEndUnseen, Message: fmt.Sprintf("%s opened again at %s, with no closing in between.", d.id, f.date(at)),
				Effect: "Two outages may count as one, so SAIFI may be too low and SAIDI too high.", Remedy: sendOrAmend,
			})
		}
	}
	if d.tie {
		f.warnOfTie(d)
	}
}

func (d *device) openingAt(t int64) *opening {
	i, _ := slices.BinarySearchFunc(d.openings, t, func(o *opening, t int64) int { return cmp.Compare(o.to, t) })
	if i == len(d.openings) || d.openings[i].from > t {
		return nil
	}
	return d.openings[i]
}

// warnOfTie looks at each time that a tie was closed.
func (f *fold) warnOfTie(tie *device) {
	above := f.aboveEnds(tie)
	for i, o := range tie.openings {
		if o.to == forever {
			break
		}
		from, to := o.to, f.at
		if i+1 < len(tie.openings) {
			to = tie.openings[i+1].from
		}
		if to-from > overdue && !slices.ContainsFunc(above, func(d *device) bool { return d.openThroughout(from, to) }) {
			f.warn(tie, from, to, Warning{
				Kind: WarnTieClosed, Message: fmt.Sprintf("The tie %s was closed for %s, so its opening may have been lost.", tie.id, length(to-from)),
				Effect: "Trips seem to interrupt nobody while it is closed, so SAIFI and SAIDI may be too low.",
				Remedy: "Send the tie's opening with its true time.",
			})
		}
		for _, d := range above {
			f.warnOfBlockedTie(d, tie, from)
		}
	}
}

// aboveEnds returns the devices through which either end of a tie has its normal supply.
func (f *fold) aboveEnds(tie *device) (above []*device) {
	own := f.histories[tie.feeder].Feeder
	for _, t := range own.Ties {
		if t.Tie != (network.Ref{Feeder: own.Index, Element: tie.element}) {
			continue
		}
		for _, d := range f.devices {
			feeder := f.histories[d.feeder].Feeder
			if !d.tie && (feeder == own && own.Under(t.At, d.element) || feeder.Index == t.Far.Feeder && feeder.Under(t.Far.Element, d.element)) {
				above = append(above, d)
			}
		}
		break
	}
	return above
}

// openThroughout reports whether a device was open for most of a time, and for all but a day at each end, as in a transfer of load.
func (d *device) openThroughout(from, to int64) bool {
	o := d.openingAt(from + (to-from)/2)
	return o != nil && o.from-from <= overdue && to-o.to <= overdue && 2*(min(o.to, to)-max(o.from, from)) > to-from
}

// warnOfBlockedTie finds the lost closing that makes no long outage: that of a device which feeds nobody but a tie.
func (f *fold) warnOfBlockedTie(d, tie *device, closedAt int64) {
	o := d.openingAt(closedAt)
	if o == nil || o.trip.planned || o.trip.logged || closedAt-o.from <= retrip || min(o.to, f.at)-o.from <= overdue {
		return
	}
	if _, customers := f.customersOf(d); customers == 0 {
		f.warn(d, o.from, o.to, Warning{
			Kind: WarnEndUnseen, Message: fmt.Sprintf("%s was open for %s, so its closing may have been lost.", d.id, length(min(o.to, f.at)-o.from)),
			Effect: fmt.Sprintf("The tie %s seems to restore nobody, so SAIDI may be too high.", tie.id), Remedy: sendOrAmend,
		})
	}
}

// bypass is an opening that left supply on both its sides, because of a tie that had been closed for so long.
type bypass struct {
	*opening
	tie       *device
	closedFor int64
}

// warnOfBypass passes over what looks like switching: planned work, and an opening soon after the tie closed.
func (f *fold) warnOfBypass(b bypass) {
	d, trip := b.device, b.trip
	_, customers := f.customersOf(d)
	fault := (trip.lockout || trip.logged) && b.closedFor > momentary || b.closedFor > retrip && min(b.to, f.at)-b.from > momentary
	if !fault || customers == 0 || trip.planned || b.undated || trip.readNotes().replaced {
		return
	}
	f.warn(d, trip.from, b.to, Warning{
		Kind: WarnNobodyOut, Message: fmt.Sprintf("%s tripped and interrupted nobody, because the tie %s is taken as closed.", d.id, b.tie.id),
		Effect: "If the tie was open, SAIFI is too low by " + f.perCustomer(d.feeder, float64(customers)) + ".",
		Remedy: "Send the tie's opening with its true time, or amend the outage's customers.",
	})
}

// markChatter marks the short openings that come too thickly, and warns of each burst.
func (f *fold) markChatter(d *device, openings []*opening) {
	thick := func(last int) bool {
		return last < len(openings) && openings[last].from-openings[last-chatterOpenings+1].from <= int64(hour)
	}
	for last := chatterOpenings - 1; last < len(openings); last++ {
		if !thick(last) {
			continue
		}
		first := last - chatterOpenings + 1
		for thick(last + 1) {
			last++
		}
		for _, o := range openings[first : last+1] {
			o.chatter = o.to-o.from <= momentary
		}
		from, to := openings[first].from, openings[last].from
		f.warn(d, from, to, Warning{
			Kind: WarnChatter, Message: fmt.Sprintf("%s opened %d times in %s.", d.id, last-first+1, length(max(to-from, minute))),
			Effect: "MAIFI is likely too high, and SAIFI too if the openings add up to an outage. No rate is learned from them.",
			Remedy: "Check the device's contact and its gateway. If nobody lost supply, amend the outage's customers to 0.",
		})
	}
}

// warnOfClock gives one warning for each run of a device's messages whose clock jumped.
func (f *fold) warnOfClock(d *device) {
	jumps := slices.DeleteFunc(d.jumps, func(e *event.Event) bool { return arrival(e) > f.at })
	slices.SortFunc(jumps, func(a, b *event.Event) int {
		return cmp.Or(cmp.Compare(arrival(a), arrival(b)), cmp.Compare(a.Lag, b.Lag))
	})
	for len(jumps) > 0 {
		first, n := jumps[0], 1
		for n < len(jumps) && arrival(jumps[n])-arrival(jumps[n-1]) <= overdue && jumps[n].Lag > 0 == (first.Lag > 0) {
			n++
		}
		w := Warning{
			Kind: WarnClock, Message: fmt.Sprintf("The clock of %s jumped back to %s.", d.id, f.date(first.Time.UnixMicro())),
			Effect: "Its outages count on the wrong date or not at all, so SAIFI and SAIDI may be too low.",
			Remedy: "Set the clock, void the misdated events, and send them with their true times. If they were old history, dismiss this.",
		}
		if first.Lag < 0 {
			w.Message = fmt.Sprintf("The clock of %s jumped ahead by %s.", d.id, length(-first.Lag.Microseconds()))
			w.Effect, w.Remedy = "Its states count from their arrival, so the length of an outage may be a little off.", "Set the clock, and dismiss this."
		}
		f.warn(d, arrival(first), arrival(jumps[n-1]), w)
		jumps = jumps[n:]
	}
}

func (f *fold) warnOfStale(d *device, since int64) {
	if f.at-since > overdue {
		f.warn(d, since, f.at, Warning{
			Kind: WarnStaleDevice, Message: fmt.Sprintf("The state of %s has been unknown for %s.", d.id, length(f.at-since)),
			Effect: "Its trips go unseen, so the observed SAIFI and SAIDI may be too low.", Remedy: "Restore the link to the device.",
		})
	}
}
