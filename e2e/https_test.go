package e2e

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	common "github.com/prometheus/common/config"
	"golang.org/x/crypto/bcrypt"

	"gridrel/internal/testkit/testenv"
)

const webPassword = "open-sesame-4711"

func webUsers(t *testing.T, password string) string {
	t.Helper()
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("basic_auth_users: {operator: %q}\n", hash)
}

// startGuarded runs an agent with a web configuration file, dir/web.yaml, and returns its address.
func startGuarded(t *testing.T, dir, webConfig string) (*testenv.Process, string) {
	t.Helper()
	addr := testenv.FreeAddr(t)
	testenv.WriteFile(t, dir, "web.yaml", webConfig)
	settings := fmt.Sprintf("%s\nhttp: {listen: %q, web_config_file: web.yaml}\nmqtt: {listen: %q}\n", rbtsSettings(), addr, testenv.FreeAddr(t))
	p := testenv.StartGridrel(t, "run", "--config", testenv.WriteFile(t, dir, "config.yaml", settings))
	p.WaitListening(addr)
	return p, addr
}

// ask makes one request on a new connection, logged in if a password is given.
func ask(url string, tls common.TLSConfig, password string) (status int, header http.Header, body string, err error) {
	config := common.HTTPClientConfig{TLSConfig: tls}
	if password != "" {
		config.BasicAuth = &common.BasicAuth{Username: "operator", Password: common.Secret(password)}
	}
	client, err := common.NewClientFromConfig(config, "test", common.WithKeepAlivesDisabled())
	if err != nil {
		return 0, nil, "", err
	}
	response, err := client.Get(url)
	if err != nil {
		return 0, nil, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, response.Header, string(text), err
}

func wantStatus(url string, tls common.TLSConfig, password string, want int) error {
	status, _, body, err := ask(url, tls, password)
	if err == nil && status != want {
		return fmt.Errorf("%s answered %d, want %d: %.200s", url, status, want, body)
	}
	return err
}

func TestHTTPSAndLogInGuardEveryRoute(t *testing.T) {
	dir, certs := t.TempDir(), testenv.NewCerts(t)
	serverTLS := fmt.Sprintf("tls_server_config: {cert_file: %q, key_file: %q}\n", certs.ServerCert, certs.ServerKey) +
		"http_server_config: {headers: {X-Frame-Options: sameorigin}}\n"
	users := webUsers(t, webPassword)
	p, addr := startGuarded(t, dir, serverTLS+users)
	site, trusting := "https://"+addr, common.TLSConfig{CAFile: certs.CA}
	p.Eventually(func() error { return wantStatus(site+"/readyz", trusting, webPassword, http.StatusOK) })

	var shown strings.Builder
	for _, path := range []string{"/", "/feeder?id=F1", "/feeds", "/static/page.js", "/metrics", "/healthz", "/readyz", "/api/v1/snapshot", "/api/v1/rejects", "/maintenance.ics"} {
		if err := errors.Join(
			wantStatus(site+path, trusting, "", http.StatusUnauthorized),
			wantStatus(site+path, trusting, "wrong", http.StatusUnauthorized),
		); err != nil {
			t.Error(err)
		}
		status, header, body, err := ask(site+path, trusting, webPassword)
		if status != http.StatusOK || header.Get("Content-Security-Policy") == "" || header.Get("X-Frame-Options") != "sameorigin" {
			t.Errorf("%s: status %d, error %v, headers %v", path, status, err, header)
		}
		shown.WriteString(body)
	}
	if status, _, _, _ := ask("http://"+addr+"/metrics", common.TLSConfig{}, webPassword); status == http.StatusOK {
		t.Error("plain HTTP was served")
	}

	// A new password holds at once, and a broken file lets nobody in.
	testenv.WriteFile(t, dir, "web.yaml", serverTLS+webUsers(t, "another"))
	if err := errors.Join(wantStatus(site, trusting, webPassword, http.StatusUnauthorized), wantStatus(site, trusting, "another", http.StatusOK)); err != nil {
		t.Error(err)
	}
	testenv.WriteFile(t, dir, "web.yaml", "basic_auth_users: [")
	if status, _, _, _ := ask(site, trusting, ""); status == http.StatusOK {
		t.Error("a broken file opened the page to all")
	}

	if code := p.Stop(); code != 0 {
		t.Errorf("exit code %d", code)
	}
	if all := shown.String() + p.Output(); strings.Contains(all, webPassword) || strings.Contains(all, strings.Split(users, `"`)[1]) {
		t.Error("the password or its hash was shown or logged")
	}
}

func TestClientCertificatesGuardThePage(t *testing.T) {
	certs, strangers := testenv.NewCerts(t), testenv.NewCerts(t)
	p, addr := startGuarded(t, t.TempDir(), fmt.Sprintf(
		"tls_server_config: {cert_file: %q, key_file: %q, client_ca_file: %q, client_auth_type: RequireAndVerifyClientCert}",
		certs.ServerCert, certs.ServerKey, certs.CA))
	site := "https://" + addr
	p.Eventually(func() error {
		return wantStatus(site, common.TLSConfig{CAFile: certs.CA, CertFile: certs.ClientCert, KeyFile: certs.ClientKey}, "", http.StatusOK)
	})
	for name, tls := range map[string]common.TLSConfig{
		"no certificate":           {CAFile: certs.CA},
		"another CA's certificate": {CAFile: certs.CA, CertFile: strangers.ClientCert, KeyFile: strangers.ClientKey},
	} {
		if status, _, _, err := ask(site, tls, ""); err == nil {
			t.Errorf("a client with %s got the status %d", name, status)
		}
	}
}

func TestAPlainPasswordInTheWebConfigFileStopsTheStart(t *testing.T) {
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "web.yaml", "basic_auth_users: {operator: "+webPassword+"}")
	settings := fmt.Sprintf("http: {listen: %q, web_config_file: web.yaml}\nmqtt: {listen: %q}\n", testenv.FreeAddr(t), testenv.FreeAddr(t))
	config := testenv.WriteFile(t, dir, "config.yaml", settings)
	for _, command := range []string{"check", "run"} {
		p := testenv.StartGridrel(t, command, "--config", config)
		if code := p.Wait(); code != 1 || !strings.Contains(p.Output(), "http.web_config_file") || strings.Contains(p.Output(), webPassword) {
			t.Errorf("%s exited with %d:\n%s", command, code, p.Output())
		}
	}
}

func TestAClientThatStallsIsDropped(t *testing.T) {
	t.Parallel() // It spends its time waiting.
	_, addr := startGuarded(t, t.TempDir(), "")
	conn, err := net.Dial("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprint(conn, "GET / HTTP/1.1\r\nHost: gridrel\r\n")
	if err := conn.SetReadDeadline(time.Now().Add(testenv.Patience)); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the connection was left open")
	}
}

func TestHealthWorksBehindHTTPSAndALogIn(t *testing.T) {
	// The path is longer than the address of a socket may be.
	dir, certs := filepath.Join(t.TempDir(), strings.Repeat("d", 100)), testenv.NewCerts(t)
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	p, _ := startGuarded(t, dir, webUsers(t, webPassword)+fmt.Sprintf("tls_server_config: {cert_file: %q, key_file: %q}\n", certs.ServerCert, certs.ServerKey))
	health := func(flags ...string) int {
		return testenv.StartGridrel(t, append([]string{"health", "--config", filepath.Join(dir, "config.yaml")}, flags...)...).Wait()
	}
	for range 2 { // The second run finds the socket that the first one left.
		testenv.WaitUntil(t, "the agent to be alive and ready", func() bool { return health() == 0 && health("--ready") == 0 })
		p.Kill()
		if health() != 1 {
			t.Error("a dead agent passes for alive")
		}
		p.Restart()
	}
}

func TestProfilesAreOptInAndBehindTheLogIn(t *testing.T) {
	for _, on := range []bool{false, true} {
		dir, addr := t.TempDir(), testenv.FreeAddr(t)
		testenv.WriteFile(t, dir, "web.yaml", webUsers(t, webPassword))
		settings := fmt.Sprintf("http: {listen: %q, web_config_file: web.yaml, pprof: %t}\nmqtt: {listen: %q}\n", addr, on, testenv.FreeAddr(t))
		testenv.StartGridrel(t, "run", "--config", testenv.WriteFile(t, dir, "config.yaml", settings)).WaitListening(addr)
		heap, want := "http://"+addr+"/debug/pprof/heap", http.StatusNotFound
		if on {
			want = http.StatusOK
		}
		if err := errors.Join(wantStatus(heap, common.TLSConfig{}, "", http.StatusUnauthorized), wantStatus(heap, common.TLSConfig{}, webPassword, want)); err != nil {
			t.Error(err)
		}
	}
}
