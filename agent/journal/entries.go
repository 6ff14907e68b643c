package journal

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"gridrel/model/event"
)

// Entry is a stored event with what the journal knows about it.
type Entry struct {
	event.Event
	// Of is the event's asset. For a void entry only this tells a feeder from a transformer.
	Of       Asset
	Received time.Time
	Voided   bool

	// subject is the event that a void entry concerns, at the end of its chain. Otherwise it is the entry's own id.
	subject int64
}

// lagRecord is the record of the lag of the event e, or NULL.
const lagRecord = "(SELECT record FROM events WHERE id = e.id + 1 AND kind = 127)" // kindLag

const selectEntries = `SELECT e.id, a.name, a.transformer, e.received_ns, e.record, ` + lagRecord + `,
		(SELECT count(*) % 2 FROM voids WHERE asset = e.asset AND subject = coalesce(v.subject, e.id) AND id > e.id),
		coalesce(v.subject, e.id)
	FROM events e JOIN assets a ON a.id = e.asset LEFT JOIN voids v ON v.id = e.id WHERE e.kind != 127 `

func scanEntry(rows *sql.Rows) (e Entry, err error) {
	var receivedNS int64
	var record, lagged sql.RawBytes
	if err := rows.Scan(&e.ID, &e.Of.Name, &e.Of.Transformer, &receivedNS, &record, &lagged, &e.Voided, &e.subject); err != nil {
		return e, err
	}
	e.Asset, e.Received = e.Of.Name, fromNS(receivedNS)
	if _, err = readRecord(record, &e.Event); err == nil && len(lagged) > 0 {
		var lag event.Event
		_, err = readRecord(lagged, &lag)
		e.Lag = lag.Lag
	}
	return e, err
}

// Entry returns the entry with an id.
func (j *Journal) Entry(ctx context.Context, id int64) (Entry, error) {
	e, err := findEntry(ctx, j.reader, id)
	return e, j.fail(err)
}

func findEntry(ctx context.Context, q querier, id int64) (Entry, error) {
	found, err := collect(ctx, q, scanEntry, selectEntries+"AND e.id = ?", id)
	if err != nil {
		return Entry{}, err
	}
	if len(found) == 0 {
		return Entry{}, fmt.Errorf("there is no event %d", id)
	}
	return found[0], nil
}

// Filter chooses entries. A field left at its zero value matches all.
type Filter struct {
	Asset    Asset
	Device   string
	Kind     event.Kind
	From, To time.Time
	// Limit keeps only so many of the newest.
	Limit int
}

// Entries returns the entries that match, the latest stored first.
func (j *Journal) Entries(ctx context.Context, f Filter) ([]Entry, error) {
	if f.To.IsZero() {
		f.To = lastDay
	}
	query := selectEntries + "AND e.time_ns BETWEEN ? AND ? AND ? IN (0, e.kind)"
	args := []any{clampNS(f.From), clampNS(f.To), int64(f.Kind)}
	if f.Asset.Name != "" {
		query += " AND a.transformer = ? AND a.name = ?"
		args = append(args, f.Asset.Transformer, f.Asset.Name)
	}
	rows, err := j.reader.QueryContext(ctx, query+" ORDER BY e.id DESC", args...)
	if err != nil {
		return nil, j.fail(err)
	}
	defer rows.Close()
	var found []Entry
	for (f.Limit == 0 || len(found) < f.Limit) && rows.Next() {
		e, err := scanEntry(rows)
		if err != nil {
			return nil, j.fail(err)
		}
		if f.Device == "" || f.Device == e.Device {
			found = append(found, e)
		}
	}
	return found, j.fail(rows.Err())
}

// Void retracts an event by adding an entry, and returns the two. Nothing is deleted, and the event stays
// retracted if it arrives again. Voiding that entry in turn reinstates the event.
func (j *Journal) Void(ctx context.Context, id int64, reason string) (target Entry, void event.Event, err error) {
	err = j.appendWith(ctx, func(a *appender) error {
		target, void, err = a.void(ctx, id, reason)
		return err
	})
	return target, void, err
}

// VoidAll is Void for several events: all of them, or none.
func (j *Journal) VoidAll(ctx context.Context, ids []int64, reason string) error {
	return j.appendWith(ctx, func(a *appender) error {
		for _, id := range ids {
			if _, _, err := a.void(ctx, id, reason); err != nil {
				return err
			}
		}
		return nil
	})
}

func (a *appender) void(ctx context.Context, id int64, reason string) (target Entry, void event.Event, err error) {
	if len(reason) > event.MaxTextBytes {
		return target, void, fmt.Errorf("the reason is longer than %d bytes", event.MaxTextBytes)
	}
	if target, err = findEntry(ctx, a.tx, id); err != nil {
		return target, void, err
	}
	if target.Voided {
		return target, void, fmt.Errorf("event %d is void already", id)
	}
	void = event.Event{Kind: event.Void, Asset: target.Asset, Time: time.Now(), Target: id, Cause: reason}
	err = a.addVoid(ctx, target.Of, &void, target.subject)
	return target, void, err
}
