package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/agent/snapshot"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/internal/output/render"
)

func newReportCommand() *cobra.Command {
	var at config.LocalTime
	cmd := &cobra.Command{
		Use:   "report --config FILE [--at TIME]",
		Short: "Show every feeder and transformer as the journal has them",
		Long: "Show the snapshot that the agent would serve, from the events dated up to a time.\n" +
			"It needs no running agent, and works beside one.",
		Example: "  gridrel report --config config.example.yaml --at 2023-07-01",
		Args:    cobra.NoArgs,
	}
	configPath, out := addConfigFlag(cmd), addOutputFlags(cmd)
	cmd.Flags().Var(&at, "at", "report as of this `TIME`; a date alone is the start of that day (default: now)")
	strict := cmd.Flags().Bool("strict", false, "fail if a feeder has events and is in no network")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return readFleet(cmd, *configPath, func(fleet *agent.Fleet) error {
			s, err := fleet.Snapshot(cmd.Context(), timeOrNow(&at, fleet.Location()))
			if err == nil && at.String() != "" {
				s.Journal.Events, err = fleet.Journal().CountUntil(cmd.Context(), s.Time)
			}
			if err != nil {
				return err
			}
			if err := out.write(cmd, s, func() render.Report { return fleettext.Snapshot(s, out.csv || out.xlsx != "") }); err != nil {
				return err
			}
			if len(s.Failures) > 0 {
				return failedAssets(s)
			}
			if n := len(s.UnknownFeeders) + s.Omitted.UnknownFeeders; *strict && len(s.UnknownFeeders) > 0 {
				return fmt.Errorf("--strict: feeders that have events and are in no network: %d, such as %q", n, s.UnknownFeeders[0].ID)
			}
			return nil
		})
	}
	return cmd
}

func failedAssets(s *snapshot.Snapshot) error {
	first := s.Failures[0]
	return fmt.Errorf("%d of the assets could not be assessed; %s %q: %s", len(s.Failures), first.Kind, first.ID, first.Error)
}
