package outage_test

import (
	"fmt"
	"log"
	"time"

	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
)

// A feeder of 1,000 customers has one trip seen live, one logged outage, and a closing that never came.
func Example() {
	n, err := network.BuildList([]network.ListRow{
		{Feeder: "F", Customers: new(1000)},
		{Feeder: "F", Device: "R1", Customers: new(400)},
	}, network.Options{})
	if err != nil {
		log.Fatal(err)
	}
	march := func(day, hour int) time.Time { return time.Date(2025, 3, day, hour, 0, 0, 0, time.UTC) }
	logged := event.Event{Kind: event.Outage, Asset: "F", Time: march(2, 8), Until: march(2, 11)}
	logged.SetCustomers(50)
	events := []event.Event{
		{Kind: event.Position, Asset: "F", Device: "R1", State: event.Open, Time: march(1, 10)},
		{Kind: event.Position, Asset: "F", Device: "R1", State: event.Closed, Time: march(1, 12)},
		logged,
		{Kind: event.Position, Asset: "F", Device: "R1", State: event.Open, Time: march(3, 0)},
	}

	h := outage.Fold(n.Feeders, events, march(6, 0), time.UTC)[0]
	totals := outage.Totals{Customers: h.Feeder.Customers}
	for i := range h.Outages {
		totals.Count(&h.Outages[i])
	}
	fmt.Printf("SAIFI %.2f, SAIDI %.2f h\n", *totals.SAIFI(), *totals.SAIDIHours())
	for _, w := range h.Warnings {
		fmt.Println(w.Message)
		fmt.Println(w.Effect)
	}
	// Output:
	// SAIFI 0.85, SAIDI 29.75 h
	// R1 kept customers out for 3 days, so its closing may have been lost.
	// SAIDI may be too high by up to 28.8 h.
}
