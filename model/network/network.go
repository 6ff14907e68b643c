// Package network turns the rows of a network table into checked feeders, each a tree from its source.
//
// A Network never changes once built, so any number of goroutines may read it. To change one,
// edit its Rows and build again.
package network

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// Network is the feeders of one file.
type Network struct {
	// File names where the rows came from.
	File string
	// Feeders are in the order of their first rows.
	Feeders []*Feeder
	Nodes   []Node
	// Catalogue is what filled the blanks.
	Catalogue Catalogue
	// Notes say what was assumed or left unused, for every report on the network.
	Notes []string

	feederIndex map[string]int32
	// positions is by node, and ends with the last one that has coordinates.
	positions []point
	// design is the network that Learn made this one from, or nil.
	design *Network
}

// Ref points to an element: Network.Feeders[Feeder].Elements[Element].
type Ref struct{ Feeder, Element int32 }

// Node is a point where elements meet.
type Node struct {
	Name string
	// FedBy is the element that supplies the node. Of several, on a shared busbar or a closed loop, it is the first.
	FedBy Ref
}

// Feeder is one source and all that it supplies.
type Feeder struct {
	ID string
	// Index is the feeder's place in Network.Feeders.
	Index int32
	// Elements are in depth-first order, whatever the order of the rows: the source is at 0, a parent
	// comes before its children, and all that an element feeds follows it without a gap.
	// Loads and the feeder's own ties are leaves.
	Elements []Element
	// Zones and Sections are in the order of Elements, with the source's at 0.
	Zones    []Zone
	Sections []Section
	// Ties lists every tie end on this feeder, whichever feeder has the tie's row.
	// A tie with both ends here is listed twice.
	Ties []TieEnd
	// Meshed marks a feeder that has a closed loop, or a closed path to another feeder's source.
	// Its tree then only spans it, with each element that closes a loop as a leaf: follow From and To instead.
	Meshed bool
	// Merged marks a feeder that counts as radial, though it has parallel elements or small loops with no
	// protection inside. Each lies within one Section, with the element that closes it as a leaf.
	Merged bool
	// Listed marks a feeder from a feeder list. It has no design rates, so it has no design indices
	// and cannot be studied, and its LengthKM is 0 where the list gives none. See BuildList.
	Listed bool
	// Area is the feeder's district, and Since when it entered service, where a feeder list gives them.
	Area  string
	Since time.Time

	// Loads counts the load points.
	Loads     int
	Customers int
	LengthKM  float64
	// LoadKW sums the loads that are known. It is unknown itself unless HasLoad.
	LoadKW  float64
	HasLoad bool

	ringCustomers int

	indexOnce sync.Once
	byID      []int32
}

// Zone is the elements whose nearest protective device, at or above, is the same one.
type Zone struct {
	// Device indexes that device in Elements, or the source.
	Device int32
	// Parent is the zone above, which backs this one up, or None.
	Parent int32
	// Recloser is the zone of the nearest recloser at or above Device, or None.
	Recloser int32
	// Customers counts all who lose supply when Device opens.
	Customers int
	// Learned is what Learn applied. Its rates are already in the elements; its DurationFactor,
	// which is 1 by design, is for each study to apply.
	Learned Adjustment
}

// Section is the elements whose nearest device of any kind, at or above, is the same one.
// It is what stays dead until a fault in it is repaired.
type Section struct {
	// Device indexes that device in Elements, or the source.
	Device int32
	// Parent is the section above, or None.
	Parent int32
	// Backfeed indexes in Feeder.Ties the tie that supplies all under Device while the Parent
	// section is isolated, or is None. It is the fastest such tie, and then the surest, of those
	// that carry all three phases. See Feeder.ForPhases for the others.
	Backfeed int32
	// SwitchingH and SuccessProb repeat Device's, and Customers counts all who are under it.
	SwitchingH, SuccessProb float64
	Customers               int
}

// TieEnd is one end of a normally open tie.
type TieEnd struct {
	// Tie is the tie's own element.
	Tie Ref
	// At indexes the element of this feeder that feeds the end's node.
	At int32
	// Far is the element that feeds the other end. Both its fields are None for an outside supply.
	Far Ref
	// SwitchingH and SuccessProb repeat the tie's, so that a feeder can be studied alone.
	SwitchingH, SuccessProb float64
	// Phases are those that the tie carries, and that both its ends have.
	Phases Phases
}

// Feeder returns the feeder with the given id, or nil.
func (n *Network) Feeder(id string) *Feeder {
	if i, ok := n.feederIndex[id]; ok {
		return n.Feeders[i]
	}
	return nil
}

// Element returns the element that r points to.
func (n *Network) Element(r Ref) *Element { return &n.Feeders[r.Feeder].Elements[r.Element] }

// NodeName returns a node's name, or "" for None.
func (n *Network) NodeName(node int32) string {
	if node == None {
		return ""
	}
	return n.Nodes[node].Name
}

// Meshed reports whether any feeder is meshed.
func (n *Network) Meshed() bool {
	return slices.ContainsFunc(n.Feeders, func(f *Feeder) bool { return f.Meshed })
}

// Groups returns the sets of feeders that ties or closed loops join, in the order of Feeders.
// What happens in one group never touches another.
func (n *Network) Groups() [][]*Feeder {
	joined := newSets(len(n.Feeders))
	for _, f := range n.Feeders {
		for _, t := range f.Ties {
			if t.Far.Feeder != None {
				joined.union(f.Index, t.Far.Feeder)
			}
		}
		if !f.Meshed {
			continue
		}
		for i := range f.Elements {
			if to := f.Elements[i].To; to != None {
				joined.union(f.Index, n.Nodes[to].FedBy.Feeder)
			}
		}
	}
	var groups [][]*Feeder
	place := map[int32]int{}
	for _, f := range n.Feeders {
		root := joined.find(f.Index)
		if _, ok := place[root]; !ok {
			place[root] = len(groups)
			groups = append(groups, nil)
		}
		groups[place[root]] = append(groups[place[root]], f)
	}
	return groups
}

// Subset returns the design network of the feeders that keep accepts, which must be whole Groups.
// It shares no memory with the feeders left out.
func (n *Network) Subset(keep func(*Feeder) bool) (*Network, error) {
	n = n.Design()
	b := NewBuilder(Options{File: n.File, Catalogue: n.Catalogue, AllowLoops: n.Meshed()})
	for row := range n.Rows() {
		if keep(n.Feeder(row.Feeder)) {
			b.Add(row)
		}
	}
	subset, err := b.Build()
	if err != nil || !n.Listed() {
		return subset, err
	}
	subset.Notes = n.Notes
	for _, f := range subset.Feeders {
		f.describeAs(n.Feeder(f.ID))
	}
	return subset, nil
}

// describeAs copies what a feeder list says of a feeder, which its rows do not hold.
func (f *Feeder) describeAs(listed *Feeder) {
	f.Listed, f.Area, f.Since = true, listed.Area, listed.Since
	f.LengthKM, f.LoadKW, f.HasLoad = listed.LengthKM, listed.LoadKW, listed.HasLoad
	f.Elements[0].Monitored = true
}

// Find returns the index of the element with the given id.
func (f *Feeder) Find(id string) (int32, bool) {
	// A sorted index takes a tenth of the memory of a map, and many feeders are never asked.
	f.indexOnce.Do(func() {
		f.byID = make([]int32, len(f.Elements))
		for i := range f.byID {
			f.byID[i] = int32(i)
		}
		slices.SortFunc(f.byID, func(a, b int32) int { return strings.Compare(f.Elements[a].ID, f.Elements[b].ID) })
	})
	k, ok := slices.BinarySearchFunc(f.byID, id, func(i int32, id string) int { return strings.Compare(f.Elements[i].ID, id) })
	if !ok {
		return None, false
	}
	return f.byID[k], true
}

// Locate returns the one element among the feeders that has the given id.
func Locate(feeders []*Feeder, id string) (*Feeder, int32, error) {
	var found *Feeder
	var at int32
	for _, f := range feeders {
		if i, ok := f.Find(id); ok {
			if found != nil {
				return nil, None, fmt.Errorf("feeders %q and %q both have an element %q; name the feeder", found.ID, f.ID, id)
			}
			found, at = f, i
		}
	}
	switch {
	case found != nil:
		return found, at, nil
	case len(feeders) == 1:
		return nil, None, fmt.Errorf("unknown element %q: feeder %q has none of that id", id, feeders[0].ID)
	}
	return nil, None, fmt.Errorf("unknown element %q: no feeder has one of that id", id)
}

// Under reports whether element i is top, or is fed through it.
func (f *Feeder) Under(i, top int32) bool { return top <= i && i < f.Elements[top].End }

// sets is a union-find structure over 0..n-1.
type sets []int32

func newSets(n int) sets {
	s := make(sets, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

func (s sets) find(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// union merges i's set into j's, whose root stays the root.
func (s sets) union(i, j int32) { s[s.find(i)] = s.find(j) }
