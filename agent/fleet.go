package agent

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// Fleet is the networks and the journal that some settings name. It needs no running agent, and works beside one.
type Fleet struct {
	grid    *grid
	journal *journal.Journal
	links   *links
	// basis is that of the latest snapshot, without its time.
	basis atomic.Pointer[basis]
}

// OpenFleet is Check and then Open.
func OpenFleet(ctx context.Context, cfg *config.Config) (*Fleet, error) {
	checked, err := Check(cfg)
	if err != nil {
		return nil, err
	}
	return checked.Open(ctx)
}

func newFleet(g *grid, j *journal.Journal) *Fleet {
	return &Fleet{grid: g, journal: j, links: newLinks(g)}
}

// Close closes the journal.
func (f *Fleet) Close() error { return f.journal.Close() }

// Config returns the settings, which must not be changed.
func (f *Fleet) Config() *config.Config { return f.grid.cfg }

// Journal returns the journal.
func (f *Fleet) Journal() *journal.Journal { return f.journal }

// Location returns the configured time zone.
func (f *Fleet) Location() *time.Location { return f.grid.cfg.Timezone.Location() }

// ObservedSince returns since when every trip has reached the journal.
func (f *Fleet) ObservedSince() time.Time {
	if since := f.grid.cfg.ObservedSince.In(f.Location()); !since.IsZero() {
		return since
	}
	return f.journal.Created()
}

// Feeders returns this agent's feeders, as designed, with their limits. They are in the order of their files.
func (f *Fleet) Feeders() []rates.Feeder {
	var all []rates.Feeder
	for _, n := range f.grid.networks {
		for _, feeder := range n.Feeders {
			all = append(all, f.grid.feeders[feeder.ID].Feeder)
		}
	}
	return all
}

// Snapshot assesses every asset from the events up to at.
func (f *Fleet) Snapshot(ctx context.Context, at time.Time) (*snapshot.Snapshot, error) {
	running, stop := context.WithCancel(ctx)
	defer stop()
	var first *snapshot.Snapshot
	e := newEngine(f, func() time.Time { return at }, slog.New(slog.DiscardHandler))
	e.publish = func(s *snapshot.Snapshot, _ *pass) {
		first = s
		stop()
	}
	if err := e.run(running); err != nil {
		return nil, err
	}
	return first, ctx.Err()
}

// basisAt makes a snapshot if there has been none, as only that finds the ties in use and the major event days.
func (f *Fleet) basisAt(ctx context.Context, at time.Time) (basis, error) {
	if f.basis.Load() == nil {
		if _, err := f.Snapshot(ctx, at); err != nil {
			return basis{}, err
		}
	}
	b := *f.basis.Load()
	b.at = at.In(f.Location())
	return b, nil
}

// groupInput returns the input for a feeder and those that are assessed with it.
func (f *Fleet) groupInput(ctx context.Context, feeder string, at time.Time) (rates.Input, error) {
	b, err := f.basisAt(ctx, at)
	if err != nil {
		return rates.Input{}, err
	}
	group := f.group(journal.Asset{Name: feeder})
	events, err := f.history(ctx, group, nil)
	return f.input(group, events, b), err
}

// Feeder works out the detail of one feeder. For an id that is not known it returns snapshot.ErrNotFound.
func (f *Fleet) Feeder(ctx context.Context, id string, at time.Time) (*snapshot.FeederDetail, error) {
	own := f.grid.feeders[id]
	if own == nil {
		return nil, snapshot.ErrNotFound
	}
	in, err := f.groupInput(ctx, id, at)
	if err != nil {
		return nil, err
	}
	results, err := rates.Assess(in)
	if err != nil {
		return nil, err
	}
	result := &results[slices.IndexFunc(results, func(r rates.Result) bool { return r.Report.ID == id })]
	detail := &snapshot.FeederDetail{Report: &result.Report, Design: own.Network, Network: own.file, Outages: result.Outages}
	adjustments, err := rates.Learned(in)
	if err != nil {
		return nil, err
	}
	detail.Learned = own.Network
	if zones, ok := adjustments[id]; ok {
		detail.Learned = own.Network.Learn(zones)
	}
	detail.Course, err = rates.YearCourse(in, id)
	return detail, err
}

// Inputs calls each with the history and the settings of every group of feeders that are assessed together.
func (f *Fleet) Inputs(ctx context.Context, at time.Time, each func(rates.Input) error) error {
	done := map[string]bool{}
	for _, feeder := range f.Feeders() {
		if done[feeder.Network.ID] {
			continue
		}
		in, err := f.groupInput(ctx, feeder.Network.ID, at)
		if err != nil {
			return err
		}
		for _, member := range in.Feeders {
			done[member.Network.ID] = true
		}
		if err := each(in); err != nil {
			return err
		}
	}
	return nil
}

// Learned returns this agent's share of the networks, with the rates that had been learned by at.
func (f *Fleet) Learned(ctx context.Context, at time.Time) ([]*network.Network, error) {
	adjustments := map[string][]network.Adjustment{}
	err := f.Inputs(ctx, at, func(in rates.Input) error {
		group, err := rates.Learned(in)
		maps.Copy(adjustments, group)
		return err
	})
	if err != nil {
		return nil, err
	}
	var learned []*network.Network
	for _, n := range f.grid.networks {
		learned = append(learned, n.Learn(adjustments))
	}
	return learned, nil
}

// Transformer works out the detail of one unit. For one with no sample it returns snapshot.ErrNotFound.
func (f *Fleet) Transformer(ctx context.Context, id string, at time.Time) (*snapshot.TransformerDetail, error) {
	events, err := f.journal.History(ctx, journal.Asset{Name: id, Transformer: true}, nil)
	if err != nil {
		return nil, err
	}
	options := f.grid.options(id)
	report, err := markov.Assess(id, events, at.In(f.Location()), options)
	if err != nil {
		return nil, err
	}
	if report.Samples == 0 {
		return nil, snapshot.ErrNotFound
	}
	return &snapshot.TransformerDetail{Report: &report, Events: events, Options: options}, nil
}
