package fleettext

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"gridrel/agent/journal"
	"gridrel/internal/output/render"
	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/outage"
)

// Events is the JSON of the events command.
type Events struct {
	Events []Event `json:"events"`
}

// Event is one entry of the journal, with only the fields that its kind has.
type Event struct {
	ID          int64              `json:"id"`
	Kind        string             `json:"kind"`
	Time        time.Time          `json:"time"`
	Until       time.Time          `json:"until,omitzero"`
	Feeder      string             `json:"feeder,omitempty"`
	Device      string             `json:"device,omitempty"`
	Transformer string             `json:"transformer,omitempty"`
	State       string             `json:"state,omitempty"`
	Planned     bool               `json:"planned,omitempty"`
	Retained    bool               `json:"retained,omitempty"`
	DateOnly    bool               `json:"date_only,omitempty"`
	Repeats     int                `json:"repeats,omitempty"`
	Cause       string             `json:"cause,omitempty"`
	GasesPPM    map[string]float64 `json:"gases,omitempty"`
	Work        string             `json:"work,omitempty"`
	ResetsGases bool               `json:"resets_gases,omitempty"`
	Retracts    int64              `json:"retracts,omitempty"`
	Received    time.Time          `json:"received"`
	Voided      bool               `json:"voided"`

	OutageID        string   `json:"outage_id,omitempty"`
	Customers       *int     `json:"customers,omitempty"`
	CustomerMinutes *float64 `json:"customer_minutes,omitempty"`
	Phase           string   `json:"phase,omitempty"`
	ClockJumped     bool     `json:"clock_jumped,omitempty"`
	// Amends is the event that an amendment corrects, and Sets names the keys that it sets, also to false or to nothing.
	Amends    int64    `json:"amends,omitempty"`
	Sets      []string `json:"sets,omitempty"`
	Dismisses string   `json:"dismisses,omitempty"`
	// KeptOutages counts the outages and momentary events of a closing.
	KeptOutages *int   `json:"kept_outages,omitempty"`
	Reason      string `json:"reason,omitempty"`
	// AmendedBy and ReplacedBy name the later entries in force that correct this one.
	AmendedBy  []int64 `json:"amended_by,omitempty"`
	ReplacedBy int64   `json:"replaced_by,omitempty"`
}

// fieldKeys are the JSON keys of event.Fields, in the order of their bits.
var fieldKeys = [...]string{"customers", "customer_minutes", "cause", "planned", "until"}

// NewEvents describes entries, with their times in a zone.
func NewEvents(entries []journal.Entry, zone *time.Location) Events {
	list := Events{make([]Event, len(entries))}
	for i, e := range entries {
		list.Events[i] = NewEvent(e, zone)
	}
	return list
}

// AddTrail marks the events that later ones in their feeders' numbered histories amend or replace.
func (list Events) AddTrail(history []event.Event) {
	replacedBy, amendedBy := outage.Superseded(history), map[int64][]int64{}
	for i := range history {
		if e := &history[i]; e.Kind == event.Amendment {
			amendedBy[e.Target] = append(amendedBy[e.Target], e.ID)
		}
	}
	for i := range list.Events {
		e := &list.Events[i]
		e.ReplacedBy = replacedBy[e.ID]
		e.AmendedBy = slices.Sorted(slices.Values(amendedBy[e.ID]))
	}
}

// NewEvent describes one entry.
func NewEvent(e journal.Entry, zone *time.Location) Event {
	v := Event{
		ID: e.ID, Kind: e.Kind.String(), Time: e.Time.In(zone), Until: e.Until.In(zone), Feeder: e.Asset, Device: e.Device,
		State: e.State.String(), Planned: e.Planned, Retained: e.Retained, DateOnly: e.DateOnly, Repeats: e.Repeats, Cause: e.Cause,
		Work: e.Work, ResetsGases: e.ResetsGases, Received: e.Received.In(zone), Voided: e.Voided,
		Phase: e.Phase, ClockJumped: e.Lag != 0,
	}
	if e.Stated.Has(event.FieldCustomers) {
		v.Customers = new(e.Customers)
	}
	if e.Stated.Has(event.FieldCustomerMinutes) {
		v.CustomerMinutes = new(e.CustomerMinutes)
	}
	if e.Of.Transformer {
		v.Feeder, v.Transformer = "", e.Asset
	}
	switch e.Kind {
	case event.Outage:
		v.OutageID = e.Ref
	case event.Void:
		v.Retracts = e.Target
	case event.Amendment:
		v.OutageID, v.Amends, v.Reason, v.Work = e.Ref, e.Target, e.Work, ""
		for i, key := range fieldKeys {
			if e.Stated.Has(1 << i) {
				v.Sets = append(v.Sets, key)
			}
		}
	case event.Dismissal:
		v.Dismisses, v.Reason, v.Work = e.Ref, e.Work, ""
	case event.Closing:
		v.Customers, v.KeptOutages, v.Reason, v.Work = new(e.Books.Customers), new(len(e.Books.Outages)), e.Work, ""
	case event.Gas:
		v.GasesPPM = map[string]float64{}
		for g := range dga.TDCG {
			if ppm, measured := e.Gases.PPM(g); measured {
				v.GasesPPM[g.String()] = ppm
			}
		}
	}
	return v
}

// Report lays the events out as a table.
func (list Events) Report() render.Report {
	t := render.Table{Name: "events", Title: "Events", Columns: []string{"ID", "Time", "Kind", "Asset", "Device", "Voided", "Detail"}}
	for _, e := range list.Events {
		t.Add(render.Int(e.ID), render.Time(e.Time), render.Text(e.Kind), render.Text(e.Feeder+e.Transformer),
			render.Text(e.Device), render.Bool(e.Voided), render.Text(e.detail()))
	}
	return render.Report{Tables: []render.Table{t}}
}

// String returns the event on one line.
func (e Event) String() string {
	return strings.Join(strings.Fields(strings.Join([]string{e.Time.Format(time.DateTime), e.Kind, e.Feeder + e.Transformer, e.Device, e.detail()}, " ")), " ")
}

func (e Event) detail() string {
	var parts []string
	add := func(when bool, text string) {
		if when {
			parts = append(parts, text)
		}
	}
	add(e.State != "", e.State)
	add(e.Retracts != 0, fmt.Sprint("retracts ", e.Retracts))
	add(e.Phase != "", "phase "+e.Phase)
	add(e.Amends != 0, fmt.Sprint("amends ", e.Amends))
	add(e.Dismisses != "", "dismisses "+e.Dismisses)
	add(e.OutageID != "", "id "+e.OutageID)
	add(e.Repeats > 0, fmt.Sprint(e.Repeats, " repeats"))
	add(!e.Until.IsZero(), "until "+e.Until.Format(time.DateTime))
	add(e.DateOnly, "date only")
	add(e.Planned, "planned")
	add(!e.Planned && slices.Contains(e.Sets, "planned"), "unplanned")
	if e.KeptOutages != nil {
		parts = append(parts, "keeps "+render.Plural(*e.KeptOutages, "outage"))
	}
	if e.Customers != nil {
		parts = append(parts, render.Plural(*e.Customers, "customer"))
	}
	if e.CustomerMinutes != nil {
		parts = append(parts, render.Number(*e.CustomerMinutes, -1).String()+" customer-minutes")
	}
	add(e.ClockJumped, "its clock jumped")
	add(e.Retained, "retained")
	for g := range dga.TDCG {
		ppm, measured := e.GasesPPM[g.String()]
		add(measured, fmt.Sprint(g, " ", ppm))
	}
	add(e.Work+e.Cause != "", e.Work+e.Cause)
	add(e.ResetsGases, "resets the gases")
	add(e.Cause == "" && slices.Contains(e.Sets, "cause"), "no cause")
	add(e.Reason != "", "reason: "+e.Reason)
	add(e.ReplacedBy != 0, fmt.Sprint("replaced by ", e.ReplacedBy))
	for _, id := range e.AmendedBy {
		parts = append(parts, fmt.Sprint("amended by ", id))
	}
	return strings.Join(parts, ", ")
}
