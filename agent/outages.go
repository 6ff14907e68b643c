package agent

import (
	"context"

	"gridrel/agent/snapshot"
)

// Outages lists the fleet's outages as of the latest snapshot. It reads the histories of only the feeders that are on the page.
func (a *Agent) Outages(ctx context.Context, q snapshot.OutageQuery) (*snapshot.OutageList, error) {
	s := a.shown.Load()
	if s == nil {
		return nil, snapshot.ErrNotFound
	}
	return s.fleet.Outages(ctx, q, s.basis)
}
