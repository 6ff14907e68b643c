package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/journal"
	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/internal/output/render"
	"gridrel/model/event"
)

func newImportCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "import --config FILE HISTORY...",
		Short: "Put outage logs, gas samples and maintenance records into the journal",
		Long: "Put history into the journal: outage logs, gas samples, maintenance records, or another\n" +
			"agent's backup. Importing a file twice changes nothing, and a running agent picks it up.\n" +
			"If any table is refused, nothing is stored.",
		Example: "  gridrel import --config config.example.yaml examples/cases/sengkaling.csv",
		Args:    cobra.MinimumNArgs(1),
	}
	configPath := addConfigFlag(cmd)
	in := addInputFlags(cmd, historyInput)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		cfg, err := loadSettings(*configPath)
		if err != nil {
			return err
		}
		checked, err := agent.Check(cfg)
		if err != nil {
			return err
		}
		in.zone, in.now, in.networks = cfg.Timezone.Location(), time.Now(), checked.Networks()
		in.alias, in.elsewhere = checked.CurrentName, checked.Elsewhere
		events, err := in.history(cmd, slices.DeleteFunc(slices.Clone(paths), isSQLite)...)
		if err != nil {
			return err
		}
		fleet, err := checked.Open(cmd.Context())
		if err != nil {
			return err
		}
		result, err := importEvents(cmd, in, fleet, events)
		for _, path := range paths {
			if err == nil && isSQLite(path) {
				err = importJournal(cmd, fleet, path, &result)
			}
		}
		if err := errors.Join(err, fleet.Close()); err != nil {
			return err
		}
		return printImported(cmd, result, asJSON)
	}
	return cmd
}

// importEvents stores what the tables hold, and says what their rows do to the outages that were there.
func importEvents(cmd *cobra.Command, in *inputFlags, fleet *agent.Fleet, events []event.Event) (agent.Imported, error) {
	zone, zoneErr := in.location()
	position, err := fleet.Journal().Position(cmd.Context())
	if err := errors.Join(zoneErr, err); err != nil {
		return agent.Imported{}, err
	}
	review := correct.NewReview(events, position.LastID, in.alias)
	progress := render.NewProgress(cmd.ErrOrStderr(), "storing")
	result, err := fleet.Import(cmd.Context(), events, progress.Update)
	progress.Done()
	if err != nil {
		return result, err
	}
	notes, warnings, err := review.Finish(cmd.Context(), fleet, zone)
	printNotes(cmd, "note", notes)
	printNotes(cmd, "warning", warnings)
	return result, err
}

func isSQLite(path string) bool {
	const magic = "SQLite format 3\x00"
	// Reading from a pipe would take its first bytes from the table reader.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, int64(len(magic))))
	return string(head) == magic
}

func importJournal(cmd *cobra.Command, fleet *agent.Fleet, path string, total *agent.Imported) error {
	from, err := journal.OpenFile(cmd.Context(), path)
	if err != nil {
		return err
	}
	if from.Created().Before(fleet.ObservedSince()) {
		printNotes(cmd, "warning", []string{fmt.Sprintf("%s goes back to %s; set observed_since as on its agent, or that time will not count as watched",
			path, from.Created().In(fleet.Location()).Format(time.DateOnly))})
	}
	result, err := fleet.ImportJournal(cmd.Context(), from)
	total.Add(result)
	return errors.Join(err, from.Close())
}

func printImported(cmd *cobra.Command, result agent.Imported, asJSON bool) error {
	if n := len(result.Unknown); n > 0 {
		printNotes(cmd, "warning", []string{fmt.Sprintf("%d of the feeders and devices are in no network, such as %q; their events are kept, and count once they are added",
			n, result.Unknown[:min(n, 5)])})
	}
	if asJSON {
		return render.JSON(cmd.OutOrStdout(), result)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%d stored, %d already in the journal", result.Stored, result.Duplicates)
	if result.OtherShards > 0 {
		fmt.Fprintf(cmd.OutOrStdout(), ", %d left for other agents", result.OtherShards)
	}
	fmt.Fprintln(cmd.OutOrStdout())
	return nil
}
