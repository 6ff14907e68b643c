package render

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func text(t interface{ Fatal(...any) }, r Report) string {
	var b strings.Builder
	if err := r.WriteText(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestLongSentencesWrapInTheirColumn(t *testing.T) {
	table := Table{Columns: []string{"Unit", "Reliability now", "Reason"}}
	table.Add(Text("T1"), Number(0.5, 2), Text(strings.Repeat("Acetylene rose. ", 6)+"Likely arcing."))
	want := `      Reliability
Unit          now  Reason
T1           0.50  Acetylene rose. Acetylene rose. Acetylene rose. Acetylene rose. Acetylene rose.
                   Acetylene rose. Likely arcing.
`
	if diff := cmp.Diff(want, text(t, Report{Tables: []Table{table}})); diff != "" {
		t.Error(diff)
	}
}

func TestAnyReportFitsTheTerminalAndLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sentence := rapid.StringOfN(rapid.SampledFrom([]rune("xxxx 東")), 0, 250, -1)
		table := Table{Title: sentence.Draw(t, "title"), Columns: rapid.SliceOfN(rapid.StringMatching(`[a-c]{1,12}( [a-c]{1,9}){0,3}`), 1, 20).Draw(t, "headings")}
		r := Report{Notes: rapid.SliceOfN(sentence, 0, 2).Draw(t, "notes")}
		all := table.Title + strings.Join(r.Notes, "")
		for range rapid.IntRange(0, 3).Draw(t, "rows") {
			// The first two columns are repeated in each part, so they hold nothing that is counted.
			row := []Cell{Text(strings.Repeat("n", rapid.IntRange(1, 150).Draw(t, "name"))), Int(1)}[:min(2, len(table.Columns))]
			for len(row) < len(table.Columns) {
				row = append(row, Text(sentence.Draw(t, "cell")))
				all += row[len(row)-1].String()
			}
			table.Add(row...)
		}
		r.Tables = []Table{table}
		got := text(t, r)
		for line := range strings.Lines(got) {
			if DisplayWidth(strings.TrimSuffix(line, "\n")) > Width {
				t.Fatalf("too wide: %q", line)
			}
		}
		for _, letter := range []string{"x", "東"} {
			if strings.Count(got, letter) != strings.Count(all, letter) {
				t.Fatalf("%s is lost or repeated in\n%s", letter, got)
			}
		}
	})
}
