package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"gridrel/internal/output/render"
	"gridrel/internal/report/dgaplot"
	"gridrel/internal/report/dgatext"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

func newDiagnoseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagnose FILE",
		Short: "Name the fault that each oil sample shows",
		Long: "Apply Duval's triangle and pentagon, the IEC 60599 and Rogers ratios, the key gas and CO2/CO to each\n" +
			"row of a gas table, and say where they disagree. The table needs no times.\n\n" +
			"The tables name a fault only where a gas is above condition 1. JSON gives every method's class whatever\n" +
			"the levels, with `significant` beside it.",
		Example: "  gridrel diagnose examples/cases/sengkaling.csv",
		Args:    cobra.ExactArgs(1),
	}
	in, limitFlags, out := addInputFlags(cmd, gasInput), addLimitFlags(cmd), addOutputFlags(cmd)
	blankIsZero := cmd.Flags().Bool("blank-is-zero", false, "take a missing gas as below detection, for a table that leaves those blank")
	html := cmd.Flags().String("html", "", "also write the report, with Duval's diagrams, to this `FILE`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options := markov.DefaultOptions()
		if err := limitFlags.apply(&options); err != nil {
			return err
		}
		limits, err := options.EffectiveLimits()
		if err != nil {
			return err
		}
		samples, err := in.samples(cmd, args[0])
		if err != nil {
			return err
		}
		result := dgatext.Diagnoses{Samples: make([]dgatext.Diagnosed, len(samples))}
		for i, s := range samples {
			for g := dga.H2; *blankIsZero && g <= dga.CO2; g++ {
				if _, measured := s.Gases.PPM(g); !measured {
					s.Gases.SetBelowDetection(g)
				}
			}
			result.Samples[i] = dgatext.Diagnose(s.ID, s.Transformer, s.Time, s.Gases, &limits)
		}
		if *html != "" {
			if err := writeOutputFile(cmd, *html, dgaplot.DiagnosisPage(filepath.Base(args[0]), result).Write); err != nil {
				return err
			}
		}
		return out.write(cmd, result, func() render.Report { return result.Report(out.forSheet() || out.table != "") })
	}
	return cmd
}
