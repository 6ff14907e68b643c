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
}

func newTrack(h *history, g dga.Gas, readings []reading) *track {
	t := &track{history: h, gas: g, bounds: h.limits[g]}
	if len(readings) == 0 {
		return t
	}
	t.latest = readings[len(readings)-1]
	monitored, current, dates := h.monitored(readings), h.current(), h.dates
	t.points = h.pointRoom[g][:0]
	alarm := latch{dwell: h.options.DwellDays}
	recent, nextCut := 0, h.nextCut(readings[0].sample)
	for i := 0; i < len(readings); {
		first := readings[i].sample
		t.points = append(t.points, point{})
		p := &t.points[len(t.points)-1]
		p.first, p.lab, p.afterReset = int32(first), !monitored || h.standsAlone(readings, i), first >= nextCut
		if p.afterReset {
			nextCut = h.nextCut(first)
		}
		end, date := i+1, dates[first]
		for monitored && end < len(readings) && dates[readings[end].sample] == date && readings[end].sample < nextCut {
			end++
		}
		p.ppm, p.peak = medianAndPeak(readings[i:end])
		if first >= current {
			t.follow(&alarm, readings[i:end], p)
		}
		p.last, p.lab = int32(readings[end-1].sample), p.lab && end == i+1
		p.day = (h.days[p.first] + h.days[p.last]) / 2
		i = end
		if first < current {
			recent = len(t.points)
		}
	}
	t.recent, h.pointRoom[g] = t.points[recent:], t.points
	return t
}

// follow extends the stays by the readings of p, which is the last point.
func (t *track) follow(alarm *latch, readings []reading, p *point) {
	worst, index := t.bounds.Condition(p.peak), len(t.points)-1
	// If the day only renews a condition that is still held, its milder readings cannot show.
	renews := !p.lab && alarm.until[worst] > index
	for n, r := range readings {
		seen := worst
		if !renews {
			seen = t.bounds.Condition(r.ppm)
		}
		if held := alarm.observe(seen, index, p.lab && n == 0); held != t.alarm() {
			t.stays = append(t.stays, stay{held, r.sample})
		}
		if seen == worst {
			return // The day's other readings can change nothing.
		}
	}
}

// monitored reports whether a monitor gave the readings, or some of them.
func (h *history) monitored(readings []reading) bool {
	if h.anyOnline && slices.ContainsFunc(readings, func(r reading) bool { return h.samples[r.sample].Source == dga.Online }) {
		return true
	}
	short, run := 0, 1
	longestShort, shortestLong := 0.0, math.Inf(1)
	for i := 1; i < len(readings); i++ {
		gap := h.days[readings[i].sample] - h.days[readings[i-1].sample]
		if h.samples[readings[i].sample].Source == dga.Lab && h.samples[readings[i-1].sample].Source == dga.Lab {
			gap = labGapDays // The daily samples that a unit in K4 calls for are not a monitor's.
		}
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
	if !apart(i) {
		return false
	}
	source := h.samples[readings[i].sample].Source
	return source != dga.Online && (source == dga.Lab || apart(i-1))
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

// contradicted reports whether the last laboratory sample, if under a year old, was worse than the monitor now is.
func (t *track) contradicted() bool {
	for i := t.lastLab; t.online() && i >= t.current() && dayOf(t.at)-t.days[i] < daysPerYear; i-- {
		if ppm, ok := t.samples[i].Gases.PPM(t.gas); ok && t.samples[i].Source == dga.Lab {
			return t.bounds.Condition(ppm) > t.alarm()
		}
	}
	return false
}

func (t *track) measured() time.Time { return t.samples[t.latest.sample].Time }

// median may reorder values, of which there must be some, and none negative.
// Short lists are a large part of an
// assessment's time, so it handles them without the branches of a sort.
func median(values []float64) float64 {
	n := len(values)
	switch {
	case n <= 2:
	case n <= 32:
		var bits [32]uint64
		for i, x := range values {
			b := ordered(x)
			for j := range bits[:i] {
				bits[j], b = min(bits[j], b), max(bits[j], b)
			}
			bits[i] = b
		}
		return (math.Float64frombits(bits[(n-1)/2]) + math.Float64frombits(bits[n/2])) / 2
	default:
		slices.Sort(values)
	}
	return (values[(n-1)/2] + values[n/2]) / 2
}

// medianAndPeak sums up the readings of one day.
func medianAndPeak(readings []reading) (ppm, peak float64) {
	if n := len(readings); n == 3 || n == 4 {
		// Most monitors read every six or eight hours, and so few values need no sorting.
		a, b, c, d := ordered(readings[0].ppm), ordered(readings[1].ppm), ordered(readings[2].ppm), ordered(readings[n-1].ppm)
		low, high := max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
		if n == 3 {
			low = min(low, max(a, b))
			high = low
		}
		return (math.Float64frombits(low) + math.Float64frombits(high)) / 2, math.Float64frombits(max(a, b, c, d))
	}
	var buffer [24]float64
	values := buffer[:0]
	for _, r := range readings {
		values, peak = append(values, r.ppm), max(peak, r.ppm)
	}
	return median(values), peak
}

// ordered returns bits that order as concentrations do. Integers compare faster, and without branches.
func ordered(ppm float64) uint64 { return math.Float64bits(ppm) &^ (1 << 63) }

func medianDay(points []point) float64 {
	n := len(points)
	return (points[(n-1)/2].day + points[n/2].day) / 2
}

func medianPPM(points []point) float64 {
	var buffer [32]float64
	values := buffer[:0]
	for i := range points {
		values = append(values, points[i].ppm)
	}
	return median(values)
}

// lastDays returns the points of the last so many days, or the last least points if those are more.
func lastDays(points []point, days float64, least int) []point {
	i := max(len(points)-least, 0)
	for i > 0 && points[len(points)-1].day-points[i-1].day <= days {
		i--
	}
	return points[i:]
}
