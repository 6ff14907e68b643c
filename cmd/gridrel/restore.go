package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent/journal"
	"gridrel/internal/output/render"
)

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore --config FILE BACKUP",
		Short: "Make a backup the journal again",
		Long: "Check a backup and make it the journal. Stop the agent and move the old journal's files aside\n" +
			"first: none is ever replaced. The time since the backup is recorded as not watched.",
		Example: "  gridrel restore --config config.example.yaml backup.db",
		Args:    cobra.ExactArgs(1),
	}
	configPath := addConfigFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := loadSettings(*configPath)
		if err != nil {
			return err
		}
		taken, err := journal.Restore(cmd.Context(), args[0], cfg.DataDir)
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "restored %s as of %s; import an outage log for the time since, if you have one\n",
			render.Safe(journalPath(cfg)), taken.In(cfg.Timezone.Location()).Format(time.RFC3339))
		return nil
	}
	return cmd
}
