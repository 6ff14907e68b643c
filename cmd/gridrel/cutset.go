package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gridrel/internal/render"
	"gridrel/model/cutset"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

// cutSetTextRows keeps a large mesh's cut sets from scrolling its indices away.
const cutSetTextRows = 200

// cutsetStudy assesses some feeders of n, or all, by minimal cut sets. Beside the figures
// that RNEA has too, it returns the whole JSON and the table of cut sets.
func cutsetStudy(n *network.Network, feeders ...*network.Feeder) (result rnea.Result, jsonValue any, extra []render.Table, err error) {
	r, err := cutset.Assess(n, feeders...)
	if err != nil {
		return rnea.Result{}, nil, nil, fmt.Errorf("%s: %w", n.File, err)
	}
	return r.Plain(), r, []render.Table{cutSetTable(r)}, nil
}

func cutSetTable(r cutset.Result) render.Table {
	t := render.Table{
		Name: "cut-sets", Title: "Minimal cut sets", TextRows: cutSetTextRows,
		Columns: []string{"Feeder", "Load point", "Order", "Elements", "Per year", "Outage h", "% of its rate"},
	}
	for _, f := range r.Feeders {
		for _, p := range f.LoadPoints {
			for _, set := range p.CutSets {
				t.Add(render.Text(f.ID), render.Text(p.ID), render.Int(len(set.Elements)), render.Text(cutSetName(set, f.ID)),
					render.Number(set.Rate, decimalsToShow(set.Rate)), render.Number(set.OutageH, 2), render.Number(100*set.Rate/p.Rate, 1))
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

// decimalsToShow gives a small figure three significant digits, so that a mesh's never reads as 0.
func decimalsToShow(v float64) int {
	if v <= 0 {
		return 3
	}
	return max(3, 2-int(math.Floor(math.Log10(v))))
}
