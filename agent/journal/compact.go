package journal

import (
	"context"
	"database/sql"
	"time"

	"gridrel/model/event"
)

// Repeats are merged while they are frequent, or else steady: then the time of each can be worked out again.
const (
	frequentGap = time.Minute
	longestGap  = time.Hour
)

// Compact merges runs of heartbeats, and of repeats of a device's state, that are dated before the given time.
// The first of a run stays as it is, and one entry stands for the rest. A silence longer than maxSilence
// (0 for none) ends a run. It returns the number of entries removed.
func (j *Journal) Compact(ctx context.Context, before time.Time, maxSilence time.Duration) (removed int, err error) {
	if maxSilence <= 0 || maxSilence > longestGap {
		maxSilence = longestGap
	}
	// Entries that arrived since before may not be old enough yet, so they are looked at again next time.
	var doneID, nextID int64
	err = j.reader.QueryRowContext(ctx, `SELECT compacted_id, coalesce((SELECT id - 1 FROM events
		WHERE id > compacted_id AND received_ns >= ? ORDER BY id LIMIT 1), last_id) FROM journal`, clampNS(before)).Scan(&doneID, &nextID)
	if err != nil {
		return 0, j.fail(err)
	}
	feeders, err := collect(ctx, j.reader, scanAsset, `SELECT name, transformer FROM assets WHERE id IN
		(SELECT asset FROM events WHERE id > ? AND kind IN (?, ?) AND time_ns < ?)`, doneID, event.Position, event.Heartbeat, clampNS(before))
	if err != nil {
		return 0, j.fail(err)
	}
	for _, feeder := range feeders {
		for n := maxAbsorbed; n == maxAbsorbed; removed += n {
			if n, err = j.compactFeeder(ctx, feeder, before, maxSilence); err != nil {
				return removed, err
			}
		}
	}
	return removed, j.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "UPDATE journal SET compacted_id = ?1 WHERE compacted_id < ?1", nextID)
		return err
	})
}

// run is a series of repeats, growing at its end.
type run struct {
	// latest is the last entry of the device, in the run or not.
	latest event.Event
	// span stands for the repeats so far, and takes the place of the first of them. Its ID is 0 while there are none.
	span     event.Event
	absorbed []int64
	// doubles counts absorbed entries that were second copies of messages already compacted.
	doubles int
}

func (j *Journal) compactFeeder(ctx context.Context, feeder Asset, before time.Time, maxSilence time.Duration) (removed int, err error) {
	runs, err := findRuns(ctx, j.reader, feeder, before, maxSilence)
	if err != nil || len(runs) == 0 {
		return 0, j.fail(err)
	}
	// Look again inside the transaction, which most feeders never need: a void may have come between.
	err = j.write(ctx, func(tx *sql.Tx) error {
		if runs, err = findRuns(ctx, tx, feeder, before, maxSilence); err != nil {
			return err
		}
		for i := range runs {
			if err := storeRun(ctx, tx, &runs[i]); err != nil {
				return err
			}
			removed += len(runs[i].absorbed)
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return removed, nil
}

// maxAbsorbed bounds one transaction, and so how long intake waits for it.
const maxAbsorbed = 50_000

func findRuns(ctx context.Context, q querier, feeder Asset, before time.Time, maxSilence time.Duration) ([]run, error) {
	rows, err := q.QueryContext(ctx, `SELECT id, record, EXISTS (SELECT 1 FROM voids WHERE asset = e.asset AND subject = e.id)
			OR `+lagRecord+` IS NOT NULL
		FROM events e WHERE asset = (`+findAsset+`) ORDER BY record`, feeder.Transformer, feeder.Name)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var ended []run
	end := func(r *run) {
		if len(r.absorbed) > 0 {
			ended = append(ended, *r)
		}
	}
	open := map[tag]*run{}
	for absorbed := 0; absorbed < maxAbsorbed && rows.Next(); {
		var e event.Event
		var record sql.RawBytes
		var keptApart bool // It was voided once, or has a lag.
		if err := rows.Scan(&e.ID, &record, &keptApart); err != nil {
			return nil, err
		}
		if _, err := readRecord(record, &e); err != nil {
			return nil, err
		}
		if !e.Time.Before(before) {
			break
		}
		if e.Kind != event.Position && e.Kind != event.Heartbeat {
			continue
		}
		r := open[tagOf(&e)]
		if r == nil {
			r = new(run)
			open[tagOf(&e)] = r
		}
		switch {
		case keptApart || !repeats(&r.latest, &e):
			end(r)
			*r = run{}
		case r.span.Repeats > 1 && !e.Time.After(r.span.Until) && !isCopy(&e, &r.span):
			// It came late and falls between two compacted repeats, where it may end an opening.
		case r.extend(&e, maxSilence):
			absorbed++
		default:
			end(r)
			*r = run{span: e}
		}
		if !keptApart {
			r.latest = e
		}
	}
	for _, r := range open {
		end(r)
	}
	return ended, rows.Err()
}

// tag is what sends a series of states. That of heartbeats is empty.
type tag struct{ device, phase string }

func tagOf(e *event.Event) tag { return tag{e.Device, e.Phase} }

func repeats(a, b *event.Event) bool {
	return a.Kind == b.Kind && a.Phase == b.Phase && a.State == b.State && a.Planned == b.Planned && a.Cause == b.Cause && !a.Retained && !b.Retained
}

// extend absorbs a repeat into the run's span if it keeps the pace.
func (r *run) extend(e *event.Event, maxSilence time.Duration) bool {
	s := &r.span
	if s.ID == 0 {
		return false
	}
	switch {
	case isCopy(e, s):
		r.doubles += e.Messages()
	case e.Time.Equal(s.Time): // The copy sorted before the span that has it.
		r.doubles += s.Messages()
		s.Until, s.Repeats = e.Until, e.Repeats
	default:
		gap := e.Time.Sub(lastTime(s))
		if gap <= 0 || gap > maxSilence || !keepsPace(s, gap) || !keepsPace(e, gap) {
			return false
		}
		s.Until, s.Repeats = lastTime(e), s.Messages()+e.Messages()
	}
	r.absorbed = append(r.absorbed, e.ID)
	return true
}

// isCopy reports whether a repeat is known to be among those that a span stands for: whether it falls on their pace.
func isCopy(e, span *event.Event) bool {
	if span.Repeats < 2 || lastTime(e).After(span.Until) {
		return false
	}
	step := max(pace(span), 1)
	return e.Time.Sub(span.Time)%step == 0 && (e.Repeats < 2 || pace(e) == step)
}

func lastTime(e *event.Event) time.Time {
	if e.Until.IsZero() {
		return e.Time
	}
	return e.Until
}

// pace is the mean time between the messages that compacted repeats stand for.
func pace(e *event.Event) time.Duration { return e.Until.Sub(e.Time) / time.Duration(e.Repeats-1) }

func keepsPace(e *event.Event, gap time.Duration) bool {
	if e.Repeats < 2 {
		return true
	}
	mean := pace(e)
	return max(mean, gap) <= frequentGap || (gap-mean).Abs() <= mean/10
}

func storeRun(ctx context.Context, tx *sql.Tx, r *run) error {
	remove, err := tx.PrepareContext(ctx, "DELETE FROM events WHERE id = ?")
	if err != nil {
		return err
	}
	defer remove.Close()
	for _, id := range r.absorbed {
		if _, err := remove.ExecContext(context.WithoutCancel(ctx), id); err != nil {
			return err
		}
	}
	if _, err := tx.ExecContext(ctx, "UPDATE events SET record = ?, weight = ? WHERE id = ?", appendRecord(nil, &r.span), r.span.Messages(), r.span.ID); err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "UPDATE journal SET events = events - ?", r.doubles)
	return err
}
