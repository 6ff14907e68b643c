package fleet

import (
	"slices"
	"sync"

	"gridrel/model/event"
	"gridrel/model/network"
)

// feederGroups records which feeders must be assessed together: those that share a closed loop, or a tie that has
// been operated. Going by every tie would make one group of most fleets, and every trip would then reassess it all.
type feederGroups struct {
	mu sync.RWMutex
	// groups maps each joined feeder to the sorted ids of its group. The slices never change.
	groups map[string][]string
}

func newFeederGroups(c *LoadedConfig) *feederGroups {
	g := &feederGroups{groups: map[string][]string{}}
	for _, n := range c.Networks {
		for _, group := range meshedGroups(n) {
			for _, f := range group {
				g.join(group[0].ID, f.ID)
			}
		}
	}
	return g
}

func (g *feederGroups) group(feeder string) []string {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.groupLocked(feeder)
}

func (g *feederGroups) groupLocked(feeder string) []string {
	if group, ok := g.groups[feeder]; ok {
		return group
	}
	return []string{feeder}
}

func (g *feederGroups) join(a, b string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if slices.Contains(g.groupLocked(a), b) {
		return
	}
	merged := slices.Concat(g.groupLocked(a), g.groupLocked(b))
	slices.Sort(merged)
	for _, id := range merged {
		g.groups[id] = merged
	}
}

// discover joins a feeder to those beyond the ties that its events name.
func (g *feederGroups) discover(f *Feeder, events []event.Event) {
	for _, end := range f.Network.Ties {
		if end.Far.Feeder == network.None || end.Far.Feeder == f.Network.Index {
			continue
		}
		tie := f.file.Element(end.Tie).ID
		for i := range events {
			if events[i].Device == tie && events[i].State == event.Closed {
				g.join(f.Network.ID, f.file.Feeders[end.Far.Feeder].ID)
				break
			}
		}
	}
}
