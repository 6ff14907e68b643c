package agent

import (
	"sync"

	"gridrel/model/rates"
)

// counters adds up what each feeder's history has gained since the agent started. The totals of
// the history itself would not do for Prometheus, which takes a correction's fall for a reset.
type counters struct {
	mu           sync.RWMutex
	last, gained map[string]rates.Lifetime
	// reports are those last observed. Skipping the same ones keeps the cost of a trip from growing with the fleet.
	reports []*rates.Report
}

func (c *counters) observe(feeders []*rates.Report) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.last == nil {
		c.last, c.gained = map[string]rates.Lifetime{}, map[string]rates.Lifetime{}
	}
	for i, f := range feeders {
		if i < len(c.reports) && c.reports[i] == f {
			continue
		}
		last, seen := c.last[f.ID]
		if seen && last != f.Lifetime {
			gained := c.gained[f.ID]
			gained.Trips += max(0, f.Lifetime.Trips-last.Trips)
			gained.CustomerInterruptions += max(0, f.Lifetime.CustomerInterruptions-last.CustomerInterruptions)
			c.gained[f.ID] = gained
		}
		c.last[f.ID] = f.Lifetime
	}
	c.reports = feeders
}

func (c *counters) of(feeder string) rates.Lifetime {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.gained[feeder]
}
