package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gridrel/collectors/table/internal/grid"
)

// record is the row of a table that is being read. Its methods note what they cannot read, and go on.
type record struct {
	*table
	grid.Row
	// causes says what is wrong with the row. A reader that reports them itself empties it.
	causes []string
	// stop is what keeps the whole table from being read, such as dates that can be taken two ways.
	stop error
	// remarkAt is the number of the row of data that follows the last remark.
	remarkAt int
}

func (t *table) each(read func(*record)) error {
	const rowsPerReport = 4096
	progress := t.progress(0, 10)
	if t.sheet.Delimiter == 0 {
		progress = t.progress(9, 10)
	}
	r := &record{table: t}
	for row := range t.data() {
		r.Row, r.causes = row, r.causes[:0]
		if r.Err == nil && r.skip() {
			continue
		}
		if r.stop != nil {
			return r.stop
		}
		if t.rows++; t.rows%rowsPerReport == 0 {
			progress(int64(row.Line), int64(t.sheet.Lines))
		}
		if r.wellFormed() {
			read(r)
		}
		if r.stop != nil {
			return r.stop
		}
		if len(r.causes) > 0 {
			t.badRows++
			for _, cause := range r.causes {
				t.addError(row.Line, cause)
			}
		}
	}
	t.warnOfOtherResults()
	return nil
}

var summaryLabels = wordSet("total,totals,subtotal,grand total,sum,average,avg,mean,median,min,max,minimum,maximum,limit,limits,method," +
	"jumlah,rata-rata,rerata,maks,maksimum,batas,metode,suma,promedio,media,minimo,maximo,limite,metodo,soma")

// skip reports whether the row is not one of data, but a remark, a total or the headings again.
func (r *record) skip() bool {
	first := slices.IndexFunc(r.Cells, func(c grid.Cell) bool { return c.Text != "" })
	label := r.Cells[first].Text
	alone := filled(r.Cells[first:]) == 1
	switch {
	case first == 0 && (alone || len(r.Cells) < r.usedWidth) && isComment(label):
	case r.repeatsHeadings():
	case alone && len(r.bound) > 1 && !isDigit(label[0]) && !r.options.Strict:
		r.remarkAt = r.rows + 1
		r.warnOnce("remark", "only has %s, and was skipped as a remark", quote(label))
	case r.isSummary(first):
		r.warnOnce("summary", "%s is not a row of data, and was skipped", quote(label))
	default:
		return false
	}
	return true
}

func isComment(text string) bool {
	return strings.HasPrefix(text, "```") || strings.HasPrefix(text, "# ") || strings.Trim(text, "#") == ""
}

// isSummary reports whether the row has a label such as "Total", and otherwise only numbers.
func (r *record) isSummary(first int) bool {
	const longest = 12
	if label := r.Cells[first].Text; len(label) > longest || len(label) < 3 || isDigit(label[len(label)-1]) || !summaryLabels[key(label)] {
		return false
	}
	for c, b := range r.bound {
		if c.content != numbers && b.index != first && cellAt(r.Cells, b.index).Text != "" {
			return false
		}
	}
	return true
}

// repeatsHeadings reports whether the row has the headings again, as exports that were pasted together do.
// Other headings would change the meaning of the rows below, so they stop the reading.
func (r *record) repeatsHeadings() bool {
	if hasValues(r.Cells) || !r.looksLikeHeadings() {
		return false
	}
	h := readHeadings(r.Row, nil, r.schema, r.options)
	if !h.complete() {
		return false
	}
	for c, b := range h.bound {
		if own := r.bound[c]; own == nil || own.index != b.index || b.unit != "" && unitKey(own.unit) != unitKey(b.unit) {
			r.stop = fmt.Errorf("%s: another table starts here, with other headings; give each its own file or sheet", r.place(r.Line))
			return false
		}
	}
	if r.remarkAt > r.rows && !r.has(colFeeder) && !r.has(colTransformer) && !r.options.Lenient {
		r.stop = fmt.Errorf("%s: another table starts here under its own title, perhaps of another asset; "+
			"give each its own file or sheet, or read them as one with --lenient", r.place(r.Line))
		return false
	}
	r.warnOnce("headings", "repeats the headings, and was skipped; the rows below it were read as more of the same table")
	return true
}

// looksLikeHeadings is a quick test: under a column of numbers or times there is a word, or under the first column its own heading.
func (r *record) looksLikeHeadings() bool {
	for _, b := range r.ordered {
		if text := cellAt(r.Cells, b.index).Text; text != "" && (b.column.content != words || text == b.heading) {
			return true
		}
	}
	return false
}

// wellFormed reports whether the cells can be trusted to stand under their headings.
func (r *record) wellFormed() bool {
	width := len(r.row.Cells)
	switch {
	case r.Err != nil:
		r.failf("%v", r.Err)
	case r.sheet.Delimiter != 0 && len(r.Cells) > width && filled(r.Cells[width:]) > 0:
		r.failf("has %d cells under %d headings; put quotes around a value that contains %q", len(r.Cells), width, r.sheet.Delimiter)
	default:
		if r.fullRows && len(r.Cells) < r.usedWidth {
			r.warnOnce("short", "has only %d cells under %d headings; the rest were taken as blank", len(r.Cells), width)
		}
		for _, i := range r.unheaded {
			if text := cellAt(r.Cells, i).Text; text != "" {
				r.warnOnce("unheaded", "%s has no heading, and was not used", quote(text))
			}
		}
		return true
	}
	return false
}

func (r *record) failf(format string, args ...any) {
	r.causes = append(r.causes, fmt.Sprintf(format, args...))
}

// failCell notes what is wrong with a value, as in `h2 "abc" is not a number`.
func (r *record) failCell(c *column, format string, args ...any) {
	r.failf("%s %s", r.describeCell(c), fmt.Sprintf(format, args...))
}

func (r *record) describeCell(c *column) string {
	text := c.name + " " + quote(r.cell(c).Text)
	if r.turned != nil && r.has(c) {
		text += fmt.Sprintf(" in row %d", r.turned.lines[r.bound[c].index])
	}
	return text
}

// warnOnce spells out the first warning of a kind, and counts the others.
func (r *record) warnOnce(what, format string, args ...any) {
	w := r.rowWarningOf[what]
	if w == nil {
		if len(r.rowWarnings) == maxListed {
			return
		}
		if r.rowWarningOf == nil {
			r.rowWarningOf = map[string]*rowWarning{}
		}
		w = &rowWarning{first: r.place(r.Line) + ": " + fmt.Sprintf(format, args...)}
		r.rowWarnings, r.rowWarningOf[what] = append(r.rowWarnings, w), w
	}
	w.add(r.Line, func() string { return r.position(r.Line) })
}

func (r *record) cell(c *column) grid.Cell {
	if b := r.bound[c]; b != nil {
		return cellAt(r.Cells, b.index)
	}
	return grid.Cell{}
}

// text returns a cell as it is. It shares memory with the whole file.
func (r *record) text(c *column) string {
	text := r.cell(c).Text
	if text != "" && text[0] == '#' && spreadsheetErrors[key(text)] {
		r.failCell(c, "is a spreadsheet's error, not a value")
		return ""
	}
	return text
}

// label returns a name, or "" for a dash.
func (r *record) label(c *column) string {
	if text := r.text(c); !isDash(text) {
		return text
	}
	return ""
}

var spreadsheetErrors = wordSet("#N/A,#REF!,#VALUE!,#NAME?,#DIV/0!,#NUM!,#NULL!,#SPILL!," + grid.Uncalculated)

// required returns a cell that must not be blank, or else what the options give for its column.
func (r *record) required(c *column) string {
	text := cmp.Or(r.text(c), r.options.constant(c))
	if text == "" && r.cell(c).Text == "" {
		r.failf("%s is blank", c.name)
	}
	return text
}

// asset returns the row's feeder or transformer. A table with no such column is named by the options,
// or else after its file, or after its sheet if one was asked for.
func (r *record) asset(c *column) string {
	switch {
	case r.has(c) || r.options.ID != "":
		return r.required(c)
	case r.options.Sheet != "" && r.sheet.Name != "":
		return strings.TrimSpace(r.sheet.Name)
	}
	return r.baseName()
}

func isDash(text string) bool { return text != "" && strings.Trim(text, "-–—") == "" }

var absentWords = wordSet("n/a,null,none,missing,not measured,tidak ada,tidak diuji,sin dato,s/d,sem dados,nao informado")

// value returns a cell's text, or "" for a blank or for a mark that stands for one.
func (r *record) value(c *column) string {
	text := r.cell(c).Text
	if text == "" || isDigit(text[0]) {
		return text
	}
	if isDash(text) {
		return ""
	}
	// Monitors write NaN for a gas that they did not measure. Elsewhere it is a failed calculation.
	if k := key(text); text[0] != '#' && absentWords[k] || k == "nan" && r.schema.series && !r.options.Strict {
		r.warnOnce("absent", "%s was taken as blank", r.describeCell(c))
		return ""
	}
	return text
}
