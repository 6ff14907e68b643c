// Package smooth turns a transformer's events into one series for each gas.
//
// A laboratory sample counts as it is. An online monitor's readings become daily medians, its alarms rise at once and
// clear after a dwell, its rates must stand out from its noise, and what it sends while it has failed is set aside.
package smooth

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

const secondsPerDay = 24 * 60 * 60

// Work is a recorded maintenance.
type Work struct {
	Time        time.Time
	Description string
	ResetsGases bool
}

// Settings say how a unit's gases are graded and smoothed.
type Settings struct {
	Limits dga.Limits
	// OwnLimits marks the gases whose limits are the unit's own.
	OwnLimits [dga.TDCG + 1]bool
	DwellDays int
}

// workspace holds the lists that are as long as a history. Their memory passes from one call to the next.
type workspace struct {
	samples []dga.Sample
	// days and dates hold dayOf and dateOf for each sample.
	days  []float64
	dates []int32

	eventRoom   []*event.Event
	readingRoom []reading
	pointRoom   [dga.TDCG + 1][]point
}

var histories = sync.Pool{New: func() any { return new(History) }}

// Release gives up the history. Nothing that points into it may be used afterwards.
func (h *History) Release() {
	clear(h.eventRoom[:cap(h.eventRoom)])
	*h = History{workspace: h.workspace}
	histories.Put(h)
}

// resize returns a list of n stale values, in the memory of the old one if they fit.
func resize[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }

// History is what is known of a unit at one time.
type History struct {
	// At is that time. Its location sets the calendar days.
	At time.Time
	// Until is when the passing of time first changes something that was read from the history, or zero for never.
	Until time.Time
	Settings

	// Received counts the samples since the unit was last replaced, with those of a failed sensor.
	Received int
	Work     []Work
	// LastReset is when the oil was last reset, or the unit replaced. It and the next two may be zero.
	LastReset, Replaced, Retired time.Time
	// Failure is nil unless the monitor has failed.
	Failure *Failure
	// ClockWrong is set if the latest sample is dated by its arrival, because its sender's clock had jumped.
	ClockWrong bool
	// Tracks is nil for a gas that is not graded.
	Tracks [dga.TDCG + 1]*Track
	Notes  []string

	workspace
	// lastLab indexes the last sample said to be a laboratory's, or is -1.
	lastLab int
	// anyOnline is set if a sample is said to be a monitor's.
	anyOnline bool
	// cuts holds, for each reset of the oil, the index of the first sample after it.
	cuts []int
}

// New reads a unit's events up to a time, in any order and with any repeats. Call Release when done.
func New(events []event.Event, at time.Time, s Settings) (*History, error) {
	h := histories.Get().(*History)
	h.At, h.Settings, h.Notes = at, s, []string{}
	events = h.redate(events)
	for i := range events {
		if t := events[i].Time; t.After(at) {
			h.ChangesAt(t)
		}
	}
	h.eventRoom = resize(h.eventRoom, len(events))
	h.samples = merge(h.samples, sorted(h.eventRoom, events, func(e *event.Event) bool { return isSample(e) && !e.Time.After(at) }))
	for i := range h.samples {
		s := &h.samples[i]
		s.Time = s.Time.In(at.Location())
		if err := s.Gases.Check(); err != nil {
			return nil, fmt.Errorf("sample of %s: %w", s.Time.Format(time.RFC3339), err)
		}
	}
	h.index()
	records := sorted(h.eventRoom, events, func(e *event.Event) bool {
		return e.Kind.OfTransformer() && e.Kind != event.Gas && !e.Time.After(at)
	})
	h.followLife(records)
	h.Received = len(h.samples)
	for _, e := range records {
		if e.Kind == event.Maintenance && !e.Time.Before(h.Replaced) {
			h.Work = append(h.Work, Work{e.Time.In(at.Location()), e.Work, e.ResetsGases})
		}
	}
	h.setAsideFailedReadings()
	for _, w := range h.Work {
		if w.ResetsGases {
			h.cuts, h.LastReset = append(h.cuts, max(h.firstSampleAfter(w.Time), h.current())), w.Time
		}
	}
	h.readingRoom = resize(h.readingRoom, len(h.samples))
	for _, g := range dga.Graded() {
		h.Tracks[g] = newTrack(h, g, h.readings(g))
	}
	return h, nil
}

// ChangesAt brings Until forward to a time. Whatever compares a time with At must call it.
func (h *History) ChangesAt(t time.Time) {
	if h.Until.IsZero() || t.Before(h.Until) {
		h.Until = t
	}
}

// redate dates by their arrival the samples whose sender's clock had jumped, in a copy if there are any.
// Left in the year 2000, a new alarm would pass for old history.
func (h *History) redate(events []event.Event) []event.Event {
	var redated []event.Event
	var last time.Time
	for i := range events {
		if e := &events[i]; e.Lag != 0 && e.Kind == event.Gas {
			if redated == nil {
				redated = slices.Clone(events)
			}
			arrived := e.Time.Add(e.Lag)
			redated[i].Time = arrived
			if arrived.After(last) && !arrived.After(h.At) {
				last = arrived
			}
		}
	}
	if redated == nil {
		return events
	}
	if !last.IsZero() {
		h.Note("the sender's clock had jumped, so some samples are dated by their arrival (last on %s)", formatDate(last.In(h.At.Location())))
		h.ClockWrong = !slices.ContainsFunc(redated, func(e event.Event) bool {
			return e.Kind == event.Gas && e.Time.After(last) && !e.Time.After(h.At)
		})
	}
	return redated
}

// followLife finds the last replacement and any retirement since, and forgets the samples of the unit before.
func (h *History) followLife(records []*event.Event) {
	for _, e := range records {
		switch at := e.Time.In(h.At.Location()); {
		case e.Kind == event.Replacement:
			h.Replaced, h.LastReset, h.Retired = at, at, time.Time{}
		case e.Kind == event.Retirement && h.Retired.IsZero() && !at.Equal(h.Replaced):
			h.Retired = at
		}
	}
	if !h.Replaced.IsZero() {
		h.samples = slices.Delete(h.samples, 0, h.firstSampleAfter(h.Replaced))
		h.index()
	}
}

// Latest returns the time of the latest sound sample, or zero if there is none.
func (h *History) Latest() time.Time {
	if len(h.samples) == 0 {
		return time.Time{}
	}
	return h.samples[len(h.samples)-1].Time
}

// LastPPM returns any gas's last value since the oil was reset, or nil.
func (h *History) LastPPM(g dga.Gas) *float64 {
	if t := h.Tracks[g]; t != nil {
		if !t.Known() {
			return nil
		}
		return new(t.PPM())
	}
	for i := len(h.samples) - 1; i >= h.current(); i-- {
		if ppm, ok := h.samples[i].Gases.PPM(g); ok {
			return new(ppm)
		}
	}
	return nil
}

// SharedInstant returns the last time that two samples have in common.
func (h *History) SharedInstant() (time.Time, bool) {
	for i := len(h.days) - 1; i > 0; i-- {
		if h.days[i] == h.days[i-1] {
			return h.samples[i].Time, true
		}
	}
	return time.Time{}, false
}

// index places the samples in time. It must follow any change to them.
func (h *History) index() {
	h.days, h.dates = resize(h.days, len(h.samples)), resize(h.dates, len(h.samples))
	h.anyOnline, h.lastLab = false, -1
	for i := range h.samples {
		s := &h.samples[i]
		h.days[i], h.dates[i] = dayOf(s.Time), dateOf(s.Time)
		h.anyOnline = h.anyOnline || s.Source == dga.Online
		if s.Source == dga.Lab {
			h.lastLab = i
		}
	}
}

// dayOf returns t in days since 1970.
func dayOf(t time.Time) float64 { return float64(t.UnixMicro()) / (1e6 * secondsPerDay) }

// dateOf numbers t's calendar day in t's own location.
func dateOf(t time.Time) int32 {
	const shift = 1_000_000 // Days, so that the division rounds down before 1970 too.
	_, offset := t.Zone()
	return int32((t.Unix() + int64(offset) + shift*secondsPerDay) / secondsPerDay)
}

func formatDate(t time.Time) string { return t.Format(time.DateOnly) }

func isMidnight(t time.Time) bool {
	hour, minute, second := t.Clock()
	return hour == 0 && minute == 0 && second == 0 && t.Nanosecond() == 0
}

// Note adds a remark for the reader, once.
func (h *History) Note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(h.Notes, text) {
		h.Notes = append(h.Notes, text)
	}
}

// current returns the index of the first sample since the oil was last reset.
func (h *History) current() int {
	if len(h.cuts) == 0 {
		return 0
	}
	return h.cuts[len(h.cuts)-1]
}

// firstSampleAfter places a reset among the samples. Where the times cannot tell which came first,
// because they are equal or one is only a date, a sample is after the work if its gases have halved.
func (h *History) firstSampleAfter(reset time.Time) int {
	date := dateOf(reset)
	i := sort.Search(len(h.samples), func(i int) bool { return h.dates[i] >= date })
	for ; i < len(h.samples) && h.dates[i] == date; i++ {
		t := h.samples[i].Time
		if !t.Equal(reset) && !isMidnight(t) && !isMidnight(reset) {
			if t.After(reset) {
				break
			}
			continue
		}
		if i > 0 && halved(&h.samples[i-1].Gases, &h.samples[i].Gases) {
			h.Note("a sample of %s counts as taken after that day's work, because its gases had halved", formatDate(t))
			break
		}
		if !isMidnight(reset) || isMidnight(t) { // A monitor's readings until the drop need no remark.
			h.Note("a sample of %s counts as taken before that day's work, because its gases had not halved", formatDate(t))
		}
	}
	return i
}

// halved compares the combustible gases that both samples have.
func halved(before, after *dga.Gases) bool {
	var was, is float64
	for g := dga.H2; g <= dga.CO; g++ {
		x, hasX := before.PPM(g)
		if y, hasY := after.PPM(g); hasX && hasY {
			was, is = was+x, is+y
		}
	}
	return is < was/2
}

// reading is one gas's value in one sample.
type reading struct {
	sample int
	ppm    float64
}

// readings returns a gas's values, which last until the next call. Of several for one instant, the highest counts.
func (h *History) readings(g dga.Gas) []reading {
	readings, samples, n := h.readingRoom, h.samples, 0
	lastDay := math.Inf(-1)
	for i, day := range h.days {
		ppm, ok := samples[i].Gases.PPM(g)
		if !ok {
			continue
		}
		if day != lastDay || h.nextCut(readings[n-1].sample) <= i {
			readings[n], lastDay = reading{i, ppm}, day
			n++
		} else if ppm > readings[n-1].ppm {
			readings[n-1] = reading{i, ppm}
		}
	}
	return readings[:n]
}

// nextCut returns the first sample after the reset that follows a sample, or a number beyond them all.
func (h *History) nextCut(sample int) int {
	if i := sort.SearchInts(h.cuts, sample+1); i < len(h.cuts) {
		return h.cuts[i]
	}
	return len(h.samples)
}
