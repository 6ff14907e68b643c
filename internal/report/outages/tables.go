package outages

import (
	"cmp"
	"fmt"
	"slices"

	"gridrel/internal/output/render"
	"gridrel/model/outage"
)

const (
	allFeeders = "(all feeders)"
	noCause    = "(no cause given)"
)

// Tables lays out every figure, for CSV, a workbook and --table.
func (r *Report) Tables() render.Report {
	months, causes, areas := r.indexTable("months", "By month", "Month"), r.indexTable("causes", "By cause", "Cause"), r.indexTable("areas", "By area", "Area")
	for i := range r.Months {
		months.Add(r.cells(&r.Months[i].Indices, render.Text(r.Months[i].Month))...)
	}
	for _, c := range r.countedCauses() {
		causes.Add(r.cells(&c.Indices, render.Text(cmp.Or(c.Cause, noCause)))...)
	}
	for _, a := range r.groups() {
		areas.Add(r.cells(&a.Indices, render.Text(a.ID))...)
	}
	return render.Report{Notes: r.Notes, Tables: []render.Table{
		r.feederTable(),
		r.byFeeder("without-major-events", "Without major event days", func(f *Figures) *Indices { return &f.WithoutMajorEvents }),
		r.byFeeder("planned", "Planned outages", func(f *Figures) *Indices { return &f.Planned }),
		months, causes, r.detail(), r.outages("outages", "Outages and momentary events", r.Outages),
		areas, r.energy(), r.yearTable(saifi), r.yearTable(saidi), r.worstFeeders(len(r.Feeders)), r.lateTable(), r.warningTable(), r.transformerTable(),
	}}
}

func (r *Report) feederTable() render.Table {
	return r.byFeeder("feeders", fmt.Sprintf("Indices for %s (%s)", r.Period, r.Timezone), func(f *Figures) *Indices { return &f.Indices })
}

// countedCauses leaves out the causes of planned outages alone, which would be rows of zeros.
func (r *Report) countedCauses() []Cause {
	return slices.DeleteFunc(slices.Clone(r.Causes), func(c Cause) bool { return c.Outages == 0 && (c.MAIFI == nil || *c.MAIFI == 0) })
}

func (r *Report) energy() render.Table {
	t := render.Table{Name: "energy", Title: "Energy not supplied", Columns: []string{"Feeder", "ENS kWh", "Without major events kWh", "Planned kWh"}}
	for _, f := range append(slices.Clip(r.Feeders), Feeder{ID: allFeeders, Total: r.System}) {
		t.Add(render.Text(f.ID), render.Optional(f.ENSKWh, 0), render.Optional(f.WithoutMajorEvents.ENSKWh, 0), render.Optional(f.Planned.ENSKWh, 0))
	}
	return t
}

func (r *Report) lateTable() render.Table {
	return r.outages("late", "Added or changed after the closing, and in no index", r.Late)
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
		t.Add(r.cells(pick(&r.System.Figures), render.Text(allFeeders))...)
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

func (r *Report) outages(name, title string, outages []outage.Outage) render.Table {
	t := render.Table{Name: name, Title: title, Columns: []string{
		"Start", "Feeder", "Device", "Customers", "Duration s", "Customer hours", "Sustained", "Ongoing", "Planned", "Major event day", "Cause",
	}}
	for _, o := range outages {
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
