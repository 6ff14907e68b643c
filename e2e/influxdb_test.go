package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

func waitMetricAbove(a *testenv.Agent, series string, floor float64) {
	a.Eventually(func() error {
		got, err := a.Metric(series)
		if err == nil && got <= floor {
			err = fmt.Errorf("%s = %g, want more than %g", series, got, floor)
		}
		return err
	})
}

func TestInfluxDBIsBackfilledAfterBothWereDown(t *testing.T) {
	db := testenv.StartInfluxDB(t)
	db.Kill()
	a, broker := startEmbedded(t, t.TempDir(), rbtsSettings()+"schedule: '@every 1s'\n"+db.Settings())
	// 600 samples, and 300 outages of six minutes.
	sendAll(t, broker, mixedWires(0, 1200)...)
	a.WaitMetric("gridrel_journal_events", 1200, 0)
	a.WaitMetric("gridrel_influxdb_healthy", 0, 0)
	// Each snapshot has 4 points for the feeders and 45 for the transformers.
	waitMetricAbove(a, "gridrel_influxdb_pending_points", 900+2*49)
	a.Kill()
	killed := time.Now().UnixNano()

	a.Restart()
	a.WaitReady()
	waitMetricAbove(a, "gridrel_influxdb_pending_points", 900+2*49)
	db.Restart()
	a.WaitMetric("gridrel_influxdb_pending_points", 0, 0)
	a.WaitMetric("gridrel_influxdb_healthy", 1, 0)
	db.WaitValue(`SELECT count(h2) FROM dga`, 600, 0)
	db.WaitValue(`SELECT count(customers) FROM outage WHERE voided = false`, 300, 0)
	db.WaitValue(`SELECT sum(duration_s) FROM outage`, 300*360, 0)
	rows, err := db.Query(fmt.Sprintf(`SELECT design_saifi FROM feeder WHERE feeder = 'F1' AND time < %d`, killed))
	if err != nil || len(rows) < 2 {
		t.Errorf("%d snapshots from before the kill arrived (%v), want 2 or more", len(rows), err)
	}
}

func TestTheBacklogOfSnapshotsIsBounded(t *testing.T) {
	db := testenv.StartInfluxDB(t)
	db.Kill()
	settings := strings.Replace(db.Settings(), "}", ", max_snapshots: 2}", 1)
	a, _ := startEmbedded(t, t.TempDir(), rbtsSettings()+"schedule: '@every 1s'\n"+settings)
	waitMetricAbove(a, "gridrel_influxdb_dropped_snapshots_total", 0)
	a.WaitMetric("gridrel_influxdb_pending_points", 2*(4+1), 0) // Four feeders and the system.
}

func TestMadeUpTransformersStayOutOfInfluxDB(t *testing.T) {
	db := testenv.StartInfluxDB(t)
	_, broker := startEmbedded(t, t.TempDir(), "max_transformers: 3\ntransformers: [{id: listed}]\n"+db.Settings())
	var wires []wire
	for n := range 20 {
		wires = append(wires, gasWire(fmt.Sprint("T", n), trafficStart, 0))
	}
	sendAll(t, broker, append(wires, gasWire("listed", trafficStart, 0))...)
	db.WaitValue(`SELECT h2 FROM dga WHERE transformer = 'listed'`, 60.5, 0)
	db.WaitValue(`SELECT count(h2) FROM dga`, 4, 0)
}

func TestLateAndVoidedEventsCorrectInfluxDB(t *testing.T) {
	db := testenv.StartInfluxDB(t)
	a, broker := startEmbedded(t, t.TempDir(), rbtsSettings()+db.Settings())
	at := func(minutes time.Duration) time.Time { return trafficStart.Add(minutes * time.Minute) }
	sendAll(t, broker, stateWire("F1", "CB1", "open", at(60)), stateWire("F1", "CB1", "closed", at(180)), gasWire("T", at(0), 0), gasWire("T", at(60), 1))
	db.WaitValue(`SELECT duration_s FROM outage`, 7200, 0)
	db.WaitValue(`SELECT sum(h2) FROM dga`, 60.5+61.5, 0)

	sendAll(t, broker, stateWire("F1", "CB1", "closed", at(90)))
	db.WaitValue(`SELECT duration_s FROM outage`, 1800, 0)
	sendAll(t, broker, stateWire("F1", "CB1", "open", at(0)))
	db.WaitValue(`SELECT duration_s FROM outage WHERE voided = false`, 5400, 0)
	db.WaitValue(`SELECT sum(customers) FROM outage`, 652, 0)

	// What is voided while the agent is stopped is corrected too.
	a.Stop()
	for _, e := range listEvents(t, a.Config) {
		if e.State == "open" || e.GasesPPM["h2"] == 61.5 {
			testenv.Gridrel(t, "void", "--config", a.Config, fmt.Sprint(e.ID))
		}
	}
	a.Restart()
	db.WaitValue(`SELECT sum(customers) FROM outage`, 0, 0)
	db.WaitValue(`SELECT h2 FROM dga WHERE voided = false`, 60.5, 0)
	db.WaitValue(`SELECT h2 FROM dga WHERE voided = true`, -1, 0)
}

// InfluxDB 1.6 gives few of these answers, so a server before it plays them.
func TestInfluxDBsRefusalsLoseOnlyTheBadPoint(t *testing.T) {
	for _, c := range []struct {
		status int
		// forLine refuses every request with the bad line; otherwise all are refused, for a while.
		forLine bool
	}{{400, true}, {413, true}, {422, true}, {401, false}, {404, false}, {429, false}, {500, false}, {503, false}} {
		t.Run(fmt.Sprint(c.status), func(t *testing.T) {
			t.Parallel()
			db := testenv.StartInfluxDB(t)
			var mended atomic.Bool
			front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				forward := func(w http.ResponseWriter, lines string) {
					r.Body, r.ContentLength = io.NopCloser(strings.NewReader(lines)), int64(len(lines))
					db.Proxy.ServeHTTP(w, r)
				}
				good := regexp.MustCompile(`dga,transformer=bad .*`).ReplaceAllString(string(body), "")
				if (c.forLine && good == string(body)) || mended.Load() {
					forward(w, string(body))
					return
				}
				if c.status == http.StatusUnprocessableEntity {
					forward(httptest.NewRecorder(), good)
				}
				w.Header().Set("Retry-After", "1")
				http.Error(w, "refused for "+r.Header.Get("Authorization"), c.status)
			}))
			t.Cleanup(front.Close)
			a, broker := startEmbedded(t, t.TempDir(), strings.Replace(db.Settings(), db.URL, front.URL, 1))
			sendAll(t, broker, append([]wire{gasWire("bad", trafficStart, 0)}, mixedWires(0, 40)...)...)

			if c.forLine {
				a.WaitMetric("gridrel_influxdb_refused_points_total", 1, 0)
				db.WaitValue(`SELECT count(h2) FROM dga`, 20, 0)
			} else {
				a.WaitMetric("gridrel_influxdb_healthy", 0, 0)
				a.WaitMetric("gridrel_influxdb_pending_points", 21, 0)
				wantNoToken(t, a)
				mended.Store(true)
				db.WaitValue(`SELECT count(h2) FROM dga`, 21, 0)
			}
			a.WaitMetric("gridrel_influxdb_pending_points", 0, 0)
			a.WaitMetric("gridrel_influxdb_healthy", 1, 0)
			a.WaitOutput(fmt.Sprintf("HTTP %d", c.status))
			wantNoToken(t, a)
		})
	}
}

func wantNoToken(t *testing.T, a *testenv.Agent) {
	t.Helper()
	shown := a.Output()
	for _, path := range []string{"/", "/feeds", "/metrics", "/readyz", "/api/v1/snapshot"} {
		page, err := testenv.Get(a.URL + path)
		if err != nil {
			t.Error(err)
		}
		shown += string(page)
	}
	if strings.Contains(shown, testenv.InfluxToken) {
		t.Error("the log or a page shows the token")
	}
}

func TestInfluxDBBehindAPrivateCA(t *testing.T) {
	db, certs, dir := testenv.StartInfluxDB(t), testenv.NewCerts(t), t.TempDir()
	ca, err := os.ReadFile(certs.CA)
	if err != nil {
		t.Fatal(err)
	}
	front := httptest.NewUnstartedServer(db.Proxy)
	front.TLS, front.Config.ErrorLog = certs.ServerTLS(t), log.New(io.Discard, "", 0)
	front.TLS.ClientAuth, front.TLS.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	front.TLS.ClientCAs.AppendCertsFromPEM(ca)
	front.StartTLS()
	defer front.Close()

	broker := testenv.FreeAddr(t)
	settings := func(more string) string {
		return fmt.Sprintf("mqtt: {listen: %q}\ninfluxdb:\n  url: %s\n  %s", broker, front.URL, more)
	}
	a := testenv.StartAgent(t, dir, settings("token: ${INFLUX_TOKEN}"), "INFLUX_TOKEN="+testenv.InfluxToken)
	a.WaitReady()
	sendAll(t, broker, gasWire("T", trafficStart, 0))
	a.WaitOutput("certificate signed by unknown authority")
	wantNoToken(t, a)
	a.Stop()

	testenv.WriteFile(t, dir, "token", testenv.InfluxToken+"\n")
	testenv.WriteFile(t, dir, "ca.pem", string(ca))
	a.WriteSettings(t, settings(fmt.Sprintf("token_file: token\n  tls: {ca_file: ca.pem, cert_file: %q, key_file: %q}", certs.ClientCert, certs.ClientKey)))
	a.Restart()
	db.WaitValue(`SELECT h2 FROM dga`, 60.5, 0)
}

func TestInfluxDBFollowsLogsAmendmentsAndClosedBooks(t *testing.T) {
	db, dir := testenv.StartInfluxDB(t), t.TempDir()
	settings := fieldSettings(t, dir) + "schedule: '@every 1s'\n" + db.Settings()
	a, broker := startEmbedded(t, dir, settings)
	logged := func(id string, customers int) wire {
		return wire{"gridrel/outage/F", fmt.Sprintf(`{"id":%q,"time":"2024-03-01 10:00","end":"2024-03-01 11:00","customers":%d}`, id, customers)}
	}
	sendAll(t, broker, logged("a", 30), logged("b", 30), logged("c", 5),
		stateWire("F", "R1", "open", trafficStart), stateWire("F", "R1", "closed", trafficStart.Add(time.Hour)), gasWire("T", hoursAgo(1), 0))
	const total = `SELECT sum(customers) FROM outage`
	db.WaitValue(total, 465, 0)
	db.WaitValue(`SELECT last(customers) FROM area WHERE area = 'North' AND status != ''`, 4000, 0)
	db.WaitValue(`SELECT last(feeders) FROM system`, 2, 0)
	db.WaitValue(`SELECT last(samples) FROM transformer_status WHERE urgency = 'normal'`, 1, 0)

	testenv.Gridrel(t, "amend", "--config", a.Config, "3", "--customers", "10")
	db.WaitValue(`SELECT customers FROM outage WHERE amended = true AND id = 'c'`, 10, 0)
	testenv.Gridrel(t, "close", "--config", a.Config, "--through", "2024-12-31")
	db.WaitValue(total+` WHERE closed = true`, 470, 0)

	// Neither a late row, nor an edit of the list, nor a new name changes the closed year.
	sendAll(t, broker, logged("late", 99))
	a.WaitMetric("gridrel_journal_events", 7, 0)
	a.Stop()
	testenv.WriteFile(t, dir, "feeders.csv", "feeder,device,customers\nG,,2000\nG,R1,900\nKota Baru,,3000\n")
	a.WriteSettings(t, settings+fmt.Sprintf("aliases: [{feeder: G, was: F}]\nmqtt: {listen: %q}\n", broker))
	a.Restart()
	db.WaitValue(total+` WHERE feeder = 'G'`, 470, 0)
	db.WaitValue(total, 470, 0)
}
