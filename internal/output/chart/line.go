package chart

import (
	"html/template"
	"math"
	"slices"
)

// Point is one value of a series. A NaN in it breaks the line.
type Point struct{ X, Y float64 }

func (p Point) known() bool { return finite(p.X) && finite(p.Y) }

// Series is one curve, with its points in order of X. A long one is thinned, and keeps its peaks.
type Series struct {
	// Name goes in the legend, unless it is empty.
	Name   string
	Points []Point
	Tone   Tone
	Dashed bool
	// Step holds each value until the next point.
	Step bool
	// Dots marks each point and gives it a tooltip, if there are few enough to tell apart.
	Dots bool
}

// Band shades the area between two curves, each in order of X.
type Band struct {
	Name      string
	Low, High []Point
	Tone      Tone
}

// Line is a chart of curves and bands.
type Line struct {
	Title  string
	X, Y   Axis
	Series []Series
	Bands  []Band
	// Levels are horizontal, and Marks vertical.
	Levels, Marks []Rule
	// HeightPx is that of the plotted area; zero means 220.
	HeightPx int
}

const (
	maxDots    = 80
	maxColumns = 400
)

// HTML draws the chart.
func (c Line) HTML() template.HTML {
	p := plot{heightPx: c.HeightPx}
	p.openFigure(c.Title, c.Y.Label, c.keys())
	xs, ys := c.extents()
	if !xs.seen {
		return p.closeEmpty()
	}
	xs.addRules(c.Marks)
	ys.addRules(c.Levels)
	p.x, p.y = c.X.fit(xs), c.Y.fitFromZero(ys)
	p.open(c.Title)
	// The inner picture clips, so it overhangs by 1% to leave a curve along an edge whole.
	p.Addf(`<svg x="-1%%" y="-1%%" width="102%%" height="102%%" viewBox="-1 -1 102 102" preserveAspectRatio="none">`)
	for i, b := range c.Bands {
		p.band(b, b.Tone.orNth(i))
	}
	for i, s := range c.Series {
		p.Addf(`<path class="curve %s %s" d="`, s.shape(), s.Tone.orNth(i))
		p.trace(thin(s.Points, p.x), s.Step)
		p.Addf(`"/>`)
	}
	p.Addf(`</svg>`)
	for i, s := range c.Series {
		p.dots(s, s.Tone.orNth(i))
	}
	return p.close(c.Levels, c.Marks)
}

func (s Series) shape() string {
	if s.Dashed {
		return "dashed"
	}
	return "solid"
}

func (c Line) keys() []key {
	var keys []key
	for i, s := range c.Series {
		keys = append(keys, key{s.Name, s.shape(), s.Tone.orNth(i)})
	}
	for i, b := range c.Bands {
		keys = append(keys, key{b.Name, "area", b.Tone.orNth(i)})
	}
	return keys
}

func (c Line) extents() (xs, ys extent) {
	add := func(points []Point) {
		for _, pt := range points {
			if pt.known() {
				xs.add(pt.X)
				ys.add(pt.Y)
			}
		}
	}
	for _, s := range c.Series {
		add(s.Points)
	}
	for _, b := range c.Bands {
		add(b.Low)
		add(b.High)
	}
	return xs, ys
}

func (p *plot) band(b Band, tone Tone) {
	outline := slices.Clone(b.Low)
	slices.Reverse(outline)
	outline = slices.DeleteFunc(append(outline, b.High...), func(pt Point) bool { return !pt.known() })
	p.Addf(`<path class="band %s" d="`, tone)
	p.trace(outline, false)
	p.Addf(`"/>`)
}

// trace writes the path through points.
func (p *plot) trace(points []Point, step bool) {
	penDown := false
	for _, pt := range points {
		x, y := p.x.percent(pt.X), p.down(pt.Y)
		switch {
		case !pt.known():
		case !penDown:
			p.Addf("M%.2f %.2fh0", x, y) // With round caps, h0 shows a point that stands alone.
		case step:
			p.Addf("H%.2fV%.2f", x, y)
		default:
			p.Addf("L%.2f %.2f", x, y)
		}
		penDown = pt.known()
	}
}

func (p *plot) dots(s Series, tone Tone) {
	if len(s.Points) > maxDots || !s.Dots && len(s.Points) > 1 {
		return
	}
	for _, pt := range s.Points {
		if p.x.holds(pt.X) && p.y.holds(pt.Y) {
			p.Addf(`<circle class="dot %s" cx="%.2f%%" cy="%.2f%%" r="3"><title>%s: %s</title></circle>`,
				tone, p.x.percent(pt.X), p.down(pt.Y), p.x.text(pt.X), p.y.text(pt.Y))
		}
	}
}

// thin keeps the first, lowest, highest and last point of each narrow column, and every break.
func thin(points []Point, x scale) []Point {
	if len(points) <= 2*maxColumns {
		return points
	}
	column := func(pt Point) float64 { return math.Floor(x.percent(pt.X) / 100 * maxColumns) }
	var kept []Point
	for first := 0; first < len(points); {
		low, high, last := first, first, first
		for i := first + 1; i < len(points) && points[first].known() && points[i].known() && column(points[i]) == column(points[first]); i++ {
			if points[i].Y < points[low].Y {
				low = i
			}
			if points[i].Y > points[high].Y {
				high = i
			}
			last = i
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), last}) {
			kept = append(kept, points[i])
		}
		first = last + 1
	}
	return kept
}
