package outage

import (
	"maps"
	"slices"
)

// CAIFI and CEMI need to know who was out. So a feeder's customers stand in a line, in the order of its
// elements, and each outage reaches some pieces of that line.

// piece is the customers from one place in the line up to another, all of one segment.
type piece struct {
	segment  int32
	from, to int
	// line is the length of the whole line. Places in lines of different lengths cannot be compared.
	line int
}

// hit is an entry in a list of segments. Entry 0 ends every list.
type hit struct{ segment, previous int32 }

// unplaced stands for the list of an outage of which only the number of customers is known.
const unplaced = -1

// newSegment adds to a history a piece that is a segment of its own.
func (f *fold) newSegment(feeder int32, from, to, line int) int32 {
	h := &f.histories[feeder]
	f.extraSegments++
	h.pieces = append(h.pieces, piece{-f.extraSegments, from, to, line})
	return -f.extraSegments
}

func (f *fold) addHit(segment, previous int32) int32 {
	f.hits = append(f.hits, hit{segment, previous})
	return int32(len(f.hits) - 1)
}

// place returns the list for an outage of so many customers, if they are all those of the device or of its feeder.
func (f *fold) place(d *device, customers int) int32 {
	from, line := 0, f.histories[d.feeder].Feeder.Customers
	if customers != line {
		var below int
		if from, below = f.customersOf(d); customers != below {
			return unplaced
		}
	}
	return f.addHit(f.newSegment(d.feeder, from, from+customers, line), 0)
}

// customersOf returns how many customers come before a device in the line, and how many it feeds.
func (f *fold) customersOf(d *device) (before, below int) {
	if d.listed && !d.counted {
		d.counted = true
		elements := f.histories[d.feeder].Feeder.Elements
		for i := range elements[d.element].End {
			if i < d.element {
				d.before += int(elements[i].Customers)
			} else {
				d.below += int(elements[i].Customers)
			}
		}
	}
	return d.before, d.below
}

// steps returns by how much the number of sustained interruptions in some Outages changes at each place
// in the line. It fails if it is not known whom they all reached.
func (h *History) steps(indexes []int) (steps map[int]int, ok bool) {
	counts := map[int32]int{}
	for _, i := range indexes {
		if h.reach[i] == unplaced {
			return nil, false
		}
		for k := h.reach[i]; k != 0; k = h.hits[k].previous {
			counts[h.hits[k].segment]++
		}
	}
	if len(counts) == 0 {
		return nil, true
	}
	steps = map[int]int{}
	line := 0
	for _, p := range h.pieces {
		if n := counts[p.segment]; n > 0 {
			if line != 0 && line != p.line {
				return nil, false
			}
			line = p.line
			steps[p.from] += n
			steps[p.to] -= n
		}
	}
	return steps, true
}

// eachStretch calls visit for each stretch of the line that was interrupted, with the number of times.
func eachStretch(steps map[int]int, visit func(from, to, times int)) {
	times, from := 0, 0
	for _, place := range slices.Sorted(maps.Keys(steps)) {
		if times > 0 {
			visit(from, place, times)
		}
		times, from = times+steps[place], place
	}
}
