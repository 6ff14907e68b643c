package agent

import (
	"context"
	"sync"
	"time"

	"gridrel/agent/config"
	"gridrel/agent/internal/engine"
	"gridrel/agent/internal/fleet"
	"gridrel/agent/snapshot"
)

// compactEvery is the longest time between two compactions.
const compactEvery = 5 * time.Minute

// runEngine keeps the snapshot up to date, and the journal compact, under the settings in force.
func (a *Agent) runEngine(ctx context.Context) error {
	f := fleet.New(a.loaded.Load(), a.journal)
	cfg := f.Config
	schedule, err := cfg.Schedule.Parse()
	if err != nil {
		return err
	}
	var hooks engine.Hooks
	if a.influx != nil {
		hooks.Outages = a.influx.Outages
	}
	hooks.Overrun = func() {
		a.log.Warn("a scheduled recomputation is skipped, as the last one is still running")
		a.update(func(h *snapshot.Health) { h.Overruns++ })
	}
	hooks.Publish = func(u engine.Update) {
		if s := u.Snapshot; !u.PassBegan.IsZero() {
			now := time.Now()
			a.update(func(h *snapshot.Health) {
				h.Recomputed, h.RecomputeTook, h.RecomputeDue = now, now.Sub(u.PassBegan), schedule.Next(now.In(f.Location()))
			})
			a.log.Debug("recomputed", "feeders", len(s.Feeders), "transformers", len(s.Transformers), "took", now.Sub(u.PassBegan))
			if a.influx != nil {
				a.influx.Snapshot(s)
			}
		}
		a.show(f, u)
	}
	e := engine.New(f, a.clock.Now, a.log, hooks)

	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	helpers.Go(func() {
		runSchedule(ctx, schedule, f.Location(), a.clock.read, a.log, e.RequestPass)
	})
	helpers.Go(func() { a.compact(ctx, cfg) })
	return e.Run(ctx)
}

func (a *Agent) show(f *fleet.Fleet, u engine.Update) {
	s := u.Snapshot
	a.counters.observe(s.Feeders)
	before := a.shown.Swap(&shown{f, u.Basis, s})
	if before == nil {
		close(a.firstSnapshot)
		a.log.Info("first snapshot", "feeders", len(s.Feeders), "transformers", len(s.Transformers), "events", s.Journal.Events)
	}
	if s.Omitted.Transformers > 0 && (before == nil || before.snapshot.Omitted.Transformers == 0) {
		a.log.Warn("there are more transformers than max_transformers; the samples of the others are kept, but not assessed",
			"max_transformers", f.Config.MaxTransformers)
	}
}

func (a *Agent) compact(ctx context.Context, cfg *config.Config) {
	if cfg.CompactAfter == 0 || !a.awaitSnapshot(ctx) {
		return
	}
	for {
		removed, err := a.journal.Compact(ctx, a.clock.Now().Add(-cfg.CompactAfter), cfg.MaxSilence)
		if err != nil && ctx.Err() == nil {
			a.log.Error("cannot compact the journal", "error", err)
		} else if removed > 0 {
			a.log.Debug("compacted the journal", "entries_removed", removed)
		}
		select {
		case <-time.After(min(max(cfg.CompactAfter, time.Second), compactEvery)):
		case <-ctx.Done():
			return
		}
	}
}
