package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/browser"
	"gridrel/internal/testkit/netgen"
	"gridrel/model/event"
)

// refreshNow does what returning to the tab does, which spares a test the wait for the timer.
const refreshNow = `document.dispatchEvent(new Event("visibilitychange"))`

// overflows is true if the page, a card on it or a cell of a list is too narrow for what it holds.
const overflows = `[document.documentElement, ...document.querySelectorAll(".card, .fleet td")].some(e => e.scrollWidth > e.clientWidth)`

func inTrouble(a *fakeAgent) *fakeAgent {
	a.health.RecomputeDue = testNow.Add(-time.Hour)
	a.health.Broker = snapshot.Broker{Address: "tcp://127.0.0.1:1883", Error: "connection refused"}
	a.health.InfluxDB = &snapshot.InfluxDB{PendingPoints: 4200, Error: "503 Service Unavailable"}
	a.health.ReloadError = "config.yaml: line 4: unknown key limts"
	return a
}

// With GRIDREL_SCREENSHOTS set to a folder, this test also leaves a picture of every state there.
func TestEveryPageOpensCleanlyOnAPhoneADesktopAndAWall(t *testing.T) {
	b := browser.Start(t)
	starting, large := newAgent(t), newAgent(t)
	starting.snap = nil
	large.addNetwork(netgen.Must(netgen.Bushy("Medium", 200)), 0)
	large.addNetwork(netgen.Must(netgen.Bushy("Huge", 20_000)), 0, position("Huge", "FU900", time.Hour, event.Open))
	large.addNetwork(netgen.Must(netgen.Chain("Chain", 5000)), 0)
	grid, odd := newAgent(t).addGrid().serve().URL, newAgent(t).addOddities().serve().URL
	trouble, big := inTrouble(newAgent(t).addGrid()).serve().URL, large.serve().URL
	fleet := newAgent(t).addFleet(5000).serve().URL

	for name, url := range map[string]string{
		"overview": grid, "feeders": grid + "/feeders", "transformers": grid + "/transformers", "feeds": grid + "/feeds",
		"feeder": grid + "/feeder?id=Bancar", "feeder-at-risk": grid + "/feeder?id=F3",
		"transformer": grid + "/transformer?id=IBT-2", "transformer-healthy": grid + "/transformer?id=T-healthy",
		"odd": odd, "odd-feeders": odd + "/feeders", "odd-feeds": odd + "/feeds", "odd-long": odd + "/" + link("feeder", "id", oddIDs[5]),
		"feeder-silent": odd + "/feeder?id=Silent", "feeder-bare": odd + "/feeder?id=Bare", "feeder-tied": odd + "/feeder?id=F1",
		"feeder-meshed": odd + "/feeder?id=Town", "transformer-unknown": odd + "/transformer?id=No+samples",
		"trouble": trouble, "trouble-feeds": trouble + "/feeds",
		"feeder-200": big + "/feeder?id=Medium", "feeder-huge": big + "/feeder?id=Huge", "feeder-chain": big + "/feeder?id=Chain",
		"outages": grid + "/outages", "odd-outages": odd + "/outages", "odd-areas": odd + "/areas", "odd-area": odd + "/" + link("feeders", "area", oddIDs[5]),
		"feeder-mapped": odd + "/feeder?id=Mapped", "feeder-listed": odd + "/feeder?id=Listed", "fleet-overview": fleet, "fleet-outages": fleet + "/outages?page=70", "fleet-areas": fleet + "/areas",
		"fleet": fleet + "/feeders?page=53", "empty": newAgent(t).serve().URL, "starting": starting.serve().URL,
	} {
		b.Open(url)
		for _, width := range []int64{browser.Phone, browser.Laptop, browser.Desktop, browser.Wall4K} {
			b.Screen(width, width == browser.Phone)
			b.Screenshot(fmt.Sprint(name, "-", width), "footer")
			if b.Eval(overflows) == "true" {
				t.Errorf("%s does not fit a width of %d", name, width)
			}
		}
		if complaints := b.Complaints(); len(complaints) > 0 {
			t.Errorf("%s: the console has %q", name, complaints)
		}
	}
}

func TestNamesStayTextAndTheirLinksWorkBehindAPrefix(t *testing.T) {
	b := browser.Start(t)
	proxy := httptest.NewServer(http.StripPrefix("/grid", newAgent(t).addOddities().handler()))
	defer proxy.Close()
	for _, list := range []string{"feeders", "transformers"} {
		for _, id := range oddIDs {
			b.Open(proxy.URL + "/grid/" + link(list, "q", id))
			if got := b.Text("td.name a"); got != id {
				t.Fatalf("%s lists %q, want %q", list, got, id)
			}
			b.Follow("td.name a")
			b.Eval(refreshNow)
			if heading, title := b.Text("h1"), b.Eval("document.title"); heading != id || title != id+" · gridrel" {
				t.Errorf("the page of %q has the heading %q and the title %q", id, heading, title)
			}
			if b.Eval(`[...document.querySelectorAll("b, i")].some(e => ["x", "stray"].includes(e.textContent))`) == "true" {
				t.Errorf("on the page of %q a name became markup", id)
			}
		}
	}
	if complaints := b.Complaints(); len(complaints) > 0 {
		t.Errorf("the console has %q", complaints)
	}
}

func TestAKioskFillsItsScreenAndNeverScrolls(t *testing.T) {
	b := browser.Start(t)
	for name, a := range map[string]*fakeAgent{"grid": newAgent(t).addGrid(), "odd": newAgent(t).addOddities(), "fleet": newAgent(t).addFleet(5000)} {
		url := a.serve().URL
		for _, width := range []int64{browser.Desktop, browser.FullHD, browser.Wall4K} {
			b.Screen(width, true)
			b.Open(url + "/?kiosk")
			b.Screenshot(fmt.Sprint("kiosk-", name, "-", width), "#health")
			const fills = `(box => box.width > 0.95 * innerWidth && box.bottom > 0.9 * innerHeight && box.bottom <= innerHeight)(document.querySelector("#health").getBoundingClientRect())`
			if b.Eval(fills) != "true" || b.Eval(overflows) == "true" || b.Eval(`document.querySelector("nav").checkVisibility()`) == "true" {
				t.Errorf("the kiosk of %s does not suit a width of %d: it has the box %s", name, width, b.Eval(`JSON.stringify(document.body.getBoundingClientRect())`))
			}
		}
	}
}

func TestTheOutageFilterSendsOddNamesWhole(t *testing.T) {
	b, a := browser.Start(t), newAgent(t).addOddities()
	url := a.serve().URL
	for _, id := range oddIDs {
		b.Open(url + "/outages")
		b.Eval(fmt.Sprintf(`["area", "feeder", "cause"].forEach(name => document.forms.filters[name].value = %q)`, id))
		b.Follow("form[name=filters] button")
		var asked snapshot.OutageQuery
		a.change(func() { asked = a.asked })
		if asked.Area != id || asked.Feeder != id || asked.Cause != id || b.Eval("document.forms.filters.cause.value") != id {
			t.Errorf("the filter for %q asked for %+v", id, asked)
		}
		if b.Eval(`[...document.querySelectorAll("b")].some(e => e.textContent == "x")`) == "true" {
			t.Errorf("with %q chosen, a name became markup", id)
		}
	}
	if complaints := b.Complaints(); len(complaints) > 0 {
		t.Errorf("the console has %q", complaints)
	}
}

func TestSearchAsTypedAndPaging(t *testing.T) {
	b := browser.Start(t)
	b.Open(newAgent(t).addFleet(5000).serve().URL)
	b.Follow("#feeders header a")
	b.Follow("a[rel=next]")
	if got := b.Text("td.name a"); got != "F4950" {
		t.Errorf("page 2 starts with %s, want F4950", got)
	}
	b.Type("input[name=q]", "f0042")
	b.WaitFor(`document.querySelectorAll("td.name").length == 1`)
	if name, query := b.Text("td.name a"), b.Eval("location.search"); name != "F0042" || query != "?q=f0042" {
		t.Errorf("the search found %s at %s", name, query)
	}
}

func TestPageRefreshesItselfAndSaysWhenItCannot(t *testing.T) {
	b := browser.Start(t)
	a := newAgent(t).addGrid()
	var down atomic.Bool
	handler := a.handler()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if down.Load() {
			panic(http.ErrAbortHandler)
		}
		handler.ServeHTTP(w, r)
	}))
	defer server.Close()
	b.Screen(browser.Phone, false)
	b.Open(server.URL + "/feeder?id=Bancar")
	const canvas = `document.querySelector(".canvas")`
	b.Eval(canvas + ".scrollLeft = 200")

	a.change(func() { a.health.JournalError = "the disk is full" })
	b.WaitFor(`document.querySelector("main.stale .banner")?.textContent.includes("The disk is full")`)
	if got := b.Eval(canvas + ".scrollLeft"); got != "200" {
		t.Errorf("the refresh scrolled the diagram to %s", got)
	}

	a.change(func() { a.health.JournalError = "" })
	b.Screen(browser.Desktop, true)
	b.Open(server.URL)
	for _, unreachable := range []bool{true, false} {
		down.Store(unreachable)
		b.Eval(refreshNow)
		b.WaitFor(fmt.Sprintf(`document.getElementById("unreachable").checkVisibility() == %t`, unreachable))
		b.Screenshot(fmt.Sprint("unreachable-", unreachable), "footer")
	}
}
