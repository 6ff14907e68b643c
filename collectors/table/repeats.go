package table

import (
	"fmt"
	"regexp"
	"strings"

	"gridrel/model/network"
)

var (
	elementID = regexp.MustCompile(`^"(?:[^"\\]|\\.)*": `)
	// particulars are the names and numbers in a message.
	particulars = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?\d[\d.:e+-]*`)
)

// groupRepeats reports each cause once, at its first row, with a count of the other rows.
// Of causes that differ only in their names and numbers, the first few are spelt out.
func groupRepeats(errs network.Faults) network.Faults {
	const spelledOut = 10
	type group struct {
		network.Fault
		tally
	}
	var groups []*group
	byCause, byPattern := map[string]*group{}, map[string][]*group{}
	for _, e := range errs {
		cause := e.File + elementID.ReplaceAllString(e.Cause, "")
		g := byCause[cause]
		if g == nil {
			pattern := particulars.ReplaceAllString(cause, "")
			if alike := byPattern[pattern]; len(alike) == spelledOut {
				g = alike[spelledOut-1]
			} else {
				g = &group{Fault: e}
				groups, byCause[cause], byPattern[pattern] = append(groups, g), g, append(alike, g)
			}
		}
		g.add(e.Line, func() string { return fmt.Sprintf("row %d", e.Line) })
	}
	grouped := make(network.Faults, len(groups))
	for i, g := range groups {
		grouped[i] = g.Fault
		grouped[i].Cause += g.rest()
	}
	return grouped
}

// tally counts the rows of which one thing is said.
type tally struct {
	count int
	// others names the next few rows after the first.
	others   []string
	lastLine int
}

const maxOthers = 10

func (t *tally) add(line int, name func() string) {
	if t.count++; t.count > 1 && len(t.others) < maxOthers && line != t.lastLine {
		t.others = append(t.others, name())
	}
	t.lastLine = line
}

// rest is what follows the message about the first row.
func (t *tally) rest() string {
	rows := strings.Join(t.others, ", ")
	switch {
	case t.count == 1:
		return ""
	case rows == "":
		rows = "in the same row"
	case len(t.others) == maxOthers && t.count-1 > maxOthers:
		rows += ", ..."
	}
	return fmt.Sprintf(" (and %d more like it: %s)", t.count-1, rows)
}
