package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"gridrel/internal/report/study"
	"gridrel/model/network"
	"gridrel/model/priority"
)

func newCompareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare FILE [OTHER]",
		Short: "What if: two networks side by side, and the best places for new reclosers",
		Long: "compare sets two networks side by side, by index and by load point: two files, or one file before\n" +
			"and after the changes in the flags. It then finds the places where one, two or three more reclosers\n" +
			"would lower SAIFI most. ELEMENTS is a list, with commas, of ids (FEEDER/ID where feeders share one),\n" +
			"types, conductor classes or patterns such as 'L1*'. Each change can be repeated.",
		Example: "  gridrel compare examples/cases/bancar-published.csv examples/cases/bancar-covered.csv\n" +
			"  gridrel compare examples/cases/bancar.csv --class L1,L2,L3,L4=covered --add-recloser L27 --add-tie N60",
		Args: cobra.MaximumNArgs(2),
	}
	src, out := addStudyFlags(cmd), addOutputFlags(cmd)
	addChangeFlags(cmd)
	reclosers := cmd.Flags().Int("reclosers", priority.MaxReclosers, "suggest places for up to this `NUMBER` of new reclosers, from 0 to 3")
	save := cmd.Flags().String("save", "", "write the changed network to this CSV `FILE`, for further studies")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		changes, err := parseChanges(cmd)
		switch {
		case err != nil:
			return usageError{err}
		case *reclosers < 0 || *reclosers > priority.MaxReclosers:
			return usageError{fmt.Errorf("--reclosers must be from 0 to %d", priority.MaxReclosers)}
		case len(changes) > 0 && len(args) == 2:
			return usageError{errors.New("give a second file or changes, not both")}
		case *save != "" && (len(changes) == 0 || src.config != ""):
			return usageError{errors.New("--save needs a network file and a change")}
		}
		before, err := src.load(cmd, args, radialOnly)
		if err != nil {
			return err
		}
		after, done, err := applyChanges(before, changes)
		if len(args) == 2 {
			after, err = src.load(cmd, args[1:], radialOnly)
		}
		if err != nil {
			return err
		}
		c, err := study.Compare(before, after, done, *reclosers)
		if err != nil {
			return err
		}
		if *save != "" {
			if err := writeOutputFile(cmd, *save, study.NetworkTable(after.Networks[0]).WriteCSV); err != nil {
				return err
			}
		}
		if err := src.writeHTML(cmd, c.Page); err != nil {
			return err
		}
		return out.write(cmd, c, c.Report)
	}
	return cmd
}

// changeFlag is a flag that changes a network.
type changeFlag struct {
	name, usage string
	parse       func(value string) (study.Change, error)
}

// changeFlags returns the flags in the order in which they apply, so that --set reaches what the others add.
func changeFlags() []changeFlag {
	device := func(t network.Type) changeFlag {
		return changeFlag{"add-" + t.String(), "add a " + t.String() + " on the source side of each of these `ELEMENTS`",
			func(elements string) (study.Change, error) { return study.AddDevice(t, elements), nil }}
	}
	return []changeFlag{
		device(network.Switch), device(network.Fuse), device(network.Sectionalizer), device(network.Recloser),
		{"add-tie", "add a tie from a node to another, or to an outside supply, as `NODE[,NODE]`", parseTie},
		{"class", "give lines a conductor class, as `[ELEMENTS=]CLASS` (by default, every overhead line)", parseClass},
		{"rate", "set a failure rate, per km for a line, as `ELEMENTS=RATE`", func(value string) (study.Change, error) {
			elements, number := cutLast(value, "=")
			return parseValue(elements, "failure_rate", number, "ELEMENTS=RATE")
		}},
		{"set", "set another column, such as repair_h or success_prob, as `ELEMENTS:COLUMN=VALUE`", func(value string) (study.Change, error) {
			target, number := cutLast(value, "=")
			elements, column := cutLast(target, ":")
			return parseValue(elements, column, number, "ELEMENTS:COLUMN=VALUE")
		}},
	}
}

func addChangeFlags(cmd *cobra.Command) {
	for _, f := range changeFlags() {
		cmd.Flags().StringArray(f.name, nil, f.usage)
	}
}

func parseTie(value string) (study.Change, error) {
	near, far, _ := strings.Cut(value, ",")
	return study.AddTie(strings.TrimSpace(near), strings.TrimSpace(far)), nil
}

func parseClass(value string) (study.Change, error) {
	lines, name := cutLast(value, "=")
	class, ok := network.ParseClass(name)
	if !ok {
		return nil, errors.New("the classes are overhead, covered and cable")
	}
	return study.SetClass(cmp.Or(lines, network.Overhead.String()), class), nil
}

func parseValue(elements, column, number, form string) (study.Change, error) {
	v, err := strconv.ParseFloat(number, 64)
	if err != nil || !isAmount(v) || elements == "" {
		return nil, fmt.Errorf("write it as %s, with a number of 0 or more", form)
	}
	if !slices.Contains(study.Columns(), column) {
		return nil, fmt.Errorf("the columns are %s", strings.Join(study.Columns(), ", "))
	}
	return study.SetValue(elements, column, v), nil
}

// namedChange is a change, and the flag that asked for it.
type namedChange struct {
	flag  string
	apply study.Change
}

func parseChanges(cmd *cobra.Command) ([]namedChange, error) {
	var changes []namedChange
	for _, f := range changeFlags() {
		values, _ := cmd.Flags().GetStringArray(f.name)
		for _, value := range values {
			flag := fmt.Sprintf("--%s %q", f.name, value)
			change, err := f.parse(value)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", flag, err)
			}
			changes = append(changes, namedChange{flag, change})
		}
	}
	return changes, nil
}

// applyChanges returns the changed scope, and a sentence on each change.
func applyChanges(scope *study.Scope, changes []namedChange) (*study.Scope, []string, error) {
	descriptions := make([]string, len(changes))
	for i, c := range changes {
		var err error
		if scope, descriptions[i], err = c.apply(scope); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", c.flag, err)
		}
	}
	return scope, descriptions, nil
}
