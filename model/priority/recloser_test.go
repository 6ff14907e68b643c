package priority

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"gridrel/internal/testkit/netgen"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

// saifiWith builds the network again with reclosers at the places, and assesses it from scratch.
func saifiWith(n *network.Network, places []Place) float64 {
	rows := slices.Collect(n.Rows())
	for _, p := range places {
		id := p.Feeder.Elements[p.Element].ID
		r := &rows[slices.IndexFunc(rows, func(r network.Row) bool { return r.Feeder == p.Feeder.ID && r.ID == id })]
		recloser := network.Row{Feeder: r.Feeder, ID: "new " + id, Type: "recloser", From: r.From, To: "new " + r.To}
		r.From = recloser.To
		rows = append(rows, recloser)
	}
	result, _ := rnea.Assess(netgen.Must(rows))
	return *result.System.SAIFI
}

func TestReclosersEqualBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := netgen.Must(netgen.Random(rapid.Uint64().Draw(t, "seed"), 14))
		var places []Place
		for _, f := range n.Feeders {
			for i, e := range f.Elements {
				if e.Type.Fails() {
					places = append(places, Place{f, int32(i)})
				}
			}
		}
		if len(places) > 13 {
			t.Skip("too many places to try every set")
		}
		before := saifiWith(n, nil)
		want := slices.Repeat([]float64{before}, MaxReclosers+1)
		var try func(chosen, rest []Place)
		try = func(chosen, rest []Place) {
			saifi := saifiWith(n, chosen)
			for k := len(chosen); k <= MaxReclosers; k++ {
				want[k] = min(want[k], saifi)
			}
			for i := 0; i < len(rest) && len(chosen) < MaxReclosers; i++ {
				try(append(slices.Clip(chosen), rest[i]), rest[i+1:])
			}
		}
		try(nil, places)

		best, proven, err := PlaceReclosers(n.Feeders, MaxReclosers, network.DefaultCatalogue()["recloser"].FailureRate)
		if err != nil || !proven {
			t.Fatalf("proven %t, %v", proven, err)
		}
		got := before
		for k := 1; k <= MaxReclosers; k++ {
			if k <= len(best) {
				got = saifiWith(n, best[k-1].Places)
				if math.Abs(before-best[k-1].SAIFI-got) > 1e-9 {
					t.Fatalf("%d reclosers were to save %v, but save %v", k, best[k-1].SAIFI, before-got)
				}
			}
			if math.Abs(got-want[k]) > 1e-9 {
				t.Fatalf("%d reclosers give %v, and the best give %v", k, got, want[k])
			}
		}
	})
}

// On an even line, k reclosers do best where they cut it into equal parts, and save k/(2k+2) of its SAIFI.
func TestReclosersOnALineTooLongToSearchWhole(t *testing.T) {
	rows := netgen.Chain("F", 30_000)
	for i := range rows {
		if r := &rows[i]; r.Type == "recloser" || r.Type == "fuse" {
			r.Type, r.SuccessProb = "switch", nil
		}
		rows[i].TemporaryRate = nil
	}
	n := netgen.Must(rows)
	best, proven, err := PlaceReclosers(n.Feeders, MaxReclosers, 0)
	if err != nil || proven || len(best) != MaxReclosers {
		t.Fatalf("%d placements, proven %t, %v", len(best), proven, err)
	}
	for i, p := range best {
		if got, k := p.SAIFI/saifiWith(n, nil), float64(i+1); math.Abs(got-k/(2*k+2)) > 0.002 {
			t.Errorf("%v reclosers save %v of SAIFI", k, got)
		}
	}
}
