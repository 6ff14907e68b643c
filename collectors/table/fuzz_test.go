package table

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
)

// checkReaders fails if a reader panics, gives an invalid event, or refuses a file without naming it.
func checkReaders(t rapid.TB, raw string) {
	h, err := historyOf(raw)
	if err != nil && !strings.Contains(err.Error(), "T1.csv") {
		t.Errorf("the error does not name the file: %v", err)
	}
	for _, e := range h.Events {
		if err := e.Validate(e.Time.AddDate(300, 0, 0)); err != nil {
			t.Errorf("%+v: %v", e, err)
		}
	}
	if f, err := parse("T1.csv", raw, Options{}, networkSchema, listSchema); err == nil {
		if n, _, err := f.network(network.Options{}); (n == nil) == (err == nil) {
			t.Errorf("network %v, error %v", n, err)
		}
	}
	if f, err := parse("T1.csv", raw, Options{}, sampleSchema); err == nil {
		if samples, _, err := f.samples(); err == nil && len(samples) == 0 {
			t.Error("no samples and no error")
		}
	}
}

// Tables of meaningful cells in senseless places get further into the readers than random bytes do.
func TestJumbledTables(t *testing.T) {
	cell := rapid.SampledFrom(strings.Split(`||h2|CO (%)|time|date|Unit|trafo|id|work|feeder|device|start|end|end date|duration (h)|planned|`+
		`result|h2 A|OLTC: h2|tank|LTC|status|NO|gardu|device|parent|since|replaced|type|from|to|length|customers|source|load|line|Total|ppm|(m)|-|n/a|#REF!|# x|"|A|b|yes|<1|>|>2|1|0.5|1.234|-3|1e308 mi|1:30|`+
		`2024-01-31|1/2/24|13-01-24|45322|45322.5|23.59|2024-01-31 10:00Z|1/13/2024 x`, "|"))
	heading := rapid.SampledFrom([]string{"", "time,h2,co\n", "Unit,date,time,h2\n", "feeder,device,date,start,end,duration (h)\n",
		"id,type,from,to,length,customers\n", ",1/2/24,2024-01-31\nh2,1,2\n", "time,work\n",
		"date,name,result,unit\n", "time,A: h2,B: h2,B: time\n", "feeder,customers,device,parent,since\n", "feeder,start,customers,cmi,id\n", "id,type,from,to,status,customers\n"})
	rapid.Check(t, func(t *rapid.T) {
		text := heading.Draw(t, "heading")
		for _, row := range rapid.SliceOfN(rapid.SliceOfN(cell, 1, 6), 1, 5).Draw(t, "rows") {
			text += strings.Join(row, ",") + "\n"
		}
		checkReaders(t, text)
	})
}

// One name that pointed into the file's text would keep all of it in memory.
func TestResultsDoNotHoldTheFile(t *testing.T) {
	check := func(raw string, names ...string) {
		start := uintptr(unsafe.Pointer(unsafe.StringData(raw)))
		for _, name := range names {
			if at := uintptr(unsafe.Pointer(unsafe.StringData(name))); name != "" && at >= start && at < start+uintptr(len(raw)) {
				t.Errorf("%q is part of the file", name)
			}
		}
	}
	raw := strings.Clone("feeder,id,type,from,to,tariff\nF1,S1,source,,N1,\nF1,P1,load,N1,,R1\n")
	f, err := parse("T1.csv", raw, Options{}, networkSchema)
	if err != nil {
		t.Fatal(err)
	}
	n, _, err := f.network(network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for r := range n.Rows() {
		check(raw, r.Feeder, r.ID, r.From, r.To, r.Tariff)
	}
	raw = strings.Clone("feeder,device,start,cause\nF1,R1,2024-01-31,tree\n")
	h, err := historyOf(raw)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range h.Events {
		check(raw, e.Asset, e.Device, e.Cause)
	}
}

func FuzzText(f *testing.F) {
	for _, name := range []string{"sengkaling-as-printed.csv", "textbook-1.csv"} {
		raw, err := os.ReadFile(testenv.Case(name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(raw))
	}
	cases, _ := filepath.Glob("testdata/*.csv") // The pattern is valid.
	for _, path := range cases {
		raw, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(raw))
	}
	f.Add("sep=;\nTrafo;Tanggal;Jam;H2 (ppm);CO\n;;;ppm;%\nA;31 Agt 24;2:05 PM;<1;1.234,5\nTotal;;;1;2\n")
	f.Add("feeder,device,start,end,duration (min),planned\nF,\"R\n1\",31/01/24 23.00,00:30,,ya\nF,R,45322,,1:30:00,\n")
	f.Add("transformer\ttime\twork\tresets_gases\nT\t1706709900\tx\tyes\n")
	f.Fuzz(func(t *testing.T, raw string) { checkReaders(t, raw) })
}

func FuzzSheet(f *testing.F) {
	f.Add(`<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>h2</t></is></c></row>` +
		`<row><c s="0"><v>45322.5</v></c><c><f>1</f><v>2</v></c></row><row><c r="B3" t="b"><v>1</v></c></row></sheetData>` +
		`<mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>`)
	f.Add(`<worksheet><row r="1"><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row r="2"><c r="B2"><v>1</v></c></row>` +
		`<row r="3"><c><v>1</v></c></row><mergeCell ref="A2:A3"/></worksheet>`)
	f.Fuzz(func(t *testing.T, xml string) { checkReaders(t, editSheet(t, func(string) string { return xml })) })
}
