//go:build linux

package deploy_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"gridrel/internal/testkit/testenv"
)

type service struct {
	Image                               string
	Entrypoint, Command, Ports, Volumes []string
	Environment                         map[string]string
}

func services(t *testing.T) map[string]service {
	t.Helper()
	var compose struct{ Services map[string]service }
	if err := yaml.Unmarshal([]byte(read(t, "compose.yaml")), &compose); err != nil {
		t.Fatal(err)
	}
	return compose.Services
}

// mounts maps the paths inside a container to the folders of the checkout, or the volumes, behind them.
func (s service) mounts() map[string]string {
	mounts := map[string]string{}
	for _, v := range s.Volumes {
		parts := strings.Split(v, ":")
		mounts[parts[1]] = parts[0]
	}
	return mounts
}

// makeEnv runs make-env on a copy, and returns the path of its file.
func makeEnv(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	tool(t, "sh", testenv.WriteFile(t, dir, "make-env", read(t, "make-env")))
	return filepath.Join(dir, ".env")
}

func TestMakeEnv(t *testing.T) {
	path := makeEnv(t)
	first := read(t, path)
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file is not private: %v, %v", info, err)
	}
	secrets := regexp.MustCompile(`=[0-9a-f]{48}\n`).FindAllString(first+read(t, makeEnv(t)), -1)
	if slices.Sort(secrets); len(slices.Compact(secrets)) != 12 {
		t.Errorf("two runs gave the secrets %q, want 12 different ones", secrets)
	}
	tool(t, "sh", filepath.Join(filepath.Dir(path), "make-env"))
	if read(t, path) != first {
		t.Error("a second run replaced the secrets")
	}
}

func TestComposeFileIsValidOnlyWithItsSecrets(t *testing.T) {
	tool(t, "docker-compose", "--env-file", makeEnv(t), "-f", "compose.yaml", "config", "--quiet")

	empty := testenv.WriteFile(t, t.TempDir(), ".env", "")
	out, err := command(".", nil, "docker-compose", "--env-file", empty, "-f", "compose.yaml", "config").CombinedOutput()
	if err == nil || !strings.Contains(string(out), "run ./make-env first") {
		t.Errorf("without secrets: %v\n%s", err, out)
	}
}

func TestServicesArePinnedAndClosed(t *testing.T) {
	pinned := regexp.MustCompile(`:v?\d+\.\d+\.\d+$`)
	secret, demanded := regexp.MustCompile(`PASSWORD|TOKEN|SECRET`), regexp.MustCompile(`^\$\{\w+:\?[^}]*\}$`)
	loopback := regexp.MustCompile(`^(127\.0\.0\.1|\$\{\w+:-127\.0\.0\.1\}):`)
	all := services(t)
	if len(all) != 6 {
		t.Errorf("%d services, want 6", len(all))
	}
	for name, s := range all {
		if name != "gridrel" && !pinned.MatchString(s.Image) {
			t.Errorf("%s: the image %q is not pinned", name, s.Image)
		}
		for key, value := range s.Environment {
			if secret.MatchString(key) && !demanded.MatchString(value) {
				t.Errorf("%s: %s has a default", name, key)
			}
		}
		for _, port := range s.Ports {
			if !loopback.MatchString(port) {
				t.Errorf("%s: the port %s is open to all", name, port)
			}
		}
		for _, source := range s.mounts() {
			if _, err := os.Stat(source); strings.HasPrefix(source, ".") && err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

func TestPrometheusAndAlertmanagerSettings(t *testing.T) {
	const inside = "/etc/gridrel-rules"
	rules, err := filepath.Abs(services(t)["prometheus"].mounts()[inside])
	if err != nil {
		t.Fatal(err)
	}
	settings := strings.ReplaceAll(read(t, "prometheus/prometheus.yml"), inside, rules)
	out := tool(t, "promtool", "check", "config", testenv.WriteFile(t, t.TempDir(), "prometheus.yml", settings))
	files, _ := filepath.Glob(filepath.Join(rules, "*.rules.yml"))
	if len(files) == 0 || slices.ContainsFunc(files, func(file string) bool { return !strings.Contains(out, file) }) {
		t.Errorf("Prometheus does not load all of %q:\n%s", files, out)
	}
	tool(t, "amtool", "check-config", "alertmanager/alertmanager.yml")
}

// Debian has no Grafana, so this only checks that its files and its container fit together.
func TestGrafanaGetsWhatItsProvisioningAsksFor(t *testing.T) {
	grafana := services(t)["grafana"]
	provisioning := grafana.mounts()["/etc/grafana/provisioning"]
	sources := read(t, filepath.Join(provisioning, "datasources", "gridrel.yml"))
	variables := regexp.MustCompile(`\$\{?([A-Z_]+)`).FindAllStringSubmatch(sources, -1)
	if len(variables) == 0 {
		t.Error("the data sources read no variable")
	}
	for _, v := range variables {
		if grafana.Environment[v[1]] == "" {
			t.Errorf("the data sources read %s, which compose.yaml does not set", v[1])
		}
	}
	var dashboards struct {
		Providers []struct{ Options struct{ Path string } }
	}
	if err := yaml.Unmarshal([]byte(read(t, filepath.Join(provisioning, "dashboards", "gridrel.yml"))), &dashboards); err != nil {
		t.Fatal(err)
	}
	path := dashboards.Providers[0].Options.Path
	if files, _ := filepath.Glob(filepath.Join(grafana.mounts()[path], "*.json")); len(files) == 0 {
		t.Errorf("no dashboard is mounted at %s", path)
	}
}
