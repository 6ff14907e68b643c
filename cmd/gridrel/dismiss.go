package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/internal/output/render"
)

func newDismissCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dismiss --config FILE WARNING_ID...",
		Short: "Hide a data warning whose records are right",
		Long: "Hide data warnings that you have looked into. No index changes. `report` lists their ids.\n" +
			"To show one again, void the new entry.",
		Example: `  gridrel dismiss --config config.example.yaml 5f2c9a1e07b3 --reason "the flood did last three days"`,
		Args:    cobra.MinimumNArgs(1),
	}
	c := addCorrectionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, ids []string) error {
		return changeFleet(cmd, *c.config, func(fleet *agent.Fleet) error {
			done, err := correct.Dismiss(cmd.Context(), fleet, ids, c.reason)
			if err != nil {
				return err
			}
			if c.json {
				return render.JSON(cmd.OutOrStdout(), map[string][]correct.Dismissed{"dismissed": done})
			}
			for _, d := range done {
				fmt.Fprintln(cmd.OutOrStdout(), render.Paragraph(fmt.Sprintf("entry %d dismisses %s on %s: %s", d.Entry, d.ID, d.Asset, d.Message)))
			}
			return nil
		})
	}
	return cmd
}
