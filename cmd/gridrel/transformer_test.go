package main

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"gridrel/cmd/gridrel/internal/units"
	"gridrel/collectors/table"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
)

const substation = `transformer,time,h2,ch4,c2h2,c2h4,c2h6,co,co2
calm,2024-01-10,10,5,0,3,4,100,900
calm,2024-07-10,12,5,0,3,4,110,950
=arcing,2024-01-10,10,5,0,3,4,100,900
=arcing,2024-07-01,600,100,300,250,20,150,900
ageing,2024-06-01,10,5,0,3,4,400,900
`

func mustHold(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) && !strings.Contains(unwrapped(text), part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestTransformerJSONHasTheDocumentedNames(t *testing.T) {
	type prospect struct {
		Reliability, Availability map[string]float64
		Days                      float64 `json:"days_to_threshold"`
	}
	got := cliJSON[struct {
		Transformers []struct {
			ID                 string
			Samples, Condition int
			Latest             struct{ Time, CO any }
			Maintenance        struct{ Due, Reason string }
			Gases              map[string]struct {
				Condition, Moves int
				Rates            [4][4]float64 `json:"rates_per_day"`
				Steady           [4]float64    `json:"steady_state"`
				Normal           prospect      `json:"from_normal"`
				Current          prospect      `json:"from_current"`
			}
		}
	}](t, "transformer", testenv.Case("sengkaling.csv"), "--limits", "ieee-1991", "--estimator", "mean-sojourn").Transformers[0]
	tdcg := got.Gases["tdcg"]
	if got.ID != "IBT-2" || got.Samples != 13 || got.Condition != 3 || got.Latest.CO != 817.0 || got.Latest.Time != "2015-04-07T00:00:00Z" ||
		got.Maintenance.Due == "" || got.Maintenance.Reason == "" || len(got.Gases) != 8 || tdcg.Moves != 8 || tdcg.Condition != 2 || len(tdcg.Current.Reliability) != 4 {
		t.Errorf("%+v", got)
	}
	testenv.Near(t, "R(30)", tdcg.Normal.Reliability["30"], 0.8910, 5e-5)
	testenv.Near(t, "A(180)", tdcg.Normal.Availability["180"], 0.5958, 5e-5)
	testenv.Near(t, "days", tdcg.Normal.Days, 180.2, 0.05)
	testenv.Near(t, "steady state", tdcg.Steady[0], 0.4732, 5e-5)
	testenv.Near(t, "rate out of K1", tdcg.Rates[0][0], -1.0/260, 1e-9)
}

func TestTransformerTimeOfAssessment(t *testing.T) {
	dir := t.TempDir()
	file := testenv.WriteFile(t, dir, "gas.csv", substation)
	if a := cliJSON[units.Assessment](t, "transformer", file); time.Since(a.Time).Abs() > time.Hour {
		t.Errorf("assessed at %v, want now", a.Time)
	}
	mustHold(t, cliOK(t, "transformer", file, "--at", "latest", "--timezone", "Asia/Jakarta"), "Assessed at 2024-07-10 00:00 WIB", "calm: summary", "2024-07-01 (9 days ago), OVERDUE")

	stdout, stderr, _ := cli(t, "transformer", file, "--at", "2024-02-01")
	mustHold(t, stderr, `"ageing" is left out`)
	if strings.Contains(stdout, "OVERDUE") {
		t.Errorf("later samples were used:\n%s", stdout)
	}

	stdout, stderr, _ = cli(t, "transformer", testenv.WriteFile(t, dir, "typo.csv", substation+"calm,2124-08-01,12,5,0,3,4,110,950\n"))
	mustHold(t, stderr+stdout, `"calm" has a row of 2124-08-01, in the future`, "of 3")
}

func TestTransformerOutputs(t *testing.T) {
	dir := t.TempDir()
	file, html := testenv.WriteFile(t, dir, "gas.csv", substation), filepath.Join(dir, "report.html")
	rows, err := csv.NewReader(strings.NewReader(cliOK(t, "transformer", file, "--csv", "--table", "gases", "--html", html))).ReadAll()
	if err != nil || len(rows) != 1+3*8 || !slices.Equal(rows[2][:4], []string{"'=arcing", "H2", "600", "2"}) {
		t.Errorf("%v, %q", err, rows)
	}
	page, err := os.ReadFile(html)
	if err != nil || strings.Count(string(page), "<b>Duval triangle 1</b>") != 3 {
		t.Errorf("the page lacks a unit's pictures: %v", err)
	}
	a := cliJSON[units.Assessment](t, "transformer", file, "--transformer", "ageing", "--gas-limits", "CO=500,800,1400")
	if len(a.Reports) != 1 || *a.Reports[0].Condition != dga.K1 {
		t.Errorf("%+v", a.Reports)
	}
}

func TestTransformerCommandsRefuseBadInput(t *testing.T) {
	dir := t.TempDir()
	file, settings := testenv.WriteFile(t, dir, "gas.csv", substation), testenv.WriteFile(t, dir, "c.yaml", "data_dir: data\n")
	for _, test := range []struct {
		args []string
		code int
		want string
	}{
		{[]string{"transformer"}, 2, "either gas tables or --config"},
		{[]string{"transformer", file, "--limits", "ieee-2019"}, 2, `--limits: "ieee-2019" is not an edition`},
		{[]string{"transformer", file, "--estimator", "x", "--dwell-days", "0"}, 2, "--dwell-days: 0 is not"},
		{[]string{"transformer", file, "--at", "soon"}, 2, `--at: "soon" is not a time`},
		{[]string{"transformer", "--config", settings, "--limits", "ieee-1991"}, 2, "config limits"},
		{[]string{"transformer", file, "--transformer", "x"}, 1, `no sample of a transformer "x"`},
		{[]string{"transformer", file, "--at", "2001-01-01"}, 1, "no gas sample to assess"},
		{[]string{"diagnose", file, "--gas-limits", "h2=3,2,1"}, 2, "--gas-limits h2: [3 2 1] is not three rising"},
		{[]string{"diagnose", file, "--gas-limits", "h2"}, 2, "is not like h2="},
		{[]string{"maintenance", file, "--record", "calm", "--work", "x"}, 2, "give --config"},
		{[]string{"maintenance", file, "--resets-gases"}, 2, "needs --record"},
		{[]string{"maintenance", file, "--retired"}, 2, "needs --record"},
		{[]string{"maintenance", "--config", settings, "--record", "calm"}, 2, "needs --work, --replaced or --retired"},
		{[]string{"maintenance", file, "--ics", "-", "--json"}, 2, "calendar alone"},
		{[]string{"maintenance", "--config", settings, "--record", "clam", "--work", "x"}, 1, `no sample of a transformer "clam"`},
	} {
		if _, stderr, code := cli(t, test.args...); code != test.code || !strings.Contains(stderr, test.want) {
			t.Errorf("%q: exit %d, %q; want %d, %q", test.args, code, stderr, test.code, test.want)
		}
	}
}

func TestMaintenanceFromFiles(t *testing.T) {
	dir := t.TempDir()
	file := testenv.WriteFile(t, dir, "gas.csv", substation)
	want := `Transformer,Due,Overdue,Next sample,Condition,Likely fault,Advice,Reason,Urgency
'=arcing,2024-07-01,yes,2024-07-08,4,D2,C,Acetylene rose from 0 to 300 ppm in 6 months: likely arcing.,act
ageing,2026-06-01,no,2025-06-01,2,paper,B,"Carbon monoxide is above normal at 400 ppm, with no earlier sample to compare.",watch
calm,2026-07-10,no,2025-07-10,1,none,A,Every gas that was measured is normal.,normal
`
	if got := strings.ReplaceAll(cliOK(t, "maintenance", file, "--at", "latest", "--csv"), "\r", ""); got != want {
		t.Errorf("got:\n%swant:\n%s", got, want)
	}
	done := testenv.WriteFile(t, dir, "done.csv", "transformer,time,work,resets_gases\n=arcing,2024-07-05,repair,yes\n")
	first := cliJSON[schedule.Schedule](t, "maintenance", file, done, "--at", "latest").Entries[0]
	if first.Condition != nil || first.Maintenance.Due.Format(time.DateOnly) != "2024-08-04" {
		t.Errorf("after the repair: %+v", first)
	}
	if ics := cliOK(t, "maintenance", file, "--ics", "-"); !strings.HasPrefix(ics, "BEGIN:VCALENDAR") || strings.Count(ics, "BEGIN:VEVENT") != 6 {
		t.Errorf("calendar:\n%s", ics)
	}
}

func TestMaintenanceIsRecordedInTheJournal(t *testing.T) {
	dir := t.TempDir()
	settings := testenv.WriteFile(t, dir, "c.yaml", "timezone: Asia/Jakarta\ntransformers: [{id: ageing, max_interval_days: [90, 90, 30, 0]}]\n")
	cliOK(t, "import", "--config", settings, testenv.WriteFile(t, dir, "gas.csv", substation))
	record := []string{"maintenance", "--config", settings, "--record", "=arcing", "--work", "inspection", "--at", "2024-07-02T10:00"}
	mustHold(t, cliOK(t, record...), `recorded: "inspection" on =arcing at 2024-07-02T10:00:00+07:00`, "act, due 2024-07-02: Acetylene rose")
	mustHold(t, cliOK(t, record...), "already recorded")
	mustHold(t, cliOK(t, append(record, "--work", "degassing", "--resets-gases", "--at", "2024-07-05")...), "unknown, due 2024-08-04", "since the oil was reset")
	if _, stderr, code := cli(t, append(record, "--at", "2200-01-01")...); code != 1 || !strings.Contains(stderr, "more than a day ahead") {
		t.Errorf("work in the future: exit %d, %q", code, stderr)
	}

	var got []string
	for _, e := range cliJSON[schedule.Schedule](t, "maintenance", "--config", settings, "--at", "2024-07-20").Entries {
		got = append(got, e.ID+" "+e.Maintenance.Due.Format(time.DateOnly))
	}
	if want := []string{"=arcing 2024-08-04", "ageing 2024-08-30", "calm 2026-07-10"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	mustHold(t, cliOK(t, "transformer", "--config", settings, "--html", filepath.Join(dir, "all.html")), "=arcing: summary", "calm: summary")
	mustHold(t, cliOK(t, "transformer", "--config", settings, "--table", "summary"), "degassing")

	mustHold(t, cliOK(t, "maintenance", "--config", settings, "--record", "ageing", "--retired", "--at", "2024-08-01"), "recorded: retirement of ageing")
	mustHold(t, cliOK(t, "maintenance", "--config", settings, "--record", "calm", "--replaced", "--at", "2024-08-01"), "since the unit was replaced on 2024-08-01")
	mustHold(t, cliOK(t, "maintenance", "--config", settings), "Retired, and so left out: ageing.")
	if entries := cliJSON[schedule.Schedule](t, "maintenance", "--config", settings).Entries; len(entries) != 2 {
		t.Errorf("after a retirement: %+v", entries)
	}
}

func TestDiagnoseNamesNoFaultInHealthyOil(t *testing.T) {
	file := testenv.WriteFile(t, t.TempDir(), "oil.csv", "h2,ch4,c2h2,c2h4,c2h6\n10,20,<1,33,5\n0,0,0,0,0\n")
	samples := cliJSON[struct{ Samples []map[string]any }](t, "diagnose", file).Samples
	if s := samples[0]; s["id"] != "1" || s["significant"] != false || s["duval_triangle"] != "T3" || s["iec_ratios"] != "T3" {
		t.Errorf("%v", s)
	}
	for _, method := range []string{"duval_triangle", "duval_pentagon", "iec_ratios", "rogers", "key_gas"} {
		if class, present := samples[1][method]; !present || class != nil {
			t.Errorf("%s of no gas = %v, want null", method, class)
		}
	}
	if text := cliOK(t, "diagnose", file); strings.Contains(text, "T3") || !strings.Contains(text, "below detection") {
		t.Errorf("text:\n%s", text)
	}
}

func TestDiagnoseInspectedFaults(t *testing.T) {
	path := testenv.Public(t, "dga/iec-tc10.csv")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	// Triangle, pentagon, IEC, Rogers with four ratios and with three, and the likely fault.
	var right, silent [6]int
	for i, s := range cliJSON[dgatext.Diagnoses](t, "diagnose", path, "--blank-is-zero").Samples {
		found := strings.Split(rows[i+1][8], "/")
		for m, class := range []dga.Fault{s.DuvalTriangle, s.DuvalPentagon, s.IECRatios, s.Rogers, s.RogersThree, s.Likely} {
			if slices.Contains(found, string(class)) {
				right[m]++
			}
			if m < 5 && s.Verdicts()[m].Finding == "" {
				silent[m]++
			}
		}
	}
	if right != [6]int{103, 97, 82, 66, 59, 100} || silent != [6]int{0, 0, 22, 20, 42} {
		t.Errorf("right %v, no diagnosis %v", right, silent)
	}
	mustHold(t, cliOK(t, "diagnose", path), "give --blank-is-zero")
}

// The figures are those of docs/development/validation.md.
func TestDiagnoseLabelledFaults(t *testing.T) {
	path := testenv.Public(t, "dga/dgalab_589.xlsx")
	book, err := excelize.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	rows, err := book.GetRows(book.GetSheetName(0))
	if err != nil {
		t.Fatal(err)
	}
	key := func(s *dga.Gases) (ppm [5]float64) {
		for g := range ppm {
			ppm[g], _ = s.PPM(dga.Gas(g))
			ppm[g] = math.Round(10*ppm[g]) / 10
		}
		return ppm
	}
	read := func(path string) []table.Sample {
		samples, _, err := table.ReadSamples(path, table.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return samples
	}
	seen := map[[5]float64]bool{}
	for _, s := range read(testenv.Public(t, "dga/iec-tc10.csv")) {
		seen[key(&s.Gases)] = true
	}
	labels := map[string]dga.Fault{"1": dga.PD, "2": dga.D1, "3": dga.D2, "4": dga.T1, "5": dga.T2, "6": dga.T3}
	var right [6]int
	var total, dismissed int
	samples := read(path)
	for i, s := range cliJSON[dgatext.Diagnoses](t, "diagnose", path).Samples {
		gases, found := key(&samples[i].Gases), labels[rows[i+1][5]]
		if seen[gases] {
			continue
		}
		seen[gases] = true
		total++
		for m, class := range []dga.Fault{s.DuvalTriangle, s.DuvalPentagon, s.IECRatios, s.Rogers, s.RogersThree, s.Likely} {
			if class == found {
				right[m]++
			}
		}
		if found == dga.PD && s.Likely == dga.S {
			dismissed++
		}
	}
	if total != 469 || right != [6]int{263, 264, 233, 212, 160, 263} || dismissed != 4 {
		t.Errorf("of %d, right %v; %d partial discharges are called stray gassing", total, right, dismissed)
	}
}

func TestTheScheduleOfARealFleet(t *testing.T) {
	path := testenv.Public(t, "dga/fleet-lab.csv")
	s := cliJSON[schedule.Schedule](t, "maintenance", path, "--at", "latest")
	if head := []string{s.Entries[0].ID, s.Entries[1].ID, s.Entries[2].ID}; !slices.Equal(slices.Sorted(slices.Values(head)), []string{"U048", "U133", "U157"}) {
		t.Errorf("the schedule begins with %q", head)
	}
	var recent, overdue int
	for _, r := range cliJSON[units.Assessment](t, "transformer", path, "--at", "latest").Reports {
		if r.Latest.Time.After(s.Time.AddDate(-2, 0, 0)) {
			recent++
			if r.Maintenance.Overdue {
				overdue++
			}
		}
	}
	t.Logf("%d of the %d units sampled in the last two years are overdue", overdue, recent)
	if recent < 70 || 100*overdue > 15*recent {
		t.Error("want at most 15%")
	}
}

func TestTransformerReportsAreShortAndNarrow(t *testing.T) {
	dir := t.TempDir()
	file := testenv.WriteFile(t, dir, "gas.csv", substation)
	if text := cliOK(t, "transformer", file, "--at", "latest"); strings.Count(text, "\n") > 3*13 {
		t.Errorf("three units take %d lines:\n%s", strings.Count(text, "\n"), text)
	}
	for command, want := range map[string]string{"transformer": "Duval triangle", "maintenance": "=arcing: Act now", "diagnose": "1 sample with a high fault gas"} {
		html := filepath.Join(dir, command+".html")
		args := []string{command, file, "--html", html}
		if command != "diagnose" {
			args = append(args, "--at", "latest")
		}
		for line := range strings.Lines(cliOK(t, args...)) {
			if utf8.RuneCountInString(line) > 101 {
				t.Errorf("%s: too wide: %s", command, line)
			}
		}
		page, err := os.ReadFile(html)
		if err != nil || !strings.Contains(string(page), want) {
			t.Errorf("%s: no %q in the page: %v", command, want, err)
		}
	}
}

func TestATapChangerIsNotGraded(t *testing.T) {
	dir := t.TempDir()
	file := testenv.WriteFile(t, dir, "tanks.csv", `equipment,tank,sample date,h2,ch4,c2h2,c2h4,c2h6,co,co2
T1,MAIN,2025-01-10,11,5,0,3,2,210,2050
T1,LTC,2025-01-11,950,160,1300,260,30,100,900
`)
	for _, e := range cliJSON[schedule.Schedule](t, "maintenance", file, "--at", "latest").Entries {
		if e.Urgency != dga.Normal || e.Fault != dga.NoFault || (e.Condition == nil) != (e.ID == "T1 (tap changer)") {
			t.Errorf("%+v", e)
		}
	}
	mustHold(t, cliOK(t, "transformer", file, "--html", filepath.Join(dir, "t.html")), "does not apply to a tap changer")
	if s := cliJSON[dgatext.Diagnoses](t, "diagnose", file).Samples[1]; !s.TapChanger || s.Significant || s.Condition != nil {
		t.Errorf("%+v", s)
	}
}
