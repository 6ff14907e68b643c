package rnea_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/collectors/table"
	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

func assessFile(t *testing.T, path string) rnea.Result {
	t.Helper()
	n, _, err := table.ReadNetwork(path, table.Options{}, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := rnea.Assess(n)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func assessText(t *testing.T, text string) rnea.Result {
	t.Helper()
	return assessFile(t, testenv.WriteFile(t, t.TempDir(), "n.csv", text))
}

func loadPoint(f rnea.Feeder, id string) rnea.LoadPoint {
	return f.LoadPoints[slices.IndexFunc(f.LoadPoints, func(p rnea.LoadPoint) bool { return p.ID == id })]
}

func TestStandardTestSystems(t *testing.T) {
	text, err := os.ReadFile(testenv.Case("benchmarks.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string]struct {
		SAIFI  float64 `json:"saifi"`
		SAIDIH float64 `json:"saidi_h"`
		ENSKWh float64 `json:"ens_kwh"`
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) != 12 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for name, want := range cases {
		got := assessFile(t, testenv.Case(name)).System
		testenv.Near(t, name+" SAIFI", *got.SAIFI, want.SAIFI, 1e-6)
		testenv.Near(t, name+" SAIDI", *got.SAIDIH, want.SAIDIH, 1e-6*want.SAIDIH)
		testenv.Near(t, name+" ENS", *got.ENSKWh, want.ENSKWh, 1e-6*want.ENSKWh)
	}
}

func TestBancar(t *testing.T) {
	for name, want := range map[string][2]float64{
		"bancar-published.csv": {5.421866, 12.544225}, "bancar-covered.csv": {2.482066, 5.340994}, "bancar.csv": {5.325646, 12.595026},
	} {
		f := assessFile(t, testenv.Case(name)).Feeders[0]
		testenv.Near(t, name+" SAIFI", *f.SAIFI, want[0], 5e-7)
		testenv.Near(t, name+" SAIDI", *f.SAIDIH, want[1], 5e-7)
		if f.Customers != 11438 || len(f.LoadPoints) != 48 || f.ENSKWh != nil || f.LoadKW != nil {
			t.Errorf("%s: %d load points, %+v", name, len(f.LoadPoints), f.Indices)
		}
	}
	f := assessFile(t, testenv.Case("bancar-published.csv")).Feeders[0]
	for id, want := range map[string][2]float64{"LP614": {5.267, 4.9257}, "LP176": {5.909, 18.07}} {
		testenv.Near(t, id+" rate", loadPoint(f, id).Rate, want[0], 5e-5)
		testenv.Near(t, id+" hours", loadPoint(f, id).UnavailabilityH, want[1], 5e-5)
	}
}

const heading = "feeder,id,type,from,to,length_km,failure_rate,temporary_rate,repair_h,switching_h,customers,load_kw\nF,S,source,,a\n"

func TestAFusedLineWaitsForItsRepair(t *testing.T) {
	x := assessText(t, heading+"F,FU,fuse,a,b,,0,,,0.5\nF,L,line,b,c,1,1,,2\nF,P,load,c,,,,,,,10,30\n").System
	for what, got := range map[string][2]float64{
		"SAIFI": {*x.SAIFI, 1}, "SAIDI": {*x.SAIDIH, 2}, "CAIDI": {*x.CAIDIH, 2}, "ASAI": {*x.ASAI, 1 - 2.0/8760},
		"ASUI": {*x.ASUI, 2.0 / 8760}, "ENS": {*x.ENSKWh, 60}, "AENS": {*x.AENSKWh, 6}, "MAIFI_E": {*x.MAIFIE, 0},
	} {
		testenv.Near(t, what, got[0], got[1], 1e-12)
	}
}

func TestTemporaryFaultsBlinkUnderARecloserAndLastWithoutOne(t *testing.T) {
	for device, want := range map[string][3]float64{"recloser": {0, 0, 6}, "breaker": {6, 3, 0}} {
		x := assessText(t, heading+"F,D,"+device+",a,b,,0,,,0.5\nF,L,line,b,c,2,0,3,4\nF,P,load,c,,,,,,,10\n").System
		if got := [3]float64{*x.SAIFI, *x.SAIDIH, *x.MAIFIE}; got != want || (x.CAIDIH == nil) != (want[0] == 0) {
			t.Errorf("%s: got %v, want %v", device, got, want)
		}
	}
}

// In the fourth textbook case, lateral B has 0.6 faults a year, its fuse misses a tenth, and it is isolated in 0.5 h.
func TestEquivalents(t *testing.T) {
	f := assessFile(t, testenv.Case("textbook-4.csv")).Feeders[0]
	e := f.Equivalents[slices.IndexFunc(f.Equivalents, func(e rnea.Equivalent) bool { return e.ID == "FU-B" })]
	if e.Above != "DS2" || e.Customers != 800 || len(f.Equivalents) != 8 {
		t.Errorf("got %+v", e)
	}
	for what, got := range map[string][2]float64{
		"rate": {e.Rate, 0.06}, "hours": {e.UnavailabilityH, 0.03}, "upstream rate": {e.UpstreamRate, 0.88},
		"upstream hours": {e.UpstreamUnavailabilityH, 1.49}, "head rate": {e.HeadRate, 1.48}, "head hours": {e.HeadUnavailabilityH, 2.69},
	} {
		testenv.Near(t, what, got[0], got[1], 1e-12)
	}
}

func TestAFeederWithNoCustomersHasNoIndices(t *testing.T) {
	r := assessText(t, heading+"F,L,line,a,b,1\nG,S,source,,g\nG,L,line,g,h,1\nG,P,load,h,,,,,,,4\n")
	text, err := json.Marshal(r.Feeders[0])
	want := `{"id":"F","customers":0,"saifi":null,"saidi_h":null,"caidi_h":null,"asai":null,"asui":null,"ens_kwh":null,"aens_kwh":null,` +
		`"maifi_e":null,"length_km":1,"load_kw":null,"load_points":[],"equivalents":[]}`
	if string(text) != want {
		t.Errorf("got %s, %v", text, err)
	}
	if *r.System.SAIFI != 0.2 || !strings.Contains(fmt.Sprint(r.Notes), `"F" has no customers`) {
		t.Errorf("SAIFI %v, notes %v", *r.System.SAIFI, r.Notes)
	}
}

func TestAMeshIsRefused(t *testing.T) {
	rows := append(netgen.Chain("F", 20), network.Row{Feeder: "F", ID: "back", Type: "switch", From: "F.L3", To: "F.CB"})
	n, _ := network.Build(rows, network.Options{AllowLoops: true})
	_, assessErr := rnea.Assess(n)
	_, sharesErr := rnea.ZoneShares(n.Feeders[0])
	if !errors.Is(assessErr, rnea.ErrMeshed) || !errors.Is(sharesErr, rnea.ErrMeshed) {
		t.Errorf("got %v and %v", assessErr, sharesErr)
	}
}

func TestMetresTakenForKilometresAreFlagged(t *testing.T) {
	r := assessText(t, heading+"F,L,line,a,b,4160\nF,P,load,b,,,,,,,10\n")
	if !strings.Contains(fmt.Sprint(r.Notes), "check the units") {
		t.Error(r.Notes)
	}
}

func TestADeepChainNeedsNoStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(256 << 10))
	n := netgen.Must(netgen.Chain("F", 100_000))
	r, err := rnea.Assess(n)
	if err != nil {
		t.Fatal(err)
	}
	contributions, _ := rnea.Contributions(n.Feeders[0])
	var saifi, saidiH float64
	for _, c := range contributions {
		saifi, saidiH = saifi+c.SAIFI, saidiH+c.SAIDIH
	}
	testenv.Near(t, "SAIFI", saifi, *r.System.SAIFI, 1e-9*saifi)
	testenv.Near(t, "SAIDI", saidiH, *r.System.SAIDIH, 1e-9*saidiH)
}

// BenchmarkScaling reports the median time for 10,000 and for 100,000 elements, and their ratio. It takes
// turns between ten runs of the one and one of the other, so that whatever else the machine does weighs on both alike.
func BenchmarkScaling(b *testing.B) {
	for _, shape := range []struct {
		name string
		rows func(string, int) []network.Row
	}{{"bushy", netgen.Bushy}, {"chain", netgen.Chain}} {
		b.Run(shape.name, func(b *testing.B) {
			small, large := netgen.Must(shape.rows("F", 10_000)), netgen.Must(shape.rows("F", 100_000))
			var smallMS, largeMS []float64
			for b.Loop() {
				smallMS, largeMS = append(smallMS, millisecondsEach(b, small, 10)), append(largeMS, millisecondsEach(b, large, 1))
			}
			b.ReportMetric(median(smallMS), "ms/10k")
			b.ReportMetric(median(largeMS), "ms/100k")
			b.ReportMetric(median(largeMS)/median(smallMS), "ratio")
		})
	}
}

func millisecondsEach(b *testing.B, n *network.Network, runs int) float64 {
	start := time.Now()
	for range runs {
		if _, err := rnea.Assess(n); err != nil {
			b.Fatal(err)
		}
	}
	return 1000 * time.Since(start).Seconds() / float64(runs)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
