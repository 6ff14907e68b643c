package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/http"
	"slices"
	"strings"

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
	detail *snapshot.FeederDetail
	// contributors is worst first, and empty unless the feeder has a radial network.
	contributors []contributor
	// Diagram is nil for a feeder that has no network.
	Diagram *diagram
}

func (s *site) feederView(r *http.Request, p *page) (view, error) {
	id := r.URL.Query().Get("id")
	p.Title, p.Tab = id, "feeders"
	detail, err := s.agent.Feeder(r.Context(), id)
	if err != nil {
		return view{}, assetError("feeder", id, err)
	}
	v := feederPage{page: p, feederState: feederState{detail.Report}, detail: detail}
	p.Hatched = v.Silent
	if !detail.Design.Listed {
		v.contributors = topContributors(detail.Learned, v.Year().Worst())
		v.Diagram, err = drawDiagram(detail, v.contributors, r.URL.Query().Get("from"))
	}
	return view{"feeder", v}, err
}

// Facts is the line under the feeder's name.
func (v feederPage) Facts() string {
	facts := []string{plural(v.Customers, "customer")}
	if km := v.detail.Design.LengthKM; km > 0 {
		facts = append(facts, chart.Number(km)+" km")
	}
	facts = append(facts, "records cover "+percent(v.WatchedRatio)+" of the year so far")
	if v.LastHeard == nil {
		return strings.Join(append(facts, "no live message yet"), " · ")
	}
	return strings.Join(append(facts, "last message "+v.Ago(*v.LastHeard)), " · ")
}

// Alerts lists what is abnormal on the feeder now.
func (v feederPage) Alerts() []banner {
	var alerts []banner
	if v.Silent {
		alerts = append(alerts, banner{Tone: chart.Warn, Head: "No message is arriving from this feeder.", Text: "Trips may be missing, and the devices may have moved."})
	}
	open := slices.Clone(v.OpenDevices)
	slices.SortStableFunc(open, func(a, b outage.OpenDevice) int { return cmp.Compare(b.CustomersOut, a.CustomersOut) })
	for _, device := range open[:min(len(open), maxDeviceLines)] {
		alerts = append(alerts, v.openAlert(device))
	}
	if more := len(open) - maxDeviceLines; more > 0 {
		alerts = append(alerts, banner{Tone: chart.Warn, Head: plural(more, "more device") + " open."})
	}
	if out := v.outNow(); v.CustomersOut > 0 && !slices.ContainsFunc(open, func(d outage.OpenDevice) bool { return d.CustomersOut > 0 }) {
		alert := banner{Tone: chart.Bad, Head: plural(v.CustomersOut, "customer") + " out.", Link: "#outages"}
		if !out.Since.IsZero() {
			alert.Text = fmt.Sprintf("Since %s (%s).", v.Minute(out.Since), v.Ago(out.Since))
		}
		alerts = append(alerts, alert)
	}
	if n := v.WarningCount(); n > 0 {
		alerts = append(alerts, banner{chart.Warn, plural(n, "data warning") + ".", "The figures may be wrong.", "#warnings"})
	}
	addNames := func(tone chart.Tone, head string, names []string, total int) {
		if total > 0 {
			alerts = append(alerts, banner{Tone: tone, Head: head, Text: someOf(names, total) + "."})
		}
	}
	addNames(chart.Muted, "Ties closed:", v.ClosedTies, len(v.ClosedTies))
	addNames(chart.Warn, "State unknown, so their trips would be missed:", v.StaleDevices, len(v.StaleDevices))
	return alerts
}

// someOf lists the first few of total names.
func someOf(names []string, total int) string {
	names = names[:min(len(names), maxDeviceLines)]
	if more := total - len(names); more > 0 {
		return strings.Join(names, ", ") + " and " + count(more) + " more"
	}
	return strings.Join(names, ", ")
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
	if v.Diagram != nil && (v.Diagram.Simplified || v.Diagram.From != "") {
		alert.Link = diagramLink(v.ID, d.Device)
	}
	return alert
}

// Tiles returns the headline figures.
func (v feederPage) Tiles() []tile {
	var tiles []tile
	year := v.Year()
	for _, x := range []indexOutlook{year.SAIFI(), year.SAIDI()} {
		t := tile{Label: "Projected " + x.Name, Value: optional(x.Projected, figure), Unit: "limit " + chart.Number(x.Limit) + x.Unit, Tone: x.Tone()}
		if band := x.Band(); band != "" {
			t.Note = "5–95%: " + band
		}
		tiles = append(tiles, t)
	}
	worst, other := year.SAIFI(), year.SAIDI()
	if year.SAIDIDecides() {
		worst, other = other, worst
	}
	return append(tiles,
		tile{Label: "Chance of passing the " + worst.Name + " limit", Value: worst.ChanceText(), Tone: worst.Tone(),
			Note: other.Name + ": " + other.ChanceText()},
		tile{Label: "Trips left", Value: v.TripsLeftText(), Note: "Average trips that fit the limits"},
		v.outTile(),
	)
}

func (v feederPage) outTile() tile {
	t := tile{Label: "Customers out now", Value: count(v.CustomersOut), Note: "Of " + count(v.Customers), Tone: toneIf(v.CustomersOut > 0, chart.Bad)}
	if v.CustomersOut == 0 && (v.unheard() || len(v.StaleDevices) > 0) {
		t.Value, t.Note = unknown, "None has been reported"
	}
	return t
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
	worst := v.Year().Worst()
	part := func(z rates.Zone) float64 { return *cmp.Or(worst.of(z.Projected), new(0.0)) }
	zones := slices.Clone(v.Zones)
	slices.SortStableFunc(zones, func(a, b rates.Zone) int { return cmp.Compare(part(b), part(a)) })
	var rows []zoneRow
	for _, z := range zones[:min(len(zones), maxZones)] {
		row := zoneRow{Zone: z, Worse: z.FailureRate > notablyWorse*z.DesignFailureRate, Part: worst.of(z.Projected)}
		row.RestorationLearned = optional(z.RestorationHours, chart.Number) != optional(z.DesignRestorationHours, chart.Number)
		if z.DesignFailureRate > 0 {
			row.Factor = chart.Fixed(z.FailureRate/z.DesignFailureRate, 1) + "×"
		}
		rows = append(rows, row)
	}
	return rows
}

// Listed reports whether the feeder comes from a feeder list, and so has no network and no design rates.
func (v feederPage) Listed() bool { return v.detail.Design.Listed }

// contributor is what the faults of one element add to an index, and their share of it.
type contributor struct {
	element     int32
	part, share float64
}

// topContributors ranks the elements of a radial feeder. A mesh has no such ranking.
func topContributors(f *network.Feeder, x indexOutlook) []contributor {
	all, err := rnea.Contributions(f)
	if err != nil {
		return nil
	}
	var top []contributor
	total := 0.0
	for _, c := range all {
		if part := *x.of(rates.View{SAIFI: &c.SAIFI, SAIDIHours: &c.SAIDIH}); part > 0 {
			top, total = append(top, contributor{element: c.Element, part: part}), total+part
		}
	}
	slices.SortStableFunc(top, func(a, b contributor) int { return cmp.Compare(b.part, a.part) })
	top = top[:min(len(top), maxContributors)]
	for i := range top {
		top[i].share = top[i].part / total
	}
	return top
}

// Contributors draws the elements whose faults add most to the deciding index, on the learned rates.
func (v feederPage) Contributors() template.HTML {
	if v.detail.Learned.Meshed {
		return chart.Paragraph("Top contributors are ranked on radial feeders only, and this one has a closed loop.")
	}
	bars := chart.Bars{Title: "Top contributors", Unit: "what each adds to the expected " + v.Year().Worst().Name}
	if v.Year().SAIDIDecides() {
		bars.Unit += ", in hours"
	}
	for _, c := range v.contributors {
		e := &v.detail.Learned.Elements[c.element]
		kind := e.Kind()
		if e.Type == network.Line {
			kind = chart.Number(e.LengthKM) + " km " + kind
		}
		bars.Rows = append(bars.Rows, chart.Bar{Label: e.ID, Values: []float64{c.part}, Note: percent(c.share) + " · " + kind})
	}
	return bars.HTML()
}

// RecentOutages returns the latest outages, newest first.
func (v feederPage) RecentOutages() list[outageRow] {
	all := v.detail.Outages
	l := list[outageRow]{page: v.page, Total: len(all)}
	for _, o := range slices.Backward(all[max(0, len(all)-maxOutages):]) {
		l.Rows = append(l.Rows, v.outageRow(o))
	}
	return l
}

// RecentWarnings returns the data warnings, newest first.
func (v feederPage) RecentWarnings() list[outage.Warning] {
	return v.latestWarnings([]*rates.Report{v.Report})
}
