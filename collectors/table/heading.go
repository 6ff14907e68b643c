package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"gridrel/collectors/table/internal/grid"
)

// maxTitleRows is how many rows, blank ones aside, may stand above the headings.
const maxTitleRows = 100

// maxTitleCells ends the search for headings early in a very wide file.
const maxTitleCells = 20_000

// binding ties a column to its place in a file.
type binding struct {
	match
	index int
	// heading is the column's name as the file has it.
	heading string
	// factor converts from the unit. It is 0 until it is first needed.
	factor float64
}

// headings is a row that was read as the headings of one kind of table.
type headings struct {
	schema *schema
	row    grid.Row
	bound  map[*column]*binding
	// clashes are the headings that have as good a claim to their column as the one that is bound.
	clashes []*binding
	// unknownUnits are the headings that name a column, in a unit that cannot be converted.
	unknownUnits []*binding
	// missing lists the groups of needed columns that the row lacks.
	missing [][]*column
	// part is the one that the gases' headings name.
	part part
	// parts has a reading for each phase or compartment, where several stand side by side.
	parts []headings
}

func (h *headings) complete() bool { return h.schema != nil && len(h.missing) == 0 }

// beats reports whether h is the likelier reading of a sheet.
func (h *headings) beats(other *headings) bool {
	if h.complete() != other.complete() {
		return h.complete()
	}
	return len(h.bound) > len(other.bound)
}

// findHeadings returns the first row that heads a table of the schema, or else the row that comes closest.
func findHeadings(top []grid.Row, s *schema, o Options) headings {
	var best headings
	var above []grid.Cell
	cells := 0
	for _, row := range top {
		if cells > maxTitleCells {
			break
		}
		cells += filled(row.Cells)
		h := readHeadings(row, nil, s, o)
		if len(above) > 0 && len(h.bound) > 0 || best.complete() && !hasValues(row.Cells) {
			if both := readHeadings(row, above, s, o); both.beats(&h) || len(both.clashes) < len(h.clashes) {
				h = both
			}
		}
		if len(h.bound) == 1 && hasValues(row.Cells) {
			h = headings{} // A row of values with a label, such as "H2".
		}
		if h.beats(&best) {
			best = h
		} else if best.complete() {
			break
		}
		above = row.Cells
	}
	return best
}

func hasValues(cells []grid.Cell) bool {
	return slices.ContainsFunc(cells, func(c grid.Cell) bool { return c.Text != "" && isDigit(c.Text[0]) })
}

// readHeadings matches a row's cells to columns. The row above, if given, is the upper half of the headings.
func readHeadings(row grid.Row, above []grid.Cell, s *schema, o Options) headings {
	h := headings{schema: s, row: row, bound: map[*column]*binding{}}
	if above != nil {
		h.row.Cells = joinHalves(above, row.Cells, s)
	}
	chosen, taken := o.chosenColumns(s)
	var all []*binding
	for i, cell := range h.row.Cells {
		var m match
		if len(chosen) > 0 {
			m = chosen[chosenKey(cell.Text)]
		}
		if m.column != nil {
			m.unit = cmp.Or(m.unit, statedUnit(cell.Text, m.column))
			m.part = s.match(cell.Text).part
		} else if m = s.match(cell.Text); m.column == nil || taken[m.column] {
			continue
		}
		all = append(all, &binding{match: m, index: i, heading: cell.Text})
	}
	h.bindParts(all)
	for _, group := range s.needs {
		if o.constant(group[0]) == "" && !slices.ContainsFunc(group, func(c *column) bool { return h.bound[c] != nil }) {
			h.missing = append(h.missing, group)
		}
	}
	return h
}

func (h *headings) bind(b *binding) {
	// Beside "Methane (ppm)", a column "CH4 %" is its share of the gases.
	if factor, ok := b.column.units.factor(b.unit); ok && factor != 1 {
		b.rank += 1000
	}
	switch rival := h.bound[b.column]; {
	case !b.usable():
		h.unknownUnits = append(h.unknownUnits, b)
	case rival == nil || b.rank < rival.rank:
		h.bound[b.column] = b
		h.clashes = slices.DeleteFunc(h.clashes, func(other *binding) bool { return other.column == b.column })
	case b.rank == rival.rank:
		h.clashes = append(h.clashes, b)
	}
}

// joinHalves reads two rows as one. An upper cell heads its column alone, or a group of columns as "Start" does "Date" and "Time".
func joinHalves(upper, lower []grid.Cell, s *schema) []grid.Cell {
	joined := make([]grid.Cell, max(len(upper), len(lower)))
	copy(joined, lower)
	group := ""
	for i := range joined {
		own, over := joined[i].Text, ""
		if i < len(upper) {
			over = upper[i].Text
		}
		group = cmp.Or(over, group)
		if own == "" || joined[i].Merged && own == over {
			joined[i].Text = over
			continue
		}
		for _, text := range []string{group + " " + own, own + " " + group} {
			if _, ok := s.byKey[key(text)]; ok {
				joined[i].Text = text
			}
		}
		if p, ok := parsePart(group); ok && p != (part{}) && slices.Contains(gasColumns, s.match(own).column) {
			joined[i].Text = group + ": " + own
		}
		if c := s.match(over).column; joined[i].Text == own && c != nil && c.isUnit(own) {
			joined[i].Text = over + " (" + strings.Trim(own, "()[]") + ")"
		}
	}
	return joined
}

// chosenColumns returns the headings that the options name, by chosenKey, and the columns that those take.
func (o Options) chosenColumns(s *schema) (map[string]match, map[*column]bool) {
	chosen, taken := map[string]match{}, map[*column]bool{}
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		if m := s.match(name); m.usable() {
			taken[m.column] = true
			if heading := o.Columns[name]; heading != "" {
				chosen[chosenKey(heading)] = m
			}
		}
	}
	return chosen, taken
}

func chosenKey(heading string) string { return cmp.Or(unitKey(heading), heading) }

// statedUnit returns the unit, zone or pattern that ends a heading, if it suits the column.
func statedUnit(heading string, c *column) string {
	parts := strings.FieldsFunc(heading, func(r rune) bool { return strings.ContainsRune(" _()[]", r) })
	if len(parts) > 0 && (match{column: c, unit: parts[len(parts)-1]}).usable() {
		return parts[len(parts)-1]
	}
	return ""
}

// constant returns the value that the options give to a column that a file lacks.
func (o Options) constant(c *column) string {
	switch c {
	case colFeeder, colTransformer:
		return o.ID
	case colDevice:
		return o.Device
	}
	return ""
}

// whyIncomplete explains what the closest row lacks.
func (h *headings) whyIncomplete() string {
	var lacks []string
	for _, group := range h.missing {
		lacks = append(lacks, columnNames(group, " or "))
	}
	text := fmt.Sprintf("%s needs a column for %s; the headings are %s. ", h.schema.what, strings.Join(lacks, ", and for "), quoteCells(h.row.Cells))
	for _, b := range h.unknownUnits {
		text += fmt.Sprintf("The unit of %q is not known. ", b.heading)
	}
	text += fmt.Sprintf("Rename a heading, or name it with --column '%s=HEADING'", h.missing[0][0].name)
	for _, group := range h.missing {
		if flag := map[*column]string{colFeeder: "--id", colDevice: "--device"}[group[0]]; flag != "" {
			text += fmt.Sprintf("; if all rows have one %s, give it with %s", group[0].name, flag)
		}
	}
	return text
}

func columnNames(columns []*column, separator string) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return strings.Join(names, separator)
}

func quoteCells(cells []grid.Cell) string {
	var texts []string
	for _, c := range cells {
		if c.Text != "" {
			texts = append(texts, quote(c.Text))
		}
	}
	return shortList(texts)
}

func shortList(items []string) string {
	const shown = 20
	if len(items) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
	}
	return strings.Join(items, ", ")
}

// quote shows a user's text in a message.
func quote(text string) string {
	const shown = 60
	if cut := fmt.Sprintf("%.*s", shown, text); cut != text {
		text = cut + "..."
	}
	return fmt.Sprintf("%q", text)
}

// columnLetter gives a spreadsheet's name for the column of an index.
func columnLetter(index int) string {
	name, _ := excelize.ColumnNumberToName(index + 1) // No row is wider than a sheet.
	return name
}
