package opendss

import (
	"cmp"
	"fmt"
	"math"

	"gridrel/model/network"
)

// OpenDSS's defaults.
const (
	defaultPermanentPct   = 20
	defaultLoadKW         = 10
	defaultPowerFactor    = 0.88
	defaultAllocation     = 0.5
	defaultBillingDays    = 30
	defaultPeakFactor     = 4
	defaultReactorRate    = 0.0005
	defaultReactorRepairH = 3
)

// valueReader fills one element's row.
type valueReader struct {
	*writer
	*object
	row network.Row
}

func (w *writer) values(e *element) network.Row {
	r := valueReader{writer: w, object: e.object}
	start := func(t network.Type) { r.row = w.row(e.object, t, e.ends[0]) }
	switch {
	case e.class == sourceClass:
		start(network.Source)
	case e.class == loadClass:
		start(network.Load)
		r.load()
		r.row.Phases = w.loadPhases(e)
	case e.isSwitch():
		start(network.Switch)
		r.rates(r.number("length", 1), defaultPermanentPct)
	case e.class == lineClass:
		start(network.Line)
		r.conductor()
	default:
		start(network.Transformer)
		r.rates(1, 100)
		if e.class == reactorClass || e.class == capacitorClass {
			r.row.FailureRate = cmp.Or(r.row.FailureRate, new(defaultReactorRate))
			r.row.RepairH = cmp.Or(r.row.RepairH, new(float64(defaultReactorRepairH)))
			w.notes.add("Series reactors and capacitors, entered as transformers, by default with OpenDSS's 0.0005 faults a year and 3 h: %s.", e.name)
		}
	}
	return r.row
}

func (r *valueReader) failf(format string, args ...any) {
	r.row.Unreadable = append(r.row.Unreadable, fmt.Sprintf(format, args...))
}

func (r *valueReader) has(property string) bool { return r.props[property] != "" }

func (r *valueReader) number(property string, fallback float64) float64 {
	if !r.has(property) {
		return fallback
	}
	v, err := evaluate(r.props[property])
	if err != nil {
		r.failf("%s %v", property, err)
		return fallback
	}
	return v
}

// rates sets the row's rate from faultrate times scale, and returns the part of it that is not permanent.
// Without a faultrate the catalogue applies: OpenDSS's default is per unit of length, so 40 a year for a line of 2000 ft.
func (r *valueReader) rates(scale, defaultPct float64) (temporary float64) {
	if r.has("repair") {
		r.row.RepairH = new(r.number("repair", 0))
	}
	if !r.has("faultrate") {
		r.notes.add("Lines, switches and transformers with no faultrate, which do not take OpenDSS's default: %s.", "")
		return 0
	}
	rate, pct := r.number("faultrate", 0)*scale, r.number("pctperm", defaultPct)
	if pct < 0 || pct > 100 {
		r.failf("pctperm %v is not from 0 to 100", pct)
		return 0
	}
	if !r.has("pctperm") && rate != 0 {
		r.notes.add(fmt.Sprintf("Elements with a faultrate and no pctperm, of whose faults %v%% were taken as permanent: %%s.", defaultPct), r.name)
	}
	r.row.FailureRate = new(tidy(rate * pct / 100))
	return tidy(rate * (100 - pct) / 100)
}

func (r *valueReader) conductor() {
	code, geometry := r.code("linecode", lineCodeClass), r.code("geometry", geometryClass)
	kmPerUnit := r.kmPerUnit(code, geometry)
	if !r.has("length") {
		r.notes.add("Lines with no length, which have OpenDSS's default of 1 unit: %s.", r.name)
	}
	r.row.LengthKM = new(tidy(r.number("length", 1) * kmPerUnit))
	if temporary := r.rates(1/kmPerUnit, defaultPermanentPct); temporary > 0 {
		r.row.TemporaryRate = &temporary
		r.notes.add("Lines whose faults beyond pctperm became temporary faults: %s.", "")
	}
	r.classify(code, geometry)
}

// code returns the line code or geometry that a property names, or nil.
func (r *valueReader) code(property string, c *class) *object {
	code := r.find(c, r.props[property])
	// Its only use here is its unit and its kind of conductor.
	if code == nil && r.has(property) {
		r.notes.add("Lines whose line code or geometry is not defined: %s.", r.name)
	}
	return code
}

// kmPerUnit follows OpenDSS: a line with no units is in those of its impedances, which a geometry gives per metre.
func (r *valueReader) kmPerUnit(code, geometry *object) float64 {
	for _, o := range []*object{r.object, code} {
		if o == nil {
			continue
		}
		if km, ok := lengthUnit(o.props["units"]); !ok {
			r.failf("units %.20q of %s is not one of %s", o.props["units"], o, unitNames)
			return 1
		} else if km > 0 {
			return km
		}
	}
	unit := defaultLengthUnit
	if geometry != nil {
		unit = "m"
	}
	unit = cmp.Or(r.options.LengthUnit, unit)
	r.notes.add("Lines with no units, whose lengths were taken to be in "+unit+" (--length-unit changes that): %s.", r.name)
	km, _ := lengthUnit(unit)
	return km
}

func (r *valueReader) load() {
	var kW float64
	switch r.sizedBy {
	case "kva":
		kW = r.number("kva", 0) * math.Abs(r.number("pf", defaultPowerFactor))
	case "xfkva":
		kW = r.number("xfkva", 0) * r.number("allocationfactor", defaultAllocation) * math.Abs(r.number("pf", defaultPowerFactor))
	case "kwh":
		kW = r.number("kwh", 0) / (24 * r.number("kwhdays", defaultBillingDays)) * r.number("cfactor", defaultPeakFactor)
	case "kw":
		kW = r.number("kw", defaultLoadKW)
	default:
		kW = defaultLoadKW
		r.notes.add("Loads with no size, which have OpenDSS's default of 10 kW: %s.", r.name)
	}
	if kW < 0 {
		kW = 0
		r.notes.add("Loads with a negative kW, which stand for generation and count as 0 kW: %s.", r.name)
	}
	r.row.LoadKW = new(tidy(kW))
	r.notes.add("Loads whose nominal kW was taken as their average, which overstates energy not supplied if it is their peak: %s.", "")

	customers := r.number("numcust", 1)
	if customers != math.Trunc(customers) || math.Abs(customers) > math.MaxInt32 {
		r.failf("numcust %v is not a whole number of customers", customers)
		customers = 0
	}
	r.row.Customers = new(int(customers))
	if r.secondLegs[r.object] {
		r.row.Customers = new(0)
		r.notes.add("Loads that are the second 120 V leg of a house, and add no customer"+unless(houseLegs), r.name)
	} else if !r.has("numcust") {
		r.notes.add("Loads with no NumCust, which count as 1 customer each: %s.", "")
	}
	if r.number("relweight", 1) != 1 {
		r.notes.add("Loads with a RelWeight, which was not applied: %s.", r.name)
	}
}
