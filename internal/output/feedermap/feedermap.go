// Package feedermap draws a feeder to scale from its nodes' coordinates, as SVG that needs no map tiles, script or inline style.
package feedermap

import (
	"fmt"
	"html/template"
	"math"
	"strings"

	"gridrel/internal/output/chart"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

// Hours returns the hours a year without supply at each element, or NaN where the assessment does not give them.
func Hours(f *network.Feeder, assessed *rnea.Feeder) []float64 {
	bySection := make([]float64, len(f.Sections))
	for s := range bySection {
		bySection[s] = math.NaN()
	}
	if len(assessed.Equivalents) == len(f.Sections)-1 && !f.Meshed {
		// The source's section has no equivalent, so a load in it stands for it.
		for _, p := range assessed.LoadPoints {
			bySection[f.Elements[p.Element].Section] = p.UnavailabilityH
		}
		for k, e := range assessed.Equivalents {
			bySection[k+1] = e.HeadUnavailabilityH
		}
	}
	hours := make([]float64, len(f.Elements))
	for i := range hours {
		hours[i] = bySection[f.Elements[i].Section]
	}
	for _, p := range assessed.LoadPoints {
		hours[p.Element] = p.UnavailabilityH
	}
	return hours
}

// colours run from the fewest hours to the most, on a light or a dark page. They rank places, and so
// avoid the green and red that elsewhere mean within and over a limit. The last is for unknown hours.
var colours = [...]string{"#6cc5e0", "#3f8fdc", "#6f62e0", "#ad45c9", "#e0338f", "#8a94a1"}

const (
	unknown = len(colours) - 1
	// maxMarks bounds the devices that get a symbol.
	maxMarks = 200
)

// bands divides the range of the hours evenly among the colours.
type bands struct{ low, step float64 }

func newBands(hours []float64) bands {
	low, high := math.Inf(1), math.Inf(-1)
	for _, h := range hours {
		if !math.IsNaN(h) {
			low, high = min(low, h), max(high, h)
		}
	}
	if high-low <= 1e-6*high {
		return bands{low: low}
	}
	return bands{low, (high - low) / float64(unknown)}
}

func (b bands) of(hours float64) int {
	switch {
	case math.IsNaN(hours):
		return unknown
	case b.step == 0:
		return 0
	}
	return min(int((hours-b.low)/b.step), unknown-1)
}

func (b bands) label(band int) string {
	switch {
	case band == unknown:
		return "not known"
	case b.step == 0:
		return chart.Number(b.low) + " h"
	}
	decimals := max(0, 1-int(math.Floor(math.Log10(b.step))))
	return chart.Fixed(b.low+float64(band)*b.step, decimals) + "–" + chart.Fixed(b.low+float64(band+1)*b.step, decimals) + " h"
}

// Draw returns a figure of the feeder, coloured by hours, which has the yearly unavailability at each element.
// It is empty if the table has no coordinates for the feeder.
func Draw(n *network.Network, f *network.Feeder, hours []float64) template.HTML {
	l := newLayout(n, f)
	if l == nil {
		return ""
	}
	b := newBands(hours)
	var lines, loads [len(colours)]strings.Builder
	drawn := map[[2]pixel]bool{}
	for i := range f.Elements {
		e, ends := &f.Elements[i], l.ends[i]
		path := &lines[b.of(hours[i])]
		if e.Type == network.Load {
			path = &loads[b.of(hours[i])]
		} else if e.Type == network.Tie || ends[0] == ends[1] || l.misplaced[i] {
			continue
		}
		if !drawn[ends] {
			drawn[ends] = true
			fmt.Fprintf(path, "M%d %dL%d %d", ends[0].x, ends[0].y, ends[1].x, ends[1].y)
		}
	}

	var m chart.Markup
	m.Addf(`<figure class="chart"><figcaption><span><b>%s</b> <span class="unit">hours without supply a year%s</span></span><span class="legend">`, f.ID, l.caveat())
	for band, colour := range colours {
		if lines[band].Len()+loads[band].Len() > 0 {
			m.Addf(`<span><svg width="16" height="8"><rect width="16" height="8" rx="2" fill="%s"/></svg> %s</span>`, colour, b.label(band))
		}
	}
	m.Addf(`<span>● load</span><span>■ source</span><span>□ breaker or recloser</span><span>◇ tie</span></span></figcaption>`)
	m.Addf(`<svg viewBox="0 0 %d %d" width="100%%" role="img" aria-label="Feeder %s, to scale" fill="none" stroke-linecap="round">`, width, l.height, f.ID)
	for band, colour := range colours {
		for k, path := range []string{lines[band].String(), loads[band].String()} {
			if path != "" {
				m.Addf(`<path d="%s" stroke="%s" stroke-width="%d" vector-effect="non-scaling-stroke"/>`, path, colour, 2+3*k)
			}
		}
	}
	l.drawMarks(&m, f)
	l.drawScale(&m)
	m.Addf(`</svg></figure>`)
	return m.HTML()
}

func (l *layout) caveat() string {
	if l.unplaced+len(l.misplaced) == 0 {
		return ""
	}
	return fmt.Sprintf("; lines with missing or wrong coordinates: %d", l.unplaced+len(l.misplaced))
}

func (l *layout) drawMarks(m *chart.Markup, f *network.Feeder) {
	const square, diamond = "m-8 -8h16v16h-16z", "m0 -9l9 9l-9 9l-9 -9z"
	mark := func(at pixel, shape, fill, title string) {
		m.Addf(`<path d="M%d %d%s" fill="%s" pointer-events="all"><title>%s</title></path>`, at.x, at.y, shape, fill, title)
	}
	m.Addf(`<g stroke="currentColor" stroke-width="2">`)
	for _, t := range f.Ties[:min(len(f.Ties), maxMarks)] {
		mark(l.ends[t.At][1], diamond, "none", "tie "+l.network.Element(t.Tie).ID)
	}
	marks := 0
	for _, z := range f.Zones {
		if e := &f.Elements[z.Device]; (e.Type == network.Breaker || e.Type == network.Recloser) && marks < maxMarks {
			mark(l.ends[z.Device][0], square, "none", e.Type.String()+" "+e.ID)
			marks++
		}
	}
	mark(l.ends[0][1], square, "currentColor", "source "+f.Elements[0].ID)
	m.Addf(`</g>`)
}

// drawScale draws a bar of a round length, up to a quarter of the width.
func (l *layout) drawScale(m *chart.Markup) {
	if !(l.pixelsPerKM > 0) || math.IsInf(l.pixelsPerKM, 0) {
		return
	}
	most := width / 4 / l.pixelsPerKM
	km := math.Pow(10, math.Floor(math.Log10(most)))
	if 5*km <= most {
		km *= 5
	} else if 2*km <= most {
		km *= 2
	}
	label := fmt.Sprintf("%.6g km", km)
	if km < 1 {
		label = fmt.Sprintf("%.6g m", 1000*km)
	}
	length, y := int(math.Round(km*l.pixelsPerKM)), l.height-margin/2
	m.Addf(`<path d="M%d %dv8h%dv-8" stroke="currentColor" stroke-width="2"/><text transform="translate(%d %d) scale(2)">%s</text>`,
		margin, y-8, length, margin+length+12, y, label)
}
