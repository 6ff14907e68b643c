package rates

import (
	"maps"
	"slices"
	"strings"
)

// Totals keeps the areas and the system up to date as reports change. It adds feeders up in buckets, so a change
// costs far less than a Sum of the fleet, and the figures do not depend on the order of the changes.
// Its zero value is empty. It is not safe for concurrent use.
type Totals struct {
	system  group
	areas   map[string]*group
	reports map[string]*Report
}

const bucketsPerGroup = 64

// group is an area or the system. Its Area is nil while it is out of date, and so is a bucket's sum.
type group struct {
	buckets [bucketsPerGroup]*bucket
	area    *Area
}

type bucket struct {
	members []member
	sum     *areaSum
}

// member is a feeder that is in a group this year, or was in it last year, or both.
type member struct {
	*Report
	thisYear, lastYear, departed bool
}

// Put sets a feeder's report, which must not be changed afterwards.
func (t *Totals) Put(r *Report) { t.put(r, false) }

// PutDeparted sets the report of a feeder that has left the networks. Only what was observed of its closed periods counts.
func (t *Totals) PutDeparted(r *Report) { t.put(r, true) }

func (t *Totals) put(r *Report, departed bool) {
	if t.reports == nil {
		t.reports, t.areas = map[string]*Report{}, map[string]*group{}
	}
	t.Remove(r.ID)
	t.reports[r.ID] = r
	t.system.set(r.ID, &member{r, true, true, departed})
	for _, id := range []string{r.Area, r.AreaLastYear} {
		if id != "" {
			if t.areas[id] == nil {
				t.areas[id] = &group{}
			}
			t.areas[id].set(r.ID, &member{r, id == r.Area, id == r.AreaLastYear, departed})
		}
	}
}

// Remove takes a feeder out.
func (t *Totals) Remove(feeder string) {
	if r := t.reports[feeder]; r != nil {
		delete(t.reports, feeder)
		for _, g := range []*group{&t.system, t.areas[r.Area], t.areas[r.AreaLastYear]} {
			if g != nil {
				g.set(feeder, nil)
			}
		}
	}
}

// set replaces a member, or removes it if m is nil.
func (g *group) set(feeder string, m *member) {
	slot := &g.buckets[hashText(0, feeder)%bucketsPerGroup]
	if *slot == nil {
		*slot = &bucket{}
	}
	b := *slot
	i, found := slices.BinarySearchFunc(b.members, feeder, func(m member, id string) int { return strings.Compare(m.ID, id) })
	if found {
		b.members = slices.Delete(b.members, i, i+1)
	}
	if m != nil {
		b.members = slices.Insert(b.members, i, *m)
	}
	g.area, b.sum = nil, nil
}

func (g *group) total(id string, limits Limits) *Area {
	if g.area != nil && g.area.Limits == limits {
		return g.area
	}
	var total areaSum
	for _, b := range g.buckets {
		if b == nil {
			continue
		}
		if b.sum == nil {
			b.sum = new(areaSum)
			for _, m := range b.members {
				b.sum.add(m)
			}
		}
		total.merge(b.sum)
	}
	g.area = total.area(id, limits)
	return g.area
}

// System returns all the feeders together, or nil if there are none.
func (t *Totals) System(limits Limits) *Area {
	if system := t.system.total("", limits); system.Feeders > 0 {
		return system
	}
	return nil
}

// Areas returns the areas that have feeders, sorted by id.
func (t *Totals) Areas(limits func(area string) Limits) []*Area {
	areas := []*Area{}
	for _, id := range slices.Sorted(maps.Keys(t.areas)) {
		if a := t.areas[id].total(id, limits(id)); a.Feeders > 0 {
			areas = append(areas, a)
		}
	}
	return areas
}
