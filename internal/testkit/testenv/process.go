package testenv

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Tool returns the path of an installed program. Without it the test is skipped, or fails when CI=true.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed", name)
	}
	t.Skipf("%s is not installed", name)
	return ""
}

// Process is a program that a test started. It is killed when the test ends,
// and the end of its output is logged if the test failed.
type Process struct {
	t              testing.TB
	template       *exec.Cmd
	stdout, stderr lockedBuffer

	cmd    *exec.Cmd
	exited chan struct{}
}

// Start runs a program with cmd's path, arguments, folder and environment.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t, template: cmd}
	p.Restart()
	t.Cleanup(func() {
		p.Kill()
		if t.Failed() {
			out := p.Output()
			t.Logf("end of the output of %s:\n%s", p.name(), out[max(0, len(out)-4000):])
		}
	})
	return p
}

// Restart runs the program again, after killing it if it still runs. Its output is appended to the earlier output.
func (p *Process) Restart() {
	p.t.Helper()
	if p.cmd != nil {
		p.Kill()
	}
	cmd := exec.Command(p.template.Path, p.template.Args[1:]...)
	cmd.Dir, cmd.Env = p.template.Dir, p.template.Env
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	cmd.SysProcAttr = dieWithParent()
	if err := cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
	exited := make(chan struct{})
	p.cmd, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // Wait reports the exit code.
		close(exited)
	}()
}

// PID returns the process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Running reports whether the process has not yet exited.
func (p *Process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// Signal sends a signal. On Windows, which has none, the test is skipped.
func (p *Process) Signal(sig os.Signal) {
	p.t.Helper()
	if runtime.GOOS == "windows" {
		p.t.Skip("Windows has no signals")
	}
	if err := p.cmd.Process.Signal(sig); err != nil {
		p.t.Fatalf("signal %s: %v", p.name(), err)
	}
}

// Pause freezes the process with its connections open.
func (p *Process) Pause() { p.Signal(pauseSignal) }

// Resume undoes Pause.
func (p *Process) Resume() { p.Signal(resumeSignal) }

// Kill ends the process as kill -9 does, and waits for it.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill() // It may have exited already.
	<-p.exited
}

// Stop sends SIGTERM and returns the exit code.
func (p *Process) Stop() int {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Wait returns the exit code, or -1 if a signal ended the process.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.t.Fatalf("%s still runs after %v", p.name(), Patience)
	}
	return p.cmd.ProcessState.ExitCode()
}

// Stdout returns the standard output so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns the standard error so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Output returns the standard output, then the standard error.
func (p *Process) Output() string { return p.Stdout() + p.Stderr() }

// Eventually is the function of that name, but fails at once if the process exits.
func (p *Process) Eventually(check func() error) {
	p.t.Helper()
	Eventually(p.t, func() error {
		p.t.Helper()
		running := p.Running()
		err := check()
		if err != nil && !running {
			p.t.Fatalf("%s exited with %d: %v", p.name(), p.Wait(), err)
		}
		return err
	})
}

// WaitOutput waits until the process has printed text.
func (p *Process) WaitOutput(text string) {
	p.t.Helper()
	p.Eventually(func() error {
		if !strings.Contains(p.Output(), text) {
			return fmt.Errorf("%s has not printed %q", p.name(), text)
		}
		return nil
	})
}

// WaitListening waits until addr accepts a connection.
func (p *Process) WaitListening(addr string) {
	p.t.Helper()
	p.Eventually(func() error {
		conn, err := net.Dial("tcp", addr)
		if err != nil {
			return err
		}
		return conn.Close()
	})
}

// WaitOK waits until url answers 200.
func (p *Process) WaitOK(url string) {
	p.t.Helper()
	p.Eventually(func() error {
		_, err := Get(url)
		return err
	})
}

func (p *Process) name() string { return filepath.Base(p.template.Path) }

type lockedBuffer struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.String()
}
