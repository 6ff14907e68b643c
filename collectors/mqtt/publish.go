package mqtt

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/time/rate"

	"gridrel/collectors/internal/link"
	"gridrel/model/dga"
	"gridrel/model/event"
)

// window is how many messages may await the broker's acknowledgement.
const window = 100

// Zoneless marks the times that a Publisher sends with no zone, for the agent to take in its own.
var Zoneless = time.FixedZone("zoneless", 0)

// Publisher sends events on the native topics at QoS 1, over one connection.
type Publisher struct {
	// PerSecond limits the rate of messages if it is above 0. A broker drops what overflows a subscriber's queue.
	PerSecond float64
	// Progress, if set, is told how many of a call's messages the broker has acknowledged.
	Progress func(done, total int64)

	conn   *link.Connection
	prefix string
}

// NewPublisher connects to the broker of the settings, under a client id of its own.
// The connection is of no use once ctx has ended.
func NewPublisher(ctx context.Context, c Config) (*Publisher, error) {
	endpoint, err := c.endpoint()
	if err != nil {
		return nil, err
	}
	endpoint.ClientID = "gridrel-pub-" + rand.Text()[:10]
	conn, err := endpoint.Open(ctx, 0, link.Session{})
	if err != nil {
		return nil, err
	}
	return &Publisher{conn: conn, prefix: c.TopicPrefix}, nil
}

// Close disconnects.
func (p *Publisher) Close() { p.conn.Close() }

// Publish sends the events' messages in order of time, and returns how many the broker acknowledged.
// An outage with a start and an end becomes an opening and a closing. Coverage, gaps and voids
// have no message. If any event cannot be written as a message, nothing is sent.
func (p *Publisher) Publish(ctx context.Context, events []event.Event) (int, error) {
	messages, err := encode(p.prefix, events)
	if err != nil {
		return 0, err
	}
	pace := rate.NewLimiter(rate.Inf, window)
	if p.PerSecond > 0 {
		pace = rate.NewLimiter(rate.Limit(p.PerSecond), 1+int(min(p.PerSecond/100, window)))
	}
	var waiting []paho.Token
	done := 0
	for sent := 0; done < len(messages); {
		if sent < len(messages) && len(waiting) < window {
			if err := pace.Wait(ctx); err != nil {
				return done, err
			}
			waiting = append(waiting, p.conn.Publish(messages[sent].Topic, 1, false, messages[sent].Payload))
			sent++
			continue
		}
		if err := p.conn.Wait(waiting[0]); err != nil {
			return done, p.failure(messages[done:sent], err)
		}
		if waiting, done = waiting[1:], done+1; p.Progress != nil {
			p.Progress(int64(done), int64(len(messages)))
		}
	}
	return done, nil
}

func (p *Publisher) failure(unanswered []Message, err error) error {
	if i := slices.IndexFunc(unanswered, func(m Message) bool { return strings.Contains(m.Topic, " ") }); i >= 0 {
		return fmt.Errorf("%s: %w (gridrel's embedded broker, like any NATS server, cannot carry the space in %q; Mosquitto can)",
			p.conn.Address, err, unanswered[i].Topic)
	}
	return fmt.Errorf("%s: publish to %q: %w", p.conn.Address, unanswered[0].Topic, err)
}

var sourceNames = [...]string{dga.Lab: "lab", dga.Online: "online"}

// wireBody is a native message without its gases.
type wireBody struct {
	Time        string    `json:"time"`
	End         time.Time `json:"end,omitzero"`
	Ordinal     int       `json:"ordinal,omitzero"`
	State       string    `json:"state,omitzero"`
	Planned     bool      `json:"planned,omitzero"`
	Cause       string    `json:"cause,omitzero"`
	Source      string    `json:"source,omitzero"`
	Work        string    `json:"work,omitzero"`
	ResetsGases *bool     `json:"resets_gases,omitzero"`
}

func encode(prefix string, events []event.Event) ([]Message, error) {
	var split []event.Event
	for _, e := range events {
		if e.Kind == event.Outage && !e.DateOnly && !e.Until.IsZero() {
			split = append(split, event.Event{Kind: event.Position, Asset: e.Asset, Device: e.Device, Time: e.Until, State: event.Closed})
			e.Kind, e.State, e.Until = event.Position, event.Open, time.Time{}
		}
		split = append(split, e)
	}
	slices.SortStableFunc(split, func(a, b event.Event) int {
		if order := a.Time.Compare(b.Time); order != 0 {
			return order
		}
		return int(a.State) - int(b.State)
	})
	var messages []Message
	for _, e := range split {
		for level, topic := range nativeTopics {
			if topic.kind != e.Kind {
				continue
			}
			m, err := encodeOne(prefix+"/"+level, e)
			if err != nil {
				return nil, err
			}
			messages = append(messages, m)
		}
	}
	return messages, nil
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
	body := wireBody{
		Time: e.Time.Format(time.RFC3339Nano), State: e.State.String(),
		Planned: e.Planned, Cause: e.Cause, Source: sourceNames[e.Source], Work: e.Work,
	}
	switch e.Kind {
	case event.Maintenance:
		body.ResetsGases = &e.ResetsGases
	case event.Outage:
		body.End, body.Ordinal = e.Until, e.Ordinal
	}
	// What the file left to the agent's zone is sent so, or a replay and an import of it would be two events.
	if e.DateOnly {
		body.Time = e.Time.Format(time.DateOnly)
	} else if e.Time.Location() == Zoneless {
		body.Time = e.Time.Format("2006-01-02T15:04:05.999999999")
	}
	payload, err := json.Marshal(body)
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
