package dgatext

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gridrel/internal/output/render"
	"gridrel/model/dga"
)

// Diagnoses is the result of the diagnose command.
type Diagnoses struct {
	Samples []Diagnosed `json:"samples"`
}

// Diagnosed is a row of a gas table with its diagnosis.
type Diagnosed struct {
	ID          string         `json:"id"`
	Transformer string         `json:"transformer"`
	Time        *time.Time     `json:"time"`
	Condition   *dga.Condition `json:"condition"`
	// TapChanger is set for a tap changer's oil, which has no condition and so is never significant.
	TapChanger bool `json:"tap_changer"`
	dga.Diagnosis
	Gases dga.Gases `json:"-"`
}

// Diagnose grades and diagnoses one sample. Its time may be zero.
func Diagnose(id, transformer string, at time.Time, gases dga.Gases, limits *dga.Limits) Diagnosed {
	d := Diagnosed{ID: id, Transformer: transformer, TapChanger: dga.IsTapChanger(transformer), Gases: gases}
	var grades dga.Grades
	if !d.TapChanger {
		grades = limits.Grade(gases)
	}
	d.Diagnosis = dga.Diagnose(gases, grades)
	if !at.IsZero() {
		d.Time = &at
	}
	if worst := grades.Worst(); worst != 0 {
		d.Condition = &worst
	}
	return d
}

// Report sets the methods side by side, and then gives their findings in words.
// Unless it is for a sheet, it leaves out columns that a terminal has no room for, and that the findings repeat.
func (d Diagnoses) Report(sheet bool) render.Report {
	classes := render.Table{Name: "samples", Title: "Fault by each method", Columns: []string{
		"Sample", "Transformer", "Date", "Condition", "Likely", "Triangle", "Pentagon", "IEC", "Rogers 4", "Rogers 3", "Key gas", "CO2/CO", "Agree",
	}}
	findings := render.Table{Name: "findings", Title: "Findings", Columns: []string{"Sample", "On", "Finding"}, TextRows: 60}
	used, incomplete := map[string]bool{}, 0
	for _, s := range d.Samples {
		classes.Add(s.row(used)...)
		for _, f := range s.findings() {
			findings.Add(render.Text(s.ID), render.Text(f[0]), render.Text(f[1]))
		}
		if slices.ContainsFunc(s.NotMeasured, func(g dga.Gas) bool { return g < dga.CO }) {
			incomplete++
		}
	}
	if !sheet {
		omit(&classes, "Rogers 3", "Key gas", "CO2/CO")
	}
	r := render.Report{Tables: []render.Table{classes, findings}, Notes: classLegend(used)}
	r.Notes = append(r.Notes, "A dash is no diagnosis. No fault is named where every gas is in condition 1, or for a trace of acetylene.")
	if incomplete > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("Methods were skipped because a gas was missing in %s. If blanks mean none found, give --blank-is-zero.", render.Plural(incomplete, "sample")))
	}
	return r
}

func omit(t *render.Table, columns ...string) {
	for _, name := range columns {
		i := slices.Index(t.Columns, name)
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for n, row := range t.Rows {
			t.Rows[n] = slices.Delete(row, i, i+1)
		}
	}
}

// row also marks the classes that it uses.
func (s *Diagnosed) row(used map[string]bool) []render.Cell {
	var day, likely, agree render.Cell
	if s.Time != nil {
		day = render.Date(*s.Time)
	}
	if s.Condition != nil {
		likely, used[string(s.Likely)] = className(s.Likely, "none"), true
	}
	row := []render.Cell{render.Text(s.ID), render.Text(s.Transformer), day, conditionCell(s.Condition), likely}
	answers := 0
	for _, v := range s.Verdicts() {
		var class render.Cell
		if s.Significant && v.Finding != "" {
			class, used[string(v.Fault)] = className(v.Fault, "normal"), true
			if v.Fault != dga.Paper {
				answers++
			}
		}
		row = append(row, class)
	}
	if answers > 1 {
		agree = render.Bool(s.Disagreement == "")
	}
	return append(row, render.Optional(s.CO2OverCO, 1), agree)
}

// findings returns pairs of a subject and a text.
func (s *Diagnosed) findings() [][2]string {
	all := [][2]string{{"not measured", formulas(s.NotMeasured)}, {"below detection", formulas(s.BelowDetection)}}
	if s.TapChanger {
		all = append(all, [2]string{"tap changer", "not graded, as a main tank's limits and methods do not apply"})
	}
	if s.Significant {
		all = append([][2]string{
			{"disagreement", s.Disagreement}, {"Rogers 4", s.RogersFinding}, {"key gas", s.KeyGasFinding}, {"CO2/CO", s.PaperFinding},
		}, all...)
	}
	return slices.DeleteFunc(all, func(f [2]string) bool { return f[1] == "" })
}

func formulas(gases []dga.Gas) string {
	names := make([]string, len(gases))
	for i, g := range gases {
		names[i] = g.Formula()
	}
	return strings.Join(names, ", ")
}

// Methods returns a table of each method's finding on one significant sample.
func Methods(d *dga.Diagnosis, title string) render.Table {
	t := render.Table{Name: "methods", Title: title, Columns: []string{"Method", "Class", "Finding"}}
	for _, v := range d.Verdicts() {
		t.Add(render.Text(v.Method), className(v.Fault, "-"), render.Text(cmp.Or(v.Finding, "no diagnosis")))
	}
	if d.CO2OverCO != nil {
		t.Add(render.Text("CO2/CO"), render.Text("-"), render.Text(fmt.Sprintf("%.1f: %s", *d.CO2OverCO, cmp.Or(d.PaperFinding, "no finding"))))
	}
	return t
}
