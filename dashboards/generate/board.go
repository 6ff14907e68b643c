package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/cog/variants"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
)

type board = dashboard.DashboardBuilder //nolint:staticcheck // Grafana before version 12 reads only this schema.

var (
	prometheusSource = common.DataSourceRef{Type: new("prometheus"), Uid: new("${prometheus}")}
	influxSource     = common.DataSourceRef{Type: new("influxdb"), Uid: new("${influxdb}")}
)

func newBoard(title, description, from string) *board {
	b := dashboard.NewDashboardBuilder(title) //nolint:staticcheck // As for the type board.
	return b.Description(description).Tags([]string{"gridrel"}).
		Time(from, "now").Refresh("1m").Tooltip(dashboard.DashboardCursorSyncCrosshair).
		Link(dashboard.NewDashboardLinkBuilder("gridrel").Type(dashboard.DashboardLinkTypeDashboards).Tags([]string{"gridrel"})).
		WithVariable(sourceVariable("prometheus", "Prometheus"))
}

func sourceVariable(kind, label string) *dashboard.DatasourceVariableBuilder {
	return dashboard.NewDatasourceVariableBuilder(kind).Label(label).Type(kind)
}

// labelVariable offers the values that a label has in a series.
func labelVariable(label, title, series string) *dashboard.QueryVariableBuilder {
	query := fmt.Sprintf("label_values(%s, %s)", series, label)
	return dashboard.NewQueryVariableBuilder(label).Label(title).Datasource(prometheusSource).
		Query(dashboard.StringOrMap{String: &query}).Definition(query).
		Refresh(dashboard.VariableRefreshOnTimeRangeChanged).Sort(dashboard.VariableSortAlphabeticalCaseInsensitiveAsc)
}

func everyValue(v *dashboard.QueryVariableBuilder) *dashboard.QueryVariableBuilder {
	return v.Multi(true).IncludeAll(true).Current(dashboard.VariableOption{
		Text:  dashboard.StringOrArrayOfString{String: new("All")},
		Value: dashboard.StringOrArrayOfString{String: new("$__all")},
	})
}

func row(title string) *dashboard.RowBuilder { return dashboard.NewRowBuilder(title) }

// query is a PromQL expression or an InfluxQL statement, and the name of what it gives.
type query struct{ name, text string }

type target = cog.Builder[variants.Dataquery]

func refID(i int) string { return string(rune('A' + i)) }

func promTarget(i int, q query) *prometheus.DataqueryBuilder {
	return prometheus.NewDataqueryBuilder().RefId(refID(i)).Datasource(prometheusSource).
		EditorMode(prometheus.QueryEditorModeCode).Expr(q.text).LegendFormat(q.name)
}

// influxTarget takes the format "time_series" or "table". The SDK has no builder for InfluxDB.
func influxTarget(i int, q query, format string) target {
	return variants.NewUnknownDataqueryBuilderFromObject(variants.UnknownDataquery{
		"refId": refID(i), "datasource": influxSource, "rawQuery": true, "query": q.text, "alias": q.name, "resultFormat": format,
	})
}
