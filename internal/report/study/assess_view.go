package study

import (
	"cmp"
	"html/template"
	"slices"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/feedermap"
	"gridrel/internal/output/render"
	"gridrel/model/rnea"
)

// allFeeders stands in a feeder column for the system.
const allFeeders = "(all)"

// Report lays the assessment out, with any tables of the method's own at the end.
func (a *Assessment) Report(extra ...render.Table) render.Report {
	tables := []render.Table{a.feederTable(), a.loadPointTable()}
	if t := a.equivalentTable(); len(t.Rows) > 0 {
		tables = append(tables, t)
	}
	return render.Report{Tables: append(tables, extra...), Notes: append([]string{a.summary()}, a.Notes...)}
}

func (a *Assessment) feederTable() render.Table {
	t := render.Table{
		Name: "feeders", Title: "Feeders", TextRows: textRows,
		Columns: []string{"Feeder", "Customers", "km", "SAIFI", "SAIDI h", "CAIDI h", "ASAI", "ENS kWh", "MAIFI_E", "Verdict"},
	}
	add := func(id string, x *rnea.Indices, lengthKM float64, verdict string) {
		t.Add(render.Text(id), render.Int(x.Customers), render.Number(lengthKM, 2), optional(x.SAIFI, 3), optional(x.SAIDIH, 3),
			optional(x.CAIDIH, 2), render.Optional(x.ASAI, 6), optional(x.ENSKWh, 0), optional(x.MAIFIE, 3), render.Text(verdict))
	}
	if len(a.Feeders) > 1 {
		lengthKM := 0.0
		for i := range a.Feeders {
			lengthKM += a.Feeders[i].LengthKM
		}
		add(allFeeders, &a.System, lengthKM, "")
	}
	for i := range a.Feeders {
		f := &a.Feeders[i]
		add(f.ID, &f.Indices, f.LengthKM, a.Verdicts[i].String())
	}
	return t
}

func (a *Assessment) loadPointTable() render.Table {
	t := render.Table{
		Name: "load-points", Title: "Load points", TextRows: textRows,
		Columns: []string{"Feeder", "Load point", "Customers", "Interruptions", "Hours out", "Outage time r, h", "Momentary", "ENS kWh"},
		Renamed: map[string]string{"Outage time r, h": "Hours each"},
	}
	for i := range a.Feeders {
		f := &a.Feeders[i]
		for _, p := range f.LoadPoints {
			momentary := figure(p.MomentaryRate, 3)
			if f.MAIFIE == nil && f.Customers > 0 {
				momentary = render.Unknown() // The method does not count them.
			}
			t.Add(render.Text(f.ID), render.Text(p.ID), render.Int(p.Customers), figure(p.Rate, 3), figure(p.UnavailabilityH, 3),
				optional(p.OutageH, 2), momentary, optional(p.ENSKWh, 0))
		}
	}
	return t
}

func (a *Assessment) equivalentTable() render.Table {
	t := render.Table{
		Name: "equivalents", Title: "Equivalents: each sub-feeder as seen from above, and the rest as seen from its head", TextRows: textRows,
		Columns: []string{"Feeder", "Device", "Type", "Under", "Customers", "Rate", "Hours", "Upstream rate", "Upstream hours"},
	}
	for i := range a.Feeders {
		for _, e := range a.Feeders[i].Equivalents {
			t.Add(render.Text(a.Feeders[i].ID), render.Text(e.ID), render.Text(e.Type.String()), render.Text(e.Above), render.Int(e.Customers),
				figure(e.Rate, 3), figure(e.UnavailabilityH, 3), figure(e.UpstreamRate, 3), figure(e.UpstreamUnavailabilityH, 3))
		}
	}
	return t
}

// Page draws the assessment.
func (a *Assessment) Page(extra ...render.Table) chart.Report {
	blocks := []template.HTML{chart.Stats(append(a.headline(""),
		chart.Stat{Label: "Energy not supplied, kWh", Value: chart.Number(value(a.System.ENSKWh))},
		chart.Stat{Label: "Total load, kW", Value: chart.Number(value(a.scope.loadKW()))},
		chart.Stat{Label: "Customers", Value: chart.Fixed(float64(a.System.Customers), 0)})...), inShort([]string{a.summary()}, a.Notes)}
	if maps := a.maps(); len(maps) > 0 {
		blocks = append(blocks, chart.Section("To scale", maps...))
	}
	if len(a.Feeders) > 1 {
		blocks = append(blocks, chart.Section("The worst feeders", a.feederCharts()))
	}
	blocks = append(blocks, chart.Section("The worst load points", chart.Grid(
		a.loadPointChart("Interruptions a year", func(p *rnea.LoadPoint) float64 { return p.Rate }),
		a.loadPointChart("Hours out a year", func(p *rnea.LoadPoint) float64 { return p.UnavailabilityH }))))
	return page("Feeder reliability", a.scope.Name, a.Report(extra...).Tables, blocks...)
}

// maps draws the feeders that have coordinates, those with the highest SAIDI first.
func (a *Assessment) maps() []template.HTML {
	worstFirst := slices.Clone(a.Feeders)
	slices.SortStableFunc(worstFirst, func(x, y rnea.Feeder) int { return cmp.Compare(value(y.SAIDIH), value(x.SAIDIH)) })
	var maps []template.HTML
	for i := range worstFirst {
		n := a.scope.networkOf(worstFirst[i].ID)
		f := n.Feeder(worstFirst[i].ID)
		figure := feedermap.Draw(n, f, feedermap.Hours(f, &worstFirst[i]))
		if figure == "" {
			continue
		}
		if len(maps) == chartRows {
			return append(maps, chart.Paragraph("Only the feeders with the highest SAIDI are drawn; --feeder chooses others."))
		}
		maps = append(maps, figure)
	}
	return maps
}

// headline gives SAIFI and SAIDI, against the limits where they are one feeder's.
func (a *Assessment) headline(suffix string) []chart.Stat {
	var v Verdict
	if len(a.Verdicts) == 1 {
		v = a.Verdicts[0]
	}
	return []chart.Stat{
		limitStat("SAIFI"+suffix, a.System.SAIFI, v.Limits.SAIFI, v.SAIFIMet),
		limitStat("SAIDI"+suffix+", h", a.System.SAIDIH, v.Limits.SAIDIHours, v.SAIDIMet),
	}
}

func (a *Assessment) feederCharts() template.HTML {
	saifi, saidi := chart.Bars{Title: "SAIFI"}, chart.Bars{Title: "SAIDI, hours"}
	add := func(bars *chart.Bars, feeder string, v *float64, met *bool) {
		bar := chart.Bar{Label: feeder, Values: []float64{value(v)}}
		if missed(met) {
			bar.Note, bar.Tone = "over the limit", chart.Bad
		}
		bars.Rows = append(bars.Rows, bar)
	}
	for i, v := range a.Verdicts {
		add(&saifi, v.Feeder, a.Feeders[i].SAIFI, v.SAIFIMet)
		add(&saidi, v.Feeder, a.Feeders[i].SAIDIH, v.SAIDIMet)
	}
	return chart.Grid(longest(saifi), longest(saidi))
}

func (a *Assessment) loadPointChart(title string, of func(*rnea.LoadPoint) float64) template.HTML {
	bars := chart.Bars{Title: title}
	for i := range a.Feeders {
		for _, p := range a.Feeders[i].LoadPoints {
			bars.Rows = append(bars.Rows, chart.Bar{Label: label(len(a.Feeders), a.Feeders[i].ID, p.ID), Values: []float64{of(&p)}})
		}
	}
	return longest(bars)
}

// longest draws the rows with the highest first values.
func longest(bars chart.Bars) template.HTML {
	slices.SortStableFunc(bars.Rows, func(a, b chart.Bar) int { return cmp.Compare(b.Values[0], a.Values[0]) })
	bars.Rows = bars.Rows[:min(len(bars.Rows), chartRows)]
	return bars.HTML()
}
