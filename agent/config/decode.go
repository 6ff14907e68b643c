package config

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/prometheus/common/model"
	"go.yaml.in/yaml/v3"
)

// decoder fills settings from a YAML tree. Unlike the library's own strict mode it goes on after
// an error, names each key in full, and never quotes a value, which might be a secret.
type decoder struct {
	file  string
	lines map[string]int // By key, such as "transformers[0].limits".
	errs  []lineError
	// items holds what a list's item starts from, where that is not zero.
	items map[reflect.Type]reflect.Value
	// budget counts down the nodes visited, as aliases can make a small file endless.
	budget int
}

type lineError struct {
	line int
	text string
}

const (
	maxNodes = 2_000_000
	// maxErrors keeps aliases from repeating one mistake until memory runs out.
	maxErrors = 200
)

// shorthand is a mapping that may be written as the value of its main key alone.
type shorthand interface{ mainKey() string }

func (d *decoder) failf(line int, format string, args ...any) {
	if len(d.errs) == maxErrors {
		return
	}
	if e := (lineError{line, fmt.Sprintf(format, args...)}); !slices.Contains(d.errs, e) {
		d.errs = append(d.errs, e)
	}
}

// err returns every error, in the order of the file.
func (d *decoder) err() error {
	slices.SortStableFunc(d.errs, func(a, b lineError) int { return a.line - b.line })
	var all []error
	for _, f := range d.errs {
		if f.line == 0 {
			all = append(all, fmt.Errorf("%s: %s", d.file, f.text))
		} else {
			all = append(all, fmt.Errorf("%s: line %d: %s", d.file, f.line, f.text))
		}
	}
	return errors.Join(all...)
}

// check records the errors that a part's Validate found, each of which starts with a key under section.
func (d *decoder) check(section string, err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, each := range joined.Unwrap() {
			d.check(section, each)
		}
		return
	}
	if err == nil {
		return
	}
	text := join(section, strings.TrimPrefix(err.Error(), section+"."))
	key, _, _ := strings.Cut(text, " ")
	key = strings.TrimSuffix(key, ":")
	for key != "" && d.lines[key] == 0 {
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	d.failf(d.lines[key], "%s", text)
}

func join(section, key string) string {
	if section == "" {
		return key
	}
	return section + "." + key
}

// visit counts a node, and reports whether the budget allows reading it.
func (d *decoder) visit(node *yaml.Node) bool {
	if d.budget--; d.budget == -1 {
		d.failf(node.Line, "the aliases expand to more than %d values", maxNodes)
	}
	return d.budget >= 0
}

func resolveAlias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func (d *decoder) value(key string, node *yaml.Node, v reflect.Value) {
	if !d.visit(node) {
		return
	}
	if d.lines[key] == 0 {
		d.lines[key] = node.Line
	}
	node = resolveAlias(node)
	if node.ShortTag() == "!!null" {
		return // A key with no value keeps its default.
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if short, ok := v.Addr().Interface().(shorthand); ok && node.Kind == yaml.ScalarNode {
		node = &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{{Value: short.mainKey(), Line: node.Line}, node}}
	}
	switch {
	case node.Kind == yaml.MappingNode && v.Kind() == reflect.Struct:
		d.structure(key, node, v)
	case node.Kind == yaml.MappingNode && v.Kind() == reflect.Map:
		d.dictionary(key, node, v)
	case node.Kind == yaml.SequenceNode && v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), len(node.Content), len(node.Content)))
		for i, item := range node.Content {
			if start, ok := d.items[v.Type().Elem()]; ok {
				v.Index(i).Set(start)
			}
			d.value(fmt.Sprintf("%s[%d]", key, i), item, v.Index(i))
		}
	default:
		d.scalar(key, node, v)
	}
}

// pairs calls each for the entries of a mapping, those merged in by "<<" first, so that its own override them.
// Open has the mappings that are being merged into, none of which may be merged again.
func (d *decoder) pairs(section string, node *yaml.Node, open map[*yaml.Node]bool, each func(key, value *yaml.Node)) {
	open[node] = true
	defer delete(open, node)
	seen := map[string]int{}
	var own [][2]*yaml.Node
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := resolveAlias(pair[0]), pair[1]
		switch {
		case !d.visit(key):
			return
		case seen[key.Value] != 0:
			d.failf(key.Line, "%s is set twice, first on line %d", join(section, key.Value), seen[key.Value])
		case key.ShortTag() == "!!merge":
			d.merge(section, value, open, each)
		default:
			own = append(own, [2]*yaml.Node{key, value})
		}
		seen[key.Value] = key.Line
	}
	for _, pair := range own {
		d.lines[join(section, pair[0].Value)] = pair[0].Line
		each(pair[0], pair[1])
	}
}

// merge reads the value of "<<": a mapping, or a list of them in which the earlier ones win.
func (d *decoder) merge(section string, value *yaml.Node, open map[*yaml.Node]bool, each func(key, value *yaml.Node)) {
	sources := []*yaml.Node{value}
	if list := resolveAlias(value); list.Kind == yaml.SequenceNode {
		sources = list.Content
	}
	for _, source := range slices.Backward(sources) {
		switch mapping := resolveAlias(source); {
		case !d.visit(source):
			return
		case mapping.Kind != yaml.MappingNode:
			d.failf(source.Line, "%s must be a mapping or a list of mappings, such as *a or [*a, *b]", join(section, "<<"))
		case open[mapping]:
			d.failf(source.Line, "%s: the anchor %q is merged into itself", join(section, "<<"), mapping.Anchor)
		default:
			d.pairs(section, mapping, open, each)
		}
	}
}

func (d *decoder) structure(section string, node *yaml.Node, v reflect.Value) {
	fields := map[string]reflect.Value{}
	listFields(v, fields)
	d.pairs(section, node, map[*yaml.Node]bool{}, func(key, value *yaml.Node) {
		if field, ok := fields[key.Value]; ok {
			d.value(join(section, key.Value), value, field)
			return
		}
		d.failf(key.Line, "unknown key %q; the keys here are %s", join(section, key.Value), strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
	})
}

func listFields(v reflect.Value, fields map[string]reflect.Value) {
	for field, value := range v.Fields() {
		switch name, options, _ := strings.Cut(field.Tag.Get("yaml"), ","); {
		case options == "inline":
			listFields(value, fields)
		case name != "" && name != "-":
			fields[name] = value
		}
	}
}

// dictionary adds to a copy of the map, which may be shared with the defaults.
func (d *decoder) dictionary(section string, node *yaml.Node, v reflect.Value) {
	merged := reflect.MakeMap(v.Type())
	for key, value := range v.Seq2() {
		merged.SetMapIndex(key, value)
	}
	d.pairs(section, node, map[*yaml.Node]bool{}, func(keyNode, valueNode *yaml.Node) {
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		d.scalar(join(section, keyNode.Value), keyNode, key)
		d.value(join(section, keyNode.Value), valueNode, value)
		merged.SetMapIndex(key, value)
	})
	v.Set(merged)
}

func (d *decoder) scalar(key string, node *yaml.Node, v reflect.Value) {
	text, err := expand(node.Value)
	if err != nil {
		d.failf(node.Line, "%s: %v", key, err)
		return
	}
	if text != node.Value {
		node = &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: node.Line}
	}
	// A value that is refused leaves the default, so that it is not reported again as out of range.
	field := v
	v = reflect.New(v.Type()).Elem()
	target := v.Addr().Interface()
	_, readsYAML := target.(yaml.Unmarshaler)
	_, readsText := target.(encoding.TextUnmarshaler)
	switch duration, isDuration := target.(*time.Duration); {
	case readsYAML || readsText:
		if err = node.Decode(target); err != nil && !errors.As(err, new(*yaml.TypeError)) {
			d.failf(node.Line, "%s: %v", key, err)
			return
		}
	case node.Kind != yaml.ScalarNode:
		err = errors.ErrUnsupported
	case isDuration:
		*duration, err = parseDuration(text)
	case v.Kind() == reflect.String:
		v.SetString(text)
	case v.CanInt():
		// The library would cut 2.5 down to 2.
		var n int64
		n, err = strconv.ParseInt(text, 10, v.Type().Bits())
		v.SetInt(n)
	default:
		err = node.Decode(target)
	}
	if err != nil {
		d.failf(node.Line, "%s must be %s", key, describe(v))
		return
	}
	field.Set(v)
}

func parseDuration(text string) (time.Duration, error) {
	if d, err := model.ParseDuration(text); err == nil {
		return time.Duration(d), nil
	}
	return time.ParseDuration(text)
}

func describe(v reflect.Value) string {
	switch {
	case v.Type() == reflect.TypeFor[time.Duration]():
		return "a duration with its unit, such as 90s, 1h or 2d"
	case v.Kind() == reflect.Bool:
		return "true or false"
	case v.CanInt() || v.CanUint():
		return "a whole number"
	case v.CanFloat():
		return "a number, with a decimal point"
	case v.Kind() == reflect.Slice:
		return "a list, such as [a, b]"
	case v.Kind() == reflect.Struct || v.Kind() == reflect.Map:
		return "a mapping of keys to values"
	}
	return "a single value"
}

var variable = regexp.MustCompile(`\$?\$\{[A-Za-z_]\w*\}`)

// expand replaces ${NAME} from the environment, and $${NAME} by ${NAME}.
func expand(text string) (_ string, err error) {
	text = variable.ReplaceAllStringFunc(text, func(match string) string {
		if strings.HasPrefix(match, "$$") {
			return match[1:]
		}
		name := match[2 : len(match)-1]
		value, set := os.LookupEnv(name)
		if !set {
			err = fmt.Errorf("the environment variable %s is not set", name)
		}
		return value
	})
	return text, err
}

// checkEncoding names the first line that is not UTF-8, which the YAML library would refuse without a line or a remedy.
// Guessing a code page could silently change a password or a feeder's name.
func checkEncoding(text []byte) error {
	if bytes.HasPrefix(text, []byte("\xff\xfe")) || bytes.HasPrefix(text, []byte("\xfe\xff")) {
		return nil // The library reads UTF-16 by its byte-order mark.
	}
	number := 0
	for line := range bytes.Lines(text) {
		if number++; !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return fmt.Errorf("line %d is not UTF-8; save the file with the encoding UTF-8, not ANSI or Windows-1252", number)
		}
	}
	return nil
}
