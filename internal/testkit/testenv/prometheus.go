package testenv

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Prometheus is a real server that answers PromQL: Prometheus itself, or VictoriaMetrics.
type Prometheus struct {
	*Process
	URL string
}

// PrometheusOptions says what Prometheus scrapes and evaluates, once a second.
type PrometheusOptions struct {
	// Targets are the addresses of the job "gridrel".
	Targets []string
	// RuleFiles are absolute paths or patterns.
	RuleFiles []string
	// Alertmanager, if set, gets the alerts.
	Alertmanager *Alertmanager
}

// StartPrometheus starts a server and waits until it is ready. Its first scrape comes some five seconds later.
func StartPrometheus(t testing.TB, o PrometheusOptions) *Prometheus {
	t.Helper()
	program, dir, addr := Tool(t, "prometheus"), t.TempDir(), FreeAddr(t)
	conf := fmt.Sprintf(`global: {scrape_interval: 1s, evaluation_interval: 1s}
rule_files: %s
scrape_configs:
  - {job_name: gridrel, static_configs: [{targets: %s}]}
`, yamlList(o.RuleFiles), yamlList(o.Targets))
	if o.Alertmanager != nil {
		conf += fmt.Sprintf("alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}\n", o.Alertmanager.Addr)
	}
	p := &Prometheus{URL: "http://" + addr}
	p.Process = Start(t, exec.Command(program,
		"--config.file="+WriteFile(t, dir, "prometheus.yml", conf),
		"--storage.tsdb.path="+filepath.Join(dir, "data"),
		"--rules.alert.resend-delay=1s",
		"--web.listen-address="+addr))
	p.WaitOK(p.URL + "/-/ready")
	return p
}

func yamlList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = strconv.Quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// StartVictoriaMetrics starts a server that takes InfluxDB writes at its URL, and keeps a century of them.
func StartVictoriaMetrics(t testing.TB) *Prometheus {
	t.Helper()
	program, addr := Tool(t, "victoria-metrics"), FreeAddr(t)
	p := &Prometheus{URL: "http://" + addr}
	p.Process = Start(t, exec.Command(program, "-storageDataPath="+t.TempDir(), "-httpListenAddr="+addr,
		"-retentionPeriod=100y", "-search.latencyOffset=1ms", "-search.disableCache"))
	p.WaitOK(p.URL + "/health")
	return p
}

// Sample is one series of a PromQL answer.
type Sample struct {
	Labels map[string]string
	Value  float64
}

// Query evaluates an expression that gives an instant vector.
func (p *Prometheus) Query(expr string) ([]Sample, error) {
	body, err := readBody(httpClient.PostForm(p.URL+"/api/v1/query", url.Values{"query": {expr}}))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", expr, err)
	}
	var answer struct {
		Data struct {
			Result []struct {
				Metric map[string]string
				Value  [2]json.RawMessage
			}
		}
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return nil, fmt.Errorf("%s: %w", expr, err)
	}
	var samples []Sample
	for _, r := range answer.Data.Result {
		value, err := strconv.ParseFloat(strings.Trim(string(r.Value[1]), `"`), 64)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", expr, err)
		}
		samples = append(samples, Sample{r.Metric, value})
	}
	return samples, nil
}

// WaitValue waits until an expression gives exactly one series, within tolerance of want.
func (p *Prometheus) WaitValue(expr string, want, tolerance float64) {
	p.t.Helper()
	p.Eventually(func() error {
		samples, err := p.Query(expr)
		if err != nil {
			return err
		}
		if len(samples) != 1 {
			return fmt.Errorf("%s gives %v, want one series", expr, samples)
		}
		return within(expr, samples[0].Value, want, tolerance)
	})
}
