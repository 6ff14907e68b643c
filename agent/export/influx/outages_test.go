package influx

import (
	"reflect"
	"testing"
	"time"

	"github.com/klauspost/compress/s2"
	"pgregory.net/rapid"

	"gridrel/model/outage"
)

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
	if lines, holds := reconcile("F", written, []outageRecord{recordOf(&planned), recordOf(&open)}, false); len(lines) != 0 || len(holds) != 3 {
		t.Errorf("rewrites %q and holds %d points, want nothing and 3", lines, len(holds))
	}
}

func TestPackedOutagesAreReadBackWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var outages []outage.Outage
		var want []outageRecord
		for range rapid.IntRange(0, 5).Draw(t, "outages") {
			text, flag := func() string { return rapid.String().Draw(t, "text") }, func() bool { return rapid.Bool().Draw(t, "flag") }
			number := func() *float64 { return rapid.Ptr(rapid.Float64Range(0, 1e9), true).Draw(t, "number") }
			o := outage.Outage{Device: text(), DeviceFeeder: text(), Cause: text(), ID: text(), Customers: rapid.IntRange(0, 1e7).Draw(t, "customers"),
				Start: time.Unix(0, rapid.Int64Range(0, 4e18).Draw(t, "start")), DurationSeconds: number(), CustomerHours: number(),
				Sustained: flag(), Ongoing: flag(), Planned: flag(), Amended: flag(), Closed: flag()}
			outages, want = append(outages, o), append(want, recordOf(&o))
		}
		got, err := (&outageList{packed: s2.Encode(nil, packOutages(outages))}).records()
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, %v, want %+v", got, err, want)
		}
	})
}

func TestTheBacklogIsKnownBeforeAnythingIsWritten(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	store(t, j, hydrogen("T", 7)...)
	w := newWriter(t, j, server.url)
	w.Outages("F", []outage.Outage{trip(0, 600)})
	w.Outages("F", []outage.Outage{trip(0, 600), trip(0, 600), trip(time.Hour, 600)})
	for _, when := range []string{"before", "after"} {
		if got := w.Status().PendingPoints; got != 10 {
			t.Errorf("%d points are pending %s they are queued, want 10", got, when)
		}
		must(t, w.queue(t.Context()))
	}
	must(t, drain(w))
	wantCount(t, server.take(), "", 10)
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
