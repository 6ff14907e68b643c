package mqtt

import (
	"context"
	"io"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"gridrel/collectors"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
)

// agent is a sink and a memory whose commits, and whose clock, the test controls.
type agent struct {
	mu        sync.Mutex
	stuck     bool
	queue     []collectors.Delivery
	committed []event.Event
	memory    map[string][]byte
	ahead     atomic.Int64
}

func (a *agent) now() time.Time { return time.Now().Add(time.Duration(a.ahead.Load())) }

func (a *agent) locked(f func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	f()
	if a.stuck {
		return
	}
	for _, d := range a.queue {
		if a.committed = append(a.committed, d.Events...); d.Ack != nil {
			d.Ack()
		}
	}
	a.queue = nil
}

func (a *agent) Submit(_ context.Context, d collectors.Delivery) error {
	a.locked(func() { a.queue = append(a.queue, d) })
	return nil
}

func (a *agent) Flush(ctx context.Context) error {
	for a.queued() > 0 && ctx.Err() == nil {
		time.Sleep(time.Millisecond)
	}
	return ctx.Err()
}

func (a *agent) Recall(_ context.Context, key string) (value []byte, _ error) {
	a.locked(func() { value = a.memory[key] })
	return value, nil
}

func (a *agent) Remember(_ context.Context, key string, value []byte) error {
	a.locked(func() { a.memory[key] = value })
	return nil
}

func (a *agent) setStuck(stuck bool) { a.locked(func() { a.stuck = stuck }) }

func (a *agent) queued() (n int) {
	a.locked(func() { n = len(a.queue) })
	return n
}

func (a *agent) events(kind event.Kind) (events []event.Event) {
	a.locked(func() {
		events = slices.DeleteFunc(slices.Clone(a.committed), func(e event.Event) bool { return e.Kind != kind })
	})
	return events
}

// rig runs a client against a broker that the test plays, packet by packet.
type rig struct {
	testing.TB
	*agent
	listener *net.TCPListener
	client   *Client
	stop     func()
	conn     net.Conn
	// ownBroker is that option, for the next run.
	ownBroker bool
}

func newRig(t testing.TB) *rig {
	if t, ok := t.(*testing.T); ok {
		t.Parallel()
	}
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	r := &rig{TB: t, agent: &agent{memory: map[string][]byte{}}, listener: listener}
	r.run("")
	return r
}

func (r *rig) run(settings string) {
	c := parseConfig(r, "keep_alive: 1h\n"+settings)
	if c.UsesEmbedded() {
		c.Broker = Brokers{r.listener.Addr().String()}
	}
	client, err := NewClient(c, Options{Sink: r.agent, Memory: r.agent, Now: r.now, OwnBroker: r.ownBroker, Log: slog.New(slog.NewTextHandler(r.Output(), nil))})
	if err != nil {
		r.Fatal(err)
	}
	ctx, cancel := context.WithCancel(r.Context())
	done := make(chan error)
	go func() { done <- client.Run(ctx) }()
	r.client, r.stop = client, sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			r.Error(err)
		}
	})
	r.Cleanup(r.stop)
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func next[P packets.ControlPacket](r *rig) P {
	r.Helper()
	packet, err := packets.ReadPacket(r.conn)
	r.must(err)
	wanted, ok := packet.(P)
	if !ok {
		r.Fatalf("got %v, want a %T", packet, wanted)
	}
	return wanted
}

func (r *rig) accept(resumed bool) {
	r.Helper()
	r.must(r.listener.SetDeadline(time.Now().Add(testenv.Patience)))
	conn, err := r.listener.Accept()
	r.must(err)
	r.conn = conn
	r.Cleanup(func() { _ = conn.Close() })
	r.must(conn.SetDeadline(time.Now().Add(testenv.Patience)))
	if next[*packets.ConnectPacket](r).CleanSession {
		r.Error("the client asked for a clean session")
	}
	answer := packets.NewControlPacket(packets.Connack).(*packets.ConnackPacket)
	answer.SessionPresent = resumed
	r.must(answer.Write(conn))
}

func (r *rig) grant(code byte) {
	r.Helper()
	request := next[*packets.SubscribePacket](r)
	answer := packets.NewControlPacket(packets.Suback).(*packets.SubackPacket)
	answer.MessageID, answer.ReturnCodes = request.MessageID, slices.Repeat([]byte{code}, len(request.Topics))
	r.must(answer.Write(r.conn))
}

func (r *rig) connect(resumed bool) {
	r.Helper()
	r.accept(resumed)
	r.grant(1)
	testenv.WaitUntil(r, "subscribed", func() bool { return r.client.Status().Subscribed })
}

func (r *rig) hangUp() {
	r.must(r.conn.Close())
	testenv.WaitUntil(r, "disconnected", func() bool { return !r.client.Status().Connected })
}

func (r *rig) deliver(id uint16, again bool, payload string) {
	r.deliverOn("gridrel/dga/T1", id, again, payload)
}

func (r *rig) deliverOn(topic string, id uint16, again bool, payload string) {
	p := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
	p.Qos, p.Dup, p.MessageID, p.TopicName, p.Payload = 1, again, id, topic, []byte(payload)
	r.must(p.Write(r.conn))
}

func (r *rig) expectAck(id uint16) {
	r.Helper()
	if got := next[*packets.PubackPacket](r).MessageID; got != id {
		r.Fatalf("message %d was acknowledged, want %d", got, id)
	}
}

func (r *rig) waitQueued(n int) {
	testenv.WaitUntil(r, "deliveries", func() bool { return r.queued() == n })
}

func (r *rig) expectGap(from time.Time, slack time.Duration) {
	r.Helper()
	gaps := r.events(event.Gap)
	if len(gaps) != 1 || gaps[0].Asset != "" || gaps[0].Time.Sub(from).Abs() > slack || r.now().Sub(gaps[0].Until) > time.Minute {
		r.Errorf("gaps %+v, want one from %v until now", gaps, from)
	}
}

func (r *rig) expectNoGap() {
	r.Helper()
	if gaps := r.events(event.Gap); len(gaps) > 0 {
		r.Errorf("gaps %+v", gaps)
	}
}

func TestAcknowledgementsFollowTheCommitInOrder(t *testing.T) {
	r := newRig(t)
	r.accept(true)
	r.setStuck(true)
	// A resumed session delivers before any subscription.
	r.deliver(3, false, `{"h2":1}`)
	r.deliver(1, false, `garbage`)
	r.deliver(2, false, `{"h2":2}`)
	r.waitQueued(3)
	r.grant(1) // An acknowledgement so far would fail this, or the next read.
	r.must(r.conn.SetReadDeadline(time.Now().Add(200 * time.Millisecond)))
	if packet, err := packets.ReadPacket(r.conn); err == nil {
		t.Fatalf("got %v before the commit", packet)
	}
	r.must(r.conn.SetReadDeadline(time.Now().Add(testenv.Patience)))
	r.setStuck(false)
	for _, id := range []uint16{3, 1, 2} {
		r.expectAck(id)
	}
}

func TestAnAcknowledgementDiesWithItsConnection(t *testing.T) {
	r := newRig(t)
	r.connect(false)
	r.setStuck(true)
	r.deliver(7, false, `{"h2":1}`)
	r.waitQueued(1)
	var owed func()
	r.locked(func() { owed, r.queue[0].Ack = r.queue[0].Ack, nil })
	r.hangUp()
	r.setStuck(false)
	r.connect(true)

	owed()
	r.deliver(8, false, `{"h2":2}`)
	r.expectAck(8)
	r.expectNoGap()
}

func TestARedeliveryKeepsItsFirstTimeOfArrival(t *testing.T) {
	r := newRig(t)
	r.connect(false)
	r.deliver(1, false, `{"h2":1}`)
	r.expectAck(1)
	r.hangUp()
	r.connect(true)
	for _, again := range []bool{true, false} {
		r.deliver(1, again, `{"h2":1}`)
		r.expectAck(1)
	}
	if e := r.events(event.Gas); len(e) != 3 || !e[1].Time.Equal(e[0].Time) || !e[2].Time.After(e[0].Time) {
		t.Errorf("want the first two at one time and the third later, got %+v", e)
	}
}

func TestStoppingCommitsAndAcknowledgesFirst(t *testing.T) {
	r := newRig(t)
	r.connect(false)
	r.setStuck(true)
	r.deliver(1, false, `{"h2":1}`)
	r.waitQueued(1)
	go r.stop()
	time.AfterFunc(100*time.Millisecond, func() { r.setStuck(false) })
	r.expectAck(1)
	next[*packets.DisconnectPacket](r)
}

func TestALostSessionIsAGapFromWhenItWasLastGood(t *testing.T) {
	r := newRig(t)
	r.connect(false)
	r.ahead.Add(int64(10 * time.Hour))
	good := r.now()
	r.deliver(1, false, `{"h2":1}`)
	r.expectAck(1)
	r.hangUp()
	r.stop()
	r.expectNoGap()

	// The second run learns of the loss and stops before it can subscribe. The third must still record it.
	r.ahead.Add(int64(30 * time.Minute))
	r.drain()
	r.run("")
	r.accept(false)
	next[*packets.SubscribePacket](r)
	r.hangUp()
	r.stop()
	r.drain()
	r.run("")
	r.connect(true)
	r.expectGap(good, time.Minute)
}

// drain discards the attempts to reconnect of a client that has stopped.
func (r *rig) drain() {
	for {
		r.must(r.listener.SetDeadline(time.Now().Add(20 * time.Millisecond)))
		conn, err := r.listener.Accept()
		if err != nil {
			return
		}
		_ = conn.Close()
	}
}

func TestABacklogThatIsLostIsPartOfTheGap(t *testing.T) {
	r := newRig(t)
	r.connect(false)
	r.hangUp()
	r.ahead.Add(int64(10 * time.Hour))
	published := r.now().Add(-7 * time.Hour)
	r.accept(true)
	r.setStuck(true)
	r.deliver(1, false, `{"h2":1,"time":"`+published.Format(time.RFC3339)+`"}`)
	r.waitQueued(1)
	r.grant(1)
	testenv.WaitUntil(r, "subscribed", func() bool { return r.client.Status().Subscribed })
	r.setStuck(false)
	r.expectAck(1)
	r.hangUp()
	r.connect(false)
	r.expectGap(published, time.Second)
}

func TestQueuedStatesWithoutTimesLeaveAGapOnTheirFeeder(t *testing.T) {
	r := newRig(t)
	r.connect(false)
	r.stop()
	r.drain()
	r.ahead.Add(int64(30 * time.Minute))
	r.run("")
	r.accept(true)
	r.deliverOn("gridrel/scada/F1/R", 1, false, `{"state":"open"}`)
	r.deliverOn("gridrel/scada/F1/R", 2, false, `{"state":"closed"}`)
	r.deliverOn("gridrel/scada/F2/R", 3, false, `{"state":"open","time":1700000000}`)
	testenv.WaitUntil(r, "the states", func() bool { return len(r.events(event.Position)) == 3 })
	if gaps := r.events(event.Gap); len(gaps) != 1 || gaps[0].Asset != "F1" || gaps[0].Until.Sub(gaps[0].Time) < 30*time.Minute {
		t.Errorf("gaps %+v", gaps)
	}
}

func TestALongWaitForTheFirstSubscriptionIsAGap(t *testing.T) {
	r := newRig(t)
	began := r.now()
	r.accept(false)
	r.ahead.Add(int64(10 * time.Minute))
	r.grant(1)
	testenv.WaitUntil(r, "subscribed", func() bool { return r.client.Status().Subscribed })
	r.expectGap(began, time.Minute)
}

func TestALongAbsenceIsAGapOnlyIfTheBrokerWasAwayToo(t *testing.T) {
	for name, c := range map[string]struct {
		away, gap time.Duration
		ownBroker bool
	}{
		"an outside broker": {time.Hour, 0, false},
		"a restart":         {time.Minute, 0, true},
		"a long absence":    {time.Hour, time.Hour, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.connect(false)
			r.stop()
			r.drain()
			r.ownBroker = c.ownBroker
			r.ahead.Add(int64(c.away))
			r.run("")
			r.connect(true)
			var unwatched time.Duration
			for _, gap := range r.events(event.Gap) {
				unwatched += gap.Until.Sub(gap.Time)
			}
			testenv.Near(t, "minutes of gap", unwatched.Minutes(), c.gap.Minutes(), 0.5)
		})
	}
}

func TestARefusedOrDowngradedSubscriptionIsNotReady(t *testing.T) {
	for name, code := range map[string]byte{"refused": 0x80, "QoS 0": 0} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.accept(false)
			r.grant(code)
			testenv.WaitUntil(r, "the refusal", func() bool { return strings.Contains(r.client.Status().LastError, "did not grant QoS 1 on gridrel/#") })
			if s := r.client.Status(); !s.Connected || s.Subscribed {
				t.Errorf("status %+v", s)
			}
			r.grant(1)
			testenv.WaitUntil(r, "subscribed", func() bool { return r.client.Status().Subscribed })
			r.expectGap(r.now(), time.Minute)
		})
	}
}

func TestWebSocketsAndTheNextAddress(t *testing.T) {
	r := newRig(t)
	r.stop()
	web := testenv.FreeAddr(t)
	host, port, _ := net.SplitHostPort(web)
	broker := testenv.StartMosquitto(t, "listener "+port+" "+host, "protocol websockets", "socket_domain ipv4")
	r.run(`broker: ["` + testenv.FreeAddr(t) + `", "ws://` + web + `/mqtt"]`)
	testenv.WaitUntil(r, "subscribed", func() bool { return r.client.Status().Subscribed })
	testenv.Publish(t, broker.Addr, "gridrel/dga/T1", `{"h2":1}`, `{"h2":2}`)
	testenv.WaitUntil(r, "both samples", func() bool { return len(r.events(event.Gas)) == 2 })
	if got := r.client.Status().Broker; got != "ws://"+web {
		t.Errorf("broker %s", got)
	}
}

// BenchmarkClient measures a gas message from the socket to its acknowledgement, with a sink that stores nothing.
func BenchmarkClient(b *testing.B) {
	const inFlight, ackBytes = 1000, 4
	r := newRig(b)
	r.connect(false)
	var burst strings.Builder
	for id := range uint16(inFlight) {
		p := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
		p.Qos, p.MessageID, p.TopicName, p.Payload = 1, id+1, "gridrel/dga/T1", []byte(gasMessage)
		r.must(p.Write(&burst))
	}
	for b.Loop() {
		_, err := io.WriteString(r.conn, burst.String())
		r.must(err)
		_, err = io.CopyN(io.Discard, r.conn, inFlight*ackBytes)
		r.must(err)
		r.locked(func() { r.committed = r.committed[:0] })
	}
	b.ReportMetric(float64(b.N*inFlight)/b.Elapsed().Seconds(), "msg/s")
}
