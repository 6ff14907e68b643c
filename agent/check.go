package agent

import (
	"context"
	"fmt"

	"gridrel/agent/config"
	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
	"gridrel/model/event"
	"gridrel/model/network"
)

// Checked describes settings whose networks have been read.
type Checked struct {
	// Feeders and Customers count this agent's share.
	Feeders, Customers int
	// Notes say what was assumed in reading the networks.
	Notes []string

	loaded *fleet.LoadedConfig
}

// Check reads the networks as an agent would, without touching the data folder.
// With an error, only the Notes of the result mean anything.
func Check(cfg *config.Config) (*Checked, error) {
	loaded, err := fleet.Load(cfg)
	return &Checked{Feeders: len(loaded.Feeders), Customers: loaded.Customers, Notes: loaded.Notes, loaded: loaded}, err
}

// Networks returns this agent's share of the networks.
func (c *Checked) Networks() []*network.Network { return c.loaded.Networks }

// CurrentName returns the present names of a feeder and of one of its devices, by the settings' aliases.
func (c *Checked) CurrentName(feeder, device string) (string, string) {
	return c.loaded.CurrentName(feeder, device)
}

// Elsewhere reports whether a feeder of the networks is in another agent's share.
func (c *Checked) Elsewhere(feeder string) bool { return c.loaded.Elsewhere(feeder) }

// Open opens the journal, which it creates if there is none.
func (c *Checked) Open(ctx context.Context) (*Fleet, error) {
	j, err := journal.Open(ctx, c.loaded.Config.DataDir)
	if err != nil {
		return nil, err
	}
	return &Fleet{fleet: fleet.New(c.loaded, j)}, nil
}

// Remark says why an event would not count in this agent's figures, or returns "" if it would.
func (c *Checked) Remark(e *event.Event) string {
	if len(c.loaded.Share([]event.Event{*e})) == 0 {
		return fmt.Sprintf("%q is in another agent's share, so this one would ignore it", e.Asset)
	}
	if name := c.loaded.UnknownName(e); name != "" {
		return fmt.Sprintf("%q is in no network: the event would be kept, and count once it is added", name)
	}
	return ""
}
