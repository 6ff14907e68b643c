package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/http"
	"slices"
	"strings"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/internal/output/chart"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
	"gridrel/model/rnea"
)

const (
	maxContributors = 8
	maxOutages      = 12
	maxZones        = 20
	maxDeviceLines  = 5
)

// feederPage is the data of one feeder's page.
type feederPage struct {
	*page
	feederState
	detail  *snapshot.FeederDetail
	Diagram diagram
}

func (s *site) feederView(r *http.Request, p *page) (view, error) {
	id := r.URL.Query().Get("id")
	p.Title, p.Tab = id, "feeders"
	detail, err := s.agent.Feeder(r.Context(), id)
	if err != nil {
		return view{}, assetError("feeder", id, err)
	}
	v := feederPage{page: p, feederState: judgeFeeder(detail.Report), detail: detail}
	p.Hatched = v.Silent
	v.Diagram, err = drawDiagram(detail, r.URL.Query().Get("from"))
	return view{"feeder", v}, err
}

// Facts is the line under the feeder's name.
func (v feederPage) Facts() string {
	heard := "never heard from"
	if v.LastHeard != nil {
		heard = "last heard " + v.Ago(*v.LastHeard)
	}
	return fmt.Sprintf("%s · %s km · watched for %s of the year so far · %s",
		plural(v.Customers, "customer"), chart.Number(v.detail.Design.LengthKM), percent(v.WatchedRatio), heard)
}

// Alerts lists what is abnormal on the feeder now.
func (v feederPage) Alerts() []banner {
	var alerts []banner
	if v.Silent {
		alerts = append(alerts, banner{Tone: chart.Warn, Head: "The feed is silent.", Text: "Trips may be missing, and the devices may have moved."})
	}
	open := slices.Clone(v.OpenDevices)
	slices.SortStableFunc(open, func(a, b outage.OpenDevice) int { return cmp.Compare(b.CustomersOut, a.CustomersOut) })
	for _, device := range open[:min(len(open), maxDeviceLines)] {
		alerts = append(alerts, v.openAlert(device))
	}
	if more := len(open) - maxDeviceLines; more > 0 {
		alerts = append(alerts, banner{Tone: chart.Warn, Head: plural(more, "more device") + " open."})
	}
	addNames := func(tone chart.Tone, head string, names []string, total int) {
		if total > 0 {
			alerts = append(alerts, banner{Tone: tone, Head: head, Text: someOf(names, total)})
		}
	}
	addNames(chart.Muted, "Ties closed:", v.ClosedTies, len(v.ClosedTies))
	addNames(chart.Warn, "State unknown, and not watched:", v.StaleDevices, len(v.StaleDevices))
	var strays []string
	for _, device := range v.UnknownDevices {
		strays = append(strays, device.Device)
	}
	addNames(chart.Warn, "Not in the network, so their events do not count yet:", strays, v.UnknownDeviceCount)
	return alerts
}

// someOf lists the first few of total names.
func someOf(names []string, total int) string {
	names = names[:min(len(names), maxDeviceLines)]
	if more := total - len(names); more > 0 {
		return strings.Join(names, ", ") + " and " + count(more) + " more."
	}
	return strings.Join(names, ", ") + "."
}

func (v feederPage) openAlert(d outage.OpenDevice) banner {
	alert := banner{Tone: chart.Warn, Head: fmt.Sprintf("%s is %s.", d.Device, openState(d))}
	since := "Since"
	if !d.SinceKnown {
		since = "First seen so at"
	}
	alert.Text = fmt.Sprintf("%s %s (%s), with %s out.", since, v.Minute(d.Since), v.Ago(d.Since), plural(d.CustomersOut, "customer"))
	if d.Planned {
		alert.Text += " It is planned."
	} else if d.CustomersOut > 0 {
		alert.Tone = chart.Bad
	}
	if v.Diagram.Simplified || v.Diagram.From != "" {
		alert.Link = diagramLink(v.ID, d.Device)
	}
	if d.Overdue {
		alert.Text += " If it has closed since, send that state with its true time to mend the figures."
	}
	return alert
}

// Tiles returns the headline figures.
func (v feederPage) Tiles() []tile {
	var tiles []tile
	for _, o := range []outlook{v.SAIFI(), v.SAIDI()} {
		t := tile{Label: "Projected " + o.Name, Value: optional(o.Projected, figure), Unit: "/ " + chart.Number(o.Limit) + o.Unit, Tone: o.Tone()}
		if o.Low != nil && o.High != nil {
			t.Note = fmt.Sprintf("5–95%%: %s to %s%s", figure(*o.Low), figure(*o.High), o.Unit)
		}
		tiles = append(tiles, t)
	}
	worst, other := v.SAIFI(), v.SAIDI()
	if v.byDuration {
		worst, other = other, worst
	}
	return append(tiles,
		tile{Label: "Chance over " + worst.Name + " limit", Value: worst.ChanceText(), Tone: worst.Tone(),
			Note: other.Name + ": " + other.ChanceText()},
		tile{Label: "Trips left", Value: v.TripsLeftText(), Note: "Of average size, under both limits"},
		v.outTile(),
	)
}

func (v feederPage) outTile() tile {
	t := tile{Label: "Customers out now", Value: count(v.CustomersOut), Note: "Of " + count(v.Customers), Tone: toneIf(v.CustomersOut > 0, chart.Bad)}
	if v.CustomersOut == 0 && (v.Silent || len(v.StaleDevices) > 0) {
		t.Value, t.Note = unknown, "None at the last report"
	}
	return t
}

func (v feederPage) partlyWatched() bool { return v.WatchedRatio < 0.99 }

// Course draws the year's cumulative SAIFI.
func (v feederPage) Course() template.HTML {
	observed := chart.Series{Name: "observed", Tone: chart.Ink, Step: true}
	for _, pt := range v.detail.Course.Observed {
		observed.Points = append(observed.Points, chart.Point{X: chart.Time(pt.Time), Y: pt.SAIFI})
	}
	if v.partlyWatched() {
		observed.Name += ", in the " + percent(v.WatchedRatio) + " of the time that was watched"
	}
	if v.ObservedYTD.SAIFI == nil {
		observed = chart.Series{} // A flat line would claim a year without outages.
	}
	projected := chart.Series{Name: "projected", Tone: chart.Primary, Dashed: true}
	band := chart.Band{Name: "5–95%", Tone: chart.Primary}
	for _, pt := range v.detail.Course.Projected {
		x := chart.Time(pt.Time)
		projected.Points = append(projected.Points, chart.Point{X: x, Y: pt.SAIFI})
		band.Low, band.High = append(band.Low, chart.Point{X: x, Y: pt.P5}), append(band.High, chart.Point{X: x, Y: pt.P95})
	}
	at := v.now
	if course := v.detail.Course.Projected; len(course) > 0 {
		at = course[0].Time.In(at.Location())
	}
	newYear := time.Date(at.Year(), time.January, 1, 0, 0, 0, 0, at.Location())
	return chart.Line{
		Title:    fmt.Sprint("SAIFI through ", at.Year()),
		X:        chart.Axis{Zone: at.Location(), Min: chart.Time(newYear), Max: chart.Time(newYear.AddDate(1, 0, 0)) - 1},
		Y:        chart.Axis{Label: "interruptions per customer"},
		Series:   []chart.Series{observed, projected},
		Bands:    []chart.Band{band},
		Levels:   []chart.Rule{{At: v.Limits.SAIFI, Label: "limit " + chart.Number(v.Limits.SAIFI), Tone: chart.Bad}},
		Marks:    []chart.Rule{{At: chart.Time(at), Label: "today"}},
		HeightPx: 250,
	}.HTML()
}

// viewRow is one way of looking at the feeder's year.
type viewRow struct {
	Name, Note string
	rates.View
	SAIFIOver, SAIDIOver bool
	// An observed index is only a lower bound if time was not watched, or an outage has no length.
	SAIFIAtLeast, SAIDIAtLeast bool
}

// Views sets the four views side by side.
func (v feederPage) Views() []viewRow {
	row := func(name, note string, view rates.View) viewRow {
		return viewRow{Name: name, Note: note, View: view, SAIFIOver: above(view.SAIFI, v.Limits.SAIFI), SAIDIOver: above(view.SAIDIHours, v.Limits.SAIDIHours)}
	}
	observed := func(name string, o rates.Observed) viewRow {
		note := plural(o.Outages, "outage")
		if o.SAIFI == nil {
			note = "not watched"
		} else if o.UnknownDurations > 0 {
			note += ", " + count(o.UnknownDurations) + " of unknown length"
		}
		r := row(name, note, o.View)
		r.SAIFIAtLeast = o.SAIFI != nil && v.partlyWatched()
		r.SAIDIAtLeast = o.SAIDIHours != nil && (v.partlyWatched() || o.UnknownDurations > 0)
		return r
	}
	return []viewRow{
		row("Design", "a year on the table's rates", v.Design),
		row("Expected", "a year on the learned rates", v.Expected),
		observed("Last 12 months", v.Observed12M),
		observed("This year so far", v.ObservedYTD),
		row("Projected", "where this year will end", v.Projected),
	}
}

// zoneRow is a monitored zone, with its learned rate as a multiple of its design rate.
type zoneRow struct {
	rates.Zone
	Factor string
	Worse  bool
	// Part is what the zone adds to the projection of the deciding index.
	Part *float64
	// RestorationLearned is false while the restoration time is still the design's.
	RestorationLearned bool
}

// TopZones returns the zones that add most to the projection.
func (v feederPage) TopZones() []zoneRow {
	part := func(z rates.Zone) float64 { return *cmp.Or(v.Worst().of(z.Projected), new(0.0)) }
	zones := slices.Clone(v.Zones)
	slices.SortStableFunc(zones, func(a, b rates.Zone) int { return cmp.Compare(part(b), part(a)) })
	var rows []zoneRow
	for _, z := range zones[:min(len(zones), maxZones)] {
		row := zoneRow{Zone: z, Worse: z.FailureRate > notablyWorse*z.DesignFailureRate, Part: v.Worst().of(z.Projected)}
		row.RestorationLearned = optional(z.RestorationHours, chart.Number) != optional(z.DesignRestorationHours, chart.Number)
		if z.DesignFailureRate > 0 {
			row.Factor = chart.Fixed(z.FailureRate/z.DesignFailureRate, 1) + "×"
		}
		rows = append(rows, row)
	}
	return rows
}

// Contributors draws the elements whose faults add most to the deciding index, on the learned rates.
func (v feederPage) Contributors() template.HTML {
	all, err := rnea.Contributions(v.detail.Learned)
	if err != nil {
		return chart.Paragraph("Top contributors are ranked on radial feeders only, and this one has a closed loop.")
	}
	part := func(c rnea.Contribution) float64 {
		return *v.Worst().of(rates.View{SAIFI: &c.SAIFI, SAIDIHours: &c.SAIDIH})
	}
	total := 0.0
	for _, c := range all {
		total += part(c)
	}
	slices.SortStableFunc(all, func(a, b rnea.Contribution) int { return cmp.Compare(part(b), part(a)) })
	bars := chart.Bars{Title: "Top contributors", Unit: "what each adds to the expected " + v.Worst().Name}
	if v.byDuration {
		bars.Unit += ", in hours"
	}
	for _, c := range all[:min(len(all), maxContributors)] {
		e := &v.detail.Learned.Elements[c.Element]
		kind := e.Kind()
		if e.Type == network.Line {
			kind = chart.Number(e.LengthKM) + " km " + kind
		}
		if part(c) > 0 {
			bars.Rows = append(bars.Rows, chart.Bar{Label: e.ID, Values: []float64{part(c)}, Note: percent(part(c)/total) + " · " + kind})
		}
	}
	return bars.HTML()
}

// outageRow is an outage in words.
type outageRow struct {
	outage.Outage
	When, Length, Kind string
}

// RecentOutages returns the latest outages, newest first.
func (v feederPage) RecentOutages() []outageRow {
	all := v.detail.Outages
	var rows []outageRow
	for _, o := range slices.Backward(all[max(0, len(all)-maxOutages):]) {
		row := outageRow{Outage: o, When: v.Minute(o.Start)}
		row.Length = optional(o.DurationSeconds, func(s float64) string { return span(time.Duration(s * float64(time.Second))) })
		if o.DateOnly {
			row.When = v.Date(o.Start)
		}
		switch {
		case o.Planned:
			row.Kind = "planned"
		case o.Sustained && !o.Ongoing:
			row.Kind = "sustained"
		case !o.Ongoing:
			row.Kind = "momentary"
		}
		rows = append(rows, row)
	}
	return rows
}

// OutageCount counts all that the journal has.
func (v feederPage) OutageCount() int { return len(v.detail.Outages) }
