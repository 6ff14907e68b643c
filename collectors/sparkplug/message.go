package sparkplug

import (
	"errors"
	"strings"
	"time"

	"gridrel/collectors/internal/link"
	"gridrel/collectors/internal/point"
	"gridrel/model/event"
)

// message is one message on its way through a host.
type message struct {
	*Host
	payload
	retained bool
	node     *node
	// device is empty in a node's own message.
	device string

	out *point.Outcome
	// concluded holds earlier samples and gaps that this message shows to be over.
	concluded []event.Event
}

func (m *message) read(topic string, body []byte) (err error) {
	topic, certificate := strings.CutPrefix(topic, certificates)
	m.retained = m.retained || certificate
	levels := strings.Split(strings.TrimPrefix(topic, namespace), "/")
	if levels[0] == "STATE" || (len(levels) > 1 && strings.HasSuffix(levels[1], "CMD")) {
		m.out.Notef("commands and hosts' states are not measurements")
		return nil
	}
	if !m.listensTo(levels[0]) {
		m.out.Notef("the group %s is not in mqtt.sparkplug.groups", point.Quote(levels[0]))
		return nil
	}
	if len(levels) == 4 {
		m.device = levels[3]
	}
	var handle func() error
	if len(levels) == 3 || m.device != "" {
		handle = m.handler(levels[1])
	}
	if handle == nil || levels[2] == "" {
		return errors.New("the topic must be spBv1.0/<group>/<NBIRTH|NDATA|NDEATH>/<node> or spBv1.0/<group>/<DBIRTH|DDATA|DDEATH>/<node>/<device>")
	}
	if err := link.CheckSize(body); err != nil {
		return err
	}
	if m.payload, err = parsePayload(body); err != nil {
		return err
	}
	if m.node, err = m.findNode(levels[0] + "/" + levels[2]); err != nil {
		return err
	}
	return handle()
}

func (m *message) handler(kind string) func() error {
	switch ofNode := m.device == ""; {
	case ofNode && kind == "NBIRTH":
		return m.nodeBirth
	case ofNode && kind == "NDEATH":
		return m.nodeDeath
	case ofNode && kind == "NDATA", !ofNode && kind == "DDATA":
		return m.data
	case !ofNode && kind == "DBIRTH":
		return m.deviceBirth
	case !ofNode && kind == "DDEATH":
		return m.deviceDeath
	}
	return nil
}

// follow takes what any live message but a node's death says about the node itself.
func (m *message) follow() {
	if m.retained {
		return
	}
	n, now := m.node, m.out.Received
	// The absence that has just ended may not have been added to Away yet.
	away := n.Away + now.Sub(m.listened)
	if n.sequence(m.seq, now) && away > m.config.TrustAliasesFor && !n.confirmed {
		for _, d := range n.Devices {
			d.Doubted = true
		}
		m.touch(n)
	}
	if n.Dead {
		// It is back, so its birth was missed.
		n.Dead, n.BdSeq, n.Held, n.missing, n.wantsRebirth = false, nil, nil, nil, true
		m.touch(n)
	}
	if sent := m.sent.time(); m.plausible(sent) {
		n.Offset = sent.Sub(now)
	}
}

func (m *message) plausible(t time.Time) bool {
	return (&event.Event{Kind: event.Gap, Time: t}).Validate(m.out.Received) == nil
}

// nodeTime is the time of sending, on the node's clock.
func (m *message) nodeTime() time.Time {
	if sent := m.sent.time(); m.plausible(sent) {
		return sent
	}
	return m.out.Received.Add(m.node.Offset)
}

func (m *message) bdSeq() *uint64 {
	for _, metric := range m.metrics {
		if metric.name == "bdSeq" && (metric.value.number == intValue || metric.value.number == longValue) {
			return new(metric.value.bits)
		}
	}
	return nil
}

func (m *message) nodeBirth() error {
	n, born := m.node, m.sent.time()
	if m.retained && !born.After(n.Born) && (m.sent.set || len(n.Devices) > 0) {
		n.confirmed = n.confirmed || (m.sent.set && born.Equal(n.Born))
		m.out.Notef("the birth is known already")
		return nil
	}
	m.concluded = n.conclude()
	for _, d := range n.Devices {
		// Retained births come in any order, so a device's may already be the new one.
		if !m.retained || d.Born.Before(born) {
			d.Superseded, d.Doubted = m.out.Received, true
		}
	}
	if m.retained {
		n.Held = nil
	}
	n.Born, n.BdSeq, n.Dead, n.confirmed, n.wantsRebirth = born, m.bdSeq(), false, true, m.retained
	n.Next, n.Away = nil, 0
	m.follow()
	return m.birth()
}

func (m *message) deviceBirth() error {
	n, born := m.node, m.sent.time()
	if d := n.Devices[m.device]; m.retained && (born.Before(n.Born) || (d != nil && !born.After(d.Born))) {
		m.out.Notef("the birth is known already, or is older than its node's")
		return nil
	}
	m.follow()
	m.concluded = n.completeUpTo(m.out.Received)
	return m.birth()
}

// birth replaces a device's metrics, and records how things stand.
func (m *message) birth() error {
	m.removeDevice(m.node, m.device)
	d, err := m.findDevice(m.node, m.device)
	if err != nil {
		return err
	}
	d.Born = m.sent.time()
	var gases []tagReading
	walk{m, d, true, func(t *tag, r point.Reading, historical bool) {
		switch {
		case historical:
			m.out.History = true
			m.out.Apply(*t.target, r)
		case t.is(event.Gas):
			gases = append(gases, tagReading{t, r})
		default:
			// A metric keeps the time of its last change, which may be before the death that this birth ends.
			for _, instead := range []time.Time{m.nodeTime(), m.node.Stale.Add(time.Millisecond)} {
				if !r.Time.After(m.node.Stale) || !m.plausible(r.Time) {
					r.Time = instead
				}
			}
			r.Standing = true
			m.apply(t, r)
		}
	}}.over(m.metrics, nil, "")
	m.birthSamples(gases)
	return nil
}

func (m *message) data() error {
	m.follow()
	d, err := m.findDevice(m.node, m.device)
	if err != nil {
		return err
	}
	walk{m, d, false, func(t *tag, r point.Reading, historical bool) {
		if historical || m.retained {
			m.out.History = true
			m.out.Apply(*t.target, r)
			return
		}
		if d.Dead || !d.Superseded.IsZero() {
			// It speaks, by name, without a birth. Its next death must count.
			d.Dead, d.Superseded, m.node.wantsRebirth = false, time.Time{}, true
			m.touch(m.node)
		}
		if t.is(event.Gas) {
			m.concluded = append(m.concluded, m.node.hold(m.device+"/"+t.Name, t.target.Asset, r, m.out.Received)...)
		}
		m.apply(t, r)
	}}.over(m.metrics, nil, "")
	return nil
}

func (m *message) apply(t *tag, r point.Reading) {
	if t.is(event.Position) && m.plausible(r.Time) {
		// Timestamps count milliseconds. Within one, the order of sending is the order of events.
		if last := t.last; last != nil && r.Time.Equal(last.Time.Truncate(time.Millisecond)) {
			if r.Time = last.Time; r.Value != last.Value || r.Quality != last.Quality {
				r.Time = r.Time.Add(time.Microsecond)
			}
		}
		t.last = new(r)
		if r.Time.After(m.node.latest) {
			m.node.latest = r.Time
		}
	}
	m.out.Apply(*t.target, r)
}

func (m *message) nodeDeath() error {
	n := m.node
	// After an absence the node may have a birth that we missed, and the death may be that one's.
	current := n.BdSeq != nil && (n.Away == 0 || n.confirmed)
	if bdSeq := m.bdSeq(); current && bdSeq != nil && *bdSeq != *n.BdSeq {
		m.out.Notef("the death is that of an earlier connection")
		return nil
	}
	m.concluded = n.conclude()
	// A will was written when the node connected, so its timestamp is of no use.
	for _, name := range n.deviceNames() {
		n.bury(n.Devices[name], m.out.Received.Add(n.Offset), m.out)
	}
	n.Dead = true
	m.touch(n)
	return nil
}

func (m *message) deviceDeath() error {
	m.follow()
	m.concluded = m.node.completeUpTo(m.out.Received)
	m.node.bury(m.node.Devices[m.device], m.nodeTime(), m.out)
	m.touch(m.node)
	return nil
}
