package rnea_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"gridrel/internal/testkit/netgen"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

// plain pairs every fault with every load. It works on the rows, and shares no code with the tree or the folds.
type plain struct {
	rows []network.Row
	// path holds, for each node, the rows from the one that feeds it up to the source.
	path map[string][]*network.Row
	// adjust holds the learned values, by feeder and protective device.
	adjust map[[2]string]network.Adjustment
}

func newPlain(rows []network.Row) *plain {
	p := &plain{rows: rows, path: map[string][]*network.Row{}}
	for range rows {
		for i := range rows {
			switch r := &rows[i]; {
			case r.Type == "source":
				p.path[r.To] = []*network.Row{r}
			case r.Type == "tie" || r.Type == "load":
			case p.path[r.From] != nil && p.path[r.To] == nil:
				p.path[r.To] = append([]*network.Row{r}, p.path[r.From]...)
			case p.path[r.To] != nil && p.path[r.From] == nil:
				p.path[r.From] = append([]*network.Row{r}, p.path[r.To]...)
			}
		}
	}
	return p
}

func nearest(path []*network.Row, types ...string) *network.Row {
	for _, r := range path {
		if slices.Contains(types, r.Type) {
			return r
		}
	}
	return nil
}

var (
	clearing  = []string{"source", "breaker", "recloser", "sectionalizer", "fuse"}
	isolating = append([]string{"switch"}, clearing...)
)

func or(v *float64, fallback float64) float64 {
	if v == nil {
		return fallback
	}
	return *v
}

// effect returns what one element's faults do to one load in a year.
func (p *plain) effect(r, load *network.Row) rnea.Impact {
	if r.Type == "source" || r.Type == "tie" || r.Type == "load" {
		return rnea.Impact{}
	}
	above := p.path[r.To]
	if above[0] != r {
		above = p.path[r.From]
	}
	entry := network.DefaultCatalogue()[r.Type]
	if r.Type == "line" {
		entry = network.DefaultCatalogue()["overhead"]
	}
	protector := nearest(above, clearing...)
	a, ok := p.adjust[[2]string{r.Feeder, protector.ID}]
	if !ok {
		a = network.Unadjusted()
	}
	rate := or(r.FailureRate, entry.FailureRate) * or(r.LengthKM, 1) * a.RateFactor
	if r == protector {
		rate += a.DeviceRate
	}
	sum := p.fault(above, or(r.RepairH, entry.RepairH), load).Times(rate)
	temporary := or(r.TemporaryRate, 0) * or(r.LengthKM, 0) * a.RateFactor
	if recloser := nearest(above, "recloser"); recloser == nil {
		sum = sum.Plus(p.fault(above, or(protector.SwitchingH, 0.15), load).Times(temporary))
	} else if slices.Contains(p.path[load.From], recloser) {
		sum.Momentary = temporary
	}
	sum.Hours *= a.DurationFactor
	return sum
}

func (p *plain) fault(above []*network.Row, repairH float64, load *network.Row) rnea.Impact {
	interrupted, uncleared := 0.0, 1.0
	for _, d := range above {
		if slices.Contains(clearing, d.Type) {
			if slices.Contains(p.path[load.From], d) {
				interrupted += uncleared * or(d.SuccessProb, 1)
			}
			uncleared *= 1 - or(d.SuccessProb, 1)
		}
	}
	return rnea.Impact{Interruptions: interrupted, Hours: interrupted * p.hours(nearest(above, isolating...), repairH, load)}
}

func (p *plain) hours(h *network.Row, repairH float64, load *network.Row) float64 {
	loadPath := p.path[load.From]
	at := slices.Index(loadPath, h)
	if at < 0 {
		return min(or(h.SwitchingH, 0.15), repairH)
	}
	down := slices.Clone(loadPath[:at])
	slices.Reverse(down)
	b := nearest(down, isolating...)
	var best *network.Row
	for i := range p.rows {
		t := &p.rows[i]
		serves := func(near, far string) bool {
			return slices.Contains(p.path[near], b) && !slices.Contains(p.path[far], h)
		}
		if t.Type == "tie" && carries(t, load) && (serves(t.From, t.To) || serves(t.To, t.From)) &&
			(best == nil || *t.SwitchingH < *best.SwitchingH || *t.SwitchingH == *best.SwitchingH && *t.SuccessProb > *best.SuccessProb) {
			best = t
		}
	}
	if best == nil {
		return repairH
	}
	return *best.SuccessProb*min(max(*b.SwitchingH, *best.SwitchingH), repairH) + (1-*best.SuccessProb)*repairH
}

func carries(tie, load *network.Row) bool {
	return strings.Trim(cmp.Or(load.Phases, "ABC"), cmp.Or(tie.Phases, "ABC")) == ""
}

// learn draws learned values for every zone, and gives them to both calculations.
func (p *plain) learn(n *network.Network, seed uint64) *network.Network {
	rng := rand.New(rand.NewPCG(seed, 3))
	p.adjust = map[[2]string]network.Adjustment{}
	byFeeder := map[string][]network.Adjustment{}
	for _, f := range n.Feeders {
		for z, zone := range f.Zones {
			a := network.Adjustment{RateFactor: 3 * rng.Float64(), DurationFactor: 3 * rng.Float64(), DeviceRate: float64(min(z, rng.IntN(2)))}
			byFeeder[f.ID] = append(byFeeder[f.ID], a)
			p.adjust[[2]string{f.ID, f.Elements[zone.Device].ID}] = a
		}
	}
	return n.Learn(byFeeder)
}

func same(t *rapid.T, what string, got, want rnea.Impact) {
	t.Helper()
	diff := got.Plus(want.Times(-1))
	if !(math.Abs(diff.Interruptions)+math.Abs(diff.Hours)+math.Abs(diff.Momentary) <= 1e-10*(1+want.Interruptions+want.Hours)) {
		t.Fatalf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestRNEAEqualsFaultByFault(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Several networks to a draw, as a tie matters to few faults of any one.
		first, size := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(10, 60).Draw(t, "size")
		for k := range uint64(10) {
			rows := netgen.Random(first+k, size)
			if k%3 == 0 {
				rows = netgen.WithPhases(first, rows)
			}
			p, n := newPlain(rows), netgen.Must(rows)
			if k%2 == 1 {
				n = p.learn(n, first)
			}
			for _, f := range n.Feeders {
				compareFeeder(t, p, f)
			}
		}
	})
}

func compareFeeder(t *rapid.T, p *plain, f *network.Feeder) {
	byLoad, byElement := map[string]rnea.Impact{}, map[string]rnea.Impact{}
	var total rnea.Impact
	for l := range p.rows {
		if load := &p.rows[l]; load.Type == "load" && load.Feeder == f.ID {
			for i := range p.rows {
				effect := p.effect(&p.rows[i], load)
				weighted := effect.Times(float64(*load.Customers))
				byLoad[load.ID] = byLoad[load.ID].Plus(effect)
				byElement[p.rows[i].ID] = byElement[p.rows[i].ID].Plus(weighted)
				total = total.Plus(weighted)
			}
		}
	}
	got, err := rnea.AssessFeeder(f)
	if err != nil || len(got.LoadPoints) != len(byLoad) {
		t.Fatalf("%d load points of %d: %v", len(got.LoadPoints), len(byLoad), err)
	}
	for _, lp := range got.LoadPoints {
		same(t, "load "+lp.ID, rnea.Impact{Interruptions: lp.Rate, Hours: lp.UnavailabilityH, Momentary: lp.MomentaryRate}, byLoad[lp.ID])
	}
	same(t, "indices", rnea.Impact{Interruptions: *got.SAIFI, Hours: *got.SAIDIH, Momentary: *got.MAIFIE}, total.Times(1/float64(f.Customers)))
	x, _ := rnea.NewExposure(f, rnea.Customers)
	for i, e := range f.Elements {
		same(t, "element "+e.ID, x.PerYear(int32(i)), byElement[e.ID])
	}
}

func TestZoneSharesAddUpToTheLearnedIndices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		design := netgen.Must(netgen.Random(seed, 40))
		for i, f := range new(plain).learn(design, seed).Feeders {
			shares, _ := rnea.ZoneShares(design.Feeders[i])
			learnedShares, _ := rnea.ZoneShares(f)
			var sum rnea.Impact
			for z, share := range shares {
				share = share.Adjusted(f.Zones[z].Learned)
				same(t, "share", share.Impact, learnedShares[z].Impact)
				same(t, "rate", rnea.Impact{Interruptions: share.Rate}, rnea.Impact{Interruptions: learnedShares[z].Rate})
				sum = sum.Plus(share.Times(1 / float64(f.Customers)))
			}
			want, _ := rnea.AssessFeeder(f)
			same(t, "sum", sum, rnea.Impact{Interruptions: *want.SAIFI, Hours: *want.SAIDIH, Momentary: *want.MAIFIE})
		}
	})
}
