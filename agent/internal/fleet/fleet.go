// Package fleet assesses single assets, from the loaded settings and the journal.
package fleet

import (
	"time"

	"gridrel/agent/journal"
	"gridrel/model/rates"
)

// Fleet is the loaded settings together with their journal. It is safe for concurrent use.
type Fleet struct {
	*LoadedConfig
	Journal *journal.Journal
	groups  *feederGroups
}

// New returns a fleet that has not yet seen which ties are in use.
func New(c *LoadedConfig, j *journal.Journal) *Fleet {
	return &Fleet{LoadedConfig: c, Journal: j, groups: newFeederGroups(c)}
}

// Location returns the configured time zone.
func (f *Fleet) Location() *time.Location { return f.Config.Timezone.Location() }

// ObservedSince returns since when every trip has reached the journal.
func (f *Fleet) ObservedSince() time.Time {
	if since := f.Config.ObservedSince.In(f.Location()); !since.IsZero() {
		return since
	}
	return f.Journal.Created()
}

// Designed returns this agent's feeders, as designed, with their limits. They are in the order of their files.
func (f *Fleet) Designed() []rates.Feeder {
	var all []rates.Feeder
	for _, n := range f.Networks {
		for _, feeder := range n.Feeders {
			all = append(all, f.Feeders[feeder.ID].Feeder)
		}
	}
	return all
}
