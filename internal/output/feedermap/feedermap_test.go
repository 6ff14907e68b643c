package feedermap

import (
	"math"
	"strings"
	"testing"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

// corner is a feeder that runs 2 km east, and then 1 km north behind a fuse.
func corner(x, y, east, north float64) *network.Network {
	const id = "<F>"
	return netgen.Must([]network.Row{
		{Feeder: id, ID: "<S>", Type: "source", To: "a", ToX: &x, ToY: &y},
		{Feeder: id, ID: "CB", Type: "breaker", From: "a", To: "b", ToX: &x, ToY: &y},
		{Feeder: id, ID: "L1", Type: "line", From: "b", To: "c", LengthKM: new(2.0), ToX: new(x + east), ToY: &y},
		{Feeder: id, ID: "FU", Type: "fuse", From: "c", To: "d"},
		{Feeder: id, ID: "L2", Type: "line", From: "d", To: "e", LengthKM: new(1.0), ToX: new(x + east), ToY: new(y + north)},
		{Feeder: id, ID: "P", Type: "load", From: "e", Customers: new(1)},
	})
}

func TestTheDrawingIsToScaleInAnyUnit(t *testing.T) {
	for name, n := range map[string]*network.Network{
		"degrees at 60 north": corner(10, 60, 4/kmPerDegree, 1/kmPerDegree),
		"metres":              corner(500_000, 9_200_000, 2000, 1000),
		"feet":                corner(0, 0, 2000/0.3048, 1000/0.3048),
		"km":                  corner(0, 0, 2, 1),
	} {
		l := newLayout(n, n.Feeders[0])
		east, north := l.ends[2], l.ends[4]
		testenv.Near(t, name+": km east", float64(east[1].x-east[0].x)/l.pixelsPerKM, 2, 0.01)
		testenv.Near(t, name+": km north", float64(north[0].y-north[1].y)/l.pixelsPerKM, 1, 0.01)
	}
}

func TestLinesAreColouredByTheirHours(t *testing.T) {
	n := corner(0, 0, 2000, 1000)
	f := n.Feeders[0]
	assessed, err := rnea.AssessFeeder(f)
	if err != nil {
		t.Fatal(err)
	}
	hours := Hours(f, &assessed)
	testenv.Near(t, "hours on the trunk", hours[2], 0.04+1.2, 1e-12)
	testenv.Near(t, "hours on the lateral", hours[4], 1.24+0.00075+0.6, 1e-12)
	svg := string(Draw(n, f, hours))
	for _, want := range []string{`"M40 1000L1960 1000" stroke="` + colours[0], `"M1960 1000L1960 40" stroke="` + colours[4], "500 m", "1.24–1.36 h", "&lt;S&gt;", "wrong coordinates: 1"} {
		if !strings.Contains(svg, want) {
			t.Errorf("no %s in %s", want, svg)
		}
	}
	if strings.Contains(svg, "<F>") || strings.Contains(svg, "style=") {
		t.Errorf("unescaped text or an inline style in %s", svg)
	}
	for i := range hours {
		hours[i] = math.NaN()
	}
	if svg := string(Draw(n, f, hours)); !strings.Contains(svg, "not known") || strings.Contains(svg, colours[0]) {
		t.Errorf("unknown hours are drawn as %s", svg)
	}
}

func TestNoCoordinatesNoDrawing(t *testing.T) {
	for _, n := range []*network.Network{netgen.Must(netgen.Bushy("F", 20)), corner(5, 5, 0, 0)} {
		if svg := Draw(n, n.Feeders[0], make([]float64, 20)); svg != "" {
			t.Error(svg)
		}
	}
}
