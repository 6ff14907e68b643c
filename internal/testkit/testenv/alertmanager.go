package testenv

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"sync"
	"testing"
)

// Alertmanager is a real Alertmanager, with a webhook that keeps what it is sent.
type Alertmanager struct {
	*Process
	Addr string

	mu       sync.Mutex
	received []Alert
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
	program, dir := Tool(t, "prometheus-alertmanager"), t.TempDir()
	a := &Alertmanager{Addr: FreeAddr(t)}
	webhook := httptest.NewServer(http.HandlerFunc(a.receive))
	t.Cleanup(webhook.Close)
	conf := fmt.Sprintf(`route: {receiver: test, group_by: ["..."], group_wait: 0s, group_interval: 1s}
receivers:
  - {name: test, webhook_configs: [{url: %q}]}
`, webhook.URL)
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
	a.received = append(a.received, message.Alerts...)
}

// Received returns the alerts that have reached the webhook, oldest first.
func (a *Alertmanager) Received() []Alert {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.received)
}
