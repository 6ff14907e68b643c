package mqtt

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"gridrel/collectors"
	"gridrel/collectors/internal/link"
	"gridrel/collectors/sparkplug"
)

// sparkplugFeed connects a Sparkplug host, on the clean session that the protocol demands.
type sparkplugFeed struct {
	Options
	// stateTopic is empty unless the host announces itself. stateTime ties an announcement to its will.
	stateTopic string
	stateTime  time.Time
	// wake asks for housekeeping before the next tick.
	wake chan struct{}
	// checkpointed is when the nodes' progress was last saved.
	checkpointed time.Time
	// skipBirths is set when the last connection ended on the request for retained births.
	skipBirths bool

	mu       sync.Mutex
	host     *sparkplug.Host
	arrivals link.Arrivals
	// denied is set when the broker has said that we are offline while we are not.
	denied bool
}

type hostState struct {
	Online    bool  `json:"online"`
	Timestamp int64 `json:"timestamp"`
}

func newSparkplugFeed(hostID string, host *sparkplug.Host, o Options) *sparkplugFeed {
	f := &sparkplugFeed{Options: o, host: host, arrivals: link.Arrivals{Now: o.Now}, wake: make(chan struct{}, 1)}
	if hostID != "" {
		f.stateTopic = "spBv1.0/STATE/" + hostID
	}
	return f
}

func (f *sparkplugFeed) recall(ctx context.Context) error { return f.host.Recall(ctx, f.Memory) }

func (f *sparkplugFeed) state(online bool) []byte {
	return fmt.Appendf(nil, `{"online":%t,"timestamp":%d}`, online, f.stateTime.UnixMilli())
}

// Prepare implements link.Feed.
func (f *sparkplugFeed) Prepare(ctx context.Context) (link.Session, error) {
	f.stateTime = f.Now()
	return link.Session{Handle: f.handle, WillTopic: f.stateTopic, Will: f.state(false), Wake: f.wake}, f.recordAbsence(ctx, link.GapPiece)
}

// recordAbsence records the time since the host last listened, if that is at least atLeast.
func (f *sparkplugFeed) recordAbsence(ctx context.Context, atLeast time.Duration) error {
	f.mu.Lock()
	gaps := f.host.Absent(f.Now(), atLeast)
	f.mu.Unlock()
	if len(gaps) == 0 {
		return nil
	}
	f.Log.Warn("Sparkplug messages are not queued, so this time does not count as watched",
		"from", gaps[0].Time, "until", gaps[0].Until, "feeders", len(gaps))
	return f.record(ctx, gaps...)
}

func (f *sparkplugFeed) handle(ctx context.Context, m paho.Message) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	m.Ack()
	if m.Topic() == f.stateTopic {
		var state hostState
		f.denied = json.Unmarshal(m.Payload(), &state) != nil || !state.Online
		return
	}
	d := f.host.Handle(m.Topic(), m.Payload(), m.Retained(), f.arrivals.Next())
	if err := f.Sink.Submit(ctx, d); err != nil {
		f.host.Missed()
	}
	if f.host.HasNewBirths() {
		select {
		case f.wake <- struct{}{}:
		default:
		}
	}
}

// Subscribe implements link.Feed. It uses QoS 0, at which births and data
// are sent: a death at QoS 1 could be overtaken by the next birth.
func (f *sparkplugFeed) Subscribe(ctx context.Context, c *link.Connection) ([]string, error) {
	live, births := f.host.Filters()
	if f.stateTopic != "" {
		live = append(live, f.stateTopic)
	}
	if f.skipBirths {
		births, f.skipBirths = nil, false
	}
	// Retained births are asked for twice: first for the aliases ahead of the data, then for any birth in between.
	if err := f.askForBirths(c, births); err != nil {
		return nil, err
	}
	if err := c.Subscribe(live, 0); err != nil {
		return nil, cmp.Or(f.recordAbsence(ctx, link.GapPiece), err)
	}
	if err := f.askForBirths(c, births); err != nil {
		return nil, err
	}
	if err := f.recordAbsence(ctx, 0); err != nil {
		return nil, err
	}
	f.checkpointed = time.Now()
	if f.stateTopic == "" {
		return live, nil
	}
	return live, c.Wait(c.Publish(f.stateTopic, 1, true, f.state(true)))
}

// askForBirths subscribes to the births that some brokers retain. Others refuse, and AWS IoT hangs up.
func (f *sparkplugFeed) askForBirths(c *link.Connection, filters []string) error {
	err := c.Subscribe(filters, 0)
	if err == nil || link.Refused(err) {
		return nil
	}
	f.skipBirths = true
	return fmt.Errorf("asking for retained Sparkplug births, which the next connection will leave out: %w", err)
}

// Housekeep implements link.Feed.
func (f *sparkplugFeed) Housekeep(ctx context.Context, c *link.Connection) error {
	f.mu.Lock()
	now := f.Now()
	f.host.Listening(now.Add(-c.Silence()))
	events, requests := f.host.Tick(now)
	denied := f.denied
	f.denied = false
	f.mu.Unlock()

	if denied {
		c.Publish(f.stateTopic, 1, true, f.state(true))
	}
	for _, request := range requests {
		f.Log.Info("asking a Sparkplug node for its births", "topic", request.Topic)
		c.Publish(request.Topic, 0, false, request.Payload)
	}
	if len(events) > 0 {
		if err := f.Sink.Submit(ctx, collectors.Delivery{Received: now, Events: events}); err != nil {
			return err
		}
	}
	checkpoint := time.Since(f.checkpointed) >= link.Checkpoint
	if checkpoint {
		f.checkpointed = time.Now()
	}
	f.save(ctx, checkpoint)
	return nil
}

// save remembers new births, and at a checkpoint also how far each node has got.
func (f *sparkplugFeed) save(ctx context.Context, checkpoint bool) {
	f.mu.Lock()
	changes, err := f.host.Changes(checkpoint)
	f.mu.Unlock()
	if err == nil && len(changes) > 0 {
		// What is remembered must not run ahead of the journal.
		err = f.Sink.Flush(ctx)
	}
	for key, value := range changes {
		if err == nil {
			err = f.Memory.Remember(ctx, key, value)
		}
	}
	if err != nil {
		f.mu.Lock()
		f.host.Unsaved()
		f.mu.Unlock()
		if ctx.Err() == nil {
			f.Log.Warn("could not save the Sparkplug births", "error", err)
		}
	}
}

// Finish implements link.Feed.
func (f *sparkplugFeed) Finish(ctx context.Context, c *link.Connection, subscribed bool) {
	stopping := ctx.Err() != nil
	ctx, cancel := grace(ctx)
	defer cancel()
	if stopping && f.stateTopic != "" {
		// A goodbye cancels the will.
		c.Publish(f.stateTopic, 1, true, f.state(false)).WaitTimeout(time.Second)
	}
	f.mu.Lock()
	if subscribed {
		f.host.Listening(f.Now().Add(-c.Silence()))
	}
	events := f.host.Disconnected()
	f.mu.Unlock()
	if err := f.record(ctx, events...); err != nil {
		f.Log.Warn("could not record the last Sparkplug events", "error", err)
		return
	}
	f.save(ctx, true)
}
