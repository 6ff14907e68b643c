package main

import "github.com/spf13/cobra"

func newFeederCommand() *cobra.Command {
	return &cobra.Command{Use: "feeder"}
}
