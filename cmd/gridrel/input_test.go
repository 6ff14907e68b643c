package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"gridrel/internal/testkit/testenv"
)

func TestWrongReadingAndOutputFlags(t *testing.T) {
	bancar := testenv.Case("bancar.csv")
	for flags, message := range map[string]string{
		"--date-order dym":                  `--date-order: "dym"`,
		"--decimal dot":                     `--decimal: "dot"`,
		"--column start":                    "NAME=HEADING",
		"--column strt=x":                   `--column: "strt"`,
		"--timezone Java":                   `--timezone "Java"`,
		"--from 1/2/2023":                   `"--from" flag: "1/2/2023" is not a time`,
		"--from 2023-02-01 --to 2023-01-01": "--from: must be before",
		"--json --csv":                      "csv",
		"--table nothing":                   "this report has",
	} {
		args := append([]string{"outages", testenv.Case("bancar-trips-2023.csv"), "--network", bancar, "--year", "2023"}, strings.Fields(flags)...)
		if _, stderr, code := cli(t, args...); code != 2 || !strings.Contains(stderr, message) {
			t.Errorf("%s: exit %d, %s", flags, code, stderr)
		}
	}
}

func TestFlagsForTheLogLeaveTheNetworkAlone(t *testing.T) {
	dir := t.TempDir()
	clean := testenv.WriteFile(t, dir, "clean.csv", "feeder,device,start,end\nBancar,PMT,2023-02-01 10:00,2023-02-01 11:30\n")
	odd := testenv.WriteFile(t, dir, "odd.csv", "Mulai;Lama\n01/02/2023 10.00;1,500\n")
	common := []string{"outages", "--network", testenv.Case("bancar.csv"), "--year", "2023", "--csv"}
	want := cliOK(t, append(common, clean)...)
	got := cliOK(t, append(common, odd, "--id", "BANCAR", "--device", "pmt", "--delimiter", ";", "--decimal", "comma",
		"--date-order", "dmy", "--column", "duration (h)=Lama")...)
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestCatalogueFlag(t *testing.T) {
	dir := t.TempDir()
	net := testenv.WriteFile(t, dir, "n.csv", "id,type,from,to,length_km,customers\nS,source,,A,,\nL,line,A,B,2,\nP,load,B,,,1\n")
	catalogue := testenv.WriteFile(t, dir, "c.csv", "kind,failure_rate\noverhead,0.35\n")
	got := cliJSON[struct{ System struct{ SAIFI float64 } }](t, "feeder", net, "--catalogue", catalogue)
	testenv.Near(t, "SAIFI", got.System.SAIFI, 0.7, 1e-12)
}

func TestWarningsStayOffStandardOutput(t *testing.T) {
	path := testenv.WriteFile(t, t.TempDir(), "n.csv", "id,type,from,to,custmers\nS,source,,A,\nP,load,A,,5\n")
	stdout, stderr, code := cli(t, "convert", path)
	if code != 0 || strings.Contains(stdout, "custmers") || !strings.Contains(stderr, `warning: `+path+`: columns not used: "custmers" (is it customers?)`) {
		t.Errorf("exit %d\n%s%s", code, stdout, stderr)
	}
}

func TestWorkbookBesideJSON(t *testing.T) {
	out := filepath.Join(t.TempDir(), "report.xlsx")
	if got := cliJSON[struct{ Feeders []struct{} }](t, "feeder", testenv.Case("rbts-bus2-e.csv"), "--xlsx", out); len(got.Feeders) != 4 {
		t.Errorf("%d feeders in the JSON", len(got.Feeders))
	}
	book, err := excelize.OpenFile(out)
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	if rows, err := book.GetRows("load-points"); len(rows) != 1+22 {
		t.Errorf("%d rows of load points, %v", len(rows), err)
	}
}

func TestEveryTimeFlagTakesTheSameForms(t *testing.T) {
	for _, moment := range []string{"2024-03-05", "2024-03-05T14:00+07:00", "2024-03-05 14:00+07:00", "2024-03-05 14:00", "2024-03-05T14:00:00Z"} {
		cliOK(t, "outages", testenv.Case("bancar-trips-2023.csv"), "--network", testenv.Case("bancar.csv"), "--to", moment)
		cliOK(t, "transformer", testenv.Case("sengkaling.csv"), "--at", moment)
	}
}

func TestALogMustMatchTheFeeders(t *testing.T) {
	dir := t.TempDir()
	list := testenv.WriteFile(t, dir, "feeders.csv", "feeder,customers\nMerak,100\nNuri,300\n")
	settings := testenv.WriteFile(t, dir, "c.yaml", "networks: [feeders.csv]\naliases: [{feeder: Merak, was: MRK}]\n")
	log := func(feeder string) string {
		return testenv.WriteFile(t, dir, "log.csv", "feeder,start,end,customers\n"+feeder+",2024-01-01 10:00,2024-01-01 11:00,150\n")
	}
	mustFail(t, 1, `the log matches no feeder: it names "Elang"`, "outages", log("Elang"), "--network", list, "--all-feeders")
	mustFail(t, 1, "the log matches no feeder", "import", "--config", settings, log("Elang"))
	mustFail(t, 1, "the settings have no feeders", "import", "--config", testenv.WriteFile(t, dir, "none.yaml", ""), log("Merak"))

	_, stderr, code := cli(t, "import", "--config", settings, log("MRK"))
	mustContain(t, unwrapped(stderr), `row 2: customers "150" is more than the 100`, `never names 1 of the 2 feeders ("Nuri")`, "--all-feeders")
	if _, stderr, again := cli(t, "import", "--config", settings, "--all-feeders", log("MRK")); code+again != 0 || strings.Contains(stderr, "never names") {
		t.Errorf("exits %d and %d\n%s", code, again, stderr)
	}
}
