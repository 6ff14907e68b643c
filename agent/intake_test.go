package agent

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/collectors"
	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
)

func submit(t *testing.T, in *intake, d collectors.Delivery) {
	t.Helper()
	if err := in.Submit(t.Context(), d); err != nil {
		t.Fatal(err)
	}
}

func TestIntakeCountsEachMessageOnceAndLimitsItsLog(t *testing.T) {
	f := fleetOf(t, "")
	var log bytes.Buffer
	in := newIntake(f.Journal().Append, f.fleet.Share, slog.New(slog.NewTextHandler(&log, nil)))
	t.Cleanup(start(func(err error) { t.Error(err) }, in.run))
	for range 5000 {
		submit(t, in, collectors.Delivery{Topic: "bad", Rejected: errors.New("not JSON")})
	}
	for _, d := range []collectors.Delivery{
		{Topic: "new", Events: []event.Event{eventgen.Hydrogen("T1", epoch, 1)}},
		{Topic: "again", Events: []event.Event{eventgen.Hydrogen("T1", epoch, 1)}},
		{Topic: "partly new", Events: []event.Event{eventgen.Hydrogen("T1", epoch, 1), eventgen.Hydrogen("T2", epoch, 1)}},
		{Topic: "far ahead", Events: []event.Event{eventgen.Hydrogen("T1", time.Now().AddDate(1, 0, 0), 1)}},
		{Topic: "unmapped"},
		{Events: []event.Event{{Kind: event.Gap, Time: epoch, Until: epoch.Add(time.Hour)}}},
	} {
		submit(t, in, d)
	}
	if err := in.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
	counts, _ := in.status()
	if counts.Latest = (time.Time{}); counts != (snapshot.Messages{Stored: 2, Duplicate: 1, Rejected: 5001, Ignored: 1}) {
		t.Errorf("counts %+v", counts)
	}
	if lines := strings.Count(log.String(), "\n"); lines > 40 || !strings.Contains(log.String(), `topic=bad reason="not JSON"`) {
		t.Errorf("%d lines of log: %.300s", lines, log.String())
	}
	if latest := must(f.Journal().Rejects(t.Context()))[0]; !strings.Contains(latest.Reason, "more than a day ahead") {
		t.Errorf("latest reject %+v", latest)
	}
}

func TestIntakeAcknowledgesInOrderAndOnlyAfterTheCommit(t *testing.T) {
	f := fleetOf(t, "")
	var room atomic.Bool
	in := newIntake(func(ctx context.Context, events []event.Event, rejects ...journal.Reject) error {
		if !room.Load() {
			return errors.New("disk full")
		}
		return f.Journal().Append(ctx, events, rejects...)
	}, f.fleet.Share, quiet)
	t.Cleanup(start(func(err error) { t.Error(err) }, in.run))
	var acked []int
	for i := range 100 {
		submit(t, in, collectors.Delivery{Topic: "t", Events: []event.Event{eventgen.Hydrogen("T1", epoch, float64(i))}, Ack: func() {
			if stored := must(f.Journal().Position(t.Context())).Events; stored <= int64(i) {
				t.Errorf("message %d acknowledged with %d stored", i, stored)
			}
			acked = append(acked, i)
		}})
	}
	testenv.WaitUntil(t, "the failure to show", func() bool { _, failure := in.status(); return failure == "disk full" })
	room.Store(true)
	if err := in.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
	if counts, failure := in.status(); len(acked) != 100 || !slices.IsSorted(acked) || counts.Stored != 100 || failure != "" {
		t.Errorf("acknowledged %v, %+v, failure %q", acked, counts, failure)
	}
}
