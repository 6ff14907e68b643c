package grid

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func split(text string) []string {
	var rows []string
	for row := range splitText(text, ',')[0].Rows {
		line := fmt.Sprint(row.Line)
		for _, c := range row.Cells {
			line += "|" + c.Text
		}
		if row.Err != nil {
			line += "|error"
		}
		rows = append(rows, line)
	}
	return rows
}

func TestSplit(t *testing.T) {
	for text, want := range map[string][]string{
		"a,\"b\r\nc\",d\r\n\r\ne":            {"1|a|b\nc|d", "4|e"},
		`12" pole,"Big" tree,"a""b"`:         {`1|12" pole|"Big" tree|a"b`},
		"a,\"b\nc,d\ne,\"f\"":                {"1|a|error", "2|c|d", "3|e|f"},
		"f,r,1,\"\nf,r,2,\"\nf,r,3,x":        {"1|f|r|1|error", "2|f|r|2|error", "3|f|r|3|x"},
		"'=a,=\"007\",'b,\u200bc\x00,=1+\"2": {"1|=a|007|'b|c|=1+\"2"},
	} {
		if diff := cmp.Diff(want, split(text)); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
}

func TestSplitReadsWhatEncodingCSVWrites(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.StringMatching(`[a"é;]([a" ,]{0,4}[a"])?|a\na`)
		rows := rapid.SliceOf(rapid.SliceOfN(cell, 1, 4)).Draw(t, "rows")
		var b strings.Builder
		if err := csv.NewWriter(&b).WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		got := split(b.String())
		if len(got) != len(rows) {
			t.Fatalf("%q gave %q", b.String(), got)
		}
		for i, row := range rows {
			if _, cells, _ := strings.Cut(got[i], "|"); cells != strings.Join(row, "|") {
				t.Fatalf("row %q gave %q", row, cells)
			}
		}
	})
}
