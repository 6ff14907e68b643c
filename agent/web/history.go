package web

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

const (
	maxCauses = 8
	maxYears  = 10
)

// SAIFICourse and SAIDICourse draw an index as it adds up through the year.
func (v feederPage) SAIFICourse() template.HTML {
	return v.course(v.Year().SAIFI(), "interruptions per customer",
		func(pt rates.CoursePoint) float64 { return pt.SAIFI },
		func(pt rates.BandPoint) (mean, low, high float64) { return pt.SAIFI, pt.P5, pt.P95 })
}

func (v feederPage) SAIDICourse() template.HTML {
	return v.course(v.Year().SAIDI(), "hours per customer",
		func(pt rates.CoursePoint) float64 { return pt.SAIDIHours },
		func(pt rates.BandPoint) (mean, low, high float64) { return pt.SAIDIHours, pt.SAIDIP5, pt.SAIDIP95 })
}

func (v feederPage) course(x indexOutlook, unit string, reached func(rates.CoursePoint) float64, ahead func(rates.BandPoint) (mean, low, high float64)) template.HTML {
	var observed chart.Series
	if x.Observed != nil { // A flat line would claim a year without outages.
		observed = chart.Series{Name: "observed", Tone: chart.Ink, Step: true}
		for _, pt := range v.detail.Course.Observed {
			observed.Points = append(observed.Points, chart.Point{X: chart.Time(pt.Time), Y: reached(pt)})
		}
		if x.Incomplete {
			observed.Name += ", at least"
		}
	}
	var projected chart.Series
	var band chart.Band
	at := v.now
	if course := v.detail.Course.Projected; x.Projected != nil && len(course) > 0 {
		at = course[0].Time.In(at.Location())
		projected, band = chart.Series{Name: "projected", Tone: chart.Primary, Dashed: true}, chart.Band{Name: "5–95%", Tone: chart.Primary}
		for _, pt := range course {
			t := chart.Time(pt.Time)
			mean, low, high := ahead(pt)
			projected.Points = append(projected.Points, chart.Point{X: t, Y: mean})
			band.Low, band.High = append(band.Low, chart.Point{X: t, Y: low}), append(band.High, chart.Point{X: t, Y: high})
		}
	}
	newYear := outage.StartOf(at.Year(), time.January, at.Location())
	return chart.Line{
		Title:  fmt.Sprint(x.Name, " through ", at.Year()),
		X:      chart.Axis{Zone: at.Location(), Min: chart.Time(newYear), Max: chart.Time(newYear.AddDate(1, 0, 0)) - 1},
		Y:      chart.Axis{Label: unit},
		Series: []chart.Series{observed, projected},
		Bands:  []chart.Band{band},
		Levels: []chart.Rule{{At: x.Limit, Label: "limit " + chart.Number(x.Limit), Tone: chart.Bad}},
		Marks:  []chart.Rule{{At: chart.Time(at), Label: "today"}},
	}.HTML()
}

// StartsHigher reports whether the projection starts visibly above what was observed.
func (v feederPage) StartsHigher() bool {
	course := v.detail.Course.Projected
	return len(course) > 0 && v.ObservedYTD.SAIFI != nil && course[0].SAIFI > *v.ObservedYTD.SAIFI+0.02*max(v.Limits.SAIFI, *v.ObservedYTD.SAIFI)
}

// Months draws an index in each month of this year, beside the same month of last year.
func (v feederPage) Months(x indexOutlook) template.HTML {
	c := chart.Columns{Title: x.Name + " by month", Unit: "? marks what is unknown", HeightPx: 150}
	for month := time.January; month <= time.December; month++ {
		c.Labels = append(c.Labels, month.String()[:3])
	}
	year, complete := v.now.Year(), true
	c.Series = []chart.ColumnSeries{
		{Name: strconv.Itoa(year - 1), Tone: chart.Muted, Values: slices.Repeat([]float64{math.NaN()}, 12)},
		{Name: strconv.Itoa(year), Tone: chart.Primary, Values: slices.Repeat([]float64{math.NaN()}, int(v.now.Month()))},
	}
	for _, m := range v.detail.Months {
		from, value := m.From.In(v.now.Location()), known(x.of(m.View), m.WatchedRatio)
		if i := from.Year() - (year - 1); (i == 0 || i == 1) && int(from.Month()) <= len(c.Series[i].Values) && value != nil {
			c.Series[i].Values[from.Month()-1] = *value
		}
	}
	for _, s := range c.Series {
		complete = complete && !slices.ContainsFunc(s.Values, math.IsNaN)
	}
	if complete {
		c.Unit = ""
	}
	return c.HTML()
}

// indexRow is one way of looking at the feeder's indices.
type indexRow struct {
	Name, Note, SAIFI, SAIDI string
	SAIFIOver, SAIDIOver     bool
}

func (v feederPage) indexRow(name, note string, view rates.View) indexRow {
	return indexRow{
		name, note, optional(view.SAIFI, figure), optional(view.SAIDIHours, figure),
		above(view.SAIFI, v.Limits.SAIFI), above(view.SAIDIHours, v.Limits.SAIDIHours),
	}
}

func (v feederPage) observedRow(name string, o rates.Observed, watched float64) indexRow {
	o.SAIFI, o.SAIDIHours = known(o.SAIFI, watched), known(o.SAIDIHours, watched)
	notes := []string{plural(o.Outages, "outage")}
	if o.UnknownDurations > 0 {
		notes = append(notes, count(o.UnknownDurations)+" of unknown length")
	}
	if o.SAIFI == nil {
		notes = []string{"too few records"}
	} else if watched < wholeWatch {
		notes = append(notes, "part of the time is not on record")
	}
	if o.Closed {
		notes = append(notes, "closed")
	}
	if o.LateOutages > 0 {
		notes = append(notes, count(o.LateOutages)+" more came after closing")
	}
	row := v.indexRow(name, strings.Join(notes, ", "), o.View)
	row.SAIFI, row.SAIDI = observedText(o.SAIFI, saifiIncomplete(o, watched)), observedText(o.SAIDIHours, saidiIncomplete(o, watched))
	return row
}

// Views sets the design, the observed and the projected indices side by side.
func (v feederPage) Views() []indexRow {
	var rows []indexRow
	if !v.detail.Design.Listed {
		rows = append(rows, v.indexRow("Design", "a year on the network table's rates", v.Design))
	}
	return append(rows,
		v.indexRow("Expected", "a year on the rates learned from its trips", v.Expected),
		v.observedRow("Last 12 months", v.Observed12M, v.watchedOfTwelveMonths()),
		v.observedRow("This year so far", v.ObservedYTD, v.WatchedRatio),
		v.indexRow("Projected", "where this year will end", v.Projected))
}

// watchedOfTwelveMonths returns the share that was watched of the months that the last twelve touch.
func (v feederPage) watchedOfTwelveMonths() float64 {
	months, sum := v.detail.Months[max(0, len(v.detail.Months)-13):], 0.0
	for _, m := range months {
		sum += m.WatchedRatio
	}
	return sum / float64(max(1, len(months)))
}

// EarlierYears lists the years before this one, the latest first.
func (v feederPage) EarlierYears() []indexRow {
	var rows []indexRow
	for _, y := range slices.Backward(v.detail.Years) {
		if year := y.From.In(v.now.Location()).Year(); year < v.now.Year() && len(rows) < maxYears {
			rows = append(rows, v.observedRow(strconv.Itoa(year), y.Observed, y.WatchedRatio))
		}
	}
	return rows
}

// cause is the outages of one cause. Its name is empty for those with none recorded.
type cause struct {
	name                   string
	outages, interruptions int
	// share is of all customer interruptions.
	share float64
}

// causes adds up the sustained, unplanned outages of the last twelve months, the worst cause first.
func (v feederPage) causes() []cause {
	var causes []cause
	places, total, from := map[string]int{}, 0, v.now.AddDate(-1, 0, 0)
	for _, o := range v.detail.Outages {
		if !o.Sustained || o.Planned || o.Customers == 0 || o.Start.Before(from) {
			continue
		}
		key := strings.ToLower(o.Cause)
		if _, seen := places[key]; !seen {
			places[key], causes = len(causes), append(causes, cause{name: o.Cause})
		}
		c := &causes[places[key]]
		c.outages, c.interruptions, total = c.outages+1, c.interruptions+o.Customers, total+o.Customers
	}
	for i := range causes {
		causes[i].share = float64(causes[i].interruptions) / float64(total)
	}
	slices.SortStableFunc(causes, func(a, b cause) int { return cmp.Compare(b.interruptions, a.interruptions) })
	return causes
}

// Causes draws the leading causes.
func (v feederPage) Causes() template.HTML {
	bars := chart.Bars{Title: "Causes", Unit: "customer interruptions, unplanned, in the last 12 months"}
	causes := v.causes()
	for _, c := range causes[:min(len(causes), maxCauses)] {
		bars.Rows = append(bars.Rows, chart.Bar{
			Label: cmp.Or(c.name, "Not recorded"), Values: []float64{float64(c.interruptions)},
			Note: percent(c.share) + " · " + plural(c.outages, "outage"), Tone: toneIf(c.name == "", chart.Muted),
		})
	}
	return bars.HTML()
}
