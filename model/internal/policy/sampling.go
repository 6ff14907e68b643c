package policy

import (
	"fmt"
	"slices"
	"time"

	"gridrel/model/dga"
	"gridrel/model/internal/smooth"
)

// The intervals between samples.
const (
	atOnceDays    = 7
	soonDays      = 30
	quarterlyDays = 90
	yearlyDays    = 365
)

// Sampling says when to take the next sample, and how to run the unit until then.
type Sampling struct {
	Next time.Time
	dga.Action
	Reason    string
	ByMonitor bool
	// Table is the cell of the TDCG action table, or nil if TDCG is unknown.
	Table *dga.Action
}

// require brings the next sample within so many days of a time, and the advice up to at least this.
func (s *Sampling) require(from time.Time, days int, advice dga.Advice, reason string) {
	next := from.AddDate(0, 0, days)
	switch {
	case s.Next.IsZero():
		s.Next, s.SampleEveryDays, s.Reason = next, days, reason
	case next.Before(s.Next):
		s.Next, s.SampleEveryDays, s.Reason = next, min(s.SampleEveryDays, days), reason
	}
	s.Advice = max(s.Advice, advice)
}

// sampling starts from the action table of IEEE C57.104. That reads only TDCG, and would let a unit full
// of acetylene run for a year, so the evidence can shorten the interval and strengthen the advice.
func (u *Unit) sampling(d *Decision, e *evidence) *Sampling {
	s := new(Sampling)
	switch d.Urgency {
	case dga.Act:
		s.require(u.Tracks[*d.Gas].Measured(), atOnceDays, dga.PlanOutage, "a fault may be active")
	case dga.Confirm:
		s.require(u.Tracks[*d.Gas].Measured(), soonDays, dga.TakeCare, "the change in "+gasNames[*d.Gas]+" needs confirming")
	}
	for _, f := range e.high {
		s.require(f.Measured(), soonDays, dga.PlanOutage, gasNames[f.gas]+" is high")
	}
	u.applyTable(s)
	for _, f := range e.othersRising {
		if _, fast := f.Rate(); fast != nil && *fast {
			s.require(f.Measured(), soonDays, dga.TakeCare, gasNames[f.gas]+" is rising fast")
		}
		s.require(f.Measured(), quarterlyDays, dga.TakeCare, gasNames[f.gas]+" is rising")
	}
	if t := u.Tracks[dga.C2H2]; t.Known() {
		if fresh := t.NewAcetylene(); fresh != nil && *fresh {
			s.require(t.Measured(), soonDays, dga.TakeCare, "there is new acetylene")
		}
	}
	for _, f := range e.raised {
		days := yearlyDays
		if _, compared := f.Previous(); f.gas == dga.C2H2 || !compared && slices.Contains(FaultGases[:], f.gas) {
			days = quarterlyDays
		}
		if f.gas != dga.CO2 {
			s.require(f.Measured(), days, dga.TakeCare, fmt.Sprintf("%s is in condition %d", gasNames[f.gas], f.Alarm()))
		}
	}
	return u.everyYear(s, len(e.known) == 0)
}

func (u *Unit) applyTable(s *Sampling) {
	t := u.Tracks[dga.TDCG]
	if !t.Known() {
		return
	}
	perDay, known := t.ActionRate()
	table := dga.ActionFor(t.Alarm(), perDay)
	advice, words := table.Advice, "rising by 10 to 30 ppm a day"
	switch {
	case !known:
		advice, words = min(advice, dga.TakeCare), "with no rate yet (taken as under 10 ppm a day)"
	case perDay > dga.FastTDCGPerDay:
		words = "rising by more than 30 ppm a day"
	case perDay == 0: // Old gas that stands still is no reason for an outage.
		advice, words = min(advice, dga.TakeCare), "rising by less than 10 ppm a day, if at all"
	}
	s.Table = &table
	s.require(t.Measured(), table.SampleEveryDays, advice, fmt.Sprintf("TDCG is in condition %d, %s", t.Alarm(), words))
}

// everyYear finishes a Sampling with what any oil needs: each combustible gas once a year, and soon after a reset.
func (u *Unit) everyYear(s *Sampling, noFaultGas bool) *Sampling {
	var measured []*smooth.Track
	for g := dga.H2; g <= dga.CO; g++ {
		t := u.Tracks[g]
		if t.Known() {
			s.require(t.Measured(), yearlyDays, dga.RunAsUsual, gasNames[g]+" is measured every year")
		} else if !u.LastReset.IsZero() && (t.EverMeasured() || noFaultGas) {
			s.require(u.LastReset, soonDays, dga.RunAsUsual, gasNames[g]+" has not been measured since "+u.lastReset())
		}
		if t.EverMeasured() {
			measured = append(measured, t)
		}
	}
	if s.Next.IsZero() {
		return nil
	}
	s.ByMonitor = !noFaultGas && !slices.ContainsFunc(measured, func(t *smooth.Track) bool { return !t.Online() })
	return s
}
