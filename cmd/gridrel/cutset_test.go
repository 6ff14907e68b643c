package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/testenv"
)

func topologyExample(name string) string {
	return filepath.Join(testenv.Root(), "examples", "topologies", name+".csv")
}

type cutSetOutput struct {
	System struct {
		Customers int
		SAIFI     float64
	}
	Feeders []struct {
		LoadPoints []struct {
			Rate    float64
			CutSets []struct{ Elements []string } `json:"cut_sets"`
		} `json:"load_points"`
	}
}

func TestTopologiesCanBeCompared(t *testing.T) {
	var saifi []float64
	for _, name := range []string{"mesh", "spindle", "ring", "radial"} {
		got := cliJSON[cutSetOutput](t, "feeder", topologyExample(name), "--method", "cutset")
		if got.System.Customers != 4000 {
			t.Errorf("%s has %d customers, want the same 4000 as the others", name, got.System.Customers)
		}
		saifi = append(saifi, got.System.SAIFI)
	}
	if !slices.IsSorted(saifi) || saifi[0] <= 0 {
		t.Errorf("from mesh to radial, SAIFI is %v", saifi)
	}
	// An arm is a breaker and 2 km of cable to its first load, then a switch and 2 km to its second.
	const near, far = 0.004 + 0.14, 0.003 + 0.14
	testenv.Near(t, "radial SAIFI", saifi[3], near+far/2, 1e-12)
	const ring = 2*(near+far) + 0.07
	testenv.Near(t, "ring SAIFI", saifi[2], (near*(ring-near)+(near+far)*(ring-near-far))/2*20/8760, 1e-15)
	open := cliJSON[cutSetOutput](t, "feeder", topologyExample("spindle-open"))
	testenv.Near(t, "SAIFI of the spindle run open", open.System.SAIFI, near+far, 1e-12)
}

func TestCutSetsOfTheBridge(t *testing.T) {
	path := testenv.WriteFile(t, t.TempDir(), "bridge.csv", `feeder,id,type,from,to,length_km,customers
F,S,source,,s,,
F,1,line,s,a,1,
F,2,line,s,b,1,
F,3,line,a,t,1,
F,4,line,b,t,1,
F,5,line,a,b,1,
F,LP,load,t,,,1
`)
	var got []string
	for _, set := range cliJSON[cutSetOutput](t, "feeder", path, "--method", "cutset").Feeders[0].LoadPoints[0].CutSets {
		got = append(got, strings.Join(set.Elements, " + "))
	}
	want := []string{"1 + 2", "3 + 4", "1 + 4 + 5", "2 + 3 + 5"}
	if !slices.Equal(got, want) {
		t.Errorf("cut sets = %q, want %q", got, want)
	}
	text := cliOK(t, "feeder", path, "--method", "cutset")
	for _, part := range append(want, "flatters a radial part", "0.0000274") {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestCutSetNamesTheOtherFeeder(t *testing.T) {
	path := testenv.WriteFile(t, t.TempDir(), "ring.csv", `feeder,id,type,from,to,length_km,customers
East,S,source,,e,,
East,L,line,e,m,1,
East,LP,load,m,,,1
West,S,source,,w,,
West,L,line,w,m,1,
`)
	if text := cliOK(t, "feeder", path, "--method", "cutset", "--feeder", "East"); !strings.Contains(text, "L + L (West)") {
		t.Errorf("got:\n%s", text)
	}
}

func TestAgentOnARing(t *testing.T) {
	dir := t.TempDir()
	config := testenv.WriteFile(t, dir, "config.yaml", fmt.Sprintf("networks: [{file: %q, method: cutset}]\nobserved_since: 2024-01-01\n", topologyExample("ring")))
	// Half the customers are out, and only for the hour in which both ends of their ring are open.
	cliOK(t, "import", "--config", config, testenv.WriteFile(t, dir, "outages.csv", `feeder,device,start,end
Town,CB-A,2024-03-01 10:00,2024-03-01 14:00
Town,CB-B,2024-03-01 11:00,2024-03-01 12:00
Town,CB-C,2024-04-01 10:00,2024-04-01 14:00
`))
	s := cliJSON[snapshot.Snapshot](t, "report", "--config", config, "--at", "2024-07-01")
	town := s.Feeder("Town")
	testenv.Near(t, "observed SAIFI", *town.ObservedYTD.SAIFI, 0.5, 1e-12)
	testenv.Near(t, "observed SAIDI", *town.ObservedYTD.SAIDIHours, 0.5, 1e-12)
	testenv.Near(t, "design SAIFI", *town.Design.SAIFI, cliJSON[cutSetOutput](t, "feeder", topologyExample("ring"), "--method", "cutset").System.SAIFI, 1e-15)
}

func fieldModel(name string) string {
	return filepath.Join(testenv.Root(), "collectors", "opendss", "testdata", name+".dss")
}

func TestNearlyRadialCircuitsRunThroughEveryStudy(t *testing.T) {
	for name, path := range map[string]func(*testing.T) string{
		"service":      func(*testing.T) string { return fieldModel("parallel-service") },
		"transformers": func(*testing.T) string { return fieldModel("parallel-transformers") },
		"ckt7":         func(t *testing.T) string { return testenv.Public(t, "opendss/ckt7/Master_ckt7.dss") },
		"8500-node":    func(t *testing.T) string { return testenv.Public(t, "opendss/ieee8500/Run_RecloserSiting.DSS") },
	} {
		t.Run(name, func(t *testing.T) {
			want := cliJSON[feederJSON](t, "feeder", path(t)).System
			var summed indicesJSON
			for _, e := range cliJSON[prioritiesJSON](t, "prioritize", path(t)).Elements {
				summed.SAIFI, summed.SAIDIH = summed.SAIFI+e.SAIFI, summed.SAIDIH+e.SAIDIH
			}
			testenv.Near(t, "SAIFI by element", summed.SAIFI, want.SAIFI, 1e-9)
			testenv.Near(t, "SAIDI by element", summed.SAIDIH, want.SAIDIH, 1e-9)
			got := cliJSON[simulated](t, "simulate", path(t), "--years", "500").Feeders[0]
			testenv.Near(t, "simulated SAIFI", got.SAIFI.Mean, want.SAIFI, 4*got.SAIFI.StdErr)
			testenv.Near(t, "simulated SAIDI", got.SAIDI.Mean, want.SAIDIH, 4*got.SAIDI.StdErr)
			if best := cliJSON[comparisonJSON](t, "compare", path(t), "--reclosers", "1").Reclosers[0]; best.SAIFI >= want.SAIFI {
				t.Errorf("a recloser takes SAIFI from %v to %v", want.SAIFI, best.SAIFI)
			}
		})
	}
}

func TestCutSetsGiveNoFalsePass(t *testing.T) {
	for _, name := range []string{"parallel-service", "parallel-transformers"} {
		text := unwrapped(cliOK(t, "feeder", fieldModel(name), "--method", "cutset"))
		if !strings.Contains(text, "no verdict") || strings.Contains(text, "within limits") || strings.Contains(text, "meets") {
			t.Errorf("%s:\n%s", name, text)
		}
		for _, method := range []string{"rnea", "cutset"} {
			config := testenv.WriteFile(t, t.TempDir(), "config.yaml", fmt.Sprintf("networks: [{file: %q, method: %s}]\n", fieldModel(name), method))
			testenv.Near(t, "the agent's SAIFI", *cliJSON[snapshot.Snapshot](t, "report", "--config", config).Feeders[0].Design.SAIFI, 5.01, 0.01)
		}
	}
}
