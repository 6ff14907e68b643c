package agent

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"gridrel/agent/config"
	"gridrel/internal/testkit/testenv"
)

func TestTheClockNeverGoesBackAndRejoinsTheMachine(t *testing.T) {
	wall, count := epoch, time.Duration(0)
	c := &steadyClock{read: func() (time.Time, time.Duration) { return wall, count }}
	last := c.Now()
	wall = wall.Add(-time.Hour)
	for range 11 * 60 {
		wall, count = wall.Add(time.Minute), count+time.Minute
		now := c.Now()
		if step := now.Sub(last); step < 54*time.Second || step > time.Minute {
			t.Fatalf("a minute took %s", step)
		}
		last = now
	}
	if !last.Equal(wall) {
		t.Errorf("still %s ahead", last.Sub(wall))
	}
	if wall = wall.AddDate(-1, 0, 0); !c.Now().Equal(wall) {
		t.Error("a correction of a year is not followed")
	}
}

func TestTheScheduleRunsAtOnceWhenTheClockStepsBack(t *testing.T) {
	var reads, runs atomic.Int32
	stepping := func() (time.Time, time.Duration) {
		return epoch.Add(-time.Duration(min(reads.Add(1), 2)) * time.Hour), 0
	}
	t.Cleanup(start(nil, func(ctx context.Context) error {
		runSchedule(ctx, must(config.Schedule("@yearly").Parse()), time.UTC, stepping, quiet, func() { runs.Add(1) })
		return nil
	}))
	testenv.WaitUntil(t, "a run", func() bool { return runs.Load() == 1 })
}

func TestTheDefaultScheduleKeepsItsPaceThroughDaylightSaving(t *testing.T) {
	cfg := settingsOf(t, "timezone: Europe/Berlin")
	schedule := must(cfg.Schedule.Parse())
	for _, day := range []time.Time{time.Date(2026, 3, 29, 0, 0, 0, 0, cfg.Timezone.Location()), time.Date(2026, 10, 25, 0, 0, 0, 0, cfg.Timezone.Location())} {
		for at := day; at.Sub(day) < 6*time.Hour; at = schedule.Next(at) {
			if step := schedule.Next(at).Sub(at); step != 5*time.Minute {
				t.Fatalf("%s after %s", step, at)
			}
		}
	}
}
