package outage

import (
	"slices"
	"time"
)

// WarningKind names a way in which a feeder's records are doubtful. The names are label values, and never change.
type WarningKind string

// The kinds of data warning.
const (
	// WarnTieClosed is a tie that stayed closed for over a day, with supply at both ends.
	WarnTieClosed WarningKind = "tie_left_closed"
	// WarnNobodyOut is a lockout, a trip or a logged outage that interrupted nobody.
	WarnNobodyOut WarningKind = "nobody_interrupted"
	// WarnLongOutage is an outage of over a day that no second record confirms.
	WarnLongOutage WarningKind = "long_outage"
	// WarnClock is a run of live messages whose clock jumped back or ahead.
	WarnClock WarningKind = "clock_jump"
	// WarnChatter is a device that opened more often than any recloser does.
	WarnChatter WarningKind = "chatter"
	// WarnNearMatch is a log's row that looks like another record of an outage, and counts apart from it.
	WarnNearMatch WarningKind = "near_match"
	// WarnUnclearOrder is an opening and a closing with one time stamp, where the order decides an outage.
	WarnUnclearOrder WarningKind = "unclear_order"
	// WarnStartUnseen is a loss of supply known only from a retained state.
	WarnStartUnseen WarningKind = "start_unseen"
	// WarnEndUnseen is an outage whose closing was not seen when it happened.
	WarnEndUnseen WarningKind = "end_unseen"
	// WarnAssumedPlanned is an opening that is planned only by a log's row with a date alone.
	WarnAssumedPlanned WarningKind = "assumed_planned"
	// WarnUnknownDevice is a device that events name and the network lacks.
	WarnUnknownDevice WarningKind = "unknown_device"
	// WarnStaleDevice is a device whose state has been unknown for over a day.
	WarnStaleDevice WarningKind = "stale_device"
	// WarnTooManyCustomers is an outage that states more customers than its feeder has, or more customer-minutes than they can have.
	WarnTooManyCustomers WarningKind = "too_many_customers"
	// WarnGap is a time whose messages are known to be missing, and that no log covers.
	WarnGap WarningKind = "history_missing"
	// WarnLate is an outage that was added or changed after its period was closed.
	WarnLate WarningKind = "late_for_closed_period"
)

// WarningKinds returns every kind of data warning.
func WarningKinds() []WarningKind {
	return []WarningKind{
		WarnTieClosed, WarnNobodyOut, WarnLongOutage, WarnClock, WarnChatter, WarnNearMatch, WarnUnclearOrder,
		WarnStartUnseen, WarnEndUnseen, WarnAssumedPlanned, WarnUnknownDevice, WarnStaleDevice, WarnTooManyCustomers, WarnGap, WarnLate,
	}
}

// Warning is a data warning: something in a feeder's records that may make its indices wrong.
type Warning struct {
	// ID stays the same while the warning lasts, and is the same on every agent. A dismissal names it.
	ID   string      `json:"id"`
	Kind WarningKind `json:"kind"`
	// Asset is the feeder. Device is empty where the records name none.
	Asset  string `json:"asset"`
	Device string `json:"device"`
	// Time and Until are the first and the last time that it bears on.
	Time  time.Time `json:"time"`
	Until time.Time `json:"until"`
	// Message says what was seen, Effect what that likely does to the indices, and Remedy what mends it.
	Message string `json:"message"`
	Effect  string `json:"effect"`
	Remedy  string `json:"remedy"`
}

// WarningsIn returns the warnings that bear on any time from one time and before another.
func (h *History) WarningsIn(from, before time.Time) []Warning {
	return slices.DeleteFunc(append([]Warning{}, h.Warnings...), func(w Warning) bool {
		return w.Until.Before(from) || !w.Time.Before(before)
	})
}
