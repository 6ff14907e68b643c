package link

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	firstRetry = 100 * time.Millisecond
	lastRetry  = 3 * time.Second
	// steady is how long a connection must last to count as more than a flicker.
	steady = 10 * time.Second
	// reminder is how often a fault that goes on is logged again.
	reminder = 5 * time.Minute
)

// Status is the state of a link.
type Status struct {
	Connected  bool
	Subscribed bool
	// Broker is the address in use or last used.
	Broker string
	// LastError says why the link is not connected and subscribed.
	LastError string
}

// Feed is the work done over a link.
type Feed interface {
	// Prepare is called before each attempt to connect.
	Prepare(ctx context.Context) (Session, error)
	// Serve returns when ctx ends, or with the cause when the connection is of no more use.
	Serve(ctx context.Context, c *Connection) error
}

// Link keeps one feed connected.
type Link struct {
	endpoint Endpoint
	log      *slog.Logger

	mu     sync.Mutex
	status Status
	conn   *Connection
	logged map[string]time.Time
}

// New returns a link that has yet to Run.
func New(endpoint Endpoint, log *slog.Logger) *Link {
	return &Link{
		endpoint: endpoint,
		log:      log.With("client_id", endpoint.ClientID),
		status:   Status{Broker: endpoint.Addresses[0].String(), LastError: "not connected yet"},
		logged:   map[string]time.Time{},
	}
}

// Run connects and reconnects until ctx ends.
func (l *Link) Run(ctx context.Context, feed Feed) {
	delay, first, flickers := firstRetry, 0, 0
	for {
		c, err := l.open(ctx, first, feed)
		if err == nil {
			began := time.Now()
			err = l.serve(ctx, c, feed)
			// Try the next node first, in case this one accepts connections and then fails.
			first = 1 + slices.IndexFunc(l.endpoint.Addresses, func(a Address) bool { return a == c.Address })
			if flickers++; time.Since(began) > steady {
				delay, flickers = firstRetry, 0
			} else if flickers >= 3 {
				err = errors.Join(err, errors.New("it keeps doing so: does another client use this client id?"))
			}
		}
		if ctx.Err() != nil {
			return
		}
		l.Fault("not connected to the MQTT broker; retrying", err)
		select {
		case <-ctx.Done():
			return
		case <-time.After(delay/2 + rand.N(delay/2)):
		}
		delay = min(2*delay, lastRetry)
	}
}

func (l *Link) open(ctx context.Context, first int, feed Feed) (*Connection, error) {
	session, err := feed.Prepare(ctx)
	if err != nil {
		return nil, err
	}
	return l.endpoint.Open(ctx, first, session)
}

func (l *Link) serve(ctx context.Context, c *Connection, feed Feed) error {
	defer c.Close()
	l.update(func(s *Status) {
		l.conn = c
		*s = Status{Connected: true, Broker: c.Address.String(), LastError: "not subscribed yet"}
	})
	return feed.Serve(ctx, c)
}

// Subscribed records that the broker has granted every subscription.
func (l *Link) Subscribed(c *Connection, filters []string) {
	l.update(func(s *Status) {
		s.Subscribed, s.LastError = true, ""
		clear(l.logged)
	})
	l.log.Info("subscribed", "broker", c.Address.String(), "topics", strings.Join(filters, " "), "session_resumed", c.Resumed)
}

// Fault records why the link is not connected and subscribed, and logs it unless it did so lately.
func (l *Link) Fault(what string, err error) {
	cause := strings.ReplaceAll(err.Error(), "\n", "; ")
	l.update(func(s *Status) {
		if s.LastError = cause; l.ended() {
			l.conn, s.Connected, s.Subscribed = nil, false, false
		}
		if time.Since(l.logged[cause]) < reminder {
			return
		}
		if len(l.logged) > 16 {
			clear(l.logged)
		}
		l.logged[cause] = time.Now()
		l.log.Warn(what, "error", cause)
	})
}

func (l *Link) update(change func(*Status)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change(&l.status)
}

// Status returns the link's state now.
func (l *Link) Status() Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	// The feed may be waiting for the journal, and so not have noticed.
	if l.ended() {
		return Status{Broker: l.status.Broker, LastError: "the connection ended"}
	}
	return l.status
}

func (l *Link) ended() bool { return l.conn != nil && l.conn.ctx.Err() != nil }
