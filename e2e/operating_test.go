package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

// localSettings writes a settings file whose ports are free ones.
func localSettings(t *testing.T, dir, settings string) string {
	return testenv.WriteFile(t, dir, "other.yaml", settings+fmt.Sprintf("http: {listen: %q}\nmqtt: {listen: %q}\n", testenv.FreeAddr(t), testenv.FreeAddr(t)))
}

func refusesToRun(t *testing.T, config, want string) {
	t.Helper()
	p := testenv.StartGridrel(t, "run", "--config", config)
	if code := p.Wait(); code != 1 || !strings.Contains(p.Stderr(), want) {
		t.Errorf("exit code %d, want 1 and %q in\n%s", code, want, p.Stderr())
	}
}

// listedEvent is an entry in the JSON of gridrel events.
type listedEvent struct {
	ID                                              int64
	Kind, Feeder, Device, Transformer, State, Cause string
	Time, Until                                     time.Time
	Retained, Voided                                bool
	Repeats                                         int
	GasesPPM                                        map[string]float64 `json:"gases"`
}

func listEvents(t *testing.T, config string, flags ...string) []listedEvent {
	t.Helper()
	var list struct{ Events []listedEvent }
	if err := json.Unmarshal([]byte(testenv.Gridrel(t, append([]string{"events", "--json", "--config", config}, flags...)...)), &list); err != nil {
		t.Fatal(err)
	}
	return list.Events
}

func TestADataFolderIsPrivateAndHasOneAgent(t *testing.T) {
	dir := t.TempDir()
	a, broker := startEmbedded(t, dir, "")
	refusesToRun(t, localSettings(t, dir, ""), "another agent is already using")
	sendAll(t, broker, mixedWire(1))
	a.WaitMetric("gridrel_journal_events", 1, 0)
	err := filepath.WalkDir(filepath.Join(dir, "data"), func(path string, _ fs.DirEntry, _ error) error {
		if info, err := os.Stat(path); err == nil && info.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
			t.Errorf("%s has the mode %v", path, info.Mode())
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestADamagedOrNewerJournalIsRefusedUntouched(t *testing.T) {
	dir := t.TempDir()
	config, path := localSettings(t, dir, ""), filepath.Join(dir, "data", "journal.db")
	testenv.Gridrel(t, "import", "--config", config, testenv.Case("sengkaling.csv"))
	good, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	newer := bytes.Clone(good)
	newer[63] = 99 // SQLite's user_version.
	for want, content := range map[string][]byte{"damaged": good[:len(good)-5000], "newer than this release": newer} {
		testenv.WriteFile(t, filepath.Dir(path), "journal.db", string(content))
		refusesToRun(t, config, want)
		if after, _ := os.ReadFile(path); !bytes.Equal(after, content) {
			t.Errorf("the %s journal was changed", want)
		}
	}
}

func TestImportVoidBackupAndRestoreBesideARunningAgent(t *testing.T) {
	const saifi = `gridrel_feeder_observed_saifi{feeder="F1",period="12m"}`
	a, broker := startEmbedded(t, t.TempDir(), rbtsSettings())
	opened := time.Now().Add(-2 * time.Hour)
	sendAll(t, broker, stateWire("F1", "CB1", "open", opened), stateWire("F1", "CB1", "closed", opened.Add(time.Hour)))
	a.WaitMetric(saifi, 1, 0)
	testenv.Gridrel(t, "import", "--config", a.Config, testenv.Case("sengkaling.csv"))
	a.WaitMetric(`gridrel_transformer_gas_ppm{gas="co",transformer="IBT-2"}`, 817, 0)

	wrong := listEvents(t, a.Config, "--feeder", "F1", "--device", "CB1")[0]
	testenv.Gridrel(t, "void", "--config", a.Config, fmt.Sprint(wrong.ID), "--reason", "relay test")
	a.WaitMetric(saifi, 0, 0)

	backup := filepath.Join(t.TempDir(), "backup.db")
	loaded := make(chan struct{})
	go func() {
		defer close(loaded)
		sendWindow(broker, mixedWires(400_000, 402_000), 100) // Dated after the report below.
	}()
	testenv.Gridrel(t, "backup", "--config", a.Config, backup)
	<-loaded

	dir := t.TempDir()
	testenv.Gridrel(t, "restore", "--config", localSettings(t, dir, ""), backup)
	restored, _ := startEmbedded(t, dir, rbtsSettings())
	if got, want := reportOf(t, restored.Config), reportOf(t, a.Config); got != want {
		t.Errorf("restored:\n%s\nwant:\n%s", got, want)
	}
	if first := listEvents(t, restored.Config, "--limit", "0")[0]; !first.Voided || len(listEvents(t, restored.Config, "--kind", "gap")) == 0 {
		t.Errorf("the void, or the gap since the backup, is missing: %+v", first)
	}
}

func TestSIGHUPReloadsAndABadFileKeepsTheOldSettings(t *testing.T) {
	const reloaded = "gridrel_config_last_reload_successful"
	dir := t.TempDir()
	a, broker := startEmbedded(t, dir, rbtsSettings())
	reload := func(settings string) {
		a.WriteSettings(t, settings+fmt.Sprintf("\nmqtt: {listen: %q, topic_prefix: east}\n", broker))
		a.Signal(syscall.SIGHUP)
	}
	sendAll(t, broker, stateWire("Bancar", "REC-Sobontoro", "open", time.Now().Add(-time.Minute)))
	a.WaitMetric("gridrel_journal_events", 1, 0)
	if unknown := liveSnapshot(t, a).UnknownFeeders; len(unknown) != 1 {
		t.Errorf("unknown feeders: %+v", unknown)
	}

	testenv.WriteFile(t, dir, "bad.csv", "feeder,id,type,from,to\nX,S,windmill,,N0\n")
	for settings, cause := range map[string]string{"networks: [bad.csv]": "windmill", "limts: {}": "limts", "data_dir: other": "needs a restart"} {
		reload(settings)
		a.WaitOutput(cause)
		a.WaitMetric(reloaded, 0, 0)
		a.WaitMetric(`gridrel_feeder_saifi_limit{feeder="F1"}`, 2.4, 0)
	}

	reload(fmt.Sprintf("networks: [%q]\nlimits: {saifi: 3}", testenv.Case("bancar.csv")))
	a.WaitMetric(`gridrel_feeder_customers_out{feeder="Bancar"}`, 10972, 0)
	a.WaitMetric(`gridrel_feeder_saifi_limit{feeder="Bancar"}`, 3, 0)
	a.WaitMetric(reloaded, 1, 0)
	if page, err := testenv.Get(a.URL + "/metrics"); err != nil || bytes.Contains(page, []byte(`"F1"`)) {
		t.Errorf("a removed feeder still has series; %v", err)
	}
	a.Eventually(func() error {
		sendAll(t, broker, wire{"east/dga/T1", `{"time": "2024-01-01T00:00:00Z", "h2": 5}`})
		_, err := a.Metric(`gridrel_transformer_gas_ppm{gas="h2",transformer="T1"}`)
		return err
	})
}

func TestPollingIsCompactedWithoutChangingAResult(t *testing.T) {
	dir := t.TempDir()
	a, broker := startEmbedded(t, dir, rbtsSettings()+"max_silence: 30s\ncompact_after: 0\n")
	var polls []wire
	for second := range 4000 {
		if second < 3000 || second > 3100 {
			state := map[bool]string{true: "open", false: "closed"}[second >= 1000 && second < 1600]
			polls = append(polls, stateWire("F1", "CB1", state, time.Date(2025, 6, 1, 0, 0, second, 0, time.UTC)))
		}
	}
	sendAll(t, broker, polls...)
	a.WaitMetric("gridrel_journal_events", float64(len(polls)), 0)
	before := reportOf(t, a.Config)

	a.WriteSettings(t, rbtsSettings()+fmt.Sprintf("max_silence: 30s\nmqtt: {listen: %q}\n", broker))
	a.Signal(syscall.SIGHUP)
	testenv.WaitUntil(t, "the compaction", func() bool { return len(listEvents(t, a.Config, "--feeder", "F1")) == 7 })
	if after := reportOf(t, a.Config); after != before {
		t.Errorf("after:\n%s\nbefore:\n%s", after, before)
	}
}
