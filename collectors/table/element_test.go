package table

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

func TestTablesAsEngineersTypeThem(t *testing.T) {
	for _, c := range []struct {
		name         string
		customers    int
		saifi, saidi float64
		warnings     []string
	}{
		{"pln-words", 1250, 0.7685, 2.588, []string{`columns not used: "No"`}},
		{"rate-per-year", 10, 1, 3, []string{"row 3", "the whole line's"}},
		{"status-open", 100, 2.007, 0.3306, []string{`the switch "LBS2" is open`, `"penyulang lain"`, "outside supply"}},
		{"metres-no-unit", 10, 154, 462, []string{"km was assumed", "look like metres", "--column 'length (m)=Panjang'"}},
		{"node-case", 10, 0.6, 1.8, []string{`"TIANG 2" was read as "Tiang 2"`}},
	} {
		t.Run(c.name, func(t *testing.T) {
			n, warnings := mustNetwork(t, "testdata/"+c.name+".csv", Options{})
			wantWarnings(t, warnings, c.warnings...)
			result, err := rnea.Assess(n)
			if err != nil {
				t.Fatal(err)
			}
			if n.Feeders[0].Customers != c.customers {
				t.Errorf("%d customers, want %d", n.Feeders[0].Customers, c.customers)
			}
			testenv.Near(t, "SAIFI", *result.System.SAIFI, c.saifi, 1e-9)
			testenv.Near(t, "SAIDI", *result.System.SAIDIH, c.saidi, 5e-4)
		})
	}
}

// element reads a table with one element between a source and a load. The cells follow its id, from and to.
func element(t *testing.T, headings, cells string, o Options) (*network.Element, []string, error) {
	t.Helper()
	text := fmt.Sprintf("id;from;to;type;%s\nS;;a;source\nP;a;;load\nX;a;b;%s\n", headings, cells)
	n, warnings, err := ReadNetwork(writeTable(t, text), o, network.Options{})
	if err != nil {
		return nil, warnings, err
	}
	for i := range n.Feeders[0].Elements {
		if e := &n.Feeders[0].Elements[i]; e.ID == "X" {
			return e, warnings, nil
		}
	}
	return nil, warnings, errors.New("X is gone")
}

func TestTypesAndConductors(t *testing.T) {
	words := map[string]string{"Kubikel": "breaker", "raven": "overhead", "UG-1": "cable"}
	for cells, want := range map[string]string{
		"SKTM;1;": "cable", "SUTM;1;": "overhead", "SUTM;1;A3CS 3x150 mm2": "covered", "JTM;1;AAAC-S150": "covered", "JTM;1;AAAC 70": "overhead",
		"Saluran;1;NA2XSEYBY 3x240": "cable", "Linha;1;Cabo coberto": "covered", "line;1;Raven": "overhead", "UG-1;1;": "cable",
		"LBS 630 A;;": "switch", "Recloser Schneider;;": "recloser", "Load break switch;;": "switch", "Chave fusível;;": "fuse", "Kubikel;;": "breaker",
	} {
		if e, _, err := element(t, "length_km;Jenis Penghantar", cells, Options{Words: words}); err != nil || e.Kind() != want {
			t.Errorf("%s: got %+v, %v; want %s", cells, e, err, want)
		}
	}
	for _, cells := range []string{"Line recloser;;", "Gardu Hubung;;", "LBS NO;;", "Trafo Arus;;", "line;1;Raven", "line;1;non-insulated"} {
		_, _, err := element(t, "length_km;Jenis Penghantar", cells, Options{})
		wantError(t, err, "row 4", "unknown", "--word")
	}
}

func TestUnusedConductorColumnIsRefused(t *testing.T) {
	for heading, cell := range map[string]string{"Material": "XLPE 240", "Wire size": "Raven"} {
		_, _, err := element(t, "length_km;"+heading, "line;1;"+cell, Options{})
		wantError(t, err, "looks like the conductor class", "--column 'class="+heading+"'", "--column class=")
		if _, _, err := element(t, "length_km;"+heading, "line;1;"+cell, Options{Columns: map[string]string{"class": ""}}); err != nil {
			t.Error(err)
		}
	}
	if _, _, err := element(t, "length_km;Remarks", "line;1;cable stolen last year", Options{}); err != nil {
		t.Error(err)
	}
}

func TestOpenAndClosed(t *testing.T) {
	for columns, want := range map[[2]string]string{
		{"Status", "LBS;N.O."}: "tie", {"Posisi", "REC;Buka"}: "tie", {"Estado", "switch;NA"}: "tie", {"Status", "LBS;NC"}: "switch",
		{"Normally open", "LBS;no"}: "switch", {"Normally open", "LBS;yes"}: "tie", {"Status", "LBS;in service"}: "switch",
		{"Status", "tie;closed"}: "switch", {"Status", "LBS;N/A"}: "switch",
	} {
		if e, _, err := element(t, columns[0], columns[1], Options{}); err != nil || e.Kind() != want {
			t.Errorf("%s: got %+v, %v; want %s", columns, e, err, want)
		}
	}
	_, _, err := element(t, "Status;length_km", "line;open;1", Options{})
	wantError(t, err, "a line cannot be open")
	_, _, err = element(t, "Status", "LBS;NC\nY;b;c;LBS;rusak", Options{})
	wantError(t, err, `row 5: "Y": status "rusak" is not open or closed`)
}

func TestRateOfALine(t *testing.T) {
	for columns, perKM := range map[[2]string]float64{
		{"failure_rate", "1"}: 1, {"Failure rate (f/yr)", "1"}: 0.25, {"Failures per year", "1"}: 0.25,
		{"Laju gangguan (kali/kms/tahun)", "1"}: 1, {"failure_rate", "1 /yr"}: 0.25, {"failure rate (f/yr)", "1 /km"}: 1,
	} {
		if e, _, err := element(t, "length_km;"+columns[0], "line;4;"+columns[1], Options{}); err != nil || e.FailureRate != perKM {
			t.Errorf("%s: got %+v, %v; want %v", columns, e, err, perKM)
		}
	}
	_, _, err := element(t, "length_km;Failure rate (f/yr)", "line;0;1", Options{})
	wantError(t, err, "needs a length above 0")
}

func TestNamesThatDifferInCaseStayApartInASoundTable(t *testing.T) {
	n, warnings := mustNetwork(t, writeTable(t, "id,type,from,to\nS,source,,a\nF,fuse,a,A\nP,load,A,\n"), Options{})
	if wantWarnings(t, warnings); len(n.Nodes) != 2 {
		t.Errorf("nodes %v", n.Nodes)
	}
}

func TestRepeatedErrorsAreCounted(t *testing.T) {
	text := "id,type,from,to,length_km\nS,source,,n0,\n"
	for i := range 300 {
		text += fmt.Sprintf("L%d,%s,n%[1]d,n%[3]d,x%[1]d\n", i, []string{"Kubikel", "Jumper"}[i%2], i+1)
	}
	_, _, err := ReadNetwork(writeTable(t, text), Options{}, network.Options{})
	wantError(t, err, `row 3: "L0": unknown type "Kubikel"`, `unknown type "Jumper"`, "(and 149 more like it: row 5, row 7,", `"x9" is not a number (and 290 more`)
	if n := strings.Count(err.Error(), "\n"); n != 12 {
		t.Errorf("%d lines, want 12:\n%v", n, err)
	}
}

func TestFeederList(t *testing.T) {
	jakarta := time.FixedZone("", 7*3600)
	n, warnings := mustNetwork(t, writeTable(t, `Penyulang;ULP;Keypoint;Induk;Jml Plg;Panjang (kms);Beban (MW);Sejak
Merak;Utara;-;-;1.250;12,5;2;31/01/2024
MERAK;;REC Desa;;400;;;
Merak;;REC Bukit;rec desa;100;;;
Nuri;UTARA;;;3.000;;;2020
Total;;;;4.250;;;
`), Options{Location: jakarta})
	wantWarnings(t, warnings, `"MERAK" was read as "Merak"`, `"UTARA" was read as "Utara"`, `"rec desa" was read as "REC Desa"`, `"Total" is not a row`)
	var got []string
	for _, f := range n.Feeders {
		got = append(got, fmt.Sprintln(f.ID, f.Listed, f.Area, f.Customers, f.LengthKM, f.LoadKW, f.Since.Format(time.RFC3339)))
	}
	wantText(t, strings.Join(got, ""), "Merak true Utara 1250 12.5 2000 2024-01-31T00:00:00+07:00\nNuri true Utara 3000 0 0 2020-01-01T00:00:00+07:00\n")
}

func TestSubtotalsAreNoFeeders(t *testing.T) {
	n, warnings := mustNetwork(t, writeTable(t, `Area,Penyulang,Pelanggan
,Total UP3,"6,000"
U,A,"1,000"
U,B,"2,000"
U,Subtotal U,"3,000"
S,C,"3,000"
S,Jumlah S,"3,000"
S,Total Refinery,"7,000"
`), Options{})
	var got []string
	for _, f := range n.Feeders {
		got = append(got, fmt.Sprint(f.ID, " ", f.Customers))
	}
	if want := "A 1000, B 2000, C 3000, Total Refinery 7000"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
	wantWarnings(t, warnings, `row 5: "Subtotal U" adds up other rows`, `row 8: "Total Refinery" was read as a feeder`)
}

func TestMisspeltNetworkIsNotTakenForAFeederList(t *testing.T) {
	_, _, err := ReadNetwork(writeTable(t, strings.Replace(cleanNetwork, "type", "tpye", 1)), Options{}, network.Options{})
	wantError(t, err, "a network needs a column for type")
	_, _, err = ReadNetwork(writeTable(t, "feeder,Residential\nA,5\n"), Options{}, network.Options{})
	wantError(t, err, "a feeder list needs a column for customers")
}

func TestCustomersInThousands(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		separator := rapid.SampledFrom([]string{".", ",", " ", ""}).Draw(r, "separator")
		counts := append(rapid.SliceOfN(rapid.IntRange(1, 999_999), 0, 4).Draw(r, "counts"), 1250)
		text := "feeder;customers\n"
		for i, n := range counts {
			if text += fmt.Sprintf("F%d;", i); n >= 1000 {
				text += fmt.Sprintf("%d%s%03d\n", n/1000, separator, n%1000)
			} else {
				text += fmt.Sprintln(n)
			}
		}
		n, _ := mustNetwork(t, writeTable(t, text), Options{})
		for i, f := range n.Feeders {
			if f.Customers != counts[i] {
				r.Errorf("%d customers, want %d, in\n%s", f.Customers, counts[i], text)
			}
		}
	})
}
