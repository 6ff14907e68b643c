package markov

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
)

// excursion is at base, but for the days from first up to end.
func excursion(base, during float64, first, end int) func(int) float64 {
	return func(d int) float64 {
		if d >= first && d < end {
			return during
		}
		return base
	}
}

func hasNote(r Report, text string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, text) })
}

func TestADipInAMonitorsReadingsClearsNothing(t *testing.T) {
	events := daily(60, dga.C2H2, excursion(80, 0, 30, 31))
	for _, n := range []float64{29, 30, 31, 45} {
		r := assess(t, events, day(n))
		is(t, "alarm", r.AlarmCondition, dga.K4)
		isDue(t, r, dga.Plan, 0)
		is(t, "fast gassing", r.FastGassing, false)
		is(t, "new acetylene", r.NewAcetylene, false)
		if r.Fault != dga.D1 || r.Gases[dga.C2H2].Moves != 0 || r.Status.Level != 3 {
			t.Errorf("day %g: fault %q, %d moves, status %d", n, r.Fault, r.Gases[dga.C2H2].Moves, r.Status.Level)
		}
	}
	is(t, "condition on the day", assess(t, events, day(30)).Condition, dga.K1)
}

func TestANewMonitorIsOneFromItsFirstReading(t *testing.T) {
	for readings := 1; readings < 8; readings++ {
		events := series(-540, 90, dga.C2H2, 0, 0, 0, 0, 0, 0)
		for _, e := range daily(readings+1, dga.C2H2, excursion(80, 0, readings, readings+1)) {
			events = append(events, from(dga.Online, e))
		}
		r := assess(t, events, day(float64(readings)))
		is(t, "condition", r.Condition, dga.K1)
		is(t, "alarm", r.AlarmCondition, dga.K4)
		is(t, "online", &r.Online, true)
		isDue(t, r, dga.Act, 0)
	}
}

func TestAnAlarmFiresAtOnceAndClearsAfterTheDwell(t *testing.T) {
	events := append(daily(60, dga.H2, func(int) float64 { return 10 }), sample(30.1, ppm{dga.C2H2: 50}), sample(30.2, nil))
	for n, want := range map[float64]dga.Condition{30: dga.K1, 30.1: dga.K4, 30.2: dga.K4, 36: dga.K4, 37: dga.K1} {
		r := assess(t, events, day(n))
		is(t, "alarm", r.AlarmCondition, want)
		is(t, "new acetylene", r.NewAcetylene, want == dga.K4)
		if r.Maintenance.Overdue != (want == dga.K4) || (r.Fault == dga.D1) != (want == dga.K4) {
			t.Errorf("day %g: overdue %v, fault %q", n, r.Maintenance.Overdue, r.Fault)
		}
	}
	is(t, "alarm with a dwell of 3", assess(t, events, day(33), func(o *Options) { o.DwellDays = 3 }).AlarmCondition, dga.K1)
	is(t, "alarm with no more data", assess(t, events[len(events)-2:], day(300)).AlarmCondition, dga.K4)
}

func TestAMoveNeedsTheDwellAndCountsFromItsFirstDay(t *testing.T) {
	if g := assess(t, daily(60, dga.CO, excursion(100, 400, 20, 26)), day(60)).Gases[dga.CO]; g.Moves != 0 {
		t.Errorf("six days made %d moves", g.Moves)
	}
	g := assess(t, daily(60, dga.CO, excursion(100, 400, 20, 27)), day(60)).Gases[dga.CO]
	testenv.Near(t, "K1 to K2", g.RatesPerDay[0][1], 1.0/(20+32), 1e-9)
	testenv.Near(t, "K2 to K1", g.RatesPerDay[1][0], 1.0/7, 1e-9)
}

func TestLaboratorySamplesKeepTheirMovesBesideAMonitor(t *testing.T) {
	events := slices.Concat(series(-400, 100, dga.CO, 100, 400, 100, 600), daily(200, dga.CO, excursion(600, 100, 50, 53)))
	r := assess(t, events, day(200))
	if !r.Online || r.Gases[dga.CO].Moves != 3 || !r.Sampling.ByMonitor {
		t.Errorf("online %v, %d moves; want the laboratory's 3", r.Online, r.Gases[dga.CO].Moves)
	}

	// After the monitor is taken off, a laboratory sample counts at once. An unmarked one may be the monitor coming back.
	is(t, "alarm", assess(t, append(events, from(dga.Lab, sample(300, nil))), day(300)).AlarmCondition, dga.K1)
	events = append(events, sample(300, nil), sample(400, nil))
	is(t, "alarm", assess(t, events, day(300)).AlarmCondition, dga.K3)
	is(t, "alarm", assess(t, events, day(400)).AlarmCondition, dga.K1)
}

func TestDailyLaboratorySamplesAreNotSmoothed(t *testing.T) {
	events := series(0, 1, dga.CO, 5000, 5040, 5080)
	for i := range events {
		events[i].Source = dga.Lab
	}
	r := assess(t, events, day(2))
	if r.Online || r.Sampling.ByMonitor || r.Sampling.Advice != dga.ConsiderRemoval || !isSet(r.FastGassing) {
		t.Errorf("online %v, sampling %+v", r.Online, r.Sampling)
	}
}

func TestALaboratoryResultThatTheMonitorContradictsIsNoted(t *testing.T) {
	events := append(daily(60, dga.H2, func(int) float64 { return 10 }), from(dga.Lab, sample(20.2, ppm{dga.C2H2: 20})))
	is(t, "alarm", assess(t, events, day(21)).AlarmCondition, dga.K3)
	if r := assess(t, events, day(59)); *r.AlarmCondition != dga.K1 || !hasNote(r, "check the monitor: C2H2") {
		t.Errorf("alarm %d, notes %q", *r.AlarmCondition, r.Notes)
	}
}

func TestAHydrogenMonitorLeavesTheOtherGasesToTheLaboratory(t *testing.T) {
	events := series(0, 50, dga.CO, 100, 400, 100)
	for d := 1.5; d < 120; d++ {
		events = append(events, part(d, ppm{dga.H2: excursion(10, 900, 110, 120)(int(d))}))
	}
	r := assess(t, events, day(120))
	if r.Gases[dga.CO].Moves != 2 || r.Fault != dga.Undetermined || r.Sampling.ByMonitor || *r.Latest.TDCG != 122 {
		t.Errorf("%d moves of CO, fault %q, sampling %+v", r.Gases[dga.CO].Moves, r.Fault, r.Sampling)
	}
}

func TestDaysAreThoseOfTheTimesLocation(t *testing.T) {
	// 16:00 and 18:00 UTC fall on either side of midnight in Jakarta.
	events := []event.Event{sample(1.0/3, ppm{dga.CO: 400}), sample(1.0/3+2.0/24, nil)}
	oneDay := func(o *Options) { o.DwellDays = 1 }
	is(t, "alarm in UTC", assess(t, events, day(1), oneDay).AlarmCondition, dga.K2)
	is(t, "alarm in Jakarta", assess(t, events, day(1).In(time.FixedZone("WIB", 7*3600)), oneDay).AlarmCondition, dga.K1)
}

func TestRateOfTwoSamples(t *testing.T) {
	march := func(d int, h2 float64) event.Event {
		e := part(0, ppm{dga.H2: h2})
		e.Time = time.Date(2024, 3, d, 0, 0, 0, 0, time.UTC)
		return e
	}
	is(t, "rate", assess(t, []event.Event{march(1, 10), march(31, 40)}, day(100)).Gases[dga.H2].PPMPerDay, 1)
}

func TestAMonitorsRateIsExactOnALineAndIgnoresSpikes(t *testing.T) {
	for _, days := range []int{2, 3, 6, 11, 90} {
		r := assess(t, daily(days, dga.H2, func(d int) float64 { return 200 + 2*float64(d) }), day(float64(days)))
		testenv.Near(t, "rate", *r.Gases[dga.H2].PPMPerDay, 2, 1e-6)
	}
	for _, spike := range []float64{0, 5000} {
		for n := 40.0; n < 60; n++ {
			g := assess(t, daily(60, dga.H2, excursion(200, spike, 40, 41)), day(n+0.9)).Gases[dga.H2]
			is(t, "rate", g.PPMPerDay, 0)
			is(t, "fast gassing", g.FastGassing, false)
		}
	}
}

// Noise of 4% a day on 400 ppm is a dozen times the rate that counts as fast.
func TestFastGassingIsFoundThroughNoiseAndNotMadeByIt(t *testing.T) {
	for _, test := range []struct{ perDay, withinDays float64 }{{4, 25}, {15, 10}, {100, 4}} {
		random := rand.New(rand.NewPCG(1, 2))
		events := daily(460, dga.CH4, func(d int) float64 {
			return 400 + 16*random.NormFloat64() + test.perDay*float64(max(d-400, 0))
		})
		for n := 1.0; n < 460; n++ {
			fast := isSet(assess(t, events, day(n)).Gases[dga.CH4].FastGassing)
			if n <= 400 && fast || n >= 400+test.withinDays && !fast {
				t.Errorf("%g ppm a day from day 400: fast gassing is %v on day %g", test.perDay, fast, n)
			}
		}
	}
}

func TestNewAcetylene(t *testing.T) {
	for _, test := range []struct {
		every  float64
		values []float64
		want   bool
	}{
		{90, []float64{0, 1}, true},
		{90, []float64{0, 0.5}, false},
		{90, []float64{0, 5, 5}, false},
		{90, []float64{40, 43}, false},
		{90, []float64{40, 50}, true},
		{1, []float64{0.3, 0, 0.4, 1.6}, false},
		{1, []float64{0.3, 0, 0.4, 3}, true},
		{1e-4, []float64{0, 34}, true},
	} {
		r := assess(t, series(0, test.every, dga.C2H2, test.values...), day(400))
		if r.NewAcetylene == nil || *r.NewAcetylene != test.want {
			t.Errorf("%v every %g days: want %v", test.values, test.every, test.want)
		}
	}
}

func TestAFrozenMonitorIsAFailedSensor(t *testing.T) {
	events := daily(60, dga.H2, func(int) float64 { return 10 })
	for n := 60.0; n < 360; n++ {
		events = append(events, sample(n, ppm{dga.H2: 11}))
	}
	if r := assess(t, events, day(70)); r.SensorFailed || r.Urgency != dga.Normal {
		t.Errorf("after 10 days: failed %v, %s", r.SensorFailed, r.Urgency)
	}
	r := assess(t, events, day(359))
	hasReason(t, r, "The monitor has been frozen since 2024-03-02.")
	if !r.SensorFailed || r.Urgency != dga.Unknown || !r.Latest.Time.Equal(day(60)) || r.Sampling.ByMonitor || r.Sampling.Next.After(day(61)) || r.Samples != 360 {
		t.Errorf("%+v, sampling %+v", r, r.Sampling)
	}

	// The frozen readings do not drown what a laboratory finds.
	r = assess(t, append(slices.Clone(events), from(dga.Lab, sample(300.5, ppm{dga.C2H2: 60}))), day(359))
	if !r.SensorFailed || r.Urgency != dga.Act || *r.AlarmCondition != dga.K4 {
		t.Errorf("with a laboratory's sample: failed %v, %s", r.SensorFailed, r.Urgency)
	}
	for name, next := range map[string]event.Event{"mended": sample(360, nil), "taken off": from(dga.Lab, sample(400, nil))} {
		if r := assess(t, append(slices.Clone(events), next), day(400)); r.SensorFailed || r.Urgency != dga.Normal {
			t.Errorf("%s: failed %v, %s", name, r.SensorFailed, r.Urgency)
		}
	}
	if assess(t, series(0, 30, dga.H2, slices.Repeat([]float64{10}, 40)...), day(1200)).SensorFailed {
		t.Error("a laboratory's equal results are a failed sensor")
	}
}

func TestAMonitorThatReadsZerosHoldsItsAlarm(t *testing.T) {
	for name, zeros := range map[string]ppm{
		"seven gases": {dga.H2: 0, dga.CH4: 0, dga.C2H2: 0, dga.C2H4: 0, dga.C2H6: 0, dga.CO: 0, dga.CO2: 0},
		"hydrogen":    {dga.H2: 0},
	} {
		t.Run(name, func(t *testing.T) {
			events := daily(60, dga.H2, func(int) float64 { return 900 })
			for n := 60.0; n < 100; n++ {
				events = append(events, part(n, zeros))
			}
			isDue(t, assess(t, events, day(60)), dga.Plan, 30)
			r := assess(t, events, day(99))
			isDue(t, r, dga.Unknown, 30)
			is(t, "alarm", r.AlarmCondition, dga.K3)
			if want := "The monitor has read only zeros since 2024-03-01; the last finding was that hydrogen, at 900 ppm,"; !r.SensorFailed || !strings.HasPrefix(r.Maintenance.Reason, want) {
				t.Errorf("failed %v: %s", r.SensorFailed, r.Maintenance.Reason)
			}
			// Coming back from the zeros is no rise.
			isDue(t, assess(t, append(events, sample(100, ppm{dga.H2: 900})), day(100)), dga.Plan, 30)
		})
	}
	var clean []event.Event
	for n := range 200 {
		clean = append(clean, part(float64(n), ppm{dga.H2: 0}))
	}
	if assess(t, clean, day(200)).SensorFailed {
		t.Error("a hydrogen monitor in clean oil is a failed sensor")
	}
}

func TestAMonitorsFallFromHighNeedsConfirming(t *testing.T) {
	events := daily(120, dga.C2H2, excursion(0, 80, 0, 60))
	for n, want := range map[float64]dga.Urgency{62: dga.Plan, 70: dga.Confirm, 119: dga.Normal} {
		is(t, "urgency", new(assess(t, events, day(n)).Urgency), want)
	}
	is(t, "after a spike", new(assess(t, daily(120, dga.C2H2, excursion(0, 80, 59, 60)), day(70)).Urgency), dga.Normal)
}

func TestASampleFromAClockThatFellBackStillRaisesTheAlarm(t *testing.T) {
	late := sample(60, ppm{dga.C2H2: 80})
	late.Time = time.Date(2000, 1, 1, 0, 5, 0, 0, time.UTC)
	late.Lag = day(60).Sub(late.Time)
	events := append(daily(60, dga.H2, func(int) float64 { return 10 }), late)
	r := assess(t, events, day(60))
	isDue(t, r, dga.Act, 60)
	if !r.ClockWrong || !hasNote(r, "dated by their arrival") || assess(t, append(events, sample(61, nil)), day(61)).ClockWrong {
		t.Errorf("clock wrong %v, notes %q", r.ClockWrong, r.Notes)
	}
	events[60].Lag = 0 // Old history, sent on purpose.
	is(t, "urgency", new(assess(t, events, day(60)).Urgency), dga.Normal)
}
