package e2e

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
)

// buildNATS builds the ordinary nats-server command, at the version that gridrel embeds.
var buildNATS = sync.OnceValues(func() (string, error) {
	dir := filepath.Join(testenv.Root(), "bin") + string(filepath.Separator)
	if out, err := exec.Command("go", "build", "-o", dir, "github.com/nats-io/nats-server/v2").CombinedOutput(); err != nil {
		return "", fmt.Errorf("build nats-server: %w\n%s", err, out)
	}
	return exec.LookPath(dir + "nats-server")
})

type natsNode struct {
	*testenv.Process
	// addr is its MQTT listener's.
	addr string
}

func startNATS(t *testing.T, dir, name, addr, more string) natsNode {
	t.Helper()
	program, err := buildNATS()
	if err != nil {
		t.Fatal(err)
	}
	config := testenv.WriteFile(t, dir, name+".conf", fmt.Sprintf(`server_name: %q
listen: %q
jetstream {store_dir: %q, sync_interval: always}
mqtt {listen: %q, ack_wait: "5s"}
%s
`, name, testenv.FreeAddr(t), filepath.Join(dir, name), addr, more))
	node := natsNode{testenv.Start(t, exec.Command(program, "-c", config)), addr}
	node.WaitListening(addr)
	return node
}

func startCluster(t *testing.T) (nodes []natsNode) {
	dir, routes := t.TempDir(), []string{testenv.FreeAddr(t), testenv.FreeAddr(t), testenv.FreeAddr(t)}
	for i, route := range routes {
		nodes = append(nodes, startNATS(t, dir, fmt.Sprint("node", i), testenv.FreeAddr(t),
			fmt.Sprintf(`cluster {name: grid, listen: %q, routes: ["nats://%s"]}`, route, strings.Join(routes, `", "nats://`))))
	}
	return nodes
}

// clusterFeeders is enough for each of three agents to have some.
const clusterFeeders = 12

// clusterSettings describes feeders of different sizes, so that the weights matter.
func clusterSettings(t *testing.T) string {
	table := "feeder,id,type,from,to,length_km,failure_rate,repair_h,customers\n"
	for f := range clusterFeeders {
		table += strings.ReplaceAll(fmt.Sprintf("@,S,source,,@a,,,,\n@,CB,breaker,@a,@b,,0,,\n@,L,line,@b,@c,%d,0.1,4,\n@,P,load,@c,,,,,%d\n", 1+f, 100*(1+f)), "@", fmt.Sprint("F", f))
	}
	return fmt.Sprintf("networks: [%q]\nobserved_since: 2024-01-01\n", testenv.WriteFile(t, t.TempDir(), "grid.csv", table))
}

// clusterTraffic returns trips of the last months, more of them on some feeders, with gas samples between, and their SAIFI.
func clusterTraffic(trips int) (wires []wire, saifi float64) {
	first := time.Now().AddDate(0, 0, -300)
	for n := range trips {
		f, at := n*n%17%clusterFeeders, first.Add(time.Duration(n)*time.Hour)
		feeder := fmt.Sprint("F", f)
		wires = append(wires, stateWire(feeder, "CB", "open", at), gasWire(fmt.Sprint("T", n%7), at, n), stateWire(feeder, "CB", "closed", at.Add(10*time.Minute)))
		saifi += float64(1+f) / (clusterFeeders * (clusterFeeders + 1) / 2)
	}
	return wires, saifi
}

func startRules(t *testing.T, agents ...*testenv.Agent) *testenv.Prometheus {
	options := testenv.PrometheusOptions{RuleFiles: []string{filepath.Join(testenv.Root(), "dashboards", "prometheus", "*.rules.yml")}}
	for _, a := range agents {
		options.Targets = append(options.Targets, a.Addr)
	}
	return testenv.StartPrometheus(t, options)
}

const utilitySAIFI = `utility:gridrel_observed_saifi:weighted{period="12m"}`

func TestThreeShardsOnAClusterEqualOneAgentThroughTwoKills(t *testing.T) {
	// A shard pools only its own feeders, so only the method zones gives the very same projection.
	nodes, settings := startCluster(t), clusterSettings(t)+"forecast: {method: zones}\n"
	var agents []*testenv.Agent
	for i, name := range []string{"a", "b", "c"} {
		agents = append(agents, testenv.StartAgent(t, t.TempDir(), settings+fmt.Sprintf(
			"shard: {name: %s, agents: [a, b, c]}\nmqtt: {client_id: gridrel-%[1]s, broker: [%q, %q, %q]}\n",
			name, nodes[i].addr, nodes[(i+1)%3].addr, nodes[(i+2)%3].addr)))
		agents[i].WaitReady()
	}
	prometheus := startRules(t, agents...)
	wires, saifi := clusterTraffic(1000)

	// The gateway sends again, to the next node, whatever was not acknowledged.
	const burst = 50
	reached := make(chan int)
	go func() {
		defer close(reached)
		for from, node := 0, 0; from < len(wires); from += burst {
			reached <- from
			for left := wires[from : from+burst]; t.Context().Err() == nil; node++ {
				if left = sendWindow(nodes[node%3].addr, left, 10); len(left) == 0 {
					break
				}
				time.Sleep(200 * time.Millisecond)
			}
		}
	}()
	for from := range reached {
		switch from {
		case 1000: // The gateway's node, and one agent's. It stays down.
			nodes[0].Kill()
		case 1500:
			agents[1].Kill()
		case 2000:
			agents[1].Restart()
		}
	}

	single, broker := startEmbedded(t, t.TempDir(), settings)
	sendAll(t, broker, wires...)
	single.WaitMetric("gridrel_journal_events", float64(len(wires)), 0)
	prometheus.WaitValue("sum(gridrel_journal_events)", float64(len(wires)), 0)
	prometheus.WaitValue("count(count by (instance) (gridrel_feeder_customers))", 3, 0)
	prometheus.WaitValue("count(gridrel_feeder_customers)", clusterFeeders, 0)
	prometheus.WaitValue(utilitySAIFI, saifi, 1e-9)
	alone := startRules(t, single)
	alone.WaitValue(utilitySAIFI, saifi, 1e-9)

	// These two also depend on the time of the snapshot, a little.
	for _, rule := range []string{"utility:gridrel_projected_saifi:weighted", "utility:gridrel_expected_saifi:weighted"} {
		want, err := alone.Query(rule)
		if err != nil || len(want) != 1 {
			t.Fatalf("%s = %v, %v", rule, want, err)
		}
		prometheus.WaitValue(rule, want[0].Value, 1e-4*want[0].Value)
	}
	for _, a := range agents {
		waitGaps(t, a, 0)
	}
}

func TestAHotPairAgreesAndIsCountedOnce(t *testing.T) {
	t.Parallel()
	broker, settings := testenv.StartMosquitto(t), clusterSettings(t)
	var pair []*testenv.Agent
	for _, id := range []string{"left", "right"} {
		pair = append(pair, testenv.StartAgent(t, t.TempDir(), settings+fmt.Sprintf("mqtt: {broker: %q, client_id: %s}\n", broker.URL, id)))
		pair[len(pair)-1].WaitReady()
	}
	prometheus := startRules(t, pair...)
	wires, saifi := clusterTraffic(200)
	sendAll(t, broker.Addr, wires[:300]...)
	pair[0].Kill()
	sendAll(t, broker.Addr, wires[300:]...)
	prometheus.WaitValue(utilitySAIFI, saifi, 1e-9)
	pair[0].Restart()

	prometheus.WaitValue("sum(gridrel_journal_events)", float64(2*len(wires)), 0)
	prometheus.WaitValue("count(gridrel_feeder_customers)", 2*clusterFeeders, 0)
	both := ` and on () (timestamp(utility:gridrel_customers:sum) > time() - 1) and on () (min(min_over_time(up[3s])) == 1)`
	prometheus.WaitValue(utilitySAIFI+both, saifi, 1e-9)
	prometheus.WaitValue("utility:gridrel_customers:sum"+both, 100*clusterFeeders*(clusterFeeders+1)/2, 0)
	now := time.Now().Format(time.RFC3339)
	report := func(a *testenv.Agent) string {
		return testenv.Gridrel(t, "report", "--json", "--config", a.Config, "--at", now)
	}
	if diff := cmp.Diff(report(pair[0]), report(pair[1])); diff != "" {
		t.Errorf("the pair's figures differ:\n%.3000s", diff)
	}
}
