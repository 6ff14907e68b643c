// Package schedule orders a fleet of transformers by urgency, and writes its work as a calendar.
package schedule

import (
	"cmp"
	"slices"
	"time"

	"gridrel/model/dga"
	"gridrel/model/markov"
)

// ByUrgency returns the reports in a new slice. Overdue units come first, the worst condition at the top,
// because a unit in K4 since today matters more than a healthy one that nobody has sampled for years.
// The others follow by due date, and those with no date come last.
func ByUrgency(reports []*markov.Report) []*markov.Report {
	return slices.SortedFunc(slices.Values(reports), func(a, b *markov.Report) int {
		x, y := &a.Maintenance, &b.Maintenance
		byCondition, byID := cmp.Compare(alarm(b), alarm(a)), cmp.Compare(a.ID, b.ID)
		if c := cmp.Compare(rank(x), rank(y)); c != 0 || x.Due == nil {
			return cmp.Or(c, byCondition, byID)
		}
		if x.Overdue {
			return cmp.Or(byCondition, x.Due.Compare(*y.Due), byID)
		}
		return cmp.Or(x.Due.Compare(*y.Due), byCondition, byID)
	})
}

func rank(m *markov.Maintenance) int {
	switch {
	case m.Due == nil:
		return 2
	case m.Overdue:
		return 0
	}
	return 1
}

func alarm(r *markov.Report) dga.Condition {
	if r.AlarmCondition == nil {
		return 0
	}
	return *r.AlarmCondition
}

// Schedule is the JSON of a fleet's work.
type Schedule struct {
	Time    time.Time `json:"time"`
	Entries []Entry   `json:"transformers"`
}

// Entry is the part of a report that a planner needs, under the same names.
type Entry struct {
	ID             string             `json:"id"`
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
		s.Entries[i] = Entry{r.ID, r.Condition, r.AlarmCondition, r.Fault, r.ReliabilityNow, r.Maintenance, r.Sampling}
	}
	return s
}
