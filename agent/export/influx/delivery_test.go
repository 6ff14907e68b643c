package influx

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
)

func TestFailuresOfTheServerKeepEveryPoint(t *testing.T) {
	page := func(status int, header, value string) func(http.ResponseWriter, string) bool {
		return func(w http.ResponseWriter, _ string) bool {
			w.Header().Set(header, value)
			w.WriteHeader(status)
			fmt.Fprint(w, "Authorization: Token "+testenv.InfluxToken)
			return true
		}
	}
	for name, c := range map[string]struct {
		refuse func(http.ResponseWriter, string) bool
		want   string
		wait   time.Duration
	}{
		"401":              {always(401, "unauthorized access"), "HTTP 401: unauthorized access", 5 * time.Second},
		"403":              {always(403, "insufficient permissions"), "HTTP 403", 5 * time.Second},
		"404":              {always(404, "bucket not found"), "HTTP 404: bucket not found", 5 * time.Second},
		"429":              {page(429, "Retry-After", "90"), "HTTP 429", 90 * time.Second},
		"503":              {page(503, "Retry-After", "7"), "HTTP 503", 7 * time.Second},
		"500":              {always(500, "engine is closed"), "HTTP 500", time.Second},
		"502 with a token": {page(502, "Content-Type", "text/plain"), "Token <secret>", time.Second},
		"400 for all":      {always(400, "Please provide either orgID or org"), "HTTP 400: Please", 5 * time.Second},
		"422 for all":      {always(422, "Adding a new database would exceed limit of 5 databases"), "HTTP 422", 5 * time.Second},
		"413 for all":      {always(413, "too large"), "HTTP 413", 5 * time.Second},
		"a redirect":       {page(302, "Location", "/login"), "HTTP 302", 5 * time.Second},
		"a web page":       {page(200, "Content-Type", "text/html"), "a web page", time.Second},
		"a cut connection": {func(http.ResponseWriter, string) bool { panic(http.ErrAbortHandler) }, "EOF", time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			server, j := startFake(t), openJournal(t)
			server.setRefuse(c.refuse)
			store(t, j, hydrogen("T", 10)...)
			w := newWriter(t, j, server.url)
			err := drain(w)
			if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), testenv.InfluxToken) {
				t.Fatalf("error %v, want %q and no token", err, c.want)
			}
			if wait := (backoff{time.Second, time.Minute}).after(1, err); wait != c.wait {
				t.Errorf("waits %v, want %v", wait, c.wait)
			}
			if s := w.Status(); s.PendingPoints != 10 || s.RefusedPoints != 0 {
				t.Errorf("status %+v, want all 10 pending", s)
			}
			server.setRefuse(nil)
			must(t, drain(w))
			wantCount(t, server.take(), "dga,", 10)
		})
	}
}

func TestBackoffGrowsToItsBound(t *testing.T) {
	var got []time.Duration
	for _, failures := range []int{1, 2, 3, 4, 5, 1000} {
		got = append(got, backoff{1, 12}.after(failures, errors.New("down")))
	}
	if diff := cmp.Diff([]time.Duration{1, 2, 4, 8, 12, 12}, got); diff != "" {
		t.Error(diff)
	}
}

func TestABadPointDoesNotBlockTheRest(t *testing.T) {
	const bad = " h2=37,"
	ifBad := func(status int, message string) func(http.ResponseWriter, string) bool {
		return func(w http.ResponseWriter, body string) bool {
			return strings.Contains(body, bad) && answer(w, status, message)
		}
	}
	for name, c := range map[string]struct {
		refuse func(http.ResponseWriter, string) bool
		// resent counts the lines that must be accepted in later requests.
		resent, refused, maxRequests int
	}{
		"400":                 {ifBad(400, "unable to parse"), 99, 1, 16},
		"413 for one line":    {ifBad(413, "too large"), 99, 1, 16},
		"413 above 1000 B":    {func(w http.ResponseWriter, body string) bool { return len(body) > 1000 && answer(w, 413, "") }, 100, 0, 16},
		"422":                 {ifBad(422, "partial write: field type conflict dropped=3"), 0, 3, 1},
		"422, nothing kept":   {ifBad(422, "would exceed the limit of columns"), 99, 1, 16},
		"422, no count":       {ifBad(422, "partial write of line protocol occurred"), 99, 1, 16},
		"500, partial":        {ifBad(500, "partial write: field type conflict dropped=1"), 0, 1, 1},
		"400, past retention": {ifBad(400, "partial write: points beyond retention policy dropped=60"), 0, 60, 1},
	} {
		t.Run(name, func(t *testing.T) {
			server, j := startFake(t), openJournal(t)
			server.setRefuse(c.refuse)
			store(t, j, hydrogen("T", 100)...)
			w := newWriter(t, j, server.url)
			must(t, drain(w))
			wantCount(t, server.take(), "dga,", c.resent)
			if s := w.Status(); s.RefusedPoints != int64(c.refused) || server.requests > c.maxRequests {
				t.Errorf("status %+v after %d requests, want %d refused after at most %d", s, server.requests, c.refused, c.maxRequests)
			}
			store(t, j, hydrogen("U", 1)...)
			must(t, drain(w))
			wantCount(t, server.take(), "dga,transformer=U ", 1)
		})
	}
}

func TestAFailureWhileHalvingLosesAndDoublesNothing(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	server.setRefuse(func(w http.ResponseWriter, body string) bool {
		if server.requests == 8 {
			return answer(w, 503, "busy")
		}
		return strings.Contains(body, " h2=0,") && answer(w, 400, "unable to parse")
	})
	store(t, j, hydrogen("T", 16)...)
	w := newWriter(t, j, server.url)
	if drain(w) == nil {
		t.Fatal("the failure went unnoticed")
	}
	must(t, drain(w))
	wantCount(t, server.take(), "dga,", 15)
	testenv.Near(t, "refused points", float64(w.Status().RefusedPoints), 1, 0)
}
