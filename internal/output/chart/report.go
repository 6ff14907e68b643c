package chart

import (
	_ "embed" // The style sheet.
	"html/template"
	"io"
	"regexp"
)

// CSS is the style sheet of the charts and of the blocks below.
//
//go:embed style.css
var CSS string

// Report is a page in one file, which needs no network and no script, and prints well.
type Report struct {
	Title    string
	Subtitle string
	// Blocks are charts, and the results of Section, Stats, Table and the like.
	Blocks []template.HTML
}

// Write writes the whole page.
func (r Report) Write(w io.Writer) error {
	var m Markup
	m.Addf(`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>%s · gridrel</title><style>%s</style></head>
<body><main><header class="heading"><h1>%s</h1><p>%s</p></header>
%s<footer>Made by gridrel</footer></main></body></html>
`, r.Title, template.HTML(CSS), r.Title, r.Subtitle, join(r.Blocks))
	_, err := io.WriteString(w, string(m.HTML()))
	return err
}

func join(blocks []template.HTML) template.HTML {
	var m Markup
	for _, b := range blocks {
		m.Addf("%s\n", b)
	}
	return m.HTML()
}

// Section puts blocks on a card, under a heading.
func Section(heading string, blocks ...template.HTML) template.HTML {
	var m Markup
	m.Addf(`<section class="card"><h2>%s</h2>%s</section>`, heading, join(blocks))
	return m.HTML()
}

// Grid sets blocks side by side, as many to a row as fit.
func Grid(blocks ...template.HTML) template.HTML {
	var m Markup
	m.Addf(`<div class="grid">%s</div>`, join(blocks))
	return m.HTML()
}

// Paragraph is a block of text.
func Paragraph(text string) template.HTML {
	var m Markup
	m.Addf(`<p>%s</p>`, text)
	return m.HTML()
}

// Notes is a list of remarks in small type, or nothing if there are none.
func Notes(notes ...string) template.HTML {
	if len(notes) == 0 {
		return ""
	}
	var m Markup
	m.Addf(`<ul class="notes">`)
	for _, note := range notes {
		m.Addf(`<li>%s</li>`, note)
	}
	m.Addf(`</ul>`)
	return m.HTML()
}

// Stat is one headline figure.
type Stat struct {
	Label, Value string
	// Note goes under the value. With a Tone, it should say in words what the colour means.
	Note string
	Tone Tone
}

// Stats is a row of headline figures.
func Stats(stats ...Stat) template.HTML {
	var m Markup
	m.Addf(`<dl class="stats">`)
	for _, s := range stats {
		m.Addf(`<div class="%s"><dt>%s</dt><dd>%s</dd><dd class="note">%s</dd></div>`, s.Tone, s.Label, s.Value, s.Note)
	}
	m.Addf(`</dl>`)
	return m.HTML()
}

// figure matches a number with an optional short unit, or a mark for no value.
var figure = regexp.MustCompile(`^([-–—]?|[-+−<>±]? ?\d[\d.,]*(e[-+]?\d+)?( ?(%|h|d|km|kW|kWh|ppm|min))?( ± [\d.,]+)?)$`)

// Table is a table of text. Columns after the first that hold only figures are aligned to the right.
func Table(header []string, rows [][]string) template.HTML {
	words := map[int]bool{0: true}
	for _, row := range rows {
		for i, cell := range row {
			words[i] = words[i] || !figure.MatchString(cell)
		}
	}
	class := map[bool]string{true: "text", false: "num"}
	var m Markup
	m.Addf(`<div class="scroll"><table><thead><tr>`)
	for i, name := range header {
		m.Addf(`<th class="%s">%s</th>`, class[words[i]], name)
	}
	m.Addf(`</tr></thead><tbody>`)
	for _, row := range rows {
		m.Addf("\n<tr>")
		for i, cell := range row {
			m.Addf(`<td class="%s">%s</td>`, class[words[i]], cell)
		}
		m.Addf(`</tr>`)
	}
	m.Addf(`</tbody></table></div>`)
	return m.HTML()
}
