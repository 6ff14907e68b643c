package dgaplot

import (
	"html/template"
	"strconv"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// Page returns the report of some transformers as they stand at a time.
func Page(units []*markov.Detail, at time.Time) chart.Report {
	page := chart.Report{Title: "Transformers", Subtitle: subtitle(at)}
	if len(units) == 1 {
		page.Title = "Transformer " + units[0].ID
	} else {
		reports := make([]*markov.Report, len(units))
		for i, d := range units {
			reports[i] = &d.Report
		}
		page.Blocks = append(page.Blocks, urgencyTiles(reports), scheduleTable(reports))
	}
	for _, d := range units {
		if len(units) > 1 {
			page.Blocks = append(page.Blocks, heading(d.ID))
		}
		page.Blocks = append(page.Blocks, unitBlocks(d)...)
	}
	return page
}

func unitBlocks(d *markov.Detail) []template.HTML {
	tables := dgatext.Unit(&d.Report, d.At)
	blocks := []template.HTML{
		chart.Paragraph(d.Maintenance.Reason),
		chart.Stats(Tiles(d, isoDate)...),
		chart.Grid(chart.TableCard(tables[0]), chart.Section("What sets the due date", Main(d))),
		chart.Section("Gases", chart.Grid(Trends(d)...)),
	}
	if d.TapChanger {
		return append(blocks, chart.TableCard(tables[1]), chart.Notes(d.Notes...))
	}
	blocks = append(blocks, chart.Section("Duval's diagrams", chart.Grid(Triangle(d), Pentagon(d))))
	if d.Diagnosis != nil && d.Diagnosis.Significant {
		blocks = append(blocks, chart.TableCard(dgatext.Methods(&d.Diagnosis.Diagnosis, "Methods, on "+d.Diagnosis.Time.Format(time.DateOnly))))
	}
	for _, t := range tables[1:] {
		blocks = append(blocks, chart.TableCard(t))
	}
	return append(blocks, chart.Notes(d.Notes...))
}

func subtitle(at time.Time) string {
	return "Dissolved-gas assessment at " + at.Format("2006-01-02 15:04 MST")
}

func isoDate(t time.Time) string { return t.Format(time.DateOnly) }

func heading(text string) template.HTML {
	var m chart.Markup
	m.Addf(`<h1>%s</h1>`, text)
	return m.HTML()
}

func urgencyTiles(reports []*markov.Report) template.HTML {
	var tiles []chart.Stat
	counts := dgatext.CountUrgencies(reports)
	for _, u := range dga.Urgencies() {
		tile := chart.Stat{Label: dgatext.Urgency(u), Value: strconv.Itoa(counts[u]), Note: dgatext.Meaning(u)}
		if counts[u] > 0 && u.Rank() <= dga.Plan.Rank() {
			tile.Tone = UrgencyTone(u)
		}
		tiles = append(tiles, tile)
	}
	return chart.Stats(tiles...)
}

func scheduleTable(reports []*markov.Report) template.HTML {
	return chart.TableCard(dgatext.Schedule(schedule.ByUrgency(reports))) + chart.Notes(dgatext.Retired(reports)...)
}

// SchedulePage returns the evidence on each unit that needs action, and then the whole fleet's schedule.
func SchedulePage(units []*markov.Detail, at time.Time) chart.Report {
	reports, details := make([]*markov.Report, len(units)), map[*markov.Report]*markov.Detail{}
	for i, d := range units {
		reports[i], details[&d.Report] = &d.Report, d
	}
	var cards []template.HTML
	for _, r := range schedule.ByUrgency(reports) {
		if dgatext.NeedsAction(r) {
			cards = append(cards, chart.Section(r.ID+": "+dgatext.Urgency(r.Urgency),
				chart.Paragraph(r.Maintenance.Reason+" "+dgatext.Action(r)+"."), Main(details[r])))
		}
	}
	return chart.Report{Title: "Transformer maintenance", Subtitle: subtitle(at), Blocks: []template.HTML{
		urgencyTiles(reports), chart.Grid(cards...), scheduleTable(reports),
	}}
}

// DiagnosisPage returns the diagnoses of a table's samples, with those that show a fault in Duval's diagrams.
func DiagnosisPage(source string, d dgatext.Diagnoses) chart.Report {
	report := d.Report(true)
	page := chart.Report{Title: "Dissolved-gas diagnosis", Subtitle: render.Plural(len(d.Samples), "sample") + " of " + source}
	page.Blocks = append(page.Blocks, chart.Section("Duval's diagrams", chart.Grid(triangle().scatter(d.Samples), pentagon().scatter(d.Samples))))
	for _, t := range report.Tables {
		page.Blocks = append(page.Blocks, chart.TableCard(t))
	}
	page.Blocks = append(page.Blocks, chart.Notes(report.Notes...))
	return page
}
