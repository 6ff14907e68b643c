package network

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// ListRow is one row of a feeder list: a feeder or, where Device is set, a device on one.
type ListRow struct {
	// File and Line are as in Row.
	File string
	Line int

	Feeder string
	// Device names a device, and Parent the listed device above it, if any.
	Device, Parent string
	// Customers counts all who are on the feeder, or below the device.
	Customers *int

	// The rest describe the feeder. Of a device's row only Area is read, which must be the feeder's.
	Area             string
	LengthKM, LoadKW *float64
	Since            time.Time

	// Unreadable is as in Row.
	Unreadable []string
}

// BuildList returns the network of a feeder list, whose feeders are Listed. An error is of type Faults.
//
// Each feeder has a monitored source, with the feeder's id, that stands for the whole feeder. Each device is a
// monitored breaker, and each of these has one load, with the customers that no device below it has. All rates are 0.
func BuildList(rows []ListRow, opts Options) (*Network, error) {
	l := list{file: opts.File, byID: map[string]*listedFeeder{}}
	for i := range rows {
		l.add(&rows[i])
	}
	b := NewBuilder(Options{File: opts.File})
	for _, f := range l.feeders {
		if l.link(f) {
			l.addRows(b, f)
		}
	}
	if len(l.errs) > 0 {
		return nil, l.errs.sorted()
	}
	n, err := b.Build()
	if err != nil {
		return nil, err
	}
	n.Notes = []string{}
	for _, f := range n.Feeders {
		head := l.byID[f.ID].head
		zero := new(0.0)
		f.describeAs(&Feeder{
			Area: head.Area, Since: head.Since,
			LengthKM: *cmp.Or(head.LengthKM, zero), LoadKW: *cmp.Or(head.LoadKW, zero), HasLoad: head.LoadKW != nil,
		})
	}
	return n, nil
}

// Listed reports whether the network came from a feeder list.
func (n *Network) Listed() bool { return len(n.Feeders) > 0 && n.Feeders[0].Listed }

type list struct {
	file    string
	feeders []*listedFeeder
	byID    map[string]*listedFeeder
	errs    Faults
}

type listedFeeder struct {
	head    *ListRow
	devices []*ListRow
	byID    map[string]*ListRow
	// below sums the customers of the devices directly below each device, or below "", the feeder's head.
	below map[string]int
	// invalid marks a feeder with a bad row, whose sums would only add false errors.
	invalid bool
}

func (l *list) failf(r *ListRow, format string, args ...any) {
	cause := fmt.Sprintf(format, args...)
	if name := cmp.Or(r.Device, r.Feeder); name != "" {
		cause = fmt.Sprintf("%q: %s", name, cause)
	}
	l.errs = append(l.errs, Fault{File: cmp.Or(r.File, l.file), Line: r.Line, Cause: cause})
	if f := l.byID[r.Feeder]; f != nil {
		f.invalid = true
	}
}

func (l *list) add(r *ListRow) {
	if r.Feeder == "" {
		l.failf(r, "feeder is blank")
		return
	}
	f := l.byID[r.Feeder]
	if f == nil {
		f = &listedFeeder{byID: map[string]*ListRow{}, below: map[string]int{}}
		l.byID[r.Feeder], l.feeders = f, append(l.feeders, f)
	}
	l.checkValues(r)
	switch first := f.byID[r.Device]; {
	case first != nil && r.Device == "":
		l.failf(r, "the feeder is already in row %d", first.Line)
	case first != nil:
		l.failf(r, "feeder %q already has this device in row %d", r.Feeder, first.Line)
	case r.Device == "":
		f.byID[""], f.head = r, new(*r)
	default:
		f.byID[r.Device], f.devices = r, append(f.devices, r)
	}
}

func (l *list) checkValues(r *ListRow) {
	causes := slices.Clone(r.Unreadable)
	if r.Customers != nil {
		causes = append(causes, outOfRange("customers", float64(*r.Customers), maxValue))
	} else if len(r.Unreadable) == 0 {
		causes = append(causes, "customers is blank")
	}
	if r.LengthKM != nil {
		causes = append(causes, outOfRange("length_km", *r.LengthKM, maxValue))
	}
	if r.LoadKW != nil {
		causes = append(causes, outOfRange("load_kw", *r.LoadKW, maxValue))
	}
	if r.Device == "" && r.Parent != "" {
		causes = append(causes, "the row has a parent, but no device")
	}
	for _, cause := range causes {
		if cause != "" {
			l.failf(r, "%s", cause)
		}
	}
}

// parent returns the device above one, or "" for the feeder's head, which a row may also name by the feeder's id.
func (f *listedFeeder) parent(r *ListRow) string {
	if r.Parent == r.Feeder && (f.byID[r.Parent] == nil || r.Device == r.Parent) {
		return ""
	}
	return r.Parent
}

// link checks that a feeder's devices form a tree whose customers add up.
func (l *list) link(f *listedFeeder) bool {
	if f.head == nil {
		l.failf(f.devices[0], "feeder %q has no row of its own; add one with its customers and a blank device", f.devices[0].Feeder)
		return false
	}
	for _, d := range f.devices {
		if f.byID[f.parent(d)] == nil {
			l.failf(d, "the parent %q is not a listed device of feeder %q", d.Parent, d.Feeder)
		}
		f.head.Area = cmp.Or(f.head.Area, d.Area)
		if d.Area != "" && d.Area != f.head.Area {
			l.failf(d, "the area is %q, but its feeder's is %q", d.Area, f.head.Area)
		}
	}
	if !f.invalid {
		l.checkCircles(f)
	}
	if f.invalid {
		return false
	}
	for _, d := range f.devices {
		f.below[f.parent(d)] += *d.Customers
	}
	for _, r := range append([]*ListRow{f.head}, f.devices...) {
		if below := f.below[r.Device]; below > *r.Customers {
			l.failf(r, "it has %d customers, but the devices directly below it have %d; where one device is below another, name that one as its parent", *r.Customers, below)
		}
	}
	return !f.invalid
}

func (l *list) checkCircles(f *listedFeeder) {
	reachedFrom := map[string]*ListRow{}
	for _, start := range f.devices {
		id := start.Device
		for id != "" && reachedFrom[id] == nil {
			reachedFrom[id] = start
			id = f.parent(f.byID[id])
		}
		if reachedFrom[id] == start {
			l.failf(f.byID[id], "its parents lead back to itself")
		}
	}
}

func (l *list) addRows(b *Builder, f *listedFeeder) {
	id := f.head.Feeder
	node := func(device string) string { return fmt.Sprintf("%q %q", id, device) }
	made := map[string]bool{}
	unused := func(name string) string {
		for f.byID[name] != nil || made[name] {
			name += "'"
		}
		made[name] = true
		return name
	}
	source := unused(id)
	for _, r := range append([]*ListRow{f.head}, f.devices...) {
		row := Row{File: r.File, Line: r.Line, Feeder: id, ID: source, Type: Source.String(), To: node(r.Device)}
		if r.Device != "" {
			row.ID, row.Type, row.From = r.Device, Breaker.String(), node(f.parent(r))
			row.FailureRate, row.RepairH = new(0.0), new(0.0)
		}
		b.Add(row)
		load := Row{File: r.File, Line: r.Line, Feeder: id, ID: unused("customers of " + row.ID), Type: Load.String(), From: row.To}
		load.Customers = new(*r.Customers - f.below[r.Device])
		if kw, all := f.head.LoadKW, *f.head.Customers; kw != nil && all > 0 {
			load.LoadKW = new(*kw * (float64(*load.Customers) / float64(all)))
		}
		b.Add(load)
	}
}
