package opendss

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

// class is a kind of object that bears on reliability.
type class struct {
	name string
	// properties are in OpenDSS's order, which gives meaning to abbreviations and to values with no name.
	// Those after a gap are out of order, and need their names.
	properties []string
	// complete means that properties has them all, so that any other is probably misspelt.
	complete bool
	// library marks data that elements refer to, and that may be defined again.
	library bool
}

const (
	gap         = "|"
	reliability = " normamps emergamps faultrate pctperm repair"
	common      = " basefreq enabled like"
	watching    = "monitoredobj monitoredterm switchedobj switchedterm"
)

var (
	lineClass = &class{name: "Line", complete: true, properties: strings.Fields(
		"bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry units spacing wires " +
			"earthmodel cncables tscables b1 b0 seasons ratings linetype epsrmedium heightoffset heightunit conductors" + reliability + common)}
	loadClass = &class{name: "Load", complete: true, properties: strings.Fields(
		"phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu vminnorm vminemerg xfkva " +
			"allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl relweight vlowpu " +
			"puxharm xrharm spectrum" + common)}
	transformerClass = &class{name: "Transformer", complete: true, properties: strings.Fields(
		"phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht xlt xscarray thermal n m flrise hsrise " +
			"%loadloss %noloadloss normhkva emerghkva sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst " +
			"x12 x13 x23 leadlag wdgcurrents core rdcohms seasons ratings" + reliability + common)}
	autoTransClass = &class{name: "AutoTrans", properties: strings.Fields("phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs | n m" + reliability + common)}
	reactorClass   = &class{name: "Reactor", properties: strings.Fields("bus1 bus2 phases kvar kv conn | r x l" + reliability + common)}
	capacitorClass = &class{name: "Capacitor", properties: strings.Fields("bus1 bus2 phases kvar kv conn | r" + reliability + common)}
	sourceClass    = &class{name: "Vsource", properties: strings.Fields("bus1 basekv pu angle frequency phases |" + common)}

	fuseClass     = &class{name: "Fuse", properties: strings.Fields(watching + " fusecurve ratedcurrent delay action normal state" + common)}
	recloserClass = &class{name: "Recloser", properties: strings.Fields(watching + " numfast | shots recloseintervals action normal state" + common)}
	relayClass    = &class{name: "Relay", properties: strings.Fields(watching + " type | shots recloseintervals action normal state" + common)}
	controlClass  = &class{name: "SwtControl", properties: strings.Fields("switchedobj switchedterm action lock delay normal state reset" + common)}

	lineCodeClass = &class{name: "LineCode", library: true, properties: strings.Fields("nphases r1 x1 r0 x0 c1 c0 units |" + reliability + " linetype like")}
	geometryClass = &class{name: "LineGeometry", library: true, properties: strings.Fields("nconds nphases cond wire x h units | cncable tscable cncables tscables linetype like")}
	xfmrCodeClass = &class{name: "XfmrCode", library: true, properties: strings.Fields("phases windings wdg conn kv kva tap %r rneut xneut conns kvs | like")}
)

var classes = []*class{lineClass, loadClass, transformerClass, autoTransClass, reactorClass, capacitorClass, sourceClass,
	fuseClass, recloserClass, relayClass, controlClass, lineCodeClass, geometryClass, xfmrCodeClass}

func findClass(name string) *class {
	if i := slices.IndexFunc(classes, func(c *class) bool { return strings.EqualFold(c.name, name) }); i >= 0 {
		return classes[i]
	}
	return nil
}

// lookUp returns the index of a name, or of the first one that it abbreviates, or -1.
func lookUp(names []string, name string) int {
	name = strings.ToLower(name)
	if i := slices.Index(names, name); i >= 0 || name == "" {
		return i
	}
	return slices.IndexFunc(names, func(full string) bool { return strings.HasPrefix(full, name) })
}

// kept are the properties that are read. The others are electrical.
var kept = strings.Fields("linecode length phases nphases switch geometry units cncable tscable cncables tscables linetype xfmrcode " +
	"faultrate pctperm repair enabled type kw pf xfkva allocationfactor kva kwh kwhdays cfactor numcust relweight " +
	watching + " shots recloseintervals action normal state")

// object is what New defines.
type object struct {
	place
	class *class
	name  string
	props map[string]string
	// buses has each terminal's bus, with its phases, as in "632.1.3".
	buses []string
	// kVs has the voltage of each winding, or of a load, where it is stated.
	kVs map[int]string
	// winding is the index of the winding that "bus=" and "kv=" set.
	winding int
	// sizedBy is the last of the properties that give a load's size.
	sizedBy string
	// opened has the terminals that an Open command opened.
	opened map[string]bool
}

func (o *object) String() string { return o.class.name + "." + o.name }

func (o *object) disabled() bool { return o.props["enabled"] != "" && !isYes(o.props["enabled"]) }

func (o *object) isSwitch() bool {
	return isYes(o.props["switch"]) || strings.HasPrefix(strings.ToLower(o.props["linetype"]), "swt")
}

func (o *object) setBus(i int, bus string) {
	o.buses = append(o.buses, make([]string, max(0, i+1-len(o.buses)))...)
	o.buses[i] = bus
}

func (o *object) setKV(winding int, value string) {
	if o.kVs == nil {
		o.kVs = map[int]string{}
	}
	o.kVs[winding] = value
}

func (o *object) bus(i int) string {
	if i < len(o.buses) {
		return o.buses[i]
	}
	return ""
}

// edit applies parameters in order. One with no name is for the property after the last.
func (s *script) edit(o *object, params []param) {
	index := -1
	for _, p := range params {
		if p.name != "" {
			if index = lookUp(o.class.properties, p.name); index < 0 {
				index = len(o.class.properties)
			}
		} else if index++; index < len(o.class.properties) && o.class.properties[index] == gap {
			index = len(o.class.properties)
		}
		if index < len(o.class.properties) {
			s.set(o, o.class.properties[index], p.value)
		} else if o.class.complete && p.name != "" {
			s.notes.add("Properties that are not known, and were skipped: %s.", p.name+" of "+o.String())
		}
	}
}

func (s *script) set(o *object, property, value string) {
	const mostWindings = 10
	switch property {
	case "like":
		s.copyFrom(o, value)
	case "bus1":
		o.setBus(0, value)
	case "bus2":
		o.setBus(1, value)
	case "bus":
		o.setBus(o.winding, value)
	case "buses":
		buses := splitList(value)
		for i, bus := range buses[:min(len(buses), mostWindings)] {
			o.setBus(i, bus)
		}
	case "kv":
		o.setKV(o.winding, value)
	case "kvs":
		for i, kV := range splitList(value) {
			o.setKV(i, kV)
		}
	case "wdg":
		if n, err := strconv.Atoi(value); err != nil || n < 1 || n > mostWindings {
			s.failf(s.at, "%s: wdg %.60q is not from 1 to %d", o, value, mostWindings)
		} else {
			o.winding = n - 1
		}
	case "switch":
		if isYes(value) {
			o.props["length"], o.props["units"] = "0.001", ""
		}
	case "kw", "kva", "xfkva", "kwh":
		o.sizedBy = property
	case "action", "state":
		o.props["position"] = value
	}
	if slices.Contains(kept, property) {
		o.props[property] = value
	}
}

// copyFrom follows like=, which copies neither where an element is nor whether it is in service.
func (s *script) copyFrom(o *object, name string) {
	other := s.find(o.class, strings.TrimPrefix(strings.ToLower(name), strings.ToLower(o.class.name)+"."))
	if other == nil {
		s.failf(s.at, "%s: like=%.60s names no earlier %s", o, name, o.class.name)
		return
	}
	o.props, o.kVs, o.sizedBy = maps.Clone(other.props), maps.Clone(other.kVs), other.sizedBy
	delete(o.props, "enabled")
}
