package study

import (
	"slices"
	"strings"

	"gridrel/internal/output/render"
	"gridrel/model/cutset"
)

// cutSetTextRows keeps a large mesh's cut sets from scrolling its indices away.
const cutSetTextRows = 200

// CutSetTable lists the cut sets of each load point.
func CutSetTable(r cutset.Result) render.Table {
	t := render.Table{
		Name: "cut-sets", Title: "Minimal cut sets", TextRows: cutSetTextRows,
		Columns: []string{"Feeder", "Load point", "Order", "Elements", "Per year", "Outage h", "% of its rate"},
	}
	for _, f := range r.Feeders {
		for _, p := range f.LoadPoints {
			for _, set := range p.CutSets {
				t.Add(render.Text(f.ID), render.Text(p.ID), render.Int(len(set.Elements)), render.Text(cutSetName(set, f.ID)),
					significant(set.Rate, 3, 3), render.Number(set.OutageH, 2), render.Number(100*set.Rate/p.Rate, 1))
			}
		}
	}
	return t
}

// cutSetName lists the elements, and names the feeder of those that are on another than the load's.
func cutSetName(set cutset.CutSet, feeder string) string {
	names := slices.Clone(set.Elements)
	for i, other := range set.Feeders {
		if other != feeder {
			names[i] += " (" + other + ")"
		}
	}
	return strings.Join(names, " + ")
}
