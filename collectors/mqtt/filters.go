package mqtt

import (
	"hash/maphash"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// filters returns what to subscribe to. It leaves out a filter that another
// covers, as brokers deliver a message once for each filter that it matches.
// The native topics share one filter, because NATS keeps order only within a filter.
func (d *decoder) filters() []string {
	all := []string{d.prefix + "#"}
	for _, m := range d.mappers {
		all = append(all, m.filter)
	}
	return withoutCovered(all)
}

// wants reports whether a topic is native, or a mapping's.
func (d *decoder) wants(topic string) bool {
	return strings.HasPrefix(topic, d.prefix) || slices.ContainsFunc(d.mappers, func(m *mapper) bool { return covers(m.filter, topic) })
}

// embeddedFilters is how many filters NATS allows a session at QoS 1, with one to spare.
const embeddedFilters = 30

// forEmbedded replaces filters that overlap, or are too many, by "#". Each message then comes once
// and in order. That cannot be asked of another broker, which has access rules and other traffic.
func forEmbedded(filters []string) []string {
	if len(filters) <= embeddedFilters && len(overlapping(filters)) == 0 {
		return filters
	}
	return withoutCovered(append(slices.Clone(filters), "#"))
}

func withoutCovered(filters []string) []string {
	all := slices.Compact(slices.Sorted(slices.Values(filters)))
	return slices.DeleteFunc(slices.Clone(all), func(f string) bool {
		return slices.ContainsFunc(all, func(other string) bool { return other != f && covers(other, f) })
	})
}

func without(filters, others []string) []string {
	return slices.DeleteFunc(slices.Clone(filters), func(f string) bool { return slices.Contains(others, f) })
}

// coverAll reports whether each of the narrow filters is covered by one of the wide ones.
func coverAll(wide, narrow []string) bool {
	return !slices.ContainsFunc(narrow, func(n string) bool {
		return !slices.ContainsFunc(wide, func(w string) bool { return covers(w, n) })
	})
}

// covers reports whether every topic that matches narrow also matches wide.
func covers(wide, narrow string) bool {
	if strings.HasPrefix(narrow, "$") && !strings.HasPrefix(wide, "$") {
		return false
	}
	w, n := strings.Split(wide, "/"), strings.Split(narrow, "/")
	for i, level := range w {
		if level == "#" {
			return true
		}
		if i >= len(n) || n[i] == "#" || (level != "+" && level != n[i]) {
			return false
		}
	}
	return len(w) == len(n)
}

// overlap reports whether some topic matches both filters.
func overlap(a, b string) bool {
	if strings.HasPrefix(a, "$") != strings.HasPrefix(b, "$") {
		return false
	}
	for {
		x, restA, moreA := strings.Cut(a, "/")
		y, restB, moreB := strings.Cut(b, "/")
		switch {
		case x == "#" || y == "#":
			return true
		case x != y && x != "+" && y != "+":
			return false
		case !moreA || !moreB:
			return moreA == moreB || restA+restB == "#"
		}
		a, b = restA, restB
	}
}

// overlapping returns the filters that overlap another.
func overlapping(filters []string) []string {
	return slices.DeleteFunc(slices.Clone(filters), func(f string) bool {
		return !slices.ContainsFunc(filters, func(other string) bool { return other != f && overlap(f, other) })
	})
}

const (
	// copyWindow is how far apart the copies of one message may arrive.
	copyWindow = 2 * time.Second
	// maxOriginals bounds the messages whose copies are awaited.
	maxOriginals = 100_000
)

// copies recognises the further copies that a broker sends of a message that matches several filters.
// A copy gets the first one's time of arrival, so one with no time of its own is the same event again.
type copies struct {
	filters []string
	seed    maphash.Seed
	// latest holds the last message of each topic. Matching an earlier one could take
	// open, closed, open for a copy, on a broker that sends each message only once.
	latest map[string]original
}

type original struct {
	payload  uint64
	received time.Time
	// due counts the copies that may still come.
	due int
}

// expect takes the filters that the broker holds.
func (c *copies) expect(filters []string) {
	*c = copies{filters: overlapping(filters), seed: maphash.MakeSeed(), latest: map[string]original{}}
}

func (c *copies) firstArrival(m paho.Message, received time.Time) time.Time {
	matches := 0
	for _, f := range c.filters {
		if covers(f, m.Topic()) {
			matches++
		}
	}
	if matches < 2 {
		return received
	}
	payload := maphash.Bytes(c.seed, m.Payload())
	first := c.latest[m.Topic()]
	if first.due == 0 || first.payload != payload || received.Sub(first.received) > copyWindow {
		first = original{payload, received, matches}
	}
	if len(c.latest) >= maxOriginals {
		clear(c.latest)
	}
	first.due--
	c.latest[m.Topic()] = first
	return first.received
}
