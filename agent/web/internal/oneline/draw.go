package oneline

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"strings"
	"unicode/utf8"

	"gridrel/internal/output/chart"
	"gridrel/model/network"
)

// gradeTops are the upper ends of the grades, as multiples of the limit. The last grade has none.
var gradeTops = [...]float64{0.25, 0.5, 1, 2, 4}

// grade returns the CSS class, which sets both colour and thickness, for an element's hours.
func (d *Diagram) grade(element int32) string {
	if math.IsNaN(d.Hours[element]) {
		return "grade-none"
	}
	grade := 0
	for grade < len(gradeTops) && d.Hours[element] > gradeTops[grade]*d.LimitHours {
		grade++
	}
	return fmt.Sprint("grade-", grade)
}

// symbols are centred on the origin.
var symbols = map[network.Type]template.HTML{
	network.Source:        `<circle class="hollow" r="8"/><path class="mark" d="M-4.5 0q2.25-6 4.5 0t4.5 0"/>`,
	network.Breaker:       `<rect x="-6" y="-6" width="12" height="12" rx="1"/>`,
	network.Recloser:      `<circle r="7.5"/><text y="3.3">R</text>`,
	network.Sectionalizer: `<circle r="7.5"/><text y="3.3">S</text>`,
	network.Fuse:          `<rect x="-7" y="-3.5" width="14" height="7" rx="3.5"/>`,
	network.Switch:        `<path d="M-7 0 0-7 7 0 0 7z"/>`,
	network.Tie:           `<path class="hollow" d="M-7 0 0-7 7 0 0 7z"/>`,
	network.Transformer:   `<circle class="hollow" cx="-3" r="5"/><circle class="mark" cx="3" r="5"/>`,
}

const rankSymbol = `<g class="symbol rank" transform="translate(%.0f %.0f)"><circle r="7.5"/><text y="3.3">%d</text></g>`

// label is the text of a node: in two lines above its symbol, or in one after the end of its run.
type label struct {
	name, note string
	above      bool
}

const maxLabelRunes = 22

func shorten(text string) string {
	if runes := []rune(text); len(runes) > maxLabelRunes {
		return string(runes[:maxLabelRunes-1]) + "…"
	}
	return text
}

// width estimates the room that the label needs. The font is the browser's, so it errs on the wide side.
func (t label) width() float64 {
	name := 7.2 * float64(utf8.RuneCountInString(t.name))
	if t.above {
		return max(name, 5.9*float64(utf8.RuneCountInString(t.note))) + 10
	}
	if t.name == "" {
		return 0
	}
	return name + 14
}

func (d *Diagram) label(n *node) label {
	e := &d.Feeder.Elements[n.element]
	switch kind := d.kind(n); {
	case kind == network.Tie:
		return label{shorten(d.id(n)), strings.TrimSpace(string(d.state(n)) + " to " + shorten(d.farEnd(n.tie))), true}
	case kind == network.Source:
		return label{shorten(e.ID), "source" + n.hiddenText(), true}
	case kind.Device():
		return label{shorten(e.ID), cmp.Or(string(d.state(n)), d.hours(n.element)) + n.hiddenText(), true}
	case kind == network.Load:
		return label{name: shorten(e.ID)}
	case d.rank(n.element) > 0:
		return label{shorten(e.ID), d.Top[d.rank(n.element)-1].Note + n.hiddenText(), true}
	}
	return label{}
}

func (n *node) hiddenText() string {
	switch {
	case n.hiddenOpen > 0:
		return fmt.Sprintf(" · +%d, %d open", n.hidden, n.hiddenOpen)
	case n.hidden > 0:
		return fmt.Sprintf(" · +%d", n.hidden)
	}
	return ""
}

func (d *Diagram) jointName(n *node) string {
	if !n.joint {
		return ""
	}
	return shorten(d.Network.NodeName(d.Feeder.Elements[n.element].To))
}

func (d *Diagram) id(n *node) string {
	if n.tie != nil {
		return d.Network.Element(n.tie.Tie).ID
	}
	return d.Feeder.Elements[n.element].ID
}

func (d *Diagram) state(n *node) State {
	if n.tie != nil && n.tie.Tie.Feeder != d.Feeder.Index {
		return ""
	}
	return d.States[d.id(n)]
}

func (d *Diagram) farEnd(tie *network.TieEnd) string {
	if tie.Far.Feeder == network.None {
		return "outside supply"
	}
	return d.Network.Feeders[tie.Far.Feeder].ID
}

func (d *Diagram) hours(element int32) string {
	if math.IsNaN(d.Hours[element]) {
		return ""
	}
	if d.Hours[element] < 0.1 {
		return chart.Number(60*d.Hours[element]) + " min"
	}
	return chart.Number(math.Round(100*d.Hours[element])/100) + " h"
}

func (d *Diagram) tooltip(n *node) string {
	e, kind := &d.Feeder.Elements[n.element], d.kind(n)
	text := d.id(n) + ": " + kind.String()
	switch kind {
	case network.Line:
		text += fmt.Sprintf(", %s, %s km", e.Class, chart.Number(e.LengthKM))
	case network.Load:
		text += ", customers: " + chart.Fixed(float64(e.Customers), 0)
	}
	if state := d.state(n); state != "" {
		text += ", " + string(state)
	}
	if hours := d.hours(n.element); hours != "" && kind != network.Tie {
		text += "\n" + hours + " a year without supply"
	}
	return text
}

// SVG draws the diagram.
func (d *Diagram) SVG() template.HTML {
	root := d.tree()
	l := d.arrange(root)
	var wires, parts, m chart.Markup
	l.draw(&wires, &parts, root)
	m.Addf(`<svg class="oneline" width="%.0f" height="%.0f" role="group" aria-label="One-line diagram of %s">%s%s</svg>`,
		l.width, l.height, d.Feeder.ID, wires.HTML(), parts.HTML())
	return m.HTML()
}

// draw adds a node and all behind it. Parts go over wires.
func (l *layout) draw(wires, parts *chart.Markup, n *node) {
	next, taps, branches := l.split(n)
	start, text := n.left, l.label(n)
	if text.above {
		// Up to a device's symbol the wire belongs to the section before, which has drawn it.
		start = l.symbolX(n)
	}
	if n.tie == nil {
		l.wire(wires, n, start, n.y, n.right, n.y)
	}
	for _, tap := range taps {
		wires.Addf(`<path class="wire tap %s" d="M%.0f %.0fv11"/>`, l.grade(tap.element), tap.left, n.y)
		l.load(parts, tap, tap.left, n.y+13)
	}
	if next != nil {
		branches = append(branches, next)
	}
	for _, child := range branches {
		end := child.left
		if l.label(child).above {
			end = l.symbolX(child)
		}
		if end > n.right || child.y > n.y {
			l.wire(wires, n, n.right, n.y, end, child.y)
		}
		l.draw(wires, parts, child)
	}
	l.part(parts, n, text)
	if n.joint {
		parts.Addf(`<g class="joint"><circle cx="%.0f" cy="%.0f" r="3.5"/><text x="%.0f" y="%.0f">%s</text></g>`, n.right, n.y, n.right+5, n.y+15, l.jointName(n))
	}
}

// symbolX returns the centre of a symbol that has its label above.
func (l *layout) symbolX(n *node) float64 {
	_, taps, _ := l.split(n)
	return n.right - float64(len(taps)*tapWidth) - l.wireAfter(n) - symbolWidth/2 + 2
}

// wire draws down and then to the right, in the colour of n.
func (l *layout) wire(m *chart.Markup, n *node, x1, y1, x2, y2 float64) {
	class := l.grade(n.element)
	if n.cutOff {
		class += " cut-off"
	}
	m.Addf(`<path class="wire %s" d="M%.0f %.0fV%.0fH%.0f"><title>%s</title></path>`, class, x1, y1, y2, x2, l.tooltip(n))
}

// load draws a dot that grows with the customers.
func (l *layout) load(m *chart.Markup, n *node, x, y float64) {
	radius := min(5, 2.2+math.Sqrt(float64(l.Feeder.Elements[n.element].Customers))/9)
	m.Addf(`<circle class="load %s" cx="%.0f" cy="%.0f" r="%.1f"><title>%s</title></circle>`, l.grade(n.element), x, y, radius, l.tooltip(n))
}

// part draws a node's symbol and label.
func (l *layout) part(m *chart.Markup, n *node, text label) {
	kind, class := l.kind(n), stateClass(l.state(n))
	linked := l.Simplified() && n.element != l.Root && kind.Device()
	if linked {
		m.Addf(`<a href="%s">`, l.Link(l.id(n)))
	}
	m.Addf(`<g class="part %s"><title>%s</title>`, class, l.tooltip(n))
	switch {
	case text.above:
		x := l.symbolX(n)
		if rank := l.rank(n.element); rank > 0 && n.tie == nil && !kind.Device() {
			m.Addf(rankSymbol, x, n.y, rank)
		} else {
			addSymbol(m, kind, x, n.y)
		}
		m.Addf(`<text class="name" x="%.0f" y="%.0f">%s</text><text class="note" x="%.0f" y="%.0f">%s</text>`, x-7, n.y-24, text.name, x-7, n.y-12, text.note)
	case kind == network.Transformer:
		addSymbol(m, kind, n.left+symbolWidth/2+2, n.y)
	case kind == network.Load:
		l.load(m, n, n.right, n.y)
		m.Addf(`<text class="note" x="%.0f" y="%.0f">%s</text>`, n.right+8, n.y+4, text.name)
	}
	m.Addf(`</g>`)
	if linked {
		m.Addf(`</a>`)
	}
}

func stateClass(s State) string {
	switch {
	case s.isOpen():
		return "is-open"
	case s == Closed:
		return "is-closed"
	case s == Unknown:
		return "is-unknown"
	}
	return ""
}

func addSymbol(m *chart.Markup, kind network.Type, x, y float64) {
	m.Addf(`<g class="symbol" transform="translate(%.0f %.0f)">%s</g>`, x, y, symbols[kind])
}

// Legend explains the grades, and the symbols of the kinds of element that the feeder has.
func (d *Diagram) Legend() template.HTML {
	var m chart.Markup
	const icon = `<span><svg class="oneline" width="20" height="18" aria-hidden="true">`
	m.Addf(`<div class="legend"><span>Hours a year without supply:</span>`)
	for grade := range len(gradeTops) + 1 {
		text := "over " + chart.Number(gradeTops[len(gradeTops)-1]*d.LimitHours)
		if grade < len(gradeTops) {
			text = "to " + chart.Number(gradeTops[grade]*d.LimitHours)
			if gradeTops[grade] == 1 {
				text += " (limit)"
			}
		}
		m.Addf(icon+`<path class="wire grade-%d" d="M2 9h16"/></svg>%s</span>`, grade, text)
	}
	m.Addf(`</div><div class="legend">`)
	has := map[network.Type]bool{network.Tie: len(d.Feeder.Ties) > 0}
	for i := range d.Feeder.Elements {
		has[d.Feeder.Elements[i].Type] = true
	}
	for kind := network.Breaker; kind <= network.Transformer; kind++ {
		if has[kind] && symbols[kind] != "" {
			m.Addf(icon+`<g class="symbol" transform="translate(10 9)">%s</g></svg>%s</span>`, symbols[kind], kind)
		}
	}
	m.Addf(icon + `<circle class="load grade-none" cx="10" cy="9" r="4"/></svg>load, by customers</span>`)
	if len(d.Top) > 0 {
		m.Addf(icon+rankSymbol+`</svg>top contributor</span>`, 10.0, 9.0, 1)
	}
	if d.Feeder.Meshed {
		m.Addf(icon + `<g class="joint"><circle cx="10" cy="9" r="3.5"/></g></svg>nodes of the same name are joined</span></div>`)
	} else {
		m.Addf(icon + `<path class="wire grade-none cut-off" d="M1 9h18"/></svg>beyond an open device</span></div>`)
	}
	return m.HTML()
}
