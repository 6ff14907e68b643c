package network_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gridrel/internal/testkit/netgen"
	"gridrel/model/network"
)

// scaled gives every line a length, and every load 10 customers.
func scaled(km float64, table []network.Row) []network.Row {
	for i := range table {
		switch table[i].Type {
		case "line":
			table[i].LengthKM = &km
		case "load":
			table[i].Customers = new(10)
		}
	}
	return table
}

func TestNearlyRadialIsRadial(t *testing.T) {
	for want, table := range map[string][]network.Row{
		"1 (L1 + L2)":              scaled(30, sound("F L2 line c b")),
		"1 (T1 + T2 + T3)":         sound("F T1 transformer c d", "F T2 transformer c d", "F T3 transformer d c"),
		"1 (L1 + L2 + L3)":         scaled(0.3, sound("F L2 line c d", "F L3 line d b", "F P load d _")),
		"1 (L1 + S1 + L2 + S2)":    scaled(30, sound("F S1 switch b d", "F L2 line d e", "F S2 switch e c")),
		"2 (L1 + L2; L3 + Bypass)": sound("F L2 line b c", "F Bypass switch c d", "F L3 line c d"),
	} {
		n, err := network.Build(table, network.Options{})
		if err != nil {
			t.Errorf("%s: %v", want, err)
			continue
		}
		note, f := n.Notes[len(n.Notes)-1], n.Feeders[0]
		words := func(s string) []string {
			return slices.Sorted(strings.FieldsFuncSeq(s, func(r rune) bool { return strings.ContainsRune(" +;().", r) }))
		}
		if _, list, _ := strings.Cut(note, ": "); !slices.Equal(words(list), words(want)) {
			t.Errorf("got %q, want %s", note, want)
		}
		if f.Meshed || !f.Merged || len(f.Sections) != 2 || len(slices.Collect(n.Rows())) != len(table) {
			t.Errorf("%s: meshed %t, merged %t, %d sections", want, f.Meshed, f.Merged, len(f.Sections))
		}
	}
}

func TestCutSetsAreAdvisedOnlyWhereMostCustomersAreOnTheRing(t *testing.T) {
	ring := []string{"F L2 line c d", "F L3 line d b", "F P load d _"}
	spur := []string{"F L4 line d e", "F Q load e _", "F R load e _", "F U load e _"}
	for name, c := range map[string]struct {
		more   []string
		radial bool
	}{
		"ring":                  {ring, false},
		"ring and transformers": {append(slices.Clone(ring), "F T transformer d e", "F Q load e _", "F R load e _", "F U load e _"), false},
		"ring and spur":         {slices.Concat(ring, spur), true},
		"two sources":           {[]string{"G S source _ g", "G L line g c"}, false},
		"two sources and spur":  {append([]string{"G S source _ g", "G L line g c", "F SW switch c d"}, spur...), true},
		"fused service":         {[]string{"F L2 line c d", "F FU fuse c d", "F Q load d _", "F R load d _"}, true},
	} {
		table := scaled(2, sound(c.more...))
		_, err := network.Build(table, network.Options{})
		if text := fmt.Sprint(err); !strings.Contains(text, "closed loop") || strings.Contains(text, "cutset") == c.radial {
			t.Errorf("%s: %v", name, err)
		}
		n, err := network.Build(table, network.Options{AllowLoops: true})
		if err != nil || !n.Feeders[0].Meshed || n.Feeders[0].MostlyRadial() != c.radial {
			t.Errorf("%s: want meshed, and mostly radial %t: %v", name, c.radial, err)
		}
	}
}

func TestWithLoopsAllowedOnlyADoubleCircuitStaysMeshed(t *testing.T) {
	for meshed, table := range map[bool][]network.Row{
		true:  sound("F L2 line b c"),
		false: sound("F L2 line c d", "F L3 line c d", "F P load d _", "F Q load d _"),
	} {
		n, err := network.Build(scaled(1, table), network.Options{AllowLoops: true})
		if err != nil || n.Meshed() != meshed {
			t.Errorf("want meshed %t: %v", meshed, err)
		}
	}
}

func TestATieCarriesOnlyThePhasesAtBothItsEnds(t *testing.T) {
	table := sound("F SW switch c d", "F L2 line d e", "F P load e _", "G S source _ g", "G L line g h", "G T tie h e")
	table[5].Phases, table[8].Phases = "1.2", "stn"
	f := netgen.Must(table).Feeder("F")
	if got := append(f.LoadPhases(), f.Ties[0].Phases); !slices.Equal(got, []network.Phases{0b011, 0b111, 0b010}) {
		t.Errorf("the loads and the tie have %v", got)
	}
	last := len(f.Sections) - 1
	if f.Sections[last].Backfeed != network.None || f.ForPhases(f.Ties[0].Phases).Sections[last].Backfeed != 0 {
		t.Error("the tie must feed phase B, and nothing else")
	}
}

func TestRowsKeepCoordinates(t *testing.T) {
	table := sound()
	table[2].From, table[2].To, table[2].FromX, table[2].FromY = "c", "b", new(-52.5), new(0.0)
	again := slices.Collect(netgen.Must(table).Rows())
	if line, load := again[2], again[3]; line.FromX != nil || *line.ToX != -52.5 || *line.ToY != 0 || *load.FromX != -52.5 {
		t.Errorf("got %+v and %+v", line, load)
	}
}
