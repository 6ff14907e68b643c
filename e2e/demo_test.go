package e2e

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/rates"
)

// The whole path, with no outside server: MQTT, the journal, the models and the metrics.
func TestTheDemoRunsAndItsCommandTripsAFeeder(t *testing.T) {
	a := testenv.StartDemo(t)
	a.WaitOutput("Ctrl-C")
	for _, want := range []string{a.URL, a.MQTTAddr, "made up", "shifted", "assumed", "Bancar", "IBT-2"} {
		if !strings.Contains(a.Stdout(), want) {
			t.Errorf("the summary lacks %q", want)
		}
	}
	s := liveSnapshot(t, a)
	testenv.Near(t, "Bancar's design SAIFI", *s.Feeder("Bancar").Design.SAIFI, 5.325646, 1e-6)
	testenv.Near(t, "Bancar's observed SAIFI", *s.Feeder("Bancar").Observed12M.SAIFI, 27.8185, 1e-4)
	a.WaitMetric(`gridrel_transformer_reliability_from_normal{gas="tdcg",horizon="30d",transformer="IBT-2"}`, 0.8910, 1e-4)
	if f := s.Feeder("Orchard"); f.Status != rates.AtRisk || s.Feeder("Harbour").Status != rates.Within || s.Feeder("Sawmill").CustomersOut == 0 {
		t.Errorf("Orchard is %s, Harbour is %s, and Sawmill has %d out", f.Status, s.Feeder("Harbour").Status, s.Feeder("Sawmill").CustomersOut)
	}

	command := strings.Fields(regexp.MustCompile(`replay .*`).FindString(a.Stdout()))
	testenv.Gridrel(t, command...)
	a.WaitMetric(`gridrel_feeder_observed_saifi{feeder="Harbour",period="12m"}`, 3, 1e-9)

	if code := a.Stop(); code != 0 || a.Stderr() != "" {
		t.Errorf("exit code %d, and on standard error:\n%s", code, a.Stderr())
	}
	if _, err := os.Stat(filepath.Dir(command[1])); err == nil {
		t.Error("the demo left its folder behind")
	}
}

func TestBusyDefaultPortsDoNotStopTheDemo(t *testing.T) {
	for _, addr := range []string{"127.0.0.1:9750", "127.0.0.1:1883"} {
		// If this fails the port is busy anyway.
		if l, err := net.Listen("tcp", addr); err == nil {
			defer l.Close()
		}
	}
	p := testenv.StartGridrel(t, "demo")
	p.WaitOutput("Ctrl-C")
	if out := p.Stdout(); strings.Contains(out, ":9750/") || strings.Contains(out, ":1883\n") {
		t.Errorf("it names a busy port:\n%s", out)
	}
	p.WaitOK(regexp.MustCompile(`http://\S+/`).FindString(p.Stdout()) + "readyz")
	p.Stop()
}
