package mqtt

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"gridrel/collectors/internal/point"
	"gridrel/collectors/sparkplug"
	"gridrel/internal/output/render"
	"gridrel/model/dga"
	"gridrel/model/event"
)

// Explanation is what one message would become.
type Explanation struct {
	Events []event.Event
	// Rejected says why the message, or a part of it, would be refused.
	Rejected error
	// Notes say which mapping applied, and what was passed over or assumed.
	Notes []string
}

// Explain decodes one message as a client with these settings would, without any broker.
// A Sparkplug message is read as the first of its node, so its metrics need names.
// Times are given in zone. The error is about the settings.
func Explain(c Config, zone *time.Location, m Message) (Explanation, error) {
	zone = cmp.Or(zone, time.UTC)
	if m.Received.IsZero() {
		m.Received = time.Now()
	}
	var x Explanation
	if strings.HasPrefix(m.Topic, "spBv1.0/") {
		host, err := sparkplug.NewHost(c.Sparkplug)
		if err != nil {
			return x, err
		}
		d, notes := host.Explain(m.Topic, m.Payload, m.Received)
		x = Explanation{Events: d.Events, Rejected: d.Rejected, Notes: notes}
	} else {
		d, err := newDecoder(&c, zone)
		if err != nil {
			return x, err
		}
		out := point.Outcome{Received: m.Received, Explain: true}
		d.decode(m, &out)
		x = Explanation{Events: out.Events, Rejected: out.Err(), Notes: out.Notes}
	}
	for i := range x.Events {
		x.Events[i].Time = x.Events[i].Time.In(zone)
	}
	return x, nil
}

// String gives a line for each event, for the rejection and for each note, safe for a terminal.
func (x Explanation) String() string {
	var text strings.Builder
	line := func(label, rest string) { fmt.Fprintf(&text, "%-9s %s\n", label+":", render.Safe(rest)) }
	for _, e := range x.Events {
		line("event", describe(e)+" at "+e.Time.Format("2006-01-02T15:04:05.999Z07:00"))
	}
	if x.Rejected != nil {
		line("rejected", x.Rejected.Error())
	} else if len(x.Events) == 0 {
		line("ignored", "the message gives no event")
	}
	for _, note := range x.Notes {
		line("note", note)
	}
	return text.String()
}

func describe(e event.Event) string {
	var details []string
	detail := func(applies bool, text string) {
		if applies {
			details = append(details, text)
		}
	}
	what := fmt.Sprintf("feeder %s: %s", e.Asset, e.Kind)
	switch e.Kind {
	case event.Position:
		what = fmt.Sprintf("feeder %s, device %s: %s", e.Asset, e.Device, e.State)
		detail(e.Phase != "", "phase or tag: "+e.Phase)
		detail(e.Retained, "a standing state, not a change")
	case event.Outage:
		if e.Device != "" {
			what = fmt.Sprintf("feeder %s, device %s: outage", e.Asset, e.Device)
		}
		detail(e.Ref != "", "id: "+e.Ref)
		detail(e.Stated.Has(event.FieldCustomers), fmt.Sprintf("customers: %d", e.Customers))
		detail(e.Stated.Has(event.FieldCustomerMinutes), fmt.Sprintf("customer-minutes: %.10g", e.CustomerMinutes))
		detail(e.Until.IsZero(), "end unknown")
		detail(!e.Until.IsZero(), "lasting "+e.Until.Sub(e.Time).String())
	case event.Maintenance:
		what = fmt.Sprintf("transformer %s: maintenance %q", e.Asset, e.Work)
		detail(e.ResetsGases, "resets the gases")
	case event.Replacement, event.Retirement:
		what = fmt.Sprintf("transformer %s: %s", e.Asset, e.Kind)
		detail(e.Work != "", e.Work)
	case event.Gas:
		what = fmt.Sprintf("transformer %s: %s", e.Asset, describeGases(&e.Gases))
		detail(e.Source != dga.Unstated, sourceNames[e.Source])
	}
	detail(e.Planned, "planned")
	detail(e.Cause != "", "cause: "+e.Cause)
	if len(details) > 0 {
		what += " (" + strings.Join(details, "; ") + ")"
	}
	return what
}

func describeGases(gases *dga.Gases) string {
	var parts []string
	for gas := range dga.TDCG {
		if ppm, ok := gases.PPM(gas); gases.BelowDetection(gas) {
			parts = append(parts, gas.String()+" not detected")
		} else if ok {
			parts = append(parts, fmt.Sprintf("%s %.7g ppm", gas, ppm))
		}
	}
	return strings.Join(parts, ", ")
}
