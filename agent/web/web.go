// Package web serves the status page, the HTTP API, the probes and the metrics. It only reads.
package web

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/klauspost/compress/gzhttp"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/internal/output/chart"
)

// Agent is what the pages show. Its methods are called concurrently. The list of outages and the
// monthly report are served only if it also has the methods Outages and MonthlyReport of agent.Agent.
type Agent interface {
	// Snapshot returns nil until the first one is made.
	Snapshot() *snapshot.Snapshot
	Health() snapshot.Health
	// Rejects returns the latest refused messages, newest first.
	Rejects(ctx context.Context) ([]journal.Reject, error)
	// Feeder and Transformer return snapshot.ErrNotFound for an id that is not known.
	Feeder(ctx context.Context, id string) (*snapshot.FeederDetail, error)
	Transformer(ctx context.Context, id string) (*snapshot.TransformerDetail, error)
}

type site struct {
	agent  Agent
	logger *slog.Logger
	now    func() time.Time
	// drawing holds a token for each page that is being worked out.
	drawing chan struct{}
}

// maxDrawing keeps any number of readers from starving the intake of processor time and memory.
const maxDrawing = 2

// New returns the handler of every route. It passes /metrics to metrics.
func New(agent Agent, metrics http.Handler, logger *slog.Logger) http.Handler {
	return routes(agent, metrics, logger, time.Now)
}

func routes(agent Agent, metrics http.Handler, logger *slog.Logger, now func() time.Time) http.Handler {
	s := &site{agent: agent, logger: logger, now: now, drawing: make(chan struct{}, maxDrawing)}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", metrics)
	mux.HandleFunc("GET /healthz", serveAlive)
	mux.HandleFunc("GET /readyz", s.serveReady)
	mux.HandleFunc("GET /api/v1/snapshot", s.serveSnapshot)
	mux.HandleFunc("GET /api/v1/rejects", s.serveRejects)
	mux.HandleFunc("GET /api/v1/outages", s.serveOutages)
	mux.Handle("GET /api/v1/openapi.yaml", asset("application/yaml", openAPI))
	mux.HandleFunc("GET /maintenance.ics", s.serveCalendar)
	mux.Handle("GET /{$}", s.page(overviewView))
	mux.Handle("GET /outages", s.page(s.outagesView))
	mux.Handle("GET /outages.csv", s.file(s.outagesCSV))
	mux.Handle("GET /report", s.file(s.monthlyReport))
	mux.HandleFunc("GET /runbook", serveRunbook)
	mux.Handle("GET /areas", s.page(areasView))
	mux.Handle("GET /feeders", s.page(feedersView))
	mux.Handle("GET /transformers", s.page(transformersView))
	mux.Handle("GET /feeder", s.page(s.feederView))
	mux.Handle("GET /transformer", s.page(s.transformerView))
	mux.Handle("GET /feeds", s.page(s.feedsView))
	mux.Handle("GET /static/page.css", asset("text/css; charset=utf-8", chart.CSS+pageCSS))
	mux.Handle("GET /static/page.js", asset("text/javascript; charset=utf-8", pageJS))
	mux.Handle("GET /static/icon.svg", asset("image/svg+xml", iconSVG))
	return secured(compressed(mux))
}

// compressed gzips the answers for clients that accept that. The metrics handler does its own.
func compressed(next http.Handler) http.Handler {
	wrap, err := gzhttp.NewWrapper(gzhttp.EnableZstd(false)) // Its encoders would hold megabytes each.
	if err != nil {
		panic(err) // The options are constant.
	}
	return wrap(next)
}

const (
	policyHeader = "Content-Security-Policy"
	pagePolicy   = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'"
)

// secured adds the headers that keep a browser from running, framing or leaking anything.
// A header that the web configuration file has set is left alone.
func secured(next http.Handler) http.Handler {
	headers := map[string]string{
		policyHeader:             pagePolicy,
		"X-Frame-Options":        "deny",
		"X-Content-Type-Options": "nosniff",
		"Referrer-Policy":        "no-referrer",
		"Cache-Control":          "no-store",
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range headers {
			if w.Header().Get(name) == "" {
				w.Header().Set(name, value)
			}
		}
		next.ServeHTTP(w, r)
	})
}
