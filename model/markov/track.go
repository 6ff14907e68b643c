package markov

import (
	"math"
	"slices"
	"time"

	"gridrel/model/dga"
)

const (
	// A gas whose readings are closer than this is on an online monitor.
	monitorGapDays = 2.0
	// So many close readings in a row show a monitor, however many laboratory samples surround them.
	monitorRun = 8
	// A weekly sample, a day early, is still a laboratory's.
	labGapDays = 6.0
)

// point is a laboratory sample, or one day of a monitor's readings.
type point struct {
	// day is the middle of the readings' times, ppm their median and peak the highest.
	day, ppm, peak float64
	// first and last index the samples.
	first, last int32
	lab         bool
	// afterReset marks the first point that follows a reset of the oil.
	afterReset bool
}

// stay is a stretch of one alarm condition, which lasts until the next stay.
type stay struct {
	condition dga.Condition
	sample    int
}

// track is one gas's history.
type track struct {
	*history
	gas    dga.Gas
	bounds dga.Bounds
	points []point
	// recent is the tail of points since the oil was last reset. The gas is unknown if it is empty.
	recent []point
	latest reading
	// stays cover recent.
	stays []stay
	// lastLab is the latest reading said to be a laboratory's, if hasLab.
	lastLab reading
	hasLab  bool
}

func newTrack(h *history, g dga.Gas, readings []reading) *track {
	t := &track{history: h, gas: g, bounds: h.limits[g]}
	if len(readings) == 0 {
		return t
	}
	t.latest = readings[len(readings)-1]
	monitored, current := h.monitored(readings), h.current()
	room := len(readings)
	if monitored {
		room = min(room, int(h.dates[t.latest.sample]-h.dates[readings[0].sample])+1)
	}
	t.points = make([]point, 0, max(room, 0))
	alarm := latch{dwell: h.options.DwellDays}
	var values []float64
	start, epoch := -1, h.epoch(readings[0].sample)
	for i, r := range readings {
		lab := !monitored || h.standsAlone(readings, i)
		afterReset := epoch < len(h.cuts) && r.sample >= h.cuts[epoch]
		if afterReset {
			epoch = h.epoch(r.sample)
		}
		if n := len(t.points); n == 0 || lab || afterReset || h.dates[t.points[n-1].first] != h.dates[r.sample] {
			t.closePoint(values)
			t.points = append(t.points, point{first: int32(r.sample), lab: lab, afterReset: afterReset})
			values = values[:0]
		}
		p := &t.points[len(t.points)-1]
		p.last, p.peak, p.lab = int32(r.sample), max(p.peak, r.ppm), lab
		values = append(values, r.ppm)
		if r.sample >= current {
			if start < 0 {
				start = len(t.points) - 1
			}
			t.follow(r, alarm.observe(t.bounds.Condition(r.ppm), len(t.points), lab))
		}
	}
	t.closePoint(values)
	if start >= 0 {
		t.recent = t.points[start:]
	}
	return t
}

func (t *track) closePoint(values []float64) {
	if n := len(t.points); n > 0 {
		p := &t.points[n-1]
		p.day, p.ppm = (t.days[p.first]+t.days[p.last])/2, median(values)
	}
}

func (t *track) follow(r reading, alarm dga.Condition) {
	if len(t.stays) == 0 || alarm != t.alarm() {
		t.stays = append(t.stays, stay{alarm, r.sample})
	}
	if t.samples[r.sample].Source == dga.Lab {
		t.lastLab, t.hasLab = r, true
	}
}

// monitored reports whether a monitor gave the readings, or a run of them.
func (h *history) monitored(readings []reading) bool {
	short, run := 0, 1
	longestShort, shortestLong := 0.0, math.Inf(1)
	for i := 1; i < len(readings); i++ {
		gap := h.days[readings[i].sample] - h.days[readings[i-1].sample]
		if gap >= monitorGapDays-1e-9 {
			run, shortestLong = 1, min(shortestLong, gap)
			continue
		}
		short, run, longestShort = short+1, run+1, max(longestShort, gap)
		if run == monitorRun {
			return true
		}
	}
	// The median gap is short if most are, or if the two in the middle are on average.
	gaps := len(readings) - 1
	return 2*short > gaps || 2*short == gaps && (longestShort+shortestLong)/2 < monitorGapDays
}

// standsAlone picks out the laboratory samples of a gas that is also monitored: those from before
// the monitor was fitted, or after it stopped. One long gap is only a monitor's outage.
// It never looks ahead, so that later readings do not change the past.
func (h *history) standsAlone(readings []reading, i int) bool {
	apart := func(i int) bool {
		return i < 1 || h.days[readings[i].sample]-h.days[readings[i-1].sample] >= labGapDays
	}
	source := h.samples[readings[i].sample].Source
	return apart(i) && source != dga.Online && (source == dga.Lab || apart(i-1))
}

// latch holds a condition until dwell days with data have passed without it.
type latch struct {
	dwell int
	// until is, for each condition, the number of the first point at which it has lapsed.
	until [dga.K4 + 1]int
}

func (l *latch) observe(c dga.Condition, point int, lab bool) dga.Condition {
	if lab {
		l.until = [dga.K4 + 1]int{}
	}
	l.until[c] = point + l.dwell
	held := dga.K4
	for l.until[held] <= point {
		held--
	}
	return held
}

func (t *track) known() bool { return len(t.recent) > 0 }

// online reports whether the gas's last value is a monitor's.
func (t *track) online() bool { return len(t.points) > 0 && !t.points[len(t.points)-1].lab }

// alarm returns the held condition, or 0 if the gas is unknown.
func (t *track) alarm() dga.Condition {
	if len(t.stays) == 0 {
		return 0
	}
	return t.stays[len(t.stays)-1].condition
}

// abnormalStays returns the stays since the gas left K1.
func (t *track) abnormalStays() []stay {
	i := len(t.stays)
	for i > 0 && t.stays[i-1].condition > dga.K1 {
		i--
	}
	return t.stays[i:]
}

func (t *track) measured() time.Time { return t.samples[t.latest.sample].Time }

// median sorts values, of which there must be some.
func median(values []float64) float64 {
	slices.Sort(values)
	n := len(values)
	return (values[(n-1)/2] + values[n/2]) / 2
}

// medianPoint returns the median time and the median concentration of some points.
func medianPoint(points []point) (day, ppm float64) {
	var buffer [32]float64
	values := buffer[:0]
	for i := range points {
		values = append(values, points[i].ppm)
	}
	n := len(points)
	return (points[(n-1)/2].day + points[n/2].day) / 2, median(values)
}

// lastDays returns the points of the last so many days, or the last least points if those are more.
func lastDays(points []point, days float64, least int) []point {
	i := max(len(points)-least, 0)
	for i > 0 && points[len(points)-1].day-points[i-1].day <= days {
		i--
	}
	return points[i:]
}
