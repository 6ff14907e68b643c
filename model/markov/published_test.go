package markov

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"gridrel/collectors/table"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
)

func read(t *testing.T, path string) []event.Event {
	t.Helper()
	h, err := table.ReadHistory(path, table.Options{}, event.Gas)
	if err != nil {
		t.Fatal(err)
	}
	slices.SortStableFunc(h.Events, byTime)
	return h.Events
}

func byTime(a, b event.Event) int { return a.Time.Compare(b.Time) }

func edition1991(o *Options) { o.Limits = dga.IEEE1991 }

func TestSengkaling(t *testing.T) {
	for _, name := range []string{"sengkaling.csv", "sengkaling-as-printed.csv"} {
		t.Run(name, func(t *testing.T) {
			events := read(t, testenv.Case(name))
			nearAll := func(what string, got, want [4]float64) {
				for i := range got {
					testenv.Near(t, what, got[i], want[i], 5e-5)
				}
			}
			r := assess(t, events, epoch, edition1991, func(o *Options) { o.Estimator = MeanSojourn })
			month := []float64{0.8910, 0.9488, 0.8250, 0.8953, 0.9398, 0.8229, 0.8067, 0.8014}
			year := []float64{0.2457, 0.5273, 0.0962, 0.2605, 0.4695, 0.0933, 0.0732, 0.0677}
			for i, g := range dga.Graded() {
				testenv.Near(t, g.String()+" R(30)", r.Gases[g].FromNormal.Reliability[0], month[i], 5e-5)
				testenv.Near(t, g.String()+" R(365)", r.Gases[g].FromNormal.Reliability[3], year[i], 5e-5)
			}
			tdcg := r.Gases[dga.TDCG]
			is(t, "samples", &r.Samples, 13)
			is(t, "last TDCG", r.Latest.TDCG, 846)
			testenv.Near(t, "A(180)", tdcg.FromNormal.Availability[2], 0.5958, 5e-5)
			testenv.Near(t, "days to threshold", tdcg.FromNormal.DaysToThreshold, 180.2, 0.05)
			nearAll("steady state", *tdcg.SteadyState, [4]float64{0.4732, 0.4438, 0.0830, 0})

			r = assess(t, events, epoch, edition1991, exposure)
			nearAll("TDCG's R by exposure", r.Gases[dga.TDCG].FromNormal.Reliability, tdcg.FromNormal.Reliability)
			nearAll("steady state by exposure", *r.Gases[dga.TDCG].SteadyState, [4]float64{0.1912, 0.6246, 0.1842, 0})
			testenv.Near(t, "H2's R(365) by exposure", r.Gases[dga.H2].FromNormal.Reliability[3], 0.7354, 5e-5)
		})
	}
}

func TestRealMonitorSeries(t *testing.T) {
	for _, test := range []struct {
		file                        string
		samples                     int
		latest                      [7]float64
		tdcgDailyChanges, tdcgMoves int
	}{
		{"U5A.csv", 3884, [7]float64{8.8, 10.7, 0, 3.5, 8.2, 1089.9, 4506}, 1, 1},
		{"transformer_C_part_2.csv", 1426, [7]float64{7.9, 8, 0.5, 6.9, 4, 337.7, 2363}, 0, 0},
		{"transformer_F_part_4.csv", 759, [7]float64{16.1, 10.9, 0.3, 2.3, 17.3, 500.3, 2065}, 2, 0},
		{"transformer_H.csv", 1455, [7]float64{20.2, 83.1, 0, 7.9, 415.3, 183.9, 2576}, 136, 3},
	} {
		t.Run(test.file, func(t *testing.T) {
			events, end := read(t, testenv.Public(t, "dga/"+test.file)), day(1000)
			r := assess(t, events, end, edition1991)
			is(t, "samples", &r.Samples, test.samples)
			for g, want := range test.latest {
				is(t, dga.Gas(g).String(), r.Gases[dga.Gas(g)].PPM, want)
			}
			is(t, "TDCG's moves", new(r.Gases[dga.TDCG].Moves), test.tdcgMoves)
			unsmoothed := assess(t, events, end, edition1991, func(o *Options) { o.DwellDays = 1 })
			is(t, "TDCG's moves with no dwell", new(unsmoothed.Gases[dga.TDCG].Moves), test.tdcgDailyChanges)
		})
	}
}

// replay assesses a series at the end of each day.
func replay(t *testing.T, events []event.Event) (days, overdue, urgencyChanges int) {
	var last dga.Urgency
	at := events[0].Time.Truncate(24 * time.Hour).Add(-time.Second)
	for n := 0; n < len(events); days++ {
		for at = at.AddDate(0, 0, 1); n < len(events) && !events[n].Time.After(at); {
			n++
		}
		r := assess(t, events[:n], at)
		if r.Maintenance.Overdue {
			overdue++
		}
		if days > 0 && r.Urgency != last {
			urgencyChanges++
		}
		if last = r.Urgency; r.SensorFailed || r.Urgency == dga.Act {
			t.Errorf("%v: %s", at, r.Maintenance.Reason)
		}
	}
	return days, overdue, urgencyChanges
}

// swapDayAndMonth exchanges the two in every date that allows it. Two of the files
// have a monthly sawtooth that this removes, so they seem to have been published the wrong way round.
func swapDayAndMonth(events []event.Event) {
	for i := range events {
		t := &events[i].Time
		if year, month, day := t.Date(); day <= 12 {
			*t = time.Date(year, time.Month(day), int(month), t.Hour(), t.Minute(), 0, 0, time.UTC)
		}
	}
	slices.SortStableFunc(events, byTime)
}

var monitorFiles = []string{"U5A.csv", "transformer_C_part_2.csv", "transformer_F_part_4.csv", "transformer_H.csv"}

// The logged figures are those of docs/development/validation.md.
func TestSoundMonitoredUnitsAreSeldomOverdue(t *testing.T) {
	for i, file := range append(slices.Clone(monitorFiles), monitorFiles[2:]...) {
		swapped := i >= len(monitorFiles)
		t.Run(fmt.Sprintf("%s swapped=%v", file, swapped), func(t *testing.T) {
			t.Parallel()
			events := read(t, testenv.Public(t, "dga/"+file))
			if swapped {
				swapDayAndMonth(events)
			}
			days, overdue, changes := replay(t, events)
			t.Logf("%d days, %d overdue, %d changes of urgency", days, overdue, changes)
			if overdue > days/10 || changes > days/30 {
				t.Error("want at most a tenth of the days overdue, and a change a month")
			}
		})
	}
}

func TestAFaultLaidOverARealMonitorIsActedOnWithinADay(t *testing.T) {
	for _, file := range monitorFiles {
		sound := read(t, testenv.Public(t, "dga/"+file))
		for name, added := range map[string]ppm{
			"arcing":            {dga.H2: 60, dga.C2H2: 15, dga.C2H4: 10},
			"hot metal":         {dga.CH4: 80, dga.C2H4: 130},
			"partial discharge": {dga.H2: 800},
		} {
			for start := 10; start < len(sound); start += len(sound) / 9 {
				events := slices.Clone(sound)
				for i := start; i < len(events); i++ {
					for g, more := range added {
						was, _ := events[i].Gases.PPM(g)
						events[i].Gases.Set(g, was+more)
					}
				}
				for _, after := range []time.Duration{0, 24 * time.Hour} {
					if r := assess(t, events, events[start].Time.Add(after)); r.Urgency != dga.Act || !r.Maintenance.Overdue {
						t.Errorf("%s, %s from %v, after %v: %s: %s", file, name, events[start].Time, after, r.Urgency, r.Maintenance.Reason)
					}
				}
			}
		}
	}
}
