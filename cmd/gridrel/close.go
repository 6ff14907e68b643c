package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/internal/output/render"
)

func newCloseCommand() *cobra.Command {
	var through config.LocalTime
	cmd := &cobra.Command{
		Use:   "close --config FILE --through DATE",
		Short: "Fix the figures of a period that has been filed",
		Long: "Keep every feeder's outages and customers served in the journal, up to the end of a day. No later\n" +
			"edit of the networks or the settings changes those figures, and a late event is reported apart.\n" +
			"`reopen` undoes this.",
		Example: "  gridrel close --config config.example.yaml --through 2023-12-31",
		Args:    cobra.NoArgs,
	}
	c := addCorrectionFlags(cmd)
	cmd.Flags().Var(&through, "through", "the last `DAY` of the period")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !through.IsDate() {
			return usageError{errors.New("--through must give a date, such as 2025-12-31")}
		}
		return changeFleet(cmd, *c.config, func(fleet *agent.Fleet) error {
			closed, err := correct.Close(cmd.Context(), fleet, dayOf(&through), c.reason)
			if err != nil {
				return err
			}
			if n := len(closed.Warnings); n > 0 {
				w := closed.Warnings[0]
				printNotes(cmd, "warning", []string{fmt.Sprintf("the period was closed with %s, such as this on %s: %s", render.Plural(n, "data warning"), w.Asset, w.Message)})
			}
			if n := len(closed.Departed); n > 0 {
				printNotes(cmd, "warning", []string{fmt.Sprintf("left out, with events in the period but in no network: %s, such as %q",
					render.Plural(n, "feeder"), closed.Departed[:min(n, 5)])})
			}
			if c.json {
				return render.JSON(cmd.OutOrStdout(), closed)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "closed through %s: kept %s of %s with %s\n", closed.Through,
				render.Plural(closed.Outages, "sustained outage"), render.Plural(closed.Feeders, "feeder"), render.Plural(closed.Customers, "customer"))
			return nil
		})
	}
	return cmd
}
