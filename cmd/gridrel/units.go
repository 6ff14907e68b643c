package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/cmd/gridrel/internal/units"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// limitFlags choose the limits that grade the gases.
type limitFlags struct {
	edition   string
	gasLimits []string
}

func addLimitFlags(cmd *cobra.Command) *limitFlags {
	var l limitFlags
	cmd.Flags().StringVar(&l.edition, "limits", string(dga.IEEE2008), "`EDITION` of the limits: ieee-2008 or ieee-1991")
	cmd.Flags().StringArrayVar(&l.gasLimits, "gas-limits", nil, "one gas's own highest ppm in conditions 1 to 3, as `GAS=A,B,C`; repeatable")
	return &l
}

// apply sets the limits of o, and checks all of it.
func (l *limitFlags) apply(o *markov.Options) error {
	o.Limits, o.GasLimits = dga.Edition(l.edition), map[string][]float64{}
	for _, text := range l.gasLimits {
		gas, list, _ := strings.Cut(strings.ToLower(text), "=")
		o.GasLimits[gas] = nil
		for field := range strings.SplitSeq(list, ",") {
			ppm, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
			if err != nil {
				return usageError{fmt.Errorf("--gas-limits %q is not like h2=300,900,2000", text)}
			}
			o.GasLimits[gas] = append(o.GasLimits[gas], ppm)
		}
	}
	err := o.Validate()
	if err == nil {
		return nil
	}
	var errs []string
	for line := range strings.SplitSeq(err.Error(), "\n") {
		key, cause, _ := strings.Cut(line, ":")
		errs = append(errs, "--"+strings.NewReplacer("_", "-", ".", " ").Replace(key)+":"+cause)
	}
	return usageError{errors.New(strings.Join(errs, "\n"))}
}

// unitFlags say which transformers a command assesses, when, and how: those of files, or the agent's.
type unitFlags struct {
	in      *inputFlags
	limits  *limitFlags
	config  *string
	at      string
	only    []string
	options markov.Options
}

func addUnitFlags(cmd *cobra.Command) *unitFlags {
	u := &unitFlags{
		in: addInputFlags(cmd, gasInput|maintenanceInput), limits: addLimitFlags(cmd), config: addConfigFlag(cmd),
		options: markov.DefaultOptions(),
	}
	f, o := cmd.Flags(), &u.options
	f.StringVar(&u.at, "at", "", "assess at this `TIME` or day, or, for files, at the time of their 'latest' row (default: now)")
	f.StringArrayVar(&u.only, "transformer", nil, "only the transformer of this `ID`; repeatable")
	f.StringVar((*string)(&o.Estimator), "estimator", string(o.Estimator), "`NAME` of the rates' estimator: pooled, exposure or mean-sojourn")
	f.Float64Var(&o.ReliabilityThreshold, "reliability-threshold", o.ReliabilityThreshold, "`RELIABILITY` at which maintenance falls due")
	f.IntVar(&o.DwellDays, "dwell-days", o.DwellDays, "`DAYS` in a row on which a monitor must show a change")
	f.IntVar(&o.Commissioned, "commissioned", 0, "`YEAR` of entry into service, for the 2019 status")
	// The settings file has all of these, unit by unit.
	for _, name := range []string{"limits", "gas-limits", "estimator", "reliability-threshold", "dwell-days", "commissioned", "timezone", "id"} {
		cmd.MarkFlagsMutuallyExclusive("config", name)
	}
	return u
}

// assess returns the chosen transformers, in the order of their ids.
func (u *unitFlags) assess(cmd *cobra.Command, paths []string, detailed bool) (*units.Assessment, error) {
	if (len(paths) == 0) == (*u.config == "") {
		return nil, usageError{errors.New("give either gas tables or --config")}
	}
	choice := units.Choice{Only: u.only, Detailed: detailed, Warn: func(text string) { printNotes(cmd, "warning", []string{text}) }}
	if len(paths) > 0 {
		return u.assessFiles(cmd, paths, choice)
	}
	var a *units.Assessment
	err := readFleet(cmd, *u.config, func(fleet *agent.Fleet) (err error) {
		if choice.At, err = u.moment(fleet.Location()); err == nil {
			a, err = units.FromFleet(cmd.Context(), fleet, choice)
		}
		return err
	})
	return a, err
}

func (u *unitFlags) assessFiles(cmd *cobra.Command, paths []string, choice units.Choice) (*units.Assessment, error) {
	if err := u.limits.apply(&u.options); err != nil {
		return nil, err
	}
	events, err := u.in.history(cmd, paths...)
	if err != nil {
		return nil, err
	}
	zone, err := u.in.location()
	if err != nil {
		return nil, err
	}
	switch u.at {
	case "":
		choice.At = units.NowOrLatest(events, zone, choice.Warn)
	case "latest":
		choice.At = units.Latest(events).Time.In(zone)
	default:
		if choice.At, err = u.moment(zone); err != nil {
			return nil, err
		}
	}
	return units.FromEvents(strings.Join(paths, ", "), events, u.options, choice)
}

// moment returns the time of --at, or the present.
func (u *unitFlags) moment(zone *time.Location) (time.Time, error) {
	var at config.LocalTime
	if u.at != "" {
		if err := at.Set(u.at); err != nil {
			return time.Time{}, usageError{fmt.Errorf("--at: %w", err)}
		}
	}
	return timeOrNow(&at, zone), nil
}
