package table

import (
	"cmp"
	"fmt"
	"time"

	"gridrel/model/event"
)

var plannedWords = keywords(map[bool]string{
	true: "planned,scheduled,maintenance,terencana,direncanakan,pemeliharaan,programada,programado,planificada,planificado,mantenimiento",
	false: "unplanned,not planned,unscheduled,forced,fault,tidak terencana,tak terencana,tidak direncanakan,gangguan," +
		"no programada,no programado,no planificada,forzada,forzado,imprevista,falla,averia",
})

func (f *file) outages() ([]event.Event, error) {
	var events []event.Event
	err := f.each(func(r *record) {
		if e, ok := r.outage(); ok {
			events = append(events, e)
		}
	})
	if err != nil {
		return nil, err
	}
	f.unifyAssets(events)
	numberDateOnly(events)
	coverage, err := f.coverage(events)
	return append(events, coverage...), err
}

// outage reads a row. One with any fault is left out whole, as its kind and length would be guesses.
func (r *record) outage() (event.Event, bool) {
	start, _ := r.stamp(colStart, colStartDate)
	e := event.Event{Kind: event.Outage, DateOnly: !start.timed}
	var dated bool
	e.Time, dated = r.when(start, colStart)
	e.Asset, e.Device = intern(r.required(colFeeder)), intern(r.required(colDevice))
	if cause := r.cell(colCause).Text; !isDash(cause) {
		e.Cause = intern(cause)
	}
	e.Planned, _ = r.flag(colPlanned, plannedWords)
	if end, ok := r.stamp(colEnd, colEndDate); ok && dated {
		e.Until = r.outageEnd(start, end)
	}
	return e, len(r.causes) == 0 && r.stop == nil && r.valid(&e)
}

// outageEnd returns the end of an outage, or the zero time if the row does not fix it.
func (r *record) outageEnd(start, end stamp) time.Time {
	began := start.time()
	if !end.timed && r.value(colDuration) != "" {
		const longestH = 24 * 366
		hours, ok := r.number(colDuration)
		if ok && (hours < 0 || hours > longestH) {
			r.failCell(colDuration, "is negative, or longer than a year")
		} else if ok && start.timed {
			return began.Add(time.Duration(hours * float64(time.Hour)).Round(time.Millisecond))
		} else if ok {
			r.warnOnce("untimed", "the start has no time of day, so the outage counts as sustained and of unknown length")
		}
		return time.Time{}
	}
	if !end.timed || !start.timed {
		if !end.day.IsZero() && end.day.Before(start.day) {
			r.failf("the end, %s, is before the start, %s", end.day.Format(time.DateOnly), start.day.Format(time.DateOnly))
		} else if end.timed || !end.day.IsZero() {
			r.warnOnce("untimed", "the start or the end has no time of day, so the outage counts as sustained and of unknown length")
		}
		return time.Time{}
	}
	if end.day.IsZero() {
		if end.day = start.day; end.zone == r.options.location() {
			end.zone = start.zone
		}
		if end.time().Before(began) {
			end.day = end.day.AddDate(0, 0, 1)
			r.warnOnce("overnight", "the end has no date and an earlier time than the start, so it was put on the next day")
		}
	}
	ended, _ := r.when(end, colEnd)
	if ended.Before(began) {
		r.failf("the end, %s, is before the start, %s", ended.Format(time.DateTime), began.In(ended.Location()).Format(time.DateTime))
	}
	return ended
}

// numberDateOnly tells apart a device's rows of one day that have no time of day: they are so many outages.
// The cause is left out, so that a later export which fills it in tells of the same ones.
func numberDateOnly(events []event.Event) {
	type row struct {
		feeder, device string
		day            int64
		planned        bool
	}
	seen := map[row]int{}
	for i := range events {
		if e := &events[i]; e.Kind == event.Outage && e.DateOnly {
			k := row{e.Asset, e.Device, e.Time.Unix(), e.Planned}
			e.Ordinal = seen[k]
			seen[k]++
		}
	}
}

// coverage says, for each feeder that the log names, for how long the log is taken to be complete.
func (f *file) coverage(outages []event.Event) ([]event.Event, error) {
	o := f.options
	var first, last time.Time
	var feeders []string
	named := map[string]bool{"": true}
	outside := 0
	for i := range outages {
		e := &outages[i]
		end := cmp.Or(e.Until, e.Time)
		if e.DateOnly {
			end = e.Time.AddDate(0, 0, 1)
		}
		if i == 0 || e.Time.Before(first) {
			first = e.Time
		}
		if end.After(last) {
			last = end
		}
		if e.Time.Before(o.From) || !o.To.IsZero() && e.Time.After(o.To) {
			outside++
		}
		if !named[e.Asset] {
			named[e.Asset], feeders = true, append(feeders, e.Asset)
		}
	}
	if len(feeders) == 0 && o.ID != "" {
		feeders = []string{o.ID}
	}
	if outside > 0 {
		f.warnf("%s: outages outside --from and --to: %d; they are kept, but the time around them does not count as watched", f.path, outside)
	}
	from, to := cmp.Or(o.From, first), cmp.Or(o.To, last)
	if from.IsZero() || to.IsZero() || from.Equal(to) {
		return nil, nil
	}
	if to.Before(from) {
		return nil, fmt.Errorf("%s: the log would be complete from %s to %s, which is backwards; give both --from and --to", f.path, from.Format(time.DateOnly), to.Format(time.DateOnly))
	}
	if !o.Now.IsZero() && to.After(o.Now) {
		if to = o.Now; !from.Before(to) { // No log can vouch for what is still to come.
			return nil, nil
		}
	}
	events := make([]event.Event, len(feeders))
	for i, feeder := range feeders {
		events[i] = event.Event{Kind: event.Coverage, Asset: feeder, Time: from, Until: to}
	}
	return events, nil
}
