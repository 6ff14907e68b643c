package agent

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/outage"
)

const (
	pollEvery = 200 * time.Millisecond
	// An assessment that has run for slowAfter gives its place to another, and after giveUpAfter it has failed.
	slowAfter   = time.Second
	giveUpAfter = 30 * time.Second
)

// engine keeps a fleet's snapshot up to date. It goes over every asset in a pass, and between and
// during passes over each asset that has new events. One goroutine owns its fields.
type engine struct {
	fleet *Fleet
	now   func() time.Time
	log   *slog.Logger
	// assess is the fleet's, but for tests.
	assess func(context.Context, []journal.Asset, basis) (outcome, error)
	giveUp time.Duration

	// publish gets each new snapshot, with the pass that it ends, if any.
	publish func(*snapshot.Snapshot, *pass)
	// outages gets a feeder's outages whenever they have been worked out.
	outages func(feeder string, all []outage.Outage)
	// schedule asks for a pass, and overrun hears of each request that found one still running.
	schedule chan struct{}
	overrun  func()

	roster   *roster
	ledger   *ledger
	backlog  *backlog
	position journal.Position
	basis    basis
	pass     *pass
	// surveyed is set once every feeder's ties and daily totals are known, and ready once there is a snapshot.
	surveyed, ready bool
	unpublished     bool

	running map[*job]bool
	busy    map[journal.Asset]bool
	ended   chan *job
}

// pass is one recomputation of all assets, for one time.
type pass struct {
	at, began time.Time
	// scheduled is set for the first pass and for those of the schedule.
	scheduled bool
}

func newEngine(f *Fleet, now func() time.Time, log *slog.Logger) *engine {
	return &engine{
		fleet: f, now: func() time.Time { return now().In(f.Location()) }, log: log,
		assess: f.assess, giveUp: giveUpAfter,
		outages: func(string, []outage.Outage) {}, overrun: func() {}, schedule: make(chan struct{}, 1),
		roster: newRoster(f.grid), ledger: newLedger(), backlog: newBacklog(),
		running: map[*job]bool{}, busy: map[journal.Asset]bool{}, ended: make(chan *job),
	}
}

// run works until ctx ends, and then returns nil. It fails if the journal is damaged, or cannot be read at the start.
func (e *engine) run(ctx context.Context) error {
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
			if e.pass != nil && e.pass.scheduled {
				e.overrun()
			} else {
				e.startPass(true)
			}
		case <-ctx.Done():
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

func (e *engine) begin(ctx context.Context) (err error) {
	if e.position, err = e.fleet.journal.Position(ctx); err != nil {
		return err
	}
	if err := e.roster.update(ctx, e.fleet.journal); err != nil {
		return err
	}
	e.startPass(true)
	return e.readGaps(ctx)
}

func (e *engine) readGaps(ctx context.Context) error {
	gaps, err := e.fleet.journal.History(ctx, journal.Asset{}, nil)
	if err == nil {
		e.basis.gaps = gaps
	}
	return err
}

// startPass starts on every asset, or, if it is not a scheduled one, on every feeder. It takes over a running pass.
func (e *engine) startPass(scheduled bool) {
	if e.pass == nil || scheduled {
		e.pass = &pass{began: time.Now(), scheduled: scheduled}
	}
	e.pass.at = e.now()
	e.ledger.latest = e.pass.at
	e.backlog.owe(e.roster.feeders)
	if scheduled {
		e.backlog.owe(e.roster.transformers)
	}
}

func (e *engine) tick(ctx context.Context) error {
	if err := e.poll(ctx); errors.Is(err, journal.ErrDamaged) {
		return err
	} else if err != nil && ctx.Err() == nil {
		e.log.Error("cannot look for new events", "error", err)
	}
	for j := range e.running {
		if !j.failed && time.Since(j.began) > e.giveUp {
			j.failed = true
			e.record(j.assets, &outcome{}, fmt.Errorf("the calculation has not ended after %s", e.giveUp))
		}
	}
	e.backlog.ring(time.Now())
	e.publishChanges()
	return nil
}

// poll finds what has been added to the journal, by this process or by an import beside it.
func (e *engine) poll(ctx context.Context) error {
	j := e.fleet.journal
	position, err := j.Position(ctx)
	if err != nil || position == e.position {
		return err
	}
	if err := e.roster.update(ctx, j); err != nil {
		return err
	}
	changed, err := j.Changed(ctx, e.position.LastID, position.LastID)
	if err != nil {
		return err
	}
	for _, a := range changed {
		if e.roster.listed[a] {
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
func (e *engine) advance(ctx context.Context) {
	e.dispatch(ctx)
	if e.pass != nil && (len(e.backlog.owed) > 0 || e.count(func(j *job) bool { return j.forPass && !j.failed }) > 0) {
		return
	}
	if e.pass == nil && len(e.running) == 0 {
		e.publishChanges()
	}
	if e.refineBasis() {
		e.startPass(false)
		e.advance(ctx)
	} else if done := e.pass; done != nil {
		e.pass, e.ready = nil, true
		e.emit(done)
	}
}

// refineBasis reports whether the feeders need another look, because what they showed changes how each is assessed.
func (e *engine) refineBasis() bool {
	if e.surveyed && (!e.ledger.dailyChanged || e.pass == nil && len(e.running) > 0) {
		return false
	}
	days := e.ledger.majorDays(e.fleet.grid.customers)
	again := !e.surveyed || !slices.Equal(days, e.basis.majorDays)
	e.basis.majorDays, e.surveyed = days, true
	return again
}

func (e *engine) publishChanges() {
	if e.ready && e.unpublished {
		e.emit(nil)
	}
}

// emit publishes a snapshot. It counts an event only once the figures show it and every event before it.
func (e *engine) emit(ended *pass) {
	events := e.position.Events
	for _, before := range e.backlog.unseen {
		events = min(events, before)
	}
	for j := range e.running {
		if !j.failed {
			events = min(events, j.shown)
		}
	}
	e.fleet.basis.Store(&basis{gaps: e.basis.gaps, majorDays: e.basis.majorDays})
	e.unpublished = false
	e.publish(e.ledger.snapshot(events, e.roster.omitted), ended)
}
