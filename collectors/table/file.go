package table

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gridrel/collectors/internal/textfile"
	"gridrel/collectors/table/internal/grid"
	"gridrel/model/network"
)

// maxListed bounds the causes of one error, and the warnings about single rows.
const maxListed = 1000

// file is the reading of one file: its tables, and what there is to say about them.
type file struct {
	path    string
	options Options
	tables  []*table
	// tomorrow is when the future begins, whatever the zone.
	tomorrow time.Time

	// words is Options.Words by key.
	words map[string]string
	findings
}

// findings is what there is to say about a file so far.
type findings struct {
	warnings []string
	// rowWarnings may each hold for many rows. They are in order, and rowWarningOf finds them by their kind.
	rowWarnings  []*rowWarning
	rowWarningOf map[string]*rowWarning
	// errs are the causes for refusing rows or values. Their File has the sheet, and for a turned one the column.
	errs network.Faults
	// unlisted counts those that came after errs was full.
	unlisted int
	// rows counts the rows of data, and badRows those with an error.
	rows, badRows int
}

type rowWarning struct {
	first string
	tally
}

// open reads a file and finds its tables, which are all of the one schema that fits best.
func open(path string, o Options, schemas ...*schema) (*file, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	raw, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return parse(path, raw, o, schemas...)
}

func parse(path, raw string, o Options, schemas ...*schema) (*file, error) {
	f := &file{path: path, options: o, tomorrow: time.Now().Add(24 * time.Hour), words: map[string]string{}}
	for _, theirs := range slices.Sorted(maps.Keys(o.Words)) {
		f.words[chosenKey(theirs)] = o.Words[theirs]
	}
	g, err := grid.Parse(raw, grid.Options{Encoding: o.Encoding, Delimiter: o.delimiter(), Progress: f.progress(0, 9)})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if g.GuessedLine > 0 {
		f.warnf("%s: row %d is not UTF-8, and was read as Windows-1252; if names look wrong, give --encoding", path, g.GuessedLine)
	}
	if err := f.findTables(g, schemas); err != nil {
		return nil, err
	}
	var tables []*table
	for _, t := range f.tables {
		tables = append(tables, t.eachPart()...)
	}
	f.tables = tables
	for _, t := range f.tables {
		if err := t.checkHeadings(); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// progress maps one stage of the reading onto the tenths of the whole that it takes.
func (f *file) progress(fromTenth, toTenth int64) func(done, total int64) {
	return func(done, total int64) {
		if f.options.Progress != nil {
			f.options.Progress(fromTenth*total+(toTenth-fromTenth)*done, 10*total)
		}
	}
}

func (f *file) findTables(g grid.File, schemas []*schema) error {
	sheets, err := f.wantedSheets(g)
	if err != nil {
		return err
	}
	var found []*table
	var best *table
	for _, sheet := range sheets {
		if t := f.newTable(sheet, schemas); t != nil {
			if found = append(found, t); best == nil || t.beats(&best.headings) {
				best = t
			}
		}
	}
	switch {
	case best == nil:
		return fmt.Errorf("%s: the file is empty", f.path)
	case len(best.bound) == 0:
		return fmt.Errorf("%s: found no headings of %s; row %d has %s. Rename them, or name each with --column 'NAME=HEADING'",
			best.name(), describe(schemas), best.row.Line, quoteCells(best.row.Cells))
	case !best.complete():
		return fmt.Errorf("%s: %s", best.place(best.row.Line), best.whyIncomplete())
	case !g.Workbook:
		f.tables = []*table{best}
		return nil
	}
	return f.chooseSheets(found, best.schema)
}

func describe(schemas []*schema) string {
	var kinds []string
	for _, s := range schemas {
		kinds = append(kinds, fmt.Sprintf("%s (%s)", s.what, columnNames(s.columns, ", ")))
	}
	return strings.Join(kinds, " or ")
}

func (f *file) wantedSheets(g grid.File) ([]grid.Sheet, error) {
	name := f.options.Sheet
	if !g.Workbook || name == "" || name == allSheets {
		return slices.DeleteFunc(g.Sheets, func(s grid.Sheet) bool { return s.Hidden }), nil
	}
	var names []string
	for _, s := range g.Sheets {
		if strings.EqualFold(strings.TrimSpace(s.Name), strings.TrimSpace(name)) {
			return []grid.Sheet{s}, nil
		}
		names = append(names, quote(s.Name))
	}
	return nil, fmt.Errorf("%s: there is no sheet %q; the sheets are %s", f.path, name, shortList(names))
}

func (f *file) chooseSheets(found []*table, s *schema) error {
	var used, others []string
	for _, t := range found {
		if t.complete() && t.schema == s {
			f.tables, used = append(f.tables, t), append(used, quote(t.sheet.Name))
		} else {
			others = append(others, quote(t.sheet.Name))
		}
	}
	if len(used) > 1 && f.options.Sheet != allSheets {
		return fmt.Errorf("%s: the sheets %s each hold %s; pick one with --sheet NAME, or read them all with --sheet '*'", f.path, shortList(used), s.what)
	}
	if len(others) > 0 {
		f.warnf("%s: sheets not used, as they lack the headings of %s: %s", f.path, s.what, shortList(others))
	}
	return nil
}

// baseName is the file's name without its folder and extension.
func (f *file) baseName() string {
	return strings.TrimSuffix(filepath.Base(f.path), filepath.Ext(f.path))
}

func (f *file) kind() *schema { return f.tables[0].schema }

func (f *file) warnf(format string, args ...any) {
	f.warnings = append(f.warnings, fmt.Sprintf(format, args...))
}

// warnEach adds warnings that do not name the file yet.
func (f *file) warnEach(warnings []string) {
	for _, w := range warnings {
		f.warnf("%s: %s", f.path, w)
	}
}

func (t *table) addError(line int, cause string) {
	const kept = 100 * maxListed
	switch {
	case len(t.errs) == kept:
		t.unlisted++
	case t.turned != nil:
		t.errs = append(t.errs, network.Fault{File: t.place(line), Cause: cause})
	default:
		t.errs = append(t.errs, network.Fault{File: t.name(), Line: line, Cause: cause})
	}
}

// each passes every row of data to read, and returns what stops the whole file from being read.
func (f *file) each(read func(*record)) error {
	for _, t := range f.tables {
		if err := t.each(read); err != nil {
			return err
		}
	}
	return nil
}

// finish returns the warnings, or the rows' errors as one. A series may have a few, which become warnings.
func (f *file) finish() ([]string, error) {
	const tolerated = 10 // One row in so many.
	errs := f.listErrors()
	switch series := f.kind().series && !f.options.Strict; {
	case len(errs) == 0:
		return f.listWarnings(), nil
	case series && (f.badRows*tolerated <= f.rows || f.options.Lenient):
		outcome := "their readable gases were kept if they have a date"
		if f.kind() == outageSchema {
			outcome = "they were left out, so the indices are too low"
		} else if f.kind() == sampleSchema || f.kind() == sampleSchema.results {
			outcome = "their readable gases were kept"
		}
		errs = append(errs, fmt.Sprintf("%s: errors in %d of %d rows: %s; --strict makes this an error", f.path, f.badRows, f.rows, outcome))
		return append(f.listWarnings(), errs...), nil
	case series && f.badRows < f.rows:
		errs = append(errs, fmt.Sprintf("%s: %d of %d rows have errors; mend them, or leave out what is unreadable with --lenient", f.path, f.badRows, f.rows))
	}
	return nil, errors.New(strings.Join(errs, "\n  "))
}

func (f *file) listErrors() []string {
	var texts []string
	for _, e := range groupRepeats(f.errs) {
		texts = append(texts, e.Error())
	}
	if f.unlisted > 0 {
		texts = append(texts, fmt.Sprintf("%s: and %d more errors", f.path, f.unlisted))
	}
	return texts
}

func (f *file) listWarnings() []string {
	warnings := slices.Clone(f.warnings)
	for _, w := range f.rowWarnings {
		warnings = append(warnings, w.first+w.rest())
	}
	return warnings
}

// readAll reads a file that must have rows.
func (f *file) readAll(read func(*record)) ([]string, error) {
	if err := f.each(read); err != nil {
		return nil, err
	}
	if f.rows == 0 {
		return nil, f.errNoRows()
	}
	return f.finish()
}

func (f *file) errNoRows() error {
	t := f.tables[0]
	return fmt.Errorf("%s: no rows of data follow the headings", t.place(t.row.Line))
}
