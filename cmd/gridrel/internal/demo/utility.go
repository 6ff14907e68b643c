package demo

import (
	"math"
	"math/rand/v2"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

// madeUpFeeder is how one feeder of the tables in utility/ behaves.
type madeUpFeeder struct {
	id           string
	tripsPerYear float64
	// head is the device at its source. That of a listed feeder is the feeder itself.
	head string
}

var madeUpFeeders = []madeUpFeeder{
	{"Beach", 1.5, "Beach"}, {Feeder, 0, Breaker}, {"Lighthouse", 1.7, "Lighthouse"},
	{"Market", 1.5, "Market"}, {"Saltworks", 1.5, "Saltworks"}, {"Shipyard", 1.5, "Shipyard"},
	{AtRisk, 6, Breaker}, {"Quarry", 4, "Quarry"}, {"Ridge", 5, "Ridge"},
	{OutNow, 4, OutNow}, {"Vineyard", 3, "Vineyard"}, {"Waterfall", 3.5, "Waterfall"},
}

// seasonFactors scale the trips of each month. The rains last from November to March.
var seasonFactors = [12]float64{1.7, 1.6, 1.3, 0.9, 0.6, 0.5, 0.5, 0.5, 0.6, 0.9, 1.3, 1.6}

var (
	wetCauses = []string{"Tree", "Tree", "Tree", "Lightning", "Lightning", "Wind", "Equipment"}
	dryCauses = []string{"Animal", "Animal", "Kite", "Equipment", "Equipment", "Vehicle", "Tree"}
)

// madeUpOutages returns the states that the feeders' devices reported from the start of one month until a time.
// Each feeder has a seed of its own, so that the history only grows from one day to the next.
func madeUpOutages(from, until time.Time) []event.Event {
	var events []event.Event
	for i, f := range madeUpFeeders {
		random := rand.New(rand.NewPCG(1, uint64(i)))
		// Trips come by a running count and go round the devices, so that no year is unlike the feeder.
		due, trips := random.Float64(), i
		devices := []string{"REC-2", "REC-1", f.head, "REC-2", "REC-1"}
		for month := from; month.Before(until); month = month.AddDate(0, 1, 0) {
			factor := seasonFactors[month.Month()-1]
			day := 0.0
			add := func(trip event.Event, length time.Duration) {
				day += 1 + 6*random.Float64() // A month has four outages at most, and none overlap.
				trip.Kind, trip.Asset = event.Position, f.id
				trip.Time = month.Add(time.Duration(day * float64(24*time.Hour))).Truncate(time.Minute)
				if trip.Time.Add(length).Before(until) {
					events = append(events, opening(trip, length)...)
				}
			}
			if (int(month.Month())+i)%12 == 0 {
				add(event.Event{Device: "REC-2", State: event.Open, Planned: true, Cause: "Maintenance"}, 3*time.Hour)
			}
			for due += f.tripsPerYear / 12 * factor * (0.5 + random.Float64()); due >= 1; due-- {
				causes := dryCauses
				if factor > 1 {
					causes = wetCauses
				}
				trips++
				minutes := 20 + math.Round(min(400, 80*random.ExpFloat64()))
				add(event.Event{Device: devices[trips%len(devices)], State: event.Lockout, Cause: causes[random.IntN(len(causes))]}, time.Duration(minutes)*time.Minute)
			}
		}
	}
	return events
}

// opening returns a device's opening and the closing that follows it.
func opening(open event.Event, length time.Duration) []event.Event {
	return []event.Event{open, {Kind: event.Position, Asset: open.Asset, Device: open.Device, Time: open.Time.Add(length), State: event.Closed}}
}

// ppm holds H2, CH4, C2H2, C2H4, C2H6, CO and CO2.
type ppm [7]float64

// madeUpTransformers have a steady level of gas, and some a latest sample that leaves it.
var madeUpTransformers = []struct {
	id             string
	steady, latest ppm
}{
	{id: "Coast-T1", steady: ppm{18, 9, 0, 5, 7, 180, 1500}},
	{id: "Coast-T2", steady: ppm{26, 14, 0, 8, 12, 420, 2200}},
	{id: "Hills-T1", steady: ppm{12, 6, 0, 3, 5, 140, 1100}},
	{id: Arcing, steady: ppm{30, 16, 0, 11, 9, 210, 1700}, latest: ppm{240, 62, 58, 66, 14, 230, 1760}},
	{id: "Hills-T3", steady: ppm{22, 11, 0, 6, 10, 260, 1900}},
}

// madeUpSamples returns half-yearly laboratory samples over three years.
func madeUpSamples(now time.Time) []event.Event {
	gases := [...]dga.Gas{dga.H2, dga.CH4, dga.C2H2, dga.C2H4, dga.C2H6, dga.CO, dga.CO2}
	random := rand.New(rand.NewPCG(2, 0))
	var events []event.Event
	for _, unit := range madeUpTransformers {
		ageDays := 20 + random.IntN(60)
		if unit.latest != (ppm{}) {
			ageDays = 2
		}
		for back := 6; back >= 0; back-- {
			sample := event.Event{Kind: event.Gas, Asset: unit.id, Time: now.AddDate(0, -6*back, -ageDays).Truncate(time.Hour)}
			for i, gas := range gases {
				level := math.Round(unit.steady[i] * (0.92 + 0.16*random.Float64()))
				if back == 0 && unit.latest != (ppm{}) {
					level = unit.latest[i]
				}
				sample.Gases.Set(gas, level)
			}
			events = append(events, sample)
		}
	}
	return events
}
