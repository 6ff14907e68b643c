package chart

import (
	"fmt"
	"html/template"

	"gridrel/internal/output/render"
)

// pageRows is how many rows of a table a page shows.
const pageRows = 1000

// TableCard draws a table on a card of its own, or nothing if it has no rows.
func TableCard(t render.Table) template.HTML {
	if len(t.Rows) == 0 {
		return ""
	}
	rows := make([][]string, min(len(t.Rows), pageRows))
	for i := range rows {
		for _, c := range t.Rows[i] {
			rows[i] = append(rows[i], c.String())
		}
	}
	blocks := []template.HTML{Table(t.Columns, rows)}
	if more := len(t.Rows) - len(rows); more > 0 {
		blocks = append(blocks, Notes(fmt.Sprintf("Another %d rows are in the CSV, xlsx and JSON forms of this report.", more)))
	}
	return Section(t.Title, blocks...)
}
