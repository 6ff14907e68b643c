package mqtt

import (
	"context"
	"encoding/json"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"gridrel/collectors"
	"gridrel/collectors/internal/link"
	"gridrel/collectors/internal/point"
	"gridrel/model/event"
)

const (
	sessionKey = "mqtt/session"
	// startUp is how long the very first subscription may take without leaving a gap, as a stack's parts start in any order.
	startUp = time.Minute
	// briefAbsence is how long gateways are trusted to hold their messages for a broker that is away with the agent.
	briefAbsence = 5 * time.Minute
	// inheritedSession is the cause of the gap that recordInheritance leaves.
	inheritedSession = "empty journal on an old MQTT session"
)

// sessionState is what the next run must know about the session at the broker.
type sessionState struct {
	ClientID string `json:"client_id"`
	// Filters are those that the broker may hold. There are none before the first subscription.
	Filters []string `json:"filters"`
	// Good is the time up to which every message is in the journal, or in a recorded gap.
	Good time.Time `json:"good"`
	// Lost says that messages since Good may be missing.
	Lost bool `json:"lost"`
	// New says that this journal has never been connected, so the broker should have no session for it.
	New bool `json:"new,omitempty"`
	// Inherited says that the broker had one all the same: an earlier journal took the messages.
	Inherited bool `json:"inherited,omitempty"`
}

// session is the feed of the native topics and the mappings, on a persistent session at QoS 1.
type session struct {
	Options
	clientID string
	decoder  *decoder
	filters  []string

	state sessionState
	// saved is when state was last remembered, and unsaved marks a change that must not wait for the next checkpoint.
	saved   time.Time
	unsaved bool
	current *progress
	// subscribedAt is when the current connection's filters were granted.
	subscribedAt time.Time
	// missedNothing says that the broker has kept the session and all its filters, and so queued every change.
	missedNothing atomic.Bool

	// handling is held while a message is on its way to the sink.
	handling sync.Mutex
	arrivals *firstArrivals
	copies   copies
}

func newSession(clientID string, d *decoder, o Options) *session {
	arrivals := &firstArrivals{Arrivals: link.Arrivals{Now: o.Now}, seed: maphash.MakeSeed()}
	filters := d.filters()
	if o.OwnBroker {
		filters = forEmbedded(filters)
	}
	return &session{Options: o, clientID: clientID, decoder: d, filters: filters, arrivals: arrivals}
}

func (s *session) recall(ctx context.Context) error {
	saved, err := s.Memory.Recall(ctx, sessionKey)
	if err == nil && saved != nil {
		err = json.Unmarshal(saved, &s.state)
	}
	if err != nil {
		return fmt.Errorf("recall the MQTT session: %w", err)
	}
	if saved == nil {
		s.state, s.unsaved = sessionState{ClientID: s.clientID, Good: s.Now(), New: true}, true
	}
	// Where topics have moved, what was sent to the new ones while we were away was not queued.
	moved := !coverAll(s.filters, s.state.Filters) && !coverAll(s.state.Filters, s.filters)
	unheard := s.OwnBroker && s.Now().Sub(s.state.Good) > briefAbsence
	if moved || unheard || s.state.ClientID != s.clientID {
		s.state.ClientID = s.clientID
		s.lose()
	}
	return nil
}

func (s *session) lose() {
	s.unsaved = s.unsaved || !s.state.Lost
	s.state.Lost = true
}

// save remembers the state if that is due. After a failure, such as a full disk, it is tried again later.
func (s *session) save(ctx context.Context) {
	if !s.unsaved && time.Since(s.saved) < link.Checkpoint {
		return
	}
	s.saved, s.unsaved = time.Now(), false
	state, err := json.Marshal(s.state)
	if err == nil {
		err = s.Memory.Remember(ctx, sessionKey, state)
	}
	if err != nil && ctx.Err() == nil {
		s.Log.Warn("could not save the state of the MQTT session", "error", err)
	}
}

// recordLoss ends a gap now. While the loss goes on, that is done only from time to time.
func (s *session) recordLoss(ctx context.Context, over bool) error {
	now := s.Now()
	if s.state.Inherited {
		if err := s.recordInheritance(ctx, now); err != nil {
			return err
		}
	}
	if len(s.state.Filters) == 0 && now.Sub(s.state.Good) > startUp {
		s.lose()
	}
	if !s.state.Lost || (!over && now.Sub(s.state.Good) < link.GapPiece) {
		return nil
	}
	if now.After(s.state.Good) {
		if err := s.record(ctx, event.Event{Kind: event.Gap, Time: s.state.Good, Until: now}); err != nil {
			return err
		}
		s.Log.Warn("the MQTT session was lost or incomplete, so this time does not count as watched", "from", s.state.Good, "until", now)
	}
	s.state.Good, s.state.Lost, s.unsaved = now, !over, true
	return nil
}

// recordInheritance takes out of watched time the past that only an earlier journal has.
func (s *session) recordInheritance(ctx context.Context, now time.Time) error {
	from := s.state.Good
	if !s.ObservedSince.IsZero() && s.ObservedSince.Before(from) {
		from = s.ObservedSince
	}
	if err := s.record(ctx, event.Event{Kind: event.Gap, Time: from, Until: later(from, now), Cause: inheritedSession}); err != nil {
		return err
	}
	s.Log.Warn("the journal is new, but the broker has an old session for this client id: was the data folder lost? "+
		"This time does not count as watched; restore a backup or import a log", "from", from, "until", now)
	s.state.Inherited, s.unsaved = false, true
	return nil
}

// Prepare implements link.Feed.
func (s *session) Prepare(ctx context.Context) (link.Session, error) {
	// While the journal is stuck, another connection would only bring the same messages again.
	if err := s.Sink.Flush(ctx); err != nil {
		return link.Session{}, err
	}
	if err := s.recordLoss(ctx, false); err != nil {
		return link.Session{}, err
	}
	if s.unsaved {
		s.save(ctx)
	}
	p, away := new(progress), &absence{from: s.state.Good, until: s.Now(), marked: map[string]bool{}}
	s.current = p
	s.missedNothing.Store(false)
	s.handling.Lock()
	s.copies.expect(slices.Concat(s.filters, without(s.state.Filters, s.filters)))
	s.handling.Unlock()
	return link.Session{Persistent: true, Handle: func(ctx context.Context, m paho.Message) { s.handle(ctx, m, p, away) }}, nil
}

func (s *session) handle(ctx context.Context, m paho.Message, p *progress, away *absence) {
	s.handling.Lock()
	defer s.handling.Unlock()
	received := s.copies.firstArrival(m, s.arrivals.of(m))
	queued := p.arrived(received)
	if ctx.Err() != nil {
		return // Unacknowledged, it comes again on the next connection.
	}
	if s.unwanted(m.Topic()) {
		_ = s.Sink.Submit(ctx, collectors.Delivery{Ack: func() {
			m.Ack()
			p.committed(s.Now(), time.Time{})
		}})
		return
	}
	out := point.Outcome{Received: received}
	s.decoder.decode(Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained(), Received: received}, &out)
	var own time.Time
	if !m.Retained() {
		own = ownTime(out.Events, received)
	} else if m.Qos() > 0 && s.missedNothing.Load() {
		// Drop a retained state that was queued for us too: it could undo a later one. At QoS 0 it was not queued.
		out.Events = slices.DeleteFunc(out.Events, func(e event.Event) bool { return e.Retained })
	}
	if queued {
		out.Events = away.mark(out.Events, received)
	}
	// Submit fails only when the connection or the agent is stopping, and then too the message comes again.
	_ = s.Sink.Submit(ctx, collectors.Delivery{
		Topic: m.Topic(), Payload: link.Head(m.Payload()), Received: received, Events: out.Events, Rejected: out.Err(),
		History: out.History || m.Retained(),
		Ack: func() {
			m.Ack()
			p.committed(s.Now(), own)
		},
	})
}

// unwanted reports whether a message came only because the filters were widened. It is not counted.
func (s *session) unwanted(topic string) bool {
	return slices.Contains(s.filters, "#") && !s.decoder.wants(topic)
}

// Subscribe implements link.Feed. The filters that are granted deliver even if others are not.
func (s *session) Subscribe(ctx context.Context, c *link.Connection) ([]string, error) {
	if s.state.New {
		s.state.New, s.state.Inherited, s.unsaved = false, c.Resumed, true
	} else if !c.Resumed && len(s.state.Filters) > 0 {
		s.lose()
	}
	// The broker now has a session, so the next connection could not tell what this one found: save that first.
	s.save(ctx)
	s.missedNothing.Store(c.Resumed && !s.state.Lost && len(without(s.filters, s.state.Filters)) == 0)
	err := c.Subscribe(s.filters, 1)
	if link.Refused(err) && s.OwnBroker {
		// It has no access rules, so the old filters have used up the session's allowance.
		s.lose()
		if err = s.dropOldFilters(c); err == nil {
			err = c.Subscribe(s.filters, 1)
		}
	}
	if link.Refused(err) {
		s.lose()
	} else if err != nil {
		return nil, err
	}
	if err := s.recordLoss(ctx, err == nil); err != nil {
		return nil, err
	}
	if len(s.state.Filters) == 0 && !s.state.Lost {
		s.state.Good = s.Now()
	}
	if added := without(s.filters, s.state.Filters); len(added) > 0 {
		s.state.Filters, s.unsaved = append(s.state.Filters, added...), true
	}
	s.save(ctx)
	if err == nil {
		s.subscribedAt = time.Now()
		s.current.subscribed(s.Now())
	}
	return s.filters, err
}

// Housekeep implements link.Feed.
func (s *session) Housekeep(ctx context.Context, c *link.Connection) (err error) {
	s.advance(c)
	// Wait for the backlog: dropping a filter may drop what is queued for it.
	if s.current.drained(s.Now()) || time.Since(s.subscribedAt) > time.Minute {
		err = s.dropOldFilters(c)
	}
	s.save(ctx)
	return err
}

func (s *session) dropOldFilters(c *link.Connection) error {
	old := without(s.state.Filters, s.filters)
	if len(old) == 0 {
		return nil
	}
	if err := c.Unsubscribe(old); err != nil {
		return err
	}
	s.Log.Info("unsubscribed from topics that the settings no longer have", "topics", strings.Join(old, " "))
	s.state.Filters, s.unsaved = slices.Clone(s.filters), true
	return nil
}

func (s *session) advance(c *link.Connection) {
	s.state.Good = later(s.state.Good, s.current.upTo(s.Now().Add(-c.Silence())))
}

// Finish implements link.Feed. At a stop it commits and acknowledges what has arrived.
func (s *session) Finish(ctx context.Context, c *link.Connection, subscribed bool) {
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = grace(ctx)
		defer cancel()
		// Wait for a message that is on its way to the sink. Later ones see that their context has ended.
		s.handling.Lock()
		s.handling.Unlock() //nolint:staticcheck // The lock is only waited for.
		if err := s.Sink.Flush(ctx); err != nil {
			s.Log.Warn("stopping with messages unacknowledged; the broker will send them again", "error", err)
		}
	}
	if subscribed {
		s.advance(c)
	}
	s.unsaved = true
	s.save(ctx)
}
