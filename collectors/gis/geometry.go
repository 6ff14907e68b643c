package gis

import (
	"iter"
	"math"
)

// point is in the layers' own coordinates.
type point struct{ x, y float64 }

// plane measures in metres.
type plane struct {
	degrees bool
	// scale is the metres in a unit of x and of y. For degrees it holds near the first feature, which is enough to find neighbours.
	scale point
}

// metresPerDegree returns the lengths of a degree of longitude and of latitude on the WGS 84 ellipsoid:
// N·cos φ and M times π/180, with N = a/√(1 − e²sin²φ) and M = N·(1 − e²)/(1 − e²sin²φ).
func metresPerDegree(latitude float64) point {
	const a, e2, radian = 6378137, 0.00669437999014, math.Pi / 180
	sin, cos := math.Sincos(latitude * radian)
	w := 1 - e2*sin*sin
	n := a / math.Sqrt(w) * radian
	return point{n * cos, n * (1 - e2) / w}
}

func newPlane(unit string, features []*feature) plane {
	if unit != degrees {
		return plane{scale: point{metres[unit], metres[unit]}}
	}
	for _, f := range features {
		if len(f.paths) > 0 {
			return plane{true, metresPerDegree(f.paths[0][0].y)}
		}
	}
	return plane{true, metresPerDegree(0)}
}

// offset returns the way from a to b in metres.
func (p plane) offset(a, b point) point {
	return point{(b.x - a.x) * p.scale.x, (b.y - a.y) * p.scale.y}
}

func (p plane) distanceM(a, b point) float64 {
	d := p.offset(a, b)
	return math.Hypot(d.x, d.y)
}

// lengthM measures each segment at its own latitude.
func (p plane) lengthM(path []point) (sum float64) {
	for i := 1; i < len(path); i++ {
		if p.degrees {
			p.scale = metresPerDegree((path[i-1].y + path[i].y) / 2)
		}
		sum += p.distanceM(path[i-1], path[i])
	}
	return sum
}

// project returns how far along the segment from a to b its nearest point to q is, from 0 to 1, and how far that is from q.
func (p plane) project(a, b, q point) (along, distanceM float64) {
	ab, aq := p.offset(a, b), p.offset(a, q)
	if square := ab.x*ab.x + ab.y*ab.y; square > 0 {
		along = min(max((ab.x*aq.x+ab.y*aq.y)/square, 0), 1)
	}
	return along, math.Hypot(aq.x-along*ab.x, aq.y-along*ab.y)
}

func between(a, b point, along float64) point {
	return point{a.x + along*(b.x-a.x), a.y + along*(b.y-a.y)}
}

// index finds the nodes near a point, in a grid of square cells.
type index struct {
	plane
	cellM float64
	cells map[[2]int64][]entry
}

// entry is a place at which a node can be joined.
type entry struct {
	at   point
	node *node
}

func newIndex(p plane, cellM float64) *index { return &index{p, cellM, map[[2]int64][]entry{}} }

func (x *index) cell(at point, shiftM float64) [2]int64 {
	return [2]int64{int64(math.Floor((at.x*x.scale.x + shiftM) / x.cellM)), int64(math.Floor((at.y*x.scale.y + shiftM) / x.cellM))}
}

func (x *index) add(at point, n *node) {
	cell := x.cell(at, 0)
	x.cells[cell] = append(x.cells[cell], entry{at, n})
}

// near yields every node within half a cell of a point, and some others.
func (x *index) near(at point) iter.Seq2[point, *node] {
	return func(yield func(point, *node) bool) {
		low := x.cell(at, -x.cellM/2)
		for k := range int64(4) {
			for _, e := range x.cells[[2]int64{low[0] + k%2, low[1] + k/2}] {
				if !yield(e.at, e.node) {
					return
				}
			}
		}
	}
}
