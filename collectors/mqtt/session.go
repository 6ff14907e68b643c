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
}

// session is the feed of the native topics and the mappings, on a persistent session at QoS 1.
type session struct {
	Options
	clientID string
	decoder  *decoder
	filters  []string
	link     *link.Link

	state sessionState
	// saved is when state was last remembered, and unsaved marks a change that must not wait for the next checkpoint.
	saved   time.Time
	unsaved bool
	current *progress
	// missedNothing says that the broker has kept the session and all its filters, and so queued every change.
	missedNothing atomic.Bool

	// handling is held while a message is on its way to the sink.
	handling sync.Mutex
	arrivals *firstArrivals
}

func newSession(clientID string, d *decoder, l *link.Link, o Options) *session {
	arrivals := &firstArrivals{Arrivals: link.Arrivals{Now: o.Now}, seed: maphash.MakeSeed()}
	return &session{Options: o, clientID: clientID, decoder: d, filters: d.filters(), link: l, arrivals: arrivals}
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
		s.state, s.unsaved = sessionState{ClientID: s.clientID, Good: s.Now()}, true
	}
	// Where topics have moved, what was sent to the new ones while we were away was not queued.
	moved := len(without(s.state.Filters, s.filters)) > 0 && len(without(s.filters, s.state.Filters)) > 0
	unheard := s.OwnBroker && s.Now().Sub(s.state.Good) > briefAbsence
	if moved || unheard || s.state.ClientID != s.clientID {
		s.state.ClientID = s.clientID
		s.lose()
	}
	return nil
}

func without(filters, others []string) []string {
	return slices.DeleteFunc(slices.Clone(filters), func(f string) bool { return slices.Contains(others, f) })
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
	return link.Session{Persistent: true, Handle: func(ctx context.Context, m paho.Message) { s.handle(ctx, m, p, away) }}, nil
}

func (s *session) handle(ctx context.Context, m paho.Message, p *progress, away *absence) {
	s.handling.Lock()
	defer s.handling.Unlock()
	received := s.arrivals.of(m)
	queued := p.arrived(received)
	if ctx.Err() != nil {
		return // Unacknowledged, it comes again on the next connection.
	}
	out := point.Outcome{Received: received}
	s.decoder.decode(Message{Topic: m.Topic(), Payload: m.Payload(), Retained: m.Retained(), Received: received}, &out)
	var own time.Time
	if !m.Retained() {
		own = ownTime(out.Events, received)
	} else if m.Qos() > 0 && s.missedNothing.Load() {
		// We have had this state, and perhaps a later one that it would undo. At QoS 0 it was not queued, and may be news.
		out.Events = slices.DeleteFunc(out.Events, func(e event.Event) bool { return e.Retained })
	}
	if queued {
		out.Events = away.mark(out.Events, received)
	}
	// Submit fails only when the connection or the agent is stopping, and then too the message comes again.
	_ = s.Sink.Submit(ctx, collectors.Delivery{
		Topic: m.Topic(), Payload: link.Head(m.Payload()), Received: received, Events: out.Events, Rejected: out.Err(),
		Ack: func() {
			m.Ack()
			p.committed(s.Now(), own)
		},
	})
}

// Serve implements link.Feed.
func (s *session) Serve(ctx context.Context, c *link.Connection) error {
	if !c.Resumed && len(s.state.Filters) > 0 {
		// The broker now has a session again, so only we can know of the loss: save that first.
		s.lose()
		s.save(ctx)
	}
	subscribed, asked, began := false, time.Time{}, time.Now()
	defer func() { s.finish(ctx, c, subscribed) }()
	tick := time.NewTicker(link.Tick)
	defer tick.Stop()
	for {
		var err error
		switch {
		case subscribed:
			s.advance(c)
			// Dropping a filter may drop what is queued for it.
			if s.current.drained(s.Now()) || time.Since(began) > time.Minute {
				err = s.dropOldFilters(c)
			}
		case time.Since(asked) >= link.Resubscribe:
			subscribed, err = s.subscribe(ctx, c)
			asked = time.Now()
		}
		if err != nil {
			return err
		}
		s.save(ctx)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-c.Lost():
			return err
		case <-tick.C:
		}
	}
}

// subscribe reports whether every filter was granted. The others go on delivering meanwhile.
func (s *session) subscribe(ctx context.Context, c *link.Connection) (bool, error) {
	s.missedNothing.Store(c.Resumed && !s.state.Lost && len(without(s.filters, s.state.Filters)) == 0)
	refused, err := c.Subscribe(s.filters, 1)
	if err != nil {
		return false, err
	}
	if len(refused) > 0 {
		s.lose()
		s.link.Fault("a subscription was refused; retrying",
			fmt.Errorf("%s did not grant QoS 1 on %s: check its access rules", c.Address, strings.Join(refused, ", ")))
	}
	if err := s.recordLoss(ctx, len(refused) == 0); err != nil {
		return false, err
	}
	if len(s.state.Filters) == 0 && !s.state.Lost {
		s.state.Good = s.Now()
	}
	if added := without(s.filters, s.state.Filters); len(added) > 0 {
		s.state.Filters, s.unsaved = append(s.state.Filters, added...), true
	}
	if s.save(ctx); len(refused) > 0 {
		return false, nil
	}
	s.current.subscribed(s.Now())
	s.link.Subscribed(c, s.filters)
	return true, nil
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

// finish commits and acknowledges what has arrived, before the connection is closed.
func (s *session) finish(ctx context.Context, c *link.Connection, subscribed bool) {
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
