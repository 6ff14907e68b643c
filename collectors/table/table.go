package table

import (
	"fmt"
	"iter"
	"maps"
	"regexp"
	"slices"
	"strings"

	"gridrel/collectors/table/internal/grid"
)

// table is a sheet whose headings have been found.
type table struct {
	*file
	headings
	sheet grid.Sheet
	// turned is set if the headings ran down the side.
	turned *turned
	// follows marks the table of a part that stands beside an earlier one, which has warned of what they share.
	follows bool
	// analytes is set if each row has one result. It holds what their names mean, and otherResults those that are no gas.
	analytes     map[string]match
	otherResults []string
	// lastHeadingLine is the line of the headings, or of the units under them.
	lastHeadingLine int
	// fullRows means that the first rows have a cell for every column in use, so a shorter one stands out.
	fullRows bool
	// usedWidth is one more than the index of the last column in use.
	usedWidth int
	// ordered has the columns in use, and unheaded the indexes of those with no heading.
	ordered  []*binding
	unheaded []int

	// plannedByCause marks a log in which only the cause can say that an outage was planned.
	plannedByCause bool
	// surveyed has what some columns hold, by their index.
	surveyed map[int]*contents

	givenMark decimalMark
	numbers   numberStyle
	dates     dateStyle
}

// newTable reads a sheet's headings by the schema that fits best. It returns nil for an empty sheet.
func (f *file) newTable(sheet grid.Sheet, schemas []*schema) *table {
	top := firstRows(sheet)
	if len(top) == 0 {
		return nil
	}
	best := &table{file: f, sheet: sheet, headings: headings{row: top[0]}}
	for _, s := range schemas {
		candidates := []*table{{file: f, sheet: sheet, headings: findHeadings(top, s, f.options)}}
		if s.results != nil && !candidates[0].complete() {
			if t := f.resultsTable(sheet, top, s.results); t != nil {
				return t
			}
		}
		if s.sideways {
			if t, ok := turn(sheet, top, s, f.options); ok {
				h := findHeadings(firstRows(t.Sheet)[:1], s, f.options)
				candidates = slices.Insert(candidates, 0, &table{file: f, sheet: t.Sheet, turned: &t, headings: h})
			}
		}
		if s == listSchema && len(best.bound) > 0 && len(best.missing) == 1 {
			continue // A network table with one heading misspelt also has feeders and customers.
		}
		for _, t := range candidates {
			if t.beats(&best.headings) || s == listSchema && t.has(colFeeder) && !best.has(colFrom) && !best.has(colTo) {
				best = t
			}
		}
	}
	return best
}

func firstRows(sheet grid.Sheet) []grid.Row {
	var top []grid.Row
	for row := range sheet.Rows {
		row.Cells = slices.Clone(row.Cells)
		if top = append(top, row); len(top) > maxTitleRows {
			break
		}
	}
	return top
}

// name is the file, with the sheet if it has one.
func (t *table) name() string {
	if t.sheet.Name != "" {
		return fmt.Sprintf("%s, sheet %s", t.path, quote(t.sheet.Name))
	}
	return t.path
}

// position names a row as the user sees it.
func (t *table) position(line int) string {
	if t.turned != nil {
		return "column " + columnLetter(line-1)
	}
	return fmt.Sprintf("row %d", line)
}

func (t *table) place(line int) string { return t.name() + ": " + t.position(line) }

func (t *table) has(c *column) bool { return t.bound[c] != nil }

// data yields the rows below the headings.
func (t *table) data() iter.Seq[grid.Row] {
	return func(yield func(grid.Row) bool) {
		for row := range t.sheet.Rows {
			if row.Line > t.lastHeadingLine && !yield(row) {
				return
			}
		}
	}
}

// checkHeadings refuses headings that are in doubt, and warns of those that are not used.
func (t *table) checkHeadings() error {
	t.lastHeadingLine = t.row.Line
	at := t.place(t.row.Line)
	if len(t.clashes) > 0 {
		b := t.clashes[0]
		return fmt.Errorf("%s: %q and %q both give %s; rename one, or pick one with --column '%s=HEADING'",
			at, t.bound[b.column].heading, b.heading, b.column.name, b.column.name)
	}
	t.readUnitsRow()
	t.dropUnitColumn()
	for _, b := range t.unknownUnits {
		if !t.has(b.column) {
			return fmt.Errorf("%s: %s: the unit %q is not known for %s; say what it is with --column '%s (UNIT)=%s', or leave it out with --column %s=",
				at, quote(b.heading), b.unit, b.column.name, b.column.name, b.heading, b.column.name)
		}
	}
	if err := t.vet(); err != nil {
		return err
	}
	t.layOut()
	if t.follows {
		return nil
	}
	t.warnOfUnusedHints()
	return t.checkUnused()
}

// vet looks at the values of the columns whose headings leave their meaning in doubt.
func (t *table) vet() error {
	switch t.schema {
	case networkSchema:
		t.vetStatus()
	case outageSchema:
		t.vetLog()
	case gasSchema, gasSchema.results, sampleSchema, sampleSchema.results, maintenanceSchema:
		if t.analytes != nil {
			t.vetResults()
		}
		t.vetParts()
		// Samples that are looked at one by one come to no harm under one name.
		if t.schema != sampleSchema {
			return t.vetUnits()
		}
	}
	return nil
}

var zoneAbbreviation = regexp.MustCompile(`^[A-Z]{2,3}T$`)

// warnOfUnusedHints covers what the options or the headings say, and the reading does not follow.
func (t *table) warnOfUnusedHints() {
	at := t.place(t.row.Line)
	chosen, _ := t.options.chosenColumns(t.schema)
	for _, k := range slices.Sorted(maps.Keys(chosen)) {
		if !t.has(chosen[k].column) {
			t.warnf("%s: no heading is the one that --column gives for %s", at, chosen[k].column.name)
		}
	}
	for _, b := range t.ordered {
		if value := t.options.constant(b.column); value != "" && t.schema.series {
			t.warnf("%s: the table has a column for the %s, so %q only fills its blanks", at, b.column.name, value)
		}
		if b.column.content == times && zoneAbbreviation.MatchString(b.unit) && parseZone(b.unit) == nil {
			t.warnf("%s: the zone %s is not known, so times were read in %s; --timezone changes that", at, b.unit, t.options.location())
		}
	}
	if t.turned != nil && len(t.turned.undated) > 0 {
		t.warnf("%s: columns not used, as they have no date: %s", t.name(), shortList(t.turned.undated))
	}
}

func (t *table) layOut() {
	t.ordered = slices.SortedFunc(maps.Values(t.bound), func(a, b *binding) int { return a.index - b.index })
	t.givenMark = t.options.decimal()
	t.usedWidth = t.ordered[len(t.ordered)-1].index + 1
	t.fullRows = t.sheet.Delimiter != 0 && t.mostRowsAreFull()
	for i, cell := range t.row.Cells {
		if cell.Text == "" {
			t.unheaded = append(t.unheaded, i)
		}
	}
}

func (t *table) mostRowsAreFull() bool {
	rows, full := 0, 0
	for row := range t.data() {
		if len(row.Cells) >= t.usedWidth {
			full++
		}
		if rows++; rows == maxTitleRows {
			break
		}
	}
	return full*4 >= rows*3
}

// readUnitsRow takes the first row for part of the headings, if it has only units and no values.
func (t *table) readUnitsRow() {
	for row := range t.data() {
		if !t.isUnitsRow(row.Cells) {
			return
		}
		t.lastHeadingLine = row.Line
		for _, c := range t.schema.columns {
			if b := t.bound[c]; b != nil && c.content != words {
				if unit := strings.Trim(cellAt(row.Cells, b.index).Text, "()[]-– "); unit != "" && key(unit) != key(b.heading) {
					if b.unit = unit; !b.usable() {
						delete(t.bound, c)
						t.unknownUnits = append(t.unknownUnits, b)
					}
				}
			}
		}
		return
	}
}

// dropUnitColumn keeps a column "Unit" that says "ppm" from naming the transformer.
func (t *table) dropUnitColumn() {
	for row := range t.data() {
		if b := t.bound[colTransformer]; b != nil && unitLabels[key(b.heading)] {
			if factor, _ := gasUnits.factor(cellAt(row.Cells, b.index).Text); factor == 1 {
				delete(t.bound, colTransformer)
			}
		}
		return
	}
}

func (t *table) isUnitsRow(cells []grid.Cell) bool {
	units := 0
	for c, b := range t.bound {
		switch cell := cellAt(cells, b.index); {
		case cell.Text == "" || cell.Merged:
		case isDash(cell.Text) || c.isUnit(cell.Text) || key(cell.Text) == key(b.heading):
			units++
		case c.content == numbers && !strings.ContainsAny(cell.Text, digits):
		case c.content == words && unitLabels[key(cell.Text)]:
		default:
			return false
		}
	}
	return units > 0
}

var unitLabels = wordSet("unit,units,uom,satuan,unidad,unidades,unidade")
