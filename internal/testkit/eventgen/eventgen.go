// Package eventgen writes the events of a feeder for tests and benchmarks.
package eventgen

import (
	"math/rand/v2"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/network"
)

// State returns a device's state at a time.
func State(feeder, device string, state event.State, at time.Time) event.Event {
	return event.Event{Kind: event.Position, Asset: feeder, Device: device, State: state, Time: at}
}

// Trip returns an opening and the closing that ends it.
func Trip(feeder, device string, at time.Time, lasts time.Duration) []event.Event {
	return []event.Event{State(feeder, device, event.Open, at), State(feeder, device, event.Closed, at.Add(lasts))}
}

// Operable returns the ids of a feeder's devices and ties.
func Operable(f *network.Feeder) []string {
	var ids []string
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Type.Device() || e.Type == network.Tie {
			ids = append(ids, e.ID)
		}
	}
	return ids
}

// Trips returns n evenly spaced operations of a feeder's monitored devices, half of them momentary.
func Trips(f *network.Feeder, n int, from, to time.Time) []event.Event {
	var monitored []string
	for i := range f.Elements {
		if f.Elements[i].Monitored {
			monitored = append(monitored, f.Elements[i].ID)
		}
	}
	rng := rand.New(rand.NewPCG(uint64(n), 3))
	var events []event.Event
	for i := range n {
		lasts := []time.Duration{2 * time.Second, time.Duration(10+rng.IntN(100)) * time.Minute}[i%2]
		events = append(events, Trip(f.ID, monitored[rng.IntN(len(monitored))], from.Add(to.Sub(from)/time.Duration(n)*time.Duration(i)), lasts)...)
	}
	return events
}

// Chaos returns n events of every kind that feeders have, in no order, at whole multiples of step after a time.
func Chaos(rng *rand.Rand, feeders []*network.Feeder, n int, from time.Time, step time.Duration, steps int) []event.Event {
	events := make([]event.Event, n)
	for i := range events {
		f := feeders[rng.IntN(len(feeders))]
		devices := append(Operable(f), "stranger", f.Elements[len(f.Elements)/2].ID)
		e := State(f.ID, devices[rng.IntN(len(devices))], event.State(1+rng.IntN(4)), from.Add(step*time.Duration(rng.IntN(steps))))
		until := e.Time.Add(step * time.Duration(rng.IntN(steps/4)))
		e.Planned, e.Cause = rng.IntN(8) == 0, []string{"", "", "tree", "bird"}[rng.IntN(4)]
		switch rng.IntN(20) {
		case 0, 1:
			e.Retained = true
		case 2, 3:
			e.Kind, e.Until = event.Outage, until
		case 4:
			e.Kind = event.Outage
		case 5:
			e.Kind, e.Time, e.DateOnly, e.Ordinal = event.Outage, e.Time.Truncate(24*time.Hour), true, rng.IntN(2)
		case 6:
			e = event.Event{Kind: event.Heartbeat, Asset: f.ID, Time: e.Time, Until: until}
		case 7:
			e = event.Event{Kind: []event.Kind{event.Gap, event.Coverage}[rng.IntN(2)], Asset: f.ID, Time: e.Time, Until: until}
		case 8, 9, 10, 11:
			e.State = event.Closed
		}
		events[i] = e
	}
	return events
}

// Hydrogen returns a sample of that gas alone.
func Hydrogen(transformer string, at time.Time, ppm float64) event.Event {
	e := event.Event{Kind: event.Gas, Asset: transformer, Time: at}
	e.Gases.Set(dga.H2, ppm)
	return e
}
