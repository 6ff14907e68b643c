package xlsx

import (
	"bytes"
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"gridrel/internal/output/render"
)

func TestXLSXHasTypedCellsAndNoFormulas(t *testing.T) {
	sample := render.Table{Name: "feeders", Columns: []string{"Feeder", "SAIFI", "Due"}}
	sample.Add(render.Text("=1+1"), render.Number(0.3345, 2), render.Date(time.Date(2024, 1, 31, 23, 30, 0, 0, time.FixedZone("", 7*3600))))
	sample.Add(render.Text("東京"), render.Number(math.NaN(), 2), render.Unknown())
	var b bytes.Buffer
	if err := Write(&b, render.Report{Tables: []render.Table{sample, sample, {Name: "a/b"}}, Notes: []string{"=A1"}}); err != nil {
		t.Fatal(err)
	}
	f, err := excelize.OpenReader(&b)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if diff := cmp.Diff([]string{"feeders", "table-2", "table-3", "notes"}, f.GetSheetList()); diff != "" {
		t.Error(diff)
	}
	for cell, want := range map[string][2]string{ // As shown, and as stored.
		"A2": {"=1+1", "=1+1"}, "B2": {"0.33", "0.3345"}, "C2": {"2024-01-31", "45322"}, "B3": {"", ""},
	} {
		shown, _ := f.GetCellValue("feeders", cell)
		stored, _ := f.GetCellValue("feeders", cell, excelize.Options{RawCellValue: true})
		if formula, _ := f.GetCellFormula("feeders", cell); [2]string{shown, stored} != want || formula != "" {
			t.Errorf("%s shows %q, stores %q, has formula %q; want %q", cell, shown, stored, formula, want)
		}
	}
}
