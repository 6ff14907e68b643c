package agent

import (
	"context"
	"log/slog"
	"time"

	"github.com/robfig/cron/v3"
)

// runSchedule calls job on a schedule until ctx ends. The job must not block.
func runSchedule(ctx context.Context, schedule cron.Schedule, zone *time.Location, read func() (time.Time, time.Duration), log *slog.Logger, job func()) {
	for {
		c := cron.New(cron.WithLocation(zone), cron.WithLogger(cron.DiscardLogger))
		c.Schedule(schedule, cron.FuncJob(job))
		c.Start()
		step := waitForStepBack(ctx, read)
		<-c.Stop().Done()
		if ctx.Err() != nil {
			return
		}
		// Cron would sleep until the clock came round again to the time that it had planned.
		log.Warn("the machine's clock stepped back", "by", step)
		job()
	}
}

func waitForStepBack(ctx context.Context, read func() (time.Time, time.Duration)) time.Duration {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	before, countBefore := read()
	for {
		select {
		case <-ctx.Done():
			return 0
		case <-ticker.C:
		}
		now, count := read()
		if step := count - countBefore - now.Sub(before); step > time.Second {
			return step
		}
		before, countBefore = now, count
	}
}
