// Package policy decides how urgent a transformer is, when its work and its next sample are due, and why.
//
// The four fault gases call for work, and the others only if TDCG is high and rising. High is K3 or K4.
//
//	act      one is rising and one is high, or one is high in the first sample   due at once
//	confirm  one is rising, or a high one fell with no oil treatment             the interval of K2
//	plan     one is high and steady                                              the interval of K3 or K4, since it got there
//	unknown  no sample for three years, or a failed sensor                       as last known
//	watch    any gas is above K1                                                 when reliability falls to the threshold,
//	normal   otherwise                                                           within the interval of K1
package policy

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gridrel/model/dga"
	"gridrel/model/internal/compare"
	"gridrel/model/internal/smooth"
)

// FaultGases are those that a fault in the oil makes, from the most telling.
var FaultGases = [...]dga.Gas{dga.C2H2, dga.C2H4, dga.H2, dga.CH4}

const staleYears = 3

// Unit is the evidence on one transformer, with its settings.
type Unit struct {
	*smooth.History
	Fault dga.Fault
	Decay Decay
	// Threshold is the reliability at which work falls due.
	Threshold float64
	// MaxIntervalDays is the longest wait for work in K1 to K4.
	MaxIntervalDays []float64
}

// Decision is what to do about a unit.
type Decision struct {
	Urgency  dga.Urgency
	Severity float64
	// Reason is one sentence, and Gas the gas that it names, if any.
	Reason string
	Gas    *dga.Gas
	// Due is zero if there is nothing to go by. DueInterval is its 90% interval.
	Due         time.Time
	DueInterval [2]time.Time
	// ByDecay is set if the decay of reliability, or the longest interval after a sample, sets Due.
	// ByInterval tells the second from the first.
	ByDecay, ByInterval bool
	// Sampling is nil if there is nothing to go by.
	Sampling *Sampling
}

func (d *Decision) dueOn(t time.Time) {
	d.Due, d.DueInterval, d.ByDecay, d.ByInterval = t, [2]time.Time{t, t}, false, false
}

// finding is what one gas shows.
type finding struct {
	*smooth.Track
	gas    dga.Gas
	change smooth.Change
}

func (f finding) high() bool { return f.Alarm() >= dga.K3 }

// severity is above 1 in K4.
func (f finding) severity() float64 { return f.AlarmPPM() / f.Limits[f.gas][2] }

// evidence lists the gases that show each thing, the most telling first.
type evidence struct {
	known, rising, high, highAtFirst, fallen []finding
	// raised and othersRising are not only of the fault gases.
	raised, othersRising []finding
}

func (u *Unit) weigh() evidence {
	var e evidence
	for _, g := range FaultGases {
		if t := u.Tracks[g]; t.Known() {
			e.known = append(e.known, finding{Track: t, gas: g})
		}
	}
	// High acetylene is arcing, whatever else is higher.
	arcing := func(f finding) bool { return f.gas == dga.C2H2 && f.high() }
	slices.SortStableFunc(e.known, func(a, b finding) int {
		return cmp.Or(compare.Bools(arcing(b), arcing(a)), cmp.Compare(b.Alarm(), a.Alarm()), compare.Bools(a.Trace(), b.Trace()))
	})
	for _, f := range e.known {
		if change, ok := f.Rise(); ok {
			e.rising = append(e.rising, finding{f.Track, f.gas, change})
		}
		if change, ok := f.Fall(); ok {
			e.fallen = append(e.fallen, finding{f.Track, f.gas, change})
		}
		if f.high() {
			e.high = append(e.high, f)
			if _, compared := f.Previous(); !compared {
				e.highAtFirst = append(e.highAtFirst, f)
			}
		}
		if f.Alarm() > dga.K1 {
			e.raised = append(e.raised, f)
		}
	}
	for _, g := range [...]dga.Gas{dga.C2H6, dga.CO, dga.CO2, dga.TDCG} {
		t := u.Tracks[g]
		if !t.Known() {
			continue
		}
		if change, ok := t.Rise(); ok {
			e.othersRising = append(e.othersRising, finding{t, g, change})
		}
		if t.Alarm() > dga.K1 {
			e.raised = append(e.raised, finding{Track: t, gas: g})
		}
	}
	return e
}

// Decide judges a main tank.
func (u *Unit) Decide() Decision {
	e := u.weigh()
	d := u.byGases(&e)
	for _, f := range e.known {
		d.Severity = max(d.Severity, f.severity())
	}
	d.Sampling = u.sampling(&d, &e)
	u.doubt(&d)
	return d
}

func (u *Unit) byGases(e *evidence) Decision {
	d := u.routine()
	explain := func(urgency dga.Urgency, f finding, reason string) {
		d.Urgency, d.Gas, d.Reason = urgency, &f.gas, reason
	}
	switch {
	case len(e.high) > 0 && len(e.rising) > 0:
		lead, high := e.rising[0], e.high[0]
		text := rose(lead)
		if !lead.high() || high.gas == dga.C2H2 && lead.gas != dga.C2H2 {
			text += fmt.Sprintf(", and %s is high at %s ppm", gasNames[high.gas], ppm(high.AlarmPPM()))
		}
		explain(dga.Act, lead, text+likely(u.Fault))
		d.dueOn(earlier(u.afterWork(later(lead.change.Since, high.Since(dga.K3))), u.planned(e)))
	case len(e.highAtFirst) > 0:
		f := e.highAtFirst[0]
		explain(dga.Act, f, fmt.Sprintf("%s is high at %s ppm, with no earlier sample to compare%s", name(f), ppm(f.AlarmPPM()), likely(u.Fault)))
		d.dueOn(earlier(u.afterWork(f.Since(dga.K3)), u.planned(e)))
	case len(e.rising) > 0:
		explain(dga.Confirm, e.rising[0], rose(e.rising[0])+": resample to confirm it.")
		u.awaitSample(&d, e.rising[0].change.Since)
	case len(e.fallen) > 0:
		explain(dga.Confirm, e.fallen[0], fell(e.fallen[0]))
		u.awaitSample(&d, e.fallen[0].change.Since)
		if len(e.high) > 0 { // Doubt about one gas does not postpone the work that another calls for.
			d.dueOn(earlier(d.Due, u.planned(e)))
		}
	case len(e.high) > 0:
		f := e.high[0]
		explain(dga.Plan, f, fmt.Sprintf("%s, at %s ppm, has been high since %s%s",
			name(f), ppm(f.AlarmPPM()), date(f.Since(dga.K3)), likely(u.Fault)))
		d.dueOn(u.planned(e))
	case u.totalGrows():
		f := finding{Track: u.Tracks[dga.TDCG], gas: dga.TDCG}
		explain(dga.Confirm, f, fmt.Sprintf("%s is high at %s ppm, and rising by %g ppm a day or more: resample to confirm it.",
			name(f), ppm(f.AlarmPPM()), dga.RaisedTDCGPerDay))
		u.awaitSample(&d, f.Measured())
	case u.awaitsFirstSample(e):
		u.unsampled(&d)
	case len(e.othersRising) > 0 && (len(e.raised) == 0 || !slices.Contains(FaultGases[:], e.raised[0].gas)):
		explain(dga.Watch, e.othersRising[0], rose(e.othersRising[0])+", but no fault gas is rising.")
	case len(e.raised) > 0:
		explain(dga.Watch, e.raised[0], raised(e.raised[0]))
	default:
		d.Urgency, d.Reason = dga.Normal, "Every gas that was measured is normal."
	}
	return d
}

// totalGrows reports whether TDCG is high and rising. The action table then advises an outage, even for CO alone.
func (u *Unit) totalGrows() bool {
	t := u.Tracks[dga.TDCG]
	if t.Alarm() < dga.K3 {
		return false
	}
	perDay, _ := t.ActionRate()
	return perDay > 0
}

// routine returns the date of a unit that calls for nothing: when its reliability has decayed.
func (u *Unit) routine() Decision {
	if len(u.Decay) == 0 {
		return Decision{}
	}
	latest := addDays(u.Decay.Start(), u.MaxIntervalDays[0])
	d := Decision{ByDecay: true}
	falls := u.Decay.Reaches(u.Threshold)
	d.Due, d.ByInterval = earlier(falls.Estimate, latest), latest.Before(falls.Estimate)
	d.DueInterval = [2]time.Time{earlier(falls.Low, latest), earlier(falls.High, latest)}
	return d
}

// awaitSample brings the date within the interval of K2 from when a doubt arose.
func (u *Unit) awaitSample(d *Decision, since time.Time) {
	if limit := addDays(u.afterWork(since), u.MaxIntervalDays[1]); d.ByDecay && d.Due.Before(limit) {
		d.DueInterval[1] = earlier(d.DueInterval[1], limit)
	} else {
		d.dueOn(limit)
	}
}

// planned returns the earliest date that a high gas sets.
func (u *Unit) planned(e *evidence) time.Time {
	var dates []time.Time
	for _, f := range e.high {
		for c := dga.K3; c <= f.Alarm(); c++ {
			dates = append(dates, addDays(u.afterWork(f.Since(c)), u.MaxIntervalDays[c-1]))
		}
	}
	return slices.MinFunc(dates, time.Time.Compare)
}

// afterWork returns the later of a time and the last recorded work.
func (u *Unit) afterWork(t time.Time) time.Time {
	if n := len(u.Work); n > 0 {
		return later(t, u.Work[n-1].Time)
	}
	return t
}

// awaitsFirstSample reports whether no fault gas is known, or one that was has not been measured since the oil was reset.
func (u *Unit) awaitsFirstSample(e *evidence) bool {
	return len(e.known) == 0 || slices.ContainsFunc(FaultGases[:], func(g dga.Gas) bool {
		return u.Tracks[g].EverMeasured() && !u.Tracks[g].Known()
	})
}

func (u *Unit) unsampled(d *Decision) {
	d.Urgency, d.Reason = dga.Unknown, "No fault gas has been measured."
	if !u.LastReset.IsZero() {
		d.Reason = fmt.Sprintf("The fault gases have not all been measured since %s.", u.lastReset())
		d.dueOn(addDays(u.LastReset, soonDays))
	}
}

func (u *Unit) lastReset() string {
	if u.LastReset.Equal(u.Replaced) {
		return "the unit was replaced on " + date(u.Replaced)
	}
	return "the oil was reset on " + date(u.LastReset)
}

// doubt makes the urgency unknown where the evidence is too old, or its sensor has failed. The date stays as last known.
func (u *Unit) doubt(d *Decision) {
	var measured time.Time
	for _, g := range FaultGases {
		if t := u.Tracks[g]; t.Known() {
			measured = later(measured, t.Measured())
		}
	}
	var cause string
	since := measured.AddDate(staleYears, 0, 0)
	switch f := u.Failure; {
	case f != nil && measured.After(f.Since) && d.Urgency.Rank() < dga.Unknown.Rank():
		return // A laboratory has found something since.
	case f != nil && f.Zeros:
		cause, since = "The monitor has read only zeros since "+date(f.Since), f.Since
	case f != nil:
		cause, since = "The monitor has been frozen since "+date(f.Since), f.Since
	case !measured.IsZero() && u.At.After(since):
		cause = "There has been no sample since " + date(measured)
	default:
		if !measured.IsZero() {
			u.ChangesAt(since)
		}
		return
	}
	d.Reason, d.Urgency = lastKnown(cause, d), dga.Unknown
	if d.Sampling == nil {
		d.Sampling = &Sampling{Next: since, Action: dga.Action{SampleEveryDays: soonDays}}
	}
	s := d.Sampling
	s.Next, s.Advice, s.ByMonitor = earlier(s.Next, since), max(s.Advice, dga.TakeCare), false
	s.Reason = "the unit's present state is unknown"
}

func addDays(t time.Time, days float64) time.Time {
	const secondsPerDay = 24 * 60 * 60
	return time.Unix(t.Unix()+int64(days*secondsPerDay), int64(t.Nanosecond())).In(t.Location())
}

// daysBetween avoids a Duration, which ends at 292 years.
func daysBetween(from, to time.Time) float64 {
	const microsecondsPerDay = 24 * 60 * 60 * 1e6
	return float64(to.UnixMicro()-from.UnixMicro()) / microsecondsPerDay
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
