package influx

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/common/config"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

var epoch = time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)

type failer interface {
	Helper()
	Fatal(...any)
}

func must(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fakeServer keeps the lines of the requests that it accepts. It gives the answers that InfluxDB 1.6 cannot.
type fakeServer struct {
	url string

	mu sync.Mutex
	// refuse answers a request and returns true, or returns false to have it accepted.
	refuse   func(w http.ResponseWriter, body string) bool
	lines    []string
	requests int
}

func startFake(t testing.TB) *fakeServer {
	s := &fakeServer{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		s.mu.Lock()
		defer s.mu.Unlock()
		s.requests++
		if s.refuse != nil && s.refuse(w, string(body)) {
			return
		}
		if !bytes.HasPrefix(body, []byte("writer_probe")) {
			s.lines = append(s.lines, strings.Split(string(body), "\n")...)
		}
		w.WriteHeader(http.StatusNoContent)
	}))
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s *fakeServer) setRefuse(refuse func(http.ResponseWriter, string) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refuse = refuse
}

// take returns the lines accepted since the last call.
func (s *fakeServer) take() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	lines := s.lines
	s.lines = nil
	return lines
}

// answer refuses as InfluxDB 2 does.
func answer(w http.ResponseWriter, status int, message string) bool {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, `{"code":"refused","message":"`+message+`"}`)
	return true
}

func always(status int, message string) func(http.ResponseWriter, string) bool {
	return func(w http.ResponseWriter, _ string) bool { return answer(w, status, message) }
}

func openJournal(t testing.TB) *journal.Journal {
	j, err := journal.Open(t.Context(), t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, j.Close()) })
	return j
}

func newWriter(t testing.TB, j *journal.Journal, url string, changes ...func(*Config)) *Writer {
	c := DefaultConfig()
	c.URL, c.Org, c.Token = url, "grid", config.Secret(testenv.InfluxToken)
	for _, change := range changes {
		change(&c)
	}
	must(t, c.Validate())
	w, err := New(t.Context(), c, j, slog.New(slog.DiscardHandler))
	must(t, err)
	w.poll, w.backoff = 10*time.Millisecond, backoff{time.Millisecond, 10 * time.Millisecond}
	return w
}

// drain does Run's work in the caller's goroutine, until nothing waits or something fails.
func drain(w *Writer) error {
	ctx := context.Background()
	for {
		if err := errors.Join(w.queue(ctx), w.send(ctx)); err != nil || w.Status().PendingPoints == 0 {
			return err
		}
	}
}

// run starts the writer, and returns a function that stops it.
func run(t *testing.T, w *Writer) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { w.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func sample(id string, after time.Duration, ppm map[dga.Gas]float64) event.Event {
	e := event.Event{Kind: event.Gas, Asset: id, Time: epoch.Add(after)}
	for g, value := range ppm {
		e.Gases.Set(g, value)
	}
	return e
}

// hydrogen returns n hourly samples, of 0, 1, 2 and so on ppm.
func hydrogen(id string, n int) []event.Event {
	events := make([]event.Event, n)
	for i := range events {
		events[i] = sample(id, time.Duration(i)*time.Hour, map[dga.Gas]float64{dga.H2: float64(i)})
	}
	return events
}

func store(t failer, j *journal.Journal, events ...event.Event) []event.Event {
	must(t, j.Append(context.Background(), events))
	return events
}

func void(t failer, j *journal.Journal, id int64) int64 {
	_, entry, err := j.Void(context.Background(), id, "wrong")
	must(t, err)
	return entry.ID
}

func trip(after time.Duration, seconds float64) outage.Outage {
	return outage.Outage{Feeder: "F", Device: "R", DeviceFeeder: "F", Start: epoch.Add(after), Customers: 100,
		DurationSeconds: &seconds, CustomerHours: new(seconds / 36), Sustained: seconds > 300}
}

func snapshotAt(minutes int) *snapshot.Snapshot {
	return &snapshot.Snapshot{Time: epoch.Add(time.Duration(minutes) * time.Minute),
		Feeders: []*rates.Report{{ID: "F", Projected: rates.View{SAIFI: new(float64(minutes))}}}}
}
