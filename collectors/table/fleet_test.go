package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"gridrel/model/dga"
	"gridrel/model/event"
)

func unitsOf(events []event.Event) string {
	var names []string
	for _, e := range events {
		if !slices.Contains(names, e.Asset) {
			names = append(names, e.Asset)
		}
	}
	return strings.Join(names, ", ")
}

func TestLaboratoryFiles(t *testing.T) {
	for name, want := range map[string][2]string{
		"fleet-serie":      {"ARCING, HEALTHY", "HEALTHY 2025-01-20 h2=6"},
		"tanks":            {"T1, T1 (tap changer)", "T1 (tap changer) 2025-01-11 h2=950"},
		"three-phase":      {"three-phase A, three-phase B", "three-phase B 2015-06-30 08:00:00 h2=2 ch4=3 c2h2=0.4"},
		"one-result-a-row": {"T1", "T1 2025-03-20 h2=15 c2h2=ND co=230"},
	} {
		t.Run(name, func(t *testing.T) {
			h, err := ReadHistory("testdata/"+name+".csv", Options{Strict: true})
			if err != nil {
				t.Fatal(err)
			}
			if got := unitsOf(h.Events); got != want[0] {
				t.Errorf("units %s, want %s", got, want[0])
			}
			wantText(t, lines(h.Events)[len(h.Events)-1], want[1])
			samples, _, err := ReadSamples("testdata/"+name+".csv", Options{})
			if err != nil || !slices.EqualFunc(samples, h.Events, func(s Sample, e event.Event) bool { return s.Transformer == e.Asset && s.Gases == e.Gases }) {
				t.Errorf("samples %+v, %v", samples, err)
			}
		})
	}
}

// withColumn is a gas table with one more column, and a row for each of its values.
func withColumn(heading, values string) string {
	text := "date,h2," + heading + "\n"
	for i, v := range strings.Split(values, "|") {
		text += fmt.Sprintf("2024-01-%02d,5,%s\n", i+1, v)
	}
	return text
}

func TestUnknownColumnOfUnitsIsRefused(t *testing.T) {
	for heading, values := range map[string]string{
		"Betriebsmittel": "North 1|North 2|North 1", "KKS": "10BAT01|20BAT01", "Objekt": "400123|400977|400123|400977",
		"Trafo ke": "1|2", "S/N": "1|2|3", "Nr": "7001|7002", "SerienNr": "17|18", "ID": "7|8|7", "Sample name": "TR-1|TR-2|TR-1", "Gardu Induk": "Waru||Krian|",
	} {
		t.Run(heading, func(t *testing.T) {
			text := withColumn(heading, values)
			_, err := ReadHistory(writeTable(t, text), Options{})
			wantError(t, err, "look like the names of units", "--column 'transformer="+heading+"'", "--id")
			if got := unitsOf(mustHistory(t, text, Options{ID: "One"}).Events); got != "One" {
				t.Errorf("with --id: %s", got)
			}
			if got := unitsOf(mustHistory(t, text, Options{Lenient: true, Columns: map[string]string{"transformer": heading}}).Events); !strings.Contains(got, ",") {
				t.Errorf("with --column: %s", got)
			}
		})
	}
}

func TestOtherColumnsAreNotTakenForUnits(t *testing.T) {
	for heading, values := range map[string]string{
		"Remarks": "ok|resample", "Sampled by": "Ana|Budi", "No": "1|2|3", "TDCG": "1200|1200|1300|1300", "BDV": "55|60|55|60",
		"Acidity": "0.01|<0.01|n/a", "Betriebsmittel": "North 1|North 1", "Received": "2024-02-01|2024-02-02", "Oil temp": "55 C|60 C", "Degassed": "yes|no",
	} {
		if h, err := ReadHistory(writeTable(t, withColumn(heading, values)), Options{}); err != nil || unitsOf(h.Events) != "T1" {
			t.Errorf("%s: %s, %v", heading, unitsOf(h.Events), err)
		}
	}
	mustHistory(t, "id,date,h2\nS-17,2023-01-31,5\nS-94,2024-01-31,5\n", Options{})
}

func TestOneNameForTwoUnits(t *testing.T) {
	text := withColumn("Substation,Trafo", "Waru,T1|Krian,T1|WARU,T1")
	_, err := ReadHistory(writeTable(t, text), Options{})
	wantError(t, err, `"T1" has both "Waru" and "Krian"`, "--column 'name_prefix=Substation'")
	for heading, want := range map[string]string{"Substation": "Waru T1, Krian T1", "": "T1"} {
		if got := unitsOf(mustHistory(t, text, Options{Columns: map[string]string{"name_prefix": heading}}).Events); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	for heading, values := range map[string]string{"Serial": "A7,T1|B9,T1", "KKS": "10BAT01,Transformer|20BAT01,Transformer"} {
		text = withColumn(heading+",Equipment", values)
		_, err = ReadHistory(writeTable(t, text), Options{})
		wantError(t, err, "--column 'transformer="+heading+"'", "--column 'transformer=Equipment'")
		mustHistory(t, text, Options{Columns: map[string]string{"transformer": "Equipment"}})
	}
}

func TestGivenIDNamesAUnitWithOneSerial(t *testing.T) {
	if got := unitsOf(mustHistory(t, withColumn("Serie", "A7|A7"), Options{ID: "North"}).Events); got != "North" {
		t.Errorf("got %s", got)
	}
}

func TestPhasesAndCompartments(t *testing.T) {
	const day = "\n2024-01-31,"
	for text, want := range map[string]string{
		withColumn("Compartimiento", "Cuba principal|Conmutador|Selector"): "T1, T1 (tap changer), T1 (tap selector)",
		withColumn("Tank", "Main tank bottom||LTC bottom|Bushing top"):     "T1, T1 (tap changer), T1 (Bushing top)",
		withColumn("Origen", "Cuba|Conmutador"):                            "T1, T1 (tap changer)",
		withColumn("apprtype", "TRN|LTC"):                                  "T1, T1 (tap changer)",
		withColumn("Sample point", "Top|Bottom"):                           "T1",
		withColumn("Fasa,Tank", "R,|s,|RST,|T,OLTC"):                       "T1 R, T1 S, T1, T1 (tap changer T)",
		"time,MAIN: H2,OLTC: H2" + day + "1,2":                             "T1, T1 (tap changer)",
		"time,OLTC: H2" + day + "1":                                        "T1 (tap changer)",
		"time,A: H2" + day + "1":                                           "T1",
		"time,H2_R,H2_S,H2_T" + day + "1,2,3":                              "T1 R, T1 S, T1 T",
		"time,H2 L1 (ppm),H2 (L2),Phase 3 H2" + day + "1,2,3":              "T1 L1, T1 L2, T1 3",
		"time,Phase A,,Phase B,\n,H2,CO,H2,CO" + day + "1,2,3,4":           "T1 A, T1 B",
		"A: time,A: H2,B: time,B: H2" + day + "1,2024-02-01,2":             "T1 A, T1 B",
		"time,work,tank" + day + "oil change,OLTC":                         "T1 (tap changer)",
	} {
		if h, err := ReadHistory(writeTable(t, text), Options{}); err != nil || unitsOf(h.Events) != want {
			t.Errorf("%q: got %s, %v; want %s", text, unitsOf(h.Events), err, want)
		}
	}
	if !dga.IsTapChanger(part{tapSelector, "B"}.name("T1")) {
		t.Error("the model does not know a tap changer by the name that it gets here")
	}
}

func TestOneResultInEachRow(t *testing.T) {
	h := mustHistory(t, `Trafo;Tanggal;Uji;Parameter;Qualifier;Hasil;Unit
A;2024-01-31;Fisik;Warna;;kuning;-
A;2024-01-31;DGA;H2;;40;%
A;2024-01-31;DGA;H2;;12,5;ppm
A;2024-01-31;DGA;H2;;3;ppm/day
A;2024-01-31;DGA;Asetilena;<;1;ppm
A;2024-01-31;DGA;Metanna;;7;ppm
A;2024-01-31;DGA;CO2/CO;;9;
A;2024-01-31;DGA;Nitrogen (N2);;6,5;%
A;2024-01-31;DGA;H2;;90;ppm
`, Options{})
	wantEvents(t, h.Events, "A 2024-01-31 h2=12.5 c2h2=ND n2=65000", "A 2024-01-31 h2=90")
	wantWarnings(t, h.Warnings, `results not used: "Metanna" (is it ch4?), "Warna", "CO2/CO"`, `row 5: analyte "H2" is in "ppm/day"`, "row 10: an earlier sample")
}

func TestResultsInAnyOrderGiveTheWideTable(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		wide, long := "unit,date,h2,c2h2,co\n", []string{}
		for i := range rapid.IntRange(1, 6).Draw(r, "samples") {
			sample := fmt.Sprintf("U%d,2024-01-%02d", i%2, 1+i/2)
			wide += sample
			for _, gas := range []string{"Hydrogen", "C2H2", "Carbon monoxide (CO)"} {
				ppm := rapid.IntRange(0, 900).Draw(r, gas)
				wide, long = wide+fmt.Sprint(",", ppm), append(long, fmt.Sprintf("%s,%s,%d\n", sample, gas, ppm))
			}
			wide += "\n"
		}
		got := lines(mustHistory(t, "unit,date,what,value\n"+strings.Join(rapid.Permutation(long).Draw(r, "rows"), ""), Options{}).Events)
		if want := lines(mustHistory(t, wide, Options{}).Events); !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			r.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestReplacedAndRetired(t *testing.T) {
	h := mustHistory(t, "transformer,date,work\nA,2024-01-31,Replaced\nB,2024-01-31,dado de baja\nC,2024-01-31,bushing replaced\n", Options{})
	wantEvents(t, h.Events, "A 2024-01-31 replacement Replaced", "B 2024-01-31 retirement dado de baja", "C 2024-01-31 bushing replaced")
	wantWarnings(t, h.Warnings, "row 2", "history starts again", "row 3")

	h = mustHistory(t, "transformer,date,replaced,retired\nA,2024-01-31,yes,\nB,2024-01-31,no,yes\n", Options{})
	wantEvents(t, h.Events, "A 2024-01-31 replacement", "B 2024-01-31 retirement")
	wantWarnings(t, h.Warnings)
}
