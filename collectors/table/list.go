package table

import (
	"strings"
	"time"

	"gridrel/model/network"
)

// feederList builds the network that a list of feeders and their customers stands for.
func (f *file) feederList(build network.Options) (*network.Network, error) {
	var rows []network.ListRow
	err := f.each(func(r *record) {
		row := network.ListRow{
			File: r.name(), Line: r.Line, Feeder: intern(r.feeder()),
			Device: intern(r.label(colDevice)), Parent: intern(r.label(colParent)), Area: intern(r.label(colArea)),
			Customers: optional(r.count(colCustomers)), LengthKM: optional(r.number(colLength)), LoadKW: optional(r.number(colLoad)),
			Since: r.since(),
		}
		row.Unreadable, r.causes = append(row.Unreadable, r.causes...), r.causes[:0]
		rows = append(rows, row)
	})
	if err != nil {
		return nil, err
	}
	rows = f.dropSubtotals(rows)
	f.unifyList(rows)
	return network.BuildList(rows, build)
}

// dropSubtotals leaves out a row such as "Total North" whose customers are those of the feeders just above or below it.
func (f *file) dropSubtotals(rows []network.ListRow) []network.ListRow {
	isTotal := func(r network.ListRow) bool {
		return r.Device == "" && r.Customers != nil && mentions(r.Feeder, "total,subtotal,sum,jumlah,jml,suma,soma")
	}
	// sums has the customers of the feeders before each row, and reached every such figure.
	sums, reached := make([]int, len(rows)+1), map[int]bool{0: true}
	for i, r := range rows {
		if sums[i+1] = sums[i]; r.Device == "" && r.Customers != nil && !isTotal(r) {
			sums[i+1] += *r.Customers
			reached[sums[i+1]] = true
		}
	}
	kept := rows[:0]
	for i, r := range rows {
		if isTotal(r) {
			if reached[sums[i]-*r.Customers] || reached[sums[i]+*r.Customers] {
				f.warnf("%s: row %d: %s adds up other rows, and was skipped", r.File, r.Line, quote(r.Feeder))
				continue
			}
			f.warnf("%s: row %d: %s was read as a feeder, as it is not the sum of other rows; remove it if it is a total", r.File, r.Line, quote(r.Feeder))
		}
		kept = append(kept, r)
	}
	return kept
}

// since reads the day on which a feeder entered service. A year alone is its first day.
func (r *record) since() time.Time {
	text := r.value(colSince)
	if len(text) == 4 && allDigits(text) && (strings.HasPrefix(text, "19") || strings.HasPrefix(text, "20")) {
		return time.Date(atoi(text), 1, 1, 0, 0, 0, 0, r.options.location())
	}
	if s, ok := r.stamp(colSince, nil); ok && text != "" {
		t, _ := r.when(s, colSince)
		return t
	}
	return time.Time{}
}

// unifyList gives each feeder, area and device the spelling that it first has. Otherwise one area would count as two.
func (f *file) unifyList(rows []network.ListRow) {
	feeders, areas, devices := newSpelling(), newSpelling(), map[string]*spelling{}
	var warnings []string
	for i := range rows {
		r := &rows[i]
		feeders.unify(&r.Feeder, &warnings)
		areas.unify(&r.Area, &warnings)
		if r.Device != "" {
			if devices[r.Feeder] == nil {
				devices[r.Feeder] = newSpelling()
			}
			devices[r.Feeder].unify(&r.Device, &warnings)
		}
	}
	for i := range rows {
		if r := &rows[i]; r.Parent != "" && devices[r.Feeder] != nil {
			devices[r.Feeder].respell(&r.Parent, &warnings)
		}
	}
	f.warnEach(warnings)
}

func optional[T int | float64](v T, ok bool) *T {
	if !ok {
		return nil
	}
	return &v
}
