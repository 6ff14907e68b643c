package dgaplot

import (
	"fmt"
	"html/template"
	"math"
	"strings"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/internal/report/dgatext"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// Both figures are drawn in a box of this size.
const boxWidth, boxHeight = 360, 316

type xy struct{ x, y float64 }

type zone struct {
	fault   dga.Fault
	outline []xy
	label   xy
}

type caption struct {
	text string
	at   xy
}

// figure is one of Duval's diagrams.
type figure struct {
	title    string
	zones    []zone
	captions []caption
	// place returns a sample's position and zone, if it has one.
	place func(dga.Gases) (xy, dga.Fault, bool)
}

var zoneTones = map[dga.Fault]chart.Tone{
	dga.PD: chart.Second, dga.D1: chart.Primary, dga.D2: chart.Third, dga.DT: chart.Fourth,
	dga.T1: chart.Warn, dga.T2: chart.Serious, dga.T3: chart.Bad, dga.S: chart.Good,
}

// triangleZones holds each zone's corners as percentages of C2H4 and C2H2, and then its label's place.
var triangleZones = []struct {
	fault   dga.Fault
	outline [][2]float64
	label   [2]float64
}{
	{dga.PD, [][2]float64{{0, 0}, {2, 0}, {0, 2}}, [2]float64{-3, 0}},
	{dga.T1, [][2]float64{{2, 0}, {20, 0}, {20, 4}, {0, 4}, {0, 2}}, [2]float64{15, -4}},
	{dga.T2, [][2]float64{{20, 0}, {50, 0}, {50, 4}, {20, 4}}, [2]float64{36, -4}},
	{dga.T3, [][2]float64{{50, 0}, {100, 0}, {85, 15}, {50, 15}}, [2]float64{72, 7.5}},
	{dga.D1, [][2]float64{{0, 13}, {23, 13}, {23, 77}, {0, 100}}, [2]float64{11.5, 52}},
	{dga.D2, [][2]float64{{23, 13}, {40, 13}, {40, 29}, {71, 29}, {23, 77}}, [2]float64{38, 44}},
	{dga.DT, [][2]float64{{0, 4}, {50, 4}, {50, 15}, {85, 15}, {71, 29}, {40, 29}, {40, 13}, {0, 13}}, [2]float64{58, 22}},
}

// triangleXY has CH4 at the top, C2H4 at the right and C2H2 at the left.
func triangleXY(ethylene, acetylene float64) xy {
	const side, top = 300.0, 30.0
	return xy{boxWidth/2 + side*(ethylene-acetylene)/200, top + side*math.Sqrt(3)/2*(ethylene+acetylene)/100}
}

// Triangle returns Duval's triangle 1 with the unit's trail.
func Triangle(d *markov.Detail) template.HTML { return triangle().trail(d) }

func triangle() *figure {
	f := figure{
		title: "Duval triangle 1",
		captions: []caption{
			{"100% CH4", xy{boxWidth / 2, 9}}, {"100% C2H4", xy{322, 303}}, {"100% C2H2", xy{38, 303}},
		},
		place: func(s dga.Gases) (xy, dga.Fault, bool) {
			p, ok := dga.Triangle(s)
			return triangleXY(p.C2H4, p.C2H2), p.Fault(), ok
		},
	}
	for _, z := range triangleZones {
		drawn := zone{fault: z.fault, label: triangleXY(z.label[0], z.label[1])}
		for _, corner := range z.outline {
			drawn.outline = append(drawn.outline, triangleXY(corner[0], corner[1]))
		}
		f.zones = append(f.zones, drawn)
	}
	return &f
}

var pentagonLabels = map[dga.Fault]dga.PentagonPoint{
	dga.PD: {X: -4, Y: 28.5}, dga.D1: {X: 19, Y: 14}, dga.D2: {X: 17, Y: -7}, dga.T3: {X: 8, Y: -24},
	dga.T2: {X: -9, Y: -24}, dga.T1: {X: -21, Y: -9}, dga.S: {X: -17, Y: 14},
}

func pentagonXY(p dga.PentagonPoint) xy {
	const scale, centreY = 3.7, 170
	return xy{boxWidth/2 + scale*p.X, centreY - scale*p.Y}
}

// Pentagon returns Duval's pentagon 1 with the unit's trail.
func Pentagon(d *markov.Detail) template.HTML { return pentagon().trail(d) }

func pentagon() *figure {
	f := figure{
		title: "Duval pentagon 1",
		captions: []caption{
			{"H2", xy{boxWidth / 2, 11}}, {"C2H6", xy{20, 122}}, {"CH4", xy{90, 303}}, {"C2H4", xy{270, 303}}, {"C2H2", xy{340, 122}},
		},
		place: func(s dga.Gases) (xy, dga.Fault, bool) {
			p, ok := dga.Pentagon(s)
			return pentagonXY(p), p.Fault(), ok
		},
	}
	for _, z := range dga.PentagonZones() {
		drawn := zone{fault: z.Fault, label: pentagonXY(pentagonLabels[z.Fault])}
		for _, corner := range z.Outline {
			drawn.outline = append(drawn.outline, pentagonXY(corner))
		}
		f.zones = append(f.zones, drawn)
	}
	return &f
}

// mark is a sample in a figure.
type mark struct {
	at    xy
	time  time.Time
	fault dga.Fault
}

func (m mark) String() string {
	return fmt.Sprintf("%s on %s", m.fault, m.time.Format(time.DateOnly))
}

func (f *figure) trail(d *markov.Detail) template.HTML {
	var marks []mark
	for _, s := range d.Trail {
		if at, fault, ok := f.place(s.Gases); ok {
			marks = append(marks, mark{at, s.Time, fault})
		}
	}
	current := len(marks) > 0 && d.Diagnosis != nil && marks[len(marks)-1].time.Equal(d.Diagnosis.Time)
	summary := "no sample with a high fault gas"
	switch {
	case current:
		summary = "ringed: " + marks[len(marks)-1].String()
	case len(marks) > 0:
		summary = "past samples only; the last was " + marks[len(marks)-1].String()
	case len(d.Trail) > 0:
		summary = "too few gases to place a sample"
	}
	return f.draw(summary, func(m *chart.Markup) { drawTrail(m, marks, current) })
}

// scatter draws the samples that show a fault in the oil.
func (f *figure) scatter(samples []dgatext.Diagnosed) template.HTML {
	var dots chart.Markup
	placed := 0
	for _, s := range samples {
		if at, fault, ok := f.place(s.Gases); ok && s.Significant && s.Likely != dga.Paper {
			dots.Addf(`<circle class="dot ink" cx="%.1f" cy="%.1f" r="3.5" opacity=".6"><title>Sample %s, %s: %s</title></circle>`,
				at.x, at.y, s.ID, s.Transformer, string(fault))
			placed++
		}
	}
	return f.draw(render.Plural(placed, "sample")+" with a high fault gas", func(m *chart.Markup) { m.Addf("%s", dots.HTML()) })
}

func (f *figure) draw(summary string, addSamples func(*chart.Markup)) template.HTML {
	var m chart.Markup
	m.Addf(`<figure class="chart"><figcaption><b>%s</b><span class="legend">%s</span></figcaption>`, f.title, summary)
	m.Addf(`<svg viewBox="0 0 %d %d" width="100%%" height="%d" role="img" aria-label="%s: %s">`, boxWidth, boxHeight, boxHeight, f.title, summary)
	for _, z := range f.zones {
		m.Addf(`<polygon points="%s" fill="var(--%s)" fill-opacity=".22" stroke="var(--axis)" stroke-linejoin="round"><title>%s: %s</title></polygon>`,
			coordinates(z.outline), zoneTones[z.fault], string(z.fault), z.fault.Text())
	}
	for _, z := range f.zones {
		m.Addf(`<text x="%.1f" y="%.1f" dy=".35em" text-anchor="middle" font-weight="600">%s</text>`, z.label.x, z.label.y, string(z.fault))
	}
	for _, c := range f.captions {
		m.Addf(`<text class="tick" x="%.1f" y="%.1f" dy=".35em" text-anchor="middle">%s</text>`, c.at.x, c.at.y, c.text)
	}
	addSamples(&m)
	m.Addf(`</svg></figure>`)
	return m.HTML()
}

// drawTrail joins the marks in order, and fades the older ones.
func drawTrail(m *chart.Markup, marks []mark, ringLast bool) {
	path := make([]xy, len(marks))
	for i, k := range marks {
		path[i] = k.at
	}
	if len(path) > 1 {
		m.Addf(`<polyline points="%s" fill="none" stroke="var(--ink)" stroke-opacity=".3"/>`, coordinates(path))
	}
	for i, k := range marks {
		opacity := 0.3 + 0.7*float64(i+1)/float64(len(marks))
		m.Addf(`<circle class="dot ink" cx="%.1f" cy="%.1f" r="4" opacity="%.2f"><title>%s</title></circle>`, k.at.x, k.at.y, opacity, k.String())
	}
	if ringLast {
		last := path[len(path)-1]
		m.Addf(`<circle cx="%.1f" cy="%.1f" r="8" fill="none" stroke="var(--ink)" stroke-width="2"/>`, last.x, last.y)
	}
}

func coordinates(points []xy) string {
	pairs := make([]string, len(points))
	for i, p := range points {
		pairs[i] = fmt.Sprintf("%.1f,%.1f", p.x, p.y)
	}
	return strings.Join(pairs, " ")
}
