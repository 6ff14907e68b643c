package render

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// maxPadding keeps one very long cell from widening every row of its table.
const maxPadding = 60

// WriteText writes the tables, aligned, and then the notes.
func (r Report) WriteText(w io.Writer) error {
	b := bufio.NewWriter(w)
	for i, t := range r.Tables {
		if i > 0 {
			fmt.Fprintln(b)
		}
		t.writeText(b)
	}
	if len(r.Tables) > 0 && len(r.Notes) > 0 {
		fmt.Fprintln(b)
	}
	for _, note := range r.Notes {
		fmt.Fprintln(b, Safe(note))
	}
	return b.Flush()
}

// WriteText writes the table alone, aligned.
func (t Table) WriteText(w io.Writer) error { return Report{Tables: []Table{t}}.WriteText(w) }

func (t Table) writeText(w io.Writer) {
	if t.Title != "" {
		fmt.Fprintln(w, Safe(t.Title))
	}
	rows := t.Rows
	if t.TextRows > 0 && len(rows) > t.TextRows {
		rows = rows[:t.TextRows]
	}
	heading := make([]Cell, len(t.Columns))
	for i, name := range t.Columns {
		heading[i] = Text(name)
	}
	var l layout
	l.fit(heading)
	for _, row := range rows {
		l.fit(row)
	}
	if len(heading) > 0 {
		fmt.Fprintln(w, l.line(heading))
	}
	for _, row := range rows {
		fmt.Fprintln(w, l.line(row))
	}
	if more := len(t.Rows) - len(rows); more > 0 {
		fmt.Fprintf(w, "... and %d more; --table %s shows them all\n", more, t.Name)
	}
}

// layout has the width and the alignment of each column.
type layout []struct {
	width int
	right bool
}

func (l *layout) fit(row []Cell) {
	*l = append(*l, make(layout, max(0, len(row)-len(*l)))...)
	for i, c := range row {
		column := &(*l)[i]
		column.width = max(column.width, min(DisplayWidth(Safe(c.String())), maxPadding))
		column.right = column.right || c.kind == NumberCell
	}
}

func (l layout) line(row []Cell) string {
	var b strings.Builder
	for i, c := range row {
		s := Safe(c.String())
		padding := strings.Repeat(" ", max(0, l[i].width-DisplayWidth(s)))
		if l[i].right {
			b.WriteString(padding + s + "  ")
		} else {
			b.WriteString(s + padding + "  ")
		}
	}
	return strings.TrimRight(b.String(), " ")
}

// DisplayWidth counts the cells that s takes in a terminal.
func DisplayWidth(s string) int {
	n := 0
	for _, r := range s {
		if r < utf8.RuneSelf {
			n++
		} else if k := width.LookupRune(r).Kind(); k == width.EastAsianWide || k == width.EastAsianFullwidth {
			n += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Cf) {
			n++
		}
	}
	return n
}
