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

func TestUrgencyAndDate(t *testing.T) {
	for name, test := range map[string]struct {
		events          []event.Event
		urgency         dga.Urgency
		due, sampleDays float64
		reason          string
	}{
		"arcing begins": {
			series(0, 240, dga.C2H2, 1, 193), dga.Act, 240, 7, "Acetylene rose from 1 to 193 ppm in 8 months: likely low-energy arcing.",
		},
		"high at first": {
			series(0, 0, dga.H2, 710), dga.Act, 0, 7, "Hydrogen is high at 710 ppm, with no earlier sample to compare: likely partial discharge.",
		},
		"one rises and another is high": {
			[]event.Event{sample(0, ppm{dga.C2H4: 150}), sample(20, ppm{dga.C2H4: 150, dga.H2: 200})}, dga.Act, 20, 7,
			"Hydrogen rose from 10 to 200 ppm in 20 days, and ethylene is high at 150 ppm: likely overheating above 700 °C.",
		},
		"a rise into K2": {
			series(0, 365, dga.H2, 10, 150), dga.Confirm, 365 + 180, 30, "Hydrogen rose from 10 to 150 ppm in 12 months: resample to confirm it.",
		},
		"a resample that bears it out postpones nothing": {
			append(series(0, 365, dga.H2, 10, 10, 150), sample(760, ppm{dga.H2: 155})), dga.Confirm, 730 + 180, 30, "",
		},
		"fast within K1":    {series(0, 30, dga.CH4, 60, 98), dga.Confirm, 30 + 180, 30, ""},
		"a fall from K4":    {series(0, 365, dga.C2H2, 100, 100, 0), dga.Confirm, 730 + 180, 30, ""},
		"a fall only to K2": {series(0, 365, dga.C2H2, 100, 100, 5), dga.Confirm, 730 + 180, 30, ""},
		"a fall, confirmed": {series(0, 365, dga.C2H2, 100, 100, 0, 0), dga.Normal, 1095 + 730, 365, "Every gas that was measured is normal."},
		"high and steady": {
			series(0, 30, dga.C2H4, 150, 152, 149), dga.Plan, 30, 30,
			"Ethylene, at 149 ppm, has been high since 2024-01-01: likely overheating above 700 °C.",
		},
		"steady in K4":             {series(0, 30, dga.C2H2, 50, 50), dga.Plan, 0, 30, ""},
		"one dip restarts nothing": {series(0, 30, dga.C2H4, 110, 110, 98, 110), dga.Plan, 30, 30, ""},
		"nor does one far too low": {series(0, 365, dga.C2H4, 110, 110, 5, 110), dga.Plan, 30, 30, ""},
		"a year below K3 does":     {series(0, 365, dga.C2H4, 120, 120, 70, 150), dga.Plan, 1095 + 30, 30, ""},
		"work restarts the wait":   {append(series(0, 30, dga.C2H4, 150, 150), work(30, false)), dga.Plan, 60, 30, ""},
		"steady CO": {
			series(0, 365, dga.CO, 1500, 1450), dga.Watch, 365 + 730, 90, "Carbon monoxide is above normal at 1450 ppm, with no marked rise.",
		},
		"rising CO": {
			series(0, 365, dga.CO, 100, 400), dga.Watch, 365 + 730, 90, "Carbon monoxide rose from 100 to 400 ppm in 12 months, but no fault gas is rising.",
		},
		"fast TDCG":   {series(0, 7, dga.CO, 100, 311), dga.Watch, 7 + 730, 30, ""},
		"CO2 alone":   {series(0, 0, dga.CO2, 20000), dga.Watch, 730, 365, ""},
		"steady H2":   {series(0, 365, dga.H2, 150, 150), dga.Watch, 365 + 730, 365, ""},
		"a new trace": {series(0, 365, dga.C2H2, 0, 2), dga.Watch, 365 + 730, 30, ""},
	} {
		t.Run(name, func(t *testing.T) {
			at := test.events[len(test.events)-1].Time
			r := assess(t, test.events, at)
			isDue(t, r, test.urgency, test.due)
			testenv.Near(t, "days to the next sample", dayOf(r.Sampling.Next)-dayOf(at), test.sampleDays, 0)
			if test.reason != "" {
				hasReason(t, r, test.reason)
			}
			if outage := r.Sampling.Advice >= dga.PlanOutage; outage != (r.Urgency == dga.Act || r.Urgency == dga.Plan) {
				t.Errorf("advice %s", r.Sampling.Advice)
			}
		})
	}
}

func TestReliabilityDecaysFromTheLatestSampleAndSetsTheDate(t *testing.T) {
	rate := func(u float64) float64 { return math.Exp(-3.76+3.32*u) / 365 }
	perDay := rate(10.0/100) + rate(5.0/120) + rate(95.0/100) + 0.025/365
	d, err := Describe("T", series(0, 100, dga.C2H4, 95, 95), day(150), DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	isDue(t, d.Report, dga.Watch, 100+math.Ln2/perDay)
	testenv.Near(t, "reliability now", *d.ReliabilityNow, math.Exp(-50*perDay), 1e-9)
	if span := d.Maintenance.DueInterval; !span[0].Before(*d.Maintenance.Due) || !span[1].Equal(day(830)) {
		t.Errorf("interval %v, want from before the date to the longest wait", span)
	}
	if c := d.DueCurve; c != d.Curve || c.Gas != dga.C2H4 || c.LimitDays != nil || c.Points[0] != (CurvePoint{day(100), 1, Interval{1, 1}}) {
		t.Errorf("curve %+v", c)
	}
	is(t, "reliability in K4", assess(t, series(0, 0, dga.C2H2, 80), day(0)).ReliabilityNow, 0)

	// By its own history, each of the four gases has the assumed rate.
	isDue(t, assess(t, series(0, 100, dga.H2, 10, 10), day(150), exposure), dga.Normal, 100+math.Ln2/(4*0.5/(100+365)))
}

func TestRunawayCarbonMonoxideIsNotMerelyWatched(t *testing.T) {
	r := assess(t, series(0, 30, dga.CO, 2000, 3000), day(30))
	isDue(t, r, dga.Confirm, 30+180)
	hasReason(t, r, "Total combustible gas is high at 3022 ppm, and rising by 10 ppm a day or more: resample to confirm it.")
}

func TestThreeYearsWithoutASampleIsUnknown(t *testing.T) {
	events := series(0, 240, dga.C2H2, 0, 50)
	isDue(t, assess(t, events, day(240+1090)), dga.Act, 240)
	r := assess(t, events, day(240+1100))
	isDue(t, r, dga.Unknown, 240)
	hasReason(t, r, "There has been no sample since 2024-08-28; the last finding was that acetylene rose from 0 to 50 ppm in 8 months: likely low-energy arcing.")
	is(t, "condition", r.Condition, dga.K4)
}

func TestTheFieldCases(t *testing.T) {
	for _, test := range []struct {
		file, unit string
		urgency    dga.Urgency
		fault      dga.Fault
		sampleDays int
		// notDueDays is how long no work is due, or 0 if it is overdue.
		notDueDays int
		reason     string
	}{
		{"rank.csv", "ARCING", dga.Act, dga.D2, 7, 0, "Acetylene rose from 0 to 190 ppm in 8 months: likely arcing."},
		{"rank.csv", "OLD-CO", dga.Watch, dga.Paper, 90, 365, "Carbon monoxide"},
		{"rank.csv", "OLD-ETHANE", dga.Watch, dga.T1, 365, 365, "Ethane"},
		{"reason-hides-arcing.csv", "T", dga.Act, dga.D2, 7, 0, "Acetylene rose"},
		{"one-low-sample.csv", "T", dga.Confirm, dga.NoFault, 30, 179, "was the oil treated?"},
		{"one-high-sample.csv", "T", dga.Normal, dga.NoFault, 365, 365, "normal"},
		{"detection-limit.csv", "T", dga.Watch, dga.NoFault, 90, 365, "trace of acetylene"},
	} {
		events := slices.DeleteFunc(read(t, "testdata/"+test.file), func(e event.Event) bool { return e.Asset != test.unit })
		at := events[len(events)-1].Time
		r := assess(t, events, at)
		m, s := r.Maintenance, r.Sampling
		if r.Urgency != test.urgency || r.Fault != test.fault || !strings.Contains(m.Reason, test.reason) || !s.Next.Equal(at.AddDate(0, 0, test.sampleDays)) ||
			m.Overdue != (test.notDueDays == 0) || m.Due.Before(at.AddDate(0, 0, test.notDueDays)) || (s.Advice == dga.RunAsUsual) != (r.Urgency == dga.Normal) {
			t.Errorf("%s, %s: %s, fault %q, %+v, %+v", test.file, test.unit, r.Urgency, r.Fault, m, s)
		}
	}
}

func record(kind event.Kind, n float64) event.Event {
	return event.Event{Kind: kind, Asset: "T", Time: day(n)}
}

func TestAReplacedUnitStartsAgain(t *testing.T) {
	events := append(series(0, 100, dga.C2H2, 0, 80), work(105, false), record(event.Replacement, 110), sample(120, nil))
	isDue(t, assess(t, events, day(109)), dga.Act, 105)
	r := assess(t, events, day(115))
	isDue(t, r, dga.Unknown, 140)
	hasReason(t, r, "The fault gases have not all been measured since the unit was replaced on 2024-04-20.")
	if r.Samples != 0 || r.Condition != nil || r.Maintenance.Last != nil || !r.Sampling.Next.Equal(day(140)) {
		t.Errorf("%+v", r)
	}
	r = assess(t, events, day(120), func(o *Options) { o.Commissioned = 1980 })
	isDue(t, r, dga.Normal, 850)
	is(t, "replaced", r.Replaced, day(110))
	if r.Samples != 1 || r.Gases[dga.C2H2].Moves != 0 || r.Status.AgeYears != nil {
		t.Errorf("the old unit left a mark: %+v", r)
	}
}

func TestARetiredUnitHasNoDatesUntilItIsReplaced(t *testing.T) {
	events := []event.Event{sample(0, ppm{dga.C2H2: 80}), record(event.Retirement, 10), sample(20, nil), record(event.Replacement, 50), sample(60, nil)}
	r := assess(t, events, day(30))
	is(t, "retired", r.Retired, day(10))
	if r.Urgency != dga.Retired || r.Maintenance.Due != nil || r.Sampling != nil || r.ReliabilityNow != nil || !hasNote(r, "after it was retired") {
		t.Errorf("%+v", r)
	}
	if r := assess(t, events, day(60)); r.Retired != nil || r.Urgency != dga.Normal {
		t.Errorf("%+v", r)
	}
}

func TestATapChangerIsNotJudgedAsAMainTank(t *testing.T) {
	switching, coking := ppm{dga.H2: 900, dga.CH4: 150, dga.C2H2: 1200, dga.C2H4: 250}, ppm{dga.CH4: 900, dga.C2H2: 1200, dga.C2H4: 2500}
	events := []event.Event{sample(0, switching), sample(100, coking), sample(120, coking)}
	r, err := Assess("T1 OLTC", events, day(0), DefaultOptions())
	if err != nil || !r.TapChanger || r.Condition != nil || r.Fault != dga.NoFault || r.Status != nil || r.ReliabilityNow != nil {
		t.Errorf("%+v, %v", r, err)
	}
	isDue(t, r, dga.Normal, 730)
	is(t, "acetylene", r.Gases[dga.C2H2].PPM, 1200)
	bySetting := func(o *Options) { o.Compartment = TapChanger }
	isDue(t, assess(t, events, day(100), bySetting), dga.Confirm, 280)
	isDue(t, assess(t, events, day(120), bySetting), dga.Plan, 130)

	o := DefaultOptions()
	o.Compartment = MainTank
	r, _ = Assess("T1 OLTC", events, day(0), o)
	isDue(t, r, dga.Act, 0)
}

func TestAResetLeavesEachGasUnknownUntilItIsMeasured(t *testing.T) {
	events := append(series(0, 100, dga.H2, 50, 2000), work(110, true), part(120, ppm{dga.H2: 5}), sample(130, nil))
	r := assess(t, events, day(115))
	isDue(t, r, dga.Unknown, 140)
	h2 := r.Gases[dga.H2]
	if r.Condition != nil || r.ReliabilityNow != nil || r.Status != nil || r.Diagnosis != nil || r.Latest.H2 != nil || h2.FromCurrent != nil || h2.FromNormal == nil {
		t.Errorf("after the reset: %+v", r)
	}
	if !r.Sampling.Next.Equal(day(140)) {
		t.Errorf("next sample %v, want day 140", r.Sampling.Next)
	}

	r = assess(t, events, day(125))
	is(t, "H2's condition", r.Gases[dga.H2].Condition, dga.K1)
	isDue(t, r, dga.Unknown, 140)

	r = assess(t, events, day(130))
	if h2 = r.Gases[dga.H2]; h2.Moves != 1 || h2.RatesPerDay[3][0] != 0 {
		t.Errorf("the drop was learned: %v", h2.RatesPerDay)
	}
	isDue(t, r, dga.Normal, 130+730)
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

func TestFastGassingIsResampledWithin30Days(t *testing.T) {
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
			is(t, "the gas's own flag", r.Gases[test.fast].FastGassing, test.isFast)
			if soon := r.Sampling.SampleEveryDays == 30; soon != test.isFast {
				t.Errorf("sampling %+v", r.Sampling)
			}
		})
	}
}

func TestOptionsChangeTheDate(t *testing.T) {
	events := series(0, 30, dga.H2, 300, 400)
	harmless := assess(t, events, day(30), func(o *Options) { o.GasLimits = map[string][]float64{"h2": {500, 1000, 2000}} })
	is(t, "condition", harmless.Condition, dga.K1)
	is(t, "fast gassing", harmless.FastGassing, false)

	shorter := func(o *Options) { o.MaxIntervalDays = []float64{365, 90, 14, 0} }
	isDue(t, assess(t, events[:1], day(0), shorter), dga.Watch, 365)
	isDue(t, assess(t, events, day(30), shorter), dga.Confirm, 30+90)
	isDue(t, assess(t, series(0, 7, dga.H2, 710, 710), day(7), shorter), dga.Plan, 14)
	strict := assess(t, events[:1], day(0), func(o *Options) { o.ReliabilityThreshold = 0.9 })
	testenv.Near(t, "reliability on the date", *assess(t, events[:1], *strict.Maintenance.Due).ReliabilityNow, 0.9, 1e-6)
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
		want := test.want
		if test.from == test.to {
			want.Advice = dga.TakeCare // Steady gas calls for no outage.
		}
		if s.Action != want || *s.Table != test.want || !s.Next.Equal(day(10+float64(test.want.SampleEveryDays))) || s.ByMonitor {
			t.Errorf("CO from %g to %g: %+v, want %+v", test.from, test.to, s, test.want)
		}
	}
}
