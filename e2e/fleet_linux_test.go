package e2e

import (
	"bytes"
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"gridrel/agent/journal"
	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
)

// BenchmarkFleet runs the real binary on fleets with three years of history. The one of 5,000 feeders is also run by
// the release, and the ratios are to that. Those of the largest are to the one of 5,000. Making the fleets takes
// minutes and 6 GB; they are kept for the next run if GRIDREL_BENCH_DIR names a folder.
func BenchmarkFleet(b *testing.B) {
	root := cmp.Or(os.Getenv("GRIDREL_BENCH_DIR"), b.TempDir())
	run := func(name string, feeders int, program func(testing.TB) string, base fleetCost) (cost fleetCost) {
		b.Run(name, func(b *testing.B) {
			dir := filepath.Join(root, fmt.Sprint("fleet-", feeders))
			if _, err := os.Stat(filepath.Join(dir, "fleet.csv")); err != nil {
				makeFleet(b, dir, feeders, feeders*2/5)
			}
			markAsFormat1(b, dir)
			if cost = measureFleet(b, program(b), dir, feeders); base.toReady > 0 {
				b.ReportMetric(cost.toReady.Seconds()/base.toReady.Seconds(), "x-to-ready")
				b.ReportMetric(cost.peakMiB/base.peakMiB, "x-peak")
			}
		})
		return cost
	}
	run("250-feeders", 250, testenv.Binary, fleetCost{})
	release := run("5000-feeders-release", 5000, buildRelease, fleetCost{})
	large := run("5000-feeders", 5000, testenv.Binary, release)
	run("20000-feeders", 20_000, testenv.Binary, large)
}

type fleetCost struct {
	toReady time.Duration
	peakMiB float64
}

// buildRelease builds the first release from the repository's history.
func buildRelease(t testing.TB) string {
	dir := t.TempDir()
	build := exec.Command("sh", "-ec", `git archive 1589c5b | tar -x -C "$0"; cd "$0"; go build -buildvcs=false ./cmd/gridrel`, dir)
	build.Dir = testenv.Root()
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("build the release: %v\n%s", err, out)
	}
	return filepath.Join(dir, "gridrel")
}

// markAsFormat1 lets the release open a fleet's journal, which holds no record that format 1 lacks.
func markAsFormat1(b *testing.B, dir string) {
	db, err := sql.Open("sqlite", filepath.Join(dir, "data", journal.FileName))
	if err != nil {
		b.Fatal(err)
	}
	_, err = db.ExecContext(b.Context(), "PRAGMA user_version = 1")
	if err = errors.Join(err, db.Close()); err != nil {
		b.Fatal(err)
	}
}

// makeFleet gives each feeder 200 elements and 400 events, and each transformer 4,000 samples.
func makeFleet(b *testing.B, dir string, feeders, transformers int) {
	const rounds, step = 10, 6 * time.Hour
	j, err := journal.Open(b.Context(), filepath.Join(dir, "data"))
	if err != nil {
		b.Fatal(err)
	}
	defer j.Close()
	var batch []event.Event
	store := func(atLeast int, events ...event.Event) {
		if batch = append(batch, events...); len(batch) >= atLeast {
			if err := j.Append(b.Context(), batch); err != nil {
				b.Fatal(err)
			}
			batch = batch[:0]
		}
	}
	rows, random := netgen.Fleet(feeders, 200), rand.New(rand.NewPCG(1, 1))
	grid := netgen.Must(rows)
	// In rounds, so that the assets' pages are mixed in the file as they are in a real one.
	for round := range rounds {
		from := time.Now().Add(time.Duration(round-rounds) * 400 * step).Truncate(time.Second)
		for i, f := range grid.Feeders {
			shift := time.Duration(i) * 97 * time.Second
			store(50_000, eventgen.Trips(f, 20, from.Add(-shift), from.Add(400*step-shift))...)
		}
		for unit := range transformers {
			for i := range 400 {
				store(50_000, monitorSample(random, unit, float64(round*400+i)/4000, from.Add(time.Duration(i)*step)))
			}
		}
	}
	store(0)
	testenv.WriteFile(b, dir, "fleet.csv", netgen.CSV(rows))
}

// monitorSample reads gases that drift across their limits, with a twentieth of noise.
func monitorSample(random *rand.Rand, unit int, age float64, at time.Time) event.Event {
	e := event.Event{Kind: event.Gas, Asset: fmt.Sprint("T", unit), Time: at}
	for g, limitPPM := range []float64{100, 120, 1, 50, 65, 350, 2500} {
		drift := 0.7 + 0.5*math.Sin(float64(unit+g)+age*float64(3+unit%9))
		e.Gases.Set(dga.Gas(g), math.Round(limitPPM*drift*(1+random.NormFloat64()/20)*10)/10)
	}
	return e
}

func measureFleet(b *testing.B, program, dir string, feeders int) (cost fleetCost) {
	broker, addr := testenv.StartMosquitto(b), testenv.FreeAddr(b)
	a := &testenv.Agent{Addr: addr, URL: "http://" + addr, Config: filepath.Join(dir, "config.yaml")}
	a.WriteSettings(b, fmt.Sprintf("networks: [fleet.csv]\nobserved_since: 2020-01-01\nmax_transformers: %d\n"+
		"schedule: '@every 30s'\nlog: {level: debug}\nmqtt: {broker: %q}\n", feeders, broker.URL))
	began := time.Now()
	a.Process = testenv.Start(b, exec.Command(program, "run", "--config", a.Config))
	a.WaitOK(a.URL + "/healthz")
	a.WaitReady()
	cost.toReady = time.Since(began)
	cpuToStart := cpuTime(b, a.PID())
	b.ReportMetric(cost.toReady.Seconds(), "s-to-ready")
	b.ReportMetric(cpuToStart.Seconds(), "cpu-s-start")

	// A start is followed by one compaction of every history, which is no part of what is measured next.
	testenv.WaitUntil(b, "an idle second", func() bool {
		before := cpuTime(b, a.PID())
		time.Sleep(time.Second)
		return cpuTime(b, a.PID())-before < 50*time.Millisecond
	})
	b.ReportMetric((cpuTime(b, a.PID()) - cpuToStart).Seconds(), "cpu-s-after-start")

	// From the end of one scheduled pass to the end of the next, idling included.
	passes := regexp.MustCompile(`msg=recomputed.* took=(\S+)`)
	var ended [][]string
	awaitPass := func() time.Duration {
		before := len(passes.FindAllString(a.Stderr(), -1))
		testenv.WaitUntil(b, "a scheduled pass", func() bool {
			ended = passes.FindAllStringSubmatch(a.Stderr(), -1)
			return len(ended) > before
		})
		return cpuTime(b, a.PID())
	}
	cpuBeforePass := awaitPass()
	cpuOfPass := awaitPass() - cpuBeforePass
	b.ReportMetric(cpuOfPass.Seconds()/cpuToStart.Seconds(), "cpu-pass/start")
	took, err := time.ParseDuration(ended[len(ended)-1][1])
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(took.Seconds(), "s-recompute")

	began = time.Now()
	page, err := testenv.Get(a.URL + "/metrics")
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(time.Since(began).Seconds(), "s-scrape")
	b.ReportMetric(float64(bytes.Count(page, []byte("\ngridrel_"))), "series")

	// The trips' own cost, with nobody scraping. They end well before the next pass.
	const trips = 40
	cpuBefore := cpuTime(b, a.PID())
	for i := range trips {
		opened := time.Now().Add(-time.Hour)
		feeder := fmt.Sprint("F", 1+i*feeders/trips)
		sendAll(b, broker.Addr, stateWire(feeder, "CB", "open", opened), stateWire(feeder, "CB", "closed", opened.Add(10*time.Minute)))
		time.Sleep(250 * time.Millisecond)
	}
	b.ReportMetric((cpuTime(b, a.PID())-cpuBefore).Seconds()*1000/trips, "cpu-ms/trip")

	began = time.Now()
	sendAll(b, broker.Addr, stateWire("F2", "CB", "open", began))
	testenv.WaitUntil(b, "the trip to show", func() bool {
		out, _ := a.Metric(`gridrel_feeder_customers_out{feeder="F2"}`)
		return out > 0
	})
	b.ReportMetric(time.Since(began).Seconds(), "s-trip-scraped")
	sendAll(b, broker.Addr, stateWire("F2", "CB", "closed", time.Now()))

	events, _ := a.Metric("gridrel_journal_events")
	b.ReportMetric(events, "events")
	cost.peakMiB = memoryMiB(b, a.PID(), "VmHWM")
	b.ReportMetric(cost.peakMiB, "MiB-peak")
	a.Stop()
	if info, err := os.Stat(filepath.Join(dir, "data", journal.FileName)); err == nil {
		b.ReportMetric(float64(info.Size())/events, "journal-B/event")
	}
	b.ReportMetric(0, "ns/op")
	return cost
}

func procFile(b *testing.B, pid int, name string) string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name))
	if err != nil {
		b.Fatal(err)
	}
	return string(text)
}

// memoryMiB reads VmRSS, the resident memory, or VmHWM, its peak.
func memoryMiB(b *testing.B, pid int, field string) float64 {
	kiB, _ := strconv.ParseFloat(regexp.MustCompile(field + `:\s+(\d+)`).FindStringSubmatch(procFile(b, pid, "status"))[1], 64)
	return kiB / 1024
}

func cpuTime(b *testing.B, pid int) time.Duration {
	fields := strings.Fields(procFile(b, pid, "stat"))
	user, _ := strconv.Atoi(fields[13])
	system, _ := strconv.Atoi(fields[14])
	return time.Duration(user+system) * 10 * time.Millisecond
}

// BenchmarkDemoSoak measures the demo at rest, and then through ten minutes of polls, samples, scrapes and page views.
func BenchmarkDemoSoak(b *testing.B) {
	testenv.Binary(b)
	began := time.Now()
	a := testenv.StartDemo(b)
	a.WaitOutput("Ctrl-C")
	b.ReportMetric(time.Since(began).Seconds(), "s-to-ready")
	time.Sleep(15 * time.Second)
	b.ReportMetric(memoryMiB(b, a.PID(), "VmRSS"), "MiB-at-rest")
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for second := 1; second <= 600; second++ {
		now := <-tick.C
		wires := []wire{gasWire("T1", now, second), {"gridrel/heartbeat/Bancar", ""}, {"gridrel/dga/T2", "bad"}}
		for _, feeder := range []string{"Beach", "Market", "Quarry", "Ridge"} {
			wires = append(wires, stateWire(feeder, "REC-1", "closed", now))
		}
		sendAll(b, a.MQTTAddr, wires...)
		if _, err := testenv.Get(a.URL + []string{"/metrics", "/", "/feeder?id=Bancar", "/transformer?id=IBT-2"}[second%4]); err != nil {
			b.Fatal(err)
		}
		if second%120 == 0 {
			b.ReportMetric(memoryMiB(b, a.PID(), "VmRSS"), fmt.Sprintf("MiB-minute-%02d", second/60))
		}
	}
	b.ReportMetric(0, "ns/op")
}
