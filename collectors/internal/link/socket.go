package link

import (
	"bufio"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxUnsent bounds what waits for a stalled broker. It holds far more than the 65,535 acknowledgements that can be owed.
	maxUnsent = 1 << 20
	// closeGrace is how long Close waits for the last bytes to leave.
	closeGrace = time.Second
)

// socket buffers a connection both ways. Paho reads a packet in three system calls and writes each
// acknowledgement in another, and a stalled broker would block whoever acknowledges.
type socket struct {
	net.Conn
	in       *bufio.Reader
	lastRead atomic.Pointer[time.Time]
	// ended closes once reading has failed, and drained once the writer has stopped.
	ended, drained     chan struct{}
	endOnce, closeOnce sync.Once
	onClose            func()
	// polite makes Close wait for the broker to hang up. Closing over unread data
	// resets the connection, and the broker may then miss our last acknowledgements.
	polite atomic.Bool

	mu      sync.Mutex
	changed sync.Cond
	unsent  []byte
	err     error
}

func newSocket(conn net.Conn, onClose func()) *socket {
	s := &socket{Conn: conn, onClose: onClose, ended: make(chan struct{}), drained: make(chan struct{})}
	s.changed.L = &s.mu
	s.in = bufio.NewReaderSize(readFunc(s.receive), 64<<10)
	go s.send()
	return s
}

type readFunc func([]byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

func (s *socket) Read(p []byte) (int, error) { return s.in.Read(p) }

func (s *socket) receive(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	if n > 0 {
		s.lastRead.Store(new(time.Now()))
	}
	if err != nil {
		s.endOnce.Do(func() { close(s.ended) })
	}
	return n, err
}

func (s *socket) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.err == nil && len(s.unsent) > maxUnsent {
		s.changed.Wait()
	}
	if s.err != nil {
		return 0, s.err
	}
	s.unsent = append(s.unsent, p...)
	s.changed.Broadcast()
	return len(p), nil
}

// send writes whatever has gathered, until the socket has failed or closed and nothing is left.
func (s *socket) send() {
	defer close(s.drained)
	var batch []byte
	for {
		s.mu.Lock()
		for s.err == nil && len(s.unsent) == 0 {
			s.changed.Wait()
		}
		batch, s.unsent = s.unsent, batch[:0]
		s.changed.Broadcast()
		s.mu.Unlock()
		if len(batch) == 0 {
			return
		}
		if _, err := s.Conn.Write(batch); err != nil {
			s.refuseWrites(err) // The reader or the keep-alive reports the loss.
			return
		}
	}
}

func (s *socket) refuseWrites(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = err
	}
	s.changed.Broadcast()
}

// SetDeadline applies to reading only, as writes do not wait for the network.
func (s *socket) SetDeadline(t time.Time) error { return s.SetReadDeadline(t) }

// Close is called from several of paho's goroutines at once. The later ones wait for the first.
func (s *socket) Close() (err error) {
	s.closeOnce.Do(func() {
		s.onClose()
		s.refuseWrites(net.ErrClosed)
		if s.polite.Load() {
			s.linger()
		}
		err = s.Conn.Close()
	})
	return err
}

func (s *socket) linger() {
	grace := time.After(closeGrace)
	for _, done := range []chan struct{}{s.drained, s.ended} {
		select {
		case <-done:
		case <-grace:
			return
		}
	}
}
