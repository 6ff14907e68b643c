package correct

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridrel/agent"
	"gridrel/agent/journal"
	"gridrel/model/event"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Closed describes a period that was closed.
type Closed struct {
	// From is nil for the first period, which holds all that came before.
	From      *outage.Day `json:"from"`
	Through   outage.Day  `json:"through"`
	Feeders   int         `json:"feeders"`
	Customers int         `json:"customers"`
	// Outages counts the sustained ones, planned or not.
	Outages int `json:"outages"`
	// Warnings are those of the period that were neither mended nor dismissed.
	Warnings []outage.Warning `json:"data_warnings"`
	// Departed lists the feeders that have events in the period and are in no network. They were left out.
	Departed []string `json:"departed_feeders"`
}

// Close fixes every feeder's figures from the end of the last closed period to the end of a day.
func Close(ctx context.Context, fleet *agent.Fleet, through outage.Day, reason string) (*Closed, error) {
	now, zone := time.Now(), fleet.Location()
	c := closer{fleet: fleet, before: startOfDay(through+1, zone), reason: reason}
	c.Closed = Closed{Through: through, Warnings: []outage.Warning{}, Departed: []string{}}
	if c.before.After(now) {
		return nil, fmt.Errorf("%s has not ended yet", c.Through)
	}
	var err error
	if c.seen, err = fleet.Journal().Position(ctx); err != nil {
		return nil, err
	}
	earlier, err := closings(ctx, fleet.Journal())
	if err != nil {
		return nil, err
	}
	if len(earlier) > 0 {
		last := &earlier[len(earlier)-1].Event
		if lastDay(last) >= c.Through {
			return nil, fmt.Errorf("the figures are closed through %s already; `gridrel reopen` opens them again", lastDay(last))
		}
		c.from, c.From = last.Time, new(lastDay(last)+1)
	}
	if err := errors.Join(fleet.Inputs(ctx, now, c.addGroup), fleet.Departed(ctx, c.noteDeparted)); err != nil {
		return nil, err
	}
	if c.Feeders == 0 {
		return nil, fmt.Errorf("no feeder was in service by %s, so there is nothing to close", c.Through)
	}
	return &c.Closed, fleet.Journal().AppendClosings(ctx, c.events, c.seen)
}

// closer gathers the closings of one period.
type closer struct {
	Closed
	fleet        *agent.Fleet
	from, before time.Time
	reason       string
	seen         journal.Position
	events       []event.Event
}

func (c *closer) addGroup(in rates.Input) error {
	histories := in.Fold()
	watches := rates.Watches(in, histories)
	for i := range histories {
		h, f := &histories[i], histories[i].Feeder
		if !f.Since.Before(c.before) {
			continue
		}
		books, err := h.Books(c.from, c.before)
		if err != nil {
			return err
		}
		books.Area, books.Since, books.HasLoad = f.Area, f.Since, f.HasLoad
		books.Timezone, books.IncludePlanned = in.Location.String(), in.Options.IncludePlanned
		first := outage.Day(0)
		if c.From != nil {
			first = *c.From
		}
		books.Watched = appendWatched(nil, &watches[i], first, c.Through+1, in.Location)
		for _, day := range in.MajorEventDays {
			if day >= first && day <= c.Through {
				books.MajorDays = append(books.MajorDays, int32(day))
			}
		}
		c.events = append(c.events, event.Event{Kind: event.Closing, Asset: f.ID, Time: c.before, Ordinal: int(c.seen.LastID), Work: c.reason, Books: books})
		c.count(books)
		c.Warnings = append(c.Warnings, h.WarningsIn(c.from, c.before)...)
	}
	return nil
}

func (c *closer) count(books *event.Books) {
	c.Feeders++
	c.Customers += books.Customers
	for i := range books.Outages {
		if books.Outages[i].Sustained {
			c.Outages++
		}
	}
}

func (c *closer) noteDeparted(id string, events []event.Event) error {
	if slices.ContainsFunc(events, func(e event.Event) bool { return e.Messages() > 0 && !e.Time.Before(c.from) && e.Time.Before(c.before) }) {
		c.Departed = append(c.Departed, id)
	}
	return nil
}

// appendWatched halves the days from first to just before end, until a part was watched wholly or not at all, or is one day.
func appendWatched(spans []event.WatchedSpan, w *rates.Watch, first, end outage.Day, zone *time.Location) []event.WatchedSpan {
	from, before := startOfDay(first, zone), startOfDay(end, zone)
	share, last := w.Share(from, before), len(spans)-1
	switch {
	case !(share > 0):
	case share < 1 && end-first > 1:
		middle := (first + end) / 2
		spans = appendWatched(appendWatched(spans, w, first, middle, zone), w, middle, end, zone)
	case last >= 0 && spans[last].Before.Equal(from) && spans[last].Share == share:
		spans[last].Before = before
	default:
		spans = append(spans, event.WatchedSpan{From: from, Before: before, Share: share})
	}
	return spans
}

func startOfDay(day outage.Day, zone *time.Location) time.Time {
	t := time.Date(1970, time.January, 1+int(day), 0, 0, 0, 0, zone)
	if outage.DayOf(t, zone) < day { // Summer time skips this midnight.
		t = t.Add(time.Hour)
	}
	return t
}

// closings returns the closings in force, by the end of their periods.
func closings(ctx context.Context, j *journal.Journal) ([]journal.Entry, error) {
	all, err := j.Entries(ctx, journal.Filter{Kind: event.Closing})
	all = slices.DeleteFunc(all, func(e journal.Entry) bool { return e.Voided })
	slices.SortStableFunc(all, func(a, b journal.Entry) int { return a.Time.Compare(b.Time) })
	return all, err
}

// lastDay returns the last day of a closing's period, in the zone that it was closed in.
func lastDay(closing *event.Event) outage.Day {
	zone, err := time.LoadLocation(closing.Books.Timezone)
	if err != nil {
		zone = time.UTC
	}
	return outage.DayOf(closing.Time.Add(-1), zone)
}

// Reopen opens the closed period that holds a day, and every later one.
// It returns the last day that is still closed, or nil if none is.
func Reopen(ctx context.Context, fleet *agent.Fleet, from outage.Day, reason string) (closedThrough *outage.Day, _ Effect, _ error) {
	all, err := closings(ctx, fleet.Journal())
	if err != nil {
		return nil, Effect{}, err
	}
	var ids []int64
	for i := range all {
		if day := lastDay(&all[i].Event); day < from {
			closedThrough = &day
		} else {
			ids = append(ids, all[i].ID)
		}
	}
	if len(ids) == 0 {
		return nil, Effect{}, fmt.Errorf("%s is not in a closed period", from)
	}
	effect, err := measure(ctx, fleet, allFeeders(fleet), nil, func() error { return fleet.Journal().VoidAll(ctx, ids, reason) })
	return closedThrough, effect, err
}
