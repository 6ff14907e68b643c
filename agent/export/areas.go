package export

import (
	dto "github.com/prometheus/client_model/go"

	"gridrel/model/rates"
)

var (
	areaGauges   = totalGauges("gridrel_area_", "the area")
	systemGauges = totalGauges("gridrel_system_", "all of this agent's feeders")

	lastYear = label("period", "last_year")
)

// totalGauges returns the gauges of some feeders taken together.
func totalGauges(prefix, whose string) []gauge[rates.Area] {
	gauges := []gauge[rates.Area]{
		{prefix + "customers", "Customers of " + whose + ".",
			func(f *family, a *rates.Area) { f.count(a.Customers) }},
		{prefix + "customers_out", "Customers of " + whose + " who are without supply.",
			func(f *family, a *rates.Area) { f.count(a.CustomersOut) }},
		{prefix + "watched_ratio", "The part of the year so far in which the customers of " + whose + " were watched.",
			func(f *family, a *rates.Area) { f.number(a.WatchedRatio) }},
		{prefix + "status_info", "Always 1, with the status of " + whose + " as a label.",
			func(f *family, a *rates.Area) { f.info("status", string(a.Status)) }},
		{prefix + "basis_info", "Always 1, with what the projection of " + whose + " rests on as a label.",
			func(f *family, a *rates.Area) { f.info("basis", string(a.Basis)) }},
	}
	for _, x := range []struct {
		index, name, unit string
		of                func(rates.View) *float64
		add               func(*family, *float64, ...*dto.LabelPair)
	}{
		{"SAIFI", "saifi", "", func(v rates.View) *float64 { return v.SAIFI }, (*family).optional},
		{"SAIDI", "saidi", "_seconds", func(v rates.View) *float64 { return v.SAIDIHours }, (*family).seconds},
	} {
		about := x.index + " of " + whose
		gauges = append(gauges, []gauge[rates.Area]{
			{prefix + "observed_" + x.name + x.unit, about + " in the year to date, the last twelve months or last year.",
				func(f *family, a *rates.Area) {
					x.add(f, x.of(a.Observed12M.View), twelveMonths)
					x.add(f, x.of(a.ObservedLastYear.View), lastYear)
					x.add(f, x.of(a.ObservedYTD.View), yearToDate)
				}},
			{prefix + "projected_" + x.name + x.unit, about + " at the end of this calendar year, on average.",
				func(f *family, a *rates.Area) { x.add(f, x.of(a.Projected)) }},
			{prefix + "projected_" + x.name + "_band" + x.unit, "The 5th and 95th percentiles of " + about + " at the end of this calendar year.",
				func(f *family, a *rates.Area) {
					x.add(f, x.of(a.ProjectedP5), lowerBound)
					x.add(f, x.of(a.ProjectedP95), upperBound)
				}},
			{prefix + x.name + "_limit" + x.unit, "The yearly limit on " + about + ".",
				func(f *family, a *rates.Area) {
					x.add(f, x.of(rates.View{SAIFI: &a.Limits.SAIFI, SAIDIHours: &a.Limits.SAIDIHours}))
				}},
			{prefix + x.name + "_exceedance_probability", "The chance that " + about + " ends this calendar year above its limit.",
				func(f *family, a *rates.Area) { f.optional(x.of(a.Exceedance)) }},
		}...)
	}
	return gauges
}
