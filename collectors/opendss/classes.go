package opendss

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"gridrel/model/network"
)

// usualNames finds the words that mark a class in a line code's name, as in 3P_UG_AL_350 or 1/0_AXNJ_DB.
// Covered comes first, as spacer cable and aerial cable hang on poles.
var usualNames = []struct {
	class network.Class
	words *regexp.Regexp
}{
	{network.Covered, words("covered|spacer|tree|treewire|hendrix|aerial|a3cs|aaac-?s")},
	{network.Overhead, words("oh|overhead")},
	{network.Cable, words("ug|ugal|ugcu|urd|underground|cable|xlpe|trxlpe|epr|pilc|cn|jcn|db|axnj|na?2xs[a-z]*|sktm")},
}

// words matches any of the alternatives that no other letter touches, save the "P" or "PH" of a phase count.
func words(alternatives string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|[^a-z]|[123]ph?)(` + alternatives + `)($|[^a-z])`)
}

// classRule is one of Overrides.LineClasses.
type classRule struct {
	pattern string
	matches *regexp.Regexp
	class   network.Class
	used    bool
}

type classifier struct{ rules []classRule }

func newClassifier(o *Overrides) *classifier {
	c := &classifier{}
	if o == nil {
		return c
	}
	wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".")
	for _, pattern := range slices.Sorted(maps.Keys(o.LineClasses)) {
		class, _ := network.ParseClass(o.LineClasses[pattern])
		expression := "(?is)^" + wildcards.Replace(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?"))) + "$"
		c.rules = append(c.rules, classRule{pattern: pattern, matches: regexp.MustCompile(expression), class: class})
	}
	// Of several that match, the one with the most letters is the most specific.
	letters := func(r classRule) int {
		return len(r.pattern) - strings.Count(r.pattern, "*") - strings.Count(r.pattern, "?")
	}
	slices.SortStableFunc(c.rules, func(a, b classRule) int { return cmp.Compare(letters(b), letters(a)) })
	return c
}

// set returns the class that the overrides give a line code.
func (c *classifier) set(code string) (class network.Class, ok bool) {
	for i := range c.rules {
		if r := &c.rules[i]; code != "" && r.matches.MatchString(code) {
			if r.used = true; !ok {
				class, ok = r.class, true
			}
		}
	}
	return class, ok
}

func (c *classifier) unused() (patterns []string) {
	for _, r := range c.rules {
		if !r.used {
			patterns = append(patterns, r.pattern)
		}
	}
	return patterns
}

// classify takes a line's class from the overrides, or else from what the model states, or else from its code's name.
func (r *valueReader) classify(code, geometry *object) {
	name := cmp.Or(r.props["linecode"], r.props["geometry"])
	if class, ok := r.classes.set(name); ok {
		r.row.Class = class.String()
		r.notes.add("Lines whose code was mapped to the class "+r.row.Class+": %s.", "")
		return
	}
	for _, o := range []*object{r.object, code, geometry} {
		if o == nil {
			continue
		}
		lineType := strings.ToLower(o.props["linetype"])
		if strings.HasPrefix(lineType, "ug") || o.props["cncable"]+o.props["tscable"]+o.props["cncables"]+o.props["tscables"] != "" {
			r.row.Class = network.Cable.String()
			return
		} else if lineType == "oh" {
			return
		}
	}
	for _, usual := range usualNames {
		if name != "" && r.options.Overrides.assumes(lineClasses) && usual.words.MatchString(name) {
			r.row.Class = usual.class.String()
			r.notes.add("Lines that count as "+r.row.Class+" by the name of their line code"+unless(lineClasses), name)
			return
		}
	}
	if !r.has("faultrate") {
		r.notes.add("Lines that nothing marks as underground, which count as overhead (--word CODE=cable changes that): %s.", name)
	}
}
