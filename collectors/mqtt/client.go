// Package mqtt takes events from an MQTT broker: the native topics, gateways' own formats
// through mappings, and Sparkplug B. It also publishes events on the native topics.
package mqtt

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"gridrel/collectors"
	"gridrel/collectors/internal/link"
	"gridrel/collectors/sparkplug"
	"gridrel/model/event"
)

// Options are what a client needs from the agent.
type Options struct {
	Sink   collectors.Sink
	Memory collectors.Memory
	// Location is the zone of times that name none. It defaults to UTC.
	Location *time.Location
	// Now gives times of arrival. It defaults to time.Now.
	Now func() time.Time
	Log *slog.Logger
	// OwnBroker says that the broker runs only while this process does, and so queued nothing while it was away.
	OwnBroker bool
	// ObservedSince is since when the sink is taken to have every message. If Memory is empty
	// and the broker still has a session, that is untrue, and the time since then becomes a gap.
	ObservedSince time.Time
}

// Status is the state of a client's connections. With Sparkplug there are two, and both must be up.
type Status = link.Status

// Client keeps a persistent session at the broker, and acknowledges each message once the sink has it on disk.
type Client struct {
	links []*link.Link
	feeds []feed
}

type feed interface {
	link.Feed
	// recall loads what an earlier run remembered.
	recall(ctx context.Context) error
}

// NewClient checks the settings, which must name a broker. It does not connect.
func NewClient(c Config, o Options) (*Client, error) {
	o.Location, o.Log = cmp.Or(o.Location, time.UTC), cmp.Or(o.Log, slog.Default())
	if o.Now == nil {
		o.Now = time.Now
	}
	endpoint, endpointErr := c.endpoint()
	d, decoderErr := newDecoder(&c, o.Location)
	host, hostErr := sparkplug.NewHost(c.Sparkplug)
	if err := errors.Join(endpointErr, decoderErr, hostErr); err != nil {
		return nil, err
	}
	client := &Client{links: []*link.Link{link.New(endpoint, o.Log)}, feeds: []feed{newSession(c.ClientID, d, o)}}
	if len(c.Sparkplug.Groups) > 0 {
		endpoint.ClientID += "-sparkplug"
		client.links = append(client.links, link.New(endpoint, o.Log))
		client.feeds = append(client.feeds, newSparkplugFeed(c.Sparkplug.HostID, host, o))
	}
	return client, nil
}

// Run connects, and reconnects whatever goes wrong, until ctx ends. It then waits a few seconds at most
// for the sink to commit what it has, so the sink must outlive it. It fails only if Memory cannot be read.
// A client runs once.
func (c *Client) Run(ctx context.Context) error {
	for _, f := range c.feeds {
		if err := f.recall(context.WithoutCancel(ctx)); err != nil {
			return err
		}
	}
	var running sync.WaitGroup
	for i, l := range c.links {
		running.Go(func() { l.Run(ctx, c.feeds[i]) })
	}
	running.Wait()
	return nil
}

// Status returns the state now.
func (c *Client) Status() Status {
	status := c.links[0].Status()
	for _, l := range c.links[1:] {
		other := l.Status()
		status.Connected = status.Connected && other.Connected
		status.Subscribed = status.Subscribed && other.Subscribed
		if status.LastError == "" && other.LastError != "" {
			status.LastError = "Sparkplug: " + other.LastError
		}
	}
	return status
}

// grace gives the work that follows the end of a connection a context of its own.
func grace(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), link.StopTimeout)
}

// record commits what a feed has found out by itself, such as a gap.
func (o Options) record(ctx context.Context, events ...event.Event) error {
	if len(events) == 0 {
		return nil
	}
	if err := o.Sink.Submit(ctx, collectors.Delivery{Received: o.Now(), Events: events}); err != nil {
		return err
	}
	return o.Sink.Flush(ctx)
}
