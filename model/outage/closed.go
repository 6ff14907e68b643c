package outage

import "time"

// ClosedPeriod is a time whose outages and customers served are fixed. It begins where the one before it ends.
type ClosedPeriod struct {
	// Before is the first instant after the period.
	Before    time.Time `json:"before"`
	Customers int       `json:"customers"`
}

// ClosedBefore returns the first instant that is not in a closed period, or zero if none is closed.
func (h *History) ClosedBefore() time.Time {
	if len(h.Closed) == 0 {
		return time.Time{}
	}
	return h.Closed[len(h.Closed)-1].Before
}

// CustomersServed returns the customers to divide by for a period that ends just before a time:
// those that were kept if it is closed, or else the feeder's own.
func (h *History) CustomersServed(before time.Time) int {
	for _, p := range h.Closed {
		if !before.After(p.Before) {
			return p.Customers
		}
	}
	return h.Feeder.Customers
}
