package opendss

import (
	"slices"
	"strings"

	"gridrel/model/network"
)

// The highest voltages of a secondary, and of one leg of a house.
const (
	lowVoltageKV = 1
	legKV        = 0.15
)

// kV returns the voltage that an element, or its transformer code, states at a bus, or 0.
func (c *circuit) kV(e *element, at *node) float64 {
	winding := slices.IndexFunc(e.buses, func(bus string) bool { return strings.EqualFold(busName(bus), at.name) })
	text := e.kVs[winding]
	if code := c.find(xfmrCodeClass, e.props["xfmrcode"]); code != nil && text == "" {
		text = code.kVs[winding]
	}
	kV, err := evaluate(text)
	if err != nil {
		return 0
	}
	return kV
}

func (c *circuit) isLowVoltage(e *element, at *node) bool {
	kV := c.kV(e, at)
	return kV > 0 && kV <= lowVoltageKV
}

// serviceFuse is the protection of a service transformer, or of a bank of them, which models seldom include.
type serviceFuse struct {
	first   *element
	primary *node
	written bool
	// void marks a secondary that has a device of its own above it, or more than one supply.
	void bool
}

// findServiceFuses finds the transformers from the primary to a low voltage that are their secondary's only supply.
func (c *circuit) findServiceFuses() map[*element]*serviceFuse {
	fuses := map[*element]*serviceFuse{}
	if !c.options.Overrides.assumes(serviceFuses) {
		return fuses
	}
	bySecondary := map[*node]*serviceFuse{}
	isWire := func(e *element) bool { return e.class == lineClass && e.closed() }
	for _, e := range c.elements {
		if e.class != transformerClass || len(e.ends) != 2 || !e.closed() {
			continue
		}
		primary, secondary := e.ends[0], e.ends[1]
		if c.isLowVoltage(e, primary) {
			primary, secondary = secondary, primary
		}
		if c.isLowVoltage(e, primary) || !c.isLowVoltage(e, secondary) {
			continue
		}
		if bySecondary[secondary] == nil {
			fuse := &serviceFuse{first: e, primary: primary}
			spread(secondary, isWire, func(n *node) bool {
				fresh := bySecondary[n] == nil
				bySecondary[n] = fuse
				// A source at low voltage makes this a step-up transformer.
				fuse.void = fuse.void || n == primary || fresh && slices.ContainsFunc(n.elements, func(e *element) bool { return e.class == sourceClass })
				return fresh
			})
		}
		fuse := bySecondary[secondary]
		fuse.void = fuse.void || fuse.primary != primary || len(e.devices[0])+len(e.devices[1]) > 0
		fuses[e] = fuse
	}
	return fuses
}

// behind returns the node for one end of a service transformer: the fuse's load side in place of the primary.
func (w *writer) behind(fuse *serviceFuse, end string) string {
	if fuse.void || end != fuse.primary.name {
		return end
	}
	name := fuse.first.String() + ".fuse"
	if !fuse.written {
		row := w.row(fuse.first.object, network.Fuse, fuse.primary)
		row.ID, row.From, row.To, row.FailureRate = name, end, name, new(0.0)
		w.add(row)
		w.notes.add("Service transformers that were given a fuse, so that a fault in or behind one interrupts only its customers"+unless(serviceFuses), fuse.first.name)
		fuse.written = true
	}
	return name
}

// findSecondLegs pairs the 120 V loads on conductors 1 and 2 of a bus, and returns the second of each pair.
// A stated NumCust is believed. With loads on all three conductors, the bus has a three-phase supply and no legs.
func (c *circuit) findSecondLegs() map[*object]bool {
	second := map[*object]bool{}
	if !c.options.Overrides.assumes(houseLegs) {
		return second
	}
	for _, n := range c.nodes {
		centreTapped := n.needs[0] != 0 && n.needs[0] == n.needs[1] && n.needs[2] == 0
		legs := map[network.Phases][]*object{}
		for _, e := range n.elements {
			if e.class != loadClass || !e.closed() || e.props["numcust"] != "" {
				continue
			}
			if kV := c.kV(e, n); centreTapped || kV > 0 && kV <= legKV {
				conductors := c.conductors(e, n)
				legs[conductors] = append(legs[conductors], e.object)
			}
		}
		if one, two, three := legs[0b001], legs[0b010], legs[0b100]; len(three) == 0 {
			for _, load := range two[:min(len(one), len(two))] {
				second[load] = true
			}
		}
	}
	return second
}
