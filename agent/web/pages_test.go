package web

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/rates"
)

func TestOverviewIsWorstFirstAndSaysWhy(t *testing.T) {
	wantInOrder(t, newAgent(t).addGrid().get("", 200),
		"Feeders over or heading over", "2 <small>of 5", "Customers out now", "2,809", "Transformers due", "2 <small>of 3", "Live",
		">Bancar<", "Over limit", "2,809 customers out now.", "REC-Sobontoro gives 98% of SAIFI: 16 trips in 262 days", "The design alone gives 5.33.",
		">F4<", "Heading over", "CB4 gives 97% of SAIDI", "as slow to restore",
		">F3<", "One more trip", ">F1<", "Within limit", ">F2<", "Assumed within", "never",
		">IBT-2<", "Overdue", "K3", ">T-soon<", "Due soon", "in 20 days", ">T-healthy<", "In order",
		"Feed health", "connected", "silence trusted")
}

func TestStanding(t *testing.T) {
	view := func(saifi, saidi float64) rates.View { return rates.View{SAIFI: &saifi, SAIDIHours: &saidi} }
	for want, edit := range map[string]func(*rates.Report){
		"Within limit SAIFI":   func(r *rates.Report) { r.Projected, r.Exceedance = view(2.4, 1), view(0.25, 0) },
		"Assumed within SAIFI": func(r *rates.Report) { r.WatchedRatio = 0.1 },
		"At risk SAIDI":        func(r *rates.Report) { r.Exceedance = view(0.1, 0.26) },
		"Heading over SAIFI":   func(r *rates.Report) { r.Projected, r.Silent = view(2.41, 1), true },
		"Over limit SAIDI":     func(r *rates.Report) { r.Projected, r.ObservedYTD.View = view(24, 14), view(2, 13) },
		"Feed silent SAIFI":    func(r *rates.Report) { r.Silent = true },
		"No figures SAIFI":     func(r *rates.Report) { r.Projected = rates.View{} },
	} {
		r := &rates.Report{Limits: rates.DefaultLimits(), Projected: view(1, 1), LastHeard: &testNow, WatchedRatio: 1}
		edit(r)
		if f := judgeFeeder(r); f.Badge().Text+" "+f.Worst().Name != want {
			t.Errorf("got %s %s, want %s", f.Badge().Text, f.Worst().Name, want)
		}
	}
}

func TestPagingAndFilters(t *testing.T) {
	a := newAgent(t).addFleet(5000)
	names := regexp.MustCompile(`>(F\d{4})</a>`)
	for address, want := range map[string]struct {
		first string
		rows  int
	}{
		"":                             {"F5000", overviewRows},
		"?q=F0001":                     {"F0001", 1},
		"feeders?page=2":               {"F4950", pageRows},
		"feeders?page=9999":            {"F0050", pageRows},
		"feeders?page=-1&show=junk":    {"F5000", pageRows},
		"feeders?show=over&page=52":    {"F2450", pageRows},
		"feeders?q=+f00+99+&page=junk": {"F0099", 1},
	} {
		if rows := names.FindAllStringSubmatch(a.get(address, 200), -1); len(rows) != want.rows || rows[0][1] != want.first {
			t.Errorf("/%s lists %v, want %d from %s", address, rows, want.rows, want.first)
		}
	}
	wantInOrder(t, a.get("feeders?q=F1&show=over", 200), "None with “F1” in its name.")
	wantInOrder(t, a.get("feeders?q=F3&show=over&page=2", 200), "page=1&q=F3&show=over", "51–100 of 1,000", "page=3&q=F3&show=over")

	a.snap.Feeders[0].CustomersOut = 7
	wantInOrder(t, a.get("feeders?page=53", 200), ">F0001<", "7 customers out now.", ">F2400<")
}

func TestFeederPage(t *testing.T) {
	wantInOrder(t, newAgent(t).addGrid().get("feeder?id=Bancar", 200),
		"11,438 customers", "SAIFI has reached 14.63", "LBS-5 is open.", "47 min ago", "2,809 customers out",
		"SAIFI through 2023", `class="band`, "limit 2.4", "today",
		"Design", "5.33", "12.60", "This year so far", "15 of unknown length", "≥ 0.19",
		`class="part is-open"><title>LBS-5: switch, open`,
		"Monitored zones", "REC-Sobontoro", ">16<", "3.82", "14.48", "3.8×", `class="assumed"`,
		"Recent outages", "20 Sep 2023 13:43", "ongoing", "16 Sep 2023<", `class="unknown"`,
		"Top contributors", ">L27<", "2.97 km overhead", "Silence is taken on trust")
}

func TestDiagramHoursAreThoseOfTheTextbook(t *testing.T) {
	a := newAgent(t)
	n := a.readNetwork(testenv.Case("textbook-3.csv"))
	a.addNetwork(n, 0)
	detail := a.feeders[n.Feeders[0].ID]
	detail.Learned = detail.Design
	hours, err := hoursWithoutSupply(detail)
	a.check(err)
	for load, want := range map[string]float64{"A": 1.5, "B": 2.65, "C": 3.3, "D": 3.6} {
		i, ok := detail.Design.Find(load)
		if !ok {
			t.Fatalf("no load %s", load)
		}
		testenv.Near(t, load, hours[i], want, 1e-9)
		testenv.Near(t, "the line to "+load, hours[detail.Design.Elements[i].Parent], want, 1e-9)
	}
}

func TestALargeFeederIsSimplifiedAndLeadsToItsOpenDevice(t *testing.T) {
	a := newAgent(t)
	a.addNetwork(netgen.Must(netgen.Bushy("Huge", 20_000)), 0, position("Huge", "FU900", time.Hour, event.Open))
	whole := a.get("feeder?id=Huge", 200)
	wantInOrder(t, whole, "FU900 is open.", "from=FU900&id=Huge#diagram", "too many elements", `is-open"><title>FU900`)
	if len(whole) > 100_000 {
		t.Errorf("the page has %d bytes", len(whole))
	}
	wantInOrder(t, a.get("feeder?id=Huge&from=FU900", 200), "from FU900", "One device back", "Whole feeder", "cut-off", ": load, customers")
}

func TestWhatIsNotKnownDoesNotLookHealthy(t *testing.T) {
	a := newAgent(t).addOddities()
	for address, want := range map[string][]string{
		"feeder?id=Silent": {`class="stale"`, "Feed silent", "Customers out now", `class="unknown"`, "not watched"},
		"feeder?id=Bare":   {"No figures", "It has no customers.", `class="unknown"`},
		"feeder?id=Town":   {"Assumed within", "closed loops", `class="joint"`, "radial feeders only"},
	} {
		body := a.get(address, 200)
		wantInOrder(t, body, want...)
		if strings.Contains(body, "badge good") {
			t.Errorf("/%s has a good badge", address)
		}
	}
	wantInOrder(t, a.get("feeder?id=F1", 200), "Ties closed:", "TIE1", "State unknown", "CB1", "closed to F2")
}

func TestTroubleShowsOnEveryPage(t *testing.T) {
	a := inTrouble(newAgent(t).addGrid())
	a.health.Notes = []string{"this is a demo"}
	for _, address := range []string{"", "feeders", "feeder?id=F1", "transformer?id=IBT-2", "feeds"} {
		wantInOrder(t, a.get(address, 200), `<main id="content" class="stale">`, "These figures are stale.", "No live data.", "reload was refused", "This is a demo.")
	}
	wantInOrder(t, a.get("", 200), "Down", "Broker: not connected")
	wantInOrder(t, a.get("feeds", 200), "connection refused", "4,200 points waiting", "503 Service Unavailable", "unknown key limts")
}

func TestFeedsPageListsWhatDidNotCount(t *testing.T) {
	a := newAgent(t).addOddities()
	wantInOrder(t, a.get("", 200), "1 asset could not be calculated", "Not in any network", "1 feeder, 6 devices")
	body := a.get("feeds", 200)
	wantInOrder(t, body, "3 rejected", "Broken", "a panic in the model", "<i>Tuban</i>", "<i>stray</i>",
		"gridrel/dga/<b>x</b>", "h2 is not a number", "<script>alert(1)", "the payload is not JSON", "the payload is empty")
	if strings.Contains(body, "<script>") || strings.Contains(body, "<i>Tuban") {
		t.Error("a message became markup")
	}
}

func BenchmarkOverviewOf5000Feeders(b *testing.B) {
	a := newAgent(b).addFleet(5000)
	for b.Loop() {
		a.get("", 200)
	}
}
