package journal

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/model/dga"
	"gridrel/model/event"
)

func drawEvent(t *rapid.T) event.Event {
	e := event.Event{
		Kind: event.Kind(rapid.IntRange(int(event.Position), int(event.Closing)).Draw(t, "kind")),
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
	case event.Replacement, event.Retirement, event.Dismissal:
		e.Work, e.Ref = rapid.String().Draw(t, "work"), rapid.String().Draw(t, "ref")
	case event.Closing:
		e.Ordinal, e.Books = rapid.IntMin(0).Draw(t, "ordinal"), new(event.Books)
		drawFields(t, reflect.ValueOf(e.Books).Elem())
	default:
		e.Ref, e.Phase = rapid.String().Draw(t, "ref"), rapid.String().Draw(t, "phase")
		if rapid.Bool().Draw(t, "has customers") {
			e.SetCustomers(rapid.IntMin(0).Draw(t, "customers"))
		}
		if rapid.Bool().Draw(t, "has minutes") {
			e.SetCustomerMinutes(rapid.Float64Range(0, 1e12).Draw(t, "minutes"))
		}
		e.Device, e.Cause = rapid.String().Draw(t, "device"), rapid.String().Draw(t, "cause")
		e.State = event.State(rapid.IntRange(0, int(event.Lockout)).Draw(t, "state"))
		e.Planned, e.Retained = rapid.Bool().Draw(t, "planned"), rapid.Bool().Draw(t, "retained")
		if rapid.Bool().Draw(t, "ends") {
			e.Until = e.Time.Add(time.Duration(rapid.Int64Range(0, 1e18).Draw(t, "length")))
		}
		if n := rapid.IntRange(0, 1e6).Draw(t, "number"); e.Kind == event.Outage {
			e.Ordinal, e.DateOnly = n, rapid.Bool().Draw(t, "date only")
		} else if e.Kind == event.Amendment {
			e.Ordinal, e.Target, e.Work = n, rapid.Int64Min(1).Draw(t, "target"), rapid.String().Draw(t, "reason")
			e.Stated |= event.FieldCause
		} else {
			e.Repeats = n
		}
	}
	return e
}

// drawFields fills every field, so that one which is added to the books and not stored fails the test.
func drawFields(t *rapid.T, v reflect.Value) {
	switch {
	case v.Type() == reflect.TypeFor[time.Time]():
		if rapid.Bool().Draw(t, "has time") {
			v.Set(reflect.ValueOf(fromNS(rapid.Int64().Draw(t, "time"))))
		}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			drawFields(t, v.Field(i))
		}
	case v.Kind() == reflect.Slice:
		for i := range rapid.IntRange(0, 3).Draw(t, "length") {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
			drawFields(t, v.Index(i))
		}
	case v.Kind() == reflect.Pointer:
		if rapid.Bool().Draw(t, "known") {
			v.Set(reflect.New(v.Type().Elem()))
			drawFields(t, v.Elem())
		}
	case v.Kind() == reflect.String:
		v.SetString(rapid.String().Draw(t, "text"))
	case v.Kind() == reflect.Bool:
		v.SetBool(rapid.Bool().Draw(t, "flag"))
	case v.CanFloat():
		v.SetFloat(rapid.Float64().Draw(t, "number"))
	default:
		v.SetInt(int64(rapid.Int32().Draw(t, "count")))
	}
}

func TestBooksOfAnySizeReadBack(t *testing.T) {
	for size := longBody - 60; size < longBody+10; size++ {
		want := event.Event{Kind: event.Closing, Time: epoch, Books: &event.Books{Area: strings.Repeat("a", size)}}
		var got event.Event
		if rest, err := readRecord(appendRecord(nil, &want), &got); err != nil || len(rest) > 0 || got.Books.Area != want.Books.Area {
			t.Fatalf("%d bytes: %v", size, err)
		}
	}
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
