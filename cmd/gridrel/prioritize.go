package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"gridrel/internal/output/render"
	"gridrel/internal/report/study"
	"gridrel/model/priority"
)

func newPrioritizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prioritize FILE",
		Short: "Rank a network's weak spots, and plan work for a budget or a target",
		Long: "prioritize ranks the elements by what each adds to SAIFI, SAIDI, energy not supplied and its cost,\n" +
			"and lists the load points whose service guarantee is at risk. With --tasks it ranks those by\n" +
			"effectiveness, and chooses the best set for --budget, or the cheapest that reaches --target-saifi.\n" +
			"The indices are those of all the feeders together; --feeder narrows them to one.",
		Example: "  gridrel prioritize examples/cases/bancar.csv\n" +
			"  gridrel prioritize examples/cases/bancar.csv --tasks examples/tutorial/tasks.csv --target-saifi 2.4\n" +
			"  gridrel prioritize examples/cases/rbts-bus2-e.csv --cost-per-kw 2 --cost-per-kwh 8",
		Args: cobra.MaximumNArgs(1),
	}
	src, out, flags := addStudyFlags(cmd, taskInput), addOutputFlags(cmd), addPriorityFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		opts, err := flags.options(cmd)
		if err != nil {
			return usageError{err}
		}
		scope, err := src.load(cmd, args, radialOnly)
		if err != nil {
			return err
		}
		if flags.tasks != "" {
			if opts.Tasks, err = src.in.tasks(cmd, flags.tasks); err != nil {
				return err
			}
		}
		p, err := study.Prioritize(scope, opts)
		if err != nil {
			return err
		}
		if err := src.writeHTML(cmd, p.Page); err != nil {
			return err
		}
		return out.write(cmd, p, func() render.Report { return p.Report(flags.top) })
	}
	return cmd
}

type priorityFlags struct {
	tasks, loadPoint             string
	top                          int
	weights                      []float64
	perKW, perKWh, revenue       []string
	marginPercent, rebatePercent float64
}

func addPriorityFlags(cmd *cobra.Command) *priorityFlags {
	p, f := &priorityFlags{}, cmd.Flags()
	f.StringVar(&p.tasks, "tasks", "", "table `FILE` of work: id, feeder, element, cost, rate_reduction")
	f.Float64("budget", 0, "choose the best tasks that this `AMOUNT` pays for")
	f.Float64("target-saifi", 0, "choose the cheapest tasks that bring SAIFI down to this `VALUE`")
	f.Float64SliceVar(&p.weights, "weights", nil, "weights of `SAIFI,SAIDI,MAIFI_E` in WASRI, which ranks and plans")
	f.Lookup("weights").DefValue = "1,0,0"
	f.StringVar(&p.loadPoint, "load-point", "", "rank the elements for the load of this `ID` alone")
	f.IntVar(&p.top, "top", 20, "show this `NUMBER` of rows of each ranking as text, or 0 for all")
	f.StringSliceVar(&p.perKW, "cost-per-kw", nil, "customers' cost of each kW interrupted, as `[TARIFF=]AMOUNT`,...")
	f.StringSliceVar(&p.perKWh, "cost-per-kwh", nil, "customers' cost of each kWh not supplied, as `[TARIFF=]AMOUNT`,...")
	f.StringSliceVar(&p.revenue, "price-per-kwh", nil, "price of a kWh sold, for lost revenue, as `[TARIFF=]AMOUNT`,...")
	f.Float64("declared-interruptions", 0, "guaranteed `NUMBER` of interruptions a month (default: a twelfth of the SAIFI limit)")
	f.Float64("declared-hours", 0, "guaranteed `HOURS` out a month (default: a twelfth of the SAIDI limit)")
	f.Float64Var(&p.marginPercent, "guarantee-margin", 10, "`PERCENT` above the declared level at which a month is a breach")
	f.Float64Var(&p.rebatePercent, "guarantee-rebate", 10, "`PERCENT` off the demand charge for a breach")
	return p
}

func (p *priorityFlags) options(cmd *cobra.Command) (study.PriorityOptions, error) {
	var errs []error
	require := func(ok bool, message string) {
		if !ok {
			errs = append(errs, errors.New(message))
		}
	}
	amount := func(name string) *float64 {
		v, _ := cmd.Flags().GetFloat64(name)
		require(isAmount(v), "--"+name+" must be a number, 0 or more")
		if !cmd.Flags().Changed(name) {
			return nil
		}
		return &v
	}
	prices := func(name string, entries []string) priority.Prices {
		parsed, err := parsePrices(name, entries)
		errs = append(errs, err)
		return parsed
	}
	o := study.PriorityOptions{
		Weights: priority.Weights{SAIFI: 1}, LoadPoint: p.loadPoint, Budget: amount("budget"), TargetSAIFI: amount("target-saifi"),
		Costs:                 priority.Costs{PerKW: prices("cost-per-kw", p.perKW), PerKWh: prices("cost-per-kwh", p.perKWh), Revenue: prices("price-per-kwh", p.revenue)},
		DeclaredInterruptions: amount("declared-interruptions"), DeclaredHours: amount("declared-hours"),
		Margin: p.marginPercent / 100, Rebate: p.rebatePercent / 100,
	}
	if len(p.weights) == 3 {
		o.Weights = priority.Weights{SAIFI: p.weights[0], SAIDIH: p.weights[1], MAIFIE: p.weights[2]}
	}
	require((p.weights == nil || len(p.weights) == 3) && o.Weights.Validate() == nil, "--weights takes three numbers, 0 or more and not all 0, such as 1,0.5,0")
	require(p.tasks != "" || o.Budget == nil && o.TargetSAIFI == nil, "--budget and --target-saifi need --tasks")
	require(p.top >= 0, "--top must be 0 or more")
	require(isAmount(o.Margin), "--guarantee-margin must be a number, 0 or more")
	require(isAmount(o.Rebate) && o.Rebate <= 1, "--guarantee-rebate must be from 0 to 100")
	return o, errors.Join(errs...)
}

// parsePrices reads entries of the form TARIFF=AMOUNT, and AMOUNT for every other tariff.
func parsePrices(flag string, entries []string) (priority.Prices, error) {
	prices := priority.Prices{}
	for _, entry := range entries {
		tariff, text := cutLast(entry, "=")
		v, err := strconv.ParseFloat(text, 64)
		if err != nil || !isAmount(v) {
			return nil, fmt.Errorf("--%s %q is not AMOUNT or TARIFF=AMOUNT, with an amount of 0 or more", flag, entry)
		}
		if _, twice := prices[tariff]; twice {
			return nil, fmt.Errorf("--%s has two amounts for one tariff; write decimals with a point, and no thousands separator", flag)
		}
		prices[tariff] = v
	}
	return prices, nil
}

// cutLast splits s at the last sep, and trims both parts. Without one, all of s is the second part.
func cutLast(s, sep string) (before, after string) {
	i := strings.LastIndex(s, sep)
	if i < 0 {
		return "", strings.TrimSpace(s)
	}
	return strings.TrimSpace(s[:i]), strings.TrimSpace(s[i+len(sep):])
}
