package fleet

import (
	"cmp"
	"container/heap"
	"context"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/model/outage"
)

const maxCauses = 100

// OutageIndex is enough of one feeder's outages to count, filter and page them, at 12 bytes each. It never changes.
type OutageIndex struct {
	feeder  string
	causes  []string
	entries []indexEntry
}

type indexEntry struct {
	// start is in Unix seconds, and cause indexes causes.
	start, cause uint32
	momentary    bool
}

func seconds(t time.Time) uint32 { return uint32(min(max(t.Unix(), 0), math.MaxUint32)) }

// NewOutageIndex indexes outages that are in order of their start.
func NewOutageIndex(feeder string, outages []outage.Outage) *OutageIndex {
	x := &OutageIndex{feeder: feeder, entries: make([]indexEntry, len(outages))}
	numbers := map[string]uint32{}
	for i := range outages {
		o := &outages[i]
		cause, known := numbers[o.Cause]
		if !known {
			cause = uint32(len(x.causes))
			numbers[o.Cause], x.causes = cause, append(x.causes, strings.Clone(o.Cause))
		}
		x.entries[i] = indexEntry{seconds(o.Start), cause, !o.Sustained && !o.Ongoing}
	}
	return x
}

// cursor walks back through the entries of one feeder that a query picks.
type cursor struct {
	*OutageIndex
	// at is the present entry, and first the oldest in the period.
	at, first int
	momentary bool
	// wanted is by cause.
	wanted []bool
}

// back moves to the next older entry, if there is one.
func (c *cursor) back() bool {
	for c.at--; c.at >= c.first; c.at-- {
		if e := c.entries[c.at]; c.wanted[e.cause] && (c.momentary || !e.momentary) {
			return true
		}
	}
	return false
}

// cursors is a heap with the newest entry on top.
type cursors []*cursor

func (h cursors) Len() int      { return len(h) }
func (h cursors) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h cursors) Less(i, j int) bool {
	a, b := h[i], h[j]
	return cmp.Or(cmp.Compare(b.entries[b.at].start, a.entries[a.at].start), strings.Compare(a.feeder, b.feeder)) < 0
}
func (h *cursors) Push(c any) { *h = append(*h, c.(*cursor)) }
func (h *cursors) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// open returns a cursor just past the newest entry in the query's period, and counts that period's entries by cause.
func (x *OutageIndex) open(q *snapshot.OutageQuery, byCause map[string]int) *cursor {
	find := func(t time.Time) int {
		return sort.Search(len(x.entries), func(i int) bool { return x.entries[i].start >= seconds(t) })
	}
	c := &cursor{OutageIndex: x, first: find(q.From), at: len(x.entries), momentary: q.Momentary, wanted: make([]bool, len(x.causes))}
	if !q.Before.IsZero() {
		c.at = max(c.first, find(q.Before))
	}
	counts := make([]int, len(x.causes))
	for _, e := range x.entries[c.first:c.at] {
		if q.Momentary || !e.momentary {
			counts[e.cause]++
		}
	}
	for i, cause := range x.causes {
		if counts[i] > 0 {
			byCause[cause] += counts[i]
			c.wanted[i] = picksCause(q, cause)
		}
	}
	return c
}

func picksCause(q *snapshot.OutageQuery, cause string) bool {
	return q.Cause == "" || strings.EqualFold(q.Cause, cause)
}

// Outages finds a page of the fleet's outages in the indexes, and folds only the feeders that are on it.
func (f *Fleet) Outages(ctx context.Context, q snapshot.OutageQuery, b Basis) (*snapshot.OutageList, error) {
	var open cursors
	byCause := map[string]int{}
	for _, x := range b.Outages {
		if q.Feeder != "" && q.Feeder != x.feeder || q.Area != "" && q.Area != f.Feeders[x.feeder].Network.Area {
			continue
		}
		if c := x.open(&q, byCause); c.back() {
			open = append(open, c)
		}
	}
	list := &snapshot.OutageList{Causes: commonest(byCause)}
	for cause, n := range byCause {
		if picksCause(&q, cause) {
			list.Total += n
		}
	}
	var page []cursor
	heap.Init(&open)
	for skip := q.Offset; len(open) > 0 && (q.Limit <= 0 || len(page) < q.Limit); skip-- {
		if skip <= 0 {
			page = append(page, *open[0])
		}
		if open[0].back() {
			heap.Fix(&open, 0)
		} else {
			heap.Pop(&open)
		}
	}
	var err error
	list.Outages, err = f.readPage(ctx, page, b)
	return list, err
}

func commonest(byCause map[string]int) []string {
	causes := slices.DeleteFunc(slices.AppendSeq([]string{}, maps.Keys(byCause)), func(cause string) bool { return cause == "" })
	slices.SortFunc(causes, func(a, b string) int { return cmp.Or(cmp.Compare(byCause[b], byCause[a]), strings.Compare(a, b)) })
	return causes[:min(len(causes), maxCauses)]
}

// readPage returns the outages that the cursors point at. One that has been voided since it was indexed is left out.
func (f *Fleet) readPage(ctx context.Context, page []cursor, b Basis) ([]outage.Outage, error) {
	rows := map[string][]int{}
	for i, c := range page {
		rows[c.feeder] = append(rows[c.feeder], i)
	}
	outages := make([]outage.Outage, len(page))
	for feeder := range rows {
		in, err := f.groupInput(ctx, feeder, b)
		if err != nil {
			return nil, err
		}
		for _, h := range in.Fold() {
			for _, i := range rows[h.Feeder.ID] {
				outages[i] = page[i].find(h.Outages)
			}
			delete(rows, h.Feeder.ID)
		}
	}
	return slices.DeleteFunc(outages, func(o outage.Outage) bool { return o.Feeder == "" }), nil
}

// find goes by the start and the place among equal starts, as the history may have grown since it was indexed.
func (c *cursor) find(outages []outage.Outage) outage.Outage {
	start := c.entries[c.at].start
	place := c.at - sort.Search(c.at, func(i int) bool { return c.entries[i].start >= start })
	i := place + sort.Search(len(outages), func(i int) bool { return seconds(outages[i].Start) >= start })
	if i >= len(outages) || seconds(outages[i].Start) != start {
		return outage.Outage{}
	}
	return outages[i]
}
