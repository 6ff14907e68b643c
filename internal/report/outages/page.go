package outages

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Page returns the report as one file that prints well, dated at the time that it is made.
func (r *Report) Page(made time.Time) chart.Report {
	state := "not closed"
	if r.Closed {
		state = "closed"
	}
	blocks := []template.HTML{
		chart.Stats(r.periodStat(saifi), r.periodStat(saidi), r.yearStat(saifi), r.yearStat(saidi)),
		chart.Section("The year against its limits", chart.Grid(r.yearChart(saifi), r.yearChart(saidi))),
		chart.TableCard(r.yearTable(saifi)), chart.TableCard(r.yearTable(saidi)),
		chart.Section("Month by month", chart.Grid(r.monthChart(saifi), r.monthChart(saidi))),
		chart.TableCard(r.groupTable()), chart.TableCard(r.monthTable()), chart.TableCard(r.worstFeeders(listed)), r.causeCard(),
		chart.TableCard(r.apartTable()), chart.TableCard(r.lateTable()),
		cardOr(r.warningTable(), "The records of this period raise none."),
	}
	if r.hasTransformers {
		blocks = append(blocks, cardOr(r.transformerTable(), "None needs more than its usual samples."))
	}
	return chart.Report{
		Title: "Reliability report, " + r.Period,
		Subtitle: fmt.Sprintf("%s · %s customers · period %s · made %s (%s)", render.Plural(len(r.Feeders), "feeder"),
			chart.Fixed(float64(r.System.Customers), 0), state, made.In(r.From.Location()).Format("2006-01-02 15:04"), r.Timezone),
		Blocks: append(blocks, chart.Section("Notes", chart.Notes(r.Notes...))),
	}
}

func cardOr(t render.Table, ifEmpty string) template.HTML {
	return cmp.Or(chart.TableCard(t), chart.Section(t.Title, chart.Paragraph(ifEmpty)))
}

// value is what a chart draws for a figure that may be unknown.
func value(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

func (r *Report) periodStat(x index) chart.Stat {
	return chart.Stat{Label: x.name + " in " + r.Period, Value: chart.Number(value(x.of(r.System.view()))), Note: x.unit}
}

func (r *Report) yearStat(x index) chart.Stat {
	s := chart.Stat{Label: fmt.Sprintf("%s in %d so far", x.name, r.Year), Value: chart.Number(value(x.of(r.System.YearToDate.View)))}
	o := r.System.standing
	if r.yearOver {
		s.Label = fmt.Sprintf("%s in all of %d", x.name, r.Year)
	} else if r.wholeYear && o != nil {
		s.Label, s.Value = x.name+" projected", chart.Number(value(x.of(o.Projected)))
	}
	if o != nil {
		status := x.status(o.IndexStatus)
		s.Note = fmt.Sprintf("%s. The limit is %g.", status.Text(), x.limit(o.Limits))
		s.Tone = map[rates.Status]chart.Tone{rates.Over: chart.Bad, rates.HeadingOver: chart.Serious, rates.AtRisk: chart.Warn, rates.Within: chart.Good}[status]
	}
	return s
}

// years returns the months of last year, and those of this year up to the period's end.
func (r *Report) years() (last, this []Indices) { return r.trend[:12], r.trend[12:] }

func (r *Report) monthChart(x index) template.HTML {
	c := chart.Columns{Title: x.name, Unit: x.unit, HeightPx: 150}
	for month := time.January; month <= time.December; month++ {
		c.Labels = append(c.Labels, month.String()[:3])
	}
	add := func(year int, months []Indices, tone chart.Tone) {
		series := chart.ColumnSeries{Name: fmt.Sprint(year), Tone: tone}
		for i := range months {
			series.Values = append(series.Values, value(x.of(months[i].view())))
		}
		if slices.ContainsFunc(series.Values, func(v float64) bool { return !math.IsNaN(v) }) {
			c.Series = append(c.Series, series)
		}
	}
	last, this := r.years()
	add(r.Year-1, last, chart.Muted)
	add(r.Year, this, chart.Primary)
	return c.HTML()
}

// yearChart draws the index as it adds up through the year, with last year's on the same dates.
func (r *Report) yearChart(x index) template.HTML {
	zone := r.From.Location()
	year := yearOf(r.Year, zone)
	c := chart.Line{Title: x.name, HeightPx: 170, X: chart.Axis{Zone: zone, Min: chart.Time(year.from), Max: chart.Time(year.to)}, Y: chart.Axis{Label: x.unit}}
	course := func(months []Indices, end time.Time) (points []chart.Point) {
		sum := 0.0
		for i := range months {
			v := x.of(months[i].view())
			if v == nil {
				continue
			}
			if points == nil {
				points = append(points, chart.Point{X: chart.Time(outage.StartOf(r.Year, time.Month(i+1), zone))})
			}
			sum += *v
			points = append(points, chart.Point{X: chart.Time(monthOf(r.Year, time.Month(i+1), zone).within(period{to: end}).to), Y: sum})
		}
		return points
	}
	last, this := r.years()
	if points := course(last, year.to); points != nil {
		c.Series = append(c.Series, chart.Series{Name: fmt.Sprint(r.Year - 1), Points: points, Tone: chart.Muted, Dashed: true})
	}
	observed := course(this, r.To)
	c.Series = append(c.Series, chart.Series{Name: fmt.Sprint(r.Year), Points: observed, Tone: chart.Primary})
	if o := r.System.standing; o != nil {
		c.Levels = []chart.Rule{{At: x.limit(o.Limits), Label: fmt.Sprint("limit ", x.limit(o.Limits)), Tone: chart.Bad}}
		if len(observed) > 0 && !r.yearOver && x.of(o.Projected) != nil {
			to := func(v rates.View) []chart.Point {
				return []chart.Point{observed[len(observed)-1], {X: chart.Time(year.to), Y: value(x.of(v))}}
			}
			c.Series = append(c.Series, chart.Series{Name: "projected", Points: to(o.Projected), Tone: chart.Primary, Dashed: true})
			c.Bands = []chart.Band{{Name: "5-95% band", Low: to(o.ProjectedP5), High: to(o.ProjectedP95), Tone: chart.Primary}}
		}
	}
	return c.HTML()
}

func (r *Report) causeCard() template.HTML {
	bars := chart.Bars{Title: "SAIFI by cause", Unit: saifi.unit}
	for _, c := range r.countedCauses() {
		if len(bars.Rows) < listed && c.Outages > 0 {
			bars.Rows = append(bars.Rows, chart.Bar{Label: cmp.Or(c.Cause, noCause), Values: []float64{value(c.SAIFI)},
				Note: fmt.Sprintf("%s, SAIDI %s h", render.Plural(c.Outages, "outage"), chart.Number(value(c.SAIDIHours)))})
		}
	}
	if len(bars.Rows) == 0 {
		return ""
	}
	return chart.Section("Causes", bars.HTML())
}
