package main

import "fmt"

// agentsDown finds the agents that export nothing.
const agentsDown = `up{job=~".*gridrel.*"} == 0`

func ofAgent(name string) string { return name + `{instance=~"$instance"}` }

func perAgent(name string) string { return fmt.Sprintf("max by (instance) (%s)", ofAgent(name)) }

func growth(name, window string) string {
	return fmt.Sprintf("max by (instance) (increase(%s[%s]))", ofAgent(name), window)
}

// agent adds nothing up across agents: each of a hot pair receives the same messages.
func agent() *board {
	const each = "{{instance}}"
	return newBoard("gridrel: agents", "Whether the figures can be trusted.", "now-6h").
		WithVariable(everyValue(labelVariable("instance", "Agent", `up{job=~".*gridrel.*"}`))).
		WithPanel(promTable("Agents", "A quiet grid has an agent that is up and subscribed; a dead feed does not.",
			column{"Up", yesIsGood, perAgent("up")},
			column{expr: "max by (instance, version) (" + ofAgent("gridrel_build_info") + ")"},
			column{"Ready", yesIsGood, perAgent("gridrel_ready")},
			column{"Connected", yesIsGood, perAgent("gridrel_mqtt_connected")},
			column{"Subscribed", yesIsGood, perAgent("gridrel_mqtt_subscribed")},
			column{"Journal writable", yesIsGood, perAgent("gridrel_journal_writable")},
			column{"Settings accepted", yesIsGood, perAgent("gridrel_config_last_reload_successful")},
			column{"InfluxDB healthy", yesIsGood, perAgent("gridrel_influxdb_healthy")},
			column{"Failed assets", noneIsGood, perAgent("gridrel_snapshot_failed_assets")},
			column{"Unknown feeders", noneIsGood, perAgent("gridrel_snapshot_unknown_feeders")},
			column{"Last message", ago, perAgent("gridrel_last_message_timestamp_seconds") + " * 1000"},
		).Height(7).SortBy(sortedBy("Up", false))).
		WithPanel(promPlot("Messages", "Over five minutes, by what became of them. The status page has the reasons for rejections.", style{unit: "suffix:/s", decimals: 2},
			query{each + " {{result}}", "max by (instance, result) (rate(" + ofAgent("gridrel_messages_total") + "[5m]))"})).
		WithPanel(timeline("Broker", "Connected, with every subscription granted.", yesIsGood).Span(12).Datasource(prometheusSource).
			WithTarget(promTarget(0, query{each, perAgent("gridrel_mqtt_connected") + " * " + perAgent("gridrel_mqtt_subscribed")}).Range())).
		WithPanel(promPlot("Age of the snapshot", "It falls to zero at each event and each scheduled run.", seconds,
			query{each, "time() - " + perAgent("gridrel_snapshot_timestamp_seconds")}).Span(8)).
		WithPanel(promPlot("Full recomputation", "How long the last one took.", seconds,
			query{each, perAgent("gridrel_recompute_duration_seconds")}).Span(8)).
		WithPanel(promPlot("Events in the journal", "Messages and imported rows.", count,
			query{each, perAgent("gridrel_journal_events")}).Span(8)).
		WithPanel(promPlot("InfluxDB backlog", "Points that wait on disk.", count,
			query{each, perAgent("gridrel_influxdb_pending_points")}).Span(8)).
		WithPanel(promPlot("Lost to InfluxDB", "In the hour before.", count,
			query{each + " refused points", growth("gridrel_influxdb_refused_points_total", "1h")},
			query{each + " dropped snapshots", growth("gridrel_influxdb_dropped_snapshots_total", "1h")}).Span(8)).
		WithPanel(promPlot("Memory", "Resident in RAM.", style{unit: "bytes"},
			query{each, perAgent("process_resident_memory_bytes")}).Span(8))
}
