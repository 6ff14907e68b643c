package chart

import (
	"html/template"
	"math"
)

// Bin is one column of a histogram. For a count k, let it run from k-0.5 to k+0.5 and set X.Whole.
type Bin struct {
	From, To float64
	// Share is the fraction of all cases that fell in the bin.
	Share float64
	Tone  Tone // Primary if empty.
}

// Histogram is a chart of how often each value occurs.
type Histogram struct {
	Title string
	X     Axis
	// YLabel says what the shares are of, such as "share of years".
	YLabel string
	Bins   []Bin
	Marks  []Rule
	// HeightPx is that of the plotted area; zero means 220.
	HeightPx int
}

// HTML draws the chart.
func (c Histogram) HTML() template.HTML {
	p := plot{heightPx: c.HeightPx}
	p.openFigure(c.Title, c.YLabel, nil)
	var xs, ys extent
	for _, b := range c.Bins {
		xs.add(b.From, b.To)
		ys.add(b.Share)
	}
	if !xs.seen {
		return p.closeEmpty()
	}
	xs.addRules(c.Marks)
	p.x, p.y = c.X.fit(xs), Axis{Percent: true}.fitFromZero(ys)
	p.open(c.Title)
	for _, b := range c.Bins {
		left, right := max(0, p.x.percent(b.From)), min(100, p.x.percent(b.To))
		if !(right > left && b.Share > 0 && finite(b.Share)) {
			continue
		}
		span := p.x.text(b.From) + " to " + p.x.text(b.To)
		if c.X.Whole && b.To-b.From == 1 {
			span = p.x.text(b.From + 0.5)
		}
		gap := min(0.4, (right-left)*0.06)
		p.Addf(`<rect class="bin %s" x="%.2f%%" y="%.2f%%" width="%.2f%%" height="%.2f%%"><title>%s: %s</title></rect>`,
			b.Tone.orNth(0), left+gap, p.down(b.Share), right-left-2*gap, p.y.percent(b.Share), span, p.y.text(b.Share))
	}
	return p.close(nil, c.Marks)
}

// Bar is one row of a bar chart.
type Bar struct {
	Label string
	// Values has one value for each of the chart's Names, or just one. NaN is shown as unknown.
	Values []float64
	// Note follows the row's last value.
	Note string
	// Tone, if set, replaces the colour of each value's position.
	Tone Tone
}

// Bars is a chart of horizontal bars, for a ranking or a comparison.
type Bars struct {
	Title string
	Unit  string
	// Names is the legend, where each row has several values.
	Names []string
	Rows  []Bar
	// Limit, if set, is drawn across every bar.
	Limit *Rule
}

// HTML draws the chart.
func (c Bars) HTML() template.HTML {
	var m Markup
	var keys []key
	var values extent
	for i, name := range c.Names {
		keys = append(keys, key{name, "block", Tone("").orNth(i)})
	}
	if c.Limit != nil {
		keys = append(keys, key{c.Limit.Label, "upright", Bad})
		values.add(c.Limit.At)
	}
	m.openFigure(c.Title, c.Unit, keys)
	if len(c.Rows) == 0 {
		return m.closeEmpty()
	}
	for _, row := range c.Rows {
		values.add(row.Values...)
	}
	x := Axis{}.fitFromZero(values)
	m.Addf(`<div class="bars">`)
	for _, row := range c.Rows {
		c.row(&m, row, x)
	}
	m.Addf(`</div></figure>`)
	return m.HTML()
}

func (c Bars) row(m *Markup, row Bar, x scale) {
	for i, v := range row.Values {
		label, class, note := "", "more", ""
		if i == 0 {
			label, class = row.Label, "first"
		}
		if i == len(row.Values)-1 {
			note = row.Note
		}
		m.Addf(`<div class="%s"><span title="%s">%s</span><svg width="100%%" height="20" aria-hidden="true">`, class, label, label)
		if finite(v) {
			left := x.percent(min(v, 0))
			m.Addf(`<rect class="bin %s" x="%.2f%%" y="4" width="%.2f%%" height="12" rx="2"/>`, row.Tone.orNth(i), left, x.percent(max(v, 0))-left)
		}
		if c.Limit != nil && finite(c.Limit.At) {
			at := x.percent(c.Limit.At)
			m.Addf(`<g class="rule bad"><line x1="%.2f%%" x2="%.2f%%" y2="20"/></g>`, at, at)
		}
		m.Addf(`</svg><b>%s</b><small>%s</small></div>`, barValue(v, x), note)
	}
}

// barValue gives all bars the decimals that suit the longest, unless that would hide a value.
func barValue(v float64, x scale) string {
	longest := max(x.high, -x.low)
	if math.Abs(v) < longest/100 || longest < 1e-3 {
		return Number(v)
	}
	return Fixed(v, max(0, 2-int(math.Floor(math.Log10(longest)))))
}
