package rates

import (
	"cmp"
	"slices"

	"gridrel/model/event"
	"gridrel/model/outage"
)

// closedPeriod is a time for which what was kept takes the place of the settings.
type closedPeriod struct {
	span
	books   *event.Books
	eventID int64
}

func newClosedPeriod(e *event.Event) closedPeriod {
	c := closedPeriod{span{never, e.Time.UnixMicro() - 1}, e.Books, e.ID}
	if !e.Books.From.IsZero() {
		c.from = e.Books.From.UnixMicro()
	}
	return c
}

// withoutOverlaps puts closed periods in order. Of two that overlap, the one that was stored first holds.
func withoutOverlaps(all []closedPeriod) (kept []closedPeriod) {
	slices.SortFunc(all, func(a, b closedPeriod) int { return cmp.Or(cmp.Compare(a.eventID, b.eventID), cmp.Compare(a.to, b.to)) })
	for _, c := range all {
		if !slices.ContainsFunc(kept, func(k closedPeriod) bool { return k.from <= c.to && c.from <= k.to }) {
			kept = append(kept, c)
		}
	}
	slices.SortFunc(kept, func(a, b closedPeriod) int { return cmp.Compare(a.to, b.to) })
	return kept
}

// watched returns how much of its part of a period was watched, and for how much of it the feeder was in service.
func (c closedPeriod) watched(period span) (watched, inService int64) {
	period = span{max(period.from, c.from), min(period.to, c.to)}
	if !c.books.Since.IsZero() {
		period.from = max(period.from, c.books.Since.UnixMicro())
	}
	for _, w := range c.books.Watched {
		length, _ := spans{{w.From.UnixMicro(), w.Before.UnixMicro()}}.overlap(period)
		watched += int64(w.Share * float64(length))
	}
	return watched, max(0, period.to-period.from)
}

// booksAt returns what was kept of a time, or nil if it is not closed.
func (w *Watch) booksAt(t int64) *event.Books {
	for _, c := range w.closed {
		if c.from <= t && t <= c.to {
			return c.books
		}
	}
	return nil
}

// counts reports whether an outage is part of the observed indices.
func (s *feederStudy) counts(o *outage.Outage) bool {
	if !o.Planned {
		return true
	}
	if books := s.watch.booksAt(o.Start.UnixMicro()); books != nil {
		return books.IncludePlanned
	}
	return s.in.Options.IncludePlanned
}

// onMajorDay reports whether an outage began on a major event day.
func (s *feederStudy) onMajorDay(o *outage.Outage) bool {
	if books := s.watch.booksAt(o.Start.UnixMicro()); books != nil {
		return slices.Contains(books.MajorDays, int32(o.Day))
	}
	return s.in.major(o.Day)
}
