package yearly

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/model/event"
	"gridrel/model/outage"
)

// notes says what the figures assume or leave out.
func (b *builder) notes() []string {
	r := b.report
	notes := slices.Concat(b.Unplaced, b.sourceNotes(), []string{b.majorEventNote()})
	add := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if n := r.System.Planned.Outages; n > 0 && b.IncludePlanned {
		add("Planned outages: %d. They are in the indices, and also given apart.", n)
	} else if n > 0 {
		add("Planned outages: %d. They are given apart; --include-planned adds them to the indices.", n)
	}
	if n := r.System.UnknownDurations; n > 0 {
		add("Outages with no end time: %d of %d. They count for frequency and add no duration, so the duration indices are too low or unknown.", n, r.System.Outages)
	}
	var unwatched, partly, ongoing []string
	for _, f := range r.Feeders {
		if f.SAIFI == nil && f.Customers > 0 {
			unwatched = append(unwatched, f.ID)
		} else if f.WatchedRatio < 0.995 {
			partly = append(partly, fmt.Sprintf("%s (%.0f%%)", f.ID, 100*f.WatchedRatio))
		}
	}
	for _, o := range r.Outages {
		if o.Ongoing && o.Sustained {
			ongoing = append(ongoing, fmt.Sprintf("%s/%s (since %s)", o.DeviceFeeder, o.Device, o.Start.Format(time.DateTime)))
		}
	}
	if len(unwatched) > 0 {
		add("Not watched in %d, so without indices and not in the total: %s.", b.Year, list(unwatched))
	}
	if len(partly) > 0 {
		add("Watched for only part of the time, so the indices may be too low: %s.", list(partly))
	}
	if len(ongoing) > 0 {
		add("Still going on, and counted so far: %s. If a closing was lost, send it with its true time.", list(ongoing))
	}
	for i := range b.histories {
		if h := &b.histories[i]; b.chosen(h) {
			for _, caveat := range h.Caveats(b.year.from, b.year.to) {
				add("%s: %s", h.Feeder.ID, caveat)
			}
		}
	}
	return notes
}

// sourceNotes says how far the source can be trusted to be complete.
func (b *builder) sourceNotes() (notes []string) {
	switch {
	case b.year.has(b.now):
		notes = append(notes, fmt.Sprintf("The year is not over: the figures are up to %s.", b.now.Format(time.DateTime)))
	case b.now.IsZero() && len(b.report.Outages) == 0:
		notes = append(notes, fmt.Sprintf("The log has no outage in %d. An index of 0 is right only if the log covers that year.", b.Year))
	}
	if !b.logged.from.IsZero() {
		notes = append(notes, fmt.Sprintf("The log's outages run from %s to %s. It is taken to be complete for every feeder, all year or between --from and --to.",
			b.logged.from.Format(time.DateOnly), b.logged.to.Format(time.DateOnly)))
	}
	if b.onTrust {
		notes = append(notes, "Silence is taken on trust: max_silence is not set, so a dead feed looks like a quiet feeder.")
	}
	return notes
}

func (b *builder) majorEventNote() string {
	r := b.report
	if r.TMedMinutes == nil {
		return fmt.Sprintf("No day can be a major event day: T_MED needs two or more days with timed outages in %d-%d.", b.Year-5, b.Year-1)
	}
	days := []string{}
	for _, day := range r.MajorEventDays {
		days = append(days, day.String())
	}
	if len(days) == 0 {
		days = []string{"none"}
	}
	return fmt.Sprintf("T_MED is %.2f minutes, from %d days with outages in %d-%d. Major event days: %s.",
		*r.TMedMinutes, r.TMedDays, b.Year-5, b.Year-1, strings.Join(days, ", "))
}

// list names the first few.
func list(names []string) string {
	const shown = 10
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

// unplaced returns a sentence on the events whose feeder has no history, and one on those whose device the network lacks.
func unplaced(histories []outage.History, events []event.Event) []string {
	known, strangers := map[string]bool{}, map[string]int{}
	var feeders, devices, sentences []string
	for i := range histories {
		h := &histories[i]
		known[h.Feeder.ID] = true
		for _, d := range h.UnknownDevices {
			devices = append(devices, fmt.Sprintf("%q of %q (%d)", d.Device, h.Feeder.ID, d.Events))
		}
	}
	for i := range events {
		if e := &events[i]; e.Kind == event.Outage && !known[e.Asset] {
			strangers[e.Asset]++
		}
	}
	for _, id := range slices.Sorted(maps.Keys(strangers)) {
		feeders = append(feeders, fmt.Sprintf("%q (%d)", id, strangers[id]))
	}
	if len(feeders) > 0 {
		sentences = append(sentences, "The network lacks these feeders, so their outages are in no index: "+list(feeders)+".")
	}
	if len(devices) > 0 {
		sentences = append(sentences, "The network lacks these devices, so their outages are in no index: "+list(devices)+".")
	}
	return sentences
}
