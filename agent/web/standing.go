package web

import (
	"fmt"
	"html/template"
	"math"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/model/rates"
)

// badge is a state in a word. Each tone has its own icon too, so colour is never the only signal.
type badge struct {
	Tone chart.Tone
	Text string
}

// standing is how a feeder stands against its limits, from worst to best.
type standing int

const (
	overLimit standing = iota
	headingOver
	atRisk
	silent
	noFigures
	within
)

// riskyChance is the chance of passing a limit above which a feeder is at risk, as in the alert rules.
const riskyChance = 0.25

// index is one of a feeder's two limited indices.
type index struct {
	Name, Unit string
	limit      func(rates.Limits) float64
	of         func(rates.View) *float64
}

var (
	saifi = index{"SAIFI", "", func(l rates.Limits) float64 { return l.SAIFI }, func(v rates.View) *float64 { return v.SAIFI }}
	saidi = index{"SAIDI", " h", func(l rates.Limits) float64 { return l.SAIDIHours }, func(v rates.View) *float64 { return v.SAIDIHours }}
)

// outlook is one index of one feeder.
type outlook struct {
	index
	Limit                                  float64
	Observed, Projected, Low, High, Chance *float64
}

func (x index) outlook(r *rates.Report) outlook {
	return outlook{x, x.limit(r.Limits), x.of(r.ObservedYTD.View), x.of(r.Projected), x.of(r.ProjectedP5), x.of(r.ProjectedP95), x.of(r.Exceedance)}
}

func above(v *float64, limit float64) bool { return v != nil && *v > limit }

func (o outlook) standing() standing {
	switch {
	case above(o.Observed, o.Limit):
		return overLimit
	case above(o.Projected, o.Limit):
		return headingOver
	case above(o.Chance, riskyChance):
		return atRisk
	case o.Projected == nil:
		return noFigures
	}
	return within
}

// load is the projection as a multiple of the limit.
func (o outlook) load() float64 {
	if o.Projected == nil {
		return 0
	}
	return *o.Projected / o.Limit
}

// ChanceText writes the chance of ending above the limit. It is simulated, so only a limit that is already passed is certain.
func (o outlook) ChanceText() string {
	if o.standing() == overLimit {
		return "100%"
	}
	return optional(o.Chance, func(p float64) string { return percent(min(0.999, max(0.001, p))) })
}

// Tone is empty for an index that needs no attention.
func (o outlook) Tone() chart.Tone {
	return [within + 1]chart.Tone{overLimit: chart.Bad, headingOver: chart.Serious, atRisk: chart.Warn}[o.standing()]
}

// Gauge draws the year so far and the projection. The limit is always at the same
// place, so a column of gauges reads at a glance.
func (o outlook) Gauge() template.HTML {
	const width, limitAt = 80, 40
	if o.Projected == nil {
		return ""
	}
	x := func(v *float64) float64 { return min(width, *v/o.Limit*limitAt) }
	var m chart.Markup
	m.Addf(`<svg class="gauge" width="%d" height="16" aria-hidden="true"><rect class="track" y="4" width="%d" height="8" rx="2"/>`, width+7, width)
	m.Addf(`<rect class="projected" y="4" width="%.1f" height="8" rx="2"/>`, x(o.Projected))
	if o.Observed != nil {
		m.Addf(`<rect class="observed" y="4" width="%.1f" height="8" rx="2"/>`, x(o.Observed))
	}
	if o.load() > width/limitAt {
		m.Addf(`<path class="observed" d="M%d 4l5 4-5 4z"/>`, width+2)
	}
	m.Addf(`<path class="limit" d="M%d 0v16"/></svg>`, limitAt)
	return m.HTML()
}

// feederState is a feeder's report with the judgement on it.
type feederState struct {
	*rates.Report
	standing standing
	// byDuration is set where SAIDI stands worse than SAIFI.
	byDuration bool
	load       float64
}

func judgeFeeder(r *rates.Report) feederState {
	frequency, duration := saifi.outlook(r), saidi.outlook(r)
	f := feederState{Report: r, standing: min(frequency.standing(), duration.standing()), load: max(frequency.load(), duration.load())}
	f.byDuration = duration.standing() < frequency.standing() || duration.standing() == frequency.standing() && duration.load() > frequency.load()
	if r.Silent {
		f.standing = min(f.standing, silent)
	}
	return f
}

func (f feederState) SAIFI() outlook { return saifi.outlook(f.Report) }
func (f feederState) SAIDI() outlook { return saidi.outlook(f.Report) }

// Worst returns the index that decides the feeder's standing.
func (f feederState) Worst() outlook {
	if f.byDuration {
		return f.SAIDI()
	}
	return f.SAIFI()
}

// assumed reports whether a good projection says more about the table than about the feeder.
func (f feederState) assumed() bool { return f.LastHeard == nil || f.WatchedRatio < 0.5 }

func (f feederState) Badge() badge {
	if f.standing == within && f.assumed() {
		return badge{chart.Muted, "Assumed within"}
	}
	return [...]badge{
		overLimit:   {chart.Bad, "Over limit"},
		headingOver: {chart.Serious, "Heading over"},
		atRisk:      {chart.Warn, "At risk"},
		silent:      {chart.Muted, "Feed silent"},
		noFigures:   {chart.Muted, "No figures"},
		within:      {chart.Good, "Within limit"},
	}[f.standing]
}

// Verdict says in a sentence how the deciding index stands.
func (f feederState) Verdict() string {
	o := f.Worst()
	limit := chart.Number(o.Limit) + o.Unit
	switch o.standing() {
	case overLimit:
		return fmt.Sprintf("%s has reached %s%s this year, above the limit of %s.", o.Name, figure(*o.Observed), o.Unit, limit)
	case noFigures:
		return ""
	}
	return fmt.Sprintf("%s is heading for %s%s this year, against a limit of %s.", o.Name, figure(*o.Projected), o.Unit, limit)
}

// Why says what lies behind the standing, or nothing for a feeder that is in order.
func (f feederState) Why() string {
	switch {
	case f.standing == silent:
		return "Its feed is silent, so trips may be missing."
	case f.standing == noFigures && f.Customers == 0:
		return "It has no customers."
	case f.standing > atRisk && f.TripsLeft != nil && *f.TripsLeft == 0:
		return "One more trip of average size would pass a limit."
	case f.standing == within && f.WatchedRatio < 0.5:
		return "Watched for only " + percent(f.WatchedRatio) + " of the year so far."
	case f.standing == within && f.LastHeard == nil:
		return "No message has come from it yet."
	case f.standing > atRisk:
		return ""
	}
	o := f.Worst()
	why := f.mainCause(o)
	if design := o.of(f.Design); above(design, o.Limit) {
		why += fmt.Sprintf(" The design alone gives %s%s.", figure(*design), o.Unit)
	}
	return why
}

// mainCause names the zone that adds most to the projection, and how it differs from its design.
func (f feederState) mainCause(o outlook) string {
	if !above(o.Projected, 0) {
		return ""
	}
	var top *rates.Zone
	most, unmonitored := 0.0, 1.0
	for i := range f.Zones {
		if part := o.of(f.Zones[i].Projected); part != nil {
			share := *part / *o.Projected
			if unmonitored -= share; share > most {
				top, most = &f.Zones[i], share
			}
		}
	}
	if top == nil || unmonitored > most {
		return fmt.Sprintf("Zones that are not monitored give %s of %s.", percent(math.Round(100*unmonitored)/100), o.Name)
	}
	why := fmt.Sprintf("%s gives %s of %s: %s", top.Device, percent(math.Round(100*most)/100), o.Name, plural(top.Trips, "trip"))
	if top.WatchedYears > 0 {
		why += " in " + span(time.Duration(top.WatchedYears*365*float64(day)))
	}
	if top.DesignFailureRate > 0 && top.FailureRate > notablyWorse*top.DesignFailureRate {
		why += fmt.Sprintf(", %.1f× its design rate", top.FailureRate/top.DesignFailureRate)
	}
	if design := top.DesignRestorationHours; f.byDuration && above(design, 0) && above(top.RestorationHours, notablyWorse**design) {
		why += fmt.Sprintf(", %.1f× as slow to restore", *top.RestorationHours / *design)
	}
	return why + "."
}

// notablyWorse is the multiple of a design value from which a learned one is pointed out.
const notablyWorse = 1.15

// TripsLeftText writes how many more trips fit under the limits.
func (f feederState) TripsLeftText() string { return optional(f.TripsLeft, count) }

// Now says what is open at this moment, if anything.
func (f feederState) Now() string {
	switch {
	case f.CustomersOut > 0:
		return plural(f.CustomersOut, "customer") + " out now."
	case len(f.OpenDevices) > 0:
		return plural(len(f.OpenDevices), "device") + " open."
	case len(f.StaleDevices) > 0:
		return plural(len(f.StaleDevices), "device") + " in an unknown state."
	}
	return ""
}
