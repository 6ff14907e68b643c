package web

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

func TestConfigNamesEveryFaultAndNoSecret(t *testing.T) {
	if err := DefaultConfig().Validate(); err != nil {
		t.Errorf("the default: %v", err)
	}
	dir := t.TempDir()
	for content, want := range map[string]string{
		"basic_auth_users: {operator: hunter2}":                   "bcrypt",
		"basic_auth_users: hunter2":                               "line 1",
		"basic_auth_user: {operator: hunter2}":                    "basic_auth_user not found",
		"tls_server_config: {cert_file: a.crt, key_file: a.key}":  filepath.Join(dir, "a.crt"),
		"tls_server_config: {client_auth_type: RequireAnything }": "missing one of cert or cert_file",
	} {
		testenv.WriteFile(t, dir, "web.yaml", content)
		config := Config{Listen: "9750", WebConfigFile: "web.yaml"}
		config.SetDirectory(dir)
		err := config.Validate()
		if err == nil {
			t.Fatalf("%s was accepted", content)
		}
		wantInOrder(t, err.Error(), `http.listen: "9750"`, "http.web_config_file: "+filepath.Join(dir, "web.yaml"), want)
		if strings.Contains(err.Error(), "hunter") {
			t.Errorf("the error holds the password: %v", err)
		}
	}
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return listener
}

func TestServeFinishesARequestUnderWayWhenItStops(t *testing.T) {
	listener := listen(t)
	address := listener.Addr().String()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s := r.Context().Value(http.ServerContextKey).(*http.Server); min(s.ReadHeaderTimeout, s.ReadTimeout, s.WriteTimeout, s.IdleTimeout) <= 0 {
			t.Error("the server lacks a time-out")
		}
		stopping := make(chan struct{})
		r.Context().Value(http.ServerContextKey).(*http.Server).RegisterOnShutdown(func() { close(stopping) })
		stop()
		<-stopping
		w.WriteHeader(http.StatusOK)
	})
	ended := make(chan error)
	go func() { ended <- Serve(ctx, listener, handler, Config{}, slog.New(slog.DiscardHandler)) }()
	if _, err := testenv.Get("http://" + address); err != nil {
		t.Error(err)
	}
	if err := <-ended; err != nil {
		t.Errorf("Serve returned %v", err)
	}
}

func TestServeRefusesToStartWithoutItsWebConfigFile(t *testing.T) {
	config := Config{WebConfigFile: filepath.Join(t.TempDir(), "absent.yaml")}
	err := Serve(t.Context(), listen(t), http.NotFoundHandler(), config, slog.New(slog.DiscardHandler))
	if err == nil || !strings.Contains(err.Error(), "absent.yaml") {
		t.Errorf("Serve returned %v", err)
	}
}
