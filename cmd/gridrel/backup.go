package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/internal/output/render"
)

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "backup --config FILE BACKUP",
		Short:   "Copy the journal to one checked file, while the agent runs",
		Long:    "Copy the journal, as it is at one instant, to a new file, and check that copy. The agent need not stop.",
		Example: "  gridrel backup --config config.example.yaml backup.db",
		Args:    cobra.ExactArgs(1),
	}
	configPath := addConfigFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return useJournal(cmd, *configPath, func(_ *config.Config, j *journal.Journal) error {
			if err := j.Backup(cmd.Context(), args[0]); err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), "wrote and checked", render.Safe(args[0]))
			return nil
		})
	}
	return cmd
}
