package mqtt

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/time/rate"

	"gridrel/collectors/internal/link"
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
	// History marks each message as one about the past, so that its time is not taken for a clock that has jumped.
	History bool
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
// An outage with a device, a start and an end, but no id or figures of its own, becomes an opening and a closing.
// gridrel's own notes, such as gaps and voids, have no message.
// If any event cannot be written as a message, nothing is sent.
func (p *Publisher) Publish(ctx context.Context, events []event.Event) (int, error) {
	messages, err := encode(p.prefix, events)
	if err != nil {
		return 0, err
	}
	for i := 0; p.History && i < len(messages); i++ {
		messages[i].Payload = append([]byte(`{"history":true,`), messages[i].Payload[1:]...)
	}
	if err := p.escapeSpaces(messages); err != nil {
		return 0, fmt.Errorf("%s: %w", p.conn.Address, err)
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
			return done, fmt.Errorf("%s: publish to %q: %w", p.conn.Address, messages[done].Topic, err)
		}
		if waiting, done = waiting[1:], done+1; p.Progress != nil {
			p.Progress(int64(done), int64(len(messages)))
		}
	}
	return done, nil
}

// carriesSpaces asks for a filter with a space. NATS refuses that, and would drop a client that published to one.
func (p *Publisher) carriesSpaces() (bool, error) {
	probe := []string{p.prefix + "/space probe"}
	if err := p.conn.Subscribe(probe, 0); link.Refused(err) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	return true, p.conn.Unsubscribe(probe)
}

// escapeSpaces writes %20 for each space in the topics, if the broker needs that.
func (p *Publisher) escapeSpaces(messages []Message) error {
	if !slices.ContainsFunc(messages, func(m Message) bool { return strings.Contains(m.Topic, " ") }) {
		return nil
	}
	if carried, err := p.carriesSpaces(); carried || err != nil {
		return err
	}
	for i := range messages {
		messages[i].Topic = strings.ReplaceAll(messages[i].Topic, " ", "%20")
	}
	return nil
}
