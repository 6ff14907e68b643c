package agent

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/outage"
)

// loggedFleet has listed feeders in two areas. Their logs have three causes, some blips, and starts in common.
func loggedFleet(t testing.TB, feeders, rowsEach int) *Fleet {
	r := rand.New(rand.NewPCG(1, 1))
	var table strings.Builder
	table.WriteString("feeder,area,customers\n")
	var rows []event.Event
	for i := range feeders {
		fmt.Fprintf(&table, "F%d,A%d,1000\n", i, i%2)
		for k := range rowsEach {
			e := event.Event{Kind: event.Outage, Asset: fmt.Sprint("F", i), Time: epoch.AddDate(0, 0, -r.IntN(3*rowsEach)), Cause: []string{"", "Tree", "Storm"}[r.IntN(3)]}
			e.Until = e.Time.Add([]time.Duration{time.Minute, time.Hour, 2 * time.Hour}[r.IntN(3)])
			e.SetCustomers(1 + k)
			rows = append(rows, e)
		}
	}
	return fleetOf(t, fmt.Sprintf("networks: [%q]\n", testenv.WriteFile(t, t.TempDir(), "list.csv", table.String())), rows...)
}

func TestAPageOfOutagesIsWhatFilteringThemAllGives(t *testing.T) {
	f, at := loggedFleet(t, 6, 20), epoch.AddDate(0, 0, 1)
	var all []outage.Outage
	for _, feeder := range f.Feeders() {
		all = append(all, must(f.Feeder(t.Context(), feeder.Network.ID, at)).Outages...)
	}
	slices.Reverse(all)
	slices.SortStableFunc(all, func(a, b outage.Outage) int {
		return cmp.Or(b.Start.Compare(a.Start), strings.Compare(a.Feeder, b.Feeder))
	})
	r := rand.New(rand.NewPCG(2, 2))
	oneOf := func(words ...string) string { return words[r.IntN(len(words))] }
	for range 200 {
		q := snapshot.OutageQuery{
			Area: oneOf("", "", "A1"), Feeder: oneOf("", "", "F3", "none"), Cause: oneOf("", "", "tree"),
			Momentary: r.IntN(2) == 0, Offset: r.IntN(3) * 7, Limit: r.IntN(3) * 5,
		}
		if r.IntN(2) == 0 {
			q.From, q.Before = epoch.AddDate(0, 0, -r.IntN(60)), epoch.AddDate(0, 0, -r.IntN(30))
		}
		want := slices.DeleteFunc(slices.Clone(all), func(o outage.Outage) bool {
			return o.Start.Before(q.From) || !q.Before.IsZero() && !o.Start.Before(q.Before) || !o.Sustained && !q.Momentary ||
				q.Feeder != "" && o.Feeder != q.Feeder || q.Area != "" && o.Feeder[1]%2 == 0 || q.Cause != "" && o.Cause != "Tree"
		})
		total := len(want)
		want = want[min(total, q.Offset):]
		want = want[:min(len(want), cmp.Or(q.Limit, total))]
		got := must(f.Outages(t.Context(), at, q))
		same := func(a, b outage.Outage) bool { return a.Feeder == b.Feeder && a.Customers == b.Customers }
		if got.Total != total || !slices.EqualFunc(got.Outages, want, same) {
			t.Fatalf("%+v: %d of %d, want %d of %d", q, len(got.Outages), got.Total, len(want), total)
		}
	}
	if causes := must(f.Outages(t.Context(), at, snapshot.OutageQuery{Cause: "Tree", Limit: 1})).Causes; len(causes) != 2 {
		t.Errorf("causes: %q", causes)
	}
}

func BenchmarkAPageOfOutages(b *testing.B) {
	f, at := loggedFleet(b, 5000, 50), epoch.AddDate(0, 0, 1)
	must(f.Snapshot(b.Context(), at))
	for b.Loop() {
		must(f.Outages(b.Context(), at, snapshot.OutageQuery{Offset: 1000, Limit: 100}))
	}
}
