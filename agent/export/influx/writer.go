// Package influx writes samples, outages and snapshots to InfluxDB, through a queue in the journal.
//
// It uses only the write call, which InfluxDB 1.8, 2 and 3 and VictoriaMetrics share.
// A point is corrected by writing it again, so sending one twice does no harm.
package influx

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/klauspost/compress/s2"
	"golang.org/x/time/rate"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/outage"
)

const (
	// heldSnapshots bounds those kept in memory while the journal cannot be written.
	heldSnapshots = 3
	// stopGrace is the time for a last attempt to send, at a stop.
	stopGrace = 2 * time.Second
)

// Writer keeps one bucket in step with a journal. Only Run touches the disk or the network,
// and the other methods may be called concurrently.
type Writer struct {
	config  Config
	journal *journal.Journal
	outbox  journal.Outbox
	client  *client
	log     *slog.Logger
	// admission is nil if every transformer is written.
	admission Admission

	// poll is how often the journal is checked for samples, which another process may have imported.
	poll                   time.Duration
	backoff                backoff
	wakeQueuer, wakeSender chan struct{}
	refusalLog, failureLog rate.Sometimes

	cursor   cursor    // The queuer's own.
	delivery *delivery // The sender's own.

	mu        sync.Mutex
	snapshots []*snapshot.Snapshot
	shard     string
	// outages holds the lists not yet queued, and digests describes each feeder's latest list.
	outages map[string]*outageList
	digests map[string][]byte
	status  status
}

type status struct {
	pendingPoints, refusedPoints, droppedSnapshots int64
	queueError, sendError                          string
}

// New returns a writer for valid, enabled settings. It counts the backlog, but writes nothing and does not contact the server.
func New(ctx context.Context, c Config, j *journal.Journal, log *slog.Logger) (*Writer, error) {
	client, err := newClient(c)
	if err != nil {
		return nil, err
	}
	digests, err := j.Outbox().Digests(ctx, c.destination())
	if err != nil {
		return nil, err
	}
	w := &Writer{
		config: c, journal: j, outbox: j.Outbox(), client: client, log: log,
		poll: time.Second, backoff: backoff{first: time.Second, longest: 12 * time.Second},
		wakeQueuer: make(chan struct{}, 1), wakeSender: make(chan struct{}, 1),
		refusalLog: rate.Sometimes{First: 10, Interval: time.Minute},
		failureLog: rate.Sometimes{First: 3, Interval: time.Minute},
		outages:    map[string]*outageList{}, digests: digests,
	}
	return w, w.countBacklog(ctx)
}

// Admission returns a test of whether a transformer that is in the journal now is to be written.
// It is never called concurrently.
type Admission func(context.Context) (admitted func(transformer string) bool, err error)

// Restrict leaves out the samples of transformers that are not admitted, so that made-up
// names cannot fill the server with series. Call it before Run.
func (w *Writer) Restrict(a Admission) { w.admission = a }

// SetShard tags the points of areas and of the system, which a shard knows only for its own feeders.
func (w *Writer) SetShard(name string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.shard = name
}

// Snapshot hands over a snapshot to be written.
func (w *Writer) Snapshot(s *snapshot.Snapshot) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.snapshots = append(w.snapshots, s); len(w.snapshots) > heldSnapshots {
		w.snapshots = slices.Delete(w.snapshots, 0, 1)
		w.status.droppedSnapshots++
	}
	wake(w.wakeQueuer)
}

// Outages hands over every outage that a feeder has ever had. What differs from the last list is
// written, and a point whose outage has gone is marked as voided.
func (w *Writer) Outages(feeder string, outages []outage.Outage) {
	packed := packOutages(outages)
	digest := sha256.Sum256(packed)
	w.mu.Lock()
	before := w.digests[feeder]
	w.mu.Unlock()
	if bytes.Equal(before, digest[:]) {
		return
	}
	list := &outageList{digest: digest[:], packed: s2.Encode(nil, packed)}
	list.packed = bytes.Clone(list.packed) // Drop the spare capacity.
	w.mu.Lock()
	defer w.mu.Unlock()
	// Until a list is compared with its ledger, a feeder that has one counts as one point.
	list.points = 1
	if held := w.outages[feeder]; before == nil || held != nil && held.whole {
		list.points, list.whole = int64(len(outages)), true
	}
	w.digests[feeder], w.outages[feeder] = list.digest, list
	wake(w.wakeQueuer)
}

// Status reports the backlog, and why it is not shrinking.
func (w *Writer) Status() snapshot.InfluxDB {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.status
	for _, list := range w.outages {
		s.pendingPoints += list.points
	}
	return snapshot.InfluxDB{PendingPoints: s.pendingPoints, RefusedPoints: s.refusedPoints,
		DroppedSnapshots: s.droppedSnapshots, Error: cmp.Or(s.queueError, s.sendError)}
}

// Run works until ctx ends, whatever fails. It then puts on disk what it was handed,
// and gives a server that was answering a moment to take the rest.
func (w *Writer) Run(ctx context.Context) {
	// Neither a transaction nor a request is cut short by the stop alone.
	work, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	queued := make(chan struct{})
	var sender sync.WaitGroup
	sender.Go(func() { w.runSender(work, queued) })
	w.runQueuer(work, ctx.Done())
	close(queued)
	defer time.AfterFunc(stopGrace, cancel).Stop()
	sender.Wait()
	w.client.http.CloseIdleConnections()
}

func (w *Writer) runQueuer(ctx context.Context, stop <-chan struct{}) {
	tick := time.NewTicker(w.poll)
	defer tick.Stop()
	for stopping := false; ; {
		err := w.queue(ctx)
		w.report(&w.status.queueError, err)
		if stopping {
			return
		}
		early := w.wakeQueuer
		if err != nil {
			early = nil // A full disk is tried once per tick, not once per feeder.
		}
		select {
		case <-stop:
			stopping = true
		case <-early:
		case <-tick.C:
		}
	}
}

func (w *Writer) runSender(ctx context.Context, stop <-chan struct{}) {
	for failures, stopping := 0, false; ; {
		err := w.send(ctx)
		if stopping || ctx.Err() != nil {
			return
		}
		w.report(&w.status.sendError, err)
		if err == nil {
			failures = 0
			select {
			case <-stop:
				stopping = true
			case <-w.wakeSender:
			}
			continue
		}
		failures++
		select {
		case <-stop:
			return
		case <-time.After(w.backoff.after(failures, err)):
		}
	}
}

// report keeps an error, or its absence, in a field of the status, and logs what is news.
func (w *Writer) report(field *string, err error) {
	text := ""
	if err != nil {
		text = err.Error()
	}
	var failed bool
	w.update(func(*status) { failed, *field = *field != "", text })
	switch {
	case err != nil:
		w.failureLog.Do(func() { w.log.Error("cannot write to InfluxDB; will try again", "error", text) })
	case failed:
		w.log.Info("writing to InfluxDB again")
	}
}

func (w *Writer) update(change func(*status)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change(&w.status)
}

func wake(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
