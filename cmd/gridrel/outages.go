package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/internal/output/render"
	"gridrel/internal/report/yearly"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// outagesCommand holds the flags of gridrel outages.
type outagesCommand struct {
	in      *inputFlags
	out     *outputFlags
	config  *string
	network string
	at      config.LocalTime
	choice  yearly.Choice
}

func newOutagesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "outages {LOG... --network FILE | --config FILE} [--year YEAR]",
		Short: "Report a year's IEEE 1366 indices, from outage logs or the journal",
		Long: "Report a year's IEEE 1366 indices by feeder, month and cause, with planned outages\n" +
			"apart, and with and without major event days. Those need the logs of earlier years too.\n\n" +
			"The tables are feeders, without-major-events, planned, months, causes, detail and outages.",
		Example: "  gridrel outages examples/cases/bancar-trips-2023.csv --network examples/cases/bancar.csv --year 2023\n" +
			"  gridrel outages --config config.example.yaml --xlsx outages.xlsx",
	}
	c := &outagesCommand{in: addInputFlags(cmd, networkInput|outageInput), out: addOutputFlags(cmd), config: addConfigFlag(cmd)}
	f := cmd.Flags()
	f.StringVar(&c.network, "network", "", "the network `FILE` that the logs' devices are in")
	f.IntVar(&c.choice.Year, "year", 0, "the calendar `YEAR` (default: that of the log's last outage, or with --config this one)")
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
	read := c.fromLogs
	if *c.config != "" {
		read = c.fromJournal
	}
	source, err := read(cmd, logs)
	if err != nil {
		return err
	}
	if c.in.options.Strict && len(source.Unplaced) > 0 {
		return errors.New(strings.Join(source.Unplaced, "\n"))
	}
	report, err := yearly.Build(source, c.choice)
	if err != nil {
		return err
	}
	if c.out.json { // The other forms show the notes, which have these too.
		printNotes(cmd, "warning", source.Unplaced)
	}
	return c.out.write(cmd, report, func() render.Report {
		return report.Tables(c.out.csv || c.out.xlsx != "" || c.out.table != "")
	})
}

func (c *outagesCommand) check(cmd *cobra.Command, logs []string) error {
	switch given := cmd.Flags().Changed; {
	case (len(logs) == 0) == (*c.config == ""):
		return errors.New("give either outage logs and --network, or --config")
	case len(logs) > 0 && c.network == "":
		return errors.New("--network is required: it tells how many customers each device feeds")
	case len(logs) > 0 && given("at"):
		return errors.New("--at needs --config")
	case len(logs) == 0 && slices.ContainsFunc([]string{"network", "catalogue", "timezone", "from", "to"}, given):
		return errors.New("with --config, the networks, the time zone and the watched time are the agent's")
	case given("year") && (c.choice.Year < 1971 || c.choice.Year > 9998):
		return fmt.Errorf("--year %d is not a year such as 2024", c.choice.Year)
	case len(c.choice.CEMI) > 0 && slices.Min(c.choice.CEMI) < 1:
		return errors.New("--cemi takes numbers of 1 or more")
	}
	return nil
}

func (c *outagesCommand) fromLogs(cmd *cobra.Command, logs []string) (*yearly.Source, error) {
	options, err := c.in.resolve()
	if err != nil {
		return nil, err
	}
	n, networkErr := c.in.networkWith(cmd, c.network, network.Options{AllowLoops: true})
	events, err := c.in.history(cmd, logs...)
	if err := errors.Join(networkErr, err); err != nil {
		return nil, err
	}
	return yearly.FromLog(n, events, options.Location, options.From, options.To), nil
}

func (c *outagesCommand) fromJournal(cmd *cobra.Command, _ []string) (source *yearly.Source, err error) {
	err = readFleet(cmd, *c.config, func(fleet *agent.Fleet) error {
		if !cmd.Flags().Changed("include-planned") {
			c.choice.IncludePlanned = fleet.Config().Rates.IncludePlanned
		}
		at := timeOrNow(&c.at, fleet.Location())
		source, err = yearly.FromJournal(at.In(fleet.Location()), func(each func(rates.Input) error) error {
			return fleet.Inputs(cmd.Context(), at, each)
		})
		return err
	})
	return source, err
}
