package render

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	gap = "  "
	// narrowestText is the width below which a column of sentences is no longer readable.
	narrowestText = 28
)

// column is one column of a table in a terminal.
type column struct {
	heading string
	cells   []string
	// width is what it takes now, and cellWidth what its widest cell needs.
	width, cellWidth int
	right            bool
}

// layout is columns that are printed side by side.
type layout []column

func measure(headings []string, rows [][]Cell) layout {
	count := len(headings)
	for _, row := range rows {
		count = max(count, len(row))
	}
	l := make(layout, count)
	for i := range l {
		c := &l[i]
		if i < len(headings) {
			c.heading = Safe(headings[i])
		}
		c.cells = make([]string, len(rows))
		for k, row := range rows {
			if i < len(row) {
				c.cells[k] = Safe(row[i].String())
				c.cellWidth, c.right = max(c.cellWidth, DisplayWidth(c.cells[k])), c.right || row[i].kind == NumberCell
			}
		}
		c.right = c.right || len(rows) > 0 && !slices.ContainsFunc(c.cells, func(s string) bool { return s != Unknown().String() })
		c.width = max(c.cellWidth, DisplayWidth(c.heading))
	}
	return l
}

func (l layout) excess() int {
	total := len(gap) * (len(l) - 1)
	for _, c := range l {
		total += c.width
	}
	return total - Width
}

// fit returns the table in one part if wrapping makes it fit, and otherwise in several that repeat its names.
func fit(whole layout) []layout {
	if l := whole.narrowed(); l.excess() <= 0 {
		return []layout{l}
	}
	names := 1
	if !whole[1].right && whole[0].cellWidth+whole[1].cellWidth <= Width/3 {
		names = 2
	}
	var parts []layout
	for rest := whole[names:]; len(rest) > 0; {
		n := len(rest)
		for n > 1 && slices.Concat(whole[:names], rest[:n]).narrowed().excess() > 0 {
			n--
		}
		parts, rest = append(parts, slices.Concat(whole[:names], rest[:n]).narrowed()), rest[n:]
	}
	return parts
}

// narrowed wraps the headings, and then the widest cells, as far as is needed and readable.
func (l layout) narrowed() layout {
	if l = slices.Clone(l); l.excess() <= 0 {
		return l
	}
	for i := range l {
		c := &l[i]
		c.width = max(c.cellWidth, 1)
		for len(wrap(c.heading, c.width)) > 2 || slices.ContainsFunc(strings.Fields(c.heading), func(word string) bool { return DisplayWidth(word) > c.width }) {
			c.width++
		}
	}
	for range l.excess() {
		widest := &l[0]
		for i := range l {
			if l[i].width > widest.width {
				widest = &l[i]
			}
		}
		if widest.width <= narrowestText {
			break
		}
		widest.width--
	}
	return l
}

// writeHeading aligns wrapped headings at the bottom, next to their cells.
func (l layout) writeHeading(w io.Writer) {
	lines, height := l.wrapped(func(c *column) string { return c.heading })
	for i := range lines {
		lines[i] = append(make([]string, height-len(lines[i])), lines[i]...)
	}
	l.write(w, lines, height)
}

func (l layout) writeRow(w io.Writer, row int) {
	lines, height := l.wrapped(func(c *column) string { return c.cells[row] })
	l.write(w, lines, height)
}

func (l layout) wrapped(text func(*column) string) (lines [][]string, height int) {
	lines = make([][]string, len(l))
	for i := range l {
		lines[i] = wrap(text(&l[i]), l[i].width)
		height = max(height, len(lines[i]))
	}
	return lines, height
}

func (l layout) write(w io.Writer, lines [][]string, height int) {
	for k := range height {
		var b strings.Builder
		for i, c := range l {
			var s string
			if k < len(lines[i]) {
				s = lines[i][k]
			}
			padding := strings.Repeat(" ", max(0, c.width-DisplayWidth(s)))
			if c.right {
				b.WriteString(padding + s + gap)
			} else {
				b.WriteString(s + padding + gap)
			}
		}
		fmt.Fprintln(w, strings.TrimRight(b.String(), " "))
	}
}
