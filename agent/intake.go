package agent

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/collectors"
	"gridrel/model/event"
)

const (
	// queuedMessages bounds the messages that wait for the journal, and batchEvents one transaction.
	queuedMessages = 2048
	batchEvents    = 10_000
	longestRetry   = 2 * time.Second
	// toleratedLead is how far a sender's clock may run ahead without remark.
	toleratedLead = 5 * time.Minute
)

var errIntakeStopped = errors.New("the agent is stopping")

// intake is the collectors' Sink. It commits whatever has queued up while the last commit was under way,
// and acknowledges only what is on disk.
type intake struct {
	store func(context.Context, []event.Event, ...journal.Reject) error
	share func([]event.Event) []event.Event
	// clocks is nil if the senders' clocks are not followed.
	clocks *senderClocks
	log    *slog.Logger

	queue   chan message
	stopped chan struct{}

	mu       sync.Mutex
	counts   snapshot.Messages
	failure  string
	logLimit *rate.Limiter
	unlogged int
}

// message is a delivery without its payload.
type message struct {
	// received is zero for what is not a message of a feed, and so is not counted.
	received time.Time
	topic    string
	events   []event.Event
	reject   *journal.Reject
	ack      func()
}

func newIntake(store func(context.Context, []event.Event, ...journal.Reject) error, share func([]event.Event) []event.Event, log *slog.Logger) *intake {
	return &intake{
		store: store, share: share, log: log,
		queue: make(chan message, queuedMessages), stopped: make(chan struct{}),
		logLimit: rate.NewLimiter(rate.Every(10*time.Second), 20),
	}
}

// Submit implements collectors.Sink.
func (in *intake) Submit(ctx context.Context, d collectors.Delivery) error {
	m := message{ack: d.Ack}
	if d.Received.IsZero() {
		d.Received = time.Now()
	}
	if d.Topic != "" {
		m.received, m.topic = d.Received, d.Topic
	}
	// One event that the journal refused would hold up every message behind it.
	m.events = slices.DeleteFunc(in.share(d.Events), func(e event.Event) bool {
		err := e.Validate(d.Received)
		if d.Rejected == nil {
			d.Rejected = err
		}
		return err != nil
	})
	if in.clocks != nil && d.Topic != "" && !d.History {
		in.clocks.mark(ctx, m.events, d.Received)
	}
	if d.Rejected != nil {
		reject := journal.NewReject(d.Received, d.Topic, d.Payload, d.Rejected)
		m.reject = &reject
	}
	select {
	case in.queue <- m:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-in.stopped:
		return errIntakeStopped
	}
}

// Flush implements collectors.Sink.
func (in *intake) Flush(ctx context.Context) error {
	done := make(chan struct{})
	if err := in.Submit(ctx, collectors.Delivery{Ack: func() { close(done) }}); err != nil {
		return err
	}
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-in.stopped:
		return errIntakeStopped
	}
}

// run commits until ctx ends, and then returns nil. It fails only if the journal is damaged.
func (in *intake) run(ctx context.Context) error {
	defer close(in.stopped)
	var events []event.Event
	for {
		var batch []message
		select {
		case m := <-in.queue:
			batch, events = append(batch, m), append(events[:0], m.events...)
		case <-ctx.Done():
			return nil
		}
		for len(in.queue) > 0 && len(events) < batchEvents && len(batch) < batchEvents {
			m := <-in.queue
			batch, events = append(batch, m), append(events, m.events...)
		}
		if err := in.commit(ctx, batch, events); ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		in.count(batch, events)
		for _, m := range batch {
			if m.ack != nil {
				m.ack()
			}
		}
	}
}

// commit tries until the batch is on disk. Meanwhile the broker keeps the messages, as none is acknowledged.
func (in *intake) commit(ctx context.Context, batch []message, events []event.Event) error {
	var rejects []journal.Reject
	for _, m := range batch {
		if m.reject != nil {
			rejects = append(rejects, *m.reject)
		}
	}
	if len(events)+len(rejects) == 0 {
		return nil
	}
	for wait := 50 * time.Millisecond; ; wait = min(2*wait, longestRetry) {
		err := in.store(ctx, events, rejects...)
		if ctx.Err() != nil || errors.Is(err, journal.ErrDamaged) {
			return err
		}
		in.setFailure(err)
		if err == nil {
			return nil
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return err
		}
	}
}

func (in *intake) setFailure(err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	switch {
	case err != nil && err.Error() != in.failure:
		in.failure = err.Error()
		in.log.Error("cannot write the journal; messages wait unacknowledged", "error", err)
	case err == nil && in.failure != "":
		in.failure = ""
		in.log.Info("the journal can be written again")
	}
}

// count gives each message one result. The journal has set the id of every new event.
func (in *intake) count(batch []message, events []event.Event) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, m := range batch {
		own := events[:len(m.events)]
		events = events[len(own):]
		if m.reject != nil {
			in.logReject(m.reject)
		}
		switch {
		case m.received.IsZero():
			continue
		case m.reject != nil:
			in.counts.Rejected++
		case len(own) == 0:
			in.counts.Ignored++
		case slices.ContainsFunc(own, func(e event.Event) bool { return e.ID != 0 }):
			in.counts.Stored++
		default:
			in.counts.Duplicate++
		}
		in.counts.Latest = m.received
		for i := range own {
			in.noteLead(&m, own[i].Time)
		}
	}
}

// noteLead reports an event that is dated ahead of its arrival, as when a sender's zone is misread.
func (in *intake) noteLead(m *message, dated time.Time) {
	if dated.Sub(m.received) <= toleratedLead || !dated.After(in.counts.AheadUntil) {
		return
	}
	if in.counts.AheadUntil.Before(m.received) {
		in.log.Warn("an event is dated ahead; check the sender's clock and the timezone setting",
			"topic", m.topic, "ahead", dated.Sub(m.received).Round(time.Minute))
	}
	in.counts.AheadUntil, in.counts.AheadTopic = dated, m.topic
}

func (in *intake) logReject(r *journal.Reject) {
	if !in.logLimit.Allow() {
		in.unlogged++
		return
	}
	log := in.log
	if in.unlogged > 0 {
		log, in.unlogged = log.With("others_not_logged", in.unlogged), 0
	}
	log.Warn("message rejected", "topic", r.Topic, "reason", r.Reason)
}

func (in *intake) status() (counts snapshot.Messages, failure string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.counts, in.failure
}
