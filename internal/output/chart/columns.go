package chart

import (
	"html/template"
	"math"
)

// ColumnSeries is one value for each label of a Columns chart. NaN is marked as unknown, and
// a series may stop short of the last label.
type ColumnSeries struct {
	Name   string
	Values []float64
	Tone   Tone
}

// Columns is a chart of upright bars over named places, such as months. Several series stand side by side.
type Columns struct {
	Title, Unit string
	Labels      []string
	Series      []ColumnSeries
	// HeightPx is that of the plotted area; zero means 220.
	HeightPx int
}

// HTML draws the chart.
func (c Columns) HTML() template.HTML {
	p := plot{heightPx: c.HeightPx}
	var keys []key
	var ys extent
	for i, s := range c.Series {
		keys = append(keys, key{s.Name, "block", s.Tone.orNth(i)})
		ys.add(s.Values...)
	}
	p.openFigure(c.Title, c.Unit, keys)
	if !ys.seen || len(c.Labels) == 0 {
		return p.closeEmpty()
	}
	p.x, p.y = scale{Axis{names: c.Labels}, -0.5, float64(len(c.Labels)) - 0.5}, Axis{}.fitFromZero(ys)
	p.open(c.Title)
	const filled = 0.76 // Of the room that a label has.
	width := 100 * filled / float64(len(c.Labels)*len(c.Series))
	for i, s := range c.Series {
		for at, v := range s.Values[:min(len(s.Values), len(c.Labels))] {
			left := p.x.percent(float64(at)-filled/2) + float64(i)*width
			if finite(v) {
				p.Addf(`<rect class="bin %s" x="%.2f%%" y="%.2f%%" width="%.2f%%" height="%.2f%%"><title>%s %s: %s</title></rect>`,
					s.Tone.orNth(i), left, p.down(max(v, 0)), 0.94*width, math.Abs(p.down(0)-p.down(v)), c.Labels[at], s.Name, Number(v))
			} else {
				p.Addf(`<text class="tick" x="%.2f%%" y="%.2f%%" dy="-4" text-anchor="middle">?<title>%s %s: unknown</title></text>`,
					left+width/2, p.down(0), c.Labels[at], s.Name)
			}
		}
	}
	return p.close(nil, nil)
}
