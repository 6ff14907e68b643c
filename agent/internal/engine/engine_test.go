package engine

import (
	"context"
	"fmt"
	"log/slog"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gridrel/agent/config"
	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
)

var (
	epoch = time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)
	// rbts has the feeders F1 to F4 with breakers CB1 to CB4. TIE1, a row of F1, leads to F2.
	rbts = fmt.Sprintf("networks: [%q]\nobserved_since: 2024-01-01\n", testenv.Case("rbts-bus2-e.csv"))
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func fleetOf(t *testing.T, settings string, events ...event.Event) *fleet.Fleet {
	cfg := must(config.Load(testenv.WriteFile(t, t.TempDir(), "config.yaml", settings)))
	f := fleet.New(must(fleet.Load(cfg)), must(journal.Open(t.Context(), cfg.DataDir)))
	t.Cleanup(func() { _ = f.Journal.Close() })
	store(t, f, events)
	return f
}

func store(t *testing.T, f *fleet.Fleet, events []event.Event) {
	t.Helper()
	if err := f.Journal.Append(t.Context(), events); err != nil {
		t.Fatal(err)
	}
}

// rig is an engine under test, and what it has published.
type rig struct {
	*Engine
	t      *testing.T
	latest atomic.Pointer[snapshot.Snapshot]
	passes atomic.Int32
}

// startEngine runs an engine after prepare has adjusted it.
func startEngine(t *testing.T, f *fleet.Fleet, prepare func(*Engine)) *rig {
	r := &rig{t: t}
	r.Engine = New(f, time.Now, slog.New(slog.DiscardHandler), Hooks{Publish: func(u Update) {
		r.latest.Store(u.Snapshot)
		if !u.PassBegan.IsZero() {
			r.passes.Add(1)
		}
	}})
	prepare(r.Engine)
	var running sync.WaitGroup
	running.Go(func() {
		if err := r.Run(t.Context()); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(running.Wait)
	return r
}

func (r *rig) await(what string, ok func(*snapshot.Snapshot) bool) (s *snapshot.Snapshot) {
	r.t.Helper()
	testenv.WaitUntil(r.t, what, func() bool {
		s = r.latest.Load()
		return s != nil && ok(s)
	})
	return s
}

func (r *rig) awaitEvents(n int64) *snapshot.Snapshot {
	r.t.Helper()
	return r.await("the events", func(s *snapshot.Snapshot) bool { return s.Journal.Events == n })
}

func (r *rig) add(events ...event.Event) { store(r.t, r.fleet, events) }

func TestANewEventReassessesOnlyItsAsset(t *testing.T) {
	var assessed sync.Map
	r := startEngine(t, fleetOf(t, rbts, eventgen.Hydrogen("T1", epoch, 1)), func(e *Engine) {
		e.assess = func(ctx context.Context, assets []journal.Asset, b fleet.Basis) (fleet.Outcome, error) {
			assessed.Store(assets[0].Name, true)
			return e.fleet.Assess(ctx, assets, b)
		}
	})
	before := r.awaitEvents(1)
	assessed.Clear()
	r.add(eventgen.State("F3", "CB3", event.Open, time.Now()))
	after := r.awaitEvents(2)
	if f := after.Feeder("F3"); f.CustomersOut != f.Customers || before.Feeder("F3").CustomersOut != 0 {
		t.Errorf("%d customers out, and %d in the earlier snapshot", f.CustomersOut, before.Feeder("F3").CustomersOut)
	}
	for name := range assessed.Range {
		if name != "F3" {
			t.Errorf("%s was assessed too", name)
		}
	}
}

func TestFiguresChangeWhenTheirTimeComesWithNoNewEvent(t *testing.T) {
	r := startEngine(t, fleetOf(t, rbts), func(*Engine) {})
	r.add(eventgen.State("F1", "CB1", event.Open, time.Now().Add(time.Second-5*time.Minute)), eventgen.Hydrogen("T1", time.Now().Add(time.Second), 1))
	r.await("the opening to become sustained, and the sample's time", func(s *snapshot.Snapshot) bool {
		return s.Feeder("F1").Observed12M.Outages == 1 && s.Transformer("T1") != nil
	})
}

func TestTiesGapsAndVoidsTakeEffectWhileRunning(t *testing.T) {
	now := time.Now()
	r := startEngine(t, fleetOf(t, rbts, eventgen.State("F2", "CB2", event.Open, now.Add(-time.Hour)), eventgen.Hydrogen("T1", epoch, 1)), func(*Engine) {})
	if r.awaitEvents(2).Feeder("F2").CustomersOut == 0 {
		t.Error("nobody is out behind an open breaker")
	}
	r.add(eventgen.State("F1", "TIE1", event.Closed, now))
	if out := r.awaitEvents(3).Feeder("F2").CustomersOut; out != 0 {
		t.Errorf("%d customers are out though the tie feeds them", out)
	}
	r.add(event.Event{Kind: event.Gap, Time: epoch, Until: now.Add(time.Hour)})
	r.await("the gap", func(s *snapshot.Snapshot) bool { return s.Feeder("F4").WatchedRatio == 0 })
	if _, _, err := r.fleet.Journal.Void(t.Context(), 2, ""); err != nil {
		t.Fatal(err)
	}
	r.await("the unit to go with its only sample", func(s *snapshot.Snapshot) bool { return len(s.Transformers) == 0 })
}

func TestAPanicOrAnOverrunHidesOnlyItsAssetAndStopsNoSchedule(t *testing.T) {
	mended := make(chan struct{})
	r := startEngine(t, fleetOf(t, rbts, eventgen.Hydrogen("T1", epoch, 1)), func(e *Engine) {
		e.giveUp = 2 * time.Second
		e.assess = func(ctx context.Context, assets []journal.Asset, b fleet.Basis) (fleet.Outcome, error) {
			select {
			case <-mended:
			default:
				switch assets[0].Name {
				case "F1":
					panic("a bug")
				case "F2":
					<-mended
				}
			}
			return e.fleet.Assess(ctx, assets, b)
		}
	})
	for pass := int32(1); pass <= 3; pass++ {
		s := r.await("a pass", func(*snapshot.Snapshot) bool { return r.passes.Load() == pass })
		if len(s.Feeders) != 2 || len(s.Transformers) != 1 || len(s.Failures) != 2 ||
			!strings.Contains(s.Failures[0].Error, "a bug") || !strings.Contains(s.Failures[1].Error, "has not ended") {
			t.Fatalf("pass %d: %d feeders, failures %+v", pass, len(s.Feeders), s.Failures)
		}
		if pass == 3 {
			close(mended)
		}
		r.schedule <- struct{}{}
	}
	r.await("the assets to return", func(s *snapshot.Snapshot) bool { return len(s.Feeders) == 4 && len(s.Failures) == 0 })
}

func TestAPassThatOverrunsTheScheduleIsNotDoubled(t *testing.T) {
	release := make(chan struct{})
	r := startEngine(t, fleetOf(t, rbts), func(e *Engine) {
		e.hooks.Overrun = sync.OnceFunc(func() { close(release) })
		e.assess = func(ctx context.Context, assets []journal.Asset, b fleet.Basis) (fleet.Outcome, error) {
			<-release
			return e.fleet.Assess(ctx, assets, b)
		}
	})
	r.schedule <- struct{}{}
	if s := r.awaitEvents(0); len(s.Feeders) != 4 || r.passes.Load() > 1 {
		t.Errorf("%d feeders after %d passes", len(s.Feeders), r.passes.Load())
	}
}

func TestRunReturnsOnlyAfterItsWorkers(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	var working atomic.Int32
	e := New(fleetOf(t, rbts), time.Now, slog.New(slog.DiscardHandler), Hooks{Publish: func(Update) {}})
	e.assess = func(context.Context, []journal.Asset, fleet.Basis) (fleet.Outcome, error) {
		working.Add(1)
		defer working.Add(-1)
		stop()
		time.Sleep(50 * time.Millisecond)
		return fleet.Outcome{}, nil
	}
	if err := e.Run(ctx); err != nil || working.Load() != 0 {
		t.Errorf("%d workers are still running; error: %v", working.Load(), err)
	}
}

func TestNewYearEmptiesTheYearToDateAndKeepsTheTwelveMonths(t *testing.T) {
	midnight := time.Date(2025, 1, 1, 0, 0, 0, 0, must(time.LoadLocation("Europe/Berlin")))
	var now atomic.Pointer[time.Time]
	now.Store(new(midnight.Add(-time.Minute)))
	f := fleetOf(t, rbts+"timezone: Europe/Berlin", eventgen.Trip("F1", "CB1", midnight.Add(-2*time.Hour), time.Hour)...)
	r := startEngine(t, f, func(e *Engine) { e.now = func() time.Time { return *now.Load() } })
	if saifi := *r.awaitEvents(2).Feeder("F1").ObservedYTD.SAIFI; saifi != 1 {
		t.Errorf("SAIFI %v before midnight, want 1", saifi)
	}
	now.Store(new(midnight.Add(time.Minute)))
	r.schedule <- struct{}{}
	r.await("the new year", func(s *snapshot.Snapshot) bool {
		return *s.Feeder("F1").ObservedYTD.SAIFI == 0 && *s.Feeder("F1").Observed12M.SAIFI == 1
	})
}

// listOf returns settings with so many listed feeders, and a log in which each had an outage last month.
func listOf(t *testing.T, feeders int) (settings string, log []event.Event) {
	table := "feeder,customers\n"
	for i := range feeders {
		table += fmt.Sprintf("F%d,100\n", i)
		log = append(log, outageOf(fmt.Sprint("F", i), 30))
	}
	return fmt.Sprintf("networks: [%q]\nobserved_since: 2023-01-01\n", testenv.WriteFile(t, t.TempDir(), "list.csv", table)), log
}

func outageOf(feeder string, daysAgo int) event.Event {
	start := epoch.AddDate(0, 0, -daysAgo)
	return event.Event{Kind: event.Outage, Asset: feeder, Time: start, Until: start.Add(time.Hour)}
}

func TestThePoolIsRefreshedByTheScheduleOrAnImportAndNotByATrip(t *testing.T) {
	const feeders = 20
	settings, log := listOf(t, feeders)
	var assessed atomic.Int32
	r := startEngine(t, fleetOf(t, settings, log...), func(e *Engine) {
		e.now = func() time.Time { return epoch }
		e.assess = func(ctx context.Context, assets []journal.Asset, b fleet.Basis) (fleet.Outcome, error) {
			if !b.Survey {
				assessed.Add(1)
			}
			return e.fleet.Assess(ctx, assets, b)
		}
	})
	check := func(after string, s *snapshot.Snapshot, assessments int32, fresh bool) {
		t.Helper()
		want := must(Once(t.Context(), r.fleet, epoch)).Snapshot
		if got := assessed.Swap(0); got > assessments || reflect.DeepEqual(s, want) != fresh {
			t.Errorf("after %s: %d assessments, want at most %d; equal to a fresh snapshot: want %v", after, got, assessments, fresh)
		}
	}
	check("the start", r.awaitEvents(feeders), feeders, true)

	r.add(outageOf("F1", 2))
	check("a trip", r.awaitEvents(feeders+1), 1, false)

	r.schedule <- struct{}{}
	r.await("a pass", func(*snapshot.Snapshot) bool { return r.passes.Load() == 2 })
	check("the schedule", r.latest.Load(), feeders, true)

	r.add(outageOf("F2", 3), outageOf("F3", 3), outageOf("F4", 3), outageOf("F5", 3), outageOf("F6", 3))
	check("an import", r.awaitEvents(feeders+6), feeders+5, true)
}
