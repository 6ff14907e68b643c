package smooth

import (
	"iter"
	"slices"
	"sort"

	"gridrel/model/dga"
)

// diagnosticGases are the five that the ratio methods and Duval's read.
var diagnosticGases = []dga.Gas{dga.H2, dga.CH4, dga.C2H2, dga.C2H4, dga.C2H6}

// showsFault reports whether a sample has a fault in the oil to name, and returns it.
func (h *History) showsFault(s *dga.Gases) (dga.Fault, bool) {
	grades := h.Limits.Grade(*s)
	grades[dga.CO], grades[dga.CO2], grades[dga.TDCG] = 0, 0, 0
	fault := dga.LikelyFault(*s, grades)
	return fault, fault != dga.NoFault
}

// sampleOn returns the gases of the day of p: a monitor's medians, or the day's last sample of each.
func (h *History) sampleOn(p point) dga.Sample {
	s := dga.Sample{Time: h.samples[p.last].Time, Source: h.samples[p.last].Source}
	date := h.dates[p.last]
	for g := dga.H2; g <= dga.CO2; g++ {
		points := h.Tracks[g].recent
		i := sort.Search(len(points), func(i int) bool { return h.dates[points[i].first] > date }) - 1
		switch {
		case i < 0 || h.dates[points[i].first] != date:
		case points[i].ppm == 0 && h.samples[points[i].last].Gases.BelowDetection(g):
			s.Gases.SetBelowDetection(g)
		default:
			s.Gases.Set(g, points[i].ppm)
		}
	}
	return s
}

func hasTriangleGases(s *dga.Gases) bool {
	for _, g := range [...]dga.Gas{dga.CH4, dga.C2H4, dga.C2H2} {
		if _, ok := s.PPM(g); !ok {
			return false
		}
	}
	return true
}

// lastWorsened returns the last sample at which a fault gas that is still in alarm got worse, or -1.
func (h *History) lastWorsened() int {
	last := -1
	for _, g := range diagnosticGases {
		if t := h.Tracks[g]; t.alarm > dga.K1 && !t.Trace() {
			last = max(last, t.entered(t.alarm))
		}
	}
	return last
}

// faultBasis returns the sample that names the fault of a unit in which a fault gas got worse at
// sample worsened. It reports false if no sample has both the gases and a high one among them.
//
// For a laboratory that is the latest. For a monitor it is the last day to end dwell days of one fault,
// so that noise does not rename it, or else the reading that raised the alarm, so that a new one is named at once.
func (h *History) faultBasis(worsened int) (dga.Sample, bool) {
	var runEnd, oldest dga.Sample
	var fault dga.Fault
	run := 0
	for _, p := range slices.Backward(h.Tracks[dga.CH4].recent) {
		s := h.sampleOn(p)
		if !hasTriangleGases(&s.Gases) {
			continue
		}
		f, high := h.showsFault(&s.Gases)
		if int(p.last) < worsened {
			// If only some gases were measured since, an older sample speaks for the fault that it showed.
			if run == 0 && high {
				oldest, run = s, 1
			}
			break
		}
		if p.lab && run == 0 {
			return s, high
		}
		if !high {
			continue
		}
		if f != fault {
			runEnd, fault, run = s, f, 0
		}
		if oldest, run = s, run+1; run >= h.DwellDays {
			return runEnd, true
		}
	}
	if raised := h.samples[worsened]; hasTriangleGases(&raised.Gases) {
		return raised, true
	}
	return oldest, run > 0
}

// Diagnosed returns the sample or the day that the diagnosis rests on, with the conditions to read it by.
// It reports false if no gas is known.
func (h *History) Diagnosed() (s dga.Sample, grades dga.Grades, ok bool) {
	var latest point
	for _, g := range dga.Graded() {
		if t := h.Tracks[g]; t.Known() {
			grades[g] = t.Alarm()
			if p := t.recent[len(t.recent)-1]; p.last >= latest.last {
				latest = p
			}
		}
	}
	if grades.Worst() == 0 {
		return s, grades, false
	}
	if h.Tracks[dga.C2H2].Trace() {
		grades[dga.C2H2] = dga.K1
	}
	if worsened := h.lastWorsened(); worsened >= 0 {
		if basis, ok := h.faultBasis(worsened); ok {
			return basis, h.Limits.Grade(basis.Gases), true
		}
	}
	return h.sampleOn(latest), grades, true
}

// Trail returns, oldest first, the latest samples since the oil was reset that show a fault. A monitor gives one a month.
func (h *History) Trail() []dga.Sample {
	const longest = 24
	var trail []dga.Sample
	if s, grades, ok := h.Diagnosed(); ok && grades.Worst(diagnosticGases...) > dga.K1 {
		trail = append(trail, s)
	}
	for _, p := range slices.Backward(h.Tracks[dga.CH4].recent) {
		spacing := float64(periodDays)
		if p.lab {
			spacing = repeatDays
		}
		if n := len(trail); n == longest || n > 0 && dayOf(trail[n-1].Time)-h.days[p.last] < spacing {
			continue
		}
		s := h.sampleOn(p)
		if _, ok := h.showsFault(&s.Gases); ok {
			trail = append(trail, s)
		}
	}
	slices.Reverse(trail)
	return trail
}

// Backward yields, newest first, the samples and monitor days since the oil was reset that have the gases of Duval's triangles.
func (h *History) Backward() iter.Seq[dga.Sample] {
	return func(yield func(dga.Sample) bool) {
		for _, p := range slices.Backward(h.Tracks[dga.CH4].recent) {
			if s := h.sampleOn(p); hasTriangleGases(&s.Gases) && !yield(s) {
				return
			}
		}
	}
}
