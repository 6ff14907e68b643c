package influx

import (
	"context"
	"errors"
	"time"
)

// delivery is one batch on its way to the server. It can be resumed after an error.
type delivery struct {
	batchID int64
	// parts is a stack of the lines not yet settled, with the earliest on top.
	parts [][]string
}

// send empties the queue, in order. A batch leaves it only after the server has answered for every line.
func (w *Writer) send(ctx context.Context) error {
	for {
		if w.delivery == nil {
			batch, err := w.outbox.Oldest(ctx)
			if batch == nil || err != nil {
				return err
			}
			w.delivery = &delivery{batchID: batch.ID}
			if lines, err := unpackLines(batch.Lines); err != nil {
				w.setAside(batch.Points, nil, err)
			} else {
				w.delivery.parts = [][]string{lines}
			}
		}
		if err := w.deliver(ctx, w.delivery); err != nil {
			return err
		}
		if err := w.outbox.Remove(ctx, w.delivery.batchID); err != nil {
			return err
		}
		w.delivery = nil
		w.report(&w.status.sendError, nil)
		wake(w.wakeQueuer)
	}
}

// backoff says how long to wait after a failure.
type backoff struct {
	// first and longest bound the wait for a failure that may pass. One that needs a person gets five times as long.
	first, longest time.Duration
}

func (b backoff) after(failures int, err error) time.Duration {
	wait := min(b.first<<min(failures-1, 10), b.longest)
	if r, ok := errors.AsType[*refusal](err); ok {
		if r.blamesSettings() {
			wait *= 5
		}
		wait = max(wait, min(r.retryAfter, time.Hour))
	}
	return wait
}

// deliver returns nil once every line has been written or set aside.
func (w *Writer) deliver(ctx context.Context, d *delivery) error {
	serverWorks := false
	for len(d.parts) > 0 {
		top := len(d.parts) - 1
		lines := d.parts[top]
		r := w.client.write(ctx, lines)
		switch {
		case r == nil:
		case r.partial():
			w.setAside(r.dropped(len(lines)), lines, r)
		case !r.blamesLines():
			return r
		default:
			if !serverWorks {
				if r := w.client.write(ctx, probe(time.Now())); r != nil && !r.partial() {
					return r
				}
				serverWorks = true
			}
			if half := len(lines) / 2; half > 0 {
				d.parts = append(d.parts[:top], lines[half:], lines[:half])
				continue
			}
			w.setAside(1, lines, r)
		}
		d.parts = d.parts[:top]
	}
	return nil
}

// probe returns a line that is certainly good. A wrong org, or http:// to a TLS port, draws a 400 for
// every line; if the probe draws one too, the lines are not to blame and none may be set aside.
func probe(now time.Time) []string {
	p := newPoint("writer_probe", now, "source", "gridrel")
	p.flag("sent", true)
	return []string{p.line()}
}

func (w *Writer) setAside(points int, lines []string, cause error) {
	w.update(func(s *status) { s.refusedPoints += int64(points) })
	attrs := []any{"points", points, "error", cause}
	if len(lines) == 1 {
		attrs = append(attrs, "line", clip(lines[0]))
	}
	w.refusalLog.Do(func() { w.log.Error("InfluxDB refused points; going on without them", attrs...) })
}
