package journal

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"

	"gridrel/model/event"
)

// Check reads the whole journal, and reports any damage.
func (j *Journal) Check(ctx context.Context) error {
	if err := j.checkPages(ctx); err != nil {
		return err
	}
	assets, err := j.Assets(ctx, 0, math.MaxInt)
	var events []event.Event
	for i := 0; err == nil && i < len(assets); i++ {
		events, err = j.History(ctx, assets[i], events[:0])
	}
	return err
}

// Backup writes a checked copy of the journal, as one new file, while others go on writing.
func (j *Journal) Backup(ctx context.Context, path string) error {
	now := time.Now()
	return j.copyTo(ctx, path, func(backup *Journal) error {
		return backup.setBackupTime(ctx, sql.NullInt64{Int64: now.UnixNano(), Valid: true})
	})
}

// Restore makes a backup the journal of dir, which must have none, and returns when the backup was taken.
// What was acknowledged since is gone, so that time is recorded as a gap.
func Restore(ctx context.Context, backupPath, dir string) (taken time.Time, err error) {
	path := filepath.Join(dir, FileName)
	// SQLite would apply an old write-ahead log to the restored file.
	if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
		return taken, fmt.Errorf("%s-wal exists: move the old journal's files aside first", path)
	}
	backup, err := OpenFile(ctx, backupPath)
	if err != nil {
		return taken, err
	}
	defer backup.Close()
	var takenNS int64
	err = backup.reader.QueryRowContext(ctx, "SELECT coalesce(backup_ns, (SELECT received_ns FROM events ORDER BY id DESC LIMIT 1), created_ns) FROM journal").Scan(&takenNS)
	if err != nil {
		return taken, backup.fail(err)
	}
	taken = fromNS(takenNS)
	return taken, backup.copyTo(ctx, path, func(restored *Journal) error {
		if now := time.Now(); now.After(taken) {
			gap := event.Event{Kind: event.Gap, Time: taken, Until: now, Cause: "restored from a backup"}
			if err := restored.Append(ctx, []event.Event{gap}); err != nil {
				return err
			}
		}
		return restored.setBackupTime(ctx, sql.NullInt64{})
	})
}

func (j *Journal) setBackupTime(ctx context.Context, ns sql.NullInt64) error {
	return j.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "UPDATE journal SET backup_ns = ?", ns)
		return err
	})
}

// copyTo installs a copy of the journal at path, once it has been checked and amended.
func (j *Journal) copyTo(ctx context.Context, path string, amend func(*Journal) error) error {
	exists := fmt.Errorf("%s exists already, and is not replaced", path)
	if _, err := os.Stat(path); err == nil {
		return exists
	}
	err := install(path, func(temp string) error {
		if _, err := j.reader.ExecContext(ctx, "VACUUM INTO ?", temp); err != nil {
			return j.fail(err)
		}
		dup, err := OpenFile(ctx, temp)
		if err != nil {
			return err
		}
		if err = dup.Check(ctx); err == nil {
			err = amend(dup)
		}
		if err := errors.Join(err, dup.Close()); err != nil {
			return err
		}
		return dropLog(ctx, temp)
	})
	if errors.Is(err, fs.ErrExist) {
		return exists
	}
	return err
}

// dropLog leaves write-ahead mode, so that the file can be read from a read-only place. The next write returns to it.
func dropLog(ctx context.Context, path string) error {
	db, err := connect(path, "mode=rw")
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, "PRAGMA journal_mode = DELETE")
	return errors.Join(err, db.Close())
}
