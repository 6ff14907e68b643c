package main

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
)

// cli runs a command line in this process.
func cli(t *testing.T, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs bytes.Buffer
	code = run(t.Context(), args, &out, &errs)
	return out.String(), errs.String(), code
}

// cliOK returns the output of a command line that must succeed.
func cliOK(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, code := cli(t, args...)
	if code != 0 {
		t.Fatalf("gridrel %s: exit %d\n%s", strings.Join(args, " "), code, stderr)
	}
	return stdout
}

// cliJSON decodes the output of a command line run with --json.
func cliJSON[T any](t *testing.T, args ...string) T {
	t.Helper()
	var v T
	if err := json.Unmarshal([]byte(cliOK(t, append(args, "--json")...)), &v); err != nil {
		t.Fatal(err)
	}
	return v
}

func TestWrongUsageExitsWith2(t *testing.T) {
	for _, args := range [][]string{{"nonsense"}, {"--nonsense"}, {"feeder", "--nonsense"}} {
		if _, stderr, code := cli(t, args...); code != 2 || !strings.Contains(stderr, "--help") {
			t.Errorf("%v: exit %d, %q", args, code, stderr)
		}
	}
}

func TestVersion(t *testing.T) {
	if out := cliOK(t, "--version"); !strings.HasPrefix(out, "gridrel version ") {
		t.Errorf("got %q", out)
	}
}

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	for _, c := range newRootCommand().Commands() {
		if help := cliOK(t, c.Name(), "--help"); c.Short == "" || !strings.Contains(help, "Examples:\n") || !strings.Contains(c.Example, "gridrel "+c.Name()) {
			t.Errorf("%s:\n%s", c.Name(), help)
		}
	}
}

// unwrapped joins the lines that a report has broken to fit the terminal, so that a sentence can be looked for.
func unwrapped(report string) string { return strings.Join(strings.Fields(report), " ") }
