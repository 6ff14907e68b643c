package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

func TestConvertKeepsEveryResult(t *testing.T) {
	formulas := testenv.WriteFile(t, t.TempDir(), "formulas.csv",
		"feeder,id,type,from,to,length_km,customers\n=F,+S,source,,007,,\n=F,@L,line,007,-1,1.234,\n=F,Total,load,-1,,,1000\n")
	for name, path := range map[string]func(*testing.T) string{
		"RBTS":      func(*testing.T) string { return testenv.Case("rbts-bus2-e.csv") },
		"formulas":  func(*testing.T) string { return formulas },
		"phases":    func(*testing.T) string { return fieldModel("one-phase-tie") },
		"8500-node": func(t *testing.T) string { return testenv.Public(t, "opendss/ieee8500/Run_RecloserSiting.DSS") },
		"ckt7":      func(t *testing.T) string { return testenv.Public(t, "opendss/ckt7/Master_ckt7.dss") },
		"OpenDSS":   func(t *testing.T) string { return testenv.Public(t, "opendss/ieee123/IEEE123Master.dss") },
	} {
		t.Run(name, func(t *testing.T) {
			want := cliOK(t, "feeder", path(t), "--csv", "--table", "load-points")
			for _, file := range []string{"out.csv", "out.XLSX"} {
				out := filepath.Join(t.TempDir(), file)
				cliOK(t, "convert", path(t), out)
				if got := cliOK(t, "feeder", out, "--csv", "--table", "load-points", "--strict"); got != want {
					t.Errorf("%s gives\n%s\nwant\n%s", file, got, want)
				}
			}
		})
	}
}

func TestConvertSaysWhichDefaultsItUsed(t *testing.T) {
	model := testenv.WriteFile(t, t.TempDir(), "m.DSS", "New Circuit.C\nNew Line.L sourcebus b length=2\nNew Load.P bus1=b kw=5\n")
	stdout, stderr, code := cli(t, "convert", model, "--id", "F", "--length-unit", "km")
	if code != 0 || !strings.Contains(stdout, "\nF,L,line,sourcebus,b,2,,") || !strings.Contains(stderr, "1 customer each: 1.") {
		t.Errorf("exit %d\n%s%s", code, stdout, stderr)
	}
}

func TestOutputNeverReplacesAnInput(t *testing.T) {
	const text = "id,type,from,to\nS,source,,A\n"
	path := testenv.WriteFile(t, t.TempDir(), "n.csv", text)
	for _, args := range [][]string{{"convert", path, path}, {"feeder", path, "--xlsx", path}} {
		_, stderr, code := cli(t, args...)
		if after, _ := os.ReadFile(path); code != 2 || string(after) != text {
			t.Errorf("%v: exit %d, %s", args, code, stderr)
		}
	}
}

func TestConvertKeepsAFeederList(t *testing.T) {
	const list = "feeder,device,parent,customers,area,length_km,load_kw,since\n" +
		"Merak,,,1000,Utara,12.5,,2024-05-01\nMerak,Desa,,400,,,,\nMerak,Bukit,Desa,100,,,,\nNuri,,,30,,,80,\n"
	if got := cliOK(t, "convert", testenv.WriteFile(t, t.TempDir(), "list.csv", list)); got != list {
		t.Errorf("got\n%s", got)
	}
}

func TestConvertGIS(t *testing.T) {
	examples, dir := filepath.Join(testenv.Root(), "examples", "gis"), t.TempDir()
	layers, mapping := filepath.Dir(testenv.Public(t, "gis/CTMT.csv")), filepath.Join(examples, "bdgd.yaml")
	for _, name := range []string{"out.csv", "out.xlsx"} {
		table, page := filepath.Join(dir, name), filepath.Join(dir, "out.html")
		cliOK(t, "convert", layers, table, "--mapping", mapping, "--strict")
		got := cliJSON[feederJSON](t, "feeder", table, "--strict", "--html", page).Feeders[1]
		testenv.Near(t, "SAIFI", got.SAIFI, 4.8469, 5e-5)
		testenv.Near(t, "SAIDI", got.SAIDIH, 4.114, 5e-4)
		html, _ := os.ReadFile(page)
		mustContain(t, string(html), "Feeder 1_TAP2_1, to scale", "Feeder 2_TAP2_1, to scale")
	}
}

func TestConvertGISRefusals(t *testing.T) {
	inCopyOfExamples(t)
	const layers, mapping = "examples/gis/village", "examples/gis/village.yaml"
	mustFail(t, 2, "--mapping FILE", "convert", layers)
	mustFail(t, 2, "--decimal does not apply", "convert", layers, "--mapping", mapping, "--decimal", "comma")
	mustFail(t, 2, "is an input", "convert", layers, layers+"/transformers.csv", "--mapping", mapping)
	mustFail(t, 1, "is not a folder", "convert", mapping, "--mapping", mapping)
	testenv.WriteFile(t, layers, "transformers.csv", "name,lon,lat,customers,kw\nFar,111,-7,5,1\n")
	if _, stderr, code := cli(t, "convert", layers, "--mapping", mapping); code != 0 || !strings.Contains(stderr, `warning: unfed transformer "Far" at (111, -7)`) {
		t.Errorf("exit %d, %s", code, stderr)
	}
	mustFail(t, 1, "with --strict", "convert", layers, "--mapping", mapping, "--strict")
}
