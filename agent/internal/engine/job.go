package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
)

// job is one assessment under way.
type job struct {
	assets []journal.Asset
	basis  fleet.Basis
	began  time.Time
	// shown is the count of events that may be shown while it runs.
	shown           int64
	forPass, failed bool

	outcome fleet.Outcome
	err     error
}

func (e *Engine) count(match func(*job) bool) (n int) {
	for j := range e.running {
		if match(j) {
			n++
		}
	}
	return n
}

func (e *Engine) dispatch(ctx context.Context) {
	// Twice the processors, so that none idles while this goroutine waits for its turn.
	workers := 2 * runtime.GOMAXPROCS(0)
	for room := workers - e.count(func(j *job) bool { return time.Since(j.began) < slowAfter }); room > 0 && len(e.running) < 4*workers; {
		a, urgent, ok := e.backlog.next()
		if !ok {
			return
		}
		j := &job{assets: e.fleet.Group(a), basis: e.basis, began: time.Now()}
		if slices.ContainsFunc(j.assets, func(a journal.Asset) bool { return e.busy[a] }) {
			e.postpone(a)
			continue
		}
		// A pass keeps to its own time, unless that would hide an event that has come since.
		if j.basis.At = e.now(); !urgent && !slices.ContainsFunc(j.assets, e.backlog.hasUnseen) {
			j.basis.At = e.pass.at
		}
		// What a survey finds is not handed on, so a feeder whose outages are wanted must be folded again.
		j.basis.Keep = !j.basis.Survey || e.hooks.Outages == nil
		fitted := e.results.atRest[a]
		if fitted != nil && !urgent && len(j.assets) == 1 && !e.backlog.hasUnseen(a) && fitted.Reaches(j.basis.At) {
			j.basis.Fitted = fitted
		}
		j.shown, j.forPass = e.backlog.start(j.assets, e.position.Events, j.began)
		for _, a := range j.assets {
			e.busy[a] = true
		}
		e.running[j] = true
		room--
		e.workers.Go(func() { e.work(ctx, j) })
	}
}

// awaitWorkers keeps the journal from being closed under a worker. A calculation cannot be
// interrupted, so one that never ends is left behind once it has had its time.
func (e *Engine) awaitWorkers() {
	done := make(chan struct{})
	go func() {
		e.workers.Wait()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(e.giveUp):
		e.log.Warn("stopping with a calculation that has not ended")
	}
}

// postpone puts off an asset that is being assessed already. One that has overrun holds up neither the pass nor the count.
func (e *Engine) postpone(a journal.Asset) {
	if e.count(func(j *job) bool { return j.failed && slices.Contains(j.assets, a) }) > 0 {
		delete(e.backlog.inPass, a)
		delete(e.backlog.unseen, a)
	}
	e.backlog.setDue(a, time.Now())
}

func (e *Engine) work(ctx context.Context, j *job) {
	defer func() {
		if p := recover(); p != nil {
			e.log.Error("a calculation panicked", kindOf(j.assets[0]), j.assets[0].Name, "panic", p, "stack", string(debug.Stack()))
			j.err = fmt.Errorf("the calculation panicked: %v", p)
		}
		select {
		case e.ended <- j:
		case <-ctx.Done():
		}
	}()
	j.outcome, j.err = e.assess(ctx, j.assets, j.basis)
}

func (e *Engine) finish(j *job) error {
	delete(e.running, j)
	for _, a := range j.assets {
		delete(e.busy, a)
	}
	if errors.Is(j.err, journal.ErrDamaged) {
		return j.err
	}
	first := j.assets[0]
	if group := e.fleet.Group(first); len(group) > len(j.assets) {
		// A tie has turned out to be in use, so the result lacks a neighbour.
		e.backlog.changed(first, j.shown)
		if j.forPass && e.pass != nil {
			e.backlog.addToPass(group)
		}
		return nil
	}
	if j.err != nil {
		j.outcome = fleet.Outcome{}
	}
	e.record(j.assets, &j.outcome, j.err)
	if !slices.Equal(j.basis.Gaps, e.basis.Gaps) { // They changed while it ran.
		delete(e.results.atRest, first)
	}
	e.results.advanceTo(j.basis.At)
	if changes := j.outcome.ChangesAt; !changes.IsZero() {
		e.backlog.setDue(first, time.Now().Add(max(changes.Sub(e.now()), minInterval)))
	}
	for i := 0; !j.basis.Survey && !j.outcome.SameHistory && e.hooks.Outages != nil && i < len(j.outcome.Feeders); i++ {
		e.hooks.Outages(j.assets[i].Name, j.outcome.Feeders[i].Outages)
	}
	return nil
}

func (e *Engine) record(assets []journal.Asset, o *fleet.Outcome, err error) {
	if err != nil {
		e.log.Error("an asset is left out of the snapshot", kindOf(assets[0]), assets[0].Name, "error", err)
	}
	e.results.record(assets, o, err)
	e.unpublished = true
}
