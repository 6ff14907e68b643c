package dgatext

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"gridrel/internal/output/render"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

func classLegend(used map[string]bool) []string {
	var classes []string
	for _, f := range []dga.Fault{dga.PD, dga.D1, dga.D2, dga.DT, dga.T1, dga.T2, dga.T3, dga.S, dga.Paper, dga.Undetermined} {
		if used[string(f)] {
			classes = append(classes, fmt.Sprintf("%s: %s", f, f.Text()))
		}
	}
	if len(classes) == 0 {
		return nil
	}
	return []string{strings.Join(classes, "; ") + "."}
}

func className(f dga.Fault, none string) render.Cell {
	if f == dga.NoFault {
		return render.Text(none)
	}
	return render.Text(string(f))
}

func conditionCell(c *dga.Condition) render.Cell {
	if c == nil {
		return render.Unknown()
	}
	return render.Int(*c)
}

// Unit returns one transformer's tables, with the summary first.
func Unit(r *markov.Report, at time.Time) []render.Table {
	return []render.Table{Summary(r, at), Gases(r), Reliability(r, false), Reliability(r, true), Outlook(r), LongRun(r)}
}

// briefItems are the rows of a Summary that an engineer reads first, in that order.
var briefItems = []string{"Urgency", "Reason", "Latest sample", "Condition", "Maintenance due", "Next sample", "Reliability now"}

// Brief returns a short summary of each unit, in the order given.
func Brief(reports []*markov.Report, at time.Time) render.Report {
	var brief render.Report
	for _, r := range reports {
		t := Summary(r, at)
		all := t.Rows
		t.Title, t.Rows = r.ID+": summary", nil
		for _, item := range briefItems {
			if i := slices.IndexFunc(all, func(row []render.Cell) bool { return strings.TrimSpace(row[0].String()) == item }); i >= 0 {
				t.Add(render.Text(item), all[i][1])
			}
		}
		brief.Tables = append(brief.Tables, t)
	}
	brief.Notes = append(unitNotes(reports), "For more, give --table and one of summary, gases, from-normal, from-current, outlook or steady-state.")
	return brief
}

func unitNotes(reports []*markov.Report) []string {
	var notes []string
	for _, r := range reports {
		for _, note := range r.Notes {
			notes = append(notes, r.ID+": "+note)
		}
	}
	return notes
}

// Summary returns a unit's findings and dates.
func Summary(r *markov.Report, at time.Time) render.Table {
	t := render.Table{Name: "summary", Title: "Summary", Columns: []string{"Item", "Value"}}
	add := func(item, format string, args ...any) {
		t.Add(render.Text(item), render.Text(fmt.Sprintf(format, args...)))
	}
	when := func(t time.Time) string { return fmt.Sprintf("%s (%s)", date(t), Relative(t, at)) }
	add("Urgency", "%s%s", r.Urgency, textIf(r.Retired == nil, ". "+Action(r)+"."))
	if r.Latest != nil {
		add("Latest sample", "%s, of %d", when(r.Latest.Time), r.Samples)
	}
	add("Condition", "%s", conditionInFull(r))
	add("Likely fault", "%s", Fault(r))
	if d := r.Diagnosis; d != nil && d.Disagreement != "" && r.Fault != dga.Paper {
		add("Methods disagree", "%s", d.Disagreement)
	}
	add("Gassing", "%s", Gassing(r))
	if r.Status != nil {
		add("Status (2019)", "%d%s", r.Status.Level, statusReasons(r.Status.Reasons))
	}
	if m := r.Maintenance; m.Due != nil {
		add("Maintenance due", "%s%s", when(*m.Due), textIf(m.Overdue, ", OVERDUE"))
		add("  90% interval", "%s", DueInterval(r))
	} else if r.Retired == nil {
		add("Maintenance due", unknown)
	}
	add("  Reason", "%s", r.Maintenance.Reason)
	if m := r.Maintenance; m.Last != nil {
		add("Last work", "%s %s", when(*m.Last), m.LastWork)
	}
	if r.Retired == nil && !r.TapChanger {
		add("Reliability now", "%s", ReliabilityNow(r))
	}
	if s := r.Sampling; s != nil {
		add("Next sample", "%s%s: %s", when(s.Next), textIf(s.ByMonitor, ", by the monitor"), s.Reason)
		add("Advice", "%s", s.Advice.Text())
	}
	return t
}

func textIf(is bool, text string) string {
	if is {
		return text
	}
	return ""
}

func conditionInFull(r *markov.Report) string {
	if r.TapChanger {
		return notGraded
	}
	text := Condition(r.Condition)
	if r.Condition != nil && *r.AlarmCondition != *r.Condition {
		text = fmt.Sprintf("%d now, with the alarm held at %d", *r.Condition, *r.AlarmCondition)
	}
	if worst := WorstGases(r); worst != "" {
		text += " (" + worst + ")"
	}
	return fmt.Sprintf("%s, by the %s limits", text, r.Limits)
}

// WorstGases names the gases that set an alarm condition above K1.
func WorstGases(r *markov.Report) string {
	var worst []dga.Gas
	for _, g := range dga.Graded() {
		if c := r.Gases[g].AlarmCondition; c != nil && *c > dga.K1 && *c == *r.AlarmCondition {
			worst = append(worst, g)
		}
	}
	return formulas(worst)
}

func statusReasons(reasons []string) string {
	switch len(reasons) {
	case 0:
		return ""
	case 1:
		return ": " + reasons[0]
	}
	return fmt.Sprintf(": %s; and %d more", reasons[0], len(reasons)-1)
}

// gasTable starts a table with a row for each gas. cells may return fewer than there are columns.
func gasTable(r *markov.Report, name, title string, columns []string, cells func(markov.GasReport) []render.Cell) render.Table {
	t := render.Table{Name: name, Title: title, Columns: append([]string{"Gas"}, columns...)}
	for _, g := range dga.Graded() {
		row := make([]render.Cell, len(t.Columns))
		row[0] = render.Text(g.Formula())
		copy(row[1:], cells(r.Gases[g]))
		t.Add(row...)
	}
	return t
}

// Gases returns each gas's level, limits and rate.
func Gases(r *markov.Report) render.Table {
	columns := []string{"ppm", "Condition", "Alarm", "K1 up to", "K2 up to", "K3 up to", "ppm/day", "Rising fast"}
	return gasTable(r, "gases", "Gases", columns, func(g markov.GasReport) []render.Cell {
		var fast render.Cell
		if g.FastGassing != nil {
			fast = render.Bool(*g.FastGassing)
		}
		var limits [3]render.Cell
		for i, ppm := range g.Limits {
			if !r.TapChanger {
				limits[i] = render.Number(ppm, -1)
			}
		}
		return []render.Cell{
			render.Optional(g.PPM, 1), conditionCell(g.Condition), conditionCell(g.AlarmCondition), limits[0], limits[1], limits[2],
			render.Optional(g.PPMPerDay, 2), fast,
		}
	})
}

func horizonColumns(format string) []string {
	var columns []string
	for _, days := range markov.HorizonDays() {
		columns = append(columns, fmt.Sprintf(format, days))
	}
	return columns
}

// transitions heads the column that a spreadsheet calls Moves.
const transitions = "Transitions"

// Reliability returns each gas's reliability from K1, or from its current condition.
func Reliability(r *markov.Report, fromCurrent bool) render.Table {
	name, title := "from-normal", "Reliability from normal, with 90% intervals"
	if fromCurrent {
		name, title = "from-current", "Reliability from the current condition, with 90% intervals"
	}
	columns := []string{transitions, "Assumed"}
	for _, horizon := range horizonColumns("R(%g)") {
		columns = append(columns, horizon, "90%")
	}
	return gasTable(r, name, title, append(columns, "Days to threshold", "90%"), func(g markov.GasReport) []render.Cell {
		p := g.FromNormal
		if fromCurrent {
			p = g.FromCurrent
		}
		if p == nil {
			return nil
		}
		cells := []render.Cell{render.Int(g.Moves), render.Bool(p.Assumed)}
		for k, reliability := range p.Reliability {
			cells = append(cells, render.Number(reliability, 4), render.Text(interval(p.ReliabilityInterval[k], 2)))
		}
		return append(cells, render.Number(p.DaysToThreshold, 1), render.Text(interval(p.DaysToThresholdInterval, 0)))
	})
}

func interval(i markov.Interval, decimals int) string {
	return fmt.Sprintf("%.*f to %.*f", decimals, i[0], decimals, i[1])
}

func numbers(values []float64) []render.Cell {
	cells := make([]render.Cell, len(values))
	for i, v := range values {
		cells[i] = render.Number(v, 4)
	}
	return cells
}

// Outlook returns each gas's chance of reaching K4, and of being in K1, from its current condition.
func Outlook(r *markov.Report) render.Table {
	columns := append(append(horizonColumns("K4 in %g d"), "Assumed"), horizonColumns("A(%g)")...)
	title := "From the current condition: chance of reaching condition 4, and availability"
	return gasTable(r, "outlook", title, columns, func(g markov.GasReport) []render.Cell {
		p := g.FromCurrent
		if p == nil {
			return nil
		}
		return append(append(numbers(p.ReachesK4[:]), render.Bool(p.ReachesK4Assumed)), numbers(p.Availability[:])...)
	})
}

// LongRun returns each gas's availability from K1, and its steady state.
func LongRun(r *markov.Report) render.Table {
	columns := append(horizonColumns("A(%g)"), "Steady K1", "K2", "K3", "K4")
	return gasTable(r, "steady-state", "Availability from normal, and steady state", columns, func(g markov.GasReport) []render.Cell {
		if g.FromNormal == nil {
			return nil
		}
		return append(numbers(g.FromNormal.Availability[:]), numbers(g.SteadyState[:])...)
	})
}

// Fleet returns the tables of several transformers: one of each kind, with a column for the unit.
func Fleet(reports []*markov.Report, at time.Time) render.Report {
	all := render.Report{Notes: unitNotes(reports)}
	for n, r := range reports {
		for i, t := range Unit(r, at) {
			if n == 0 {
				columns := append([]string{"Transformer"}, t.Columns...)
				all.Tables = append(all.Tables, render.Table{Name: t.Name, Title: t.Title, Columns: columns, Renamed: map[string]string{transitions: "Moves"}})
			}
			for _, row := range t.Rows {
				all.Tables[i].Add(append([]render.Cell{render.Text(r.ID)}, row...)...)
			}
		}
	}
	return all
}
