package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"gridrel/internal/output/chart"
	"gridrel/internal/output/render"
	"gridrel/internal/report/study"
)

func newFeederCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "feeder FILE",
		Short: "Reliability indices of a network's feeders and load points",
		Long: "feeder gives the SAIFI, SAIDI and other indices that a network's failure rates imply, for each\n" +
			"feeder and load point, with the equivalent of each sub-feeder and the verdict against the limits.\n" +
			"FILE is a network table or an OpenDSS model. A missed limit does not change the exit code.",
		Example: "  gridrel feeder examples/cases/bancar.csv\n" +
			"  gridrel feeder examples/topologies/ring.csv --method cutset\n" +
			"  gridrel feeder --config config.yaml --feeder Bancar --json",
		Args: cobra.MaximumNArgs(1),
	}
	src, out := addStudyFlags(cmd), addOutputFlags(cmd)
	method := cmd.Flags().String("method", "rnea", "`METHOD`: rnea for radial feeders, or cutset for rings and meshes that run closed")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *method != "rnea" && *method != "cutset" {
			return usageError{fmt.Errorf("--method %q is neither rnea nor cutset", *method)}
		}
		// The settings say which of the agent's networks may run closed.
		scope, err := src.load(cmd, args, *method == "cutset" || src.config != "")
		if err != nil {
			return err
		}
		a, value, extra, err := assessFeeders(scope, *method)
		if err != nil {
			return err
		}
		if err := src.writeHTML(cmd, func() chart.Report { return a.Page(extra()...) }); err != nil {
			return err
		}
		return out.write(cmd, value, func() render.Report { return a.Report(extra()...) })
	}
	return cmd
}

// assessFeeders returns the assessment, its JSON, and a function that makes the tables that only the method has.
func assessFeeders(scope *study.Scope, method string) (a *study.Assessment, value any, extra func() []render.Table, err error) {
	if method == "cutset" {
		a, sets, err := study.AssessByCutSets(scope)
		return a, sets, func() []render.Table { return []render.Table{study.CutSetTable(sets.Result)} }, err
	}
	a, err = study.Assess(scope)
	return a, a, func() []render.Table { return nil }, err
}
