package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"gridrel/agent/snapshot"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/rates"
)

func TestReportGivesTheModelsStatus(t *testing.T) {
	settings := testenv.WriteFile(t, t.TempDir(), "config.yaml",
		fmt.Sprintf("networks: [%q]\nlimits: {saifi: 5.6, saidi_h: 99}\n", testenv.Case("bancar.csv")))
	bancar := cliJSON[snapshot.Snapshot](t, "report", "-c", settings).Feeders[0]
	text := unwrapped(cliOK(t, "report", "-c", settings))
	if bancar.Status != rates.AtRisk || !strings.Contains(text, "At risk") || !strings.Contains(text, "rests on design rates alone") {
		t.Errorf("%s, with a chance of %g, in:\n%s", bancar.Status, *bancar.Exceedance.SAIFI, text)
	}
}

func TestAClosedYearOfTheAreasOutlivesAnyEdit(t *testing.T) {
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "list.csv", "feeder,area,customers\nA,North,1000\nB,North,3000\nC,South,6000\nD,South,500\n")
	settings := testenv.WriteFile(t, dir, "config.yaml", "networks: [list.csv]\nobserved_since: 2024-01-01\nareas: [{id: North, limits: {saifi: 0.1}}]\n")
	const heading = "feeder,start,end,customers,planned\n"
	cliOK(t, "import", "-c", settings, testenv.WriteFile(t, dir, "log.csv", heading+
		"A,2024-02-01 10:00,2024-02-01 12:00,500,no\nB,2024-03-01 10:00,2024-03-01 11:00,900,no\n"+
		"C,2024-04-01 10:00,2024-04-01 11:00,900,yes\nA,2025-02-01 10:00,2025-02-01 11:00,800,no\n"))
	cliOK(t, "close", "-c", settings, "--through", "2024-12-31")
	report := []string{"report", "-c", settings, "--at", "2025-07-01"}
	before := cliJSON[snapshot.Snapshot](t, report...)
	testenv.Near(t, "North", *before.Areas[0].ObservedLastYear.SAIFI, 0.35, 1e-12)
	testenv.Near(t, "the utility", *before.System.ObservedLastYear.SAIDIHours, 1900/10500.0, 1e-12)
	if before.Areas[0].Status != rates.Over || before.System.Status != rates.Within || before.ClosedThrough.String() != "2024-12-31" {
		t.Errorf("North is %s and the utility %s, closed through %v", before.Areas[0].Status, before.System.Status, before.ClosedThrough)
	}
	cliOK(t, append(report, "--strict")...)

	// A grows, B leaves, D moves, E is new, and a row comes late.
	testenv.WriteFile(t, dir, "list.csv", "feeder,area,customers\nA,North,2000\nC,South,6000\nD,North,500\nE,South,700\n")
	testenv.WriteFile(t, dir, filepath.Base(settings), "networks: [list.csv]\nobserved_since: 2024-06-01\nrates: {include_planned: true}\n")
	cliOK(t, "import", "-c", settings, testenv.WriteFile(t, dir, "late.csv", heading+"C,2024-09-01 10:00,2024-09-01 11:00,10,no\n"))
	after := cliJSON[snapshot.Snapshot](t, report...)
	for i, got := range append(after.Areas, after.System) {
		want := append(before.Areas, before.System)[i]
		want.ObservedLastYear.LateOutages = min(i, 1)
		if diff := cmp.Diff(want.ObservedLastYear, got.ObservedLastYear); diff != "" || got.WatchedRatioLastYear < 0.9999 {
			t.Errorf("%q, watched for %g: %s", got.ID, got.WatchedRatioLastYear, diff)
		}
	}
	closing := cliJSON[snapshot.Snapshot](t, "report", "-c", settings, "--at", "2024-12-31T12:00").System
	testenv.Near(t, "the closed year so far", *closing.ObservedYTD.SAIFI, 1400/10500.0, 1e-12)
	stdout, stderr, code := cli(t, append(report, "--strict")...)
	for _, want := range []string{`Feeder "B" is in no network`, "closed through 2024-12-31", "after their period was closed: 1", "Data warnings"} {
		if !strings.Contains(unwrapped(stdout), want) {
			t.Errorf("no %q in:\n%s", want, stdout)
		}
	}
	if code != 1 || !strings.Contains(stderr, `"B"`) {
		t.Errorf("--strict: exit %d, %s", code, stderr)
	}
}
