package mqtt

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"gridrel/collectors/internal/point"
	"gridrel/model/event"
)

// mapped is one message on its way through a mapper.
type mapped struct {
	*mapper
	message Message
	vars    point.Vars
	root    gjson.Result
	// fromRoot keeps what "$." paths found, so that a long array does not search the message for each item.
	fromRoot map[string]gjson.Result
	out      *point.Outcome
}

// decode reports whether the message's topic is the mapper's, and if so reads the message.
func (m *mapper) decode(message Message, out *point.Outcome) bool {
	vars, ok := m.topic.Match(message.Topic, nil)
	if !ok {
		// {gas} is subscribed to as a wildcard, so other measurements arrive too.
		return covers(m.filter, message.Topic) && m.passOver(out, "the topic does not fit "+m.Topic)
	}
	switch {
	case len(message.Payload) == 0:
		return m.passOver(out, "an empty payload only clears a retained message")
	case m.Preset == ignitionPreset && strings.HasSuffix(message.Topic, ".props"):
		return m.passOver(out, "the topic carries a tag's properties")
	}
	out.Notef("the topic matches %s (%s)", m.key, m.Topic)
	run := mapped{mapper: m, message: message, vars: vars, out: out}
	out.Reject("", run.read())
	return true
}

func (m *mapper) passOver(out *point.Outcome, why string) bool {
	out.Notef("%s: %s", m.key, why)
	return true
}

func (m *mapped) read() (err error) {
	name := cmp.Or(m.vars[point.Rest], m.message.Topic)
	if m.Items == "" && len(m.Name) == 0 && m.Preset != fledgePreset {
		// The topic is the name, so the payload of a tag that nobody asked for need not be readable.
		if targets, _ := m.rules.Find(name, m.vars); len(targets) == 0 {
			m.out.Notef("no point uses the tag %s", point.Quote(name))
			return nil
		}
	}
	if m.root, err = readJSON(m.message.Payload); err != nil && m.rawText {
		m.root.Type = gjson.String
		m.root.Str, err = readText(m.message.Payload)
	}
	if err != nil {
		return err
	}
	items := m.root
	if m.Items != "" {
		if items = m.get(m.root, m.Items); items.Type != gjson.JSON {
			return fmt.Errorf("the message has no array or object at %s", m.Items)
		}
	}
	first := len(m.out.Events)
	if items.IsArray() || (m.Items != "" && m.Preset != fledgePreset) {
		items.ForEach(func(key, item gjson.Result) bool {
			m.readItem(cmp.Or(key.Str, name), item)
			return true
		})
	} else {
		m.readItem(name, items)
	}
	m.addHeartbeats(first)
	return nil
}

func (m *mapped) get(item gjson.Result, path string) gjson.Result {
	inner, rooted := strings.CutPrefix(path, "$.")
	switch {
	case path == "":
		return item
	case path == "$":
		return m.root
	case !rooted:
		return item.Get(path)
	}
	found, ok := m.fromRoot[inner]
	if !ok {
		if found = m.root.Get(inner); m.fromRoot == nil {
			m.fromRoot = map[string]gjson.Result{}
		}
		m.fromRoot[inner] = found
	}
	return found
}

func (m *mapped) readItem(name string, item gjson.Result) {
	var fledge point.Reading
	var fledgeErr, err error
	if m.Preset == fledgePreset {
		if fledge, fledgeErr = readFledge(item, m.message.Received); fledge.Tag == "" {
			m.out.Reject("", fledgeErr)
			m.out.Notef("an item is neither a status nor a measurement")
			return
		}
		name = fledge.Tag
		if m.Timezone != "" && !fledge.Time.IsZero() {
			fledge.Time = m.clock.Rezone(fledge.Time, m.message.Received)
		}
	} else if name, err = m.name(name, item); err != nil {
		m.out.Reject("", err)
		return
	}
	vars := m.withFields(item)
	targets, _ := m.rules.Find(name, vars)
	if len(targets) == 0 {
		m.out.Notef("no point uses the tag %s", point.Quote(name))
	}
	found := false
	for _, target := range targets {
		r, err := fledge, fledgeErr
		if m.Preset != fledgePreset {
			value := m.get(item, cmp.Or(target.ValuePath, m.Value))
			if !value.Exists() && target.ValuePath != "" {
				m.out.Notef("%s has nothing at %s", point.Quote(name), target.ValuePath)
				continue
			}
			r, err = m.reading(item, value, target)
		}
		if found = true; err == nil {
			r.Tag, r.Retained, r.Gather, r.Cause = name, m.message.Retained, m.gather, vars["cause"]
			r.Planned, err = flag("planned", textOrNull(vars["planned"]))
		}
		if m.out.Reject(name, err); err == nil {
			m.out.Apply(target, r)
		}
	}
	if len(targets) > 0 && !found {
		m.out.Reject(name, fmt.Errorf("it has no value at %s, nor at another point's path", targets[0].ValuePath))
	}
}

func textOrNull(text string) gjson.Result {
	if text == "" {
		return gjson.Result{}
	}
	return gjson.Result{Type: gjson.String, Str: text}
}

func (m *mapped) name(otherwise string, item gjson.Result) (string, error) {
	if len(m.Name) == 0 {
		return otherwise, nil
	}
	parts := make([]string, len(m.Name))
	for i, path := range m.Name {
		if parts[i] = scalar(m.get(item, path)); parts[i] == "" {
			return "", fmt.Errorf("an item has no name at %s", path)
		}
	}
	return strings.Join(parts, "."), nil
}

func (m *mapped) withFields(item gjson.Result) point.Vars {
	if len(m.Fields) == 0 {
		return m.vars
	}
	vars := maps.Clone(m.vars)
	for name, path := range m.Fields {
		if value := m.get(item, path); value.Type != gjson.Null {
			vars[name] = scalar(value)
		}
	}
	return vars
}

func (m *mapped) reading(item, value gjson.Result, target point.Target) (r point.Reading, err error) {
	if r.Quality, err = m.quality(item, target.Kind == event.Gas); err != nil {
		return r, err
	}
	r.Value, r.Null = scalar(value), value.Type == gjson.Null
	if target.Kind == event.Heartbeat {
		r.Null = false
	} else if !value.Exists() && r.Quality == point.Good {
		return r, fmt.Errorf("it has no value at %s", m.Value)
	}
	if m.Time == "" {
		return r, nil
	}
	if stamp := m.get(item, m.Time); stamp.Type != gjson.Null {
		r.Time, err = m.clock.Read(scalar(stamp), m.message.Received)
	} else if !slices.Contains(m.Optional, "time") {
		err = fmt.Errorf("it has no time at %s (optional: [time] allows that)", m.Time)
	}
	if err != nil && r.Quality != point.Good {
		// A tag that was never read has no time either, and its being unknown still matters.
		return r, nil
	}
	return r, err
}

func (m *mapped) quality(item gjson.Result, measurement bool) (point.Quality, error) {
	if m.Quality == "" {
		return point.Good, nil
	}
	switch code := m.get(item, m.Quality); {
	case code.Type == gjson.Null && slices.Contains(m.Optional, "quality"):
		return point.Good, nil
	case code.Type == gjson.Null:
		return point.Bad, fmt.Errorf("it has no quality at %s (optional: [quality] allows that)", m.Quality)
	case m.scheme == nil:
		return point.JudgeWords(m.Good, scalar(code)), nil
	default:
		return m.scheme.Judge(scalar(code), measurement)
	}
}

// addHeartbeats credits the time of sending to feeders whose positions, from index first on,
// are all much older. Such repeats are duplicates, and would otherwise look like silence.
func (m *mapped) addHeartbeats(first int) {
	if m.Sent == "" {
		return
	}
	sent, err := m.clock.Read(scalar(m.get(m.root, m.Sent)), m.message.Received)
	if err != nil {
		return
	}
	recent := map[string]bool{}
	for _, e := range m.out.Events[first:] {
		if e.Kind == event.Position && e.State != event.Unknown {
			recent[e.Asset] = recent[e.Asset] || sent.Sub(e.Time) < 10*time.Second
		}
	}
	for _, feeder := range slices.Sorted(maps.Keys(recent)) {
		if !recent[feeder] {
			m.out.Reject("", m.out.Add(event.Event{Kind: event.Heartbeat, Asset: feeder, Time: sent}))
		}
	}
}
