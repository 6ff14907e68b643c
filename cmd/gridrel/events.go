package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/internal/output/render"
	"gridrel/model/event"
)

func newEventsCommand() *cobra.Command {
	var filter journal.Filter
	var feeder, transformer, kind string
	var from, to config.LocalTime
	var rejected bool
	cmd := &cobra.Command{
		Use:     "events --config FILE",
		Short:   "List the journal's events with their ids",
		Long:    "List the latest entries of the journal, in the order in which they were stored, with what has\namended or replaced each. `amend` and `void` take their ids.",
		Example: "  gridrel events --config config.example.yaml --feeder Bancar --from 2023-12-01",
		Args:    cobra.NoArgs,
	}
	configPath, out, f := addConfigFlag(cmd), addOutputFlags(cmd), cmd.Flags()
	f.StringVar(&feeder, "feeder", "", "only this feeder's `ID`")
	f.StringVar(&filter.Device, "device", "", "only this device's `ID`")
	f.StringVar(&transformer, "transformer", "", "only this transformer's `ID`")
	f.StringVar(&kind, "kind", "", "only this `KIND`: position, outage, heartbeat, coverage, gap, gas, maintenance,\nreplacement, retirement, void, amendment, dismissal or closing")
	f.Var(&from, "from", "only events dated from this `TIME`")
	f.Var(&to, "to", "only events dated up to this `TIME`, or to the end of this day")
	f.IntVar(&filter.Limit, "limit", 100, "list at most `N`, or all for 0")
	f.BoolVar(&rejected, "rejected", false, "list the latest refused messages instead")
	cmd.MarkFlagsMutuallyExclusive("feeder", "transformer", "rejected")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var known bool
		if filter.Kind, known = event.ParseKind(kind); !known && kind != "" {
			return usageError{fmt.Errorf("--kind %q is not a kind of event", kind)}
		}
		if filter.Limit < 0 {
			return usageError{fmt.Errorf("--limit %d is negative", filter.Limit)}
		}
		return useJournal(cmd, *configPath, func(cfg *config.Config, j *journal.Journal) error {
			zone := cfg.Timezone.Location()
			if rejected {
				return listRejects(cmd, out, j, zone)
			}
			filter.Asset = journal.Asset{Name: cmp.Or(feeder, transformer), Transformer: transformer != ""}
			filter.From, filter.To = from.In(zone), to.End(zone)
			if to.IsDate() {
				filter.To = filter.To.Add(-time.Nanosecond)
			}
			return listEntries(cmd, out, j, filter, cfg)
		})
	}
	return cmd
}

func listEntries(cmd *cobra.Command, out *outputFlags, j *journal.Journal, filter journal.Filter, cfg *config.Config) error {
	entries, err := findEntries(cmd.Context(), j, filter, cfg.Aliases)
	if err != nil {
		return err
	}
	if len(entries) == filter.Limit && filter.Limit > 0 {
		printNotes(cmd, "note", []string{fmt.Sprintf("these are the latest %d; --limit 0 lists all", filter.Limit)})
	}
	list := fleettext.NewEvents(entries, cfg.Timezone.Location())
	var histories []event.Event
	read := map[journal.Asset]bool{}
	for _, e := range entries {
		if (e.Kind == event.Outage || e.Kind == event.Position) && !read[e.Of] {
			read[e.Of] = true
			if histories, err = j.NumberedHistory(cmd.Context(), e.Of, histories); err != nil {
				return err
			}
		}
	}
	list.AddTrail(histories)
	return out.write(cmd, list, list.Report)
}

// findEntries returns the entries that match under a feeder's and a device's present or former names, oldest first.
func findEntries(ctx context.Context, j *journal.Journal, filter journal.Filter, aliases []config.Alias) (entries []journal.Entry, _ error) {
	assets, devices := []string{filter.Asset.Name}, []string{filter.Device}
	for _, a := range aliases {
		switch {
		case a.Feeder != filter.Asset.Name || filter.Asset.Transformer:
		case a.Device == "":
			assets = append(assets, a.Was)
		case a.Device == filter.Device:
			devices = append(devices, a.Was)
		}
	}
	for _, filter.Asset.Name = range assets {
		for _, filter.Device = range devices {
			found, err := j.Entries(ctx, filter)
			if err != nil {
				return nil, err
			}
			entries = append(entries, found...)
		}
	}
	slices.SortFunc(entries, func(a, b journal.Entry) int { return cmp.Compare(a.ID, b.ID) })
	if filter.Limit > 0 {
		entries = entries[max(0, len(entries)-filter.Limit):]
	}
	return entries, nil
}

func listRejects(cmd *cobra.Command, out *outputFlags, j *journal.Journal, zone *time.Location) error {
	rejects, err := j.Rejects(cmd.Context())
	if err != nil {
		return err
	}
	slices.Reverse(rejects)
	value := map[string][]journal.Reject{"rejected": append([]journal.Reject{}, rejects...)}
	return out.write(cmd, value, func() render.Report {
		t := render.Table{Name: "rejected", Title: "Rejected messages", Columns: []string{"Received", "Topic", "Reason", "Payload"}}
		for _, r := range rejects {
			t.Add(render.Time(r.Time.In(zone)), render.Text(r.Topic), render.Text(r.Reason), render.Text(r.Payload))
		}
		return render.Report{Tables: []render.Table{t}}
	})
}
