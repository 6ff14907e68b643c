package yearly

import (
	"cmp"
	"fmt"
	"slices"

	"gridrel/internal/output/render"
)

const (
	allFeeders = "(all feeders)"
	noCause    = "(no cause given)"
)

// Tables lays the report out. Without full, it leaves out the tables that are empty, or too long for a terminal.
func (r *Report) Tables(full bool) render.Report {
	tables := []render.Table{r.byFeeder("feeders", fmt.Sprintf("Indices for %d (%s)", r.Year, r.Timezone), func(f *Figures) *Indices { return &f.Indices })}
	if full || len(r.MajorEventDays) > 0 {
		tables = append(tables, r.byFeeder("without-major-events", "Without major event days", func(f *Figures) *Indices { return &f.WithoutMajorEvents }))
	}
	if full || r.System.Planned.Outages > 0 {
		tables = append(tables, r.byFeeder("planned", "Planned outages", func(f *Figures) *Indices { return &f.Planned }))
	}
	months, causes := r.indexTable("months", "By month", "Month"), r.indexTable("causes", "By cause", "Cause")
	for i := range r.Months {
		months.Add(r.cells(&r.Months[i].Indices, render.Text(r.Months[i].Month))...)
	}
	for i := range r.Causes {
		// The causes of planned outages alone would be rows of zeros.
		if c := &r.Causes[i]; c.Outages > 0 || c.MAIFI != nil && *c.MAIFI > 0 {
			causes.Add(r.cells(&c.Indices, render.Text(cmp.Or(c.Cause, noCause)))...)
		}
	}
	causes.TextRows = 20
	tables = append(tables, months)
	if full || len(causes.Rows) > 0 {
		tables = append(tables, causes)
	}
	if full {
		tables = append(tables, r.detail(), r.outages())
	}
	return render.Report{Tables: tables, Notes: r.Notes}
}

func (r *Report) indexTable(name, title string, keys ...string) render.Table {
	columns := slices.Concat(keys, []string{"Customers", "Outages", "SAIFI", "SAIDI h", "CAIDI h", "CAIFI", "CTAIDI h", "ASAI", "MAIFI", "MAIFI_E"})
	for _, n := range r.cemi {
		columns = append(columns, fmt.Sprint("CEMI-", n))
	}
	return render.Table{Name: name, Title: title, Columns: columns}
}

func (r *Report) cells(x *Indices, keys ...render.Cell) []render.Cell {
	cells := slices.Concat(keys, []render.Cell{
		render.Int(x.Customers), render.Int(x.Outages), render.Optional(x.SAIFI, 3), render.Optional(x.SAIDIHours, 3),
		render.Optional(x.CAIDIHours, 2), render.Optional(x.CAIFI, 2), render.Optional(x.CTAIDIHours, 2),
		render.Optional(x.ASAI, 6), render.Optional(x.MAIFI, 2), render.Optional(x.MAIFIE, 2),
	})
	for _, n := range r.cemi {
		cells = append(cells, render.Optional(x.CEMI[n], 3))
	}
	return cells
}

func (r *Report) byFeeder(name, title string, pick func(*Figures) *Indices) render.Table {
	t := r.indexTable(name, title, "Feeder")
	for i := range r.Feeders {
		t.Add(r.cells(pick(&r.Feeders[i].Figures), render.Text(r.Feeders[i].ID))...)
	}
	if len(r.Feeders) > 1 {
		t.Add(r.cells(pick(&r.System), render.Text(allFeeders))...)
	}
	return t
}

// detail has every figure by month and by cause, in the long form that a pivot table wants.
func (r *Report) detail() render.Table {
	t := r.indexTable("detail", "By feeder, month and cause", "Feeder", "Month", "Cause", "Counting")
	add := func(feeder string, month, cause render.Cell, f *Figures) {
		t.Add(r.cells(&f.Indices, render.Text(feeder), month, cause, render.Text("with major events"))...)
		t.Add(r.cells(&f.WithoutMajorEvents, render.Text(feeder), month, cause, render.Text("without major events"))...)
		t.Add(r.cells(&f.Planned, render.Text(feeder), month, cause, render.Text("planned"))...)
	}
	for _, f := range append(slices.Clip(r.Feeders), Feeder{ID: allFeeders, Months: r.Months, Causes: r.Causes}) {
		for i, m := range f.Months {
			add(f.ID, render.Text(m.Month), render.Unknown(), &f.Months[i].Figures)
		}
		for i, c := range f.Causes {
			add(f.ID, render.Unknown(), render.Text(cmp.Or(c.Cause, noCause)), &f.Causes[i].Figures)
		}
	}
	return t
}

func (r *Report) outages() render.Table {
	t := render.Table{Name: "outages", Title: "Outages and momentary events", Columns: []string{
		"Start", "Feeder", "Device", "Customers", "Duration s", "Customer hours", "Sustained", "Ongoing", "Planned", "Major event day", "Cause",
	}}
	for _, o := range r.Outages {
		start, device := render.Time(o.Start), o.Device
		if o.DateOnly {
			start = render.Date(o.Start)
		}
		if o.DeviceFeeder != o.Feeder {
			device = o.DeviceFeeder + "/" + device
		}
		t.Add(start, render.Text(o.Feeder), render.Text(device), render.Int(o.Customers),
			render.Optional(o.DurationSeconds, 0), render.Optional(o.CustomerHours, 1), render.Bool(o.Sustained), render.Bool(o.Ongoing),
			render.Bool(o.Planned), render.Bool(slices.Contains(r.MajorEventDays, o.Day)), render.Text(o.Cause))
	}
	return t
}
