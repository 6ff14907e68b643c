// Package sparkplug reads Sparkplug B: it follows births, aliases, sequence numbers
// and deaths, and turns metrics into events. Package mqtt connects it to a broker.
package sparkplug

import (
	"slices"
	"strings"
	"time"

	"gridrel/collectors"
	"gridrel/collectors/internal/link"
	"gridrel/collectors/internal/point"
	"gridrel/model/event"
)

const (
	namespace = "spBv1.0/"
	// certificates is where a Sparkplug-aware broker retains each node's and device's last birth.
	certificates = "$sparkplug/certificates/"

	// rebirthInterval is the least time between two requests to one node.
	rebirthInterval = time.Minute
	// rebirthsPerTick spreads a large fleet's births out.
	rebirthsPerTick = 25
	// birthWait is how long after its node's birth a device is taken to be gone if it has none.
	birthWait = 30 * time.Second
)

// Host holds what is known of the edge nodes. It does no I/O, and is not safe for concurrent use.
type Host struct {
	config          Config
	rules, defaults *point.Rules
	quality         point.Scheme

	nodes map[string]*node
	// size is the rough number of bytes that the nodes take.
	size int
	// listened is the time up to which messages were received, or their absence was recorded.
	listened time.Time
	// missed keeps listened where it is until the next absence is recorded.
	missed bool
	// changed marks the groups of nodes whose births are to be saved, and failed a save that must be repeated.
	changed [buckets]bool
	failed  bool
}

// NewHost returns a host that knows no node yet.
func NewHost(c Config) (*Host, error) {
	rules, quality, err := c.compile()
	if err != nil {
		return nil, err
	}
	defaults, err := point.Compile("default naming", []Point{{Match: "closed", Position: "true-is-closed"}, {Match: "{gas}"}},
		[]string{"feeder", "device", "transformer"})
	return &Host{config: c, rules: rules, defaults: defaults, quality: quality, nodes: map[string]*node{}}, err
}

// Filters returns the topics of the groups' messages, and those on which some brokers retain their births.
func (h *Host) Filters() (live, births []string) {
	groups := slices.Compact(slices.Sorted(slices.Values(h.config.Groups)))
	if slices.Contains(groups, "+") {
		groups = []string{"+"}
	}
	for _, group := range groups {
		live = append(live, namespace+group+"/#")
		births = append(births, certificates+namespace+group+"/#")
	}
	return live, births
}

func (h *Host) listensTo(nodeID string) bool {
	group, _, _ := strings.Cut(nodeID, "/")
	return slices.Contains(h.config.Groups, group) || slices.Contains(h.config.Groups, "+")
}

// Handle reads one message. Messages must be given in their order of arrival.
func (h *Host) Handle(topic string, payload []byte, retained bool, received time.Time) collectors.Delivery {
	return h.deliver(topic, payload, retained, &point.Outcome{Received: received})
}

// Explain is Handle, with notes on what was passed over and why.
func (h *Host) Explain(topic string, payload []byte, received time.Time) (collectors.Delivery, []string) {
	out := point.Outcome{Received: received, Explain: true}
	d := h.deliver(topic, payload, false, &out)
	return d, out.Notes
}

func (h *Host) deliver(topic string, payload []byte, retained bool, out *point.Outcome) collectors.Delivery {
	m := message{Host: h, out: out, retained: retained}
	out.Reject("", m.read(topic, payload))
	return collectors.Delivery{
		Topic: topic, Payload: link.Head(payload), Received: out.Received,
		Events: append(m.concluded, out.Events...), Rejected: out.Err(), History: out.History || m.retained,
	}
}

// Request is a command for a node, to be published at QoS 0 and not retained.
type Request struct {
	Topic   string
	Payload []byte
}

// Tick returns what has become due by now: gaps for messages that never came, the unchanged
// gases of recent samples, devices that were not born again and, if allowed, requests for births.
func (h *Host) Tick(now time.Time) (events []event.Event, requests []Request) {
	for _, n := range h.nodes {
		if !now.Before(n.missingDue) {
			events = append(events, n.giveUpOnMissing()...)
		}
		if len(n.partial) > 0 {
			events = append(events, n.completeUpTo(now.Add(-settle))...)
		}
		events = append(events, h.dropUnborn(n, now)...)
		if n.wantsRebirth && h.config.RequestRebirth && !n.Dead && now.Sub(n.asked) >= rebirthInterval && len(requests) < rebirthsPerTick {
			n.wantsRebirth, n.asked = false, now
			requests = append(requests, Request{namespace + strings.Replace(n.ID, "/", "/NCMD/", 1), rebirthRequest(now)})
		}
	}
	return events, requests
}

func (h *Host) dropUnborn(n *node, now time.Time) (events []event.Event) {
	for name, d := range n.Devices {
		if !d.Superseded.IsZero() && now.Sub(d.Superseded) >= birthWait {
			out := point.Outcome{Received: now}
			n.bury(d, d.Superseded.Add(n.Offset), &out)
			h.removeDevice(n, name)
			events = append(events, out.Events...)
		}
	}
	return events
}

// Listening says that every message up to the given time has been handled.
func (h *Host) Listening(until time.Time) {
	if !h.missed && until.After(h.listened) {
		h.listened = until
	}
}

// Missed says that the last delivery did not reach the journal, because the connection is ending.
func (h *Host) Missed() { h.missed = true }

// Disconnected returns the events that were waiting for more messages.
func (h *Host) Disconnected() (events []event.Event) {
	for _, n := range h.nodes {
		events = append(events, n.conclude()...)
		// From here on, a break in the sequence is put down to our absence.
		n.Away, n.confirmed = max(n.Away, 1), false
	}
	return events
}

// Absent returns a gap, for each feeder of a living node, from the time last given to Listening until now.
// It does nothing if that is less than atLeast.
func (h *Host) Absent(now time.Time, atLeast time.Duration) (gaps []event.Event) {
	from := h.listened
	if !from.IsZero() && now.Sub(from) < atLeast {
		return nil
	}
	h.listened, h.missed = now, false
	if from.IsZero() || !now.After(from) {
		return nil
	}
	seen := map[string]bool{}
	for _, n := range h.nodes {
		if n.Away > 0 {
			n.Away, n.wantsRebirth = n.Away+now.Sub(from), true
		}
		if !n.Dead {
			gaps = append(gaps, n.gaps(from, now, seen)...)
		}
	}
	return gaps
}
