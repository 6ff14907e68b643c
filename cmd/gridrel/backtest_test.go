package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gridrel/agent/snapshot"
	"gridrel/internal/report/backtest"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/rates"
)

func quietly(t testing.TB, args ...string) {
	t.Helper()
	if code := run(t.Context(), args, io.Discard, io.Discard); code != 0 {
		t.Fatalf("%q: exit %d", args, code)
	}
}

// pgeJournal returns settings whose journal has PG&E's log of 2022 and 2023.
func pgeJournal(t testing.TB, more string) string {
	settings := testenv.WriteFile(t, t.TempDir(), "config.yaml", fmt.Sprintf("networks: [%q]\n%s", testenv.Public(t, "outages/pge-feeders.csv"), more))
	quietly(t, "import", "-c", settings, testenv.Public(t, "outages/pge-outages.csv"), "--all-feeders", "--from", "2022-01-01", "--to", "2023-12-31")
	return settings
}

func TestTheForecastHoldsOnPGE(t *testing.T) {
	settings := pgeJournal(t, "")
	page := filepath.Join(t.TempDir(), "backtest.html")
	r := cliJSON[backtest.Result](t, "backtest", "-c", settings, "--html", page)
	s := r.SAIFI
	if r.Forecasts != 1377 || *s.Above > 0.075 || *s.MeanWidth > 1.6 || *s.Brier > 0.056 {
		t.Errorf("%d forecasts: %g above the band, a width of %g, a Brier score of %g", r.Forecasts, *s.Above, *s.MeanWidth, *s.Brier)
	}
	if *s.MeanError > *s.ScaledUp.MeanError || *s.MeanError > *s.LastYear.MeanError {
		t.Errorf("an error of %g, against %g and %g", *s.MeanError, *s.ScaledUp.MeanError, *s.LastYear.MeanError)
	}
	for _, f := range r.System[len(r.System)-3:] {
		if end := *f.Outcome.SAIFI; end < *f.ProjectedP5.SAIFI || end > *f.ProjectedP95.SAIFI {
			t.Errorf("the utility's band of %s misses %g", f.Time, end)
		}
	}
	if html, err := os.ReadFile(page); err != nil || !strings.Contains(string(html), "Perfect calibration") {
		t.Errorf("no calibration is drawn: %v", err)
	}

	system := cliJSON[snapshot.Snapshot](t, "report", "-c", settings, "--at", "2023-12-31T23:59").System
	testenv.Near(t, "SAIFI of 2022", *system.ObservedLastYear.SAIFI, 0.808719, 1e-6)
	testenv.Near(t, "SAIDI of 2022", *system.ObservedLastYear.SAIDIHours, 2.343355, 1e-6)
	testenv.Near(t, "SAIFI of 2023", *system.ObservedYTD.SAIFI, 0.791333, 1e-6)
}

func TestShardsOfPGEProjectNearlyWhatOneAgentDoes(t *testing.T) {
	system := func(more string) *rates.Area {
		return cliJSON[snapshot.Snapshot](t, "report", "-c", pgeJournal(t, more), "--at", "2023-07-01").System
	}
	whole := system("")
	var observed, projected float64
	for _, name := range []string{"a", "b", "c"} {
		part := system("shard: {agents: [a, b, c], name: " + name + "}")
		weight := float64(part.Customers) / float64(whole.Customers)
		observed += weight * *part.ObservedYTD.SAIFI
		projected += weight * *part.Projected.SAIFI
	}
	testenv.Near(t, "observed", observed, *whole.ObservedYTD.SAIFI, 1e-9)
	testenv.Near(t, "projected", projected, *whole.Projected.SAIFI, 0.1*projected)
}

func TestTheBandHoldsOnSeattleAsOneFeeder(t *testing.T) {
	daily, err := os.ReadFile(testenv.Public(t, "outages/seattle-daily.csv"))
	if err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	log.WriteString("feeder,start\n")
	for _, line := range strings.Fields(string(daily))[1:] {
		day, count, _ := strings.Cut(line, ",")
		n, err := strconv.Atoi(count)
		if err != nil {
			t.Fatal(err)
		}
		log.WriteString(strings.Repeat("Seattle,"+day+"\n", n))
	}
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "list.csv", "feeder,customers\nSeattle,1000\n")
	settings := testenv.WriteFile(t, dir, "config.yaml", "networks: [list.csv]\n")
	cliOK(t, "import", "-c", settings, testenv.WriteFile(t, dir, "log.csv", log.String()))
	r := cliJSON[backtest.Result](t, "backtest", "-c", settings)
	if r.Forecasts != 21 || *r.SAIFI.Inside < 0.8 || r.SAIDI.Forecasts != 0 {
		t.Errorf("%d forecasts, %g inside the band", r.Forecasts, *r.SAIFI.Inside)
	}
	testenv.Near(t, "the outages of 2006", *r.System[15].Outcome.SAIFI, 522, 0)
}

func TestBacktestScoresTransformersFromTablesAndFromTheJournal(t *testing.T) {
	gases, settings := testenv.Public(t, "dga/fleet-lab.csv"), testenv.WriteFile(t, t.TempDir(), "config.yaml", "")
	if _, stderr, code := cli(t, "backtest", "-c", settings); code != 1 || !strings.Contains(stderr, "nothing to score") {
		t.Errorf("an empty journal: exit %d, %s", code, stderr)
	}
	cliOK(t, "import", "-c", settings, gases)
	fromTable, fromJournal := cliOK(t, "backtest", gases, "--from", "2016-01-01"), cliOK(t, "backtest", "-c", settings, "--from", "2016-01-01")
	if fromTable != fromJournal || !strings.Contains(fromTable, "Brier score") {
		t.Errorf("from the table:\n%s\nfrom the journal:\n%s", fromTable, fromJournal)
	}
	for _, args := range [][]string{{}, {gases, "-c", settings}, {gases, "--from", "2020-01-01", "--to", "2019-01-01"}} {
		if _, _, code := cli(t, append([]string{"backtest"}, args...)...); code != 2 {
			t.Errorf("%q: exit %d, want 2", args, code)
		}
	}
}

// The target is 10 s.
func BenchmarkBacktestOfPGE(b *testing.B) {
	settings := pgeJournal(b, "")
	for b.Loop() {
		quietly(b, "backtest", "-c", settings)
	}
}
