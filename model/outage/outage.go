// Package outage turns device states and outage logs into the interruptions that
// customers had, and those into the indices of IEEE 1366.
//
// Fold works in steps. It merges the rows of each outage (rows.go), and puts each device's states in their true
// order (states.go, clock.go). Both become openings (device.go, unite.go, amend.go). A sweep through time finds whom
// those left without supply (sweep.go), and rows that state their customers then count in their place (stated.go).
// Last come the closed periods (closed.go) and the data warnings (warn.go, warnfeed.go, near.go).
package outage

import "time"

// Momentary is the longest interruption that is not sustained.
const Momentary = 5 * time.Minute

// Outage is one opening of a device, as the customers of one feeder felt it.
type Outage struct {
	// Feeder is the feeder whose customers were interrupted.
	Feeder string `json:"feeder"`
	// Device is the device that the outage is credited to, and DeviceFeeder is the feeder
	// that it is on. That differs from Feeder only while a tie joins the two.
	Device       string    `json:"device"`
	DeviceFeeder string    `json:"device_feeder"`
	Start        time.Time `json:"start"`
	// DurationSeconds runs until the last customer was back, or until now if Ongoing.
	// It is nil if the end is unknown.
	DurationSeconds *float64 `json:"duration_s"`
	// Customers counts each interrupted customer once.
	Customers int `json:"customers"`
	// CustomerHours is nil if the end is unknown, unless the log gave customer-minutes.
	CustomerHours *float64 `json:"customer_hours"`
	// Sustained is false for a momentary event, and for an opening not yet five minutes old.
	Sustained bool   `json:"sustained"`
	Ongoing   bool   `json:"ongoing"`
	Planned   bool   `json:"planned"`
	Cause     string `json:"cause"`
	// DateOnly marks a Start of which only the day is known.
	DateOnly bool `json:"date_only"`
	// EndedUnseen marks a duration that is only an upper bound: the closing
	// is known from a retained state, or from the first state after a long time with none known.
	EndedUnseen bool `json:"ended_unseen"`

	// ID is the log's own name for the outage, if it has one.
	ID string `json:"id,omitempty"`
	// EventID is the journal's number of the row that holds, or else of the opening: the event to amend. It is 0 in a closed period.
	EventID int64 `json:"event_id,omitempty"`
	// EnergyKWh is the energy not supplied. With stated customers, or on a feeder list, each customer has the
	// feeder's mean load. It is nil for a momentary event, and where the loads or the customer-hours are unknown.
	EnergyKWh *float64 `json:"ens_kwh,omitempty"`
	// Logged and Live say whether a log has the outage, and whether a device's states show it. Both may.
	Logged bool `json:"logged"`
	Live   bool `json:"live"`
	// Stated marks Customers that a log or an amendment gave, and the network did not.
	Stated bool `json:"stated,omitempty"`
	// Amended marks an outage that an amendment changed.
	Amended bool `json:"amended,omitempty"`
	// Closed marks an outage as it was kept when its period was closed.
	Closed bool `json:"closed,omitempty"`
	// Late marks one of History.Late.
	Late bool `json:"late,omitempty"`
	// NotLearned marks an outage that counts as observed, and tells nothing of the feeder's rates.
	NotLearned bool `json:"not_learned,omitempty"`
	// Unlisted marks a Device that is blank, or that the folded feeders lack. Element is then 0,
	// and DeviceFeeder may be a feeder that was not folded.
	Unlisted bool `json:"-"`

	// Day is the date of Start.
	Day Day `json:"-"`
	// Element indexes Device in the elements of DeviceFeeder.
	Element int32 `json:"-"`
	// Opening numbers the opening within one Fold. It has several Outages
	// where its customers are on two feeders, or lost supply either side of midnight.
	Opening int `json:"-"`
	// CustomerOperations adds up, for a momentary event, the times that each customer lost supply.
	CustomerOperations int `json:"-"`
}

// Stale is a span in which a device's state had a bad quality or a dead gateway.
type Stale struct {
	// Element indexes the device in its feeder's elements.
	Element int32
	From    time.Time
	// Until is zero while the state is still unknown.
	Until time.Time
}

// OpenDevice is a device that is normally closed, and open now.
type OpenDevice struct {
	Device string `json:"device"`
	// Since is when it opened or, if SinceKnown is false, when it was first seen open.
	Since      time.Time `json:"since"`
	SinceKnown bool      `json:"since_known"`
	Lockout    bool      `json:"lockout"`
	Planned    bool      `json:"planned"`
	// CustomersOut counts the customers below it who have no supply.
	CustomersOut int `json:"customers_out"`
	// Overdue is set after 24 hours with customers out: its closing may have been lost.
	Overdue bool `json:"overdue"`
}

// UnknownDevice is a device that events name and the network lacks.
// Its events count once it is added.
type UnknownDevice struct {
	Device string    `json:"device"`
	Events int       `json:"events"`
	Last   time.Time `json:"last"`
}
