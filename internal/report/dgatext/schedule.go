package dgatext

import (
	"fmt"
	"strings"

	"gridrel/internal/output/render"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// Schedule returns the fleet's table for a reader, in the order given.
func Schedule(reports []*markov.Report) render.Table {
	t := render.Table{Name: "schedule", Title: "Maintenance, most urgent first", Columns: []string{
		"Transformer", "Urgency", "Work due", "Overdue", "Next sample", "Reason",
	}}
	for _, r := range reports {
		due, overdue, next := dateCells(r)
		t.Add(render.Text(r.ID), render.Text(string(r.Urgency)), due, overdue, next, render.Text(r.Maintenance.Reason))
	}
	return t
}

func dateCells(r *markov.Report) (due, overdue, next render.Cell) {
	if m := r.Maintenance; m.Due != nil {
		due, overdue = render.Date(*m.Due), render.Bool(m.Overdue)
	}
	if r.Sampling != nil {
		next = render.Date(r.Sampling.Next)
	}
	return due, overdue, next
}

var urgencyMeanings = map[dga.Urgency]string{
	dga.Act:     "a fault may be active, so investigate now",
	dga.Confirm: "a gas has changed, so resample",
	dga.Plan:    "a fault gas is high but not rising, so plan work",
	dga.Unknown: "there is no recent sound sample, so take one",
	dga.Watch:   "a gas is above normal, so sample on time",
	dga.Normal:  "no gas calls for anything",
}

// Meaning says what an urgency stands for.
func Meaning(u dga.Urgency) string { return urgencyMeanings[u] }

// Tally counts the units of each urgency that occurs, and says what it means.
func Tally(reports []*markov.Report) []string {
	var notes []string
	counts := CountUrgencies(reports)
	for _, u := range dga.Urgencies() {
		if counts[u] > 0 {
			notes = append(notes, fmt.Sprintf("%s (%s): %s.", u, render.Plural(counts[u], "unit"), urgencyMeanings[u]))
		}
	}
	return append(notes, Retired(reports)...)
}

// Retired returns a note that names the retired units, if there are any.
func Retired(reports []*markov.Report) []string {
	var retired []string
	for _, r := range reports {
		if r.Retired != nil {
			retired = append(retired, r.ID)
		}
	}
	if len(retired) == 0 {
		return nil
	}
	return []string{"Retired, and so left out: " + strings.Join(retired, ", ") + "."}
}

// CountUrgencies returns how many units have each urgency.
func CountUrgencies(reports []*markov.Report) map[dga.Urgency]int {
	counts := map[dga.Urgency]int{}
	for _, r := range reports {
		counts[r.Urgency]++
	}
	return counts
}

// ScheduleSheet returns the fleet's table for a spreadsheet, in the order given.
func ScheduleSheet(reports []*markov.Report) render.Table {
	t := render.Table{Name: "schedule", Title: "Maintenance, most urgent first", Columns: []string{
		"Transformer", "Due", "Overdue", "Next sample", "Condition", "Likely fault", "Advice", "Reason", "Urgency",
	}}
	for _, r := range reports {
		due, overdue, next := dateCells(r)
		var advice, fault render.Cell
		if r.Sampling != nil {
			advice = render.Text(string(r.Sampling.Advice))
		}
		if r.Condition != nil {
			fault = className(r.Fault, "none")
		}
		t.Add(render.Text(r.ID), due, overdue, next, conditionCell(r.AlarmCondition), fault, advice,
			render.Text(r.Maintenance.Reason), render.Text(string(r.Urgency)))
	}
	return t
}

// Legend explains the classes and the advice that a ScheduleSheet of these reports holds.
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
