package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

// fieldSettings gives feeder F 1,000 customers: 400 below R1, and 100 below REC TMP.
func fieldSettings(t *testing.T, dir string) string {
	testenv.WriteFile(t, dir, "feeders.csv", "feeder,area,device,customers\nF,North,,1000\nF,,R1,400\nF,,REC TMP,100\nKota Baru,North,,3000\n")
	return "networks: [feeders.csv]\nobserved_since: 2024-01-01\n"
}

func waitSAIFI(a *testenv.Agent, feeder string, want float64) {
	a.WaitMetric(fmt.Sprintf(`gridrel_feeder_observed_saifi{feeder=%q,period="12m"}`, feeder), want, 1e-9)
}

func waitWarnings(t *testing.T, a *testenv.Agent, want ...string) {
	t.Helper()
	a.Eventually(func() error {
		s := liveSnapshot(t, a)
		var kinds []string
		for _, w := range s.Feeder("F").Warnings {
			kinds = append(kinds, string(w.Kind))
		}
		slices.Sort(kinds)
		if fmt.Sprint(kinds) != fmt.Sprint(want) {
			return fmt.Errorf("data warnings %v, want %v", kinds, want)
		}
		return nil
	})
}

func hoursAgo(hours time.Duration) time.Time { return time.Now().Add(-hours * time.Hour) }

// startMapped runs an agent with mappings, on the embedded broker or on Mosquitto.
func startMapped(t *testing.T, embedded bool, mappings string) (a *testenv.Agent, broker string) {
	dir, broker := t.TempDir(), testenv.FreeAddr(t)
	where := fmt.Sprintf("listen: %q, client_id: gridrel.site1", broker)
	if !embedded {
		broker = testenv.StartMosquitto(t).Addr
		where = fmt.Sprintf("broker: %q", broker)
	}
	a = testenv.StartAgent(t, dir, fieldSettings(t, dir)+fmt.Sprintf("mqtt: {%s, mappings: [%s]}\n", where, mappings))
	a.WaitReady()
	return a, broker
}

func TestAnyOpenPhaseIsAnOpenDevice(t *testing.T) {
	a, broker := startMapped(t, true, `{topic: gw, name: id, value: v, time: t, points: [{match: "{feeder}.{device}.Pos*", position: true-is-closed}]}`)
	poll := func(at time.Time, phaseA bool) wire {
		return wire{"gw", fmt.Sprintf(`[{"id":"F.R1.PosA","v":%t,"t":%d},{"id":"F.R1.PosB","v":true,"t":%[2]d},{"id":"F.R1.PosC","v":true,"t":%[2]d}]`, phaseA, at.Unix())}
	}
	began := hoursAgo(3)
	sendAll(t, broker, poll(began, true), poll(began.Add(time.Hour), false), poll(began.Add(61*time.Minute), false), poll(began.Add(2*time.Hour), true))
	waitSAIFI(a, "F", 0.4)
	a.WaitMetric(`gridrel_feeder_observed_saidi_seconds{feeder="F",period="12m"}`, 0.4*3600, 1e-6)
	waitWarnings(t, a)
}

func TestOverlappingMappingsStoreAnUntimedSampleOnce(t *testing.T) {
	for _, embedded := range []bool{true, false} {
		a, broker := startMapped(t, embedded, `{topic: "site/{transformer}/h2", points: [{gas: h2}]}, {topic: "site/T1/{gas}", points: [{transformer: T1}]}`)
		sendAll(t, broker, wire{"elsewhere", "1"}, wire{"site/T1/h2", "41"}, wire{"site/T1/h2", "42"})
		a.WaitMetric(`gridrel_transformer_gas_ppm{gas="h2",transformer="T1"}`, 42, 0)
		sendAll(t, broker, wire{"site/T2/h2", "7"}, wire{"site/T1/co", "300"})
		a.WaitMetric(`gridrel_transformer_gas_ppm{gas="co",transformer="T1"}`, 300, 0)
		a.WaitMetric(`gridrel_transformer_gas_ppm{gas="h2",transformer="T2"}`, 7, 0)
		a.WaitMetric("gridrel_journal_events", 4, 0)
		a.WaitMetric(`gridrel_messages_total{result="ignored"}`, 0, 0)
	}
}

func TestTheEmbeddedBrokerTakesAnyNumberOfMappings(t *testing.T) {
	mappings := func(prefix string, n int) (list string) {
		for i := range n {
			list += fmt.Sprintf(`{topic: "%s%d/#", points: [{match: "{transformer}/{gas}"}]},`, prefix, i)
		}
		return list
	}
	a, broker := startMapped(t, true, mappings("a", 29))
	previous := mappings("a", 29)
	for i, c := range []struct {
		prefix string
		n      int
	}{{"b", 29}, {"c", 40}} {
		a.Stop()
		settings, err := os.ReadFile(a.Config)
		if err != nil {
			t.Fatal(err)
		}
		testenv.WriteFile(t, filepath.Dir(a.Config), "config.yaml", strings.Replace(string(settings), previous, mappings(c.prefix, c.n), 1))
		previous = mappings(c.prefix, c.n)
		a.Restart()
		a.WaitReady()
		sendAll(t, broker, wire{fmt.Sprintf("%s%d/T1/h2", c.prefix, c.n-1), "5"})
		a.WaitMetric("gridrel_journal_events", float64(i+1), 0)
	}
}

func TestNamesWithSpacesOnTheEmbeddedBroker(t *testing.T) {
	dir := t.TempDir()
	a, broker := startEmbedded(t, dir, fieldSettings(t, dir))
	check := testenv.StartGridrel(t, "check", "--settings-only", "--config", a.Config)
	if check.Wait() != 0 || !strings.Contains(check.Stderr(), `"F/REC TMP", "Kota Baru"`) || !strings.Contains(check.Stdout(), "journal not checked") {
		t.Errorf("check says: %s", check.Output())
	}

	if left := sendWindow(broker, []wire{stateWire("F", "REC TMP", "open", hoursAgo(9))}, 1); len(left) == 0 {
		t.Fatal("the broker took a topic with a space")
	}
	a.WaitMetric(`gridrel_messages_total{result="rejected"}`, 1, 0)
	if page, err := testenv.Get(a.URL + "/feeds"); err != nil || !strings.Contains(string(page), "its topic has a space") {
		t.Errorf("the page does not show the dropped client: %v", err)
	}

	sendAll(t, broker, stateWire("F", "REC_TMP", "open", hoursAgo(9)), stateWire("F", "REC%20TMP", "closed", hoursAgo(8)))
	waitSAIFI(a, "F", 0.1)
	log := testenv.WriteFile(t, dir, "log.csv", fmt.Sprintf("feeder,start,end,customers\nKota Baru,%s,%s,600\n",
		hoursAgo(5).Format(time.RFC3339), hoursAgo(4).Format(time.RFC3339)))
	testenv.Gridrel(t, "replay", log, "--broker", broker)
	waitSAIFI(a, "Kota Baru", 0.2)

	sendAll(t, broker, gasWire("IBT%202", hoursAgo(48), 0))
	a.WaitMetric(`gridrel_transformer_gas_ppm{gas="h2",transformer="IBT 2"}`, 60.5, 0)
	sendAll(t, broker, wire{"gridrel/dga/IBT_2", `{"h2":70,"source":"lab"}`})
	a.WaitMetric(`gridrel_transformer_gas_ppm{gas="h2",transformer="IBT 2"}`, 70, 0)
	a.WaitMetric(`gridrel_messages_total{result="rejected"}`, 1, 0)
}

func TestAClockThatFallsBackIsFlaggedAndHidesNothing(t *testing.T) {
	dir := t.TempDir()
	a, broker := startEmbedded(t, dir, fieldSettings(t, dir))
	in2000 := time.Date(2000, 1, 1, 0, 10, 0, 0, time.UTC)
	sendAll(t, broker, stateWire("F", "R1", "closed", hoursAgo(9)), gasWire("T1", hoursAgo(9), 0))
	a.WaitMetric("gridrel_journal_events", 2, 0)

	testenv.Gridrel(t, "replay", "--broker", broker, testenv.WriteFile(t, dir, "old.csv", "feeder,device,start,end\nF,R1,2005-03-01 10:00,2005-03-01 11:00\n"))
	sendAll(t, broker, stateWire("F", "R1", "closed", hoursAgo(8)))
	a.WaitMetric("gridrel_journal_events", 5, 0)
	waitWarnings(t, a)

	a.Stop()
	a.Restart()
	a.WaitReady()
	sendAll(t, broker, stateWire("F", "R1", "open", in2000), wire{"gridrel/dga/T1", `{"time":"2000-01-01T00:10:00Z","h2":61,"c2h2":80}`})
	waitWarnings(t, a, "clock_jump", "start_unseen")
	a.WaitMetric(`gridrel_transformer_gas_ppm{gas="c2h2",transformer="T1"}`, 80, 0)
	sendAll(t, broker, stateWire("F", "R1", "open", hoursAgo(4)), stateWire("F", "R1", "closed", hoursAgo(2)))
	a.WaitMetric(`gridrel_feeder_observed_saidi_seconds{feeder="F",period="12m"}`, 0.4*7200, 60)
}

func TestADeletedDataFolderAcknowledgesNothing(t *testing.T) {
	for name, start := range map[string]starter{"Mosquitto": startOnMosquitto, "embedded": startEmbedded} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			a, broker := start(t, dir, fieldSettings(t, dir))
			if err := os.RemoveAll(filepath.Join(dir, "data")); err != nil {
				t.Fatal(err)
			}
			a.WaitMetric("gridrel_ready", 0, 0)
			a.WaitOutput("deleted or replaced")
			trip := []wire{stateWire("F", "R1", "open", hoursAgo(3)), stateWire("F", "R1", "closed", hoursAgo(2))}
			if name == "embedded" {
				a.WaitMetric("gridrel_mqtt_connected", 0, 0)
				if left := sendWindow(broker, trip, 1); len(left) != len(trip) {
					t.Error("the embedded broker acknowledged a message")
				}
				return
			}
			sendAll(t, broker, trip...)
			a.WaitOutput("messages wait unacknowledged")

			// The broker has kept the trip, and its session shows that an earlier journal is missing.
			a.Kill()
			a.Restart()
			a.WaitMetric("gridrel_journal_events", 2, 0)
			if gap := waitGaps(t, a, 1)[0]; !gap.Time.Equal(trafficStart) {
				t.Errorf("the gap is %+v, want it from observed_since", gap)
			}
			a.WaitMetric(`gridrel_feeder_watched_ratio{feeder="F"}`, 0, 0.001)
			a.WaitOutput("was the data folder lost?")
			testenv.WaitUntil(t, "a data warning", func() bool { s := liveSnapshot(t, a); return len(s.Feeder("F").Warnings) > 0 })
		})
	}
}

func TestAReplayAndAnImportOfALogWithCustomersAreTheSameEvents(t *testing.T) {
	dir := t.TempDir()
	a, broker := startEmbedded(t, dir, fieldSettings(t, dir)+"timezone: Asia/Jakarta\n")
	day := hoursAgo(72).Format(time.DateOnly)
	log := testenv.WriteFile(t, dir, "log.csv", strings.ReplaceAll(`id,feeder,device,start,end,customers,customer_minutes
1,F,,DAY 10:00,DAY 12:00,150,9000
2,F,,DAY 10:00,DAY 12:00,150,
3,F,CO Sawah,DAY 14:00,DAY 15:00,50,
4,F,R1,DAY 18:00,DAY 19:00,80,
`, "DAY", day))
	testenv.Gridrel(t, "replay", log, "--broker", broker)
	waitSAIFI(a, "F", 0.43)
	a.WaitMetric(`gridrel_feeder_observed_saidi_seconds{feeder="F",period="12m"}`, 60*(9000+150*120+50*60+80*60)/1000, 1e-6)
	if out := testenv.Gridrel(t, "import", "--config", a.Config, log); !strings.HasPrefix(out, "0 stored, 4 already") {
		t.Errorf("got %s", out)
	}
}

func TestAUnitIsReplacedAndRetiredOverMQTT(t *testing.T) {
	a, broker := startEmbedded(t, t.TempDir(), "")
	life := func(key string, at time.Time) wire {
		return wire{"gridrel/maintenance/T1", fmt.Sprintf(`{"time":%d,%q:true}`, at.Unix(), key)}
	}
	sendAll(t, broker, gasWire("T1", hoursAgo(900), 0), gasWire("T1", hoursAgo(600), 1), life("replaced", hoursAgo(300)), gasWire("T1", hoursAgo(100), 2))
	a.WaitMetric("gridrel_journal_events", 4, 0)
	if s := liveSnapshot(t, a); s.Transformer("T1").Samples != 1 {
		t.Errorf("the new unit has %d samples, want 1", s.Transformer("T1").Samples)
	}
	sendAll(t, broker, life("retired", hoursAgo(1)))
	a.WaitMetric("gridrel_journal_events", 5, 0)
	if _, err := a.Metric(`gridrel_transformer_gas_ppm{gas="h2",transformer="T1"}`); err == nil {
		t.Error("a retired unit still has gauges")
	}
}
