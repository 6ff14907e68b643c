package outage

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"gridrel/model/event"
)

const (
	timeLayout = "2006-01-02 15:04"
	// Chatter is so many openings within an hour. A recloser makes four before it locks out.
	chatterOpenings = 20
	// maxUnknownWarnings keeps a flood of made-up names from making as many warnings.
	maxUnknownWarnings = 20

	sendOrAmend = "Send the closing with its true time, or amend the outage's end."
)

// warn completes a warning about a device between two times, and adds it to the device's feeder.
func (f *fold) warn(d *device, from, until int64, w Warning) {
	h := &f.histories[d.feeder]
	w.Asset, w.Device, w.Time, w.Until = h.Feeder.ID, d.id, f.time(from), f.time(min(until, f.at))
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\x00%s\x00%s\x00%d", w.Kind, w.Asset, w.Device, from))
	w.ID = fmt.Sprintf("%x", sum[:6])
	h.Warnings = append(h.Warnings, w)
}

// settleWarnings orders a feeder's warnings, and drops those that are dismissed or can no longer change a figure.
func (h *History) settleWarnings(dismissed []string) {
	slices.SortStableFunc(h.Warnings, func(a, b Warning) int { return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.ID, b.ID)) })
	h.Warnings = slices.CompactFunc(h.Warnings, func(a, b Warning) bool { return a.ID == b.ID })
	h.Warnings = slices.DeleteFunc(h.Warnings, func(w Warning) bool {
		return slices.Contains(dismissed, w.ID) || w.Kind != WarnLate && h.closedAt(w.Time) != nil && h.closedAt(w.Until) != nil
	})
}

func nameOf(device string) string { return cmp.Or(device, "an unnamed device") }

func (f *fold) date(t int64) string { return f.time(t).Format(timeLayout) }

// length writes a span of microseconds in round words.
func length(micros int64) string {
	switch hours := float64(micros) / hour; {
	case hours < 1.5:
		return fmt.Sprintf("%.0f min", hours*60)
	case hours < 48:
		return fmt.Sprintf("%.3g h", hours)
	default:
		return fmt.Sprintf("%.0f days", hours/24)
	}
}

// perCustomer writes an amount as its part of a feeder's index.
func (f *fold) perCustomer(feeder int32, amount float64) string {
	value := amount / float64(max(1, f.histories[feeder].Feeder.Customers))
	if value >= 100 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(max(value, 0.001), 'g', 3, 64)
}

// warnOfRecords looks at each outage as it counts.
func (f *fold) warnOfRecords() {
	for _, r := range f.records {
		o, h := r.opening, &f.histories[r.feeder]
		switch {
		case r.class == undated:
			f.warn(o.device, r.start, r.end, Warning{
				Kind: WarnStartUnseen, Message: o.device.id + " was found open, with no time for its opening.",
				Effect: "The outage is in no index, so SAIFI may be too low by " + f.perCustomer(r.feeder, float64(r.customers)) + ".",
				Remedy: "Send the opening with its true time, or import the outage from a log.",
			})
		case r.stated && r.customers > h.Feeder.Customers && h.Feeder.Customers > 0:
			f.warn(o.device, r.start, r.end, Warning{
				Kind:    WarnTooManyCustomers,
				Message: fmt.Sprintf("The outage of %s states %d customers, and the feeder has %d.", nameOf(o.device.id), r.customers, h.Feeder.Customers),
				Effect:  "It counts as stated, so SAIFI and SAIDI may be too high.",
				Remedy:  "Amend the outage's customers, or correct those of the feeder.",
			})
		case r.hoursStated && r.class == sustained && r.customerHours > 1.05*float64(r.customers)*float64(r.end-r.start+momentary)/hour:
			f.warn(o.device, r.start, r.end, Warning{
				Kind: WarnTooManyCustomers,
				Message: fmt.Sprintf("The outage of %s states %.0f customer-minutes, more than %d customers can have in %s.",
					nameOf(o.device.id), r.customerHours*60, r.customers, length(r.end-r.start)),
				Effect: "It counts as stated, so SAIDI may be too high.", Remedy: "Amend the outage's customer-minutes, customers or end.",
			})
		}
		if r.class == sustained {
			f.warnOfEnd(r)
		}
	}
}

// warnOfEnd looks for reasons to doubt the end of a sustained outage.
func (f *fold) warnOfEnd(r *record) {
	o := r.opening
	long := r.end-r.start > overdue
	if !long && !o.endedUnseen {
		return
	}
	w := Warning{
		Kind: WarnEndUnseen, Remedy: sendOrAmend,
		Effect: "SAIDI may be too high by up to " + f.perCustomer(r.feeder, r.customerHours) + " h.",
	}
	if !long {
		w.Message = o.device.id + " was found closed after " + length(r.end-r.start) + ", with no time for its closing."
		f.warn(o.device, o.from, r.end, w)
		return
	}
	if r.stated && (r.hoursStated || o.live && !o.endedUnseen && !r.ongoing && o.notes.to != 0 || o.planned) {
		return
	}
	if !r.stated {
		o = f.lastOpen(r)
	}
	p := o.readNotes()
	if p.amended(event.FieldUntil) != nil || !r.stated && (o.live || o.planned) && p.confirms(o.from, r.end) {
		return
	}
	w.Kind = WarnLongOutage
	if o.live {
		w.Message = fmt.Sprintf("%s kept customers out for %s, so its closing may have been lost.", o.device.id, length(r.end-r.start))
	} else {
		w.Message = fmt.Sprintf("The log has an outage of %s that lasts %s.", nameOf(o.device.id), length(r.end-r.start))
		w.Remedy = "Check the dates in the log, and amend the outage's end if it is wrong."
	}
	f.warn(o.device, o.from, r.end, w)
}

// lastOpen returns the trip that kept a record's last customers out: its own, or one below that outlasted it.
func (f *fold) lastOpen(r *record) *opening {
	found := r.opening
	for _, d := range f.devices {
		i, _ := slices.BinarySearchFunc(d.openings, r.end, func(o *opening, end int64) int { return cmp.Compare(o.to, end) })
		if d.tie || i == len(d.openings) {
			continue
		}
		o := d.openings[i]
		if o.trip == r.opening {
			return o.trip
		}
		below := d.feeder == r.opening.device.feeder && f.histories[d.feeder].Feeder.Under(d.element, r.opening.device.element)
		if below && found == r.opening && min(o.to, f.at) == r.end && !o.undated {
			found = o.trip
		}
	}
	return found
}

func (f *fold) warnOfHarmless(o *opening) {
	f.warn(o.device, o.from, o.from, Warning{
		Kind: WarnNobodyOut, Message: fmt.Sprintf("The log has an outage of %s, which feeds no customer on its own.", o.device.id),
		Effect: "It is in no index, so SAIFI may be too low.", Remedy: "Amend the outage's customers, or correct the network.",
	})
}

func (f *fold) warnOfAssumedPlanned(o *opening) {
	f.warn(o.device, o.from, o.from, Warning{
		Kind: WarnAssumedPlanned, Message: fmt.Sprintf("An opening of %s is taken as planned, because a log has planned work on that date.", o.device.id),
		Effect: "If it was a fault, SAIFI and SAIDI are too low.", Remedy: "Give the log its times, or amend whether the outage was planned.",
	})
}

func (f *fold) warnOfUnknown(d *device, first, last int64) {
	if len(f.histories[d.feeder].UnknownDevices) <= maxUnknownWarnings {
		f.warn(d, first, last, Warning{
			Kind: WarnUnknownDevice, Message: fmt.Sprintf("Events name the device %s, which the feeder lacks.", d.id),
			Effect: "Its outages are in no index, so SAIFI and SAIDI may be too low.",
			Remedy: "Add the device to the network or the feeder list, give it an alias, or give the log a customers column.",
		})
	}
}

func (f *fold) warnOfNearMatch(r *row, t *trip) {
	w := Warning{
		Kind:    WarnNearMatch,
		Message: fmt.Sprintf("A logged outage of %s looks like the trip of %s seen live at %s.", nameOf(r.device.id), t.device.id, f.date(t.from)),
		Effect:  "If they are one outage, it counts twice, and SAIFI and SAIDI are too high.",
		Remedy:  "If they are, void the row, and import it again with the right time zone, time and device.",
	}
	if r.device == t.device && f.tells(r, t) {
		w.Effect = "They count as one outage, whose time and length may be wrong."
	}
	f.warn(r.device, r.from, r.to, w)
}

func (f *fold) warnOfDoubleRow(r, other *row) {
	f.warn(r.device, r.from, r.to, Warning{
		Kind: WarnNearMatch, Message: fmt.Sprintf("A logged outage of %s looks like another row, of %s.", nameOf(r.device.id), f.date(other.from)),
		Effect: "If they are one outage, it counts twice, and the indices are too high.", Remedy: "If they are, void the wrong row.",
	})
}

func (f *fold) warnOfLate(feeder int32) {
	for i := range f.histories[feeder].Late {
		o := &f.histories[feeder].Late[i]
		f.warn(&device{id: o.Device, feeder: feeder}, o.Start.UnixMicro(), o.end(), Warning{
			Kind: WarnLate, Message: fmt.Sprintf("An outage of %s, with %d customers, was added or changed after its period was closed.", nameOf(o.Device), o.Customers),
			Effect: "The closed figures leave that out.", Remedy: "Reopen the period and close it again, or dismiss this to keep the figures as they were closed.",
		})
	}
}

// warnOfGaps warns of the gaps of over an hour that have a cause, unless logs cover all but their last day.
func (f *fold) warnOfGaps(feeder int32) {
	log := &f.logs[feeder]
	for _, gap := range log.gaps {
		slices.SortFunc(log.coverage, func(a, b *event.Event) int { return a.Time.Compare(b.Time) })
		covered := gap.Time
		for _, c := range log.coverage {
			if !c.Time.After(covered) && c.Until.After(covered) {
				covered = c.Until
			}
		}
		if left := gap.Until.Sub(covered).Microseconds(); left > overdue || covered.Equal(gap.Time) && left > int64(hour) {
			f.warn(&device{feeder: feeder}, gap.Time.UnixMicro(), gap.Until.UnixMicro(), Warning{
				Kind: WarnGap, Message: fmt.Sprintf("The history until %s is missing: %s.", f.date(gap.Until.UnixMicro()), gap.Cause),
				Effect: "Its outages are in no index, so the observed SAIFI and SAIDI may be too low.",
				Remedy: "Import a log of that time. Or import a journal or a backup that holds it, and void the gap.",
			})
		}
	}
}
