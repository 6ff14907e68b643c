// Package netgen makes random and large networks for tests and benchmarks.
package netgen

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"gridrel/model/network"
)

// Must builds rows that are known to be right.
func Must(rows []network.Row) *network.Network {
	n, err := network.Build(rows, network.Options{File: "generated.csv"})
	if err != nil {
		panic(err)
	}
	return n
}

// feeder collects one feeder's rows. Each element feeds a node named after it.
type feeder struct {
	id   string
	rows []network.Row
}

// add appends an element on a node. The pointer is good until the next add.
func (f *feeder) add(t network.Type, id, from string) *network.Row {
	r := network.Row{Feeder: f.id, ID: id, Type: t.String(), From: from}
	if t != network.Load && t != network.Tie {
		r.To = f.id + "." + id
	}
	f.rows = append(f.rows, r)
	return &f.rows[len(f.rows)-1]
}

// Bushy returns a feeder of exactly the given number of elements (at least 2) that branches at random.
// Its devices are the breaker CB, reclosers R1, R2..., switches S1... and fuses FU1..., and it has an outside tie.
func Bushy(id string, elements int) []network.Row {
	rng := rand.New(rand.NewPCG(1, uint64(elements)))
	return large(id, elements, func(nodes int) int { return rng.IntN(nodes) })
}

// Chain is like Bushy, but every line and device is in series with the one before.
func Chain(id string, elements int) []network.Row {
	return large(id, elements, func(nodes int) int { return nodes - 1 })
}

// Fleet returns bushy feeders F1, F2... of the given size each.
func Fleet(feeders, elements int) []network.Row {
	rows := make([]network.Row, 0, feeders*elements)
	for i := range feeders {
		rows = append(rows, Bushy("F"+strconv.Itoa(i+1), elements)...)
	}
	return rows
}

// large repeats a span of a device, two lines and two loads, hung on the end of the earlier span that pick chooses.
func large(id string, elements int, pick func(nodes int) int) []network.Row {
	f := &feeder{id: id, rows: make([]network.Row, 0, elements+6)}
	nodes := []string{f.add(network.Breaker, "CB", f.add(network.Source, "SRC", "").To).To}
	made := map[string]int{}
	name := func(prefix string) string {
		made[prefix]++
		return prefix + strconv.Itoa(made[prefix])
	}
	for span := 0; len(f.rows) < elements; span++ {
		t, prefix := network.Fuse, "FU"
		if span%10 == 0 {
			t, prefix = network.Recloser, "R"
		} else if span%2 == 1 {
			t, prefix = network.Switch, "S"
		}
		device := f.add(t, name(prefix), nodes[pick(len(nodes))])
		if t == network.Fuse {
			device.SuccessProb = new(0.95)
		}
		node := device.To
		for k := range 2 {
			line := f.add(network.Line, name("L"), node)
			line.LengthKM, line.TemporaryRate, line.RepairH = new(float64(1+span%7)/10), new(0.3), new(2+float64(span%997)/256)
			node = line.To
			load := f.add(network.Load, name("LP"), node)
			load.Customers, load.LoadKW = new(10+(span+k)%90), new(float64(20+span%50))
		}
		nodes = append(nodes, node)
	}
	f.rows = f.rows[:elements]
	if elements > 10 {
		f.rows = f.rows[:elements-1]
		f.add(network.Tie, "TIE", nodes[max(0, len(nodes)-3)])
	}
	return f.rows
}

// Random returns one to three feeders of up to maxElements each, with every type of element, imperfect devices,
// temporary faults, and ties within, between and out of the feeders. The rows are shuffled, and some are reversed.
func Random(seed uint64, maxElements int) []network.Row {
	rng := rand.New(rand.NewPCG(seed, 2))
	feeders := make([]*feeder, 1+rng.IntN(3))
	nodes := make([][]string, len(feeders))
	for i := range feeders {
		feeders[i] = &feeder{id: "F" + strconv.Itoa(i+1)}
		nodes[i] = feeders[i].grow(rng, 1+rng.IntN(maxElements))
	}
	var rows []network.Row
	for i, f := range feeders {
		for k := range rng.IntN(4) {
			tie := f.add(network.Tie, fmt.Sprint("T", k), oneOf(rng, nodes[i]...))
			tie.SwitchingH, tie.SuccessProb = new(oneOf(rng, 0.1, 0.5, 0.5, 2, 6)), new(oneOf(rng, 0, 0.6, 0.9, 1))
			if far := oneOf(rng, oneOf(rng, nodes...)...); rng.IntN(4) > 0 && far != tie.From {
				tie.To = far
			}
		}
		rows = append(rows, f.rows...)
	}
	rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	for i := range rows {
		if r := &rows[i]; r.From != "" && r.To != "" && rng.IntN(3) == 0 {
			r.From, r.To = r.To, r.From
		}
		rows[i].Line = i + 2
	}
	return rows
}

// grow adds a source and random elements, the last of them a load with customers, and returns the nodes.
func (f *feeder) grow(rng *rand.Rand, elements int) []string {
	nodes := []string{f.add(network.Source, "SRC", "").To}
	for i := range elements {
		t := oneOf(rng, network.Line, network.Line, network.Line, network.Load, network.Load, network.Load, network.Transformer,
			network.Breaker, network.Recloser, network.Sectionalizer, network.Fuse, network.Switch, network.Switch)
		if i == elements-1 {
			t = network.Load
		}
		r := f.add(t, fmt.Sprint("E", i), oneOf(rng, nodes[len(nodes)-1], oneOf(rng, nodes...)))
		if t == network.Load {
			r.Customers, r.LoadKW, r.Tariff = new(1+rng.IntN(200)), new(float64(rng.IntN(500))), oneOf(rng, "home", "industry")
			continue
		}
		nodes = append(nodes, r.To)
		if rng.IntN(4) > 0 {
			r.FailureRate, r.RepairH = new(oneOf(rng, 0, 0.02, 0.1, 0.4)), new(oneOf(rng, 0.25, 1, 3, 4, 12))
		}
		if t == network.Line {
			r.LengthKM, r.TemporaryRate = new(float64(1+rng.IntN(30))/10), new(oneOf(rng, 0, 0, 0.5))
		}
		if t.Device() {
			r.SwitchingH = new(oneOf(rng, 0.05, 0.5, 1, 5))
		}
		if t.Protective() {
			r.SuccessProb = new(oneOf(rng, 0, 0.7, 0.9, 1, 1))
		}
	}
	return nodes
}

// WithPhases gives some of the ties and loads fewer than three phases.
func WithPhases(seed uint64, rows []network.Row) []network.Row {
	rng := rand.New(rand.NewPCG(seed, 4))
	for i := range rows {
		if r := &rows[i]; r.Type == "tie" || r.Type == "load" {
			r.Phases = oneOf(rng, "", "A", "B", "C", "AB", "AC")
		}
	}
	return rows
}

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// CSV returns generated rows as a tidy table.
func CSV(rows []network.Row) string {
	var b strings.Builder
	b.WriteString("feeder,id,type,from,to,length_km,failure_rate,temporary_rate,repair_h,switching_h,success_prob,customers,load_kw,tariff\n")
	w := csv.NewWriter(&b)
	for _, r := range rows {
		// Writing to memory cannot fail.
		_ = w.Write([]string{r.Feeder, r.ID, r.Type, r.From, r.To, cell(r.LengthKM), cell(r.FailureRate), cell(r.TemporaryRate),
			cell(r.RepairH), cell(r.SwitchingH), cell(r.SuccessProb), cell(r.Customers), cell(r.LoadKW), r.Tariff})
	}
	w.Flush()
	return b.String()
}

func cell[T int | float64](v *T) string {
	if v == nil {
		return ""
	}
	return fmt.Sprint(*v)
}
