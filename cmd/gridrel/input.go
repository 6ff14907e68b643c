package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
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
	columns, words      []string
	timezone, catalogue string
	from, to            config.LocalTime

	// zone is for a command that has settings: it applies where --timezone is not given.
	zone *time.Location
	// now is for a command that feeds the journal: it makes rows in the future unreadable.
	now time.Time
	// networks are those whose names the logs and tasks use. Each that is read is added.
	networks []*network.Network
	// alias, if set, gives the present names of a feeder and a device that were renamed.
	alias func(feeder, device string) (string, string)
	// elsewhere, if set, reports whether a feeder belongs to another shard, and so is not in networks.
	elsewhere func(feeder string) bool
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
	f.StringArrayVar(&in.words, "word", nil, "read a word in the cells as one of ours, as `YOURS=OURS`, such as NYY=cable; repeatable")
	f.BoolVar(&o.Strict, "strict", false, "fail on any unreadable row, and on a heading that looks misspelt")
	f.StringVar(&o.ID, "id", "", "`NAME` of the feeder or transformer of a table with no such column")
	if kinds&networkInput != 0 {
		f.StringVar(&in.catalogue, "catalogue", "", "table `FILE` of the rates and times that fill a network's blanks")
		f.StringVar(&o.LengthUnit, "length-unit", "", "`UNIT` of an OpenDSS model's lines that state none (default kft)")
		f.StringSliceVar(&o.Without, "without", nil, "read an OpenDSS model without the assumption of this `NAME`, which its note gives; repeatable")
	}
	if kinds&historyInput != 0 {
		f.StringVar(&o.DateOrder, "date-order", "", "`ORDER` of dates such as 01/02/2024: dmy, mdy or ymd (default: detected)")
		f.StringVar(&in.timezone, "timezone", "", "`ZONE` of times that state none, such as Asia/Jakarta (default: the settings', or UTC)")
		f.BoolVar(&o.Lenient, "lenient", false, "leave out unreadable rows even if they are more than one in ten")
	}
	if kinds&outageInput != 0 {
		f.StringVar(&o.Device, "device", "", "`NAME` of the device of an outage log with no such column")
		f.BoolVar(&o.AllFeeders, "all-feeders", false, "the outage log is complete for every feeder, also those that it never names")
		f.Var(&in.from, "from", "first `DAY` for which the outage log is complete (default: its first outage)")
		f.Var(&in.to, "to", "last `DAY` for which the outage log is complete (default: its last outage)")
	}
	return in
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
	o.Now, o.Networks, o.Alias = in.now, in.networks, in.alias
	o.Columns, o.Words = map[string]string{}, map[string]string{}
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
	for _, pair := range in.words {
		theirs, ours, ok := strings.Cut(pair, "=")
		if !ok {
			return o, usageError{fmt.Errorf("--word %q is not YOURS=OURS", pair)}
		}
		o.Words[theirs] = strings.TrimSpace(ours)
	}
	o.From, o.To = in.from.In(o.Location), in.to.End(o.Location)
	if err := o.Validate(); err != nil {
		keysAsFlags := strings.NewReplacer("\ndate_order:", "\n--date-order:", "\nlength_unit:", "\n--length-unit:", "\ncolumns:", "\n--column:", "\nwords:", "\n--word:", "\n", "\n--")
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
		value, warnings, err := read(path, table.Options{ID: o.ID, LengthUnit: o.LengthUnit, Words: o.Words, Without: o.Without, Location: o.Location, Strict: o.Strict, Progress: o.Progress})
		if err == nil && len(warnings) == 0 || o.Sheet+o.Encoding+o.Delimiter+o.Decimal == "" && len(o.Columns) == 0 {
			return value, warnings, err
		}
		if other, fewer, otherErr := read(path, o); otherErr == nil && (err != nil || len(fewer) < len(warnings)) {
			value, warnings, err = other, fewer, nil
		}
		return value, warnings, err
	}
}

// history reads the events of files of the command's kinds, and reports the errors of all of them at once.
func (in *inputFlags) history(cmd *cobra.Command, paths ...string) ([]event.Event, error) {
	if _, err := in.resolve(); err != nil {
		return nil, err
	}
	var events []event.Event
	var errs []error
	for _, path := range paths {
		more, err := readInput(cmd, in, path, func(path string, o table.Options) ([]event.Event, []string, error) {
			h, err := table.ReadHistory(path, o, in.kinds.events()...)
			if err == nil && h.Kind == event.Outage {
				err = in.checkFeeders(path, h.Events)
			}
			return h.Events, h.Warnings, err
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
	in.warnOfUnnamed(cmd, events)
	return events, nil
}

// namedFeeders returns the present names of the feeders that have events of a kind.
func (in *inputFlags) namedFeeders(events []event.Event, kind event.Kind) map[string]bool {
	named := map[string]bool{}
	for i := range events {
		if e := &events[i]; e.Kind == kind {
			name := e.Asset
			if in.alias != nil {
				name, _ = in.alias(name, "")
			}
			named[name] = true
		}
	}
	return named
}

// feeders lists those of the networks.
func (in *inputFlags) feeders() []string {
	var ids []string
	for _, n := range in.networks {
		for _, f := range n.Feeders {
			ids = append(ids, f.ID)
		}
	}
	return ids
}

// checkFeeders refuses a log that names none of the feeders, as it would pass for one with no outages.
func (in *inputFlags) checkFeeders(path string, events []event.Event) error {
	named, known := in.namedFeeders(events, event.Outage), in.feeders()
	// A command with neither networks nor settings only passes the log on.
	if len(named) == 0 || len(known) == 0 && in.alias == nil || slices.ContainsFunc(known, func(id string) bool { return named[id] }) {
		return nil
	}
	names := slices.Sorted(maps.Keys(named))
	if in.elsewhere != nil && slices.ContainsFunc(names, in.elsewhere) {
		return nil
	}
	if len(known) == 0 {
		return fmt.Errorf("%s: the log names %s, but the settings have no feeders; add a feeder list or a network under networks", path, firstFew(names))
	}
	return fmt.Errorf("%s: the log matches no feeder: it names %s, and the feeders are %s; mend the names, or pick another column with --column 'feeder=HEADING'",
		path, firstFew(names), firstFew(known))
}

// warnOfUnnamed tells of the feeders that an import leaves unwatched, although they may just have had no outage.
func (in *inputFlags) warnOfUnnamed(cmd *cobra.Command, events []event.Event) {
	watched := in.namedFeeders(events, event.Coverage)
	if in.now.IsZero() || len(watched) == 0 {
		return
	}
	known := in.feeders()
	total := len(known)
	if unnamed := slices.DeleteFunc(known, func(id string) bool { return watched[id] }); len(unnamed) > 0 {
		printNotes(cmd, "warning", []string{fmt.Sprintf("the log never names %d of the %d feeders (%s), so its span does not count as watched for them; "+
			"if they had no outage, import it again with --all-feeders", len(unnamed), total, firstFew(unnamed))})
	}
}

func firstFew(names []string) string {
	const shown = 3
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, strconv.Quote(name))
	}
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-shown)
	}
	return strings.Join(quoted, ", ")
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
	warnings := table.Respell(in.networks, nil, tasks)
	for i, w := range warnings {
		warnings[i] = path + ": " + w
	}
	printNotes(cmd, "warning", warnings)
	return tasks, err
}
