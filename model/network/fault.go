package network

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// maxListed bounds the text of an error. More errors than this usually mean one wrong column.
const maxListed = 1000

// Fault is one thing wrong with a table.
type Fault struct {
	File string
	// Line is 0 where the fault is in no one row.
	Line  int
	Cause string
}

func (f Fault) Error() string {
	place := f.File
	if f.Line > 0 {
		place = strings.TrimPrefix(fmt.Sprintf("%s: row %d", f.File, f.Line), ": ")
	}
	if place == "" {
		return f.Cause
	}
	return place + ": " + f.Cause
}

// Faults is the error of a failed build: all that is wrong, in the order of the rows.
type Faults []Fault

func (fs Faults) sorted() Faults {
	slices.SortStableFunc(fs, func(x, y Fault) int { return cmp.Or(cmp.Compare(x.File, y.File), cmp.Compare(x.Line, y.Line)) })
	return fs
}

func (fs Faults) Error() string {
	if len(fs) == 1 {
		return fs[0].Error()
	}
	var b strings.Builder
	fmt.Fprintf(&b, "the network has %d errors:", len(fs))
	for _, f := range fs[:min(len(fs), maxListed)] {
		b.WriteString("\n  " + f.Error())
	}
	if len(fs) > maxListed {
		fmt.Fprintf(&b, "\n  and %d more", len(fs)-maxListed)
	}
	return b.String()
}
