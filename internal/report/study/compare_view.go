package study

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/model/rnea"
)

// alone reports whether there is only one network, so that only the suggested reclosers are shown.
func (c *Comparison) alone() bool { return c.before == c.after }

// Report lays the comparison out.
func (c *Comparison) Report() render.Report {
	r := render.Report{Notes: slices.Concat(c.conclusions(), c.Notes)}
	if c.alone() {
		r.Tables = append(r.Tables, c.recloserTable())
		return r
	}
	r.Tables = append(r.Tables, c.indexTable())
	if len(c.Feeders) > 1 {
		r.Tables = append(r.Tables, c.feederTable())
	}
	r.Tables = append(r.Tables, c.loadPointTable())
	if len(c.Reclosers) > 0 {
		r.Tables = append(r.Tables, c.recloserTable())
	}
	return r
}

func (c *Comparison) conclusions() []string {
	lines := prefixed("Change", c.Changes)
	if c.alone() {
		lines = append(lines, "As it is: "+c.before.summary())
	} else {
		lines = append(lines, "Before: "+c.before.summary(), "After: "+c.after.summary())
	}
	if len(c.After.FeedersOver) == 0 || len(c.Reclosers) == 0 {
		return lines
	}
	for _, s := range c.Reclosers {
		if len(s.FeedersOver) == 0 {
			return append(lines, fmt.Sprintf("With %s as well, at %s: %s", render.Plural(len(s.Places), "new recloser"), c.places(s), s.summary))
		}
	}
	return append(lines, "None of the suggested sets of reclosers is enough to meet the limits.")
}

func (c *Comparison) places(s Suggestion) string {
	names := make([]string, len(s.Places))
	for i, p := range s.Places {
		names[i] = label(len(c.after.Feeders), p.Feeder, p.Element)
	}
	return strings.Join(names, ", ")
}

// percent is the change from a to b, or unknown.
func percent(a, b *float64) render.Cell {
	if a == nil || b == nil {
		return render.Unknown()
	}
	if math.Abs(*b-*a) <= *a*rounding {
		return render.Number(0, 1)
	}
	if *a == 0 {
		return render.Unknown()
	}
	return figure(100*(*b-*a) / *a, 1)
}

func (c *Comparison) indexTable() render.Table {
	t := render.Table{Name: "indices", Title: "Before and after", Columns: []string{"Index", "Before", "After", "Change %"}}
	if len(c.Changes) == 0 {
		t.Title = fmt.Sprintf("Before (%s) and after (%s)", c.Before.Name, c.After.Name)
	}
	add := func(name string, a, b *float64, decimals int) {
		t.Add(render.Text(name), optional(a, decimals), optional(b, decimals), percent(a, b))
	}
	a, b := &c.Before, &c.After
	add("SAIFI", a.SAIFI, b.SAIFI, 3)
	add("SAIDI h", a.SAIDIH, b.SAIDIH, 3)
	add("CAIDI h", a.CAIDIH, b.CAIDIH, 3)
	add("ASAI", a.ASAI, b.ASAI, 6)
	add("ENS kWh", a.ENSKWh, b.ENSKWh, 0)
	add("MAIFI_E", a.MAIFIE, b.MAIFIE, 3)
	return t
}

// indices returns a side's indices, all unknown if it lacks the feeder, and its verdict.
func (s *FeederSide) indices() (rnea.Indices, render.Cell) {
	if s == nil {
		return rnea.Indices{}, render.Unknown()
	}
	return s.Indices, render.Text(s.Verdict.String())
}

func (c *Comparison) feederTable() render.Table {
	t := render.Table{
		Name: "feeders", Title: "Feeders", TextRows: textRows,
		Columns: []string{"Feeder", "SAIFI before", "SAIFI after", "SAIDI h before", "SAIDI h after", "Verdict before", "Verdict after"},
	}
	for _, f := range c.Feeders {
		a, was := f.Before.indices()
		b, is := f.After.indices()
		t.Add(render.Text(f.ID), optional(a.SAIFI, 3), optional(b.SAIFI, 3), optional(a.SAIDIH, 3), optional(b.SAIDIH, 3), was, is)
	}
	return t
}

// figures returns a load point's rate and hours, which are unknown if the side lacks it.
func figures(p *rnea.LoadPoint) (rate, hours *float64) {
	if p == nil {
		return nil, nil
	}
	return &p.Rate, &p.UnavailabilityH
}

func (c *Comparison) loadPointTable() render.Table {
	t := render.Table{
		Name: "load-points", Title: "Load points", TextRows: textRows,
		Columns: []string{"Feeder", "Load point", "Rate before", "Rate after", "Rate %", "Hours before", "Hours after", "Hours %"},
	}
	for _, f := range c.Feeders {
		for _, p := range f.LoadPoints {
			rateA, hoursA := figures(p.Before)
			rateB, hoursB := figures(p.After)
			t.Add(render.Text(f.ID), render.Text(p.ID), optional(rateA, 3), optional(rateB, 3), percent(rateA, rateB),
				optional(hoursA, 3), optional(hoursB, 3), percent(hoursA, hoursB))
		}
	}
	return t
}

func (c *Comparison) recloserTable() render.Table {
	t := render.Table{
		Name: "reclosers", Title: "The best places for new reclosers",
		Columns: []string{"Reclosers", "On the source side of", "SAIFI", "SAIDI h", "MAIFI_E", "Verdict"},
	}
	add := func(n int, places string, x *rnea.Indices, verdict string) {
		t.Add(render.Int(n), render.Text(places), optional(x.SAIFI, 3), optional(x.SAIDIH, 3), optional(x.MAIFIE, 3), render.Text(verdict))
	}
	add(0, "", &c.After.Indices, c.after.shortVerdict())
	for _, s := range c.Reclosers {
		add(len(s.Places), c.places(s), &s.Indices, s.verdict)
	}
	return t
}

// Page draws the comparison.
func (c *Comparison) Page() chart.Report {
	stats, subtitle := c.before.headline(""), c.Before.Name
	if !c.alone() {
		a, b := c.before.headline(" before"), c.after.headline(" after")
		stats = []chart.Stat{a[0], b[0], a[1], b[1]}
	}
	if c.After.Name != subtitle {
		subtitle += " against " + c.After.Name
	}
	blocks := []template.HTML{chart.Stats(stats...), inShort(c.conclusions(), c.Notes), chart.Section("The system", c.systemCharts())}
	if !c.alone() {
		blocks = append(blocks, chart.Section("The load points that were worst", c.loadPointCharts()))
	}
	return page("What if", subtitle, c.Report().Tables, blocks...)
}

func (c *Comparison) systemCharts() template.HTML {
	saifi, saidi := chart.Bars{Title: "SAIFI"}, chart.Bars{Title: "SAIDI, hours"}
	add := func(name string, x *rnea.Indices, tone chart.Tone) {
		saifi.Rows = append(saifi.Rows, chart.Bar{Label: name, Values: []float64{value(x.SAIFI)}, Tone: tone})
		saidi.Rows = append(saidi.Rows, chart.Bar{Label: name, Values: []float64{value(x.SAIDIH)}, Tone: tone})
	}
	if c.alone() {
		add("As it is", &c.Before.Indices, chart.Primary)
	} else {
		add("Before", &c.Before.Indices, chart.Primary)
		add("After", &c.After.Indices, chart.Second)
	}
	for _, s := range c.Reclosers {
		add("+ "+render.Plural(len(s.Places), "recloser"), &s.Indices, chart.Third)
	}
	if len(c.after.Verdicts) == 1 {
		limits := c.after.Verdicts[0].Limits
		saifi.Limit = &chart.Rule{At: limits.SAIFI, Label: fmt.Sprintf("limit %g", limits.SAIFI), Tone: chart.Bad}
		saidi.Limit = &chart.Rule{At: limits.SAIDIHours, Label: fmt.Sprintf("limit %g", limits.SAIDIHours), Tone: chart.Bad}
	}
	return chart.Grid(saifi.HTML(), saidi.HTML())
}

func (c *Comparison) loadPointCharts() template.HTML {
	names := []string{"Before", "After"}
	rates, hours := chart.Bars{Title: "Interruptions a year", Names: names}, chart.Bars{Title: "Hours out a year", Names: names}
	for _, f := range c.Feeders {
		for _, p := range f.LoadPoints {
			rateA, hoursA := figures(p.Before)
			rateB, hoursB := figures(p.After)
			name := label(len(c.Feeders), f.ID, p.ID)
			rates.Rows = append(rates.Rows, chart.Bar{Label: name, Values: []float64{value(rateA), value(rateB)}})
			hours.Rows = append(hours.Rows, chart.Bar{Label: name, Values: []float64{value(hoursA), value(hoursB)}})
		}
	}
	return chart.Grid(longest(rates), longest(hours))
}
