package journal

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"time"

	"gridrel/model/event"
)

// Outbox is the queue of points for InfluxDB, with the record of what has been put into it.
// It serves one writer at a time.
//
// Deprecated: It was exported only for the InfluxDB writer. Other programs should not use it.
type Outbox struct{ j *Journal }

// Outbox returns the journal's outbox.
//
// Deprecated: It was exported only for the InfluxDB writer. Other programs should not use it.
func (j *Journal) Outbox() Outbox { return Outbox{j} }

// Batch is some points, encoded by the writer.
//
// Deprecated: It was exported only for the InfluxDB writer. Other programs should not use it.
type Batch struct {
	// ID is the batch's place in the queue. It is never reused.
	ID     int64
	Points int
	Lines  []byte
}

// OutageLedger is the writer's record of one feeder's outage points.
//
// Deprecated: It was exported only for the InfluxDB writer. Other programs should not use it.
type OutageLedger struct {
	Feeder string
	// Digest is nil if the destination has changed since the points were queued.
	Digest []byte
	Points []byte
}

const selectCursor = "SELECT event_id FROM outbox_cursor WHERE destination = ?"

// Cursor returns what Resume would, and writes nothing.
func (o Outbox) Cursor(ctx context.Context, destination string) (cursor int64, err error) {
	err = o.j.reader.QueryRowContext(ctx, selectCursor, destination).Scan(&cursor)
	if errors.Is(err, sql.ErrNoRows) {
		return 0, nil
	}
	return cursor, o.j.fail(err)
}

// Resume returns the id of the last event queued for destination.
// A destination other than the last one starts from nothing, and so gets the whole history.
func (o Outbox) Resume(ctx context.Context, destination string) (cursor int64, err error) {
	err = o.j.reader.QueryRowContext(ctx, selectCursor, destination).Scan(&cursor)
	if !errors.Is(err, sql.ErrNoRows) {
		return cursor, o.j.fail(err)
	}
	return 0, o.j.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, "UPDATE outbox_outages SET digest = NULL"); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, "INSERT OR REPLACE INTO outbox_cursor VALUES (1, ?, 0)", destination)
		return err
	})
}

func enqueue(ctx context.Context, tx *sql.Tx, snapshot *int64, batches []Batch) error {
	for _, b := range batches {
		_, err := tx.ExecContext(ctx, "INSERT INTO outbox_batches (snapshot, points, lines) VALUES (?, ?, ?)", snapshot, b.Points, b.Lines)
		if err != nil {
			return err
		}
	}
	return nil
}

// QueueSamples queues batches and moves the cursor, both or neither.
func (o Outbox) QueueSamples(ctx context.Context, batches []Batch, cursor int64) error {
	return o.j.write(ctx, func(tx *sql.Tx) error {
		if _, err := tx.ExecContext(ctx, "UPDATE outbox_cursor SET event_id = ?", cursor); err != nil {
			return err
		}
		return enqueue(ctx, tx, nil, batches)
	})
}

// QueueOutages queues batches and replaces ledgers, both or neither.
func (o Outbox) QueueOutages(ctx context.Context, batches []Batch, ledgers []OutageLedger) error {
	return o.j.write(ctx, func(tx *sql.Tx) error {
		for _, l := range ledgers {
			if _, err := tx.ExecContext(ctx, "INSERT OR REPLACE INTO outbox_outages VALUES (?, ?, ?)", l.Feeder, l.Digest, l.Points); err != nil {
				return err
			}
		}
		return enqueue(ctx, tx, nil, batches)
	})
}

// QueueSnapshot queues one snapshot. It then drops the oldest ones until at most maxSnapshots
// wait, in at most maxBytes, and returns how many it dropped. The newest always stays.
func (o Outbox) QueueSnapshot(ctx context.Context, batches []Batch, maxSnapshots int, maxBytes int64) (dropped int, err error) {
	err = o.j.write(ctx, func(tx *sql.Tx) error {
		var number, newestDropped int64
		if err := tx.QueryRowContext(ctx, "SELECT coalesce(max(snapshot), 0) + 1 FROM outbox_batches").Scan(&number); err != nil {
			return err
		}
		if err := enqueue(ctx, tx, &number, batches); err != nil {
			return err
		}
		err := tx.QueryRowContext(ctx, `SELECT count(*), coalesce(max(snapshot), 0) FROM (
				SELECT snapshot, count(*) OVER newest_first AS rank, sum(sum(length(lines))) OVER newest_first AS bytes
				FROM outbox_batches WHERE snapshot IS NOT NULL GROUP BY snapshot
				WINDOW newest_first AS (ORDER BY snapshot DESC))
			WHERE rank > ? OR (rank > 1 AND bytes > ?)`, maxSnapshots, maxBytes).Scan(&dropped, &newestDropped)
		if err == nil && dropped > 0 {
			_, err = tx.ExecContext(ctx, "DELETE FROM outbox_batches WHERE snapshot <= ?", newestDropped)
		}
		return err
	})
	return dropped, err
}

// Oldest returns the batch at the head of the queue, or nil.
func (o Outbox) Oldest(ctx context.Context) (*Batch, error) {
	var b Batch
	err := o.j.reader.QueryRowContext(ctx, "SELECT id, points, lines FROM outbox_batches ORDER BY id LIMIT 1").Scan(&b.ID, &b.Points, &b.Lines)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return &b, o.j.fail(err)
}

// Remove takes a batch off the queue, if it is still there.
func (o Outbox) Remove(ctx context.Context, id int64) error {
	return o.j.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "DELETE FROM outbox_batches WHERE id = ?", id)
		return err
	})
}

// Queued counts the points in the queue: those of snapshots, and the others.
func (o Outbox) Queued(ctx context.Context) (ofSnapshots, others int64, err error) {
	err = o.j.reader.QueryRowContext(ctx, `SELECT coalesce(sum(points) FILTER (WHERE snapshot IS NOT NULL), 0),
		coalesce(sum(points) FILTER (WHERE snapshot IS NULL), 0) FROM outbox_batches`).Scan(&ofSnapshots, &others)
	return ofSnapshots, others, o.j.fail(err)
}

// Ledger returns a feeder's ledger, which is empty if it has none.
func (o Outbox) Ledger(ctx context.Context, feeder string) (OutageLedger, error) {
	l := OutageLedger{Feeder: feeder}
	err := o.j.reader.QueryRowContext(ctx, "SELECT digest, points FROM outbox_outages WHERE feeder = ?", feeder).Scan(&l.Digest, &l.Points)
	if errors.Is(err, sql.ErrNoRows) {
		return l, nil
	}
	return l, o.j.fail(err)
}

// Digests returns the digest of each feeder's ledger, or none if the destination has changed.
func (o Outbox) Digests(ctx context.Context, destination string) (map[string][]byte, error) {
	ledgers, err := collect(ctx, o.j.reader, func(rows *sql.Rows) (l OutageLedger, err error) {
		err = rows.Scan(&l.Feeder, &l.Digest)
		return l, err
	}, "SELECT feeder, digest FROM outbox_outages, outbox_cursor WHERE destination = ?", destination)
	digests := make(map[string][]byte, len(ledgers))
	for _, l := range ledgers {
		digests[l.Feeder] = l.Digest
	}
	return digests, o.j.fail(err)
}

// IDRange is the entries with an id above After, up to Through.
//
// Deprecated: It was exported only for the InfluxDB writer. Other programs should not use it.
type IDRange struct{ After, Through int64 }

// gasChanges joins each entry of a range to the gas event s that it stores, retracts or reinstates.
const gasChanges = ` FROM events e LEFT JOIN voids v ON v.id = e.id
	CROSS JOIN events s ON s.id = coalesce(v.subject, e.id)
	WHERE e.id > ? AND e.id <= ? AND e.kind IN (?3, ?4) AND s.kind = ?3 `

// CountGasChanges counts the entries of a range that store, retract or reinstate a gas event.
func (o Outbox) CountGasChanges(ctx context.Context, r IDRange) (n int64, err error) {
	err = o.j.reader.QueryRowContext(ctx, "SELECT count(*)"+gasChanges, r.After, r.Through, event.Gas, event.Void).Scan(&n)
	return n, o.j.fail(err)
}

// GasSpan is a stretch of one transformer's history, with both ends.
//
// Deprecated: It was exported only for the InfluxDB writer. Other programs should not use it.
type GasSpan struct {
	Transformer string
	From, To    time.Time

	assetID int64
}

// ChangedGasSpans returns, for each transformer, the span of the gas events that a range changes.
func (o Outbox) ChangedGasSpans(ctx context.Context, r IDRange) ([]GasSpan, error) {
	spans, err := collect(ctx, o.j.reader, func(rows *sql.Rows) (s GasSpan, err error) {
		var fromNanos, toNanos int64
		err = rows.Scan(&s.assetID, &s.Transformer, &fromNanos, &toNanos)
		s.From, s.To = fromNS(fromNanos), fromNS(toNanos)
		return s, err
	}, "SELECT s.asset, (SELECT name FROM assets WHERE id = s.asset), min(s.time_ns), max(s.time_ns)"+gasChanges+"GROUP BY s.asset",
		r.After, r.Through, event.Gas, event.Void)
	return spans, o.j.fail(err)
}

// GasEvent is a gas event, with whether it was in force before and after a range of entries.
//
// Deprecated: It was exported only for the InfluxDB writer. Other programs should not use it.
type GasEvent struct {
	event.Event
	Before, After bool
}

// GasEvents returns the gas events of a span that are no newer than the range, in time order.
func (o Outbox) GasEvents(ctx context.Context, s GasSpan, r IDRange) ([]GasEvent, error) {
	// Records start with their time, so the index finds the span.
	bound := func(t time.Time) []byte { return binary.BigEndian.AppendUint64(nil, uint64(clampNS(t))) }
	const inForce = "(SELECT count(*) % 2 = 0 FROM voids v WHERE v.asset = e.asset AND v.subject = e.id AND v.id <= "
	events, err := collect(ctx, o.j.reader, func(rows *sql.Rows) (e GasEvent, err error) {
		var record sql.RawBytes
		if err := rows.Scan(&record, &e.Before, &e.After); err != nil {
			return e, err
		}
		e.Asset = s.Transformer
		_, err = readRecord(record, &e.Event)
		return e, err
	}, "SELECT record, e.id <= ?1 AND "+inForce+"?1), "+inForce+`?2) FROM events e INDEXED BY events_by_asset
		WHERE asset = ?3 AND record >= ?4 AND record < ?5 AND e.id <= ?2 AND kind = ?6 ORDER BY record`,
		r.After, r.Through, s.assetID, bound(s.From), bound(s.To.Add(1)), event.Gas)
	return events, o.j.fail(err)
}
