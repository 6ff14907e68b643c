package study

import (
	"time"

	"gridrel/internal/output/render"
	"gridrel/model/network"
)

// NetworkTable writes a network as a table that reads back the same. It has every column of rates, so that there
// is a place for what the input lacks, and those of phases and coordinates where the network has any.
func NetworkTable(n *network.Network) render.Table {
	if n.Listed() {
		return listTable(n)
	}
	t := render.Table{Name: "network", Columns: []string{"feeder", "id", "type", "from", "to", "length_km", "class", "failure_rate",
		"temporary_rate", "repair_h", "switching_h", "success_prob", "monitored", "customers", "load_kw", "tariff"}}
	var phased, placed bool
	for r := range n.Rows() {
		phased, placed = phased || r.Phases != "", placed || r.ToX != nil
	}
	if phased {
		t.Columns = append(t.Columns, "phases")
	}
	if placed {
		t.Columns = append(t.Columns, "from_x", "from_y", "to_x", "to_y")
	}
	for r := range n.Rows() {
		var monitored, customers render.Cell
		if r.Monitored != nil {
			monitored = render.Bool(*r.Monitored)
		}
		if r.Customers != nil {
			customers = render.Int(*r.Customers)
		}
		cells := append(make([]render.Cell, 0, len(t.Columns)),
			render.Text(r.Feeder), render.Text(r.ID), render.Text(r.Type), render.Text(r.From), render.Text(r.To),
			exact(r.LengthKM), render.Text(r.Class), exact(r.FailureRate), exact(r.TemporaryRate), exact(r.RepairH),
			exact(r.SwitchingH), exact(r.SuccessProb), monitored, customers, exact(r.LoadKW), render.Text(r.Tariff))
		if phased {
			cells = append(cells, render.Text(r.Phases))
		}
		if placed {
			cells = append(cells, exact(r.FromX), exact(r.FromY), exact(r.ToX), exact(r.ToY))
		}
		t.Add(cells...)
	}
	return t
}

func exact(v *float64) render.Cell { return render.Optional(v, -1) }

func listTable(n *network.Network) render.Table {
	t := render.Table{Name: "network", Columns: []string{"feeder", "device", "parent", "customers", "area", "length_km", "load_kw", "since"}}
	for _, f := range n.Feeders {
		var length, load, since, blank render.Cell
		if f.LengthKM > 0 {
			length = exact(&f.LengthKM)
		}
		if f.HasLoad {
			load = exact(&f.LoadKW)
		}
		if !f.Since.IsZero() {
			since = render.Text(f.Since.Format(time.DateOnly))
		}
		t.Add(render.Text(f.ID), blank, blank, render.Int(f.Customers), render.Text(f.Area), length, load, since)
		for _, z := range f.Zones[1:] {
			parent := blank
			if z.Parent > 0 {
				parent = render.Text(f.Elements[f.Zones[z.Parent].Device].ID)
			}
			t.Add(render.Text(f.ID), render.Text(f.Elements[z.Device].ID), parent, render.Int(z.Customers), blank, blank, blank, blank)
		}
	}
	return t
}
