package e2e

import (
	"net/url"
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
	wantText(t, b, ".banners", "shifted")
	b.Screenshot("overview", "footer")
	b.Follow("#feeders td.name a")
	wantText(t, b, "h1", "Bancar")
	wantText(t, b, "#zones tbody td.name", "REC-Sobontoro")
	wantText(t, b, "#contributors .bars span", "L27")
	b.Screenshot("feeder", "#diagram")
	b.Follow(`nav a[href="transformers"]`)
	b.Follow("td.name a")
	wantText(t, b, "#diagnosis", "Duval pentagon")
	b.Screen(browser.Desktop, true)
	b.Screenshot("transformer", "#diagnosis")
	b.Follow(`nav a[href="feeds"]`)
	wantText(t, b, ".health", "connected")

	// An opening reaches a page that is left open, and so does the agent's end.
	b.Open(a.URL + "/feeder?id=F1")
	testenv.Publish(t, a.MQTTAddr, "gridrel/scada/F1/CB1", `{"state": "open"}`)
	b.WaitFor(`document.querySelector("#diagram .is-open")`)
	wantText(t, b, "main .banner.bad", "652 customers out")
	wantQuietConsole(t, b)

	calendar, err := testenv.Get(a.URL + "/maintenance.ics")
	if err != nil || !strings.Contains(string(calendar), "IBT-2") {
		t.Errorf("the calendar: %v\n%s", err, calendar)
	}
	a.Stop()
	b.WaitFor(`document.getElementById("unreachable").checkVisibility()`)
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

	b.Open(a.URL)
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
	b.WaitFor(`document.querySelector("#feeders td.name")`)
	wantQuietConsole(t, b)
}
