// Package snapshot holds what the agent publishes. A snapshot never changes once it is made.
package snapshot

import (
	"errors"
	"slices"
	"strings"
	"time"

	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// ErrNotFound says that there is no such feeder or transformer.
var ErrNotFound = errors.New("no such asset")

// Snapshot is the state of every asset at one time, and the JSON of /api/v1/snapshot.
type Snapshot struct {
	// Time is in the configured time zone.
	Time     time.Time `json:"time"`
	Timezone string    `json:"timezone"`
	Journal  Journal   `json:"journal"`
	// System is all of this agent's feeders together, with an empty id. It is nil where there are none.
	System *rates.Area `json:"system"`
	// ClosedThrough is the last day of the closed periods, or nil.
	ClosedThrough *outage.Day `json:"closed_through"`
	// Areas, Feeders and Transformers are sorted by id. A feeder with no area is in System alone.
	Areas        []*rates.Area    `json:"areas"`
	Feeders      []*rates.Report  `json:"feeders"`
	Transformers []*markov.Report `json:"transformers"`
	// Failures lists the assets that are missing above because their calculation failed.
	Failures []Failure `json:"failures"`
	// UnknownFeeders lists the first 100 feeders that have events but are in no network.
	UnknownFeeders []UnknownFeeder `json:"unknown_feeders"`
	Omitted        Omitted         `json:"omitted"`
}

// Journal describes the events behind a snapshot.
type Journal struct {
	// Events counts the stored messages and imported rows.
	Events int64 `json:"events"`
}

// Failure is an asset whose figures could not be calculated.
type Failure struct {
	// Kind is "feeder" or "transformer".
	Kind  string `json:"kind"`
	ID    string `json:"id"`
	Error string `json:"error"`
}

// UnknownFeeder is a feeder whose events are kept until a network has it.
type UnknownFeeder struct {
	ID     string    `json:"id"`
	Events int       `json:"events"`
	Latest time.Time `json:"latest"`
}

// Omitted counts the assets that are in the journal but beyond the bounds of a snapshot.
type Omitted struct {
	// Transformers counts those beyond the max_transformers setting.
	Transformers   int `json:"transformers"`
	UnknownFeeders int `json:"unknown_feeders"`
}

// Feeder returns a feeder's report, or nil.
func (s *Snapshot) Feeder(id string) *rates.Report {
	if i, ok := slices.BinarySearchFunc(s.Feeders, id, func(r *rates.Report, id string) int { return strings.Compare(r.ID, id) }); ok {
		return s.Feeders[i]
	}
	return nil
}

// Transformer returns a transformer's report, or nil.
func (s *Snapshot) Transformer(id string) *markov.Report {
	if i, ok := slices.BinarySearchFunc(s.Transformers, id, func(r *markov.Report, id string) int { return strings.Compare(r.ID, id) }); ok {
		return s.Transformers[i]
	}
	return nil
}

// FeederDetail is what is too large to keep for every feeder, and so is worked out on demand.
type FeederDetail struct {
	Report *rates.Report
	// Design has the table's rates, and Learned the rolling ones.
	Design, Learned *network.Feeder
	// Network is the design network that has the feeder.
	Network *network.Network
	Outages []outage.Outage
	Course  rates.Course
	// Months has the last 24 calendar months, and Years every year on record. Both end with the present one.
	Months, Years []rates.Period
}

// OutageQuery picks some of the fleet's outages. A field that is not set picks all.
type OutageQuery struct {
	// From and Before bound the start, to the second.
	From, Before time.Time
	// Cause is matched whole, in any case.
	Area, Feeder, Cause string
	// Momentary adds the momentary events to the sustained outages and those going on.
	Momentary bool
	// Offset skips so many of the newest, and Limit bounds the rest.
	Offset, Limit int
}

// OutageList is one page of the outages that a query picks.
type OutageList struct {
	// Total counts them on all pages.
	Total int `json:"total"`
	// Outages has the newest first.
	Outages []outage.Outage `json:"outages"`
	// Causes lists the 100 commonest causes among the outages that the query would pick with no Cause, in that order.
	Causes []string `json:"causes"`
}

// TransformerDetail is a transformer's report with the history and the settings behind it.
type TransformerDetail struct {
	Report  *markov.Report
	Events  []event.Event
	Options markov.Options
}
