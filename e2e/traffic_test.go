package e2e

import (
	"encoding/json"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/testenv"
)

// wire is one message as a gateway sends it.
type wire struct{ topic, payload string }

var trafficStart = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

func gasWire(transformer string, at time.Time, n int) wire {
	return wire{"gridrel/dga/" + transformer, fmt.Sprintf(`{"time":%q,"h2":%d.5,"ch4":%d,"c2h2":0,"c2h4":12.3,"c2h6":8,"co":310,"co2":%d}`,
		at.Format(time.RFC3339), 60+n%70, 20+n%11, 2000+n%300)}
}

func stateWire(feeder, device, state string, at time.Time) wire {
	return wire{"gridrel/scada/" + feeder + "/" + device, fmt.Sprintf(`{"time":%q,"state":%q}`, at.Format(time.RFC3339), state)}
}

// mixedWire is the nth message of an endless history, with no two alike, of RBTS Bus 2 and five transformers.
func mixedWire(n int) wire {
	at, feeder := trafficStart.Add(time.Duration(n)*3*time.Minute), fmt.Sprint(1+n/4%4)
	if n%2 == 1 {
		return gasWire(fmt.Sprint("T", n%5), at, n)
	}
	return stateWire("F"+feeder, "CB"+feeder, []string{"open", "closed"}[n/2%2], at)
}

func rbtsSettings() string {
	return fmt.Sprintf("networks: [%q]\nobserved_since: 2024-01-01\n", testenv.Case("rbts-bus2-e.csv"))
}

var gateways atomic.Int32

// sendWindow publishes on a connection of its own, with up to window messages in flight,
// and returns those that the broker did not acknowledge.
func sendWindow(addr string, wires []wire, window int) (unacknowledged []wire) {
	lost := make(chan struct{})
	client := paho.NewClient(paho.NewClientOptions().AddBroker("tcp://" + addr).SetClientID(fmt.Sprint("gateway-", gateways.Add(1))).
		SetProtocolVersion(4).SetAutoReconnect(false).SetWriteTimeout(5 * time.Second).
		SetConnectionLostHandler(func(paho.Client, error) { close(lost) }))
	if token := client.Connect(); token.Wait() && token.Error() != nil {
		return wires
	}
	defer client.Disconnect(0)
	var tokens []paho.Token
	for i, w := range wires {
		for len(tokens) < min(len(wires), i+window) {
			next := wires[len(tokens)]
			tokens = append(tokens, client.Publish(next.topic, 1, false, next.payload))
		}
		select {
		case <-tokens[i].Done():
			if tokens[i].Error() == nil {
				continue
			}
		case <-lost:
		}
		unacknowledged = append(unacknowledged, w)
	}
	return unacknowledged
}

func sendAll(t testing.TB, addr string, wires ...wire) {
	t.Helper()
	if left := sendWindow(addr, wires, 1000); len(left) > 0 {
		t.Fatalf("%d of %d messages were not acknowledged", len(left), len(wires))
	}
}

func mixedWires(from, to int) (wires []wire) {
	for n := from; n < to; n++ {
		wires = append(wires, mixedWire(n))
	}
	return wires
}

// startEmbedded runs an agent with its own broker, whose address it returns once the agent is ready.
func startEmbedded(t testing.TB, dir, settings string) (a *testenv.Agent, broker string) {
	t.Helper()
	broker = testenv.FreeAddr(t)
	a = testenv.StartAgent(t, dir, settings+fmt.Sprintf("mqtt: {listen: %q}\n", broker))
	a.WaitReady()
	return a, broker
}

// startOnMosquitto is startEmbedded with a Mosquitto of the agent's own.
func startOnMosquitto(t testing.TB, dir, settings string) (a *testenv.Agent, broker string) {
	t.Helper()
	m := testenv.StartMosquitto(t, "max_inflight_messages 1000")
	a = testenv.StartAgent(t, dir, settings+fmt.Sprintf("mqtt: {broker: %q}\n", m.URL))
	a.WaitReady()
	return a, m.Addr
}

func liveSnapshot(t testing.TB, a *testenv.Agent) (s snapshot.Snapshot) {
	t.Helper()
	body, err := testenv.Get(a.URL + "/api/v1/snapshot")
	if err == nil {
		err = json.Unmarshal(body, &s)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// reportOf returns an agent's figures for a time after the made-up history and before any test ran.
func reportOf(t testing.TB, config string) string {
	t.Helper()
	return testenv.Gridrel(t, "report", "--config", config, "--at", "2025-12-01", "--json")
}
