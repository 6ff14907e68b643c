package influx

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"gridrel/internal/testkit/testenv"
)

func TestValidate(t *testing.T) {
	const url = "url: https://127.0.0.1:8086, "
	for settings, want := range map[string]string{
		"":                                    "",
		url + "token: hunter2":                "",
		"token: hunter2":                      "influxdb.url: is empty",
		"url: 127.0.0.1:8086":                 "influxdb.url: want an address such as",
		"url: 'http://u:hunter2@127.0.0.1'":   "influxdb.url: must hold no log-in",
		"url: 'http://u:hunter2@127.0.0.1:x'": "influxdb.url: want an address such as",
		"url: 'http://127.0.0.1?p=hunter2'":   "influxdb.url: must hold no log-in",
		"url: http://127.0.0.1/api/v2/write":  "influxdb.url: want the server's address alone",
		"url: http://127.0.0.1, tls: {insecure_skip_verify: true}": "influxdb.url: starts with http://, though tls is set",
		url + "token: hunter2, token_file: x":                      "influxdb.token: set token or token_file, not both",
		url + `token: "hunter2\nx"`:                                "influxdb.token: the token holds a line break",
		url + "token_file: missing":                                "influxdb.token_file: open ",
		url + "tls: {ca_file: missing}":                            "influxdb.tls: ",
		url + "bucket: '', max_snapshots: 0":                       "influxdb.bucket: is empty\ninfluxdb.max_snapshots: is 0, want at least 1",
		url + "max_snapshots_mib: -1":                              "influxdb.max_snapshots_mib: is -1",
	} {
		c := DefaultConfig()
		must(t, yaml.Unmarshal([]byte("{"+settings+"}"), &c))
		c.SetDirectory(t.TempDir())
		got := ""
		if err := c.Validate(); err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) || (want == "") != (got == "") || strings.Contains(got, "hunter2") {
			t.Errorf("{%s}: got %q, want %q and no secret", settings, got, want)
		}
	}
}

func TestTheTokenFileIsReadForEachRequest(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Token new" || r.URL.String() != "/influx/api/v2/write?bucket=gridrel&org=grid&precision=ns" {
			w.WriteHeader(http.StatusUnauthorized)
		}
	}))
	defer server.Close()
	dir, j := t.TempDir(), openJournal(t)
	store(t, j, hydrogen("T", 1)...)
	w := newWriter(t, j, server.URL+"/influx/", func(c *Config) { c.Token, c.TokenFile = "", testenv.WriteFile(t, dir, "token", "old\n") })
	if drain(w) == nil {
		t.Fatal("the old token was accepted")
	}
	testenv.WriteFile(t, dir, "token", "new\n")
	must(t, drain(w))
}
