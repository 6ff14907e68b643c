package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/table"
)

// The queries of every dashboard take the max or min of each asset before they add
// anything up. That keeps one copy of an asset that both agents of a hot pair report.

func perFeeder(expr string) string { return fmt.Sprintf("max by (feeder) (%s)", expr) }
func perUnit(expr string) string   { return fmt.Sprintf("max by (transformer) (%s)", expr) }

const (
	saifiOfLimit = "gridrel_feeder_projected_saifi / gridrel_feeder_saifi_limit"
	saidiOfLimit = "gridrel_feeder_projected_saidi_seconds / gridrel_feeder_saidi_limit_seconds"
	// The "or" of two series with the same labels would keep only the first.
	worstOfLimit = `max by (feeder) (label_replace(` + saifiOfLimit + `, "index", "saifi", "", "") or ` + saidiOfLimit + `)`
	urgencyRank  = "min by (transformer) (gridrel_transformer_urgency_rank)"
	daysUntilDue = "(min by (transformer) (gridrel_transformer_maintenance_due_timestamp_seconds) - time()) / 86400"
)

func fleet() *board {
	return newBoard("gridrel: fleet", "Who is out now, where the year is heading, and what needs action.", "now-7d").
		WithPanel(figure("Customers out", "Without supply now.", noneIsGood,
			"sum("+perFeeder("gridrel_feeder_customers_out")+")")).
		WithPanel(figure("Projected SAIFI", "Of the whole utility, at the end of this year.", index, weighted("system", "projected_saifi", ""))).
		WithPanel(figure("Projected SAIDI", "Of the whole utility, at the end of this year.", hours, weighted("system", "projected_saidi_seconds", "")+" / 3600")).
		WithPanel(figure("Feeders heading over a limit", "Projected to end the year above the SAIFI or the SAIDI limit.", noneIsGood,
			"sum("+worstOfLimit+" > bool 1)")).
		WithPanel(figure("Transformers to act on", "Their urgency is act, confirm or plan.", noneIsGood,
			"sum("+urgencyRank+" <= bool 3)")).
		WithPanel(figure("All agents ready", "If not, some of these figures are old or missing.", yesIsGood,
			"min(("+agentsDown+") or gridrel_ready)")).
		WithPanel(promTable("Out now", "Open devices with customers out below them.",
			column{"Customers out", noneIsGood, "max by (feeder, device) (gridrel_device_customers_out) > 0"},
			column{"Since", ago, "min by (feeder, device) (gridrel_device_open_timestamp_seconds and gridrel_device_customers_out > 0) * 1000"},
		).Height(6).SortBy(sortedBy("Customers out", true)).OverrideByName("feeder", linkTo("feeder", "feeder"))).
		WithPanel(totalTable("The utility", "system", "").Height(4)).
		WithPanel(totalTable("Areas", "area", "area, exported_area").Height(7).SortBy(sortedBy("Status", false))).
		WithPanel(feederTable()).
		WithPanel(transformerTable()).
		WithPanel(promTable("Firing alerts", "Needs the alert rules.",
			column{expr: `max by (alertname, severity, area, feeder, device, transformer, instance) ` +
				`(ALERTS{alertstate="firing", alertname=~"(Feeder|Device|Area|Utility|Transformer|Gridrel).*"})`}).
			Span(12).SortBy(sortedBy("severity", false)).
			OverrideByName("feeder", linkTo("feeder", "feeder")).
			OverrideByName("transformer", linkTo("transformer", "transformer")).
			OverrideByName("instance", linkTo("agent", "instance"))).
		WithPanel(views(promPlot("SAIFI of the utility", "This year so far, and where it is heading.", index,
			query{"observed", weighted("system", `observed_saifi{period="ytd"}`, "")},
			query{"projected", weighted("system", "projected_saifi", "")},
			query{"limit", "max(gridrel_system_saifi_limit)"})))
}

// weighted returns an index of areas or of the system. Each shard reports its own part, which weighs by its customers.
func weighted(scope, name, by string) string {
	return fmt.Sprintf("sum by (%[3]s) (gridrel_%[1]s_%[2]s * ignoring (period) gridrel_%[1]s_customers) / "+
		"sum by (%[3]s) (gridrel_%[1]s_%[2]s * 0 + ignoring (period) gridrel_%[1]s_customers)", scope, name, by)
}

func totalTable(title, scope, by string) *table.PanelBuilder {
	highest := func(name string) string { return fmt.Sprintf("max by (%s) (gridrel_%s_%s)", by, scope, name) }
	return promTable(title, "Where several agents share the feeders, the status and the chances are those of the worst share.",
		column{"Status", status, statusRank(by, "gridrel_"+scope+"_status_info", "")},
		column{"SAIFI so far", index, weighted(scope, `observed_saifi{period="ytd"}`, by)},
		column{"Projected SAIFI", index, weighted(scope, "projected_saifi", by)},
		column{"SAIFI last year", index, weighted(scope, `observed_saifi{period="last_year"}`, by)},
		column{"SAIFI limit", index, highest("saifi_limit")},
		column{"Chance over SAIFI", chance, highest("saifi_exceedance_probability")},
		column{"SAIDI so far", hours, weighted(scope, `observed_saidi_seconds{period="ytd"}`, by) + " / 3600"},
		column{"Projected SAIDI", hours, weighted(scope, "projected_saidi_seconds", by) + " / 3600"},
		column{"SAIDI last year", hours, weighted(scope, `observed_saidi_seconds{period="last_year"}`, by) + " / 3600"},
		column{"SAIDI limit", hours, highest("saidi_limit_seconds") + " / 3600"},
		column{"Chance over SAIDI", chance, highest("saidi_exceedance_probability")},
	)
}

func feederTable() *table.PanelBuilder {
	return promTable("Feeders", "Sorted by the projection of SAIFI or SAIDI, whichever is the larger share of its limit.",
		column{"Status", status, statusRank("feeder", "gridrel_feeder_status_info", "")},
		column{"Projected of limit", ofLimit, worstOfLimit},
		column{"Projected SAIFI", index, perFeeder("gridrel_feeder_projected_saifi")},
		column{"SAIFI so far", index, perFeeder(`gridrel_feeder_observed_saifi{period="ytd"}`)},
		column{"SAIFI limit", index, perFeeder("gridrel_feeder_saifi_limit")},
		column{"Chance over SAIFI", chance, perFeeder("gridrel_feeder_saifi_exceedance_probability")},
		column{"Projected SAIDI", hours, perFeeder("gridrel_feeder_projected_saidi_seconds") + " / 3600"},
		column{"Chance over SAIDI", chance, perFeeder("gridrel_feeder_saidi_exceedance_probability")},
		column{"Trips left", tripsLeft, "min by (feeder) (gridrel_feeder_trips_left)"},
		column{"Customers out", noneIsGood, perFeeder("gridrel_feeder_customers_out")},
		column{"Data warnings", noneIsGood, perFeeder("sum without (kind) (gridrel_feeder_data_warnings)")},
		column{"Watched", watched, perFeeder("gridrel_feeder_watched_ratio")},
		column{"Last heard", ago, perFeeder("gridrel_feeder_last_heard_timestamp_seconds") + " * 1000"},
	).SortBy(sortedBy("Projected of limit", true)).OverrideByName("feeder", linkTo("feeder", "feeder"))
}

func transformerTable() *table.PanelBuilder {
	return promTable("Transformers", "The most urgent first.",
		column{"Urgency", urgency, urgencyRank},
		column{"Due in", daysLeft, daysUntilDue},
		column{"Condition", condition, perUnit("gridrel_transformer_alarm_condition")},
		column{expr: "topk by (transformer) (1, max by (transformer, fault) (gridrel_transformer_fault_info))"},
		column{"DGA status", dgaStatus, perUnit("gridrel_transformer_dga_status")},
		column{"Reliability now", reliability, "min by (transformer) (gridrel_transformer_reliability_now)"},
		column{"Fast gassing", yesIsBad, perUnit("gridrel_transformer_fast_gassing")},
		column{"New acetylene", yesIsBad, perUnit("gridrel_transformer_new_acetylene")},
		column{"Sensor failed", yesIsBad, perUnit("gridrel_transformer_sensor_failed")},
		column{"Last sample", ago, perUnit("gridrel_transformer_last_sample_timestamp_seconds") + " * 1000"},
		column{"Next sample", date, perUnit("gridrel_transformer_next_sample_timestamp_seconds") + " * 1000"},
	).Height(8).SortBy(append(sortedBy("Urgency", false), sortedBy("Due in", false)...)).OverrideByName("transformer", linkTo("transformer", "transformer"))
}
