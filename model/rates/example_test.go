package rates_test

import (
	"fmt"
	"time"

	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// A feeder of 1,000 customers has lost them all twice by July. It is still under its limit, but not for long.
func Example() {
	list, err := network.BuildList([]network.ListRow{{Feeder: "Merak", Customers: new(1000)}}, network.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	first := func(month time.Month) time.Time { return time.Date(2025, month, 1, 0, 0, 0, 0, time.UTC) }
	in := rates.Input{
		Feeders: []rates.Feeder{{Network: list.Feeders[0], Limits: rates.DefaultLimits()}},
		At:      first(time.July), ObservedSince: first(time.January),
		Options: rates.DefaultOptions(), Forecast: rates.DefaultForecast(),
	}
	for _, start := range []time.Time{first(time.February), first(time.May)} {
		in.Events = append(in.Events, event.Event{Kind: event.Outage, Asset: "Merak", Time: start, Until: start.Add(2 * time.Hour)})
	}
	results, err := rates.Assess(in)
	if err != nil {
		fmt.Println(err)
		return
	}
	r := results[0].Report
	fmt.Printf("SAIFI is %.1f so far, and heading for %.1f against a limit of %g.\n", *r.ObservedYTD.SAIFI, *r.Projected.SAIFI, r.Limits.SAIFI)
	fmt.Printf("%s, on %s.\n", r.Status.Text(), r.Basis.Text())
	// Output:
	// SAIFI is 2.0 so far, and heading for 4.3 against a limit of 2.4.
	// Heading over, on under a year of history.
}
