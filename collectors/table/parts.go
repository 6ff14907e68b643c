package table

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"gridrel/model/dga"
)

// part is the oil that a sample came from, where a transformer has several: one phase of a bank, or a compartment.
// The zero value is the main tank. Each part is a unit of its own, with a name of its own.
type part struct{ compartment, phase string }

// name gives "T1", "T1 B", "T1 (tap changer)" or "T1 (tap changer B)".
func (p part) name(transformer string) string {
	switch {
	case transformer == "":
	case p.compartment != "" && !dga.IsTapChanger(transformer):
		return transformer + " (" + strings.TrimSpace(p.compartment+" "+p.phase) + ")"
	case p.phase != "" && !strings.HasSuffix(transformer, " "+p.phase):
		return transformer + " " + p.phase
	}
	return transformer
}

var phaseName = regexp.MustCompile(`(?i)^(?:(?:phase|ph|fasa|phasa|fase)[ _.-]*([abcrstuvwxyz123]|l[123])|([abcrstuvw]|l[123])(?:[ _-]*(?:phase|ph))?)$`)

// parsePhase returns the letter of "B", "Phase B" or "Fasa s", or "".
func parsePhase(text string) string {
	if m := phaseName.FindStringSubmatch(text); m != nil {
		return strings.ToUpper(m[1] + m[2])
	}
	return ""
}

// parseCompartment returns our word for a compartment, or "". Any mention of a tap changer decides.
func parseCompartment(text string) string {
	ours, exact := compartmentWords.within(text)
	switch {
	case ours != "" && exact && (ours != mainTank || !strings.ContainsAny(text, digits)):
		return ours
	case mentions(text, "selector,selektor,seletor"):
		return tapSelector
	case mentions(text, "ltc,oltc,changer,diverter,conmutador,cambiador,comutador"):
		return tapChanger
	}
	return ""
}

// parsePart reads a label in a heading, such as "A" or "OLTC".
func parsePart(label string) (part, bool) {
	label = strings.Trim(label, " _-.:()[]")
	if phase := parsePhase(label); phase != "" {
		return part{phase: phase}, true
	}
	switch ours := compartmentWords[key(label)]; ours {
	case tapChanger, tapSelector:
		return part{compartment: ours}, true
	case mainTank:
		return part{}, true
	}
	return part{}, false
}

// matchPart reads a heading with the label of a part before or after it: "A: Hydrogen (ppm)", "H2_R" or "H2 (OLTC)".
func (s *schema) matchPart(heading string) (match, bool) {
	for i := 1; i < len(heading); i++ {
		if !strings.ContainsRune(" _-.:([", rune(heading[i])) {
			continue
		}
		front, back := heading[:i], strings.TrimLeft(heading[i:], " _-.:")
		// A unit may follow the label, as in "H2 A (ppm)".
		label, unit := back, ""
		if j := strings.LastIndexAny(back, "(["); j > 0 {
			label, unit = back[:j], " "+back[j:]
		}
		for _, split := range [][2]string{{front, back}, {back, front}, {label, front + unit}} {
			if p, ok := parsePart(split[0]); ok {
				if m := s.matchPlain(split[1]); m.usable() && m.column.content != words {
					m.part = p
					return m, true
				}
			}
		}
	}
	return match{}, false
}

// bindParts binds a row's headings. Where the gases of several parts stand side by side, each part gets a reading
// of its own, with the columns that they share.
func (h *headings) bindParts(all []*binding) {
	var parts []part
	for _, b := range all {
		if slices.Contains(gasColumns, b.column) && !slices.Contains(parts, b.part) {
			parts = append(parts, b.part)
		}
	}
	if len(parts) < 2 {
		for _, b := range all {
			h.bind(b)
		}
		if len(parts) == 1 {
			h.part.compartment = parts[0].compartment // One phase alone is just the unit.
		}
		return
	}
	for _, p := range parts {
		one := headings{schema: h.schema, row: h.row, bound: map[*column]*binding{}, part: p}
		for _, b := range all {
			if b.part == p || b.part == (part{}) && !slices.Contains(gasColumns, b.column) {
				one.bind(new(*b))
			}
		}
		h.parts = append(h.parts, one)
	}
	h.part, h.bound, h.clashes, h.unknownUnits = parts[0], maps.Clone(h.parts[0].bound), h.parts[0].clashes, h.parts[0].unknownUnits
}

// eachPart returns a table for each of the parts that stand side by side, or else t alone.
func (t *table) eachPart() []*table {
	tables := []*table{t}
	for i := 1; i < len(t.parts); i++ {
		other := *t
		other.headings = t.parts[i]
		other.parts, other.follows = t.parts, true
		tables = append(tables, &other)
	}
	return tables
}

// vetParts finds a column that tells tap changers from main tanks under any heading, such as "Sample point" or "Type".
func (t *table) vetParts() {
	hasTapChanger := func(c contents) bool {
		return c.count(func(text string) bool {
			ours, exact := compartmentWords.within(text)
			ours = cmp.Or(t.given(compartmentWords, text), ours)
			return exact && (ours == tapChanger || ours == tapSelector)
		}) > 0
	}
	if t.has(colSource) && hasTapChanger(t.contentsOf(t.bound[colSource].index)) {
		delete(t.bound, colSource)
	}
	t.adopt(colCompartment, hasTapChanger)
}

// transformer returns the name of the row's unit, with its phase and compartment.
func (r *record) transformer() string {
	name, p := r.asset(colTransformer), r.part
	if prefix := r.label(colNamePrefix); prefix != "" && name != "" {
		name = prefix + " " + name
	}
	if text := r.label(colPhase); text != "" && !r.namedBySerial() {
		p.phase = cmp.Or(parsePhase(text), p.phase)
	}
	if text := r.label(colCompartment); text != "" {
		switch ours := cmp.Or(r.word(compartmentWords, text), parseCompartment(text)); ours {
		case mainTank:
		case "":
			r.warnOnce("compartment "+text, "%s was taken for a unit of its own, with a main tank's limits; if not, %s",
				r.describeCell(colCompartment), wordHint(text, mainTank, tapChanger))
			p.compartment = text
		default:
			p.compartment = ours
		}
	}
	return intern(p.name(name))
}
