// Package xlsx writes reports as Excel workbooks. It is apart from render so that only its users link the spreadsheet library.
package xlsx

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"gridrel/internal/output/render"
)

// Write writes a workbook with a sheet for each table, and one for the notes.
// Numbers and dates are typed cells, and text is never a formula.
func Write(w io.Writer, r render.Report) error {
	b := workbook{file: excelize.NewFile(), styles: map[string]int{}}
	defer b.file.Close()
	tables := r.Tables
	if len(r.Notes) > 0 {
		notes := render.Table{Name: "notes", Columns: []string{"Notes"}}
		for _, note := range r.Notes {
			notes.Add(render.Text(note))
		}
		tables = append(tables[:len(tables):len(tables)], notes)
	}
	for _, t := range tables {
		if err := b.add(t); err != nil {
			return fmt.Errorf("sheet %q: %w", t.Name, err)
		}
	}
	return b.file.Write(w)
}

type workbook struct {
	file   *excelize.File
	sheets int
	styles map[string]int // by number format
}

func (b *workbook) add(t render.Table) error {
	if len(t.Rows) >= excelize.TotalRows {
		return fmt.Errorf("%d rows are more than a sheet holds; use CSV", len(t.Rows))
	}
	sheet, err := b.newSheet(t.Name)
	if err != nil {
		return err
	}
	if err := b.writeHeading(sheet, t); err != nil {
		return err
	}
	var values []any
	for i, row := range t.Rows {
		values = values[:0]
		for _, c := range row {
			v, err := b.value(c)
			if err != nil {
				return err
			}
			values = append(values, v)
		}
		if err := sheet.SetRow(fmt.Sprintf("A%d", i+2), values); err != nil {
			return err
		}
	}
	return sheet.Flush()
}

// newSheet falls back on a number where Excel would refuse the name, or it is taken.
func (b *workbook) newSheet(name string) (*excelize.StreamWriter, error) {
	b.sheets++
	if i, err := b.file.GetSheetIndex(name); err != nil || i >= 0 {
		name = fmt.Sprintf("table-%d", b.sheets)
	}
	var err error
	if b.sheets == 1 {
		err = b.file.SetSheetName(b.file.GetSheetName(0), name)
	} else {
		_, err = b.file.NewSheet(name)
	}
	if err != nil {
		return nil, err
	}
	return b.file.NewStreamWriter(name)
}

func (b *workbook) writeHeading(sheet *excelize.StreamWriter, t render.Table) error {
	bold, err := b.file.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return err
	}
	heading := make([]any, len(t.Columns))
	for i, name := range t.SheetColumns() {
		heading[i] = excelize.Cell{StyleID: bold, Value: name}
		if err := sheet.SetColWidth(i+1, i+1, columnWidth(t, i)); err != nil {
			return err
		}
	}
	frozen := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	if err := sheet.SetPanes(frozen); err != nil {
		return err
	}
	return sheet.SetRow("A1", heading)
}

// columnWidth is wide enough that Excel does not show #### for a number or a date.
func columnWidth(t render.Table, column int) float64 {
	const margin, widest = 3, 120
	n := render.DisplayWidth(t.Columns[column])
	for _, row := range t.Rows {
		if column < len(row) {
			n = max(n, render.DisplayWidth(row[column].String()))
		}
	}
	return float64(min(n+margin, widest))
}

func (b *workbook) value(c render.Cell) (any, error) {
	switch c.Kind() {
	case render.TextCell:
		// The text format keeps it text even after someone edits the cell.
		return b.styled(c.String(), "@")
	case render.NumberCell:
		number, decimals := c.Number()
		if decimals < 0 {
			return number, nil
		}
		return b.styled(number, strings.TrimSuffix("0."+strings.Repeat("0", decimals), "."))
	case render.DateCell:
		return b.clock(c.String(), time.DateOnly, "yyyy-mm-dd")
	case render.TimeCell:
		return b.clock(c.String(), time.DateTime, "yyyy-mm-dd hh:mm:ss")
	}
	return nil, nil
}

func (b *workbook) clock(text, layout, format string) (any, error) {
	if t, err := time.Parse(layout, text); err == nil {
		return b.styled(t, format)
	}
	return text, nil // A year past 9999.
}

func (b *workbook) styled(value any, format string) (any, error) {
	style, ok := b.styles[format]
	if !ok {
		var err error
		if style, err = b.file.NewStyle(&excelize.Style{CustomNumFmt: &format}); err != nil {
			return nil, err
		}
		b.styles[format] = style
	}
	return excelize.Cell{StyleID: style, Value: value}, nil
}
