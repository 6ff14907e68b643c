package markov

import (
	"math"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/internal/chain"
	"gridrel/model/internal/policy"
	"gridrel/model/internal/smooth"
)

// Assess reports on one transformer as it was at a time, whose location sets the calendar days.
//
// It reads the Gas, Maintenance, Replacement and Retirement events up to that time, in any order and with any repeats,
// and does not look at their Asset. It fails only on invalid options, or on a concentration that dga.CheckPPM refuses.
func Assess(id string, events []event.Event, at time.Time, o Options) (Report, error) {
	a, err := newAssessment(id, events, at, o)
	if err != nil {
		return Report{}, err
	}
	defer a.history.Release()
	return a.report, nil
}

// Samples returns the oil samples in one transformer's events, in time order.
//
// The events may come in any order, and repeat. Parts of one instant, or within Gather of the
// first part, are one sample with the first part's time, unless they give a gas different values.
func Samples(events []event.Event) []dga.Sample { return smooth.Samples(events) }

// assessment is a report with what it was made from.
type assessment struct {
	report   Report
	options  Options
	history  *smooth.History
	decay    policy.Decay
	decision policy.Decision
}

func newAssessment(id string, events []event.Event, at time.Time, o Options) (*assessment, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	limits, err := o.EffectiveLimits()
	if err != nil {
		return nil, err
	}
	settings := smooth.Settings{Limits: limits, DwellDays: o.DwellDays}
	for _, g := range dga.Graded() {
		settings.OwnLimits[g] = o.GasLimits[g.String()] != nil
	}
	h, err := smooth.New(events, at, settings)
	if err != nil {
		return nil, err
	}
	a := &assessment{options: o, history: h, report: Report{
		ID: id, Samples: h.Received, Latest: latest(h), Limits: o.Limits, Estimator: o.Estimator,
		SensorFailed: h.Failure != nil, ClockWrong: h.ClockWrong, TapChanger: o.isTapChanger(id),
		Replaced: optional(h.Replaced), Retired: optional(h.Retired),
		Gases: make(map[dga.Gas]GasReport),
	}}
	for _, g := range dga.Graded() {
		a.addGas(g)
	}
	if !a.report.TapChanger {
		a.diagnose()
	}
	a.decide()
	a.explain()
	return a, nil
}

func optional(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return &t
}

func latest(h *smooth.History) *Latest {
	if h.Latest().IsZero() {
		return nil
	}
	last := h.LastPPM
	return &Latest{
		Time: h.Latest(),
		H2:   last(dga.H2), CH4: last(dga.CH4), C2H2: last(dga.C2H2), C2H4: last(dga.C2H4), C2H6: last(dga.C2H6),
		CO: last(dga.CO), CO2: last(dga.CO2), O2: last(dga.O2), N2: last(dga.N2), TDCG: last(dga.TDCG),
	}
}

func (a *assessment) addGas(g dga.Gas) {
	r, t := &a.report, a.history.Tracks[g]
	var gas GasReport
	var fast *bool
	if t.Known() {
		gas.PPM, gas.Measured = new(t.PPM()), new(t.Measured())
		gas.PPMPerDay, fast = t.Rate()
	}
	if !r.TapChanger {
		gas.Limits, gas.FastGassing = t.Limits[g], fast
		if t.Known() {
			gas.Condition, gas.AlarmCondition = new(gas.Limits.Condition(t.PPM())), new(t.Alarm())
		}
		if t.EverMeasured() {
			a.forecast(g, &gas)
		}
	}
	r.Gases[g], r.Online = gas, r.Online || t.Online()
	r.Condition, r.AlarmCondition = worse(r.Condition, gas.Condition), worse(r.AlarmCondition, gas.AlarmCondition)
	if gas.FastGassing != nil && !isSet(r.FastGassing) {
		r.FastGassing = gas.FastGassing
	}
}

func isSet(flag *bool) bool { return flag != nil && *flag }

func worse(a, b *dga.Condition) *dga.Condition {
	if a == nil || b != nil && *b > *a {
		return b
	}
	return a
}

// forecast fits a gas's chain, and fills in what follows from it.
func (a *assessment) forecast(g dga.Gas, gas *GasReport) {
	c := chain.Chain{MeanSojourn: a.options.Estimator == MeanSojourn}
	a.history.Tracks[g].Stays(c.AddStay)
	gas.Moves, gas.RatesPerDay, gas.SteadyState = c.Moves(), new(c.Generator()), new(c.SteadyState())
	prospect := c.Prospect
	if a.options.Estimator == Pooled {
		prospect = new(c.Pooled(g, gas.Limits, gas.PPM)).Prospect
	}
	from := func(c dga.Condition) *Prospect {
		p := prospect(c, a.options.ReliabilityThreshold)
		i := &p.ReliabilityInterval
		return &Prospect{
			Reliability: p.Reliability, ReliabilityInterval: ByHorizon[Interval]{i[0], i[1], i[2], i[3]},
			Availability: p.Availability, ReachesK4: p.ReachesK4,
			DaysToThreshold: p.DaysToThreshold, DaysToThresholdInterval: p.DaysToThresholdInterval,
			Assumed: p.Assumed, ReachesK4Assumed: p.ReachesK4Assumed,
		}
	}
	gas.FromNormal = from(dga.K1)
	switch {
	case gas.Condition == nil:
	case *gas.Condition == dga.K1:
		gas.FromCurrent = gas.FromNormal
	default:
		gas.FromCurrent = from(*gas.Condition)
	}
}

func (a *assessment) diagnose() {
	r, h := &a.report, a.history
	r.Status, r.NewAcetylene = h.Status(a.options.Commissioned), h.Tracks[dga.C2H2].NewAcetylene()
	if s, grades, ok := h.Diagnosed(); ok {
		r.Diagnosis = &Diagnosis{s.Time, dga.Diagnose(s.Gases, grades)}
		r.Fault = r.Diagnosis.Likely
	}
}

// hazard returns the constant rate that takes a known gas to the threshold when its chain does.
// For the pooled estimator that is the rate itself.
func (a *assessment) hazard(gas GasReport) policy.Hazard {
	perDay := func(days float64) float64 {
		if *gas.AlarmCondition == dga.K4 {
			return math.Inf(1)
		}
		return -math.Log(a.options.ReliabilityThreshold) / days
	}
	p := gas.FromCurrent
	return policy.Hazard{Since: *gas.Measured, PerDay: policy.Range[float64]{
		Estimate: perDay(p.DaysToThreshold), Low: perDay(p.DaysToThresholdInterval[1]), High: perDay(p.DaysToThresholdInterval[0]),
	}}
}

// decide fills in the urgency, the dates and the reliability now.
func (a *assessment) decide() {
	r, h, m := &a.report, a.history, &a.report.Maintenance
	if n := len(h.Work); n > 0 {
		m.Last, m.LastWork = new(h.Work[n-1].Time), h.Work[n-1].Description
	}
	if r.Retired != nil {
		r.Urgency, m.Reason = dga.Retired, "The unit was retired on "+r.Retired.Format(time.DateOnly)+"."
		return
	}
	for _, g := range policy.FaultGases {
		if gas := r.Gases[g]; gas.FromCurrent != nil {
			a.decay = append(a.decay, a.hazard(gas))
		}
	}
	unit := policy.Unit{History: h, Fault: r.Fault, Decay: a.decay, Threshold: a.options.ReliabilityThreshold, MaxIntervalDays: a.options.MaxIntervalDays}
	if r.TapChanger {
		a.decision = unit.DecideTapChanger()
	} else {
		a.decision = unit.Decide()
	}
	d := &a.decision
	r.Urgency, r.Severity, m.Reason, m.Gas = d.Urgency, d.Severity, d.Reason, d.Gas
	if d.Gas != nil {
		m.Moves = r.Gases[*d.Gas].Moves
	}
	if !d.Due.IsZero() {
		m.Due, m.DueInterval = new(d.Due), new(d.DueInterval)
	}
	if d.Sampling != nil {
		r.Sampling = new(Sampling(*d.Sampling))
	}
	r.age(h.At, a.decay)
}

// age sets the figures that move with time alone.
func (r *Report) age(at time.Time, decay policy.Decay) {
	r.Maintenance.Overdue = r.Maintenance.Due != nil && !at.Before(*r.Maintenance.Due)
	if len(decay) > 0 {
		now := decay.At(at)
		r.ReliabilityNow, r.ReliabilityNowInterval = new(now.Estimate), &Interval{now.Low, now.High}
	}
}
