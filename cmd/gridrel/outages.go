package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/internal/report/outages"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// outagesCommand holds the flags of gridrel outages.
type outagesCommand struct {
	in                   *inputFlags
	out                  *outputFlags
	config               *string
	network, month, html string
	limits               rates.Limits
	at                   config.LocalTime
	choice               outages.Choice
}

func newOutagesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "outages {LOG... --network FILE | --config FILE} [--year YEAR | --month MONTH]",
		Short: "Report a month's or a year's IEEE 1366 indices, from outage logs or the journal",
		Long: "Report the IEEE 1366 indices of a year, a month, or the time between --from and --to: by area,\n" +
			"feeder and cause, with planned outages apart, and with and without major event days. Beside them\n" +
			"stand the year so far, last year, the projection, data warnings, and transformers that need action.\n\n" +
			"The tables are feeders, without-major-events, planned, months, causes, detail, outages, areas, energy,\n" +
			"year-saifi, year-saidi, worst-feeders, late, warnings and transformers.",
		Example: "  gridrel outages examples/cases/bancar-trips-2023.csv --network examples/cases/bancar.csv --year 2023\n" +
			"  gridrel outages --config config.example.yaml --month 2025-11 --html report.html",
	}
	c := &outagesCommand{in: addInputFlags(cmd, networkInput|outageInput), out: addOutputFlags(cmd), config: addConfigFlag(cmd)}
	f := cmd.Flags()
	f.StringVar(&c.network, "network", "", "the feeder list or network `FILE` that has the logs' feeders")
	f.IntVar(&c.choice.Year, "year", 0, "the calendar `YEAR` (default: that of the log's last outage, or with --config this one)")
	f.StringVar(&c.month, "month", "", "the calendar `MONTH`, such as 2025-11")
	f.Lookup("from").Usage = "first `DAY` or time to report on; a log is taken to be complete from then"
	f.Lookup("to").Usage = "last `DAY` or time to report on; a log is taken to be complete until then"
	f.StringVar(&c.html, "html", "", "also write the report, with charts, to this `FILE`")
	c.limits = rates.DefaultLimits()
	f.Float64Var(&c.limits.SAIFI, "saifi-limit", c.limits.SAIFI, "for logs, the `LIMIT` on interruptions a year")
	f.Float64Var(&c.limits.SAIDIHours, "saidi-limit", c.limits.SAIDIHours, "for logs, the limit on `HOURS` out a year")
	for _, name := range []string{"year", "from", "to"} {
		cmd.MarkFlagsMutuallyExclusive("month", name)
	}
	f.Var(&c.at, "at", "with --config, report from the events up to this `TIME` (default: now)")
	f.StringArrayVar(&c.choice.Feeders, "feeder", nil, "report only on the feeder of this `ID`; repeatable")
	f.BoolVar(&c.choice.IncludePlanned, "include-planned", false, "count planned outages in the indices (default: as the settings say, or not)")
	f.IntSliceVar(&c.choice.CEMI, "cemi", []int{3, 5}, "give CEMI-n, the share of customers with n or more interruptions, for each `N`")
	cmd.RunE = c.run
	return cmd
}

func (c *outagesCommand) run(cmd *cobra.Command, logs []string) error {
	if err := c.check(cmd, logs); err != nil {
		return usageError{err}
	}
	if *c.config == "" {
		source, err := c.fromLogs(cmd, logs)
		if err != nil {
			return err
		}
		return c.write(cmd, source)
	}
	return readFleet(cmd, *c.config, func(fleet *agent.Fleet) error {
		source, err := c.fromJournal(cmd, fleet)
		if err != nil {
			return err
		}
		return c.write(cmd, source)
	})
}

func (c *outagesCommand) write(cmd *cobra.Command, source *outages.Source) error {
	if c.in.options.Strict && len(source.Unplaced) > 0 {
		return errors.New(strings.Join(source.Unplaced, "\n"))
	}
	report, err := outages.Build(source, c.choice)
	if err != nil {
		return err
	}
	if c.out.json { // The other forms show the notes, which have these too.
		printNotes(cmd, "warning", source.Unplaced)
	}
	if c.html != "" {
		if err := writeOutputFile(cmd, c.html, report.Page(time.Now()).Write); err != nil {
			return err
		}
	}
	if c.out.forSheet() || c.out.table != "" {
		return c.out.write(cmd, report, report.Tables)
	}
	return c.out.write(cmd, report, report.Summary)
}

func (c *outagesCommand) check(cmd *cobra.Command, logs []string) error {
	switch given := cmd.Flags().Changed; {
	case (len(logs) == 0) == (*c.config == ""):
		return errors.New("give either outage logs and --network, or --config")
	case len(logs) > 0 && c.network == "":
		return errors.New("--network is required: it tells how many customers each feeder has")
	case len(logs) > 0 && given("at"):
		return errors.New("--at needs --config")
	case len(logs) == 0 && slices.ContainsFunc([]string{"network", "catalogue", "timezone", "saifi-limit", "saidi-limit"}, given):
		return errors.New("with --config, the networks, the time zone and the limits are the agent's")
	case given("year") && (c.choice.Year < 1971 || c.choice.Year > 9998):
		return fmt.Errorf("--year %d is not a year such as 2024", c.choice.Year)
	case len(c.choice.CEMI) > 0 && slices.Min(c.choice.CEMI) < 1:
		return errors.New("--cemi takes numbers of 1 or more")
	case c.limits.Validate() != nil:
		return errors.New("--saifi-limit and --saidi-limit must be above 0")
	case given("month"):
		month, err := time.Parse("2006-01", c.month)
		if err != nil || month.Year() < 1971 {
			return fmt.Errorf("--month %q is not a month such as 2025-11", c.month)
		}
		c.choice.Year, c.choice.Month = month.Year(), month.Month()
	}
	return nil
}

func (c *outagesCommand) fromLogs(cmd *cobra.Command, logs []string) (*outages.Source, error) {
	options, err := c.in.resolve()
	if err != nil {
		return nil, err
	}
	// The bounds choose the period. The rows outside it are read too, for the year so far and last year.
	c.choice.From, c.choice.To = options.From, options.To
	c.in.from, c.in.to = config.LocalTime{}, config.LocalTime{}
	n, networkErr := c.in.networkWith(cmd, c.network, network.Options{AllowLoops: true})
	events, err := c.in.history(cmd, logs...)
	if err := errors.Join(networkErr, err); err != nil {
		return nil, err
	}
	learning := rates.DefaultOptions()
	learning.IncludePlanned = c.choice.IncludePlanned
	return outages.FromLog(n, events, options.Location, c.limits, learning), nil
}

func (c *outagesCommand) fromJournal(cmd *cobra.Command, fleet *agent.Fleet) (*outages.Source, error) {
	c.in.zone = fleet.Location()
	options, err := c.in.resolve()
	if err != nil {
		return nil, err
	}
	c.choice.From, c.choice.To = options.From, options.To
	if c.choice.PlannedAsAsked = cmd.Flags().Changed("include-planned"); !c.choice.PlannedAsAsked {
		c.choice.IncludePlanned = fleet.Config().Rates.IncludePlanned
	}
	return outages.FromJournal(cmd.Context(), fleet, timeOrNow(&c.at, fleet.Location()))
}
