// Package released_test guards what users rely on: the names of a release, and the text of the reports.
package released_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
)

var update = flag.Bool("update", false, "rewrite the golden reports, and add new names to testdata/names.txt")

// reports are command lines that are run from the top folder. CONFIG stands for the settings of exampleJournal.
var reports = map[string]string{
	"feeder":            "feeder examples/cases/textbook-4.csv",
	"feeder-cutset":     "feeder examples/topologies/ring.csv --method cutset",
	"feeder-learned":    "feeder --config CONFIG --at 2023-07-01 --table feeders",
	"simulate":          "simulate examples/cases/textbook-2.csv --years 2000 --seed 1",
	"prioritize":        "prioritize examples/cases/bancar.csv --tasks examples/tutorial/tasks.csv --target-saifi 2.4 --cost-per-kw 2 --cost-per-kwh 8",
	"compare":           "compare examples/cases/textbook-1.csv examples/cases/textbook-2.csv",
	"outages":           "outages examples/cases/bancar-trips-2023.csv --network examples/cases/bancar.csv --year 2023",
	"outages-journal":   "outages --config CONFIG --at 2023-07-01",
	"outages-month":     "outages --config CONFIG --month 2023-04 --at 2023-07-01",
	"transformer":       "transformer examples/cases/sengkaling.csv --at latest",
	"transformer-study": "transformer examples/cases/sengkaling.csv --at latest --limits ieee-1991 --estimator mean-sojourn --table from-normal",
	"diagnose":          "diagnose examples/cases/sengkaling.csv",
	"maintenance":       "maintenance examples/cases/sengkaling.csv --at latest",
	"report":            "report --config CONFIG --at 2023-07-01",
}

// exampleJournal imports Bancar's trips and IBT-2's samples, and returns the settings file.
func exampleJournal(t *testing.T) string {
	t.Chdir(testenv.Root())
	config := testenv.WriteFile(t, t.TempDir(), "config.yaml", exampleSettings())
	testenv.Gridrel(t, "import", "--config", config, testenv.Case("bancar-trips-2023.csv"), testenv.Case("sengkaling.csv"))
	return config
}

func exampleSettings() string {
	return fmt.Sprintf("networks: [%q]\ntimezone: Asia/Jakarta\nobserved_since: 2023-01-01\n", testenv.Case("bancar.csv"))
}

func arguments(line, config string) []string {
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.Replace(args[i], "CONFIG", config, 1)
	}
	return args
}

// jsonArguments asks for JSON, which has every table.
func jsonArguments(line, config string) []string {
	line, _, _ = strings.Cut(line, " --table")
	return arguments(line+" --json", config)
}

func testdata(name string) string {
	return filepath.Join(testenv.Root(), "e2e", "released", "testdata", name)
}

func TestReportsEqualTheirGoldenFiles(t *testing.T) {
	config := exampleJournal(t)
	for name, line := range reports {
		t.Run(name, func(t *testing.T) {
			wantGolden(t, name+".txt", strings.ReplaceAll(testenv.Gridrel(t, arguments(line, config)...), config, "CONFIG"))
		})
	}
	wantGolden(t, "report.json", rounded(testenv.Gridrel(t, jsonArguments(reports["report"], config)...)))
}

var longNumber = regexp.MustCompile(`\d+\.\d{7,}(e-?\d+)?`)

// rounded hides the last digits of numbers, in which processors differ.
func rounded(text string) string {
	return longNumber.ReplaceAllStringFunc(text, func(number string) string {
		v, _ := strconv.ParseFloat(number, 64) // The pattern matches only numbers.
		return strconv.FormatFloat(v, 'g', 7, 64)
	})
}

func wantGolden(t *testing.T, name, got string) {
	t.Helper()
	if *update {
		testenv.WriteFile(t, testdata(""), name, got)
	}
	want, err := os.ReadFile(testdata(name))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(want), got); diff != "" {
		t.Errorf("%s has changed (-golden +now). If that is meant, run go test ./e2e/released -update\n%s", name, diff)
	}
}
