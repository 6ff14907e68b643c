package agent

import (
	"context"
	"sync"
	"time"

	"gridrel/agent/journal"
	"gridrel/model/dga"
	"gridrel/model/event"
)

const (
	year = 365 * 24 * time.Hour
	// A state or a sample that is dated this long before its sender's last one shows a clock that was reset.
	// Samples get longer, as years of them are sent on purpose.
	stateReset, sampleReset = year, 10 * year
	// A lag that stays within lagJitter for steadyFor shows a clock that is behind. A backlog's lag shrinks.
	lagJitter, steadyFor = 10 * time.Second, 2 * time.Minute
	// maxSenders bounds the memory that made-up names can take.
	maxSenders = 500_000
	// recalledEntries is how far back an asset's history is searched for its senders.
	recalledEntries = 20_000
)

// senderClocks follows the clock of each device and monitor, and sets Lag on the events of one that has jumped.
// One late message proves nothing, since gateways buffer and people send corrections.
type senderClocks struct {
	entries       func(context.Context, journal.Filter) ([]journal.Entry, error)
	observedSince func() time.Time

	mu       sync.Mutex
	senders  map[sender]senderClock
	recalled map[journal.Asset]bool
}

type sender struct {
	kind          event.Kind
	asset, device string
}

// senderClock is what a sender's last message showed.
type senderClock struct {
	dated, arrived time.Time
	// reset is set if it came from a clock that was reset, and wasRight if any was dated on time.
	reset, wasRight bool
	// The lag has been near steadyLag since steadySince.
	steadyLag   time.Duration
	steadySince time.Time
}

func newSenderClocks(entries func(context.Context, journal.Filter) ([]journal.Entry, error), observedSince func() time.Time) *senderClocks {
	return &senderClocks{entries: entries, observedSince: observedSince, senders: map[sender]senderClock{}, recalled: map[journal.Asset]bool{}}
}

func (c *senderClocks) mark(ctx context.Context, events []event.Event, arrived time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range events {
		e := &events[i]
		if !showsClock(e) {
			continue
		}
		key := sender{e.Kind, e.Asset, e.Device}
		resetBy := c.resetStep(e, arrived)
		if resetBy > 0 {
			c.recall(ctx, e)
		}
		clock := c.senders[key]
		if resetBy == stateReset && clock.dated.IsZero() && neverSet(e.Time) {
			clock = senderClock{dated: arrived, arrived: arrived} // As if it had been right until now.
		}
		if clock.advance(e.Time, arrived, resetBy) {
			e.Lag = arrived.Sub(e.Time)
		}
		if len(c.senders) >= maxSenders {
			clear(c.senders)
			clear(c.recalled)
		}
		c.senders[key] = clock
	}
}

// showsClock leaves out laboratories, and what gridrel may have dated itself.
func showsClock(e *event.Event) bool {
	return e.Kind == event.Position && e.State != event.Unknown && !e.Retained || e.Kind == event.Gas && e.Source != dga.Lab
}

// neverSet reports whether a time is in the first month of a clock that starts in 1980 or 2000, in any zone.
func neverSet(t time.Time) bool {
	t = t.UTC().AddDate(0, 0, 1)
	return (t.Year() == 1980 || t.Year() == 2000) && t.YearDay() <= 32
}

// resetStep returns the step back that would show a reset, or 0 if the event's time is a likely one.
func (c *senderClocks) resetStep(e *event.Event, arrived time.Time) time.Duration {
	step := stateReset
	if e.Kind == event.Gas {
		step = sampleReset
	}
	if arrived.Sub(e.Time) <= step || !e.Time.Before(c.observedSince()) {
		return 0
	}
	return step
}

// recall reads, once for each asset, the last messages of its senders from before this run.
func (c *senderClocks) recall(ctx context.Context, e *event.Event) {
	asset := journal.AssetOf(e)
	if c.recalled[asset] {
		return
	}
	c.recalled[asset] = true
	entries, _ := c.entries(ctx, journal.Filter{Asset: asset, Kind: e.Kind, Limit: recalledEntries}) // Without them, nothing is marked.
	// Compaction reorders entries, so the latest date stands for the last message, unless the newest entry is from a reset.
	found := map[sender]senderClock{}
	for i := range entries {
		last := &entries[i]
		key := sender{e.Kind, e.Asset, last.Device}
		if clock, seen := found[key]; showsClock(&last.Event) && (!seen || !clock.reset && last.Time.After(clock.dated)) {
			found[key] = senderClock{dated: last.Time, arrived: last.Received, reset: last.Lag > stateReset}
		}
	}
	for key, clock := range found {
		if _, known := c.senders[key]; !known {
			c.senders[key] = clock
		}
	}
}

// advance takes the sender's next message, and reports whether its clock has jumped.
func (c *senderClock) advance(dated, arrived time.Time, resetBy time.Duration) bool {
	lag := arrived.Sub(dated)
	wasCurrent := !c.dated.IsZero() && c.arrived.Sub(c.dated) < year
	// A clock that was reset runs on at the usual pace, where history leaps.
	runsOn := c.reset && dated.Sub(c.dated)-arrived.Sub(c.arrived) < year/12
	c.reset = resetBy > 0 && (runsOn || wasCurrent && c.dated.Sub(dated) > resetBy)
	c.dated, c.arrived = dated, arrived
	if c.steadySince.IsZero() || (lag-c.steadyLag).Abs() > lagJitter {
		c.steadyLag, c.steadySince = lag, arrived
	}
	if lag.Abs() <= toleratedLead {
		c.wasRight = true
		return false
	}
	return lag < 0 || c.reset || c.wasRight && arrived.Sub(c.steadySince) >= steadyFor
}
