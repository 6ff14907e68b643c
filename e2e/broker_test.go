package e2e

import (
	"fmt"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
)

// watched is an agent on an outside broker, and the history that it has been sent.
type watched struct {
	*testenv.Agent
	t      *testing.T
	broker string
	sent   int
}

func watch(t *testing.T, broker, keys string) *watched {
	t.Helper()
	return &watched{Agent: testenv.StartAgent(t, t.TempDir(), brokerSettings(broker, keys)), t: t, broker: broker}
}

func brokerSettings(broker, keys string) string {
	return rbtsSettings() + fmt.Sprintf("mqtt: {broker: %q, %s}\n", broker, keys)
}

func (w *watched) send() {
	w.t.Helper()
	sendAll(w.t, w.broker, mixedWires(w.sent, w.sent+100)...)
	w.sent += 100
}

// flows waits until the agent is well, and has both what was sent before and a further batch.
func (w *watched) flows() {
	w.t.Helper()
	w.WaitReady()
	w.WaitMetric("gridrel_mqtt_connected", 1, 0)
	w.send()
	w.WaitMetric("gridrel_journal_events", float64(w.sent), 0)
}

// waitUnready waits until /readyz and the gauge both say that the feed is down, and the log why.
func waitUnready(t *testing.T, a *testenv.Agent, cause string) {
	t.Helper()
	a.WaitOutput(cause)
	a.WaitMetric("gridrel_mqtt_connected", 0, 0)
	if _, err := testenv.Get(a.URL + "/readyz"); err == nil {
		t.Error("/readyz answers 200")
	}
}

func waitGaps(t *testing.T, a *testenv.Agent, count int) (gaps []listedEvent) {
	t.Helper()
	a.Eventually(func() error {
		if gaps = listEvents(t, a.Config, "--kind", "gap"); len(gaps) != count {
			return fmt.Errorf("want %d gaps, have %+v", count, gaps)
		}
		return nil
	})
	return gaps
}

func (w *watched) equalsAnUndisturbedRun() {
	w.t.Helper()
	calm, broker := startEmbedded(w.t, w.t.TempDir(), rbtsSettings())
	sendAll(w.t, broker, mixedWires(0, w.sent)...)
	calm.WaitMetric("gridrel_journal_events", float64(w.sent), 0)
	if diff := cmp.Diff(reportOf(w.t, calm.Config), reportOf(w.t, w.Config)); diff != "" {
		w.t.Errorf("the figures differ from an undisturbed run's:\n%.3000s", diff)
	}
}

func TestABrokerThatIsAbsentRestartedOrStalledLosesNothing(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	broker.Stop()
	w := watch(t, broker.Addr, "keep_alive: 5s")
	waitUnready(t, w.Agent, "connection refused")
	w.WaitMetric(`gridrel_feeder_customers{feeder="F1"}`, 652, 0)
	broker.Restart()
	w.flows()

	// The broker saves what it has queued for the frozen agent, some of it in flight.
	w.Pause()
	w.send()
	broker.Stop()
	w.Resume()
	w.WaitMetric("gridrel_mqtt_connected", 0, 0)
	broker.Restart()
	w.flows()

	w.send()
	broker.Pause()
	waitUnready(t, w.Agent, "pingresp not received")
	broker.Resume()
	w.flows()

	waitGaps(t, w.Agent, 0)
	w.equalsAnUndisturbedRun()
}

func TestALostSessionIsNotWatchedTime(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	w := watch(t, broker.Addr, "")
	w.flows()
	const ratio = `gridrel_feeder_watched_ratio{feeder="F1"}`
	w.WaitMetric(ratio, 1, 0)

	for i, agentRuns := range []bool{true, false} {
		if !agentRuns {
			w.Kill()
		}
		broker.Kill()
		lost := time.Now()
		broker.ForgetSessions()
		if agentRuns {
			w.WaitMetric("gridrel_mqtt_connected", 0, 0)
		}
		broker.Restart()
		back := time.Now()
		if !agentRuns {
			w.Restart()
		}
		w.flows()
		if gap := waitGaps(t, w.Agent, i+1)[i]; gap.Time.After(lost) || gap.Until.Before(back) || gap.Feeder != "" {
			t.Errorf("the gap is %+v, and the broker was away from %v to %v", gap, lost, back)
		}
	}
	gaps := waitGaps(t, w.Agent, 2)
	unwatched := gaps[0].Until.Sub(gaps[0].Time) + gaps[1].Until.Sub(gaps[1].Time)
	share := unwatched.Seconds() / time.Since(time.Date(time.Now().UTC().Year(), 1, 1, 0, 0, 0, 0, time.UTC)).Seconds()
	w.WaitMetric(ratio, 1-share, share/20)
}

func TestAWrongPasswordIsReportedUntilItIsMended(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t, "password_file "+testenv.MosquittoPasswords(t, "agent", "right-s3cret"))
	file := testenv.WriteFile(t, t.TempDir(), "password", "wrong-s3cret\n")
	w := watch(t, broker.Addr, fmt.Sprintf("username: agent, password_file: %q", file))
	waitUnready(t, w.Agent, "the broker refused the log-in")
	keepsSecret(t, w.Agent)
	testenv.WriteFile(t, "", file, "right-s3cret\n")
	w.flows()
	keepsSecret(t, w.Agent)
	if n := strings.Count(w.Output(), "refused the log-in"); n != 1 {
		t.Errorf("the refusal was logged %d times", n)
	}
}

func TestARefusedSubscriptionIsReportedUntilItIsGranted(t *testing.T) {
	t.Parallel()
	dir, addr := t.TempDir(), testenv.FreeAddr(t)
	const access = `no_auth_user: all, authorization {users: [{user: all, password: x, permissions: {subscribe: {deny: [%q]}}}]}`
	broker := startNATS(t, dir, "solo", addr, fmt.Sprintf(access, "gridrel.>"))
	w := watch(t, addr, "")
	w.WaitOutput("did not grant QoS 1 on gridrel/#")
	if _, err := testenv.Get(w.URL + "/readyz"); err == nil {
		t.Error("/readyz answers 200")
	}
	broker.Stop()
	startNATS(t, dir, "solo", addr, fmt.Sprintf(access, "other.>"))
	w.flows()
	waitGaps(t, w.Agent, 1)
	w.equalsAnUndisturbedRun()
}

func TestTopicsThatChangeBetweenRunsAreDropped(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	mapped := func(site string) string { return `mappings: [{topic: "` + site + `/{transformer}/{gas}"}]` }
	w := watch(t, broker.Addr, mapped("old"))
	w.flows()
	w.Stop()
	w.send()
	testenv.Publish(t, broker.Addr, "old/T9/h2", "1")

	w.WriteSettings(t, brokerSettings(broker.Addr, mapped("new")))
	w.Restart()
	w.WaitOutput("unsubscribed")
	testenv.Publish(t, broker.Addr, "old/T9/h2", "2")
	w.flows()
	w.WaitMetric(`gridrel_messages_total{result="ignored"}`, 1, 0)
	waitGaps(t, w.Agent, 1)
	w.equalsAnUndisturbedRun()
	testenv.Publish(t, broker.Addr, "new/T9/h2", "3")
	w.WaitMetric(`gridrel_transformer_gas_ppm{gas="h2",transformer="T9"}`, 3, 0)

	w.WriteSettings(t, brokerSettings(broker.Addr, ""))
	w.Signal(syscall.SIGHUP)
	w.WaitOutput("topics=new/+/+")
	waitGaps(t, w.Agent, 1)
}

func TestRetainedMessagesAreNotNewEvents(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	for topic, payload := range map[string]string{
		"dga/T1": `{"h2":5}`, "maintenance/T1": `{"work":"degassing"}`, "scada/F1/CB1": `{"state":"open"}`,
		"dga/T2": `{"h2":5,"time":"2025-01-01T00:00:00Z"}`,
	} {
		mosquittoPub(t, true, "-L", "mqtt://"+broker.Addr+"/gridrel/"+topic, "-r", "-m", payload)
	}
	w := watch(t, broker.Addr, "")
	// After the restart the state is no news either, as the session was kept.
	for _, ignored := range []float64{2, 3} {
		w.WaitMetric(`gridrel_messages_total{result="ignored"}`, ignored, 0)
		w.WaitMetric(`gridrel_feeder_customers_out{feeder="F1"}`, 652, 0)
		w.WaitMetric(`gridrel_transformer_gas_ppm{gas="h2",transformer="T2"}`, 5, 0)
		if events := listEvents(t, w.Config, "--kind", "gas"); len(events) != 1 {
			t.Errorf("samples %+v", events)
		}
		w.Stop()
		w.Restart()
	}
}

func TestAnOversizedMessageDoesNotBreakTheEmbeddedBroker(t *testing.T) {
	t.Parallel()
	a, broker := startEmbedded(t, t.TempDir(), "")
	sendAll(t, broker, wire{"gridrel/dga/T1", strings.Repeat("x", 10<<20)}, mixedWire(1))
	a.WaitMetric(`gridrel_messages_total{result="rejected"}`, 1, 0)
	a.WaitMetric("gridrel_journal_events", 1, 0)
}

func TestReplayGivesWhatImportGives(t *testing.T) {
	t.Parallel()
	settings := fmt.Sprintf("timezone: Asia/Jakarta\nobserved_since: 2023-01-01\nnetworks: [%q]\n", testenv.Case("bancar.csv"))
	files := []string{testenv.Case("bancar-trips-2023.csv"), testenv.Case("sengkaling.csv")}
	a, broker := startEmbedded(t, t.TempDir(), settings)
	for range 2 {
		out := testenv.Gridrel(t, append([]string{"replay", "--broker", broker, "--timezone", "Asia/Jakarta"}, files...)...)
		if want := "Published 42 messages to tcp://" + broker + ".\n"; out != want {
			t.Errorf("got %q, want %q", out, want)
		}
	}
	a.WaitMetric(`gridrel_messages_total{result="duplicate"}`, 42, 0)

	imported := localSettings(t, t.TempDir(), settings)
	testenv.Gridrel(t, append([]string{"import", "--config", imported}, files...)...)
	withoutJournal := func(config string) string {
		_, rest, _ := strings.Cut(reportOf(t, config), `"feeders"`)
		// Only an import records the span that its log covers, and so shortens the silence.
		return regexp.MustCompile(`("silent_years":|rest on silence:) [\d.]+`).ReplaceAllString(rest, "$1")
	}
	if want := withoutJournal(imported); want == "" || want != withoutJournal(a.Config) {
		t.Errorf("the figures differ:\n%.3000s", cmp.Diff(want, withoutJournal(a.Config)))
	}

	a.Stop()
	p := testenv.StartGridrel(t, "replay", files[1], "--broker", "tcp://u:s3cret@"+broker)
	if p.Wait() != 1 || !strings.Contains(p.Stderr(), "connection refused") || strings.Contains(p.Output(), "s3cret") {
		t.Errorf("with no broker: %s", p.Output())
	}
}

// BenchmarkEmbeddedBroker measures one gateway's messages into the journal, by how many it keeps in flight.
func BenchmarkEmbeddedBroker(b *testing.B) {
	for _, window := range []int{1, 1000} {
		b.Run(fmt.Sprint("window=", window), func(b *testing.B) {
			a, broker := startEmbedded(b, b.TempDir(), rbtsSettings())
			sent, batch := 0, 500+5*window
			for b.Loop() {
				if left := sendWindow(broker, mixedWires(sent, sent+batch), window); len(left) > 0 {
					b.Fatalf("%d messages were not acknowledged", len(left))
				}
				sent += batch
				a.WaitMetric(`gridrel_messages_total{result="stored"}`, float64(sent), 0)
			}
			b.ReportMetric(float64(sent)/b.Elapsed().Seconds(), "msg/s")
		})
	}
}
