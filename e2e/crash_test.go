package e2e

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
)

func TestKill9LosesAndDoublesNothing(t *testing.T) {
	for name, start := range map[string]starter{"Mosquitto": startOnMosquitto, "embedded": startEmbedded} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			killUnderLoad(t, start, 50, 50, 6000)
		})
	}
}

// BenchmarkThousandKills fails if a message is lost or doubled in 1,000 kills on either broker.
func BenchmarkThousandKills(b *testing.B) {
	const kills = 1000
	for name, start := range map[string]starter{"Mosquitto": startOnMosquitto, "embedded": startEmbedded} {
		b.Run(name, func(b *testing.B) {
			b.ReportMetric(float64(killUnderLoad(b, start, kills, 10, 80)), "messages")
			b.ReportMetric(kills, "kills")
			b.ReportMetric(0, "ns/op")
		})
	}
}

type starter func(t testing.TB, dir, settings string) (a *testenv.Agent, broker string)

// killUnderLoad kills the agent while a gateway publishes bursts, up to perKill messages for each kill, and returns
// their number. Like a real gateway, it sends a message again only if the broker did not acknowledge it.
func killUnderLoad(t testing.TB, start starter, kills, burst, perKill int) int {
	a, broker := start(t, t.TempDir(), rbtsSettings())
	var stop atomic.Bool
	var allowed atomic.Int64
	sent := make(chan int, 1)
	go func() {
		n := 0
		for ; !stop.Load() && t.Context().Err() == nil; n += burst {
			for int64(n) >= allowed.Load() && !stop.Load() && t.Context().Err() == nil {
				time.Sleep(time.Millisecond)
			}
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
			a.WaitReady()
		}
		allowed.Add(int64(perKill))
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

	calm, calmBroker := start(t, t.TempDir(), rbtsSettings())
	sendAll(t, calmBroker, mixedWires(0, total)...)
	calm.WaitMetric("gridrel_journal_events", float64(total), 0)
	if diff := cmp.Diff(reportOf(t, calm.Config), reportOf(t, a.Config)); diff != "" {
		t.Errorf("the figures differ from an undisturbed run's:\n%.3000s", diff)
	}
	return total
}
