package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

type firstReport struct {
	Feeders []struct {
		ID          string
		ObservedYTD struct{ SAIFI *float64 } `json:"observed_ytd"`
		Projected   struct{ SAIFI *float64 }
	}
	Transformers []struct{ ID string }
}

func TestInitPrintsCommandsThatWork(t *testing.T) {
	t.Chdir(t.TempDir())
	commands := strings.Split(cliOK(t, "init", "trial"), "  gridrel ")[1:]
	if len(commands) != 2 {
		t.Fatalf("commands %q", commands)
	}
	cliOK(t, "check", "--config", "trial/config.yaml")
	if _, stderr, code := cli(t, strings.Fields(commands[0])...); code != 0 || stderr != "" {
		t.Fatalf("exit %d\n%s", code, stderr)
	}
	report := cliJSON[firstReport](t, strings.Fields(commands[1])...)
	if len(report.Feeders) != 5 || len(report.Transformers) != 2 {
		t.Errorf("%+v", report)
	}
	for _, f := range report.Feeders {
		if f.Projected.SAIFI == nil {
			t.Errorf("%s has no projection", f.ID)
		}
	}
}

func TestInitOverwritesNothing(t *testing.T) {
	dir := t.TempDir()
	mine := testenv.WriteFile(t, dir, "outages.csv", "mine")
	mustFail(t, 1, "outages.csv exists", "init", dir)
	text, _ := os.ReadFile(mine)
	if files, _ := os.ReadDir(dir); len(files) != 1 || string(text) != "mine" {
		t.Errorf("files %v, text %q", files, text)
	}
}

func TestInitKeepsHowToReadTheFeeders(t *testing.T) {
	t.Chdir(t.TempDir())
	const list = "my: ${feeders}.csv"
	testenv.WriteFile(t, ".", list, "Abgang;Kunden\nNord;2.000\n")
	mustFail(t, 1, "--column", "init", "a b/c", "--feeders", list)
	out := cliOK(t, "init", "a b/c", "--feeders", list, "--column", "feeder=Abgang", "--column", "customers=Kunden", "--decimal", "comma")
	mustContain(t, out, `--config "a b/c/config.yaml"`)
	mustContain(t, cliOK(t, "check", "--config", "a b/c/config.yaml"), "customers: 2000")
}

func TestTheStartPageRunsAsWritten(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "start", "feeders.md"))
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	for _, table := range regexp.MustCompile("(?s)\n`(\\w+\\.csv)` .*?```csv\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		testenv.WriteFile(t, ".", table[1], table[2])
	}
	if n := runPage(t, "start/feeders.md"); n != 3 {
		t.Errorf("ran %d commands, want 3", n)
	}
	for _, f := range cliJSON[firstReport](t, "report", "--config", "utility/config.yaml", "--at", "2025-07-01").Feeders {
		if f.ObservedYTD.SAIFI == nil || f.Projected.SAIFI == nil || *f.Projected.SAIFI < *f.ObservedYTD.SAIFI {
			t.Fatalf("%s: %+v", f.ID, f)
		}
		testenv.Near(t, f.ID, *f.ObservedYTD.SAIFI, map[string]float64{"Merak": 2, "Nuri": 0.3}[f.ID], 1e-9)
	}
}
