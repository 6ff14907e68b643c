package outages

import (
	"cmp"
	"fmt"
	"slices"

	"gridrel/internal/output/render"
	"gridrel/internal/report/dgatext"
	"gridrel/model/rates"
)

// listed is how many feeders, causes or warnings a summary shows.
const listed = 15

// index is SAIFI or SAIDI.
type index struct {
	name, table, unit string
	of                func(rates.View) *float64
	limit             func(rates.Limits) float64
	status            func(rates.IndexStatus) rates.Status
}

var (
	saifi = index{"SAIFI", "year-saifi", "interruptions per customer",
		func(v rates.View) *float64 { return v.SAIFI }, func(l rates.Limits) float64 { return l.SAIFI }, func(s rates.IndexStatus) rates.Status { return s.SAIFI }}
	saidi = index{"SAIDI", "year-saidi", "hours per customer",
		func(v rates.View) *float64 { return v.SAIDIHours }, func(l rates.Limits) float64 { return l.SAIDIHours }, func(s rates.IndexStatus) rates.Status { return s.SAIDI }}
)

func (x *Indices) view() rates.View { return rates.View{SAIFI: x.SAIFI, SAIDIHours: x.SAIDIHours} }

// Summary lays out what a person reads first, and leaves out the tables that are empty.
func (r *Report) Summary() render.Report {
	var tables []render.Table
	if len(r.Feeders) <= listed {
		tables = append(tables, withoutUnknownColumns(r.feederTable(), "SAIFI", "SAIDI h"))
	}
	if len(r.Feeders) > listed || len(r.Areas) > 0 {
		tables = append(tables, r.groupTable())
	}
	tables = append(tables, r.yearTable(saifi), r.yearTable(saidi))
	if len(r.Feeders) > 1 {
		tables = append(tables, r.worstFeeders(listed))
	}
	tables = append(tables, r.monthTable(), r.causeTable(), r.apartTable(), r.lateTable(), r.warningTable(), r.transformerTable())
	notes := r.Notes
	if len(r.Feeders) > listed {
		notes = append(slices.Clip(notes), fmt.Sprintf("--table feeders shows all %d feeders.", len(r.Feeders)))
	}
	return render.Report{Tables: slices.DeleteFunc(tables, func(t render.Table) bool { return len(t.Rows) == 0 }), Notes: notes}
}

// withoutUnknownColumns drops each column that has no figure in any row, other than those to keep.
func withoutUnknownColumns(t render.Table, keep ...string) render.Table {
	for i, heading := range slices.Backward(slices.Clone(t.Columns)) {
		if slices.Contains(keep, heading) || slices.ContainsFunc(t.Rows, func(row []render.Cell) bool { return row[i].Kind() != render.UnknownCell }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for k := range t.Rows {
			t.Rows[k] = slices.Delete(t.Rows[k], i, i+1)
		}
	}
	return t
}

// groups returns the areas, and then all feeders together.
func (r *Report) groups() []Area {
	name := allFeeders
	if len(r.Feeders) == 1 {
		name = r.Feeders[0].ID
	}
	return append(slices.Clip(r.Areas), Area{name, r.System})
}

// brief is a table of the main indices. It has a column of energy only where some is known.
type brief struct {
	render.Table
	energy bool
}

func (r *Report) brief(name, title, key string) brief {
	t := brief{Table: render.Table{Name: name, Title: title, Columns: []string{key, "Outages", "SAIFI", "SAIDI h", "CAIDI h", "MAIFI_E"}}}
	if t.energy = slices.ContainsFunc(r.groups(), func(a Area) bool { return a.ENSKWh != nil }); t.energy {
		t.Columns = append(t.Columns, "ENS kWh")
	}
	return t
}

func (t *brief) add(key string, x *Indices) {
	row := []render.Cell{render.Text(key), render.Int(x.Outages), render.Optional(x.SAIFI, 3), render.Optional(x.SAIDIHours, 3),
		render.Optional(x.CAIDIHours, 2), render.Optional(x.MAIFIE, 2), render.Optional(x.ENSKWh, 0)}
	if x.SAIFI == nil {
		row[1] = render.Unknown()
	}
	t.Add(row[:len(t.Columns)]...)
}

func (r *Report) groupTable() render.Table {
	t := r.brief("areas", fmt.Sprintf("By area, %s (%s)", r.Period, r.Timezone), "Area")
	for _, a := range r.groups() {
		t.add(a.ID, &a.Indices)
	}
	return t.Table
}

func (r *Report) monthTable() render.Table {
	t := r.brief("months", "By month", "Month")
	for i := 0; len(r.Months) > 1 && i < len(r.Months); i++ {
		t.add(r.Months[i].Month, &r.Months[i].Indices)
	}
	return t.Table
}

func (r *Report) causeTable() render.Table {
	t := r.brief("causes", "By cause", "Cause")
	t.TextRows = listed
	for _, c := range r.countedCauses() {
		t.add(cmp.Or(c.Cause, noCause), &c.Indices)
	}
	return t.Table
}

// apartTable has the figures that IEEE 1366 reports apart.
func (r *Report) apartTable() render.Table {
	t := r.brief("planned", "Reported apart", "Counting")
	if len(r.MajorEventDays) > 0 {
		t.add("Without major event days", &r.System.WithoutMajorEvents)
	}
	if r.System.Planned.Outages > 0 {
		t.add("Planned work", &r.System.Planned)
	}
	return t.Table
}

// yearTable sets the year against its limit and against last year.
func (r *Report) yearTable(x index) render.Table {
	this, last := fmt.Sprint(r.Year), fmt.Sprint(r.Year-1)
	t := render.Table{Name: x.table, Title: fmt.Sprintf("%s in %d, %s", x.name, r.Year, x.unit), Columns: []string{
		"Area", this + " so far", last + " by then", "All of " + last, "Limit", "Projected", "5-95% band", "Chance over", "Status",
	}}
	for _, a := range r.groups() {
		row := []render.Cell{render.Text(a.ID), render.Optional(x.of(a.YearToDate.View), 3), render.Optional(x.of(a.LastYearToDate.View), 3), render.Optional(x.of(a.LastYear.View), 3)}
		t.Add(append(row, a.standing.cells(x)...)...)
	}
	if r.yearOver {
		t.Columns = []string{"Area", this, last, "Limit", "Status"}
		for i, row := range t.Rows {
			t.Rows[i] = []render.Cell{row[0], row[1], row[3], row[4], row[8]}
		}
	}
	return t
}

func (o *Outlook) cells(x index) []render.Cell {
	cells := make([]render.Cell, 5)
	if o == nil {
		return cells
	}
	cells[0], cells[1], cells[4] = render.Number(x.limit(o.Limits), -1), render.Optional(x.of(o.Projected), 2), render.Text(x.status(o.IndexStatus).Text())
	if low, high, chance := x.of(o.ProjectedP5), x.of(o.ProjectedP95), x.of(o.Exceedance); low != nil && high != nil && chance != nil {
		cells[2], cells[3] = render.Text(fmt.Sprintf("%.2f-%.2f", *low, *high)), render.Text(chanceText(*chance, x.status(o.IndexStatus)))
	}
	return cells
}

// chanceText calls only a limit that is already passed certain, since the chance is an estimate.
func chanceText(chance float64, status rates.Status) string {
	switch {
	case status == rates.Over:
		return "100%"
	case chance > 0.99:
		return ">99%"
	case chance < 0.01:
		return "<1%"
	}
	return fmt.Sprintf("%.0f%%", 100*chance)
}

// worst returns the feeders that had outages, the highest SAIFI first.
func (r *Report) worst(most int) []Feeder {
	feeders := slices.DeleteFunc(slices.Clone(r.Feeders), func(f Feeder) bool { return f.SAIFI == nil || *f.SAIFI == 0 })
	slices.SortStableFunc(feeders, func(a, b Feeder) int { return cmp.Compare(*b.SAIFI, *a.SAIFI) })
	return feeders[:min(most, len(feeders))]
}

func (r *Report) worstFeeders(most int) render.Table {
	t := render.Table{Name: "worst-feeders", Title: "Worst feeders, by SAIFI in " + r.Period, Columns: []string{
		"Feeder", "Outages", "SAIFI", "SAIDI h", "% of all interruptions", "SAIFI this year", "Status",
	}}
	for _, f := range r.worst(most) {
		share := 100 * *f.SAIFI * float64(f.Customers) / (*r.System.SAIFI * float64(r.System.Customers))
		status := render.Unknown()
		if f.standing != nil {
			status = render.Text(f.standing.Status.Text())
		}
		t.Add(render.Text(f.ID), render.Int(f.Outages), render.Optional(f.SAIFI, 3), render.Optional(f.SAIDIHours, 3),
			render.Number(share, 1), render.Optional(f.YearToDate.SAIFI, 3), status)
	}
	return t
}

func (r *Report) warningTable() render.Table {
	t := render.Table{Name: "warnings", Title: "Data warnings", TextRows: listed, Columns: []string{"Feeder", "Date", "Id", "Warning"}}
	for _, w := range r.Warnings {
		t.Add(render.Text(w.Asset), render.Date(w.Time.In(r.From.Location())), render.Text(w.ID), render.Text(w.Message+" "+w.Effect+" "+w.Remedy))
	}
	return t
}

func (r *Report) transformerTable() render.Table {
	t := render.Table{Name: "transformers", Title: "Transformers that need action now", TextRows: listed, Columns: []string{"Transformer", "Urgency", "Action", "Reason"}}
	for _, unit := range r.Transformers {
		t.Add(render.Text(unit.ID), render.Text(dgatext.Urgency(unit.Urgency)), render.Text(unit.Action), render.Text(unit.Reason))
	}
	return t
}
