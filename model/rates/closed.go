package rates

import (
	"slices"
	"time"

	"gridrel/model/event"
	"gridrel/model/outage"
)

// watchedWhileClosed returns how much of a period, within a closed one, was watched, and for how much the feeder was in service.
func watchedWhileClosed(c *outage.ClosedPeriod, period span) (watched, inService int64) {
	// If the time zone has changed since the closing, each date keeps its watched time.
	sameDate := func(t time.Time) int64 {
		if zone := c.Before.Location(); c.Books.Timezone != "" && c.Books.Timezone != zone.String() {
			year, month, day := t.In(zone).Add(12 * time.Hour).Date()
			t = time.Date(year, month, day, 0, 0, 0, 0, zone)
		}
		return t.UnixMicro()
	}
	period.to = min(period.to, c.Before.UnixMicro()-1)
	period.from = max(period.from, c.From.UnixMicro(), sameDate(c.Books.Since))
	for _, w := range c.Books.Watched {
		length, _ := spans{{sameDate(w.From), sameDate(w.Before)}}.overlap(period)
		watched += int64(w.Share * float64(length))
	}
	return watched, max(0, period.to-period.from)
}

// booksAt returns what was kept of a time, or nil if it is not closed.
func (w *Watch) booksAt(t int64) *event.Books {
	if c := w.history.ClosedPeriod(time.UnixMicro(t + 1)); c != nil {
		return c.Books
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
