package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"gridrel/internal/output/render"
	"gridrel/internal/output/xlsx"
)

// outputFlags choose the form of a command's report.
type outputFlags struct {
	json, csv   bool
	xlsx, table string
}

// addOutputFlags gives cmd --json, --csv, --xlsx and --table.
func addOutputFlags(cmd *cobra.Command) *outputFlags {
	var o outputFlags
	f := cmd.Flags()
	f.BoolVar(&o.json, "json", false, "print JSON")
	f.BoolVar(&o.csv, "csv", false, "print CSV: the report's first table, or the one that --table names")
	f.StringVar(&o.xlsx, "xlsx", "", "also write the report to this Excel `FILE`, a sheet for each table")
	f.StringVar(&o.table, "table", "", "show only the table of this `NAME`, with all its rows")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	return &o
}

// write prints value as JSON, or else the report as text or CSV. The report is built only if it is needed.
func (o *outputFlags) write(cmd *cobra.Command, value any, build func() render.Report) error {
	if o.json && o.xlsx == "" {
		if o.table != "" {
			return usageError{errors.New("--table does not apply to --json")}
		}
		return render.JSON(cmd.OutOrStdout(), value)
	}
	report, err := o.pick(build())
	if err != nil {
		return err
	}
	if o.xlsx != "" {
		if err := writeOutputFile(cmd, o.xlsx, func(w io.Writer) error { return xlsx.Write(w, report) }); err != nil {
			return err
		}
	}
	switch {
	case o.json:
		return render.JSON(cmd.OutOrStdout(), value)
	case o.csv:
		return writeFirstTable(cmd, report)
	}
	return report.WriteText(cmd.OutOrStdout())
}

// forSheet reports whether the tables go to a spreadsheet, which has room for every column.
func (o *outputFlags) forSheet() bool { return o.csv || o.xlsx != "" }

// pick applies --table.
func (o *outputFlags) pick(r render.Report) (render.Report, error) {
	if o.table == "" {
		return r, nil
	}
	names := tableNames(r.Tables)
	i := slices.Index(names, strings.ToLower(o.table))
	if i < 0 {
		return r, usageError{fmt.Errorf("--table %q: this report has %s", o.table, strings.Join(names, ", "))}
	}
	t := r.Tables[i]
	t.TextRows = 0
	return render.Report{Tables: []render.Table{t}, Notes: r.Notes}, nil
}

func tableNames(tables []render.Table) []string {
	names := make([]string, len(tables))
	for i, t := range tables {
		names[i] = t.Name
	}
	return names
}

// writeFirstTable prints a CSV. What has no place in it goes to standard error.
func writeFirstTable(cmd *cobra.Command, r render.Report) error {
	printNotes(cmd, "note", r.Notes)
	if len(r.Tables) == 0 {
		return nil
	}
	if others := tableNames(r.Tables[1:]); len(others) > 0 {
		printNotes(cmd, "note", []string{fmt.Sprintf("this is the table %s; --table gives another: %s",
			r.Tables[0].Name, strings.Join(others, ", "))})
	}
	return r.Tables[0].WriteCSV(cmd.OutOrStdout())
}

// printNotes writes lines such as "warning: ..." to standard error. In a log file each stays one line.
func printNotes(cmd *cobra.Command, label string, notes []string) {
	format := render.Safe
	if f, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		format = render.Paragraph
	}
	for _, note := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), format(label+": "+note))
	}
}

// writeOutputFile saves what write produces. It touches the file only once write has succeeded,
// and never replaces one that the command reads.
func writeOutputFile(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	inputs := cmd.Flags().Args()
	for _, name := range []string{"network", "tasks", "catalogue", "config"} {
		if f := cmd.Flags().Lookup(name); f != nil {
			inputs = append(slices.Clip(inputs), f.Value.String())
		}
	}
	return writeFileOtherThan(cmd, inputs, path, write)
}

func writeFileOtherThan(cmd *cobra.Command, inputs []string, path string, write func(io.Writer) error) error {
	if target, err := os.Stat(path); err == nil {
		for _, arg := range inputs {
			if input, err := os.Stat(arg); err == nil && os.SameFile(input, target) {
				return usageError{fmt.Errorf("%s is an input of this command; write to another file", path)}
			}
		}
	}
	var b bytes.Buffer
	if err := write(&b); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := os.WriteFile(path, b.Bytes(), 0o666); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", render.Safe(path))
	return nil
}
