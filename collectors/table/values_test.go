package table

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"pgregory.net/rapid"

	"gridrel/model/dga"
)

func TestScanNumber(t *testing.T) {
	for text, want := range map[string]string{ // With a decimal point, then with a decimal comma.
		"12": "12 12", "-0.5": "-0.5 x", "0,125": "x 0.125", ".5": "0.5 x", "1234,567": "x 1234.567", "−3": "-3 -3", "１２": "12 12",
		"1,234": "1234 1.234", "1.234": "1.234 1234", "1,234.5": "1234.5 x", "1.234,5": "x 1234.5", "1,234,567": "1.234567e+06 x",
		"1 234,5": "x 1234.5", "1'234": "1234 1234", "12,34,567": "1.234567e+06 x", "1.234E+3": "1234 x", "2,5e-1": "x 0.25",
		"1,23,4": "x x", "1.2.3": "x x", "1 2": "x x", "1-2": "x x", "--1": "x x", "+": "x x", ".": "x x", "1e999": "x x", "Inf": "x x", "NaN": "x x",
	} {
		n := scanNumber(text)
		show := func(m decimalMark, v float64) string {
			if n.marks&m == 0 {
				return "x"
			}
			return fmt.Sprint(v)
		}
		if got := show(point, n.withPoint) + " " + show(comma, n.withComma); got != want {
			t.Errorf("%q: %s, want %s", text, got, want)
		}
	}
}

func TestTimes(t *testing.T) {
	jakarta := time.FixedZone("", 7*3600)
	for text, want := range map[string]string{
		"2024-01-31 14:05":              "2024-01-31 07:05:00",
		"2024-01-31T14:05:30":           "2024-01-31 07:05:30",
		"2024-01-31T14:05:30.25Z":       "2024-01-31 14:05:30.25",
		"2024-01-31 14:05:30-0330":      "2024-01-31 17:35:30",
		"2024/01/31 14.05 WITA":         "2024-01-31 06:05:00",
		"2024-01-31T14:05-03:00":        "2024-01-31 17:05:00",
		"2024-01-31 24:00":              "2024-01-31 17:00:00",
		"1/31/2024 12:05:00 AM":         "2024-01-30 17:05:00",
		"31/01/2024 02:05 p. m.":        "2024-01-31 07:05:00",
		"31.01.24 14:05 UTC+1":          "2024-01-31 13:05:00",
		"Rabu, 31 Januari 2024 14.05":   "2024-01-31 07:05:00",
		"Wednesday, January 31st, 2024": "2024-01-30 17:00:00",
		"17-Agt-98":                     "1998-08-16 17:00:00",
		"31JAN2024:14:05:00":            "2024-01-31 07:05:00",
		"20240131":                      "2024-01-30 17:00:00",
		"20240131140500":                "2024-01-31 07:05:00",
		"45322,5868055556":              "2024-01-31 07:05:00",
		"1706709900":                    "2024-01-31 14:05:00",
		"1706709900250":                 "2024-01-31 14:05:00.25",
	} {
		wantEvents(t, mustHistory(t, "time;h2\n"+text+";1\n", Options{Location: jakarta}).Events, "T1 "+want+" h2=1")
	}
	for _, text := range []string{"2024", "7", "31/1", "Jan 2024", "2024-13-01", "0024-01-31", "31/01/202", "31 Foo 2024", "202401311405",
		"2024-01-31 25:00", "2024-01-31 14:05 CST", "2024-01-31 13:05 PM", "1970-01-01", "31/01/2024 10:00-11:30", "2024-01-31 10:00-11:30"} {
		_, err := ReadHistory(writeTable(t, "time;h2\n"+text+";1\n"), Options{})
		wantError(t, err, "row 2")
	}
}

func TestDateAndTimeInTwoColumns(t *testing.T) {
	h := mustHistory(t, "Date,Time (UTC),h2\n31/01/2024,10.05.30,1\n01/02/2024,,2\n", Options{Location: time.FixedZone("", 3600)})
	wantEvents(t, h.Events, "T1 2024-01-31 10:05:30 h2=1", "T1 2024-01-31 23:00:00 h2=2")
}

func TestClockChanges(t *testing.T) {
	santiago, err := time.LoadLocation("America/Santiago")
	if err != nil {
		t.Skip(err)
	}
	h := mustHistory(t, "time,h2\n2023-09-03,1\n2023-04-01 23:30,2\n", Options{Location: santiago})
	if got := h.Events[0].Time.Format(time.DateTime); got != "2023-09-03 01:00:00" {
		t.Errorf("a day with no midnight starts at %s", got)
	}
	wantWarnings(t, h.Warnings, "row 3: 2023-04-01 23:30:00 comes twice")
}

func TestTheFuture(t *testing.T) {
	const text = "time,h2\n2150-01-01,1\n"
	wantWarnings(t, mustHistory(t, text, Options{}).Warnings, "row 2: time 2150-01-01 is in the future")
	_, err := ReadHistory(writeTable(t, text), Options{Now: time.Now()})
	wantError(t, err, "row 2", "ahead")
}

// However a locale writes a table, it is read right or refused as ambiguous: never read wrong.
func TestLocalesAreNeverMisread(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		printer := message.NewPrinter(rapid.SampledFrom([]language.Tag{language.English, language.Indonesian, language.French, language.Hindi}).Draw(t, "locale"))
		layout := rapid.SampledFrom([]string{"2/1/2006", "01/02/06", "02.01.2006", "06-01-02", "2 Jan 2006", time.DateOnly}).Draw(t, "layout")
		text := "time;co2\n"
		var want []string
		for range rapid.IntRange(1, 5).Draw(t, "rows") {
			day := time.Date(2000, 1, rapid.IntRange(1, 9000).Draw(t, "day"), 0, 0, 0, 0, time.UTC)
			decimals := rapid.IntRange(0, 4).Draw(t, "decimals")
			ppm, _ := strconv.ParseFloat(fmt.Sprintf("%de-%d", rapid.IntRange(0, 999_999).Draw(t, "digits"), decimals), 64)
			text += day.Format(layout) + ";" + printer.Sprintf(fmt.Sprintf("%%.%df\n", decimals), ppm)
			want = append(want, fmt.Sprint(day, ppm))
		}
		h, err := historyOf(text)
		if err != nil {
			if !strings.Contains(err.Error(), "is ambiguous") {
				t.Fatalf("%s%v", text, err)
			}
			return
		}
		for i, e := range h.Events {
			if ppm, _ := e.Gases.PPM(dga.CO2); fmt.Sprint(e.Time, ppm) != want[i] || len(h.Events) != len(want) {
				t.Fatalf("%srow %d is %v %v, want %s", text, i+2, e.Time, ppm, want[i])
			}
		}
	})
}

func historyOf(text string) (History, error) {
	f, err := parse("T1.csv", text, Options{}, historySchemas(nil)...)
	if err != nil {
		return History{}, err
	}
	return f.history()
}
