package journal

import (
	"context"
	"database/sql"
	"errors"
)

// Recall returns the value last remembered under key, or nil.
func (j *Journal) Recall(ctx context.Context, key string) ([]byte, error) {
	var value []byte
	err := j.reader.QueryRowContext(ctx, "SELECT value FROM memory WHERE key = ?", key).Scan(&value)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return value, j.fail(err)
}

// Remember keeps a small value across restarts. An empty value forgets the key.
func (j *Journal) Remember(ctx context.Context, key string, value []byte) error {
	return j.write(ctx, func(tx *sql.Tx) (err error) {
		if len(value) == 0 {
			_, err = tx.ExecContext(ctx, "DELETE FROM memory WHERE key = ?", key)
		} else {
			_, err = tx.ExecContext(ctx, "INSERT OR REPLACE INTO memory VALUES (?, ?)", key, value)
		}
		return err
	})
}
