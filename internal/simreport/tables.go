// Package simreport shows a Monte Carlo result to people: as tables, and as a page with histograms.
package simreport

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gridrel/internal/chart"
	"gridrel/internal/render"
	"gridrel/model/montecarlo"
)

const (
	// textRows is how many rows of a long table a terminal gets.
	textRows = 100
	// textBins and barWidth size a histogram for a terminal.
	textBins = 16
	barWidth = 40
)

// index is one of the yearly figures of a feeder or of the system.
type index struct {
	name     string
	decimals int
	*montecarlo.Distribution
}

// indicesOf leaves out MAIFI_E where nothing was momentary, and the energy where no load is known.
func indicesOf(x montecarlo.Indices) []index {
	list := []index{{"SAIFI", 3, x.SAIFI}, {"SAIDI h", 3, x.SAIDIHours}}
	if x.MAIFIE != nil && x.MAIFIE.Mean > 0 {
		list = append(list, index{"MAIFI_E", 3, x.MAIFIE})
	}
	if x.ENSKWh != nil {
		list = append(list, index{"ENS kWh", 0, x.ENSKWh})
	}
	return list
}

// Tables returns the result as tables.
func Tables(r *montecarlo.Result) render.Report {
	tables := []render.Table{indexTable(r)}
	if r.System.SAIFI != nil {
		tables = append(tables, histogramTable("saifi", "SAIFI", r.System.SAIFI), histogramTable("saidi", "SAIDI in hours", r.System.SAIDIHours))
	}
	return render.Report{Tables: append(tables, loadPointTable(r.Feeders)), Notes: append([]string{describe(r)}, r.Notes...)}
}

// describe says how to get the same result again.
func describe(r *montecarlo.Result) string {
	repairs := string(r.Repair) + " repair times"
	if r.Repair == montecarlo.Lognormal {
		repairs += fmt.Sprintf(" of spread %g", r.RepairSpread)
	}
	return fmt.Sprintf("Years simulated: %s, with %s faults, %s and seed %d.",
		chart.Fixed(float64(r.Years), 0), chart.Fixed(float64(r.Faults), 0), repairs, r.Seed)
}

func indexTable(r *montecarlo.Result) render.Table {
	t := render.Table{
		Name: "indices", Title: "Yearly indices", TextRows: textRows,
		Columns: []string{"Feeder", "Index", "Mean", "Std. error", "P5", "P50", "P95", "Limit", "% of years over"},
	}
	if len(r.Feeders) > 1 {
		addIndices(&t, "(system)", r.System)
	}
	for _, f := range r.Feeders {
		addIndices(&t, f.ID, f.Indices)
	}
	return t
}

func addIndices(t *render.Table, scope string, x montecarlo.Indices) {
	for _, i := range indicesOf(x) {
		row := make([]render.Cell, 0, len(t.Columns))
		row = append(row, render.Text(scope), render.Text(i.name))
		if i.Distribution != nil {
			row = append(row, render.Number(i.Mean, i.decimals), render.Optional(i.StdErr, i.decimals+1),
				render.Number(i.P5, i.decimals), render.Number(i.P50, i.decimals), render.Number(i.P95, i.decimals))
			if over := i.OverLimit; over != nil {
				row = append(row, render.Number(over.Limit, -1), render.Number(100*over.Probability, 2))
			}
		}
		t.Add(row[:len(t.Columns)]...) // The rest are unknown.
	}
}

func histogramTable(name, figure string, d *montecarlo.Distribution) render.Table {
	t := render.Table{Name: name, Title: "The years by " + figure, Columns: []string{"From", "Below", "% of years", "Histogram"}}
	h := coarsen(d.Histogram, textBins)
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

// coarsen joins neighbouring bins until there are at most so many. An odd one at the end joins the years beyond.
func coarsen(h montecarlo.Histogram, bins int) montecarlo.Histogram {
	for len(h.Shares) > bins {
		joined := make([]float64, len(h.Shares)/2)
		for i, share := range h.Shares {
			if i/2 < len(joined) {
				joined[i/2] += share
			} else {
				h.ShareBeyond += share
			}
		}
		h.Shares, h.BinWidth = joined, 2*h.BinWidth
	}
	return h
}

func loadPointTable(feeders []montecarlo.FeederResult) render.Table {
	t := render.Table{
		Name: "load-points", Title: "Load points", TextRows: textRows,
		Columns: []string{"Feeder", "Load point", "Customers", "Outages", "Std. error", "P95", "Hours", "Std. error h", "P95 h", "% of years with none"},
	}
	for _, f := range feeders {
		for _, p := range f.LoadPoints {
			t.Add(render.Text(f.ID), render.Text(p.ID), render.Int(p.Customers),
				render.Number(p.Rate, 3), render.Optional(p.Interruptions.StdErr, 4), render.Number(p.Interruptions.P95, 0),
				render.Number(p.UnavailabilityH, 3), render.Optional(p.Hours.StdErr, 4), render.Number(p.Hours.P95, 2),
				render.Number(100*p.InterruptionsHistogram[0], 1))
		}
	}
	return t
}
