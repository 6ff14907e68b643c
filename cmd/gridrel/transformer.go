package main

import "github.com/spf13/cobra"

func newTransformerCommand() *cobra.Command {
	return &cobra.Command{Use: "transformer"}
}
