package main

import "github.com/spf13/cobra"

func newPrioritizeCommand() *cobra.Command {
	return &cobra.Command{Use: "prioritize"}
}
