package e2e

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testenv"
)

func TestKill9LosesAndDoublesNothing(t *testing.T) {
	t.Run("Mosquitto", func(t *testing.T) {
		t.Parallel()
		broker := testenv.StartMosquitto(t, "max_inflight_messages 1000")
		a := testenv.StartAgent(t, t.TempDir(), rbtsSettings()+fmt.Sprintf("mqtt: {broker: %q}\n", broker.URL))
		a.WaitReady()
		killUnderLoad(t, a, broker.Addr)
	})
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		a, broker := startEmbedded(t, t.TempDir(), rbtsSettings())
		killUnderLoad(t, a, broker)
	})
}

// killUnderLoad kills the agent 50 times while a gateway publishes. Like a real one, the gateway
// sends a message again only if the broker did not acknowledge it.
func killUnderLoad(t *testing.T, a *testenv.Agent, broker string) {
	const kills, burst, most = 50, 50, 300_000
	var stop atomic.Bool
	sent := make(chan int, 1)
	go func() {
		n := 0
		for ; !stop.Load() && n < most; n += burst {
			for left := mixedWires(n, n+burst); len(left) > 0 && t.Context().Err() == nil; time.Sleep(20 * time.Millisecond) {
				left = sendWindow(broker, left, burst)
			}
		}
		sent <- n
	}()
	random := rand.New(rand.NewPCG(1, 2))
	for kill := range kills {
		// Most kills strike while messages flow, and the rest somewhere in the start.
		if kill%5 != 0 {
			testenv.WaitUntil(t, "new messages to be stored", func() bool {
				stored, _ := a.Metric(`gridrel_messages_total{result="stored"}`)
				return stored > 0
			})
		}
		time.Sleep(time.Duration(random.IntN(120)) * time.Millisecond)
		a.Restart()
	}
	stop.Store(true)
	total := <-sent
	t.Logf("%d messages through %d kills", total, kills)
	a.WaitMetric("gridrel_journal_events", float64(total), 0)
	if code := a.Stop(); code != 0 {
		t.Errorf("SIGTERM gave exit code %d", code)
	}
	testenv.Gridrel(t, "check", "--config", a.Config)

	calm, calmBroker := startEmbedded(t, t.TempDir(), rbtsSettings())
	sendAll(t, calmBroker, mixedWires(0, total)...)
	calm.WaitMetric("gridrel_journal_events", float64(total), 0)
	if diff := cmp.Diff(reportOf(t, calm.Config), reportOf(t, a.Config)); diff != "" {
		t.Errorf("the figures differ from an undisturbed run's:\n%.3000s", diff)
	}
}
