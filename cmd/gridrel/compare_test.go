package main

import (
	"path/filepath"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

type comparisonJSON struct {
	Before, After indicesJSON
	Feeders       []struct {
		Before, After *indicesJSON
		LoadPoints    []struct {
			ID            string
			Before, After *struct{ Rate float64 }
		} `json:"load_points"`
	}
	Reclosers []struct {
		indicesJSON
		Places []struct{ Element string }
		Over   []string `json:"feeders_over_limit"`
	}
}

func TestCoveredConductorAloneMissesTheLimitOnBancarAndOneRecloserMeetsIt(t *testing.T) {
	args := []string{"compare", testenv.Case("bancar-published.csv"), testenv.Case("bancar-covered.csv")}
	r := cliJSON[comparisonJSON](t, args...)
	testenv.Near(t, "before", r.Before.SAIFI, 5.421866, 1e-6)
	testenv.Near(t, "after", r.After.SAIFI, 2.482066, 1e-6)
	if len(r.Reclosers) != 3 || len(r.Reclosers[0].Over) != 0 || len(r.Feeders[0].LoadPoints) != 48 {
		t.Fatalf("got %+v", r.Reclosers)
	}
	mustContain(t, cliOK(t, args...), "After: SAIFI 2.48 misses the limit of 2.4", "With 1 new recloser as well, at L27: SAIFI 1.89 meets")

	saved := filepath.Join(t.TempDir(), "plan.csv")
	cliOK(t, "compare", testenv.Case("bancar-covered.csv"), "--add-recloser", r.Reclosers[0].Places[0].Element, "--save", saved)
	testenv.Near(t, "the saved plan", cliJSON[feederJSON](t, "feeder", saved).System.SAIFI, r.Reclosers[0].SAIFI, 1e-12)
}

// Each textbook case is the one before with one change, so the changes must give the book's figures.
func TestChangesGiveTheNextTextbookCase(t *testing.T) {
	for _, c := range []struct{ from, to, flags string }{
		{"textbook-1.csv", "textbook-2.csv", "--add-fuse LAT-* --rate fuse=0"},
		{"textbook-2.csv", "textbook-3.csv", "--add-switch M2,M3,F1/M4 --rate switch=0 --set switch:switching_h=0.5"},
		{"textbook-3.csv", "textbook-4.csv", "--set fuse:success_prob=0.9"},
		{"textbook-3.csv", "textbook-6.csv", "--add-tie N4 --set new-tie-N4:success_prob=0.6"},
		{"rbts-bus2-f.csv", "rbts-bus2-d.csv", "--add-tie B6,B8 --add-tie B12,B16"},
	} {
		got := cliJSON[comparisonJSON](t, append([]string{"compare", testenv.Case(c.from)}, strings.Fields(c.flags)...)...).After
		want := cliJSON[feederJSON](t, "feeder", testenv.Case(c.to)).System
		testenv.Near(t, c.flags+": SAIFI", got.SAIFI, want.SAIFI, 1e-12)
		testenv.Near(t, c.flags+": SAIDI", got.SAIDIH, want.SAIDIH, 1e-12)
	}
}

func TestAClassBringsItsRate(t *testing.T) {
	// L1 is 4.16 km that every customer hangs on.
	r := cliJSON[comparisonJSON](t, "compare", testenv.Case("bancar.csv"), "--class", "L1=covered")
	testenv.Near(t, "gain", r.Before.SAIFI-r.After.SAIFI, 4.16*(0.2-0.07), 1e-12)
	// The textbook's lines have rates of their own, and keep their repair times: 8 km take 4 h, and 7 km take 2 h.
	args := []string{"compare", testenv.Case("textbook-1.csv"), "--class", "covered"}
	testenv.Near(t, "SAIDI", cliJSON[comparisonJSON](t, args...).After.SAIDIH, 0.07*(8*4+7*2), 1e-12)
	mustContain(t, cliOK(t, args...), "replaces the table's own in 8")
}

func TestWhatOneSideLacksIsNull(t *testing.T) {
	args := []string{"compare", testenv.Case("textbook-1.csv"), testenv.Case("rbts-bus2-e.csv")}
	r := cliJSON[comparisonJSON](t, args...)
	if p := r.Feeders[0].LoadPoints[0]; len(r.Feeders) != 4 || r.Feeders[1].Before != nil || p.Before == nil || p.After != nil {
		t.Errorf("got %+v", r.Feeders)
	}
	mustContain(t, cliOK(t, args...), "do not serve the same customers")
}

func TestCompareRefusesBadChanges(t *testing.T) {
	bancar := testenv.Case("bancar.csv")
	mustFail(t, 1, `--add-fuse "L99": unknown element "L99"`, "compare", bancar, "--add-fuse", "L99")
	mustFail(t, 1, `"PMT" is a breaker, which has no class`, "compare", bancar, "--class", "PMT=cable")
	mustFail(t, 1, "success_prob is 2, but must be from 0 to 1", "compare", bancar, "--set", "fuse:success_prob=2")
	mustFail(t, 1, `unknown node "L1"`, "compare", bancar, "--add-tie", "L1")
	mustFail(t, 1, `no source feeds the tie's node "X"`, "compare", bancar, "--add-tie", "N5,X")
	mustFail(t, 2, "the classes are", "compare", bancar, "--class", "gold")
	mustFail(t, 2, "ELEMENTS=RATE", "compare", bancar, "--rate", "0.1")
	mustFail(t, 2, "the columns are", "compare", bancar, "--set", "L1:colour=1")
	mustFail(t, 2, "not both", "compare", bancar, bancar, "--class", "covered")
	mustFail(t, 2, "from 0 to 3", "compare", bancar, "--reclosers", "4")
}
