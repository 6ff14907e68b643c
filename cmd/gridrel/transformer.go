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
		Short: "Urgency, likely fault and reliability from dissolved gases",
		Long: "Sum up each transformer: its urgency and the evidence for it, its condition, its reliability, and when\n" +
			"maintenance and the next sample are due. --table shows the figures of each gas, and --html all of it.\n\n" +
			"The files are gas tables and, if there are any, tables of maintenance. The units are assessed as they\n" +
			"stand now, so an old file shows as unknown: --at latest looks from its last row instead.",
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
			var report render.Report
			if out.forSheet() || out.table != "" {
				report = dgatext.Fleet(a.Reports, a.Time)
			} else {
				report = dgatext.Brief(a.Reports, a.Time)
			}
			report.Notes = append(report.Notes, a.Note())
			return report
		})
	}
	return cmd
}
