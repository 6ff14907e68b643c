package mqtt

import (
	"hash/maphash"
	"math"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"gridrel/collectors/internal/link"
	"gridrel/model/event"
)

// lull is how long a broker must send nothing, with nothing unacknowledged, to show that its queue is empty.
const lull = 100 * time.Millisecond

// progress follows one connection's messages from arrival to commit, to learn the time up to which nothing
// is left at the broker. Being connected does not show that: a backlog is lost with the broker's session.
type progress struct {
	mu          sync.Mutex
	uncommitted int
	idleSince   time.Time
	// complete is a time such that everything published before it is in the journal.
	complete time.Time
	// caughtUp is set at the first lull. What comes before it may have been queued.
	caughtUp bool
}

// arrived reports whether the message may have been queued while we were away.
func (p *progress) arrived(now time.Time) (queued bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.noteSignOfLife(now)
	p.uncommitted++
	return !p.caughtUp
}

// committed takes the message's own time, if it has one: all that was published before it came before it.
func (p *progress) committed(now, own time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.uncommitted--
	p.idleSince, p.complete = now, later(p.complete, own)
}

// upTo returns the complete time, given when the broker last sent anything, the answer to a ping included.
func (p *progress) upTo(heard time.Time) time.Time {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.noteSignOfLife(heard)
	return p.complete
}

func (p *progress) noteSignOfLife(at time.Time) {
	if p.uncommitted == 0 && !p.idleSince.IsZero() && at.Sub(p.idleSince) >= lull {
		p.complete, p.caughtUp = later(p.complete, at), true
	}
}

// subscribed starts the first lull.
func (p *progress) subscribed(now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idleSince = now
}

// drained reports whether the broker has had nothing to deliver for a while.
func (p *progress) drained(now time.Time) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.uncommitted == 0 && now.Sub(p.idleSince) >= lull
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// ownTime returns the latest time before its arrival that a message gave, or zero.
func ownTime(events []event.Event, received time.Time) (latest time.Time) {
	for i := range events {
		if events[i].Time.Before(received) {
			latest = later(latest, events[i].Time)
		}
	}
	return latest
}

// absence is the time that we were away before a connection.
type absence struct {
	from, until time.Time
	marked      map[string]bool
}

// mark adds a gap for a feeder whose queued states have no times of their own. They
// all arrive at once, so an outage of an hour among them would pass for a blink.
func (a *absence) mark(events []event.Event, received time.Time) []event.Event {
	if a.until.Sub(a.from) <= startUp {
		return events
	}
	for _, e := range events {
		if e.Kind == event.Position && e.Time.Equal(received) && !e.Retained && !a.marked[e.Asset] && len(a.marked) < maxMarked {
			a.marked[e.Asset] = true
			events = append(events, event.Event{Kind: event.Gap, Asset: e.Asset, Time: a.from, Until: a.until})
		}
	}
	return events
}

// maxMarked is above any real number of feeders.
const maxMarked = 100_000

// firstArrivals gives a redelivered message the time at which it first arrived. One with
// no time of its own then becomes the same event again, which the journal keeps only once.
type firstArrivals struct {
	link.Arrivals
	seed maphash.Seed
	byID [math.MaxUint16 + 1]struct {
		content uint64
		micros  int64
	}
}

func (f *firstArrivals) of(m paho.Message) time.Time {
	now := f.Next()
	if m.Qos() == 0 {
		return now
	}
	content := maphash.String(f.seed, m.Topic()) ^ maphash.Bytes(f.seed, m.Payload())*31
	seen := &f.byID[m.MessageID()]
	if m.Duplicate() && seen.micros != 0 && seen.content == content {
		return time.UnixMicro(seen.micros)
	}
	seen.content, seen.micros = content, now.UnixMicro()
	// Brokers count ids round and round: forget one well before its next turn.
	f.byID[m.MessageID()+1<<15].micros = 0
	return now
}
