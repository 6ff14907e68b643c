// Package engine decides which asset is assessed when, and makes snapshots from the results.
package engine

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/outage"
)

const (
	pollEvery = 200 * time.Millisecond
	// An assessment that has run for slowAfter gives its place to another, and after giveUpAfter it has failed.
	slowAfter   = time.Second
	giveUpAfter = 30 * time.Second
	// The pool is refreshed ahead of the schedule once one feeder in refreshEvery has changed it, as after an import.
	// So a trip costs at most that many more assessments, whatever the size of the fleet.
	refreshEvery = 4
)

// Engine keeps a fleet's snapshot up to date. It goes over every asset in a pass, and between and
// during passes over each asset that has new events. One goroutine owns its fields.
type Engine struct {
	fleet *fleet.Fleet
	now   func() time.Time
	log   *slog.Logger
	// assess is the fleet's, but for tests.
	assess func(context.Context, []journal.Asset, fleet.Basis) (fleet.Outcome, error)
	giveUp time.Duration

	hooks    Hooks
	schedule chan struct{}

	assets   *fleet.AssetList
	results  *results
	backlog  *backlog
	position journal.Position
	basis    fleet.Basis
	pass     *pass
	pooledAt time.Time
	// ready is set once there is a snapshot, and shown is the count of events in the latest.
	ready       bool
	shown       int64
	unpublished bool

	running map[*job]bool
	busy    map[journal.Asset]bool
	ended   chan *job
	workers sync.WaitGroup
}

// Hooks are called from the engine's goroutine. Only Publish is required.
type Hooks struct {
	// Publish gets each new snapshot.
	Publish func(Update)
	// Outages gets a feeder's outages whenever they have been worked out.
	Outages func(feeder string, all []outage.Outage)
	// Overrun is called when a pass is requested while the last one is still running.
	Overrun func()
}

// Update is a new snapshot.
type Update struct {
	Snapshot *snapshot.Snapshot
	// Basis is what its feeders were assessed on.
	Basis fleet.Basis
	// PassBegan is zero unless the snapshot ends the first pass, or a requested one.
	PassBegan time.Time
}

// pass is one recomputation of all assets, for one time.
type pass struct {
	at, began time.Time
	// scheduled is set for the first pass and for those of the schedule.
	scheduled, repeated bool
	// forPool is set for a pass that only refreshes the pool. That pool has the first events of the journal.
	forPool bool
	events  int64
}

// New returns an engine that has yet to Run.
func New(f *fleet.Fleet, now func() time.Time, log *slog.Logger, hooks Hooks) *Engine {
	return &Engine{
		fleet: f, now: func() time.Time { return now().In(f.Location()) }, log: log,
		assess: f.Assess, giveUp: giveUpAfter,
		hooks: hooks, schedule: make(chan struct{}, 1),
		assets: fleet.NewAssetList(f.LoadedConfig), results: newResults(), backlog: newBacklog(), basis: fleet.Basis{Survey: true},
		running: map[*job]bool{}, busy: map[journal.Asset]bool{}, ended: make(chan *job),
	}
}

// Once assesses every asset from the events up to at.
func Once(ctx context.Context, f *fleet.Fleet, at time.Time) (first Update, err error) {
	running, stop := context.WithCancel(ctx)
	defer stop()
	publish := func(u Update) {
		first = u
		stop()
	}
	if err := New(f, func() time.Time { return at }, slog.New(slog.DiscardHandler), Hooks{Publish: publish}).Run(running); err != nil {
		return Update{}, err
	}
	return first, ctx.Err()
}

// RequestPass asks for every asset to be assessed. It does not block, and any goroutine may call it.
func (e *Engine) RequestPass() {
	select {
	case e.schedule <- struct{}{}:
	default:
	}
}

// Run works until ctx ends, and then returns nil. It fails if the journal is damaged, or cannot be read at the start.
func (e *Engine) Run(ctx context.Context) error {
	defer e.awaitWorkers()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()

	err := e.begin(ctx)
	for err == nil && ctx.Err() == nil {
		e.advance(ctx)
		select {
		case j := <-e.ended:
			err = e.finish(j)
		case <-ticker.C:
			err = e.tick(ctx)
		case <-e.schedule:
			if e.pass == nil || !e.pass.scheduled {
				e.startPass(true)
			} else if e.hooks.Overrun != nil {
				e.hooks.Overrun()
			}
		case <-ctx.Done():
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

func (e *Engine) begin(ctx context.Context) (err error) {
	if e.position, err = e.fleet.Journal.Position(ctx); err != nil {
		return err
	}
	if err := e.assets.Update(ctx, e.fleet.Journal); err != nil {
		return err
	}
	e.startPass(true)
	return e.readGaps(ctx)
}

func (e *Engine) readGaps(ctx context.Context) error {
	gaps, err := e.fleet.Journal.History(ctx, journal.Asset{}, nil)
	if err == nil {
		e.basis.Gaps = gaps
		clear(e.results.atRest)
	}
	return err
}

// startPass starts on every asset, or, if it is not a scheduled one, on every feeder. It takes over a running pass.
func (e *Engine) startPass(scheduled bool) {
	if e.pass == nil || scheduled {
		e.pass = &pass{began: time.Now(), scheduled: scheduled}
	}
	e.pass.at = e.now()
	e.results.latest = e.pass.at
	e.backlog.addToPass(e.assets.Feeders)
	if scheduled {
		e.backlog.addToPass(slices.DeleteFunc(slices.Clone(e.assets.Transformers), func(a journal.Asset) bool {
			return !e.busy[a] && !e.backlog.hasUnseen(a) && e.results.moveOn(a.Name, e.pass.at)
		}))
	}
	if len(e.results.unpooled) > 0 || e.basis.Pool == nil {
		e.basis.Pool, e.pooledAt = e.results.pool(), time.Now()
	}
}

func (e *Engine) tick(ctx context.Context) error {
	if err := e.poll(ctx); errors.Is(err, journal.ErrDamaged) {
		return err
	} else if err != nil && ctx.Err() == nil {
		e.log.Error("cannot look for new events", "error", err)
	}
	for j := range e.running {
		if !j.failed && time.Since(j.began) > e.giveUp {
			j.failed = true
			e.record(j.assets, &fleet.Outcome{}, fmt.Errorf("the calculation has not ended after %s", e.giveUp))
		}
	}
	e.backlog.queueDue(time.Now())
	e.publishChanges()
	return nil
}

// poll finds what has been added to the journal, by this process or by an import beside it.
func (e *Engine) poll(ctx context.Context) error {
	j := e.fleet.Journal
	position, err := j.Position(ctx)
	if err != nil || position == e.position {
		return err
	}
	if err := e.assets.Update(ctx, j); err != nil {
		return err
	}
	changed, err := j.Changed(ctx, e.position.LastID, position.LastID)
	if err != nil {
		return err
	}
	for _, a := range changed {
		if a := e.fleet.Current(a); e.assets.Has(a) {
			e.backlog.changed(a, e.position.Events)
		}
	}
	if slices.Contains(changed, journal.Asset{}) {
		if err := e.readGaps(ctx); err != nil {
			return err
		}
		e.startPass(false)
	}
	e.position, e.unpublished = position, true
	return nil
}

// advance starts what there is room for, and ends the pass once it has nothing left.
func (e *Engine) advance(ctx context.Context) {
	e.dispatch(ctx)
	if e.pass != nil && (len(e.backlog.inPass) > 0 || e.count(func(j *job) bool { return j.forPass && !j.failed }) > 0) {
		return
	}
	if e.pass == nil && len(e.running) == 0 {
		e.publishChanges()
	}
	if e.refineBasis() || e.passOutdatedPool() {
		e.startPass(false)
		e.advance(ctx)
	} else if done := e.pass; done != nil {
		e.pass, e.ready, e.shown = nil, true, max(e.shown, done.events)
		e.emit(done)
	} else if e.poolIsStale() && time.Since(e.pooledAt) >= minInterval {
		events := e.assessedEvents()
		e.startPass(false)
		e.pass.forPool, e.pass.events = true, events
		e.advance(ctx)
	}
}

// passOutdatedPool reports whether a scheduled pass has changed the pool that it ran on, as the first
// of a day does. It says so once for each pass, so that a stream of trips cannot keep one going.
func (e *Engine) passOutdatedPool() bool {
	if e.pass == nil || !e.pass.scheduled || e.pass.repeated || len(e.results.unpooled) == 0 {
		return false
	}
	e.pass.repeated = true
	return true
}

func (e *Engine) poolIsStale() bool {
	changed := len(e.results.unpooled)
	return changed > 0 && changed*refreshEvery >= len(e.fleet.Feeders)
}

// refineBasis reports whether the feeders need another look, because what they showed changes how each is assessed.
func (e *Engine) refineBasis() bool {
	if !e.basis.Survey && (!e.results.dailyChanged || e.pass == nil && len(e.running) > 0) {
		return false
	}
	days := e.results.majorDays(e.fleet.Customers)
	again := e.basis.Survey || !slices.Equal(days, e.basis.MajorDays)
	e.basis.MajorDays, e.basis.Survey = days, false
	return again
}

func (e *Engine) publishChanges() {
	if e.ready && e.unpublished {
		e.emit(nil)
	}
}

// assessedEvents counts the events up to the first that its asset's result does not show yet.
func (e *Engine) assessedEvents() int64 {
	events := e.position.Events
	for _, before := range e.backlog.unseen {
		events = min(events, before)
	}
	for j := range e.running {
		if !j.failed {
			events = min(events, j.shown)
		}
	}
	return events
}

// emit publishes a snapshot. It counts an event only once the figures show it and every event before it.
func (e *Engine) emit(ended *pass) {
	events := e.assessedEvents()
	if e.poolIsStale() || e.pass != nil && e.pass.forPool {
		events = min(events, e.shown)
	}
	e.shown = events
	update := Update{Snapshot: e.results.snapshot(e.fleet.Config, events, e.assets.Omitted), Basis: e.basis}
	update.Basis.At, update.Basis.Outages = update.Snapshot.Time, e.results.outages.copy()
	if ended != nil && ended.scheduled {
		update.PassBegan = ended.began
	}
	e.unpublished = false
	e.hooks.Publish(update)
}
