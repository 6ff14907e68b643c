package outage_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"gridrel/internal/testkit/eventgen"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
)

// anyEvents adds phases, wrong clocks, stated customers, ids and amendments to events of every other sort.
func anyEvents(rng *rand.Rand, n *network.Network) []event.Event {
	step := []time.Duration{time.Minute, time.Hour}[rng.IntN(2)]
	events := numbered(eventgen.Chaos(rng, n.Feeders, 80, day1, step, 100))
	for i := range events {
		e := &events[i]
		switch choice := rng.IntN(8); {
		case e.Kind == event.Position && choice == 0:
			e.Phase = []string{"A", "B"}[rng.IntN(2)]
		case e.Kind == event.Position && choice == 1:
			e.Lag = step * time.Duration(rng.IntN(60)-10)
		case e.Kind == event.Outage && choice < 4:
			e.SetCustomers(rng.IntN(50))
			e.Device, e.Ref = []string{e.Device, e.Device, ""}[rng.IntN(3)], []string{"", "a", "b"}[rng.IntN(3)]
		}
	}
	for _, e := range events[:10] {
		events = append(events, event.Event{
			Kind: event.Amendment, Asset: e.Asset, Device: e.Device, Time: e.Time, Ref: e.Ref, Target: e.ID, Stated: event.Fields(1 + rng.IntN(31)),
			Until: e.Time.Add(step * time.Duration(rng.IntN(30))), Customers: rng.IntN(50), CustomerMinutes: float64(rng.IntN(500)), Planned: rng.IntN(2) == 0,
		})
	}
	return numbered(events)
}

func TestAnyEventsGiveSoundOutagesInAnyOrder(t *testing.T) {
	exported := cmp.Options{cmpopts.IgnoreUnexported(outage.History{}), cmpopts.IgnoreFields(outage.History{}, "Feeder")}
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 15))
		_, n := randomNetwork(rng)
		events, at := anyEvents(rng, n), day1.Add(time.Duration(1+rng.IntN(150))*time.Hour)
		histories := outage.Fold(n.Feeders, events, at, time.UTC)
		for _, h := range histories {
			for _, o := range h.Outages {
				if o.Customers <= 0 || o.Start.After(at) || o.CustomerHours != nil && !(*o.CustomerHours >= 0) ||
					o.DurationSeconds != nil && !(*o.DurationSeconds >= 0 && *o.DurationSeconds <= at.Sub(o.Start).Seconds()) {
					t.Fatalf("seed %d: %+v", seed, o)
				}
			}
			for _, w := range h.Warnings {
				if w.Until.Before(w.Time) || !slices.Contains(outage.WarningKinds(), w.Kind) || w.Message == "" || w.Effect == "" || w.Remedy == "" {
					t.Fatalf("seed %d: %+v", seed, w)
				}
			}
		}
		twice := slices.Concat(events, events)
		rng.Shuffle(len(twice), func(i, j int) { twice[i], twice[j] = twice[j], twice[i] })
		if diff := cmp.Diff(histories, outage.Fold(n.Feeders, twice, at, time.UTC), exported); diff != "" {
			t.Fatalf("seed %d: shuffled and repeated:\n%s", seed, diff)
		}
	}
}

func TestClosingChangesNoFigure(t *testing.T) {
	closed := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 16))
		_, n := randomNetwork(rng)
		events := anyEvents(rng, n)
		before := day1.Add(time.Duration(rng.IntN(100)) * []time.Duration{time.Minute, time.Hour}[rng.IntN(2)])
		open := outage.Fold(n.Feeders, events, tenthDay, time.UTC)
		for _, h := range open {
			if books, err := h.Books(time.Time{}, before); err == nil {
				events, closed = append(events, event.Event{Kind: event.Closing, Asset: h.Feeder.ID, Time: before, Books: books}), closed+len(books.Outages)
			}
		}
		for i, h := range outage.Fold(n.Feeders, numbered(events), tenthDay, time.UTC) {
			if diff := cmp.Diff(totals(open[i]), totals(h)); diff != "" || len(h.Late) > 0 {
				t.Fatalf("seed %d: %d late\n%s", seed, len(h.Late), diff)
			}
		}
	}
	if closed == 0 {
		t.Error("no outage was closed")
	}
}
