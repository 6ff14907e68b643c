package dgaplot

import (
	"html/template"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/markov"
)

// Page returns the report of some transformers as they stand at a time.
func Page(units []*markov.Detail, at time.Time) chart.Report {
	page := chart.Report{Title: "Transformers", Subtitle: "Dissolved-gas assessment at " + at.Format("2006-01-02 15:04 MST")}
	if len(units) == 1 {
		page.Title = "Transformer " + units[0].ID
	} else {
		reports := make([]*markov.Report, len(units))
		for i, d := range units {
			reports[i] = &d.Report
		}
		page.Blocks = append(page.Blocks, chart.TableCard(dgatext.Schedule(schedule.ByUrgency(reports))), chart.Notes(dgatext.Legend(reports)...))
	}
	for _, d := range units {
		if len(units) > 1 {
			var heading chart.Markup
			heading.Addf(`<h1>%s</h1>`, d.ID)
			page.Blocks = append(page.Blocks, heading.HTML())
		}
		page.Blocks = append(page.Blocks, unitBlocks(d)...)
	}
	return page
}

func unitBlocks(d *markov.Detail) []template.HTML {
	tables := dgatext.Unit(&d.Report, d.At)
	blocks := []template.HTML{
		headline(d),
		chart.Grid(chart.TableCard(tables[0]), chart.Section("Reliability", Reliability(d))),
		chart.Section("Gases", chart.Grid(Trends(d)...)),
		chart.Section("Duval's diagrams", chart.Grid(Triangle(d), Pentagon(d))),
	}
	if d.Diagnosis != nil && d.Diagnosis.Significant {
		blocks = append(blocks, chart.TableCard(dgatext.Methods(&d.Diagnosis.Diagnosis, "Methods, on "+d.Diagnosis.Time.Format(time.DateOnly))))
	}
	for _, t := range tables[1:] {
		blocks = append(blocks, chart.TableCard(t))
	}
	return append(blocks, chart.Notes(d.Notes...))
}

func headline(d *markov.Detail) template.HTML {
	dated := func(label string, t *time.Time) chart.Stat {
		if t == nil {
			return chart.Stat{Label: label, Value: "unknown", Tone: chart.Muted}
		}
		s := chart.Stat{Label: label, Value: t.Format(time.DateOnly), Note: dgatext.Relative(*t, d.At)}
		if !d.At.Before(*t) {
			s.Note, s.Tone = "overdue: "+s.Note, chart.Bad
		}
		return s
	}
	var next *time.Time
	if d.Sampling != nil {
		next = &d.Sampling.Next
	}
	fault := chart.Stat{Label: "Likely fault", Value: dgatext.Fault(&d.Report)}
	if text := d.Fault.Text(); text != "" {
		fault.Value, fault.Note = string(d.Fault), text
	}
	return chart.Stats(
		chart.Stat{Label: "Condition", Value: dgatext.Condition(d.AlarmCondition), Note: "from 1, normal, to 4", Tone: ConditionTone(d.AlarmCondition)},
		fault, dated("Maintenance due", d.Maintenance.Due), dated("Next sample", next),
	)
}
