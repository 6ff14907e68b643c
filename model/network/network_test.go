package network_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/netgen"
	"gridrel/model/network"
)

// rows reads "feeder id type from to" with _ for a blank, numbered from 2 as under a heading. Each line is 1 km.
func rows(lines ...string) []network.Row {
	var out []network.Row
	for i, line := range lines {
		cells := strings.Split(strings.ReplaceAll(line, "_", ""), " ")
		r := network.Row{Line: i + 2, Feeder: cells[0], ID: cells[1], Type: cells[2], From: cells[3], To: cells[4]}
		if r.Type == "line" {
			r.LengthKM = new(1.0)
		}
		out = append(out, r)
	}
	return out
}

func sound(more ...string) []network.Row {
	return rows(append([]string{"F S source _ a", "F CB breaker a b", "F L1 line b c", "F LP load c _"}, more...)...)
}

func with(table []network.Row, i int, change func(*network.Row)) []network.Row {
	change(&table[i])
	return table
}

func TestEachErrorIsOneMessageWithItsRowAndCause(t *testing.T) {
	for want, table := range map[string][]network.Row{
		`n.csv: the network has no elements`:                                      nil,
		`row 6: "L1": duplicate id: feeder "F" already has it in row 4`:           sound("F L1 line c d"),
		`row 7: "L3": closed loop through "L1", "L2", "L3"; make one`:             sound("F L2 line c d", "F L3 line d b"),
		`row 4: "L1": closed loop through "FU", "L1"; make one`:                   sound("F FU fuse c b"),
		`row 5: "LP": unknown phases "X"`:                                         with(sound(), 3, func(r *network.Row) { r.Phases = "X" }),
		`row 4: "L1": to_x and to_y must be given together`:                       with(sound(), 2, func(r *network.Row) { r.ToX = new(1.0) }),
		`row 6: "L2": both ends are on node "c"`:                                  sound("F L2 line c c"),
		`row 6: "L2": island: no closed path leads from node "x" to the source`:   sound("F L2 line x y", "F P load y _"),
		`also cut off: "L3", "L2"`:                                                sound("F L4 line x y", "F L2 line y z", "F L3 line z x"),
		`row 7: "P": island: no closed path leads from node "c" to the source of`: sound("G S source _ g", "G P load c _"),
		`row 2: "L1": feeder "F" has no source`:                                   rows("F L1 line a b", "F LP load b _"),
		`row 6: "S2": feeder "F" already has the source "S"`:                      sound("F S2 source _ z", "F P load z _"),
		`between the sources of feeders "F" and "G", which meet at node "c"`:      sound("G S source _ g", "G L line g c", "G M line c b"),
		`row 6: "T": no source feeds the tie's node "far"`:                        sound("F T tie c far"),
		`row 6: "T": a tie needs a node`:                                          sound("F T tie _ _"),
		`row 6: "X": a switch needs two nodes`:                                    sound("F X switch c _"),
		`row 6: "P": a load needs one node`:                                       sound("F P load c d"),
		`row 6: "P": feeder is blank`:                                             sound("_ P load c _"),
		`row 6: id is blank`:                                                      sound("F _ load c _"),
		`row 3: "CB": unknown type "braker"; the types are source, breaker,`:      with(sound(), 1, func(r *network.Row) { r.Type = "braker" }),
		`row 2: "S": unknown type "sorce"`:                                        with(sound(), 0, func(r *network.Row) { r.Type = "sorce" }),
		`row 6: "T": unknown type "tye"`:                                          sound("F T tye c a"),
		`row 4: "L1": unknown class "buried"`:                                     with(sound(), 2, func(r *network.Row) { r.Class = "buried" }),
		`row 4: "L1": length_km is negative: -2`:                                  with(sound(), 2, func(r *network.Row) { r.LengthKM = new(-2.0) }),
		`row 4: "L1": a line needs length_km`:                                     with(sound(), 2, func(r *network.Row) { r.LengthKM = nil }),
		`row 4: "L1": repair_h is not a number`:                                   with(sound(), 2, func(r *network.Row) { r.RepairH = new(math.NaN()) }),
		`row 4: "L1": failure_rate is +Inf`:                                       with(sound(), 2, func(r *network.Row) { r.FailureRate = new(math.Inf(1)) }),
		`row 4: "L1": a line cannot have customers; put it on a load`:             with(sound(), 2, func(r *network.Row) { r.Customers = new(5) }),
		`row 3: "CB": success_prob is 90, but must be from 0 to 1`:                with(sound(), 1, func(r *network.Row) { r.SuccessProb = new(90.0) }),
		`row 5: "LP": customers is negative: -1`:                                  with(sound(), 3, func(r *network.Row) { r.Customers = new(-1) }),
		`row 5: "LP": a load cannot have failure_rate`:                            with(sound(), 3, func(r *network.Row) { r.FailureRate = new(0.1) }),
		`lines.dss: row 4: "L1": bad cell`: with(sound(), 2, func(r *network.Row) {
			r.File, r.LengthKM, r.Unreadable = "lines.dss", nil, []string{"bad cell"}
		}),
	} {
		_, err := network.Build(table, network.Options{File: "n.csv"})
		if faults, _ := errors.AsType[network.Faults](err); len(faults) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("want only %s\n got %v", want, err)
		}
	}
}

func TestAllErrorsComeAtOnceInRowOrder(t *testing.T) {
	table := sound("F X widget c d", "F L8 line x y", "F L1 line d e", "F L9 line e f", "F SW fuse f e")
	table[2].LengthKM = new(-1.0)
	_, err := network.Build(table, network.Options{File: "n.csv"})
	want := `the network has 5 errors:
  n.csv: row 4: "L1": length_km is negative: -1
  n.csv: row 6: "X": unknown type "widget"; the types are source, breaker, recloser, sectionalizer, fuse, switch, tie, line, transformer, load
  n.csv: row 7: "L8": island: no closed path leads from node "x" to the source of feeder "F"
  n.csv: row 8: "L1": duplicate id: feeder "F" already has it in row 4
  n.csv: row 9: "L9": closed loop through "SW", "L9"; make one of them a tie, or use the cutset method`
	if diff := cmp.Diff(want, fmt.Sprint(err)); diff != "" {
		t.Error(diff)
	}
}

func TestATableThatIsWrongThroughoutGivesAnErrorOfBoundedLength(t *testing.T) {
	table := netgen.Chain("F", 20_000)
	for i := range 5000 {
		table = append(table, network.Row{Feeder: "F", ID: fmt.Sprint("back", i), Type: "fuse", From: fmt.Sprint("F.L", i+1), To: "F.CB"})
	}
	_, err := network.Build(table, network.Options{})
	if faults, _ := errors.AsType[network.Faults](err); len(faults) != 5000 || !strings.HasSuffix(err.Error(), "and 4000 more") {
		t.Errorf("%d faults", len(faults))
	}
}

func TestBlanksComeFromTheCatalogueAndAreCounted(t *testing.T) {
	table := sound("F L2 line c d", "F FU fuse d e")
	table[4].Class, table[4].RepairH, table[5].LengthKM = "Cable", new(24.0), new(0.1)
	n, err := network.Build(table, network.Options{Catalogue: network.Catalogue{"overhead": {FailureRate: 0.5, RepairH: 2}}})
	if err != nil {
		t.Fatal(err)
	}
	f := n.Feeder("F")
	for id, want := range map[string][4]float64{"CB": {0.004, 10, 0.15, 1}, "L1": {0.5, 2}, "L2": {0.07, 24}, "FU": {0.003, 0.25, 0.15, 1}} {
		i, _ := f.Find(id)
		if e := f.Elements[i]; [4]float64{e.Faults(), e.RepairH, e.SwitchingH, e.SuccessProb} != want || e.Monitored != (id == "CB") {
			t.Errorf("got %+v, want %v", e, want)
		}
	}
	if diff := cmp.Diff([]string{
		"Values taken from the catalogue: 9 (failure rates 4, repair times 3, switching times 2).",
		"Loads with a blank for customers: 1 of 1. They have no weight in SAIFI and SAIDI.",
		"No load has load_kw, so energy not supplied is unknown.",
		"The length_km of a fuse is not used (rows: 1).",
	}, n.Notes); diff != "" {
		t.Error(diff)
	}
}

func TestAWrongCatalogueIsRefused(t *testing.T) {
	_, err := network.Build(sound(), network.Options{Catalogue: network.Catalogue{"wire": {}, "fuse": {RepairH: -1}}})
	if got := fmt.Sprint(err); !strings.Contains(got, `unknown kind "wire"`) || !strings.Contains(got, "fuse: repair_h is negative") {
		t.Error(got)
	}
}

func groupIDs(n *network.Network) (ids []string) {
	for _, group := range n.Groups() {
		id := ""
		for _, f := range group {
			id += f.ID
		}
		ids = append(ids, id)
	}
	return ids
}

func TestATieJoinsFeedersAndABusbarDoesNot(t *testing.T) {
	n := netgen.Must(sound("G S source _ a", "G L line a g", "H S source h _", "H T tie c h"))
	if got := groupIDs(n); n.Meshed() || !slices.Equal(got, []string{"FH", "G"}) {
		t.Errorf("groups %v, meshed %t", got, n.Meshed())
	}
	near, far := n.Feeder("H").Ties[0], n.Feeder("F").Ties[0]
	if n.Element(far.Tie).ID != "T" || n.Element(near.Far).ID != "L1" || near.Far.Element != far.At || far.Far != (network.Ref{Feeder: 2, Element: near.At}) {
		t.Errorf("ends %+v and %+v", near, far)
	}
}

func TestLoopsOnRequest(t *testing.T) {
	n, err := network.Build(sound("G S source _ g", "G L line g c", "H S source _ h", "I S source _ i", "I A line i j", "I B line i j"), network.Options{AllowLoops: true})
	if err != nil {
		t.Fatal(err)
	}
	if got := groupIDs(n); !slices.Equal(got, []string{"FG", "H", "I"}) {
		t.Errorf("groups %v", got)
	}
	for _, f := range n.Feeders {
		if f.Meshed != (f.ID != "H") {
			t.Errorf("%s: meshed is %t", f.ID, f.Meshed)
		}
	}
}

// tableOf returns the rows without their places in the file, feeder by feeder.
func tableOf(n *network.Network) []network.Row {
	table := slices.Collect(n.Rows())
	slices.SortStableFunc(table, func(a, b network.Row) int { return strings.Compare(a.Feeder, b.Feeder) })
	for i := range table {
		table[i].Line = 0
	}
	return table
}

func TestRowOrderMeansNothingAndRowsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		table := netgen.WithPhases(seed, netgen.Random(seed, 30))
		want := tableOf(netgen.Must(table))
		rand.New(rand.NewPCG(seed, 0)).Shuffle(len(table), func(i, j int) {
			table[i], table[j] = table[j], table[i]
			table[i].From, table[i].To = table[i].To, table[i].From
		})
		for _, again := range [][]network.Row{table, want} {
			if diff := cmp.Diff(want, tableOf(netgen.Must(again))); diff != "" || len(want) != len(table) {
				t.Fatal(diff)
			}
		}
	})
}

// Rows joined at random make every kind of loop and island. Each table is refused, or gives a whole tree.
func TestAnyRowsAreRefusedOrAllPlaced(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table := netgen.Random(rapid.Uint64().Draw(t, "seed"), 12)
		pick := func() *network.Row { return &table[rapid.IntRange(0, len(table)-1).Draw(t, "row")] }
		for range rapid.IntRange(1, 4).Draw(t, "slips") {
			r, other := pick(), pick()
			cells, others := []*string{&r.From, &r.To, &r.Feeder, &r.Type}, []string{other.To, other.From, other.Feeder, other.Type}
			k := rapid.IntRange(0, 3).Draw(t, "cell")
			*cells[k] = others[k]
		}
		n, err := network.Build(table, network.Options{AllowLoops: rapid.Bool().Draw(t, "loops")})
		if err != nil {
			return
		}
		placed := 0
		for _, f := range n.Feeders {
			placed += len(f.Elements)
			for i, e := range f.Elements[1:] {
				if !f.Under(int32(i+1), e.Parent) || f.Elements[e.Parent].To != e.From {
					t.Fatalf("%s does not hang on its parent", e.ID)
				}
			}
		}
		if placed != len(table) {
			t.Fatalf("%d of %d rows are placed", placed, len(table))
		}
	})
}

func TestLearnLeavesTheDesignAlone(t *testing.T) {
	design := netgen.Must(sound())
	adjust := map[string][]network.Adjustment{"F": {network.Unadjusted(), {RateFactor: 2, DurationFactor: 3, DeviceRate: 1}}}
	learned := design.Learn(adjust).Learn(adjust)
	f := learned.Feeders[0]
	if f.Elements[1].Faults() != 1.008 || f.Elements[2].Faults() != 0.4 || f.Zones[1].Learned.DurationFactor != 3 {
		t.Errorf("got %+v", f.Elements)
	}
	if learned.Design() != design || design.Feeders[0].Elements[2].Faults() != 0.2 || design.Feeders[0].Zones[1].Learned != network.Unadjusted() {
		t.Error("the design network changed")
	}
}

func BenchmarkBuildFleet(b *testing.B) {
	table := netgen.Fleet(5000, 200)
	b.ReportAllocs()
	for b.Loop() {
		netgen.Must(table)
	}
}
