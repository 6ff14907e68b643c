package study

import (
	"fmt"
	"html/template"
	"slices"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/model/priority"
)

// Report lays the priorities out, with the first top rows of each ranking in text, or all if top is 0.
func (p *Priorities) Report(top int) render.Report {
	r := render.Report{Notes: slices.Concat(p.conclusions(), p.Notes)}
	if p.Plan != nil {
		r.Tables = append(r.Tables, taskTable("plan", "The plan", p.Plan.Tasks, textRows))
	}
	if len(p.Tasks) > 0 {
		r.Tables = append(r.Tables, taskTable("tasks", "Tasks, the most effective first", p.Tasks, top))
	}
	r.Tables = append(r.Tables, p.elementTable(top))
	if p.System.ENSKWh != nil {
		r.Tables = append(r.Tables, p.tariffTable())
	}
	r.Tables = append(r.Tables, p.riskTable(top))
	return r
}

func (p *Priorities) conclusions() []string {
	lines := []string{"As it is: " + p.before.summary()}
	plan := p.Plan
	if plan == nil {
		return lines
	}
	outcome := fmt.Sprintf("%s for %s, giving SAIFI %s and SAIDI %s h", render.Plural(len(plan.Tasks), "task"), money(plan.Cost),
		figure(plan.SAIFI, 3), figure(plan.SAIDIH, 3))
	switch {
	case plan.Reached == nil:
		lines = append(lines, fmt.Sprintf("Within a budget of %s: %s.", money(*plan.Budget), outcome))
	case *plan.Reached:
		lines = append(lines, fmt.Sprintf("SAIFI %g is reached: %s.", *plan.TargetSAIFI, outcome))
	case plan.TargetCost != nil:
		lines = append(lines, fmt.Sprintf("SAIFI %g costs %s, which is over the budget of %s. The closest within it: %s.",
			*plan.TargetSAIFI, money(*plan.TargetCost), money(*plan.Budget), outcome))
	default:
		lines = append(lines, fmt.Sprintf("No set of these tasks reaches SAIFI %g. The closest: %s.", *plan.TargetSAIFI, outcome))
	}
	switch {
	case plan.Proven && plan.BoundOn == "cost":
		return append(lines, "No cheaper set reaches it.")
	case plan.Proven:
		return append(lines, "No other set does better.")
	case plan.BoundOn == "cost":
		return append(lines, fmt.Sprintf("The problem is too large to prove this plan the cheapest. None can cost less than %s.", money(plan.Bound)))
	}
	return append(lines, fmt.Sprintf("The problem is too large to prove this plan the best. It gains %.9g, and none can gain more than %.9g.", plan.achieved, plan.Bound))
}

func taskTable(name, title string, tasks []priority.RatedTask, rows int) render.Table {
	t := render.Table{
		Name: name, Title: title, TextRows: rows,
		Columns: []string{"Task", "Feeder", "Element", "Cost", "Rate cut %", "SAIFI saved", "SAIDI h saved", "WASRI per cost"},
	}
	for _, task := range tasks {
		t.Add(render.Text(task.ID), render.Text(task.Feeder), render.Text(task.Element), render.Number(task.Cost, -1),
			figure(100*task.RateReduction, 0), figure(task.SAIFI, 4), figure(task.SAIDIH, 4), effectiveness(task.Effectiveness))
	}
	return t
}

// effectiveness keeps four digits, as its size depends on the currency.
func effectiveness(v *float64) render.Cell {
	if v == nil {
		return render.Text("free")
	}
	return significant(*v, 4, 0)
}

func (p *Priorities) elementTable(top int) render.Table {
	t := render.Table{
		Name: "elements", Title: "Elements, by what they add each year", TextRows: top,
		Columns: []string{"Feeder", "Element", "Type", "Faults", "SAIFI", "SAIDI h", "ENS kWh", "Sum of rates", "Sum of hours", "Birnbaum"},
	}
	weighted := p.Weights != priority.Weights{SAIFI: 1}
	priced := slices.ContainsFunc(p.Elements, func(e priority.Element) bool { return e.CostImportance != nil })
	if weighted {
		t.Columns = append(t.Columns, "MAIFI_E", "WASRI")
	}
	if priced {
		t.Columns = append(t.Columns, "Cost per fault", "Maintenance potential")
	}
	for _, e := range p.Elements {
		row := []render.Cell{
			render.Text(e.Feeder), render.Text(e.ID), render.Text(e.Type.String()), figure(e.Faults, 3), optional(e.SAIFI, 4), optional(e.SAIDIH, 4),
			optional(e.ENSKWh, 0), figure(e.LoadPointRate, 2), figure(e.LoadPointUnavailabilityH, 2), optional(e.Birnbaum, 3),
		}
		if weighted {
			row = append(row, optional(e.MAIFIE, 4), optional(e.WASRI, 4))
		}
		if priced {
			row = append(row, optional(e.CostImportance, 0), optional(e.MaintenancePotential, 0))
		}
		t.Add(row...)
	}
	return t
}

func (p *Priorities) tariffTable() render.Table {
	t := render.Table{
		Name: "tariffs", Title: "Yearly losses by tariff class", TextRows: textRows,
		Columns: []string{"Tariff", "Customers", "Load kW", "ENS kWh", "Interruption cost", "Lost revenue"},
	}
	for _, loss := range p.Tariffs {
		name := loss.Tariff
		if name == "" {
			name = "(none)"
		}
		t.Add(render.Text(name), render.Int(loss.Customers), optional(loss.LoadKW, 0), optional(loss.ENSKWh, 0),
			optional(loss.InterruptionCost, 0), optional(loss.LostRevenue, 0))
	}
	return t
}

func (p *Priorities) riskTable(top int) render.Table {
	t := render.Table{
		Name: "guarantee", Title: fmt.Sprintf("Load points where the monthly guarantee is at risk: %d", len(p.AtRisk)), TextRows: top,
		Columns: []string{"Feeder", "Load point", "Customers", "Out a month", "Hours a month", "Average is over", "% of months over", "% rebated"},
	}
	for _, r := range p.AtRisk {
		t.Add(render.Text(r.Feeder), render.Text(r.ID), render.Int(r.Customers), figure(r.Interruptions, 3), figure(r.Hours, 3),
			render.Bool(r.AverageOver), figure(100*r.Probability, 1), figure(100*r.RebateShare, 1))
	}
	return t
}

// Page draws the rankings and the plan.
func (p *Priorities) Page() chart.Report {
	stats := p.before.headline("")
	var planned template.HTML
	if plan := p.Plan; plan != nil {
		stats = append(stats,
			limitStat("SAIFI after the plan", &plan.SAIFI, value(plan.TargetSAIFI), plan.Reached),
			chart.Stat{Label: "Cost", Value: money(plan.Cost), Note: render.Plural(len(plan.Tasks), "task")})
		planned = chart.Section("The plan's effect", p.planChart())
	}
	weakSpots := chart.Section("The weak spots", chart.Grid(
		p.elementChart("SAIFI added", func(e *priority.Element) *float64 { return e.SAIFI }),
		p.elementChart("SAIDI added, hours", func(e *priority.Element) *float64 { return e.SAIDIH })))
	return page("What to maintain first", p.before.scope.Name, p.Report(0).Tables,
		chart.Stats(stats...), inShort(p.conclusions(), p.Notes), planned, weakSpots)
}

func (p *Priorities) elementChart(title string, of func(*priority.Element) *float64) template.HTML {
	bars := chart.Bars{Title: title}
	for _, e := range p.Elements {
		if v := value(of(&e)); v > 0 {
			bars.Rows = append(bars.Rows, chart.Bar{Label: label(len(p.before.Feeders), e.Feeder, e.ID), Values: []float64{v}})
		}
	}
	return longest(bars)
}

// planChart follows SAIFI down as the plan's tasks are done, the most effective first.
func (p *Priorities) planChart() template.HTML {
	at := chart.Point{Y: *p.System.SAIFI}
	points := []chart.Point{at}
	for _, t := range p.Plan.Tasks {
		at = chart.Point{X: at.X + t.Cost, Y: at.Y - t.SAIFI}
		points = append(points, at)
	}
	line := chart.Line{
		Title: "SAIFI as the tasks are done", X: chart.Axis{Label: "money spent"},
		Series: []chart.Series{{Points: points, Dots: true}},
	}
	if target := p.Plan.TargetSAIFI; target != nil {
		line.Levels = []chart.Rule{{At: *target, Label: fmt.Sprintf("target %g", *target), Tone: chart.Bad}}
	}
	return line.HTML()
}
