package correct

import (
	"context"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/agent"
	"gridrel/internal/output/render"
	"gridrel/model/event"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

const namedNearMatches = 10

// Review finds what the rows of an imported log do to the outages that the journal had.
type Review struct {
	seed    maphash.Seed
	rows    map[uint64]bool
	feeders map[string]bool
	// lastID is that of the journal's last entry before the import, and stored holds the ids of its new rows and spans.
	lastID int64
	stored []int64

	// corrected counts the older rows that new ones replace, and doubled the new rows that do so to each other.
	// late counts the new rows of closed periods, and watched the new spans.
	// outdated holds the ids of the later rows that still hold over rows which were imported again.
	corrected, doubled, late, watched int
	outdated                          []int64
	matches                           []outage.NearMatch
	warnings                          []outage.Warning
}

// NewReview notes the events that are about to be imported. currentName applies the aliases.
func NewReview(events []event.Event, lastID int64, currentName func(feeder, device string) (string, string)) *Review {
	r := &Review{seed: maphash.MakeSeed(), rows: map[uint64]bool{}, feeders: map[string]bool{}, lastID: lastID}
	for _, e := range events {
		if e.Kind == event.Outage || e.Kind == event.Coverage {
			e.Asset, e.Device = currentName(e.Asset, e.Device)
			r.rows[r.hash(e)], r.feeders[e.Asset] = true, true
		}
	}
	return r
}

func (r *Review) hash(e event.Event) uint64 {
	e.ID, e.Time, e.Until = 0, e.Time.UTC(), e.Until.UTC()
	return maphash.Comparable(r.seed, e)
}

// Finish reads the journal after the import, and returns what the user should be told. The log was read in zone.
func (r *Review) Finish(ctx context.Context, fleet *agent.Fleet, zone *time.Location) (notes, warnings []string, err error) {
	if len(r.feeders) == 0 {
		return nil, nil, nil
	}
	if err := fleet.InputsOf(ctx, slices.Collect(maps.Keys(r.feeders)), time.Now(), r.addGroup); err != nil {
		return nil, nil, err
	}
	if r.corrected > 0 {
		notes = append(notes, fmt.Sprintf("new rows replace %s of the same outages; `gridrel events` shows which", render.Plural(r.corrected, "earlier row")))
	}
	if r.watched > 0 && r.watched == len(r.stored) {
		notes = append(notes, fmt.Sprintf("no row is new, but the log's span now counts as watched for %s", render.Plural(r.watched, "more feeder")))
	}
	if r.doubled > 0 {
		warnings = append(warnings, fmt.Sprintf("%s of this import gave way to a later row of the same outage; `gridrel events` shows which", render.Plural(r.doubled, "row")))
	}
	if n := len(r.outdated); n > 0 {
		warnings = append(warnings, fmt.Sprintf("%s had been imported before and corrected since, and the correction holds. Void the later row to go back: event %s",
			render.Plural(n, "row"), idRanges(r.outdated)))
	}
	if r.late > 0 {
		warnings = append(warnings, fmt.Sprintf("%s came late for a closed period, and will count once `gridrel reopen` has opened it", render.Plural(r.late, "row")))
	}
	return notes, append(warnings, r.nearMatchWarnings(zone)...), nil
}

func (r *Review) addGroup(in rates.Input) error {
	r.countReplaced(in.Events)
	for _, h := range in.Fold() {
		var first, last time.Time
		for i := range in.Events {
			e := &in.Events[i]
			if e.ID <= r.lastID || e.Asset != h.Feeder.ID || !r.rows[r.hash(*e)] {
				continue
			}
			r.stored = append(r.stored, e.ID)
			if e.Kind == event.Coverage {
				r.watched++
				continue
			}
			if first.IsZero() {
				first = e.Time
			}
			last = e.Time
			if h.ClosedPeriod(e.Time.Add(1)) != nil {
				r.late++
			}
		}
		r.matches = append(r.matches, slices.DeleteFunc(h.NearMatches, func(m outage.NearMatch) bool { return m.Event <= r.lastID })...)
		r.warnings = append(r.warnings, slices.DeleteFunc(h.WarningsIn(first, last.Add(1)), func(w outage.Warning) bool { return w.Kind != outage.WarnNearMatch })...)
	}
	return nil
}

func (r *Review) countReplaced(events []event.Event) {
	next := outage.Superseded(events)
	if len(next) == 0 {
		return
	}
	imported := map[int64]bool{}
	for i := range events {
		if e := &events[i]; e.Kind == event.Outage && r.rows[r.hash(*e)] {
			imported[e.ID] = true
		}
	}
	for id, successor := range next {
		latest := successor
		for next[latest] != 0 {
			latest = next[latest]
		}
		switch {
		case id > r.lastID:
			r.doubled++
		case successor > r.lastID:
			r.corrected++
		case imported[id] && !imported[latest]:
			r.outdated = append(r.outdated, latest)
		}
	}
}

func (r *Review) nearMatchWarnings(zone *time.Location) (warnings []string) {
	for _, w := range r.warnings[:min(len(r.warnings), namedNearMatches)] {
		warnings = append(warnings, fmt.Sprintf("near match on %s: %s", w.Asset, w.Message))
	}
	if more := len(r.warnings) - namedNearMatches; more > 0 {
		warnings = append(warnings, fmt.Sprintf("and %d more near matches", more))
	}
	offset, alike := outage.CommonOffset(r.matches)
	if !alike {
		return warnings
	}
	direction := "ahead of"
	if offset < 0 {
		direction = "behind"
	}
	text := fmt.Sprintf("the log is %s %s the live feed in every near match. ", strings.TrimSuffix(offset.Abs().String(), "0s"), direction)
	if offset%(30*time.Minute) != 0 {
		return append(warnings, text+"Is one of the clocks wrong?")
	}
	_, read := r.matches[0].Logged.In(zone).Zone()
	right := r.matches[0].Logged.In(time.FixedZone("", read+int(offset.Seconds())))
	return append(warnings, text+fmt.Sprintf("If its times are in UTC%s, undo this import with `gridrel void %s`, and import it with that --timezone",
		right.Format("-07:00"), idRanges(r.stored)))
}

// idRanges writes ids as `void` takes them, such as "3 7-12".
func idRanges(ids []int64) string {
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	var ranges []string
	for len(ids) > 0 {
		n := 1
		for n < len(ids) && ids[n] == ids[n-1]+1 {
			n++
		}
		text := fmt.Sprint(ids[0])
		if n > 1 {
			text += fmt.Sprint("-", ids[n-1])
		}
		ranges, ids = append(ranges, text), ids[n:]
	}
	return strings.Join(ranges, " ")
}
