package agent

import (
	"sync"
	"time"

	"gridrel/model/event"
)

// steadyClock tells the time of day, but never goes back. If it did, a "closed" with no time of its own could
// be dated before its "open", and the latest events would drop out of the figures as not yet happened.
// When the machine's clock steps back it runs a tenth slow until the two meet.
type steadyClock struct {
	// read returns the machine's time of day, and a monotonic count.
	read func() (time.Time, time.Duration)

	mu        sync.Mutex
	last      time.Time
	lastCount time.Duration
}

func newSteadyClock() *steadyClock {
	start := time.Now()
	return &steadyClock{read: func() (time.Time, time.Duration) {
		now := time.Now()
		return now.Round(0), now.Sub(start)
	}}
}

func (c *steadyClock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	now, count := c.read()
	// A step of over a day mends a clock that was plainly wrong, and is followed at once.
	if slowed := c.last.Add((count - c.lastCount) / 10 * 9); slowed.After(now) && slowed.Sub(now) <= event.MaxAhead {
		now = slowed
	}
	c.last, c.lastCount = now, count
	return now
}
