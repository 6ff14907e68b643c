package opendss

import (
	"slices"
	"strings"

	"gridrel/model/network"
)

// conductors returns the set of a bus's conductors 1 to 3 that an element is connected to.
// At a bus that is not its own, as for a tie that reaches it through disabled lines, those of its first terminal count.
func (c *circuit) conductors(e *element, at *node) network.Phases {
	if c.phases(e.object) == "3" && (e.class != lineClass || !e.isSwitch()) {
		return network.AllPhases
	}
	buses := slices.DeleteFunc(slices.Clone(e.buses), func(bus string) bool { return !strings.EqualFold(busName(bus), at.name) })
	if len(buses) == 0 {
		buses = []string{e.bus(0)}
	}
	var set network.Phases
	for _, bus := range buses {
		for _, number := range strings.Split(bus, ".")[1:] {
			if k := slices.Index([]string{"1", "2", "3"}, number); k >= 0 {
				set |= 1 << k
			}
		}
	}
	if set != 0 {
		return set
	}
	switch c.phases(e.object) {
	case "1":
		return 0b001
	case "2":
		return 0b011
	}
	return network.AllPhases
}

// sourcePhases returns the phases that keep a set of the bus's conductors live.
func (n *node) sourcePhases(conductors network.Phases) (phases network.Phases) {
	for k, needed := range n.needs {
		if conductors&(1<<k) != 0 {
			phases |= needed
		}
	}
	return phases
}

// tracePhases follows the phases from each source. Both legs behind a centre-tapped transformer
// on phase C are numbered 1 and 2, yet need C; a three-phase service transformer needs all three.
func (c *circuit) tracePhases() {
	var queue []*node
	reached := map[*node]bool{}
	for _, e := range c.elements {
		if n := e.ends[0]; e.class == sourceClass && !reached[n] {
			n.needs, reached[n], queue = [3]network.Phases{0b001, 0b010, 0b100}, true, append(queue, n)
		}
	}
	done := map[*node]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		done[from] = true
		for _, e := range from.elements {
			for _, to := range e.ends {
				if done[to] || !e.closed() {
					continue
				}
				c.carryPhases(e, from, to)
				if !reached[to] {
					reached[to], queue = true, append(queue, to)
				}
			}
		}
	}
}

func (c *circuit) carryPhases(e *element, from, to *node) {
	in, out := c.conductors(e, from), c.conductors(e, to)
	mixes := in != out || e.class == transformerClass && c.isLowVoltage(e, to)
	for k := range to.needs {
		switch {
		case out&(1<<k) == 0:
		case mixes:
			to.needs[k] |= from.sourcePhases(in)
		default:
			to.needs[k] |= from.needs[k]
		}
	}
}

// loadPhases returns the table's cell for a load.
func (c *circuit) loadPhases(load *element) string {
	phases := load.ends[0].sourcePhases(c.conductors(load, load.ends[0]))
	if phases == network.AllPhases || !c.options.Overrides.assumes(tiePhases) {
		return ""
	}
	return phases.String()
}

// limitTie gives a tie the phases that it joins at both its ends.
func (c *circuit) limitTie(row *network.Row, tie *element, near, far *node) {
	phases := near.sourcePhases(c.conductors(tie, near)) & far.sourcePhases(c.conductors(tie, far))
	switch {
	case phases == network.AllPhases || !c.options.Overrides.assumes(tiePhases):
	case phases == 0:
		row.SuccessProb = new(0.0)
		c.notes.add("Ties whose two ends have no phase in common, which restore no load"+unless(tiePhases), row.ID)
	default:
		row.Phases = phases.String()
		c.notes.add("Ties with fewer than three phases, which restore only the loads on those"+unless(tiePhases), row.ID)
	}
}
