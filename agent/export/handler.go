// Package export publishes snapshots and the agent's health as Prometheus metrics.
// A value that is unknown has no series.
package export

import (
	"compress/gzip"
	"io"
	"log/slog"
	"net/http"
	"slices"

	"github.com/klauspost/compress/gzhttp"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"

	"gridrel/agent/snapshot"
	"gridrel/model/markov"
	"gridrel/model/rates"
)

// Source is the agent. Its methods are called concurrently, and must not touch the disk.
type Source interface {
	// Snapshot returns nil until the first one is made.
	Snapshot() *snapshot.Snapshot
	Health() snapshot.Health
}

// NewHandler returns the handler of /metrics. Each scrape reads one snapshot.
func NewHandler(source Source, log *slog.Logger) http.Handler {
	runtime := prometheus.NewRegistry()
	runtime.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	compressed, err := gzhttp.NewWrapper(gzhttp.CompressionLevel(gzip.BestSpeed))
	if err != nil {
		panic(err) // Only for an option that is out of range.
	}
	var counters []gauge[rates.Report]
	if counting, ok := source.(counterSource); ok {
		counters = feederCounters(counting)
	}
	return compressed(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		now := state{source.Snapshot(), source.Health()}
		agent := prometheus.NewRegistry()
		agent.MustRegister(now)
		families, err := prometheus.Gatherers{agent, runtime}.Gather()
		if err != nil {
			log.Warn("some of the agent's own metrics are missing", "error", err)
		}
		format := expfmt.NegotiateAccept(r.Header, expfmt.DefaultAcceptedFormats()...)
		w.Header().Set("Content-Type", string(format))
		if err := now.write(w, format, counters, families); err != nil {
			log.Debug("a scrape ended early", "error", err)
		}
	}))
}

// write sends the assets' gauges one at a time. A registry would first gather, check and sort them
// all, which for a large fleet takes seconds and hundreds of megabytes. Their ids are already unique and sorted.
func (s state) write(w io.Writer, format expfmt.Format, counters []gauge[rates.Report], gathered []*dto.MetricFamily) error {
	out := &stream{encoder: expfmt.NewEncoder(w, format)}
	if s.snapshot != nil {
		gauges := slices.Concat(feederGauges, counters)
		if s.health.MaxSilence > 0 {
			gauges = append(gauges, feederSilent)
		}
		writeAssets(out, gauges, s.snapshot.Feeders, func(r *rates.Report) *dto.LabelPair { return label("feeder", r.ID) })
		writeAssets(out, areaGauges, s.snapshot.Areas, func(a *rates.Area) *dto.LabelPair { return label("area", a.ID) })
		if system := s.snapshot.System; system != nil {
			writeAssets(out, systemGauges, []*rates.Area{system}, func(*rates.Area) *dto.LabelPair { return nil })
		}
		writeAssets(out, transformerGauges, s.snapshot.Transformers, func(r *markov.Report) *dto.LabelPair { return label("transformer", r.ID) })
	}
	for _, f := range gathered {
		out.encode(f)
	}
	return out.err
}

// stream keeps the first error, and sends nothing after it.
type stream struct {
	encoder  expfmt.Encoder
	family   family
	messages messages
	err      error
}

func (s *stream) encode(f *dto.MetricFamily) {
	if s.err == nil && len(f.Metric) > 0 {
		s.err = s.encoder.Encode(f)
	}
}

func writeAssets[T any](out *stream, gauges []gauge[T], assets []*T, name func(*T) *dto.LabelPair) {
	names := make([]*dto.LabelPair, len(assets))
	for i, asset := range assets {
		names[i] = name(asset)
	}
	for _, g := range gauges {
		out.family.series = out.family.series[:0]
		for i, asset := range assets {
			out.family.asset = names[i]
			g.add(&out.family, asset)
		}
		out.encode(out.messages.of(g.name, g.help, out.family.series))
	}
}
