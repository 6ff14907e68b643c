package network

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unique"
)

// maxValue is far above any real length, rate, time or load, and keeps every sum and product finite.
const maxValue = 1e9

// outOfRange returns why a value is not within 0 to limit, or "".
func outOfRange(column string, v, limit float64) string {
	switch {
	case math.IsNaN(v):
		return column + " is not a number"
	case v < 0:
		return fmt.Sprintf("%s is negative: %g", column, v)
	case v > limit:
		return fmt.Sprintf("%s is %g, but must be from 0 to %g", column, v, limit)
	}
	return ""
}

// assumptions counts what a report must say was assumed.
type assumptions struct {
	catalogueRates, catalogueRepairs, catalogueSwitching int
	loads, blankCustomers, blankLoads                    int
	// unused counts, by "column of a type", the cells that mean nothing for their row.
	unused map[string]int
}

// rowCheck fills one element from its row, and collects what is wrong with it.
type rowCheck struct {
	element Element
	causes  []string
	counts  *assumptions
}

func (c *rowCheck) failf(format string, args ...any) {
	c.causes = append(c.causes, fmt.Sprintf(format, args...))
}

// use reports whether a filled cell applies to the element's type. One that does not apply is ignored if it is
// idle (the same as a blank), refused if dropping it would lose customers, load or faults, and otherwise noted.
func (c *rowCheck) use(column Column, name string, applies, idle bool) bool {
	const vital = ColumnCustomers | ColumnLoad | ColumnFailureRate | ColumnTemporaryRate
	t := c.element.Type
	switch {
	case applies:
		c.element.Given |= column
	case idle || t == 0:
	case column&vital != 0 && (t != Tie || column != ColumnFailureRate): // An open tie's own faults interrupt no one.
		c.failf("a %s cannot have %s; %s", t, name, properPlace(column))
	default:
		c.counts.unused[name+" of a "+t.String()]++
	}
	return applies
}

func properPlace(column Column) string {
	switch column {
	case ColumnFailureRate:
		return "put it on a line, device or transformer"
	case ColumnTemporaryRate:
		return "put it on a line"
	}
	return "put it on a load at the same node"
}

// number returns a cell's value, or fallback for a blank, or 0 where the column does not apply.
func (c *rowCheck) number(column Column, name string, cell *float64, applies bool, fallback float64) float64 {
	if cell == nil {
		if applies {
			return fallback
		}
		return 0
	}
	limit, idle := maxValue, *cell == 0
	if column == ColumnSuccess {
		limit, idle = 1, *cell == 1
	}
	if cause := outOfRange(name, *cell, limit); cause != "" {
		c.causes = append(c.causes, cause)
		return 0
	}
	if !c.use(column, name, applies, idle) {
		return 0
	}
	return math.Abs(*cell) // So that -0 is never printed.
}

func (c *rowCheck) kind(r *Row) {
	e := &c.element
	var ok bool
	if e.Type, ok = ParseType(r.Type); !ok {
		what := fmt.Sprintf("unknown type %q", r.Type)
		if r.Type == "" {
			what = "type is blank"
		}
		c.failf("%s; the types are %s", what, strings.Join(typeNames[1:], ", "))
	}
	if r.Class != "" && c.use(ColumnClass, "class", e.Type == Line, false) {
		if e.Class, ok = ParseClass(r.Class); !ok {
			c.failf("unknown class %q; the classes are %s", r.Class, strings.Join(classNames, ", "))
		}
	}
	if r.Phases != "" {
		e.Given |= ColumnPhases
		if e.Phases, ok = parsePhases(r.Phases); !ok {
			c.failf("unknown phases %q; name each one, as in A, BC or ABC", r.Phases)
		}
	}
}

func (c *rowCheck) reliability(r *Row, catalogue Catalogue) {
	e := &c.element
	t, entry := e.Type, catalogue[e.Kind()]
	operates := t.Device() || t == Tie
	e.LengthKM = c.number(ColumnLength, "length_km", r.LengthKM, t == Line, 0)
	e.FailureRate = c.number(ColumnFailureRate, "failure_rate", r.FailureRate, t.Fails(), entry.FailureRate)
	e.TemporaryRate = c.number(ColumnTemporaryRate, "temporary_rate", r.TemporaryRate, t == Line, entry.TemporaryRate)
	e.RepairH = c.number(ColumnRepair, "repair_h", r.RepairH, t.Fails(), entry.RepairH)
	e.SwitchingH = c.number(ColumnSwitching, "switching_h", r.SwitchingH, operates, entry.SwitchingH)
	e.SuccessProb = c.number(ColumnSuccess, "success_prob", r.SuccessProb, t.Protective() || t == Tie, 1)
	e.Monitored = t == Breaker || t == Recloser
	if r.Monitored != nil && c.use(ColumnMonitored, "monitored", t.Protective(), !*r.Monitored) {
		e.Monitored = *r.Monitored
	}
	if t == Source {
		e.SuccessProb, e.SwitchingH = 1, DefaultSwitchingH
	}
	if t == Line && r.LengthKM == nil && len(r.Unreadable) == 0 {
		c.failf("a line needs length_km")
	}

	count(&c.counts.catalogueRates, t.Fails() && r.FailureRate == nil)
	count(&c.counts.catalogueRates, e.TemporaryRate > 0 && r.TemporaryRate == nil)
	count(&c.counts.catalogueRepairs, e.FailureRate > 0 && r.RepairH == nil)
	count(&c.counts.catalogueSwitching, operates && r.SwitchingH == nil)
}

func (c *rowCheck) load(r *Row) {
	e := &c.element
	isLoad := e.Type == Load
	e.LoadKW = c.number(ColumnLoad, "load_kw", r.LoadKW, isLoad, 0)
	if r.Customers != nil {
		customers := float64(*r.Customers)
		e.Customers = int32(c.number(ColumnCustomers, "customers", &customers, isLoad, 0))
	}
	if r.Tariff != "" && c.use(ColumnTariff, "tariff", isLoad, false) {
		e.Tariff = unique.Make(r.Tariff).Value()
	}
	count(&c.counts.loads, isLoad)
	count(&c.counts.blankCustomers, isLoad && r.Customers == nil)
	count(&c.counts.blankLoads, isLoad && r.LoadKW == nil)
}

// ends returns the row's node names with any blank one last, as their order means nothing.
func (c *rowCheck) ends(r *Row) (first, second string) {
	first, second = r.From, r.To
	if first == "" {
		first, second = second, ""
	}
	switch t := c.element.Type; {
	case t == Source && (first == "" || second != ""):
		c.failf("a source needs one node, in to")
		if second != "" {
			first = second
		}
		return first, ""
	case t == Load && (first == "" || second != ""):
		c.failf("a load needs one node, in from")
		return first, ""
	case t == Tie && first == "":
		c.failf("a tie needs a node in from")
	case t.Fails() && second == "":
		c.failf("a %s needs two nodes, in from and to", t)
	case first != "" && first == second:
		c.failf("both ends are on node %q", first)
		return first, ""
	}
	return first, second
}

func count(n *int, condition bool) {
	if condition {
		*n++
	}
}

func (a *assumptions) notes() []string {
	notes := []string{}
	if n := a.catalogueRates + a.catalogueRepairs + a.catalogueSwitching; n > 0 {
		notes = append(notes, fmt.Sprintf("Values taken from the catalogue: %d (failure rates %d, repair times %d, switching times %d).",
			n, a.catalogueRates, a.catalogueRepairs, a.catalogueSwitching))
	}
	if a.blankCustomers > 0 {
		notes = append(notes, fmt.Sprintf("Loads with a blank for customers: %d of %d. They have no weight in SAIFI and SAIDI.", a.blankCustomers, a.loads))
	}
	switch a.blankLoads {
	case 0:
	case a.loads:
		notes = append(notes, "No load has load_kw, so energy not supplied is unknown.")
	default:
		notes = append(notes, fmt.Sprintf("Loads with no load_kw: %d of %d. Energy not supplied leaves them out, and is too low.", a.blankLoads, a.loads))
	}
	for _, what := range slices.Sorted(maps.Keys(a.unused)) {
		notes = append(notes, fmt.Sprintf("The %s is not used (rows: %d).", what, a.unused[what]))
	}
	return notes
}
