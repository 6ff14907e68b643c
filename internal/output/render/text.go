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

// Width is the most columns that a line of text takes.
const Width = 100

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
		fmt.Fprintln(b, Paragraph(note))
	}
	return b.Flush()
}

// WriteText writes the table alone, aligned.
func (t Table) WriteText(w io.Writer) error { return Report{Tables: []Table{t}}.WriteText(w) }

func (t Table) writeText(w io.Writer) {
	if t.Title != "" {
		fmt.Fprintln(w, Paragraph(t.Title))
	}
	rows := t.Rows
	if t.TextRows > 0 && len(rows) > t.TextRows {
		rows = rows[:t.TextRows]
	}
	for i, part := range fit(measure(t.Columns, rows)) {
		if i > 0 {
			fmt.Fprintln(w)
		}
		if len(t.Columns) > 0 {
			part.writeHeading(w)
		}
		for row := range rows {
			part.writeRow(w, row)
		}
	}
	if more := len(t.Rows) - len(rows); more > 0 {
		fmt.Fprintf(w, "... and %d more; --table %s shows them all\n", more, t.Name)
	}
}

// Paragraph makes text Safe, and breaks it into lines of at most Width. Those after the first are indented.
func Paragraph(text string) string {
	const indent = "  "
	if text = Safe(text); DisplayWidth(text) <= Width {
		return text
	}
	return strings.Join(wrap(text, Width-len(indent)), "\n"+indent)
}

// wrap breaks text at spaces, and within a word only if that is longer than a line.
func wrap(text string, columns int) (lines []string) {
	for DisplayWidth(text) > columns {
		end, space, used := 0, 0, 0
		for i, r := range text {
			if end = i; r == ' ' {
				space = i
			}
			if used += runeWidth(r); used > columns && i > 0 {
				break
			}
		}
		if space > 0 {
			end = space
		}
		if end == 0 {
			break
		}
		lines, text = append(lines, strings.TrimRight(text[:end], " ")), strings.TrimLeft(text[end:], " ")
	}
	return append(lines, text)
}

// DisplayWidth counts the cells that s takes in a terminal.
func DisplayWidth(s string) (n int) {
	for _, r := range s {
		n += runeWidth(r)
	}
	return n
}

func runeWidth(r rune) int {
	if r < utf8.RuneSelf {
		return 1
	}
	if k := width.LookupRune(r).Kind(); k == width.EastAsianWide || k == width.EastAsianFullwidth {
		return 2
	}
	if unicode.In(r, unicode.Mn, unicode.Cf) {
		return 0
	}
	return 1
}
