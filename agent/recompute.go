package agent

import (
	"context"
	"sync"
	"time"

	"gridrel/agent/config"
	"gridrel/agent/snapshot"
)

// compactEvery is the longest time between two compactions.
const compactEvery = 5 * time.Minute

// runEngine keeps the snapshot up to date, and the journal compact, under the settings in force.
func (a *Agent) runEngine(ctx context.Context) error {
	fleet := newFleet(a.grid.Load(), a.journal)
	cfg := fleet.Config()
	schedule, err := cfg.Schedule.Parse()
	if err != nil {
		return err
	}
	e := newEngine(fleet, a.clock.Now, a.log)
	if a.influx != nil {
		e.outages = a.influx.Outages
	}
	e.overrun = func() {
		a.log.Warn("a scheduled recomputation is skipped, as the last one is still running")
		a.update(func(h *snapshot.Health) { h.Overruns++ })
	}
	e.publish = func(s *snapshot.Snapshot, ended *pass) {
		if ended != nil && ended.scheduled {
			now := time.Now()
			a.update(func(h *snapshot.Health) {
				h.Recomputed, h.RecomputeTook, h.RecomputeDue = now, now.Sub(ended.began), schedule.Next(now.In(fleet.Location()))
			})
			a.log.Debug("recomputed", "feeders", len(s.Feeders), "transformers", len(s.Transformers), "took", now.Sub(ended.began))
			if a.influx != nil {
				a.influx.Snapshot(s)
			}
		}
		a.show(fleet, s)
	}

	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	helpers.Go(func() {
		runSchedule(ctx, schedule, fleet.Location(), a.clock.read, a.log, func() {
			select {
			case e.schedule <- struct{}{}:
			default:
			}
		})
	})
	helpers.Go(func() { a.compact(ctx, cfg) })
	return e.run(ctx)
}

func (a *Agent) show(fleet *Fleet, s *snapshot.Snapshot) {
	before := a.shown.Swap(&shown{fleet, s})
	if before == nil {
		close(a.firstSnapshot)
		a.log.Info("first snapshot", "feeders", len(s.Feeders), "transformers", len(s.Transformers), "events", s.Journal.Events)
	}
	if s.Omitted.Transformers > 0 && (before == nil || before.snapshot.Omitted.Transformers == 0) {
		a.log.Warn("there are more transformers than max_transformers; the samples of the others are kept, but not assessed",
			"max_transformers", fleet.Config().MaxTransformers)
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
