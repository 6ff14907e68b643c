package markov

import (
	"slices"
	"sort"

	"gridrel/model/dga"
)

// faultGases are the five that the ratio methods and Duval's read.
var faultGases = []dga.Gas{dga.H2, dga.CH4, dga.C2H2, dga.C2H4, dga.C2H6}

// sampleOn returns the gases of the day of p: a monitor's medians, or the day's last sample of each.
func (h *history) sampleOn(p point) dga.Sample {
	s := dga.Sample{Time: h.samples[p.last].Time, Source: h.samples[p.last].Source}
	date := h.dates[p.last]
	for g := dga.H2; g <= dga.CO2; g++ {
		points := h.tracks[g].recent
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
func (h *history) lastWorsened() int {
	last := -1
	for _, g := range faultGases {
		stays := h.tracks[g].abnormalStays()
		for i, s := range stays {
			if i == 0 || s.condition > stays[i-1].condition {
				last = max(last, s.sample)
			}
		}
	}
	return last
}

// faultBasis returns the sample that names the fault of a unit in which a fault gas got worse at
// sample worsened. It reports false if no sample has both the gases and a high one among them.
//
// For a laboratory that is the latest. For a monitor it is the last day to end dwell days of one fault,
// so that noise does not rename it, or else the reading that raised the alarm, so that a new one is named at once.
func (h *history) faultBasis(worsened int) (dga.Sample, bool) {
	var runEnd, oldest dga.Sample
	var fault dga.Fault
	run := 0
	for _, p := range slices.Backward(h.tracks[dga.CH4].recent) {
		s := h.sampleOn(p)
		if !hasTriangleGases(&s.Gases) {
			continue
		}
		grades := h.limits.Grade(s.Gases)
		high := grades.Worst(faultGases...) > dga.K1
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
		if f := dga.LikelyFault(s.Gases, grades); f != fault {
			runEnd, fault, run = s, f, 0
		}
		if oldest, run = s, run+1; run >= h.options.DwellDays {
			return runEnd, true
		}
	}
	if raised := h.samples[worsened]; hasTriangleGases(&raised.Gases) {
		return raised, true
	}
	return oldest, run > 0
}

// diagnose returns nil if no gas is known.
func (h *history) diagnose() *Diagnosis {
	var grades dga.Grades
	var latest point
	for _, g := range dga.Graded() {
		if t := h.tracks[g]; t.known() {
			grades[g] = t.alarm()
			if p := t.recent[len(t.recent)-1]; p.last >= latest.last {
				latest = p
			}
		}
	}
	if grades.Worst() == 0 {
		return nil
	}
	h.diagnosed = h.sampleOn(latest)
	if worsened := h.lastWorsened(); worsened >= 0 {
		if s, ok := h.faultBasis(worsened); ok {
			h.diagnosed, grades = s, h.limits.Grade(s.Gases)
		}
	}
	return &Diagnosis{h.diagnosed.Time, dga.Diagnose(h.diagnosed.Gases, grades)}
}
