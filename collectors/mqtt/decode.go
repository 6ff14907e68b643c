package mqtt

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"gridrel/collectors/internal/link"
	"gridrel/collectors/internal/point"
)

// Message is what a broker delivered.
type Message struct {
	Topic   string
	Payload []byte
	// Retained marks a message that the broker replayed because of a new subscription.
	Retained bool
	Received time.Time
}

// decoder turns messages into events. It keeps no state between them.
type decoder struct {
	// prefix ends with a slash.
	prefix  string
	clock   point.Clock
	mappers []*mapper
}

func newDecoder(c *Config, zone *time.Location) (*decoder, error) {
	d := &decoder{prefix: c.TopicPrefix + "/", clock: point.Clock{Zone: zone}}
	var errs []error
	if _, _, err := point.TopicPattern(c.TopicPrefix); err != nil || strings.ContainsAny(c.TopicPrefix, "+#{") || strings.HasSuffix(c.TopicPrefix, "/") {
		errs = append(errs, fmt.Errorf("mqtt.topic_prefix: %q must be a topic with no wildcard and no final slash", c.TopicPrefix))
	}
	for i, mapping := range c.Mappings {
		m, err := newMapper(fmt.Sprintf("mqtt.mappings[%d]", i), mapping, zone)
		d.mappers, errs = append(d.mappers, m), append(errs, err)
	}
	if err := errors.Join(errs...); err != nil {
		return d, err
	}
	var rules []*point.Rules
	for _, m := range d.mappers {
		rules = append(rules, m.rules)
	}
	point.FindPhases(rules...)
	if c.UsesEmbedded() {
		for _, filter := range d.filters() {
			if strings.ContainsAny(filter, " \t") {
				errs = append(errs, fmt.Errorf("mqtt: the embedded broker cannot carry the space in %q: use Mosquitto, and set mqtt.broker", filter))
			}
		}
	}
	return d, errors.Join(errs...)
}

func (d *decoder) decode(m Message, out *point.Outcome) {
	if err := link.CheckSize(m.Payload); err != nil {
		out.Reject("", err)
		return
	}
	path, native := strings.CutPrefix(m.Topic, d.prefix)
	mapped := false
	for _, mapper := range d.mappers {
		// A wildcard does not take over the native topics; only a mapping that names the prefix does.
		if !native || strings.HasPrefix(mapper.filter, d.prefix) {
			mapped = mapper.decode(m, out) || mapped
		}
	}
	switch {
	case mapped:
	case native:
		out.Reject("", d.decodeNative(path, m, out))
	default:
		out.Notef("the topic does not begin with %s and matches no mapping", d.prefix)
	}
}
