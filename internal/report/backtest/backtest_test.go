package backtest

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/rates"
)

func date(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func row(feeder int, start time.Time) event.Event {
	return event.Event{Kind: event.Outage, Asset: strconv.Itoa(feeder), Time: start, Until: start.Add(time.Hour)}
}

// run scores listed feeders that are numbered from 0, and watched from 2020 until 2030.
func run(t *testing.T, feeders int, events []event.Event, o Options) *Result {
	t.Helper()
	var rows []network.ListRow
	for i := range feeders {
		rows = append(rows, network.ListRow{Feeder: strconv.Itoa(i), Customers: new(100)})
	}
	list, err := network.BuildList(rows, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Run(func(each func(rates.Input) error) error {
		for _, f := range list.Feeders {
			if err := each(rates.Input{
				Feeders: []rates.Feeder{{Network: f, Limits: rates.DefaultLimits()}},
				Events:  slices.DeleteFunc(slices.Clone(events), func(e event.Event) bool { return e.Asset != f.ID }),
				At:      date(2030, 1, 1), ObservedSince: date(2020, 1, 1), Options: rates.DefaultOptions(), Forecast: rates.DefaultForecast(),
			}); err != nil {
				return err
			}
		}
		return nil
	}, rates.DefaultLimits(), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// monthly has an outage in the middle of each of so many months, from January 2020.
func monthly(months int) (events []event.Event) {
	for m := range time.Month(months) {
		events = append(events, row(0, date(2020, 1+m, 15)))
	}
	return events
}

func TestSilenceAfterTheRecordEndsIsNotScored(t *testing.T) {
	r := run(t, 1, monthly(41), Options{})
	if !slices.Equal(r.Years, []int{2021, 2022}) || r.Forecasts != 6 || len(r.ByBasis) != 2 || r.ByBasis[1].Forecasts != 3 || len(r.System) != 9 {
		t.Fatalf("%+v", r)
	}
	testenv.Near(t, "inside", *r.SAIFI.Inside, 1, 0)
	testenv.Near(t, "the same as last year", *r.SAIFI.LastYear.MeanError, 0, 1e-9)
	testenv.Near(t, "scaled up", *r.SAIFI.ScaledUp.MeanError, (3*365/90.0+6*365/181.0+9*365/273.0)/3-12, 1e-9)
	testenv.Near(t, "Brier", *r.SAIFI.Brier, 0, 0)

	if r := run(t, 1, monthly(41), Options{From: date(2021, 5, 1), To: date(2022, 6, 1)}); r.Forecasts != 2 {
		t.Errorf("%d forecasts within the bounds, want 2", r.Forecasts)
	}
	if r := run(t, 1, monthly(6), Options{}); r.Forecasts != 0 || !strings.Contains(r.Report().Notes[0], "No feeder forecast") || len(r.Blocks()) != 1 {
		t.Errorf("half a year gave %+v", r)
	}
}

func TestAForecastKnowsNothingOfItsFuture(t *testing.T) {
	calm, stormy := run(t, 2, monthly(24), Options{}), monthly(24)
	for day := range 30 {
		stormy = append(stormy, row(1, date(2021, 11, 1+day)))
	}
	r := run(t, 2, stormy, Options{})
	for i, f := range r.System {
		if *f.Projected.SAIFI != *calm.System[i].Projected.SAIFI {
			t.Errorf("a storm in November changed the forecast of %s", f.Time)
		}
	}
	testenv.Near(t, "above", *r.SAIFI.Above, 0.5, 0)
	testenv.Near(t, "the utility's outcome", *r.System[5].Outcome.SAIFI, 21, 1e-9)
}

func TestTheBandAndTheChancesHoldOnAMadeUpUtility(t *testing.T) {
	const feeders = 150
	rng := rand.New(rand.NewPCG(1, 1))
	var events []event.Event
	for f := range feeders {
		perYear := rng.ExpFloat64() + rng.ExpFloat64()
		for year := 2020; year < 2024; year++ {
			drift := (rng.ExpFloat64() + rng.ExpFloat64() + rng.ExpFloat64() + rng.ExpFloat64()) / 4
			for day := date(year, 1, 1); day.Year() == year; day = day.AddDate(0, 0, 1) {
				if season := []float64{0.5, 1.5}[(day.Month()-1)/6]; rng.Float64() < perYear*drift*season/365 {
					events = append(events, row(f, day))
				}
			}
		}
	}
	s := run(t, feeders, events, Options{}).SAIFI
	if *s.Inside < 0.9 || *s.Above > 0.05 || *s.Brier > *s.BaseRateBrier || *s.MeanError > *s.ScaledUp.MeanError || *s.MeanError > *s.LastYear.MeanError {
		t.Errorf("inside %g, above %g, Brier %g of %g, error %g", *s.Inside, *s.Above, *s.Brier, *s.BaseRateBrier, *s.MeanError)
	}
	for _, b := range s.Calibration {
		if b.Forecasts >= 100 {
			testenv.Near(t, "the share that passed", b.Happened, b.Stated, 0.08)
		}
	}
}
