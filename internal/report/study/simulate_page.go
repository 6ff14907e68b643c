package study

import (
	"cmp"
	"fmt"
	"html/template"
	"path/filepath"
	"slices"
	"strings"

	"gridrel/internal/output/chart"
	"gridrel/model/montecarlo"
)

// A page draws this much, so that it opens at once for any network. The JSON has the rest.
const (
	simulationPageFeeders  = 20
	simulationPageSections = 12
)

// Page draws the simulation.
func (s *Simulation) Page() chart.Report {
	r := s.Result
	page := chart.Report{Title: "Simulated years: " + filepath.Base(s.name), Subtitle: describeRun(r)}
	feeders := slices.Clone(r.Feeders)
	slices.SortStableFunc(feeders, func(a, b montecarlo.FeederResult) int {
		return cmp.Or(cmp.Compare(worstChance(b.Indices), worstChance(a.Indices)), cmp.Compare(b.Customers, a.Customers))
	})
	notes := slices.Clone(r.Notes)
	if len(feeders) > simulationPageFeeders {
		notes = append(notes, fmt.Sprintf("Drawn here are the %d feeders of %d that are most often over a limit.", simulationPageFeeders, len(feeders)))
		feeders = feeders[:simulationPageFeeders]
	}
	if len(r.Feeders) > 1 {
		page.Blocks = append(page.Blocks, chart.Section("All feeders together", yearsOverview(r.System)...), chart.TableCard(yearlyTable(r)))
	}
	for _, f := range feeders {
		page.Blocks = append(page.Blocks, chart.Section("Feeder "+f.ID, yearsOverview(f.Indices)...))
		if len(f.LoadPoints) > 0 {
			page.Blocks = append(page.Blocks, chart.Section("The years at the load points of "+f.ID, loadHistograms(f.LoadPoints)),
				chart.TableCard(simulatedLoadTable([]montecarlo.FeederResult{f})))
		}
	}
	page.Blocks = append(page.Blocks, chart.Notes(notes...))
	return page
}

// worstChance is the greater of the chances of passing a limit.
func worstChance(x montecarlo.Indices) float64 {
	if x.SAIFI == nil {
		return 0
	}
	return max(x.SAIFI.OverLimit.Probability, x.SAIDIHours.OverLimit.Probability)
}

func yearsOverview(x montecarlo.Indices) []template.HTML {
	var stats []chart.Stat
	for _, i := range yearlyIndices(x) {
		if i.Distribution == nil {
			continue
		}
		mean := chart.Stat{Label: "Mean " + i.name, Value: chart.Number(i.Mean), Note: "90%: " + chart.Number(i.P5) + " to " + chart.Number(i.P95)}
		if i.StdErr != nil {
			mean.Note = "± " + chart.Number(*i.StdErr) + "; " + mean.Note
		}
		stats = append(stats, mean)
		if i.OverLimit != nil {
			stats = append(stats, chanceStat(i))
		}
	}
	if x.SAIFI == nil {
		return []template.HTML{chart.Stats(stats...), chart.Paragraph("There are no customers, so SAIFI and SAIDI do not exist.")}
	}
	// SAIFI moves in steps of nearly 1, which narrow bins would turn into a comb.
	saifi := *x.SAIFI
	saifi.Histogram = coarsen(saifi.Histogram)
	return []template.HTML{chart.Stats(stats...), chart.Grid(
		yearsHistogram("SAIFI", "interruptions per customer", &saifi).HTML(),
		yearsHistogram("SAIDI", "hours per customer", x.SAIDIHours).HTML())}
}

func chanceStat(i yearlyIndex) chart.Stat {
	p := i.OverLimit.Probability
	s := chart.Stat{Label: fmt.Sprintf("Years with %s over %g", i.name, i.OverLimit.Limit), Value: chart.Number(100*p) + "%"}
	switch {
	case p > 0.5:
		s.Note, s.Tone = "most years", chart.Bad
	case p > 0.05:
		s.Note, s.Tone = "more than 1 year in 20", chart.Warn
	default:
		s.Note, s.Tone = "at most 1 year in 20", chart.Good
	}
	return s
}

func yearsHistogram(title, unit string, d *montecarlo.Distribution) chart.Histogram {
	c := chart.Histogram{Title: title, X: chart.Axis{Label: unit}, YLabel: "share of years", Marks: []chart.Rule{{At: d.Mean, Label: "mean", Tone: chart.Ink}}}
	h := d.Histogram
	for i, share := range h.Shares {
		c.Bins = append(c.Bins, chart.Bin{From: float64(i) * h.BinWidth, To: float64(i+1) * h.BinWidth, Share: share})
	}
	if over := d.OverLimit; over != nil {
		c.Marks = append(c.Marks, chart.Rule{At: over.Limit, Label: fmt.Sprintf("limit %g", over.Limit), Tone: chart.Bad, Optional: true})
	}
	return c
}

// loadHistograms draws once for load points that are always out together, those longest out first.
func loadHistograms(points []montecarlo.LoadPoint) template.HTML {
	names := map[*montecarlo.Distribution][]string{}
	var groups []montecarlo.LoadPoint
	for _, p := range points {
		if names[p.Hours] == nil {
			groups = append(groups, p)
		}
		names[p.Hours] = append(names[p.Hours], p.ID)
	}
	slices.SortStableFunc(groups, func(a, b montecarlo.LoadPoint) int { return cmp.Compare(b.UnavailabilityH, a.UnavailabilityH) })
	var m chart.Markup
	for _, p := range groups[:min(len(groups), simulationPageSections)] {
		const heightPx = 110
		who := someOf(names[p.Hours])
		counts := chart.Histogram{Title: who + ": interruptions", X: chart.Axis{Label: "interruptions in a year", Whole: true}, YLabel: "share of years", HeightPx: heightPx}
		for k, share := range p.InterruptionsHistogram {
			counts.Bins = append(counts.Bins, chart.Bin{From: float64(k) - 0.5, To: float64(k) + 0.5, Share: share})
		}
		hours := yearsHistogram(who+": hours out", "hours in a year", p.Hours)
		hours.HeightPx = heightPx
		m.Addf("%s", chart.Grid(counts.HTML(), hours.HTML()))
	}
	if len(groups) > simulationPageSections {
		m.Addf("%s", chart.Notes(fmt.Sprintf("Drawn are the %d sections of %d that are longest out.", simulationPageSections, len(groups))))
	}
	return m.HTML()
}

func someOf(ids []string) string {
	const shown = 3
	if len(ids) <= shown {
		return strings.Join(ids, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(ids[:shown-1], ", "), len(ids)-shown+1)
}
