package outage_test

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/outage"
)

func date(t *testing.T, text string) (d outage.Day) {
	t.Helper()
	if err := d.UnmarshalText([]byte(text)); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestMajorEventDayExampleOfIEEE1366(t *testing.T) {
	text, err := os.ReadFile(testenv.Case("ieee1366-daily-saidi.csv"))
	if err != nil {
		t.Fatal(err)
	}
	var totals []outage.DayTotal
	for _, line := range strings.Fields(string(text))[1:] {
		day, cell, _ := strings.Cut(line, ",")
		saidi, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			t.Fatal(err)
		}
		// Two feeders share each day.
		totals = append(totals, outage.DayTotal{Day: date(t, day), CustomerMinutes: 1500 * saidi}, outage.DayTotal{Day: date(t, day), CustomerMinutes: 500 * saidi})
	}
	slices.Reverse(totals)
	found := outage.FindMajorEvents(totals, 2000)
	testenv.Near(t, "alpha", found.Thresholds[1994].Alpha, -0.5553, 5e-5)
	testenv.Near(t, "beta", found.Thresholds[1994].Beta, 1.9046, 5e-5)
	testenv.Near(t, "T_MED", found.Thresholds[1994].Minutes, 67.10, 5e-3)
	if _, ok := found.Thresholds[1993]; ok || !slices.Equal(found.Days, []outage.Day{date(t, "1994-01-28")}) {
		t.Errorf("%+v", found)
	}
}

func TestTheThresholdRestsOnTheFiveYearsBefore(t *testing.T) {
	var totals []outage.DayTotal
	for day, minutes := range map[string]float64{"2018-12-31": 1e6, "2019-01-01": math.E, "2021-06-01": 0, "2023-12-31": math.Exp(3), "2024-01-01": 1e6} {
		totals = append(totals, outage.DayTotal{Day: date(t, day), CustomerMinutes: minutes})
	}
	found := outage.FindMajorEvents(totals, 1)
	testenv.Near(t, "T_MED", found.Thresholds[2024].Minutes, math.Exp(2+2.5*math.Sqrt2), 1e-9)
	if _, ok := found.Thresholds[2019]; ok {
		t.Error("one day gave a threshold")
	}
}

func TestEqualDaysAreNotMajor(t *testing.T) {
	var totals []outage.DayTotal
	for _, day := range []string{"2023-01-01", "2023-01-02", "2023-01-03", "2024-01-01"} {
		totals = append(totals, outage.DayTotal{Day: date(t, day), CustomerMinutes: 60})
	}
	if found := outage.FindMajorEvents(totals, 7); len(found.Days) > 0 {
		t.Errorf("%+v", found)
	}
}

func TestAMonthStartsWhenItsDateFirstShows(t *testing.T) {
	for _, c := range []struct {
		zone  string
		year  int
		month time.Month
	}{
		{"Asia/Jakarta", 2024, 13},
		{"America/Asuncion", 2023, time.October}, // Midnight was skipped,
		{"America/Havana", 2020, time.November},  // and here it came twice.
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		start := outage.StartOf(c.year, c.month, zone)
		if start.Day() != 1 || start.Add(-time.Nanosecond).Day() == 1 {
			t.Errorf("%s: %v", c.zone, start)
		}
	}
}

func TestDayOfIsTheLocalDate(t *testing.T) {
	for _, zone := range []*time.Location{time.UTC, time.FixedZone("east", 7*3600), time.FixedZone("west", -9*3600-1800)} {
		for at := time.Unix(-3*86400, 0); at.Unix() < 3*86400; at = at.Add(30*time.Minute - time.Nanosecond) {
			year, month, day := at.In(zone).Date()
			if got, want := outage.DayOf(at, zone), outage.Day(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/86400); got != want {
				t.Fatalf("%v is day %d, want %d", at.In(zone), got, want)
			}
		}
	}
}
