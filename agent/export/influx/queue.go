package influx

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
)

const (
	// feedersPerCommit keeps a transaction short, since intake waits for it.
	feedersPerCommit = 50
	// unsavedEntries is how far the cursor may pass over entries with no sample before it is saved.
	unsavedEntries = 100_000
)

// cursor is the writer's place among the journal's entries.
type cursor struct {
	// saved is the place on disk. Every sample up to queued has been queued or sent.
	saved, queued int64
	// waiting counts the changes of samples after queued, up to counted.
	counted, waiting int64
	// resumed is set once the outbox knows the destination.
	resumed bool
}

// countBacklog finds the cursor and all that waits, so that the status is true before Run.
func (w *Writer) countBacklog(ctx context.Context) error {
	id, err := w.outbox.Cursor(ctx, w.config.destination())
	if err != nil {
		return err
	}
	w.cursor = cursor{saved: id, queued: id, counted: id}
	if err := w.countSamples(ctx); err != nil {
		return err
	}
	return w.updatePending(ctx, nil)
}

func (w *Writer) countSamples(ctx context.Context) error {
	c := &w.cursor
	position, err := w.journal.Position(ctx)
	if err != nil || position.LastID <= c.counted {
		return err
	}
	n, err := w.outbox.CountGasChanges(ctx, journal.IDRange{After: c.counted, Through: position.LastID})
	if err == nil {
		c.counted, c.waiting = position.LastID, c.waiting+n
	}
	return err
}

// updatePending counts the points on disk, and forgets in the same step the lists that have just been queued.
func (w *Writer) updatePending(ctx context.Context, queued map[string]*outageList) error {
	ofSnapshots, others, err := w.outbox.Queued(ctx)
	w.mu.Lock()
	defer w.mu.Unlock()
	for feeder, list := range queued {
		if w.outages[feeder] == list {
			delete(w.outages, feeder)
		}
	}
	if err == nil {
		w.status.pendingPoints = ofSnapshots + others + w.cursor.waiting
	}
	return err
}

// queue puts into the outbox what is ready for it, and counts the backlog.
func (w *Writer) queue(ctx context.Context) error {
	if !w.cursor.resumed {
		if _, err := w.outbox.Resume(ctx, w.config.destination()); err != nil {
			return err
		}
		w.cursor.resumed = true
	}
	defer wake(w.wakeSender)
	return cmp.Or(w.queueSnapshots(ctx), w.queueOutages(ctx), w.queueSamples(ctx), w.updatePending(ctx, nil))
}

func (w *Writer) queueSnapshots(ctx context.Context) error {
	w.mu.Lock()
	held, shard := slices.Clone(w.snapshots), w.shard
	w.mu.Unlock()
	for _, s := range held {
		dropped, err := w.outbox.QueueSnapshot(ctx, packLines(append(snapshotLines(s), areaLines(s, shard)...)), w.config.MaxSnapshots, int64(w.config.MaxSnapshotsMiB)<<20)
		if err != nil {
			return err
		}
		w.mu.Lock()
		w.snapshots = slices.DeleteFunc(w.snapshots, func(other *snapshot.Snapshot) bool { return other == s })
		w.status.droppedSnapshots += int64(dropped)
		w.mu.Unlock()
		if dropped > 0 {
			w.failureLog.Do(func() { w.log.Warn("the InfluxDB backlog is full; dropping its oldest snapshots") })
		}
	}
	return nil
}

// queueOutages needs no care about a crash: the next start hands over every list again.
func (w *Writer) queueOutages(ctx context.Context) error {
	w.mu.Lock()
	lists := maps.Clone(w.outages)
	w.mu.Unlock()
	for feeders := range slices.Chunk(slices.Sorted(maps.Keys(lists)), feedersPerCommit) {
		var lines []string
		var ledgers []journal.OutageLedger
		queued := map[string]*outageList{}
		for _, feeder := range feeders {
			changes, ledger, err := w.outageChanges(ctx, feeder, lists[feeder])
			if err != nil {
				return err
			}
			lines, ledgers = append(lines, changes...), append(ledgers, ledger)
			queued[feeder] = lists[feeder]
			delete(lists, feeder)
		}
		if err := w.outbox.QueueOutages(ctx, packLines(lines), ledgers); err != nil {
			return err
		}
		wake(w.wakeSender)
		if err := w.updatePending(ctx, queued); err != nil {
			return err
		}
	}
	return nil
}

// outageChanges returns the lines that a feeder's list calls for, and its ledger once they are queued.
func (w *Writer) outageChanges(ctx context.Context, feeder string, list *outageList) ([]string, journal.OutageLedger, error) {
	ledger, err := w.outbox.Ledger(ctx, feeder)
	if err != nil {
		return nil, ledger, err
	}
	written, err := readLedger(ledger.Points)
	if err != nil {
		w.log.Warn("writing a feeder's outages to InfluxDB afresh", "feeder", feeder, "error", err)
	}
	records, err := list.records()
	if err != nil {
		return nil, ledger, err
	}
	lines, holds := reconcile(feeder, written, separate(records), ledger.Digest == nil)
	text, err := json.Marshal(holds)
	if err != nil {
		return nil, ledger, fmt.Errorf("outages of feeder %q: %w", feeder, err)
	}
	return lines, journal.OutageLedger{Feeder: feeder, Digest: list.digest, Points: compress(text)}, nil
}

func readLedger(packed []byte) ([]outageRecord, error) {
	if packed == nil {
		return nil, nil
	}
	var records []outageRecord
	text, err := expand(packed)
	if err == nil {
		err = json.Unmarshal(text, &records)
	}
	return records, err
}

// queueSamples stays one batch ahead of the sender. The other samples wait where they are, so a long backlog costs no disk.
func (w *Writer) queueSamples(ctx context.Context) error {
	c := &w.cursor
	if err := w.countSamples(ctx); err != nil {
		return err
	}
	for c.waiting > 0 && c.queued < c.counted {
		if _, ahead, err := w.outbox.Queued(ctx); err != nil || ahead >= batchLines {
			return err
		}
		if err := w.queueRange(ctx, journal.IDRange{After: c.queued, Through: min(c.queued+batchLines, c.counted)}); err != nil {
			return err
		}
		if c.saved == c.queued && c.waiting > 0 {
			wake(w.wakeQueuer) // Snapshots, outages and a stop get their turn first.
			return nil
		}
	}
	c.queued = c.counted
	if c.queued-c.saved < unsavedEntries {
		return nil
	}
	return w.saveCursor(ctx, nil, c.queued)
}

func (w *Writer) queueRange(ctx context.Context, r journal.IDRange) error {
	n, err := w.outbox.CountGasChanges(ctx, r)
	if err != nil {
		return err
	}
	if n > 0 {
		lines, err := w.sampleChanges(ctx, r)
		if err != nil {
			return err
		}
		if err := w.saveCursor(ctx, packLines(lines), r.Through); err != nil {
			return err
		}
	}
	w.cursor.queued, w.cursor.waiting = r.Through, w.cursor.waiting-n
	return nil
}

func (w *Writer) saveCursor(ctx context.Context, batches []journal.Batch, id int64) error {
	err := w.outbox.QueueSamples(ctx, batches, id)
	if err == nil {
		w.cursor.saved = id
	}
	return err
}
