package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"gridrel/agent"
	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/cmd/gridrel/internal/correct"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/rates"
)

// office is a utility's folder: feeder F has 1,000 customers, 400 of them below R1, and G has 3,000.
type office struct {
	*testing.T
	dir, config string
}

const officeFeeders = "feeder,area,device,customers\nF,North,,1000\nF,,R1,400\nG,South,,3000\n"

func newOffice(t *testing.T) office {
	o := office{T: t, dir: t.TempDir()}
	o.config = filepath.Join(o.dir, "config.yaml")
	o.edit(officeFeeders, "observed_since: 2025-01-01\n")
	return o
}

func (o office) edit(feeders, settings string) {
	testenv.WriteFile(o.T, o.dir, "feeders.csv", feeders)
	testenv.WriteFile(o.T, o.dir, "config.yaml", "networks: [feeders.csv]\n"+settings)
}

func (o office) args(args ...string) []string { return append(args, "--config", o.config) }

// says runs a command, and checks its exit code and a part of all that it prints.
func (o office) says(wantCode int, want string, args ...string) string {
	o.Helper()
	stdout, stderr, code := cli(o.T, o.args(args...)...)
	text := unwrapped(stdout + stderr)
	if code != wantCode || !strings.Contains(text, want) {
		o.Errorf("%q: exit %d, want %d and %q in\n%s%s", args, code, wantCode, want, stdout, stderr)
	}
	return text
}

func (o office) log(rows ...string) string {
	return testenv.WriteFile(o.T, o.dir, "log.csv", "feeder,device,start,end,planned,cause,customers\n"+strings.Join(rows, "\n")+"\n")
}

// live stores R1's opening and closing in turn, as the agent would.
func (o office) live(times ...string) {
	o.Helper()
	var events []event.Event
	for i, text := range times {
		at, err := time.Parse("2006-01-02 15:04", text)
		if err != nil {
			o.Fatal(err)
		}
		events = append(events, event.Event{Kind: event.Position, Asset: "F", Device: "R1", Time: at, State: event.Open + event.State(i%2)})
	}
	j, err := journal.Open(o.Context(), filepath.Join(o.dir, "data"))
	if err != nil {
		o.Fatal(err)
	}
	defer j.Close()
	if err := j.Append(o.Context(), events); err != nil {
		o.Fatal(err)
	}
}

func (o office) feeder(id string) *rates.Report {
	o.Helper()
	s := cliJSON[snapshot.Snapshot](o.T, o.args("report", "--at", "2025-12-31T23:00")...)
	return s.Feeder(id)
}

func (o office) has(feeder string, saifi, saidiHours float64) {
	o.Helper()
	observed := o.feeder(feeder).ObservedYTD
	testenv.Near(o.T, "SAIFI", *observed.SAIFI, saifi, 1e-9)
	testenv.Near(o.T, "SAIDI", *observed.SAIDIHours, saidiHours, 1e-9)
}

const marchRow = "F,R1,2025-03-10 10:00,2025-03-10 12:00,no,tree,"

func TestAmendALoggedOutage(t *testing.T) {
	o := newOffice(t)
	o.says(1, "there is no journal", "amend", "1", "--cause", "x")
	o.says(0, "1 stored", "import", o.log(marchRow))
	o.says(0, "F 2025 0.4000 0.4000 0.8000 1.2000", "amend", "1", "--end", "2025-03-10 13:00", "--reason", "crew report")
	o.says(0, "F 2025 0.4000 0.1000 1.2000 0.3000", "amend", "1", "--customers", "100")
	o.says(0, "F 2025 0.1000 0.0000 0.3000 0.0000", "amend", "1", "--planned")
	o.says(0, "F 2025 0.0000 0.1000", "amend", "1", "--planned=false")
	o.says(0, "F 2025 0.1000 0.0000", "amend", "1", "--planned")
	o.says(0, "F 2025 0.0000 0.1000", "void", "7")
	o.says(0, "An outage changed, but no index did.", "amend", "1", "--cause", "kite")
	o.says(0, "Nothing changed", "amend", "1", "--cause", "kite")
	o.says(0, "0 stored", "import", o.log(marchRow))
	o.has("F", 0.1, 0.3)

	trail := cliJSON[fleettext.Events](t, o.args("events")...).Events
	if !slices.Equal(trail[0].AmendedBy, []int64{3, 4, 5, 6, 9, 10}) || trail[2].Amends != 1 || trail[2].Reason != "crew report" || !slices.Equal(trail[5].Sets, []string{"planned"}) {
		t.Errorf("trail %+v", trail)
	}
	o.says(2, "say what to change", "amend", "1")
	o.says(2, "time of day", "amend", "1", "--end", "2025-03-11")
	o.says(1, "is before event 1", "amend", "1", "--end", "2025-03-10 09:00")
	o.says(1, "negative", "amend", "1", "--customers", "-1")
	o.says(1, "neither a row", "amend", "2", "--cause", "x")
	o.says(1, "no event 99", "amend", "99", "--cause", "x")
}

func TestAmendEndsALiveOutageWhoseClosingWasLost(t *testing.T) {
	o := newOffice(t)
	o.live("2025-03-10 10:00")
	o.live("2025-04-09 10:00", "2025-04-09 11:00")
	if len(o.feeder("F").Warnings) != 1 {
		t.Errorf("warnings %+v", o.feeder("F").Warnings)
	}
	o.says(0, "F 2025 0.4000 0.8000", "amend", "1", "--end", "2025-03-10 12:00")
	o.has("F", 0.8, 1.2)
	if warnings := o.feeder("F").Warnings; len(warnings) != 0 {
		t.Errorf("mended, but %+v", warnings)
	}
}

func TestALaterRowWins(t *testing.T) {
	o := newOffice(t)
	planned := strings.Replace(marchRow, "no,tree", "yes,work", 1)
	o.says(0, "1 stored", "import", o.log(planned))
	o.has("F", 0, 0)
	o.says(0, "replace 1 earlier row", "import", o.log(marchRow))
	o.has("F", 0.4, 0.8)
	o.says(0, "Void the later row", "import", o.log(planned))
	o.has("F", 0.4, 0.8)
	o.says(0, "replaced by 3", "events")
	o.says(0, "1 stored", "import", o.log(marchRow+"80"))
	o.has("F", 0.08, 0.16)
}

func TestImportNamesNearMatchesAndSuggestsAZone(t *testing.T) {
	o := newOffice(t)
	var rows []string
	for month := 3; month < 7; month++ {
		day := fmt.Sprintf("2025-%02d-10 ", month)
		o.live(day+"03:00", day+"04:30")
		rows = append(rows, "F,R1,"+day+"10:00,"+day+"11:30,no,,")
	}
	if text := o.says(0, "--timezone", "import", o.log(rows...)); !strings.Contains(text, "2025-03-10") || !strings.Contains(text, "UTC+07:00, undo this import with `gridrel void 9-13`") {
		t.Errorf("got %s", text)
	}
	o.says(0, "F 2025 3.2000 1.6000", "void", "9-13")
	o.says(0, "4 stored", "import", o.log(rows...), "--timezone", "Asia/Jakarta")
	o.has("F", 1.6, 2.4)
}

func TestDismissAWarningAndShowItAgain(t *testing.T) {
	o := newOffice(t)
	o.live("2025-03-10 10:00", "2025-03-13 10:00")
	id := o.feeder("F").Warnings[0].ID
	o.says(1, `no data warning "nonsense"`, "dismiss", id, "nonsense")
	o.says(0, "entry 3 dismisses "+id, "dismiss", id, "--reason", "a flood")
	if warnings := o.feeder("F").Warnings; len(warnings) != 0 {
		t.Errorf("dismissed, but %+v", warnings)
	}
	o.has("F", 0.4, 28.8)
	o.says(0, "retracts event 3", "void", "3")
	if len(o.feeder("F").Warnings) != 1 {
		t.Error("the warning is not back")
	}
	o.says(0, "entry 5 dismisses "+id, "dismiss", id, "--reason", "a flood")
}

// observedOnly leaves out the projection and its limits, which are not filed and follow the settings.
var observedOnly = cmpopts.IgnoreMapEntries(func(key string, _ any) bool { return key == "outlook" })

// filed returns the figures of the outage report on 2025.
func (o office) filed() map[string]any {
	o.Helper()
	report := cliJSON[map[string]any](o.T, o.args("outages", "--year", "2025")...)
	return map[string]any{"system": report["system"], "areas": report["areas"], "feeders": report["feeders"]}
}

func TestNoEditChangesAClosedPeriod(t *testing.T) {
	o := newOffice(t)
	o.live("2025-05-01 23:00", "2025-05-02 01:00")
	o.says(0, "3 stored", "import", o.log(marchRow, "G,,2025-12-31 22:00,2025-12-31 23:00,no,,", "F,,2025-07-01 08:00,2025-07-01 12:00,yes,,"))
	open := o.filed()
	o.says(0, "closed through 2025-06-30: kept 2 sustained outages of 2 feeders with 4000 customers", "close", "--through", "2025-06-30")
	o.says(0, "kept 2 sustained outages", "close", "--through", "2025-12-31")
	want := o.filed()
	if diff := cmp.Diff(open, want); diff != "" {
		t.Errorf("closing changed the figures:\n%s", diff)
	}
	for name, edit := range map[string][2]string{
		"customers":      {strings.NewReplacer("1000", "2000", "400", "50", "North", "East").Replace(officeFeeders), "observed_since: 2025-01-01\n"},
		"device removed": {strings.Replace(officeFeeders, "F,,R1,400\n", "", 1), "observed_since: 2025-01-01\n"},
		"feeder added":   {officeFeeders + "H,North,,9000\n", "observed_since: 2025-01-01\n"},
		"feeder removed": {strings.Replace(officeFeeders, "G,South,,3000\n", "", 1), "observed_since: 2025-01-01\n"},
		"settings":       {officeFeeders, "timezone: Asia/Jakarta\nmax_silence: 1h\nrates: {include_planned: true}\nfeeders: [{id: G, since: 2026-01-01}]\n"},
	} {
		o.edit(edit[0], edit[1])
		if diff := cmp.Diff(want, o.filed(), observedOnly); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
	o.edit(officeFeeders+"H,North,,9000\n", "")
	o.says(0, "of 3 feeders", "close", "--through", "2026-01-31")
	if diff := cmp.Diff(want, o.filed(), observedOnly); diff != "" {
		t.Errorf("a new feeder was closed with the next period:\n%s", diff)
	}
}

func TestALateEventCountsOnlyOnceThePeriodIsReopened(t *testing.T) {
	o := newOffice(t)
	o.live("2025-03-10 10:00")
	o.says(1, "has not ended", "close", "--through", "2025-06-30")
	o.says(0, "F 2025", "amend", "1", "--end", "2025-03-10 12:00")
	o.says(1, "has not ended yet", "close", "--through", time.Now().UTC().Format(time.DateOnly))
	o.says(2, "must give a date", "close")
	o.says(0, "closed", "close", "--through", "2025-01-31")
	o.says(0, "closed", "close", "--through", "2025-06-30")
	o.says(1, "closed through 2025-06-30 already", "close", "--through", "2025-05-31")
	o.says(1, "gridrel reopen", "void", "3")

	o.says(0, "closed period", "import", o.log("F,,2025-04-01 10:00,2025-04-01 11:00,no,,"))
	o.says(0, "Nothing changed in the closed period", "amend", "1", "--customers", "200")
	o.has("F", 0.4, 0.8)
	o.says(1, "not in a closed period", "reopen", "--from", "2025-07-01")
	text := o.says(0, "F 2025 0.4000 1.2000 0.8000 1.4000", "reopen", "--from", "2025-04-01")
	if !strings.Contains(text, "still closed through 2025-01-31") {
		t.Error(text)
	}
	o.says(0, "kept 2 sustained", "close", "--through", "2025-06-30")
	o.has("F", 1.2, 1.4)
	if warnings := o.feeder("F").Warnings; len(warnings) != 0 {
		t.Errorf("taken in, but %+v", warnings)
	}
}

func TestARenamedFeederKeepsItsHistory(t *testing.T) {
	o := newOffice(t)
	o.says(0, "1 stored", "import", o.log(marchRow))
	o.says(0, "closed", "close", "--through", "2025-03-31")
	o.live("2025-05-01 10:00", "2025-05-01 11:00")
	renamed := strings.NewReplacer("F,", "Merak,", "R1", "REC Desa").Replace(officeFeeders)
	o.edit(renamed, "")
	o.says(1, `"F"`, "report", "--strict")

	o.edit(renamed, "aliases: [{feeder: Merak, was: F}, {feeder: Merak, device: REC Desa, was: R1}]\n")
	o.says(0, "Merak", "report", "--strict")
	o.says(0, "0 stored", "import", o.log(marchRow))
	o.says(0, "1 stored", "import", o.log("Merak,REC Desa,2025-05-01 10:00,2025-05-01 11:00,no,,"))
	o.has("Merak", 0.8, 1.2)
	o.says(0, "Merak 2025 0.8000 0.8000 1.2000 1.6000", "amend", "5", "--end", "2025-05-01 12:00")
	if found := cliJSON[fleettext.Events](t, o.args("events", "--feeder", "Merak", "--device", "REC Desa")...).Events; len(found) != 5 || found[0].Feeder != "F" {
		t.Errorf("want both rows, both states and the amendment: %v", found)
	}

	for settings, want := range map[string]string{
		"aliases: [{feeder: F, was: E}]":                                `"F" is in no network`,
		"aliases: [{feeder: Merak, was: G}]":                            `"G" is still a feeder`,
		"aliases: [{feeder: Merak, device: R9, was: R1}]":               `"R9" is not on feeder`,
		"aliases: [{feeder: Merak, was: F}, {feeder: G, was: F}]":       `"F" is listed twice`,
		"aliases: [{feeder: Merak}]":                                    "was: the name is empty",
		"areas: [{id: Nort, limits: {saifi: 1}}]":                       `no feeder is in "Nort"`,
		"aliases: [{feeder: Merak, device: REC Desa, was: 'REC Desa'}]": "is still on feeder",
	} {
		o.edit(renamed, settings)
		o.says(1, want, "check")
	}
}

func TestANewFeederIsNotFaultFreeInThePast(t *testing.T) {
	o := newOffice(t)
	o.edit(officeFeeders, "observed_since: 2025-01-01\nfeeders: [{id: G, area: East, since: 2026-01-01}]\n")
	if g := o.feeder("G"); g.ObservedYTD.SAIFI != nil || g.Area != "East" {
		t.Errorf("area %q, observed %+v", g.Area, g.ObservedYTD)
	}
}

func TestAnImportedJournalBringsItsCorrections(t *testing.T) {
	o := newOffice(t)
	o.says(0, "2 stored", "import", o.log(marchRow, "F,,2025-08-01 10:00,2025-08-01 11:00,no,,"))
	backup := filepath.Join(o.dir, "backup.db")
	o.says(0, "wrote", "backup", backup)
	o.says(0, "F 2025 1.4000 0.4000", "void", "2")
	o.says(0, "F 2025", "amend", "1", "--customers", "100")
	o.says(0, "closed", "close", "--through", "2025-06-30")
	if err := os.Rename(filepath.Join(o.dir, "data"), filepath.Join(o.dir, "old")); err != nil {
		t.Fatal(err)
	}
	o.says(0, "restored", "restore", backup)
	for range 2 {
		if got := cliJSON[agent.Imported](t, o.args("import", filepath.Join(o.dir, "old", journal.FileName))...); got.Stored != 0 {
			t.Errorf("%+v", got)
		}
		o.has("F", 0.1, 0.2)
	}
	o.says(1, "already", "close", "--through", "2025-06-30")
}

func TestVoidWorksWhileANetworkIsBroken(t *testing.T) {
	o := newOffice(t)
	o.live("2025-03-10 10:00")
	o.edit("nonsense", "")
	o.says(0, "the indices cannot be shown", "void", "1")
}

func TestASecondImportCanAddTheFeedersThatHadNoOutage(t *testing.T) {
	o := newOffice(t)
	o.edit(officeFeeders, "")
	log := o.log(marchRow, "F,,2025-08-01 10:00,2025-08-01 11:00,no,,")
	o.says(0, "--all-feeders", "import", log)
	o.says(0, "watched for 1 more feeder", "import", log, "--all-feeders")
	o.has("G", 0, 0)
	o.says(1, "matches no feeder", "import", o.log("X,,2025-08-01 10:00,2025-08-01 11:00,no,,"))
}

// Format 1 kept no customers, and made a log with no devices name one.
func TestALogThatWasImportedWithoutItsCustomersCountsOnce(t *testing.T) {
	for _, device := range []string{"R1", ""} {
		o := newOffice(t)
		o.says(0, "1 stored", "import", o.log(marchRow))
		row := strings.Replace(marchRow, "R1", device, 1)
		o.says(0, "2 stored", "import", o.log(row+"80", row+"20"))
		o.has("F", 0.1, 0.2)
	}
}

func TestPGEGivesItsIndicesThroughTheJournal(t *testing.T) {
	o := newOffice(t)
	testenv.WriteFile(t, o.dir, "config.yaml", fmt.Sprintf("networks: [%q]\ntimezone: America/Los_Angeles\n", testenv.Public(t, "outages/pge-feeders.csv")))
	log := testenv.Public(t, "outages/pge-outages.csv")
	for _, step := range [][]string{
		{"1958 stored", "import", log, "--all-feeders"},
		{"0 stored, 1958 already", "import", log, "--all-feeders"},
		{"kept 1958 sustained outages of 459 feeders", "close", "--through", "2023-12-31"},
	} {
		o.says(0, step[0], step[1:]...)
		for year, want := range map[string][2]float64{"2022": {0.808719, 2.343355}, "2023": {0.791333, 2.512008}} {
			system := cliJSON[struct{ System correct.Indices }](t, o.args("outages", "--year", year)...).System
			testenv.Near(t, year+" SAIFI", *system.SAIFI, want[0], 1e-6)
			testenv.Near(t, year+" SAIDI", *system.SAIDIHours, want[1], 1e-6)
		}
	}
}
