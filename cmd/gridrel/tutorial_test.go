package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/testenv"
)

// inCopyOfExamples moves the test to a folder with the examples that the pages use.
func inCopyOfExamples(t *testing.T) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(testenv.Root(), "examples"))); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	// Someone may have followed the tutorial in this checkout.
	if err := os.RemoveAll("examples/tutorial/data"); err != nil {
		t.Fatal(err)
	}
}

var consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")

// runPage runs each command in a page's console blocks. The lines after one must be in its output,
// in order, where ... stands for anything and the width of spaces does not matter.
func runPage(t *testing.T, page string) (commands int) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range consoleBlock.FindAllStringSubmatch(string(text), -1) {
		for _, session := range strings.Split(block[1], "$ gridrel ")[1:] {
			command, shown, _ := strings.Cut(session, "\n")
			output := cliOK(t, strings.Fields(command)...)
			rest := strings.Join(strings.Fields(output), " ")
			for part := range strings.SplitSeq(shown, "...") {
				var found bool
				if _, rest, found = strings.Cut(rest, strings.Join(strings.Fields(part), " ")); !found {
					t.Fatalf("%s: gridrel %s does not print\n%s\nbut\n%s", page, command, part, output)
				}
			}
			commands++
		}
	}
	return commands
}

func TestThePagesWithExamplesRunAsWritten(t *testing.T) {
	inCopyOfExamples(t)
	for page, want := range map[string]int{"how-to/plan.md": 7, "start/transformers.md": 1, "reference/gis.md": 2} {
		if got := runPage(t, page); got != want {
			t.Errorf("%s: ran %d commands, want %d", page, got, want)
		}
	}
}

func TestStudiesUseWhatTheAgentLearned(t *testing.T) {
	inCopyOfExamples(t)
	const settings = "examples/tutorial/config.yaml"
	// One long outage, so that the restoration time is learned too.
	long := testenv.WriteFile(t, ".", "long.csv", "feeder,device,start,end\nBancar,REC-Sobontoro,2023-01-20 08:00,2023-01-20 16:00\n")
	cliOK(t, "import", "--config", settings, testenv.Case("bancar-trips-2023.csv"), long)
	learned := func(args ...string) []string { return append(args, "--config", settings, "--at", "2023-07-01") }
	want := cliJSON[struct {
		Feeders []struct{ Expected indicesJSON }
	}](t, learned("report")...).Feeders[0].Expected

	// A change that changes nothing must carry the learned rates and times through the rebuilding.
	compared := cliJSON[comparisonJSON](t, learned("compare", "--rate", "L27=0.2")...)
	var summed indicesJSON
	for _, e := range cliJSON[prioritiesJSON](t, learned("prioritize")...).Elements {
		summed.SAIFI, summed.SAIDIH = summed.SAIFI+e.SAIFI, summed.SAIDIH+e.SAIDIH
	}
	for name, got := range map[string]indicesJSON{
		"feeder": cliJSON[feederJSON](t, learned("feeder")...).System, "before": compared.Before, "after": compared.After, "prioritize": summed,
	} {
		testenv.Near(t, name+" SAIFI", got.SAIFI, want.SAIFI, 1e-9)
		testenv.Near(t, name+" SAIDI", got.SAIDIH, want.SAIDIH, 1e-9)
	}

	// The part that a new recloser cuts from the old one's zone fails as many times more often as that zone does.
	zones := cliJSON[snapshot.Snapshot](t, learned("report")...).Feeders[0].Zones
	factor := zones[1].FailureRate / zones[1].DesignFailureRate
	if factor < 3 {
		t.Errorf("eleven trips in half a year raised the zone's rate only %v times", factor)
	}
	design := cliJSON[comparisonJSON](t, "compare", testenv.Case("bancar.csv"))
	testenv.Near(t, "a recloser's gain", compared.After.SAIFI-compared.Reclosers[0].SAIFI,
		(design.After.SAIFI-design.Reclosers[0].SAIFI)*factor, 1e-9)
}

func TestAnAgentsRingIsAssessedButNotRanked(t *testing.T) {
	inCopyOfExamples(t)
	settings := testenv.WriteFile(t, ".", "c.yaml", `networks: [examples/cases/bancar.csv, {file: examples/topologies/ring.csv, method: cutset}]
feeders: [{id: Bancar, limits: {saifi: 6}}]
`)
	mustContain(t, cliOK(t, "feeder", "--config", settings), "Town", "Feeders within their limits: 2 of 2.", "flatters a radial part")
	mustContain(t, cliOK(t, "feeder", "--config", settings, "--method", "cutset"), "Minimal cut sets")
	mustContain(t, cliOK(t, "prioritize", "--config", settings), "closed loops: Town", "SAIFI 5.33 meets the limit of 6")
	mustFail(t, 1, "needs radial feeders", "compare", "--config", settings, "--feeder", "Town")
}

func TestStudiesWarnWhenTheRatesRestOnSilence(t *testing.T) {
	inCopyOfExamples(t)
	const settings = "examples/tutorial/config.yaml"
	cliOK(t, "import", "--config", settings, testenv.Case("bancar-trips-2023.csv"), "--from", "2023-01-01", "--to", "2023-12-31")
	for _, study := range []string{"feeder", "simulate", "prioritize", "compare"} {
		for at, silent := range map[string]bool{"2024-01-01": false, "2026-12-01": true} {
			stdout, stderr, code := cli(t, study, "--config", settings, "--at", at, "--json")
			const warning = "Bancar: The learned rates rest on silence"
			if code != 0 || strings.Contains(stdout, warning) != silent || strings.Contains(stderr, "warning: "+warning) != silent {
				t.Errorf("%s at %s: exit %d, %s", study, at, code, stderr)
			}
		}
	}
}

func TestStudiesSayThatTheyNeedARealNetwork(t *testing.T) {
	inCopyOfExamples(t)
	list := testenv.WriteFile(t, ".", "list.csv", "feeder,customers\nMerak,1000\n")
	mixed := testenv.WriteFile(t, ".", "c.yaml", "networks: [list.csv, examples/cases/bancar.csv]\n")
	for _, study := range []string{"feeder", "simulate", "prioritize", "compare"} {
		mustFail(t, 1, "list.csv: this study needs a network", study, list)
		mustFail(t, 1, "only in a feeder list", study, "--config", mixed, "--feeder", "Merak")
		mustContain(t, cliOK(t, study, "--config", mixed, "--json"), "Some feeders are left out", "Merak", `"customers": 11438`)
	}
}
