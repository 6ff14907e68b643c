package dgascore

import (
	"fmt"
	"html/template"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/model/dga"
)

// fewOutcomes is the number of gases that got worse below which a score is mostly luck.
const fewOutcomes = 20

// Report returns the scores and the calibration as tables, with the verdict as a note.
func (r *Result) Report() render.Report {
	if r.Forecasts == 0 {
		return render.Report{Notes: []string{"No transformer forecast can be scored: that needs two samples of a unit, 9 to 15 months apart."}}
	}
	scores := render.Table{Name: "transformers", Title: "Transformers: is a gas in a worse condition a year later?", Columns: []string{
		"Gas", "Forecasts", "Got worse", "Mean forecast", "Base rate", "Brier score", "Brier of base rate", "Skill",
	}}
	add := func(name string, s Score) {
		scores.Add(render.Text(name), render.Int(s.Forecasts), render.Int(s.Worsened), render.Optional(s.MeanForecast, 3),
			render.Optional(s.BaseRate, 3), render.Optional(s.Brier, 4), render.Optional(s.BaseRateBrier, 4), render.Optional(s.Skill, 2))
	}
	add("Combustible", r.Score)
	for g := dga.H2; g <= dga.CO2; g++ {
		add(g.Formula(), r.Gases[g])
	}
	calibration := render.Table{Name: "transformer-calibration", Title: "Transformers: calibration", Columns: []string{
		"Chance given", "Forecasts", "Mean forecast", "Share that got worse",
	}}
	for _, b := range r.Calibration {
		calibration.Add(render.Text(fmt.Sprintf("%g to %g", b.From, b.To)), render.Int(b.Forecasts),
			render.Optional(b.MeanForecast, 3), render.Optional(b.BaseRate, 3))
	}
	notes := []string{fmt.Sprintf("Over %s, the Brier score is %.4f, against %.4f for always giving the fleet's base rate. Lower is better.",
		render.Plural(r.Units, "transformer"), *r.Brier, *r.BaseRateBrier)}
	if r.Worsened < fewOutcomes {
		notes = append(notes, fmt.Sprintf("A gas got worse in only %s, which is too few to judge by.", render.Plural(r.Worsened, "case")))
	}
	return render.Report{Tables: []render.Table{scores, calibration}, Notes: notes}
}

// Blocks returns the report, with a chart of the calibration, for a chart.Report.
func (r *Result) Blocks() []template.HTML {
	report := r.Report()
	if r.Forecasts == 0 {
		return []template.HTML{chart.Notes(report.Notes...)}
	}
	seen, most := chart.Series{Name: "Forecasts", Tone: chart.Primary, Dots: true}, 0.0
	for _, b := range r.Calibration {
		seen.Points = append(seen.Points, chart.Point{X: *b.MeanForecast, Y: *b.BaseRate})
		most = max(most, *b.MeanForecast)
	}
	calibration := chart.Line{
		X: chart.Axis{Label: "Chance given", Percent: true}, Y: chart.Axis{Label: "Share that got worse", Percent: true},
		Series: []chart.Series{seen, {Name: "Perfect calibration", Tone: chart.Muted, Dashed: true, Points: []chart.Point{{}, {X: most, Y: most}}}},
	}
	return []template.HTML{
		chart.TableCard(report.Tables[0]),
		chart.Grid(chart.TableCard(report.Tables[1]), chart.Section("Transformers: forecast and outcome", calibration.HTML())),
		chart.Notes(report.Notes...),
	}
}
