package backtest

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/model/rates"
)

// Below these numbers of forecasts, a score and a bin of the calibration are mostly luck.
const (
	fewForecasts = 100
	fewInBin     = 10
)

// offTarget reports whether what happened is more than three standard errors from what was stated.
func (b Bin) offTarget() bool {
	return b.Forecasts >= fewInBin && math.Abs(b.Happened-b.Stated) > max(0.02, 3*math.Sqrt(b.Stated*(1-b.Stated)/float64(b.Forecasts)))
}

func (r *Result) notes(rec *record) []string {
	if rec.feeders == 0 {
		return []string{}
	}
	if r.Forecasts == 0 {
		return []string{"No feeder forecast can be scored: that needs a calendar year that has ended and was watched for nine tenths or more. " +
			"Import an outage log, with --from and --to for the days that it covers."}
	}
	years := fmt.Sprint(r.Years[0])
	if n := len(r.Years); n > 1 {
		years += fmt.Sprint(" to ", r.Years[n-1])
	}
	notes := []string{
		fmt.Sprintf("Scored: %s for %s, made by the method %s on 1 April, 1 July and 1 October of %s, and resting on %s.",
			render.Plural(r.Forecasts, "forecast"), render.Plural(r.Feeders, "feeder"), r.Method, years, r.Basis.Text()),
		fmt.Sprintf("SAIFI ended inside the band in %.1f%% of them, and above it in %.1f%%. A sound band holds 90%% or more, and leaves about 5%% above.",
			100**r.SAIFI.Inside, 100**r.SAIFI.Above),
	}
	say := func(when bool, text string) {
		if when {
			notes = append(notes, text)
		}
	}
	for _, b := range r.SAIFI.Calibration {
		say(b.offTarget(), fmt.Sprintf("A stated %.0f%% chance of passing the SAIFI limit came true %.0f%% of the time. "+
			"One unusual year can do that, as feeders share its weather.", 100*b.Stated, 100*b.Happened))
	}
	say(slices.ContainsFunc(r.ByBasis, func(s Scores) bool { return s.Basis != rates.LongHistory }),
		"With under a year of history nothing foretells a bad season, so expect more of those years to end above the band.")
	say(r.Forecasts < fewForecasts, "So few forecasts are a rough guide only, as the three of one year share its outcome.")
	say(rec.partlyMonitored > 0, fmt.Sprintf("Feeders with zones that are not monitored: %d. Their projections include those zones' outages, "+
		"which the records may lack, so their years can end below the band.", rec.partlyMonitored))
	return append(notes, "Lower is better for the width, the Brier score and the errors. Today's networks, limits and corrections apply to every year.")
}

func percent(share *float64) render.Cell {
	if share == nil {
		return render.Unknown()
	}
	return render.Number(100**share, 1)
}

func (r *Result) scoreTable() render.Table {
	t := render.Table{Name: "scores", Title: "Feeders: where the year ended, against the 5-95% band", Columns: []string{
		"Index", "Resting on", "Forecasts", "Inside %", "Above %", "Below %", "Width", "Brier score",
	}}
	for _, scores := range r.ByBasis {
		for _, x := range scores.each() {
			t.Add(render.Text(x.name), render.Text(scores.Basis.Text()), render.Int(x.Forecasts),
				percent(x.Inside), percent(x.Above), percent(x.Below), render.Optional(x.MeanWidth, 2), render.Optional(x.Brier, 4))
		}
	}
	return t
}

type namedScore struct {
	name string
	*Score
}

// each returns the indices that have forecasts.
func (s *Scores) each() []namedScore {
	return slices.DeleteFunc([]namedScore{{saifi.name, &s.SAIFI}, {saidi.name, &s.SAIDI}}, func(x namedScore) bool { return x.Forecasts == 0 })
}

func (r *Result) errorTable() render.Table {
	t := render.Table{Name: "errors", Title: "Mean absolute error, beside two rules of thumb", Columns: []string{
		"Index", "Rule of thumb", "Forecasts", "Its error", "Projection's error",
	}}
	for _, x := range r.each() {
		add := func(rule string, b Baseline) {
			t.Add(render.Text(x.name), render.Text(rule), render.Int(b.Forecasts), render.Optional(b.MeanError, 3), render.Optional(b.ProjectionError, 3))
		}
		add("This year so far, scaled up", x.ScaledUp)
		add("The same as last year", x.LastYear)
	}
	return t
}

func (r *Result) calibrationTable() render.Table {
	t := render.Table{Name: "calibration", Title: "The chance of passing the limit, against what happened", Columns: []string{
		"Index", "Chance given", "Forecasts", "Stated %", "Happened %",
	}}
	for _, x := range r.each() {
		for _, b := range x.Calibration {
			t.Add(render.Text(x.name), render.Text(fmt.Sprintf("%.0f to %.0f%%", 100*b.From, 100*b.To)), render.Int(b.Forecasts), percent(&b.Stated), percent(&b.Happened))
		}
	}
	return t
}

func (r *Result) systemTable() render.Table {
	t := render.Table{Name: "system", Title: "SAIFI of all these feeders together", Columns: []string{
		"Forecast on", "Resting on", "Projected", "5%", "95%", "Year ended",
	}}
	for _, f := range r.System {
		t.Add(render.Date(f.Time), render.Text(f.Basis.Text()), render.Optional(f.Projected.SAIFI, 2),
			render.Optional(f.ProjectedP5.SAIFI, 2), render.Optional(f.ProjectedP95.SAIFI, 2), render.Optional(f.Outcome.SAIFI, 2))
	}
	return t
}

func (r *Result) forecastTable() render.Table {
	t := render.Table{Name: "forecasts", Title: "Each forecast of SAIFI, from the furthest above its band", TextRows: 5, Columns: []string{
		"Feeder", "Forecast on", "So far", "Projected", "5%", "95%", "P(over)", "Year ended",
	}}
	excess := func(t trial) float64 { return *t.outcome.SAIFI - *t.forecast.ProjectedP95.SAIFI }
	for _, trial := range slices.SortedStableFunc(slices.Values(r.trials), func(a, b trial) int { return cmp.Compare(excess(b), excess(a)) }) {
		f := trial.forecast
		row := []render.Cell{render.Text(f.ID), render.Date(trial.at)}
		for _, v := range []rates.View{f.ObservedYTD.View, f.Projected, f.ProjectedP5, f.ProjectedP95, f.Exceedance, trial.outcome.View} {
			row = append(row, render.Optional(v.SAIFI, 2))
		}
		t.Add(row...)
	}
	return t
}

// Report returns the scores as tables.
func (r *Result) Report() render.Report {
	if r.Forecasts == 0 {
		return render.Report{Notes: r.Notes}
	}
	return render.Report{Tables: []render.Table{r.scoreTable(), r.errorTable(), r.calibrationTable(), r.systemTable(), r.forecastTable()}, Notes: r.Notes}
}

// Blocks returns the report, with charts of the calibration, for a chart.Report.
func (r *Result) Blocks() []template.HTML {
	if r.Forecasts == 0 {
		return []template.HTML{chart.Notes(r.Notes...)}
	}
	var charts []template.HTML
	for _, x := range r.each() {
		charts = append(charts, chart.Section(x.name+": stated chance and outcome", calibrationChart(x.Calibration)))
	}
	share := func(v *float64) string { return chart.Fixed(100**v, 1) + "%" }
	return []template.HTML{
		chart.Stats(
			chart.Stat{Label: "Forecasts scored", Value: chart.Number(float64(r.Forecasts)), Note: "on " + r.Basis.Text()},
			chart.Stat{Label: "SAIFI inside the band", Value: share(r.SAIFI.Inside), Note: "should be 90% or more"},
			chart.Stat{Label: "SAIFI above the band", Value: share(r.SAIFI.Above), Note: "should be about 5%"},
			chart.Stat{Label: "Brier score", Value: chart.Fixed(*r.SAIFI.Brier, 4), Note: chart.Fixed(*r.SAIFI.BaseRateBrier, 4) + " by always giving the base rate"},
		),
		chart.Grid(charts...),
		chart.TableCard(r.scoreTable()), chart.TableCard(r.errorTable()),
		chart.TableCard(r.calibrationTable()), chart.TableCard(r.systemTable()),
		chart.Notes(r.Notes...),
	}
}

func calibrationChart(bins []Bin) template.HTML {
	seen := chart.Series{Name: "Forecasts", Tone: chart.Primary, Dots: true}
	if large := slices.DeleteFunc(slices.Clone(bins), func(b Bin) bool { return b.Forecasts < fewInBin }); len(large) > 1 {
		bins, seen.Name = large, fmt.Sprintf("Groups of %d or more", fewInBin)
	}
	for _, b := range bins {
		seen.Points = append(seen.Points, chart.Point{X: b.Stated, Y: b.Happened})
	}
	return chart.Line{
		X:      chart.Axis{Label: "Chance given of passing the limit", Percent: true, Max: 1},
		Y:      chart.Axis{Label: "Share that passed it", Percent: true, Max: 1},
		Series: []chart.Series{seen, {Name: "Perfect calibration", Tone: chart.Muted, Dashed: true, Points: []chart.Point{{}, {X: 1, Y: 1}}}},
	}.HTML()
}
