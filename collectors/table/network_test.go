package table

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/priority"
)

func networkRows(t *testing.T, path string, o Options) []network.Row {
	t.Helper()
	n, warnings, err := ReadNetwork(path, o, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantWarnings(t, warnings)
	return slices.Collect(n.Rows())
}

func wantRows(t *testing.T, got, want []network.Row) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(network.Row{}, "Line")); diff != "" {
		t.Errorf("rows (-want +got):\n%s", diff)
	}
}

const cleanNetwork = `feeder,id,type,from,to,length_km,class,failure_rate,repair_h,success_prob,monitored,customers,load_kw
T1,S,source,,N0,,,,,,,,
T1,R,recloser,N0,NA,,,,,0.95,no,,
T1,L,line,NA,N2,0.3,covered,0.125,1.5,,,,
T1,P,load,N2,,,,,,,,1200,1500
`

func TestNetworkInOtherWordsAndUnits(t *testing.T) {
	want := networkRows(t, writeTable(t, cleanNetwork), Options{})
	if line := want[2]; *line.LengthKM != 0.3 || *line.FailureRate != 0.125 || line.From != "NA" || *want[3].Customers != 1200 || *want[1].Monitored {
		t.Fatalf("the clean table gave %+v", want)
	}
	for name, text := range map[string]string{
		"Indonesian": `Kode;Jenis;Dari;Ke;Panjang (m);Kelas;Laju Kegagalan (gangguan/km/tahun);Waktu Perbaikan (menit);Peluang Berhasil (%);SCADA;Jumlah Pelanggan;Beban (MW)
S;Sumber;-;N0;-;-;-;-;-;-;-;-
R;PBO;N0;NA;;;;;95;Tidak;;
L;Saluran;NA;N2;300;A3CS;0,125;90;;;;
P;Beban;N2;;;;;;;;1.200;1,5
`,
		"Spanish": `Alimentador,Código,Tipo,Desde,Hasta,Longitud,Clase,Tasa de fallas (1/km/año),Tiempo de reparación,Probabilidad de éxito,Supervisado,Usuarios,Carga kW
T1,S,Fuente,,N0,,,,,,,,
T1,R,Reconectador,N0,NA,,,,,95%,No,,
T1,L,Línea,NA,N2,300 m,Cubierto,0.125,1:30,,,,
T1,P,Carga,N2,,,,,,,,1200.0,"1,500"
`,
		"suffixes": strings.NewReplacer("length_km", "length_m", "0.3,", "300,", "repair_h", "RepairMin", "1.5", "90", "line", "LINE.").Replace(cleanNetwork),
	} {
		t.Run(name, func(t *testing.T) { wantRows(t, networkRows(t, writeTable(t, text), Options{}), want) })
	}
}

func TestNetworkErrorsComeAtOnce(t *testing.T) {
	_, _, err := ReadNetwork(writeTable(t, `A title

feeder,id,type,from,to,length_km,failure_rate,customers
F,S,source,,N0,,,
F,L1,line,N0,N1,abc,,
F,L2,line,N1,N2,-1,NaN,
F,L2,lien,N2,N3,1,,
F,P,load,N3,,,,2.5
F,L4,line,N8,N9,1,,
F,L5,line,N1,N5,1,5,,3
`), Options{}, network.Options{})
	wantError(t, err, `T1.csv: row 5: "L1": length_km "abc" is not a number`, `row 6: "L2": failure_rate "NaN"`, "row 6: \"L2\": length_km",
		`row 7: "L2": unknown type "lien"`, "duplicate id", `row 8: "P": customers "2.5" is not a whole number`, `row 9: "L4": island`, "row 10: has 9 cells")
	if errs, _ := errors.AsType[network.Faults](err); len(errs) != 8 {
		t.Errorf("%d errors, want 8:\n%v", len(errs), err)
	}
}

func TestMisspeltColumn(t *testing.T) {
	path := writeTable(t, strings.Replace(cleanNetwork, "failure_rate", "faliure_rate", 1))
	_, warnings, err := ReadNetwork(path, Options{}, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantWarnings(t, warnings, `columns not used: "faliure_rate" (is it failure_rate?)`)
	_, _, err = ReadNetwork(path, Options{Strict: true}, network.Options{})
	wantError(t, err, "faliure_rate")
}

func TestUnitsThatCannotBeConverted(t *testing.T) {
	for from, to := range map[string]string{"load_kw": "Load (kVA)", "failure_rate": "Failure rate (per 100 km)"} {
		_, _, err := ReadNetwork(writeTable(t, strings.Replace(cleanNetwork, from, to, 1)), Options{}, network.Options{})
		wantError(t, err, to, "is not known")
	}
}

func TestCustomersWithAPointAreAmbiguous(t *testing.T) {
	_, _, err := ReadNetwork(writeTable(t, "id,type,from,to,customers\nS,source,,A,\nP,load,A,,1.000\n"), Options{}, network.Options{})
	wantError(t, err, "row 3", "--decimal")
}

func TestRandomNetworksSurviveTheirTable(t *testing.T) {
	for seed := range uint64(20) {
		rows := netgen.Random(seed, 60)
		wantRows(t, networkRows(t, writeTable(t, netgen.CSV(rows)), Options{}), slices.Collect(netgen.Must(rows).Rows()))
	}
}

func TestCatalogue(t *testing.T) {
	got, _, err := ReadCatalogue(writeTable(t, "kind,failure_rate,repair (min)\nOverhead,0.3,\nFCO,,30\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	want := network.DefaultCatalogue()
	want["overhead"] = network.Entry{FailureRate: 0.3, RepairH: 3}
	want["fuse"] = network.Entry{FailureRate: 0.003, RepairH: 0.5, SwitchingH: 0.15}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	_, _, err = ReadCatalogue(writeTable(t, "kind,failure_rate\npole,1\ncable,-1\ncable,1\n"), Options{})
	wantError(t, err, `row 2: kind "pole"`, "row 3: ", "row 4: kind \"cable\" is already in row 3")
}

func TestTasks(t *testing.T) {
	path := writeTable(t, "Tugas;Elemen;Biaya (Rp);Penurunan (%)\na;L1;Rp 1.500.000,-;25\nb;L2;USD 2.000;12,5%\nc;L3;5 mil;\n")
	got, _, err := ReadTasks(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	want := []priority.Task{
		{File: path, Line: 2, ID: "a", Element: "L1", Cost: 1.5e6, RateReduction: 0.25},
		{File: path, Line: 3, ID: "b", Element: "L2", Cost: 2000, RateReduction: 0.125},
		{File: path, Line: 4, ID: "c", Element: "L3", Unreadable: []string{`cost "5 mil" is not a number`, "rate_reduction is blank"}},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func BenchmarkReadNetwork(b *testing.B) {
	text := netgen.CSV(netgen.Fleet(5000, 200))
	path := testenv.WriteFile(b, b.TempDir(), "fleet.csv", text)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := ReadNetwork(path, Options{}, network.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func TestRespell(t *testing.T) {
	n, _, err := ReadNetwork(writeTable(t, "feeder,id,type,from,to\nBancar,S,source,,A\nBancar,Rec 1,recloser,A,B\nBancar,fu,fuse,B,C\nBancar,FU,fuse,B,D\n"), Options{}, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	h := mustHistory(t, "feeder,device,start\nBANCAR,REC  1,2024-01-31\nBANCAR,rec 1,2024-01-31\nＢＡＮＣＡＲ.,Fu,2024-01-31\n", Options{})
	tasks := []priority.Task{{Feeder: "bancar", Element: "rec 1"}}
	wantWarnings(t, Respell([]*network.Network{n}, h.Events, tasks), `"BANCAR" was read as "Bancar"`, `"REC  1" was read as "Rec 1"`)
	wantEvents(t, h.Events, "Bancar Rec 1 2024-01-31 #0", "Bancar Rec 1 2024-01-31 #1", "Bancar Fu 2024-01-31 #0", "Bancar 2024-01-31 to 2024-02-01 covered")
	if tasks[0].Feeder != "Bancar" || tasks[0].Element != "Rec 1" {
		t.Errorf("task %+v", tasks[0])
	}
}
