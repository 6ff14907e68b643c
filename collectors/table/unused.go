package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// spare is a column of the file that its heading did not bind. What it holds may still show what it is.
type spare struct {
	index   int
	heading string
}

// spares lists the headed columns that are not in use.
func (t *table) spares() []spare {
	used := map[int]bool{}
	for _, b := range t.bound {
		used[b.index] = true
	}
	for _, h := range t.parts {
		for c, b := range h.bound {
			used[b.index] = used[b.index] || c.content != words
		}
	}
	var all []spare
	for i, cell := range t.row.Cells {
		if !used[i] && cell.Text != "" {
			all = append(all, spare{i, cell.Text})
		}
	}
	return all
}

// chosen reports whether the options say where a column is, or that there is none.
func (t *table) chosen(c *column) bool {
	_, taken := t.options.chosenColumns(t.schema)
	return taken[c]
}

// settled reports whether no spare column need be considered for c.
func (t *table) settled(c *column) bool { return t.has(c) || t.chosen(c) }

// contents is what a column holds.
type contents struct {
	// values are the different texts in it, in the order of the rows.
	values []string
	// filled counts the rows that had a value, until there were enough.
	filled int
}

// contentsOf returns enough of a column's different values to judge it by. One pass serves all the spare columns.
func (t *table) contentsOf(index int) contents {
	if t.surveyed[index] == nil {
		if t.surveyed == nil {
			t.surveyed = map[int]*contents{}
		}
		t.surveyed[index] = &contents{}
		indexes := []int{index}
		for _, s := range t.spares() {
			if t.surveyed[s.index] == nil {
				t.surveyed[s.index], indexes = &contents{}, append(indexes, s.index)
			}
		}
		t.survey(indexes)
	}
	return *t.surveyed[index]
}

func (t *table) survey(indexes []int) {
	const enough = 200
	type value struct {
		index int
		text  string
	}
	seen, wanted := map[value]bool{}, make([]*contents, len(t.row.Cells))
	for _, i := range indexes {
		wanted[i] = t.surveyed[i]
	}
	left := len(indexes)
	for row := range t.data() {
		if filled(row.Cells) < 2 {
			continue // A remark.
		}
		for i, cell := range row.Cells[:min(len(row.Cells), len(wanted))] {
			c, text := wanted[i], cell.Text
			if c == nil || text == "" || isDash(text) || text == t.row.Cells[i].Text {
				continue
			}
			if c.filled++; seen[value{i, text}] {
				continue
			}
			seen[value{i, text}], c.values = true, append(c.values, text)
			if len(c.values) == enough {
				wanted[i], left = nil, left-1
			}
		}
		if left == 0 {
			return
		}
	}
}

// count returns how many of the different values pass a test.
func (c contents) count(test func(string) bool) (n int) {
	for _, text := range c.values {
		if test(text) {
			n++
		}
	}
	return n
}

func (c contents) examples() string {
	texts := make([]string, min(len(c.values), 3))
	for i := range texts {
		texts[i] = quote(c.values[i])
	}
	return strings.Join(texts, ", ")
}

// adopt binds c to the first spare column whose contents fit it, and says so.
func (t *table) adopt(c *column, fits func(contents) bool) {
	if t.settled(c) {
		return
	}
	for _, s := range t.spares() {
		if found := t.contentsOf(s.index); len(found.values) > 0 && fits(found) {
			t.bound[c] = &binding{match: match{column: c}, index: s.index, heading: s.heading}
			if !t.follows {
				t.warnf("%s: %s has %s, so it was read as the column %s; --column %s= leaves it out",
					t.place(t.row.Line), quote(s.heading), found.examples(), c.name, c.name)
			}
			return
		}
	}
}

// suggest names the flag that would bind c to the first spare column that may be it.
func (t *table) suggest(c *column, meaning string, mayBe func(spare) bool) {
	spares := t.spares()
	if i := slices.IndexFunc(spares, mayBe); i >= 0 {
		heading := spares[i].heading
		t.warnf("%s: %s was not used; if it has %s, give --column '%s=%s'", t.place(t.row.Line), quote(heading), meaning, c.name, heading)
	}
}

var camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// mentions reports whether a heading has one of the words, alone or as the start of a longer one.
// Words of under four letters must stand alone.
func mentions(heading, list string) bool {
	parts := wordParts.FindAllString(camelCase.ReplaceAllString(heading, "$1 $2"), -1)
	return slices.ContainsFunc(append(parts, heading), func(part string) bool {
		part = key(part)
		for word := range strings.SplitSeq(list, ",") {
			if part == word || len(word) > 3 && strings.HasPrefix(part, word) {
				return true
			}
		}
		return false
	})
}

// checkUnused lists the headings that no column took, so that a misspelt one does not pass for an absent one.
func (t *table) checkUnused() error {
	_, chosen := t.options.chosenColumns(t.schema)
	var unused []string
	suspect := false
	for _, s := range t.spares() {
		text := quote(s.heading)
		if j := slices.IndexFunc(t.schema.columns, func(c *column) bool { return !t.has(c) && !chosen[c] && c.resembles(s.heading) }); j >= 0 {
			text, suspect = fmt.Sprintf("%s (is it %s?)", text, t.schema.columns[j].name), true
			unused = slices.Insert(unused, 0, text)
		} else {
			unused = append(unused, text)
		}
	}
	if len(unused) == 0 {
		return nil
	}
	text := fmt.Sprintf("%s: columns not used: %s", t.name(), shortList(unused))
	if t.turned != nil {
		text = fmt.Sprintf("%s: rows not used: %s", t.name(), shortList(unused))
	}
	if suspect && t.options.Strict {
		return fmt.Errorf("%s; mend the heading, or name it with --column 'NAME=HEADING'", text)
	}
	t.warnf("%s", text)
	return nil
}
