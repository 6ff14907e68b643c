package smooth

import (
	"cmp"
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

// Track is one gas's history.
type Track struct {
	*History
	gas    dga.Gas
	bounds dga.Bounds
	points []point
	// recent is the tail of points since the oil was last reset. The gas is unknown if it is empty.
	recent []point
	latest reading
	alarm  dga.Condition
}

func newTrack(h *History, g dga.Gas, readings []reading) *Track {
	t := &Track{History: h, gas: g, bounds: h.Limits[g]}
	if len(readings) == 0 {
		return t
	}
	t.latest = readings[len(readings)-1]
	monitored, current, dates := h.monitored(readings), h.current(), h.dates
	t.points = h.pointRoom[g][:0]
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
		p.last, p.lab = int32(readings[end-1].sample), p.lab && end == i+1
		p.day = (h.days[p.first] + h.days[p.last]) / 2
		i = end
		if first < current {
			recent = len(t.points)
		}
	}
	t.recent, h.pointRoom[g] = t.points[recent:], t.points
	if t.Known() {
		t.alarm = t.bounds.Condition(t.worst().peak)
	}
	return t
}

// monitored reports whether a monitor gave the readings, or some of them.
func (h *History) monitored(readings []reading) bool {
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
func (h *History) standsAlone(readings []reading, i int) bool {
	apart := func(i int) bool {
		return i < 1 || h.days[readings[i].sample]-h.days[readings[i-1].sample] >= labGapDays
	}
	if !apart(i) {
		return false
	}
	source := h.samples[readings[i].sample].Source
	return source != dga.Online && (source == dga.Lab || apart(i-1))
}

// Known reports whether the gas was measured since the oil was last reset.
func (t *Track) Known() bool { return len(t.recent) > 0 }

// EverMeasured reports whether the gas has any value.
func (t *Track) EverMeasured() bool { return len(t.points) > 0 }

// Online reports whether the gas's last value is a monitor's.
func (t *Track) Online() bool { return len(t.points) > 0 && !t.points[len(t.points)-1].lab }

// PPM returns the last value.
func (t *Track) PPM() float64 { return t.latest.ppm }

// LeftBehind reports whether the latest samples lack the gas.
func (t *Track) LeftBehind() bool {
	return t.Known() && t.days[len(t.days)-1]-t.days[t.latest.sample] > monitorGapDays
}

// Alarm returns the worst condition of the held points, or 0 if the gas is unknown.
func (t *Track) Alarm() dga.Condition { return t.alarm }

// AlarmPPM returns the value that sets the alarm of a known gas.
func (t *Track) AlarmPPM() float64 { return t.worst().peak }

// held returns the index of the first of the points that set their alarm: the last laboratory sample,
// or a monitor's last dwell days with data.
func (t *Track) held(points []point) int {
	i := len(points) - 1
	for i > 0 && len(points)-i < t.DwellDays && !points[i].lab {
		i--
	}
	return i
}

func (t *Track) worst() point { return highest(t.recent[t.held(t.recent):]) }

// highest returns the first point with the highest peak.
func highest(points []point) point {
	return slices.MaxFunc(points, func(a, b point) int { return cmp.Compare(a.peak, b.peak) })
}

// Since returns when the gas reached a condition that its alarm is still in, or beyond.
// A monitor's dip that is shorter than the dwell does not start it again. Nor does one low laboratory
// sample, if the next came promptly or it is under half of the one before.
func (t *Track) Since(c dga.Condition) time.Time { return t.samples[t.entered(c)].Time }

func (t *Track) entered(c dga.Condition) (sample int) {
	var first point
	lowDays, lowSamples := 0, 0
	for i := len(t.recent) - 1; i >= 0 && lowDays < t.DwellDays && lowSamples < 2; i-- {
		switch p := t.recent[i]; {
		case t.bounds.Condition(p.peak) >= c:
			first, lowDays, lowSamples = p, 0, 0
		case p.lab && i > 0 && first.day-p.day > resampleDays && p.ppm >= fallShare*t.recent[i-1].ppm:
			lowSamples = 2
		case p.lab:
			lowSamples++
		default:
			lowDays++
		}
	}
	for sample = int(first.first); sample < int(first.last); sample++ {
		if ppm, _ := t.samples[sample].Gases.PPM(t.gas); t.bounds.Condition(ppm) >= c {
			break
		}
	}
	return sample
}

// Stays calls add for each stay in a condition, oldest first, with the condition that followed or else 0.
// On a monitor a new condition counts, from its first day, once it has shown on dwell days with data in a row.
func (t *Track) Stays(add func(in, next dga.Condition, days float64)) {
	var condition, pending dga.Condition
	var since, pendingSince, lastDay float64
	pendingDays := 0
	end := func(next dga.Condition, day float64) {
		if condition != 0 {
			add(condition, next, day-since)
		}
		condition, since = next, day
	}
	for i := range t.points {
		p := &t.points[i]
		if p.afterReset {
			// The first stay in treated oil needs the dwell too: a monitor may show the old oil for some days.
			end(0, lastDay)
			pending = 0
		}
		if seen := t.bounds.Condition(p.ppm); seen != pending {
			pending, pendingSince, pendingDays = seen, t.days[p.first], 0
		}
		pendingDays++
		if pending != condition && (p.lab || i == 0 || pendingDays >= t.DwellDays) {
			end(pending, pendingSince)
		}
		lastDay = t.days[p.last]
	}
	end(0, lastDay)
}

// Series calls add for each laboratory sample, and for each day of a monitor with its median.
func (t *Track) Series(add func(at time.Time, ppm float64)) {
	for _, p := range t.points {
		add(t.samples[p.last].Time, p.ppm)
	}
}

// Contradicted reports whether the last laboratory sample, if under a year old, was worse than the monitor now is.
func (t *Track) Contradicted() bool {
	const year = time.Duration(daysPerYear*24) * time.Hour
	for i := t.lastLab; t.Online() && i >= t.current() && t.At.Before(t.samples[i].Time.Add(year)); i-- {
		if ppm, ok := t.samples[i].Gases.PPM(t.gas); ok && t.samples[i].Source == dga.Lab {
			t.ChangesAt(t.samples[i].Time.Add(year))
			return t.bounds.Condition(ppm) > t.Alarm()
		}
	}
	return false
}

// Measured returns the time of the last value.
func (t *Track) Measured() time.Time { return t.samples[t.latest.sample].Time }

// median may reorder values, of which there must be some, and none negative.
// Short lists take much of an assessment's time, so they are sorted without branches.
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
