package agent

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/collectors/table"
	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/rates"
)

var (
	quiet = slog.New(slog.DiscardHandler)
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

func settingsOf(t testing.TB, text string) *config.Config {
	return must(config.Load(testenv.WriteFile(t, t.TempDir(), "config.yaml", text)))
}

func fleetOf(t testing.TB, settings string, events ...event.Event) *Fleet {
	f := must(OpenFleet(t.Context(), settingsOf(t, settings)))
	t.Cleanup(func() { _ = f.Close() })
	must(f.Import(t.Context(), slices.Clone(events), nil))
	return f
}

func historyOf(name string) []event.Event {
	return must(table.ReadHistory(testenv.Case(name), table.Options{})).Events
}

func asJSON(s *snapshot.Snapshot) string { return string(must(json.MarshalIndent(s, "", " "))) }

func TestBancarAndIBT2GiveTheirKnownFigures(t *testing.T) {
	f := fleetOf(t, fmt.Sprintf("networks: [%q]\nobserved_since: 2023-01-01\nforecast: {method: zones}\ntransformers: [{id: IBT-2, limits: ieee-1991, estimator: mean-sojourn}]", testenv.Case("bancar.csv")),
		append(historyOf("bancar-trips-2023.csv"), historyOf("sengkaling.csv")...)...)
	s := must(f.Snapshot(t.Context(), time.Date(2023, 7, 1, 0, 0, 0, 0, time.UTC)))
	bancar := s.Feeder("Bancar")
	testenv.Near(t, "design", *bancar.Design.SAIFI, 5.325646, 1e-6)
	testenv.Near(t, "observed", *bancar.ObservedYTD.SAIFI, 9.592586, 1e-6)
	testenv.Near(t, "expected", *bancar.Expected.SAIFI, 12.542360, 1e-6)
	testenv.Near(t, "projected", *bancar.Projected.SAIFI, 15.991319, 1e-6)
	if unit := s.Transformer("IBT-2"); s.Journal.Events != 42 || unit.Samples != 13 || unit.Estimator != "mean-sojourn" {
		t.Errorf("%d events, %+v", s.Journal.Events, unit)
	}
}

// randomHistory has trips, closings of ties, polls, heartbeats and samples over two days.
func randomHistory(r *rand.Rand) (events []event.Event) {
	within := func(d time.Duration) time.Duration { return time.Duration(r.Int64N(int64(d))).Truncate(time.Second) }
	for range 12 {
		n, at := fmt.Sprint(1+r.IntN(4)), epoch.Add(within(48*time.Hour))
		events = append(events, eventgen.Trip("F"+n, "CB"+n, at, within(time.Hour)+time.Second)...)
		events = append(events, eventgen.Hydrogen("T"+n, at, float64(r.IntN(900))))
		if r.IntN(3) == 0 {
			events = append(events, eventgen.State("F1", "TIE1", event.Closed, at.Add(time.Minute)), eventgen.State("F1", "TIE1", event.Open, at.Add(2*time.Hour)))
		}
		state := []event.State{event.Closed, event.Closed, event.Open, event.Unknown}[r.IntN(4)]
		from, step := epoch.Add(within(48*time.Hour)), within(15*time.Minute)+time.Second
		for i := range time.Duration(r.IntN(60)) {
			events = append(events, eventgen.State("F"+n, "CB"+n, state, from.Add(i*step)), event.Event{Kind: event.Heartbeat, Asset: "F" + n, Time: at.Add(i * step)})
		}
	}
	return events
}

func TestShuffledRepeatedAndCompactedEventsGiveTheSameSnapshot(t *testing.T) {
	at := epoch.Add(72 * time.Hour)
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 0))
		settings := rbts + []string{"", "max_silence: 10m"}[seed%2]
		events := randomHistory(r)
		want := asJSON(must(fleetOf(t, settings, events...).Snapshot(t.Context(), at)))

		events = append(events, events[:r.IntN(len(events))]...)
		r.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		f := fleetOf(t, settings, events...)
		if diff := cmp.Diff(want, asJSON(must(f.Snapshot(t.Context(), at)))); diff != "" {
			t.Fatalf("seed %d, shuffled:\n%s", seed, diff)
		}
		if must(f.Journal().Compact(t.Context(), at, f.Config().MaxSilence)) == 0 {
			t.Errorf("seed %d: nothing was compacted", seed)
		}
		if diff := cmp.Diff(want, asJSON(must(f.Snapshot(t.Context(), at)))); diff != "" {
			t.Fatalf("seed %d, compacted:\n%s", seed, diff)
		}
	}
}

func TestAClosedTieEndsTheOutageOfTheFeederBeyondIt(t *testing.T) {
	events := append(eventgen.Trip("F2", "CB2", epoch, 3*time.Hour), eventgen.State("F1", "TIE1", event.Closed, epoch.Add(time.Hour)))
	f := fleetOf(t, rbts, events...)
	at := epoch.Add(24 * time.Hour)
	testenv.Near(t, "F2's SAIDI in detail", *must(f.Feeder(t.Context(), "F2", at)).Report.ObservedYTD.SAIDIHours, 1, 1e-9)
	testenv.Near(t, "F2's SAIDI", *must(f.Snapshot(t.Context(), at)).Feeder("F2").ObservedYTD.SAIDIHours, 1, 1e-9)
	if group := f.fleet.Group(journal.Asset{Name: "F3"}); len(group) != 1 {
		t.Errorf("a tie that was never closed joins %v", group)
	}
}

func TestMajorEventDaysComeFromAllFeedersTogether(t *testing.T) {
	var events []event.Event
	for day := range 30 {
		events = append(events, eventgen.Trip("F3", "CB3", epoch.AddDate(-1, 0, day), time.Duration(10+day)*time.Minute)...)
	}
	events = slices.Concat(events, eventgen.Trip("F4", "CB4", epoch, 20*time.Hour), eventgen.Trip("F1", "CB1", epoch, 6*time.Minute), eventgen.Trip("F1", "CB1", epoch.AddDate(0, 0, 2), 6*time.Minute))
	f, at := fleetOf(t, rbts, events...), epoch.AddDate(0, 1, 0)
	// A look at a time before the storm must not decide the days of a later one.
	must(f.Feeder(t.Context(), "F1", epoch.AddDate(0, -1, 0)))
	for _, r := range []*rates.Report{must(f.Feeder(t.Context(), "F1", at)).Report, must(f.Snapshot(t.Context(), at)).Feeder("F1")} {
		if observed := r.ObservedYTD; *observed.SAIFI != 2 || *observed.WithoutMajorEvents.SAIFI != 1 {
			t.Errorf("SAIFI %v, and %v without major events; want 2 and 1", *observed.SAIFI, *observed.WithoutMajorEvents.SAIFI)
		}
	}
}

func TestShardsShareTheAssetsAndHistoryFollowsThem(t *testing.T) {
	events, at := randomHistory(rand.New(rand.NewPCG(1, 0))), epoch.Add(72*time.Hour)
	events = append(events, event.Event{Kind: event.Gap, Time: epoch.AddDate(0, -1, 0), Until: epoch})
	settings := rbts + "forecast: {method: zones}\n" // A shard pools only its own feeders.
	whole := fleetOf(t, settings, events...)
	want := must(whole.Snapshot(t.Context(), at))
	var joined snapshot.Snapshot
	for _, name := range []string{"a", "b", "c"} {
		f := fleetOf(t, settings+"shard: {agents: [a, b, c], name: "+name+"}")
		must(f.ImportJournal(t.Context(), whole.Journal()))
		s := must(f.Snapshot(t.Context(), at))
		if (s.Feeder("F1") == nil) != (s.Feeder("F2") == nil) || len(s.UnknownFeeders) > 0 {
			t.Errorf("agent %s parts tied feeders, or keeps another's: %s", name, asJSON(s))
		}
		joined.Feeders, joined.Transformers = append(joined.Feeders, s.Feeders...), append(joined.Transformers, s.Transformers...)
		joined.Journal.Events += s.Journal.Events
	}
	if len(joined.Feeders) != 4 || len(joined.Transformers) != len(want.Transformers) || joined.Journal != want.Journal {
		t.Fatalf("%d feeders, %d transformers, %d events", len(joined.Feeders), len(joined.Transformers), joined.Journal.Events)
	}
	for _, got := range joined.Feeders {
		if diff := cmp.Diff(string(must(json.Marshal(want.Feeder(got.ID)))), string(must(json.Marshal(got)))); diff != "" {
			t.Error(diff)
		}
	}
}

func TestMadeUpAssetsAreKeptButBounded(t *testing.T) {
	var events []event.Event
	for i := range 150 {
		events = append(events, eventgen.Hydrogen(fmt.Sprint("junk", i), epoch, 1), eventgen.State(fmt.Sprint("junk", i), "X", event.Open, epoch))
	}
	f := fleetOf(t, rbts+"max_transformers: 10\ntransformers: [{id: real}]", append(events, eventgen.Hydrogen("real", epoch, 1))...)
	s := must(f.Snapshot(t.Context(), epoch))
	if len(s.Transformers) != 11 || s.Transformer("real") == nil || len(s.UnknownFeeders) != 100 || s.Journal.Events != 301 ||
		s.Omitted != (snapshot.Omitted{Transformers: 140, UnknownFeeders: 50}) {
		t.Errorf("%d transformers, %d unknown feeders, omitted %+v", len(s.Transformers), len(s.UnknownFeeders), s.Omitted)
	}
}

func TestClosedLoopsNeedTheCutSetMethod(t *testing.T) {
	ring := filepath.Join(testenv.Root(), "examples", "topologies", "ring.csv")
	if _, err := Check(settingsOf(t, fmt.Sprintf("networks: [%q]", ring))); err == nil || !strings.Contains(err.Error(), "loop") {
		t.Errorf("got %v, want a loop", err)
	}
	s := must(fleetOf(t, fmt.Sprintf("networks: [{file: %q, method: cutset}]", ring)).Snapshot(t.Context(), epoch))
	if len(s.Feeders) == 0 || len(s.Failures) > 0 || *s.Feeders[0].Design.SAIFI <= 0 {
		t.Errorf("got %s", asJSON(s))
	}
}

func TestCheckListsTheFaultsOfEveryNetwork(t *testing.T) {
	path := testenv.Case("bancar.csv")
	_, err := Check(settingsOf(t, fmt.Sprintf("networks: [%q, missing.csv, %q]", path, testenv.Case("bancar-covered.csv"))))
	if err == nil || !strings.Contains(err.Error(), "missing.csv") || !strings.Contains(err.Error(), `line 2: feeder "Bancar" is also in `+path) {
		t.Errorf("got %v", err)
	}
	if _, err = Check(settingsOf(t, rbts+"feeders: [{id: F9}]")); err == nil || !strings.Contains(err.Error(), `"F9" is in no network`) {
		t.Errorf("got %v", err)
	}
}
