package dgatext

import (
	"fmt"
	"strings"
	"time"

	"gridrel/internal/output/render"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// Schedule returns the fleet's table, in the order given.
func Schedule(reports []*markov.Report) render.Table {
	t := render.Table{Name: "schedule", Title: "Maintenance, most urgent first", Columns: []string{
		"Transformer", "Due", "Overdue", "Next sample", "Condition", "Likely fault", "Advice", "Reason",
	}}
	for _, r := range reports {
		var due, overdue, next, advice, fault render.Cell
		if m := r.Maintenance; m.Due != nil {
			due, overdue = render.Date(*m.Due), render.Bool(m.Overdue)
		}
		if r.Sampling != nil {
			next, advice = render.Date(r.Sampling.Next), render.Text(string(r.Sampling.Advice))
		}
		if r.Condition != nil {
			fault = className(r.Fault, "none")
		}
		t.Add(render.Text(r.ID), due, overdue, next, conditionCell(r.AlarmCondition), fault, advice, render.Text(r.Maintenance.Reason))
	}
	return t
}

// Legend explains the classes and the advice that a Schedule of these reports holds.
func Legend(reports []*markov.Report) []string {
	used := map[string]bool{}
	for _, r := range reports {
		used[string(r.Fault)] = true
		if r.Sampling != nil {
			used[string(r.Sampling.Advice)] = true
		}
	}
	notes := classLegend(used)
	for _, a := range []dga.Advice{dga.RunAsUsual, dga.TakeCare, dga.PlanOutage, dga.ConsiderRemoval} {
		if used[string(a)] {
			notes = append(notes, fmt.Sprintf("Advice %s: %s", a, a.Text()))
		}
	}
	return notes
}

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

// Summary returns what an engineer reads first.
func Summary(r *markov.Report, at time.Time) render.Table {
	t := render.Table{Name: "summary", Title: "Summary", Columns: []string{"Item", "Value"}}
	add := func(item, format string, args ...any) {
		t.Add(render.Text(item), render.Text(fmt.Sprintf(format, args...)))
	}
	when := func(t time.Time) string { return fmt.Sprintf("%s (%s)", date(t), Relative(t, at)) }
	if r.Latest != nil {
		add("Latest sample", "%s, of %d", when(r.Latest.Time), r.Samples)
	}
	add("Condition", "%s, by the %s limits", heldCondition(r), r.Limits)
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
	} else {
		add("Maintenance due", unknown)
	}
	add("  Reason", "%s", r.Maintenance.Reason)
	if m := r.Maintenance; m.Last != nil {
		add("Last work", "%s %s", when(*m.Last), m.LastWork)
	}
	add("Reliability now", "%s", ReliabilityNow(r))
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

func heldCondition(r *markov.Report) string {
	if r.Condition != nil && *r.AlarmCondition != *r.Condition {
		return fmt.Sprintf("%d now, with the alarm held at %d", *r.Condition, *r.AlarmCondition)
	}
	return Condition(r.Condition)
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
		return []render.Cell{
			render.Optional(g.PPM, 1), conditionCell(g.Condition), conditionCell(g.AlarmCondition),
			render.Number(g.Limits[0], -1), render.Number(g.Limits[1], -1), render.Number(g.Limits[2], -1),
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

// Reliability returns each gas's reliability from K1, or from its current condition.
func Reliability(r *markov.Report, fromCurrent bool) render.Table {
	name, title := "from-normal", "Reliability from normal, with 90% intervals"
	if fromCurrent {
		name, title = "from-current", "Reliability from the current condition, with 90% intervals"
	}
	columns := []string{"Moves", "Assumed"}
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

// Fleet returns the tables of several transformers. Stacked, each kind is one table with a
// column for the unit, as a spreadsheet wants; otherwise the tables go unit by unit, as a reader does.
func Fleet(reports []*markov.Report, at time.Time, stacked bool) render.Report {
	var all render.Report
	for n, r := range reports {
		for i, t := range Unit(r, at) {
			if !stacked {
				t.Title = r.ID + ": " + strings.ToLower(t.Title[:1]) + t.Title[1:]
				all.Tables = append(all.Tables, t)
				continue
			}
			if n == 0 {
				all.Tables = append(all.Tables, render.Table{Name: t.Name, Title: t.Title, Columns: append([]string{"Transformer"}, t.Columns...)})
			}
			for _, row := range t.Rows {
				all.Tables[i].Add(append([]render.Cell{render.Text(r.ID)}, row...)...)
			}
		}
		for _, note := range r.Notes {
			all.Notes = append(all.Notes, r.ID+": "+note)
		}
	}
	return all
}
