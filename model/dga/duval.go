package dga

import (
	"math"
	"slices"
)

// TrianglePoint is a place in Duval's triangle 1: three gases as percentages of their sum.
type TrianglePoint struct{ CH4, C2H4, C2H2 float64 }

// Triangle places a sample in the triangle. ok is false if one of the three gases is missing, or all are 0.
func Triangle(s Gases) (p TrianglePoint, ok bool) {
	sum := s.ppm[CH4] + s.ppm[C2H4] + s.ppm[C2H2]
	if !s.has(CH4, C2H4, C2H2) || sum == 0 {
		return p, false
	}
	share := func(g Gas) float64 { return snap(100 * s.ppm[g] / sum) }
	return TrianglePoint{share(CH4), share(C2H4), share(C2H2)}, true
}

// Fault returns the zone that holds the point.
func (p TrianglePoint) Fault() Fault {
	switch e, a := p.C2H4, p.C2H2; {
	case p.CH4 >= 98:
		return PD
	case a < 4 && e < 20:
		return T1
	case a < 4 && e < 50:
		return T2
	case a < 15 && e >= 50:
		return T3
	case a >= 13 && e < 23:
		return D1
	case a >= 29 || a >= 13 && e < 40:
		return D2
	}
	return DT
}

// PentagonPoint is a place in Duval's pentagon 1. Its corners lie 40 from the centre, with H2 at the top.
type PentagonPoint struct{ X, Y float64 }

// PentagonZone is the outline of one fault's part of the pentagon.
type PentagonZone struct {
	Fault   Fault
	Outline []PentagonPoint
}

// A point on an edge belongs to the zone that comes first.
var pentagonZones = []PentagonZone{
	{PD, []PentagonPoint{{0, 33}, {-1, 33}, {-1, 24.5}, {0, 24.5}}},
	{D2, []PentagonPoint{{4, 16}, {32, -6.1}, {24.3, -30}, {0, -3}, {0, 1.5}}},
	{D1, []PentagonPoint{{0, 40}, {38, 12}, {32, -6.1}, {4, 16}, {0, 1.5}}},
	{T3, []PentagonPoint{{0, -3}, {24.3, -30}, {23.5, -32.4}, {1, -32.4}, {-6, -4}}},
	{T2, []PentagonPoint{{-6, -4}, {1, -32.4}, {-22.5, -32.4}}},
	{T1, []PentagonPoint{{-6, -4}, {-22.5, -32.4}, {-23.5, -32.4}, {-35, 3.1}, {0, 1.5}, {0, -3}}},
	{S, []PentagonPoint{{0, 1.5}, {-35, 3.1}, {-38, 12.4}, {0, 40}, {0, 33}, {-1, 33}, {-1, 24.5}, {0, 24.5}}},
}

// PentagonZones returns the seven zones, for drawing.
func PentagonZones() []PentagonZone {
	zones := slices.Clone(pentagonZones)
	for i := range zones {
		zones[i].Outline = slices.Clone(zones[i].Outline)
	}
	return zones
}

// Pentagon places a sample in the pentagon, at the centroid of the area that its five shares span.
// ok is false if one of the five gases is missing, or fewer than two are above 0.
func Pentagon(s Gases) (p PentagonPoint, ok bool) {
	axes := [...]Gas{H2, C2H6, CH4, C2H4, C2H2} // Anticlockwise from the top.
	var sum float64
	present := 0
	for _, g := range axes {
		sum += s.ppm[g]
		if s.ppm[g] > 0 {
			present++
		}
	}
	if !s.has(axes[:]...) || present < 2 {
		return p, false
	}
	var corners [len(axes)]PentagonPoint
	for i, g := range axes {
		share := max(100*s.ppm[g]/sum, 1e-6) // Two gases that are not neighbours would span no area.
		sin, cos := math.Sincos(math.Pi/2 + float64(i)*2*math.Pi/5)
		corners[i] = PentagonPoint{share * cos, share * sin}
	}
	var twiceArea float64
	for i, a := range corners {
		b := corners[(i+1)%len(corners)]
		cross := a.X*b.Y - b.X*a.Y
		twiceArea += cross
		p.X += (a.X + b.X) * cross
		p.Y += (a.Y + b.Y) * cross
	}
	return PentagonPoint{p.X / (3 * twiceArea), p.Y / (3 * twiceArea)}, true
}

// Fault returns the zone that holds the point, or NoFault outside the pentagon, where no sample falls.
func (p PentagonPoint) Fault() Fault {
	for _, zone := range pentagonZones {
		if p.inside(zone.Outline) {
			return zone.Fault
		}
	}
	return NoFault
}

// inside counts the edges crossed by a ray to the right. The outline itself is inside.
func (p PentagonPoint) inside(outline []PentagonPoint) bool {
	in := false
	for i, a := range outline {
		b := outline[(i+1)%len(outline)]
		dx, dy := b.X-a.X, b.Y-a.Y
		along := min(max(((p.X-a.X)*dx+(p.Y-a.Y)*dy)/(dx*dx+dy*dy), 0), 1)
		if offX, offY := a.X+along*dx-p.X, a.Y+along*dy-p.Y; offX*offX+offY*offY < 1e-18 {
			return true
		}
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(p.Y-a.Y)*dx/dy {
			in = !in
		}
	}
	return in
}
