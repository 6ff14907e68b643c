// Package dgaplot draws a transformer's pictures, for the status page and for one-file reports.
package dgaplot

import (
	"fmt"
	"html/template"

	"gridrel/internal/chart"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// ConditionTone returns the colour of a condition.
func ConditionTone(c *dga.Condition) chart.Tone {
	if c == nil {
		return chart.Muted
	}
	return [...]chart.Tone{dga.K1: chart.Good, dga.K2: chart.Warn, dga.K3: chart.Serious, dga.K4: chart.Bad}[*c]
}

// Trends returns a chart for each gas that was ever measured, with its limits and the recorded work.
func Trends(d *markov.Detail) []template.HTML {
	var charts []template.HTML
	for _, g := range dga.Graded() {
		if len(d.Series[g]) > 0 {
			charts = append(charts, trend(d, g).HTML())
		}
	}
	return charts
}

func trend(d *markov.Detail, g dga.Gas) chart.Line {
	gas := d.Gases[g]
	series := chart.Series{Tone: chart.Primary, Dots: true}
	for _, r := range d.Series[g] {
		series.Points = append(series.Points, chart.Point{X: chart.Time(r.Time), Y: r.PPM})
	}
	c := chart.Line{
		Title:    g.Formula() + ": unknown since the oil was reset",
		X:        chart.Axis{Zone: d.At.Location()},
		Series:   []chart.Series{series},
		HeightPx: 130,
	}
	if gas.PPM != nil {
		c.Title = fmt.Sprintf("%s: %s ppm, condition %d", g.Formula(), dga.FormatPPM(*gas.PPM), *gas.Condition)
	}
	for i, ppm := range gas.Limits {
		above := dga.K2 + dga.Condition(i)
		c.Levels = append(c.Levels, chart.Rule{At: ppm, Label: fmt.Sprintf("K%d", above), Tone: ConditionTone(&above), Optional: i > 0})
	}
	for _, w := range d.Work {
		label := "work"
		if w.ResetsGases {
			label = "oil reset"
		}
		c.Marks = append(c.Marks, chart.Rule{At: chart.Time(w.Time), Label: label, Tone: chart.Second, Optional: w.Time.Before(d.Series[g][0].Time)})
	}
	return c
}

// Reliability returns the curve behind reliability now, with today and the due date marked.
func Reliability(d *markov.Detail) template.HTML {
	if d.Curve == nil {
		return chart.Paragraph("Reliability is unknown until a combustible gas is measured.")
	}
	series := chart.Series{Name: "estimate", Tone: chart.Primary, Dashed: d.Curve.Assumed}
	if d.Curve.Assumed {
		series.Name = "estimate, at an assumed rate"
	}
	band := chart.Band{Name: "90% interval", Tone: chart.Primary}
	for _, p := range d.Curve.Points {
		x := chart.Time(p.Time)
		series.Points = append(series.Points, chart.Point{X: x, Y: p.Reliability})
		band.Low, band.High = append(band.Low, chart.Point{X: x, Y: p.Interval[0]}), append(band.High, chart.Point{X: x, Y: p.Interval[1]})
	}
	title := fmt.Sprintf("Chance that %s gets no worse than condition %d", d.Curve.Gas.Formula(), d.Curve.Condition)
	if d.Curve.Condition == dga.K4 {
		title = fmt.Sprintf("Reliability is 0, as %s has reached condition 4", d.Curve.Gas.Formula())
	}
	var notes []string
	if d.Maintenance.Overdue && *d.ReliabilityNow == d.Threshold {
		notes = append(notes, "Reliability now is held at the threshold, because maintenance is overdue.")
	}
	return chart.Line{
		Title:  title,
		X:      chart.Axis{Zone: d.At.Location()},
		Y:      chart.Axis{Max: 1, Percent: true},
		Series: []chart.Series{series},
		Bands:  []chart.Band{band},
		Levels: []chart.Rule{{At: d.Threshold, Label: "threshold"}},
		Marks: []chart.Rule{
			{At: chart.Time(*d.Maintenance.Due), Label: "due", Tone: chart.Bad},
			{At: chart.Time(d.At), Label: "today", Tone: chart.Ink},
		},
	}.HTML() + chart.Notes(notes...)
}
