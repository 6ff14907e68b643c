// Package broker runs an MQTT broker inside the agent, for sites that have none.
package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/prometheus/common/config"

	"gridrel/collectors/mqtt"
)

// ErrListen is wrapped by the error for an address that is busy or not this machine's.
var ErrListen = errors.New("the embedded broker cannot listen")

const (
	// maxPayload is well above the agent's limit, so that a large message is counted
	// and shown as rejected. Above this, the broker drops the sender's connection.
	maxPayload = 16 << 20
	// ackWait is how soon a message that was in flight when the agent died is sent again.
	ackWait      = 2 * time.Second
	startTimeout = time.Minute
	healthPeriod = 2 * time.Second
)

// Broker is a NATS server with only its MQTT listener. It syncs a message to disk before it acknowledges it.
type Broker struct {
	options *server.Options
	log     *logger
	addr    string
	// own holds how the agent's own client gets in.
	own  mqtt.Config
	stop context.CancelFunc
	done chan struct{}
	// paused is what Pause last asked for, and wake tells the supervisor.
	paused atomic.Bool
	wake   chan struct{}
}

// Start listens on c.Listen, and keeps sessions and undelivered messages in dir.
func Start(c mqtt.Config, dir string, log *slog.Logger) (*Broker, error) {
	b, s, err := start(c, dir, cmp.Or(log, slog.Default()))
	if err != nil {
		return nil, err
	}
	b.supervise(s)
	return b, nil
}

func start(c mqtt.Config, dir string, log *slog.Logger) (*Broker, *server.Server, error) {
	c.Broker = nil // The checks on who may connect apply only then.
	if err := c.Validate(); err != nil {
		return nil, nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, nil, fmt.Errorf("embedded broker: %w", err)
	}
	b := &Broker{log: newLogger(log), wake: make(chan struct{}, 1)}
	b.options = &server.Options{
		ServerName: "gridrel", DontListen: true, NoSigs: true,
		JetStream: true, StoreDir: dir, SyncAlways: true, DisableJetStreamBanner: true,
		// The default is a share of the space that is free at start, which may be none.
		JetStreamMaxStore: 1 << 50, JetStreamMaxMemory: 64 << 20,
		MaxPayload: maxPayload,
		MQTT:       server.MQTTOpts{AckWait: ackWait, TLSTimeout: 10, AuthTimeout: 10},
	}
	if err := errors.Join(b.addUsers(c.Embedded.Users), b.addTLS(c.Embedded.TLS), b.chooseAddress(c.Listen)); err != nil {
		return nil, nil, err
	}
	s, err := b.launch()
	return b, s, err
}

// chooseAddress tries the address first, for a plain error and to settle a port of 0.
func (b *Broker) chooseAddress(address string) error {
	probe, err := net.Listen("tcp", address)
	if err != nil {
		return fmt.Errorf("%w: %w (set mqtt.listen, or mqtt.broker to use the broker that is there)", ErrListen, err)
	}
	bound := probe.Addr().(*net.TCPAddr)
	reach := bound.IP.String()
	b.options.MQTT.Host, b.options.MQTT.Port = reach, bound.Port
	if bound.IP.IsUnspecified() {
		reach = "127.0.0.1"
	}
	b.addr = net.JoinHostPort(reach, strconv.Itoa(bound.Port))
	return probe.Close()
}

func (b *Broker) launch() (*server.Server, error) {
	s, err := server.NewServer(b.options.Clone())
	if err != nil {
		return nil, fmt.Errorf("embedded broker: %w", err)
	}
	s.SetLoggerV2(b.log, false, false, false)
	s.Start()
	if err = b.log.takeFatal(); err == nil && !s.ReadyForConnections(startTimeout) {
		err = errors.New("it did not become ready")
	}
	if err != nil {
		shutDown(s)
		return nil, fmt.Errorf("embedded broker in %s: %w", b.options.StoreDir, err)
	}
	return s, nil
}

func shutDown(s *server.Server) {
	if s != nil {
		s.Shutdown()
		s.WaitForShutdown()
	}
}

// supervise looks after the server until Close.
func (b *Broker) supervise(s *server.Server) {
	ctx, stop := context.WithCancel(context.Background())
	b.stop, b.done = stop, make(chan struct{})
	go func() {
		defer close(b.done)
		for {
			select {
			case <-ctx.Done():
				shutDown(s)
				return
			case <-b.wake:
			case <-time.After(healthPeriod):
			}
			if b.paused.Load() {
				shutDown(s)
				s = nil
			} else {
				s = b.revive(s)
			}
		}
	}()
}

// Pause takes the broker out of service, or puts it back. While it is out, gateways hold their messages.
func (b *Broker) Pause(paused bool) {
	b.paused.Store(paused)
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

// Drops gives the reason each time that the broker hangs up on a client for what it sent.
// It leaves out those that come while many are unread.
func (b *Broker) Drops() <-chan error { return b.log.drops }

// DroppedClients counts the times that the broker has hung up on a client for what it sent.
func (b *Broker) DroppedClients() int64 { return b.log.dropped.Load() }

// revive replaces a server whose store has failed. After a full disk, NATS would stay out of service.
func (b *Broker) revive(s *server.Server) *server.Server {
	if s != nil {
		problem := s.Healthz(nil).Error
		if problem == "" && s.JetStreamEnabled() {
			return s
		}
		b.log.Errorf("restarting, because its store has failed: %s", cmp.Or(problem, "it is switched off"))
		shutDown(s)
	}
	s, err := b.launch()
	if err != nil {
		b.log.Errorf("%v", err)
	}
	return s
}

func (b *Broker) addUsers(users []mqtt.User) error {
	if len(users) == 0 {
		return nil
	}
	b.own.Username, b.own.Password = "gridrel-"+rand.Text(), config.Secret(rand.Text())
	for _, user := range append([]mqtt.User{{Username: b.own.Username, Password: b.own.Password}}, users...) {
		password, err := user.ReadPassword()
		if err != nil {
			return fmt.Errorf("mqtt.embedded.users: %s: %w", user.Username, err)
		}
		b.options.Users = append(b.options.Users, &server.User{Username: user.Username, Password: password})
	}
	return nil
}

// Addr returns the host and port at which this machine reaches the broker.
func (b *Broker) Addr() string { return b.addr }

// ClientConfig returns c with this broker as its broker, and with a log-in that lasts as long as the broker does.
func (b *Broker) ClientConfig(c mqtt.Config) mqtt.Config {
	scheme := "tcp://"
	if b.options.MQTT.TLSConfig != nil {
		scheme = "tls://"
	}
	c.Broker, c.Embedded = mqtt.Brokers{scheme + b.addr}, mqtt.Embedded{}
	c.ClientID = strings.NewReplacer(".", "_", "*", "_", ">", "_").Replace(c.ClientID) // NATS refuses these.
	c.Username, c.Password, c.TLS = b.own.Username, b.own.Password, b.own.TLS
	return c
}

// Close stops the broker, and returns once its files are closed.
func (b *Broker) Close() {
	b.stop()
	<-b.done
}
