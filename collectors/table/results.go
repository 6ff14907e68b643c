package table

import (
	"cmp"
	"slices"
	"strings"

	"gridrel/collectors/table/internal/grid"
	"gridrel/model/dga"
)

// resultsTable reads a sheet as laboratory systems export it, with one result in each row. It returns nil if the sheet
// is not such a table. The column of analytes has many headings, so it is told by the gases that it names.
func (f *file) resultsTable(sheet grid.Sheet, top []grid.Row, s *schema) *table {
	t := &table{file: f, sheet: sheet, headings: findHeadings(top, s, f.options), analytes: map[string]match{}}
	if !t.complete() {
		return nil
	}
	t.lastHeadingLine = t.row.Line
	if t.has(colAnalyte) {
		return t
	}
	most := 0
	for _, spare := range t.spares() {
		if n := t.contentsOf(spare.index).count(func(text string) bool { return t.analyte(text).column != nil }); n > most {
			most, t.bound[colAnalyte] = n, &binding{match: match{column: colAnalyte}, index: spare.index, heading: spare.heading}
		}
	}
	if most == 0 {
		return nil
	}
	return t
}

// analyte returns the gas, with any unit and part, that a cell such as "Hydrogen - H2" names.
func (t *table) analyte(text string) match {
	m, ok := t.analytes[text]
	if !ok {
		name := text
		if chosen, _ := t.options.chosenColumns(gasSchema); len(chosen) > 0 {
			m = chosen[chosenKey(text)]
		}
		if first, rest, _ := strings.Cut(text, " "); key(first) == "dissolved" {
			name = rest
		}
		if m = cmp.Or(m, gasSchema.match(name)); !slices.Contains(gasColumns, m.column) {
			m = match{}
		}
		t.analytes[text] = m
	}
	return m
}

// vetResults takes a column "Unit" for the results' units if it has ppm in it, and not for the transformer.
func (t *table) vetResults() {
	hasUnits := func(index int) bool {
		return t.contentsOf(index).count(func(text string) bool { return gasUnits[unitKey(text)] != 0 }) > 0
	}
	if b := t.bound[colTransformer]; b != nil && hasUnits(b.index) {
		delete(t.bound, colTransformer)
	}
	for _, s := range t.spares() {
		if !t.settled(colResultUnit) && hasUnits(s.index) {
			t.bound[colResultUnit] = &binding{match: match{column: colResultUnit}, index: s.index, heading: s.heading}
		}
	}
}

// isOtherResult reports whether a row of results is of water, acidity or the like, and lists it as unused.
func (r *record) isOtherResult() bool {
	text := r.cell(colAnalyte).Text
	if r.analytes == nil || r.analyte(text).column != nil {
		return false
	}
	const kept = 200
	if !slices.Contains(r.otherResults, text) && len(r.otherResults) < kept {
		r.otherResults = append(r.otherResults, text)
	}
	return true
}

// warnOfOtherResults follows the last row. A misspelt gas comes first, so that it is not cut from the list.
func (t *table) warnOfOtherResults() {
	var names []string
	for _, text := range t.otherResults {
		if i := slices.IndexFunc(gasColumns, func(c *column) bool { return c.resembles(text) }); i >= 0 {
			names = slices.Insert(names, 0, quote(text)+" (is it "+gasColumns[i].name+"?)")
		} else {
			names = append(names, quote(text))
		}
	}
	if len(names) > 0 {
		t.warnf("%s: results not used: %s", t.name(), shortList(names))
	}
}

// result reads the one gas of a row. A share in percent is read only where the sample has no ppm of that gas.
func (r *record) result() (gases dga.Gases, inPPM bool) {
	m := r.analyte(r.cell(colAnalyte).Text)
	text, unit := r.value(colResult), cmp.Or(r.label(colResultUnit), m.unit)
	factor, known := gasUnits.factor(cmp.Or(unit, r.bound[colResult].unit, "ppm"))
	switch qualifier := r.label(colQualifier); {
	case !known:
		r.warnOnce("unit "+unit, "%s is in %s, which is no concentration, and was not used", r.describeCell(colAnalyte), quote(unit))
		return gases, false
	case qualifier != "" && (isBelowDetection(qualifier) || key(qualifier) == "u"):
		text = "<"
	case text != "" && isDigit(text[len(text)-1]):
		text = strings.TrimSpace(text + " " + unit)
	}
	r.readGas(colResult, dga.Gas(slices.Index(gasColumns, m.column)), text, &gases)
	return gases, factor == 1
}

// sampleKey says which results are of one sample.
type sampleKey struct {
	transformer, id string
	unixNano        int64
}

// gatherer puts the results of one sample together, wherever their rows stand.
type gatherer map[sampleKey]*gathered

type gathered struct {
	index int
	inPPM [dga.TDCG]bool
}

// gather adds a result to the sample that it is part of, which at returns by its index. It reports false if
// the result starts a new sample, at next: none has its key, or that one has another value for the gas.
func (all gatherer) gather(k sampleKey, result dga.Gases, inPPM bool, next int, at func(int) *dga.Gases) bool {
	for g := range dga.TDCG {
		ppm, ok := result.PPM(g)
		if !ok {
			continue
		}
		if s := all[k]; s != nil {
			sample := at(s.index)
			earlier, has := sample.PPM(g)
			if has && (s.inPPM[g] && !inPPM || earlier == ppm) {
				return true
			}
			if !has || inPPM && !s.inPPM[g] {
				if s.inPPM[g] = inPPM; result.BelowDetection(g) {
					sample.SetBelowDetection(g)
				} else {
					sample.Set(g, ppm)
				}
				return true
			}
		}
		all[k] = &gathered{index: next}
		all[k].inPPM[g] = inPPM
	}
	return false
}
