package feedermap

import (
	"math"

	"gridrel/model/network"
)

// The picture's size, in its own pixels.
const (
	width     = 2000
	maxHeight = 1100
	margin    = 40
)

const kmPerDegree = 111.2

type point struct{ x, y float64 }

type pixel struct{ x, y int }

// layout is where the elements go in the picture, with north up.
type layout struct {
	network *network.Network
	// ends has each element's From and To. A node with no coordinates is where the one above it is.
	ends        [][2]pixel
	height      int
	pixelsPerKM float64
	// unplaced counts the lines with an end that has no coordinates.
	unplaced int
	// misplaced marks the lines that are far too short to reach between their nodes, and would cut across the picture.
	misplaced map[int]bool
}

// newLayout returns nil unless the feeder has two nodes at different places.
func newLayout(n *network.Network, f *network.Feeder) *layout {
	l := &layout{network: n}
	low, high := point{math.Inf(1), math.Inf(1)}, point{math.Inf(-1), math.Inf(-1)}
	var first *point
	for i := range f.Elements {
		if x, y, ok := n.Position(f.Elements[i].To); ok && f.Elements[i].Type != network.Tie {
			low, high = point{min(low.x, x), min(low.y, y)}, point{max(high.x, x), max(high.y, y)}
			if first == nil {
				first = &point{x, y}
			}
		}
	}
	if first == nil || low == high {
		return nil
	}
	squeeze, kmPerUnit := l.units(f, low, high)
	spanX, spanY := (high.x-low.x)*squeeze, high.y-low.y
	scale := min((width-2*margin)/spanX, (maxHeight-3*margin)/spanY)
	if math.IsInf(scale, 0) {
		return nil
	}
	l.height, l.pixelsPerKM = int(spanY*scale)+3*margin, scale/kmPerUnit
	toPixel := func(x, y float64) pixel {
		return pixel{int(math.Round((width-spanX*scale)/2 + (x-low.x)*squeeze*scale)), margin + int(math.Round((high.y-y)*scale))}
	}
	l.ends = make([][2]pixel, len(f.Elements))
	for i := range f.Elements {
		e, from := &f.Elements[i], toPixel(first.x, first.y)
		if e.Parent != network.None {
			from = l.ends[e.Parent][1]
		}
		l.ends[i] = [2]pixel{from, from}
		if x, y, ok := n.Position(e.To); ok && e.Type != network.Tie {
			l.ends[i][1] = toPixel(x, y)
		}
	}
	l.findMisplaced(f)
	return l
}

func (l *layout) findMisplaced(f *network.Feeder) {
	const slackPixels = 5
	lines := 0
	l.misplaced = map[int]bool{}
	for i, ends := range l.ends {
		if e := &f.Elements[i]; e.Type == network.Line {
			lines++
			if math.Hypot(float64(ends[1].x-ends[0].x), float64(ends[1].y-ends[0].y)) > 2*e.LengthKM*l.pixelsPerKM+slackPixels {
				l.misplaced[i] = true
			}
		}
	}
	// With many of them, the coordinates are a sketch, and are best shown as they are.
	if 20*len(l.misplaced) > lines {
		clear(l.misplaced)
	}
}

// units tells degrees from a flat grid by the lines' lengths, as the table does not say which it has.
// It returns the length of a unit of x in units of y, and that of a unit of y in km.
func (l *layout) units(f *network.Feeder, low, high point) (squeeze, kmPerUnit float64) {
	var lengthKM, distance float64
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Type == network.Line {
			x0, y0, from := l.network.Position(e.From)
			x1, y1, to := l.network.Position(e.To)
			if !from || !to {
				l.unplaced++
				continue
			}
			lengthKM, distance = lengthKM+e.LengthKM, distance+math.Hypot(x1-x0, y1-y0)
		}
	}
	kmPerUnit = lengthKM / distance
	if onGlobe := max(-low.x, high.x) <= 180 && max(-low.y, high.y) <= 90; onGlobe && !(kmPerUnit < kmPerDegree/10) {
		return math.Cos((low.y + high.y) / 2 * math.Pi / 180), kmPerDegree
	}
	// A line is a little longer than the distance between its ends, so a usual unit near that ratio is the true one.
	for _, usual := range []float64{0.0003048, 0.001, 1} {
		if kmPerUnit > 0.9*usual && kmPerUnit < 1.5*usual {
			return 1, usual
		}
	}
	return 1, kmPerUnit
}
