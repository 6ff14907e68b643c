package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
	"github.com/grafana/grafana-foundation-sdk/go/table"
)

// column is one expression of a table. With no title its labels are shown, and its value is not.
type column struct {
	title string
	style style
	expr  string
}

func newTable(title, description string) *table.PanelBuilder {
	return table.NewPanelBuilder().Title(title).Description(description).Span(24).Height(10).Filterable(true)
}

// promTable has one row for each set of the labels that all columns share.
func promTable(title, description string, columns ...column) *table.PanelBuilder {
	p := newTable(title, description).Datasource(prometheusSource)
	hidden := map[string]bool{"Time": true}
	for i, c := range columns {
		p.WithTarget(promTarget(i, query{text: c.expr}).Instant().Format(prometheus.PromQueryFormatTable))
		// This is how Grafana names the columns of values.
		field := "Value"
		if len(columns) > 1 {
			field += " #" + refID(i)
		}
		if c.title == "" {
			hidden[field] = true
		} else {
			p.OverrideByName(field, cells(c.title, c.style))
		}
	}
	return p.Transformations([]dashboard.DataTransformerConfig{
		{Id: "merge", Options: struct{}{}},
		{Id: "organize", Options: map[string]map[string]bool{"excludeByName": hidden}},
	})
}

func cells(title string, s style) []dashboard.DynamicConfigValue {
	thresholds, _ := s.thresholds().Build() // It has no rule that can fail.
	return []dashboard.DynamicConfigValue{
		{Id: "displayName", Value: title},
		{Id: "unit", Value: s.unit},
		{Id: "decimals", Value: s.decimals},
		{Id: "thresholds", Value: thresholds},
		{Id: "mappings", Value: s.mappings()},
		{Id: "color", Value: dashboard.FieldColor{Mode: dashboard.FieldColorModeIdThresholds}},
		{Id: "custom.cellOptions", Value: common.NewTableColorTextCellOptions()},
	}
}

func sortedBy(title string, descending bool) []cog.Builder[common.TableSortByFieldState] {
	return []cog.Builder[common.TableSortByFieldState]{common.NewTableSortByFieldStateBuilder().DisplayName(title).Desc(descending)}
}

// linkTo makes each cell of a column open a dashboard with a variable set to the cell's text.
func linkTo(name, variable string) []dashboard.DynamicConfigValue {
	url := fmt.Sprintf("/d/%s?var-%s=${__value.text:percentencode}&${prometheus:queryparam}", uid(name), variable)
	return []dashboard.DynamicConfigValue{{Id: "links", Value: []map[string]string{{"title": "Open the " + name, "url": url}}}}
}
