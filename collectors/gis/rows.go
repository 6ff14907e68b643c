package gis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gridrel/model/network"
)

// writer turns the elements that are fed into rows of the network table.
type writer struct {
	*graph
	// uses counts the rows that have asked for an id on a feeder, and nodes the names that were made up.
	uses  map[[2]string]int
	nodes int
}

func (g *graph) build(name string) (*network.Network, error) {
	w := &writer{graph: g, uses: make(map[[2]string]int, len(g.elements))}
	b := network.NewBuilder(network.Options{File: name, AllowLoops: true})
	// Sources give the feeders their order. Devices get first claim on an id, as the SCADA system knows them by it.
	passes := []func(network.Type) bool{
		func(t network.Type) bool { return t == network.Source },
		func(t network.Type) bool { return t.Device() || t == network.Tie },
		func(t network.Type) bool { return t == network.Line || t == network.Transformer },
	}
	for _, takes := range passes {
		for _, e := range g.elements {
			if e.source != nil && takes(e.is) {
				b.Add(w.branchRow(e))
			}
		}
	}
	for _, row := range w.loadRows() {
		b.Add(*row)
	}
	n, err := b.Build()
	if err != nil {
		return nil, err
	}
	n.Notes = slices.Concat([]string{summary(n)}, g.notes(), n.Notes)
	return n, nil
}

// summary gives the totals to check against the utility's own.
func summary(n *network.Network) string {
	var km float64
	var customers, tieEnds int
	for _, f := range n.Feeders {
		km, customers, tieEnds = km+f.LengthKM, customers+f.Customers, tieEnds+len(f.Ties)
	}
	return fmt.Sprintf("Feeders: %d. Lines: %.3f km. Customers: %d. Ties: %d.", len(n.Feeders), km, customers, tieEnds/2)
}

// row starts an element's row, with an id that is new on its feeder.
func (w *writer) row(e *element, id string) network.Row {
	feeder, free := e.source.feederID(), id
	for key := [2]string{feeder, strings.ToLower(id)}; ; key[1] = strings.ToLower(free) {
		if w.uses[key]++; w.uses[key] == 1 {
			break
		}
		free = fmt.Sprintf("%s~%d", free, w.uses[key])
	}
	r := network.Row{File: e.layer.path, Line: e.number, Feeder: feeder, ID: free, Type: e.is.String(), Phases: e.phases}
	r.From, r.FromX, r.FromY = w.describe(e.ends[0])
	r.To, r.ToX, r.ToY = w.describe(e.ends[1])
	return r
}

func (w *writer) describe(n *node) (name string, x, y *float64) {
	if n == nil {
		return "", nil, nil
	}
	for n.name == "" {
		w.nodes++
		if name := "N" + strconv.Itoa(w.nodes); w.named[name] == nil && w.named[strings.ToLower(name)] == nil {
			n.name = name
		}
	}
	if !n.placed {
		return n.name, nil, nil
	}
	return n.name, &n.at.x, &n.at.y
}

func (w *writer) branchRow(e *element) network.Row {
	id := cmp.Or(e.id, fmt.Sprint(e.kind, " ", e.number))
	if e.is == network.Source {
		id = "source" // A source's own id is the feeder's, which its breaker often has too.
	}
	r := w.row(e, id)
	if e.isBranch() {
		r.FailureRate, r.RepairH = e.failureRate, e.repairH
	}
	if e.is.Device() || e.is == network.Tie {
		r.SwitchingH = e.switchingH
	}
	if e.is == network.Line {
		const mmPerKM = 1e6
		km := e.share * *cmp.Or(e.lengthKM, new(e.drawnM/1000))
		r.LengthKM, r.Class = new(math.Round(km*mmPerKM)/mmPerKM), e.class
	}
	return r
}

// loadRows gives each load that has an id a row, and sums the others by node, phases and tariff.
func (w *writer) loadRows() (rows []*network.Row) {
	type sameLoad struct {
		node           *node
		source         *element
		phases, tariff string
	}
	sums := map[sameLoad]*network.Row{}
	for _, e := range w.elements {
		if e.is != network.Load || e.source == nil {
			continue
		}
		key := sameLoad{e.ends[0], e.source, e.phases, e.tariff}
		r := sums[key]
		if r == nil || e.id != "" {
			id := e.id
			if node, _, _ := w.describe(e.ends[0]); id == "" || e.kind != network.Load.String() {
				id = "load " + cmp.Or(id, node)
			}
			r = new(w.row(e, id))
			r.Tariff, rows = e.tariff, append(rows, r)
		}
		if e.id == "" {
			sums[key] = r
		}
		if e.customers == nil && e.customerCount() > 0 {
			w.note("Loads with no column of customers, which count as 1 customer each", e.feature)
		}
		if e.customers != nil || e.customerCount() > 0 {
			r.Customers = new(*cmp.Or(r.Customers, new(0)) + int(e.customerCount()))
		}
		if e.loadKW != nil {
			r.LoadKW = new(*cmp.Or(r.LoadKW, new(0.0)) + *e.loadKW)
		}
	}
	return rows
}
