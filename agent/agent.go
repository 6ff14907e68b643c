// Package agent runs gridrel: it takes events into the journal, keeps the snapshot up to date and serves it.
package agent

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"

	"gridrel/agent/broker"
	"gridrel/agent/config"
	"gridrel/agent/export"
	"gridrel/agent/export/influx"
	"gridrel/agent/internal/fleet"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/agent/web"
	"gridrel/collectors/mqtt"
)

// ErrListen says that the HTTP address could not be listened on.
var ErrListen = errors.New("http.listen")

// Options are what an agent needs besides its settings.
type Options struct {
	Log *slog.Logger
	// Version and Notes are shown on the pages.
	Version string
	Notes   []string
	// Profiles answers /debug/pprof/ if http.pprof is set. The caller supplies it,
	// because importing net/http/pprof also opens a program's default mux to it.
	Profiles http.Handler
}

// Agent is one running gridrel.
type Agent struct {
	options Options
	log     *slog.Logger
	clock   *steadyClock

	lock     *flock.Flock
	journal  *journal.Journal
	listener net.Listener
	// broker, influx and probes are nil where the settings call for none.
	probes   net.Listener
	broker   *broker.Broker
	influx   *influx.Writer
	intake   *intake
	counters counters

	// loaded is the settings in force. shown trails it during a reload, until the new ones have given a snapshot.
	loaded  atomic.Pointer[fleet.LoadedConfig]
	shown   atomic.Pointer[shown]
	speller atomic.Pointer[speller]
	client  atomic.Pointer[mqtt.Client]
	reloads chan *fleet.LoadedConfig
	// firstSnapshot is closed once there is one.
	firstSnapshot chan struct{}

	mu sync.Mutex
	// health holds the fields that no part keeps for itself.
	health snapshot.Health
}

// shown is a snapshot and what it was made from.
type shown struct {
	fleet    *fleet.Fleet
	basis    fleet.Basis
	snapshot *snapshot.Snapshot
}

// New loads the networks, takes the data folder and the ports, and opens the journal.
// Call Run next, and Close at the end.
func New(ctx context.Context, cfg *config.Config, options Options) (_ *Agent, err error) {
	a := &Agent{options: options, log: options.Log, clock: newSteadyClock(), reloads: make(chan *fleet.LoadedConfig), firstSnapshot: make(chan struct{})}
	if a.log == nil {
		a.log = slog.Default()
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, a.Close())
		}
	}()
	loaded, err := fleet.Load(cfg)
	if err != nil {
		return nil, err
	}
	if a.lock, err = lockDataDir(cfg.DataDir); err != nil {
		return nil, err
	}
	if a.journal, err = journal.Open(ctx, cfg.DataDir); err != nil {
		return nil, err
	}
	if a.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", cfg.HTTP.Listen); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrListen, err)
	}
	a.health.ExternalURL = cfg.HTTP.BaseURL(a.HTTPAddr())
	if cfg.HTTP.WebConfigFile != "" {
		a.listenForProbes(ctx, cfg.DataDir)
	}
	if cfg.MQTT.UsesEmbedded() {
		if a.broker, err = broker.Start(cfg.MQTT, filepath.Join(cfg.DataDir, "broker"), a.log); err != nil {
			return nil, err
		}
	}
	if cfg.InfluxDB.Enabled() {
		if a.influx, err = influx.New(ctx, cfg.InfluxDB, a.journal, a.log); err != nil {
			return nil, err
		}
		a.influx.Restrict(a.assessedUnits())
	}
	a.intake = newIntake(a.journal.Append, a.admit, a.log)
	a.intake.clocks = newSenderClocks(a.journal.Entries, a.observedSince)
	a.adopt(loaded)
	return a, nil
}

// lockDataDir keeps a second agent out. The lock ends with the process, however that ends.
func lockDataDir(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("data_dir: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "lock"), flock.SetPermissions(0o600))
	if taken, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("data_dir: %w", err)
	} else if !taken {
		return nil, fmt.Errorf("another agent is already using the data folder %s", dir)
	}
	return lock, nil
}

// Close releases what New took. Run must have returned.
func (a *Agent) Close() error {
	var errs []error
	if a.broker != nil {
		a.broker.Close()
	}
	if a.listener != nil {
		_ = a.listener.Close() // Run has closed it, unless it was never called.
	}
	if a.probes != nil {
		_ = a.probes.Close() // Likewise.
	}
	if a.journal != nil {
		errs = append(errs, a.journal.Close())
	}
	if a.lock != nil {
		errs = append(errs, a.lock.Unlock())
	}
	return errors.Join(errs...)
}

// HTTPAddr returns the host and port of the pages.
func (a *Agent) HTTPAddr() string { return a.listener.Addr().String() }

// BrokerAddr returns the host and port of the embedded broker, or "" if there is none.
func (a *Agent) BrokerAddr() string {
	if a.broker == nil {
		return ""
	}
	return a.broker.Addr()
}

// Run works until ctx ends. It then commits and acknowledges what has arrived, and returns nil.
func (a *Agent) Run(ctx context.Context) error {
	running, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	cfg := a.loaded.Load().Config
	a.log.Info("started", "version", a.options.Version, "http", a.HTTPAddr(), "data_dir", cfg.DataDir)

	// Deferred stops run last to first: the feeds end before the intake that they flush.
	pages := a.handler(cfg.HTTP)
	defer start(fail, func(ctx context.Context) error { return web.Serve(ctx, a.listener, pages, cfg.HTTP, a.log) })()
	defer start(fail, func(ctx context.Context) error { return a.serveProbes(ctx, pages) })()
	defer start(fail, a.intake.run)()
	defer start(fail, a.watchJournal)()
	defer start(fail, a.recordDrops)()
	defer start(fail, a.runInflux)()
	stopEngine, stopFeeds := start(fail, a.runEngine), start(fail, a.runFeeds)
	defer func() {
		stopFeeds()
		stopEngine()
	}()

	for {
		select {
		case loaded := <-a.reloads:
			reconnect := feedsDiffer(a.loaded.Load().Config, loaded.Config)
			stopEngine()
			a.adopt(loaded)
			stopEngine = start(fail, a.runEngine)
			if reconnect {
				stopFeeds()
				stopFeeds = start(fail, a.runFeeds)
			}
		case <-running.Done():
			if ctx.Err() == nil {
				return context.Cause(running)
			}
			a.log.Info("stopping")
			return nil
		}
	}
}

func (a *Agent) handler(settings web.Config) http.Handler {
	pages := web.New(a, export.NewHandler(a, a.log), a.log)
	if !settings.Pprof || a.options.Profiles == nil {
		return pages
	}
	mux := http.NewServeMux()
	mux.Handle("/", pages)
	mux.Handle("/debug/pprof/", a.options.Profiles)
	return mux
}

// start runs one part of the agent, whose error ends them all. The function that it returns stops it and waits.
func start(fail context.CancelCauseFunc, part func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := part(ctx); err != nil {
			fail(err)
		}
	}()
	return func() {
		cancel()
		<-done
	}
}

// awaitSnapshot holds back a part that writes to the journal until all of that has been read and found sound.
// It returns false if ctx ends first.
func (a *Agent) awaitSnapshot(ctx context.Context) bool {
	select {
	case <-a.firstSnapshot:
		return true
	case <-ctx.Done():
		return false
	}
}

func (a *Agent) runInflux(ctx context.Context) error {
	if a.influx != nil && a.awaitSnapshot(ctx) {
		a.influx.Run(ctx)
	}
	return nil
}

// assessedUnits applies max_transformers to InfluxDB too.
// The writer gets a list of its own, as the engine's may lag behind the journal.
func (a *Agent) assessedUnits() func(context.Context) (func(string) bool, error) {
	var listed *fleet.LoadedConfig
	var assets *fleet.AssetList
	return func(ctx context.Context) (func(string) bool, error) {
		if loaded := a.loaded.Load(); loaded != listed {
			listed, assets = loaded, fleet.NewAssetList(loaded)
		}
		return func(id string) bool { return assets.Has(journal.Asset{Name: id, Transformer: true}) }, assets.Update(ctx, a.journal)
	}
}

func (a *Agent) runFeeds(ctx context.Context) error {
	if !a.awaitSnapshot(ctx) {
		return nil
	}
	cfg := a.loaded.Load().Config
	settings := cfg.MQTT
	if a.broker != nil {
		settings = a.broker.ClientConfig(settings)
	}
	client, err := mqtt.NewClient(settings, mqtt.Options{
		Sink: a.intake, Memory: a.journal, Location: cfg.Timezone.Location(), Log: a.log, Now: a.clock.Now, OwnBroker: a.broker != nil,
		ObservedSince: a.observedSince(),
	})
	if err != nil {
		return err
	}
	a.client.Store(client)
	return client.Run(ctx)
}

func (a *Agent) observedSince() time.Time {
	cfg := a.loaded.Load().Config
	if since := cfg.ObservedSince.In(cfg.Timezone.Location()); !since.IsZero() {
		return since
	}
	return a.journal.Created()
}

func (a *Agent) update(change func(*snapshot.Health)) {
	a.mu.Lock()
	defer a.mu.Unlock()
	change(&a.health)
}
