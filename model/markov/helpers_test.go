package markov

import (
	"testing"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

var epoch = time.Date(2024, 1, 1, 8, 0, 0, 0, time.UTC)

const secondsPerDay = 24 * 60 * 60

func day(n float64) time.Time { return time.Unix(epoch.Unix()+int64(n*secondsPerDay), 0).UTC() }

func dayOf(t time.Time) float64 { return float64(t.Unix()) / secondsPerDay }

func exposure(o *Options) { o.Estimator = Exposure }

type ppm map[dga.Gas]float64

// part is a sample of only the gases given.
func part(n float64, gases ppm) event.Event {
	e := event.Event{Kind: event.Gas, Asset: "T", Time: day(n)}
	for g, value := range gases {
		e.Gases.Set(g, value)
	}
	return e
}

// sample has healthy values for the gases not given.
func sample(n float64, gases ppm) event.Event {
	e := part(n, ppm{dga.H2: 10, dga.CH4: 5, dga.C2H2: 0, dga.C2H4: 3, dga.C2H6: 4, dga.CO: 100, dga.CO2: 900})
	for g, value := range gases {
		e.Gases.Set(g, value)
	}
	return e
}

// series has one gas's values, every so many days from a first day.
func series(first, every float64, g dga.Gas, values ...float64) []event.Event {
	events := make([]event.Event, len(values))
	for i, value := range values {
		events[i] = sample(first+float64(i)*every, ppm{g: value})
	}
	return events
}

// daily has a monitor's readings of one gas, from day 0. Its CO2 wavers, or it would be frozen.
func daily(days int, g dga.Gas, value func(day int) float64) []event.Event {
	events := make([]event.Event, days)
	for i := range events {
		events[i] = sample(float64(i), ppm{dga.CO2: float64(900 + i%2), g: value(i)})
	}
	return events
}

func work(n float64, resets bool) event.Event {
	return event.Event{Kind: event.Maintenance, Asset: "T", Time: day(n), Work: "work", ResetsGases: resets}
}

func from(source dga.Source, e event.Event) event.Event {
	e.Source = source
	return e
}

type failer interface {
	Helper()
	Fatal(...any)
}

func assess(t failer, events []event.Event, at time.Time, changes ...func(*Options)) Report {
	t.Helper()
	o := DefaultOptions()
	for _, change := range changes {
		change(&o)
	}
	r, err := Assess("T", events, at, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// is fails unless got is known, and equal to want.
func is[T comparable](t *testing.T, what string, got *T, want T) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is unknown, want %v", what, want)
	} else if *got != want {
		t.Errorf("%s = %v, want %v", what, *got, want)
	}
}

func isDue(t *testing.T, r Report, urgency dga.Urgency, want float64) {
	t.Helper()
	if m := r.Maintenance; r.Urgency != urgency || m.Due == nil || m.Due.Sub(day(want)).Abs() > time.Minute {
		t.Errorf("%s, due %v (%s); want %s, due %v", r.Urgency, m.Due, m.Reason, urgency, day(want))
	}
}

func hasReason(t *testing.T, r Report, want string) {
	t.Helper()
	if r.Maintenance.Reason != want {
		t.Errorf("reason = %q, want %q", r.Maintenance.Reason, want)
	}
}
