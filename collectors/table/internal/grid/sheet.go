package grid

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// maxCells bounds a workbook's cells, counting the empty ones to the left of a value.
const maxCells = 20_000_000

var errTooManyCells = fmt.Errorf("the workbook has more than the limit of %d cells; split it, or save it as CSV", maxCells)

// Uncalculated stands for a formula that was saved without its result.
const Uncalculated = "#FORMULA WITHOUT A SAVED RESULT"

type sheetReader struct {
	*workbook
	rows         []Row
	line, column int
}

func (r *sheetReader) read(d *xml.Decoder) error {
	return eachElement(d, func(e xml.StartElement) (bool, error) {
		switch e.Name.Local {
		case "row":
			line, err := strconv.Atoi(attribute(e, "r"))
			if err != nil {
				line = r.line + 1 // The number is optional.
			}
			if line <= r.line || line > excelize.TotalRows {
				return false, fmt.Errorf("row %d is out of order or range", line)
			}
			r.line, r.column = line, 0
		case "c":
			return true, r.readCell(d, e)
		case "mergeCell":
			return false, r.fillMerged(attribute(e, "ref"))
		}
		return false, nil
	})
}

func (r *sheetReader) readCell(d *xml.Decoder, e xml.StartElement) error {
	r.column++
	if name := attribute(e, "r"); name != "" {
		var err error
		if r.column, err = excelize.ColumnNameToNumber(strings.TrimRight(name, "0123456789")); err != nil {
			return err
		}
	}
	kind := attribute(e, "t")
	text, err := innerText(d, kind == "str")
	if err != nil {
		return err
	}
	cell, err := r.value(text, kind, attribute(e, "s"))
	if err != nil || cell.Text == "" {
		return err
	}
	if len(r.rows) == 0 || r.rows[len(r.rows)-1].Line != r.line {
		r.rows = append(r.rows, Row{Line: r.line})
	}
	return r.set(&r.rows[len(r.rows)-1], r.column, cell)
}

func (r *sheetReader) set(row *Row, column int, cell Cell) error {
	more := max(0, column-len(row.Cells))
	if r.cells += max(1, more); r.cells > maxCells || column > MaxColumns {
		return errTooManyCells
	}
	row.Cells = append(row.Cells, make([]Cell, more)...)
	row.Cells[column-1] = cell
	return nil
}

func (w *workbook) value(text, kind, style string) (Cell, error) {
	switch {
	case text == "" || text == Uncalculated:
		return Cell{Text: text}, nil
	case kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || i < 0 || i >= len(w.strings) {
			return Cell{}, fmt.Errorf("there is no shared string %.20q", text)
		}
		return Cell{Text: w.strings[i]}, nil
	case kind == "b":
		return Cell{Text: strconv.FormatBool(text == "1" || text == "true")}, nil
	case kind == "" || kind == "n":
		if v, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
			var f format
			if i, err := strconv.Atoi(style); err == nil && i >= 0 && i < len(w.formats) {
				f = w.formats[i]
			}
			return Cell{Text: f.text(v, w.date1904), Typed: true}, nil
		}
	}
	return Cell{Text: clean(text)}, nil
}

// fillMerged copies a merged cell down its first column, into the rows that have something else in them.
func (r *sheetReader) fillMerged(area string) error {
	first, last, ok := strings.Cut(area, ":")
	if !ok {
		return nil
	}
	column, top, err := excelize.CellNameToCoordinates(first)
	if err != nil {
		return err
	}
	_, bottom, err := excelize.CellNameToCoordinates(last)
	if err != nil {
		return err
	}
	i, found := slices.BinarySearchFunc(r.rows, top, func(row Row, line int) int { return row.Line - line })
	if !found || column > len(r.rows[i].Cells) || r.rows[i].Cells[column-1].Text == "" {
		return nil
	}
	cell := r.rows[i].Cells[column-1]
	cell.Merged = true
	for i++; i < len(r.rows) && r.rows[i].Line <= bottom; i++ {
		if err := r.set(&r.rows[i], column, cell); err != nil {
			return err
		}
	}
	return nil
}

func (r *sheetReader) sheet(name string, hidden bool) Sheet {
	s := Sheet{Name: name, Hidden: hidden, Rows: slices.Values(r.rows)}
	if len(r.rows) > 0 {
		s.Lines = r.rows[len(r.rows)-1].Line
	}
	return s
}
