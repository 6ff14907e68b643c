package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"gridrel/model/event"
)

// Asset names a feeder or a transformer; the two may share a name.
// The feeder with no name holds the gaps that concern every feeder.
type Asset struct {
	Name        string
	Transformer bool
}

// AssetOf returns the asset of an event that is not a void entry.
func AssetOf(e *event.Event) Asset { return Asset{e.Asset, e.Kind.OfTransformer()} }

// Append stores events and rejected messages in one transaction, and returns once it is on disk.
// It sets the ID of each new event, and leaves 0 in one that the journal already had.
// After an error the IDs mean nothing, and the same call can be made again.
func (j *Journal) Append(ctx context.Context, events []event.Event, rejects ...Reject) error {
	if err := validate(events); err != nil {
		return err
	}
	return j.appendWith(ctx, func(a *appender) error {
		if err := a.addAll(ctx, events); err != nil {
			return err
		}
		return keepRejects(ctx, a.tx, rejects)
	})
}

// AppendClosings is Append for the closings of one period, which were made with the journal at seen. It fails
// if an entry that bears on the period has come since, as that would be neither in the books nor late for them.
func (j *Journal) AppendClosings(ctx context.Context, closings []event.Event, seen Position) error {
	if err := validate(closings); err != nil || len(closings) == 0 {
		return err
	}
	return j.appendWith(ctx, func(a *appender) error {
		var overtaken bool
		err := a.tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM events WHERE id > ? AND (kind IN (?, ?) OR kind IN (?, ?, ?) AND time_ns < ?))",
			seen.LastID, event.Void, event.Closing, event.Position, event.Outage, event.Amendment, closings[0].Time.UnixNano()).Scan(&overtaken)
		if err != nil {
			return err
		}
		if overtaken {
			return errors.New("an entry for the period came while it was being closed, so nothing was closed; try again")
		}
		return a.addAll(ctx, closings)
	})
}

func validate(events []event.Event) error {
	for i := range events {
		e := &events[i]
		// How far ahead a time may be is the caller's rule: it knows when the event arrived.
		if err := e.Validate(lastDay); err != nil {
			return fmt.Errorf("%s event: %w", e.Kind, err)
		}
		if e.Kind == event.Void {
			return errors.New("a void entry can only be made by Void")
		}
	}
	return nil
}

// appendWith runs body in a transaction, with an appender for it.
func (j *Journal) appendWith(ctx context.Context, body func(*appender) error) error {
	now := time.Now()
	return j.write(ctx, func(tx *sql.Tx) error {
		a, err := newAppender(ctx, tx, now)
		if err != nil {
			return err
		}
		if err := body(a); err != nil {
			return err
		}
		return a.finish(ctx)
	})
}

// lastDay is close to the last time that fits 64 bits of nanoseconds.
var lastDay = time.Date(2262, 1, 1, 0, 0, 0, 0, time.UTC)

// appender adds events within one transaction.
type appender struct {
	tx                *sql.Tx
	insert, findAsset *sql.Stmt
	assets            map[Asset]int64
	receivedNS        int64
	firstID, lastID   int64
	added             int
	record            []byte
}

func newAppender(ctx context.Context, tx *sql.Tx, now time.Time) (*appender, error) {
	a := &appender{tx: tx, assets: map[Asset]int64{}, receivedNS: now.UnixNano()}
	err := tx.QueryRowContext(ctx, "SELECT last_id FROM journal").Scan(&a.lastID)
	if err != nil {
		return nil, err
	}
	a.firstID = a.lastID
	if a.findAsset, err = tx.PrepareContext(ctx, findAsset); err != nil {
		return nil, err
	}
	a.insert, err = tx.PrepareContext(ctx, "INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?, ?, ?, ?)")
	return a, err
}

const findAsset = "SELECT id FROM assets WHERE transformer = ? AND name = ?"

func (a *appender) addAll(ctx context.Context, events []event.Event) error {
	for i := range events {
		if err := a.add(ctx, AssetOf(&events[i]), &events[i]); err != nil {
			return err
		}
	}
	return nil
}

func (a *appender) add(ctx context.Context, asset Asset, e *event.Event) error {
	// The transaction still ends with ctx. Watching it for each row would cost a goroutine each.
	ctx = context.WithoutCancel(ctx)
	assetID, err := a.assetID(ctx, asset)
	if err != nil {
		return err
	}
	e.ID, err = a.insertNew(ctx, assetID, e, e.Messages())
	if e.ID != 0 && e.Lag != 0 {
		_, err = a.insertNew(ctx, assetID, &event.Event{Kind: kindLag, Time: e.Time, Target: checksumOf(a.record), Lag: e.Lag}, 0)
	}
	return err
}

// insertNew returns the new row's id, or 0 for a repeat.
func (a *appender) insertNew(ctx context.Context, assetID int64, e *event.Event, weight int) (int64, error) {
	a.record = appendRecord(a.record[:0], e)
	result, err := a.insert.ExecContext(ctx, a.lastID+1, assetID, int64(e.Kind), e.Time.UnixNano(), a.receivedNS, int64(weight), a.record)
	if err != nil {
		return 0, err
	}
	if n, err := result.RowsAffected(); n == 0 {
		return 0, err
	}
	a.lastID++
	a.added += weight
	return a.lastID, nil
}

// addVoid adds a void entry at the end of the chain that starts at the event subject.
func (a *appender) addVoid(ctx context.Context, asset Asset, void *event.Event, subject int64) error {
	if err := a.add(ctx, asset, void); err != nil || void.ID == 0 {
		return err
	}
	_, err := a.tx.ExecContext(ctx, "INSERT INTO voids VALUES (?, ?, ?)", void.ID, a.assets[asset], subject)
	return err
}

func (a *appender) assetID(ctx context.Context, asset Asset) (int64, error) {
	if id, ok := a.assets[asset]; ok {
		return id, nil
	}
	var id int64
	err := a.findAsset.QueryRowContext(ctx, asset.Transformer, asset.Name).Scan(&id)
	if errors.Is(err, sql.ErrNoRows) {
		err = a.tx.QueryRowContext(ctx, "INSERT INTO assets (transformer, name) VALUES (?, ?) RETURNING id", asset.Transformer, asset.Name).Scan(&id)
	}
	a.assets[asset] = id
	return id, err
}

func (a *appender) finish(ctx context.Context) error {
	if a.lastID == a.firstID {
		return nil
	}
	_, err := a.tx.ExecContext(ctx, "UPDATE journal SET last_id = ?, events = events + ?", a.lastID, a.added)
	return err
}
