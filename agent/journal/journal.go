// Package journal keeps gridrel's only state: every event, once, in a SQLite file.
package journal

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	// Format is the first version of the file's layout.
	//
	// Deprecated: Newer layouts exist. Open reads them all, and refuses one that is too new.
	Format = 1
	// FileName is the journal's name in the data folder.
	FileName = "journal.db"

	// currentFormat is the layout that this release writes.
	currentFormat = 2

	applicationID = 0x47524c4a // "GRLJ"
	// Up to this size Open checks every page. Beyond it that would delay the start,
	// and damage shows instead in the checksums of the first full read.
	checkOnOpenBytes = 64 << 20
)

// ErrDamaged marks a journal that fails a check. Nothing more should be written to it.
var ErrDamaged = errors.New("the journal is damaged")

//go:embed *.sql
var schema embed.FS

// Journal is an open journal. It is safe for concurrent use, also by several processes.
type Journal struct {
	path    string
	file    fs.FileInfo
	created time.Time
	// outdated is set until the file is known to have the current format.
	outdated atomic.Bool
	// reader cannot write, and writer connects on first use, so a refused file stays as it was.
	reader, writer *sql.DB
	// These are prepared once, as parsing one would cost as much as running it for a feeder.
	selectHistory, selectNumbered *sql.Stmt
}

// Open opens the journal in dir, and creates both, private to their owner, if they are missing.
// One of an older format is read as it is, and migrated by the first write.
// A damaged file, or one of a newer format, is refused and left untouched.
func Open(ctx context.Context, dir string) (*Journal, error) {
	path := filepath.Join(dir, FileName)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := install(path, func(temp string) error { return create(ctx, temp) }); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, fmt.Errorf("create journal %s: %w", path, err)
		}
	}
	return OpenFile(ctx, path)
}

// OpenFile opens a journal or a backup that exists.
func OpenFile(ctx context.Context, path string) (*Journal, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("journal: %w", err)
	}
	j := &Journal{path: path, file: info}
	if j.reader, err = connect(path, "mode=ro"); err != nil {
		return nil, err
	}
	j.reader.SetMaxOpenConns(8)
	j.reader.SetMaxIdleConns(8)
	if j.writer, err = connectWriter(path); err != nil {
		return nil, errors.Join(err, j.reader.Close())
	}
	err = j.identify(ctx)
	if err == nil && info.Size() <= checkOnOpenBytes {
		err = j.checkPages(ctx)
	}
	if err == nil {
		err = j.fail(j.prepare(ctx))
	}
	if err != nil {
		return nil, errors.Join(err, j.Close())
	}
	return j, nil
}

func (j *Journal) prepare(ctx context.Context) (err error) {
	if j.selectHistory, err = j.reader.PrepareContext(ctx, historyQuery("record")); err == nil {
		j.selectNumbered, err = j.reader.PrepareContext(ctx, historyQuery("record || id"))
	}
	return err
}

func connect(path, options string) (*sql.DB, error) {
	abs, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(abs), "/"),
		RawQuery: "_pragma=busy_timeout(30000)&" + options,
	}
	return sql.Open("sqlite", uri.String())
}

func connectWriter(path string) (*sql.DB, error) {
	db, err := connect(path, "mode=rw&_txlock=immediate&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)"+
		"&_pragma=cache_size(-16000)&_pragma=wal_autocheckpoint(4000)&_pragma=journal_size_limit(33554432)")
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

func create(ctx context.Context, path string) error {
	files, err := fs.Glob(schema, "*.sql")
	if err != nil {
		return err
	}
	script := fmt.Sprintf("BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d;\n", applicationID, currentFormat)
	for _, name := range files {
		text, err := schema.ReadFile(name)
		if err != nil {
			return err
		}
		script += string(text)
	}
	script += fmt.Sprintf("INSERT INTO journal (created_ns) VALUES (%d); COMMIT;", time.Now().UnixNano())
	db, err := connectWriter(path)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, script)
	return errors.Join(err, db.Close())
}

// identify checks that the file is a journal that this release can read.
func (j *Journal) identify(ctx context.Context) error {
	var application, format, createdNS int64
	err := j.reader.QueryRowContext(ctx, "SELECT * FROM pragma_application_id, pragma_user_version").Scan(&application, &format)
	switch {
	case err != nil:
		return j.fail(err)
	case application != applicationID || format < 1:
		return j.fail(fmt.Errorf("%w, or is another program's file", ErrDamaged))
	case format > currentFormat:
		return j.fail(fmt.Errorf("its format, %d, is newer than this release's, %d: upgrade gridrel", format, currentFormat))
	}
	if err := j.reader.QueryRowContext(ctx, "SELECT created_ns FROM journal").Scan(&createdNS); err != nil {
		return j.fail(err)
	}
	j.created = fromNS(createdNS)
	j.outdated.Store(format < currentFormat)
	return nil
}

func (j *Journal) checkPages(ctx context.Context) error {
	var finding string
	if err := j.reader.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&finding); err != nil {
		return j.fail(err)
	}
	if finding != "ok" {
		return j.fail(fmt.Errorf("%w: %s", ErrDamaged, strings.ReplaceAll(finding, "\n", " ")))
	}
	return nil
}

// Created returns when the journal was made.
func (j *Journal) Created() time.Time { return j.created }

// Present returns an error if the file was deleted or replaced since it was opened: what is written then is lost.
func (j *Journal) Present() error { return j.fail(j.present()) }

func (j *Journal) present() error {
	info, err := os.Stat(j.path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(info, j.file) {
		return errors.New("the file was deleted or replaced while in use; stop gridrel, put it back or restore a backup, and start again")
	}
	return err
}

// Close releases the file.
func (j *Journal) Close() error {
	// The writer goes last: only it can fold the write-ahead log back into the file.
	return errors.Join(j.reader.Close(), j.keepSideFiles(), j.writer.Close())
}

// keepSideFiles stops SQLite from deleting its two side files, which it could not make again on a full disk.
func (j *Journal) keepSideFiles() error {
	if j.writer.Stats().Idle == 0 {
		return nil
	}
	conn, err := j.writer.Conn(context.Background())
	if err != nil {
		return err
	}
	return errors.Join(conn.Raw(func(c any) (err error) {
		if file, ok := c.(sqlite.FileControl); ok {
			_, err = file.FileControlPersistWAL("main", 1)
		}
		return err
	}), conn.Close())
}

// write runs body in a transaction, and returns once that is on disk.
func (j *Journal) write(ctx context.Context, body func(*sql.Tx) error) error {
	if err := j.Present(); err != nil {
		return err
	}
	tx, err := j.writer.BeginTx(ctx, nil)
	if err != nil {
		return j.fail(err)
	}
	if err = j.migrate(ctx, tx); err == nil {
		err = body(tx)
	}
	if err == nil {
		err = tx.Commit()
	}
	if err != nil {
		_ = tx.Rollback() // SQLite has often rolled back already, so only err matters.
		return j.fail(err)
	}
	j.outdated.Store(false)
	return j.Present()
}

// migrate brings the file to the current format, in the transaction of the first write: a kill leaves both or
// neither. Format 2 only adds to what a record can hold, so no row changes.
func (j *Journal) migrate(ctx context.Context, tx *sql.Tx) error {
	if !j.outdated.Load() {
		return nil
	}
	_, err := tx.ExecContext(ctx, fmt.Sprint("PRAGMA user_version = ", currentFormat))
	return err
}

// querier is the read pool or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// collect runs a query and returns what scan makes of each row.
func collect[T any](ctx context.Context, q querier, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		v, err := scan(rows)
		if err != nil {
			return nil, err
		}
		all = append(all, v)
	}
	return all, rows.Err()
}

// fail names the file in an error, and says what an operator can do about it. It passes nil through.
func (j *Journal) fail(err error) error {
	if err == nil {
		return nil
	}
	if sqliteErr := (*sqlite.Error)(nil); errors.As(err, &sqliteErr) {
		switch sqliteErr.Code() & 0xff {
		case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB:
			err = fmt.Errorf("%w: %w", ErrDamaged, err)
		case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN:
			err = fmt.Errorf("%w; is the disk full or read-only?", err)
		}
	}
	if errors.Is(err, ErrDamaged) {
		return fmt.Errorf("%s: %w; move it aside and restore a backup", j.path, err)
	}
	return fmt.Errorf("journal %s: %w", j.path, err)
}

func fromNS(ns int64) time.Time { return time.Unix(0, ns).UTC() }
