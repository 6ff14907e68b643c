package broker

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

// logger passes the server's warnings on, at a rate that no client can turn into a flood.
type logger struct {
	log   *slog.Logger
	limit *rate.Limiter
	fatal chan error
}

func newLogger(log *slog.Logger) *logger {
	return &logger{log: log, limit: rate.NewLimiter(rate.Every(5*time.Second), 10), fatal: make(chan error, 1)}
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

func (l *logger) Warnf(format string, args ...any)  { l.write(slog.LevelWarn, format, args) }
func (l *logger) Errorf(format string, args ...any) { l.write(slog.LevelError, format, args) }
func (*logger) Noticef(string, ...any)              {}
func (*logger) Debugf(string, ...any)               {}
func (*logger) Tracef(string, ...any)               {}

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
