// Package schedule orders a fleet of transformers by urgency, and writes its work as a calendar.
package schedule

import (
	"cmp"
	"slices"
	"time"

	"gridrel/model/dga"
	"gridrel/model/markov"
)

// ByUrgency returns the reports of the units in service in a new slice, the most urgent first.
// Within act, confirm and unknown, the unit with the highest fault gas leads. Otherwise the earliest due date does.
func ByUrgency(reports []*markov.Report) []*markov.Report {
	inService := slices.DeleteFunc(slices.Clone(reports), func(r *markov.Report) bool { return r.Retired != nil })
	slices.SortFunc(inService, func(a, b *markov.Report) int {
		if c := cmp.Compare(a.Urgency.Rank(), b.Urgency.Rank()); c != 0 {
			return c
		}
		if a.Urgency.Rank() <= dga.Confirm.Rank() || a.Urgency == dga.Unknown {
			if c := cmp.Compare(b.Severity, a.Severity); c != 0 {
				return c
			}
		}
		return cmp.Or(compareDue(a.Maintenance.Due, b.Maintenance.Due), cmp.Compare(b.Severity, a.Severity), cmp.Compare(a.ID, b.ID))
	})
	return inService
}

// compareDue puts a unit with no date last.
func compareDue(a, b *time.Time) int {
	switch {
	case a != nil && b != nil:
		return a.Compare(*b)
	case a != nil:
		return -1
	case b != nil:
		return 1
	}
	return 0
}

// Schedule is the JSON of a fleet's work.
type Schedule struct {
	Time    time.Time `json:"time"`
	Entries []Entry   `json:"transformers"`
}

// Entry is the part of a report that a planner needs, under the same names.
type Entry struct {
	ID             string             `json:"id"`
	Urgency        dga.Urgency        `json:"urgency"`
	SensorFailed   bool               `json:"sensor_failed"`
	Condition      *dga.Condition     `json:"condition"`
	AlarmCondition *dga.Condition     `json:"alarm_condition"`
	Fault          dga.Fault          `json:"fault"`
	ReliabilityNow *float64           `json:"reliability_now"`
	Maintenance    markov.Maintenance `json:"maintenance"`
	Sampling       *markov.Sampling   `json:"sampling"`
}

// New returns the schedule of the reports, in their order.
func New(reports []*markov.Report, at time.Time) Schedule {
	s := Schedule{Time: at, Entries: make([]Entry, len(reports))}
	for i, r := range reports {
		s.Entries[i] = Entry{r.ID, r.Urgency, r.SensorFailed, r.Condition, r.AlarmCondition, r.Fault, r.ReliabilityNow, r.Maintenance, r.Sampling}
	}
	return s
}
