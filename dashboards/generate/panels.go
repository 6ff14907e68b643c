package main

import (
	"fmt"
	"strings"

	"github.com/grafana/grafana-foundation-sdk/go/bargauge"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/stat"
	"github.com/grafana/grafana-foundation-sdk/go/statetimeline"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"

	"gridrel/model/rates"
)

const unknown = "unknown"

// style is how a kind of value is shown.
type style struct {
	unit     string
	decimals float64
	// steps gives the colours, lowest first. Without them the value is neither good nor bad.
	steps []dashboard.Threshold
	// words replaces whole numbers by text, so that colour is never the only signal.
	words map[int]string
}

// steps starts with one colour, and changes to the next at each of the values.
func steps(colours []string, at ...float64) []dashboard.Threshold {
	all := []dashboard.Threshold{{Color: colours[0]}}
	for i, value := range at {
		all = append(all, dashboard.Threshold{Value: &value, Color: colours[i+1]})
	}
	return all
}

var (
	worsening = []string{"green", "orange", "red"}
	improving = []string{"red", "orange", "green"}

	count       = style{unit: "locale"}
	index       = style{unit: "none", decimals: 2}
	hours       = style{unit: "suffix: h", decimals: 2}
	seconds     = style{unit: "s", decimals: 1}
	ppm         = style{unit: "ppm", decimals: 1}
	ppmPerDay   = style{unit: "suffix: ppm/day", decimals: 2}
	date        = style{unit: "time:YYYY-MM-DD"}
	ago         = style{unit: "dateTimeFromNow"}
	noneIsGood  = style{unit: "locale", steps: steps([]string{"green", "red"}, 1)}
	ofLimit     = style{unit: "percentunit", steps: steps(worsening, 0.8, 1)}
	chance      = style{unit: "percentunit", steps: steps(worsening, rates.RiskyChance, 0.5)}
	reliability = style{unit: "percentunit", steps: steps(improving, 0.501, 0.7)}
	watched     = style{unit: "percentunit", steps: steps(improving, 0.5, 0.95)}
	tripsLeft   = style{unit: "locale", steps: steps(improving, 1, 2)}
	daysLeft    = style{unit: "suffix: days", steps: steps(improving, 0, 30)}
	dgaStatus   = style{unit: "none", steps: steps(worsening, 2, 3)}
	condition   = style{unit: "none", steps: steps([]string{"green", "yellow", "orange", "red"}, 2, 3, 4),
		words: map[int]string{1: "K1", 2: "K2", 3: "K3", 4: "K4"}}
	urgency = style{unit: "none", steps: steps([]string{"red", "orange", "yellow", "gray", "blue", "green"}, 2, 3, 4, 5, 6),
		words: map[int]string{1: "Act now", 2: "Confirm", 3: "Plan work", 4: "Unknown", 5: "Watch", 6: "Normal"}}
	status    = style{unit: "none", steps: steps([]string{"red", "orange", "yellow", "gray", "green"}, 1, 2, 3, 4), words: statusWords()}
	yesIsGood = style{unit: "none", steps: steps([]string{"red", "green"}, 1), words: map[int]string{0: "no", 1: "yes"}}
	yesIsBad  = style{unit: "none", steps: noneIsGood.steps, words: yesIsGood.words}
)

func statusWords() map[int]string {
	words := map[int]string{}
	for _, s := range rates.Statuses() {
		words[s.Rank()] = s.Text()
	}
	return words
}

// statusRank turns a status_info series into the number that the style status puts into words. Of two agents' it takes the worse.
func statusRank(by, series, matchers string) string {
	var ranks []string
	for _, s := range rates.Statuses() {
		ranks = append(ranks, fmt.Sprintf(`%s{status=%q%s} * %d`, series, s, matchers, s.Rank()))
	}
	return fmt.Sprintf("min by (%s) (%s)", by, strings.Join(ranks, " or "))
}

func (s style) thresholds() *dashboard.ThresholdsConfigBuilder {
	if s.steps == nil {
		s.steps = steps([]string{"text"})
	}
	return dashboard.NewThresholdsConfigBuilder().Mode(dashboard.ThresholdsModeAbsolute).Steps(s.steps)
}

// mappings also keeps a missing value from taking the colour of the lowest step, which is often green.
func (s style) mappings() []dashboard.ValueMapping {
	missing := dashboard.NewSpecialValueMap()
	missing.Options.Match = dashboard.SpecialValueMatchNullAndNan
	missing.Options.Result = dashboard.ValueMappingResult{Text: new(unknown), Color: new("gray")}
	all := []dashboard.ValueMapping{{SpecialValueMap: missing}}
	if s.words != nil {
		words := dashboard.NewValueMap()
		for value, text := range s.words {
			words.Options[fmt.Sprint(value)] = dashboard.ValueMappingResult{Text: &text, Color: s.colourOf(float64(value))}
		}
		all = append(all, dashboard.ValueMapping{ValueMap: words})
	}
	return all
}

func (s style) colourOf(value float64) (colour *string) {
	for _, step := range s.steps {
		if step.Value == nil || value >= *step.Value {
			colour = &step.Color
		}
	}
	return colour
}

func byThresholds() *dashboard.FieldColorBuilder {
	return dashboard.NewFieldColorBuilder().Mode(dashboard.FieldColorModeIdThresholds)
}

func lastValue() *common.ReduceDataOptionsBuilder {
	return common.NewReduceDataOptionsBuilder().Calcs([]string{"last"})
}

// figure shows what an expression gives now.
func figure(title, description string, s style, expr string) *stat.PanelBuilder {
	return namedFigure(title, description, s, query{title, expr})
}

func namedFigure(title, description string, s style, q query) *stat.PanelBuilder {
	return stat.NewPanelBuilder().Title(title).Description(description).Span(4).Height(4).
		Datasource(prometheusSource).WithTarget(promTarget(0, q).Instant()).
		Unit(s.unit).Decimals(s.decimals).Thresholds(s.thresholds()).ColorScheme(byThresholds()).Mappings(s.mappings()).NoValue(unknown).
		GraphMode(common.BigValueGraphModeNone).Orientation(common.VizOrientationAuto).ReduceOptions(lastValue())
}

// bars shows chances side by side.
func bars(title, description string, s style, queries ...query) *bargauge.PanelBuilder {
	p := bargauge.NewPanelBuilder().Title(title).Description(description).Span(8).Height(8).Datasource(prometheusSource).
		Unit(s.unit).Decimals(s.decimals).Min(0).Max(1).Thresholds(s.thresholds()).ColorScheme(byThresholds()).Mappings(s.mappings()).
		DisplayMode(common.BarGaugeDisplayModeBasic).Orientation(common.VizOrientationVertical).ReduceOptions(lastValue())
	for i, q := range queries {
		p.WithTarget(promTarget(i, q).Instant())
	}
	return p
}

func plot(title, description string, s style) *timeseries.PanelBuilder {
	return timeseries.NewPanelBuilder().Title(title).Description(description).Span(12).Height(8).
		Unit(s.unit).Decimals(s.decimals).AxisSoftMin(0).LineWidth(2).
		Legend(common.NewVizLegendOptionsBuilder().ShowLegend(true).DisplayMode(common.LegendDisplayModeList).Placement(common.LegendPlacementBottom)).
		Tooltip(common.NewVizTooltipOptionsBuilder().Mode(common.TooltipDisplayModeMulti).Sort(common.SortOrderDescending))
}

func promPlot(title, description string, s style, queries ...query) *timeseries.PanelBuilder {
	p := plot(title, description, s).Datasource(prometheusSource)
	for i, q := range queries {
		p.WithTarget(promTarget(i, q).Range())
	}
	return p
}

func influxPlot(title, description string, s style, queries ...query) *timeseries.PanelBuilder {
	p := plot(title, description, s).Datasource(influxSource)
	for i, q := range queries {
		p.WithTarget(influxTarget(i, q, "time_series"))
	}
	return p
}

func fixedColour(colour string) dashboard.DynamicConfigValue {
	return dashboard.DynamicConfigValue{Id: "color", Value: dashboard.FieldColor{Mode: dashboard.FieldColorModeIdFixed, FixedColor: &colour}}
}

func solid(colour string) []dashboard.DynamicConfigValue {
	return []dashboard.DynamicConfigValue{fixedColour(colour)}
}

func dashed(colour string) []dashboard.DynamicConfigValue {
	return append(solid(colour),
		dashboard.DynamicConfigValue{Id: "custom.lineStyle", Value: common.LineStyle{Fill: new(common.LineStyleFillDash), Dash: []float64{10, 10}}},
		dashboard.DynamicConfigValue{Id: "custom.showPoints", Value: common.VisibilityModeNever})
}

// timeline takes its colours from the words: thresholds would replace those by ranges.
func timeline(title, description string, s style) *statetimeline.PanelBuilder {
	return statetimeline.NewPanelBuilder().Title(title).Description(description).Span(24).Height(8).
		ColorScheme(dashboard.NewFieldColorBuilder().Mode(dashboard.FieldColorModeIdFixed).FixedColor("gray")).Mappings(s.mappings()).FillOpacity(70).
		Tooltip(common.NewVizTooltipOptionsBuilder().Mode(common.TooltipDisplayModeSingle).Sort(common.SortOrderNone))
}
