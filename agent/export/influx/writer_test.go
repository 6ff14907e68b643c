package influx

import (
	"database/sql"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/testenv"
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

func TestWhatTheJournalCannotTakeWaitsInBoundedMemory(t *testing.T) {
	server, dir := startFake(t), t.TempDir()
	j, err := journal.Open(t.Context(), dir)
	must(t, err)
	defer j.Close()
	db, err := sql.Open("sqlite", filepath.Join(dir, journal.FileName))
	must(t, err)
	defer db.Close()
	_, err = db.Exec("CREATE TRIGGER no_room BEFORE INSERT ON outbox_batches BEGIN SELECT RAISE(FAIL, 'no room'); END")
	must(t, err)

	w := newWriter(t, j, server.url)
	store(t, j, hydrogen("T", 2)...)
	w.Outages("F", []outage.Outage{trip(0, 600)})
	for minute := range heldSnapshots + 2 {
		w.Snapshot(snapshotAt(minute))
	}
	run(t, w)
	testenv.WaitUntil(t, "the failure", func() bool { return strings.Contains(w.Status().Error, "no room") })
	testenv.Eventually(t, func() error {
		_, err := db.Exec("DROP TRIGGER no_room")
		return err
	})
	testenv.WaitUntil(t, "recovery", func() bool { return w.Status() == snapshot.InfluxDB{DroppedSnapshots: 2} })
	lines := server.take()
	wantCount(t, lines, "dga,", 2)
	wantCount(t, lines, "outage,", 1)
	wantCount(t, lines, "feeder,", heldSnapshots)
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
