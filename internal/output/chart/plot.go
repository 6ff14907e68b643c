package chart

import (
	"cmp"
	"html/template"
	"slices"
)

// Rule is a labelled straight line across a chart, such as a limit or today.
type Rule struct {
	At    float64
	Label string
	Tone  Tone // Muted if empty.
	// Optional leaves the rule out if it lies beyond the data, instead of widening the axis for it.
	Optional bool
}

func (e *extent) addRules(rules []Rule) {
	for _, r := range rules {
		if !r.Optional {
			e.add(r.At)
		}
	}
}

const (
	defaultHeightPx = 220
	labelHeightPx   = 14
)

// plot is the frame that line charts and histograms share.
type plot struct {
	Markup
	x, y     scale
	heightPx int
}

// down returns how far from the top v lies, in percent.
func (p *plot) down(v float64) float64 { return 100 - p.y.percent(v) }

// open draws the grid and the labels of both axes.
func (p *plot) open(title string) {
	p.heightPx = cmp.Or(p.heightPx, defaultHeightPx)
	p.Addf(`<div class="plot"><svg width="100%%" height="%d" role="img" aria-label="%s">`, p.heightPx, title)
	for _, t := range p.y.ticks(max(3, p.heightPx/36)) {
		y := p.down(t.at)
		p.Addf(`<line class="gridline" x2="100%%" y1="%.2f%%" y2="%.2f%%"/><text class="tick" x="-8" y="%.2f%%" dy="4" text-anchor="end">%s</text>`, y, y, y, t.label)
	}
	ticks := p.x.ticks(7)
	for i, t := range ticks {
		class := "tick"
		if i%2 == 1 && len(ticks) > 4 {
			class = "tick minor" // Hidden in a narrow box.
		}
		x := p.x.percent(t.at)
		p.Addf(`<line class="axis" x1="%.2f%%" x2="%.2f%%" y1="%d" y2="%d"/>`, x, x, p.heightPx, p.heightPx+4)
		p.Addf(`<text class="%s" x="%.2f%%" y="100%%" dy="18" text-anchor="middle">%s</text>`, class, x, t.label)
	}
	p.Addf(`<line class="axis" x2="100%%" y1="100%%" y2="100%%"/>`)
}

// close draws the rules over the data and ends the figure.
func (p *plot) close(levels, marks []Rule) template.HTML {
	p.levels(levels)
	p.marks(marks)
	p.Addf(`</svg></div>`)
	if p.x.Label != "" {
		p.Addf(`<div class="unit x-label">%s</div>`, p.x.Label)
	}
	p.Addf(`</figure>`)
	return p.HTML()
}

// within returns the rules that lie on the scale, lowest first.
func within(s scale, rules []Rule) []Rule {
	rules = slices.DeleteFunc(slices.Clone(rules), func(r Rule) bool { return !s.holds(r.At) })
	slices.SortStableFunc(rules, func(a, b Rule) int { return cmp.Compare(a.At, b.At) })
	return rules
}

// levels draws horizontal rules. A label that would cover the one above it keeps only its tooltip.
func (p *plot) levels(rules []Rule) {
	freeFromPx := 0.0
	for _, r := range slices.Backward(within(p.y, rules)) {
		y := p.down(r.At)
		p.Addf(`<g class="rule %s"><title>%s</title><line x2="100%%" y1="%.2f%%" y2="%.2f%%"/>`, cmp.Or(r.Tone, Muted), r.Label, y, y)
		if px := y / 100 * float64(p.heightPx); px >= freeFromPx {
			p.Addf(`<text x="4" y="%.2f%%" dy="-5">%s</text>`, y, r.Label)
			freeFromPx = px + labelHeightPx
		}
		p.Addf(`</g>`)
	}
}

// marks draws vertical rules. Each label has a row of its own, so none collide at any width.
func (p *plot) marks(rules []Rule) {
	rules = within(p.x, rules)
	for _, r := range rules {
		x := p.x.percent(r.At)
		p.Addf(`<g class="rule %s"><line x1="%.2f%%" x2="%.2f%%" y2="100%%"/></g>`, cmp.Or(r.Tone, Muted), x, x)
	}
	for row, r := range rules {
		x, anchor, dx := p.x.percent(r.At), "start", 5
		if x > 60 {
			anchor, dx = "end", -5
		}
		p.Addf(`<g class="rule %s"><text x="%.2f%%" dx="%d" y="%d" text-anchor="%s">%s</text></g>`,
			cmp.Or(r.Tone, Muted), x, dx, 10+row*labelHeightPx, anchor, r.Label)
	}
}
