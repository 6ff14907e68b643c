package e2e

import (
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

func TestAReplayAndAnImportOfOneFileAreTheSameEvents(t *testing.T) {
	dir := t.TempDir()
	a, broker := startEmbedded(t, dir, "timezone: Asia/Jakarta\n")
	file := testenv.WriteFile(t, dir, "T1.csv", "time,h2\n2024-01-01,1\n2024-02-01 10:00,2\n2024-03-01T10:00:00Z,3\n2024-04-01T10:00:00+02:00,4\n")
	testenv.Gridrel(t, "replay", file, "--broker", "tcp://"+broker)
	a.WaitMetric("gridrel_journal_events", 4, 0)
	if out := testenv.Gridrel(t, "import", "--config", a.Config, file); !strings.HasPrefix(out, "0 stored, 4 already") {
		t.Errorf("got %s", out)
	}
}

func TestARetainedStateDoesNotUndoALaterOneAtARestart(t *testing.T) {
	const out = `gridrel_feeder_customers_out{feeder="F1"}`
	a, broker := startOnMosquitto(t, t.TempDir(), rbtsSettings())
	mosquittoPub(t, true, "-L", "mqtt://"+broker+"/gridrel/scada/F1/CB1", "-r", "-m", `{"state": "closed"}`)
	sendAll(t, broker, wire{"gridrel/scada/F1/CB1", `{"state": "open"}`})
	a.WaitMetric(out, 652, 0)
	a.Stop()
	a.Restart()
	a.WaitMetric(`gridrel_messages_total{result="ignored"}`, 1, 0)
	a.WaitMetric(out, 652, 0)
}
