package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"gridrel/agent/snapshot"
	"gridrel/internal/report/outages"
	"gridrel/internal/testkit/testenv"
)

const outageNetwork = `feeder,id,type,from,to,customers
A,src,source,,a0,
A,CB,breaker,a0,a1,
A,town,load,a1,,90
A,FU,fuse,a1,a2,
A,farms,load,a2,,10
=B,src,source,,b0,
=B,CB,breaker,b0,b1,
=B,town,load,b1,,300
`

const outageLog = `feeder,device,start,end,planned,cause
A,FU,2024-01-15 10:00,2024-01-15 11:00,no,Tree
A,FU,2024-01-16 10:00,2024-01-16 11:00,no,tree
A,FU,2024-02-17 10:00,2024-02-17 11:00,no,=1+1
A,CB,2024-03-18 10:00,2024-03-18 10:01,no,
A,CB,2024-04-19 08:00,2024-04-19 12:00,yes,works
A,CB,2025-12-31 23:00,2026-01-01 02:00,no,storm
`

// outageArgs writes a log and its network, and returns the command line that reads them.
func outageArgs(t *testing.T, network, log string, more ...string) []string {
	t.Helper()
	dir := t.TempDir()
	return append([]string{"outages", testenv.WriteFile(t, dir, "log.csv", log), "--network", testenv.WriteFile(t, dir, "network.csv", network)}, more...)
}

func wantIndex(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	if got == nil {
		t.Fatalf("%s is null, want %g", what, want)
	}
	testenv.Near(t, what, *got, want, 1e-6)
}

func hasNote(notes []string, part string) bool {
	return slices.ContainsFunc(notes, func(n string) bool { return strings.Contains(n, part) })
}

func TestOutagesByFeederMonthAndCause(t *testing.T) {
	r := cliJSON[outages.Report](t, outageArgs(t, outageNetwork, outageLog, "--year", "2024", "--cemi", "4,3")...)
	a := r.Feeders[0]
	wantIndex(t, "SAIFI", a.SAIFI, 0.3)
	wantIndex(t, "SAIDI", a.SAIDIHours, 0.3)
	wantIndex(t, "CAIDI", a.CAIDIHours, 1)
	wantIndex(t, "CAIFI", a.CAIFI, 3)
	wantIndex(t, "CTAIDI", a.CTAIDIHours, 3)
	wantIndex(t, "unavailability in a leap year", new((1-*a.ASAI)*8784), 0.3)
	wantIndex(t, "MAIFI_E", a.MAIFIE, 1)
	wantIndex(t, "CEMI-3", a.CEMI[3], 0.1)
	wantIndex(t, "CEMI-4", a.CEMI[4], 0)
	wantIndex(t, "planned SAIDI", a.Planned.SAIDIHours, 4)
	wantIndex(t, "January of the feeder", a.Months[0].SAIFI, 0.2)
	wantIndex(t, "the quiet feeder", r.Feeders[1].SAIFI, 0)
	wantIndex(t, "system SAIFI", r.System.SAIFI, 30.0/400)
	wantIndex(t, "system CAIFI", r.System.CAIFI, 3)
	wantIndex(t, "February", r.Months[1].SAIFI, 10.0/400)
	wantIndex(t, "trees", r.Causes[0].SAIFI, 20.0/400)
	if r.Causes[0].Cause != "Tree" || len(r.Months) != 12 || len(r.Outages) != 5 || r.TMedMinutes != nil || r.Feeders[1].CAIDIHours != nil {
		t.Errorf("%+v", r)
	}

	r = cliJSON[outages.Report](t, outageArgs(t, outageNetwork, outageLog, "--year", "2024", "--include-planned", "--feeder", "A")...)
	wantIndex(t, "with planned", r.System.SAIDIHours, 4.3)
}

func TestOutagesBelongToTheLocalYearInWhichTheyBegan(t *testing.T) {
	r := cliJSON[outages.Report](t, outageArgs(t, outageNetwork, outageLog, "--timezone", "Asia/Jakarta")...)
	wantIndex(t, "the latest year", r.Feeders[0].SAIDIHours, 3)
	r = cliJSON[outages.Report](t, outageArgs(t, outageNetwork, outageLog, "--timezone", "Asia/Jakarta", "--year", "2026")...)
	wantIndex(t, "the new year", r.Feeders[0].SAIDIHours, 0)
	if !hasNote(r.Notes, "no outage in 2026") {
		t.Errorf("notes: %q", r.Notes)
	}
	utc := "feeder,device,start,end\nA,CB,2025-12-31T18:00:00Z,2025-12-31T19:00:00Z\n"
	r = cliJSON[outages.Report](t, outageArgs(t, outageNetwork, utc, "--timezone", "Asia/Jakarta", "--year", "2026")...)
	wantIndex(t, "January in Jakarta", r.Months[0].SAIFI, 0.25)
}

func TestOutagesReportsJustThePeriodAskedFor(t *testing.T) {
	settings := filepath.Join(t.TempDir(), "gridrel.yaml")
	args := outageArgs(t, outageNetwork, outageLog)
	testenv.WriteFile(t, filepath.Dir(settings), filepath.Base(settings), fmt.Sprintf("networks: [%q]\n", args[3]))
	cliOK(t, "import", "--config", settings, args[1], "--all-feeders")
	for _, source := range [][]string{args, {"outages", "--config", settings}} {
		for _, period := range [][]string{{"--month", "2024-02"}, {"--from", "2024-02-01", "--to", "2024-02-29"}} {
			r := cliJSON[outages.Report](t, slices.Concat(source, period)...)
			wantIndex(t, "February", r.System.SAIFI, 10.0/400)
			wantIndex(t, "the year so far", r.System.YearToDate.SAIFI, 30.0/400)
		}
		if r := cliJSON[outages.Report](t, append(slices.Clip(source), "--year", "2024", "--to", "2024-06-30")...); len(r.Months) != 6 || r.Period != "2024-01-01 to 2024-06-30" {
			t.Errorf("%s has %d months", r.Period, len(r.Months))
		}
	}
}

func TestOutagesOfAYearThatTheLogDoesNotReachAreUnknown(t *testing.T) {
	for _, year := range []string{"2019", "2031"} {
		if saifi := cliJSON[outages.Report](t, outageArgs(t, outageNetwork, outageLog, "--year", year)...).Feeders[0].SAIFI; saifi != nil {
			t.Errorf("%s: SAIFI %v", year, *saifi)
		}
	}
}

func TestOutagesOfBancar(t *testing.T) {
	r := cliJSON[outages.Report](t, "outages", testenv.Case("bancar-trips-2023.csv"), "--network", testenv.Case("bancar.csv"), "--year", "2023")
	f := r.Feeders[0]
	wantIndex(t, "SAIFI", f.SAIFI, 27.8185)
	wantIndex(t, "CAIFI", f.CAIFI, 29)
	if f.SAIDIHours != nil || f.CAIDIHours != nil || f.CTAIDIHours != nil || f.ASAI != nil || !hasNote(r.Notes, "no end time: 29 of 29") {
		t.Errorf("%+v, notes %q", f.Indices, r.Notes)
	}
}

// majorEventExample turns each day of the standard's example into an outage of one customer in a thousand.
func majorEventExample(t *testing.T) (network, log string) {
	t.Helper()
	text, err := os.ReadFile(testenv.Case("ieee1366-daily-saidi.csv"))
	if err != nil {
		t.Fatal(err)
	}
	days := strings.Fields(string(text))[1:]
	network = fmt.Sprintf("feeder,id,type,from,to,customers\nA,src,source,,a,\nA,rest,load,a,,%d\n", 1000-len(days))
	log = "feeder,device,start,end\n"
	for i, line := range days {
		day, cell, _ := strings.Cut(line, ",")
		start, err1 := time.Parse(time.DateOnly, day)
		saidi, err2 := strconv.ParseFloat(cell, 64)
		if err1 != nil || err2 != nil {
			t.Fatal(line)
		}
		network += fmt.Sprintf("A,F%d,fuse,a,n%[1]d,\nA,L%[1]d,load,n%[1]d,,1\n", i)
		if end := start.Add(time.Duration(saidi * 1000 * float64(time.Minute))); saidi > 0 {
			log += fmt.Sprintf("A,F%d,%s,%s\n", i, start.Format(time.RFC3339), end.Round(time.Second).Format(time.RFC3339))
		}
	}
	return network, log
}

func TestOutagesWithAndWithoutMajorEventDays(t *testing.T) {
	network, log := majorEventExample(t)
	r := cliJSON[outages.Report](t, outageArgs(t, network, log, "--year", "1994")...)
	testenv.Near(t, "T_MED", *r.TMedMinutes, 67.10, 0.005)
	if fmt.Sprint(r.MajorEventDays) != "[1994-01-28]" {
		t.Errorf("major event days: %v", r.MajorEventDays)
	}
	wantIndex(t, "the major event day's minutes", new(60*(*r.System.SAIDIHours-*r.System.WithoutMajorEvents.SAIDIHours)), 237.493)
}

func TestOutagesFromTheJournalEqualTheLogsAndTheSnapshot(t *testing.T) {
	args := outageArgs(t, outageNetwork, outageLog, "--year", "2024", "--feeder", "A")
	settings := testenv.WriteFile(t, filepath.Dir(args[1]), "gridrel.yaml", "networks: [network.csv]\n")
	cliOK(t, "import", "--config", settings, testenv.WriteFile(t, t.TempDir(), "log.csv", outageLog[:strings.Index(outageLog, "A,CB,2025")]))

	want := cliJSON[outages.Report](t, args...).Feeders[0]
	r := cliJSON[outages.Report](t, "outages", "--config", settings, "--year", "2024")
	byID := func(id string) outages.Feeder {
		return r.Feeders[slices.IndexFunc(r.Feeders, func(f outages.Feeder) bool { return f.ID == id })]
	}
	wantIndex(t, "SAIDI", byID("A").SAIDIHours, *want.SAIDIHours)
	wantIndex(t, "the system, without the feeder that nobody watched", r.System.SAIFI, *want.SAIFI)
	if b := byID("=B"); b.SAIFI != nil || b.Customers != 300 || r.Months[11].SAIFI != nil || !hasNote(r.Notes, "Not watched in 2024") {
		t.Errorf("%+v, notes %q", b.Indices, r.Notes)
	}

	r = cliJSON[outages.Report](t, "outages", "--config", settings, "--at", "2024-02-01")
	live := cliJSON[snapshot.Snapshot](t, "report", "--config", settings, "--at", "2024-02-01")
	wantIndex(t, "so far", byID("A").SAIFI, 0.2)
	wantIndex(t, "the snapshot", live.Feeder("A").ObservedYTD.SAIFI, 0.2)
}

func TestOutagesThatTheNetworkLacksAreNamed(t *testing.T) {
	log := outageLog + "A,R9,2024-05-20 10:00,,no,\nZ,CB,2024-05-20 10:00,,no,\n"
	for _, form := range []string{"--json", "--csv"} {
		_, stderr, code := cli(t, outageArgs(t, outageNetwork, log, form)...)
		if code != 0 || !strings.Contains(stderr, `"R9" of "A" (1)`) || !strings.Contains(stderr, `"Z" (1)`) {
			t.Errorf("%s: exit %d, %s", form, code, stderr)
		}
	}
	if _, stderr, code := cli(t, outageArgs(t, outageNetwork, log, "--strict")...); code != 1 || !strings.Contains(stderr, "R9") {
		t.Errorf("--strict: exit %d, %s", code, stderr)
	}
}

func TestOutagesAsCSVAndXLSXKeepNamesAsText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "year.xlsx")
	rows, err := csv.NewReader(strings.NewReader(cliOK(t, outageArgs(t, outageNetwork, outageLog, "--year", "2024", "--csv", "--xlsx", path)...))).ReadAll()
	if err != nil || rows[1][3] != "0.3" || rows[2][0] != "'=B" {
		t.Errorf("%q, %v", rows, err)
	}
	book, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	name, _ := book.GetCellValue("feeders", "A3")
	formula, _ := book.GetCellFormula("feeders", "A3")
	if name != "=B" || formula != "" || !slices.Contains(book.GetSheetList(), "detail") {
		t.Errorf("%q, formula %q, sheets %v", name, formula, book.GetSheetList())
	}
}

func TestOutagesRefusesWhatItCannotDo(t *testing.T) {
	for _, c := range []struct {
		args []string
		code int
		want string
	}{
		{[]string{"outages"}, 2, "either outage logs"},
		{[]string{"outages", "log.csv"}, 2, "--network is required"},
		{[]string{"outages", "--config", "c.yaml", "--timezone", "UTC"}, 2, "are the agent's"},
		{outageArgs(t, outageNetwork, outageLog, "--year", "24"), 2, "--year 24"},
		{outageArgs(t, outageNetwork, outageLog, "--month", "2024-13"), 2, "--month"},
		{outageArgs(t, outageNetwork, outageLog, "--year", "2024", "--from", "2025-01-01"), 1, "leave nothing of 2024"},
		{outageArgs(t, outageNetwork, outageLog, "--cemi", "0"), 2, "--cemi"},
		{outageArgs(t, outageNetwork, outageLog, "--at", "2024-01-01"), 2, "--at needs --config"},
		{outageArgs(t, outageNetwork, outageLog, "--timezone", "Mars"), 2, "--timezone"},
		{outageArgs(t, outageNetwork, outageLog, "--feeder", "Z"), 1, `no feeder "Z"`},
	} {
		if stdout, stderr, code := cli(t, c.args...); code != c.code || stdout != "" || !strings.Contains(stderr, c.want) {
			t.Errorf("%v: exit %d, %s", c.args, code, stderr)
		}
	}
}
