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
	// reminder is how often an error that persists is logged again.
	reminder = 5 * time.Minute
	// tick is how often a connected feed does its housekeeping.
	tick = 250 * time.Millisecond
	// resubscribe is the wait before a refused subscription is asked for again.
	resubscribe = 5 * time.Second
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

// Feed is the work done over a link. Its methods are called one at a time, and an error ends the connection.
type Feed interface {
	// Prepare is called before each attempt to connect.
	Prepare(ctx context.Context) (Session, error)
	// Subscribe returns the filters that it asked for. After a *Refusal the connection stays, and it is called again later.
	Subscribe(ctx context.Context, c *Connection) (filters []string, err error)
	// Housekeep is called a few times a second once the subscriptions are granted, and on Session.Wake.
	Housekeep(ctx context.Context, c *Connection) error
	// Finish is called before the connection is closed. ctx may have ended.
	Finish(ctx context.Context, c *Connection, subscribed bool)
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
		var c *Connection
		session, err := feed.Prepare(ctx)
		if err == nil {
			c, err = l.endpoint.Open(ctx, first, session)
		}
		if err == nil {
			began := time.Now()
			err = l.serve(ctx, c, feed, session.Wake)
			// Try the next node first, in case this one accepts connections and then fails.
			first = 1 + slices.IndexFunc(l.endpoint.Addresses, func(a Address) bool { return a == c.Address })
			flickers++
			if time.Since(began) > steady {
				delay, flickers = firstRetry, 0
			} else if flickers >= 3 {
				err = errors.Join(err, errors.New("it keeps doing so: does another client use this client id?"))
			}
		}
		if ctx.Err() != nil {
			return
		}
		l.reportError("not connected to the MQTT broker; retrying", err)
		select {
		case <-ctx.Done():
			return
		case <-time.After(delay/2 + rand.N(delay/2)):
		}
		delay = min(2*delay, lastRetry)
	}
}

// serve runs one connection until ctx ends or the connection is of no more use.
func (l *Link) serve(ctx context.Context, c *Connection, feed Feed, wake <-chan struct{}) (err error) {
	defer c.Close()
	l.update(func(s *Status) {
		l.conn = c
		*s = Status{Connected: true, Broker: c.Address.String(), LastError: "not subscribed yet"}
	})
	subscribed, asked := false, time.Time{}
	defer func() { feed.Finish(ctx, c, subscribed) }()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		if subscribed {
			err = feed.Housekeep(ctx, c)
		} else if time.Since(asked) >= resubscribe {
			subscribed, err = l.subscribe(ctx, c, feed)
			asked = time.Now()
		}
		if err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-c.lost:
			return err
		case <-ticker.C:
		case <-wake:
		}
	}
}

func (l *Link) subscribe(ctx context.Context, c *Connection, feed Feed) (granted bool, err error) {
	filters, err := feed.Subscribe(ctx, c)
	if Refused(err) {
		l.reportError("a subscription was refused; retrying", err)
		return false, nil
	} else if err != nil {
		return false, err
	}
	l.update(func(s *Status) {
		s.Subscribed, s.LastError = true, ""
		clear(l.logged)
	})
	l.log.Info("subscribed", "broker", c.Address.String(), "topics", strings.Join(filters, " "), "session_resumed", c.Resumed)
	return true, nil
}

// reportError records why the link is not connected and subscribed, and logs it unless it did so lately.
func (l *Link) reportError(what string, err error) {
	cause := strings.ReplaceAll(err.Error(), "\n", "; ")
	l.update(func(s *Status) {
		s.LastError = cause
		if l.ended() {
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
