package rnea_test

import (
	"fmt"
	"log"

	"gridrel/model/network"
	"gridrel/model/rnea"
)

// A fault on the trunk interrupts everyone, and one behind the fuse only the farm.
func Example() {
	n, err := network.Build([]network.Row{
		{Feeder: "North", ID: "grid", Type: "source", To: "a"},
		{Feeder: "North", ID: "trunk", Type: "line", From: "a", To: "b", LengthKM: new(5.0), FailureRate: new(0.2), RepairH: new(3.0)},
		{Feeder: "North", ID: "town", Type: "load", From: "b", Customers: new(900)},
		{Feeder: "North", ID: "fuse", Type: "fuse", From: "b", To: "c", FailureRate: new(0.0)},
		{Feeder: "North", ID: "spur", Type: "line", From: "c", To: "d", LengthKM: new(10.0), FailureRate: new(0.2), RepairH: new(2.0)},
		{Feeder: "North", ID: "farm", Type: "load", From: "d", Customers: new(100)},
	}, network.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := rnea.Assess(n)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Feeders[0].LoadPoints {
		fmt.Printf("%s: %.1f interruptions and %.1f h a year\n", p.ID, p.Rate, p.UnavailabilityH)
	}
	fmt.Printf("SAIFI %.2f, SAIDI %.2f h\n", *result.System.SAIFI, *result.System.SAIDIH)
	// Output:
	// town: 1.0 interruptions and 3.0 h a year
	// farm: 3.0 interruptions and 7.0 h a year
	// SAIFI 1.20, SAIDI 3.40 h
}
