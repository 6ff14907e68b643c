package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/table"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"
)

// Grafana escapes a plain $feeder wrongly: it mangles an apostrophe in PromQL, and in
// InfluxQL leaves a name that starts with a digit as it is.
const isFeeder = `feeder=${feeder:doublequote}`

const whereFeeder = `WHERE "feeder" =~ /^${feeder:regex}$/ AND $timeFilter`

// ofFeeder takes the name of a gauge after gridrel_feeder_, and any further matchers, each after a comma.
func ofFeeder(name, matchers string) string {
	return fmt.Sprintf("max(gridrel_feeder_%s{%s%s})", name, isFeeder, matchers)
}

func perDevice(name string) string {
	return fmt.Sprintf("max by (device) (gridrel_%s{%s})", name, isFeeder)
}

func feeder() *board {
	return newBoard("gridrel: feeder", "Where one feeder's year is heading, and why.", "now-7d").
		WithVariable(sourceVariable("influxdb", "InfluxDB")).
		WithVariable(labelVariable("feeder", "Feeder", "gridrel_feeder_customers")).
		WithPanel(figure("Status", "Against the SAIFI and SAIDI limits.", status, statusRank("", "gridrel_feeder_status_info", ", "+isFeeder)).Span(8)).
		WithPanel(namedFigure("The projection rests on", "design: design rates alone. fleet: other feeders. short_history: under a year. history: more.", count,
			query{"{{basis}}", "topk(1, max by (basis) (gridrel_feeder_basis_info{" + isFeeder + "}))"}).TextMode(common.BigValueTextModeName).Span(8)).
		WithPanel(figure("Data warnings", "The feeder's page says what each one is, and what mends it.", noneIsGood,
			"max(sum without (kind) (gridrel_feeder_data_warnings{"+isFeeder+"}))").Span(8)).
		WithPanel(figure("Chance over the SAIFI limit", "At the end of this calendar year.", chance, ofFeeder("saifi_exceedance_probability", ""))).
		WithPanel(figure("Chance over the SAIDI limit", "At the end of this calendar year.", chance, ofFeeder("saidi_exceedance_probability", ""))).
		WithPanel(figure("Trips left", "Further average trips that fit under both limits.", tripsLeft, "min(gridrel_feeder_trips_left{"+isFeeder+"})")).
		WithPanel(figure("Customers out", "Without supply now.", noneIsGood, ofFeeder("customers_out", ""))).
		WithPanel(figure("Watched", "The part of the year in which trips would have been seen.", watched, ofFeeder("watched_ratio", ""))).
		WithPanel(figure("Last heard", "The latest state or heartbeat.", ago, ofFeeder("last_heard_timestamp_seconds", "")+" * 1000")).
		WithPanel(promViews("SAIFI", index, "saifi", "saifi_band", "saifi_limit", "")).
		WithPanel(promViews("SAIDI", hours, "saidi_seconds", "saidi_band_seconds", "saidi_limit_seconds", " / 3600")).
		WithRow(row("Zones")).
		WithPanel(promTable("Zones", "A zone is what one monitored protective device guards.",
			column{"Faults a year", index, perDevice("zone_failures_per_year")},
			column{"By design", index, perDevice("zone_design_failures_per_year")},
			column{"Restoration", hours, perDevice("zone_restoration_seconds") + " / 3600"},
		).Span(8).Height(8).SortBy(sortedBy("Faults a year", true))).
		WithPanel(promPlot("Learned faults a year", "The rolling failure rate of each zone.", index,
			query{"{{device}}", perDevice("zone_failures_per_year")}).Span(8)).
		WithPanel(promTable("Open devices", "Empty while every device is in its normal state.",
			column{"Opened", ago, perDevice("device_open_timestamp_seconds") + " * 1000"},
			column{"Customers out", noneIsGood, perDevice("device_customers_out")},
		).Span(8).Height(8)).
		WithPanel(promPlot("Customers out", "Without supply, at each scrape.", count,
			query{"customers out", ofFeeder("customers_out", "")}).Span(24).Height(5).LineInterpolation(common.LineInterpolationStepAfter)).
		WithRow(row("History in InfluxDB")).
		WithPanel(influxViews("SAIFI history", index, "saifi")).
		WithPanel(influxViews("SAIDI history", hours, "saidi_h")).
		WithPanel(outageTable()).
		WithPanel(influxPlot("Customers interrupted", "By sustained, unplanned outages, at their start.", count,
			query{"$tag_device", `SELECT "customers" FROM "outage" ` + whereFeeder + ` AND "sustained" = true AND "planned" = false GROUP BY "device"`}).
			TimeFrom("1y").Height(10).DrawStyle(common.GraphDrawStylePoints).PointSize(8))
}

func views(p *timeseries.PanelBuilder) *timeseries.PanelBuilder {
	return p.Height(10).
		OverrideByName("limit", dashed("red")).
		OverrideByRegexp("/percentile/", dashed("super-light-purple")).
		OverrideByName("projected", solid("purple")).
		OverrideByName("observed", solid("blue")).
		OverrideByName("expected", solid("orange")).
		OverrideByName("design", solid("gray"))
}

const viewsHelp = "Design: a year on the table's rates. Expected: a year on the learned rates. " +
	"Observed: this year so far. Projected: the end of this year, with its 5-95% band."

func promViews(title string, s style, name, band, limit, scale string) *timeseries.PanelBuilder {
	return views(promPlot(title, viewsHelp, s,
		query{"design", ofFeeder("design_"+name, "") + scale},
		query{"expected", ofFeeder("expected_"+name, "") + scale},
		query{"observed", ofFeeder("observed_"+name, `, period="ytd"`) + scale},
		query{"projected", ofFeeder("projected_"+name, "") + scale},
		query{"5th percentile", ofFeeder("projected_"+band, `, bound="p5"`) + scale},
		query{"95th percentile", ofFeeder("projected_"+band, `, bound="p95"`) + scale},
		query{"limit", ofFeeder(limit, "") + scale}))
}

func influxViews(title string, s style, name string) *timeseries.PanelBuilder {
	field := func(label, view string) query {
		return query{label, fmt.Sprintf(`SELECT last("%s_%s") FROM "feeder" %s GROUP BY time($__interval) fill(none)`, view, name, whereFeeder)}
	}
	return views(influxPlot(title, viewsHelp, s,
		field("design", "design"), field("expected", "expected"), field("observed", "observed_ytd"), field("projected", "projected"),
		field("5th percentile", "projected_p5"), field("95th percentile", "projected_p95"), field("limit", "limit"))).TimeFrom("1y")
}

func outageTable() *table.PanelBuilder {
	statement := `SELECT "device", "duration_s", "customers", "sustained", "ongoing", "planned", "cause" FROM "outage" ` +
		whereFeeder + ` AND "voided" = false ORDER BY time DESC LIMIT 500`
	duration := seconds
	duration.words = map[int]string{-1: unknown}
	return newTable("Outages", "The latest 500, momentary ones included.").Span(12).TimeFrom("1y").
		Datasource(influxSource).WithTarget(influxTarget(0, query{text: statement}, "table")).
		OverrideByName("duration_s", cells("duration", duration))
}
