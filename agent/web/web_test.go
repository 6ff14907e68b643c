package web

import (
	"encoding/json"
	"errors"
	"html"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/markov"
	"gridrel/model/rates"
)

// wantInOrder fails unless body holds the texts in this order.
func wantInOrder(t *testing.T, body string, texts ...string) {
	t.Helper()
	rest := html.UnescapeString(body)
	for _, text := range texts {
		_, after, found := strings.Cut(rest, text)
		if !found {
			t.Errorf("%q is missing, or out of order in %q", text, texts)
			return
		}
		rest = after
	}
}

func TestBeforeTheFirstSnapshot(t *testing.T) {
	a := newAgent(t)
	a.snap, a.health.NotReady = nil, []string{"no snapshot", "not subscribed"}
	wantInOrder(t, a.get("healthz", 200), "ok")
	wantInOrder(t, a.get("metrics", 200), "up 1")
	wantInOrder(t, a.get("readyz", 503), "no snapshot; not subscribed")
	wantInOrder(t, a.get("api/v1/snapshot", 503), `{"error":`)
	a.get("maintenance.ics", 503)
	a.get("api/v1/outages", 503)
	a.get("outages.csv", 503)
	a.get("report", 503)
	wantInOrder(t, a.get("runbook", 200), "<style>", ` id="`)
	for _, page := range []string{"", "feeders", "feeder?id=F1", "feeds"} {
		wantInOrder(t, a.get(page, 200), "Starting")
	}
	a.health.NotReady = nil
	wantInOrder(t, a.get("readyz", 200), "ready")
}

func TestStreamedSnapshotEqualsTheEncodedOne(t *testing.T) {
	empty := newAgent(t)
	empty.snap.Feeders, empty.snap.Transformers = []*rates.Report{}, []*markov.Report{}
	for _, a := range []*fakeAgent{empty, newAgent(t).addGrid()} {
		whole, err := json.Marshal(a.snap)
		a.check(err)
		body := a.get("api/v1/snapshot", 200)
		var got, want any
		a.check(errors.Join(json.Unmarshal([]byte(body), &got), json.Unmarshal(whole, &want)))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
		if n := strings.Count(body, `"feeders":[`) + strings.Count(body, `"feeders":{`); n != 1 {
			t.Errorf("the key feeders comes %d times", n)
		}
	}
}

func TestASnapshotThatCannotBeEncodedIsNotSentInPart(t *testing.T) {
	a := newAgent(t).addFleet(500)
	a.snap.Feeders[499].WatchedRatio = math.NaN()
	if body, err := testenv.Get(a.serve().URL + "/api/v1/snapshot"); err == nil {
		t.Errorf("got %d bytes and no error", len(body))
	}
}

func TestRejectsAndCalendar(t *testing.T) {
	wantInOrder(t, newAgent(t).get("api/v1/rejects", 200), `{"rejects":[]}`)
	a := newAgent(t).addOddities()
	wantInOrder(t, a.get("api/v1/rejects", 200), `"reason":"h2 is not a number"`, `"reason":"the payload is empty"`)

	calendar := newAgent(t).addGrid().get("maintenance.ics", 200)
	wantInOrder(t, calendar, "BEGIN:VCALENDAR\r\n", "T-soon", "IBT-2", "END:VCALENDAR\r\n")
}

func TestErrorsKeepTheFrameAndSayWhy(t *testing.T) {
	a := newAgent(t).addGrid()
	wantInOrder(t, a.get("feeder?id=nope", 404), `id="as-of"`, "no feeder named “nope”")
	wantInOrder(t, a.get("transformer", 404), "no transformer named “”")
	wantInOrder(t, a.get("feeder?id=F1&from=nope", 404), "has no element named “nope”")
	a.get("static/", 404)

	a.err = errors.New("disk I/O error")
	wantInOrder(t, a.get("feeder?id=F1", 500), "Feeder F1 could not be calculated: disk I/O error")
	wantInOrder(t, a.get("api/v1/rejects", 500), "disk I/O error")
	wantInOrder(t, a.get("feeds", 200), "Data health", "They could not be read.", "Disk I/O error")
}

func TestHeadersAndMethods(t *testing.T) {
	handler := newAgent(t).addGrid().handler()
	do := func(method, path string, header http.Header) *httptest.ResponseRecorder {
		request, response := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
		request.Header = header
		handler.ServeHTTP(response, request)
		return response
	}
	for _, path := range []string{"/", "/api/v1/snapshot", "/static/page.js", "/nowhere"} {
		header := do(http.MethodGet, path, nil).Header()
		if !strings.HasPrefix(header.Get("Content-Security-Policy"), "default-src 'none'") || header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s has the headers %v", path, header)
		}
	}
	if got := do(http.MethodPost, "/", nil).Code; got != http.StatusMethodNotAllowed {
		t.Errorf("POST answered %d", got)
	}
	if got := do(http.MethodGet, "/", http.Header{"Accept-Encoding": {"zstd, gzip"}}).Header().Get("Content-Encoding"); got != "gzip" {
		t.Errorf("the page came with the encoding %q", got)
	}
	tag := do(http.MethodGet, "/static/page.css", nil).Header().Get("ETag")
	if got := do(http.MethodGet, "/static/page.css", http.Header{"If-None-Match": {tag}}).Code; got != http.StatusNotModified {
		t.Errorf("an unchanged style sheet answered %d", got)
	}
}
