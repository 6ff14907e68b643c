package markov

import (
	"slices"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

// Detail is a Report with what pictures of it need. It is too large to keep for a whole fleet.
type Detail struct {
	Report
	At        time.Time
	Threshold float64
	// Series holds each measured gas's laboratory samples and a monitor's daily medians.
	Series map[dga.Gas][]Reading
	Work   []Work
	// Trail holds, oldest first, the latest samples in which a fault gas was above K1 since the oil was reset.
	// A monitor gives one a month. The last is the one that Diagnosis rests on, if a gas other than CO or CO2 is high.
	Trail []dga.Sample
	// Curve is of the stay that gives ReliabilityNow, and is nil while that is.
	Curve *Curve
	// DueCurve is of the stay that sets the due date. It may be the same pointer as Curve.
	// It is nil if fast gassing or a reset of the oil sets the date.
	DueCurve *Curve
}

// Reading is a concentration at a time.
type Reading struct {
	Time time.Time
	PPM  float64
}

// Curve is the reliability of a stay, from the start of its clock until after today and the due date.
type Curve struct {
	Gas       dga.Gas
	Condition dga.Condition
	Assumed   bool
	// LimitDays is the longest interval for Condition if the clock ends by that, and nil if it ends at the threshold.
	LimitDays *float64
	Points    []CurvePoint
}

// CurvePoint is a reliability with its 90% interval.
type CurvePoint struct {
	Time        time.Time
	Reliability float64
	Interval    Interval
}

// Describe does what Assess does, and adds the series.
func Describe(id string, events []event.Event, at time.Time, o Options) (Detail, error) {
	h, err := newHistory(events, at, o)
	if err != nil {
		return Detail{}, err
	}
	defer h.release()
	r, byGas := h.report(id)
	d := Detail{Report: r, At: at, Threshold: o.ReliabilityThreshold, Series: map[dga.Gas][]Reading{}, Work: h.work, Trail: h.trail(r.Fault)}
	for _, g := range dga.Graded() {
		for _, p := range h.tracks[g].points {
			d.Series[g] = append(d.Series[g], Reading{h.samples[p.last].Time, p.ppm})
		}
	}
	d.Curve, d.DueCurve = h.curves(byGas)
	return d, nil
}

// curves returns Detail's two curves, which end together.
func (h *history) curves(byGas [][]clock) (now, due *Curve) {
	weak, ok := weakest(byGas)
	if !ok {
		return nil, nil
	}
	firsts := firstClocks(byGas)
	setter := earliest(firsts)
	if named := h.worstDue(firsts, setter.due); named.due.Equal(setter.due) {
		setter = named
	}
	endDay := weak.curveEnd(setter.due)
	switch {
	case setter.cause != byStay:
		return weak.curve(endDay), nil
	case setter.track == weak.track && setter.condition == weak.condition && setter.start.Equal(weak.start):
		both := weak.curve(endDay)
		return both, both
	}
	endDay = max(endDay, setter.curveEnd(setter.due))
	return weak.curve(endDay), setter.curve(endDay)
}

// curveEnd returns a day somewhat after both today and the due date.
func (k *clock) curveEnd(due time.Time) float64 {
	const margin, shortestDays = 1.25, 90
	return dayOf(k.start) + max(margin*max(k.elapsedDays(), dayOf(due)-dayOf(k.start)), shortestDays)
}

func (k *clock) curve(endDay float64) *Curve {
	const steps = 120
	length := endDay - dayOf(k.start)
	spans := make([]float64, steps+1)
	for i := range spans {
		share := float64(i) / steps
		spans[i] = length * share * share // Closer at first, where the curve is steep.
	}
	f := k.chain.forecast(k.condition, spans, noThreshold)
	c := &Curve{Gas: k.track.gas, Condition: k.condition, Assumed: f.assumed}
	if k.condition < dga.K4 && k.limited() {
		c.LimitDays = new(k.longestDays())
	}
	for i, days := range spans {
		c.Points = append(c.Points, CurvePoint{addDays(k.start, days), f.estimate[i], Interval{f.low[i], f.high[i]}})
	}
	return c
}

func (h *history) trail(fault dga.Fault) []dga.Sample {
	const longest = 24
	var trail []dga.Sample
	if fault != dga.NoFault && fault != dga.Paper {
		trail = append(trail, h.diagnosed)
	}
	for _, p := range slices.Backward(h.tracks[dga.CH4].recent) {
		spacing := float64(periodDays)
		if p.lab {
			spacing = repeatDays
		}
		if n := len(trail); n == longest || n > 0 && dayOf(trail[n-1].Time)-h.days[p.last] < spacing {
			continue
		}
		s := h.sampleOn(p)
		if grades := h.limits.Grade(s.Gases); grades.Worst(faultGases...) > dga.K1 {
			trail = append(trail, s)
		}
	}
	slices.Reverse(trail)
	return trail
}
