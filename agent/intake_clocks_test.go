package agent

import (
	"context"
	"testing"
	"time"

	"gridrel/agent/journal"
	"gridrel/model/dga"
	"gridrel/model/event"
)

func TestOnlyAClockThatJumpedIsMarked(t *testing.T) {
	now := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	in2000 := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).Sub(now)
	const hour, day = time.Hour, 24 * time.Hour
	state, sample := event.Event{Kind: event.Position, Device: "R", State: event.Open}, event.Event{Kind: event.Gas}
	// A message arrives, and is dated, so long after now.
	type message struct {
		arrives, dated time.Duration
		marked         bool
	}
	for name, c := range map[string]struct {
		event    event.Event
		stored   []journal.Entry
		messages []message
	}{
		"a reset, until it is mended": {state, nil, []message{{0, 0, false}, {hour, in2000, true}, {3 * hour, in2000 + 2*hour, true}, {day, day, false}}},
		"a reset across a restart": {state, []journal.Entry{{Event: event.Event{Kind: event.Position, Device: "R", State: event.Closed, Time: now}, Received: now}},
			[]message{{hour, in2000, true}}},
		"a monitor's reset":          {sample, nil, []message{{0, 0, false}, {hour, in2000, true}, {2 * hour, in2000 + day, true}}},
		"an hour behind":             {state, nil, []message{{0, 0, false}, {day, day - hour, false}, {day + hour, day, true}}},
		"ahead":                      {state, nil, []message{{0, 7 * hour, true}, {hour, hour + time.Minute, false}}},
		"history first":              {state, nil, []message{{0, -20 * year, false}, {0, -20*year + hour, false}, {0, 0, false}}},
		"never set":                  {state, nil, []message{{0, in2000, true}, {2 * hour, in2000 + 2*hour, true}}},
		"history, newest first":      {sample, nil, []message{{0, -day, false}, {0, -6 * year, false}, {0, -12 * year, false}}},
		"years of samples, later on": {sample, nil, []message{{0, 0, false}, {hour, -8 * year, false}, {hour, -7 * year, false}}},
		"a lost closing, sent late":  {state, nil, []message{{0, 0, false}, {hour, -30 * day, false}}},
		"a gateway's backlog":        {state, nil, []message{{0, 0, false}, {day, hour, false}, {day + 5*time.Minute, 9 * hour, false}}},
		"a monitor that always lags": {sample, nil, []message{{0, -hour, false}, {4 * hour, 3 * hour, false}}},
		"an old state, repeated":     {state, nil, []message{{0, 0, false}, {hour, 0, false}, {2 * hour, 0, false}}},
		"a laboratory":               {event.Event{Kind: event.Gas, Source: dga.Lab}, nil, []message{{0, 0, false}, {hour, in2000, false}}},
	} {
		clocks := newSenderClocks(func(context.Context, journal.Filter) ([]journal.Entry, error) { return c.stored, nil }, func() time.Time { return now })
		for i, m := range c.messages {
			events := []event.Event{c.event}
			events[0].Time = now.Add(m.dated)
			clocks.mark(t.Context(), events, now.Add(m.arrives))
			var want time.Duration
			if m.marked {
				want = m.arrives - m.dated
			}
			if events[0].Lag != want {
				t.Errorf("%s: message %d has the lag %v, want %v", name, i, events[0].Lag, want)
			}
		}
	}
}
