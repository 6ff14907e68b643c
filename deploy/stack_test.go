//go:build linux && packaging

package deploy_test

import (
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

// stack runs the Compose services from Debian's programs, with no container engine. Their files and
// arguments are the shipped ones, with paths and addresses moved to a temporary folder and to loopback.
type stack struct {
	t        *testing.T
	dir      string
	secrets  map[string]string
	services map[string]service
	// moves are pairs of a text to replace and its replacement.
	moves []string
}

func newStack(t *testing.T) *stack {
	s := &stack{t: t, dir: t.TempDir(), secrets: map[string]string{}, services: services(t)}
	// Mosquitto gives up root, and must still reach its files.
	for _, dir := range []string{s.dir, filepath.Dir(s.dir)} {
		if err := os.Chmod(dir, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range strings.Fields(read(t, makeEnv(t))) {
		name, value, _ := strings.Cut(line, "=")
		s.secrets[name] = value
	}
	return s
}

// start copies a service's mounts, and runs a command line with the service's environment.
func (s *stack) start(name string, commandLine ...string) *testenv.Process {
	moves, mounts := s.moves, s.services[name].mounts()
	for inside := range mounts {
		// A path follows a space or "=", which keeps /prometheus from matching within /etc/prometheus.
		moved := filepath.Join(s.dir, name, inside)
		moves = append(moves, " "+inside, " "+moved, "="+inside, "="+moved, ">"+inside, ">"+moved)
	}
	move := strings.NewReplacer(moves...)
	for inside, source := range mounts {
		s.mount(source, filepath.Join(s.dir, name, inside), move)
	}
	var env []string
	for key, value := range s.services[name].Environment {
		env = append(env, key+"="+os.Expand(value, func(variable string) string { return s.secrets[strings.Split(variable, ":")[0]] }))
	}
	for i, arg := range commandLine {
		commandLine[i] = move.Replace(" " + arg)[1:]
	}
	env = append(env, "PATH="+os.Getenv("PATH")+":"+filepath.Dir(testenv.Tool(s.t, "mosquitto")))
	return testenv.Start(s.t, command(s.dir, env, commandLine[0], commandLine[1:]...))
}

func (s *stack) mount(source, target string, move *strings.Replacer) {
	err := os.MkdirAll(target, 0o755)
	if err == nil && strings.HasPrefix(source, ".") {
		err = fs.WalkDir(os.DirFS(source), ".", func(path string, d fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			if d.IsDir() {
				return os.MkdirAll(filepath.Join(target, path), 0o755)
			}
			return os.WriteFile(filepath.Join(target, path), []byte(move.Replace(read(s.t, filepath.Join(source, path)))), 0o644)
		})
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

func TestComposeStackOnDebiansServers(t *testing.T) {
	s, influx := newStack(t), testenv.StartInfluxDB(t)
	s.secrets["INFLUX_TOKEN"] = testenv.InfluxToken
	broker, agent, prometheus, alertmanager := testenv.FreeAddr(t), testenv.FreeAddr(t), testenv.FreeAddr(t), testenv.FreeAddr(t)
	host, port, _ := net.SplitHostPort(broker)
	s.moves = []string{
		"listener 1883", "listener " + port + " " + host, "mosquitto:1883", broker, "http://influxdb:8086", influx.URL,
		"0.0.0.0:9750", agent, "gridrel:9750", agent, "alertmanager:9093", alertmanager, "_interval: 30s", "_interval: 1s",
	}
	s.start("mosquitto", s.services["mosquitto"].Entrypoint...).WaitListening(broker)
	s.start("gridrel", testenv.Binary(t), "run", "--config", "/etc/gridrel/config.yaml").WaitOK("http://" + agent + "/readyz")
	server := func(name, program, addr string) *testenv.Process {
		p := s.start(name, append([]string{testenv.Tool(t, program), "--web.listen-address=" + addr}, s.services[name].Command...)...)
		p.WaitOK("http://" + addr + "/-/ready")
		return p
	}
	server("alertmanager", "prometheus-alertmanager", alertmanager)
	queries := &testenv.Prometheus{Process: server("prometheus", "prometheus", prometheus), URL: "http://" + prometheus}

	publish := func(transformer string, login ...string) error {
		sample := fmt.Sprintf(`{"time": %q, "c2h2": 80}`, time.Now().Format(time.RFC3339))
		return exec.Command(testenv.Tool(t, "mosquitto_pub"),
			append(login, "-h", host, "-p", port, "-q", "1", "-t", "gridrel/dga/"+transformer, "-m", sample)...).Run()
	}
	if publish("Anonymous") == nil {
		t.Error("the broker took a message without a login")
	}
	// MQTT 3.1.1 acknowledges a message that the access list drops.
	if err := publish("FromTheAgent", "-u", "gridrel", "-P", s.secrets["MQTT_AGENT_PASSWORD"]); err != nil {
		t.Fatal(err)
	}
	if err := publish("T1", "-u", "gateway", "-P", s.secrets["MQTT_GATEWAY_PASSWORD"]); err != nil {
		t.Fatal(err)
	}

	queries.WaitValue(`gridrel_transformer_gas_ppm{gas="c2h2"}`, 80, 0)
	queries.WaitValue(`gridrel_messages_total{result="stored"}`, 1, 0)
	queries.WaitValue(`utility:gridrel_design_saifi:weighted`, 5.325646, 1e-6)
	influx.WaitValue(`SELECT last(c2h2) FROM dga WHERE transformer = 'T1'`, 80, 0)
	testenv.WaitUntil(t, "the transformer's alert in Alertmanager", func() bool {
		alerts, err := testenv.Get("http://" + alertmanager + "/api/v2/alerts")
		return err == nil && strings.Contains(string(alerts), `"transformer":"T1"`)
	})
}
