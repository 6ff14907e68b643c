package grid

import (
	"errors"
	"fmt"
	"strings"
)

// Delimiters are those that are detected, the most usual first.
const Delimiters = ",;\t|"

var (
	errOpenQuote = errors.New(`a quote (") opens a cell and is not closed`)
	errTooWide   = fmt.Errorf("the row has more than %d cells", MaxColumns)
)

func splitText(text string, delimiter byte) []Sheet {
	firstLine := 1
	if declared, rest, ok := cutSepLine(text); ok {
		text, firstLine = rest, 2
		if delimiter == 0 {
			delimiter = declared
		}
	}
	candidates := Delimiters
	if delimiter != 0 {
		candidates = string(rune(delimiter))
	}
	lines := firstLine + countLineEnds(text)
	var sheets []Sheet
	for _, d := range []byte(candidates) {
		sheets = append(sheets, Sheet{Delimiter: d, Lines: lines, Rows: func(yield func(Row) bool) {
			s := splitter{rest: text, delimiter: d, line: firstLine}
			for s.rest != "" {
				if row := s.row(); (row.Err != nil || !isBlank(row.Cells)) && !yield(row) {
					return
				}
			}
		}})
	}
	return sheets
}

// cutSepLine removes the first line if it is Excel's "sep=;".
func cutSepLine(text string) (delimiter byte, rest string, ok bool) {
	line, rest := cutLine(text)
	line = strings.TrimPrefix(line, `"`)
	const prefix = "sep="
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) || line[len(prefix)] >= 0x80 {
		return 0, "", false
	}
	return line[len(prefix)], rest, strings.Trim(line[len(prefix)+1:], Delimiters+` "`) == ""
}

func cutLine(text string) (line, rest string) {
	i := strings.IndexAny(text, "\r\n")
	if i < 0 {
		return text, ""
	}
	if strings.HasPrefix(text[i:], "\r\n") {
		return text[:i], text[i+2:]
	}
	return text[:i], text[i+1:]
}

func countLineEnds(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// splitter stands in for encoding/csv, which either stops at a stray quote or lets it swallow the rows that follow.
// Here such a quote spoils one row. Lines may also end in CR alone, and cells are not copied.
type splitter struct {
	rest      string
	delimiter byte
	line      int
	cells     []Cell
}

func (s *splitter) row() Row {
	row := Row{Line: s.line}
	s.cells = s.cells[:0]
	for {
		text, err := s.cell()
		if err == nil && len(s.cells) == MaxColumns {
			err = errTooWide
		}
		if row.Err = err; err != nil {
			break
		}
		s.cells = append(s.cells, Cell{Text: clean(text)})
		if s.rest == "" || s.rest[0] != s.delimiter {
			break
		}
		s.rest = s.rest[1:]
	}
	_, s.rest = cutLine(s.rest)
	s.line++
	row.Cells = s.cells
	return row
}

// cell reads up to the next delimiter or line end.
func (s *splitter) cell() (string, error) {
	if rest := s.skipSpaces(s.rest); strings.HasPrefix(rest, `"`) {
		inside, after, closed := cutQuoted(rest[1:])
		after = s.skipSpaces(after)
		ends := closed && (after == "" || s.endsCell(after[0]))
		breaks := countLineEnds(inside)
		switch {
		case ends && (breaks == 0 || !s.holdsRows(inside)):
			s.rest, s.line = after, s.line+breaks
			return strings.ReplaceAll(strings.ReplaceAll(inside, `""`, `"`), "\r\n", "\n"), nil
		case !closed || breaks > 0:
			return "", errOpenQuote
		}
		// Text such as `"Big" tree` is not a quoted cell.
	}
	i := 0
	for i < len(s.rest) && !s.endsCell(s.rest[i]) {
		i++
	}
	text := s.rest[:i]
	s.rest = s.rest[i:]
	return text, nil
}

// holdsRows reports whether a quoted cell has a further line with as many cells as this row has so far.
// Then two stray quotes, such as ditto marks, have paired up.
func (s *splitter) holdsRows(inside string) bool {
	const fewest = 3
	line, rest := cutLine(inside)
	delimiters := strings.Count(line, string(rune(s.delimiter)))
	line, _ = cutLine(rest)
	next := strings.Count(line, string(rune(s.delimiter)))
	return next >= max(fewest, len(s.cells)) || next == len(s.cells) && next+delimiters >= fewest
}

func (s *splitter) endsCell(c byte) bool { return c == s.delimiter || c == '\n' || c == '\r' }

func (s *splitter) skipSpaces(text string) string {
	for text != "" && text[0] == ' ' && s.delimiter != ' ' {
		text = text[1:]
	}
	return text
}

// cutQuoted splits text at its first quote that is not doubled.
func cutQuoted(text string) (inside, after string, closed bool) {
	for i := 0; ; i += 2 {
		n := strings.IndexByte(text[i:], '"')
		if n < 0 {
			return "", "", false
		}
		if i += n; !strings.HasPrefix(text[i+1:], `"`) {
			return text[:i], text[i+1:], true
		}
	}
}
