package journal

import (
	"context"
	"database/sql"
	"strings"
	"time"
)

const (
	keptRejects     = 100
	keptRejectBytes = 400
)

// Reject is a message that was refused. The journal keeps the start of the latest 100, apart from the events.
type Reject struct {
	Time    time.Time `json:"time"`
	Topic   string    `json:"topic"`
	Reason  string    `json:"reason"`
	Payload string    `json:"payload"`
}

// NewReject keeps the start of a message of any size and encoding, as valid text.
func NewReject(received time.Time, topic string, payload []byte, reason error) Reject {
	return Reject{received, excerpt(topic), excerpt(reason.Error()), excerpt(payload)}
}

func excerpt[T string | []byte](text T) string {
	s := strings.ToValidUTF8(string(text[:min(len(text), keptRejectBytes)]), "\uFFFD")
	if len(text) > keptRejectBytes {
		s += "…"
	}
	return s
}

func keepRejects(ctx context.Context, tx *sql.Tx, rejects []Reject) error {
	if len(rejects) == 0 {
		return nil
	}
	for _, r := range rejects[max(0, len(rejects)-keptRejects):] {
		if _, err := tx.ExecContext(ctx, "INSERT INTO rejects VALUES (NULL, ?, ?, ?, ?)", r.Time.UnixNano(), r.Topic, r.Reason, r.Payload); err != nil {
			return err
		}
	}
	_, err := tx.ExecContext(ctx, "DELETE FROM rejects WHERE id <= (SELECT max(id) FROM rejects) - ?", keptRejects)
	return err
}

// Rejects returns the latest refused messages, newest first.
func (j *Journal) Rejects(ctx context.Context) ([]Reject, error) {
	all, err := collect(ctx, j.reader, func(rows *sql.Rows) (r Reject, err error) {
		var ns int64
		err = rows.Scan(&ns, &r.Topic, &r.Reason, &r.Payload)
		r.Time = fromNS(ns)
		return r, err
	}, "SELECT received_ns, topic, reason, payload FROM rejects ORDER BY id DESC")
	return all, j.fail(err)
}
