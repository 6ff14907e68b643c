package e2e

import (
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

// keepsSecret fails if the log or any page holds "s3cret", as every password in these tests does.
func keepsSecret(t *testing.T, a *testenv.Agent) {
	t.Helper()
	shown := map[string]string{"the log": a.Output()}
	for _, path := range []string{"/", "/feeds", "/metrics", "/readyz", "/api/v1/snapshot"} {
		response, err := http.Get(a.URL + path)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		_ = response.Body.Close()
		shown[path] = string(body)
	}
	for where, text := range shown {
		if strings.Contains(text, "s3cret") {
			t.Errorf("%s shows a password:\n%s", where, text)
		}
	}
}

// mosquittoPub publishes once at QoS 1, and checks whether the broker took it.
func mosquittoPub(t *testing.T, accepted bool, args ...string) {
	t.Helper()
	p := testenv.Start(t, exec.Command(testenv.Tool(t, "mosquitto_pub"), append([]string{"-q", "1"}, args...)...))
	if code := p.Wait(); (code == 0) != accepted {
		t.Errorf("mosquitto_pub %v exited with %d: %s", args, code, p.Output())
	}
}

func TestTLSToABrokerWithAPrivateCAAndClientCertificates(t *testing.T) {
	t.Parallel()
	certs, stranger := testenv.NewCerts(t), testenv.NewCerts(t)
	broker := testenv.StartMosquitto(t, "cafile "+certs.CA, "certfile "+certs.ServerCert, "keyfile "+certs.ServerKey, "require_certificate true",
		"allow_anonymous false", "password_file "+testenv.MosquittoPasswords(t, "agent", "s3cret/1"))
	settings := func(password, ca string, client testenv.Certs) string {
		return fmt.Sprintf(`mqtt: {broker: "tls://agent:%s@%s", tls: {ca_file: %q, cert_file: %q, key_file: %q}}`,
			password, broker.Addr, ca, client.ClientCert, client.ClientKey)
	}
	a := testenv.StartAgent(t, t.TempDir(), settings("${PASSWORD}", stranger.CA, certs), "PASSWORD=s3cret%2F1")
	waitUnready(t, a, "certificate signed by unknown authority")
	for _, wrong := range [][2]string{
		{settings("${PASSWORD}", certs.CA, stranger), "refused the TLS handshake"},
		{settings("other-s3cret", certs.CA, certs), "refused the log-in"},
	} {
		keepsSecret(t, a)
		a.WriteSettings(t, wrong[0])
		a.Restart()
		waitUnready(t, a, wrong[1])
	}
	keepsSecret(t, a)

	a.WriteSettings(t, settings("${PASSWORD}", certs.CA, certs))
	a.Restart()
	a.WaitReady()
	testenv.Gridrel(t, "replay", testenv.Case("sengkaling.csv"), "--broker", "tls://"+broker.Addr, "--username", "agent",
		"--password-file", testenv.WriteFile(t, t.TempDir(), "password", "s3cret/1\n"),
		"--ca-file", certs.CA, "--cert-file", certs.ClientCert, "--key-file", certs.ClientKey)
	a.WaitMetric("gridrel_journal_events", 13, 0)
	keepsSecret(t, a)
}

func TestTheEmbeddedBrokerLetsNoStrangerIn(t *testing.T) {
	certs, stranger := testenv.NewCerts(t), testenv.NewCerts(t)
	const users = `users: [{username: gateway, password_file: password}]`
	serverTLS := fmt.Sprintf("cert_file: %q, key_file: %q", certs.ServerCert, certs.ServerKey)
	login := func(user, password string) string { return "-u\n" + user + "\n-P\n" + password + "\n" }
	trust := "--cafile\n" + certs.CA + "\n"
	show := func(c testenv.Certs) string {
		return trust + "--cert\n" + c.ClientCert + "\n--key\n" + c.ClientKey + "\n"
	}
	right := login("gateway", "s3cret")

	for name, c := range map[string]struct {
		keys, good string
		bad        []string
	}{
		"users":               {users, right, []string{"", login("gateway", "wrong-s3cret"), login("other", "s3cret")}},
		"users over TLS":      {users + ", tls: {" + serverTLS + "}", trust + right, []string{right, trust}},
		"client certificates": {fmt.Sprintf("tls: {%s, client_ca_file: %q}", serverTLS, certs.CA), show(certs), []string{"", trust, show(stranger)}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, addr := t.TempDir(), testenv.FreeAddr(t)
			testenv.WriteFile(t, dir, "password", "s3cret\n")
			a := testenv.StartAgent(t, dir, fmt.Sprintf("mqtt: {listen: %q, sparkplug: {groups: [g]}, embedded: {%s}}", addr, c.keys))
			a.WaitReady()
			publish := func(accepted bool, args string) {
				mosquittoPub(t, accepted, strings.Split(args+"-L\nmqtt://"+addr+"/gridrel/dga/T1\n-m\n"+`{"h2":1}`, "\n")...)
			}
			for _, args := range c.bad {
				publish(false, args)
			}
			publish(true, c.good)
			a.WaitMetric("gridrel_journal_events", 1, 0)

			// The agent's own log-in is new in each run, and its session must not be.
			a.Restart()
			a.WaitReady()
			publish(true, c.good)
			a.WaitMetric("gridrel_journal_events", 2, 0)
			waitGaps(t, a, 0)
			keepsSecret(t, a)
		})
	}
}

func TestTheEmbeddedBrokerStaysOnLoopbackWithoutALogIn(t *testing.T) {
	t.Parallel()
	_, port, _ := strings.Cut(testenv.FreeAddr(t), ":")
	settings := func(keys string) string {
		return testenv.WriteFile(t, t.TempDir(), "config.yaml", fmt.Sprintf(`{http: {listen: %q}, mqtt: {listen: "0.0.0.0:%s", %s}}`, testenv.FreeAddr(t), port, keys))
	}
	refusesToRun(t, settings(""), "is beyond loopback")
	testenv.Gridrel(t, "check", "--config", settings("embedded: {allow_anonymous: true}"))
	testenv.Gridrel(t, "check", "--config", settings("embedded: {users: [{username: u, password: p}]}"))
}

func TestABadBrokerURLIsRefusedWithoutItsPassword(t *testing.T) {
	t.Parallel()
	for _, value := range []string{`"tcp://u:s3cret/x@127.0.0.1"`, `"htp://u:s3cret@127.0.0.1"`, `{url: "u:s3cret@127.0.0.1"}`, `[["u:s3cret@127.0.0.1"]]`} {
		p := testenv.StartGridrel(t, "check", "--config", testenv.WriteFile(t, t.TempDir(), "config.yaml", "mqtt: {broker: "+value+"}"))
		if p.Wait() != 1 || strings.Contains(p.Output(), "s3cret") {
			t.Errorf("%s: %s", value, p.Output())
		}
	}
}
