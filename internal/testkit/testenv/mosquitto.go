package testenv

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Mosquitto is a real broker. It saves its sessions on Stop, and not on Kill.
type Mosquitto struct {
	*Process
	// Addr is where it listens, and URL is tcp://Addr.
	Addr, URL string
	dir       string
}

// StartMosquitto starts a broker that lets anyone in and queues without limit.
// Each of settings is one more line of mosquitto.conf, for the same listener, and overrides those defaults.
func StartMosquitto(t testing.TB, settings ...string) *Mosquitto {
	t.Helper()
	program := Tool(t, "mosquitto")
	m := &Mosquitto{Addr: FreeAddr(t), dir: t.TempDir()}
	m.URL = "tcp://" + m.Addr
	host, port, _ := net.SplitHostPort(m.Addr)
	lines := []string{
		"listener " + port + " " + host,
		"allow_anonymous true",
		"max_queued_messages 0",
		"persistence true",
		"persistence_location " + m.dir + "/",
	}
	if os.Geteuid() == 0 {
		lines = append(lines, "user root") // Its own user could not read the test's files.
	}
	conf := WriteFile(t, m.dir, "mosquitto.conf", strings.Join(append(lines, settings...), "\n")+"\n")
	m.Process = Start(t, exec.Command(program, "-c", conf))
	m.WaitListening(m.Addr)
	return m
}

// Restart starts the broker again on the same address, and waits for it.
func (m *Mosquitto) Restart() {
	m.t.Helper()
	m.Process.Restart()
	m.WaitListening(m.Addr)
}

// ForgetSessions deletes what a stopped broker has saved.
func (m *Mosquitto) ForgetSessions() {
	m.t.Helper()
	if err := os.RemoveAll(filepath.Join(m.dir, "mosquitto.db")); err != nil {
		m.t.Fatal(err)
	}
}

// MosquittoPasswords returns the path of a password_file with one user.
func MosquittoPasswords(t testing.TB, user, password string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "passwords")
	mustRun(t, exec.Command(Tool(t, "mosquitto_passwd"), "-b", "-c", path, user, password))
	return path
}

// Publish sends payloads, each on one line, to a topic of any broker at QoS 1, with mosquitto_pub.
// It returns once the broker has acknowledged them all.
func Publish(t testing.TB, addr, topic string, payloads ...string) {
	t.Helper()
	host, port, _ := net.SplitHostPort(addr)
	cmd := exec.CommandContext(t.Context(), Tool(t, "mosquitto_pub"), "-h", host, "-p", port, "-q", "1", "-t", topic, "-l")
	cmd.Stdin = strings.NewReader(strings.Join(payloads, "\n") + "\n")
	mustRun(t, cmd)
}

func mustRun(t testing.TB, cmd *exec.Cmd) {
	t.Helper()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", filepath.Base(cmd.Path), err, out)
	}
}
