package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"gridrel/internal/output/render"
	"gridrel/internal/output/xlsx"
	"gridrel/model/network"
)

func newConvertCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert FILE [OUTPUT]",
		Short: "Write an OpenDSS model, or any network, as a plain network table",
		Long: "Convert reads an OpenDSS model, or a network table in any layout, and writes it as a plain table\n" +
			"to edit: add the protection, the customers and your own rates. What the input leaves blank stays\n" +
			"blank. Closed loops are kept, so that you can open them.\n\n" +
			"The table goes to standard output as CSV, or to OUTPUT, a .csv or .xlsx file.\n" +
			"The defaults that were used are listed on standard error.",
		Example: "  gridrel convert IEEE123Master.dss > ieee123.csv\n" +
			"  gridrel convert Master.dss feeder.xlsx --id Bancar",
		Args: cobra.RangeArgs(1, 2),
	}
	in := addInputFlags(cmd, networkInput)
	output := cmd.Flags().StringP("output", "o", "", "the same as OUTPUT: write to this .csv or .xlsx `FILE`")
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
		n, err := in.networkWith(cmd, args[0], network.Options{AllowLoops: true})
		if err != nil {
			return err
		}
		printNotes(cmd, "note", n.Notes)
		t := networkTable(n)
		switch extension {
		case ".csv":
			return writeFileOtherThan(cmd, args[:1], *output, t.WriteCSV)
		case ".xlsx":
			return writeFileOtherThan(cmd, args[:1], *output, func(w io.Writer) error { return xlsx.Write(w, render.Report{Tables: []render.Table{t}}) })
		}
		return t.WriteCSV(cmd.OutOrStdout())
	}
	return cmd
}

// networkTable has every column, so that there is a place for what the input lacks.
func networkTable(n *network.Network) render.Table {
	t := render.Table{Name: "network", Columns: []string{"feeder", "id", "type", "from", "to", "length_km", "class", "failure_rate",
		"temporary_rate", "repair_h", "switching_h", "success_prob", "monitored", "customers", "load_kw", "tariff"}}
	number := func(v *float64) render.Cell { return render.Optional(v, -1) }
	for r := range n.Rows() {
		var monitored, customers render.Cell
		if r.Monitored != nil {
			monitored = render.Bool(*r.Monitored)
		}
		if r.Customers != nil {
			customers = render.Int(*r.Customers)
		}
		t.Add(render.Text(r.Feeder), render.Text(r.ID), render.Text(r.Type), render.Text(r.From), render.Text(r.To),
			number(r.LengthKM), render.Text(r.Class), number(r.FailureRate), number(r.TemporaryRate), number(r.RepairH),
			number(r.SwitchingH), number(r.SuccessProb), monitored, customers, number(r.LoadKW), render.Text(r.Tariff))
	}
	return t
}
