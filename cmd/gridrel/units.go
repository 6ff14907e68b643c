package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/agent/snapshot"
	"gridrel/model/dga"
	"gridrel/model/event"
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
	var faults []string
	for line := range strings.SplitSeq(err.Error(), "\n") {
		key, cause, _ := strings.Cut(line, ":")
		faults = append(faults, "--"+strings.NewReplacer("_", "-", ".", " ").Replace(key)+":"+cause)
	}
	return usageError{errors.New(strings.Join(faults, "\n"))}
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
	f.StringVar((*string)(&o.Estimator), "estimator", string(o.Estimator), "`NAME` of the rates' estimator: exposure or mean-sojourn")
	f.Float64Var(&o.ReliabilityThreshold, "reliability-threshold", o.ReliabilityThreshold, "`RELIABILITY` at which maintenance falls due")
	f.IntVar(&o.DwellDays, "dwell-days", o.DwellDays, "`DAYS` in a row on which a monitor must show a change")
	f.IntVar(&o.Commissioned, "commissioned", 0, "`YEAR` of entry into service, for the 2019 status")
	// The settings file has all of these, unit by unit.
	for _, name := range []string{"limits", "gas-limits", "estimator", "reliability-threshold", "dwell-days", "commissioned", "timezone", "id"} {
		cmd.MarkFlagsMutuallyExclusive("config", name)
	}
	return u
}

// assessment is the JSON of the transformer command, and what its other forms are made from.
type assessment struct {
	Time    time.Time        `json:"time"`
	Reports []*markov.Report `json:"transformers"`
	// details is filled only on request.
	details []*markov.Detail
}

func (a *assessment) add(id string, events []event.Event, o markov.Options, detailed bool) error {
	var d markov.Detail
	var err error
	if detailed {
		d, err = markov.Describe(id, events, a.Time, o)
		a.details = append(a.details, &d)
	} else {
		d.Report, err = markov.Assess(id, events, a.Time, o)
	}
	if err != nil {
		return fmt.Errorf("transformer %q: %w", id, err)
	}
	a.Reports = append(a.Reports, &d.Report)
	return nil
}

// assess returns the chosen transformers, in the order of their ids.
func (u *unitFlags) assess(cmd *cobra.Command, paths []string, detailed bool) (*assessment, error) {
	if (len(paths) == 0) == (*u.config == "") {
		return nil, usageError{errors.New("give either gas tables or --config")}
	}
	a := &assessment{Reports: []*markov.Report{}}
	if len(paths) > 0 {
		return a, u.assessFiles(cmd, a, paths, detailed)
	}
	return a, readFleet(cmd, *u.config, func(fleet *agent.Fleet) error { return u.assessFleet(cmd, a, fleet, detailed) })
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

// choose applies --transformer to the sorted ids.
func (u *unitFlags) choose(ids []string) ([]string, error) {
	for _, id := range u.only {
		if _, ok := slices.BinarySearch(ids, id); !ok {
			return nil, fmt.Errorf("there is no sample of a transformer %q", id)
		}
	}
	return slices.DeleteFunc(ids, func(id string) bool { return len(u.only) > 0 && !slices.Contains(u.only, id) }), nil
}

func (u *unitFlags) assessFiles(cmd *cobra.Command, a *assessment, paths []string, detailed bool) error {
	if err := u.limits.apply(&u.options); err != nil {
		return err
	}
	events, err := u.in.history(cmd, paths...)
	if err != nil {
		return err
	}
	if a.Time, err = u.timeOfFiles(cmd, events); err != nil {
		return err
	}
	byUnit := map[string][]event.Event{}
	for _, e := range events {
		byUnit[e.Asset] = append(byUnit[e.Asset], e)
	}
	ids := slices.DeleteFunc(slices.Sorted(maps.Keys(byUnit)), func(id string) bool {
		sampled := slices.ContainsFunc(byUnit[id], func(e event.Event) bool { return e.Kind == event.Gas && !e.Time.After(a.Time) })
		if !sampled {
			printNotes(cmd, "warning", []string{fmt.Sprintf("transformer %q is left out: it has no sample up to %s", id, a.Time.Format(time.DateTime))})
		}
		return !sampled
	})
	if len(ids) == 0 {
		return fmt.Errorf("%s: there is no gas sample to assess", strings.Join(paths, ", "))
	}
	if ids, err = u.choose(ids); err != nil {
		return err
	}
	for _, id := range ids {
		if err := a.add(id, byUnit[id], u.options, detailed); err != nil {
			return err
		}
	}
	return nil
}

// timeOfFiles is the time to assess at. Unless --at says otherwise, no row is left out for being too late.
func (u *unitFlags) timeOfFiles(cmd *cobra.Command, events []event.Event) (time.Time, error) {
	zone, err := u.in.location()
	if err != nil {
		return time.Time{}, err
	}
	var last event.Event
	for _, e := range events {
		if e.Time.After(last.Time) {
			last = e
		}
	}
	ahead := time.Until(last.Time)
	if u.at == "" && ahead > event.MaxAhead {
		printNotes(cmd, "warning", []string{fmt.Sprintf("transformer %q has a row of %s, in the future, so everything is assessed at that time; correct the row, or give --at",
			last.Asset, last.Time.In(zone).Format(time.DateOnly))})
	}
	if u.at == "latest" || u.at == "" && ahead > 0 {
		return last.Time.In(zone), nil
	}
	return u.moment(zone)
}

func (u *unitFlags) assessFleet(cmd *cobra.Command, a *assessment, fleet *agent.Fleet, detailed bool) (err error) {
	if a.Time, err = u.moment(fleet.Location()); err != nil {
		return err
	}
	ids := slices.Compact(slices.Sorted(slices.Values(u.only)))
	if len(ids) == 0 {
		s, err := fleet.Snapshot(cmd.Context(), a.Time)
		if err != nil {
			return err
		}
		printNotes(cmd, "warning", missingUnits(s))
		if !detailed {
			a.Reports = append(a.Reports, s.Transformers...)
			return nil
		}
		for _, r := range s.Transformers {
			ids = append(ids, r.ID)
		}
	}
	for _, id := range ids {
		unit, err := sampledUnit(cmd, fleet, id, a.Time)
		if err != nil {
			return err
		}
		if err := a.add(id, unit.Events, unit.Options, detailed); err != nil {
			return err
		}
	}
	return nil
}

func sampledUnit(cmd *cobra.Command, fleet *agent.Fleet, id string, at time.Time) (*snapshot.TransformerDetail, error) {
	unit, err := fleet.Transformer(cmd.Context(), id, at)
	if errors.Is(err, snapshot.ErrNotFound) {
		return nil, fmt.Errorf("the journal has no sample of a transformer %q", id)
	}
	return unit, err
}

// missingUnits says which transformers a snapshot lacks.
func missingUnits(s *snapshot.Snapshot) (warnings []string) {
	for _, f := range s.Failures {
		if f.Kind == "transformer" {
			warnings = append(warnings, fmt.Sprintf("transformer %q is left out: %s", f.ID, f.Error))
		}
	}
	if n := s.Omitted.Transformers; n > 0 {
		warnings = append(warnings, fmt.Sprintf("%d transformers beyond max_transformers are left out", n))
	}
	return warnings
}
