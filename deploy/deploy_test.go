//go:build linux

// Package deploy_test checks the files that install gridrel. The tests that build it
// are slow, and run only with: go test -tags packaging -timeout 30m ./deploy
package deploy_test

import (
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gridrel/agent/config"
	"gridrel/internal/testkit/testenv"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// command prepares a program to run in dir, with more environment.
func command(dir string, env []string, program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	return cmd
}

// output runs a command that must succeed.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
	return string(out)
}

// tool runs an installed program that must succeed.
func tool(t *testing.T, name string, args ...string) string {
	t.Helper()
	return output(t, exec.Command(testenv.Tool(t, name), args...))
}

func TestUnitIsValidAndHardened(t *testing.T) {
	// systemd-analyze wants the program to exist.
	unit := testenv.WriteFile(t, t.TempDir(), "gridrel.service", strings.ReplaceAll(read(t, "gridrel.service"), "/usr/bin/gridrel", "/bin/true"))
	if out := tool(t, "systemd-analyze", "verify", "--man=no", unit); strings.Contains(out, "gridrel") {
		t.Errorf("systemd-analyze verify:\n%s", out)
	}
	// An exposure of at most 1.5 out of 10.
	tool(t, "systemd-analyze", "security", "--offline=true", "--threshold=15", unit)
}

func TestScripts(t *testing.T) {
	tool(t, "shellcheck", "release", "make-env", "mosquitto/start.sh", "debian/postinst", "debian/prerm", "debian/postrm")
}

func TestShippedSettingsLoad(t *testing.T) {
	t.Setenv("MQTT_AGENT_PASSWORD", "a")
	t.Setenv("INFLUX_TOKEN", "b")
	for _, dir := range []string{"debian", "image", "gridrel"} {
		c, err := config.Load(filepath.Join(dir, "config.yaml"))
		if err != nil {
			t.Fatal(err)
		}
		if c.DataDir != "/var/lib/gridrel" {
			t.Errorf("%s: data_dir is %s, which is neither the unit's state folder nor the image's volume", dir, c.DataDir)
		}
	}
}

func TestPackagedSettingsLoadUncommented(t *testing.T) {
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "mqtt-password", "a")
	text := regexp.MustCompile(`(?m)^#(\S|  )`).ReplaceAllString(read(t, "debian/config.yaml"), "$1")
	c, err := config.Load(testenv.WriteFile(t, dir, "config.yaml", text))
	if err != nil {
		t.Fatal(err)
	}
	if len(c.Networks) != 1 {
		t.Errorf("networks = %v", c.Networks)
	}
}

func TestImageIsBuiltWithAGoThatFits(t *testing.T) {
	image := regexp.MustCompile(`golang:(\d+\.\d+\.\d+)\b`).FindStringSubmatch(read(t, "../Dockerfile"))
	module := regexp.MustCompile(`(?m)^go (\S+)`).FindStringSubmatch(read(t, "../go.mod"))
	if image == nil || version.Compare("go"+image[1], "go"+module[1]) < 0 {
		t.Errorf("the Dockerfile has %q, and go.mod needs Go %s", image, module[1])
	}
}
