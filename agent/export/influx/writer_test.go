package influx

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

func wantCount(t *testing.T, lines []string, prefix string, want int) {
	t.Helper()
	got := 0
	for _, line := range lines {
		if strings.HasPrefix(line, prefix) {
			got++
		}
	}
	if got != want {
		t.Errorf("%d lines start with %q, want %d", got, prefix, want)
	}
}

func TestBacklogSurvivesARestart(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	server.setRefuse(always(http.StatusServiceUnavailable, "starting"))
	const samples = 2*batchLines + 500
	store(t, j, hydrogen("T", samples)...)
	trips := []outage.Outage{trip(0, 600), trip(time.Hour, 900)}

	w := newWriter(t, j, server.url)
	stop := run(t, w)
	w.Outages("F", trips)
	w.Snapshot(snapshotAt(1))
	testenv.WaitUntil(t, "the backlog to be counted", func() bool {
		s := w.Status()
		return s.PendingPoints == samples+3 && s.Error == "HTTP 503: starting"
	})
	w.Snapshot(snapshotAt(2))
	stop()
	if _, queued, err := j.Outbox().Queued(t.Context()); err != nil || queued >= 2*batchLines {
		t.Errorf("%d points were copied to the queue (%v); the samples should wait behind the cursor", queued, err)
	}

	server.setRefuse(nil)
	w = newWriter(t, j, server.url)
	w.Outages("F", trips)
	must(t, drain(w))
	lines := server.take()
	wantCount(t, lines, "dga,", samples)
	wantCount(t, lines, "outage,", 2)
	wantCount(t, lines, "feeder,", 2)

	w = newWriter(t, j, server.url)
	w.Outages("F", trips)
	must(t, drain(w))
	wantCount(t, server.take(), "", 0)
}

func TestRunRecoversAndNoticesNewSamples(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	server.setRefuse(always(http.StatusUnauthorized, "no"))
	w := newWriter(t, j, server.url)
	stop := run(t, w)
	store(t, j, hydrogen("T", 3)...)
	testenv.WaitUntil(t, "the failure", func() bool { return w.Status().Error != "" })
	server.setRefuse(nil)
	testenv.WaitUntil(t, "recovery", func() bool { s := w.Status(); return s.Error == "" && s.PendingPoints == 0 })
	wantCount(t, server.take(), "dga,", 3)

	w.Snapshot(snapshotAt(1))
	stop()
	queued, _, err := j.Outbox().Queued(t.Context())
	must(t, err)
	if sent := len(server.take()); sent == 0 && queued == 0 {
		t.Error("a snapshot handed over just before the stop was lost")
	}
}

func TestAnotherBucketGetsTheWholeHistory(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	store(t, j, hydrogen("T", 3)...)
	for _, bucket := range []string{"old", "new"} {
		w := newWriter(t, j, server.url, func(c *Config) { c.Bucket = bucket })
		w.Outages("F", []outage.Outage{trip(0, 600)})
		must(t, drain(w))
		wantCount(t, server.take(), "", 4)
	}
}

func TestOnlyTheOldestSnapshotsAreDropped(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	w := newWriter(t, j, server.url, func(c *Config) { c.MaxSnapshots = 3 })
	store(t, j, hydrogen("T", 2)...)
	w.Outages("F", []outage.Outage{trip(0, 600)})
	for minute := range 10 {
		w.Snapshot(snapshotAt(minute))
		must(t, w.queue(t.Context()))
	}
	if s := w.Status(); s.DroppedSnapshots != 7 || s.PendingPoints != 6 {
		t.Errorf("status %+v, want 7 dropped and 6 pending", s)
	}
	must(t, drain(w))
	lines := server.take()
	wantCount(t, lines, "", 6)
	for _, minute := range []int{7, 8, 9} {
		wantCount(t, lines, fmt.Sprintf("feeder,feeder=F projected_saifi=%d,", minute), 1)
	}
}

func TestSnapshotsAreBoundedInBytes(t *testing.T) {
	w := newWriter(t, openJournal(t), startFake(t).url, func(c *Config) { c.MaxSnapshotsMiB = 1 })
	// Random digits do not compress: this takes a little more than half a mebibyte.
	random, big := rand.New(rand.NewPCG(1, 2)), snapshotAt(0)
	for range 6000 {
		var id strings.Builder
		for range 12 {
			fmt.Fprintf(&id, "%016x", random.Uint64())
		}
		big.Feeders = append(big.Feeders, &rates.Report{ID: id.String()})
	}
	for range 3 {
		w.Snapshot(big)
		must(t, w.queue(t.Context()))
	}
	if s := w.Status(); s.DroppedSnapshots != 2 || s.PendingPoints != 6001 {
		t.Errorf("status %+v, want one whole snapshot kept", s)
	}
}

func TestFaultsOfTheServerKeepEveryPoint(t *testing.T) {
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

func TestAFaultWhileHalvingLosesAndDoublesNothing(t *testing.T) {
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
		t.Fatal("the fault went unnoticed")
	}
	must(t, drain(w))
	wantCount(t, server.take(), "dga,", 15)
	testenv.Near(t, "refused points", float64(w.Status().RefusedPoints), 1, 0)
}

func TestRealInfluxDB(t *testing.T) {
	db, j := testenv.StartInfluxDB(t), openJournal(t)
	w := newWriter(t, j, db.URL)
	want := func(t *testing.T, statement string, want ...testenv.Row) {
		t.Helper()
		must(t, drain(w))
		got, err := db.Query(statement)
		must(t, err)
		for _, row := range got {
			delete(row, "time")
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s:\n%s", statement, diff)
		}
	}

	t.Run("text stays text", func(t *testing.T) {
		o := trip(0, 600)
		o.Device, o.Cause = `a b,c="d" é\ e\f\`, "tree, \"big\"\nx y=1 \\"
		w.Outages("text", []outage.Outage{o})
		want(t, `SELECT device, cause FROM outage WHERE feeder = 'text'`, testenv.Row{"device": "a b,c=\"d\" é\u29f5 e\\f\u29f5", "cause": `tree, "big" x y=1 \`})
	})
	t.Run("unknown values are left out", func(t *testing.T) {
		s := snapshotAt(1)
		s.Feeders[0].Design = rates.View{SAIFI: new(math.NaN()), SAIDIHours: new(math.Inf(1))}
		w.Snapshot(s)
		want(t, `SELECT projected_saifi, design_saifi, design_saidi_h, expected_saifi FROM feeder`,
			testenv.Row{"projected_saifi": 1.0, "design_saifi": nil, "design_saidi_h": nil, "expected_saifi": nil})
	})
	t.Run("outages are corrected", func(t *testing.T) {
		const statement = `SELECT duration_s, customers, ongoing, voided FROM outage WHERE feeder = 'F'`
		row := func(duration any, customers float64, ongoing, voided bool) testenv.Row {
			return testenv.Row{"duration_s": duration, "customers": customers, "ongoing": ongoing, "voided": voided}
		}
		open := trip(time.Hour, 400)
		open.Ongoing = true
		for _, step := range []struct {
			outage outage.Outage
			rows   []testenv.Row
		}{
			{open, []testenv.Row{row(nil, 100, true, false)}},
			{trip(time.Hour, 900), []testenv.Row{row(900.0, 100, false, false)}},
			// The closing is voided.
			{open, []testenv.Row{row(withdrawn, 100, true, false)}},
			// A late opening moves the start.
			{trip(0, 4500), []testenv.Row{row(4500.0, 100, false, false), row(0.0, 0, false, true)}},
			{trip(time.Hour, 900), []testenv.Row{row(0.0, 0, false, true), row(900.0, 100, false, false)}},
		} {
			w = newWriter(t, j, db.URL)
			w.Outages("F", []outage.Outage{step.outage})
			want(t, statement, step.rows...)
		}
	})
	t.Run("two trips with one start stay two", func(t *testing.T) {
		w.Outages("twice", []outage.Outage{trip(0, 2), trip(0, 600), trip(0, 600)})
		want(t, `SELECT count(customers) FROM outage WHERE feeder = 'twice'`, testenv.Row{"count": 3.0})
		want(t, `SELECT sustained FROM outage WHERE feeder = 'twice' AND time = '2024-03-01T00:00:00Z'`, testenv.Row{"sustained": true})
	})
	t.Run("samples are corrected", func(t *testing.T) {
		const statement = `SELECT h2, ch4, voided FROM dga WHERE transformer = 'T'`
		wrong := store(t, j, sample("T", 0, map[dga.Gas]float64{dga.H2: 9000, dga.CH4: 5}))[0]
		want(t, statement, testenv.Row{"h2": 9000.0, "ch4": 5.0, "voided": false})
		void(t, j, wrong.ID)
		want(t, statement, testenv.Row{"h2": withdrawn, "ch4": withdrawn, "voided": true})
		store(t, j, sample("T", 0, map[dga.Gas]float64{dga.H2: 90}))
		want(t, statement, testenv.Row{"h2": 90.0, "ch4": withdrawn, "voided": false})
	})
	t.Run("a conflict of types costs one point", func(t *testing.T) {
		// Types hold for a week of points, so only the first sample meets this one.
		later := 1000 * time.Hour
		if r := w.client.write(t.Context(), []string{fmt.Sprint(`dga,transformer=other co="text" `, epoch.Add(later).UnixNano())}); r != nil {
			t.Fatal(r)
		}
		store(t, j, append([]event.Event{sample("U", later, map[dga.Gas]float64{dga.CO: 1})}, hydrogen("U", 20)...)...)
		want(t, `SELECT count(h2) FROM dga WHERE transformer = 'U'`, testenv.Row{"count": 20.0})
		testenv.Near(t, "refused points", float64(w.Status().RefusedPoints), 1, 0)
	})
}

func TestAnOutageThatGoesOnIsNotWrittenAgain(t *testing.T) {
	server := startFake(t)
	w := newWriter(t, openJournal(t), server.url)
	for _, seconds := range []float64{400, 700, 1000} {
		open := trip(time.Hour, seconds)
		open.Ongoing = true
		w.Outages("F", []outage.Outage{trip(0, 600), open})
		must(t, drain(w))
	}
	wantCount(t, server.take(), "outage,", 2)
	w.Outages("F", []outage.Outage{trip(0, 600), trip(time.Hour, 1200)})
	must(t, drain(w))
	wantCount(t, server.take(), "outage,", 1)
}

// Journals hold this text, so every later version must read it.
func TestLedgerOfFormat1(t *testing.T) {
	written, err := readLedger(compress([]byte(`[{"device":"R","start_ns":1709251200000000000,"device_feeder":"F","duration_s":3600,
		"customer_hours":100,"customers":100,"sustained":true,"planned":true,"cause":"work"},
		{"device":"R","start_ns":1709258400000000000,"device_feeder":"F","customers":100,"ongoing":true},
		{"device":"S","start_ns":1,"duration_s":0,"customer_hours":0,"voided":true}]`)))
	must(t, err)
	planned, open := trip(0, 3600), trip(2*time.Hour, 10)
	planned.Planned, planned.Cause, open.Ongoing = true, "work", true
	if lines, holds := reconcile("F", written, recordsOf([]outage.Outage{planned, open}), false); len(lines) != 0 || len(holds) != 3 {
		t.Errorf("rewrites %q and holds %d points, want nothing and 3", lines, len(holds))
	}
}

// BenchmarkUnchangedOutages is what each recomputation of a feeder with 200 outages pays.
func BenchmarkUnchangedOutages(b *testing.B) {
	w := newWriter(b, openJournal(b), startFake(b).url)
	var trips []outage.Outage
	for i := range 200 {
		trips = append(trips, trip(time.Duration(i)*time.Hour, 600))
	}
	for b.Loop() {
		w.Outages("F", trips)
	}
}
