package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

// simulated spells out the promised JSON, so that renaming a field of the model fails here.
type simulated struct {
	Years   int64
	System  simulatedIndices
	Feeders []struct {
		ID string
		simulatedIndices
		LoadPoints []struct {
			ID        string
			Rate      float64
			Hours     float64   `json:"unavailability_h"`
			Histogram []float64 `json:"interruptions_histogram"`
		} `json:"load_points"`
	}
	Precision float64
	Notes     []string
}

type simulatedIndices struct {
	SAIFI *simulatedIndex
	SAIDI *simulatedIndex `json:"saidi_h"`
}

type simulatedIndex struct {
	Mean, StdErr, P5, P50, P95 float64
	OverLimit                  struct{ Limit, Probability float64 } `json:"over_limit"`
}

const fusedLine = `feeder,id,type,from,to,length_km,failure_rate,repair_h,switching_h,customers
<b>x</b>,SRC,source,,a,,,,,
<b>x</b>,FU,fuse,a,b,,0,,0.5,
<b>x</b>,L,line,b,c,1,1,2,,
<b>x</b>,<i>load</i>,load,c,,,,,,10
`

func TestSimulateJSON(t *testing.T) {
	path := testenv.WriteFile(t, t.TempDir(), "fused.csv", fusedLine)
	got := cliJSON[simulated](t, "simulate", path, "--years", "100000", "--seed", "7", "--saifi-limit", "1.5")
	saifi, saidi, load := got.System.SAIFI, got.Feeders[0].SAIDI, got.Feeders[0].LoadPoints[0]
	if got.Years != 100_000 || saifi.P5 != 0 || saifi.P50 != 1 || saifi.P95 != 3 || saifi.OverLimit.Limit != 1.5 || saidi.OverLimit.Limit != 12.8 {
		t.Errorf("%d years, SAIFI %+v, SAIDI %+v", got.Years, saifi, saidi)
	}
	testenv.Near(t, "SAIDI", saidi.Mean, 2, 4*saidi.StdErr)
	testenv.Near(t, "the load's rate", load.Rate, saifi.Mean, 1e-9)
	testenv.Near(t, "the load's hours", load.Hours, saidi.Mean, 1e-9)
	testenv.Near(t, "years with no interruption", load.Histogram[0], 0.367879, 0.006)
	testenv.Near(t, "years over the limit", saifi.OverLimit.Probability, 1-load.Histogram[0]-load.Histogram[1], 1e-9)
}

func TestSimulateIsTheSameOnAnyThreads(t *testing.T) {
	args := []string{"simulate", testenv.Case("rbts-bus2-e.csv"), "--precision", "0.01", "--repair", "lognormal", "--spread", "1"}
	if cliOK(t, append(args, "--json", "--threads", "1")...) != cliOK(t, append(args, "--json", "--threads", "5")...) {
		t.Error("one thread and five print different results")
	}
	if got := cliJSON[simulated](t, args...); got.Precision > 0.01 || got.Years <= 10_000 {
		t.Errorf("%d years gave a precision of %g", got.Years, got.Precision)
	}
}

func TestSimulateText(t *testing.T) {
	out := cliOK(t, "simulate", testenv.Case("bancar.csv"))
	for _, want := range []string{"% of years over", "The years by SAIFI", "####", "LP614", "Years simulated: 10,000", "from the catalogue"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
}

// A single year has no standard errors, and histograms with one bar.
func TestSimulateEveryFormOfTheSmallestRuns(t *testing.T) {
	dir := t.TempDir()
	page := filepath.Join(dir, "page.html")
	for _, table := range []string{fusedLine, "feeder,id,type,from,to\n<b>x</b>,SRC,source,,a\n", fusedLine + "G,SRC,source,,z,,,,,\n"} {
		path := testenv.WriteFile(t, dir, "network.csv", table)
		for _, seed := range strings.Fields("1 2 3 4 5 6 7 8") {
			out := cliOK(t, "simulate", path, "--years", "1", "--seed", seed, "--html", page)
			html, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			if all := out + string(html); strings.Contains(all, "NaN") || strings.Contains(string(html), "<b>x") ||
				strings.Contains(string(html), "<i>load") || !strings.Contains(string(html), "&lt;b&gt;x") {
				t.Fatalf("seed %s gave:\n%s", seed, all)
			}
		}
	}
}

func TestSimulatePageDrawsEveryLevel(t *testing.T) {
	page := filepath.Join(t.TempDir(), "page.html")
	cliOK(t, "simulate", testenv.Case("rbts-bus2-e.csv"), "--html", page)
	html, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"All feeders together", "Feeder F4", "LP22: interruptions", "LP22: hours out", "<svg"} {
		if !strings.Contains(string(html), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestSimulateRefusals(t *testing.T) {
	bancar := testenv.Case("bancar.csv")
	for _, tt := range []struct {
		args []string
		code int
		want string
	}{
		{nil, 2, "either a network file or --config"},
		{[]string{bancar, "--years", "0"}, 2, "years is 0"},
		{[]string{bancar, "--precision", "0"}, 2, "--precision must be above 0"},
		{[]string{bancar, "--precision", "5"}, 2, "such as 0.01"},
		{[]string{bancar, "--repair", "weibull"}, 2, "exponential or lognormal"},
		{[]string{bancar, "--spread", "1"}, 2, "--spread needs --repair lognormal"},
		{[]string{topologyExample("ring")}, 1, "closed loop"},
	} {
		if stdout, stderr, code := cli(t, append([]string{"simulate"}, tt.args...)...); code != tt.code || stdout != "" || !strings.Contains(stderr, tt.want) {
			t.Errorf("%q: exit %d, %q; want %d, %q", tt.args, code, stderr, tt.code, tt.want)
		}
	}
}

func TestSimulateOnLearnedRates(t *testing.T) {
	config := testenv.WriteFile(t, t.TempDir(), "config.yaml", fmt.Sprintf(
		"networks: [%q, {file: %q, method: cutset}]\nobserved_since: 2023-01-01\nfeeders: [{id: Bancar, limits: {saifi: 20}}]\n",
		testenv.Case("bancar.csv"), topologyExample("ring")))
	cliOK(t, "import", "--config", config, testenv.Case("bancar-trips-2023.csv"))
	got := cliJSON[simulated](t, "simulate", "--config", config, "--at", "2023-12-31T23:59:59Z", "--years", "50000")
	if len(got.Feeders) != 1 || !strings.Contains(strings.Join(got.Notes, " "), "Town") {
		t.Fatalf("%d feeders, notes %q; want the ring left out by name", len(got.Feeders), got.Notes)
	}
	// RNEA also counts the faults that come while the customers are out.
	byRNEA := cliJSON[feederJSON](t, "feeder", "--config", config, "--at", "2023-12-31T23:59:59Z", "--feeder", "Bancar").System.SAIFI
	if byRNEA < 20 {
		t.Errorf("SAIFI is %v after a year with 27.8, so the rates were not learned", byRNEA)
	}
	saifi := got.Feeders[0].SAIFI
	testenv.Near(t, "SAIFI", saifi.Mean, byRNEA*(1-got.Feeders[0].SAIDI.Mean/8760), 4*saifi.StdErr)
	if saifi.OverLimit.Limit != 20 {
		t.Errorf("the limit is %g, want the feeder's own", saifi.OverLimit.Limit)
	}
}
