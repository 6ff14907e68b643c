package testenv

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// Alertmanager is a real Alertmanager, with a webhook that keeps what it is sent.
type Alertmanager struct {
	*Process
	Addr string

	mu            sync.Mutex
	notifications [][]Alert
}

// Alert is one alert as a webhook gets it.
type Alert struct {
	// Status is "firing" or "resolved".
	Status              string
	Labels, Annotations map[string]string
}

// StartAlertmanager starts a server that sends every alert to the webhook without delay.
func StartAlertmanager(t testing.TB) *Alertmanager {
	t.Helper()
	return startAlertmanager(t, `route: {receiver: test, group_by: ["..."], group_wait: 0s, group_interval: 1s}
receivers:
  - name: test
`)
}

// StartShippedAlertmanager starts a server with the grouping and inhibition of deploy/alertmanager, and shorter waits.
func StartShippedAlertmanager(t testing.TB) *Alertmanager {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(Root(), "deploy", "alertmanager", "alertmanager.yml"))
	if err != nil {
		t.Fatal(err)
	}
	return startAlertmanager(t, strings.NewReplacer("group_wait: 1m", "group_wait: 3s", "group_interval: 5m", "group_interval: 1s").Replace(string(text)))
}

// startAlertmanager takes settings that end with the name of a receiver.
func startAlertmanager(t testing.TB, conf string) *Alertmanager {
	t.Helper()
	program, dir := Tool(t, "prometheus-alertmanager"), t.TempDir()
	a := &Alertmanager{Addr: FreeAddr(t)}
	webhook := httptest.NewServer(http.HandlerFunc(a.receive))
	t.Cleanup(webhook.Close)
	conf += fmt.Sprintf("    webhook_configs: [{url: %q}]\n", webhook.URL)
	a.Process = Start(t, exec.Command(program, "--config.file="+WriteFile(t, dir, "alertmanager.yml", conf),
		"--storage.path="+dir, "--web.listen-address="+a.Addr, "--cluster.listen-address="))
	a.WaitOK("http://" + a.Addr + "/-/ready")
	return a
}

func (a *Alertmanager) receive(w http.ResponseWriter, r *http.Request) {
	var message struct{ Alerts []Alert }
	if err := json.NewDecoder(r.Body).Decode(&message); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.notifications = append(a.notifications, message.Alerts)
}

// Received returns the alerts that have reached the webhook, oldest first.
func (a *Alertmanager) Received() []Alert { return slices.Concat(a.Notifications()...) }

// Notifications returns the alerts of each call of the webhook, oldest first.
func (a *Alertmanager) Notifications() [][]Alert {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.notifications)
}
