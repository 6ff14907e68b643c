package agent

import (
	"context"
	"net/http"
	"time"

	"golang.org/x/time/rate"

	"gridrel/agent/snapshot"
	"gridrel/agent/web"
	"gridrel/collectors"
	"gridrel/internal/localsocket"
)

const (
	// presencePeriod is how often the journal's file is looked for.
	presencePeriod = 200 * time.Millisecond
	// dropTopic stands for the topic of a dropped client's message, which the broker does not tell.
	dropTopic = "(unknown)"
)

// watchJournal notices a data folder that was deleted, even while no message arrives.
// The embedded broker stops meanwhile, as it would acknowledge messages into deleted files.
func (a *Agent) watchJournal(ctx context.Context) error {
	ticker := time.NewTicker(presencePeriod)
	defer ticker.Stop()
	for wasMissing := false; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		err := a.journal.Present()
		if (err != nil) == wasMissing {
			continue
		}
		wasMissing = err != nil
		if a.broker != nil {
			a.broker.Pause(wasMissing)
		}
		cause := ""
		if wasMissing {
			cause = err.Error()
			a.log.Error("the journal is gone; no message is acknowledged", "error", err)
		} else {
			a.log.Info("the journal is back")
		}
		a.update(func(h *snapshot.Health) { h.JournalError = cause })
	}
}

// recordDrops files each client that the embedded broker drops as a rejected message.
func (a *Agent) recordDrops(ctx context.Context) error {
	if a.broker == nil || !a.awaitSnapshot(ctx) {
		return nil
	}
	// A gateway that retries in a loop must not keep the disk busy.
	limit := rate.NewLimiter(1, 20)
	for {
		select {
		case <-ctx.Done():
			return nil
		case reason := <-a.broker.Drops():
			if limit.Allow() {
				_ = a.intake.Submit(ctx, collectors.Delivery{Topic: dropTopic, Rejected: reason}) // It fails only at a stop.
			}
		}
	}
}

// listenForProbes opens the socket that "gridrel health" uses when the pages need a log-in. The agent works without it.
func (a *Agent) listenForProbes(ctx context.Context, dataDir string) {
	listener, err := localsocket.Listen(ctx, dataDir)
	if err != nil {
		a.log.Warn("no socket in the data folder, so a health check needs --url and a log-in", "error", err)
		return
	}
	a.probes = listener
}

func (a *Agent) serveProbes(ctx context.Context, pages http.Handler) error {
	if a.probes == nil {
		return nil
	}
	mux := http.NewServeMux()
	mux.Handle("/healthz", pages)
	mux.Handle("/readyz", pages)
	return web.Serve(ctx, a.probes, mux, web.Config{}, a.log.With("socket", "health"))
}
