package main

import (
	"github.com/spf13/cobra"

	"gridrel/internal/output/render"
	"gridrel/internal/report/dgaplot"
	"gridrel/internal/report/dgatext"
)

func newTransformerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "transformer {FILE... | --config FILE}",
		Short: "Reliability, likely fault and maintenance date from dissolved gases",
		Long: "Fit a Markov chain to each gas of each transformer, and show its condition, its reliability with 90%\n" +
			"intervals, the likely fault, and when maintenance and the next sample are due.\n\n" +
			"The files are gas tables and, if there are any, tables of maintenance. The units are assessed as they\n" +
			"stand now, so an old file shows as overdue: --at latest looks from its last row instead.",
		Example: "  gridrel transformer examples/cases/sengkaling.csv --at latest\n" +
			"  gridrel transformer examples/cases/sengkaling.csv --limits ieee-1991 --estimator mean-sojourn --table from-normal",
	}
	flags, out := addUnitFlags(cmd), addOutputFlags(cmd)
	html := cmd.Flags().String("html", "", "also write the report, with charts, to this `FILE`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		a, err := flags.assess(cmd, args, *html != "")
		if err != nil {
			return err
		}
		if *html != "" {
			if err := writeOutputFile(cmd, *html, dgaplot.Page(a.Details, a.Time).Write); err != nil {
				return err
			}
		}
		return out.write(cmd, a, func() render.Report {
			report := dgatext.Fleet(a.Reports, a.Time, out.csv || out.xlsx != "" || out.table != "")
			report.Notes = append(report.Notes, a.Note())
			return report
		})
	}
	return cmd
}
