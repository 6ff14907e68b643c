package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/internal/output/chart"
	"gridrel/internal/report/study"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// topology says which feeders a study can assess.
type topology bool

const (
	radialOnly topology = false
	withLoops  topology = true
)

// studyFlags say what a feeder study looks at: a network file, or the agent's networks with their learned rates.
type studyFlags struct {
	in           *inputFlags
	config, html string
	at           config.LocalTime
	feeders      []string
	// silent has the warning of each feeder whose learned rates rest on silence.
	silent map[string]string
	// A limit of 0 was not given.
	limits rates.Limits
}

// addStudyFlags gives cmd the flags that all feeder studies share, and those for reading any other kinds of file.
func addStudyFlags(cmd *cobra.Command, others ...inputs) *studyFlags {
	kinds := networkInput
	for _, k := range others {
		kinds |= k
	}
	s, f, limits := &studyFlags{in: addInputFlags(cmd, kinds)}, cmd.Flags(), rates.DefaultLimits()
	f.StringVarP(&s.config, "config", "c", "", "study the networks of this settings `FILE`, with the rates that the agent has learned")
	f.Var(&s.at, "at", "with --config, take the rates as they were at this `TIME` (default: now)")
	f.StringArrayVar(&s.feeders, "feeder", nil, "study only the feeder of this `ID`; repeatable")
	f.Float64Var(&s.limits.SAIFI, "saifi-limit", 0, fmt.Sprintf("`LIMIT` on interruptions a year (default: the settings', or %g)", limits.SAIFI))
	f.Float64Var(&s.limits.SAIDIHours, "saidi-limit", 0, fmt.Sprintf("limit on `HOURS` out a year (default: the settings', or %g)", limits.SAIDIHours))
	f.StringVar(&s.html, "html", "", "also write the report, with charts, to this `FILE`")
	return s
}

// load returns the scope of the network file in args, or of --config.
func (s *studyFlags) load(cmd *cobra.Command, args []string, allowed topology) (scope *study.Scope, err error) {
	if err := s.check(cmd, args); err != nil {
		return nil, err
	}
	if s.config != "" {
		scope, err = s.learned(cmd)
	} else {
		scope, err = s.designed(cmd, args[0], allowed)
	}
	if err != nil {
		return nil, err
	}
	usual := scope.Limits
	scope.Limits = func(feeder string) rates.Limits {
		limits := usual(feeder)
		return rates.Limits{SAIFI: cmp.Or(s.limits.SAIFI, limits.SAIFI), SAIDIHours: cmp.Or(s.limits.SAIDIHours, limits.SAIDIHours)}
	}
	if len(s.feeders) > 0 {
		if err := scope.Choose(s.feeders); err != nil {
			return nil, err
		}
	}
	if err := scope.DropListed(); err != nil {
		return nil, err
	}
	if allowed == radialOnly {
		err = scope.DropMeshed()
	}
	printNotes(cmd, "warning", scope.NoteSilence(s.silent))
	scope.NoteLearning()
	scope.NoteLoad()
	return scope, err
}

func (s *studyFlags) check(cmd *cobra.Command, args []string) error {
	switch {
	case (len(args) == 0) == (s.config == ""):
		return usageError{errors.New("give either a network file or --config")}
	case s.config == "" && cmd.Flags().Changed("at"):
		return usageError{errors.New("--at needs --config")}
	case s.config != "" && s.in.catalogue != "":
		return usageError{errors.New("with --config, the catalogue is that of the settings")}
	}
	for _, name := range []string{"saifi-limit", "saidi-limit"} {
		if v, _ := cmd.Flags().GetFloat64(name); cmd.Flags().Changed(name) && (!isAmount(v) || v == 0) {
			return usageError{fmt.Errorf("--%s must be above 0", name)}
		}
	}
	return nil
}

// isAmount reports whether a flag's number is finite and not negative.
func isAmount(v float64) bool { return v >= 0 && !math.IsInf(v, 1) }

func (s *studyFlags) designed(cmd *cobra.Command, path string, allowed topology) (*study.Scope, error) {
	n, err := s.in.networkWith(cmd, path, network.Options{AllowLoops: allowed == withLoops})
	if err != nil {
		return nil, err
	}
	return study.NewScope(path, func(string) rates.Limits { return rates.DefaultLimits() }, n), nil
}

func (s *studyFlags) learned(cmd *cobra.Command) (scope *study.Scope, err error) {
	err = readFleet(cmd, s.config, func(fleet *agent.Fleet) error {
		at := timeOrNow(&s.at, fleet.Location())
		snapshot, err := fleet.Snapshot(cmd.Context(), at)
		if err != nil {
			return err
		}
		s.silent = map[string]string{}
		for _, f := range snapshot.Feeders {
			s.silent[f.ID] = f.SilenceWarning()
		}
		networks, err := fleet.Learned(cmd.Context(), at)
		if err != nil {
			return err
		}
		general, limits := fleet.Config().Limits, map[string]rates.Limits{}
		for _, f := range fleet.Feeders() {
			limits[f.Network.ID] = f.Limits
		}
		if len(limits) == 0 {
			return fmt.Errorf("%s gives this agent no feeders", s.config)
		}
		scope = study.NewScope(s.config, func(feeder string) rates.Limits { return cmp.Or(limits[feeder], general) }, networks...)
		// Of a file's feeders, those of other shards have learned nothing here.
		scope.Feeders = slices.DeleteFunc(scope.Feeders, func(f *network.Feeder) bool {
			_, own := limits[f.ID]
			return !own
		})
		scope.Notes = []string{"The rates are those that the agent had learned by " + at.Format("2006-01-02 15:04 MST") + "."}
		return nil
	})
	return scope, err
}

// writeHTML writes the page, if --html asks for one.
func (s *studyFlags) writeHTML(cmd *cobra.Command, page func() chart.Report) error {
	if s.html == "" {
		return nil
	}
	return writeOutputFile(cmd, s.html, page().Write)
}
