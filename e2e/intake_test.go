package e2e

import (
	"bytes"
	"fmt"
	"net"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

// BenchmarkIntake times 40,000 gas messages at QoS 1, from the first publish until the receiver's metrics count them all.
// gridrel and mqtt2prometheus take turns on fresh brokers, and the median of each is reported.
func BenchmarkIntake(b *testing.B) {
	const messages, units, rounds = 40_000, 20, 7
	var wires []wire
	for n := range messages {
		wires = append(wires, gasWire(fmt.Sprint("T", n%units), trafficStart.Add(time.Duration(n)*time.Minute), n))
	}
	rate := func(start func(*testing.B, *testenv.Mosquitto) receiver) float64 {
		broker := testenv.StartMosquitto(b, "max_inflight_messages 1000")
		defer broker.Kill()
		r := start(b, broker)
		defer r.process.Kill()
		// One message shows that the subscription stands.
		testenv.WaitUntil(b, "the subscription", func() bool {
			sendAll(b, broker.Addr, gasWire("T0", time.Now(), 0))
			time.Sleep(time.Second)
			return r.received() > 0
		})
		before, began := r.received(), time.Now()
		sendAll(b, broker.Addr, wires...)
		for r.received() < before+messages && time.Since(began) < testenv.Patience {
			time.Sleep(25 * time.Millisecond)
		}
		return float64(r.received()-before) / time.Since(began).Seconds()
	}
	var ours, theirs []float64
	for range rounds {
		ours, theirs = append(ours, rate(startGridrelReceiver)), append(theirs, rate(startPeerReceiver))
	}
	slices.Sort(ours)
	slices.Sort(theirs)
	b.Logf("gridrel %.0f, mqtt2prometheus %.0f", ours, theirs)
	b.ReportMetric(ours[rounds/2], "gridrel-msg/s")
	b.ReportMetric(theirs[rounds/2], "mqtt2prometheus-msg/s")
	b.ReportMetric(ours[rounds/2]/theirs[rounds/2], "ratio")
	b.ReportMetric(0, "ns/op")
}

type receiver struct {
	process *testenv.Process
	url     string
	// counters matches the series that add up to the messages received.
	counters *regexp.Regexp
}

func (r receiver) received() (total int) {
	page, _ := testenv.Get(r.url + "/metrics")
	for line := range bytes.Lines(page) {
		if match := r.counters.FindSubmatch(line); match != nil {
			n, _ := strconv.ParseFloat(string(match[1]), 64)
			total += int(n)
		}
	}
	return total
}

func startGridrelReceiver(b *testing.B, broker *testenv.Mosquitto) receiver {
	a := testenv.StartAgent(b, b.TempDir(), fmt.Sprintf("mqtt: {broker: %q}\n", broker.URL))
	return receiver{a.Process, a.URL, regexp.MustCompile(`^gridrel_messages_total\{result="stored"\} (\S+)`)}
}

func startPeerReceiver(b *testing.B, broker *testenv.Mosquitto) receiver {
	settings := fmt.Sprintf("mqtt: {server: %q, topic_path: gridrel/dga/+, qos: 1}\ncache: {timeout: 60m}\nmetrics:\n", broker.URL)
	for _, gas := range []string{"h2", "ch4", "c2h2", "c2h4", "c2h6", "co", "co2"} {
		settings += fmt.Sprintf("  - {prom_name: %s, mqtt_name: %[1]s, help: ppm, type: gauge}\n", gas)
	}
	addr := testenv.FreeAddr(b)
	host, port, _ := net.SplitHostPort(addr)
	p := testenv.Start(b, exec.Command(testenv.Tool(b, "prometheus-mqtt-exporter"), "-log-level", "error",
		"-config", testenv.WriteFile(b, b.TempDir(), "peer.yaml", settings), "-listen-address", host, "-listen-port", port))
	return receiver{p, "http://" + addr, regexp.MustCompile(`^\w*received_messages\w*\{status="success"[^}]*\} (\S+)`)}
}
