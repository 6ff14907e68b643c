package web

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

func TestTheOverviewAnswersThreeQuestionsInOrder(t *testing.T) {
	a := newAgent(t).addGrid()
	a.addTransformer("T-arcing", sample(400*day, 20), sample(200*day, 22), sample(2*day, 900))
	body := a.get("", 200)
	wantInOrder(t, body, "<title>2,809 out: Bancar · gridrel",
		"Out now: <b>2,809 customers", ">Bancar<", "LBS-5", "2,809", "of 11,438", "47 min", "20 Sep 2023 13:43",
		"Where 2023 will end", "Monthly report, August 2023", "Last year", "Whole utility", "5 feeders", "Over limit", figure(*a.snap.System.Projected.SAIFI), "/ 2.4",
		"Feeders that need action", ">Bancar<", "2,809 out", "Over limit", "Patrol the line beyond REC-Sobontoro.", "16 trips in 262 days",
		">F4<", "Heading over", "Shorten restoration beyond CB4.", "as slow to restore",
		"Transformers that need action", ">T-arcing<", "Act now", "Investigate now.",
		"Data health", "connected", "Links to feeders", "not checked")
	if strings.Contains(body, ">F1<") || strings.Contains(body, ">T-healthy<") {
		t.Error("the overview lists an asset that needs nothing")
	}
	wantInOrder(t, a.get("?q=f1", 200), "Out now", ">Bancar<", "Feeders found", ">F1<", "Within limit")
}

// The figures here contradict each status, so a page that judged for itself would differ.
func TestThePageShowsTheModelsStatus(t *testing.T) {
	a := newAgent(t).addFleet(1)
	for _, status := range rates.Statuses() {
		f := a.snap.Feeders[0]
		f.Status, f.IndexStatus.SAIFI, f.Projected.SAIFI, f.ObservedYTD.SAIFI = status, status, new(2.0), new(1.0)
		if status == rates.Within {
			f.Projected.SAIFI = new(9.0)
		}
		wantInOrder(t, a.get("feeders", 200), ">F0001<", status.Text()+"</span>")
	}
}

func TestAFeederWithCustomersOutIsNamedAndNeverGreen(t *testing.T) {
	a := newAgent(t).addFleet(12)
	f := a.snap.Feeders[0]
	wantInOrder(t, a.get("", 200), "<title>Overview", "No outage is reported.")
	wantInOrder(t, a.get("feeders?q=F0001", 200), `badge good">Within limit`)

	f.CustomersOut, f.Ongoing = 100, []outage.Outage{{Start: testNow.Add(-time.Hour), Cause: "Flood"}}
	wantInOrder(t, a.get("", 200), "<title>100 out: F0001", "Out now", ">F0001<", "1 h", "Flood", "will end")
	wantInOrder(t, a.get("feeders?show=out", 200), ">F0001<", "100 out", `badge ink">Within limit`)

	wantInOrder(t, newAgent(t).addFleet(5000).get("", 200), "<title>1,325 out: F5000 and 49 more", "All 50 feeders with customers out", "All 20 areas")
}

func TestAnAreaHasItsFiguresAndItsFeeders(t *testing.T) {
	a := newAgent(t).addFleet(100)
	wantInOrder(t, a.get("areas", 200), "Whole utility", ">Area 00<", ">Area 19<", ">Area 01<")
	body := a.get("feeders?area=Area+07", 200)
	wantInOrder(t, body, "outages?area=Area+07", "5 feeders", "2.35", "Feeders in Area 07", "area=Area+07&show=risk", ">F0087<", ">F0007<")
	if strings.Contains(body, ">F0008<") {
		t.Error("a feeder of another area is listed")
	}
	wantInOrder(t, a.get("feeders?area=Nowhere", 404), "no area named “Nowhere”")
}

func TestDataWarningsShowWithWhatMendsThem(t *testing.T) {
	a := newAgent(t).addGrid()
	a.snap.Feeder("F1").Warnings = []outage.Warning{{ID: "ab12", Asset: "F1", Time: testNow, Message: "TIE1 is closed.", Effect: "SAIFI is too low.", Remedy: "Send its state."}}
	wantInOrder(t, a.get("", 200), "need action", ">F1<", "Check 1 data warning.", "Data warnings")
	for _, address := range []string{"feeder?id=F1", "feeds"} {
		wantInOrder(t, a.get(address, 200), `id="warnings"`, "TIE1 is closed.", "SAIFI is too low.", "Send its state.", "gridrel dismiss --config config.yaml ab12")
	}
}

func TestAListedFeederHasNoDesignAndNoDiagram(t *testing.T) {
	a := newAgent(t)
	a.addNetwork(a.list(), 0, trip("Listed", "REC", 40*day, time.Hour)...)
	body := a.get("feeder?id=Listed", 200)
	wantInOrder(t, body, ">North<", "1,000 customers", "The projection rests on under a year of history.", "SAIFI through 2023", "This year so far", "0.40")
	for _, text := range []string{"One-line diagram", "Design", "Top contributors"} {
		if strings.Contains(body, text) {
			t.Errorf("the page has %q", text)
		}
	}
}

func TestCausesMonthsAndEarlierYears(t *testing.T) {
	a := newAgent(t)
	var events []event.Event
	for i, cause := range []string{"Tree", "tree", "Kite", "", "Tree", "Tree", "Tree"} {
		pair := trip("Listed", "REC", time.Duration(10+i)*day, time.Hour)
		pair[0].Cause = cause
		events = append(events, pair...)
	}
	a.addNetwork(a.list(), 0, events...)
	period := func(year int, month time.Month, saifi, watched float64) rates.Period {
		return rates.Period{
			From: outage.StartOf(year, month, jakarta), WatchedRatio: watched,
			Observed: rates.Observed{View: rates.View{SAIFI: &saifi, SAIDIHours: new(2 * saifi)}, Outages: 3, Closed: year < 2023},
		}
	}
	detail := a.feeders["Listed"]
	detail.Months = []rates.Period{period(2021, 12, 7, 1), period(2022, 3, 0.25, 1), period(2023, 9, 2.8, 1)}
	detail.Years = []rates.Period{period(2021, 1, 7, 0.5), period(2022, 1, 1.25, 1), period(2023, 1, 2.8, 1)}
	wantInOrder(t, a.get("feeder?id=Listed", 200), "What to do", "leading cause: Tree.", "5 outages gave 71%",
		"SAIFI by month", "Feb 2022: unknown", "Mar 2022: 0.25", "Sep 2023: 2.8", "SAIDI by month", "Sep 2023: 5.6",
		"Causes", ">Tree<", "2,000", "Not recorded", "Earlier years", "2022", "3 outages, closed", "1.25", "2021", "is not on record", "≥ 7.00")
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
		_, table, _ := strings.Cut(a.get(address, 200), `id="feeders"`)
		if rows := names.FindAllStringSubmatch(table, -1); len(rows) != want.rows || rows[0][1] != want.first {
			t.Errorf("/%s lists %v, want %d from %s", address, rows, want.rows, want.first)
		}
	}
	wantInOrder(t, a.get("feeders?q=F1&show=over", 200), "None with “F1” in its name.")
	wantInOrder(t, a.get("feeders?q=F3&show=over&page=2", 200), "page=1&q=F3&show=over", "51–100 of 1,000", "page=3&q=F3&show=over")
}

func TestFeederPage(t *testing.T) {
	wantInOrder(t, newAgent(t).addGrid().get("feeder?id=Bancar", 200),
		"2,809 out", "11,438 customers", "SAIFI has reached 14.63", "LBS-5 is open.", "47 min ago", "2,809 customers out",
		"What to do", "Restore supply to 2,809 customers.", "beyond REC-Sobontoro", "The design alone gives a SAIFI of 5.33.", "Inspect L27",
		"SAIFI through 2023", `class="band`, "limit 2.4", "today", "SAIDI through 2023", "limit 12.8",
		"One-line diagram", `class="part is-open"><title>LBS-5: switch, open`, "top contributor",
		"Top contributors", ">L27<", "2.97 km overhead",
		"Monitored zones", "REC-Sobontoro", ">16<", "3.82", "×", `class="assumed"`,
		"Design", "5.33", "12.60", "This year so far", "15 of unknown length", "≥ 0.19",
		"Recent outages", "20 Sep 2023 13:43", "ongoing", "gridrel amend --config config.yaml ", "16 Sep 2023<", `class="unknown"`)
}

func TestTheDiagramNamesTheTopContributorsAtAnySize(t *testing.T) {
	labels := regexp.MustCompile(`<text y="3.3">(\d)</text></g><text class="name"[^>]*>([^<]+)<`)
	for _, size := range []int{60, 20_000} {
		a := newAgent(t)
		a.addNetwork(netgen.Must(netgen.Bushy("F", size)), 0)
		detail := a.feeders["F"]
		top := topContributors(detail.Learned, feederState{detail.Report}.Year().Worst())
		found := labels.FindAllStringSubmatch(a.get("feeder?id=F", 200), -1)
		if len(found) != maxLabelled {
			t.Errorf("%d of %d elements are labelled", len(found), size)
		}
		for _, label := range found {
			if want := detail.Learned.Elements[top[label[1][0]-'1'].element].ID; label[2] != want {
				t.Errorf("number %s is %s, want %s", label[1], label[2], want)
			}
		}
	}
}

func TestOnlyAFeederWithCoordinatesIsDrawnToScale(t *testing.T) {
	a := newAgent(t).addOddities()
	wantInOrder(t, a.get("feeder?id=Mapped", 200), "One-line diagram", "Drawn to scale", "Feeder Mapped, to scale")
	if strings.Contains(a.get("feeder?id=F1", 200), "Drawn to scale") {
		t.Error("a feeder with no coordinates has a map")
	}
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
		"feeder?id=Silent": {`class="stale"`, "No message is arriving", "Customers out now", `class="unknown"`, "too few records"},
		"feeder?id=Mapped": {`badge muted">Within limit`, "No message and no outage has come from it yet."},
		"feeder?id=Bare":   {"Unknown", "It has no customers.", `class="unknown"`},
		"feeder?id=Town":   {"design rates alone", "closed loops", `class="joint"`, "radial feeders only"},
	} {
		body := a.get(address, 200)
		wantInOrder(t, body, want...)
		if strings.Contains(body, "badge good") {
			t.Errorf("/%s has a good badge", address)
		}
	}
	wantInOrder(t, a.get("feeder?id=F1", 200), "Ties closed:", "TIE1", "State unknown", "CB1", "closed to F2")
}

func TestAFleetWithOnlyOldRecordsDoesNotLookQuiet(t *testing.T) {
	a := newAgent(t)
	a.addNetwork(a.list(), 0)
	f := a.snap.Feeders[0]
	f.Status, f.WatchedRatio, f.Projected = rates.Unknown, 0.001, rates.View{}
	wantInOrder(t, a.get("", 200), "may go unseen", "Too little is on record to judge 1 feeder.")
	wantInOrder(t, a.get("feeder?id=Listed", 200), "too little history", "None has been reported", "Import a recent outage log.", "This year so far <small>too few records")

	f.NotInService = true
	if body := a.get("feeders", 200); !strings.Contains(body, "not in service yet") || strings.Contains(body, "Import a") {
		t.Error("a feeder that is not in service is asked for records")
	}
}

func TestADoubtfulMonitorShowsInDataHealth(t *testing.T) {
	a := newAgent(t)
	a.addTransformer("T", sample(day, 20))
	wantInOrder(t, a.get("", 200), "Gas samples", "up to date", "Storage")
	a.snap.Transformers[0].ClockWrong = true
	wantInOrder(t, a.get("", 200), "Gas samples", "doubtful on 1 transformer")
	wantInOrder(t, a.get("transformers?show=sample", 200), ">T<", "wrong clock")
}

func TestTroubleShowsOnEveryPage(t *testing.T) {
	a := inTrouble(newAgent(t).addGrid())
	a.health.Notes = []string{"this is a demo"}
	for _, address := range []string{"", "outages", "feeders", "feeder?id=F1", "transformer?id=IBT-2", "feeds"} {
		wantInOrder(t, a.get(address, 200), `<main id="content" class="stale">`, "These figures are stale.", "No live data.", "reload was refused", "This is a demo.")
	}
	wantInOrder(t, a.get("", 200), "MQTT broker", "not connected")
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
