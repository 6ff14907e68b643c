package agent

import (
	"slices"
	"sync"

	"gridrel/model/event"
	"gridrel/model/network"
)

// links records which feeders must be assessed together: those that share a closed loop, or a tie that has
// been operated. Going by every tie would make one group of most fleets, and a trip as dear as all of them.
type links struct {
	mu sync.RWMutex
	// groups maps each joined feeder to the sorted ids of its group. The slices never change.
	groups map[string][]string
}

func newLinks(g *grid) *links {
	l := &links{groups: map[string][]string{}}
	for _, n := range g.networks {
		for _, group := range meshedGroups(n) {
			for _, f := range group {
				l.join(group[0].ID, f.ID)
			}
		}
	}
	return l
}

func (l *links) group(feeder string) []string {
	l.mu.RLock()
	defer l.mu.RUnlock()
	return l.groupLocked(feeder)
}

func (l *links) groupLocked(feeder string) []string {
	if group, ok := l.groups[feeder]; ok {
		return group
	}
	return []string{feeder}
}

func (l *links) join(a, b string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if slices.Contains(l.groupLocked(a), b) {
		return
	}
	merged := slices.Concat(l.groupLocked(a), l.groupLocked(b))
	slices.Sort(merged)
	for _, id := range merged {
		l.groups[id] = merged
	}
}

// discover joins a feeder to those beyond the ties that its events name.
func (l *links) discover(f *gridFeeder, events []event.Event) {
	for _, end := range f.Network.Ties {
		if end.Far.Feeder == network.None || end.Far.Feeder == f.Network.Index {
			continue
		}
		tie := f.file.Element(end.Tie).ID
		for i := range events {
			if events[i].Device == tie && events[i].State == event.Closed {
				l.join(f.Network.ID, f.file.Feeders[end.Far.Feeder].ID)
				break
			}
		}
	}
}
