package web

import (
	"fmt"
	"math"
	"strings"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/model/rates"
)

// feederState is a feeder's report, in the words of the pages.
type feederState struct{ *rates.Report }

func (f feederState) Year() outlook { return outlook{f.Outlook()} }

// Badge shows the year's status, but not in green while customers are out, or where little is on record.
func (f feederState) Badge() badge {
	b := f.Year().Badge()
	switch {
	case b.Tone != chart.Good:
	case f.thinRecords() != "":
		b.Tone = chart.Muted
	case f.CustomersOut > 0:
		b.Tone = chart.Ink
	}
	return b
}

// thinRecords says why a good status may only mean that outages were not reported, or nothing.
func (f feederState) thinRecords() string {
	switch {
	case f.WatchedRatio < thinWatch:
		return "Records cover only " + percent(f.WatchedRatio) + " of the year so far."
	case f.LastHeard == nil && f.Lifetime.Trips == 0:
		return "No message and no outage has come from it yet."
	}
	return ""
}

// threatened reports whether a limit is passed, or well may be.
func (f feederState) threatened() bool { return f.Status.Rank() <= rates.AtRisk.Rank() }

// lacksRecords reports whether the status is unknown for want of data, and not because there is nothing to judge.
func (f feederState) lacksRecords() bool {
	return f.Status == rates.Unknown && f.Customers > 0 && !f.NotInService
}

func (f feederState) needsAction() bool { return f.threatened() || f.Silent || len(f.Warnings) > 0 }

// WarningCount counts the data warnings, of which the report lists only the latest.
func (f feederState) WarningCount() int {
	n := 0
	for _, ofKind := range f.WarningCounts {
		n += ofKind
	}
	return max(n, len(f.Warnings))
}

// step is something to do, and the evidence for it.
type step struct{ Do, Why string }

// Steps lists what the report alone calls for, the most pressing first.
func (f feederState) Steps() []step {
	if f.threatened() {
		return append(f.limitSteps(), f.dataSteps()...)
	}
	return f.dataSteps()
}

func (f feederState) dataSteps() []step {
	var steps []step
	if f.Silent {
		steps = append(steps, step{"Check the link to its gateway.", "No message is arriving, so trips may be missing."})
	}
	if f.lacksRecords() && !f.Silent {
		steps = append(steps, step{"Import a recent outage log.", "Too little is on record to tell how its year will end."})
	}
	if n := f.WarningCount(); n > 0 {
		steps = append(steps, step{"Check " + plural(n, "data warning") + ".", "The figures may be wrong until then."})
	}
	return steps
}

func (f feederState) limitSteps() []step {
	x := f.Year().Worst()
	var steps []step
	if f.Observed12M.Outages > 0 {
		steps = append(steps, f.zoneStep(x))
	}
	if design := x.of(f.Design); above(design, x.Limit) {
		steps = append(steps, step{"Study a change to the network.", fmt.Sprintf("The design alone gives a %s of %s%s.", x.Name, figure(*design), x.Unit)})
	}
	switch {
	case len(steps) > 0:
		return steps
	case f.Year().ownHistory():
		return []step{{"Review its earlier outages, and its limit.", "It had no outage in the last 12 months."}}
	}
	return []step{{"Import its outage log.", "The projection rests on " + f.Basis.Text() + "."}}
}

// notablyWorse is the multiple of a design value from which a learned one is pointed out.
const notablyWorse = 1.15

// zoneStep points to the zone that adds most to the projection, and says how it differs from its design.
func (f feederState) zoneStep(x indexOutlook) step {
	var top *rates.Zone
	most, elsewhere := 0.0, 1.0
	for i := range f.Zones {
		if part := x.of(f.Zones[i].Projected); part != nil && above(x.Projected, 0) {
			share := *part / *x.Projected
			if elsewhere -= share; share > most {
				top, most = &f.Zones[i], share
			}
		}
	}
	// A listed feeder's first zone has the feeder's name, and holds every outage that names no device.
	if top == nil || elsewhere > most || top.Device == f.ID {
		return step{"Review its outages by cause.", fmt.Sprintf("It had %s in the last 12 months.", plural(f.Observed12M.Outages, "outage"))}
	}
	s := step{"Patrol the line beyond " + top.Device + ".", fmt.Sprintf("It gives %s of %s", percent(math.Round(100*most)/100), x.Name)}
	if watched := time.Duration(top.WatchedYears * 365 * float64(day)); watched >= day {
		s.Why += ", with " + plural(top.Trips, "trip") + " in " + span(watched)
	}
	if top.DesignFailureRate > 0 && top.FailureRate > notablyWorse*top.DesignFailureRate {
		s.Why += fmt.Sprintf(", %.1f× its design rate", top.FailureRate/top.DesignFailureRate)
	}
	if design := top.DesignRestorationHours; f.Year().SAIDIDecides() && above(design, 0) && above(top.RestorationHours, notablyWorse**design) {
		s.Do = "Shorten restoration beyond " + top.Device + "."
		s.Why += fmt.Sprintf(", and is %.1f× as slow to restore as designed", *top.RestorationHours / *design)
	}
	s.Why += "."
	return s
}

// Remark says what qualifies the status of a feeder that needs no action, if anything.
func (f feederState) Remark() string {
	switch {
	case f.NotInService:
		return "It is not in service yet."
	case f.Customers == 0:
		return "It has no customers."
	case f.TripsLeft != nil && *f.TripsLeft == 0:
		return "One more trip of average size would pass a limit."
	}
	return f.thinRecords()
}

// TripsLeftText writes how many more trips fit under the limits.
func (f feederState) TripsLeftText() string { return optional(f.TripsLeft, count) }

// Abnormal says which devices are not known to be in their normal state, where nobody is out.
func (f feederState) Abnormal() string {
	switch {
	case f.CustomersOut > 0:
	case len(f.OpenDevices) > 0:
		return plural(len(f.OpenDevices), "device") + " open."
	case len(f.StaleDevices) > 0:
		return plural(len(f.StaleDevices), "device") + " in an unknown state."
	}
	return ""
}

// Steps adds to those of the report what only the feeder's history and network can tell.
func (v feederPage) Steps() []step {
	var steps []step
	if out := v.outNow(); v.CustomersOut > 0 && !out.Planned {
		steps = append(steps, step{"Restore supply to " + plural(v.CustomersOut, "customer") + ".", ""})
	}
	if v.threatened() {
		steps = append(steps, v.limitSteps()...)
		steps = append(steps, v.causeSteps()...)
		steps = append(steps, v.elementSteps()...)
	}
	return append(steps, v.dataSteps()...)
}

func (v feederPage) causeSteps() []step {
	causes := v.causes()
	if len(causes) == 0 || causes[0].name == "" || causes[0].outages < 2 {
		return nil
	}
	return []step{{
		"Look into the leading cause: " + causes[0].name + ".",
		fmt.Sprintf("Its %s gave %s of the customer interruptions in the last 12 months.", plural(causes[0].outages, "outage"), percent(causes[0].share)),
	}}
}

func (v feederPage) elementSteps() []step {
	var names []string
	share := 0.0
	for _, c := range v.contributors[:min(len(v.contributors), 3)] {
		names, share = append(names, v.detail.Learned.Elements[c.element].ID), share+c.share
	}
	if len(names) == 0 {
		return nil
	}
	return []step{{"Inspect " + strings.Join(names, ", ") + " first.", fmt.Sprintf("Faults there give %s of the expected %s.", percent(share), v.Year().Worst().Name)}}
}
