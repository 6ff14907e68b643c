package journal

import (
	"bytes"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/model/dga"
	"gridrel/model/event"
)

func drawEvent(t *rapid.T) event.Event {
	e := event.Event{
		Kind: event.Kind(rapid.IntRange(int(event.Position), int(event.Void)).Draw(t, "kind")),
		Time: fromNS(rapid.Int64Range(4e16, 4e18).Draw(t, "time")),
	}
	switch e.Kind {
	case event.Gas:
		e.Source = dga.Source(rapid.IntRange(0, 2).Draw(t, "source"))
		e.Gather = time.Duration(rapid.Int64Range(0, 1e12).Draw(t, "gather"))
		for g := range dga.TDCG {
			switch rapid.IntRange(0, 3).Draw(t, "form") {
			case 1:
				e.Gases.SetBelowDetection(g)
			case 2:
				e.Gases.Set(g, float64(rapid.IntRange(0, 1e7).Draw(t, "tenths"))/10)
			case 3:
				e.Gases.Set(g, rapid.Float64Range(0, 2e6).Draw(t, "ppm"))
			}
		}
	case event.Maintenance:
		e.Work, e.ResetsGases = rapid.String().Draw(t, "work"), rapid.Bool().Draw(t, "resets")
	case event.Void:
		e.Target, e.Cause = rapid.Int64Min(1).Draw(t, "target"), rapid.String().Draw(t, "reason")
	default:
		e.Device, e.Cause = rapid.String().Draw(t, "device"), rapid.String().Draw(t, "cause")
		e.State = event.State(rapid.IntRange(0, int(event.Lockout)).Draw(t, "state"))
		e.Planned, e.Retained = rapid.Bool().Draw(t, "planned"), rapid.Bool().Draw(t, "retained")
		if rapid.Bool().Draw(t, "ends") {
			e.Until = e.Time.Add(time.Duration(rapid.Int64Range(0, 1e18).Draw(t, "length")))
		}
		if n := rapid.IntRange(0, 1e6).Draw(t, "number"); e.Kind == event.Outage {
			e.Ordinal, e.DateOnly = n, rapid.Bool().Draw(t, "date only")
		} else {
			e.Repeats = n
		}
	}
	return e
}

func TestRecordsReadBackExactlyAndShowDamage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := drawEvent(t)
		record := appendRecord(nil, &want)
		var got event.Event
		rest, err := readRecord(append(bytes.Clone(record), "next"...), &got)
		if diff := cmp.Diff(want, got, sameContent); err != nil || string(rest) != "next" || diff != "" {
			t.Fatalf("%v, rest %q\n%s", err, rest, diff)
		}
		record[rapid.IntRange(0, len(record)-1).Draw(t, "byte")] ^= 1 << rapid.IntRange(0, 7).Draw(t, "bit")
		if _, err := readRecord(record, &got); err == nil {
			t.Fatal("a flipped bit went unnoticed")
		}
	})
}

func FuzzReadRecord(f *testing.F) {
	e := position("R1", 0, event.Open)
	f.Add(appendRecord(nil, &e))
	f.Fuzz(func(t *testing.T, b []byte) {
		if rest, err := readRecord(b, new(event.Event)); err == nil && len(rest) >= len(b) {
			t.Error("a record was read from no bytes")
		}
	})
}
