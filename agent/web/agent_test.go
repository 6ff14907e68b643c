package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/collectors/table"
	"gridrel/internal/output/chart"
	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

var (
	jakarta = time.FixedZone("WIB", 7*3600)
	testNow = time.Date(2023, time.September, 20, 14, 30, 0, 0, jakarta)
)

// oddIDs are names that break paths, queries, markup or layout where they are handled carelessly.
var oddIDs = []string{"<b>x</b>", "..", "20 kV/North/2", `a&id=b#c?d%2F+"e'`, "unknown", "Penyulang-" + strings.Repeat("Panjang", 26)}

// fakeAgent has the real models behind it, but no journal and no broker.
type fakeAgent struct {
	t            testing.TB
	feeders      map[string]*snapshot.FeederDetail
	transformers map[string]*snapshot.TransformerDetail
	rejects      []journal.Reject
	outages      []outage.Outage

	mu     sync.Mutex
	snap   *snapshot.Snapshot
	health snapshot.Health
	err    error
	// asked is the latest query for outages.
	asked snapshot.OutageQuery
}

func newAgent(t testing.TB) *fakeAgent {
	return &fakeAgent{
		t: t, feeders: map[string]*snapshot.FeederDetail{}, transformers: map[string]*snapshot.TransformerDetail{},
		snap: &snapshot.Snapshot{Time: testNow, Timezone: "Asia/Jakarta", Journal: snapshot.Journal{Events: 1234}},
		health: snapshot.Health{
			Version: "1.2.3", RecomputeDue: testNow.Add(5 * time.Minute), Loaded: testNow.Add(-day),
			Broker:   snapshot.Broker{Address: "tcp://127.0.0.1:1883", Connected: true, Subscribed: true},
			Messages: snapshot.Messages{Stored: 1234, Latest: testNow.Add(-4 * time.Second)},
		},
	}
}

func (a *fakeAgent) Snapshot() *snapshot.Snapshot {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.snap
}

func (a *fakeAgent) Health() snapshot.Health {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.health
}

func (a *fakeAgent) change(edit func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	edit()
}

func (a *fakeAgent) Rejects(context.Context) ([]journal.Reject, error) { return a.rejects, a.err }

func (a *fakeAgent) Feeder(_ context.Context, id string) (*snapshot.FeederDetail, error) {
	if a.feeders[id] == nil {
		return nil, snapshot.ErrNotFound
	}
	return a.feeders[id], a.err
}

func (a *fakeAgent) Transformer(_ context.Context, id string) (*snapshot.TransformerDetail, error) {
	if a.transformers[id] == nil {
		return nil, snapshot.ErrNotFound
	}
	return a.transformers[id], a.err
}

// Outages pages through all outages. Filtering is the real agent's work, so it only records the query.
func (a *fakeAgent) Outages(_ context.Context, q snapshot.OutageQuery) (*snapshot.OutageList, error) {
	a.change(func() { a.asked = q })
	all := slices.SortedStableFunc(slices.Values(a.outages), func(a, b outage.Outage) int { return b.Start.Compare(a.Start) })
	found := &snapshot.OutageList{Total: len(all), Outages: all[min(len(all), q.Offset):min(len(all), q.Offset+q.Limit)]}
	for _, o := range found.Outages[:min(len(found.Outages), 100)] {
		found.Causes = addOnce(found.Causes, o.Cause)
	}
	return found, a.err
}

func (a *fakeAgent) MonthlyReport(_ context.Context, w io.Writer, year int, month time.Month) error {
	return errors.Join(a.err, chart.Report{Title: fmt.Sprint(month, " ", year)}.Write(w))
}

// sumAreas adds the feeders up, as the agent does for each snapshot.
func (a *fakeAgent) sumAreas() {
	byArea := map[string][]*rates.Report{}
	for _, f := range a.snap.Feeders {
		byArea[f.Area] = append(byArea[f.Area], f)
	}
	delete(byArea, "")
	a.snap.System, a.snap.Areas = rates.Sum("", rates.DefaultLimits(), a.snap.Feeders), nil
	for _, id := range slices.Sorted(maps.Keys(byArea)) {
		a.snap.Areas = append(a.snap.Areas, rates.Sum(id, rates.DefaultLimits(), byArea[id]))
	}
}

func (a *fakeAgent) check(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatal(err)
	}
}

func (a *fakeAgent) readNetwork(path string) *network.Network {
	n, _, err := table.ReadNetwork(path, table.Options{}, network.Options{AllowLoops: true})
	a.check(err)
	return n
}

func (a *fakeAgent) readHistory(name string) []event.Event {
	history, err := table.ReadHistory(testenv.Case(name), table.Options{Location: jakarta})
	a.check(err)
	return history.Events
}

// addNetwork assesses a network that has been watched since New Year.
func (a *fakeAgent) addNetwork(n *network.Network, maxSilence time.Duration, events ...event.Event) {
	for i := range events {
		events[i].ID = int64(i + 1)
	}
	in := rates.Input{
		Events: events, At: testNow, Location: jakarta, MaxSilence: maxSilence, Options: rates.DefaultOptions(),
		ObservedSince: time.Date(testNow.Year(), time.January, 1, 0, 0, 0, 0, jakarta),
	}
	for _, f := range n.Feeders {
		in.Feeders = append(in.Feeders, rates.Feeder{Network: f, Limits: rates.DefaultLimits()})
	}
	for _, f := range n.Feeders {
		d, err := rates.Explain(in, f.ID)
		a.check(err)
		a.feeders[f.ID] = &snapshot.FeederDetail{
			Report: &d.Report, Design: f, Learned: d.Learned, Network: n, Outages: d.Outages, Course: d.Course, Months: d.Months, Years: d.Years,
		}
		a.snap.Feeders, a.outages = append(a.snap.Feeders, &d.Report), append(a.outages, d.Outages...)
	}
	slices.SortFunc(a.snap.Feeders, func(a, b *rates.Report) int { return strings.Compare(a.ID, b.ID) })
	a.sumAreas()
}

func (a *fakeAgent) addTransformer(id string, events ...event.Event) {
	for i := range events {
		events[i].Asset = id
	}
	report, err := markov.Assess(id, events, testNow, markov.DefaultOptions())
	a.check(err)
	a.transformers[id] = &snapshot.TransformerDetail{Report: &report, Events: events, Options: markov.DefaultOptions()}
	a.snap.Transformers = append(a.snap.Transformers, &report)
	slices.SortFunc(a.snap.Transformers, func(a, b *markov.Report) int { return strings.Compare(a.ID, b.ID) })
}

func position(feeder, device string, ago time.Duration, state event.State) event.Event {
	return event.Event{Kind: event.Position, Asset: feeder, Device: device, Time: testNow.Add(-ago), State: state}
}

func trip(feeder, device string, ago, length time.Duration) []event.Event {
	return []event.Event{position(feeder, device, ago, event.Open), position(feeder, device, ago-length, event.Closed)}
}

func heartbeat(feeder string) event.Event {
	return event.Event{Kind: event.Heartbeat, Asset: feeder, Time: testNow.Add(-20 * time.Second)}
}

func sample(ago time.Duration, hydrogen float64) event.Event {
	e := event.Event{Kind: event.Gas, Time: testNow.Add(-ago)}
	for gas, ppm := range []float64{hydrogen, 12, 0, 8, 9, 150, 1400} {
		e.Gases.Set(dga.Gas(gas), ppm)
	}
	return e
}

// addGrid adds the Bancar feeder with its trips and a device open, RBTS Bus 2 with a feeder in
// each status, the Sengkaling transformer, a healthy one and one that is due soon.
func (a *fakeAgent) addGrid() *fakeAgent {
	events := append(a.readHistory("bancar-trips-2023.csv"), position("Bancar", "LBS-5", 47*time.Minute, event.Open))
	a.addNetwork(a.readNetwork(testenv.Case("bancar.csv")), 0, events...)
	a.addNetwork(a.readNetwork(testenv.Case("rbts-bus2-e.csv")), 0, slices.Concat(
		trip("F3", "CB3", 90*day, time.Hour), trip("F3", "CB3", 9*day, 2*time.Hour), trip("F3", "CB3", 3*day, time.Minute),
		trip("F4", "CB4", 30*day, 12*time.Hour+42*time.Minute), []event.Event{heartbeat("F1")},
	)...)
	samples := a.readHistory("sengkaling.csv")
	shift := testNow.Add(-12 * day).Sub(samples[len(samples)-1].Time)
	for i := range samples {
		samples[i].Time = samples[i].Time.Add(shift)
	}
	a.addTransformer("IBT-2", samples...)
	a.addTransformer("T-healthy", sample(400*day, 20), sample(30*day, 22))
	a.addTransformer("T-soon", sample(700*day, 40), sample(160*day, 120), sample(10*day, 130))
	return a
}

// addOddities adds odd names, and every way of knowing little.
func (a *fakeAgent) addOddities() *fakeAgent {
	for _, id := range oddIDs {
		rows := netgen.Bushy(id, 12)
		rows[1].ID = id
		opening := position(id, id, time.Hour, event.Lockout)
		opening.Cause = id
		n := netgen.Must(rows)
		n.Feeders[0].Area = id
		a.addNetwork(n, 0, opening, position(id, "<i>stray</i>", time.Hour, event.Open))
		a.addTransformer(id, sample(day, 900), event.Event{Kind: event.Maintenance, Time: testNow.Add(-9 * day), Work: id})
	}
	a.addNetwork(netgen.Must(netgen.Bushy("Silent", 8)), time.Hour)
	a.addNetwork(netgen.Must([]network.Row{{Feeder: "Bare", ID: "S", Type: "source", To: "n"}}), 0)
	a.addNetwork(a.readNetwork(filepath.Join(testenv.Root(), "examples", "topologies", "ring.csv")), 0)
	a.addNetwork(a.readNetwork(testenv.Case("rbts-bus2-e.csv")), 0,
		position("F1", "DS-S4a", 30*time.Hour, event.Open), position("F1", "TIE1", 29*time.Hour, event.Closed), position("F1", "CB1", time.Hour, event.Unknown))
	a.addNetwork(a.list(), 0, trip("Listed", "REC", 40*day, time.Hour)...)
	a.addNetwork(a.mapped(), 0)
	a.addTransformer("No samples", event.Event{Kind: event.Maintenance, Time: testNow.Add(-day), ResetsGases: true})
	a.addTransformer("Old", sample(400*day, 20))
	a.snap.UnknownFeeders = []snapshot.UnknownFeeder{{ID: "<i>Tuban</i>", Events: 3, Latest: testNow}}
	a.snap.Failures = []snapshot.Failure{{Kind: "feeder", ID: "Broken", Error: "a panic in the model"}}
	a.rejects = []journal.Reject{
		journal.NewReject(testNow, "gridrel/dga/<b>x</b>", []byte(`{"h2": "<script>alert(1)</script>"}`), errors.New("h2 is not a number")),
		journal.NewReject(testNow.Add(-time.Hour), "gridrel/scada/F1/CB1", []byte(strings.Repeat("[", 9000)), errors.New("the payload is not JSON")),
		journal.NewReject(testNow.Add(-day), "gridrel/scada/F1/CB1", nil, errors.New("the payload is empty")),
	}
	a.health.Messages.Rejected, a.health.MaxSilence = 3, time.Hour
	return a
}

// mapped returns a network with coordinates and one feeder, Mapped.
func (a *fakeAgent) mapped() *network.Network {
	rows := netgen.Bushy("Mapped", 60)
	places := map[string][2]float64{}
	for i := range rows {
		r := &rows[i]
		if from := places[r.From]; r.To != "" {
			places[r.To] = [2]float64{from[0] + 150, from[1] + float64(i%5-2)*90}
			r.ToX, r.ToY = new(500_000+places[r.To][0]), new(9_000_000+places[r.To][1])
		}
	}
	return netgen.Must(rows)
}

// list returns a feeder list with one feeder, Listed.
func (a *fakeAgent) list() *network.Network {
	return a.readNetwork(testenv.WriteFile(a.t, a.t.TempDir(), "list.csv", "feeder,area,device,customers\nListed,North,,1000\nListed,,REC,400\n"))
}

// addFleet adds feeders F0001 and on, in 20 areas, whose projection grows with their number up to 5.
// Each has had one outage, and on every hundredth it is still going on.
func (a *fakeAgent) addFleet(feeders int) *fakeAgent {
	for i := 1; i <= feeders; i++ {
		r := &rates.Report{
			ID: fmt.Sprintf("F%04d", i), Area: fmt.Sprintf("Area %02d", i%20), Customers: 100, Limits: rates.DefaultLimits(), LastHeard: &testNow, WatchedRatio: 1,
			Projected: rates.View{SAIFI: new(5 * float64(i) / float64(feeders)), SAIDIHours: new(0.0)}, Status: rates.Within, Basis: rates.LongHistory,
		}
		if *r.Projected.SAIFI > r.Limits.SAIFI {
			r.Status = rates.HeadingOver
		}
		r.IndexStatus = rates.IndexStatus{SAIFI: r.Status, SAIDI: rates.Within}
		o := outage.Outage{Feeder: r.ID, Device: "CB", Start: testNow.Add(-time.Duration(i) * time.Minute), Customers: 1 + i/100, Sustained: true, Cause: "Tree"}
		if o.Ongoing = i%100 == 0; o.Ongoing {
			r.CustomersOut, r.Ongoing = o.Customers, []outage.Outage{o}
		}
		a.snap.Feeders, a.outages = append(a.snap.Feeders, r), append(a.outages, o)
	}
	a.sumAreas()
	return a
}

func (a *fakeAgent) handler() http.Handler {
	metrics := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "up 1") })
	return routes(a, metrics, slog.New(slog.NewTextHandler(a.t.Output(), nil)), func() time.Time { return testNow })
}

func (a *fakeAgent) serve() *httptest.Server {
	server := httptest.NewServer(a.handler())
	a.t.Cleanup(server.Close)
	return server
}

// get returns the body at an address, which must answer with the given status.
func (a *fakeAgent) get(address string, status int) string {
	a.t.Helper()
	response := httptest.NewRecorder()
	a.handler().ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/"+address, nil))
	body, _ := io.ReadAll(response.Body)
	if response.Code != status {
		a.t.Fatalf("GET /%s answered %d, want %d:\n%s", address, response.Code, status, body)
	}
	return string(body)
}
