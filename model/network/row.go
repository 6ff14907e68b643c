package network

import "iter"

// Row is one row of the network table as it was written. A nil or empty field is a blank cell.
type Row struct {
	// File is needed only where it differs from Options.File, as in a model spread over several files.
	File string
	// Line is the row's line in its file, counted from 1, for error messages.
	Line int

	Feeder, ID, Type string
	From, To         string
	Class, Tariff    string

	LengthKM      *float64
	FailureRate   *float64
	TemporaryRate *float64
	RepairH       *float64
	SwitchingH    *float64
	SuccessProb   *float64
	LoadKW        *float64
	Customers     *int
	Monitored     *bool
	// Phases are those that the element carries or needs, as in "AC", "13" or "RT". Blank is those of what feeds it.
	Phases string
	// FromX and FromY place the node From, and ToX and ToY the node To: longitude and latitude, or
	// easting and northing. One row is enough to place a node.
	FromX, FromY, ToX, ToY *float64

	// Unreadable gives the causes for cells that the reader left blank because it could not read them.
	// They are listed with the other errors, and the row still joins its nodes, so that no false island follows.
	Unreadable []string
}

// Rows returns the network as a table, from each source outwards. Blanks stay blank,
// so building the rows with the same catalogue gives the same network. The rates are the design ones.
func (n *Network) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for _, f := range n.Design().Feeders {
			for i := range f.Elements {
				if !yield(n.row(f, &f.Elements[i])) {
					return
				}
			}
		}
	}
}

func (n *Network) row(f *Feeder, e *Element) Row {
	r := Row{
		Line: int(e.Line), Feeder: f.ID, ID: e.ID, Type: e.Type.String(),
		From: n.NodeName(e.From), To: n.NodeName(e.To), Tariff: e.Tariff,
		LengthKM:      given(e, ColumnLength, e.LengthKM),
		FailureRate:   given(e, ColumnFailureRate, e.FailureRate),
		TemporaryRate: given(e, ColumnTemporaryRate, e.TemporaryRate),
		RepairH:       given(e, ColumnRepair, e.RepairH),
		SwitchingH:    given(e, ColumnSwitching, e.SwitchingH),
		SuccessProb:   given(e, ColumnSuccess, e.SuccessProb),
		LoadKW:        given(e, ColumnLoad, e.LoadKW),
		Customers:     given(e, ColumnCustomers, int(e.Customers)),
		Monitored:     given(e, ColumnMonitored, e.Monitored),
	}
	if e.Has(ColumnClass) {
		r.Class = e.Class.String()
	}
	if e.Has(ColumnPhases) {
		r.Phases = e.Phases.String()
	}
	r.FromX, r.FromY = n.coordinates(e.From)
	r.ToX, r.ToY = n.coordinates(e.To)
	return r
}

func given[T float64 | int | bool](e *Element, c Column, v T) *T {
	if !e.Has(c) {
		return nil
	}
	return new(v)
}
