// Package dgaplot draws a transformer's pictures, for the status page and for one-file reports.
package dgaplot

import (
	"cmp"
	"fmt"
	"html/template"

	"gridrel/internal/output/chart"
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

// UrgencyTone returns the colour of an urgency.
func UrgencyTone(u dga.Urgency) chart.Tone {
	tones := map[dga.Urgency]chart.Tone{
		dga.Act: chart.Bad, dga.Confirm: chart.Serious, dga.Plan: chart.Serious, dga.Watch: chart.Warn, dga.Normal: chart.Good,
	}
	return cmp.Or(tones[u], chart.Muted)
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
		c.Title = fmt.Sprintf("%s: %s ppm", g.Formula(), dga.FormatPPM(*gas.PPM))
	}
	if gas.Condition != nil {
		c.Title += fmt.Sprintf(", condition %d", *gas.Condition)
	}
	for i, ppm := range gas.Limits {
		if d.TapChanger {
			break
		}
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

// Main returns the chart behind the due date. That is the decay of reliability since the latest sample,
// unless a gas's own state sets the date: then it is that gas's trend.
func Main(d *markov.Detail) template.HTML {
	switch g := d.Maintenance.Gas; {
	case g != nil && d.DueCurve == nil:
		c := trend(d, *g)
		c.HeightPx = 0
		c.Series[0].Points = lately(c.Series[0].Points)
		for i := range c.Marks {
			c.Marks[i].Optional = c.Marks[i].At < c.Series[0].Points[0].X
		}
		return c.HTML() + chart.Notes("This gas sets the due date, and not the decay of reliability.")
	case d.Retired != nil:
		return chart.Paragraph("A retired unit has no forecast.")
	case d.TapChanger:
		return chart.Paragraph("A tap changer has no conditions, and so no reliability.")
	case d.Curve == nil:
		return chart.Paragraph("Reliability is unknown until a fault gas is measured.")
	}
	return decay(d).HTML() + chart.Notes(whyDue(d))
}

// lately keeps the last five years, or four points if those are more, so that an old peak does not flatten a new rise.
func lately(points []chart.Point) []chart.Point {
	const seconds, fewest = 5 * 365 * 24 * 60 * 60, 4
	for len(points) > fewest && points[len(points)-1].X-points[0].X > seconds {
		points = points[1:]
	}
	return points
}

func decay(d *markov.Detail) chart.Line {
	curve := chart.Series{Name: "Reliability", Tone: chart.Primary, Dashed: d.Curve.Assumed}
	if d.Curve.Assumed {
		curve.Name += ", at an assumed rate"
	}
	band := chart.Band{Name: "90% interval", Tone: chart.Primary}
	for _, p := range d.Curve.Points {
		x := chart.Time(p.Time)
		curve.Points = append(curve.Points, chart.Point{X: x, Y: p.Reliability})
		band.Low, band.High = append(band.Low, chart.Point{X: x, Y: p.Interval[0]}), append(band.High, chart.Point{X: x, Y: p.Interval[1]})
	}
	return chart.Line{
		Title:  "Chance that no fault gas has got worse since the latest sample",
		X:      chart.Axis{Zone: d.At.Location()},
		Y:      chart.Axis{Max: 1, Percent: true},
		Series: []chart.Series{curve},
		Bands:  []chart.Band{band},
		Levels: []chart.Rule{{At: d.Threshold, Label: "threshold"}},
		Marks: []chart.Rule{
			{At: chart.Time(*d.Maintenance.Due), Label: "due", Tone: chart.Bad},
			{At: chart.Time(d.At), Label: "today", Tone: chart.Ink},
		},
	}
}

// whyDue says how the due date relates to the decay.
func whyDue(d *markov.Detail) string {
	switch c := d.DueCurve; {
	case c == nil:
		return "The missing sample sets the due date, and not this curve."
	case c.LimitDays != nil:
		return fmt.Sprintf("The due date is %g days after the latest sample, which comes before the curve meets the threshold.", *c.LimitDays)
	default:
		return fmt.Sprintf("The due date is where the curve meets the threshold. %s is the likeliest gas to get worse.", c.Gas.Formula())
	}
}
