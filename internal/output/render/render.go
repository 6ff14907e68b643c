// Package render writes a command's results: as aligned text, CSV or xlsx from one table type, or as JSON.
package render

import (
	"cmp"
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Report is what a command shows. Its first table is the one that a CSV holds by default.
type Report struct {
	Tables []Table
	// Notes are sentences on the whole report: verdicts, assumptions, what was left out.
	Notes []string
}

// Table is a list of rows under column headings.
type Table struct {
	// Name is short and in lower case, such as "load-points". It picks the table for CSV and names its sheet.
	Name string
	// Title is printed above the table in text.
	Title   string
	Columns []string
	// Renamed maps a heading to the one that it had when it was released. CSV and xlsx keep that, as programs read them.
	Renamed map[string]string
	Rows    [][]Cell
	// TextRows, if positive, is how many rows text shows. CSV and xlsx always have them all.
	TextRows int
}

// SheetColumns returns the headings for CSV and xlsx.
func (t Table) SheetColumns() []string {
	columns := make([]string, len(t.Columns))
	for i, name := range t.Columns {
		columns[i] = cmp.Or(t.Renamed[name], name)
	}
	return columns
}

// Add appends a row, with one cell for each column.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// CellKind is the type of a cell's value.
type CellKind uint8

// The kinds of cell.
const (
	UnknownCell CellKind = iota
	TextCell
	NumberCell
	DateCell
	TimeCell
)

// Cell is one value of a table. The zero Cell is unknown: "-" in text, and empty in CSV and xlsx.
type Cell struct {
	kind     CellKind
	decimals int8
	number   float64
	text     string
}

// Unknown is a value that does not exist.
func Unknown() Cell { return Cell{} }

// Text is a name or a sentence. It stays text in a terminal and in a spreadsheet, whatever it holds.
func Text(s string) Cell { return Cell{kind: TextCell, text: s} }

// Bool is "yes" or "no".
func Bool(b bool) Cell {
	if b {
		return Text("yes")
	}
	return Text("no")
}

// Int is a count.
func Int[T ~int | ~int32 | ~int64](n T) Cell { return Number(float64(n), 0) }

// Number is shown with so many decimals, or with as many as it needs if decimals is negative.
// CSV and xlsx keep its precision. NaN and infinities are unknown.
func Number(v float64, decimals int) Cell {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Unknown()
	}
	return Cell{kind: NumberCell, number: v, decimals: int8(decimals)}
}

// Optional is Number, or Unknown for nil.
func Optional(v *float64, decimals int) Cell {
	if v == nil {
		return Unknown()
	}
	return Number(*v, decimals)
}

// Date is the day of t in t's own zone. The zero time is unknown.
func Date(t time.Time) Cell { return clockCell(DateCell, time.DateOnly, t) }

// Time is t, to the second, in t's own zone. The zero time is unknown.
func Time(t time.Time) Cell { return clockCell(TimeCell, time.DateTime, t) }

func clockCell(kind CellKind, layout string, t time.Time) Cell {
	if t.IsZero() {
		return Unknown()
	}
	return Cell{kind: kind, text: t.Format(layout)}
}

// String returns the cell as a person reads it. Text is not escaped.
func (c Cell) String() string {
	switch {
	case c.kind == UnknownCell:
		return "-"
	case c.kind != NumberCell:
		return c.text
	case c.decimals < 0:
		return c.exact()
	}
	s := strconv.FormatFloat(c.number, 'f', int(c.decimals), 64)
	if strings.Trim(s, "-0.") == "" {
		return strings.TrimPrefix(s, "-")
	}
	return s
}

// Kind returns the type of the cell's value.
func (c Cell) Kind() CellKind { return c.kind }

// Number returns the value of a NumberCell, and how many decimals it is shown with.
func (c Cell) Number() (v float64, decimals int) { return c.number, int(c.decimals) }

// exact returns the number to 14 digits, which hides the noise of binary arithmetic.
func (c Cell) exact() string {
	v, _ := strconv.ParseFloat(strconv.FormatFloat(c.number, 'e', 13, 64), 64) // Parses what was just formatted.
	if v == 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// JSON writes v, indented.
func JSON(w io.Writer, v any) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(v)
}

// Safe escapes what would move the cursor, recolour a terminal or reverse the text, so that s is one plain line.
func Safe(s string) string {
	if !strings.ContainsFunc(s, steersTerminal) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if steersTerminal(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func steersTerminal(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
