// Package testenv gives tests their files, and real servers on loopback.
package testenv

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

// Root returns the checkout's top folder.
func Root() string { return root }

// root is found before any test changes folder. The source's own path would not do, as -trimpath removes it.
var root = func() string {
	dir, _ := os.Getwd() // Without it, every file that a test names is reported as missing.
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}()

// Case returns the path of a table in examples/cases.
func Case(name string) string { return filepath.Join(Root(), "examples", "cases", name) }

// Public returns the path of a third-party file, such as "dga/U5A.csv", and skips the test without it.
// The files are looked for in $GRIDREL_PUBLIC_DATA, or else in shared/public beside the checkout.
func Public(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("GRIDREL_PUBLIC_DATA")
	if dir == "" {
		dir = filepath.Join(Root(), "..", "shared", "public")
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("third-party file %s is absent; set GRIDREL_PUBLIC_DATA to its folder", name)
	}
	return path
}

// WriteFile writes text to dir/name and returns that path.
func WriteFile(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Near fails the test unless got is within tolerance of want. NaN is near nothing.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if diff := math.Abs(got - want); diff > tolerance || math.IsNaN(diff) {
		t.Errorf("%s = %.9g, want %.9g ± %g", what, got, want, tolerance)
	}
}
