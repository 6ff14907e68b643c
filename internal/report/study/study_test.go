package study

import (
	"fmt"
	"strings"
	"testing"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/priority"
	"gridrel/model/rates"
)

// town has a 5 km trunk to 90 customers, and a 10 km spur on to 10 more. It fails 3 times a year, for 3 h.
func town(limits rates.Limits, others ...*network.Network) *Scope {
	n := netgen.Must([]network.Row{
		{Feeder: "Town", ID: "grid", Type: "source", To: "a"},
		{Feeder: "Town", ID: "trunk", Type: "line", From: "a", To: "b", LengthKM: new(5.0)},
		{Feeder: "Town", ID: "shops", Type: "load", From: "b", Customers: new(90), LoadKW: new(1200.0)},
		{Feeder: "Town", ID: "spur", Type: "line", From: "b", To: "c", LengthKM: new(10.0)},
		{Feeder: "Town", ID: "farms", Type: "load", From: "c", Customers: new(10), LoadKW: new(50.0)},
	})
	return NewScope("town.csv", func(string) rates.Limits { return limits }, append(others, n)...)
}

func TestVerdicts(t *testing.T) {
	// RNEA gives 3 and 9 h, and cut sets 1.2 and 3.6 h.
	for _, c := range []struct {
		limits          rates.Limits
		rnea, byCutSets string
	}{
		{rates.Limits{SAIFI: 3, SAIDIHours: 9}, "within limits", "no verdict"},
		{rates.Limits{SAIFI: 2.4, SAIDIHours: 12}, "over on SAIFI", "no verdict"},
		{rates.Limits{SAIFI: 4, SAIDIHours: 3}, "over on SAIDI", "over on SAIDI"},
		{rates.Limits{SAIFI: 1, SAIDIHours: 3}, "over on SAIFI and SAIDI", "over on SAIFI and SAIDI"},
	} {
		a, err := Assess(town(c.limits))
		if err != nil {
			t.Fatal(err)
		}
		b, _, err := AssessByCutSets(town(c.limits))
		if err != nil {
			t.Fatal(err)
		}
		if x, y := a.Verdicts[0].String(), b.Verdicts[0].String(); x != c.rnea || y != c.byCutSets || strings.Contains(b.summary(), "meets") {
			t.Errorf("%+v: %q by RNEA, and %q by cut sets: %s", c.limits, x, y, b.summary())
		}
	}
}

func TestAScopeSaysWhatItLeavesOutAndRestsOn(t *testing.T) {
	list, err := network.BuildList([]network.ListRow{{Feeder: "Merak", Customers: new(5)}}, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := town(rates.DefaultLimits(), list)
	if err := s.DropListed(); err != nil || len(s.Feeders) != 1 || len(s.Networks) != 1 {
		t.Fatal(s, err)
	}
	s.NoteLoad()
	warnings := s.NoteSilence(map[string]string{"Town": "Silent.", "Merak": "Silent."})
	if len(warnings) != 1 || len(s.Notes) != 3 || s.Notes[0] != "Town: Silent." || !strings.HasSuffix(s.Notes[1], ": Merak.") || s.Notes[2] != "The total load is 1250 kW." {
		t.Errorf("warnings %q, notes %q", warnings, s.Notes)
	}
	if err := s.Choose([]string{"Merak"}); !strings.Contains(fmt.Sprint(err), `no feeder "Merak"`) {
		t.Error(err)
	}
}

func TestAChangeLeavesTheOriginalAlone(t *testing.T) {
	before := town(rates.DefaultLimits())
	after, description, err := AddDevice(network.Fuse, "spur")(before)
	if err != nil {
		t.Fatal(err)
	}
	c, err := Compare(before, after, []string{description}, 0)
	if err != nil {
		t.Fatal(err)
	}
	testenv.Near(t, "SAIFI before", *c.Before.SAIFI, 3, 1e-12)
	testenv.Near(t, "SAIFI after", *c.After.SAIFI, 1+0.1*2.003, 1e-12)
}

func TestTheSpurIsTheWeakSpot(t *testing.T) {
	p, err := Prioritize(town(rates.DefaultLimits()), PriorityOptions{Weights: priority.Weights{SAIFI: 1}})
	if err != nil {
		t.Fatal(err)
	}
	if first := p.Elements[0]; first.ID != "spur" || *first.SAIFI != 2 {
		t.Errorf("got %+v", first)
	}
}
