package e2e

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

func TestThousandsOfBadMessagesDoNotStallAGoodOne(t *testing.T) {
	a, broker := startOnMosquitto(t, t.TempDir(), rbtsSettings())
	const gas, scada = "gridrel/dga/T1", "gridrel/scada/F1/CB1"
	kinds := []wire{
		{gas, ""}, {gas, "not JSON"}, {scada, "{\"state\": \"open\", \"cause\": \"\xff\"}"},
		{gas, strings.Repeat("[", 20_000)}, {gas, `{"h2": NaN}`}, {gas, `{"h2": "NaN"}`}, {gas, `{"h2": -1}`}, {gas, `{"h2": 1e12}`},
		{scada, `{"state": "ajar"}`}, {scada, `{"state": "open", "time": "noon"}`}, {scada, `{"state": "open", "time": "2199-01-01T00:00:00Z"}`},
	}
	bad := []wire{{gas, `{"h2": 1` + strings.Repeat(" ", 1<<20) + "}"}}
	for range 400 {
		bad = append(bad, kinds...)
	}
	sendAll(t, broker, append(bad, mixedWire(1))...)
	a.WaitMetric(`gridrel_messages_total{result="stored"}`, 1, 0)
	a.WaitMetric(`gridrel_messages_total{result="rejected"}`, float64(len(bad)), 0)
	if lines := strings.Count(a.Stderr(), "\n"); lines > 60 || !strings.Contains(a.Stderr(), "topic="+scada) {
		t.Errorf("the log has %d lines, or no topic", lines)
	}

	// All were acknowledged, so none comes again; the latest are still shown.
	a.Stop()
	a.Restart()
	a.WaitReady()
	sendAll(t, broker, mixedWire(3))
	a.WaitMetric("gridrel_journal_events", 2, 0)
	a.WaitMetric(`gridrel_messages_total{result="rejected"}`, 0, 0)
	if page, err := testenv.Get(a.URL + "/feeds"); err != nil || !bytes.Contains(page, []byte("ajar")) {
		t.Errorf("the page does not show the rejected messages: %v", err)
	}
}

func TestMadeUpIDsLeaveTheSeriesBounded(t *testing.T) {
	const ids, limit = 100_000, 50
	a, broker := startOnMosquitto(t, t.TempDir(), rbtsSettings()+fmt.Sprintf("max_transformers: %d\n", limit))
	var wires []wire
	for n := range ids {
		id := fmt.Sprint("junk-", n)
		wires = append(wires, []wire{gasWire(id, trafficStart, n), gasWire(id, trafficStart, n),
			stateWire(id, "X", "open", trafficStart), stateWire("F1", id, "open", trafficStart)}[n%4])
	}
	sendAll(t, broker, wires...)
	a.WaitMetric("gridrel_journal_events", ids, 0)

	s := liveSnapshot(t, a)
	if len(s.Transformers) != limit || s.Omitted.Transformers != ids/2-limit || len(s.UnknownFeeders)+s.Omitted.UnknownFeeders != ids/4 ||
		len(s.UnknownFeeders) > 100 || len(s.Feeder("F1").UnknownDevices) > 100 {
		t.Errorf("%d transformers, %d unknown feeders, omitted %+v", len(s.Transformers), len(s.UnknownFeeders), s.Omitted)
	}
	page, err := testenv.Get(a.URL + "/metrics")
	if series := bytes.Count(page, []byte("\ngridrel_")); err != nil || series > 200*limit {
		t.Errorf("%d series, %v", series, err)
	}
}

func TestAnEventDatedAheadIsMadeKnown(t *testing.T) {
	a, broker := startEmbedded(t, t.TempDir(), rbtsSettings())
	dated := time.Now().Add(7 * time.Hour)
	sendAll(t, broker, stateWire("F1", "CB1", "open", dated))
	a.WaitMetric("gridrel_event_ahead_timestamp_seconds", float64(dated.Unix()), 0)
	a.WaitOutput("dated ahead")
	if page, err := testenv.Get(a.URL + "/"); err != nil || !bytes.Contains(page, []byte("gridrel/scada/F1/CB1 is dated 4")) {
		t.Errorf("the page does not tell of it: %v", err)
	}
}
