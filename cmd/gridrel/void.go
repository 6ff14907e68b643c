package main

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/internal/output/render"
	"gridrel/model/event"
)

func newVoidCommand() *cobra.Command {
	var reason string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "void --config FILE EVENT_ID...",
		Short: "Retract a wrong event",
		Long: "Retract events by adding an entry for each. Nothing is deleted, and a retracted event stays so\n" +
			"if it arrives again. To undo this, void the new entry. `events` lists the ids.",
		Example: `  gridrel void --config config.example.yaml 17 --reason "relay test"`,
		Args:    cobra.MinimumNArgs(1),
	}
	configPath := addConfigFlag(cmd)
	cmd.Flags().StringVar(&reason, "reason", "", "`TEXT` to keep with the entry")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the retracted events as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var ids []int64
		for _, arg := range args {
			id, err := strconv.ParseInt(arg, 10, 64)
			if err != nil {
				return fmt.Errorf("there is no event %q: an id is a number from `gridrel events`", arg)
			}
			ids = append(ids, id)
		}
		return useJournal(cmd, *configPath, func(cfg *config.Config, j *journal.Journal) error {
			done, err := voidAll(cmd, j, ids, reason, cfg.Timezone.Location())
			if asJSON {
				return errors.Join(err, render.JSON(cmd.OutOrStdout(), map[string][]voided{"voided": done}))
			}
			for _, v := range done {
				fmt.Fprintf(cmd.OutOrStdout(), "entry %d retracts event %d: %s\n", v.Entry, v.ID, render.Safe(v.String()))
			}
			return err
		})
	}
	return cmd
}

// voided is a retracted event, with the id of the entry that retracts it.
type voided struct {
	fleettext.Event
	Entry int64 `json:"entry"`
}

// voidAll stops at the first id that it cannot retract, and returns those before it.
func voidAll(cmd *cobra.Command, j *journal.Journal, ids []int64, reason string, zone *time.Location) ([]voided, error) {
	done := []voided{}
	for _, id := range ids {
		target, void, err := j.Void(cmd.Context(), id, reason)
		if err != nil {
			return done, err
		}
		target.Voided = true
		done = append(done, voided{fleettext.NewEvent(target, zone), void.ID})
		if target.Kind == event.Position && target.State == event.Closed {
			printNotes(cmd, "warning", []string{"if this closing ended an outage, the device now stays open: void the opening too, or send the right closing"})
		}
	}
	return done, nil
}
