package dashboards

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/rates"
)

func TestPromtoolAcceptsTheRules(t *testing.T) {
	promtool := testenv.Tool(t, "promtool")
	for _, args := range [][]string{
		{"check", "rules", "--lint-fatal", "prometheus/alerts.rules.yml", "prometheus/recording.rules.yml"},
		{"test", "rules", "prometheus/alerts.test.yml", "prometheus/recording.test.yml"},
	} {
		// Reading the files makes the go command run this test again when one changes.
		for _, path := range args[len(args)-2:] {
			read(t, path)
		}
		if out, err := exec.Command(promtool, args...).CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", strings.Join(args, " "), err, out)
		}
	}
}

func TestEveryAlertIsDocumentedAndShownToFireAndClear(t *testing.T) {
	var rules struct {
		Groups []struct {
			Rules []struct {
				Alert, Expr         string
				Labels, Annotations map[string]string
			}
		}
	}
	decode(t, "prometheus/alerts.rules.yml", &rules)
	manual := string(read(t, filepath.Join("..", "docs", "runbook.md")))
	cleared := clearedAlerts(t)
	for _, group := range rules.Groups {
		for _, r := range group.Rules {
			if !slices.Contains([]string{"info", "warning", "critical"}, r.Labels["severity"]) || r.Annotations["summary"] == "" {
				t.Errorf("%s lacks a severity or a summary", r.Alert)
			}
			if r.Annotations["description"] == "" || r.Annotations["page_url"] == "" || !strings.HasSuffix(r.Annotations["runbook_url"], "/runbook#"+r.Alert) {
				t.Errorf("%s lacks a description, a link to its page, or one to its own runbook", r.Alert)
			}
			if threshold := fmt.Sprintf("* 100 > %g\n", 100*rates.RiskyChance); strings.HasSuffix(r.Alert, "AtRisk") && !strings.Contains(r.Expr, threshold) {
				t.Errorf("%s does not fire at the chance at which the model's status is at_risk", r.Alert)
			}
			if !strings.Contains(manual, "\n### "+r.Alert+"\n\n**"+r.Labels["severity"]+"**") {
				t.Errorf("docs/runbook.md has no section on %s that starts with its severity", r.Alert)
			}
			if !cleared[r.Alert] {
				t.Errorf("no case shows %s firing and then clearing", r.Alert)
			}
		}
	}
	if len(cleared) == 0 {
		t.Error("found no alert")
	}
}

func clearedAlerts(t *testing.T) map[string]bool {
	var file struct {
		Tests []struct {
			Checks []struct {
				Alertname string
				Expected  []yaml.Node `yaml:"exp_alerts"`
			} `yaml:"alert_rule_test"`
		}
	}
	decode(t, "prometheus/alerts.test.yml", &file)
	cleared := map[string]bool{}
	for _, test := range file.Tests {
		fired := map[string]bool{}
		for _, c := range test.Checks {
			if len(c.Expected) > 0 {
				fired[c.Alertname] = true
			} else if fired[c.Alertname] {
				cleared[c.Alertname] = true
			}
		}
	}
	return cleared
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func decode(t *testing.T, path string, into any) {
	t.Helper()
	if err := yaml.Unmarshal(read(t, path), into); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
}
