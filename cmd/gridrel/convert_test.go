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
		"RBTS":     func(*testing.T) string { return testenv.Case("rbts-bus2-e.csv") },
		"formulas": func(*testing.T) string { return formulas },
		"OpenDSS":  func(t *testing.T) string { return testenv.Public(t, "opendss/ieee123/IEEE123Master.dss") },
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
