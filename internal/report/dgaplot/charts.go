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

// Reliability returns the curve behind the due date, with that and today marked.
// Where reliability now comes from another stay, it draws that one too.
func Reliability(d *markov.Detail) template.HTML {
	if d.Curve == nil {
		return chart.Paragraph("Reliability is unknown until a combustible gas is measured.")
	}
	lead := cmp.Or(d.DueCurve, d.Curve)
	c := chart.Line{
		Title:  fmt.Sprintf("Chance that %s gets no worse than condition %d", lead.Gas.Formula(), lead.Condition),
		X:      chart.Axis{Zone: d.At.Location()},
		Y:      chart.Axis{Max: 1, Percent: true},
		Series: []chart.Series{estimate(d, lead, chart.Primary)},
		Bands:  []chart.Band{interval(lead)},
		Levels: []chart.Rule{{At: d.Threshold, Label: "threshold"}},
		Marks: []chart.Rule{
			{At: chart.Time(*d.Maintenance.Due), Label: "due", Tone: chart.Bad},
			{At: chart.Time(d.At), Label: "today", Tone: chart.Ink},
		},
	}
	if lead.Condition == dga.K4 {
		c.Title = fmt.Sprintf("Reliability is 0, as %s has reached condition 4", lead.Gas.Formula())
	}
	notes := []string{whyDue(d)}
	if lead != d.Curve {
		c.Series = append(c.Series, estimate(d, d.Curve, chart.Second))
		notes = append(notes, fmt.Sprintf("Reliability now is that of %s, which is the lowest today.", stay(d.Curve)))
	}
	if d.Maintenance.Overdue && *d.ReliabilityNow == d.Threshold {
		notes = append(notes, "Reliability now is held at the threshold, because maintenance is overdue.")
	}
	return c.HTML() + chart.Notes(notes...)
}

func stay(c *markov.Curve) string {
	return fmt.Sprintf("%s in condition %d", c.Gas.Formula(), c.Condition)
}

func estimate(d *markov.Detail, c *markov.Curve, tone chart.Tone) chart.Series {
	s := chart.Series{Name: stay(c), Tone: tone, Dashed: c.Assumed}
	if c.Assumed {
		s.Name += ", at an assumed rate"
	}
	if c != d.DueCurve {
		s.Name += ": gives reliability now"
	} else {
		s.Name += ": sets the due date"
	}
	for _, p := range c.Points {
		s.Points = append(s.Points, chart.Point{X: chart.Time(p.Time), Y: p.Reliability})
	}
	return s
}

func interval(c *markov.Curve) chart.Band {
	band := chart.Band{Name: "90% interval for " + c.Gas.Formula(), Tone: chart.Primary}
	for _, p := range c.Points {
		x := chart.Time(p.Time)
		band.Low, band.High = append(band.Low, chart.Point{X: x, Y: p.Interval[0]}), append(band.High, chart.Point{X: x, Y: p.Interval[1]})
	}
	return band
}

// whyDue says how the due date relates to what is drawn.
func whyDue(d *markov.Detail) string {
	switch c := d.DueCurve; {
	case c == nil:
		return "No curve sets the due date: " + d.Maintenance.Reason + "."
	case c.Condition == dga.K4:
		return stay(c) + " calls for work at once."
	case c.LimitDays != nil:
		return fmt.Sprintf("The due date is the limit of %g days for %s, which comes before its curve meets the threshold.", *c.LimitDays, stay(c))
	default:
		return fmt.Sprintf("The due date is where the curve of %s meets the threshold.", stay(c))
	}
}
