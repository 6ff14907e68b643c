package dgascore

import (
	"math"
	"strings"
	"testing"
	"time"

	"gridrel/collectors/table"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

func hydrogen(year int, ppm float64) event.Event {
	e := event.Event{Kind: event.Gas, Time: time.Date(year, 3, 1, 0, 0, 0, 0, time.UTC)}
	e.Gases.Set(dga.H2, ppm)
	return e
}

func scored(t *testing.T, b Backtest, events ...event.Event) *Result {
	t.Helper()
	if err := b.Add("T", events, markov.DefaultOptions(), time.UTC); err != nil {
		t.Fatal(err)
	}
	return b.Result()
}

func TestScoresEqualAHandCalculation(t *testing.T) {
	// The sample of 2022 has no other a year later, and that of 2025 is in K4.
	r := scored(t, Backtest{}, hydrogen(2021, 90), hydrogen(2020, 10), hydrogen(2022, 200), hydrogen(2025, 2000), hydrogen(2026, 2000))
	chance := func(u float64) float64 { return -math.Expm1(-math.Exp(-3.76 + 3.32*u)) }
	if r.Units != 1 || r.Forecasts != 2 || r.Worsened != 1 || len(r.Calibration) != 2 {
		t.Fatalf("%+v", r)
	}
	testenv.Near(t, "Brier score", *r.Brier, (math.Pow(chance(0.1), 2)+math.Pow(1-chance(0.9), 2))/2, 1e-12)
	testenv.Near(t, "that of the base rate", *r.BaseRateBrier, 0.25, 0)
	if notes := strings.Join(r.Report().Notes, " "); !strings.Contains(notes, "too few to judge by") || len(r.Blocks()) != 3 {
		t.Error(notes)
	}
}

func TestOnlyFairForecastsAreScored(t *testing.T) {
	first, second := hydrogen(2020, 10), hydrogen(2021, 10)
	between := first.Time.AddDate(0, 6, 0)
	for name, r := range map[string]*Result{
		"before From": scored(t, Backtest{From: between}, first, second),
		"after To":    scored(t, Backtest{To: between}, first, second),
		"oil reset":   scored(t, Backtest{}, first, second, event.Event{Kind: event.Maintenance, Time: between, ResetsGases: true}),
		"replaced":    scored(t, Backtest{}, first, second, event.Event{Kind: event.Replacement, Time: between}),
	} {
		if r.Forecasts != 0 || r.Brier != nil || len(r.Report().Tables) != 0 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

// The logged figures are those of docs/development/validation.md.
func TestARealFleet(t *testing.T) {
	h, err := table.ReadHistory(testenv.Public(t, "dga/fleet-lab.csv"), table.Options{}, event.Gas)
	if err != nil {
		t.Fatal(err)
	}
	byUnit := map[string][]event.Event{}
	for _, e := range h.Events {
		byUnit[e.Asset] = append(byUnit[e.Asset], e)
	}
	brier := map[markov.Estimator]float64{}
	for _, estimator := range []markov.Estimator{markov.Pooled, markov.Exposure} {
		b, o := Backtest{From: time.Date(2016, 1, 1, 0, 0, 0, 0, time.UTC)}, markov.DefaultOptions()
		o.Estimator = estimator
		for id, events := range byUnit {
			if err := b.Add(id, events, o, time.UTC); err != nil {
				t.Fatal(err)
			}
		}
		r := b.Result()
		brier[estimator] = *r.Brier
		t.Logf("%s: %d forecasts, %d worse, mean %.3f, Brier %.4f, base rate's %.4f; CO2 %.4f, base rate's %.4f", estimator,
			r.Forecasts, r.Worsened, *r.MeanForecast, *r.Brier, *r.BaseRateBrier, *r.Gases[dga.CO2].Brier, *r.Gases[dga.CO2].BaseRateBrier)
	}
	if brier[markov.Pooled] > 0.028 || brier[markov.Exposure] < 0.05 {
		t.Errorf("Brier scores %v, want at most 0.028 pooled, and the exposure estimator's as it was", brier)
	}
}
