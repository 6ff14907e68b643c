package markov

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
)

func TestASingleSample(t *testing.T) {
	r := assess(t, []event.Event{sample(0, ppm{dga.CO: 400})}, day(0), exposure)
	co := r.Gases[dga.CO]
	is(t, "steady state", co.SteadyState, [4]float64{0, 1, 0, 0})
	is(t, "rates", co.RatesPerDay, [4][4]float64{})
	testenv.Near(t, "R(365)", co.FromCurrent.Reliability[3], math.Exp(-0.5), 1e-12)
	if !co.FromCurrent.Assumed || co.PPMPerDay != nil || r.FastGassing != nil || r.NewAcetylene != nil || r.Online || r.Fault != dga.Paper {
		t.Errorf("%+v", r)
	}
	if !hasNote(r, "assumed rate") || !strings.Contains(assess(t, []event.Event{sample(0, nil)}, day(0)).Sampling.Reason, "no rate yet") {
		t.Errorf("the assumptions are not stated: %q", r.Notes)
	}
}

func TestAMissingGasIsUnknownAndKeepsItsLastValue(t *testing.T) {
	events := []event.Event{part(0, ppm{dga.H2: 50}), sample(30, ppm{dga.C2H2: 40}), part(60, ppm{dga.H2: 20})}
	r := assess(t, events, day(0))
	if tdcg := r.Gases[dga.TDCG]; tdcg.Condition != nil || tdcg.FromNormal != nil || r.Latest.CH4 != nil || !hasNote(r, "never measured") {
		t.Errorf("%+v", r)
	}
	r = assess(t, events, day(60))
	is(t, "condition", r.Condition, dga.K4)
	is(t, "H2", r.Latest.H2, 20)
	is(t, "C2H2", r.Latest.C2H2, 40)
	is(t, "TDCG", r.Latest.TDCG, 162)
	if r.Fault != dga.D1 || !r.Diagnosis.Time.Equal(day(30)) || !hasNote(r, "kept at an older value") {
		t.Errorf("fault %q from %v, notes %q", r.Fault, r.Diagnosis.Time, r.Notes)
	}
}

func TestOfTwoSamplesOfOneInstantTheHigherCounts(t *testing.T) {
	r := assess(t, []event.Event{sample(0, nil), sample(90, ppm{dga.H2: 900}), sample(90, ppm{dga.H2: 11, dga.CO: 110})}, day(90))
	is(t, "H2", r.Latest.H2, 900)
	is(t, "CO", r.Latest.CO, 110)
	if r.Samples != 3 || r.Online || r.Gases[dga.H2].Moves != 1 || !hasNote(r, "share an instant") {
		t.Errorf("%d samples, online %v, %d moves, notes %q", r.Samples, r.Online, r.Gases[dga.H2].Moves, r.Notes)
	}
}

func TestPartsBecomeSamples(t *testing.T) {
	const second = 1.0 / secondsPerDay
	gathered := func(seconds float64, gases ppm) event.Event {
		e := part(0, gases)
		e.Time, e.Gather = epoch.Add(time.Duration(seconds)*time.Second), time.Minute
		return e
	}
	for name, test := range map[string]struct {
		events []event.Event
		want   []event.Event
	}{
		"one instant": {
			[]event.Event{part(0, ppm{dga.H2: 1}), part(0, ppm{dga.CO: 2})},
			[]event.Event{part(0, ppm{dga.H2: 1, dga.CO: 2})},
		},
		"imported and then published": {
			[]event.Event{sample(0, nil), from(dga.Lab, sample(0, nil))},
			[]event.Event{from(dga.Lab, sample(0, nil))},
		},
		"gathered, with a repeat and a straggler": {
			[]event.Event{gathered(0, ppm{dga.H2: 1}), gathered(9, ppm{dga.H2: 1}), gathered(60, ppm{dga.CO: 2}), gathered(675, ppm{dga.CH4: 3})},
			[]event.Event{part(0, ppm{dga.H2: 1, dga.CO: 2}), part(675*second, ppm{dga.CH4: 3})},
		},
		"a new value starts a new sample": {
			[]event.Event{gathered(0, ppm{dga.H2: 1}), gathered(30, ppm{dga.H2: 2}), gathered(31, ppm{dga.CO: 2})},
			[]event.Event{part(0, ppm{dga.H2: 1}), gathered(30, ppm{dga.H2: 2, dga.CO: 2})},
		},
	} {
		var want []dga.Sample
		for _, e := range test.want {
			want = append(want, dga.Sample{Time: e.Time, Gases: e.Gases, Source: e.Source})
		}
		if got := Samples(test.events); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestStatusFromSamples(t *testing.T) {
	sealed := func(events []event.Event) []event.Event {
		events[0].Gases.Set(dga.O2, 2000)
		events[0].Gases.Set(dga.N2, 50000)
		return events
	}
	for name, test := range map[string]struct {
		events       []event.Event
		commissioned int
		want         int
	}{
		"healthy":                        {series(0, 180, dga.CH4, 5, 5, 5), 0, 1},
		"O2/N2 unknown":                  {series(0, 180, dga.CH4, 60), 0, 3},
		"sealed":                         {sealed(series(0, 180, dga.CH4, 60)), 0, 1},
		"sealed and young":               {sealed(series(0, 180, dga.CH4, 60)), 2020, 2},
		"a rise between two samples":     {series(0, 180, dga.CH4, 5, 16), 0, 2},
		"a refuted high sample":          {append(series(0, 360, dga.H2, 10, 150), sample(374, nil)), 0, 1},
		"a rate over a year":             {series(0, 180, dga.CH4, 5, 7, 9), 0, 3},
		"a rate over too short a span":   {series(0, 30, dga.CH4, 5, 7, 9), 0, 1},
		"a rate over too long a span":    {series(0, 400, dga.CH4, 5, 10, 15), 0, 1},
		"any rise of acetylene":          {series(0, 30, dga.C2H2, 0, 0.3), 0, 2},
		"a monitor's wavering acetylene": {daily(300, dga.C2H2, func(d int) float64 { return float64(d/30%2) * 0.2 }), 0, 1},
		"a monitor's creeping methane":   {daily(300, dga.CH4, func(d int) float64 { return 5 + float64(d)/50 }), 0, 3},
	} {
		s := assess(t, test.events, day(800), func(o *Options) { o.Commissioned = test.commissioned }).Status
		if s.Level != test.want {
			t.Errorf("%s: status %d %q, want %d", name, s.Level, s.Reasons, test.want)
		}
	}
}

func TestSteadyStateStartsFromK1OrTheFirstCondition(t *testing.T) {
	steady := func(events ...[]event.Event) *[4]float64 {
		var all []event.Event
		for i, e := range events {
			all = append(append(all, e...), work(float64(i)*1000+999, true))
		}
		return assess(t, all, day(9000)).Gases[dga.H2].SteadyState
	}
	is(t, "never in K1", steady(series(0, 100, dga.H2, 200, 800)), [4]float64{0, 0, 1, 0})
	is(t, "in K1 only after a reset", steady(series(0, 100, dga.H2, 200, 800), series(1000, 100, dga.H2, 10)), [4]float64{1, 0, 0, 0})
	split := steady(series(0, 100, dga.H2, 10, 200), series(1000, 100, dga.H2, 10, 2000))
	for i, want := range []float64{0, 0.5, 0, 0.5} {
		testenv.Near(t, "share of two absorbing conditions", split[i], want, 1e-9)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	_, err := Assess("T", []event.Event{sample(0, ppm{dga.CO: math.NaN()})}, day(0), DefaultOptions())
	if want := "sample of 2024-01-01T08:00:00Z: co is not a finite number"; err == nil || err.Error() != want {
		t.Errorf("error %v, want %s", err, want)
	}
	o := Options{GasLimits: map[string][]float64{"h2": {3, 2, 1}, "o2": {1, 2, 3}}, ReliabilityThreshold: math.NaN(), Commissioned: 12}
	_, err = Assess("T", nil, day(0), o)
	var keys []string
	for line := range strings.Lines(err.Error()) {
		keys = append(keys, line[:strings.Index(line, ":")])
	}
	want := []string{"limits", "gas_limits.h2", "gas_limits", "estimator", "dwell_days", "reliability_threshold", "max_interval_days", "commissioned"}
	if !slices.Equal(keys, want) {
		t.Errorf("errors:\n%v\nwant the keys %v", err, want)
	}
}

// anyHistory mixes laboratory and monitor spacing, partial samples, shared instants and work.
func anyHistory(t *rapid.T) []event.Event {
	var events []event.Event
	var n float64
	for range rapid.IntRange(0, 60).Draw(t, "events") {
		n += rapid.SampledFrom([]float64{0, 2.0 / secondsPerDay, 1.0 / 3, 1, 1, 1, 30, 2000}).Draw(t, "gap")
		if rapid.IntRange(0, 11).Draw(t, "kind") == 11 {
			e := work(n, rapid.Bool().Draw(t, "resets"))
			e.Kind = rapid.SampledFrom([]event.Kind{event.Maintenance, event.Maintenance, event.Replacement}).Draw(t, "record")
			events = append(events, e)
			continue
		}
		e := from(dga.Source(rapid.IntRange(0, 2).Draw(t, "source")), part(n, nil))
		e.Gather = rapid.SampledFrom([]time.Duration{0, 0, time.Minute}).Draw(t, "gather")
		for g := dga.H2; g <= dga.N2; g++ {
			if value := rapid.SampledFrom([]float64{0, 1e-300, 5, 80, 130, 500, 1500, 1e6, -1}).Draw(t, "ppm"); value >= 0 {
				e.Gases.Set(g, value)
			}
		}
		events = append(events, e)
	}
	return events
}

func TestOrderRepeatsAndLaterEventsChangeNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		events := anyHistory(t)
		at := day(rapid.SampledFrom([]float64{3, 100, 5000, 90000}).Draw(t, "at"))
		past := slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return e.Time.After(at) })
		mixed := rapid.Permutation(slices.Concat(events, events[:len(events)/2])).Draw(t, "order")
		untouched := slices.Clone(mixed)
		if diff := cmp.Diff(assess(t, past, at), assess(t, mixed, at)); diff != "" {
			t.Fatal(diff)
		}
		if !slices.Equal(mixed, untouched) {
			t.Fatal("the events were changed")
		}
	})
}

func TestAFitMovedOnEqualsANewAssessment(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		events, o := anyHistory(t), DefaultOptions()
		o.Commissioned = rapid.SampledFrom([]int{0, 2015}).Draw(t, "commissioned")
		at := epoch
		if len(events) > 0 {
			at = events[max(len(events)-1-rapid.IntRange(0, 2).Draw(t, "to come"), 0)].Time
		}
		fitted, err := Fit(rapid.SampledFrom([]string{"T", "T", "T LTC"}).Draw(t, "id"), events, at, o)
		if err != nil {
			t.Fatal(err)
		}
		for _, hours := range []time.Duration{-1, 0, 1, 9, 17, 24 * 31, 24 * 364, 24 * 366, 24 * 731, 24 * 1100} {
			later := at.Add(hours * time.Hour)
			want, _ := Assess(fitted.Report().ID, events, later, o)
			if got := fitted.At(later); got != nil && !cmp.Equal(&want, got) {
				t.Fatalf("%d hours on: %s", hours, cmp.Diff(&want, got))
			}
		}
	})
}

func TestALaboratorysFitLastsUntilItsSampleIsTooOld(t *testing.T) {
	fitted, err := Fit("T", series(0, 100, dga.H2, 10, 10), day(100), DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	if r := fitted.At(day(1000)); r == nil || !r.Maintenance.Overdue || fitted.Report().Maintenance.Overdue || fitted.At(day(1200)) != nil {
		t.Errorf("on day 1000: %+v", r)
	}
}

func TestLaterCallsLeaveADetailAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		describe := func(events []event.Event) (Detail, string) {
			d, err := Describe("T", events, day(5000), DefaultOptions())
			if err != nil {
				t.Fatal(err)
			}
			return d, detailText(t, &d)
		}
		events := anyHistory(t)
		kept, want := describe(events)
		describe(anyHistory(t))
		if _, again := describe(events); again != want || detailText(t, &kept) != want {
			t.Fatal("one call's memory showed in another's result")
		}
	})
}

func detailText(t *rapid.T, d *Detail) string {
	text, err := json.Marshal(d)
	if err != nil {
		t.Fatal(err)
	}
	return string(text) + fmt.Sprint(d.Trail)
}

func TestEveryFigureIsSound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := DefaultOptions()
		o.Estimator = rapid.SampledFrom([]Estimator{Pooled, Exposure, MeanSojourn}).Draw(t, "estimator")
		d, err := Describe("T", anyHistory(t), day(rapid.SampledFrom([]float64{3, 100, 5000}).Draw(t, "at")), o)
		if err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(d.Report) // It refuses NaN and the infinities.
		var back Report
		if err != nil || json.Unmarshal(text, &back) != nil || !cmp.Equal(d.Report, back) {
			t.Fatalf("JSON does not carry the report: %v\n%s", err, cmp.Diff(d.Report, back))
		}
		ordered := func(what string, values ...float64) {
			for i := 1; i < len(values); i++ {
				if values[i] < values[i-1]-1e-7 {
					t.Fatalf("%s out of order: %v", what, values)
				}
			}
		}
		if m := d.Maintenance; m.Due != nil {
			ordered("due", dayOf(m.DueInterval[0]), dayOf(*m.Due), dayOf(m.DueInterval[1]))
		}
		if d.ReliabilityNow != nil {
			ordered("reliability now", 0, d.ReliabilityNowInterval[0], *d.ReliabilityNow, d.ReliabilityNowInterval[1], 1)
		}
		if (d.Curve == nil) != (d.ReliabilityNow == nil) || d.Fault != dga.NoFault && *d.AlarmCondition == dga.K1 {
			t.Fatalf("curve %v, fault %q", d.Curve, d.Fault)
		}
		if m := d.Maintenance; d.Urgency.Rank() > dga.Normal.Rank() || d.Urgency == dga.Act && !m.Overdue || !strings.ContainsAny(m.Reason[len(m.Reason)-1:], ".?") {
			t.Fatalf("urgency %q, %+v", d.Urgency, m)
		}
		for _, g := range d.Gases {
			if s := g.SteadyState; s != nil {
				ordered("steady state", 1, s[0]+s[1]+s[2]+s[3], 1)
			}
			for _, p := range []*Prospect{g.FromNormal, g.FromCurrent} {
				for k := 0; p != nil && k < 4; k++ {
					ordered("reliability", 0, p.ReliabilityInterval[k][0], p.Reliability[k], p.ReliabilityInterval[k][1], 1)
					ordered("K4", 0, p.ReachesK4[k], 1-p.Reliability[k], 1-p.Reliability[min(k+1, 3)])
				}
			}
		}
	})
}

func TestLaterSamplesNeverPostponeWorkOnAGasThatStaysHigh(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		every := rapid.SampledFrom([]float64{0.25, 1, 7, 45}).Draw(t, "every")
		var events []event.Event
		for _, value := range rapid.SliceOfN(rapid.SampledFrom([]float64{50, 101, 150, 690, 710, 1900}), 2, 12).Draw(t, "ppm") {
			for range rapid.IntRange(1, 9).Draw(t, "run") {
				events = append(events, part(every*float64(len(events)), ppm{dga.H2: value}))
			}
		}
		before := assess(t, events, events[1].Time)
		for _, e := range events[2:] {
			r := assess(t, events, e.Time)
			// A rise makes work due at once. Once it has levelled off, the interval of its condition holds again.
			steady := before.Urgency == dga.Plan && *r.AlarmCondition >= *before.AlarmCondition
			if steady && r.Maintenance.Due.After(*before.Maintenance.Due) {
				t.Fatalf("at %v, due moved from %v (%s) to %v (%s)", e.Time, before.Maintenance.Due, before.Maintenance.Reason, r.Maintenance.Due, r.Maintenance.Reason)
			}
			before = r
		}
	})
}

// BenchmarkAssess takes 4,000 six-hourly readings with 3% of noise.
func BenchmarkAssess(b *testing.B) {
	for name, level := range map[string]func(day float64) float64{
		"healthy":   func(float64) float64 { return 0.3 },
		"worsening": func(day float64) float64 { return 0.2 + day/600 },
		"wandering": func(day float64) float64 { return 1.2 + 0.6*math.Cos(day/40) },
	} {
		random := rand.New(rand.NewPCG(1, 2))
		limits, _ := dga.IEEE2008.Limits()
		events := make([]event.Event, 4000)
		for i := range events {
			n := float64(i) / 4
			events[i] = part(n, nil)
			for g := dga.H2; g <= dga.CO2; g++ {
				events[i].Gases.Set(g, limits[g][0]*level(n)*(1+0.03*random.NormFloat64()))
			}
		}
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				assess(b, events, day(1000))
			}
		})
	}
}
