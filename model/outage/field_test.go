package outage_test

import (
	"slices"
	"testing"
	"time"

	"gridrel/collectors/table"
	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
)

func readLog(t testing.TB, feeders, log string) (*network.Network, []event.Event) {
	t.Helper()
	n, _, err := table.ReadNetwork(feeders, table.Options{}, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	history, err := table.ReadHistory(log, table.Options{}, event.Outage)
	if err != nil {
		t.Fatal(err)
	}
	return n, history.Events
}

func unplanned(h *outage.History, year int) outage.Totals {
	var indexes []int
	for i, o := range h.Outages {
		if !o.Planned && o.Day.Year() == year {
			indexes = append(indexes, i)
		}
	}
	return h.Totals(indexes)
}

var afterAll = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func TestALogWithCustomersOnAFeederList(t *testing.T) {
	n, events := readLog(t, "testdata/feeder-list.csv", "testdata/log-with-customers.csv")
	histories := outage.Fold(n.Feeders, numbered(events), afterAll, time.UTC)
	for i, want := range [][3]float64{{1.48, 2.48, 0.4}, {200.0 / 3000, 0.2, 0}, {0, 0, 0}} {
		x, id := unplanned(&histories[i], 2025), n.Feeders[i].ID
		testenv.Near(t, id+" SAIFI", *x.SAIFI(), want[0], 1e-12)
		testenv.Near(t, id+" SAIDI", *x.SAIDIHours(), want[1], 1e-12)
		testenv.Near(t, id+" MAIFI_E", *x.MAIFIE(), want[2], 1e-12)
	}
	if got := kinds(histories); got != "" {
		t.Errorf("warnings: %s", got)
	}
}

func TestLiveTripsOnAFeederList(t *testing.T) {
	n, _ := readLog(t, "testdata/feeder-list.csv", "testdata/log-with-customers.csv")
	events := slices.Concat(
		eventgen.Trip("Merak", "REC Bukit", clock(t, "08:00"), 2*time.Hour), eventgen.Trip("Merak", "REC Desa", clock(t, "09:00"), 2*time.Hour),
		eventgen.Trip("Merak", "Merak", clock(t, "15:00"), time.Hour))
	got := tell(outage.Fold(n.Feeders, events, tenthDay, time.UTC))
	if want := "08:00 REC Bukit 100 10800s 300h, 09:00 REC Desa 300 7200s 600h, 15:00 Merak 1000 3600s 1000h"; got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func readPGE(t testing.TB) (*network.Network, []event.Event) {
	t.Helper()
	return readLog(t, testenv.Public(t, "outages/pge-feeders.csv"), testenv.Public(t, "outages/pge-outages.csv"))
}

// The records are Pacific Gas and Electric's public filings.
func TestPGE(t *testing.T) {
	n, once := readPGE(t)
	for name, events := range map[string][]event.Event{"once": once, "twice": numbered(slices.Concat(once, once))} {
		histories := outage.Fold(n.Feeders, events, afterAll, time.UTC)
		for _, want := range []struct {
			year, outages, over int
			saifi, saidi        float64
		}{{2022, 985, 48, 0.808719, 2.343355}, {2023, 973, 46, 0.791333, 2.512008}} {
			var all outage.Totals
			over := 0
			for i := range histories {
				x := unplanned(&histories[i], want.year)
				all.Add(x)
				if *x.SAIFI() > 2.4 {
					over++
				}
			}
			if all.Outages != want.outages || over != want.over {
				t.Errorf("%s, %d: %d outages, and %d feeders over 2.4", name, want.year, all.Outages, over)
			}
			testenv.Near(t, name+" SAIFI", *all.SAIFI(), want.saifi, 1e-6)
			testenv.Near(t, name+" SAIDI", *all.SAIDIHours(), want.saidi, 1e-6)
		}
		if got := kinds(histories); got != "" {
			t.Errorf("%s: warnings: %s", name, got)
		}
	}
}

func BenchmarkFoldLog(b *testing.B) {
	n, events := readPGE(b)
	for b.Loop() {
		outage.Fold(n.Feeders, events, afterAll, time.UTC)
	}
}
