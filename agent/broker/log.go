package broker

import (
	"context"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

// logger passes the server's warnings on, at a rate that no client can turn into a flood.
type logger struct {
	log   *slog.Logger
	limit *rate.Limiter
	fatal chan error

	drops   chan error
	dropped atomic.Int64
}

func newLogger(log *slog.Logger) *logger {
	return &logger{log: log, limit: rate.NewLimiter(rate.Every(5*time.Second), 10), fatal: make(chan error, 1), drops: make(chan error, 64)}
}

func (l *logger) write(level slog.Level, format string, args []any) {
	// These two advise on a NATS configuration file, which there is none of.
	if strings.HasPrefix(format, "Plaintext passwords") || strings.HasPrefix(format, "Maximum payloads over") {
		return
	}
	if l.limit.Allow() {
		l.log.Log(context.Background(), level, "embedded broker", "says", fmt.Sprintf(format, args...))
	}
}

func (l *logger) Warnf(format string, args ...any) { l.write(slog.LevelWarn, format, args) }
func (*logger) Noticef(string, ...any)             {}
func (*logger) Debugf(string, ...any)              {}
func (*logger) Tracef(string, ...any)              {}

// Errorf is the only way in which the server tells of a client that it drops.
func (l *logger) Errorf(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	if strings.Contains(line, `/space probe"`) {
		return // A Publisher asks for this filter to learn that spaces are refused.
	}
	l.write(slog.LevelError, format, args)
	if reason := dropReason(line); reason != nil {
		l.dropped.Add(1)
		select {
		case l.drops <- reason:
		default:
		}
	}
}

// clientError matches an error about a client that gave its id, which a port scan does not.
var clientError = regexp.MustCompile(`^(\S+):\d+ - mid:\d+ - ("(?:[^"\\]|\\.)*")(?: - "(?:[^"\\]|\\.)*")* - (.*)`)

// dropReason explains a line of the server's log, or returns nil if no client was dropped for what it sent.
func dropReason(line string) error {
	found := clientError.FindStringSubmatch(line)
	if found == nil {
		return nil
	}
	host, id, cause := found[1], found[2], found[3]
	switch {
	case strings.Contains(cause, "invalid topic"), strings.HasPrefix(cause, "Unable to"), strings.Contains(cause, "authentication"):
		return nil // A refused subscription or log-in, which the client is told of.
	case strings.Contains(cause, "character not supported"):
		cause = "its topic has a space, which this broker cannot carry: write _ or %20 in its place, or use Mosquitto"
	}
	return fmt.Errorf("the embedded broker dropped the client %s at %s, and its message is lost: %s", id, host, cause)
}

// Fatalf is how the server reports that it could not start.
func (l *logger) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}

func (l *logger) takeFatal() error {
	select {
	case err := <-l.fatal:
		return err
	default:
		return nil
	}
}
