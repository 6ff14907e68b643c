package sparkplug

import (
	"maps"
	"slices"
	"time"

	"gridrel/collectors/internal/point"
	"gridrel/model/event"
)

// node is an edge node. Its exported fields change with births and deaths, and are saved at once.
type node struct {
	// ID is "<group>/<node>".
	ID string `json:"id"`
	// Born is the timestamp of its birth, or zero if that was missed.
	Born  time.Time `json:"born,omitzero"`
	BdSeq *uint64   `json:"bd_seq,omitempty"`
	Dead  bool      `json:"dead,omitempty"`
	// Stale is when positions were last marked unknown. A birth must come after it to end that.
	Stale time.Time `json:"stale,omitzero"`
	// Devices holds the node's own metrics under the empty name.
	Devices map[string]*device `json:"devices"`

	progress `json:"-"`
	// heard is when its last message arrived, and latest is the time of its newest position.
	heard, latest time.Time
	// missing holds sequence numbers that were skipped after missingSince, and may yet arrive until missingDue.
	missing                  map[uint8]bool
	missingSince, missingDue time.Time
	// partial holds, by transformer, the samples whose gases are still arriving.
	partial      map[string]*partial
	wantsRebirth bool
	asked        time.Time
	// confirmed says that Born is known, on this connection, to be its current birth.
	confirmed bool
}

// progress changes with every message, and is saved at checkpoints.
type progress struct {
	// Next is the sequence number that is due, if that is known.
	Next *uint8 `json:"next,omitempty"`
	// Offset is how far the node's clock is ahead of ours.
	Offset time.Duration `json:"offset,omitempty"`
	// Away is how long we have not been listening since its last message.
	Away time.Duration `json:"away,omitempty"`
	// Held has each gas metric's current value, by "<device>/<metric>": a node reports only changes.
	Held map[string]string `json:"held,omitempty"`
}

type device struct {
	Born time.Time `json:"born,omitzero"`
	Dead bool      `json:"dead,omitempty"`
	// Doubted says that a birth may have been missed, so that an alias could now mean another metric.
	Doubted bool `json:"doubted,omitempty"`
	// Superseded is when a new birth of the node arrived, after which the device's own is awaited.
	Superseded time.Time `json:"superseded,omitzero"`
	Tags       []*tag    `json:"tags"`

	byName  map[string]*tag
	byAlias map[uint64]*tag
}

// tag is a metric as its birth declared it.
type tag struct {
	Name     string  `json:"name"`
	Alias    *uint64 `json:"alias,omitempty"`
	Datatype uint64  `json:"type,omitempty"`

	// target is nil for a metric that is of no use here.
	target *point.Target
	// byDefault marks a target that comes from the default naming.
	byDefault bool
	// last is a position's latest reading.
	last *point.Reading
}

func (t *tag) is(kind event.Kind) bool {
	return t.target != nil && t.target.Err == nil && t.target.Kind == kind
}

func (d *device) index(t *tag) {
	if d.byName == nil {
		d.byName, d.byAlias = map[string]*tag{}, map[uint64]*tag{}
	}
	d.byName[t.Name] = t
	if t.Alias == nil {
		return
	}
	// An alias that was given twice stands for neither metric.
	if _, taken := d.byAlias[*t.Alias]; taken {
		d.byAlias[*t.Alias] = nil
	} else {
		d.byAlias[*t.Alias] = t
	}
}

func (n *node) deviceNames() []string { return slices.Sorted(maps.Keys(n.Devices)) }

// gaps returns a gap for each feeder, not yet seen, on which the node reports a position.
func (n *node) gaps(from, until time.Time, seen map[string]bool) (events []event.Event) {
	for _, name := range n.deviceNames() {
		for _, t := range n.Devices[name].Tags {
			if !t.is(event.Position) || seen[t.target.Asset] {
				continue
			}
			seen[t.target.Asset] = true
			if gap := (event.Event{Kind: event.Gap, Asset: t.target.Asset, Time: from, Until: until}); gap.Validate(until) == nil {
				events = append(events, gap)
			}
		}
	}
	return events
}

// bury marks a device's positions unknown, and voids its aliases. The time is on the node's
// clock, so that a clock that is off cannot put the death before or after the wrong events.
func (n *node) bury(d *device, at time.Time, out *point.Outcome) {
	if d == nil || d.Dead {
		return
	}
	d.Dead, d.Doubted = true, true
	if !at.After(n.latest) {
		at = n.latest.Add(time.Millisecond)
	}
	for _, t := range d.Tags {
		if t.is(event.Position) {
			out.Apply(*t.target, point.Reading{Tag: t.Name, Quality: point.Bad, Time: at})
		}
	}
	if at.After(n.Stale) {
		n.Stale = at
	}
}

// reorderWait is how long a skipped message may take to arrive after all.
const reorderWait = 2 * time.Second

// sequence follows the node's counter, which its devices share.
// It reports whether messages may have been sent while we were away.
func (n *node) sequence(seq optional, now time.Time) (missedWhileAway bool) {
	away, heard := n.Away, n.heard
	n.Away, n.heard = 0, now
	got := uint8(seq.value)
	switch unbroken := seq.set && n.Next != nil && got == *n.Next; {
	case unbroken:
	case away > 0:
		n.Held, n.wantsRebirth, missedWhileAway = nil, true, true
	case !seq.set || n.Next == nil:
	case n.missing[got]:
		delete(n.missing, got)
		return false
	case got == *n.Next-1:
		return false // A repeat.
	default:
		if len(n.missing) == 0 {
			n.missing, n.missingSince, n.missingDue = map[uint8]bool{}, heard, now.Add(reorderWait)
		}
		for skipped := *n.Next; skipped != got; skipped++ {
			n.missing[skipped] = true
		}
	}
	if seq.set {
		n.Next = new(got + 1)
	}
	return missedWhileAway
}

// giveUpOnMissing records that the skipped messages are lost. Any of them may have been a change.
func (n *node) giveUpOnMissing() []event.Event {
	if len(n.missing) == 0 {
		return nil
	}
	n.missing, n.Held, n.partial, n.wantsRebirth = nil, nil, nil, true
	return n.gaps(n.missingSince, n.heard, map[string]bool{})
}
