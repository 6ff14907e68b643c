package journal

import (
	"bytes"
	"context"
	"database/sql"
	"slices"
	"sort"
	"time"

	"gridrel/model/event"
)

// Position says how far the journal has come.
type Position struct {
	// LastID is the id of the newest entry.
	LastID int64
	// Events counts the messages and imported rows, voided and compacted ones included.
	Events int64
}

// Position returns the journal's present position, whichever process wrote last.
func (j *Journal) Position(ctx context.Context) (p Position, err error) {
	err = j.reader.QueryRowContext(ctx, "SELECT last_id, events FROM journal").Scan(&p.LastID, &p.Events)
	return p, j.fail(err)
}

// CountUntil counts events as Position does, but only those dated up to at. It reads the whole journal.
func (j *Journal) CountUntil(ctx context.Context, at time.Time) (n int64, err error) {
	err = j.reader.QueryRowContext(ctx, "SELECT coalesce(sum(weight), 0) FROM events WHERE time_ns <= ?", clampNS(at)).Scan(&n)
	return n, j.fail(err)
}

func clampNS(t time.Time) int64 {
	if t.After(lastDay) {
		t = lastDay
	}
	if t.Unix() < 0 {
		return 0
	}
	return t.UnixNano()
}

// Assets returns the assets that have an entry, in the order in which they appeared,
// leaving out the first skip of them and stopping at limit.
func (j *Journal) Assets(ctx context.Context, skip, limit int) ([]Asset, error) {
	// Assets are never deleted, so their ids count up from 1 without a gap.
	all, err := collect(ctx, j.reader, scanAsset, "SELECT name, transformer FROM assets WHERE id > ? ORDER BY id LIMIT ?", skip, limit)
	return all, j.fail(err)
}

// Changed returns the assets that have an entry with an id above after, up to upTo.
func (j *Journal) Changed(ctx context.Context, after, upTo int64) ([]Asset, error) {
	all, err := collect(ctx, j.reader, scanAsset, `SELECT name, transformer FROM assets
		WHERE id IN (SELECT asset FROM events WHERE id > ? AND id <= ?) ORDER BY id`, after, upTo)
	return all, j.fail(err)
}

func scanAsset(rows *sql.Rows) (a Asset, err error) {
	err = rows.Scan(&a.Name, &a.Transformer)
	return a, err
}

// History appends an asset's events to into, in time order and without their ids.
// It leaves out void entries and what they retract.
func (j *Journal) History(ctx context.Context, asset Asset, into []event.Event) ([]event.Event, error) {
	into, err := history(ctx, j.selectHistory, asset, into)
	return into, j.fail(err)
}

// NumberedHistory is History with the ids, which tell the order of arrival and what an amendment refers to.
func (j *Journal) NumberedHistory(ctx context.Context, asset Asset, into []event.Event) ([]event.Event, error) {
	into, err := history(ctx, j.selectNumbered, asset, into)
	return into, j.fail(err)
}

// historyQuery has SQLite join an item for each of an asset's events, straight from the index: fetching them
// row by row takes several times as long. Only an asset with void entries pays for the filter.
func historyQuery(item string) string {
	const retracted = "(SELECT subject FROM voids WHERE asset = a.id GROUP BY subject HAVING count(*) % 2)"
	join := "SELECT CAST(group_concat(" + item + ") AS BLOB) FROM events WHERE asset = a.id"
	return `SELECT CASE WHEN EXISTS (SELECT 1 FROM voids WHERE asset = a.id)
			THEN (` + join + ` AND id NOT IN ` + retracted + `) ELSE (` + join + `) END,
			(SELECT CAST(group_concat(record) AS BLOB) FROM events WHERE id IN ` + retracted + `)
		FROM assets a WHERE transformer = ? AND name = ?`
}

func history(ctx context.Context, query *sql.Stmt, asset Asset, into []event.Event) ([]event.Event, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	rows, err := query.QueryContext(context.WithoutCancel(ctx), asset.Transformer, asset.Name)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	if !rows.Next() {
		return into, rows.Err()
	}
	var records, voidRecords sql.RawBytes
	if err := rows.Scan(&records, &voidRecords); err != nil {
		return nil, err
	}
	voided, err := readRecords(voidRecords, asset.Name, nil)
	if err != nil {
		return nil, err
	}
	start := len(into)
	if into, err = readRecords(records, asset.Name, into); err != nil {
		return nil, err
	}
	into = into[:start+len(withoutVoidRepeats(into[start:], voided))]
	if resumed := resumeRepeats(into[start:]); len(resumed) > 0 {
		into = append(into, resumed...)
		slices.SortStableFunc(into[start:], func(a, b event.Event) int { return a.Time.Compare(b.Time) })
	}
	return into, nil
}

// readRecords appends the events of items that group_concat has joined, in the order of their records and
// without void entries. An item is a record, perhaps followed by its id in digits.
func readRecords(items []byte, asset string, into []event.Event) ([]event.Event, error) {
	start, sorted := len(into), true
	var previous []byte
	var lags []event.Event
	for len(items) > 0 {
		into = append(into, event.Event{})
		e := &into[len(into)-1]
		e.Asset = asset
		rest, err := readRecord(items, e)
		if err != nil {
			return nil, err
		}
		record := items[:len(items)-len(rest)]
		sorted, previous = sorted && bytes.Compare(previous, record) <= 0, record
		for ; len(rest) > 0 && rest[0] != ','; rest = rest[1:] {
			e.ID = e.ID*10 + int64(rest[0]-'0')
		}
		items = rest[min(1, len(rest)):]
		if e.Kind == kindLag {
			lags = append(lags, *e)
		}
		if e.Kind == event.Void || e.Kind == kindLag {
			into = into[:len(into)-1]
		}
	}
	// SQLite follows the index today, but promises no order. Checking costs less than ORDER BY.
	if !sorted {
		slices.SortFunc(into[start:], compareRecords)
	}
	setLags(into[start:], lags)
	return into, nil
}

func compareRecords(a, b event.Event) int {
	if order := a.Time.Compare(b.Time); order != 0 {
		return order
	}
	return bytes.Compare(appendRecord(nil, &a), appendRecord(nil, &b))
}

// setLags gives each lag to its event, unless that was voided.
func setLags(history, lags []event.Event) {
	for _, lag := range lags {
		i := sort.Search(len(history), func(i int) bool { return !history[i].Time.Before(lag.Time) })
		for ; i < len(history) && history[i].Time.Equal(lag.Time); i++ {
			if checksumOf(appendRecord(nil, &history[i])) == lag.Target {
				history[i].Lag = lag.Lag
			}
		}
	}
}
