package mqtt

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

var sourceNames = [...]string{dga.Lab: "lab", dga.Online: "online"}

var topicLevels = map[event.Kind]string{
	event.Position: scadaLevel, event.Outage: outageLevel, event.Heartbeat: heartbeatLevel, event.Gas: gasLevel,
	event.Maintenance: maintenanceLevel, event.Replacement: maintenanceLevel, event.Retirement: maintenanceLevel,
}

// wireBody is a native message without its gases.
type wireBody struct {
	Time            string   `json:"time"`
	End             string   `json:"end,omitzero"`
	Ordinal         int      `json:"ordinal,omitzero"`
	ID              string   `json:"id,omitzero"`
	Customers       *int     `json:"customers,omitzero"`
	CustomerMinutes *float64 `json:"customer_minutes,omitzero"`
	State           string   `json:"state,omitzero"`
	Phase           string   `json:"phase,omitzero"`
	Planned         bool     `json:"planned,omitzero"`
	Cause           string   `json:"cause,omitzero"`
	Source          string   `json:"source,omitzero"`
	Work            string   `json:"work,omitzero"`
	ResetsGases     *bool    `json:"resets_gases,omitzero"`
	Replaced        bool     `json:"replaced,omitzero"`
	Retired         bool     `json:"retired,omitzero"`
}

func encode(prefix string, events []event.Event) ([]Message, error) {
	var messages []Message
	for _, e := range inSendingOrder(events) {
		if level, ok := topicLevels[e.Kind]; ok {
			m, err := encodeOne(prefix+"/"+level, e.Event)
			if err != nil {
				return nil, err
			}
			messages = append(messages, m)
		}
	}
	return messages, nil
}

type outgoing struct {
	event.Event
	due time.Time
}

// inSendingOrder sorts by time, and splits plain outages into states.
func inSendingOrder(events []event.Event) []outgoing {
	var all []outgoing
	// The later row of one id wins, so it must be sent later even if it starts earlier.
	latest := map[[2]string]time.Time{}
	for _, e := range events {
		due := e.Time
		switch {
		case e.Kind != event.Outage:
		case e.Ref != "":
			due = later(due, latest[[2]string{e.Asset, e.Ref}])
			latest[[2]string{e.Asset, e.Ref}] = due
		case e.Device != "" && e.Stated == 0 && !e.DateOnly && !e.Until.IsZero():
			all = append(all, outgoing{event.Event{Kind: event.Position, Asset: e.Asset, Device: e.Device, Time: e.Until, State: event.Closed}, e.Until})
			e.Kind, e.State, e.Until = event.Position, event.Open, time.Time{}
		}
		all = append(all, outgoing{e, due})
	}
	slices.SortStableFunc(all, func(a, b outgoing) int { return cmp.Or(a.due.Compare(b.due), cmp.Compare(a.State, b.State)) })
	return all
}

func encodeOne(topic string, e event.Event) (Message, error) {
	for _, id := range []string{e.Asset, e.Device} {
		if strings.ContainsAny(id, "/+#") {
			return Message{}, fmt.Errorf("the name %q cannot be a level of a topic, as it has one of / + #", id)
		}
		if id != "" {
			topic += "/" + id
		}
	}
	payload, err := json.Marshal(bodyOf(&e))
	if err != nil {
		return Message{}, err
	}
	payload = payload[:len(payload)-1]
	for gas := range dga.TDCG {
		if ppm, ok := e.Gases.PPM(gas); e.Gases.BelowDetection(gas) {
			payload = fmt.Appendf(payload, `,"%s":"ND"`, gas)
		} else if ok {
			payload = fmt.Appendf(payload, `,"%s":%g`, gas, ppm)
		}
	}
	return Message{Topic: topic, Payload: append(payload, '}')}, nil
}

func bodyOf(e *event.Event) wireBody {
	body := wireBody{
		Time: wireTime(e.Time), ID: e.Ref, State: e.State.String(), Phase: e.Phase,
		Planned: e.Planned, Cause: e.Cause, Source: sourceNames[e.Source], Work: e.Work,
		Replaced: e.Kind == event.Replacement, Retired: e.Kind == event.Retirement,
	}
	if e.DateOnly {
		body.Time = e.Time.Format(time.DateOnly)
	}
	if e.Kind == event.Maintenance {
		body.ResetsGases = &e.ResetsGases
	}
	if e.Kind == event.Outage {
		body.End, body.Ordinal = wireTime(e.Until), e.Ordinal
	}
	if e.Stated.Has(event.FieldCustomers) {
		body.Customers = &e.Customers
	}
	if e.Stated.Has(event.FieldCustomerMinutes) {
		body.CustomerMinutes = &e.CustomerMinutes
	}
	return body
}

// wireTime leaves out the zone where the file had none, so that a replay and an import give equal events.
func wireTime(t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case t.Location() == Zoneless:
		return t.Format("2006-01-02T15:04:05.999999999")
	}
	return t.Format(time.RFC3339Nano)
}
