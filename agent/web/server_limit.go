package web

import (
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxLargeAnswers bounds the scrapes in flight, and apart from them the API's answers. Each holds megabytes.
	maxLargeAnswers = 8
	// stallLimit is how long a reader may take nothing while others wait for its place.
	stallLimit = 250 * time.Millisecond
	// longestWait is how long a request waits for a place.
	longestWait = 20 * time.Second
)

// limitLargeAnswers keeps stalled readers from using up the memory.
func limitLargeAnswers(next http.Handler) http.Handler {
	scrapes, api := newLimiter(next), newLimiter(next)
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

// limiter serves a few requests at a time. A bound alone would let a few
// stalled readers shut Prometheus out, so they are cut off when others wait.
type limiter struct {
	next    http.Handler
	places  chan struct{}
	waiting atomic.Int64
}

func newLimiter(next http.Handler) *limiter {
	return &limiter{next: next, places: make(chan struct{}, maxLargeAnswers)}
}

func (l *limiter) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !l.enter(r) {
		w.Header().Set("Retry-After", "10")
		http.Error(w, "too many requests are in flight", http.StatusServiceUnavailable)
		return
	}
	defer func() { <-l.places }()
	watched, done := &watchedWriter{ResponseWriter: w}, make(chan struct{})
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer close(done)
	watcher.Go(func() { l.cutOffIfStalled(watched, done) })
	l.next.ServeHTTP(watched, r)
}

func (l *limiter) enter(r *http.Request) bool {
	select {
	case l.places <- struct{}{}:
		return true
	default:
	}
	l.waiting.Add(1)
	defer l.waiting.Add(-1)
	select {
	case l.places <- struct{}{}:
		return true
	case <-r.Context().Done():
	case <-time.After(longestWait):
	}
	return false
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
		if since := w.writingSince.Load(); since != nil && time.Since(*since) > stallLimit && l.waiting.Load() > 0 {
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
