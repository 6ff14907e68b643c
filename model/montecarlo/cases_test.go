package montecarlo_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"gridrel/collectors/table"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/montecarlo"
	"gridrel/model/network"
)

func readCase(t testing.TB, name string) *network.Network {
	t.Helper()
	n, _, err := table.ReadNetwork(testenv.Case(name), table.Options{}, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestMeansAgreeWithRNEAOnEveryCase(t *testing.T) {
	paths, err := filepath.Glob(testenv.Case("*.csv"))
	if err != nil {
		t.Fatal(err)
	}
	networks := 0
	for _, path := range paths {
		if text, err := os.ReadFile(path); err != nil || !bytes.Contains(text, []byte(",source,")) {
			continue
		}
		networks++
		t.Run(filepath.Base(path), func(t *testing.T) {
			n := readCase(t, filepath.Base(path))
			agreesWithRNEA(t, n, simulate(t, n, montecarlo.Options{Years: 200_000, Seed: 1}))
		})
	}
	if networks < 15 {
		t.Errorf("found %d networks, want Bancar's three, the textbook's six and the six of RBTS", networks)
	}
}
