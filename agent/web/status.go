package web

import (
	"cmp"
	"fmt"
	"html/template"

	"gridrel/internal/output/chart"
	"gridrel/model/rates"
)

// badge is a state in a word. Each tone has its own icon too, so colour is never the only signal.
type badge struct {
	Tone chart.Tone
	Text string
}

// statusTone is empty for a status that needs no attention.
func statusTone(s rates.Status) chart.Tone {
	return map[rates.Status]chart.Tone{rates.Over: chart.Bad, rates.HeadingOver: chart.Serious, rates.AtRisk: chart.Warn}[s]
}

// indexOutlook is SAIFI or SAIDI of a feeder, an area or the utility.
type indexOutlook struct {
	Name, Unit string
	Status     rates.Status
	Limit      float64
	// Low and High are the ends of the 5-95% band.
	Observed, Projected, Low, High, Chance *float64
	// SoFar and LastYear are the observed figures in words, and Incomplete says that the first is a lower bound.
	SoFar, LastYear string
	Incomplete      bool
	// of picks this index from a view.
	of func(rates.View) *float64
}

// A period's indices count as complete from a watched share of wholeWatch. Under thinWatch, a lack of outages says nothing.
const (
	wholeWatch = 0.99
	thinWatch  = 0.5
)

// known returns an observed index, unless it is 0 only for want of records.
func known(v *float64, watched float64) *float64 {
	if watched < thinWatch && !above(v, 0) {
		return nil
	}
	return v
}

// observedText writes an observed index, as a lower bound where some of it may be missing.
func observedText(v *float64, incomplete bool) string {
	if v != nil && incomplete {
		return "≥ " + figure(*v)
	}
	return optional(v, figure)
}

// saifiIncomplete and saidiIncomplete report whether an observed index may lack some outages, or some of their hours.
func saifiIncomplete(_ rates.Observed, watched float64) bool { return watched < wholeWatch }
func saidiIncomplete(o rates.Observed, watched float64) bool {
	return watched < wholeWatch || o.UnknownDurations > 0
}

// outlook words the model's judgement of a feeder, an area or the utility. It decides no status itself.
type outlook struct{ rates.Outlook }

func (o outlook) index(of func(rates.View) *float64, incomplete func(rates.Observed, float64) bool) indexOutlook {
	x := indexOutlook{
		Observed: known(of(o.ObservedYTD.View), o.WatchedRatio), Projected: of(o.Projected), Low: of(o.ProjectedP5), High: of(o.ProjectedP95), Chance: of(o.Exceedance),
		Incomplete: incomplete(o.ObservedYTD, o.WatchedRatio), of: of,
	}
	x.SoFar = observedText(x.Observed, x.Incomplete)
	x.LastYear = observedText(known(of(o.ObservedLastYear.View), o.WatchedRatioLastYear), incomplete(o.ObservedLastYear, o.WatchedRatioLastYear))
	return x
}

func (o outlook) SAIFI() indexOutlook {
	x := o.index(func(v rates.View) *float64 { return v.SAIFI }, saifiIncomplete)
	x.Name, x.Status, x.Limit = "SAIFI", o.IndexStatus.SAIFI, o.Limits.SAIFI
	return x
}

func (o outlook) SAIDI() indexOutlook {
	x := o.index(func(v rates.View) *float64 { return v.SAIDIHours }, saidiIncomplete)
	x.Name, x.Unit, x.Status, x.Limit = "SAIDI", " h", o.IndexStatus.SAIDI, o.Limits.SAIDIHours
	return x
}

// Worst returns the index that decides the status.
func (o outlook) Worst() indexOutlook {
	if o.SAIDIDecides() {
		return o.SAIDI()
	}
	return o.SAIFI()
}

// Badge shows the status. It is green only where that rests on the asset's own history.
func (o outlook) Badge() badge {
	return badge{cmp.Or(statusTone(o.Status), toneIf(o.Status == rates.Within && o.ownHistory(), chart.Good), chart.Muted), o.Status.Text()}
}

func (o outlook) ownHistory() bool {
	return o.Basis == rates.ShortHistory || o.Basis == rates.LongHistory
}

// WeakBasis names what the projection rests on, unless that is a year or more of history.
func (o outlook) WeakBasis() string {
	if o.Basis == rates.LongHistory || o.Projected.SAIFI == nil {
		return ""
	}
	return "from " + o.Basis.Text()
}

// Verdict says how the deciding index stands, and what the projection rests on.
func (o outlook) Verdict() string {
	x := o.Worst()
	limit, basis := chart.Number(x.Limit)+x.Unit, " The projection rests on "+o.Basis.Text()+"."
	switch {
	case x.Status == rates.Over:
		return fmt.Sprintf("%s has reached %s%s this year, above the limit of %s.", x.Name, figure(*x.Observed), x.Unit, limit) + basis
	case o.Customers == 0:
		return "It has no customers."
	case x.Projected == nil:
		return "There is too little history for a projection."
	}
	return fmt.Sprintf("%s is heading for %s%s this year, and the chance of passing the limit of %s is %s.",
		x.Name, figure(*x.Projected), x.Unit, limit, x.ChanceText()) + basis
}

func above(v *float64, limit float64) bool { return v != nil && *v > limit }

// ChanceText writes the chance of ending above the limit. It is simulated, so only a limit that is already passed is certain.
func (x indexOutlook) ChanceText() string {
	if x.Status == rates.Over {
		return "100%"
	}
	return optional(x.Chance, func(p float64) string { return percent(min(0.999, max(0.001, p))) })
}

// Band writes the 5-95% band, or nothing where there is none.
func (x indexOutlook) Band() string {
	if x.Low == nil || x.High == nil {
		return ""
	}
	return figure(*x.Low) + " to " + figure(*x.High) + x.Unit
}

// Tone is empty for an index that needs no attention.
func (x indexOutlook) Tone() chart.Tone { return statusTone(x.Status) }

// Gauge draws the year so far and the projection. The limit is always at the same
// place, so a column of gauges reads at a glance.
func (x indexOutlook) Gauge() template.HTML {
	const width, limitAt = 80, 40
	if x.Projected == nil {
		return ""
	}
	at := func(v *float64) float64 { return min(width, *v/x.Limit*limitAt) }
	var m chart.Markup
	m.Addf(`<svg class="gauge" width="%d" height="16" aria-hidden="true"><rect class="track" y="4" width="%d" height="8" rx="2"/>`, width+7, width)
	m.Addf(`<rect class="projected" y="4" width="%.1f" height="8" rx="2"/>`, at(x.Projected))
	if x.Observed != nil {
		m.Addf(`<rect class="observed" y="4" width="%.1f" height="8" rx="2"/>`, at(x.Observed))
	}
	if *x.Projected/x.Limit > width/limitAt {
		m.Addf(`<path class="observed" d="M%d 4l5 4-5 4z"/>`, width+2)
	}
	m.Addf(`<path class="limit" d="M%d 0v16"/></svg>`, limitAt)
	return m.HTML()
}
