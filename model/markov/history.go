package markov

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

var histories = sync.Pool{New: func() any { return new(history) }}

// release gives up the history. Nothing that points into it may be used afterwards.
func (h *history) release() {
	clear(h.eventRoom[:cap(h.eventRoom)])
	*h = history{workspace: h.workspace}
	histories.Put(h)
}

// resize returns a list of n stale values, in the memory of the old one if they fit.
func resize[T any](old []T, n int) []T { return slices.Grow(old[:0], n)[:n] }

// history is what is known of a unit at one time.
type history struct {
	at      time.Time
	options Options
	limits  dga.Limits

	workspace
	// lastLab indexes the last sample said to be a laboratory's, or is -1.
	lastLab int
	// anyOnline is set if a sample is said to be a monitor's.
	anyOnline bool
	work      []Work
	// cuts holds, for each reset of the oil, the index of the first sample after it.
	cuts      []int
	lastReset time.Time
	// tracks is nil for a gas that is not graded.
	tracks [dga.TDCG + 1]*track
	// diagnosed is the sample that diagnose chose.
	diagnosed dga.Sample
	notes     []string
}

func newHistory(events []event.Event, at time.Time, o Options) (*history, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	limits, err := o.EffectiveLimits()
	if err != nil {
		return nil, err
	}
	h := histories.Get().(*history)
	h.at, h.options, h.limits, h.lastLab, h.notes = at, o, limits, -1, []string{}
	h.eventRoom = resize(h.eventRoom, len(events))
	h.samples = merge(h.samples, sorted(h.eventRoom, events, func(e *event.Event) bool { return isSample(e) && !e.Time.After(at) }))
	if err := h.index(); err != nil {
		return nil, err
	}
	for _, e := range sorted(h.eventRoom, events, func(e *event.Event) bool { return e.Kind == event.Maintenance && !e.Time.After(at) }) {
		h.record(Work{e.Time.In(at.Location()), e.Work, e.ResetsGases})
	}
	h.readingRoom = resize(h.readingRoom, len(h.samples))
	for _, g := range dga.Graded() {
		h.tracks[g] = newTrack(h, g, h.readings(g))
	}
	return h, nil
}

// index checks the samples, and places them in time.
func (h *history) index() error {
	h.days, h.dates = resize(h.days, len(h.samples)), resize(h.dates, len(h.samples))
	zone := h.at.Location()
	for i := range h.samples {
		s := &h.samples[i]
		local := s.Time.In(zone)
		s.Time, h.days[i], h.dates[i] = local, dayOf(local), dateOf(local)
		h.anyOnline = h.anyOnline || s.Source == dga.Online
		if s.Source == dga.Lab {
			h.lastLab = i
		}
		if err := s.Gases.Check(); err != nil {
			return fmt.Errorf("sample of %s: %w", s.Time.Format(time.RFC3339), err)
		}
	}
	return nil
}

// dayOf returns t in days since 1970.
func dayOf(t time.Time) float64 { return float64(t.UnixMicro()) / (1e6 * secondsPerDay) }

// dateOf numbers t's calendar day in t's own location.
func dateOf(t time.Time) int32 {
	const shift = 1_000_000 // Days, so that the division rounds down before 1970 too.
	_, offset := t.Zone()
	return int32((t.Unix() + int64(offset) + shift*secondsPerDay) / secondsPerDay)
}

func addDays(t time.Time, days float64) time.Time {
	return time.Unix(t.Unix()+int64(days*secondsPerDay), int64(t.Nanosecond())).In(t.Location())
}

func formatDate(t time.Time) string { return t.Format(time.DateOnly) }

func isMidnight(t time.Time) bool {
	hour, minute, second := t.Clock()
	return hour == 0 && minute == 0 && second == 0 && t.Nanosecond() == 0
}

func (h *history) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(h.notes, text) {
		h.notes = append(h.notes, text)
	}
}

func (h *history) record(w Work) {
	h.work = append(h.work, w)
	if w.ResetsGases {
		h.cuts = append(h.cuts, max(h.firstSampleAfter(w.Time), h.current()))
		h.lastReset = w.Time
	}
}

// current returns the index of the first sample since the oil was last reset.
func (h *history) current() int {
	if len(h.cuts) == 0 {
		return 0
	}
	return h.cuts[len(h.cuts)-1]
}

// firstSampleAfter places a reset among the samples. Where the times cannot tell which came first,
// because they are equal or one is only a date, a sample is after the work if its gases have halved.
func (h *history) firstSampleAfter(reset time.Time) int {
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
			h.note("a sample of %s counts as taken after that day's work, because its gases had halved", formatDate(t))
			break
		}
		if !isMidnight(reset) || isMidnight(t) { // A monitor's readings until the drop need no remark.
			h.note("a sample of %s counts as taken before that day's work, because its gases had not halved", formatDate(t))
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
func (h *history) readings(g dga.Gas) []reading {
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
func (h *history) nextCut(sample int) int {
	if i := sort.SearchInts(h.cuts, sample+1); i < len(h.cuts) {
		return h.cuts[i]
	}
	return len(h.samples)
}
