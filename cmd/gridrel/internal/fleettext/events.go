package fleettext

import (
	"fmt"
	"strings"
	"time"

	"gridrel/agent/journal"
	"gridrel/internal/output/render"
	"gridrel/model/dga"
	"gridrel/model/event"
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
}

// NewEvents describes entries, with their times in a zone.
func NewEvents(entries []journal.Entry, zone *time.Location) Events {
	list := Events{make([]Event, len(entries))}
	for i, e := range entries {
		list.Events[i] = NewEvent(e, zone)
	}
	return list
}

// NewEvent describes one entry.
func NewEvent(e journal.Entry, zone *time.Location) Event {
	v := Event{
		ID: e.ID, Kind: e.Kind.String(), Time: e.Time.In(zone), Until: e.Until.In(zone), Feeder: e.Asset, Device: e.Device,
		State: e.State.String(), Planned: e.Planned, Retained: e.Retained, DateOnly: e.DateOnly, Repeats: e.Repeats, Cause: e.Cause,
		Work: e.Work, ResetsGases: e.ResetsGases, Retracts: e.Target, Received: e.Received.In(zone), Voided: e.Voided,
	}
	if e.Of.Transformer {
		v.Feeder, v.Transformer = "", e.Asset
	}
	if e.Kind == event.Gas {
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
	add(e.Repeats > 0, fmt.Sprint(e.Repeats, " repeats"))
	add(!e.Until.IsZero(), "until "+e.Until.Format(time.DateTime))
	add(e.DateOnly, "date only")
	add(e.Planned, "planned")
	add(e.Retained, "retained")
	for g := range dga.TDCG {
		ppm, measured := e.GasesPPM[g.String()]
		add(measured, fmt.Sprint(g, " ", ppm))
	}
	add(e.Work+e.Cause != "", e.Work+e.Cause)
	add(e.ResetsGases, "resets the gases")
	return strings.Join(parts, ", ")
}
