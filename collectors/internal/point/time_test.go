package point

import (
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"pgregory.net/rapid"
)

var newYear = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func TestEveryFormOfATime(t *testing.T) {
	jakarta := time.FixedZone("WIB", 7*3600)
	for _, c := range []struct {
		format, text string
		after        time.Duration
	}{
		{"", "1767225600", 0},
		{"", "1767225600.0", 0},
		{"", "1767225600.25", 250 * time.Millisecond},
		{"", "1.7672256e9", 0},
		{"", "1767225600250", 250 * time.Millisecond},
		{"", "1767225600000250", 250 * time.Microsecond},
		{"", "1767225600000000001", 1},
		{"ms", " 1767225600250 ", 250 * time.Millisecond},
		{"", "2026-01-01T00:00:00Z", 0},
		{"", "2026-01-01t00:00:00z", 0},
		{"", "2026-01-01T07:00:00.5+07:00", 500 * time.Millisecond},
		{"", "2026-01-01T07:00:00+0700", 0},
		{"", "2026-01-01 07:00:00+07", 0},
		{"", "2026-01-01 07:00:00 +0700", 0},
		{"", "2026-01-01 07:00:00", 0},
		{"", "2026-01-01T07:00", 0},
		{"02/01/2006 15:04:05", "02/01/2026 07:00:00", 24 * time.Hour},
	} {
		got, err := Clock{c.format, jakarta}.Read(c.text, newYear)
		if want := newYear.Add(c.after); err != nil || !got.Equal(want) {
			t.Errorf("%q as %q = %v, %v; want %v", c.text, c.format, got, err, want)
		}
	}
}

func TestUnreadableTimes(t *testing.T) {
	for _, c := range [][3]string{
		{"", "", "neither"}, {"", "yesterday", "neither"}, {"", "NaN", "neither"}, {"", "01/02/2026 07:00:00", "neither"},
		{"", "2026-02-30T00:00:00Z", "neither"}, {"", "2026-01-01", "neither"},
		{"", "0", "clock set"}, {"", "-1767225600", "clock set"}, {"", "20260101", "clock set"}, {"", "1e300", "clock set"},
		{"s", "1767225600000", "unit right"}, {"ms", "1767225600", "unit right"},
		{"02/01/2006 15:04", "2026-01-01 07:00", "does not have the form"},
	} {
		if got, err := (Clock{c[0], time.UTC}).Read(c[1], newYear); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q as %q = %v, %v; want an error with %q", c[1], c[0], got, err, c[2])
		}
	}
}

func TestTheRepeatedHourIsTheOneNearerToArrival(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for _, hour := range []int{0, 1} {
		want := time.Date(2026, 10, 25, hour, 30, 0, 0, time.UTC)
		if got, err := (Clock{Zone: berlin}).Read("2026-10-25 02:30:00", want.Add(time.Second)); err != nil || !got.Equal(want) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestTheUnitOfAUnixTimeIsFoundFromItsSize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]time.Duration{time.Second, time.Millisecond, time.Microsecond, 1}).Draw(t, "unit")
		count := rapid.Int64Range(1.3e17, 7e18).Draw(t, "nanos") / int64(unit)
		got, err := Clock{}.Read(strconv.FormatInt(count, 10), newYear)
		if err != nil || got.UnixNano() != count*int64(unit) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}
