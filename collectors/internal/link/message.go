package link

import (
	"bytes"
	"fmt"
	"time"
)

const (
	// MaxPayload is the size above which a message is rejected. It is applied after reading,
	// because paho's own limit drops the connection and the broker would send the message for ever.
	MaxPayload = 1 << 20
	// StopTimeout bounds the work done after a feed is told to stop.
	StopTimeout = 5 * time.Second
	// Checkpoint is how often a connected feed remembers how far it has got.
	Checkpoint = 30 * time.Second
	// GapPiece is how often a continuing loss of messages is recorded as a gap.
	GapPiece = time.Hour
)

// CheckSize refuses a payload above MaxPayload.
func CheckSize(payload []byte) error {
	if len(payload) > MaxPayload {
		return fmt.Errorf("the payload has %d bytes, above the limit of 1 MiB", len(payload))
	}
	return nil
}

// Head returns enough of a payload to recognise it by, without holding on to a large one.
func Head(payload []byte) []byte {
	const keep = 4096
	if len(payload) > keep {
		return bytes.Clone(payload[:keep])
	}
	return payload
}

// Arrivals gives times of arrival that never repeat, even on a coarse clock,
// so that messages with no time of their own keep their order.
type Arrivals struct {
	Now  func() time.Time
	last time.Time
}

// Next returns the time of a message that arrives now.
func (a *Arrivals) Next() time.Time {
	now := a.Now().Truncate(time.Microsecond)
	// A clock that was set back by more than a second is followed.
	if !now.After(a.last) && a.last.Sub(now) < time.Second {
		now = a.last.Add(time.Microsecond)
	}
	a.last = now
	return now
}
