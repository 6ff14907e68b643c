package e2e

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

// edgeNode is the npm package sparkplug-client, as the node east/F1.
type edgeNode struct {
	*testenv.Process
	t     *testing.T
	calls io.Writer
}

func startEdgeNode(t *testing.T, broker string) *edgeNode {
	t.Helper()
	dir := filepath.Join(testenv.Root(), "e2e", "testdata", "sparkplug")
	if _, err := os.Stat(filepath.Join(dir, "node_modules")); err != nil {
		const advice = "run: npm ci --ignore-scripts --prefix e2e/testdata/sparkplug"
		if os.Getenv("CI") == "true" {
			t.Fatal(advice)
		}
		t.Skip(advice)
	}
	path := filepath.Join(t.TempDir(), "calls")
	calls, err := os.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = calls.Close() })
	p := testenv.Start(t, exec.Command(testenv.Tool(t, "node"), filepath.Join(dir, "edge.js"), "tcp://"+broker, "east", "F1", path))
	p.WaitOutput("connected")
	return &edgeNode{p, t, calls}
}

func (n *edgeNode) call(method, args string) {
	if _, err := fmt.Fprintf(n.calls, `{"call":%q,"args":[%s]}`+"\n", method, strings.Join(strings.Fields(args), " ")); err != nil {
		n.t.Fatal(err)
	}
}

// publish sends a device's metrics. options is the client's last argument.
func (n *edgeNode) publish(method, device, metrics, options string) {
	n.call(method, fmt.Sprintf(`%q, {"timestamp":%d,"metrics":[%s]}, {%s}`, device, time.Now().UnixMilli(), metrics, options))
}

func (n *edgeNode) beBorn(alias int) {
	n.call("publishNodeBirth", fmt.Sprintf(`{"timestamp":%d,"metrics":[{"name":"Node Control/Rebirth","type":"Boolean","value":false}]}`, time.Now().UnixMilli()))
	n.publish("publishDeviceBirth", "CB1", fmt.Sprintf(`{"name":"Closed","alias":%d,"type":"Boolean","value":true}`, alias), "")
}

// trip reports an outage of ten minutes that began some hours ago.
func (n *edgeNode) trip(alias, hoursAgo int) {
	began := time.Now().Add(-time.Duration(hoursAgo) * time.Hour).UnixMilli()
	for i, closed := range []bool{false, true} {
		n.publish("publishDeviceData", "CB1", fmt.Sprintf(`{"alias":%d,"type":"Boolean","value":%t,"timestamp":%d,"isHistorical":true}`, alias, closed, began+int64(i)*600_000), "")
	}
}

const tripsOfF1 = `gridrel_feeder_observed_saifi{feeder="F1",period="12m"}`

// waitPositions waits until the journal's latest positions are these.
func waitPositions(t *testing.T, a *testenv.Agent, want ...string) {
	t.Helper()
	a.Eventually(func() error {
		var got []string
		for _, e := range listEvents(t, a.Config, "--kind", "position") {
			got = append(got, e.State)
		}
		if !slices.Equal(got[max(0, len(got)-len(want)):], want) {
			return fmt.Errorf("positions %v, want them to end with %v", got, want)
		}
		return nil
	})
}

func TestSparkplugFromAnIndependentClient(t *testing.T) {
	t.Run("Mosquitto", func(t *testing.T) {
		t.Parallel()
		broker := testenv.StartMosquitto(t)
		followsANode(t, broker.Addr, fmt.Sprintf("broker: %q", broker.URL))
	})
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		addr := testenv.FreeAddr(t)
		followsANode(t, addr, fmt.Sprintf("listen: %q", addr))
	})
}

func followsANode(t *testing.T, broker, key string) {
	a := testenv.StartAgent(t, t.TempDir(), rbtsSettings()+"mqtt: {sparkplug: {groups: [east]}, "+key+"}")
	a.WaitReady()
	n := startEdgeNode(t, broker)
	n.beBorn(0)
	n.trip(0, 5)
	a.WaitMetric(tripsOfF1, 1, 1e-9)

	n.publish("publishDeviceBirth", "T1", `{"name":"H2","alias":1,"type":"Float","value":41.1}, {"name":"CH4","alias":2,"type":"Double","value":10},
		{"name":"C2H2","alias":3,"type":"Int8","value":0}, {"name":"C2H4","alias":4,"type":"UInt32","value":3},
		{"name":"C2H6","alias":5,"type":"Int64","value":7}, {"name":"CO","alias":6,"type":"UInt16","value":300},
		{"name":"CO2","alias":7,"type":"Float","value":null}`, `"compress":true,"algorithm":"GZIP"`)
	const tdcg = `gridrel_transformer_gas_ppm{gas="tdcg",transformer="T1"}`
	a.WaitMetric(tdcg, 361.1, 1e-9)
	n.publish("publishDeviceData", "T1", `{"alias":1,"type":"Float","value":50}`, `"compress":true`)
	a.WaitMetric(tdcg, 370, 1e-9)

	n.publish("publishDeviceData", "CB1", `{"alias":0,"type":"Boolean","value":false,"properties":{"Quality":{"type":"Int32","value":500}}}`, "")
	n.publish("publishDeviceData", "CB1", `{"alias":0,"type":"Boolean","value":true}`, "")
	waitPositions(t, a, "unknown", "closed")

	n.call("incrementSeqNum", "")
	n.trip(0, 4)
	a.WaitMetric(tripsOfF1, 2, 1e-9)
	if gap := waitGaps(t, a, 1)[0]; gap.Feeder != "F1" {
		t.Errorf("the skipped message gave %+v", gap)
	}

	n.Kill()
	waitPositions(t, a, "closed", "unknown")
	a.WaitMetric(`gridrel_feeder_customers_out{feeder="F1"}`, 0, 0)
	startEdgeNode(t, broker).beBorn(9)
	waitPositions(t, a, "unknown", "closed")
	a.WaitMetric(tripsOfF1, 2, 1e-9)
	a.WaitMetric(`gridrel_messages_total{result="rejected"}`, 0, 0)
	if strings.Contains(n.Output(), "command") {
		t.Error("the node was sent a command")
	}
}

func TestSparkplugAliasesSurviveARestart(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	a := testenv.StartAgent(t, t.TempDir(), rbtsSettings()+fmt.Sprintf("mqtt: {broker: %q, sparkplug: {groups: [east]}}", broker.URL))
	a.WaitReady()
	n := startEdgeNode(t, broker.Addr)
	n.beBorn(3)
	n.trip(3, 9)
	a.WaitMetric(tripsOfF1, 1, 1e-9)
	for i, stop := range []func(){func() { a.Stop() }, a.Kill} {
		stop()
		a.Restart()
		a.WaitReady()
		n.trip(3, 8-i)
		a.WaitMetric(tripsOfF1, float64(2+i), 1e-9)
		waitGaps(t, a, 1+i)
	}
}

func TestSparkplugBirthsComeFromABrokerThatKeepsThem(t *testing.T) {
	t.Parallel()
	dir, addr := t.TempDir(), testenv.FreeAddr(t)
	broker := startNATS(t, dir, "solo", addr, "")
	n := startEdgeNode(t, broker.addr)
	n.beBorn(3)
	kept := testenv.Start(t, exec.Command(testenv.Tool(t, "mosquitto_sub"), "-L", "mqtt://"+addr+"/$sparkplug/certificates/spBv1.0/east/DBIRTH/#", "-C", "1", "-W", "1"))
	testenv.WaitUntil(t, "the broker has the birth", func() bool {
		code := kept.Wait()
		kept.Restart()
		return code == 0
	})
	a := testenv.StartAgent(t, dir, rbtsSettings()+fmt.Sprintf("mqtt: {broker: %q, sparkplug: {groups: [east]}}", addr))
	a.WaitReady()
	n.trip(3, 9)
	a.WaitMetric(tripsOfF1, 1, 1e-9)
}

func TestSparkplugRebirthAndStateWhenAskedFor(t *testing.T) {
	t.Parallel()
	broker := testenv.StartMosquitto(t)
	const topic = "spBv1.0/STATE/watcher"
	states := testenv.Start(t, exec.Command(testenv.Tool(t, "mosquitto_sub"), "-L", "mqtt://"+broker.Addr+"/"+topic))
	n := startEdgeNode(t, broker.Addr)
	a := testenv.StartAgent(t, t.TempDir(), rbtsSettings()+
		fmt.Sprintf("mqtt: {broker: %q, sparkplug: {groups: [east], request_rebirth: true, host_id: watcher}}", broker.URL))
	a.WaitReady()
	n.trip(3, 9)
	a.WaitMetric(`gridrel_messages_total{result="rejected"}`, 2, 0)
	n.WaitOutput("command Node Control/Rebirth Boolean true")

	expect := func(online bool, count int) {
		t.Helper()
		testenv.WaitUntil(t, fmt.Sprintf("STATE number %d is %t", count, online), func() bool {
			lines := strings.Fields(states.Stdout())
			return len(lines) == count && strings.HasPrefix(lines[count-1], fmt.Sprintf(`{"online":%t,"timestamp":1`, online))
		})
	}
	expect(true, 1)
	testenv.Publish(t, broker.Addr, topic, `{"online":false,"timestamp":1}`)
	expect(true, 3)
	a.Stop()
	expect(false, 4)
	a.Restart()
	expect(true, 5)
	a.Kill()
	expect(false, 6)
}
