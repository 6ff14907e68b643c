package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/model/montecarlo"
)

const (
	// simulationTextRows is how many rows of a long table a terminal gets.
	simulationTextRows = 100
	// fewBins and barWidth size a histogram for a terminal.
	fewBins  = 16
	barWidth = 40
)

// yearlyIndex is one of the yearly figures of a feeder or of the system.
type yearlyIndex struct {
	name     string
	decimals int
	*montecarlo.Distribution
}

// yearlyIndices leaves out MAIFI_E where nothing was momentary, and the energy where no load is known.
func yearlyIndices(x montecarlo.Indices) []yearlyIndex {
	list := []yearlyIndex{{"SAIFI", 3, x.SAIFI}, {"SAIDI h", 3, x.SAIDIHours}}
	if x.MAIFIE != nil && x.MAIFIE.Mean > 0 {
		list = append(list, yearlyIndex{"MAIFI_E", 3, x.MAIFIE})
	}
	if x.ENSKWh != nil {
		list = append(list, yearlyIndex{"ENS kWh", 0, x.ENSKWh})
	}
	return list
}

// Report lays the simulation out.
func (s *Simulation) Report() render.Report {
	r := s.Result
	tables := []render.Table{yearlyTable(r)}
	if r.System.SAIFI != nil {
		tables = append(tables, histogramTable("saifi", "SAIFI", r.System.SAIFI), histogramTable("saidi", "SAIDI in hours", r.System.SAIDIHours))
	}
	return render.Report{Tables: append(tables, simulatedLoadTable(r.Feeders)), Notes: append([]string{describeRun(r)}, r.Notes...)}
}

// describeRun says how to get the same result again.
func describeRun(r *montecarlo.Result) string {
	repairs := string(r.Repair) + " repair times"
	if r.Repair == montecarlo.Lognormal {
		repairs += fmt.Sprintf(" of spread %g", r.RepairSpread)
	}
	return fmt.Sprintf("Years simulated: %s, with %s faults, %s and seed %d.",
		chart.Fixed(float64(r.Years), 0), chart.Fixed(float64(r.Faults), 0), repairs, r.Seed)
}

func yearlyTable(r *montecarlo.Result) render.Table {
	t := render.Table{
		Name: "indices", Title: "Yearly indices", TextRows: simulationTextRows,
		Columns: []string{"Feeder", "Index", "Mean", "Std. error", "P5", "P50", "P95", "Limit", "% of years over"},
	}
	if len(r.Feeders) > 1 {
		addYearly(&t, "(system)", r.System)
	}
	for _, f := range r.Feeders {
		addYearly(&t, f.ID, f.Indices)
	}
	return t
}

func addYearly(t *render.Table, scope string, x montecarlo.Indices) {
	for _, i := range yearlyIndices(x) {
		row := make([]render.Cell, 0, len(t.Columns))
		row = append(row, render.Text(scope), render.Text(i.name))
		if i.Distribution != nil {
			row = append(row, figure(i.Mean, i.decimals), standardError(i.Summary, i.decimals),
				render.Number(i.P5, i.decimals), render.Number(i.P50, i.decimals), render.Number(i.P95, i.decimals))
			if over := i.OverLimit; over != nil {
				row = append(row, render.Number(over.Limit, -1), significant(100*over.Probability, 1, 2))
			}
		}
		t.Add(row[:len(t.Columns)]...) // The rest are unknown.
	}
}

func standardError(s montecarlo.Summary, decimalsOfMean int) render.Cell {
	if s.StdErr == nil {
		return render.Unknown()
	}
	return significant(*s.StdErr, 1, decimalsOfMean+1)
}

func histogramTable(name, what string, d *montecarlo.Distribution) render.Table {
	t := render.Table{Name: name, Title: "The years by " + what, Columns: []string{"From", "Below", "% of years", "Histogram"}}
	h := coarsen(d.Histogram)
	tallest := slices.Max(h.Shares)
	for i, share := range h.Shares {
		t.Add(render.Number(float64(i)*h.BinWidth, -1), render.Number(float64(i+1)*h.BinWidth, -1), render.Number(100*share, 2),
			render.Text(strings.Repeat("#", int(math.Round(barWidth*share/tallest)))))
	}
	if h.ShareBeyond > 0 {
		t.Add(render.Number(float64(len(h.Shares))*h.BinWidth, -1), render.Unknown(), render.Number(100*h.ShareBeyond, 2), render.Text(""))
	}
	return t
}

// coarsen joins the bins in pairs, if they are many.
func coarsen(h montecarlo.Histogram) montecarlo.Histogram {
	if len(h.Shares) <= fewBins {
		return h
	}
	joined := make([]float64, len(h.Shares)/2)
	for i, share := range h.Shares {
		joined[i/2] += share
	}
	h.Shares, h.BinWidth = joined, 2*h.BinWidth
	return h
}

func simulatedLoadTable(feeders []montecarlo.FeederResult) render.Table {
	t := render.Table{
		Name: "load-points", Title: "Load points", TextRows: simulationTextRows,
		Columns: []string{"Feeder", "Load point", "Customers", "Interruptions", "Std. error", "P95", "Hours out", "Std. error h", "P95 h", "% of years with none"},
	}
	for _, f := range feeders {
		for _, p := range f.LoadPoints {
			t.Add(render.Text(f.ID), render.Text(p.ID), render.Int(p.Customers),
				figure(p.Rate, 3), standardError(p.Interruptions, 3), render.Number(p.Interruptions.P95, 0),
				figure(p.UnavailabilityH, 3), standardError(p.Hours.Summary, 3), render.Number(p.Hours.P95, 2),
				render.Number(100*p.InterruptionsHistogram[0], 1))
		}
	}
	return t
}
