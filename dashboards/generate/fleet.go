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
	daysUntilDue = "(min by (transformer) (gridrel_transformer_maintenance_due_timestamp_seconds) - time()) / 86400"
)

func fleet() *board {
	return newBoard("gridrel: fleet", "Every feeder and transformer, worst first.", "now-7d").
		WithPanel(figure("Feeders heading over a limit", "Projected to end the year above the SAIFI or the SAIDI limit.", noneIsGood,
			"sum("+worstOfLimit+" > bool 1)")).
		WithPanel(figure("Customers out", "Without supply now.", noneIsGood,
			"sum("+perFeeder("gridrel_feeder_customers_out")+")")).
		WithPanel(figure("Transformers due", "Maintenance is overdue, or due within 30 days.", noneIsGood,
			"sum("+daysUntilDue+" <= bool 30)")).
		WithPanel(figure("Projected SAIFI", "All feeders, weighted by customers. Needs the recording rules.", index,
			"utility:gridrel_projected_saifi:weighted")).
		WithPanel(figure("Projected SAIDI", "All feeders, weighted by customers. Needs the recording rules.", hours,
			"utility:gridrel_projected_saidi_seconds:weighted / 3600")).
		WithPanel(figure("All agents ready", "If not, some of these figures are old or missing.", yesIsGood,
			"min(("+agentsDown+") or gridrel_ready)")).
		WithPanel(feederTable()).
		WithPanel(transformerTable()).
		WithPanel(promTable("Firing alerts", "Needs the alert rules.",
			column{expr: `max by (alertname, severity, feeder, device, transformer, instance) ` +
				`(ALERTS{alertstate="firing", alertname=~"(Feeder|Device|Transformer|Gridrel).*"})`}).
			Span(12).SortBy(sortedBy("severity", false)).
			OverrideByName("feeder", linkTo("feeder", "feeder")).
			OverrideByName("transformer", linkTo("transformer", "transformer")).
			OverrideByName("instance", linkTo("agent", "instance"))).
		WithPanel(promPlot("SAIFI of all feeders", "Weighted by customers. Needs the recording rules.", index,
			query{"design", "utility:gridrel_design_saifi:weighted"},
			query{"expected", "utility:gridrel_expected_saifi:weighted"},
			query{"observed", `utility:gridrel_observed_saifi:weighted{period="ytd"}`},
			query{"projected", "utility:gridrel_projected_saifi:weighted"}).Height(10))
}

func feederTable() *table.PanelBuilder {
	return promTable("Feeders", "Sorted by the projection of SAIFI or SAIDI, whichever is the larger share of its limit.",
		column{"Projected of limit", ofLimit, worstOfLimit},
		column{"Projected SAIFI", index, perFeeder("gridrel_feeder_projected_saifi")},
		column{"SAIFI so far", index, perFeeder(`gridrel_feeder_observed_saifi{period="ytd"}`)},
		column{"SAIFI limit", index, perFeeder("gridrel_feeder_saifi_limit")},
		column{"Chance over SAIFI", chance, perFeeder("gridrel_feeder_saifi_exceedance_probability")},
		column{"Projected SAIDI", hours, perFeeder("gridrel_feeder_projected_saidi_seconds") + " / 3600"},
		column{"Chance over SAIDI", chance, perFeeder("gridrel_feeder_saidi_exceedance_probability")},
		column{"Trips left", tripsLeft, "min by (feeder) (gridrel_feeder_trips_left)"},
		column{"Customers out", noneIsGood, perFeeder("gridrel_feeder_customers_out")},
		column{"Watched", watched, perFeeder("gridrel_feeder_watched_ratio")},
		column{"Last heard", ago, perFeeder("gridrel_feeder_last_heard_timestamp_seconds") + " * 1000"},
	).SortBy(sortedBy("Projected of limit", true)).OverrideByName("feeder", linkTo("feeder", "feeder"))
}

func transformerTable() *table.PanelBuilder {
	return promTable("Transformers", "Sorted by the date on which maintenance is due.",
		column{"Due in", daysLeft, daysUntilDue},
		column{"Condition", condition, perUnit("gridrel_transformer_alarm_condition")},
		column{expr: "topk by (transformer) (1, max by (transformer, fault) (gridrel_transformer_fault_info))"},
		column{"DGA status", dgaStatus, perUnit("gridrel_transformer_dga_status")},
		column{"Reliability now", reliability, "min by (transformer) (gridrel_transformer_reliability_now)"},
		column{"Fast gassing", yesIsBad, perUnit("gridrel_transformer_fast_gassing")},
		column{"New acetylene", yesIsBad, perUnit("gridrel_transformer_new_acetylene")},
		column{"Last sample", ago, perUnit("gridrel_transformer_last_sample_timestamp_seconds") + " * 1000"},
		column{"Next sample", date, perUnit("gridrel_transformer_next_sample_timestamp_seconds") + " * 1000"},
	).Height(8).SortBy(sortedBy("Due in", false)).OverrideByName("transformer", linkTo("transformer", "transformer"))
}
