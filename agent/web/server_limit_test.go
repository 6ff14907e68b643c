package web

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"gridrel/internal/testkit/testenv"
)

func TestStalledScrapesAreBoundedAndMakeRoom(t *testing.T) {
	const stalled = 3 * maxLargeAnswers
	body := make([]byte, 32<<20)
	var begun, inFlight atomic.Int64
	server := httptest.NewServer(limitLargeAnswers(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		begun.Add(1)
		defer inFlight.Add(-1)
		if n := inFlight.Add(1); n > maxLargeAnswers {
			t.Errorf("%d scrapes are in flight", n)
		}
		_, _ = w.Write(body)
	})))
	defer server.Close()
	for range stalled {
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		fmt.Fprint(conn, "GET /metrics HTTP/1.1\r\nHost: gridrel\r\n\r\n")
	}
	testenv.WaitUntil(t, "each stalled scrape to have had its turn", func() bool { return begun.Load() == stalled })
	if got, err := testenv.Get(server.URL + "/metrics"); err != nil || len(got) != len(body) {
		t.Errorf("a sound scrape got %d bytes: %v", len(got), err)
	}
}

func TestTheExternalURL(t *testing.T) {
	https := testenv.WriteFile(t, t.TempDir(), "web.yaml", "tls_server_config: {cert_file: c, key_file: k}")
	for want, c := range map[string]Config{
		"http://127.0.0.1:9750":       {},
		"https://127.0.0.1:9750":      {WebConfigFile: https},
		"https://ops.example/gridrel": {ExternalURL: "https://ops.example/gridrel/"},
	} {
		if got := c.BaseURL("127.0.0.1:9750"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	for _, bad := range []string{"ops.example", "ftp://ops.example", "https://u:p@ops.example", "https://ops.example/?a"} {
		if (Config{Listen: ":1", ExternalURL: bad}).Validate() == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}
