package table

import (
	"cmp"
	"errors"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gridrel/collectors/opendss"
	"gridrel/model/network"
)

// ReadNetwork reads a network table or a feeder list, which it tells apart by their headings, or an OpenDSS model
// if the name ends in .dss, and builds it. All that is wrong with its rows comes as one network.Faults,
// in which a cause that many rows share stands once.
func ReadNetwork(path string, o Options, build network.Options) (n *network.Network, warnings []string, err error) {
	if strings.EqualFold(filepath.Ext(path), ".dss") {
		n, err = opendss.Read(path, opendss.Options{Feeder: o.ID, LengthUnit: o.LengthUnit, Encoding: o.Encoding, Overrides: o.overrides()}, build)
		if errs, ok := errors.AsType[network.Faults](err); ok {
			err = groupRepeats(errs)
		}
		return n, nil, err
	}
	build.File = path
	f, err := open(path, o, networkSchema, listSchema)
	if err != nil {
		return nil, nil, err
	}
	return f.network(build)
}

// network also returns the warnings when it fails, as a column that was not used may be the cause.
func (f *file) network(build network.Options) (*network.Network, []string, error) {
	read := f.networkTable
	if f.kind() == listSchema {
		read = f.feederList
	}
	n, err := read(build)
	errs, ofRows := errors.AsType[network.Faults](err)
	switch {
	case err != nil && !ofRows:
		return nil, nil, err
	case f.rows == 0:
		return nil, nil, f.errNoRows()
	case err == nil && len(f.errs) == 0:
		return n, f.listWarnings(), nil
	}
	errs = groupRepeats(errs)
	for i := range errs {
		if e := &errs[i]; unknownWord.MatchString(e.Cause) {
			e.Cause += "; map another word with --word 'YOURS=OURS', or words in the settings"
		}
	}
	var unsplit network.Faults
	for _, text := range f.listErrors() {
		unsplit = append(unsplit, network.Fault{Cause: text})
	}
	return nil, f.listWarnings(), append(unsplit, errs...)
}

var unknownWord = regexp.MustCompile(`(?:^|: )unknown (?:type|class) "`)

// networkTable takes names that differ only in letter case for one, unless the table is sound with them apart.
func (f *file) networkTable(build network.Options) (*network.Network, error) {
	before := f.findings
	n, err := f.buildNetwork(build, func(*network.Row) {})
	if !errors.As(err, new(network.Faults)) {
		return n, err
	}
	f.findings = before
	for _, t := range f.tables {
		t.numbers = numberStyle{}
	}
	feeders, nodes := newSpelling(), newSpelling()
	var warnings []string
	n, err = f.buildNetwork(build, func(row *network.Row) {
		feeders.unify(&row.Feeder, &warnings)
		nodes.unify(&row.From, &warnings)
		nodes.unify(&row.To, &warnings)
	})
	f.warnEach(warnings)
	return n, err
}

func (f *file) buildNetwork(build network.Options, rename func(*network.Row)) (*network.Network, error) {
	b := network.NewBuilder(build)
	var renamed network.Row
	add := func(row network.Row) {
		renamed = row
		rename(&renamed)
		b.Add(renamed)
	}
	for _, t := range f.tables {
		elements := newElementReader(t)
		if err := t.each(func(r *record) { elements.read(r, add) }); err != nil {
			return nil, err
		}
		elements.warnOfMetres()
	}
	return b.Build()
}

// feeder returns the feeder of a network's row. A blank is left for the builder to refuse.
func (r *record) feeder() string {
	if name := r.text(colFeeder); name != "" || r.has(colFeeder) && r.options.ID == "" {
		return name
	}
	return r.asset(colFeeder)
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
		kind := cmp.Or(r.word(classWords, text), r.word(typeWords, text))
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
