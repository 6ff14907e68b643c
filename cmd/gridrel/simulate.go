package main

import (
	"errors"

	"github.com/spf13/cobra"

	"gridrel/internal/output/render"
	"gridrel/internal/report/study"
	"gridrel/model/montecarlo"
)

// maxPrecisionYears ends a run to a precision that is out of reach, unless --years says otherwise.
const maxPrecisionYears = 100_000_000

func newSimulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate [FILE]",
		Short: "Simulate many years, for the spread of the indices and the chance of passing a limit",
		Long: "simulate plays radial feeders through many years of random faults and repairs (sequential\n" +
			"Monte Carlo). It gives the means with their standard errors, percentiles, histograms, and the\n" +
			"share of years that end over each limit. A seed gives the same result on any number of threads.",
		Example: "  gridrel simulate examples/cases/bancar.csv --years 100000 --seed 1\n" +
			"  gridrel simulate examples/cases/rbts-bus2-e.csv --precision 0.005 --repair lognormal --html years.html\n" +
			"  gridrel simulate --config config.yaml --feeder Bancar --json",
		Args: cobra.MaximumNArgs(1),
	}
	src, out := addStudyFlags(cmd), addOutputFlags(cmd)
	var options montecarlo.Options
	f := cmd.Flags()
	f.Int64Var(&options.Years, "years", 10_000, "simulate `N` years; with --precision, at most N")
	f.Float64Var(&options.Precision, "precision", 0, "run until each feeder's SAIFI and SAIDI have a standard error within this `FRACTION` of the mean")
	f.Uint64Var(&options.Seed, "seed", 1, "the `NUMBER` that decides the random draws")
	f.StringVar((*string)(&options.Repair), "repair", string(montecarlo.Exponential), "`DISTRIBUTION` of repair times: exponential or lognormal")
	f.Float64Var(&options.RepairSpread, "spread", 0.5, "standard deviation of lognormal repair times, as a `FRACTION` of their mean")
	f.IntVar(&options.Threads, "threads", 0, "use `N` cores (default: all)")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := settleSimulation(cmd, &options); err != nil {
			return usageError{err}
		}
		scope, err := src.load(cmd, args, radialOnly)
		if err != nil {
			return err
		}
		progress := render.NewProgress(cmd.ErrOrStderr(), "simulating")
		options.Progress = progress.Update
		simulation, err := study.Simulate(cmd.Context(), scope, options)
		progress.Done()
		if err != nil {
			return err
		}
		if err := src.writeHTML(cmd, simulation.Page); err != nil {
			return err
		}
		return out.write(cmd, simulation, simulation.Report)
	}
	return cmd
}

// settleSimulation checks the flags, and fills in what one implies for another.
func settleSimulation(cmd *cobra.Command, o *montecarlo.Options) error {
	given := cmd.Flags().Changed
	switch {
	case given("spread") && o.Repair == montecarlo.Exponential:
		return errors.New("--spread needs --repair lognormal")
	case given("precision") && o.Precision == 0:
		return errors.New("--precision must be above 0")
	case given("precision") && !given("years"):
		o.Years = maxPrecisionYears
	}
	return o.Validate()
}
