package testenv

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// Binary returns the path of the gridrel command, which is built once per test package.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := buildBinary()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

var buildBinary = sync.OnceValues(func() (string, error) {
	// The path is stable, so that an up-to-date binary is not linked again.
	path := filepath.Join(Root(), "bin", filepath.Base(os.Args[0]), "gridrel")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/gridrel")
	build.Dir = Root()
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build gridrel: %w\n%s", err, out)
	}
	return path, listSources()
})

// listSources opens every source folder. The go command sees that, and so
// does not answer from its test cache once the binary's sources have changed.
func listSources() error {
	return filepath.WalkDir(Root(), func(_ string, d fs.DirEntry, err error) error {
		if err == nil && d.IsDir() && (d.Name() == ".git" || d.Name() == "bin") {
			return filepath.SkipDir
		}
		return err
	})
}

// StartGridrel starts the real binary.
func StartGridrel(t testing.TB, args ...string) *Process {
	t.Helper()
	return Start(t, exec.Command(Binary(t), args...))
}

// Gridrel runs the real binary to its end, and returns its standard output. It must exit with 0.
func Gridrel(t testing.TB, args ...string) string {
	t.Helper()
	p := StartGridrel(t, args...)
	if code := p.Wait(); code != 0 {
		t.Fatalf("gridrel %s exited with %d", strings.Join(args, " "), code)
	}
	return p.Stdout()
}

// Agent is a running "gridrel run" or "gridrel demo".
type Agent struct {
	*Process
	// Addr is where it serves HTTP, and URL is http://Addr.
	Addr, URL string
	// Config is the settings file, which the demo does not have.
	Config string
	// MQTTAddr is the demo's broker.
	MQTTAddr string
}

// StartAgent writes settings to dir/config.yaml, with an http key for a free port added, and runs
// the agent on it with the extra environment ("NAME=value"). It returns once /healthz answers.
func StartAgent(t testing.TB, dir, settings string, env ...string) *Agent {
	t.Helper()
	addr := FreeAddr(t)
	a := &Agent{Addr: addr, URL: "http://" + addr, Config: filepath.Join(dir, "config.yaml")}
	a.WriteSettings(t, settings)
	cmd := exec.Command(Binary(t), "run", "--config", a.Config)
	cmd.Env = append(os.Environ(), env...)
	a.Process = Start(t, cmd)
	a.WaitOK(a.URL + "/healthz")
	return a
}

// StartDemo runs the demo on free ports. It returns once /readyz answers, when the data may still be arriving.
func StartDemo(t testing.TB, flags ...string) *Agent {
	t.Helper()
	addr := FreeAddr(t)
	a := &Agent{Addr: addr, URL: "http://" + addr, MQTTAddr: FreeAddr(t)}
	cmd := exec.Command(Binary(t), append([]string{"demo", "--listen", addr, "--mqtt-listen", a.MQTTAddr}, flags...)...)
	cmd.Env = append(os.Environ(), "TMPDIR="+t.TempDir()) // A killed demo cannot remove its journal.
	a.Process = Start(t, cmd)
	a.WaitReady()
	return a
}

// WriteSettings replaces the settings file, for a reload or the next Restart.
func (a *Agent) WriteSettings(t testing.TB, settings string) {
	t.Helper()
	WriteFile(t, filepath.Dir(a.Config), filepath.Base(a.Config), fmt.Sprintf("%s\nhttp: {listen: %q}\n", settings, a.Addr))
}

// WaitReady waits until /readyz answers 200.
func (a *Agent) WaitReady() {
	a.t.Helper()
	a.WaitOK(a.URL + "/readyz")
}

// Metric scrapes one series, written as /metrics prints it: name{a="1",b="2"}, labels sorted.
func (a *Agent) Metric(series string) (float64, error) {
	page, err := Get(a.URL + "/metrics")
	if err != nil {
		return 0, err
	}
	for line := range strings.Lines(string(page)) {
		if value, ok := strings.CutPrefix(line, series+" "); ok {
			return strconv.ParseFloat(strings.TrimSpace(value), 64)
		}
	}
	return 0, fmt.Errorf("%s is absent", series)
}

// WaitMetric waits until a series is within tolerance of want.
func (a *Agent) WaitMetric(series string, want, tolerance float64) {
	a.t.Helper()
	a.Eventually(func() error {
		got, err := a.Metric(series)
		if err != nil {
			return err
		}
		return within(series, got, want, tolerance)
	})
}

func within(what string, got, want, tolerance float64) error {
	if got >= want-tolerance && got <= want+tolerance {
		return nil
	}
	return fmt.Errorf("%s = %.9g, want %.9g ± %g", what, got, want, tolerance)
}
