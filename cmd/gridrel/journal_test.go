package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"gridrel/agent"
	"gridrel/agent/snapshot"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/internal/testkit/testenv"
)

func bancarConfig(t *testing.T, more ...string) string {
	return testenv.WriteFile(t, t.TempDir(), "config.yaml", fmt.Sprintf("networks: [%q]\ntimezone: Asia/Jakarta\nobserved_since: 2023-01-01\n", testenv.Case("bancar.csv"))+strings.Join(more, "\n"))
}

func TestImportTwiceThenReportAtATime(t *testing.T) {
	config := bancarConfig(t, "forecast: {method: zones}")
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
	if text := cliOK(t, "report", "--config", config, "--at", "2023-07-01"); !strings.Contains(text, "Over limit") || !strings.Contains(text, "IBT-2") {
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
	if v := cliJSON[map[string][]voided](t, "void", "--config", config, fmt.Sprint(found[0].ID))["voided"]; len(v) != 1 || v[0].ID != found[0].ID || v[0].Entry != 31 {
		t.Errorf("voided %+v", v)
	}
	if checked := cliJSON[map[string]int](t, "check", "--config", config); checked["events"] != 29 || checked["customers"] != 11438 {
		t.Errorf("checked %v", checked)
	}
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

// openFixture returns settings for a copy of a released format's journal, once that has given its events.
func openFixture(t *testing.T, format int, network string) (config string) {
	fixture := func(extension string) []byte {
		content, err := os.ReadFile(filepath.Join(testenv.Root(), "agent", "journal", "testdata", fmt.Sprint("format-", format, extension)))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "journal.db", string(fixture(".db")))
	config = testenv.WriteFile(t, dir, "config.yaml", fmt.Sprintf("data_dir: .\nnetworks: [%q]\nobserved_since: 2023-01-01\n", network))
	cliOK(t, "check", "--config", config)

	var want fleettext.Events
	if err := json.Unmarshal(fixture(".json"), &want); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, cliJSON[fleettext.Events](t, "events", "--config", config, "--limit", "0")); diff != "" {
		t.Error(diff)
	}
	return config
}

// The journal has what format 2 added, and is closed through June 2025 with 1,000 customers on F.
func TestAJournalOfFormat2OpensWhole(t *testing.T) {
	config := openFixture(t, 2, testenv.WriteFile(t, t.TempDir(), "feeders.csv", strings.Replace(officeFeeders, "1000", "2000", 1)))
	// A row of 80 customers and 6,000 customer-minutes, then phase A of R1, amended to two hours for its 400.
	s := cliJSON[snapshot.Snapshot](t, "report", "--config", config, "--at", "2025-06-30")
	testenv.Near(t, "SAIFI", *s.Feeder("F").ObservedYTD.SAIFI, 0.48, 1e-9)
	testenv.Near(t, "SAIDI", *s.Feeder("F").ObservedYTD.SAIDIHours, 0.9, 1e-9)
}

// The journal has every kind of event, compacted repeats, a void, a reject, a session and an InfluxDB backlog.
func TestAJournalOfFormat1OpensWhole(t *testing.T) {
	config := openFixture(t, 1, testenv.Case("bancar.csv"))
	if rejects := cliOK(t, "events", "--config", config, "--rejected"); !strings.Contains(rejects, "not JSON") {
		t.Errorf("rejects:\n%s", rejects)
	}
	// A lockout of two hours for all, then the 669 + 1 and the 480 + 5 customers of two fuses, the second for an hour.
	s := cliJSON[snapshot.Snapshot](t, "report", "--config", config, "--at", "2024-12-01")
	testenv.Near(t, "SAIFI", *s.Feeder("Bancar").ObservedYTD.SAIFI, 1+(670+485)/11438.0, 1e-9)
	testenv.Near(t, "SAIDI", *s.Feeder("Bancar").ObservedYTD.SAIDIHours, 2+485/11438.0, 1e-9)

	// Events must still be written as they were then, or each would be stored a second time.
	again := cliJSON[agent.Imported](t, "import", "--config", config, testenv.Case("bancar-trips-2023.csv"), testenv.Case("sengkaling.csv"))
	if again.Stored != 0 || s.Journal.Events != 93 {
		t.Errorf("%+v, of %d events", again, s.Journal.Events)
	}
}

func TestImportMatchesNamesToTheNetworkWhateverTheirCase(t *testing.T) {
	config := bancarConfig(t)
	log := testenv.WriteFile(t, t.TempDir(), "log.csv", "feeder,device,start,end\nBANCAR,pmt,2023-02-01 10:00,2023-02-01 12:00\n")
	cliOK(t, "import", "--config", config, log)
	s := cliJSON[snapshot.Snapshot](t, "report", "--config", config, "--at", "2023-03-01")
	testenv.Near(t, "SAIDI", *s.Feeder("Bancar").ObservedYTD.SAIDIHours, 2, 1e-9)
}
