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
	"gridrel/internal/report/dgaplot"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/event"
)

func newMaintenanceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "maintenance {FILE... | --config FILE}",
		Short: "List transformers by urgency, or record work on one",
		Long: "List each transformer's urgency, due date, next sample and reason, the most urgent first, from gas\n" +
			"tables and tables of maintenance, or from the agent's journal.\n\n" +
			"With --record, add work to the journal instead, done now or --at a time. Work restarts the wait that a\n" +
			"high gas allows. Only --resets-gases clears a condition: each gas is then unknown until it is measured.\n" +
			"After --replaced the unit's history starts again, and after --retired it leaves the schedule.",
		Example: "  gridrel maintenance examples/cases/sengkaling.csv --at latest\n" +
			"  gridrel maintenance --config config.example.yaml --ics maintenance.ics\n" +
			`  gridrel maintenance --config config.example.yaml --record IBT-2 --work "oil degassing" --resets-gases` + "\n" +
			"  gridrel maintenance --config config.example.yaml --record IBT-2 --replaced --at 2025-06-01",
	}
	flags, out := addUnitFlags(cmd), addOutputFlags(cmd)
	work, f := event.Event{Kind: event.Maintenance}, cmd.Flags()
	ics := f.String("ics", "", "also write an iCalendar to this `FILE`; with -, print only that")
	html := f.String("html", "", "also write the schedule, with charts, to this `FILE`")
	f.StringVar(&work.Asset, "record", "", "record work on the transformer of this `ID`")
	f.StringVar(&work.Work, "work", "", "`TEXT` that says what was done")
	f.BoolVar(&work.ResetsGases, "resets-gases", false, "the work reset the oil: degassing, an oil change or a repair")
	replaced := f.Bool("replaced", false, "another transformer took the unit's place and name")
	retired := f.Bool("retired", false, "the unit left service")
	cmd.MarkFlagsMutuallyExclusive("resets-gases", "replaced", "retired")
	for _, name := range []string{"ics", "html", "json", "csv", "xlsx", "table", "transformer"} {
		cmd.MarkFlagsMutuallyExclusive("record", name)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *replaced {
			work.Kind = event.Replacement
		} else if *retired {
			work.Kind = event.Retirement
		}
		described := f.Changed("work") || work.Kind != event.Maintenance
		switch {
		case f.Changed("record") && !described:
			return usageError{errors.New("--record needs --work, --replaced or --retired")}
		case f.Changed("record") && (len(args) > 0 || *flags.config == ""):
			return usageError{errors.New("--record writes to the agent's journal: give --config, and no file")}
		case f.Changed("record"):
			return readFleet(cmd, *flags.config, func(fleet *agent.Fleet) error { return recordWork(cmd, fleet, flags, work) })
		case work.ResetsGases || described:
			return usageError{errors.New("each of --work, --resets-gases, --replaced and --retired needs --record")}
		case *ics == "-" && *out != outputFlags{}:
			return usageError{errors.New("--ics - prints the calendar alone: leave out the other output flags")}
		}
		a, err := flags.assess(cmd, args, *html != "")
		if err != nil {
			return err
		}
		if *html != "" {
			if err := writeOutputFile(cmd, *html, dgaplot.SchedulePage(a.Details, a.Time).Write); err != nil {
				return err
			}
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
		table, notes := dgatext.Schedule(reports), dgatext.Tally(a.Reports)
		if out.forSheet() {
			table, notes = dgatext.ScheduleSheet(reports), append(notes, dgatext.Legend(reports)...)
		}
		return render.Report{Tables: []render.Table{table}, Notes: append(notes, a.Note())}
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
	what := fmt.Sprintf("%q on", work.Work)
	if work.Kind != event.Maintenance {
		what = work.Kind.String() + " of"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %s %s at %s\n", outcome, what, render.Safe(work.Asset), work.Time.Format(time.RFC3339))
	unit, err := units.Sampled(cmd.Context(), fleet, work.Asset, time.Now())
	if err != nil {
		return err
	}
	if m := unit.Report.Maintenance; m.Due != nil {
		fmt.Fprintln(cmd.OutOrStdout(), render.Paragraph(fmt.Sprintf("%s, due %s: %s", unit.Report.Urgency, m.Due.Format(time.DateOnly), m.Reason)))
	}
	return nil
}
