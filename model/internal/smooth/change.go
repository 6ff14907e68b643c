package smooth

import (
	"slices"
	"time"

	"gridrel/model/dga"
)

const (
	// A gas has risen if it is above riseFactor times its baseline, and up on it by half the top of K1.
	riseFactor = 1.5
	// The baseline is the median of so many laboratory samples, or of a monitor's days in baselineDays.
	baselineSamples, baselineDays = 3, 90
	// A fall to less than this share is more than two analyses of one oil differ by.
	fallShare = 0.5
	// A monitor's fall is in doubt for so long after its alarm has cleared.
	doubtDays = 30
	// A sample counts as a resample of the one before if it comes this soon.
	resampleDays = 90
)

// Change is a gas's move from one value to another.
type Change struct {
	FromPPM, ToPPM float64
	From, To       time.Time
	// Since is when it first showed.
	Since time.Time
}

// Trace reports whether the gas is acetylene that is above K1, but only by a trace.
func (t *Track) Trace() bool {
	return t.gas == dga.C2H2 && t.alarm == dga.K2 && t.AlarmPPM() < dga.TraceAcetylenePPM
}

// before returns the points without the held ones, or a laboratory's repeats of the last analysis.
func (t *Track) before(points []point) []point {
	i := t.held(points)
	for points[i].lab && i > 0 && points[len(points)-1].day-points[i-1].day < repeatDays {
		i--
	}
	if points[i].lab && i < len(points)-1 && !points[len(points)-1].lab {
		i++ // The laboratory sample before a new monitor's first days is their baseline.
	}
	return points[:i]
}

// Previous returns the value before the held ones, unless a known gas has no earlier sample to compare with.
func (t *Track) Previous() (ppm float64, ok bool) {
	earlier := t.before(t.recent)
	if len(earlier) == 0 {
		return 0, false
	}
	return earlier[len(earlier)-1].ppm, true
}

// baseline returns the points that the last of these is compared with.
func (t *Track) baseline(points []point) []point {
	earlier := t.before(points)
	if n := len(earlier); n > 0 && !earlier[n-1].lab {
		return lastDays(earlier, baselineDays, baselineSamples)
	}
	return earlier[max(len(earlier)-baselineSamples, 0):]
}

// level returns the value to judge the last of the points by. A monitor's K3 counts from its first reading,
// as its alarm does. Anything less must show in the median of three days.
func (t *Track) level(points []point) float64 {
	held := points[t.held(points):]
	if peak := highest(held).peak; t.bounds.Condition(peak) >= dga.K3 {
		return peak
	}
	return medianPPM(held[max(len(held)-3, 0):])
}

// stepped reports whether the last of the points is above K1, and well above its baseline.
func (t *Track) stepped(points []point) bool {
	level := t.level(points)
	if level <= t.bounds[0] {
		return false
	}
	baseline := t.baseline(points)
	if len(baseline) == 0 {
		return false
	}
	usual, step := medianPPM(baseline), t.bounds[0]/2
	if t.gas == dga.C2H2 {
		step = dga.TraceAcetylenePPM
	}
	return level > riseFactor*usual && level-usual >= step-rateTolerance
}

// Rise returns the rise of a known gas: a step above its baseline, fast gassing, or a monitor's new acetylene.
// Its From is zero if no earlier value was lower.
func (t *Track) Rise() (Change, bool) {
	n := len(t.recent)
	onset := n
	for onset > 0 && t.stepped(t.recent[:onset]) {
		onset--
		if onset > 0 && t.recent[onset].day-t.recent[onset-1].day > resampleDays {
			break
		}
	}
	if g, ok := t.fastGate(); ok {
		if i := g.onset(t.settled()); i >= 0 {
			onset = min(onset, i)
		}
	}
	if t.gas == dga.C2H2 && t.Online() && t.alarm > dga.K1 && !t.Trace() {
		if i := t.acetyleneStep(); i >= 0 {
			onset = min(onset, i)
		}
	}
	if onset == n {
		return Change{}, false
	}
	top := t.worst()
	c := Change{ToPPM: top.peak, To: t.samples[top.last].Time, Since: t.samples[t.recent[onset].first].Time}
	if baseline := t.baseline(t.recent); len(baseline) > 0 {
		usual := medianPPM(baseline)
		for _, p := range slices.Backward(t.recent) {
			if p.last < top.first && p.ppm <= usual && p.ppm < top.peak {
				c.FromPPM, c.From = p.ppm, t.samples[p.last].Time
				break
			}
		}
	}
	return c, true
}

// Fall returns the fall of a known gas from K3 or K4 that nothing has confirmed yet.
// A monitor's spike is no fall: it must have been high for most of a dwell.
func (t *Track) Fall() (Change, bool) {
	if t.alarm >= dga.K3 {
		return Change{}, false
	}
	earlier, now := t.before(t.recent), t.AlarmPPM()
	for n := len(earlier); n > 0 && earlier[len(earlier)-1].day-earlier[n-1].day <= doubtDays; n-- {
		p := earlier[n-1]
		if t.bounds.Condition(p.ppm) >= dga.K3 {
			was := medianPPM(earlier[t.held(earlier[:n]):n])
			fell := t.samples[t.recent[n].first].Time
			c := Change{FromPPM: was, ToPPM: t.PPM(), From: t.samples[p.last].Time, To: t.Measured(), Since: fell}
			return c, t.bounds.Condition(was) >= dga.K3 && (t.alarm == dga.K1 || now < fallShare*was)
		}
		if p.lab {
			break
		}
	}
	return Change{}, false
}

// refuted reports whether a recent point is a laboratory's high sample that a prompt resample did not bear out.
func (t *Track) refuted(i int) bool {
	if i == 0 || i == len(t.recent)-1 {
		return false
	}
	before, p, after := t.recent[i-1], t.recent[i], t.recent[i+1]
	return p.lab && after.day-p.day <= resampleDays && max(before.ppm, after.ppm) < fallShare*p.ppm
}
