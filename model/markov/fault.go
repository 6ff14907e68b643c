package markov

import (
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

// basis returns the sample to diagnose, and false if none has the gases. For a laboratory it is the latest.
// For a monitor it is the last day to end dwell days of one fault, so that noise does not rename it,
// or else the reading that raised the alarm, so that a new fault is named at once.
func (h *history) basis(alarms dga.Grades, worsened int) (dga.Sample, bool) {
	var newest, oldest dga.Sample
	var fault dga.Fault
	found, run := false, 0
	points := h.tracks[dga.CH4].recent
	for i := len(points) - 1; i >= 0 && (!found || int(points[i].last) >= worsened); i-- {
		s := h.sampleOn(points[i])
		if !hasTriangleGases(&s.Gases) {
			continue
		}
		if f := dga.LikelyFault(s.Gases, alarms); run == 0 || f != fault {
			newest, fault, run = s, f, 0
		}
		oldest, found, run = s, true, run+1
		if worsened < 0 || points[i].lab || run >= h.options.DwellDays {
			return newest, true
		}
	}
	if found && hasTriangleGases(&h.samples[worsened].Gases) {
		return h.samples[worsened], true
	}
	return oldest, found
}

// diagnose returns nil if no gas is known.
func (h *history) diagnose() *Diagnosis {
	var alarms dga.Grades
	var latest point
	for _, g := range dga.Graded() {
		if t := h.tracks[g]; t.known() {
			alarms[g] = t.alarm()
			if p := t.recent[len(t.recent)-1]; p.last >= latest.last {
				latest = p
			}
		}
	}
	if alarms.Worst() == 0 {
		return nil
	}
	worsened := h.lastWorsened()
	s, ok := h.basis(alarms, worsened)
	if ok && worsened >= 0 && dateOf(s.Time) < h.dates[worsened] {
		// Only some gases were measured since. The older sample speaks for the fault if it showed one.
		grades := h.limits.Grade(s.Gases)
		if ok = grades.Worst(faultGases...) > dga.K1; ok {
			alarms = grades
		}
	}
	if !ok {
		s = h.sampleOn(latest)
	}
	h.diagnosed = s
	return &Diagnosis{s.Time, dga.Diagnose(s.Gases, alarms)}
}
