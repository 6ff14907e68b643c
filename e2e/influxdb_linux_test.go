package e2e

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"
)

// BenchmarkBackfill compares the peak memory of BenchmarkFleet's agent through its first backfill with that of
// a run as long with no InfluxDB. The server only counts the points. GRIDREL_BENCH_DIR keeps the fleet.
func BenchmarkBackfill(b *testing.B) {
	for _, feeders := range []int{250, 5000} {
		b.Run(fmt.Sprint(feeders, "-feeders"), func(b *testing.B) {
			dir := filepath.Join(cmp.Or(os.Getenv("GRIDREL_BENCH_DIR"), b.TempDir()), fmt.Sprint("fleet-", feeders))
			if _, err := os.Stat(filepath.Join(dir, "fleet.csv")); err != nil {
				makeFleet(b, dir, feeders, feeders*2/5)
			}
			measureBackfill(b, dir)
		})
	}
}

func measureBackfill(b *testing.B, fleetDir string) {
	var received atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		received.Add(int64(1 + bytes.Count(body, []byte("\n"))))
		w.WriteHeader(http.StatusNoContent)
	}))
	defer server.Close()
	const pendingPoints = "gridrel_influxdb_pending_points"
	// run scrapes a copy of the fleet every five seconds, until done.
	run := func(settings string, done func(pending float64) bool) (peakMiB float64) {
		dir := b.TempDir()
		if err := os.CopyFS(dir, os.DirFS(fleetDir)); err != nil {
			b.Fatal(err)
		}
		a, _ := startOnMosquitto(b, dir, "networks: [fleet.csv]\nobserved_since: 2020-01-01\nschedule: '@yearly'\n"+settings)
		defer a.Kill()
		for ; ; time.Sleep(5 * time.Second) {
			pending, err := a.Metric(pendingPoints)
			if err != nil {
				b.Fatal(err)
			}
			if done(pending) {
				return memoryMiB(b, a.PID(), "VmHWM")
			}
		}
	}
	var first float64
	scrapes := 0
	with := run(fmt.Sprintf("influxdb: {url: %q}\n", server.URL), func(pending float64) bool {
		if scrapes++; scrapes == 1 {
			first = pending + float64(received.Load())
		}
		return pending == 0
	})
	b.ReportMetric(5*float64(scrapes-1), "s-backfill")
	without := run("", func(float64) bool { scrapes--; return scrapes == 0 })
	b.ReportMetric(with, "MiB-with")
	b.ReportMetric(without, "MiB-without")
	b.ReportMetric(with/without, "ratio")
	b.ReportMetric(float64(received.Load()), "points")
	b.ReportMetric(first/float64(received.Load()), "first-gauge/points")
	b.ReportMetric(0, "ns/op")
}
