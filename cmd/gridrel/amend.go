package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/internal/output/render"
	"gridrel/model/event"
)

func newAmendCommand() *cobra.Command {
	var amendment event.Event
	var end config.LocalTime
	cmd := &cobra.Command{
		Use:   "amend --config FILE EVENT_ID",
		Short: "Correct an outage's cause, planned flag, end or customers",
		Long: "Correct an outage, whether it was logged or seen live, by adding an entry. EVENT_ID is its row\n" +
			"or its opening, as `events` lists them. To undo this, void the new entry.",
		Example: `  gridrel amend --config config.example.yaml 17 --cause tree --end "2023-08-14 16:30"`,
		Args:    cobra.ExactArgs(1),
	}
	c, f := addCorrectionFlags(cmd), cmd.Flags()
	f.StringVar(&amendment.Cause, "cause", "", "the right cause, as `TEXT`")
	f.BoolVar(&amendment.Planned, "planned", false, "it was planned; --planned=false says that it was not")
	f.Var(&end, "end", "the `TIME` at which supply was back")
	f.IntVar(&amendment.Customers, "customers", 0, "it interrupted `N` customers")
	f.Float64Var(&amendment.CustomerMinutes, "customer-minutes", 0, "it took `N` customer-minutes, where supply came back in steps")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		for name, field := range map[string]event.Fields{
			"cause": event.FieldCause, "planned": event.FieldPlanned, "end": event.FieldUntil,
			"customers": event.FieldCustomers, "customer-minutes": event.FieldCustomerMinutes,
		} {
			if f.Changed(name) {
				amendment.Stated |= field
			}
		}
		if amendment.Stated == 0 {
			return usageError{errors.New("say what to change: --cause, --planned, --end, --customers or --customer-minutes")}
		}
		if end.IsDate() {
			return usageError{errors.New("--end needs a time of day, such as 2026-03-05T14:00")}
		}
		if amendment.Target, err = parseEventID(args[0]); err != nil {
			return err
		}
		return changeFleet(cmd, *c.config, func(fleet *agent.Fleet) error {
			amendment.Until, amendment.Work = end.In(fleet.Location()), c.reason
			entry, effect, err := correct.Amend(cmd.Context(), fleet, amendment)
			if err != nil {
				return err
			}
			stored := fleettext.NewEvent(entry, fleet.Location())
			if c.json {
				printNotes(cmd, "note", effect.Notes())
				return render.JSON(cmd.OutOrStdout(), amended{stored, effect.Changes})
			}
			return printEffect(cmd, fmt.Sprintf("entry %d: %s", entry.ID, stored), effect)
		})
	}
	return cmd
}

// amended is the JSON of amend.
type amended struct {
	Amendment fleettext.Event  `json:"amendment"`
	Indices   []correct.Change `json:"indices"`
}
