package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent/config"
	"gridrel/collectors/table"
	"gridrel/internal/output/render"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/priority"
)

// inputs is a set of the kinds of file that a command reads. Each brings its own flags.
type inputs uint8

const (
	networkInput inputs = 1 << iota
	outageInput
	gasInput
	maintenanceInput
	taskInput

	historyInput = outageInput | gasInput | maintenanceInput
)

// inputFlags say how to read a command's files.
type inputFlags struct {
	kinds               inputs
	options             table.Options
	columns             []string
	timezone, catalogue string
	from, to            config.LocalTime

	// zone is for a command that has settings: it applies where --timezone is not given.
	zone *time.Location
	// now is for a command that feeds the journal: it makes rows in the future unreadable.
	now time.Time
	// networks are those whose names the logs and tasks use. Each that is read is added.
	networks []*network.Network
}

// addInputFlags gives cmd the reading flags that concern its kinds of file.
func addInputFlags(cmd *cobra.Command, kinds inputs) *inputFlags {
	in := &inputFlags{kinds: kinds}
	f, o := cmd.Flags(), &in.options
	f.StringVar(&o.Sheet, "sheet", "", "read the workbook's sheet of this `NAME`, or '*' for all")
	f.StringVar(&o.Encoding, "encoding", "", "code page `NAME` of text that is not Unicode, such as windows-1251")
	f.StringVar(&o.Delimiter, "delimiter", "", "`CHARACTER` between cells, or tab (default: detected)")
	f.StringVar(&o.Decimal, "decimal", "", "decimal `MARK`: point or comma (default: detected)")
	f.StringArrayVar(&in.columns, "column", nil, "take a column from another heading, as `NAME=HEADING`; repeatable")
	f.BoolVar(&o.Strict, "strict", false, "fail on any unreadable row, and on a heading that looks misspelt")
	f.StringVar(&o.ID, "id", "", "`NAME` of the "+kinds.assets()+" of a table with no such column")
	if kinds&networkInput != 0 {
		f.StringVar(&in.catalogue, "catalogue", "", "table `FILE` of the rates and times that fill a network's blanks")
		f.StringVar(&o.LengthUnit, "length-unit", "", "`UNIT` of an OpenDSS model's lines that state none (default kft)")
	}
	if kinds&historyInput != 0 {
		f.StringVar(&o.DateOrder, "date-order", "", "`ORDER` of dates such as 01/02/2024: dmy, mdy or ymd (default: detected)")
		f.StringVar(&in.timezone, "timezone", "", "`ZONE` of times that state none, such as Asia/Jakarta (default: the settings', or UTC)")
		f.BoolVar(&o.Lenient, "lenient", false, "leave out unreadable rows even if they are more than one in ten")
	}
	if kinds&outageInput != 0 {
		f.StringVar(&o.Device, "device", "", "`NAME` of the device of an outage log with no such column")
		f.Var(&in.from, "from", "first `DAY` for which the outage log is complete (default: its first outage)")
		f.Var(&in.to, "to", "last `DAY` for which the outage log is complete (default: its last outage)")
	}
	return in
}

func (k inputs) assets() string {
	switch {
	case k&(gasInput|maintenanceInput) == 0:
		return "feeder"
	case k&(networkInput|outageInput) == 0:
		return "transformer"
	}
	return "feeder or transformer"
}

// location returns the zone of --timezone, or else that of the settings, or else UTC.
func (in *inputFlags) location() (*time.Location, error) {
	if in.timezone == "" {
		return cmp.Or(in.zone, time.UTC), nil
	}
	zone, err := time.LoadLocation(in.timezone)
	if err != nil {
		return nil, usageError{fmt.Errorf("--timezone %q is not a zone such as Asia/Jakarta", in.timezone)}
	}
	return zone, nil
}

// resolve checks the flags and returns them as options.
func (in *inputFlags) resolve() (table.Options, error) {
	o := in.options
	o.Now, o.Columns = in.now, map[string]string{}
	var err error
	if o.Location, err = in.location(); err != nil {
		return o, err
	}
	for _, pair := range in.columns {
		name, heading, ok := strings.Cut(pair, "=")
		if !ok {
			return o, usageError{fmt.Errorf("--column %q is not NAME=HEADING", pair)}
		}
		o.Columns[name] = strings.TrimSpace(heading)
	}
	o.From, o.To = in.from.In(o.Location), in.to.End(o.Location)
	if err := o.Validate(); err != nil {
		keysAsFlags := strings.NewReplacer("\ndate_order:", "\n--date-order:", "\nlength_unit:", "\n--length-unit:", "\ncolumns:", "\n--column:", "\n", "\n--")
		return o, usageError{errors.New(keysAsFlags.Replace("\n" + err.Error())[1:])}
	}
	return o, nil
}

// reader reads one kind of file.
type reader[T any] = func(path string, o table.Options) (value T, warnings []string, err error)

// readInput runs a reader with the flags' options, and shows its progress and its warnings.
func readInput[T any](cmd *cobra.Command, in *inputFlags, path string, read reader[T]) (value T, err error) {
	o, err := in.resolve()
	if err != nil {
		return value, err
	}
	progress := render.NewProgress(cmd.ErrOrStderr(), "reading "+path)
	o.Progress = progress.Update
	value, warnings, err := read(path, o)
	progress.Done()
	printNotes(cmd, "warning", warnings)
	return value, err
}

// networkWith reads a table or an OpenDSS model, and builds it with the given options. --catalogue replaces their catalogue.
func (in *inputFlags) networkWith(cmd *cobra.Command, path string, build network.Options) (*network.Network, error) {
	if in.catalogue != "" {
		var err error
		if build.Catalogue, err = readInput(cmd, in, in.catalogue, sideFile(table.ReadCatalogue)); err != nil {
			return nil, err
		}
	}
	read := func(path string, o table.Options) (*network.Network, []string, error) {
		return table.ReadNetwork(path, o, build)
	}
	if in.kinds&historyInput != 0 {
		read = sideFile(read)
	}
	n, err := readInput(cmd, in, path, read)
	if err == nil {
		in.networks = append(in.networks, n)
	}
	return n, err
}

// sideFile adapts a reader to a file other than the command's main one. The flags were probably
// meant for that one, so they only apply if they spare this one an error or a warning.
func sideFile[T any](read reader[T]) reader[T] {
	return func(path string, o table.Options) (T, []string, error) {
		value, warnings, err := read(path, table.Options{ID: o.ID, LengthUnit: o.LengthUnit, Strict: o.Strict, Progress: o.Progress})
		if err == nil && len(warnings) == 0 || o.Sheet+o.Encoding+o.Delimiter+o.Decimal == "" && len(o.Columns) == 0 {
			return value, warnings, err
		}
		if other, fewer, otherErr := read(path, o); otherErr == nil && (err != nil || len(fewer) < len(warnings)) {
			value, warnings, err = other, fewer, nil
		}
		return value, warnings, err
	}
}

// history reads the events of files of the command's kinds, and reports the faults of all of them at once.
func (in *inputFlags) history(cmd *cobra.Command, paths ...string) ([]event.Event, error) {
	if _, err := in.resolve(); err != nil {
		return nil, err
	}
	var events []event.Event
	var errs []error
	for _, path := range paths {
		more, err := readInput(cmd, in, path, func(path string, o table.Options) ([]event.Event, []string, error) {
			h, err := table.ReadHistory(path, o, in.kinds.events()...)
			return h.Events, append(h.Warnings, in.respell(path, h.Events, nil)...), err
		})
		if errs = append(errs, err); events == nil {
			events = more
		} else {
			events = append(events, more...)
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return events, nil
}

func (k inputs) events() []event.Kind {
	var kinds []event.Kind
	for input, kind := range map[inputs]event.Kind{outageInput: event.Outage, gasInput: event.Gas, maintenanceInput: event.Maintenance} {
		if k&input != 0 {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// samples reads gas samples that need no times.
func (in *inputFlags) samples(cmd *cobra.Command, path string) ([]table.Sample, error) {
	return readInput(cmd, in, path, table.ReadSamples)
}

// tasks reads tasks, which priority.CheckTasks must then check.
func (in *inputFlags) tasks(cmd *cobra.Command, path string) ([]priority.Task, error) {
	tasks, err := readInput(cmd, in, path, sideFile(table.ReadTasks))
	printNotes(cmd, "warning", in.respell(path, nil, tasks))
	return tasks, err
}

// respell gives a file's names the letter case that they have in the networks.
func (in *inputFlags) respell(path string, events []event.Event, tasks []priority.Task) []string {
	warnings := table.Respell(in.networks, events, tasks)
	for i, w := range warnings {
		warnings[i] = path + ": " + w
	}
	return warnings
}
