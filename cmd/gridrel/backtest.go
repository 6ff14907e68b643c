package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/internal/report/backtest"
	"gridrel/internal/report/dgascore"
	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/rates"
)

// backtestResult is the command's JSON. Each part is nil where there is no such asset.
type backtestResult struct {
	*backtest.Result
	Transformers *dgascore.Result `json:"transformers"`
}

type backtestFlags struct {
	in       *inputFlags
	limits   *limitFlags
	options  markov.Options
	from, to config.LocalTime
}

func newBacktestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backtest {--config FILE | GAS-TABLE...}",
		Short: "Check the forecasts against your own history",
		Long: "Replay the journal's past, and score what gridrel would have forecast against what happened.\n\n" +
			"Each feeder is forecast on 1 April, 1 July and 1 October of every whole year on record, from the\n" +
			"events up to that day. Each gas of a transformer is scored against its sample a year later.\n" +
			"With gas tables in place of --config, only their transformers are scored.",
		Example: "  gridrel backtest --config config.yaml --html backtest.html\n" +
			"  gridrel backtest laboratory.csv --from 2016-01-01",
	}
	b := &backtestFlags{in: addInputFlags(cmd, gasInput|maintenanceInput), limits: addLimitFlags(cmd), options: markov.DefaultOptions()}
	configPath, out, f := addConfigFlag(cmd), addOutputFlags(cmd), cmd.Flags()
	html := f.String("html", "", "also write the report, with charts of the calibration, to this `FILE`")
	f.Var(&b.from, "from", "score no forecast made before this `DAY`; earlier events are still learned from")
	f.Var(&b.to, "to", "score no outcome after this `DAY`")
	f.StringVar((*string)(&b.options.Estimator), "estimator", string(b.options.Estimator), "`NAME` of the transformer model's estimator, for gas tables")
	for _, name := range []string{"limits", "gas-limits", "estimator", "timezone", "id"} {
		cmd.MarkFlagsMutuallyExclusive("config", name)
	}
	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		var r backtestResult
		switch {
		case (len(paths) == 0) == (*configPath == ""):
			return usageError{errors.New("give either --config or gas tables")}
		case b.to.String() != "" && !b.from.In(time.UTC).Before(b.to.End(time.UTC)):
			return usageError{errors.New("--to is before --from")}
		case len(paths) > 0:
			r.Transformers, err = b.ofFiles(cmd, paths)
		default:
			err = readFleet(cmd, *configPath, func(fleet *agent.Fleet) (err error) {
				r, err = b.ofFleet(cmd, fleet)
				return err
			})
		}
		if err == nil && *html != "" {
			err = writeOutputFile(cmd, *html, r.page(*configPath+strings.Join(paths, ", ")).Write)
		}
		if err != nil {
			return err
		}
		return out.write(cmd, &r, r.report)
	}
	return cmd
}

func (b *backtestFlags) ofFleet(cmd *cobra.Command, fleet *agent.Fleet) (r backtestResult, err error) {
	ctx, zone := cmd.Context(), fleet.Location()
	now, bounds := time.Now().In(zone), backtest.Options{From: b.from.In(zone), To: b.to.End(zone)}
	s, err := fleet.Snapshot(ctx, now)
	switch {
	case err != nil:
		return r, err
	case len(s.Failures) > 0:
		return r, failedAssets(s)
	case len(s.Feeders)+len(s.Transformers) == 0:
		return r, errors.New("there is nothing to score: the settings name no network, and the journal has no gas sample")
	}
	if len(s.Feeders) > 0 {
		groups := func(each func(rates.Input) error) error { return fleet.Inputs(ctx, now, each) }
		if r.Result, err = backtest.Run(groups, fleet.Config().System.Limits, bounds); err != nil {
			return r, err
		}
	}
	units := dgascore.Backtest{From: bounds.From, To: bounds.To}
	for _, report := range s.Transformers {
		unit, err := fleet.Transformer(ctx, report.ID, now)
		if err == nil {
			err = units.Add(report.ID, unit.Events, unit.Options, zone)
		}
		if err != nil {
			return r, fmt.Errorf("transformer %q: %w", report.ID, err)
		}
	}
	if len(s.Transformers) > 0 {
		r.Transformers = units.Result()
	}
	return r, nil
}

func (b *backtestFlags) ofFiles(cmd *cobra.Command, paths []string) (*dgascore.Result, error) {
	if err := b.limits.apply(&b.options); err != nil {
		return nil, err
	}
	events, err := b.in.history(cmd, paths...)
	if err != nil {
		return nil, err
	}
	zone, err := b.in.location()
	if err != nil {
		return nil, err
	}
	byUnit := map[string][]event.Event{}
	for _, e := range events {
		byUnit[e.Asset] = append(byUnit[e.Asset], e)
	}
	units := dgascore.Backtest{From: b.from.In(zone), To: b.to.End(zone)}
	for _, id := range slices.Sorted(maps.Keys(byUnit)) {
		if err := units.Add(id, byUnit[id], b.options, zone); err != nil {
			return nil, fmt.Errorf("transformer %q: %w", id, err)
		}
	}
	return units.Result(), nil
}

func (r *backtestResult) report() (all render.Report) {
	if r.Result != nil {
		all = r.Report()
	}
	if r.Transformers != nil {
		units := r.Transformers.Report()
		all.Tables, all.Notes = append(all.Tables, units.Tables...), slices.Concat(all.Notes, units.Notes)
	}
	return all
}

func (r *backtestResult) page(source string) chart.Report {
	page := chart.Report{Title: "Backtest", Subtitle: "How the forecasts did on the history of " + source}
	if r.Result != nil {
		page.Blocks = r.Blocks()
	}
	if r.Transformers != nil {
		page.Blocks = append(page.Blocks, r.Transformers.Blocks()...)
	}
	return page
}
