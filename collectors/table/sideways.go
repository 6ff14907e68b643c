package table

import (
	"slices"
	"strings"

	"gridrel/collectors/table/internal/grid"
)

// turned is a sheet whose gases ran down the side, with its columns as rows.
// The Line of such a row is the number of the column that it was.
type turned struct {
	grid.Sheet
	// lines has the line that each of the new columns was.
	lines []int
	// undated has the headings, such as "Limit", of the columns that were dropped for having no date.
	undated []string
}

// turn returns the sheet turned over, if one of its first columns names more gases than any row does.
func turn(sheet grid.Sheet, top []grid.Row, s *schema, o Options) (turned, bool) {
	side, gases := gasSide(top, s, o)
	if gases == 0 || len(top) > maxTitleRows {
		return turned{}, false
	}
	for _, row := range top {
		if row.Err != nil || countGases(row.Cells, s, o) > gases {
			return turned{}, false
		}
	}
	rows, dates := labelledRows(top, side, s)
	if !slices.ContainsFunc(rows, func(row grid.Row) bool { return row.Cells[side].Text != "" }) {
		return turned{}, false
	}
	return transpose(sheet, rows, side, dates, s)
}

func transpose(sheet grid.Sheet, rows []grid.Row, side, dates int, s *schema) (turned, bool) {
	t := turned{Sheet: sheet}
	width := 0
	for _, row := range rows {
		t.lines, width = append(t.lines, row.Line), max(width, len(row.Cells))
	}
	var columns []grid.Row
	for i := side; i < width; i++ {
		column := grid.Row{Line: i + 1, Cells: make([]grid.Cell, len(rows))}
		for j, row := range rows {
			column.Cells[j] = cellAt(row.Cells, i)
		}
		switch heading := cellAt(column.Cells, dates).Text; {
		case filled(column.Cells) == 0:
		case i == side || heading == "" || strings.ContainsAny(heading, digits):
			columns = append(columns, column)
		case unitLabels[key(heading)]:
			for j, cell := range column.Cells {
				if j != dates && cell.Text != "" && s.match(columns[0].Cells[j].Text).column != nil {
					columns[0].Cells[j].Text += " (" + strings.Trim(cell.Text, "()[]") + ")"
				}
			}
		default:
			t.undated = append(t.undated, quote(heading))
		}
	}
	t.Lines, t.Rows = width, slices.Values(columns)
	return t, len(columns) > 1
}

// gasSide returns the column that names the most gases in rows of values, and how many it names.
func gasSide(top []grid.Row, s *schema, o Options) (side, gases int) {
	const furthest = 5
	for i := range furthest {
		var cells []grid.Cell
		for _, row := range top {
			if i < len(row.Cells) && hasValues(row.Cells[i+1:]) {
				cells = append(cells, row.Cells[i])
			}
		}
		// Of a column of names and one of formulas, take the second: the values follow it.
		if n := countGases(cells, s, o); n >= gases {
			side, gases = i, n
		}
	}
	return side, gases
}

func countGases(cells []grid.Cell, s *schema, o Options) int {
	n := 0
	for c := range readHeadings(grid.Row{Cells: cells}, nil, s, o).bound {
		if slices.Contains(gasColumns, c) {
			n++
		}
	}
	return n
}

// labelledRows drops the titles, and labels the row of dates, which is often headed "Gas" or nothing.
// It also returns the index of that row, or -1.
func labelledRows(top []grid.Row, side int, s *schema) (rows []grid.Row, datesIndex int) {
	dates, datesIndex := datesRow(top, side, s), -1
	for i, row := range top {
		if len(row.Cells) <= side+1 {
			continue
		}
		row.Cells = slices.Clone(row.Cells)
		label, values := &row.Cells[side], row.Cells[side+1:]
		if label.Text == "" && side > 0 {
			*label = row.Cells[side-1]
		}
		switch c := s.match(label.Text).column; {
		case i == dates:
			if datesIndex = len(rows); c != colTime && c != colDate {
				label.Text = colDate.name
			}
		case filled(values) == 0, i < dates && (c == nil || c == colDate):
			continue
		case i < dates && c == colTransformer:
			row.Cells = fillRight(row.Cells, side, top[dates].Cells)
		}
		rows = append(rows, row)
	}
	return rows, datesIndex
}

// datesRow returns the index of the row that has the samples' dates, or -1.
func datesRow(top []grid.Row, side int, s *schema) int {
	best, most := -1, 0
	belowGases := false
	for i, row := range top {
		c := s.match(cellAt(row.Cells, side).Text).column
		belowGases = belowGases || slices.Contains(gasColumns, c)
		labelled := c == colTime || c == colDate
		if !labelled && (belowGases || c != nil) {
			continue
		}
		n := 0
		for _, cell := range row.Cells[min(side+1, len(row.Cells)):] {
			if m, ok := scanMoment(cell.Text); ok && m.hasDate {
				n++
			}
		}
		if n > most || n == most && n > 0 && (labelled || !belowGases && s.match(cellAt(top[best].Cells, side).Text).column == nil) {
			best, most = i, n
		}
	}
	return best
}

// fillRight repeats each name above the dated columns that follow it, as a cell merged across them shows it.
func fillRight(cells []grid.Cell, side int, dates []grid.Cell) []grid.Cell {
	filled := make([]grid.Cell, max(len(cells), len(dates)))
	copy(filled, cells[:side+1])
	var name grid.Cell
	for i := side + 1; i < len(filled); i++ {
		if cell := cellAt(cells, i); cell.Text != "" {
			name = cell
		}
		if strings.ContainsAny(cellAt(dates, i).Text, digits) {
			filled[i] = name
		}
	}
	return filled
}

func cellAt(cells []grid.Cell, i int) grid.Cell {
	if i >= 0 && i < len(cells) {
		return cells[i]
	}
	return grid.Cell{}
}

// filled counts the cells that are not blank.
func filled(cells []grid.Cell) int {
	n := 0
	for _, c := range cells {
		if c.Text != "" {
			n++
		}
	}
	return n
}
