package agent

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/internal/eventgen"
	"gridrel/internal/testenv"
	"gridrel/model/event"
)

var quiet = slog.New(slog.DiscardHandler)

// rig is an engine under test, and what it has published.
type rig struct {
	*engine
	t      *testing.T
	latest atomic.Pointer[snapshot.Snapshot]
	passes atomic.Int32
}

// startEngine runs an engine once prepare has had its way with it.
func startEngine(t *testing.T, f *Fleet, prepare func(*engine)) *rig {
	r := &rig{engine: newEngine(f, time.Now, quiet), t: t}
	r.publish = func(s *snapshot.Snapshot, ended *pass) {
		if r.latest.Store(s); ended != nil && ended.scheduled {
			r.passes.Add(1)
		}
	}
	prepare(r.engine)
	t.Cleanup(start(func(err error) { t.Error(err) }, r.run))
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

func (r *rig) add(events ...event.Event) { must(r.fleet.Import(r.t.Context(), events, nil)) }

func TestANewEventReassessesOnlyItsAsset(t *testing.T) {
	var assessed sync.Map
	r := startEngine(t, fleetOf(t, rbts, sample("T1", epoch, 1)), func(e *engine) {
		e.assess = func(ctx context.Context, assets []journal.Asset, b basis) (outcome, error) {
			assessed.Store(assets[0].Name, true)
			return e.fleet.assess(ctx, assets, b)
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
	r := startEngine(t, fleetOf(t, rbts), func(*engine) {})
	r.add(eventgen.State("F1", "CB1", event.Open, time.Now().Add(time.Second-5*time.Minute)), sample("T1", time.Now().Add(time.Second), 1))
	r.await("the opening to become sustained, and the sample's time", func(s *snapshot.Snapshot) bool {
		return s.Feeder("F1").Observed12M.Outages == 1 && s.Transformer("T1") != nil
	})
}

func TestTiesGapsAndVoidsTakeEffectWhileRunning(t *testing.T) {
	now := time.Now()
	r := startEngine(t, fleetOf(t, rbts, eventgen.State("F2", "CB2", event.Open, now.Add(-time.Hour)), sample("T1", epoch, 1)), func(*engine) {})
	if r.awaitEvents(2).Feeder("F2").CustomersOut == 0 {
		t.Error("nobody is out behind an open breaker")
	}
	r.add(eventgen.State("F1", "TIE1", event.Closed, now))
	if out := r.awaitEvents(3).Feeder("F2").CustomersOut; out != 0 {
		t.Errorf("%d customers are out though the tie feeds them", out)
	}
	r.add(event.Event{Kind: event.Gap, Time: epoch, Until: now.Add(time.Hour)})
	r.await("the gap", func(s *snapshot.Snapshot) bool { return s.Feeder("F4").WatchedRatio == 0 })
	if _, _, err := r.fleet.journal.Void(t.Context(), 2, ""); err != nil {
		t.Fatal(err)
	}
	r.await("the unit to go with its only sample", func(s *snapshot.Snapshot) bool { return len(s.Transformers) == 0 })
}

func TestAPanicOrAnOverrunHidesOnlyItsAssetAndStopsNoSchedule(t *testing.T) {
	mended := make(chan struct{})
	r := startEngine(t, fleetOf(t, rbts, sample("T1", epoch, 1)), func(e *engine) {
		e.giveUp = 2 * time.Second
		e.assess = func(ctx context.Context, assets []journal.Asset, b basis) (outcome, error) {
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
			return e.fleet.assess(ctx, assets, b)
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
	r := startEngine(t, fleetOf(t, rbts), func(e *engine) {
		e.overrun = sync.OnceFunc(func() { close(release) })
		e.assess = func(ctx context.Context, assets []journal.Asset, b basis) (outcome, error) {
			<-release
			return e.fleet.assess(ctx, assets, b)
		}
	})
	r.schedule <- struct{}{}
	if s := r.awaitEvents(0); len(s.Feeders) != 4 || r.passes.Load() > 1 {
		t.Errorf("%d feeders after %d passes", len(s.Feeders), r.passes.Load())
	}
}

func TestNewYearEmptiesTheYearToDateAndKeepsTheTwelveMonths(t *testing.T) {
	midnight := time.Date(2025, 1, 1, 0, 0, 0, 0, must(time.LoadLocation("Europe/Berlin")))
	var now atomic.Pointer[time.Time]
	now.Store(new(midnight.Add(-time.Minute)))
	f := fleetOf(t, rbts+"timezone: Europe/Berlin", eventgen.Trip("F1", "CB1", midnight.Add(-2*time.Hour), time.Hour)...)
	r := startEngine(t, f, func(e *engine) { e.now = func() time.Time { return *now.Load() } })
	if saifi := *r.awaitEvents(2).Feeder("F1").ObservedYTD.SAIFI; saifi != 1 {
		t.Errorf("SAIFI %v before midnight, want 1", saifi)
	}
	now.Store(new(midnight.Add(time.Minute)))
	r.schedule <- struct{}{}
	r.await("the new year", func(s *snapshot.Snapshot) bool {
		return *s.Feeder("F1").ObservedYTD.SAIFI == 0 && *s.Feeder("F1").Observed12M.SAIFI == 1
	})
}
