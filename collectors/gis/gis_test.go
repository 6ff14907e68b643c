package gis

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"gridrel/collectors/internal/textfile"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

func example(name string) string { return filepath.Join(testenv.Root(), "examples", "gis", name) }

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("missing %q in:\n%s", part, got)
		}
	}
}

func indices(t *testing.T, n *network.Network) []rnea.Feeder {
	t.Helper()
	r, err := rnea.Assess(n)
	if err != nil {
		t.Fatal(err)
	}
	return r.Feeders
}

func TestARealUtilitysLayers(t *testing.T) {
	r, err := Read(filepath.Dir(testenv.Public(t, "gis/CTMT.csv")), example("bdgd.yaml"))
	if err != nil || len(r.Warnings) > 0 {
		t.Fatal(err, r.Warnings)
	}
	wantText(t, strings.Join(r.Network.Notes, "\n"), "Ties: 22.", "bypass a device or regulator, which were left out: 3", "no other line, which were left out: 7")
	untied, err := network.Build(slices.DeleteFunc(slices.Collect(r.Network.Rows()), func(r network.Row) bool { return r.Type == "tie" }), network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	with, without := indices(t, r.Network), indices(t, untied)
	for i, want := range []struct{ km, customers, saifi, untiedH, tiedH float64 }{{31.071, 7662, 3.7017, 6.260, 1.409}, {56.327, 5315, 4.8469, 11.081, 4.114}} {
		testenv.Near(t, "km", with[i].LengthKM, want.km, 5e-4)
		testenv.Near(t, "customers", float64(with[i].Customers), want.customers, 0)
		testenv.Near(t, "SAIFI", *with[i].SAIFI, want.saifi, 5e-5)
		testenv.Near(t, "SAIDI with no ties", *without[i].SAIDIH, want.untiedH, 5e-4)
		testenv.Near(t, "SAIDI", *with[i].SAIDIH, want.tiedH, 5e-4)
	}
	if f := r.Network.Feeders[0]; f.Elements[1].ID != "1DJ_15" || f.Zones[1].Customers != f.Customers {
		t.Error("the feeder's breaker does not feed all its customers")
	}
	between := slices.DeleteFunc(slices.Clone(r.Network.Feeders[0].Ties), func(t network.TieEnd) bool { return t.Far.Feeder == 0 })
	if len(between) != 5 {
		t.Errorf("%d ties join the feeders, want 5", len(between))
	}
}

func TestTheVillageIsJoinedByGeometry(t *testing.T) {
	r, err := Read(example("village"), example("village.yaml"))
	if err != nil || len(r.Warnings) > 0 {
		t.Fatal(err, r.Warnings)
	}
	wantText(t, r.Network.Notes[0], "Feeders: 2.", "Customers: 600. Ties: 1.")
	f := r.Network.Feeder("West")
	for id, want := range map[string]int{"CB West": 400, "REC Bridge": 240, "FCO Hill": 40} {
		if i, _ := f.Find(id); f.Zones[f.Elements[i].Zone].Customers != want {
			t.Errorf("%s does not feed %d customers", id, want)
		}
	}
	// At 7° south a degree is 110.496 km to the east, and 110.591 km to the north: W1 runs 0.008° and 0.002°.
	i, _ := f.Find("W1")
	testenv.Near(t, "km of W1", f.Elements[i].LengthKM, 0.91122, 2e-5)
}

// flat has one layer in metres, with a column for all that a feature may have.
const flat = `coordinates: m
layers:
  - file: all.csv
    columns: {id: id, kind: kind, wkt: wkt, feeder: feeder, from: from, to: to, customers: customers, transformer: trafo, state: state}
    codes: {state: {"": closed}, id: {old: skip}}
`

// readFlat reads features written as "id|kind|geometry|feeder|from|to|customers|transformer|state", with the last cells optional.
func readFlat(t *testing.T, features ...string) (Result, error) {
	t.Helper()
	dir, text := t.TempDir(), "id|kind|wkt|feeder|from|to|customers|trafo|state\n"
	for _, f := range features {
		text += f + strings.Repeat("|", 8-strings.Count(f, "|")) + "\n"
	}
	testenv.WriteFile(t, dir, "all.csv", text)
	return Read(dir, testenv.WriteFile(t, dir, "m.yaml", flat))
}

const source, trunk = "F|source|POINT (0 0)", "A|line|LINESTRING (0 0, 1000 0)"

// route lists the ids from a feeder's source, which it leaves out, to an element.
func route(f *network.Feeder, id string) string {
	var ids []string
	for i, _ := f.Find(id); i > 0; i = f.Elements[i].Parent {
		ids = slices.Insert(ids, 0, f.Elements[i].ID)
	}
	return strings.Join(ids, " ")
}

func TestConnectivity(t *testing.T) {
	for name, c := range map[string]struct {
		features []string
		route    string
		said     string
	}{
		"a gap within the tolerance": {[]string{"B|line|LINESTRING (2000 0, 1000.7 0.5)", "P|load|POINT (2000 0)"}, "A B P", ""},
		"a switch cuts a joint":      {[]string{"B|line|LINESTRING (1000 0, 2000 0)", "S|switch|POINT (1000 0)", "P|load|POINT (2000 0)"}, "A S B P", ""},
		"a switch in a gap":          {[]string{"B|line|LINESTRING (1001.6 0, 2000 0)", "S|switch|POINT (1000.8 0)", "P|load|POINT (2000 0)"}, "A S B P", ""},
		"a switch drawn as a line":   {[]string{"S|switch|LINESTRING (1000 0, 1005 0)", "P|load|POINT (1005 0)"}, "A S P", "Lines: 1.000 km"},
		"a recloser in mid-span":     {[]string{"R|recloser|POINT (400 0.5)", "P|load|POINT (1000 0)"}, "A R A~2 P", "Lines: 1.000 km"},
		"a regulator":                {[]string{"R|regulator|POINT (400 0)", "P|load|POINT (1000 0)"}, "A R A~2 P", ""},
		"a tee":                      {[]string{"B|line|LINESTRING (300 0, 300 500)", "P|load|POINT (300 500)"}, "A B P", "were split"},
		"a fuse at a tee":            {[]string{"B|line|LINESTRING (300 0, 350 500)", "U|fuse|POINT (300 0)", "P|load|POINT (350 500)"}, "A U B P", `fuse "U" at (300, 0) is where 3 lines meet`},
		"a transformer's fuse":       {[]string{"T|transformer|POINT (500 0)", "U|fuse|POINT (500 0)", "P|load|POINT (500 0)"}, "A U T P", "only the transformer"},
		"a meter by transformer":     {[]string{"T|transformer|POINT (1000 0)", "P|load|POINT (5 900)|||||T"}, "A T P", ""},
		"parts of a line":            {[]string{"B|line|MULTILINESTRING ((2000 0, 2000 500), (1000 0, 2000 0))", "P|load|POINT (2000 500)"}, "A B~2 B P", "Lines: 2.500 km"},
		"a skipped feature":          {[]string{"old|pylon|POLYGON", "P|load|POINT (1000 0)"}, "A P", ""},
		"names, drawn backwards":     {[]string{"B|line|LINESTRING (2000 0, 1000 0)|||b", "C|line|LINESTRING (3000 0, 2000 0)||b|c", "P|load|||c"}, "A B C P", ""},
		"a device with one name":     {[]string{"B|line|LINESTRING (1000 0, 2000 0)|||b", "C|line|LINESTRING (2000 0, 3000 0)||b|c", "S|switch|||b", "P|load|||c"}, "A B S C P", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := readFlat(t, append([]string{source, trunk}, c.features...)...)
			if err != nil {
				t.Fatal(err, r.Warnings)
			}
			if got := route(r.Network.Feeders[0], "P"); got != c.route {
				t.Errorf("got %q, want %q: %q", got, c.route, r.Warnings)
			}
			wantText(t, strings.Join(slices.Concat(r.Warnings, r.Network.Notes), "\n"), c.said)
		})
	}
}

func TestFeedersThatTouchStayApart(t *testing.T) {
	r, err := readFlat(t, "F|source|POINT (0 0)|F", "G|source|POINT (0 0)|G",
		"A|line|LINESTRING (0 0, 0 900, 1000 0)|F", "B|line|LINESTRING (0 0, 1000 0)|G", "X|line|LINESTRING (1000 0, 300 -90, 300 2000)|F",
		"S|switch|POINT (1000 0)|G|||||open")
	if err != nil || len(r.Warnings) > 0 || r.Network.Meshed() {
		t.Fatal(err, r.Warnings)
	}
	if ties := r.Network.Feeder("F").Ties; len(ties) != 1 || ties[0].Far.Feeder != 1 {
		t.Errorf("ties %+v", ties)
	}
}

func TestIslandsLoopsAndUnfedLoadsAreListed(t *testing.T) {
	r, err := readFlat(t, source, trunk, "B|line|LINESTRING (1000 0, 0 800)", "C|line|LINESTRING (0 800, 0 0)", "G|source|POINT (-50 -50)",
		"X|line|LINESTRING (1003 0, 2000 0)", "T|transformer|POINT (2000 0)||||30", "Q|load|POINT (7 7)||||2|T9", "P|load|POINT (1000 0)||||8")
	if err != nil || !r.Network.Meshed() || r.Network.Feeders[0].Customers != 8 {
		t.Fatal(err, r.Warnings)
	}
	wantText(t, strings.Join(r.Warnings, "\n"), `closed loop on feeder "F" at (1000, 0), through line "B", line "A", line "C"`,
		`island at (1003, 0) that no source reaches, left out (elements: 2): line "X", transformer "T"`, `source "G" at (-50, -50) feeds nothing`,
		`unfed transformer "T" at (2000, 0), left out (customers: 30)`, `unfed load "Q" at (7, 7), left out (customers: 2): no one transformer has the id "T9"`,
		"32 of the 40 customers are unfed")
}

const (
	lineLayer = "layers:\n- {file: s.csv, kind: source, columns: {id: id, node: node}}\n" +
		"- {file: l.geojson, kind: line, units: {length: m}, columns: {from: a, to: b, length: m, class: c}}\n" +
		"- {file: p.csv, kind: load, columns: {node: node}}\n"
	aLine = `{"properties": {"a": 1.0, "B": "2", "m": 110, "c": null}, "geometry": {"type": "LineString", "coordinates": [[0, 0], [0, 0.001, 12]]}}`
)

func collection(features ...string) string {
	return `{"type": "FeatureCollection", "features": [` + strings.Join(features, ",\n") + "]}"
}

func readLines(t *testing.T, mapping, lines string) (Result, error) {
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "s.csv", "\ufeffid;node\r\nF;1\r\n")
	testenv.WriteFile(t, dir, "p.csv", "node\n2\n2\n2\n")
	testenv.WriteFile(t, dir, "l.geojson", lines)
	return Read(dir, testenv.WriteFile(t, dir, "m.yaml", mapping))
}

func TestMetersAreCountedAndLengthsChecked(t *testing.T) {
	r, err := readLines(t, strings.Replace(lineLayer, "length: m}", "length: km}", 1), collection(aLine))
	if err != nil || r.Network.Feeders[0].Loads != 1 || r.Network.Feeders[0].Customers != 3 {
		t.Fatal(err, r.Network)
	}
	wantText(t, fmt.Sprint(r.Warnings, r.Network.Notes), "the lengths add up to 110 km, but the geometry to 0.1106 km", "1 customer each: 3")
}

func TestACodePageIsNeverGuessedSilently(t *testing.T) {
	r, err := readFlat(t, source, "Pra\xe7a|line|LINESTRING (0 0, 9 0)")
	if err != nil || route(r.Network.Feeders[0], "Praça") != "Praça" {
		t.Fatal(err)
	}
	wantText(t, fmt.Sprint(r.Warnings), "all.csv: line 3 is not UTF-8")
	_, err = readFlat(t, source, "\xcb\xe8\xed\xe8\xff \xee\xe4\xe8\xed|line|LINESTRING (0 0, 9 0)")
	wantText(t, fmt.Sprint(err), "give the layer its encoding")
}

func TestErrorsNameTheFileAndTheCause(t *testing.T) {
	with := func(old, changed string) string { return collection(aLine, strings.Replace(aLine, old, changed, 1)) }
	for want, lines := range map[string]string{
		"this is not GeoJSON":                              "PK\x03\x04",
		"the file must hold one GeoJSON FeatureCollection": aLine,
		"the layer has no features":                        collection(),
		"near line 1: feature 2: invalid character":        with("110", "1 10"),
		"feature 2: properties cannot be a JSON array":     collection(aLine, `{"properties": []}`),
		`feature 2: m is "1,5", which is not a number`:     with("110", `"1,5"`),
		"feature 2: m is negative":                         with("110", "-1"),
		`feature 2: c is "ACSR"; add that to the layer's`:  with("null", `"ACSR"`),
		"feature 2: the geometry is a Polygon":             with("LineString", "Polygon"),
		"feature 2: the geometry's coordinates are not":    with("[0, 0]", "[0, null]"),
		"feature 2: (500000, 0) is not a longitude":        with("[0, 0]", "[500000, 0]"),
		"(and 2 more like it)":                             collection(slices.Repeat([]string{strings.Replace(aLine, "110", "-1", 1)}, 3)...),
		`there is no column "m", which the mapping gives`:  collection(strings.Replace(aLine, `"m"`, `"COMP"`, 1)),
	} {
		_, err := readLines(t, lineLayer, lines)
		wantText(t, fmt.Sprint(err), "l.geojson: ", want)
	}
	for want, change := range map[string][2]string{
		`m.yaml: line 2: unknown key "knd"`:       {"kind", "knd"},
		`layer 1 (s.csv): kind: "sorce" is not`:   {"source", "sorce"},
		`columns: "metres" is not one of`:         {"length: m,", "metres: m,"},
		"the length column needs its unit":        {"units: {length: m}, ", ""},
		"ogr2ogr converts shapefiles":             {"l.geojson", "l.shp"},
		`codes: class: X: "buried" is not one of`: {"kind: line", "kind: line, codes: {class: {X: buried}}"},
		"tolerance_m: must be":                    {"layers:", "tolerance_m: 0\nlayers:"},
		"no feature is a source":                  {"source", "load"},
		"no source is joined to anything":         {"node: node", "node: id"},
		"q.csv: no such file":                     {"p.csv", "q.csv"},
	} {
		_, err := readLines(t, strings.Replace(lineLayer, change[0], change[1], 1), collection(aLine))
		wantText(t, fmt.Sprint(err), want)
	}
	_, err := readFlat(t, source, trunk, "P|load|POINT (0 0)||||1.000")
	wantText(t, fmt.Sprint(err), `all.csv: row 4: customers is "1.000"`)
}

func TestALayerThatIsCutOffOrTooLargeIsRefused(t *testing.T) {
	whole := collection(aLine, aLine)
	l := &layer{File: "l.geojson", path: "l.geojson", Kind: "line"}
	for end := 1; end < len(whole); end++ {
		if _, err := l.parse(whole[:end]); err == nil || !strings.Contains(err.Error(), "cut off") {
			t.Fatalf("at byte %d: %v", end, err)
		}
	}
	_, err := (&layer{File: "l.csv", Kind: "load"}).parse("node,feeder,customers\na,F,1\nb,F")
	wantText(t, fmt.Sprint(err), "row 3 has only 2 of the 3 cells")

	l.path = testenv.WriteFile(t, t.TempDir(), "l.geojson", whole)
	if err := os.Truncate(l.path, textfile.MaxBytes+1); err != nil {
		t.Fatal(err)
	}
	_, err = l.read()
	wantText(t, fmt.Sprint(err), "l.geojson: the file is larger than the limit")
}

// Features on a small grid touch in every way. Whatever they make, no customer is lost unsaid, and the table builds.
func TestEveryCustomerIsFedOrListed(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 0))
		pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
		at := func() string { return fmt.Sprint(500*rng.IntN(3), 500*rng.IntN(3)) }
		features, customers := []string{source, trunk}, 0
		for i := range rng.IntN(25) {
			kind, geometry, count := pick("line", "line", "switch", "fuse", "transformer", "regulator", "load"), "POINT ("+at()+")", rng.IntN(2)
			if kind == "line" {
				geometry = "LINESTRING (" + at() + ", " + at() + ", " + at() + ")"
			}
			customers += count
			features = append(features, fmt.Sprintf("E%d|%s|%s|%s|%s|%s|%d||%s", i, kind, geometry, pick("", "", "F", "G"),
				pick("", "", "", "a", "b"), pick("", "", "", "b", "c"), count, pick("", "", "", "", "open")))
			if kind == "load" && strings.HasSuffix(features[len(features)-1], "open") {
				customers -= count
			}
		}
		r, err := readFlat(t, features...)
		if err != nil {
			if !strings.Contains(err.Error(), "no source is joined") {
				rt.Fatal(err, features)
			}
			return
		}
		if unfed := strings.Count(fmt.Sprint(r.Warnings), "(customers: 1)"); r.Network.Feeders[0].Customers+unfed != customers {
			rt.Fatalf("%d fed and %d unfed, of %d: %q", r.Network.Feeders[0].Customers, unfed, customers, features)
		}
	})
}

func FuzzLayers(f *testing.F) {
	f.Add(lineLayer, collection(aLine), "id,node\nF,1\nG,2\n")
	f.Add(flat+"  - {file: l.geojson, kind: line}\n", collection(aLine), "id,kind,wkt,feeder,from,to,customers,trafo,state\n"+
		"F,source,POINT (0 0),,,,,,\nA,line,\"LINESTRING (0 0, 90 0)\",,,,,,\nS,fuse,POINT (9 0),,,,,,open\nT,transformer,POINT (5 0),F,,t,4,,\nP,load,,,,,1,T,\n")
	f.Fuzz(func(t *testing.T, mappingText, geoJSON, table string) {
		m, problems := parseMapping(mappingText)
		if len(problems) > 0 {
			return
		}
		var features []*feature
		for _, l := range m.Layers {
			more, err := l.parse(map[bool]string{true: table, false: geoJSON}[l.isCSV()])
			if err != nil {
				return
			}
			features = append(features, more...)
		}
		if r, err := convert(m, features, "fuzz"); err == nil {
			if _, err := network.Build(slices.Collect(r.Network.Rows()), network.Options{AllowLoops: true}); err != nil {
				t.Errorf("its own table does not build: %v", err)
			}
		}
	})
}
