package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/grafana/grafana-foundation-sdk/go/cog/plugins"
	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
)

func rendered(t *testing.T) map[string][]byte {
	t.Helper()
	files, err := render()
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestCommittedDashboardsAreCurrent(t *testing.T) {
	files := rendered(t)
	for name, want := range files {
		if got, err := os.ReadFile(filepath.Join(outputDir, name)); err != nil || !bytes.Equal(got, want) {
			t.Errorf(`%s differs from what its generator gives (%v); run "go generate ./dashboards/..."`, name, err)
		}
	}
	if committed, _ := os.ReadDir(outputDir); len(committed) != len(files) {
		t.Errorf("%d files are committed, and %d generated", len(committed), len(files))
	}
}

func TestPanelsFitTheGridWithoutOverlap(t *testing.T) {
	plugins.RegisterDefaultPlugins()
	for name, text := range rendered(t) {
		var d dashboard.Dashboard //nolint:staticcheck // See the type board.
		if err := json.Unmarshal(text, &d); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		taken := map[[2]uint32]bool{}
		for _, p := range d.Panels {
			if p.Panel == nil {
				continue
			}
			at := p.Panel.GridPos
			for i := range at.W * at.H {
				cell := [2]uint32{at.X + i%at.W, at.Y + i/at.W}
				if taken[cell] || cell[0] >= 24 {
					t.Fatalf("%s: panel %q at %+v overlaps another or the edge", name, *p.Panel.Title, *at)
				}
				taken[cell] = true
			}
		}
	}
}

func TestLinksSetAVariableThatTheirDashboardHas(t *testing.T) {
	files := rendered(t)
	links := regexp.MustCompile(`/d/gridrel-(\w+)\?var-(\w+)=`).FindAllSubmatch(files["fleet.json"], -1)
	if len(links) == 0 {
		t.Fatal("the fleet dashboard has no links")
	}
	for _, link := range links {
		type variable struct{ Name string }
		var d struct{ Templating struct{ List []variable } }
		if err := json.Unmarshal(files[string(link[1])+".json"], &d); err != nil || !slices.Contains(d.Templating.List, variable{string(link[2])}) {
			t.Errorf("%s leads nowhere (%v)", link[0], err)
		}
	}
}

func TestTheAgentDoesNotLinkTheSDK(t *testing.T) {
	packages, err := exec.Command("go", "list", "-deps", "gridrel/cmd/gridrel").Output()
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(packages, []byte("grafana")) {
		t.Error("cmd/gridrel imports the Grafana SDK")
	}
}
