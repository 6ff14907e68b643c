package outages

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/model/outage"
)

// whollyWatched is the least part of a time that rounds to 100%.
const whollyWatched = 0.995

// notes says what the figures assume or leave out.
func (b *builder) notes() []string {
	r := b.report
	notes := slices.Concat(b.Unplaced, b.closedNotes(), b.sourceNotes(), b.yearNotes(), []string{b.majorEventNote()})
	add := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	if n := r.System.Planned.Outages; n > 0 && b.system.period.plannedCounted {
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
		} else if f.WatchedRatio < whollyWatched {
			partly = append(partly, fmt.Sprintf("%s (%.0f%%)", f.ID, 100*f.WatchedRatio))
		}
	}
	for _, o := range r.Outages {
		if o.Ongoing && o.Sustained {
			ongoing = append(ongoing, fmt.Sprintf("%s (since %s)", strings.TrimSuffix(o.DeviceFeeder+"/"+o.Device, "/"), o.Start.Format(time.DateTime)))
		}
	}
	if len(unwatched) > 0 {
		add("Not watched in %s, so without indices and not in the total: %s.", r.Period, list(unwatched))
	}
	if len(partly) > 0 {
		add("Watched for only part of the time, so the indices may be too low: %s.", list(partly))
	}
	if len(ongoing) > 0 {
		add("Still going on, and counted so far: %s. If a closing was lost, send it with its true time.", list(ongoing))
	}
	if n := b.system.period.all.withoutLoad; n > 0 && n < r.System.Customers {
		add("Energy not supplied is unknown for any total that has a feeder with no load_kw. --table energy gives it for the others.")
	}
	if r.System.SAIFI != nil && r.System.CAIFI == nil && r.System.Outages > 0 {
		add("CAIFI, CTAIDI and CEMI are unknown: the log says how many customers were out, but not which.")
	}
	return notes
}

func (b *builder) closedNotes() (notes []string) {
	switch r := b.report; {
	case r.Closed:
		notes = append(notes, fmt.Sprintf("The period is closed: its indices are fixed through %s. Limits, statuses and projections follow today's settings.", r.ClosedThrough))
	case b.closedBefore.After(b.reported.from):
		notes = append(notes, fmt.Sprintf("The period is closed only through %s, so its figures can still change.", r.ClosedThrough))
	case !b.now.IsZero():
		notes = append(notes, "The period is not closed, so its figures can still change.")
	}
	if n := len(b.report.Late); n > 0 {
		notes = append(notes, fmt.Sprintf("Outages added or changed after the closing: %d. They are listed apart, and count only if the period is reopened.", n))
	}
	return notes
}

// yearNotes qualifies the year so far, last year and the projection.
func (b *builder) yearNotes() (notes []string) {
	r := b.report
	if ytd := r.System.YearToDate; !r.wholeYear && ytd.SAIFI != nil && ytd.WatchedRatio < whollyWatched {
		notes = append(notes, fmt.Sprintf("Only %.0f%% of the year so far was watched, so its indices may be too low.", 100*ytd.WatchedRatio))
	}
	if last := r.System.LastYear; last.SAIFI != nil && last.WatchedRatio < whollyWatched {
		notes = append(notes, fmt.Sprintf("Only %.0f%% of %d was watched, so its indices may be too low.", 100*last.WatchedRatio, r.Year-1))
	}
	if o := r.System.Outlook; o != nil && o.Projected.SAIFI != nil {
		notes = append(notes, fmt.Sprintf("The projection is as of %s, and rests on %s.", b.reported.last().Format(time.DateOnly), o.Basis.Text()))
	}
	return notes
}

// sourceNotes says how far the source can be trusted to be complete.
func (b *builder) sourceNotes() (notes []string) {
	switch r := b.report; {
	case b.reported.has(b.now):
		notes = append(notes, fmt.Sprintf("The period is not over: the figures are up to %s.", b.now.Format(time.DateTime)))
	case b.now.IsZero() && len(r.Outages) == 0 && r.System.SAIFI != nil:
		notes = append(notes, fmt.Sprintf("The log has no outage in %s. An index of 0 is right only if the log covers that time.", r.Period))
	}
	if !b.logged.from.IsZero() {
		notes = append(notes, fmt.Sprintf("The log's outages run from %s to %s. It is taken to be complete for every feeder from %s to %s.",
			b.logged.from.Format(time.DateOnly), b.logged.to.Format(time.DateOnly), b.complete.from.Format(time.DateOnly), b.complete.last().Format(time.DateOnly)))
	}
	if b.onTrust {
		notes = append(notes, "Silence is taken on trust: max_silence is not set, so a broken link would look like a feeder with no outages.")
	}
	return notes
}

func (b *builder) majorEventNote() string {
	r := b.report
	if r.TMedMinutes == nil {
		return fmt.Sprintf("No day can be a major event day: T_MED needs two or more days with timed outages in %d-%d.", r.Year-5, r.Year-1)
	}
	days := []string{}
	for _, day := range r.MajorEventDays {
		days = append(days, day.String())
	}
	if len(days) == 0 {
		days = []string{"none"}
	}
	return fmt.Sprintf("T_MED is %.2f minutes, from %d days with outages in %d-%d. Major event days: %s.",
		*r.TMedMinutes, r.TMedDays, r.Year-5, r.Year-1, strings.Join(days, ", "))
}

// list names the first few.
func list(names []string) string {
	const shown = 10
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

// unplaced returns a sentence on the events whose feeder is in no network, and one on those whose device the network lacks.
func unplaced(histories []outage.History, unknownFeeders map[string]int) []string {
	var feeders, devices, sentences []string
	for i := range histories {
		h := &histories[i]
		for _, d := range h.UnknownDevices {
			devices = append(devices, fmt.Sprintf("%q of %q (%d)", d.Device, h.Feeder.ID, d.Events))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(unknownFeeders)) {
		feeders = append(feeders, fmt.Sprintf("%q (%d)", id, unknownFeeders[id]))
	}
	if len(feeders) > 0 {
		sentences = append(sentences, "The network lacks these feeders, so their outages are in no index, unless their period is closed: "+list(feeders)+".")
	}
	if len(devices) > 0 {
		sentences = append(sentences, "The network lacks these devices, so their outages are in no index: "+list(devices)+".")
	}
	return sentences
}
