package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
)

// life is a fleet to which random things happen, from some days before New Year.
type life struct {
	*testing.T
	rng     *rand.Rand
	now     atomic.Pointer[time.Time]
	fleet   *fleet.Fleet
	engine  *Engine
	stop    func()
	latest  atomic.Pointer[snapshot.Snapshot]
	passes  atomic.Int32
	reloads int
}

// reload starts a new engine on other settings and the same journal, as the agent does.
func (l *life) reload(j *journal.Journal) {
	l.stop()
	settings := fleetOf(l.T, rbts+[]string{"", "timezone: Asia/Jakarta", "transformer_defaults: {limits: ieee-1991}"}[l.reloads%3])
	if l.reloads++; j == nil {
		j = settings.Journal
	}
	l.fleet = fleet.New(settings.LoadedConfig, j)
	l.engine = New(l.fleet, func() time.Time { return *l.now.Load() }, slog.New(slog.DiscardHandler), Hooks{Publish: func(u Update) {
		if l.latest.Store(u.Snapshot); !u.PassBegan.IsZero() {
			l.passes.Add(1)
		}
	}})
	ctx, cancel := context.WithCancel(l.Context())
	var running sync.WaitGroup
	before := l.passes.Load()
	running.Go(func() {
		if err := l.engine.Run(ctx); err != nil {
			l.Error(err)
		}
	})
	l.stop = func() {
		cancel()
		running.Wait()
	}
	testenv.WaitUntil(l.T, "the first pass", func() bool { return l.passes.Load() > before })
}

func (l *life) happen() {
	j, n := l.fleet.Journal, fmt.Sprint(1+l.rng.IntN(4))
	when := l.now.Load().Add(time.Duration(l.rng.IntN(100)-90) * time.Hour) // Some are dated ahead.
	history := must(l.fleet.History(l.Context(), journal.Asset{Name: "F" + n}, nil))
	switch l.rng.IntN(8) {
	case 0, 1:
		store(l.T, l.fleet, eventgen.Trip("F"+n, "CB"+n, when, time.Duration(1+l.rng.IntN(3000))*time.Minute))
	case 2, 3:
		for i := range l.rng.IntN(30) {
			step := []time.Duration{6 * time.Hour, 90 * 24 * time.Hour}[n[0]%2] // A monitor, or a laboratory.
			store(l.T, l.fleet, []event.Event{eventgen.Hydrogen("T"+n, when.Add(-time.Duration(i)*step), float64(l.rng.IntN(900)))})
		}
	case 4:
		if last := must(j.Position(l.Context())).LastID; last > 0 {
			_, _, _ = j.Void(l.Context(), 1+l.rng.Int64N(last), "") // Some entries cannot be voided.
		}
	case 5:
		for _, e := range history {
			if e.State == event.Open {
				amendment := event.Event{Kind: event.Amendment, Asset: e.Asset, Device: e.Device, Time: e.Time, Target: e.ID}
				amendment.SetCustomers(1 + l.rng.IntN(100))
				store(l.T, l.fleet, []event.Event{amendment})
				break
			}
		}
	case 6:
		l.reload(j)
	case 7:
		store(l.T, l.fleet, []event.Event{{Kind: event.Gap, Time: when, Until: when.Add(time.Hour)}})
	}
}

func TestAScheduledPassEqualsASnapshotFromScratch(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			l := &life{T: t, rng: rand.New(rand.NewPCG(seed, 1)), stop: func() {}}
			l.now.Store(new(time.Date(2024, 12, 29, 0, 0, 0, 0, time.UTC)))
			l.reload(nil)
			defer func() { l.stop() }()
			for step := range 12 {
				for range l.rng.IntN(5) {
					l.happen()
				}
				l.settle()
				wait := []time.Duration{5 * time.Minute, 7 * time.Hour, 40 * time.Hour, 500 * 24 * time.Hour}[l.rng.IntN(3+step/8)]
				l.now.Store(new(l.now.Load().Add(wait)))
				before := l.passes.Load()
				l.engine.RequestPass()
				testenv.WaitUntil(t, "the pass", func() bool { return l.passes.Load() > before })
				if diff := l.diff(); diff != "" {
					t.Fatalf("step %d, at %s:\n%s", step, l.now.Load(), diff)
				}
			}
		})
	}
}

// settle waits until the engine has looked at the journal as it is. A void is in no count of events, so a
// heartbeat follows it.
func (l *life) settle() {
	store(l.T, l.fleet, []event.Event{{Kind: event.Heartbeat, Asset: "F1", Time: *l.now.Load()}})
	events := must(l.fleet.Journal.Position(l.Context())).Events
	testenv.WaitUntil(l.T, "the events", func() bool { return l.latest.Load().Journal.Events == events })
}

func (l *life) diff() string {
	got := l.latest.Load()
	want := must(Once(l.Context(), fleet.New(l.fleet.LoadedConfig, l.fleet.Journal), *l.now.Load())).Snapshot
	return cmp.Diff(string(must(json.MarshalIndent(want, "", " "))), string(must(json.MarshalIndent(got, "", " "))))
}

func TestAStartReadsEachAssetOnceAndAPassNoneThatIsAtRest(t *testing.T) {
	var reads atomic.Int32
	r := startEngine(t, fleetOf(t, rbts, eventgen.Hydrogen("T1", time.Now().AddDate(0, 0, -9), 90)), func(e *Engine) {
		e.assess = func(ctx context.Context, assets []journal.Asset, b fleet.Basis) (fleet.Outcome, error) {
			if b.Fitted == nil {
				reads.Add(1)
			}
			return e.fleet.Assess(ctx, assets, b)
		}
	})
	before := r.awaitEvents(1).Transformer("T1")
	r.schedule <- struct{}{}
	r.await("a pass", func(*snapshot.Snapshot) bool { return r.passes.Load() == 2 })
	if after := r.latest.Load().Transformer("T1"); reads.Load() != 5 || *after.ReliabilityNow >= *before.ReliabilityNow {
		t.Errorf("%d reads; the reliability went from %v to %v", reads.Load(), *before.ReliabilityNow, *after.ReliabilityNow)
	}
}
