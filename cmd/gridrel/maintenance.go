package main

import "github.com/spf13/cobra"

func newMaintenanceCommand() *cobra.Command {
	return &cobra.Command{Use: "maintenance"}
}
