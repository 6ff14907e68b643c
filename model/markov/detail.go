package markov

import (
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/internal/policy"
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
	// Curve is the decay that gives ReliabilityNow, and is nil while that is.
	Curve *Curve
	// DueCurve is the same pointer if the decay, or the longest interval after a sample, sets the due date.
	// It is nil if the gases' present state does.
	DueCurve *Curve
}

// Work is a recorded maintenance.
type Work struct {
	Time        time.Time
	Description string
	ResetsGases bool
}

// Reading is a concentration at a time.
type Reading struct {
	Time time.Time
	PPM  float64
}

// Curve is the chance that no fault gas has got worse, from the latest sample until after today and the due date.
type Curve struct {
	// Gas is the fault gas that is likeliest to get worse, and Condition is its alarm's.
	Gas       dga.Gas
	Condition dga.Condition
	// Assumed is set if any fault gas's rate is.
	Assumed bool
	// LimitDays is the longest interval after a sample if that sets the due date, and otherwise nil.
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
	a, err := newAssessment(id, events, at, o)
	if err != nil {
		return Detail{}, err
	}
	h := a.history
	defer h.Release()
	d := Detail{Report: a.report, At: at, Threshold: o.ReliabilityThreshold, Series: map[dga.Gas][]Reading{}, Curve: a.curve()}
	for _, w := range h.Work {
		d.Work = append(d.Work, Work(w))
	}
	for _, g := range dga.Graded() {
		h.Tracks[g].Series(func(at time.Time, ppm float64) { d.Series[g] = append(d.Series[g], Reading{at, ppm}) })
	}
	if !d.TapChanger {
		d.Trail = h.Trail()
	}
	if a.decision.ByDecay {
		d.DueCurve = d.Curve
	}
	return d, nil
}

func (a *assessment) curve() *Curve {
	const steps, margin, shortestSeconds = 120, 1.25, 90 * 24 * 60 * 60
	if len(a.decay) == 0 {
		return nil
	}
	c, fastest := new(Curve), 0.0
	for _, g := range policy.FaultGases {
		if gas := a.report.Gases[g]; gas.FromCurrent != nil {
			c.Assumed = c.Assumed || gas.FromCurrent.Assumed
			if perDay := a.hazard(gas).PerDay.Estimate; perDay > fastest {
				c.Gas, c.Condition, fastest = g, *gas.AlarmCondition, perDay
			}
		}
	}
	if a.decision.ByInterval {
		c.LimitDays = new(a.options.MaxIntervalDays[0])
	}
	start := a.decay.Start()
	seconds := max(margin*float64(max(a.history.At.Unix(), a.decision.Due.Unix())-start.Unix()), shortestSeconds)
	for i := range steps + 1 {
		share := float64(i) / steps
		// The points are closer at first, where the curve is steep.
		t := time.Unix(start.Unix()+int64(seconds*share*share), int64(start.Nanosecond())).In(start.Location())
		r := a.decay.At(t)
		c.Points = append(c.Points, CurvePoint{t, r.Estimate, Interval{r.Low, r.High}})
	}
	return c
}
