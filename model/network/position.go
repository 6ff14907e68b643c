package network

import "math"

// point is where a node is. The zero value is a node with no coordinates.
type point struct {
	x, y  float64
	known bool
}

// Position returns a node's coordinates, in the table's own units, if a row gave them.
func (n *Network) Position(node int32) (x, y float64, ok bool) {
	if node == None || int(node) >= len(n.positions) {
		return 0, 0, false
	}
	p := n.positions[node]
	return p.x, p.y, p.known
}

// place gives a node the first coordinates that come for it.
func (b *Builder) place(c *rowCheck, end, name string, x, y *float64) {
	switch {
	case x == nil && y == nil:
	case x == nil || y == nil:
		if len(c.causes) == 0 {
			c.failf("%s_x and %s_y must be given together", end, end)
		}
	case !(math.Abs(*x) <= maxValue && math.Abs(*y) <= maxValue):
		c.failf("%s_x and %s_y are %g and %g, which are not coordinates", end, end, *x, *y)
	case name != "":
		node, n := b.node(name), b.net
		n.positions = append(n.positions, make([]point, max(0, int(node)+1-len(n.positions)))...)
		if !n.positions[node].known {
			n.positions[node] = point{*x, *y, true}
		}
	}
}

func (n *Network) coordinates(node int32) (x, y *float64) {
	if x, y, ok := n.Position(node); ok {
		return new(x), new(y)
	}
	return nil, nil
}
