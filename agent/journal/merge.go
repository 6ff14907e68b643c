package journal

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"gridrel/model/event"
)

// mergeEntries is the size of Merge's transactions: an agent beside it waits for one at most.
const mergeEntries = 5000

// Merge copies an asset's entries from another journal, in their order and with their voids and amendments.
// It counts the messages that were new and those that were not. If it is interrupted, doing it again completes it.
func (j *Journal) Merge(ctx context.Context, from *Journal, asset Asset) (stored, duplicates int, err error) {
	entries, err := collect(ctx, from.reader, scanEntry,
		selectEntries+"AND a.transformer = ? AND a.name = ? ORDER BY e.id", asset.Transformer, asset.Name)
	if err != nil {
		return 0, 0, from.fail(err)
	}
	m := merger{ids: map[int64]int64{}, voids: map[int64]int{}}
	for batch := range slices.Chunk(entries, mergeEntries) {
		if len(m.ids) > 0 {
			time.Sleep(10 * time.Millisecond) // SQLite's lock has no queue: leave the agent a turn.
		}
		err := j.appendWith(ctx, func(a *appender) error {
			for i := range batch {
				if err := m.add(ctx, a, &batch[i]); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return stored, duplicates, err
		}
		stored, duplicates = m.stored, m.duplicates
	}
	return stored, duplicates, nil
}

// merger holds what Merge has seen so far. Its maps are keyed by the ids of the other journal.
type merger struct {
	ids                map[int64]int64
	voids              map[int64]int
	stored, duplicates int
}

func (m *merger) add(ctx context.Context, a *appender, e *Entry) error {
	a.receivedNS = e.Received.UnixNano()
	if e.Kind == event.Void {
		return m.addVoid(ctx, a, e)
	}
	theirID := e.ID
	e.Target = m.ids[e.Target]
	if err := a.add(ctx, e.Of, &e.Event); err != nil {
		return err
	}
	if e.ID != 0 {
		m.ids[theirID] = e.ID
		m.stored += e.Messages()
		return nil
	}
	m.duplicates += e.Messages()
	err := a.tx.QueryRowContext(context.WithoutCancel(ctx), "SELECT id FROM events WHERE asset = ? AND record = ?", a.assets[e.Of], a.record).Scan(&e.ID)
	m.ids[theirID] = e.ID
	return err
}

// addVoid takes the nth void of an event in one journal for its nth in the other, so that
// an event that was voided in both is not reinstated.
func (m *merger) addVoid(ctx context.Context, a *appender, e *Entry) error {
	m.voids[e.subject]++
	subject := m.ids[e.subject]
	var have int
	var latest sql.NullInt64
	err := a.tx.QueryRowContext(ctx, "SELECT count(*), max(id) FROM voids WHERE asset = ("+findAsset+") AND subject = ?",
		e.Of.Transformer, e.Of.Name, subject).Scan(&have, &latest)
	if err != nil || have >= m.voids[e.subject] {
		return err
	}
	e.Target = subject
	if have%2 == 1 {
		e.Target = latest.Int64
	}
	return a.addVoid(ctx, e.Of, &e.Event, subject)
}
