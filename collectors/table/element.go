//nolint:misspell // Headings are in several languages.
package table

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gridrel/model/network"
)

// elementReader turns the rows of one network table into network.Rows.
type elementReader struct {
	table *table
	file  string
	// numbers, customers and monitored are what a Row points to. They serve for all rows, as the builder keeps none.
	numbers   [11]float64
	customers int
	monitored bool

	// classColumn is a spare column that looks like the conductor class.
	classColumn *spare
	// nodeUses counts the rows at each node, by its folded name. It is made when an open switch first needs it.
	nodeUses map[string]int
	// wholeLine remembers which units of a rate are not per km.
	wholeLine map[rateUnit]bool
	// lines counts those with a length in no stated unit, and longLines those that are too long for km.
	lines, longLines int
}

type rateUnit struct {
	column *column
	unit   string
}

func newElementReader(t *table) *elementReader {
	e := &elementReader{table: t, file: t.name(), classColumn: t.spareClassColumn(), wholeLine: map[rateUnit]bool{}}
	if e.classColumn != nil && t.has(colClass) {
		t.warnf("%s: the class of each line is from %s; if %s says more, give --column 'class=%s'",
			t.name(), quote(t.bound[colClass].heading), quote(e.classColumn.heading), e.classColumn.heading)
	}
	return e
}

// read passes the row's element to add, followed by its load if it is a transformer with customers.
func (e *elementReader) read(r *record, add func(network.Row)) {
	number := func(i int, c *column) *float64 {
		var ok bool
		if e.numbers[i], ok = r.number(c); !ok {
			return nil
		}
		return &e.numbers[i]
	}
	row := network.Row{
		File: e.file, Line: r.Line, Feeder: r.feeder(), ID: r.text(colID), Type: r.keyword(colType, typeWords),
		From: r.label(colFrom), To: r.label(colTo), Tariff: r.label(colTariff), Phases: r.label(colPhases),
		LengthKM: number(0, colLength), FailureRate: number(1, colFailureRate), TemporaryRate: number(2, colTemporaryRate),
		RepairH: number(3, colRepair), SwitchingH: number(4, colSwitching), SuccessProb: number(5, colSuccess), LoadKW: number(6, colLoad),
		FromX: number(7, colFromX), FromY: number(8, colFromY), ToX: number(9, colToX), ToY: number(10, colToY),
	}
	var ok bool
	if e.customers, ok = r.count(colCustomers); ok {
		row.Customers = &e.customers
	}
	if e.monitored, ok = r.flag(colMonitored); ok {
		row.Monitored = &e.monitored
	}
	if row.Type == "line" {
		e.line(r, &row)
	} else {
		row.Class = r.label(colClass)
	}
	e.applyStatus(r, &row)
	row.Unreadable = r.causes
	if isSubstation(r, &row) {
		load := splitLoad(r, &row)
		add(row)
		add(load)
	} else {
		add(row)
	}
	r.causes = r.causes[:0]
}

// keyword returns our word for a cell's, or the cell as it is, for the builder to refuse.
func (r *record) keyword(c *column, v vocabulary) string {
	if text := r.label(c); text != "" {
		return cmp.Or(r.phrase(c, v), text)
	}
	return ""
}

func (e *elementReader) line(r *record, row *network.Row) {
	row.Class = r.keyword(colClass, classWords)
	if text := r.text(colType); text != "line" {
		ofType, _ := classWords.within(text)
		ofType = cmp.Or(r.given(classWords, text), ofType)
		if row.Class == "" {
			row.Class = ofType
		} else if ofType != "" && classWords[row.Class] != "" && (ofType == cable) != (row.Class == cable) {
			r.warnOnce("class", "%s and %s disagree; the line was read as %s", r.describeCell(colType), r.describeCell(colClass), row.Class)
		}
	}
	if s := e.classColumn; s != nil && !r.has(colClass) && (row.FailureRate == nil || row.RepairH == nil) {
		if text := cellAt(r.Cells, s.index).Text; text != "" && !isDash(text) {
			r.stop = fmt.Errorf("%s: %s has %s, which looks like the conductor class that sets a line's failure rate; "+
				"use it with --column 'class=%s', or leave it out with --column class=", r.place(r.Line), quote(s.heading), quote(text), s.heading)
		}
	}
	if row.LengthKM == nil {
		return
	}
	if r.unit(colLength) == "" && r.bound[colLength].rank > 0 {
		const longKM = 25
		if e.lines++; *row.LengthKM > longKM {
			e.longLines++
		}
	}
	e.spreadOverLine(r, colFailureRate, row.FailureRate, *row.LengthKM)
	e.spreadOverLine(r, colTemporaryRate, row.TemporaryRate, *row.LengthKM)
}

// spreadOverLine turns a rate that is given for the whole line into one per km.
func (e *elementReader) spreadOverLine(r *record, c *column, rate *float64, lengthKM float64) {
	if rate == nil || *rate <= 0 {
		return
	}
	unit := r.unit(c)
	wholeLine, known := e.wholeLine[rateUnit{c, unit}]
	if !known {
		heading := r.bound[c].heading
		wholeLine = (unit != "" || mentions(heading, "year,yr,annual,tahun,thn,ano")) && !strings.Contains(key(cmp.Or(unit, heading)), "km")
		e.wholeLine[rateUnit{c, unit}] = wholeLine
	}
	switch {
	case !wholeLine:
	case lengthKM <= 0 || math.IsInf(*rate/lengthKM, 0):
		r.failCell(c, "is for the whole line, which then needs a length above 0")
	default:
		r.warnOnce("per year", "%s is in %s, so it was read as the whole line's; if it is per km, give --column '%s (1/km/yr)=%s'",
			r.describeCell(c), quote(cmp.Or(unit, r.bound[c].heading)), c.name, r.bound[c].heading)
		*rate /= lengthKM
	}
}

// warnOfMetres follows the last row.
func (e *elementReader) warnOfMetres() {
	if t := e.table; e.longLines*3 > e.lines {
		heading := t.bound[colLength].heading
		t.warnf("%s: %s has no unit, so km was assumed, but %d of %d lines are then very long and look like metres; "+
			"give --column 'length (m)=%s', or km", t.name(), quote(heading), e.longLines, e.lines, heading)
	}
}

// spareClassColumn finds an unused column that names conductors, by its values or by its heading.
func (t *table) spareClassColumn() *spare {
	if t.chosen(colClass) {
		return nil
	}
	for _, s := range t.spares() {
		found := t.contentsOf(s.index)
		classes := found.count(func(text string) bool {
			class, exact := classWords.within(text)
			return class != "" && exact || t.given(classWords, text) != ""
		})
		named := mentions(s.heading, "conductor,condutor,konduktor,penghantar,cable,kabel,cabo,wire,kawat,linecode") &&
			found.count(func(text string) bool { return !isDigit(text[0]) }) > 0
		if named || classes > 0 && classes*3 >= len(found.values) {
			return &s
		}
	}
	return nil
}

// vetStatus keeps the column status only if it says what is open and closed. Many say "in service" or "existing".
func (t *table) vetStatus() {
	positions := func(c contents) int {
		return c.count(func(text string) bool { return t.switchState(text) != "" })
	}
	if t.has(colStatus) && !t.chosen(colStatus) && positions(t.contentsOf(t.bound[colStatus].index)) == 0 {
		delete(t.bound, colStatus)
	}
	if !t.has(colOpen) {
		t.adopt(colStatus, func(c contents) bool {
			// "No" or "C" alone may be anything.
			return positions(c) == len(c.values) && c.count(func(text string) bool { return len(text) > 1 && t.switchState(text) == closed }) > 0
		})
	}
}

// switchState returns open, closed, or "" for any other text.
func (f *file) switchState(text string) string {
	if strings.EqualFold(text, "n/a") {
		return f.given(statusWords, text)
	}
	return f.word(statusWords, text)
}

// state returns what the row says of its element's normal state: open, closed or "".
func (r *record) state(switches bool) string {
	if isOpen, ok := r.flag(colOpen); ok {
		return map[bool]string{true: opened, false: closed}[isOpen]
	}
	text := r.label(colStatus)
	if text == "" {
		return ""
	}
	state := r.switchState(text)
	switch {
	case !switches && key(text) == "na":
		return ""
	case switches && state == "":
		r.failCell(colStatus, "is not open or closed; %s", wordHint(text, opened, closed))
	}
	return state
}

// applyStatus makes a tie of an open device, and a switch of a closed tie.
func (e *elementReader) applyStatus(r *record, row *network.Row) {
	if !r.has(colStatus) && !r.has(colOpen) {
		return
	}
	kind, known := network.ParseType(row.Type)
	switch state := r.state(kind.Device() || kind == network.Tie); {
	case state == closed && kind == network.Tie:
		r.warnOnce("closed", "the tie %s is closed, so it was read as a switch", quote(row.ID))
		row.Type = "switch"
	case state != opened || kind == network.Tie || !known:
	case kind.Device():
		r.warnOnce("open", "the %s %s is open, so it was read as a tie", row.Type, quote(row.ID))
		row.Type, row.FailureRate, row.RepairH, row.SuccessProb, row.Monitored = "tie", nil, nil, nil, nil
		for _, node := range []*string{&row.To, &row.From} {
			if row.From != "" && row.To != "" && e.uses(*node) == 1 {
				r.warnOnce("outside", "no other row has the node %s, so %s was taken to lead to an outside supply", quote(*node), quote(row.ID))
				*node = ""
			}
		}
	default:
		r.failf("a %s cannot be open; give the open point a row of its own, as a tie", row.Type)
	}
}

func (e *elementReader) uses(node string) int {
	if e.nodeUses == nil {
		e.nodeUses = map[string]int{}
		for _, t := range e.table.tables {
			for row := range t.data() {
				e.nodeUses[fold(cellAt(row.Cells, t.bound[colFrom].index).Text)]++
				e.nodeUses[fold(cellAt(row.Cells, t.bound[colTo].index).Text)]++
			}
		}
	}
	return e.nodeUses[fold(node)]
}

// isSubstation reports whether the row is a distribution transformer together with what it feeds, as PLN lists a gardu.
func isSubstation(r *record, row *network.Row) bool {
	if row.Type != "transformer" || row.From == "" && row.To == "" {
		return false
	}
	loaded := row.Customers != nil && *row.Customers != 0 || row.LoadKW != nil && *row.LoadKW != 0
	return loaded || (row.From == "" || row.To == "") && r.text(colType) != "transformer"
}

// splitLoad moves a transformer's customers to a load on its far side.
func splitLoad(r *record, row *network.Row) network.Row {
	if row.From == "" {
		row.From, row.FromX, row.FromY, row.To, row.ToX, row.ToY = row.To, row.ToX, row.ToY, "", nil, nil
	}
	if row.To == "" {
		row.To = row.Feeder + " " + row.ID + " LV"
	} else {
		r.warnOnce("load side", "the customers of the transformer %s were put at its node %s", quote(row.ID), quote(row.To))
	}
	load := network.Row{
		File: row.File, Line: row.Line, Feeder: row.Feeder, ID: row.ID + " load", Type: "load", From: row.To,
		Customers: row.Customers, LoadKW: row.LoadKW, Tariff: row.Tariff, Phases: row.Phases,
	}
	row.Customers, row.LoadKW, row.Tariff, row.Phases = nil, nil, "", ""
	return load
}
