// Package collectors is the boundary between the feeds, in the packages below it, and the agent.
package collectors

import (
	"context"
	"time"

	"gridrel/model/event"
)

// Delivery is one message of a feed and what it became.
// With neither Events nor Rejected it is counted as ignored.
type Delivery struct {
	// Topic is empty for what a collector records on its own, such as a gap; that is not counted as a message.
	Topic    string
	Payload  []byte
	Received time.Time
	Events   []event.Event
	// History marks a message that tells of the past on purpose, so its times say nothing of the sender's clock.
	History bool
	// Rejected says why the message, or the part of it that gave no events, was refused.
	Rejected error
	// Ack, if set, is called once the delivery is on disk, in the order of submission. It must not block for long.
	Ack func()
}

// Sink takes deliveries into the journal.
type Sink interface {
	// Submit queues a delivery. It blocks while the queue is full, and fails only when ctx ends or the sink has stopped.
	Submit(ctx context.Context, d Delivery) error
	// Flush returns once everything submitted before it is on disk and acknowledged.
	Flush(ctx context.Context) error
}

// Memory keeps the little that a collector must know after a restart, such as its subscriptions.
type Memory interface {
	// Recall returns the value last remembered under key, or nil.
	Recall(ctx context.Context, key string) ([]byte, error)
	// Remember returns once the value is on disk.
	Remember(ctx context.Context, key string, value []byte) error
}
