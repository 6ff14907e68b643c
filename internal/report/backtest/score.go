package backtest

import (
	"math"
	"slices"
	"time"

	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Result is the JSON of a backtest of feeders.
type Result struct {
	Method rates.Method `json:"method"`
	// Scores are those of the strongest basis that has any. ByBasis has each basis, from the strongest down.
	Scores
	ByBasis []Scores `json:"by_basis"`
	// System has the forecasts for all the scored feeders together.
	System []SystemForecast `json:"system"`
	Notes  []string         `json:"notes"`

	trials []trial
}

// Scores says how the forecasts that rested on one basis did.
type Scores struct {
	Basis     rates.Basis `json:"basis"`
	Forecasts int         `json:"forecasts"`
	Feeders   int         `json:"feeders"`
	Years     []int       `json:"years"`
	SAIFI     Score       `json:"saifi"`
	SAIDI     Score       `json:"saidi_h"`
}

// Score says how the forecasts of one index did. The pointers are nil if there were none.
type Score struct {
	Forecasts int `json:"forecasts"`
	// These are the shares of the years that ended inside, above and below the 5-95% band.
	Inside *float64 `json:"inside_band"`
	Above  *float64 `json:"above_band"`
	Below  *float64 `json:"below_band"`
	// MeanWidth is that of the band.
	MeanWidth *float64 `json:"mean_band_width"`
	// Brier is the mean of (chance − outcome)² for passing the limit. BaseRateBrier is that of
	// always giving the share of years that did.
	Brier         *float64 `json:"brier"`
	BaseRateBrier *float64 `json:"base_rate_brier"`
	// MeanError is the mean absolute error of the projection.
	MeanError *float64 `json:"mean_absolute_error"`
	// ScaledUp is "this year so far, scaled up", and LastYear "the same as last year".
	ScaledUp    Baseline `json:"scaled_up"`
	LastYear    Baseline `json:"same_as_last_year"`
	Calibration []Bin    `json:"calibration"`
}

// Baseline is the error of a rule of thumb where it gives a figure, and that of the projection in the same cases.
type Baseline struct {
	Forecasts       int      `json:"forecasts"`
	MeanError       *float64 `json:"mean_absolute_error"`
	ProjectionError *float64 `json:"projection_mean_absolute_error"`
}

// Bin holds the forecasts whose chance of passing the limit was From or more, and under To. The last includes 1.
type Bin struct {
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	Forecasts int     `json:"forecasts"`
	// Stated is the mean chance given, and Happened the share that ended above the limit.
	Stated   float64 `json:"stated"`
	Happened float64 `json:"happened"`
}

// SystemForecast is one day's forecast for the utility, and how the year ended.
type SystemForecast struct {
	Time         time.Time   `json:"time"`
	Basis        rates.Basis `json:"basis"`
	Projected    rates.View  `json:"projected"`
	ProjectedP5  rates.View  `json:"projected_p5"`
	ProjectedP95 rates.View  `json:"projected_p95"`
	Outcome      rates.View  `json:"outcome"`
}

// index is one of the two that are forecast.
type index struct {
	name  string
	of    func(rates.View) *float64
	limit func(rates.Limits) float64
}

var (
	saifi = index{"SAIFI", func(v rates.View) *float64 { return v.SAIFI }, func(l rates.Limits) float64 { return l.SAIFI }}
	saidi = index{"SAIDI", func(v rates.View) *float64 { return v.SAIDIHours }, func(l rates.Limits) float64 { return l.SAIDIHours }}

	binEdges = [...]float64{0, 0.02, 0.05, 0.15, rates.RiskyChance, 0.5, 0.75, 0.95, 1}
)

func newResult(rec *record, replays []*replay, systemLimits rates.Limits) *Result {
	r := &Result{Method: rec.method, Scores: newScores(rates.NoBasis, nil), ByBasis: []Scores{}, System: []SystemForecast{}}
	for _, day := range replays {
		if r.trials = append(r.trials, day.trials...); len(day.trials) > 0 {
			r.System = append(r.System, systemForecast(day, systemLimits))
		}
	}
	for _, basis := range slices.Backward(rates.Bases()) {
		trials := slices.DeleteFunc(slices.Clone(r.trials), func(t trial) bool { return t.forecast.Basis != basis })
		if len(trials) > 0 {
			r.ByBasis = append(r.ByBasis, newScores(basis, trials))
		}
	}
	if len(r.ByBasis) > 0 {
		r.Scores = r.ByBasis[0]
	}
	r.Notes = r.notes(rec)
	return r
}

func systemForecast(day *replay, limits rates.Limits) SystemForecast {
	var made, ended []*rates.Report
	for _, t := range day.trials {
		made = append(made, t.forecast)
		ended = append(ended, &rates.Report{Customers: t.forecast.Customers, ObservedYTD: t.outcome})
	}
	f := rates.Sum("", limits, made)
	return SystemForecast{day.at, f.Basis, f.Projected, f.ProjectedP5, f.ProjectedP95, rates.Sum("", limits, ended).ObservedYTD.View}
}

func newScores(basis rates.Basis, trials []trial) Scores {
	s := Scores{Basis: basis, Forecasts: len(trials), Years: []int{}, SAIFI: saifi.score(trials), SAIDI: saidi.score(trials)}
	feeders := map[string]bool{}
	for _, t := range trials {
		feeders[t.forecast.ID] = true
		if !slices.Contains(s.Years, t.at.Year()) {
			s.Years = append(s.Years, t.at.Year())
		}
	}
	s.Feeders = len(feeders)
	return s
}

type mean struct {
	sum float64
	n   int
}

func (m *mean) add(v float64) { m.sum, m.n = m.sum+v, m.n+1 }

func (m mean) value() *float64 {
	if m.n == 0 {
		return nil
	}
	return new(m.sum / float64(m.n))
}

// exceeds is 1 if a is above b by more than rounding, and otherwise 0.
func exceeds(a, b float64) float64 {
	if a > b+1e-9*max(1, b) {
		return 1
	}
	return 0
}

// contest is a rule of thumb against the projection.
type contest struct{ rule, projection mean }

// add scales an observed figure up from the part of a year that it covers. Under a tenth is too little to go by.
func (c *contest) add(observed *float64, partOfYear, projected, outcome float64) {
	if observed != nil && partOfYear >= 0.1 {
		c.rule.add(math.Abs(*observed/partOfYear - outcome))
		c.projection.add(math.Abs(projected - outcome))
	}
}

func (c *contest) baseline() Baseline {
	return Baseline{c.rule.n, c.rule.value(), c.projection.value()}
}

func (x index) score(trials []trial) Score {
	var inside, above, below, width, brier, passed, miss mean
	var scaledUp, lastYear contest
	var stated, happened [len(binEdges) - 1]mean
	for _, t := range trials {
		f := t.forecast
		if x.of(f.Projected) == nil || x.of(t.outcome.View) == nil {
			continue
		}
		outcome, projected, chance := *x.of(t.outcome.View), *x.of(f.Projected), *x.of(f.Exceedance)
		low, high, over := *x.of(f.ProjectedP5), *x.of(f.ProjectedP95), exceeds(outcome, x.limit(f.Limits))
		above.add(exceeds(outcome, high))
		below.add(exceeds(low, outcome))
		inside.add(1 - exceeds(outcome, high) - exceeds(low, outcome))
		width.add(high - low)
		brier.add((chance - over) * (chance - over))
		passed.add(over)
		miss.add(math.Abs(projected - outcome))
		scaledUp.add(x.of(f.ObservedYTD.View), elapsed(t.at)*f.WatchedRatio, projected, outcome)
		lastYear.add(x.of(f.ObservedLastYear.View), f.WatchedRatioLastYear, projected, outcome)
		bin := 0
		for bin < len(stated)-1 && chance >= binEdges[bin+1] {
			bin++
		}
		stated[bin].add(chance)
		happened[bin].add(over)
	}
	s := Score{
		Forecasts: inside.n, Inside: inside.value(), Above: above.value(), Below: below.value(), MeanWidth: width.value(),
		Brier: brier.value(), MeanError: miss.value(), ScaledUp: scaledUp.baseline(), LastYear: lastYear.baseline(), Calibration: []Bin{},
	}
	if base := passed.value(); base != nil {
		s.BaseRateBrier = new(*base * (1 - *base))
	}
	for i, m := range stated {
		if m.n > 0 {
			s.Calibration = append(s.Calibration, Bin{binEdges[i], binEdges[i+1], m.n, *m.value(), *happened[i].value()})
		}
	}
	return s
}

// elapsed returns the part of its year that has passed at a time.
func elapsed(t time.Time) float64 {
	from, end := outage.StartOf(t.Year(), time.January, t.Location()), outage.StartOf(t.Year()+1, time.January, t.Location())
	return float64(t.Sub(from)) / float64(end.Sub(from))
}
