// Package dgascore scores the transformers' one-year reliability against what their later samples showed.
//
// A forecast is made at each sample, from the history up to it, for each gas below condition 4: the chance p that
// the gas is in a worse condition in the sample about a year later. With y = 1 where it was, and 0 where not,
//
//	Brier score = mean (p − y)²
//
// (Brier, 1950). Always forecasting the base rate b = mean y scores b(1 − b), and skill is 1 − Brier / b(1 − b).
package dgascore

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
	// The outcome is the sample nearest to a year later, if it is within slack of that.
	slack = 90 * day
	// A monitor's readings are nearly copies of each other, so they give one forecast in this long.
	monitorSpacing = 30 * day
)

// binEdges divide the forecasts for calibration. Most are small, so the first bins are narrow.
var binEdges = [...]float64{0, 0.02, 0.05, 0.1, 0.2, 0.4, 1}

// Backtest gathers the forecasts of one unit after another. Its zero value scores the whole history.
type Backtest struct {
	// From is the time of the earliest forecast, and To that of the latest outcome. Either may be zero, for no bound.
	From, To time.Time

	units int
	all   tally
	byGas [dga.TDCG]tally
	bins  [len(binEdges) - 1]tally
}

type tally struct {
	forecasts, worsened   int
	chances, squaredError float64
}

func (t *tally) add(chance float64, worsened bool) {
	t.forecasts++
	t.chances += chance
	if worsened {
		t.worsened++
		chance--
	}
	t.squaredError += chance * chance
}

// Add scores one transformer. Its calendar days are those of zone.
func (b *Backtest) Add(id string, events []event.Event, o markov.Options, zone *time.Location) error {
	events = slices.SortedStableFunc(slices.Values(events), func(x, y event.Event) int { return x.Time.Compare(y.Time) })
	upTo := func(t time.Time) []event.Event {
		return events[:sort.Search(len(events), func(i int) bool { return events[i].Time.After(t) })]
	}
	if !b.To.IsZero() {
		events = upTo(b.To)
	}
	samples, before := markov.Samples(events), b.all.forecasts
	next := b.From
	for _, s := range samples {
		later, ok := aYearAfter(samples, s.Time)
		if !ok || s.Time.Before(next) {
			continue
		}
		past, whole := upTo(s.Time), upTo(later.Time)
		if slices.ContainsFunc(whole[len(past):], changesOil) {
			continue
		}
		r, err := markov.Assess(id, past, s.Time.In(zone), o)
		if err != nil {
			return fmt.Errorf("transformer %q: %w", id, err)
		}
		b.score(&r, &later.Gases)
		next = s.Time.Add(time.Nanosecond)
		if r.Online {
			next = s.Time.Add(monitorSpacing)
		}
	}
	if b.all.forecasts > before {
		b.units++
	}
	return nil
}

// changesOil reports whether the samples after an event say nothing of a forecast made before it.
func changesOil(e event.Event) bool { return e.ResetsGases || e.Kind == event.Replacement }

func aYearAfter(samples []dga.Sample, t time.Time) (nearest *dga.Sample, ok bool) {
	target, gap := t.Add(year), slack
	after := sort.Search(len(samples), func(i int) bool { return samples[i].Time.After(target) })
	for i := max(after-1, 0); i <= min(after, len(samples)-1); i++ {
		if d := samples[i].Time.Sub(target).Abs(); d <= gap {
			nearest, gap = &samples[i], d
		}
	}
	return nearest, nearest != nil
}

func (b *Backtest) score(r *markov.Report, later *dga.Gases) {
	for g := dga.H2; g <= dga.CO2; g++ {
		gas := r.Gases[g]
		ppm, measured := later.PPM(g)
		if !measured || r.SensorFailed || r.Retired != nil || gas.FromCurrent == nil || *gas.Condition == dga.K4 {
			continue
		}
		chance, worsened := 1-gas.FromCurrent.Reliability[3], gas.Limits.Condition(ppm) > *gas.Condition
		bin := sort.SearchFloat64s(binEdges[1:], chance)
		b.byGas[g].add(chance, worsened)
		if g.Combustible() {
			b.all.add(chance, worsened)
			b.bins[bin].add(chance, worsened)
		}
	}
}

// Result is the JSON of a backtest.
type Result struct {
	// Units counts the transformers that gave a forecast.
	Units int `json:"units"`
	// Score and Calibration are of the six combustible gases. CO2 is only in Gases.
	Score
	Gases       map[dga.Gas]Score `json:"gases"`
	Calibration []Bin             `json:"calibration"`
}

// Score says how some forecasts did. The pointers are nil if there were none.
type Score struct {
	Forecasts int `json:"forecasts"`
	Worsened  int `json:"worsened"`
	// MeanForecast is the mean chance given, and BaseRate the share that did get worse.
	MeanForecast  *float64 `json:"mean_forecast"`
	BaseRate      *float64 `json:"base_rate"`
	Brier         *float64 `json:"brier"`
	BaseRateBrier *float64 `json:"base_rate_brier"`
	// Skill is nil too where every outcome was the same.
	Skill *float64 `json:"skill"`
}

// Bin holds the forecasts of a chance above From and up to To.
type Bin struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Score
}

func (t *tally) score() Score {
	s := Score{Forecasts: t.forecasts, Worsened: t.worsened}
	if t.forecasts == 0 {
		return s
	}
	n := float64(t.forecasts)
	base, brier := float64(t.worsened)/n, t.squaredError/n
	s.MeanForecast, s.BaseRate, s.Brier, s.BaseRateBrier = new(t.chances/n), &base, &brier, new(base*(1-base))
	if skill := 1 - brier / *s.BaseRateBrier; !math.IsInf(skill, 0) && !math.IsNaN(skill) {
		s.Skill = &skill
	}
	return s
}

// Result returns the scores of the units added so far.
func (b *Backtest) Result() *Result {
	r := &Result{Units: b.units, Score: b.all.score(), Gases: map[dga.Gas]Score{}, Calibration: []Bin{}}
	for g := dga.H2; g <= dga.CO2; g++ {
		r.Gases[g] = b.byGas[g].score()
	}
	for i, t := range b.bins {
		if t.forecasts > 0 {
			r.Calibration = append(r.Calibration, Bin{binEdges[i], binEdges[i+1], t.score()})
		}
	}
	return r
}
