package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/cmd/gridrel/internal/units"
	"gridrel/internal/output/render"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/event"
)

func newMaintenanceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "maintenance {FILE... | --config FILE}",
		Short: "List transformers by urgency, or record work on one",
		Long: "List each transformer's due date, next sample, condition, likely fault and reason, the most urgent first,\n" +
			"from gas tables and tables of maintenance, or from the agent's journal.\n\n" +
			"With --record, add work to the journal instead, done now or --at a time. Work restarts the clock of each\n" +
			"gas above condition 1. Only --resets-gases clears a condition: each gas is then unknown until it is measured.",
		Example: "  gridrel maintenance examples/cases/sengkaling.csv --at latest\n" +
			"  gridrel maintenance --config config.example.yaml --ics maintenance.ics\n" +
			`  gridrel maintenance --config config.example.yaml --record IBT-2 --work "oil degassing" --resets-gases`,
	}
	flags, out := addUnitFlags(cmd), addOutputFlags(cmd)
	work, f := event.Event{Kind: event.Maintenance}, cmd.Flags()
	ics := f.String("ics", "", "also write an iCalendar to this `FILE`; with -, print only that")
	f.StringVar(&work.Asset, "record", "", "record work on the transformer of this `ID`")
	f.StringVar(&work.Work, "work", "", "`TEXT` that says what was done")
	f.BoolVar(&work.ResetsGases, "resets-gases", false, "the work reset the oil: degassing, an oil change or a repair")
	cmd.MarkFlagsRequiredTogether("record", "work")
	for _, name := range []string{"ics", "json", "csv", "xlsx", "table", "transformer"} {
		cmd.MarkFlagsMutuallyExclusive("record", name)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case f.Changed("record") && (len(args) > 0 || *flags.config == ""):
			return usageError{errors.New("--record writes to the agent's journal: give --config, and no file")}
		case f.Changed("record"):
			return readFleet(cmd, *flags.config, func(fleet *agent.Fleet) error { return recordWork(cmd, fleet, flags, work) })
		case work.ResetsGases:
			return usageError{errors.New("--resets-gases needs --record")}
		case *ics == "-" && *out != outputFlags{}:
			return usageError{errors.New("--ics - prints the calendar alone: leave out the other output flags")}
		}
		a, err := flags.assess(cmd, args, false)
		if err != nil {
			return err
		}
		return writeSchedule(cmd, a, out, *ics)
	}
	return cmd
}

func writeSchedule(cmd *cobra.Command, a *units.Assessment, out *outputFlags, ics string) error {
	calendar := func(w io.Writer) error { return schedule.WriteCalendar(w, a.Reports, a.Time) }
	if ics == "-" {
		return calendar(cmd.OutOrStdout())
	}
	if ics != "" {
		if err := writeOutputFile(cmd, ics, calendar); err != nil {
			return err
		}
	}
	reports := schedule.ByUrgency(a.Reports)
	return out.write(cmd, schedule.New(reports, a.Time), func() render.Report {
		return render.Report{Tables: []render.Table{dgatext.Schedule(reports)}, Notes: append(dgatext.Legend(reports), a.Note())}
	})
}

// recordWork refuses a unit with no sample, since a misspelt name would leave the real one overdue.
// So it never needs a journal that does not exist yet.
func recordWork(cmd *cobra.Command, fleet *agent.Fleet, flags *unitFlags, work event.Event) (err error) {
	if work.Time, err = flags.moment(fleet.Location()); err != nil {
		return err
	}
	if _, err := units.Sampled(cmd.Context(), fleet, work.Asset, time.Now()); err != nil {
		return err
	}
	imported, err := fleet.Import(cmd.Context(), []event.Event{work}, nil)
	if err != nil {
		return err
	}
	if imported.OtherShards > 0 {
		return fmt.Errorf("transformer %q is another agent's: record the work there", work.Asset)
	}
	outcome := "recorded"
	if imported.Stored == 0 {
		outcome = "already recorded"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %q on %s at %s\n", outcome, work.Work, render.Safe(work.Asset), work.Time.Format(time.RFC3339))
	unit, err := units.Sampled(cmd.Context(), fleet, work.Asset, time.Now())
	if err != nil {
		return err
	}
	if m := unit.Report.Maintenance; m.Due != nil {
		fmt.Fprintf(cmd.OutOrStdout(), "due %s: %s\n", m.Due.Format(time.DateOnly), m.Reason)
	}
	return nil
}
