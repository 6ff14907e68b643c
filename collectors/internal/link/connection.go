// Package link opens MQTT connections with paho and keeps them open.
package link

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

// answerTimeout bounds the wait for a connection, and for the broker's answer to a request.
const answerTimeout = 10 * time.Second

// Credentials are what a client shows to a broker, and how it checks the broker.
type Credentials struct {
	Username, Password string
	TLS                *tls.Config
}

// Endpoint says where and how to connect.
type Endpoint struct {
	// Addresses are the nodes of one broker, tried in turn.
	Addresses []Address
	ClientID  string
	KeepAlive time.Duration
	// Credentials is called for each connection, so that renewed files take effect.
	Credentials func() (Credentials, error)
}

// Session says what a connection is for.
type Session struct {
	// Persistent asks the broker to keep subscriptions and queue messages between connections.
	Persistent bool
	// Handle is called for each message, one at a time and in order, possibly before Open returns.
	// It must acknowledge the message, at once or later. Its context ends with the connection.
	Handle func(context.Context, paho.Message)
	// WillTopic, if set, is where the broker retains Will when the connection breaks.
	WillTopic string
	Will      []byte
	// Wake, if set, asks for housekeeping before the next tick.
	Wake <-chan struct{}
}

// Connection is one connection to one broker. Each has a paho client of its own, so
// an acknowledgement that outlives it goes nowhere. Paho's own reconnection would also
// hide whether the broker still had the session.
type Connection struct {
	Address Address
	// Resumed reports whether the broker still had the session.
	Resumed bool

	client paho.Client
	socket *socket
	ctx    context.Context
	lost   chan error
}

// Open connects to the first address that accepts, beginning with the one at index first.
func (e Endpoint) Open(ctx context.Context, first int, session Session) (*Connection, error) {
	credentials, err := e.Credentials()
	if err != nil {
		return nil, err
	}
	var errs []error
	for i := range e.Addresses {
		address := e.Addresses[(first+i)%len(e.Addresses)]
		c, err := e.open(ctx, address, credentials, session)
		if err == nil {
			return c, nil
		}
		errs = append(errs, fmt.Errorf("%s: %w", address, plain(err)))
	}
	return nil, errors.Join(errs...)
}

func (e Endpoint) open(ctx context.Context, address Address, credentials Credentials, session Session) (*Connection, error) {
	conn, err := address.dial(ctx, credentials.TLS)
	if err != nil {
		return nil, err
	}
	life, end := context.WithCancel(ctx)
	c := &Connection{Address: address, socket: newSocket(conn, end), ctx: life, lost: make(chan error, 1)}
	if address.user != nil {
		credentials.Username = address.user.Username()
		if password, ok := address.user.Password(); ok {
			credentials.Password = password
		}
	}
	options := paho.NewClientOptions().
		AddBroker(address.String()).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return c.socket, nil }).
		SetProtocolVersion(4).
		SetClientID(e.ClientID).
		SetUsername(credentials.Username).
		SetPassword(credentials.Password).
		SetCleanSession(!session.Persistent).
		SetAutoAckDisabled(true).
		SetAutoReconnect(false).
		SetKeepAlive(e.KeepAlive).
		SetPingTimeout(max(e.KeepAlive/2, time.Second)).
		SetConnectTimeout(answerTimeout).
		SetStore(noStore{}).
		SetLogger(slog.New(slog.DiscardHandler)).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.lost <- plain(err) })
	if session.Handle != nil {
		options.SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { session.Handle(life, m) })
	}
	if session.WillTopic != "" {
		options.SetBinaryWill(session.WillTopic, session.Will, 1, true)
	}
	c.client = paho.NewClient(options)

	token := c.client.Connect()
	abandon := context.AfterFunc(ctx, func() { _ = conn.Close() })
	<-token.Done()
	abandon()
	if err := token.Error(); err != nil {
		_ = c.socket.Close()
		return nil, err
	}
	c.Resumed = token.(*paho.ConnectToken).SessionPresent()
	return c, nil
}

// plain says what a failure means, and drops the local port that would make each one look new.
func plain(err error) error {
	var op *net.OpError
	switch {
	case errors.Is(err, packets.ErrorRefusedNotAuthorised), errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword):
		return fmt.Errorf("the broker refused the log-in (%w): check the user name and the password", err)
	case errors.Is(err, packets.ErrorRefusedIDRejected):
		return fmt.Errorf("the broker refused mqtt.client_id (%w): NATS allows none of . * > in it", err)
	case errors.Is(err, io.EOF):
		return errors.New("the broker closed the connection")
	case errors.As(err, &op) && op.Op == "remote error":
		return fmt.Errorf("the broker refused the TLS handshake (%w): check the client certificate", op.Err)
	case errors.As(err, &op):
		return op.Err
	}
	return err
}

// Silence returns how long ago the broker last sent anything.
func (c *Connection) Silence() time.Duration { return time.Since(*c.socket.lastRead.Load()) }

// Refusal lists the filters that a broker refused, or granted at a lower QoS.
type Refusal struct {
	broker  Address
	qos     byte
	filters []string
}

func (r *Refusal) Error() string {
	return fmt.Sprintf("%s did not grant QoS %d on %s: check its access rules, and its limit on a client's subscriptions",
		r.broker, r.qos, strings.Join(r.filters, ", "))
}

// filtersPerRequest is the most that AWS IoT takes in one packet.
const filtersPerRequest = 8

// Subscribe asks for each filter at a QoS. If some are not granted, the error is a *Refusal, and the others stand.
func (c *Connection) Subscribe(filters []string, qos byte) error {
	var refused []string
	for some := range slices.Chunk(filters, filtersPerRequest) {
		request := make(map[string]byte, len(some))
		for _, f := range some {
			request[f] = qos
		}
		token := c.client.SubscribeMultiple(request, nil)
		// No timeout: the answer may queue behind any number of messages, and the keep-alive notices a dead broker.
		select {
		case <-token.Done():
		case <-c.ctx.Done():
			return errEnded
		}
		if err := token.Error(); err != nil {
			return err
		}
		granted := token.(*paho.SubscribeToken).Result()
		for _, f := range some {
			if got, ok := granted[f]; !ok || got < qos || got > 2 {
				refused = append(refused, f)
			}
		}
	}
	if refused != nil {
		return &Refusal{c.Address, qos, refused}
	}
	return nil
}

// Refused reports whether err is a *Refusal, after which the connection is still of use.
func Refused(err error) bool {
	_, ok := errors.AsType[*Refusal](err)
	return ok
}

// Unsubscribe drops filters from the session.
func (c *Connection) Unsubscribe(filters []string) error {
	for some := range slices.Chunk(filters, filtersPerRequest) {
		if err := c.Wait(c.client.Unsubscribe(some...)); err != nil {
			return err
		}
	}
	return nil
}

// Publish sends a message without waiting for the broker's answer.
func (c *Connection) Publish(topic string, qos byte, retained bool, payload []byte) paho.Token {
	return c.client.Publish(topic, qos, retained, payload)
}

var errEnded = errors.New("the connection ended before the broker answered")

// Wait returns the outcome of a request.
func (c *Connection) Wait(token paho.Token) error {
	select {
	case <-token.Done():
		return token.Error()
	case <-c.ctx.Done():
		return errEnded
	case <-time.After(answerTimeout):
		return fmt.Errorf("the broker did not answer in %s", answerTimeout)
	}
}

// Close says goodbye if the connection is still open, and releases it.
func (c *Connection) Close() {
	c.socket.polite.Store(true)
	c.client.Disconnect(uint(2 * closeGrace.Milliseconds()))
	_ = c.socket.Close()
}

// noStore keeps nothing: a client lasts for one connection, and so never resends.
type noStore struct{}

func (noStore) Open()                             {}
func (noStore) Put(string, packets.ControlPacket) {}
func (noStore) Get(string) packets.ControlPacket  { return nil }
func (noStore) All() []string                     { return nil }
func (noStore) Del(string)                        {}
func (noStore) Close()                            {}
func (noStore) Reset()                            {}
