package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/cmd/gridrel/internal/starter"
	"gridrel/internal/output/render"
	"gridrel/model/network"
)

func newInitCommand() *cobra.Command {
	var feeders string
	cmd := &cobra.Command{
		Use:   "init DIR",
		Short: "Write settings and example tables to start from",
		Long: "Write settings and made-up example tables into a folder, and print the next command.\n" +
			"With --feeders, the settings name your own feeder list or network, and no examples are written.\n" +
			"No file is ever overwritten.",
		Example: "  gridrel init trial\n  gridrel init utility --feeders feeders.xlsx --timezone Asia/Jakarta",
		Args:    cobra.ExactArgs(1),
	}
	in := addInputFlags(cmd, networkInput)
	cmd.Flags().StringVar(&feeders, "feeders", "", "your feeder list or network `FILE`, in place of the examples")
	cmd.Flags().StringVar(&in.timezone, "timezone", "", "the utility's `ZONE`, such as Asia/Jakarta (default UTC)")
	cmd.Flags().StringVar(&in.options.DateOrder, "date-order", "", "`ORDER` of the list's dates such as 01/02/2024: dmy, mdy or ymd (default: detected)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dir := args[0]
		options, err := in.resolve()
		if err != nil {
			return err
		}
		settings := starter.Settings{Timezone: cmp.Or(in.timezone, "UTC"), Feeders: starter.FeedersFile}
		files := map[string]string{}
		history := shellWord(filepath.Join(dir, starter.OutagesFile)) + " " + shellWord(filepath.Join(dir, starter.GasesFile))
		about := "The tables are made up. To start from your own, run init in another folder with --feeders FILE."
		if feeders == "" {
			today := time.Now().In(options.Location)
			files[starter.FeedersFile], files[starter.OutagesFile], files[starter.GasesFile] = starter.Feeders(), starter.Outages(today), starter.Gases(today)
		} else {
			n, err := in.networkWith(cmd, feeders, network.Options{})
			if err != nil {
				return err
			}
			settings.Feeders, settings.Catalogue, settings.Reading = pathFrom(dir, feeders), pathFrom(dir, in.catalogue), options
			history, about = "YOUR-OUTAGE-LOG", describeFeeders(feeders, n)+" Check the timezone and the limits in the settings."
		}
		if files[starter.SettingsFile], err = settings.YAML(); err != nil {
			return err
		}
		if err := createFiles(dir, files); err != nil {
			return err
		}
		config := shellWord(filepath.Join(dir, starter.SettingsFile))
		fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s in %s.\n%s\n\nNext:\n  gridrel import --config %s --all-feeders %s\n  gridrel report --config %[4]s\n",
			strings.Join(slices.Sorted(maps.Keys(files)), ", "), dir, render.Paragraph(about), config, history)
		return nil
	}
	return cmd
}

func describeFeeders(path string, n *network.Network) string {
	customers := 0
	for _, f := range n.Feeders {
		customers += f.Customers
	}
	return fmt.Sprintf("%s has %s and %s.", path, render.Plural(len(n.Feeders), "feeder"), render.Plural(customers, "customer"))
}

// pathFrom returns a path as a settings file in dir must give it. A relative one stays relative where it can,
// so that the two can be moved together.
func pathFrom(dir, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	absDir, dirErr := filepath.Abs(dir)
	absPath, pathErr := filepath.Abs(path)
	if dirErr != nil || pathErr != nil {
		return path
	}
	if relative, err := filepath.Rel(absDir, absPath); err == nil {
		return filepath.ToSlash(relative)
	}
	return absPath
}

// createFiles writes none of the files if any exists.
func createFiles(dir string, files map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists, and init overwrites nothing; choose another folder", path)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			return err
		}
	}
	return nil
}

// shellWord quotes a path for a command that the user will paste.
func shellWord(path string) string {
	switch {
	case strings.ContainsAny(path, "$`\"!"):
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	case strings.ContainsAny(path, " '&;()<>|*?#[]{}~"):
		return `"` + path + `"` // Windows knows no single quotes.
	}
	return path
}
