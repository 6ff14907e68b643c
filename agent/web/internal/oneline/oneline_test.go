package oneline

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"gridrel/internal/testkit/netgen"
	"gridrel/model/network"
)

func diagramOf(rows []network.Row, states map[string]State) *Diagram {
	n := netgen.Must(rows)
	return &Diagram{
		Feeder: n.Feeders[0], Network: n, Hours: make([]float64, len(n.Feeders[0].Elements)), LimitHours: 10, States: states,
		Link: func(device string) string { return "?from=" + device },
	}
}

func (n *node) each(visit func(*node)) {
	visit(n)
	for _, child := range n.children {
		child.each(visit)
	}
}

func TestEveryElementIsDrawnOnceAndNoWiresCross(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := diagramOf(netgen.Random(rapid.Uint64().Draw(t, "seed"), 120), nil)
		root := d.tree()
		l := d.arrange(root)
		var nodes []*node
		root.each(func(n *node) { nodes = append(nodes, n) })

		want := len(d.Feeder.Ties)
		for _, e := range d.Feeder.Elements {
			if e.Type != network.Tie {
				want++
			}
		}
		if len(nodes) != want {
			t.Fatalf("%d nodes, want %d", len(nodes), want)
		}
		for _, a := range nodes {
			if a.right > l.width || a.y > l.height {
				t.Fatalf("%s is outside the picture", d.id(a))
			}
			for _, b := range nodes {
				if a != b && a.y == b.y && a.left < b.left && b.left < a.right && d.kind(b) != network.Load {
					t.Fatalf("%s lies on %s", d.id(b), d.id(a))
				}
				for _, branch := range a.children {
					if a.y < b.y && b.y < branch.y && b.left < a.right && a.right <= b.right {
						t.Fatalf("the drop to %s crosses %s", d.id(branch), d.id(b))
					}
				}
			}
		}
	})
}

func TestALargeFeederAccountsForEveryDevice(t *testing.T) {
	for name, rows := range map[string][]network.Row{"bushy": netgen.Bushy("F", 50_000), "chain": netgen.Chain("F", 50_000)} {
		d := diagramOf(rows, map[string]State{"S700": Open, "S701": LockedOut})
		drawn, hidden, open := 0, 0, 0
		d.tree().each(func(n *node) {
			if d.kind(n).Device() {
				drawn++
			}
			if d.state(n).isOpen() {
				open++
			}
			hidden, open = hidden+n.hidden, open+n.hiddenOpen
		})
		if devices := len(d.Feeder.Sections) - 1; drawn != maxDevices || drawn+hidden != devices || open != 2 {
			t.Errorf("%s: %d drawn and %d hidden of %d devices, %d of 2 open", name, drawn, hidden, devices, open)
		}
		if svg := string(d.SVG()); !strings.Contains(svg, `<a href="?from=CB">`) || !strings.Contains(svg, "open</text>") {
			t.Errorf("%s: the picture lacks a link, or the open devices", name)
		}
	}
}

func TestGradesFollowTheLimit(t *testing.T) {
	d := Diagram{LimitHours: 10, Hours: []float64{2.5, 2.6, 10, 10.1, 40, 41, math.NaN()}}
	for i, want := range []int{0, 1, 2, 3, 4, 5} {
		if got := d.grade(int32(i)); got != fmt.Sprint("grade-", want) {
			t.Errorf("%v hours have %s, want %d", d.Hours[i], got, want)
		}
	}
	if got := d.grade(6); got != "grade-none" {
		t.Errorf("unknown hours have %s", got)
	}
}
