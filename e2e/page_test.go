package e2e

import (
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"gridrel/internal/testkit/browser"
	"gridrel/internal/testkit/testenv"
)

func wantQuietConsole(t *testing.T, b *browser.Browser) {
	t.Helper()
	if complaints := b.Complaints(); len(complaints) > 0 {
		t.Errorf("the console has %q", complaints)
	}
}

func wantText(t *testing.T, b *browser.Browser, selector, want string) {
	t.Helper()
	if got := b.Text(selector); !strings.Contains(got, want) {
		t.Errorf("%s has %q, want %q in it", selector, got, want)
	}
}

// With GRIDREL_SCREENSHOTS set to docs/img, this test makes the pictures in the docs.
func TestTheDemoInABrowser(t *testing.T) {
	b := browser.Start(t)
	a := testenv.StartDemo(t)
	a.WaitOutput("Ctrl-C")

	b.Open(a.URL)
	wantText(t, b, ".banners", "made up")
	wantText(t, b, "title", "2,940 out: Sawmill")
	wantText(t, b, "#out tbody", "REC-2")
	wantText(t, b, "#year tbody", "Hills")
	wantText(t, b, "#feeders tbody", "At risk")
	wantText(t, b, "#transformers td.name", "Hills-T2")
	b.Screenshot("overview", "#transformers")
	b.Follow(`#feeders a[title=Bancar]`)
	wantText(t, b, "#zones tbody td.name", "REC-Sobontoro")
	wantText(t, b, "#contributors .bars span", "L27")
	b.Open(a.URL + "/feeder?id=Orchard")
	wantText(t, b, "#advice", "Patrol the line")
	wantText(t, b, "#years", "outages")
	b.Screenshot("feeder", "#diagram")
	b.Follow(`nav a[href="outages"]`)
	wantText(t, b, "#outages tbody tr", "ongoing")
	b.Screenshot("outages", "#outages tbody tr:nth-child(6)")
	b.Follow(`nav a[href="transformers"]`)
	b.Follow("td.name a")
	wantText(t, b, "#diagnosis", "Duval pentagon")
	b.Screen(browser.Desktop, true)
	b.Screenshot("transformer", "#diagnosis")
	b.Follow(`nav a[href="feeds"]`)
	wantText(t, b, ".health", "connected")

	b.Open(a.URL)
	b.Follow(`a[href="report"]`)
	wantText(t, b, "main", "Hills")
	b.Print("report")

	// An opening reaches a page that is left open, and so does the agent's end.
	b.Open(a.URL + "/feeder?id=Harbour")
	testenv.Publish(t, a.MQTTAddr, "gridrel/scada/Harbour/CB", `{"state": "open"}`)
	b.WaitFor(`document.querySelector("#diagram .is-open")`)
	wantText(t, b, "main .banner.bad", "16,500 customers out")
	wantQuietConsole(t, b)

	calendar, err := testenv.Get(a.URL + "/maintenance.ics")
	if err != nil || !strings.Contains(string(calendar), "IBT-2") {
		t.Errorf("the calendar: %v\n%s", err, calendar)
	}
	a.Stop()
	b.WaitFor(`document.getElementById("unreachable").checkVisibility()`)
}

func TestAnOutageIsFoundAndAmendedByTheCommandBesideIt(t *testing.T) {
	b, dir := browser.Start(t), t.TempDir()
	testenv.WriteFile(t, dir, "feeders.csv", "feeder,area,customers\nNorth 1,North,1000\nSouth 1,South,500\n")
	log := testenv.WriteFile(t, dir, "log.csv", `feeder,start,end,customers,cause
North 1,2023-03-01 10:00,2023-03-01 11:00,400,Tree
North 1,2023-03-31 23:00,2023-04-01 01:00,100,Kite
North 1,2023-04-01 09:00,2023-04-01 10:00,200,Tree
South 1,2023-03-05 10:00,2023-03-05 11:00,500,Tree
`)
	a, _ := startEmbedded(t, dir, "networks: [feeders.csv]\n")
	settings := filepath.Join(dir, "config.yaml")
	testenv.Gridrel(t, "import", "--config", settings, log)

	const filter = "?area=North&from=2023-03-01&to=2023-03-31"
	b.Open(a.URL + "/outages" + filter)
	b.WaitFor(`document.querySelectorAll("#outages tbody tr").length == 2`)
	command := strings.Fields(strings.Replace(b.Text("#outages .command"), "config.yaml", settings, 1))
	testenv.Gridrel(t, append(command[1:], "--cause", "Lightning")...)
	b.WaitFor(`/amended\s*Lightning/.test(document.querySelector("#outages tbody tr").textContent)`)

	for address, want := range map[string]string{
		"/outages.csv" + filter + "&cause=tree": "North 1,North,,2023-03-01 10:00:00,2023-03-01 11:00:00,400,24000,no,Tree",
		"/api/v1/outages?feeder=South+1":        `"total":1,`,
	} {
		if body, err := testenv.Get(a.URL + address); err != nil || !strings.Contains(string(body), want) {
			t.Errorf("%s: %v\n%s", address, err, body)
		}
	}
	b.Open(a.URL + "/report?month=2023-03")
	wantText(t, b, "main", "Lightning")
	wantQuietConsole(t, b)
}

func TestMarkupFromFilesAndMessagesIsShownAsText(t *testing.T) {
	b, dir := browser.Start(t), t.TempDir()
	testenv.WriteFile(t, dir, "network.csv", `feeder,id,type,from,to,length_km,customers
<b>x</b>,<b>s</b>,source,,n0,,
<b>x</b>,<b>cb</b>,breaker,n0,n1,,
<b>x</b>,<b>l</b>,line,n1,n2,2,
<b>x</b>,<b>lp</b>,load,n2,,,10
`)
	a, broker := startEmbedded(t, dir, "networks: [network.csv]\n")
	testenv.Publish(t, broker, "gridrel/dga/T1", `{"h2": "<b>high</b>"}`)
	testenv.Publish(t, broker, "gridrel/scada/<b>elsewhere/CB", `{"state": "open"}`)

	b.Open(a.URL + "/feeders")
	wantText(t, b, "#feeders td.name", "<b>x</b>")
	b.Follow("#feeders td.name a")
	wantText(t, b, "h1", "<b>x</b>")
	wantText(t, b, "#diagram", "<b>cb</b>")
	wantText(t, b, "#contributors", "<b>l</b>")
	b.Follow(`nav a[href="feeds"]`)
	b.WaitFor(`document.querySelector("#rejects td") && document.querySelector("#unknown td")`)
	wantText(t, b, "#rejects tbody", "<b>high</b>")
	wantText(t, b, "#unknown tbody", "<b>elsewhere")
	wantQuietConsole(t, b)
}

// A wall display has nobody to type a password, so it has one in its address.
func TestThePageRefreshesBehindALogIn(t *testing.T) {
	b := browser.Start(t)
	_, addr := startGuarded(t, t.TempDir(), webUsers(t, webPassword))
	b.Open((&url.URL{Scheme: "http", User: url.UserPassword("operator", webPassword), Host: addr}).String())
	b.Eval(`document.getElementById("content").replaceChildren()`)
	b.WaitFor(`document.querySelector("#year td.name")`)
	wantQuietConsole(t, b)
}
