package agent

import (
	"context"
	"sync"
	"time"

	"gridrel/agent/config"
	"gridrel/agent/internal/engine"
	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// Fleet is the networks and the journal that some settings name. It needs no running agent, and works beside one.
type Fleet struct {
	fleet *fleet.Fleet

	mu sync.Mutex
	// basis is that of the latest snapshot, which was made with the journal at position.
	basis    *fleet.Basis
	position journal.Position
}

// OpenFleet is Check and then Open.
func OpenFleet(ctx context.Context, cfg *config.Config) (*Fleet, error) {
	checked, err := Check(cfg)
	if err != nil {
		return nil, err
	}
	return checked.Open(ctx)
}

// Close closes the journal.
func (f *Fleet) Close() error { return f.fleet.Journal.Close() }

// Config returns the settings, which must not be changed.
func (f *Fleet) Config() *config.Config { return f.fleet.Config }

// Journal returns the journal.
func (f *Fleet) Journal() *journal.Journal { return f.fleet.Journal }

// Location returns the configured time zone.
func (f *Fleet) Location() *time.Location { return f.fleet.Location() }

// ObservedSince returns since when every trip has reached the journal.
func (f *Fleet) ObservedSince() time.Time { return f.fleet.ObservedSince() }

// Feeders returns this agent's feeders, as designed, with their limits. They are in the order of their files.
func (f *Fleet) Feeders() []rates.Feeder { return f.fleet.Designed() }

// Snapshot assesses every asset from the events up to at.
func (f *Fleet) Snapshot(ctx context.Context, at time.Time) (*snapshot.Snapshot, error) {
	update, err := f.assessAll(ctx, at)
	return update.Snapshot, err
}

func (f *Fleet) assessAll(ctx context.Context, at time.Time) (engine.Update, error) {
	position, err := f.fleet.Journal.Position(ctx)
	if err != nil {
		return engine.Update{}, err
	}
	update, err := engine.Once(ctx, f.fleet, at)
	if err == nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.basis, f.position = &update.Basis, position
	}
	return update, err
}

// basisAt returns what all feeders share at a time. Only a snapshot finds that, so it makes
// one unless the latest was for the same time and the same events.
func (f *Fleet) basisAt(ctx context.Context, at time.Time) (fleet.Basis, error) {
	position, err := f.fleet.Journal.Position(ctx)
	if err != nil {
		return fleet.Basis{}, err
	}
	f.mu.Lock()
	latest, sameEvents := f.basis, f.position == position
	f.mu.Unlock()
	if latest != nil && sameEvents && latest.At.Equal(at) {
		return *latest, nil
	}
	update, err := f.assessAll(ctx, at)
	return update.Basis, err
}

// Feeder works out the detail of one feeder. For an id that is not known it returns snapshot.ErrNotFound.
func (f *Fleet) Feeder(ctx context.Context, id string, at time.Time) (*snapshot.FeederDetail, error) {
	b, err := f.basisAt(ctx, at)
	if err != nil {
		return nil, err
	}
	return f.fleet.Feeder(ctx, id, b)
}

// Inputs calls each with the history and the settings of every group of feeders that are assessed together.
func (f *Fleet) Inputs(ctx context.Context, at time.Time, each func(rates.Input) error) error {
	b, err := f.basisAt(ctx, at)
	if err != nil {
		return err
	}
	return f.fleet.Inputs(ctx, b, each)
}

// DepartedInputs is as Inputs, for the feeders that have left the networks and have a closed period.
// Such a feeder has only its id.
func (f *Fleet) DepartedInputs(ctx context.Context, at time.Time, each func(rates.Input) error) error {
	b, err := f.basisAt(ctx, at)
	if err != nil {
		return err
	}
	return f.fleet.DepartedInputs(ctx, b, each)
}

// Learned returns this agent's share of the networks, with the rates that had been learned by at.
func (f *Fleet) Learned(ctx context.Context, at time.Time) ([]*network.Network, error) {
	b, err := f.basisAt(ctx, at)
	if err != nil {
		return nil, err
	}
	return f.fleet.Learned(ctx, b)
}

// Transformer works out the detail of one unit. For one with no sample it returns snapshot.ErrNotFound.
func (f *Fleet) Transformer(ctx context.Context, id string, at time.Time) (*snapshot.TransformerDetail, error) {
	return f.fleet.Transformer(ctx, id, at)
}

// Outages lists the fleet's outages from the events up to at.
func (f *Fleet) Outages(ctx context.Context, at time.Time, q snapshot.OutageQuery) (*snapshot.OutageList, error) {
	b, err := f.basisAt(ctx, at)
	if err != nil {
		return nil, err
	}
	return f.fleet.Outages(ctx, q, b)
}
