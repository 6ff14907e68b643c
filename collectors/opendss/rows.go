package opendss

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gridrel/model/network"
)

// writer turns a circuit into rows of the network table.
type writer struct {
	*circuit
	add func(network.Row)
	// owners has the object that may use each name alone as its id.
	owners    map[string]*object
	protected bool
	// serviceFuses has the fuse that is assumed above each service transformer.
	serviceFuses map[*element]*serviceFuse
	// secondLegs marks the loads whose customer is counted with another load.
	secondLegs map[*object]bool
	classes    *classifier
}

func (c *circuit) addRows(add func(network.Row)) {
	w := &writer{circuit: c, add: add, owners: map[string]*object{}, classes: newClassifier(c.options.Overrides)}
	w.serviceFuses, w.secondLegs = c.findServiceFuses(), c.findSecondLegs()
	// Devices come first, as the SCADA system knows them by name.
	for _, class := range []*class{recloserClass, relayClass, fuseClass, loadClass, lineClass, transformerClass, autoTransClass, reactorClass, capacitorClass, sourceClass} {
		for _, o := range c.objects {
			if o.class == class && w.owners[o.name] == nil {
				w.owners[o.name] = o
			}
		}
	}
	banks, taken := c.banks(), map[*node]bool{}
	for _, e := range c.elements {
		switch home := e.ends[0]; {
		case !e.closed():
			w.notClosed(e, taken)
		case home.switchedOff && e.class == loadClass:
			c.notes.add("Loads that an open or disabled element cuts off, which were left out: %s.", e.name)
		case home.switchedOff:
			c.notes.add("Other elements that an open or disabled one cuts off, which were left out: %s.", e.String())
		case home.feeder == "" && !home.loaded:
			c.notes.add("Elements joined to no source and no load, which were left out: %s.", e.String())
		default:
			w.element(e, banks[e])
		}
	}
	if !w.protected {
		c.notes.add("The model has no fuse, recloser or relay, so every fault on the primary interrupts every load.", "")
	}
	for _, pattern := range w.classes.unused() {
		c.notes.add("Line codes that were given a class, and that no line has: %s.", pattern)
	}
}

func (w *writer) id(o *object) string {
	if w.owners[o.name] == o {
		return o.name
	}
	return o.String()
}

// row starts an object's row. One that no source reaches goes to the circuit's feeder, where it is reported as an island.
func (w *writer) row(o *object, t network.Type, home *node) network.Row {
	return network.Row{File: o.file, Line: o.line, Feeder: cmp.Or(home.feeder, w.feederOf(w.circuit.circuit)), ID: w.id(o), Type: t.String()}
}

func (w *writer) notClosed(e *element, taken map[*node]bool) {
	if e.switchable() {
		if near, far := w.tieEnds(e, taken); far != nil {
			row := w.row(e.object, network.Tie, near)
			if devices := slices.Concat(e.devices[:]...); len(devices) > 0 {
				row.ID = w.id(devices[0])
			}
			row.From, row.To = near.name, far.name
			w.limitTie(&row, e, near, far)
			w.add(row)
			w.notes.add("Open or disabled switches between two live buses, which became ties: %s.", row.ID)
			return
		}
	}
	w.notes.add("Disabled or open elements, which were left out: %s.", e.String())
}

// element writes a closed element in series with its devices.
func (w *writer) element(e *element, bank []*element) {
	home := e.ends[0]
	var chain []network.Row
	for _, d := range e.devices[0] {
		chain = append(chain, w.device(d, home))
	}
	// A switch that has a device on it is that device.
	if own := w.values(e); !e.isSwitch() || len(e.devices[0])+len(e.devices[1]) == 0 {
		chain = append(chain, own)
	}
	for _, d := range e.devices[1] {
		chain = append(chain, w.device(d, home))
	}
	var from, to string
	switch e.class {
	case sourceClass:
		// The source comes before its devices.
		last := len(chain) - 1
		chain[0], chain[last], to = chain[last], chain[0], home.name
		for i := range chain {
			chain[i].Feeder = w.feederOf(e.object)
		}
	case loadClass:
		from = home.name
	default:
		from, to = w.span(e, bank)
		if fuse := w.serviceFuses[e]; fuse != nil {
			from, to = w.behind(fuse, from), w.behind(fuse, to)
		}
	}
	for i, row := range chain {
		row.From, row.To = from, to
		if i < len(chain)-1 {
			row.To = fmt.Sprintf("%s.%d", e, i+1) // A bus's name has no dot.
		}
		from = row.To
		w.add(row)
	}
	w.furtherWindings(e, bank)
}

// span returns a branch's two nodes. The units of a bank go one after another, since a fault in any takes the bank out.
func (w *writer) span(e *element, bank []*element) (from, to string) {
	if len(bank) < 2 {
		return e.ends[0].name, e.ends[1].name
	}
	w.notes.add("Regulators and other units side by side on different phases, which were put in series: %s.", e.name)
	i, first := slices.Index(bank, e), bank[0]
	from, to = first.ends[0].name, first.ends[1].name
	if i > 0 {
		from = bank[i-1].String() + ".bank"
	}
	if i < len(bank)-1 {
		to = e.String() + ".bank"
	}
	if e.ends[0] != first.ends[0] {
		return to, from
	}
	return from, to
}

// furtherWindings joins a transformer's third bus to its second, by a line of no length.
func (w *writer) furtherWindings(e *element, bank []*element) {
	for i := 2; i < len(e.ends); i++ {
		if len(bank) > 0 && bank[0] != e && slices.Contains(bank[0].ends, e.ends[i]) {
			continue
		}
		row := w.row(e.object, network.Line, e.ends[0])
		row.ID, row.From, row.To, row.LengthKM = fmt.Sprintf("%s.winding%d", e, i+1), e.ends[1].name, e.ends[i].name, new(0.0)
		w.add(row)
	}
}

func (w *writer) device(o *object, home *node) network.Row {
	w.protected = true
	shots, intervals := o.props["shots"], strings.ToLower(o.props["recloseintervals"])
	overcurrent := strings.HasPrefix(strings.ToLower(cmp.Or(o.props["type"], "current")), "c")
	switch {
	case o.class == fuseClass:
		return w.row(o, network.Fuse, home)
	case o.class == recloserClass:
		return w.row(o, network.Recloser, home)
	case shots == "1" || intervals == "none":
	case shots+intervals != "":
		w.notes.add("Relays that are set to reclose, which became reclosers: %s.", o.name)
		return w.row(o, network.Recloser, home)
	case overcurrent && w.options.Overrides.assumes(relayRecloses):
		w.notes.add("Relays with no reclosing settings, which reclose as in OpenDSS, and became reclosers"+unless(relayRecloses), o.name)
		return w.row(o, network.Recloser, home)
	}
	w.notes.add("Relays that do not reclose, which became breakers: %s.", o.name)
	return w.row(o, network.Breaker, home)
}
