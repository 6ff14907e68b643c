package web

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxLargeAnswers bounds the scrapes in flight, and apart from them the API's answers. Each holds megabytes.
	maxLargeAnswers = 4
	// stallLimit is how long a reader may take nothing while others wait for its place.
	stallLimit = 250 * time.Millisecond
	// longestWait is how long a request waits for a place.
	longestWait = 20 * time.Second
)

// limitLargeAnswers keeps stalled readers from using up the memory.
func limitLargeAnswers(next http.Handler) http.Handler {
	scrapes, api := &limiter{next: next}, &limiter{next: next}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.URL.Path == "/metrics":
			scrapes.ServeHTTP(w, r)
		case strings.HasPrefix(r.URL.Path, "/api/"):
			api.ServeHTTP(w, r)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// limiter serves a few requests at a time. A bound alone would let stalled readers shut
// Prometheus out, so they are cut off when others wait, and the newest request goes first.
type limiter struct {
	next http.Handler

	mu       sync.Mutex
	inFlight int
	// waiting has a channel for each request, oldest first. Closing it hands over a place.
	waiting []chan struct{}
}

func (l *limiter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !l.enter(r) {
		w.Header().Set("Retry-After", "10")
		http.Error(w, "too many requests are in flight", http.StatusServiceUnavailable)
		return
	}
	defer l.leave()
	watched, done := &watchedWriter{ResponseWriter: w}, make(chan struct{})
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer close(done)
	watcher.Go(func() { l.cutOffIfStalled(watched, done) })
	l.next.ServeHTTP(watched, r)
}

func (l *limiter) enter(r *http.Request) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.inFlight < maxLargeAnswers {
		l.inFlight++
		return true
	}
	turn := make(chan struct{})
	l.waiting = append(l.waiting, turn)
	l.mu.Unlock()
	select {
	case <-turn:
	case <-r.Context().Done():
	case <-time.After(longestWait):
	}
	l.mu.Lock()
	i := slices.Index(l.waiting, turn)
	if i >= 0 {
		l.waiting = slices.Delete(l.waiting, i, i+1)
	}
	return i < 0
}

func (l *limiter) leave() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if last := len(l.waiting) - 1; last >= 0 {
		close(l.waiting[last])
		l.waiting = l.waiting[:last]
	} else {
		l.inFlight--
	}
}

func (l *limiter) othersWait() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.waiting) > 0
}

func (l *limiter) cutOffIfStalled(w *watchedWriter, done <-chan struct{}) {
	ticker := time.NewTicker(stallLimit / 5)
	defer ticker.Stop()
	for {
		select {
		case <-done:
			return
		case <-ticker.C:
		}
		if since := w.writingSince.Load(); since != nil && time.Since(*since) > stallLimit && l.othersWait() {
			_ = http.NewResponseController(w).SetWriteDeadline(time.Now()) // Failing that, the server's own timeout ends it.
			return
		}
	}
}

type watchedWriter struct {
	http.ResponseWriter
	// writingSince is nil between writes.
	writingSince atomic.Pointer[time.Time]
}

// Write goes piece by piece, so that a slow reader of a large body is seen to make progress.
func (w *watchedWriter) Write(p []byte) (written int, err error) {
	defer w.writingSince.Store(nil)
	const piece = 32 << 10
	for {
		w.writingSince.Store(new(time.Now()))
		n, err := w.ResponseWriter.Write(p[written:min(written+piece, len(p))])
		written += n
		if err != nil || written == len(p) {
			return written, err
		}
	}
}

// Unwrap serves http.ResponseController.
func (w *watchedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
