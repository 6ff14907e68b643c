package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

// indicesJSON and feederJSON spell out the keys that users' scripts rely on.
type indicesJSON struct {
	Customers int      `json:"customers"`
	SAIFI     float64  `json:"saifi"`
	SAIDIH    float64  `json:"saidi_h"`
	CAIDIH    float64  `json:"caidi_h"`
	ASAI      float64  `json:"asai"`
	ENSKWh    *float64 `json:"ens_kwh"`
	MAIFIE    *float64 `json:"maifi_e"`
}

type feederJSON struct {
	System  indicesJSON `json:"system"`
	Feeders []struct {
		ID string `json:"id"`
		indicesJSON
		LengthKM   float64 `json:"length_km"`
		LoadKW     float64 `json:"load_kw"`
		LoadPoints []struct {
			ID              string  `json:"id"`
			Customers       int     `json:"customers"`
			Rate            float64 `json:"rate"`
			UnavailabilityH float64 `json:"unavailability_h"`
		} `json:"load_points"`
		Equivalents []struct{ ID string } `json:"equivalents"`
	} `json:"feeders"`
	Verdicts []struct {
		SAIFIMet bool `json:"saifi_met"`
		SAIDIMet bool `json:"saidi_met"`
	} `json:"verdicts"`
	Notes []string `json:"notes"`
}

func mustContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// mustFail checks a command line's exit code and message, and that it prints no result.
func mustFail(t *testing.T, code int, message string, args ...string) {
	t.Helper()
	if stdout, stderr, got := cli(t, args...); got != code || stdout != "" || !strings.Contains(stderr, message) {
		t.Errorf("%v: exit %d, want %d with %q\n%s%s", args, got, code, message, stdout, stderr)
	}
}

func TestFeederJSON(t *testing.T) {
	r := cliJSON[feederJSON](t, "feeder", testenv.Case("textbook-3.csv"))
	f := r.Feeders[0]
	p := f.LoadPoints[0]
	if f.ID != "F1" || f.Customers != 3000 || p.ID != "A" || p.Customers != 1000 || len(f.Equivalents) != 8 || r.Notes == nil {
		t.Errorf("got %+v", r)
	}
	for what, v := range map[string][2]float64{
		"SAIFI": {r.System.SAIFI, 1.153333}, "SAIDI": {f.SAIDIH, 2.576667}, "CAIDI": {f.CAIDIH, 2.234104}, "ASAI": {f.ASAI, 0.999706},
		"ENS": {*f.ENSKWh, 35200}, "MAIFI_E": {*f.MAIFIE, 0}, "length": {f.LengthKM, 15}, "load": {f.LoadKW, 14000},
		"rate": {p.Rate, 1}, "hours": {p.UnavailabilityH, 1.5},
	} {
		testenv.Near(t, what, v[0], v[1], 1e-6)
	}
}

func TestFeederVerdicts(t *testing.T) {
	bancar := testenv.Case("bancar.csv")
	mustContain(t, cliOK(t, "feeder", bancar), "over on SAIFI", "LP176", "REC-Sobontoro",
		"SAIFI 5.33 misses the limit of 2.4, and SAIDI 12.60 h meets the limit of 12.8 h.", "from the catalogue: 141")
	r := cliJSON[feederJSON](t, "feeder", bancar, "--saifi-limit", "6", "--saidi-limit", "1.67")
	if v := r.Verdicts[0]; !v.SAIFIMet || v.SAIDIMet || r.System.ENSKWh != nil {
		t.Errorf("got %+v, ENS %v", v, r.System.ENSKWh)
	}
	mustContain(t, cliOK(t, "feeder", bancar, "--saifi-limit", "5.3256"), "SAIFI 5.32565 misses")
	// The sum for this case is 2.2 but for its rounding.
	mustContain(t, cliOK(t, "feeder", testenv.Case("textbook-1.csv"), "--saifi-limit", "2.2"), "SAIFI 2.20 meets")
}

func TestOneFeederOfSeveralKeepsItsTies(t *testing.T) {
	all := cliJSON[feederJSON](t, "feeder", testenv.Case("rbts-bus2-e.csv"))
	one := cliJSON[feederJSON](t, "feeder", testenv.Case("rbts-bus2-e.csv"), "--feeder", "F2")
	if len(one.Feeders) != 1 || one.System.SAIDIH != all.Feeders[1].SAIDIH {
		t.Errorf("got %+v, want %+v", one.System, all.Feeders[1].indicesJSON)
	}
}

func TestFeederListsAllErrorsOfAFile(t *testing.T) {
	path := testenv.WriteFile(t, t.TempDir(), "bad.csv", `feeder,id,type,from,to,length_km,customers
F,S,source,,a,,
F,L1,line,a,b,-1,
F,L1,line,b,c,1,
F,X,gadget,c,d,,
F,L2,line,d,e,long,
F,L3,recloser,e,d,,
F,P,load,far,,,10
`)
	for _, want := range []string{`bad.csv: row 3: "L1": length_km is negative`, `row 4: "L1": duplicate id`, `row 5: "X": unknown type "gadget"`,
		`row 6: "L2": `, `row 7: "L3": closed loop through "L2", "L3"`, `row 8: "P": island`, "has 6 errors"} {
		mustFail(t, 1, want, "feeder", path)
	}
}

func TestStudiesRefuseWrongUsage(t *testing.T) {
	bancar := testenv.Case("bancar.csv")
	mustFail(t, 2, "either a network file or --config", "feeder")
	mustFail(t, 2, "either a network file or --config", "prioritize", bancar, "--config", "c.yaml")
	mustFail(t, 2, "--at needs --config", "compare", bancar, "--at", "2023-01-01")
	mustFail(t, 2, "neither rnea nor cutset", "feeder", bancar, "--method", "guess")
	mustFail(t, 2, "--saifi-limit must be above 0", "feeder", bancar, "--saifi-limit", "NaN")
	mustFail(t, 1, `no feeder "Tuban"; it has Bancar`, "feeder", bancar, "--feeder", "Tuban")
}

func TestStudyPagesAreOneFileWithNamesAsText(t *testing.T) {
	dir := t.TempDir()
	text, err := os.ReadFile(testenv.Case("textbook-3.csv"))
	if err != nil {
		t.Fatal(err)
	}
	path := testenv.WriteFile(t, dir, "n.csv", strings.NewReplacer("F1,", "<b>x</b>,", ",M3,", ",<i>m</i>,").Replace(string(text)))
	empty := testenv.WriteFile(t, dir, "empty.csv", "feeder,id,type,from,to,length_km\n<b>x</b>,S,source,,a,\n<b>x</b>,L,line,a,b,1\n")
	out := filepath.Join(dir, "out.html")
	for _, args := range [][]string{
		{"feeder", path}, {"prioritize", path}, {"compare", path, "--class", "cable"},
		{"feeder", empty}, {"prioritize", empty}, {"compare", empty, path}, {"compare", path, empty},
	} {
		cliOK(t, append(args, "--json", "--html", out)...)
		page, err := os.ReadFile(out)
		if err != nil {
			t.Fatal(err)
		}
		mustContain(t, string(page), "&lt;b&gt;x&lt;/b&gt;")
		for _, unwanted := range []string{"<b>x", "<i>m", "NaN", "<script", " src="} {
			if strings.Contains(string(page), unwanted) {
				t.Errorf("%v: the page has %q", args, unwanted)
			}
		}
	}
}
