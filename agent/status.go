package agent

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/rates"
)

// Snapshot returns the latest snapshot, or nil before the first.
func (a *Agent) Snapshot() *snapshot.Snapshot {
	if s := a.shown.Load(); s != nil {
		return s.snapshot
	}
	return nil
}

// Health returns the state of the agent itself. It touches neither disk nor network.
func (a *Agent) Health() (h snapshot.Health) {
	a.update(func(kept *snapshot.Health) { h = *kept })
	h.Version, h.Notes = a.options.Version, a.options.Notes
	var writeError string
	h.Messages, writeError = a.intake.status()
	h.JournalError = cmp.Or(h.JournalError, writeError)
	if lead := time.Until(h.Messages.AheadUntil); lead > 0 {
		h.Notes = append(slices.Clip(h.Notes), fmt.Sprintf("An event on %s is dated %.0f minutes from now: "+
			"check the sender's clock and the timezone setting.", h.Messages.AheadTopic, lead.Minutes()))
	}
	if client := a.client.Load(); client != nil {
		status := client.Status()
		h.Broker = snapshot.Broker{Address: status.Broker, Connected: status.Connected, Subscribed: status.Subscribed, Error: status.LastError}
	}
	if a.broker != nil {
		h.Broker.DroppedClients = a.broker.DroppedClients()
	}
	if a.influx != nil {
		h.InfluxDB = new(a.influx.Status())
	}

	switch {
	case a.Snapshot() == nil:
		h.NotReady = append(h.NotReady, "the first snapshot is being made")
	case !h.Broker.Connected:
		h.NotReady = append(h.NotReady, "not connected to the MQTT broker")
	case !h.Broker.Subscribed:
		h.NotReady = append(h.NotReady, "the MQTT broker has not granted the subscriptions")
	}
	if h.JournalError != "" {
		h.NotReady = append(h.NotReady, "the journal cannot be written")
	}
	return h
}

// SinceStart returns the trips and customer interruptions that a feeder has gained since the agent started. They never fall.
func (a *Agent) SinceStart(feeder string) rates.Lifetime { return a.counters.of(feeder) }

// Rejects returns the latest refused messages, newest first.
func (a *Agent) Rejects(ctx context.Context) ([]journal.Reject, error) { return a.journal.Rejects(ctx) }

// Feeder works out the detail of a feeder as it is now.
func (a *Agent) Feeder(ctx context.Context, id string) (*snapshot.FeederDetail, error) {
	s := a.shown.Load()
	if s == nil {
		return nil, snapshot.ErrNotFound
	}
	basis := s.basis
	basis.At = a.clock.Now().In(s.fleet.Location())
	return s.fleet.Feeder(ctx, id, basis)
}

// Transformer works out the detail of a transformer as it is now.
func (a *Agent) Transformer(ctx context.Context, id string) (*snapshot.TransformerDetail, error) {
	s := a.shown.Load()
	if s == nil {
		return nil, snapshot.ErrNotFound
	}
	return s.fleet.Transformer(ctx, id, a.clock.Now())
}
