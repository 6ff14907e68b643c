package markov

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
)

func TestHealthyUnitIsDueFromItsLatestSample(t *testing.T) {
	r := assess(t, series(0, 100, dga.H2, 10, 10), day(150))
	rate := 0.5 / (100 + 365)
	isDue(t, r, 100+math.Ln2/rate, dga.TDCG)
	testenv.Near(t, "reliability now", *r.ReliabilityNow, math.Exp(-50*rate), 1e-9)
	if !strings.Contains(r.Maintenance.Reason, "assumed") || r.Fault != dga.NoFault {
		t.Errorf("reason %q, fault %q", r.Maintenance.Reason, r.Fault)
	}
	isDue(t, assess(t, series(0, 1000, dga.H2, 10, 10), day(1000)), 1730, dga.TDCG)
}

func TestMonthlySamplesInK2DoNotPostponeTheDate(t *testing.T) {
	for name, test := range map[string]struct {
		first, due float64
	}{
		"crept in":  {95, 30 + 180},
		"jumped in": {10, 30 + 30},
	} {
		t.Run(name, func(t *testing.T) {
			events := series(0, 30, dga.H2, test.first, 120, 121, 119, 125, 130, 128, 131, 135, 133, 140, 138)
			for n := 1.0; n < 12; n++ {
				r := assess(t, events, day(30*n))
				isDue(t, r, test.due, dga.H2)
				if overdue := 30*n >= test.due; r.Maintenance.Overdue != overdue || overdue && *r.ReliabilityNow > 0.5 {
					t.Errorf("month %g: overdue %v, reliability now %g", n, r.Maintenance.Overdue, *r.ReliabilityNow)
				}
			}
		})
	}
}

func TestAClockUsesTheChainAsFittedAtItsStart(t *testing.T) {
	// An earlier stay in K2 turned worse after 100 days, and the stay from day 400 goes on and on.
	events := series(0, 100, dga.CO, 400, 600, 100, 100, 400, 400, 400, 400)
	first := assess(t, events, day(400))
	want := 400 + first.Gases[dga.CO].FromCurrent.DaysToThreshold
	testenv.Near(t, "days to threshold", want-400, 100*math.Ln2, 1e-6)
	isDue(t, first, want, dga.CO)

	later := assess(t, events, day(700))
	isDue(t, later, want, dga.CO)
	testenv.Near(t, "reliability now", *later.ReliabilityNow, math.Exp(-3), 1e-9)
	if span := later.Maintenance.DueInterval; !span[0].Before(day(want)) || !span[1].Equal(day(580)) {
		t.Errorf("interval %v, want from before the date to the longest wait", span)
	}
}

func TestEveryStaySinceK1ProposesADate(t *testing.T) {
	events := series(0, 100, dga.CO, 100, 600, 400, 100)
	r := assess(t, events, day(200))
	isDue(t, r, 130, dga.CO)
	if want := "CO, now in condition 2, entered condition 3 on 2024-04-10, which allows 30 days at most"; r.Maintenance.Reason != want {
		t.Errorf("reason = %q, want %q", r.Maintenance.Reason, want)
	}
	if back := assess(t, events, day(300)); back.Maintenance.Overdue {
		t.Errorf("still due after the return to K1: %s", back.Maintenance.Reason)
	}
}

func TestTheReasonNamesTheWorstGasThatIsDue(t *testing.T) {
	events := []event.Event{sample(0, ppm{dga.CO: 400}), sample(170, ppm{dga.CO: 400, dga.C2H6: 110})}
	isDue(t, assess(t, events, day(190)), 180, dga.CO)
	isDue(t, assess(t, events, day(210)), 180, dga.C2H6)
}

func TestAcetyleneAloneBringsTheDateForward(t *testing.T) {
	r := assess(t, series(0, 365, dga.C2H2, 0, 34), day(365))
	isDue(t, r, 365+30, dga.C2H2)
	is(t, "TDCG's condition", r.Gases[dga.TDCG].Condition, dga.K1)
	is(t, "condition", r.Condition, dga.K3)
	is(t, "new acetylene", r.NewAcetylene, true)
	if s := r.Sampling; s.Table.SampleEveryDays != 365 || !s.Next.Equal(day(395)) || s.Advice != dga.PlanOutage {
		t.Errorf("sampling = %+v, want monthly in spite of the table's yearly", s)
	}
}

func TestCarbonDioxideHasNoClock(t *testing.T) {
	r := assess(t, []event.Event{sample(0, ppm{dga.CO2: 20000})}, day(0))
	is(t, "condition", r.Condition, dga.K4)
	isDue(t, r, 730*math.Ln2, dga.TDCG)
	if !hasNote(r, "sets no maintenance date") {
		t.Errorf("notes %q", r.Notes)
	}
}

func TestWorkThatDoesNotResetTheGases(t *testing.T) {
	r := assess(t, []event.Event{sample(0, ppm{dga.C2H2: 80}), work(5, false)}, day(6))
	is(t, "condition", r.Condition, dga.K4)
	is(t, "reliability now", r.ReliabilityNow, 0)
	isDue(t, r, 5, dga.C2H2)
	if !r.Maintenance.Overdue {
		t.Error("K4 is not overdue")
	}

	r = assess(t, []event.Event{sample(0, ppm{dga.CO: 400}), work(200, false)}, day(200))
	isDue(t, r, 200+180, dga.CO)
	is(t, "last work", r.Maintenance.Last, day(200))
}

func TestAResetLeavesEachGasUnknownUntilItIsMeasured(t *testing.T) {
	events := append(series(0, 100, dga.H2, 50, 2000), work(110, true), part(120, ppm{dga.H2: 5}), sample(130, nil))
	r := assess(t, events, day(115))
	isDue(t, r, 140, dga.TDCG)
	h2 := r.Gases[dga.H2]
	if r.Condition != nil || r.ReliabilityNow != nil || r.Status != nil || r.Diagnosis != nil || r.Latest.H2 != nil || h2.FromCurrent != nil || h2.FromNormal == nil {
		t.Errorf("after the reset: %+v", r)
	}
	if !r.Sampling.Next.Equal(day(140)) {
		t.Errorf("next sample %v, want day 140", r.Sampling.Next)
	}

	r = assess(t, events, day(125))
	is(t, "H2's condition", r.Gases[dga.H2].Condition, dga.K1)
	isDue(t, r, 140, dga.TDCG)

	r = assess(t, events, day(130))
	if h2 = r.Gases[dga.H2]; h2.Moves != 1 || h2.RatesPerDay[3][0] != 0 {
		t.Errorf("the drop was learned: %v", h2.RatesPerDay)
	}
	isDue(t, r, 130+100*math.Ln2, dga.TDCG)
	testenv.Near(t, "H2's rate", *h2.PPMPerDay, 0.5, 1e-9)
}

func TestAResetWithNoSamples(t *testing.T) {
	r := assess(t, []event.Event{work(0, true)}, day(1))
	is(t, "due", r.Maintenance.Due, day(30))
	if r.Latest != nil || r.Condition != nil || !r.Sampling.Next.Equal(day(30)) {
		t.Errorf("%+v", r)
	}
	if r := assess(t, []event.Event{work(0, false)}, day(1)); r.Maintenance.Due != nil || r.Sampling != nil {
		t.Errorf("a date from nothing: %+v", r)
	}
}

func TestASampleOfTheDayOfAReset(t *testing.T) {
	const midnight = 100 - 1.0/3
	before := sample(0, ppm{dga.H2: 2000})
	for name, at := range map[string][2]float64{"one instant": {100, 100}, "work has no time": {100, midnight}, "sample has no time": {midnight, 100}} {
		t.Run(name, func(t *testing.T) {
			r := assess(t, []event.Event{before, sample(at[0], ppm{dga.H2: 2100}), work(at[1], true)}, day(101))
			if r.Condition != nil {
				t.Errorf("a high sample counts as after the work: condition %d", *r.Condition)
			}
			r = assess(t, []event.Event{before, sample(at[0], nil), work(at[1], true)}, day(101))
			is(t, "condition", r.Condition, dga.K1)
			if r.Gases[dga.H2].Moves != 0 {
				t.Error("the drop was learned")
			}
		})
	}
}

func TestAMonitorsDropDaysFromTheRecordedResetIsNotLearned(t *testing.T) {
	events := daily(80, dga.H2, func(d int) float64 { return map[bool]float64{true: 2000, false: 10}[d < 40] })
	for _, recorded := range []float64{36.5, 39.5, 43.5} {
		r := assess(t, append(slices.Clone(events), work(recorded, true)), day(80))
		if r.Gases[dga.H2].Moves != 0 || r.Maintenance.Overdue {
			t.Errorf("reset on day %g: %d moves, overdue %v", recorded, r.Gases[dga.H2].Moves, r.Maintenance.Overdue)
		}
	}
}

func TestFastGassingBringsTheDateWithin30Days(t *testing.T) {
	for name, test := range map[string]struct {
		gas      dga.Gas
		every    float64
		from, to float64
		fast     dga.Gas
		isFast   bool
	}{
		"TDCG above 30 a day":      {dga.CO, 7, 100, 311, dga.TDCG, true},
		"TDCG at 30 a day":         {dga.CO, 7, 100, 310, dga.TDCG, false},
		"CH4 at G2 above L1 in K1": {dga.CH4, 30, 60, 98, dga.CH4, true},
		"CH4 under G2":             {dga.CH4, 30, 60, 97, dga.CH4, false},
		"CH4 at G2 under L1":       {dga.CH4, 30, 20, 70, dga.CH4, false},
	} {
		t.Run(name, func(t *testing.T) {
			r := assess(t, series(0, test.every, test.gas, test.from, test.to), day(test.every))
			is(t, "fast gassing", r.FastGassing, test.isFast)
			if test.isFast {
				isDue(t, r, test.every+30, test.fast)
			} else if !r.Maintenance.Due.After(day(300)) {
				t.Errorf("due %v: %s", r.Maintenance.Due, r.Maintenance.Reason)
			}
		})
	}
	// The 30 days run from the first fast rise, not from the latest.
	isDue(t, assess(t, series(0, 10, dga.CH4, 65, 80, 95, 110), day(30)), 10+30, dga.CH4)
}

func TestOptionsChangeTheDate(t *testing.T) {
	events := series(0, 30, dga.H2, 300, 400)
	harmless := assess(t, events, day(30), func(o *Options) { o.GasLimits = map[string][]float64{"h2": {500, 1000, 2000}} })
	is(t, "condition", harmless.Condition, dga.K1)
	is(t, "fast gassing", harmless.FastGassing, false)

	one := events[:1]
	isDue(t, assess(t, one, day(0), func(o *Options) { o.MaxIntervalDays = []float64{365, 90, 14, 0} }), 90, dga.H2)
	isDue(t, assess(t, one, day(0), func(o *Options) { o.ReliabilityThreshold = 0.9 }), -730*math.Log(0.9), dga.H2)
}

func TestSamplingFollowsTheActionTable(t *testing.T) {
	for _, test := range []struct {
		from, to float64
		want     dga.Action
	}{
		{100, 199, dga.Action{SampleEveryDays: 365, Advice: dga.RunAsUsual}},
		{100, 200, dga.Action{SampleEveryDays: 90, Advice: dga.RunAsUsual}},
		{10, 320, dga.Action{SampleEveryDays: 30, Advice: dga.TakeCare}},
		{2000, 2200, dga.Action{SampleEveryDays: 7, Advice: dga.PlanOutage}},
		{5000, 5000, dga.Action{SampleEveryDays: 7, Advice: dga.PlanOutage}},
		{5000, 5100, dga.Action{SampleEveryDays: 1, Advice: dga.ConsiderRemoval}},
	} {
		s := assess(t, series(0, 10, dga.CO, test.from, test.to), day(10)).Sampling
		if s.Action != test.want || *s.Table != test.want || !s.Next.Equal(day(10+float64(test.want.SampleEveryDays))) || s.ByMonitor {
			t.Errorf("CO from %g to %g: %+v, want %+v", test.from, test.to, s, test.want)
		}
	}
}
