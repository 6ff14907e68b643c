package render

import (
	"encoding/csv"
	"io"
	"strings"
)

// WriteCSV writes the headings and every row, in UTF-8.
// Text that a spreadsheet would run as a formula gets an apostrophe in front.
func (t Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := make([]string, 0, len(t.Columns))
	for _, name := range t.SheetColumns() {
		record = append(record, Text(name).csv())
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for _, row := range t.Rows {
		record = record[:0]
		for _, c := range row {
			record = append(record, c.csv())
		}
		for len(record) < len(t.Columns) {
			record = append(record, "")
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func (c Cell) csv() string {
	if c.kind == NumberCell {
		return c.exact()
	}
	if s := strings.TrimSpace(c.text); s != "" && strings.ContainsRune("=+-@", rune(s[0])) {
		return "'" + c.text
	}
	return c.text
}
