package markov

import (
	"strings"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

// Assess reports on one transformer as it was at a time, whose location sets the calendar days.
//
// It reads the Gas and Maintenance events up to that time, in any order and with any repeats, and does not
// look at their Asset. It fails only on invalid options, or on a concentration that dga.CheckPPM refuses.
func Assess(id string, events []event.Event, at time.Time, o Options) (Report, error) {
	h, err := newHistory(events, at, o)
	if err != nil {
		return Report{}, err
	}
	defer h.release()
	r, _ := h.report(id)
	return r, nil
}

// report also returns the clocks of each gas that has any.
func (h *history) report(id string) (Report, [][]clock) {
	r := Report{
		ID: id, Urgency: dga.Unknown, Samples: len(h.samples), Limits: h.options.Limits, Estimator: h.options.Estimator,
		Latest: h.latest(), Status: h.status(), Diagnosis: h.diagnose(),
		NewAcetylene: h.tracks[dga.C2H2].newAcetylene(),
		Gases:        make(map[dga.Gas]GasReport),
	}
	var byGas [][]clock
	for _, g := range dga.Graded() {
		t := h.tracks[g]
		whole := t.fit()
		gas := t.report(&whole)
		r.Gases[g] = gas
		r.Online = r.Online || t.online()
		r.Condition, r.AlarmCondition = worse(r.Condition, gas.Condition), worse(r.AlarmCondition, gas.AlarmCondition)
		if gas.FastGassing != nil && !isSet(r.FastGassing) {
			r.FastGassing = gas.FastGassing
		}
		if g.Combustible() && len(t.points) > 0 {
			byGas = append(byGas, t.clocks(&whole))
		}
	}
	if r.Diagnosis != nil {
		r.Fault = r.Diagnosis.Likely
	}
	h.schedule(&r, byGas)
	r.Sampling = h.sampling(&r)
	h.explain(&r)
	r.Notes = h.notes
	return r, byGas
}

func worse(a, b *dga.Condition) *dga.Condition {
	if a == nil || b != nil && *b > *a {
		return b
	}
	return a
}

func (t *track) report(whole *chain) GasReport {
	r := GasReport{Limits: t.bounds}
	if len(t.points) == 0 {
		return r
	}
	threshold := t.options.ReliabilityThreshold
	transitions, limit := whole.transitions()
	r.Moves, r.RatesPerDay, r.SteadyState = whole.countMoves(), new(whole.generator()), new(limit[whole.origin])
	r.FromNormal = whole.prospect(dga.K1, &transitions, threshold)
	if !t.known() {
		return r
	}
	condition := t.bounds.Condition(t.latest.ppm)
	r.PPM, r.Measured, r.Condition, r.AlarmCondition = new(t.latest.ppm), new(t.measured()), &condition, new(t.alarm())
	r.FromCurrent = r.FromNormal
	if condition != dga.K1 {
		r.FromCurrent = whole.prospect(condition, &transitions, threshold)
	}
	points := t.settled()
	if perDay, ok := rateAtEnd(points); ok {
		r.PPMPerDay = &perDay
		if g, ok := t.fastGate(); ok {
			r.FastGassing = new(g.onset(points) >= 0)
		}
	}
	return r
}

func (h *history) latest() *Latest {
	if len(h.samples) == 0 {
		return nil
	}
	last := func(g dga.Gas) *float64 {
		if t := h.tracks[g]; t != nil {
			if !t.known() {
				return nil
			}
			return new(t.latest.ppm)
		}
		for i := len(h.samples) - 1; i >= h.current(); i-- {
			if ppm, ok := h.samples[i].Gases.PPM(g); ok {
				return new(ppm)
			}
		}
		return nil
	}
	return &Latest{
		Time: h.samples[len(h.samples)-1].Time,
		H2:   last(dga.H2), CH4: last(dga.CH4), C2H2: last(dga.C2H2), C2H4: last(dga.C2H4), C2H6: last(dga.C2H6),
		CO: last(dga.CO), CO2: last(dga.CO2), O2: last(dga.O2), N2: last(dga.N2), TDCG: last(dga.TDCG),
	}
}

// explain adds the notes that a reader needs to judge the figures.
func (h *history) explain(r *Report) {
	about := func(format string, applies func(*track) bool) {
		var names []string
		for _, g := range dga.Graded() {
			if applies(h.tracks[g]) {
				names = append(names, g.Formula())
			}
		}
		if len(names) > 0 {
			h.note(format, strings.Join(names, ", "))
		}
	}
	about("never measured, so not in the condition or the date: %s", func(t *track) bool { return len(t.points) == 0 })
	about("unknown since the oil was reset: %s", func(t *track) bool { return len(t.points) > 0 && !t.known() })
	about("not in the latest samples, so kept at an older value: %s", func(t *track) bool {
		return t.known() && h.days[len(h.days)-1]-h.days[t.latest.sample] > monitorGapDays
	})
	about("the alarm holds a worse condition than the latest reading, until the dwell is over: %s", func(t *track) bool {
		return t.known() && t.alarm() > t.bounds.Condition(t.latest.ppm)
	})
	about("the last laboratory sample was in a worse condition than the monitor shows, so check the monitor: %s", (*track).contradicted)
	about("reliability uses an assumed rate, as no move to a worse condition was seen: %s", func(t *track) bool {
		g := r.Gases[t.gas]
		return g.FromNormal != nil && g.FromNormal.Assumed || g.FromCurrent != nil && g.FromCurrent.Assumed
	})
	about("graded by this unit's own limits: %s", func(t *track) bool { return h.options.GasLimits[t.gas.String()] != nil })
	if c := h.tracks[dga.CO2].alarm(); c > dga.K1 {
		h.note("CO2 is in condition %d, but it does not burn and sets no maintenance date", c)
	}
	if r.Online {
		h.note("read by an online monitor: the chains use daily medians, and a dwell of %d days", h.options.DwellDays)
	}
	for i := len(h.days) - 1; i > 0; i-- {
		if h.days[i] == h.days[i-1] {
			h.note("where samples share an instant, the higher value of each gas counts (last on %s)", formatDate(h.samples[i].Time))
			break
		}
	}
}
