// Package chart draws the charts of the status page and of the one-file HTML reports, and
// holds the style sheet that both share.
//
// Every string is escaped. Charts need no script and carry no inline style, so they work under a
// strict content security policy. They stretch to the width of their box while their text keeps
// its size: positions are percentages, and only the curves are scaled.
package chart

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"strconv"
	"strings"
)

// Tone is a colour role, which the style sheet turns into a colour for light and for dark pages.
// Each is also a CSS class that sets the variable --tone, for pictures drawn elsewhere.
type Tone string

// The tones. The empty Tone is the next of Primary, Second, Third and Fourth.
const (
	Primary Tone = "primary"
	Second  Tone = "second"
	Third   Tone = "third"
	Fourth  Tone = "fourth"
	Ink     Tone = "ink"
	Muted   Tone = "muted"
	Good    Tone = "good"
	Warn    Tone = "warn"
	Serious Tone = "serious"
	Bad     Tone = "bad"
)

func (t Tone) orNth(i int) Tone {
	if t != "" {
		return t
	}
	cycle := [...]Tone{Primary, Second, Third, Fourth}
	return cycle[i%len(cycle)]
}

// Number writes v for a reader: three significant digits or all those before the point, with
// thousands grouped. NaN and the infinities are a dash.
func Number(v float64) string {
	size := math.Abs(v)
	switch {
	case !finite(v):
		return "–"
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e15:
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
	text := Fixed(v, max(0, 2-int(math.Floor(math.Log10(size)))))
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// Fixed writes v with that many decimals and its thousands grouped.
func Fixed(v float64, decimals int) string {
	if !finite(v) {
		return "–"
	}
	text := strconv.FormatFloat(math.Abs(v), 'f', decimals, 64)
	whole, _, _ := strings.Cut(text, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	if v < 0 && strings.Trim(text, "0.") != "" {
		return "-" + text
	}
	return text
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Markup builds HTML or SVG from constant formats and escaped values.
type Markup struct{ text strings.Builder }

// Addf appends format, which must be a constant. Strings and tones among the values are escaped;
// a template.HTML is taken as it is.
func (m *Markup) Addf(format string, values ...any) {
	for i, value := range values {
		switch v := value.(type) {
		case template.HTML, int, float64:
		default:
			values[i] = html.EscapeString(fmt.Sprint(v))
		}
	}
	fmt.Fprintf(&m.text, format, values...)
}

// HTML returns what was added.
func (m *Markup) HTML() template.HTML { return template.HTML(m.text.String()) }

// key is one entry of a legend.
type key struct {
	name, shape string
	tone        Tone
}

// openFigure starts a chart with its title, its unit and its legend.
func (m *Markup) openFigure(title, unit string, keys []key) {
	m.Addf(`<figure class="chart"><figcaption><span><b>%s</b> <span class="unit">%s</span></span><span class="legend">`, title, unit)
	for _, k := range keys {
		if k.name != "" {
			m.Addf(`<span><i class="key %s %s"></i>%s</span>`, k.shape, k.tone, k.name)
		}
	}
	m.Addf(`</span></figcaption>`)
}

// closeEmpty ends a chart that has nothing to draw.
func (m *Markup) closeEmpty() template.HTML {
	m.Addf(`<p class="empty">No data</p></figure>`)
	return m.HTML()
}
