package study

import (
	"fmt"
	"html/template"
	"math"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
)

// How many rows a terminal and a chart show. CSV, xlsx and JSON have them all.
const (
	textRows  = 200
	chartRows = 20
)

// page puts the tables after the blocks.
func page(title, subtitle string, tables []render.Table, blocks ...template.HTML) chart.Report {
	for _, t := range tables {
		blocks = append(blocks, chart.TableCard(t))
	}
	return chart.Report{Title: title, Subtitle: subtitle, Blocks: blocks}
}

// inShort is the card with a study's conclusions, and the notes that qualify them.
func inShort(conclusions, notes []string) template.HTML {
	var blocks []template.HTML
	for _, line := range conclusions {
		blocks = append(blocks, chart.Paragraph(line))
	}
	return chart.Section("In short", append(blocks, chart.Notes(notes...))...)
}

// figure shows so many decimals, or more where a small value would otherwise lose its first two digits.
func figure(v float64, decimals int) render.Cell { return significant(v, 2, decimals) }

func significant(v float64, digits, decimals int) render.Cell {
	if size := math.Abs(v); size > 1e-18 {
		decimals = max(decimals, digits-1-int(math.Floor(math.Log10(size))))
	}
	return render.Number(v, decimals)
}

func optional(v *float64, decimals int) render.Cell {
	if v == nil {
		return render.Unknown()
	}
	return figure(*v, decimals)
}

// beside writes v with two decimals, or as many more as it takes to show which side of a limit it is on.
func beside(v, limit float64) string {
	decimals := 2
	for decimals < 12 && math.Abs(v-limit) > limit*rounding && math.Abs(v-limit) < math.Pow10(-decimals) {
		decimals++
	}
	return figure(v, decimals).String()
}

func money(v float64) string {
	if v == math.Trunc(v) {
		return chart.Fixed(v, 0)
	}
	return chart.Fixed(v, 2)
}

// value is what a chart draws for a figure that may be unknown.
func value(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

// label names something on a feeder, and the feeder too where there are several.
func label(feeders int, feeder, id string) string {
	if feeders == 1 {
		return id
	}
	return feeder + "/" + id
}

func limitStat(name string, v *float64, limit float64, met *bool) chart.Stat {
	s := chart.Stat{Label: name, Value: chart.Number(value(v))}
	switch {
	case met == nil:
	case *met:
		s.Note, s.Tone = fmt.Sprintf("within the limit of %g", limit), chart.Good
	default:
		s.Note, s.Tone = fmt.Sprintf("over the limit of %g", limit), chart.Bad
	}
	return s
}
