package cutset_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/cutset"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

func source(feeder, node string) network.Row {
	return network.Row{Feeder: feeder, ID: "SRC", Type: "source", To: node}
}

func line(feeder, id, from, to string, rate, repairH float64) network.Row {
	return network.Row{Feeder: feeder, ID: id, Type: "line", From: from, To: to, LengthKM: new(1.0), FailureRate: &rate, RepairH: &repairH}
}

func load(feeder, node string) network.Row {
	return network.Row{Feeder: feeder, ID: "LP-" + node, Type: "load", From: node, Customers: new(10), LoadKW: new(100.0)}
}

// failer is what *testing.T and *rapid.T share.
type failer interface {
	Helper()
	Fatal(args ...any)
}

func build(t failer, rows []network.Row) *network.Network {
	t.Helper()
	n, err := network.Build(rows, network.Options{AllowLoops: true})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func assess(t failer, rows ...network.Row) cutset.Result {
	t.Helper()
	r, err := cutset.Assess(build(t, rows))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func names(sets []cutset.CutSet) []string {
	out := []string{}
	for _, s := range sets {
		out = append(out, strings.Join(s.Elements, ","))
	}
	return out
}

func hasNote(r cutset.Result, part string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, part) })
}

func TestByHand(t *testing.T) {
	const year = 8760.0
	tests := []struct {
		name        string
		lines       []network.Row
		sets        []string
		rate, hours float64
	}{
		{"series", []network.Row{line("F", "1", "S", "A", 0.2, 3), line("F", "2", "A", "L", 0.5, 4)},
			[]string{"2", "1"}, 0.7, 2.6},
		{"two in parallel", []network.Row{line("F", "1", "S", "L", 0.5, 10), line("F", "2", "S", "L", 2, 30)},
			[]string{"1,2"}, 40 / year, 40 / year * 7.5},
		{"three in parallel", []network.Row{line("F", "1", "S", "L", 1, 10), line("F", "2", "S", "L", 2, 20), line("F", "3", "S", "L", 3, 30)},
			[]string{"1,2,3"}, 6 * 1100 / year / year, 6 * 6000 / year / year},
		{"four in parallel", []network.Row{line("F", "1", "S", "L", 1, 1), line("F", "2", "S", "L", 1, 1), line("F", "3", "S", "L", 1, 1), line("F", "4", "S", "L", 1, 1)},
			[]string{}, 0, 0},
		{"bridge", []network.Row{
			line("F", "1", "S", "A", 1, 10), line("F", "2", "S", "B", 1, 10), line("F", "3", "A", "L", 1, 10),
			line("F", "4", "B", "L", 1, 10), line("F", "5", "A", "B", 1, 10)},
			[]string{"1,2", "3,4", "1,4,5", "2,3,5"}, 2*20/year + 2*300/year/year, 2*100/year + 2*1000/year/year},
		{"a spur that leads elsewhere", []network.Row{line("F", "1", "S", "L", 1, 2), line("F", "2", "L", "X", 9, 9), line("F", "3", "S", "Y", 9, 9)},
			[]string{"1"}, 1, 2},
		{"bypassed by what never fails", []network.Row{line("F", "1", "S", "A", 1, 2), line("F", "2", "A", "L", 5, 5), line("F", "3", "A", "L", 0, 5)},
			[]string{"1"}, 1, 2},
		{"a tie stays open", []network.Row{line("F", "1", "S", "L", 1, 2), {Feeder: "F", ID: "T", Type: "tie", From: "L", To: "S"}},
			[]string{"1"}, 1, 2},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			r := assess(t, append(tt.lines, source("F", "S"), load("F", "L"))...)
			p := r.Feeders[0].LoadPoints[0]
			if diff := cmp.Diff(tt.sets, names(p.CutSets)); diff != "" {
				t.Errorf("cut sets (-want +got):\n%s", diff)
			}
			testenv.Near(t, "rate", p.Rate, tt.rate, 1e-12*tt.rate)
			testenv.Near(t, "unavailability", p.UnavailabilityH, tt.hours, 1e-12*tt.hours)
			testenv.Near(t, "SAIDI", *r.System.SAIDIH, tt.hours, 1e-12*tt.hours)
			testenv.Near(t, "ENS", *r.System.ENSKWh, 100*tt.hours, 1e-10*tt.hours)
			if !hasNote(r, "flatters a radial part") || hasNote(r, "never out") != (len(tt.sets) == 0) {
				t.Errorf("notes = %q", r.Notes)
			}
		})
	}
}

func TestRingBetweenTwoSources(t *testing.T) {
	n := build(t, []network.Row{
		source("East", "E"), line("East", "L1", "E", "M", 1, 10), load("East", "M"),
		source("West", "W"), line("West", "L1", "W", "M", 2, 10),
		source("Apart", "P"), line("Apart", "L1", "P", "Q", 3, 1), load("Apart", "Q"),
	})
	r, err := cutset.Assess(n, n.Feeder("East"))
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Feeders) != 1 {
		t.Fatalf("%d feeders, want only the one asked for", len(r.Feeders))
	}
	set := r.Feeders[0].LoadPoints[0].CutSets[0]
	if !slices.Equal(set.Elements, []string{"L1", "L1"}) || !slices.Equal(set.Feeders, []string{"East", "West"}) {
		t.Errorf("cut set = %+v, want L1 of both feeders", set)
	}
	testenv.Near(t, "outage time", set.OutageH, 5, 1e-12)
	testenv.Near(t, "SAIFI", *r.System.SAIFI, 40.0/8760, 1e-15)

	group, err := cutset.AssessFeeders(n.Groups()[0])
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(r.Feeders[0].Feeder, group[0]); diff != "" {
		t.Errorf("AssessFeeders differs from Assess:\n%s", diff)
	}
}

func TestLearnedRatesAndDurations(t *testing.T) {
	n := build(t, []network.Row{source("F", "S"), line("F", "1", "S", "L", 1, 10), line("F", "2", "S", "L", 1, 10), load("F", "L")})
	r, err := cutset.Assess(n.Learn(map[string][]network.Adjustment{"F": {{RateFactor: 2, DurationFactor: 3}}}))
	if err != nil {
		t.Fatal(err)
	}
	testenv.Near(t, "SAIFI", *r.System.SAIFI, 2*2*60.0/8760, 1e-15)
}

func TestTemporaryFaultsMakeMAIFIUnknown(t *testing.T) {
	flickering := line("F", "1", "S", "L", 1, 10)
	flickering.TemporaryRate = new(2.0)
	r := assess(t, source("F", "S"), flickering, line("F", "2", "S", "L", 1, 10), load("F", "L"))
	if r.System.MAIFIE != nil || r.Feeders[0].MAIFIE != nil || !hasNote(r, "temporary") {
		t.Errorf("MAIFI_E = %v, notes = %q; want it unknown, and a note", r.System.MAIFIE, r.Notes)
	}
}

// cutsByEnumeration tries every set of up to three lines, and keeps those that cut the node off while no part of them does.
func cutsByEnumeration(lines []network.Row, sources []string, node string) [][]network.Row {
	supplied := func(out ...int) bool {
		live := slices.Clone(sources)
		for k := 0; k < len(live); k++ {
			for i, l := range lines {
				for _, ends := range [][2]string{{l.From, l.To}, {l.To, l.From}} {
					if ends[0] == live[k] && !slices.Contains(out, i) && !slices.Contains(live, ends[1]) {
						live = append(live, ends[1])
					}
				}
			}
		}
		return slices.Contains(live, node)
	}
	var cuts [][]network.Row
	var try func(set []int, from int)
	try = func(set []int, from int) {
		if !supplied(set...) {
			var cut []network.Row
			for k, i := range set {
				if !supplied(slices.Delete(slices.Clone(set), k, k+1)...) {
					return
				}
				cut = append(cut, lines[i])
			}
			cuts = append(cuts, cut)
			return
		}
		for i := from; i < len(lines) && len(set) < 3; i++ {
			if *lines[i].FailureRate > 0 {
				try(append(slices.Clone(set), i), i+1)
			}
		}
	}
	try(nil, 0)
	return cuts
}

// textbook applies the formulas for overlapping outages, with repair times in years.
func textbook(cut []network.Row) (rate, hours float64) {
	var l, r [3]float64
	for i, e := range cut {
		l[i], r[i] = *e.FailureRate, *e.RepairH/8760
	}
	rate, years := l[0], r[0]
	switch len(cut) {
	case 2:
		rate, years = l[0]*l[1]*(r[0]+r[1]), r[0]*r[1]/(r[0]+r[1])
	case 3:
		pairs := r[0]*r[1] + r[1]*r[2] + r[0]*r[2]
		rate, years = l[0]*l[1]*l[2]*pairs, r[0]*r[1]*r[2]/pairs
	}
	return rate, rate * years * 8760
}

func TestRandomGraphsMatchEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes := rapid.IntRange(2, 9).Draw(t, "nodes")
		name := func(node int) string { return fmt.Sprint("N", node) }
		var lines []network.Row
		join := func(feeder, from, to string) {
			rate := rapid.SampledFrom([]float64{0.1, 0.3, 1, 2, 5, 0}).Draw(t, "rate")
			lines = append(lines, line(feeder, fmt.Sprintf("%02d", len(lines)), from, to, rate, rapid.Float64Range(1, 200).Draw(t, "repair")))
		}
		rows, sources := []network.Row{source("F", "N0"), load("F", "N0")}, []string{"N0"}
		for node := 1; node < nodes; node++ {
			join("F", name(rapid.IntRange(0, node-1).Draw(t, "parent")), name(node))
			rows = append(rows, load("F", name(node)))
		}
		for range rapid.IntRange(0, 7).Draw(t, "loops") {
			from := rapid.IntRange(0, nodes-1).Draw(t, "from")
			join("F", name(from), name((from+rapid.IntRange(1, nodes-1).Draw(t, "step"))%nodes))
		}
		if rapid.Bool().Draw(t, "second source") {
			join("G", "G0", name(rapid.IntRange(0, nodes-1).Draw(t, "meets")))
			rows, sources = append(rows, source("G", "G0")), append(sources, "G0")
		}

		for _, p := range assess(t, append(rows, lines...)...).Feeders[0].LoadPoints {
			want := []string{}
			var rate, hours, listedRate float64
			var counts [3]int64
			for _, cut := range cutsByEnumeration(lines, sources, strings.TrimPrefix(p.ID, "LP-")) {
				var ids []string
				for _, e := range cut {
					ids = append(ids, e.ID)
				}
				r, h := textbook(cut)
				want, rate, hours = append(want, strings.Join(ids, ",")), rate+r, hours+h
				counts[len(cut)-1]++
			}
			got := names(p.CutSets)
			slices.Sort(got)
			slices.Sort(want)
			if !slices.Equal(got, want) || p.Counts != counts {
				t.Fatalf("%s: cut sets %q counted as %v, want %q", p.ID, got, p.Counts, want)
			}
			for _, set := range p.CutSets {
				listedRate += set.Rate
			}
			if math.Abs(p.Rate-rate)+math.Abs(listedRate-rate) > 1e-11*rate || math.Abs(p.UnavailabilityH-hours) > 1e-11*hours {
				t.Fatalf("%s: rate %g (listed %g) and %g h, want %g and %g h", p.ID, p.Rate, listedRate, p.UnavailabilityH, rate, hours)
			}
		}
	})
}

// grid is a square mesh fed at one corner, with a load at every node. It has (side-1)² loops.
func grid(feeder string, side int) []network.Row {
	node := func(x, y int) string { return fmt.Sprint(feeder, x, "-", y) }
	rows := []network.Row{source(feeder, node(0, 0))}
	for x := range side {
		for y := range side {
			rows = append(rows, load(feeder, node(x, y)))
			if x > 0 {
				rows = append(rows, line(feeder, "H"+node(x, y), node(x-1, y), node(x, y), 1, 10))
			}
			if y > 0 {
				rows = append(rows, line(feeder, "V"+node(x, y), node(x, y-1), node(x, y), 1, 10))
			}
		}
	}
	return rows
}

func TestSizeLimitIsPerMesh(t *testing.T) {
	// Two meshes of 484 loops each. The far corner is cut off at either corner, and by three lines in four ways.
	r := assess(t, append(grid("A", 23), grid("B", 23)...)...)
	i := slices.IndexFunc(r.Feeders[1].LoadPoints, func(p cutset.LoadPoint) bool { return p.ID == "LP-B22-22" })
	if got, want := r.Feeders[1].LoadPoints[i].Counts, [3]int64{0, 2, 4}; got != want {
		t.Errorf("the far corner has %v cut sets, want %v", got, want)
	}

	_, err := cutset.Assess(build(t, grid("Big", 100)))
	if err == nil || !strings.Contains(err.Error(), `feeder "Big" has 9801 independent loops, and the cut-set method takes at most 500`) {
		t.Errorf("error = %v", err)
	}
}

// ring has a load at each of its nodes but the source's.
func ring(lines int) []network.Row {
	rows := []network.Row{source("F", "0")}
	for i := 1; i <= lines; i++ {
		rows = append(rows, line("F", fmt.Sprint("L", i), fmt.Sprint(i-1), fmt.Sprint(i%lines), 0.01, 10))
		if i < lines {
			rows = append(rows, load("F", fmt.Sprint(i)))
		}
	}
	return rows
}

func TestTooManyToListAreStillCounted(t *testing.T) {
	const lines = 20_000
	r := assess(t, ring(lines)...)
	if r.ListedOrder != 1 || !hasNote(r, "order 2 and above are left off") {
		t.Errorf("listed to order %d, notes = %q", r.ListedOrder, r.Notes)
	}
	// The load after k lines has k(n-k) pairs, and their mean over the loads is n(n+1)/6.
	want := lines * (lines + 1) / 6.0 * 0.01 * 0.01 * 20 / rnea.HoursPerYear
	testenv.Near(t, "SAIFI", *r.System.SAIFI, want, 1e-9*want)
}

func BenchmarkLargestMesh(b *testing.B) {
	n := build(b, grid("F", 23))
	for b.Loop() {
		if _, err := cutset.Assess(n); err != nil {
			b.Fatal(err)
		}
	}
}
