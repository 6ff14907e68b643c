package main

import (
	"github.com/spf13/cobra"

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
			grades := limits.Grade(s.Gases)
			d := &result.Samples[i]
			*d = dgatext.Diagnosed{ID: s.ID, Transformer: s.Transformer, Diagnosis: dga.Diagnose(s.Gases, grades)}
			if !s.Time.IsZero() {
				d.Time = &s.Time
			}
			if worst := grades.Worst(); worst != 0 {
				d.Condition = &worst
			}
		}
		return out.write(cmd, result, result.Report)
	}
	return cmd
}
