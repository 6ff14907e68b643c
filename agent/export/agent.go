package export

import (
	"cmp"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"gridrel/agent/snapshot"
)

// state is what one scrape sees. As a collector it gives the series of the agent itself.
type state struct {
	snapshot *snapshot.Snapshot
	health   snapshot.Health
}

// Describe sends nothing: which series exist depends on what is known.
func (state) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector.
func (s state) Collect(ch chan<- prometheus.Metric) {
	out, h := sink(ch), &s.health
	out.send(prometheus.GaugeValue, "gridrel_build_info", "Always 1, with the version as a label.", 1, prometheus.Labels{"version": h.Version})
	out.flag("gridrel_ready", "Whether there is a snapshot and messages can be taken in.", len(h.NotReady) == 0)
	out.flag("gridrel_journal_writable", "Whether the last write to the journal succeeded. While it is 0, no message is acknowledged.", h.JournalError == "")
	out.flag("gridrel_config_last_reload_successful", "Whether the settings and networks were accepted when last read.", h.ReloadError == "")
	out.timestamp("gridrel_config_last_reload_success_timestamp_seconds", "When the settings in force were read.", h.Loaded)
	if h.ExternalURL != "" {
		out.send(prometheus.GaugeValue, "gridrel_web_info", "Always 1, with the address at which users reach the pages as a label.", 1, prometheus.Labels{"url": h.ExternalURL})
	}
	out.feed(h)
	out.recomputation(h)
	out.influxDB(h.InfluxDB)
	if s.snapshot != nil {
		out.snapshot(s.snapshot)
	}
}

type sink chan<- prometheus.Metric

func (out sink) feed(h *snapshot.Health) {
	out.flag("gridrel_mqtt_connected", "Whether the connection to the broker is open.", h.Broker.Connected)
	out.flag("gridrel_mqtt_subscribed", "Whether the broker has granted every subscription.", h.Broker.Subscribed)
	out.counter("gridrel_mqtt_dropped_clients_total", "Clients that the embedded broker disconnected for a topic that it cannot carry.", h.Broker.DroppedClients)
	m := h.Messages
	for result, n := range map[string]int64{"stored": m.Stored, "duplicate": m.Duplicate, "rejected": m.Rejected, "ignored": m.Ignored} {
		out.send(prometheus.CounterValue, "gridrel_messages_total", "Messages received, by what became of them.", float64(n), prometheus.Labels{"result": result})
	}
	out.timestamp("gridrel_last_message_timestamp_seconds", "When the latest message arrived.", m.Latest)
	out.timestamp("gridrel_event_ahead_timestamp_seconds", "The latest time of an event that was dated over five minutes after its arrival.", m.AheadUntil)
}

func (out sink) recomputation(h *snapshot.Health) {
	// The first one is due as soon as the settings have been read.
	out.timestamp("gridrel_recompute_due_timestamp_seconds", "When the next full recomputation is due. It stays in the past until that has ended.",
		cmp.Or(h.RecomputeDue, h.Loaded))
	out.counter("gridrel_recompute_overruns_total", "Scheduled recomputations that were skipped because one was still running.", h.Overruns)
	if !h.Recomputed.IsZero() {
		out.timestamp("gridrel_recompute_timestamp_seconds", "When the last full recomputation ended.", h.Recomputed)
		out.gauge("gridrel_recompute_duration_seconds", "How long the last full recomputation took.", h.RecomputeTook.Seconds())
	}
}

func (out sink) influxDB(db *snapshot.InfluxDB) {
	var pending int64
	if db != nil {
		pending = db.PendingPoints
		out.flag("gridrel_influxdb_healthy", "Whether the last attempt to write to InfluxDB succeeded.", db.Error == "")
		out.counter("gridrel_influxdb_refused_points_total", "Points that InfluxDB would not take.", db.RefusedPoints)
		out.counter("gridrel_influxdb_dropped_snapshots_total", "Snapshots dropped because the backlog was full.", db.DroppedSnapshots)
	}
	out.gauge("gridrel_influxdb_pending_points", "Points that wait to be written to InfluxDB.", float64(pending))
}

func (out sink) snapshot(s *snapshot.Snapshot) {
	out.timestamp("gridrel_snapshot_timestamp_seconds", "The time of the snapshot that this scrape shows.", s.Time)
	out.gauge("gridrel_journal_events", "Messages and imported rows in the journal.", float64(s.Journal.Events))
	out.gauge("gridrel_snapshot_failed_assets", "Assets that have no figures because their calculation failed.", float64(len(s.Failures)))
	out.gauge("gridrel_snapshot_unknown_feeders", "Feeders that have events but are in no network.", float64(len(s.UnknownFeeders)+s.Omitted.UnknownFeeders))
	out.gauge("gridrel_snapshot_omitted_transformers", "Transformers left out because there are more than max_transformers.", float64(s.Omitted.Transformers))
}

func (out sink) send(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
	desc := prometheus.NewDesc(name, help, nil, labels)
	metric, err := prometheus.NewConstMetric(desc, kind, value)
	if err != nil {
		metric = prometheus.NewInvalidMetric(desc, err)
	}
	out <- metric
}

func (out sink) gauge(name, help string, value float64) {
	out.send(prometheus.GaugeValue, name, help, value, nil)
}

func (out sink) counter(name, help string, n int64) {
	out.send(prometheus.CounterValue, name, help, float64(n), nil)
}

func (out sink) flag(name, help string, set bool) { out.gauge(name, help, oneIf(set)) }

func (out sink) timestamp(name, help string, t time.Time) {
	if !t.IsZero() {
		out.gauge(name, help, unixSeconds(t))
	}
}
