package yearly

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Source is the outages of all years that reports can be made from.
type Source struct {
	// Unplaced has a sentence on the events that no feeder or device of the network takes.
	Unplaced []string

	zone      *time.Location
	histories []outage.History
	// watched returns the part of a period for which the outages of one of histories are known.
	watched func(feeder int, p period) float64
	// now is when a journal was read. It is zero for a log, whose first and last outage are in logged.
	now    time.Time
	logged period
	// onTrust is set where a feed that said nothing counts as watched.
	onTrust bool
}

// FromLog takes a log to list every outage of every feeder of the network between two times.
// Zero ones stand for the start of the year of its first outage, and the end of the year in which its last ends.
func FromLog(n *network.Network, events []event.Event, zone *time.Location, from, to time.Time) *Source {
	s := &Source{zone: zone}
	var end time.Time
	for i := range events {
		if e := &events[i]; e.Kind == event.Outage {
			if s.logged.from.IsZero() || e.Time.Before(s.logged.from) {
				s.logged.from = e.Time.In(zone)
			}
			s.logged.to, end = later(s.logged.to, e.Time.In(zone)), later(end, later(e.Time, e.Until))
		}
	}
	s.histories = outage.Fold(n.Feeders, events, end, zone)
	s.Unplaced = unplaced(s.histories, events)
	if !s.logged.from.IsZero() {
		from = cmp.Or(from, time.Date(s.logged.from.Year(), 1, 1, 0, 0, 0, 0, zone))
		to = cmp.Or(to, time.Date(end.In(zone).Year()+1, 1, 1, 0, 0, 0, 0, zone))
	}
	s.watched = func(_ int, p period) float64 {
		covered := period{later(p.from, from), p.to}
		if !to.IsZero() && to.Before(p.to) {
			covered.to = to
		}
		return max(0, float64(covered.length())/float64(p.length()))
	}
	return s
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// FromJournal folds each group of feeders that groups passes on, as the agent does. The zone is that of at.
func FromJournal(at time.Time, groups func(each func(rates.Input) error) error) (*Source, error) {
	s := &Source{zone: at.Location(), now: at}
	var watches []rates.Watch
	err := groups(func(in rates.Input) error {
		histories := in.Fold()
		s.histories, watches = append(s.histories, histories...), append(watches, rates.Watches(in, histories)...)
		s.onTrust = in.MaxSilence == 0
		return nil
	})
	s.Unplaced = unplaced(s.histories, nil)
	s.watched = func(feeder int, p period) float64 { return watches[feeder].Share(p.from, p.to) }
	return s, err
}

// settle fills in the year, and checks a choice against the source.
func (s *Source) settle(c Choice) (Choice, error) {
	latest := later(s.now, s.logged.to)
	switch {
	case c.Year == 0 && latest.IsZero():
		return c, errors.New("the log has no outages, so --year must say which year to report on")
	case c.Year == 0:
		c.Year = latest.Year()
	case !s.now.IsZero() && c.Year > s.now.Year():
		return c, fmt.Errorf("the year %d has not begun by %s", c.Year, s.now.Format(time.DateTime))
	}
	for _, id := range c.Feeders {
		if !slices.ContainsFunc(s.histories, func(h outage.History) bool { return h.Feeder.ID == id }) {
			return c, fmt.Errorf("there is no feeder %q", id)
		}
	}
	c.CEMI = slices.Compact(slices.Sorted(slices.Values(c.CEMI)))
	return c, nil
}
