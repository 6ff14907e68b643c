package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/table"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"

	"gridrel/model/markov"
)

const whereUnit = `WHERE "transformer" =~ /^${transformer:regex}$/ AND $timeFilter`

// ofUnit aggregates a gauge, named after gridrel_transformer_, with any further matchers, each after a comma.
func ofUnit(aggregate, name, matchers string) string {
	return fmt.Sprintf(`%s (gridrel_transformer_%s{transformer=${transformer:doublequote}%s})`, aggregate, name, matchers)
}

func transformer() *board {
	b := newBoard("gridrel: transformer", "What is wrong with one transformer, and when to act.", "now-7d").
		WithVariable(sourceVariable("influxdb", "InfluxDB")).
		WithVariable(labelVariable("transformer", "Transformer", "gridrel_transformer_online")).
		WithVariable(everyValue(labelVariable("gas", "Gas", `gridrel_transformer_gas_ppm{transformer=${transformer:doublequote}}`)))
	addUnitFigures(b)
	b.WithPanel(gasTable()).
		WithPanel(bars("Reliability ahead", "The chance of reaching no worse condition, for the least reliable gas. It is 0 in K4.", reliability,
			byHorizon("min", "reliability")...)).
		WithPanel(bars("Chance of condition 4", "For the gas that is most likely to reach it.", chance,
			byHorizon("max", "condition_4_probability")...)).
		WithPanel(promPlot("Reliability now", "It decays from each sample until the next.", reliability,
			query{"reliability", ofUnit("min", "reliability_now", "")}).Span(8).Min(0).Max(1)).
		WithPanel(timeline("Condition history", "K1 is normal and K4 the worst, by IEEE C57.104.", condition).Datasource(prometheusSource).
			WithTarget(promTarget(0, query{"{{gas}}", ofUnit("max by (gas)", "condition", "")}).Range())).
		WithRow(row("Gases against their limits")).
		WithPanel(forEachGas(gasPlot()))
	return addUnitHistory(b)
}

func addUnitFigures(b *board) {
	due := ofUnit("min", "maintenance_due_timestamp_seconds", "")
	dueEnd := func(bound string) string {
		return ofUnit("min", "maintenance_due_band_timestamp_seconds", `, bound="`+bound+`"`) + " * 1000"
	}
	b.WithPanel(figure("Urgency", "Active gassing comes first. Steady old gas calls only for samples.", urgency, ofUnit("min", "urgency_rank", ""))).
		WithPanel(figure("Condition", "Of the worst gas. On an online monitor it improves only after the dwell.", condition, ofUnit("max", "alarm_condition", ""))).
		WithPanel(namedFigure("Likely fault", "PD partial discharge; D1, D2 discharges; T1 to T3 thermal; DT both; S stray gassing.", count,
			query{"{{fault}}", "topk(1, " + ofUnit("max by (fault)", "fault_info", "") + ")"}).TextMode(common.BigValueTextModeName)).
		WithPanel(figure("Due in", "Days until maintenance is due; negative once it is overdue.", daysLeft, "("+due+" - time()) / 86400")).
		WithPanel(figure("Due on", "The date on which maintenance is due.", date, due+" * 1000")).
		WithPanel(namedFigure("90% interval of that date", "Few samples give a wide interval.", date, query{"from", dueEnd("p5")}).
			WithTarget(promTarget(1, query{"to", dueEnd("p95")}).Instant())).
		WithPanel(figure("Reliability now", "The chance that no fault gas has got worse since the latest sample.", reliability, ofUnit("min", "reliability_now", ""))).
		WithPanel(figure("DGA status", "By IEEE C57.104-2019: 1 is probably normal, and 3 probably gassing.", dgaStatus, ofUnit("max", "dga_status", ""))).
		WithPanel(figure("Fast gassing", "A combustible gas is rising fast enough to show an active fault.", yesIsBad, ofUnit("max", "fast_gassing", ""))).
		WithPanel(figure("New acetylene", "Acetylene has appeared, or stepped up.", yesIsBad, ofUnit("max", "new_acetylene", ""))).
		WithPanel(figure("Last sample", "Everything here is as old as this.", ago, ofUnit("max", "last_sample_timestamp_seconds", "")+" * 1000")).
		WithPanel(figure("Next sample", "When to take it.", date, ofUnit("min", "next_sample_timestamp_seconds", "")+" * 1000"))
}

func byHorizon(aggregate, name string) []query {
	var queries []query
	for _, days := range markov.HorizonDays() {
		queries = append(queries, query{fmt.Sprintf("%g days", days), ofUnit(aggregate, name, fmt.Sprintf(`, horizon="%gd"`, days))})
	}
	return queries
}

func gasTable() *table.PanelBuilder {
	columns := []column{
		{"Condition", condition, ofUnit("max by (gas)", "condition", "")},
		{"Last value", ppm, ofUnit("max by (gas)", "gas_ppm", "")},
		{"Normal up to", ppm, ofUnit("max by (gas)", "gas_limit_ppm", `, condition="1"`)},
		{"Rate", ppmPerDay, ofUnit("max by (gas)", "gassing_ppm_per_day", "")},
	}
	for _, q := range byHorizon("min by (gas)", "reliability") {
		columns = append(columns, column{"Reliability, " + q.name, reliability, q.text})
	}
	return promTable("Gases", "Reliability is the chance of reaching no worse condition than the present one.", columns...).
		Height(11).SortBy(sortedBy("Condition", true))
}

func gasPlot() *timeseries.PanelBuilder {
	return promPlot("$gas", "The last measured value, and the top of conditions 1 to 3.", ppm,
		query{"measured", ofUnit("max", "gas_ppm", `, gas=~"$gas"`)},
		query{"top of K{{condition}}", ofUnit("max by (condition)", "gas_limit_ppm", `, gas=~"$gas"`)}).
		OverrideByName("measured", solid("blue")).
		OverrideByName("top of K1", dashed("yellow")).
		OverrideByName("top of K2", dashed("orange")).
		OverrideByName("top of K3", dashed("red"))
}

func forEachGas(p *timeseries.PanelBuilder) *timeseries.PanelBuilder {
	return p.Span(24).Repeat("gas").RepeatDirection(dashboard.PanelRepeatDirectionH).MaxPerRow(4)
}

func addUnitHistory(b *board) *board {
	const byGas = ` GROUP BY time($__interval), "gas" fill(none)`
	latest := `SELECT "fault", "dga_status", "maintenance_reason" FROM "transformer_status" ` + whereUnit + ` ORDER BY time DESC LIMIT 1`
	return b.WithRow(row("History in InfluxDB")).
		WithPanel(newTable("Reason for the date", "From the latest scheduled snapshot.").Height(4).Filterable(false).
			Datasource(influxSource).WithTarget(influxTarget(0, query{text: latest}, "table"))).
		WithPanel(timeline("Condition over a year", "The worst in each interval.", condition).Span(12).TimeFrom("1y").Datasource(influxSource).
			WithTarget(influxTarget(0, query{"$tag_gas", `SELECT max("condition") FROM "transformer" ` + whereUnit + byGas}, "time_series"))).
		WithPanel(influxPlot("Reliability over a year", "Each gas's chance of reaching no worse condition within 90 days, and the unit's reliability at the time.", reliability,
			query{"$tag_gas", `SELECT last("reliability_90d") FROM "transformer" ` + whereUnit + byGas},
			query{"now", `SELECT last("reliability_now") FROM "transformer_status" ` + whereUnit + ` GROUP BY time($__interval) fill(none)`}).
			TimeFrom("1y").Min(0).Max(1)).
		// A voided reading is overwritten with -1.
		WithPanel(forEachGas(influxPlot("$gas samples", "The highest reading in each interval, imported ones included.", ppm,
			query{"$gas", `SELECT max("$gas") FROM "dga" ` + whereUnit + ` AND "$gas" >= 0 GROUP BY time($__interval) fill(none)`}).
			TimeFrom("10y").ShowPoints(common.VisibilityModeAlways)))
}
