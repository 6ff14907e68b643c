// Package priority ranks a network's elements by the harm that they do, and chooses the work that does most good.
package priority

// Task is work that lowers one element's failure rates, at a cost.
type Task struct {
	// File and Line say where the task came from, for error messages.
	File string
	Line int

	ID string
	// Feeder may be blank where only one feeder has an element of that id.
	Feeder  string
	Element string
	Cost    float64
	// RateReduction is the fraction of the element's faults that the work prevents, from 0 to 1.
	RateReduction float64

	// Unreadable gives the causes for cells that the reader could not read, to be listed with the other faults.
	Unreadable []string
}
