package markov

import (
	"fmt"
	"slices"
	"time"

	"gridrel/model/dga"
)

// sampling applies the action table. A table that reads only TDCG would let a unit full of acetylene
// run for a year, so a single gas can shorten the interval and strengthen the advice.
func (h *history) sampling(r *Report) *Sampling {
	var s *Sampling
	tighten := func(from time.Time, a dga.Action, reason string) {
		next := from.AddDate(0, 0, a.SampleEveryDays)
		if s == nil {
			s = &Sampling{Next: next, Action: a, Reason: reason}
		} else if next.Before(s.Next) {
			s.Next, s.SampleEveryDays, s.Reason = next, min(s.SampleEveryDays, a.SampleEveryDays), reason
		}
		s.Advice = max(s.Advice, a.Advice)
	}
	if t := h.tracks[dga.TDCG]; t.known() {
		perDay, words := t.actionRate()
		table := dga.ActionFor(t.alarm(), perDay)
		tighten(t.measured(), table, fmt.Sprintf("TDCG is in condition %d, %s", t.alarm(), words))
		s.Table = &table
	}
	soon := dga.Action{SampleEveryDays: urgentDays, Advice: dga.TakeCare}
	for _, g := range dga.Graded() {
		t, name := h.tracks[g], g.Formula()
		if !t.known() {
			if !h.lastReset.IsZero() && g.Combustible() && (len(t.points) > 0 || r.Condition == nil) {
				tighten(h.lastReset, dga.Action{SampleEveryDays: urgentDays, Advice: dga.RunAsUsual}, name+" has not been measured since the oil was reset")
			}
			continue
		}
		if g == dga.TDCG || g == dga.CO2 {
			continue
		}
		tighten(t.measured(), dga.ActionFor(min(t.alarm(), dga.K3), 0), fmt.Sprintf("%s is in condition %d", name, t.alarm()))
		if isSet(r.Gases[g].FastGassing) {
			tighten(t.measured(), soon, name+" is rising fast")
		}
		if g == dga.C2H2 && isSet(r.NewAcetylene) {
			tighten(t.measured(), soon, "there is new acetylene")
		}
	}
	if s != nil {
		s.ByMonitor = !slices.ContainsFunc(h.tracks[:], func(t *track) bool {
			return t != nil && t.gas.Combustible() && len(t.points) > 0 && !t.online()
		}) && r.Condition != nil
	}
	return s
}

// actionRate returns a rate from the table's column for this TDCG track, and the column in words.
func (t *track) actionRate() (float64, string) {
	points := t.settled()
	fast, _ := t.fastGate()
	fast.abovePPM = 0
	raised := gate{perDay: dga.RaisedTDCGPerDay, dwell: fast.dwell}
	switch _, known := rateAtEnd(points); {
	case !known:
		return 0, "with no rate yet (taken as under 10 ppm a day)"
	case fast.onset(points) >= 0:
		return 2 * dga.FastTDCGPerDay, "rising by more than 30 ppm a day"
	case raised.onset(points) >= 0:
		return dga.RaisedTDCGPerDay, "rising by 10 to 30 ppm a day"
	}
	return 0, "rising by less than 10 ppm a day, if at all"
}

func isSet(flag *bool) bool { return flag != nil && *flag }
