// Package oneline draws a feeder as a one-line diagram in SVG: the longest run goes from left to
// right, and each branch hangs below the run that it leaves.
package oneline

import (
	"cmp"
	"slices"

	"gridrel/model/network"
)

// State is what is known of a device now. The zero value is its normal position.
type State string

// The states that are marked, as they are written beside the device.
const (
	Open      State = "open"
	LockedOut State = "locked out"
	Closed    State = "closed" // Of a tie.
	Unknown   State = "state unknown"
)

func (s State) isOpen() bool { return s == Open || s == LockedOut }

// Diagram says what to draw.
type Diagram struct {
	Feeder *network.Feeder
	// Network names the ties of other feeders, and their far ends.
	Network *network.Network
	// Root indexes the element at which the picture starts.
	Root int32
	// Hours holds, by element, the hours a year without supply of a load there. NaN is unknown.
	Hours []float64
	// LimitHours is the SAIDI limit, by which Hours are graded.
	LimitHours float64
	// States is by device id.
	States map[string]State
	// Top lists the elements to number and label, worst first.
	Top []Contributor
	// Link returns the address of the diagram that starts at a device.
	Link func(device string) string
}

// Contributor is an element whose faults add much to an index.
type Contributor struct {
	Element int32
	// Note goes under its name.
	Note string
}

// rank returns an element's place in Top from 1, or 0.
func (d *Diagram) rank(element int32) int {
	return 1 + slices.IndexFunc(d.Top, func(c Contributor) bool { return c.Element == element })
}

// Beyond maxElements only devices are drawn, and beyond maxDevices only those that matter most.
const (
	maxElements = 250
	maxDevices  = 40
)

// Simplified reports whether there are too many elements to draw each.
func (d *Diagram) Simplified() bool { return d.Feeder.Elements[d.Root].End-d.Root > maxElements }

// node is one thing drawn: an element, or a tie's end.
type node struct {
	element  int32
	tie      *network.TieEnd
	children []*node
	// weight decides which child continues the run.
	weight int
	// hidden counts the devices behind this one that are left out, and hiddenOpen those of them that are open.
	hidden, hiddenOpen int
	// joint is set where the element ends at a node at which a loop closes.
	joint bool
	// cutOff is set at and beyond an open device.
	cutOff bool

	// The layout: the node's stretch of wire, in pixels.
	left, right, y float64
	lateral        bool
}

// tree returns the nodes to draw.
func (d *Diagram) tree() *node {
	elements := d.Feeder.Elements
	drawn, joints := d.choose(), d.joints()
	root := &node{element: d.Root, joint: joints[elements[d.Root].To]}
	for i := d.Root; i != network.None; i = elements[i].Parent {
		root.cutOff = root.cutOff || d.cuts(i)
	}
	// nearest[i] is the node of element Root+i, or of the nearest one above it that is drawn.
	nearest := make([]*node, elements[d.Root].End-d.Root)
	nearest[0] = root
	for i := d.Root + 1; i < elements[d.Root].End; i++ {
		e := &elements[i]
		above := nearest[e.Parent-d.Root]
		nearest[i-d.Root] = above
		switch {
		case drawn(i):
			n := above.add(&node{element: i, weight: int(e.End - i), joint: joints[e.To]})
			n.cutOff = n.cutOff || d.cuts(i)
			nearest[i-d.Root] = n
		case e.Type.Device():
			above.hidden++
			if d.States[e.ID].isOpen() {
				above.hiddenOpen++
			}
		}
	}
	d.addTies(nearest)
	return root
}

// cuts reports whether an element is open, and the only normal way to what is drawn behind it.
func (d *Diagram) cuts(element int32) bool {
	return !d.Feeder.Meshed && d.States[d.Feeder.Elements[element].ID].isOpen()
}

// joints returns the network's nodes at which this feeder's elements close a loop.
func (d *Diagram) joints() map[int32]bool {
	if !d.Feeder.Meshed {
		return nil
	}
	joints := map[int32]bool{}
	for i := range d.Feeder.Elements {
		e, self := &d.Feeder.Elements[i], network.Ref{Feeder: d.Feeder.Index, Element: int32(i)}
		if e.Type.Fails() && d.Network.Nodes[e.To].FedBy != self {
			joints[e.To] = true
		}
	}
	return joints
}

func (n *node) add(child *node) *node {
	child.cutOff = n.cutOff
	n.children = append(n.children, child)
	return child
}

// addTies hangs each tie on its place, if that is in a section that is drawn.
func (d *Diagram) addTies(nearest []*node) {
	added := 0
	for i := range d.Feeder.Ties {
		tie := &d.Feeder.Ties[i]
		if !d.Feeder.Under(tie.At, d.Root) || added == maxDevices {
			continue
		}
		if n := nearest[tie.At-d.Root]; d.Feeder.Elements[n.element].Section == d.Feeder.Elements[tie.At].Section {
			n.add(&node{element: tie.At, tie: tie, weight: 1})
			added++
		}
	}
}

// choose returns whether an element below the root is drawn.
func (d *Diagram) choose() func(element int32) bool {
	elements := d.Feeder.Elements
	if !d.Simplified() {
		return func(i int32) bool { return elements[i].Type != network.Tie }
	}
	// The way to a device in an unusual state comes first, then the larger branches. An element
	// never ranks above its parent, so those that are chosen hang together.
	unusual := make([]int, len(elements))
	var devices []int32
	for i := elements[d.Root].End - 1; i > d.Root; i-- {
		if e := &elements[i]; e.Type.Device() {
			devices = append(devices, i)
			if d.States[e.ID] != "" {
				unusual[i] = 1
			}
		}
		unusual[elements[i].Parent] |= unusual[i]
	}
	slices.SortFunc(devices, func(a, b int32) int {
		return cmp.Or(cmp.Compare(unusual[b], unusual[a]), cmp.Compare(elements[b].End-b, elements[a].End-a), cmp.Compare(a, b))
	})
	devices = devices[:min(len(devices), maxDevices)]
	slices.Sort(devices)
	return func(i int32) bool {
		_, found := slices.BinarySearch(devices, i)
		return found || d.rank(i) > 0
	}
}
