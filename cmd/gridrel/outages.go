package main

import "github.com/spf13/cobra"

func newOutagesCommand() *cobra.Command {
	return &cobra.Command{Use: "outages"}
}
