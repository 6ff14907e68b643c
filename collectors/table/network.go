package table

import (
	"cmp"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"gridrel/collectors/opendss"
	"gridrel/model/network"
)

var typeWords = keywords(map[string]string{
	"source":        "source,supply,substation,sumber,gardu induk,gi,fuente,subestacion",
	"breaker":       "breaker,circuit breaker,cb,pmt,pemutus,pemutus tenaga,interruptor,disyuntor",
	"recloser":      "recloser,auto recloser,pbo,penutup balik otomatis,reconectador,restaurador",
	"sectionalizer": "sectionalizer,sectionaliser,sso,saklar seksi otomatis,seccionalizador",
	"fuse":          "fuse,cutout,fuse cutout,fco,sekring,sekering,pelebur,fusible",
	"switch":        "switch,disconnect,disconnector,isolator,load break switch,lbs,saklar,sakelar,pemisah,pms,seccionador",
	"tie":           "tie,tie switch,normally open point,nop,enlace",
	"line":          "line,saluran,linea,tramo",
	"transformer":   "transformer,trafo,transformator,transformador",
	"load":          "load,load point,beban,titik beban,carga,punto de carga",
})

var classWords = keywords(map[string]string{
	"overhead": "overhead,bare,sutm,a3c,aaac,udara,aerea,aereo,desnudo",
	"covered":  "covered,covered conductor,a3cs,aaacs,berisolasi,cubierto,cubierta,protegido,protegida",
	"cable":    "cable,underground,sktm,kabel,kabel tanah,subterraneo,subterranea",
})

// keyword returns our word for a cell's, or the cell as it is, for the caller to refuse.
func (r *record) keyword(c *column, known map[string]string) string {
	text := r.text(c)
	if isDash(text) {
		return ""
	}
	if known == nil {
		return text
	}
	return cmp.Or(known[key(text)], text)
}

// ReadNetwork reads a network table, or an OpenDSS model if the name ends in .dss, and builds it.
// All that is wrong with its rows comes as one network.Faults.
func ReadNetwork(path string, o Options, build network.Options) (n *network.Network, warnings []string, err error) {
	if strings.EqualFold(filepath.Ext(path), ".dss") {
		n, err = opendss.Read(path, opendss.Options{Feeder: o.ID, LengthUnit: o.LengthUnit, Encoding: o.Encoding}, build)
		return n, nil, err
	}
	build.File = path
	f, err := open(path, o, networkSchema)
	if err != nil {
		return nil, nil, err
	}
	return f.network(build)
}

// network also returns the warnings when it fails, as a column that was not used may be the cause.
func (f *file) network(build network.Options) (*network.Network, []string, error) {
	b := network.NewBuilder(build)
	var values rowValues
	err := f.each(func(r *record) {
		row := r.element(&values)
		row.Unreadable = r.causes
		b.Add(row)
		r.causes = r.causes[:0]
	})
	if err != nil {
		return nil, nil, err
	}
	if f.rows == 0 {
		return nil, nil, f.errNoRows()
	}
	n, err := b.Build()
	if f.faultCount > 0 {
		var faults network.Faults
		for _, text := range f.listFaults() {
			faults = append(faults, network.Fault{Cause: text})
		}
		others, _ := errors.AsType[network.Faults](err)
		n, err = nil, append(faults, others...)
	}
	return n, f.listWarnings(), err
}

// rowValues is what a network.Row points to. One serves for all rows, as the builder keeps none.
type rowValues struct {
	numbers   [7]float64
	customers int
	monitored bool
	file      string
	table     *table
}

func (r *record) element(v *rowValues) network.Row {
	if v.table != r.table {
		v.table, v.file = r.table, r.name()
	}
	number := func(i int, c *column) *float64 {
		var ok bool
		if v.numbers[i], ok = r.number(c); !ok {
			return nil
		}
		return &v.numbers[i]
	}
	row := network.Row{
		File: v.file, Line: r.Line, Feeder: r.text(colFeeder), ID: r.text(colID), Type: r.keyword(colType, typeWords),
		From: r.keyword(colFrom, nil), To: r.keyword(colTo, nil), Class: r.keyword(colClass, classWords), Tariff: r.keyword(colTariff, nil),
		LengthKM: number(0, colLength), FailureRate: number(1, colFailureRate), TemporaryRate: number(2, colTemporaryRate),
		RepairH: number(3, colRepair), SwitchingH: number(4, colSwitching), SuccessProb: number(5, colSuccess), LoadKW: number(6, colLoad),
	}
	if row.Feeder == "" && (!r.has(colFeeder) || r.options.ID != "") {
		row.Feeder = r.asset(colFeeder)
	}
	var ok bool
	if v.customers, ok = r.count(colCustomers); ok {
		row.Customers = &v.customers
	}
	if v.monitored, ok = r.flag(colMonitored, nil); ok {
		row.Monitored = &v.monitored
	}
	return row
}

// ReadCatalogue returns the default catalogue with the values that a table gives in place of its own.
func ReadCatalogue(path string, o Options) (catalogue network.Catalogue, warnings []string, err error) {
	f, err := open(path, o, catalogueSchema)
	if err != nil {
		return nil, nil, err
	}
	catalogue = network.DefaultCatalogue()
	kinds := strings.Join(slices.Sorted(maps.Keys(catalogue)), ", ")
	lines := map[string]int{}
	warnings, err = f.readAll(func(r *record) {
		text := r.required(colKind)
		kind := cmp.Or(classWords[key(text)], typeWords[key(text)])
		entry, ok := catalogue[kind]
		if !ok && text != "" {
			r.failCell(colKind, "is not one of %s", kinds)
		} else if line := lines[kind]; ok && line > 0 {
			r.failCell(colKind, "is already in row %d", line)
		}
		r.override(colFailureRate, &entry.FailureRate)
		r.override(colTemporaryRate, &entry.TemporaryRate)
		r.override(colRepair, &entry.RepairH)
		r.override(colSwitching, &entry.SwitchingH)
		if ok {
			catalogue[kind], lines[kind] = entry, r.Line
			if err := (network.Catalogue{kind: entry}).Validate(); err != nil {
				r.causes = append(r.causes, strings.Split(err.Error(), "\n")...)
			}
		}
	})
	if err != nil {
		return nil, nil, err
	}
	return catalogue, warnings, nil
}

func (r *record) override(c *column, value *float64) {
	if v, ok := r.number(c); ok {
		*value = v
	}
}
