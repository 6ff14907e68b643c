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

			r = assess(t, events, epoch, edition1991)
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

// changes counts how often each thing that a person is told changes in a replay.
type changes struct {
	// The six alerts, of which each firing and each clearing counts.
	Condition3, Condition4, DueSoon, Overdue, FastGassing, NewAcetylene int
	// DueJumps counts the days on which the date moved by more than 30 days.
	DueJumps, Fault, Status int
}

// replay assesses a series at the end of each day.
func replay(t *testing.T, events []event.Event) changes {
	var c changes
	last := map[*int]any{}
	watch := func(count *int, state any) {
		if before, ok := last[count]; ok && before != state {
			*count++
		}
		last[count] = state
	}
	var due time.Time
	at := events[0].Time.Truncate(24 * time.Hour).Add(-time.Second)
	for n := 0; n < len(events); {
		for at = at.AddDate(0, 0, 1); n < len(events) && !events[n].Time.After(at); {
			n++
		}
		r := assess(t, events[:n], at)
		m := r.Maintenance
		watch(&c.Condition3, *r.AlarmCondition == dga.K3)
		watch(&c.Condition4, *r.AlarmCondition == dga.K4)
		watch(&c.DueSoon, !m.Overdue && !m.Due.After(at.AddDate(0, 0, 30)))
		watch(&c.Overdue, m.Overdue)
		watch(&c.FastGassing, isSet(r.FastGassing))
		watch(&c.NewAcetylene, isSet(r.NewAcetylene))
		watch(&c.Fault, r.Fault)
		watch(&c.Status, r.Status.Level)
		if !due.IsZero() && m.Due.Sub(due).Abs() > 30*24*time.Hour {
			c.DueJumps++
		}
		due = *m.Due
	}
	return c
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

// The figures are those of docs/maintenance.md.
func TestReplayOfRealMonitorsIsSteady(t *testing.T) {
	for _, test := range []struct {
		file    string
		swapped bool
		want    changes
	}{
		{"U5A.csv", false, changes{1, 0, 2, 1, 0, 0, 1, 1, 2}},
		{"transformer_C_part_2.csv", false, changes{0, 0, 4, 2, 2, 0, 9, 24, 15}},
		{"transformer_F_part_4.csv", false, changes{2, 2, 5, 2, 4, 0, 18, 17, 5}},
		{"transformer_H.csv", false, changes{2, 8, 0, 8, 2, 0, 9, 11, 0}},
		{"transformer_F_part_4.csv", true, changes{2, 1, 2, 2, 0, 0, 2, 4, 7}},
		{"transformer_H.csv", true, changes{2, 6, 0, 6, 6, 0, 8, 10, 2}},
	} {
		t.Run(fmt.Sprintf("%s swapped=%v", test.file, test.swapped), func(t *testing.T) {
			t.Parallel()
			events := read(t, testenv.Public(t, "dga/"+test.file))
			if test.swapped {
				swapDayAndMonth(events)
			}
			if got := replay(t, events); got != test.want {
				t.Errorf("changes: %+v\nwant:    %+v", got, test.want)
			}
		})
	}
}
