package opendss

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("missing %q in:\n%s", part, got)
		}
	}
}

func TestPublicModels(t *testing.T) {
	for _, c := range []struct {
		master                                     string
		lines, switches, ties, transformers, loads int
		km, kW                                     float64
	}{
		{"ieee13/IEEE13Nodeckt.dss", 11, 1, 0, 5, 15, 2.49936, 3466},
		{"ieee123/IEEE123Master.dss", 118, 6, 2, 8, 91, 11.87958, 3490},
		{"ckt5/Master_ckt5.dss", 2351, 67, 2, 592 + 1, 1379, 89.59726, 7132.863}, // One is a series reactor.
	} {
		t.Run(c.master, func(t *testing.T) {
			n, err := Read(testenv.Public(t, "opendss/"+c.master), Options{}, network.Options{})
			if err != nil {
				t.Fatal(err)
			}
			f, got := n.Feeders[0], map[network.Type]int{}
			for _, e := range f.Elements {
				got[e.Type]++
			}
			for kind, want := range map[network.Type]int{network.Line: c.lines, network.Switch: c.switches, network.Tie: c.ties,
				network.Transformer: c.transformers, network.Load: c.loads} {
				if got[kind] != want {
					t.Errorf("%d of type %s, want %d", got[kind], kind, want)
				}
			}
			testenv.Near(t, "km", f.LengthKM, c.km, 5e-6)
			testenv.Near(t, "kW", f.LoadKW, c.kW, 5e-4)
			wantText(t, strings.Join(n.Notes, "\n"), fmt.Sprintf("1 customer each: %d.", c.loads), "no fuse, recloser or relay")
		})
	}
}

func readText(t *testing.T, text string, o Options) (*network.Network, error) {
	return Read(testenv.WriteFile(t, t.TempDir(), "Master.dss", "New Circuit.C bus1=a\n"+text), o, network.Options{})
}

// describe gives one line for each element but the sources, sorted.
func describe(n *network.Network) []string {
	var lines []string
	for r := range n.Rows() {
		s := strings.Join(strings.Fields(fmt.Sprint(r.Type, " ", r.ID, " ", r.From, " ", r.To, " ", r.Class)), " ")
		for i, v := range []*float64{r.LengthKM, r.FailureRate, r.TemporaryRate, r.RepairH, r.LoadKW} {
			if v != nil {
				s += fmt.Sprintf(" %s=%.6g", []string{"km", "rate", "temporary", "h", "kW"}[i], *v)
			}
		}
		if r.Type != "source" {
			lines = append(lines, s)
		}
	}
	slices.Sort(lines)
	return lines
}

func TestModels(t *testing.T) {
	const ab, bc = "New Line.1 a b length=1 units=km\n", "New Line.2 b c length=2 units=km\n"
	const rowAB, rowBC = "line 1 a b km=1", "line 2 b c km=2"
	for _, c := range []struct {
		name, text string
		rows       []string
		notes      []string
	}{
		{"syntax", "/* New Line.x a z\n*/\nnew object=\"line.1\" bus1 = A.1.2, Bus2=b ! length=9\r\n~len=(500 2 *)// length=8\nm unit=m\x00\nSolve\nDOScmd del x\n",
			[]string{rowAB}, nil},
		{"edits", "var @far=b\nNew Line.1 a x\nNew Loadshape.s\n~ length=5\nEdit Line.1 bus2=@far.1\nLine.1.length=1\nBatchEdit Line..* units=km\n", []string{rowAB}, nil},
		{"clear", "New Line.x a z\nClear\nNew Circuit.D bus1=a\n" + ab, []string{rowAB}, nil},
		{"like", "New Line.x y z length=2 units=km enabled=no\nNew Line.2 like=x bus1=b bus2=c\n" + ab, []string{rowAB, rowBC}, []string{"left out: 1 (Line.x)"}},
		{"units of the line code", "New LineCode.k units=mi linetype=ug faultrate=9\nNew Line.1 a b k 2\n",
			[]string{"line 1 a b cable km=3.21869"}, []string{"does not pass on"}},
		{"no units", "New Line.1 a b length=2\nNew LineGeometry.g units=ft\nNew Line.2 b c geometry=g length=2\n",
			[]string{"line 1 a b km=0.6096", "line 2 b c km=0.002"}, []string{"to be in kft", "to be in m "}},
		{"rates", "New Line.1 a b length=2 units=kft faultrate=0.3048 repair=4\nNew Transformer.t buses=[b c] faultrate=0.02 repair=9\n",
			[]string{"line 1 a b km=0.6096 rate=0.2 temporary=0.8 h=4", "transformer t b c rate=0.02 h=9"}, []string{"20% were taken as permanent: 1"}},
		{"load sizes", "New Load.1 bus1=a kw=1 kva=10 pf=-0.9\nNew Load.2 bus1=a xfkva=100 pf=1\nNew Load.3 bus1=a kwh=720\nNew Load.4 bus1=a\nNew Load.5 1 a 2.4 7\n",
			[]string{"load 1 a kW=9", "load 2 a kW=50", "load 3 a kW=4", "load 4 a kW=10", "load 5 a kW=7"}, []string{"10 kW: 1 (4)"}},
		{"devices", ab + bc + "New Line.s c d switch=y\nNew Relay.1 Line.1 1\nNew Recloser.r MonitoredObj=Line.1 SwitchedObj=Line.2 SwitchedTerm=2\nNew Fuse.f Line.s\nNew Fuse.off Line.2 enabled=no\n",
			[]string{"fuse f c d", "line 2 b Line.2.1 km=2", "line Line.1 Line.1.1 b km=1", "recloser 1 a Line.1.1", "recloser r Line.2.1 c"}, []string{"relay-recloses turns that off): 1", "Fuse.off"}},
		{"reclosing relay", "New Line.s a b switch=y\nNew Relay.r Line.s shots=3\n", []string{"recloser r a b"}, nil},
		{"relays that do not reclose", "New Line.s a b switch=y\nNew Relay.r Line.s shots=1\nNew Line.t b c switch=y\nNew Relay.v Line.t type=reversepower\n",
			[]string{"breaker r a b", "breaker v b c"}, []string{"became breakers: 2"}},
		{"open points", ab + bc + "New Line.s c a switch=y enabled=no\nNew Line.o c a\nOpen Line.o 2\nNew Line.k c a switch=y\nNew SwtControl.k Line.k normal=open\nNew Line.x c a\nDisable Line.x\n",
			[]string{rowAB, rowBC, "tie k a c", "tie o a c", "tie s a c"}, []string{"became ties: 3", "left out: 1 (Line.x)"}},
		{"stray line", ab + "New Line.x y z\n", []string{rowAB}, []string{"no source and no load, which were left out: 1 (Line.x)"}},
		{"closed again", ab + "Open Line.1 1\nClose Line.1 1\n", []string{rowAB}, nil},
		{"cut off", ab + bc + "New Load.p bus1=c\nOpen Line.1\n", nil, []string{"Loads that an open or disabled element cuts off, which were left out: 1 (p)"}},
		{"regulator bank", "New Transformer.a phases=1 buses=(a.1, b.1)\nNew Transformer.b like=a buses=(b.2 a.2)\n",
			[]string{"transformer a a Transformer.a.bank", "transformer b Transformer.a.bank b"}, []string{"put in series: 2"}},
		{"windings", "New Transformer.ct windings=3 buses=[a.1 s.1.0 s.0.2]\nNew Transformer.t wdg=1 bus=a wdg=2 bus=b wdg=3 bus=c\n",
			[]string{"line Transformer.t.winding3 b c km=0", "transformer ct a s", "transformer t a b"}, nil},
		{"two sources", ab + "New Vsource.D bus1=d\nNew Line.t d b switch=y enabled=no\n", []string{rowAB, "tie t d b"}, nil},
		{"slips", "New Line.1 a b lngth=5 units=km\nNwe Line.2 b c\nNew Lin.3 b c\n", []string{rowAB},
			[]string{"lngth of Line.1", "default of 1 unit", "Master.dss line 3", "Lin.3"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			n, err := readText(t, c.text, Options{})
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(c.rows, describe(n)); diff != "" {
				t.Errorf("rows (-want +got):\n%s", diff)
			}
			wantText(t, strings.Join(n.Notes, "\n"), c.notes...)
		})
	}
}

func TestOptions(t *testing.T) {
	n, err := readText(t, "New Line.1 a b length=2\n", Options{Feeder: "Bancar", LengthUnit: "km"})
	if err != nil {
		t.Fatal(err)
	}
	if f := n.Feeders[0]; f.ID != "Bancar" || f.LengthKM != 2 {
		t.Errorf("feeder %s of %v km", f.ID, f.LengthKM)
	}
}

// The trunk's 0.2 faults a year reach all 100 customers, and the lateral's 0.5 and its fuse's 0.003 only 10.
func TestAFuseKeepsALateralsFaultsToItself(t *testing.T) {
	n, err := readText(t, `New Line.trunk a b length=2 units=km faultrate=0.1 pctperm=100
New Line.lateral b c length=500 units=m faultrate=0.001 pctperm=100
New Fuse.f MonitoredObj=Line.lateral
New Load.town bus1=b numcust=90
New Load.farm bus1=c numcust=10`, Options{})
	if err != nil {
		t.Fatal(err)
	}
	result, err := rnea.Assess(n)
	if err != nil {
		t.Fatal(err)
	}
	testenv.Near(t, "SAIFI", *result.System.SAIFI, 0.2+0.0503, 1e-12)
}

func TestAFileWithNoCircuitIsRefused(t *testing.T) {
	_, err := Read(testenv.WriteFile(t, t.TempDir(), "Lines.dss", "Clear\nNew Line.1 a b"), Options{}, network.Options{})
	wantText(t, fmt.Sprint(err), "no New Circuit")
}

func TestErrorsComeAtOnce(t *testing.T) {
	_, err := readText(t, `New Line.1 a b length=-1 units=km
New Line.2 b c length=(1 +) units=yd
New Line.3 c a length=5 units=km
New Line.1 x y
New Line.4 like=none bus1=b
New Load.p bus1=nowhere numcust=1.5
New Fuse.f MonitoredObj=Line.9
Edit Line.8 length=1`, Options{})
	if err == nil {
		t.Fatal("no error")
	}
	wantText(t, err.Error(), `Master.dss: row 2: "1": length_km`, `row 3: "2": length "1 +" is not a number`, `units "yd"`, "closed loop",
		"row 5: duplicate id", "row 6: Line.4: like=none", "Line.4 has no bus at terminal 2", `row 7: "p": island`, "numcust 1.5",
		`row 8: "Line.9" is not defined`, `row 9: "Line.8"`)
}

func TestRedirects(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "Parts"), 0o700); err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, dir, "Parts/Lines.DSS", "New Line.1 a b length=1 units=km\nredirect more")
	testenv.WriteFile(t, dir, "Parts/more.dss", "New Line.2 b c length=2 units=km")
	testenv.WriteFile(t, dir, "loads 1.dss", "New Load.p bus1=c kw=5")
	testenv.WriteFile(t, dir, "circle.dss", "\nRedirect master.dss")
	read := func(text string) (*network.Network, error) {
		return Read(testenv.WriteFile(t, dir, "master.dss", "New Circuit.C bus1=a\n"+text), Options{}, network.Options{})
	}
	n, err := read("Redirect parts\\lines.dss\nCompile (loads 1.dss)\nExport voltages out.csv\nSave circuit")
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{"line 1 a b km=1", "line 2 b c km=2", "load p c kW=5"}, describe(n)); diff != "" {
		t.Error(diff)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 4 {
		t.Errorf("reading left %d entries in the folder, want 4", len(entries))
	}
	for i := range 20 {
		testenv.WriteFile(t, dir, fmt.Sprint("twice", i), strings.Repeat(fmt.Sprintf("Redirect twice%d\n", i+1), 2))
	}
	testenv.WriteFile(t, dir, "twice20", "")
	for text, message := range map[string]string{
		"Redirect absent.dss": `master.dss: row 2: cannot read "absent.dss": no such file`,
		"Redirect circle.dss": "circle.dss: row 2: cannot read \"master.dss\": the files redirect to each other",
		"Redirect Parts":      "not a plain file",
		"Redirect twice0":     "limit of 10000 files",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s: got %v, want %s", text, err, message)
		}
	}
}

func FuzzScript(f *testing.F) {
	f.Add("New Circuit.C bus1=a\nNew Line.1 a b k (1 2 +) units=km\n~ faultrate=.1\nNew Line.s b a_open switch=y\nNew Fuse.f Line.1 2 state=[c o]\n" +
		"New Transformer.t phases=1 buses=[b.1 c.1 d]\nNew Transformer.u like=t wdg=1 bus=b.2 wdg=2 bus=c.2\nNew Load.p bus1=c kva=5\n" +
		"New Relay.r Vsource.source\nNew Reactor.x c e\nNew Transformer.v buses=[e f.1.0 f.0.2] kvs=[7.2 .12 .12]\nNew Load.q 1 f.1 .12\nvar @v=1\nOpen Line.s @v 1\nBatchEdit Load..* numcust=2\nLine.1.enabled=no\n")
	f.Fuzz(func(t *testing.T, text string) {
		s := newScript("")
		s.files = maxFiles // So that no redirect reads a file.
		s.read("fuzz.dss", text)
		n, err := s.network(Options{}, network.Options{File: "fuzz.dss"})
		if (n == nil) == (err == nil) {
			t.Fatalf("network %v, error %v", n, err)
		}
		if err == nil {
			if _, err := network.Build(slices.Collect(n.Rows()), network.Options{}); err != nil {
				t.Errorf("its own table does not build: %v", err)
			}
		}
	})
}
