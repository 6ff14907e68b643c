package agent

import (
	"context"
	"io"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/internal/report/outages"
)

// MonthlyReport writes the report of one month as an HTML file. It reads the whole journal.
func (a *Agent) MonthlyReport(ctx context.Context, w io.Writer, year int, month time.Month) error {
	shown := a.shown.Load()
	if shown == nil {
		return snapshot.ErrNotFound
	}
	now := a.clock.Now().In(shown.fleet.Location())
	source, err := outages.FromJournal(ctx, &Fleet{fleet: shown.fleet}, now)
	if err != nil {
		return err
	}
	report, err := outages.Build(source, outages.Choice{Year: year, Month: month, IncludePlanned: shown.fleet.Config.Rates.IncludePlanned})
	if err != nil {
		return err
	}
	return report.Page(now).Write(w)
}
