package dgaplot

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

// The triangle's outlines are drawn from a table of their own, so they could drift from the rules.
func TestDrawnTriangleAgreesWithTheRules(t *testing.T) {
	inside := func(e, a float64, outline [][2]float64) bool {
		var turned float64
		for i, p := range outline {
			q := outline[(i+1)%len(outline)]
			turned += math.Remainder(math.Atan2(q[1]-a, q[0]-e)-math.Atan2(p[1]-a, p[0]-e), 2*math.Pi)
		}
		return math.Abs(turned) > math.Pi
	}
	for e := 0.3; e < 100; e++ {
		for a := 0.4; e+a < 100; a++ {
			want := dga.TrianglePoint{CH4: 100 - e - a, C2H4: e, C2H2: a}.Fault()
			for _, z := range triangleZones {
				if inside(e, a, z.outline) != (z.fault == want) {
					t.Fatalf("C2H4 %g%%, C2H2 %g%% is %s, but the outline of %s disagrees", e, a, want, z.fault)
				}
			}
		}
	}
}

var start = time.Date(2024, 1, 1, 9, 0, 0, 0, time.UTC)

// page draws monthly samples of H2, CH4, C2H2, C2H4, C2H6 and CO. An empty one stands for a reset of the oil.
func page(t *testing.T, samples ...[]float64) string {
	t.Helper()
	events := make([]event.Event, len(samples))
	for i, ppm := range samples {
		events[i] = event.Event{Kind: event.Gas, Time: start.AddDate(0, i, 0)}
		if len(ppm) == 0 {
			events[i].Kind, events[i].ResetsGases, events[i].Work = event.Maintenance, true, "<i>dried</i>"
		}
		for g, value := range ppm {
			events[i].Gases.Set(dga.Gas(g), value)
		}
	}
	at := start.AddDate(0, len(samples), 0)
	d, err := markov.Describe("<b>x</b>", events, at, markov.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	var b strings.Builder
	if err := errors.Join(Page([]*markov.Detail{&d, &d}, at).Write(&b), SchedulePage([]*markov.Detail{&d}, at).Write(&b)); err != nil {
		t.Fatal(err)
	}
	for _, bad := range []string{"<b>x</b>", "<i>dried", "NaN", "Inf", "%!", "style=", "<script", "https://"} {
		if strings.Contains(b.String(), bad) {
			t.Errorf("the page holds %q", bad)
		}
	}
	return b.String()
}

func TestPage(t *testing.T) {
	healthy, hot, arcing := []float64{10, 5, 0, 3, 4, 100}, []float64{100, 200, 0, 170, 60, 50}, []float64{600, 100, 300, 250, 20, 50}
	for name, test := range map[string]struct {
		samples [][]float64
		want    []string
	}{
		"healthy":   {[][]float64{healthy}, []string{"no sample with a high fault gas", "Chance that no fault gas has got worse", "1 of 4"}},
		"faulty":    {[][]float64{healthy, hot, arcing}, []string{"ringed: D2 on 2024-03-01", "<title>T2 on 2024-02-01", "C2H2 is in condition 4"}},
		"recovered": {[][]float64{hot, healthy}, []string{"past samples only; the last was T2 on 2024-01-01"}},
		"reset":     {[][]float64{arcing, {}}, []string{"H2: unknown since the oil was reset", "Reliability is unknown", "oil reset"}},
		"hydrogen":  {[][]float64{{900}}, []string{"too few gases to place a sample", "H2: 900 ppm, condition 3"}},
	} {
		html := page(t, test.samples...)
		for _, want := range test.want {
			if !strings.Contains(html, want) {
				t.Errorf("%s: the page lacks %q", name, want)
			}
		}
	}
}

func TestReliabilityShowsWhatSetsTheDate(t *testing.T) {
	with := func(h2, co float64) []float64 { return []float64{h2, 5, 0, 3, 4, co} }
	for name, test := range map[string]struct {
		samples [][]float64
		want    []string
	}{
		"the longest interval": {[][]float64{with(10, 560), with(10, 575)}, []string{"730 days after the latest sample"}},
		"the threshold":        {[][]float64{with(95, 100), with(95, 100)}, []string{"where the curve meets the threshold. H2 is the likeliest"}},
		"gassing":              {[][]float64{with(10, 100), with(750, 100)}, []string{"Hydrogen rose from 10 to 750 ppm", "This gas sets the due date"}},
	} {
		html := page(t, test.samples...)
		for _, want := range test.want {
			if !strings.Contains(html, want) {
				t.Errorf("%s: the page lacks %q", name, want)
			}
		}
	}
}
