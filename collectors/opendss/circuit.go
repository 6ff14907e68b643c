package opendss

import (
	"cmp"
	"slices"
	"strings"

	"gridrel/model/network"
)

// circuit is a model's graph, with one node for all the phases of a bus.
type circuit struct {
	*script
	options Options
	nodes   map[string]*node
	// elements are the sources, loads and branches, in the order of their definition.
	elements []*element
	byObject map[*object]*element
}

// node is a bus.
type node struct {
	name     string
	elements []*element
	// feeder is that of the source that feeds the node through closed elements, or "".
	feeder string
	// switchedOff marks a node that is not fed, but would be if everything were closed.
	switchedOff bool
	// loaded marks a node that some load hangs on, however far away and whatever is open.
	loaded bool
	// needs gives, for each of the bus's conductors 1 to 3, the source's phases that keep it live.
	needs [3]network.Phases
}

// element is a source or a load, with one end, or a branch with two or more.
type element struct {
	*object
	ends []*node
	// devices has the fuses, reclosers and relays at each of the first two ends.
	devices [2][]*object
	// open marks an element that was switched off, unlike one that is disabled, which may not even be built.
	open bool
}

func (e *element) closed() bool { return !e.open && !e.disabled() }

// switchable reports whether the element, if it is not closed, is an open point that a crew could close.
func (e *element) switchable() bool {
	return e.class == lineClass && (e.open || e.isSwitch())
}

func newCircuit(s *script, o Options) *circuit {
	c := &circuit{script: s, options: o, nodes: map[string]*node{}, byObject: map[*object]*element{}}
	for _, o := range s.objects {
		switch o.class {
		case sourceClass, loadClass:
			c.addElement(o, 1)
		case lineClass, transformerClass, autoTransClass:
			c.addElement(o, max(2, len(o.buses)))
		case reactorClass, capacitorClass:
			if far := busName(o.bus(1)); far != "" && !strings.EqualFold(far, busName(o.bus(0))) {
				c.addElement(o, 2)
			} else {
				s.notes.add("Shunt capacitors and reactors, which were left out: %s.", "")
			}
		case lineCodeClass:
			if o.props["faultrate"] != "" {
				s.notes.add("Line codes with a faultrate, which OpenDSS does not pass on to their lines, nor does gridrel: %s.", o.name)
			}
		}
	}
	for _, o := range s.objects {
		if o.class == fuseClass || o.class == recloserClass || o.class == relayClass || o.class == controlClass {
			c.attach(o)
		}
	}
	c.findOpenBuses()
	c.energise()
	c.tracePhases()
	return c
}

// busName drops the phases from "632.1.3".
func busName(bus string) string {
	name, _, _ := strings.Cut(bus, ".")
	return name
}

func (c *circuit) addElement(o *object, terminals int) {
	e := &element{object: o, open: len(o.opened) > 0}
	for i := range terminals {
		name := busName(o.bus(i))
		if name == "" {
			if !o.disabled() {
				c.failf(o.place, "%s has no bus at terminal %d", o, i+1)
			}
			return
		}
		n := c.nodes[strings.ToLower(name)]
		if n == nil {
			n = &node{name: name}
			c.nodes[strings.ToLower(name)] = n
		}
		// The two halves of a centre-tapped winding are on one bus.
		if !slices.Contains(e.ends, n) {
			e.ends = append(e.ends, n)
		}
	}
	if terminals > 1 && len(e.ends) == 1 {
		c.notes.add("Elements with all ends on one bus, which were left out: %s.", o.String())
		return
	}
	for _, n := range e.ends {
		n.elements = append(n.elements, e)
	}
	c.elements, c.byObject[o] = append(c.elements, e), e
}

// attach puts a protective device, or the state of a switch's control, on the element that it opens.
func (c *circuit) attach(device *object) {
	if device.disabled() {
		c.notes.add("Disabled devices, which protect nothing: %s.", device.String())
		return
	}
	p := device.props
	target := cmp.Or(p["switchedobj"], p["monitoredobj"])
	if !strings.Contains(target, ".") {
		c.failf(device.place, "%s needs the element that it opens, as in MonitoredObj=Line.L1", device)
		return
	}
	e := c.byObject[c.lookUpFrom(device.place, target)]
	if e == nil {
		c.notes.add("Devices on elements that were left out: %s.", device.String())
		return
	}
	// A fuse has a state for each phase.
	if states := splitList(strings.ToLower(cmp.Or(p["normal"], p["position"]))); len(states) > 0 {
		e.open = e.open || !slices.ContainsFunc(states, func(s string) bool { return s[0] != 'o' && s[0] != 't' })
	}
	end := 0
	if terminal := cmp.Or(p["switchedterm"], p["monitoredterm"]); terminal != "" && terminal != "1" && len(e.ends) > 1 {
		end = 1
	}
	if device.class != controlClass {
		e.devices[end] = append(e.devices[end], device)
	}
}

// findOpenBuses follows the habit of the IEEE's models, in which an open switch to bus 300 is a closed one to "300_OPEN".
func (c *circuit) findOpenBuses() {
	for _, e := range c.elements {
		if e.class != lineClass || !e.isSwitch() || len(e.ends[1].elements) > 1 {
			continue
		}
		if name, ok := strings.CutSuffix(strings.ToLower(e.ends[1].name), "_open"); ok && c.nodes[name] != nil {
			e.ends[1].elements, e.ends[1], e.open = nil, c.nodes[name], true
			e.ends[1].elements = append(e.ends[1].elements, e)
			c.notes.add("Switches to a dead-end bus named X_OPEN, which were read as open switches to bus X: %s.", e.name)
		}
	}
}

func (c *circuit) feederOf(source *object) string {
	if source == c.circuit {
		return cmp.Or(c.options.Feeder, c.circuitName)
	}
	return source.name
}

// energise finds what each source feeds, what is only switched off, and what leads to a load.
func (c *circuit) energise() {
	var sources []*node
	for _, e := range c.elements {
		if e.class != sourceClass {
			continue
		}
		if sources = append(sources, e.ends[0]); e.closed() {
			feeder := c.feederOf(e.object)
			spread(e.ends[0], (*element).closed, func(n *node) bool {
				fresh := n.feeder == ""
				n.feeder = cmp.Or(n.feeder, feeder)
				return fresh
			})
		}
	}
	reached := map[*node]bool{}
	for _, source := range sources {
		spread(source, anyElement, func(n *node) bool {
			fresh := !reached[n]
			reached[n], n.switchedOff = true, n.feeder == ""
			return fresh
		})
	}
	for _, e := range c.elements {
		if e.class == loadClass && e.closed() {
			spread(e.ends[0], anyElement, func(n *node) bool {
				fresh := !n.loaded
				n.loaded = true
				return fresh
			})
		}
	}
}

func anyElement(*element) bool { return true }

// spread walks from a node across the elements that pass. visit reports whether to go on from a node.
func spread(start *node, passes func(*element) bool, visit func(*node) bool) {
	for stack := []*node{start}; len(stack) > 0; {
		n := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !visit(n) {
			continue
		}
		for _, e := range n.elements {
			if passes(e) {
				stack = append(stack, e.ends...)
			}
		}
	}
}

// tieEnds returns the two fed nodes that closing an open point would join. The far one
// may lie beyond lines that are disabled with the switch. taken keeps each such path for one tie.
func (c *circuit) tieEnds(e *element, taken map[*node]bool) (near, far *node) {
	near, beyond := e.ends[0], e.ends[1]
	if near.feeder == "" {
		near, beyond = beyond, near
	}
	if near.feeder == "" {
		return nil, nil
	}
	spread(beyond, func(other *element) bool { return other != e && other.class == lineClass }, func(n *node) bool {
		if n.feeder != "" {
			if far == nil && n != near {
				far = n
			}
			return false
		}
		fresh := !taken[n]
		taken[n] = true
		return fresh
	})
	return near, far
}

// banks returns, for each closed branch, those that stand beside it on other phases, itself included.
// Without phases they would look like a loop, but none can stand in for another.
func (c *circuit) banks() map[*element][]*element {
	groups := map[[2]*node][]*element{}
	for _, e := range c.elements {
		if len(e.ends) > 1 && e.closed() {
			pair := [2]*node{e.ends[0], e.ends[1]}
			if pair[0].name > pair[1].name {
				pair[0], pair[1] = pair[1], pair[0]
			}
			groups[pair] = append(groups[pair], e)
		}
	}
	banks := map[*element][]*element{}
	for pair, group := range groups {
		if len(group) == 1 {
			continue
		}
		used := map[network.Phases]bool{network.AllPhases: true}
		group = slices.DeleteFunc(group, func(e *element) bool {
			phases := c.conductors(e, pair[0])
			parallel := used[phases]
			used[phases] = true
			return parallel
		})
		for _, e := range group {
			banks[e] = group
		}
	}
	return banks
}
