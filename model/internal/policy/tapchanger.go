package policy

import (
	"fmt"
	"time"

	"gridrel/model/dga"
)

const (
	// Switching makes mostly acetylene, and hot or coked contacts make ethylene. In Duval's triangle 2,
	// the zones of heating begin where ethylene is this percentage of methane, ethylene and acetylene.
	heatingPercent = 23.0
	// Below this much ethylene the percentage is mostly noise.
	heatingPPM = 50.0
)

// DecideTapChanger judges a tap changer's oil by its share of ethylene, and never by a main tank's limits.
func (u *Unit) DecideTapChanger() Decision {
	var latest, since time.Time
	var ethylenePPM float64
	for s := range u.Backward() {
		p, ok := dga.Triangle(s.Gases)
		ethylene, _ := s.Gases.PPM(dga.C2H4)
		if latest.IsZero() {
			latest, ethylenePPM = s.Time, ethylene
		}
		if !ok || p.C2H4 < heatingPercent || ethylene < heatingPPM {
			break
		}
		since = s.Time
	}
	var d Decision
	s := new(Sampling)
	heating := fmt.Sprintf("Ethylene, at %s ppm, is more than switching explains", ppm(ethylenePPM))
	switch {
	case latest.IsZero():
		u.unsampled(&d)
		if u.LastReset.IsZero() {
			d.Reason = "A tap changer is judged by methane, ethylene and acetylene, and no sample has all three."
		}
	case since.IsZero():
		d.Urgency, d.Reason = dga.Normal, "The tap changer's gases show no overheating, and a main tank's limits do not apply."
		d.dueOn(addDays(latest, u.MaxIntervalDays[0]))
	case since.Equal(latest):
		d.Urgency, d.Gas, d.Reason = dga.Confirm, new(dga.C2H4), heating+": resample to confirm it."
		d.dueOn(addDays(u.afterWork(since), u.MaxIntervalDays[1]))
		s.require(latest, soonDays, dga.TakeCare, "the contacts may be overheating")
	default:
		d.Urgency, d.Gas, d.Reason = dga.Plan, new(dga.C2H4), heating+", as it has been since "+date(since)+": likely overheated contacts."
		d.dueOn(addDays(u.afterWork(since), u.MaxIntervalDays[2]))
		s.require(latest, soonDays, dga.PlanOutage, "the contacts are likely overheating")
	}
	d.Sampling = u.everyYear(s, latest.IsZero())
	u.doubt(&d)
	return d
}
