package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/internal/output/render"
	"gridrel/model/event"
)

func newVoidCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "void --config FILE EVENT_ID...",
		Short: "Retract a wrong event",
		Long: "Retract events by adding an entry for each. Nothing is deleted, and a retracted event stays so\n" +
			"if it arrives again. To undo this, void the new entry. `events` lists the ids.\n" +
			"7-12 stands for the ids from 7 to 12.",
		Example: `  gridrel void --config config.example.yaml 17 --reason "relay test"`,
		Args:    cobra.MinimumNArgs(1),
	}
	c := addCorrectionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		v := voiding{cmd: cmd, reason: c.reason, Voided: []voided{}}
		for _, arg := range args {
			ids, err := parseEventIDs(arg)
			if err != nil {
				return err
			}
			v.ids = append(v.ids, ids...)
		}
		return useJournal(cmd, *c.config, func(cfg *config.Config, j *journal.Journal) error {
			effect, err := v.run(cfg, j)
			if c.json {
				v.Indices = effect.Changes
				return errors.Join(err, render.JSON(cmd.OutOrStdout(), v))
			}
			for _, done := range v.Voided {
				fmt.Fprintln(cmd.OutOrStdout(), render.Paragraph(fmt.Sprintf("entry %d retracts event %d: %s", done.Entry, done.ID, done)))
			}
			if effect.Changes != nil && len(v.Voided) > 0 {
				fmt.Fprintln(cmd.OutOrStdout())
				err = errors.Join(err, effect.Report().WriteText(cmd.OutOrStdout()))
			}
			return err
		})
	}
	return cmd
}

// parseEventIDs reads an id, or a range such as 7-12.
func parseEventIDs(arg string) (ids []int64, err error) {
	const longestRange = 1_000_000
	from, to, isRange := strings.Cut(arg, "-")
	first, err := parseEventID(from)
	if err != nil || !isRange {
		return []int64{first}, err
	}
	last, err := parseEventID(to)
	if err != nil || last < first || last-first >= longestRange {
		return nil, fmt.Errorf("%q is not a range of ids such as 7-12", arg)
	}
	for n := range last - first + 1 {
		ids = append(ids, first+n)
	}
	return ids, nil
}

// voiding is one run of void, and its JSON.
type voiding struct {
	Voided []voided `json:"voided"`
	// Indices is nil where no feeder was concerned, or the networks could not be read.
	Indices []correct.Change `json:"indices"`

	cmd    *cobra.Command
	ids    []int64
	reason string
}

// voided is a retracted event, with the id of the entry that retracts it.
type voided struct {
	fleettext.Event
	Entry int64 `json:"entry"`
}

// run retracts the events, and measures the effect if they are of feeders.
func (v *voiding) run(cfg *config.Config, j *journal.Journal) (correct.Effect, error) {
	ctx, zone := v.cmd.Context(), cfg.Timezone.Location()
	var subjects []journal.Entry
	for _, id := range v.ids {
		if e, err := subjectOf(ctx, j, id); err == nil && !e.Of.Transformer { // retract reports the error in its turn.
			subjects = append(subjects, e)
		}
	}
	if len(subjects) == 0 {
		return correct.Effect{}, v.retract(j, zone)
	}
	fleet, err := agent.OpenFleet(ctx, cfg)
	if err != nil {
		printNotes(v.cmd, "warning", []string{"the indices cannot be shown: " + err.Error()})
		return correct.Effect{}, v.retract(j, zone)
	}
	var stopped error
	effect, err := correct.Measure(ctx, fleet, subjects, func() error {
		stopped = v.retract(j, zone)
		return nil // The events before the one that failed have had their effect.
	})
	return effect, errors.Join(stopped, err, fleet.Close())
}

// retract stops at the first id that it cannot retract.
func (v *voiding) retract(j *journal.Journal, zone *time.Location) error {
	for _, id := range v.ids {
		// A period is closed for all feeders or for none.
		if e, err := subjectOf(v.cmd.Context(), j, id); err == nil && e.Kind == event.Closing {
			return fmt.Errorf("entry %d closes or reopens a period; use `gridrel reopen` or `gridrel close`", id)
		}
		target, void, err := j.Void(v.cmd.Context(), id, v.reason)
		if err != nil {
			return err
		}
		target.Voided = true
		v.Voided = append(v.Voided, voided{fleettext.NewEvent(target, zone), void.ID})
		if target.Kind == event.Position && target.State == event.Closed {
			printNotes(v.cmd, "warning", []string{"if this closing ended an outage, the device now stays open: void the opening too, or send the right closing"})
		}
	}
	return nil
}

// subjectOf returns an entry or, for a void entry, the event at the start of its chain.
func subjectOf(ctx context.Context, j *journal.Journal, id int64) (journal.Entry, error) {
	e, err := j.Entry(ctx, id)
	for err == nil && e.Kind == event.Void {
		e, err = j.Entry(ctx, e.Target)
	}
	return e, err
}
