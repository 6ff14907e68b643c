package testenv

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"path/filepath"
	"testing"
)

// The bucket that StartInfluxDB makes, and the token that its proxy demands.
const (
	InfluxBucket = "gridrel"
	InfluxToken  = "s3cret-influx-token"
)

// InfluxDB is a real InfluxDB 1.x behind a proxy that gives it the write call of version 2.
type InfluxDB struct {
	*Process
	// URL is the proxy's. It answers 502 while the server is down.
	URL string
	// Proxy is the handler at URL, for a test that wants TLS or failures before it.
	Proxy http.Handler

	serverURL string
}

// StartInfluxDB starts a server with an empty InfluxBucket.
func StartInfluxDB(t testing.TB) *InfluxDB {
	t.Helper()
	program, dir, addr := Tool(t, "influxd"), t.TempDir(), FreeAddr(t)
	conf := fmt.Sprintf(`reporting-enabled = false
reporting-disabled = true
bind-address = %q
[meta]
dir = %q
[data]
dir = %q
wal-dir = %q
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = %q
log-enabled = false
[logging]
level = "warn"
suppress-logo = true
`, FreeAddr(t), filepath.Join(dir, "meta"), filepath.Join(dir, "data"), filepath.Join(dir, "wal"), addr)
	db := &InfluxDB{serverURL: "http://" + addr, Proxy: influxProxy(addr)}
	db.Process = Start(t, exec.Command(program, "-config", WriteFile(t, dir, "influxdb.conf", conf)))
	db.waitReady()
	proxy := httptest.NewServer(db.Proxy)
	t.Cleanup(proxy.Close)
	db.URL = proxy.URL
	return db
}

// Restart starts the server again with its data, and waits for it.
func (db *InfluxDB) Restart() {
	db.t.Helper()
	db.Process.Restart()
	db.waitReady()
}

func (db *InfluxDB) waitReady() {
	db.t.Helper()
	db.Eventually(func() error {
		_, err := db.Query("CREATE DATABASE " + InfluxBucket)
		return err
	})
}

// Settings returns the agent's influxdb key for this server.
func (db *InfluxDB) Settings() string {
	return fmt.Sprintf("influxdb: {url: %q, token: %q, org: grid, bucket: %s}\n", db.URL, InfluxToken, InfluxBucket)
}

func influxProxy(addr string) http.Handler {
	proxy := &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			query := r.In.URL.Query()
			precision := map[string]string{"ns": "n", "us": "u", "ms": "ms", "s": "s"}[query.Get("precision")]
			r.Out.URL = &url.URL{Scheme: "http", Host: addr, Path: "/write",
				RawQuery: url.Values{"db": {query.Get("bucket")}, "precision": {precision}}.Encode()}
			r.Out.Header.Del("Authorization")
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, err error) {
			http.Error(w, err.Error(), http.StatusBadGateway)
		},
	}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /api/v2/write", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Token "+InfluxToken {
			http.Error(w, "unauthorized access", http.StatusUnauthorized)
			return
		}
		proxy.ServeHTTP(w, r)
	})
	return mux
}

// Row is one row of an InfluxQL answer, by column and by tag of its GROUP BY.
// A value is a float64, a string, a bool or nil; "time" is in RFC 3339.
type Row map[string]any

// Query runs one InfluxQL statement on InfluxBucket.
func (db *InfluxDB) Query(statement string) ([]Row, error) {
	body, err := readBody(httpClient.PostForm(db.serverURL+"/query", url.Values{"db": {InfluxBucket}, "q": {statement}}))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", statement, err)
	}
	var answer struct {
		Results []struct {
			Error  string
			Series []struct {
				Tags    map[string]string
				Columns []string
				Values  [][]any
			}
		}
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return nil, fmt.Errorf("%s: %w", statement, err)
	}
	var rows []Row
	for _, result := range answer.Results {
		if result.Error != "" {
			return nil, fmt.Errorf("%s: %s", statement, result.Error)
		}
		for _, series := range result.Series {
			for _, values := range series.Values {
				row := Row{}
				for tag, value := range series.Tags {
					row[tag] = value
				}
				for i, column := range series.Columns {
					row[column] = values[i]
				}
				rows = append(rows, row)
			}
		}
	}
	return rows, nil
}

// WaitValue waits until a statement gives exactly one row, whose one number is within tolerance of want.
func (db *InfluxDB) WaitValue(statement string, want, tolerance float64) {
	db.t.Helper()
	db.Eventually(func() error {
		rows, err := db.Query(statement)
		if err != nil {
			return err
		}
		if len(rows) == 1 && len(rows[0]) == 2 {
			for _, value := range rows[0] {
				if got, ok := value.(float64); ok {
					return within(statement, got, want, tolerance)
				}
			}
		}
		return fmt.Errorf("%s gives %v, want one number", statement, rows)
	})
}
