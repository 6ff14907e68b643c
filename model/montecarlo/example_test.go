package montecarlo_test

import (
	"context"
	"fmt"
	"log"

	"gridrel/model/montecarlo"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// A feeder with two faults a year meets a SAIFI limit of 2.4 on average, yet a third of its years have three or more.
func Example() {
	n, err := network.Build([]network.Row{
		{Feeder: "North", ID: "grid", Type: "source", To: "a"},
		{Feeder: "North", ID: "trunk", Type: "line", From: "a", To: "b", LengthKM: new(10.0), FailureRate: new(0.2)},
		{Feeder: "North", ID: "town", Type: "load", From: "b", Customers: new(1000)},
	}, network.Options{})
	if err != nil {
		log.Fatal(err)
	}
	limits := rates.DefaultLimits()
	result, err := montecarlo.Run(context.Background(), []montecarlo.Feeder{{Network: n.Feeders[0], Limits: limits}}, limits,
		montecarlo.Options{Years: 200_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	saifi := result.System.SAIFI
	fmt.Printf("mean %.1f, 95th percentile %.0f, over the limit in %.0f%% of years\n", saifi.Mean, saifi.P95, 100*saifi.OverLimit.Probability)
	// Output: mean 2.0, 95th percentile 5, over the limit in 32% of years
}
