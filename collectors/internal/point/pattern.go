package point

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// Vars holds what the placeholders of patterns matched.
type Vars map[string]string

// Rest is the variable that holds the levels matched by a topic's #.
const Rest = "#"

var placeholder = regexp.MustCompile(`\{(\w+)\}`)

// Pattern matches a topic or a tag's name, and captures its placeholders.
type Pattern struct {
	re    *regexp.Regexp
	names []string
}

// NamePattern compiles a pattern in which * is any text.
func NamePattern(text string) (*Pattern, error) {
	p := new(Pattern)
	levels := strings.Split(text, "/")
	for i, level := range levels {
		levels[i] = strings.ReplaceAll(p.level(level), `\*`, ".*")
	}
	return p, p.compile(text, strings.Join(levels, "/"))
}

// TopicPattern compiles an MQTT filter whose levels may hold placeholders, and returns the filter to subscribe to.
func TopicPattern(text string) (p *Pattern, filter string, err error) {
	switch {
	case text == "":
		return nil, "", errors.New("is missing")
	case strings.HasPrefix(text, "$share/"), strings.HasPrefix(text, "$queue/"):
		return nil, "", errors.New("a shared subscription would split one device's messages among agents")
	case !utf8.ValidString(text), strings.ContainsRune(text, 0):
		return nil, "", fmt.Errorf("%q is not a valid topic", text)
	}
	p = new(Pattern)
	levels := strings.Split(text, "/")
	expr := ""
	for i, level := range levels {
		separator := "/"[:min(i, 1)]
		switch {
		case level == "#" && i == len(levels)-1:
			p.names = append(p.names, Rest)
			expr += "(?:" + separator + "(.*))?"
		case level == "+":
			expr += separator + "[^/]*"
		case strings.ContainsAny(level, "+#"):
			return nil, "", fmt.Errorf("in %q, + and # must each fill a level, and # must be the last", text)
		default:
			expr += separator + p.level(level)
			if placeholder.MatchString(level) {
				levels[i] = "+"
			}
		}
	}
	return p, strings.Join(levels, "/"), p.compile(text, expr)
}

// level translates what lies between two slashes. Where it is split by dots, a placeholder stops at one.
func (p *Pattern) level(text string) string {
	anything := "([^/]+)"
	if strings.Contains(text, ".") {
		anything = "([^/.]+)"
	}
	var expr strings.Builder
	from := 0
	for _, at := range placeholder.FindAllStringSubmatchIndex(text, -1) {
		name := text[at[2]:at[3]]
		p.names = append(p.names, name)
		expr.WriteString(regexp.QuoteMeta(text[from:at[0]]))
		if name == "gas" {
			expr.WriteString("((?i:h2|ch4|c2h2|c2h4|c2h6|co2|co|o2|n2))")
		} else {
			expr.WriteString(anything)
		}
		from = at[1]
	}
	return expr.String() + regexp.QuoteMeta(text[from:])
}

func (p *Pattern) compile(text, expr string) (err error) {
	if strings.ContainsAny(placeholder.ReplaceAllString(text, ""), "{}") {
		return fmt.Errorf("%q has a brace that is not part of a placeholder such as {feeder}", text)
	}
	seen := map[string]bool{}
	for _, name := range p.names {
		if seen[name] {
			return fmt.Errorf("%q has {%s} twice", text, name)
		}
		seen[name] = true
	}
	p.re, err = regexp.Compile("(?s)^" + expr + "$")
	return err
}

// Names lists the placeholders.
func (p *Pattern) Names() []string { return p.names }

// Match returns outer with the pattern's captures added, leaving outer itself unchanged.
func (p *Pattern) Match(text string, outer Vars) (Vars, bool) {
	found := p.re.FindStringSubmatch(text)
	if found == nil {
		return nil, false
	}
	vars := make(Vars, len(outer)+len(p.names))
	for name, value := range outer {
		vars[name] = value
	}
	for i, name := range p.names {
		vars[name] = found[i+1]
	}
	return vars, true
}

// expand fills a template's placeholders.
func (v Vars) expand(template string) (text string, err error) {
	text = placeholder.ReplaceAllStringFunc(template, func(name string) string {
		value, ok := v[name[1:len(name)-1]]
		if !ok {
			err = fmt.Errorf("the message has nothing for %s", name)
		}
		return value
	})
	return text, err
}
