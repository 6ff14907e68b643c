package table

import (
	"os"
	"strings"
	"testing"

	"gridrel/internal/testenv"
	"gridrel/model/network"
)

// checkReaders fails if a reader panics, gives an invalid event, or refuses a file without naming it.
func checkReaders(t *testing.T, raw string) {
	h, err := historyOf(raw)
	if err != nil && !strings.Contains(err.Error(), "T1.csv") {
		t.Errorf("the error does not name the file: %v", err)
	}
	for _, e := range h.Events {
		if err := e.Validate(e.Time.AddDate(300, 0, 0)); err != nil {
			t.Errorf("%+v: %v", e, err)
		}
	}
	if f, err := parse("T1.csv", raw, Options{}, networkSchema); err == nil {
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

func FuzzText(f *testing.F) {
	for _, name := range []string{"sengkaling-as-printed.csv", "textbook-1.csv"} {
		raw, err := os.ReadFile(testenv.Case(name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(raw))
	}
	f.Add("sep=;\nTrafo;Tanggal;Jam;H2 (ppm);CO\n;;;ppm;%\nA;31 Agt 24;2:05 PM;<1;1.234,5\nTotal;;;1;2\n")
	f.Add("feeder,device,start,end,duration (min),planned\nF,\"R\n1\",31/01/24 23.00,00:30,,ya\nF,R,45322,,1:30:00,\n")
	f.Add("transformer\ttime\twork\tresets_gases\nT\t1706709900\tx\tyes\n")
	f.Fuzz(checkReaders)
}

func FuzzSheet(f *testing.F) {
	f.Add(`<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c t="inlineStr"><is><t>h2</t></is></c></row>` +
		`<row><c s="0"><v>45322.5</v></c><c><f>1</f><v>2</v></c></row><row><c r="B3" t="b"><v>1</v></c></row></sheetData>` +
		`<mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>`)
	f.Fuzz(func(t *testing.T, xml string) { checkReaders(t, editSheet(t, func(string) string { return xml })) })
}
