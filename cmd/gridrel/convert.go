package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"gridrel/collectors/gis"
	"gridrel/internal/output/render"
	"gridrel/internal/output/xlsx"
	"gridrel/internal/report/study"
	"gridrel/model/network"
)

func newConvertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert FILE|DIR [OUTPUT]",
		Short: "Write GIS layers, an OpenDSS model, or any network, as a plain network table",
		Long: "convert reads an OpenDSS model, a network table in any layout or, with --mapping, a folder of\n" +
			"GeoJSON and CSV layers from a GIS. It writes a plain table to edit: add the protection, the\n" +
			"customers and your own rates. What the input leaves blank stays blank. Closed loops are kept,\n" +
			"so that you can open them.\n\n" +
			"The table goes to standard output as CSV, or to OUTPUT, a .csv or .xlsx file.\n" +
			"The defaults that were used, and what was left out, are listed on standard error.",
		Example: "  gridrel convert IEEE123Master.dss > ieee123.csv\n" +
			"  gridrel convert Master.dss feeder.xlsx --id Bancar\n" +
			"  gridrel convert examples/gis/village village.csv --mapping examples/gis/village.yaml",
		Args: cobra.RangeArgs(1, 2),
	}
	in := addInputFlags(cmd, networkInput)
	output := cmd.Flags().StringP("output", "o", "", "the same as OUTPUT: write to this .csv or .xlsx `FILE`")
	mapping := cmd.Flags().String("mapping", "", "YAML `FILE` that gives the kind, columns, codes and units of each GIS layer in DIR")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 2 {
			if *output != "" {
				return usageError{errors.New("give OUTPUT or --output, not both")}
			}
			*output = args[1]
		}
		extension := strings.ToLower(filepath.Ext(*output))
		if *output != "" && extension != ".csv" && extension != ".xlsx" {
			return usageError{fmt.Errorf("the output %q must end in .csv or .xlsx", *output)}
		}
		n, files, err := readToConvert(cmd, in, args[0], *mapping)
		if err != nil {
			return err
		}
		printNotes(cmd, "note", n.Notes)
		t := study.NetworkTable(n)
		switch extension {
		case ".csv":
			return writeFileOtherThan(cmd, files, *output, t.WriteCSV)
		case ".xlsx":
			return writeFileOtherThan(cmd, files, *output, func(w io.Writer) error { return xlsx.Write(w, render.Report{Tables: []render.Table{t}}) })
		}
		return t.WriteCSV(cmd.OutOrStdout())
	}
	return cmd
}

// readToConvert reads GIS layers if there is a mapping, and otherwise a table or an OpenDSS model.
// It also returns the files that it read.
func readToConvert(cmd *cobra.Command, in *inputFlags, path, mapping string) (*network.Network, []string, error) {
	if mapping == "" {
		if info, err := os.Stat(path); err == nil && info.IsDir() || strings.EqualFold(filepath.Ext(path), ".geojson") {
			return nil, nil, usageError{errors.New("GIS layers need their folder and --mapping FILE, which says what each layer holds")}
		}
		n, err := in.networkWith(cmd, path, network.Options{AllowLoops: true})
		return n, []string{path}, err
	}
	for _, name := range []string{"sheet", "encoding", "delimiter", "decimal", "column", "id", "word", "length-unit", "without"} {
		if cmd.Flags().Changed(name) {
			return nil, nil, usageError{fmt.Errorf("--%s does not apply to GIS layers; the mapping says how to read them", name)}
		}
	}
	result, err := gis.Read(path, mapping)
	printNotes(cmd, "warning", result.Warnings)
	if err == nil && in.options.Strict && len(result.Warnings) > 0 {
		err = errors.New("with --strict, the layers must give no warning")
	}
	return result.Network, result.Files, err
}
