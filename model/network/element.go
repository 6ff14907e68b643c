package network

import (
	"slices"
	"strings"
)

// Type is the kind of an element.
type Type uint8

// The element types.
const (
	Source Type = iota + 1
	Breaker
	Recloser
	Sectionalizer
	Fuse
	Switch
	Tie
	Line
	Transformer
	Load
)

var typeNames = []string{"unknown", "source", "breaker", "recloser", "sectionalizer", "fuse", "switch", "tie", "line", "transformer", "load"}

// ParseType reads a type's name in any letter case.
func ParseType(name string) (Type, bool) {
	i := slices.Index(typeNames[1:], strings.ToLower(name))
	return Type(i + 1), i >= 0
}

func (t Type) String() string { return typeNames[t] }

// MarshalText writes the type's name.
func (t Type) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Protective reports whether the type clears faults: a breaker, recloser, sectionalizer or fuse.
func (t Type) Protective() bool { return t >= Breaker && t <= Fuse }

// Device reports whether the type can isolate a fault: a protective device or a switch.
func (t Type) Device() bool { return t >= Breaker && t <= Switch }

// Fails reports whether the type has faults of its own: a device, line or transformer.
func (t Type) Fails() bool { return t.Device() || t == Line || t == Transformer }

// Class is a line's kind of conductor.
type Class uint8

// The conductor classes.
const (
	Overhead Class = iota
	Covered
	Cable
)

var classNames = []string{"overhead", "covered", "cable"}

// ParseClass reads a class's name in any letter case.
func ParseClass(name string) (Class, bool) {
	i := slices.Index(classNames, strings.ToLower(name))
	return Class(max(i, 0)), i >= 0
}

func (c Class) String() string { return classNames[c] }

// Column is a set of the table's optional columns.
type Column uint16

// The optional columns.
const (
	ColumnLength Column = 1 << iota
	ColumnClass
	ColumnFailureRate
	ColumnTemporaryRate
	ColumnRepair
	ColumnSwitching
	ColumnSuccess
	ColumnMonitored
	ColumnCustomers
	ColumnLoad
	ColumnTariff
	ColumnPhases
)

// None stands for an index that does not exist: the source's parent, or the far node of a load.
const None = -1

// Element is one row of the table, with its blanks filled in and its place in the feeder's tree.
// A value that does not apply to the type is zero.
type Element struct {
	ID     string
	Tariff string

	LengthKM float64
	// FailureRate is the table's figure: permanent faults a year, and per km for a line. See Faults.
	FailureRate float64
	// TemporaryRate is a line's faults per km-year that a reclose clears. See TemporaryFaults.
	TemporaryRate float64
	RepairH       float64
	SwitchingH    float64
	// SuccessProb is the chance that a protective device clears a fault, or a tie takes the load. A source has 1.
	SuccessProb float64
	// LoadKW is the average load. It is unknown unless Has(ColumnLoad).
	LoadKW    float64
	Customers int32

	// From and To index Network.Nodes, with From nearer the source. A source has no From;
	// a load, and a tie to an outside supply, have no To.
	From, To int32
	// Parent indexes the element that feeds From, and is None for the source.
	Parent int32
	// End closes the range of what the element feeds: Elements[i+1:End].
	End int32
	// Zone indexes Feeder.Zones and Section indexes Feeder.Sections. A device is in its own.
	Zone, Section int32
	// Line is the element's line in its file, or 0.
	Line int32

	// Given lists the columns that the row filled in.
	Given     Column
	Type      Type
	Class     Class
	Monitored bool
	// Phases are the row's or, for a blank, those of the element that feeds this one.
	Phases Phases
	// Merged marks a part of a loop that was merged. A switch there isolates nothing, and heads no Section.
	Merged bool
}

// Has reports whether the row gave the column's value.
func (e *Element) Has(c Column) bool { return e.Given&c != 0 }

// Faults returns the element's permanent faults a year.
func (e *Element) Faults() float64 {
	if e.Type == Line {
		return e.FailureRate * e.LengthKM
	}
	return e.FailureRate
}

// TemporaryFaults returns the element's temporary faults a year.
func (e *Element) TemporaryFaults() float64 { return e.TemporaryRate * e.LengthKM }

// Kind returns the element's key in a Catalogue: a line's class, or else its type.
func (e *Element) Kind() string {
	if e.Type == Line {
		return e.Class.String()
	}
	return e.Type.String()
}
