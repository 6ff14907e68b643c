package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// content is what a column's cells hold.
type content uint8

const (
	words content = iota
	numbers
	times
)

// column is one that a kind of table can have.
type column struct {
	name    string
	content content
	// units are those in which a column of numbers can be given.
	units units
	// aliases are other headings for it, separated by commas. Where a file has two, the earlier one is used.
	aliases string
}

// schema is a kind of table.
type schema struct {
	what    string
	columns []*column
	// needs lists groups of columns. A table has at least one column of each group.
	needs [][]*column
	// series marks a history, in which a few unreadable rows can be left out.
	series bool
	// sideways allows the headings to run down the side.
	sideways bool
	// results, if set, is the same kind of table with one result in each row. It also allows parts side by side.
	results *schema

	byKey map[string]match
}

func newSchema(s schema) *schema {
	s.byKey = map[string]match{}
	for _, c := range s.columns {
		for rank, alias := range strings.Split(c.name+","+c.aliases, ",") {
			// A name that is listed again among its aliases takes that later rank.
			if k := key(alias); k != "" && (s.byKey[k].column == nil || s.byKey[k].column == c && alias == c.name) {
				s.byKey[k] = match{column: c, rank: rank}
			}
		}
	}
	return &s
}

// match is what a heading means.
type match struct {
	column *column
	// rank is the alias's place in the column's list.
	rank int
	// unit is what the heading says besides the name: a unit, a time zone, a date pattern or a remark.
	unit string
	// part is the phase or compartment that a heading of gases names.
	part part
}

// usable reports whether the heading names a column, in a unit that can be converted.
func (m match) usable() bool {
	if m.column == nil || m.column.units == nil || m.unit == "" {
		return m.column != nil
	}
	_, ok := m.column.units.factor(m.unit)
	return ok
}

var brackets = regexp.MustCompile(`[(\[][^)\]]*[)\]]`)

// match reads a heading such as "H2", "MAIN: Hydrogen (ppm)", "Hydrogen (H2)" or "length_m".
func (s *schema) match(heading string) match {
	const longest = 120
	if len(heading) > longest || !strings.ContainsFunc(heading, unicode.IsLetter) {
		return match{}
	}
	if s.results != nil {
		if m, ok := s.matchPart(heading); ok {
			return m
		}
	}
	return s.matchPlain(heading)
}

func (s *schema) matchPlain(heading string) match {
	name := norm.NFKC.String(heading)
	var remarks []string
	if strings.ContainsAny(name, "([") {
		name = brackets.ReplaceAllStringFunc(name, func(remark string) string {
			remarks = append(remarks, strings.TrimSpace(remark[1:len(remark)-1]))
			return " "
		})
	}
	m := s.matchName(name)
	if i := strings.LastIndexAny(name, ":."); m.column == nil && i >= 0 {
		if m = s.matchName(name[i+1:]); m.column != nil && (m.column.content != numbers || s.matchName(name[:i]).column != nil) {
			return match{} // "Report: date" may be anything, and "CO2:CO" is a ratio.
		}
	}
	for _, remark := range remarks {
		switch other := s.byKey[key(remark)]; {
		case other.column != nil && other.column == m.column:
		case other.column != nil && m.column == nil && other.rank == 0 && other.column.content == numbers:
			m = other
		default:
			m.unit = remark
		}
	}
	return m
}

// matchName reads a name, which may be followed by its unit or by another name for the same column.
func (s *schema) matchName(name string) match {
	name = strings.TrimSpace(name)
	if m, ok := s.byKey[key(name)]; ok {
		if strings.Contains(name, "%") {
			m.unit = "%"
		}
		return m
	}
	for i := len(name) - 1; i > 0; i-- {
		if !strings.ContainsRune(" _-,/%\n", rune(name[i])) && !unicode.IsUpper(rune(name[i])) {
			continue
		}
		m, rest := s.byKey[key(name[:i])], strings.TrimLeft(name[i:], " _-,\n")
		if m.column == nil {
			continue
		}
		if s.matchesAlone(rest, m.column) {
			return m
		}
		if m.unit = rest; m.column.units != nil && m.usable() || m.column.content == times && parseZone(rest) != nil {
			return m
		}
	}
	return match{}
}

func (s *schema) matchesAlone(name string, c *column) bool {
	return c.content == numbers && s.byKey[key(name)].column == c
}

// key reduces a heading or a keyword to its letters and digits, in lower case and without accents.
func key(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < 'a' || r > 'z' }) {
		return s
	}
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' {
			return r
		}
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(s))
}

// keywords maps each of the comma-separated words to its value, by key.
func keywords[V comparable](lists map[V]string) map[string]V {
	m := map[string]V{}
	for value, list := range lists {
		for word := range strings.SplitSeq(list, ",") {
			m[key(word)] = value
		}
	}
	return m
}

func wordSet(list string) map[string]bool { return keywords(map[bool]string{true: list}) }

// isUnit reports whether text, under the column's heading, gives its unit, zone or pattern rather than a value.
func (c *column) isUnit(text string) bool {
	if _, ok := c.units.factor(text); ok || brackets.FindString(text) == text {
		return true
	}
	return c.content == times && (parseZone(text) != nil || patternOrder(text) != 0 || strings.HasPrefix(key(text), "hh"))
}

// resembles reports whether a heading is a slip of the hand away from one of the column's names.
func (c *column) resembles(heading string) bool {
	typed := key(brackets.ReplaceAllString(heading, ""))
	for alias := range strings.SplitSeq(c.name+","+c.aliases, ",") {
		// Short names, such as those of the gases, are all close to each other.
		if k := key(alias); k != "" && (strings.ReplaceAll(typed, "0", "o") == k || editsWithin(typed, k, min(len(k)/5, 2))) {
			return true
		}
	}
	return false
}

// editsWithin reports whether at most n insertions, deletions, changes or swaps turn a into b.
func editsWithin(a, b string, n int) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" || n == 0 {
		return max(len(a), len(b)) <= n
	}
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0]
	return swapped && editsWithin(a[2:], b[2:], n-1) ||
		editsWithin(a[1:], b, n-1) || editsWithin(a, b[1:], n-1) || editsWithin(a[1:], b[1:], n-1)
}

// units maps each unit's spelling to the factor that converts it to the column's own unit.
type units map[string]float64

func newUnits(lists map[float64]string) units {
	u := units{}
	for factor, list := range lists {
		for name := range strings.SplitSeq(list, ",") {
			u[unitKey(name)] = factor
		}
	}
	return u
}

func (u units) factor(name string) (float64, bool) {
	f, ok := u[unitKey(name)]
	return f, ok
}

var unitSigns = strings.NewReplacer("/", " per ", "%", " percent ", "_", " ")

// unitKey keeps the slashes and the percent sign that key would drop, and spells "per" as a slash.
func unitKey(name string) string {
	parts := strings.Fields(unitSigns.Replace(strings.ToLower(name)))
	if len(parts) > 1 && slices.Contains([]string{"in", "en", "dalam"}, parts[0]) {
		parts = parts[1:]
	}
	for i, part := range parts {
		if parts[i] = strings.ReplaceAll(key(part), "μ", "u"); part == "per" || part == "por" {
			parts[i] = "/"
		}
	}
	return strings.Join(parts, "")
}
