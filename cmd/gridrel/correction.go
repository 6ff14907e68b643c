package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/internal/output/render"
)

// correctionFlags are those of every command that adds an entry of the user's own to the journal.
type correctionFlags struct {
	config *string
	reason string
	json   bool
}

func addCorrectionFlags(cmd *cobra.Command) *correctionFlags {
	c := &correctionFlags{config: addConfigFlag(cmd)}
	cmd.Flags().StringVar(&c.reason, "reason", "", "`TEXT` to keep with the entry")
	cmd.Flags().BoolVar(&c.json, "json", false, "print JSON")
	return c
}

func parseEventID(arg string) (int64, error) {
	id, err := strconv.ParseInt(arg, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("there is no event %q: an id is a number from `gridrel events`", arg)
	}
	return id, nil
}

// printEffect says what was done, and then what that did to the indices.
func printEffect(cmd *cobra.Command, done string, effect correct.Effect) error {
	fmt.Fprintf(cmd.OutOrStdout(), "%s\n\n", render.Paragraph(done))
	return effect.Report().WriteText(cmd.OutOrStdout())
}
