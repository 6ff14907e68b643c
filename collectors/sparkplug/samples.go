package sparkplug

import (
	"maps"
	"slices"
	"time"

	"gridrel/collectors/internal/point"
	"gridrel/model/event"
)

// settle is how long after its last gas a sample is completed with the gases that did not change.
const settle = 3 * time.Second

// partial is a sample of which some gases have been reported.
type partial struct {
	time, touched time.Time
	gather        time.Duration
	reported      map[string]bool
}

// hold takes a gas's new current value. If that begins another sample, it returns the completion of the one before.
func (n *node) hold(key, transformer string, r point.Reading, now time.Time) (events []event.Event) {
	p := n.partial[transformer]
	if p != nil && (p.reported[key] || r.Time.Sub(p.time).Abs() > r.Gather) {
		events, p = n.complete(transformer), nil
	}
	if r.Quality != point.Good || r.Null {
		delete(n.Held, key)
		return events
	}
	if p == nil {
		p = &partial{time: r.Time, gather: r.Gather, reported: map[string]bool{}}
		put(&n.partial, transformer, p)
	}
	if r.Time.Before(p.time) {
		p.time = r.Time
	}
	p.touched, p.reported[key] = now, true
	put(&n.Held, key, r.Value)
	return events
}

func put[V any](m *map[string]V, key string, value V) {
	if *m == nil {
		*m = map[string]V{}
	}
	(*m)[key] = value
}

// complete returns the whole of a partial sample, if that adds anything to what was reported.
// A node reports by exception, so acetylene that stays at 0 is sent once, at birth.
func (n *node) complete(transformer string) []event.Event {
	p := n.partial[transformer]
	delete(n.partial, transformer)
	if len(n.missing) > 0 {
		return nil
	}
	out, adds := point.Outcome{Received: p.touched}, false
	for _, name := range n.deviceNames() {
		for _, t := range n.Devices[name].Tags {
			if !t.is(event.Gas) || t.target.Asset != transformer {
				continue
			}
			key := name + "/" + t.Name
			if value, held := n.Held[key]; held {
				// A value that is unfit was rejected when it came, and is left out.
				out.Apply(*t.target, point.Reading{Value: value, Time: p.time, Gather: p.gather})
				adds = adds || !p.reported[key]
			}
		}
	}
	if !adds {
		return nil
	}
	return out.Events
}

// completeUpTo completes the samples whose last gas arrived no later than t.
func (n *node) completeUpTo(t time.Time) (events []event.Event) {
	for _, transformer := range slices.Sorted(maps.Keys(n.partial)) {
		if !n.partial[transformer].touched.After(t) {
			events = append(events, n.complete(transformer)...)
		}
	}
	return events
}

// conclude returns what was waiting for further messages.
func (n *node) conclude() []event.Event {
	return append(n.giveUpOnMissing(), n.completeUpTo(n.heard)...)
}

type tagReading struct {
	*tag
	point.Reading
}

// birthSamples makes one sample of each transformer's gases, as of the last of their changes, unless none has changed.
func (m *message) birthSamples(gases []tagReading) {
	n, changed, newest := m.node, map[string]bool{}, map[string]time.Time{}
	for _, g := range gases {
		key, transformer := m.device+"/"+g.Name, g.target.Asset
		held, wasHeld := n.Held[key]
		delete(n.Held, key)
		if g.Quality != point.Good || g.Null {
			continue
		}
		changed[transformer] = changed[transformer] || !wasHeld || held != g.Value
		if g.Time.After(newest[transformer]) {
			newest[transformer] = g.Time
		}
		// What a retained birth says may have changed since.
		if !m.retained {
			put(&n.Held, key, g.Value)
		}
	}
	for _, g := range gases {
		if g.Time = newest[g.target.Asset]; changed[g.target.Asset] {
			m.out.Apply(*g.target, g.Reading)
		}
	}
}
