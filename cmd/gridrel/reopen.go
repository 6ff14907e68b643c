package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/internal/output/render"
	"gridrel/model/outage"
)

func newReopenCommand() *cobra.Command {
	var from config.LocalTime
	cmd := &cobra.Command{
		Use:   "reopen --config FILE --from DATE",
		Short: "Open a closed period again",
		Long: "Open the closed period that holds a day, and every later one. Their figures then follow the\n" +
			"events, the networks and the settings as they are now. What was kept stays in the journal.",
		Example: `  gridrel reopen --config config.example.yaml --from 2023-12-01 --reason "a late report"`,
		Args:    cobra.NoArgs,
	}
	c := addCorrectionFlags(cmd)
	cmd.Flags().Var(&from, "from", "a `DAY` in the first period to open")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !from.IsDate() {
			return usageError{errors.New("--from must give a date, such as 2025-12-01")}
		}
		return changeFleet(cmd, *c.config, func(fleet *agent.Fleet) error {
			through, effect, err := correct.Reopen(cmd.Context(), fleet, dayOf(&from), c.reason)
			switch {
			case err != nil:
				return err
			case c.json:
				return render.JSON(cmd.OutOrStdout(), reopened{through, effect.Changes})
			case through == nil:
				return printEffect(cmd, "reopened; no period is closed now", effect)
			}
			return printEffect(cmd, "reopened; the figures are still closed through "+through.String(), effect)
		})
	}
	return cmd
}

// reopened is the JSON of reopen.
type reopened struct {
	ClosedThrough *outage.Day      `json:"closed_through"`
	Indices       []correct.Change `json:"indices"`
}

func dayOf(date *config.LocalTime) outage.Day { return outage.DayOf(date.In(time.UTC), time.UTC) }
