package markov_test

import (
	"fmt"
	"log"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

func ExampleAssess() {
	sample := func(month time.Month, methane, ethylene, acetylene float64) event.Event {
		e := event.Event{Kind: event.Gas, Time: time.Date(2025, month, 1, 0, 0, 0, 0, time.UTC)}
		e.Gases.Set(dga.CH4, methane)
		e.Gases.Set(dga.C2H4, ethylene)
		e.Gases.Set(dga.C2H2, acetylene)
		return e
	}
	history := []event.Event{sample(time.March, 32, 8, 1), sample(time.November, 220, 240, 193)}
	r, err := markov.Assess("T1", history, history[1].Time, markov.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Urgency)
	fmt.Println(r.Maintenance.Reason)
	fmt.Println("Resample by", r.Sampling.Next.Format(time.DateOnly))
	// Output:
	// act
	// Acetylene rose from 1 to 193 ppm in 8 months: likely arcing.
	// Resample by 2025-11-08
}
