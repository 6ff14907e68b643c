package oneline

import (
	"cmp"
	"slices"

	"gridrel/model/network"
)

// Sizes in pixels.
const (
	fitWidth    = 1190 // A card on a desktop. Anything wider scrolls.
	margin      = 12
	topRow      = 36
	rowHeight   = 56
	symbolWidth = 24
	tapWidth    = 11
	// lateralWidth keeps the lines of a branch short, so that branches can lie side by side.
	lateralWidth = 44
	// cellWidth is the grain of the skyline.
	cellWidth = 4
)

// layout gives each node its place. Branches are placed from right to left, each in the first row
// under all that is already in its columns, so no two wires cross.
type layout struct {
	*Diagram
	// lineWidth is the length of every line of the main run, as the diagram is not to scale.
	lineWidth float64
	// skyline holds the number of rows that are taken in each cell.
	skyline       []int
	width, height float64
}

// arrange lays the tree out with the longest lines that fit.
func (d *Diagram) arrange(root *node) *layout {
	for lineWidth := 260.0; ; lineWidth -= max(1, lineWidth/16) {
		l := &layout{Diagram: d, lineWidth: lineWidth}
		l.place(root, margin, 0)
		if l.width <= fitWidth || lineWidth <= 12 {
			return l
		}
	}
}

// split sorts a node's children into the one that continues its run, the loads that are only
// tapped off the run, and the branches.
func (d *Diagram) split(n *node) (next *node, taps, branches []*node) {
	if len(n.children) == 0 {
		return nil, nil, nil
	}
	next = slices.MaxFunc(n.children, func(a, b *node) int {
		return cmp.Or(cmp.Compare(d.precedence(a), d.precedence(b)), cmp.Compare(a.weight, b.weight))
	})
	for _, child := range n.children {
		switch {
		case child == next:
		case d.kind(child) == network.Load:
			taps = append(taps, child)
		default:
			branches = append(branches, child)
		}
	}
	return next, taps, branches
}

// precedence keeps the main line straight: what is behind a fuse is a lateral, whatever its size.
func (d *Diagram) precedence(n *node) int {
	switch d.kind(n) {
	case network.Load:
		return 0
	case network.Fuse, network.Transformer:
		return 1
	}
	return 2
}

func (d *Diagram) kind(n *node) network.Type {
	if n.tie != nil {
		return network.Tie
	}
	return d.Feeder.Elements[n.element].Type
}

// place lays out the run that starts at first, no higher than minRow, and then its branches.
func (l *layout) place(first *node, left float64, minRow int) {
	var run []*node
	x, labelEnd := left, left
	for n := first; n != nil; {
		next, taps, _ := l.split(n)
		n.left, n.lateral = x, minRow > 0
		if text := l.label(n); text.above {
			x = max(x, labelEnd) + symbolWidth
			labelEnd = x - symbolWidth + text.width()
		}
		x += l.wireAfter(n)
		run = append(run, n)
		for _, tap := range taps {
			tap.left, tap.right = x, x
			x += tapWidth
			run = append(run, tap)
		}
		n.right = x
		if text := l.label(n); !text.above {
			labelEnd = max(labelEnd, x+text.width())
		}
		if joint := l.jointName(n); joint != "" {
			labelEnd = max(labelEnd, x+label{name: joint}.width())
		}
		n = next
	}
	row := l.claim(left, max(x, labelEnd), minRow)
	for _, n := range slices.Backward(run) {
		n.y = float64(topRow + row*rowHeight)
		_, _, branches := l.split(n)
		for _, branch := range branches {
			l.place(branch, n.right, row+1)
		}
	}
}

// wireAfter returns the length of a node's wire, beyond any symbol with a label above it.
func (l *layout) wireAfter(n *node) float64 {
	switch kind := l.kind(n); {
	case kind == network.Line && n.lateral:
		return min(l.lineWidth, lateralWidth)
	case kind == network.Line:
		return l.lineWidth
	case kind == network.Transformer:
		return symbolWidth + 4
	case kind == network.Load:
		return 12
	case l.Simplified() && kind != network.Tie:
		return min(l.lineWidth, 3*lateralWidth)
	}
	return 4
}

// claim takes the first free row between two positions.
func (l *layout) claim(left, right float64, row int) int {
	from, to := int(left/cellWidth)-1, int(right/cellWidth)+2
	for len(l.skyline) < to {
		l.skyline = append(l.skyline, 0)
	}
	row = max(row, slices.Max(l.skyline[from:to]))
	for i := from; i < to; i++ {
		l.skyline[i] = row + 1
	}
	l.width, l.height = max(l.width, right+margin), max(l.height, float64(topRow+row*rowHeight+2*margin))
	return row
}
