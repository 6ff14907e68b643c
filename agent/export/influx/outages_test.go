package influx

import (
	"testing"
	"time"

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
