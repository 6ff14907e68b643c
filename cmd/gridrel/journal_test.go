package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridrel/agent"
	"gridrel/agent/snapshot"
	"gridrel/internal/fleettext"
	"gridrel/internal/testenv"
)

func bancarConfig(t *testing.T) string {
	return testenv.WriteFile(t, t.TempDir(), "config.yaml", fmt.Sprintf("networks: [%q]\ntimezone: Asia/Jakarta\nobserved_since: 2023-01-01\n", testenv.Case("bancar.csv")))
}

func TestImportTwiceThenReportAtATime(t *testing.T) {
	config := bancarConfig(t)
	args := []string{"import", "--config", config, testenv.Case("bancar-trips-2023.csv"), testenv.Case("sengkaling.csv")}
	if first, second := cliJSON[agent.Imported](t, args...), cliJSON[agent.Imported](t, args...); first.Stored != 42 || second.Stored != 0 || second.Duplicates != 42 {
		t.Errorf("first %+v, second %+v", first, second)
	}
	for at, want := range map[string]struct {
		events                        int64
		observed, expected, projected float64
	}{
		"2023-07-01":                    {23, 9.592586, 12.542360, 15.991319},
		"2023-12-31T23:59:59.999+07:00": {42, 27.818500, 20.531138, 27.971778},
	} {
		s := cliJSON[snapshot.Snapshot](t, "report", "--config", config, "--at", at)
		f := s.Feeder("Bancar")
		testenv.Near(t, at+" events", float64(s.Journal.Events), float64(want.events), 0)
		testenv.Near(t, at+" observed", *f.ObservedYTD.SAIFI, want.observed, 1e-6)
		testenv.Near(t, at+" expected", *f.Expected.SAIFI, want.expected, 1e-6)
		testenv.Near(t, at+" projected", *f.Projected.SAIFI, want.projected, 1e-6)
	}
	if text := cliOK(t, "report", "--config", config, "--at", "2023-07-01"); !strings.Contains(text, "LIMIT PASSED") || !strings.Contains(text, "IBT-2") {
		t.Errorf("got\n%s", text)
	}
}

func TestReadingAndFailedImportsMakeNoJournal(t *testing.T) {
	config := bancarConfig(t)
	dir := filepath.Dir(config)
	cliOK(t, "check", "--config", config)
	cliOK(t, "report", "--config", config)
	bad := testenv.WriteFile(t, dir, "bad.csv", "transformer,time,h2\nT1,2024-01-01,-5\n")
	if _, stderr, code := cli(t, "import", "--config", config, testenv.Case("sengkaling.csv"), bad); code != 1 || !strings.Contains(stderr, "bad.csv") {
		t.Errorf("exit %d, %s", code, stderr)
	}
	if _, err := os.Stat(filepath.Join(dir, "data")); err == nil {
		t.Error("the data folder was made")
	}
}

func TestEventsFindsWhatVoidRetracts(t *testing.T) {
	config := bancarConfig(t)
	cliOK(t, "import", "--config", config, testenv.Case("bancar-trips-2023.csv"))
	find := []string{"events", "--config", config, "--kind", "outage", "--from", "2023-03-06", "--to", "2023-03-24"}
	found := cliJSON[fleettext.Events](t, find...).Events
	if len(found) != 2 {
		t.Fatalf("found %+v", found)
	}
	cliOK(t, "void", "--config", config, fmt.Sprint(found[0].ID))
	cliOK(t, "import", "--config", config, testenv.Case("bancar-trips-2023.csv"))
	s := cliJSON[snapshot.Snapshot](t, "report", "--config", config, "--at", "2023-07-01")
	if n := s.Feeder("Bancar").ObservedYTD.Outages; n != 9 || !cliJSON[fleettext.Events](t, find...).Events[0].Voided {
		t.Errorf("%d outages, want 9, and the event marked", n)
	}
	if _, stderr, code := cli(t, "void", "--config", config, "9999"); code != 1 || !strings.Contains(stderr, "no event 9999") {
		t.Errorf("exit %d, %s", code, stderr)
	}
}

func TestCheckExplainsAMessage(t *testing.T) {
	config := bancarConfig(t)
	for _, c := range []struct {
		topic, payload, want string
		code                 int
	}{
		{"gridrel/scada/Bancar/PMT", `{"state": "open"}`, "open", 0},
		{"gridrel/scada/Bancar/PMX", `{"state": "open"}`, `"Bancar/PMX" is in no network`, 0},
		{"gridrel/scada/Bancar/PMT", `{"state": "ajar"}`, "ajar", 1},
		{"other/topic", `1`, "ignored", 1},
	} {
		stdout, stderr, code := cli(t, "check", "--config", config, "--topic", c.topic, "--payload", c.payload)
		if code != c.code || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%s %s: exit %d\n%s%s", c.topic, c.payload, code, stdout, stderr)
		}
	}
}
