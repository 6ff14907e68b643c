package config

//go:generate go test -run TestSchemaIsCurrent -update

import (
	"bytes"
	"encoding"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	common "github.com/prometheus/common/config"
	"github.com/prometheus/common/model"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"gridrel/collectors/mqtt"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/markov"
	"gridrel/model/rates"
)

var update = flag.Bool("update", false, "write config.schema.json")

func readProjectFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(), path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// documented is a key's row in the page of settings.
type documented struct{ fallback, meaning string }

var (
	codeSpan = regexp.MustCompile("`([^`]+)`")
	link     = regexp.MustCompile(`\[([^\]]+)\]\([^)]+\)`)
)

// documentedKeys reads the page's tables. A table headed "Under `a` or `b`" has the keys a.KEY and b.KEY.
func documentedKeys(t *testing.T) map[string]documented {
	t.Helper()
	keys := map[string]documented{}
	var sections []string
	for line := range strings.Lines(readProjectFile(t, "docs/reference/settings.md")) {
		cells := strings.Split(strings.TrimSpace(line), "|")
		if len(cells) != 5 {
			continue
		}
		var names []string
		for _, span := range codeSpan.FindAllStringSubmatch(cells[1], -1) {
			names = append(names, span[1])
		}
		if strings.TrimSpace(cells[2]) == "Default" {
			if sections = names; len(names) == 0 {
				sections = []string{""}
			}
			continue
		}
		for _, section := range sections {
			for _, name := range names {
				keys[join(section, name)] = documented{cells[2], link.ReplaceAllString(strings.TrimSpace(cells[3]), "$1") + "."}
			}
		}
	}
	return keys
}

// schema is the part of JSON Schema, draft 7, that the settings need.
type schema struct {
	Draft       string   `json:"$schema,omitempty"`
	Title       string   `json:"title,omitempty"`
	Description string   `json:"description,omitempty"`
	Type        []string `json:"type,omitempty"`
	// Pattern only applies to a string. So a number with a pattern may also be written as ${NAME}.
	Pattern    string             `json:"pattern,omitempty"`
	Enum       []string           `json:"enum,omitempty"`
	AnyOf      []*schema          `json:"anyOf,omitempty"`
	Const      *int               `json:"const,omitempty"`
	Default    any                `json:"default,omitempty"`
	Items      *schema            `json:"items,omitempty"`
	Properties map[string]*schema `json:"properties,omitempty"`
	// Others is false, or the schema of a map's values.
	Others any `json:"additionalProperties,omitempty"`
}

const variablePattern = `\$\{[A-Za-z_]\w*\}`

// choices has the values of the keys that take one of a few words, by how the key ends.
var choices = map[string][]string{
	"log.format":                  {"text", "json"},
	"networks.method":             {"rnea", "cutset"},
	"forecast.method":             {string(rates.Pooled), string(rates.Zones)},
	"transformers.limits":         {string(dga.IEEE2008), string(dga.IEEE1991)},
	"transformer_defaults.limits": {string(dga.IEEE2008), string(dga.IEEE1991)},
	".estimator":                  {string(markov.Pooled), string(markov.Exposure), string(markov.MeanSojourn)},
	".compartment":                {string(markov.MainTank), string(markov.TapChanger)},
}

// schemaBuilder takes keys, types and defaults from the code, and their meanings from the page.
type schemaBuilder struct {
	// unmet has the documented keys that the code has not shown yet.
	unmet    map[string]documented
	problems []string
}

// key describes a setting whose default is v.
func (b *schemaBuilder) key(key string, v reflect.Value) *schema {
	s := b.value(key, v)
	doc, ok := b.unmet[key]
	delete(b.unmet, key)
	s.Description, s.Default = doc.meaning, defaultOf(v)
	switch isSection := s.Properties != nil || s.Items != nil && s.Items.Properties != nil; {
	case !ok && !isSection:
		b.problems = append(b.problems, "lacks the key "+key)
	case s.Default != nil && !strings.Contains(doc.fallback, fmt.Sprint(s.Default)):
		b.problems = append(b.problems, fmt.Sprintf("does not give the default of %s, which is %v", key, s.Default))
	}
	return s
}

func defaultOf(v reflect.Value) any {
	switch value := v.Interface().(type) {
	case slog.Level:
		return strings.ToLower(value.String())
	case time.Duration:
		if value != 0 {
			return model.Duration(value).String()
		}
	default:
		if !v.IsZero() && (v.Kind() == reflect.String || v.Kind() == reflect.Bool || v.CanInt() || v.CanFloat()) {
			return value
		}
	}
	return nil
}

// value follows decoder.value and decoder.scalar. Any key may be left without a value, and any scalar is text.
func (b *schemaBuilder) value(key string, v reflect.Value) *schema {
	zero := func() reflect.Value { return reflect.New(v.Type().Elem()).Elem() }
	text := &schema{Type: []string{"string", "number", "boolean", "null"}}
	for ending, words := range choices {
		if strings.HasSuffix(key, ending) {
			return &schema{AnyOf: []*schema{{Enum: words}, {Type: []string{"string", "null"}, Pattern: "^$|" + variablePattern}}}
		}
	}
	switch v.Addr().Interface().(type) {
	case *time.Duration:
		return &schema{AnyOf: []*schema{
			{Type: []string{"string", "null"}, Pattern: `^[+-]?([\d.]+(ns|us|µs|ms|s|m|h|d|w|y))+$|^0$|` + variablePattern},
			{Type: []string{"integer"}, Const: new(0)},
		}}
	case *mqtt.List, *mqtt.Brokers:
		return &schema{Type: append([]string{"array"}, text.Type...), Items: text}
	case encoding.TextUnmarshaler, *common.TLSVersion:
		return text
	}
	switch {
	case v.Kind() == reflect.Pointer:
		return b.value(key, zero())
	case v.Kind() == reflect.Slice:
		return &schema{Type: []string{"array", "null"}, Items: b.value(key, zero())}
	case v.Kind() == reflect.Map:
		return &schema{Type: []string{"object", "null"}, Others: b.value(key, zero())}
	case v.Kind() == reflect.Struct:
		return b.structure(key, v)
	case v.Kind() == reflect.Bool:
		return &schema{Type: []string{"boolean", "string", "null"}, Pattern: variablePattern}
	case v.CanInt():
		return &schema{Type: []string{"integer", "string", "null"}, Pattern: variablePattern}
	case v.CanFloat():
		return &schema{Type: []string{"number", "string", "null"}, Pattern: variablePattern}
	}
	return text
}

func (b *schemaBuilder) structure(section string, v reflect.Value) *schema {
	s := &schema{Type: []string{"object", "null"}, Properties: map[string]*schema{}, Others: false}
	if _, ok := v.Addr().Interface().(shorthand); ok {
		s.Type = append(s.Type, "string")
	}
	fields := map[string]reflect.Value{}
	listFields(v, fields)
	for name, field := range fields {
		// Prometheus's TLS settings can refer to a secret manager, which gridrel does not have.
		if !strings.HasSuffix(name, "_ref") {
			s.Properties[name] = b.key(join(section, name), field)
		}
	}
	return s
}

// buildSchema also returns what is wrong with the page of settings.
func buildSchema(t *testing.T) (text []byte, problems []string) {
	t.Helper()
	b := schemaBuilder{unmet: documentedKeys(t)}
	s := b.structure("", reflect.ValueOf(new(defaults())).Elem())
	s.Draft, s.Title = "http://json-schema.org/draft-07/schema#", "gridrel's settings"
	for key := range b.unmet {
		b.problems = append(b.problems, "has the key "+key+", which does not exist")
	}
	text, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	// A list of words reads better on one line.
	text = regexp.MustCompile(`\[\n(\s*"[^"\n]*",?\n)+\s*\]`).ReplaceAllFunc(text, func(list []byte) []byte {
		return slices.Concat([]byte("["), bytes.Join(bytes.Fields(list[1:len(list)-1]), []byte(" ")), []byte("]"))
	})
	return append(text, '\n'), slices.Sorted(slices.Values(b.problems))
}

func TestThePageHasEveryKeyAndItsDefault(t *testing.T) {
	_, problems := buildSchema(t)
	for _, problem := range problems {
		t.Error("docs/reference/settings.md", problem)
	}
}

func TestSchemaIsCurrent(t *testing.T) {
	want, _ := buildSchema(t)
	if *update {
		testenv.WriteFile(t, testenv.Root(), "config.schema.json", string(want))
	}
	if readProjectFile(t, "config.schema.json") != string(want) {
		t.Error(`config.schema.json differs from what the code and docs/reference/settings.md give; run "go generate ./agent/config"`)
	}
}

// validator returns a function that checks settings against the committed schema, as an editor would.
func validator(t *testing.T) func(settings string) error {
	t.Helper()
	compiled, err := jsonschema.NewCompiler().Compile(filepath.Join(testenv.Root(), "config.schema.json"))
	if err != nil {
		t.Fatal(err)
	}
	return func(settings string) error {
		var document any
		if err := yaml.Unmarshal([]byte(settings), &document); err != nil {
			return err
		}
		text, err := json.Marshal(document) // Dates become text.
		if err != nil {
			return err
		}
		if document, err = jsonschema.UnmarshalJSON(bytes.NewReader(text)); err != nil {
			return err
		}
		return compiled.Validate(document)
	}
}

func TestSchemaAcceptsTheProjectsSettings(t *testing.T) {
	example := readProjectFile(t, "config.example.yaml")
	all := map[string]string{
		"config.example.yaml":              example,
		"config.example.yaml, uncommented": regexp.MustCompile(`(?m)^( *)# ( *[a-z_]+:)`).ReplaceAllString(example, "$1$2"),
	}
	topKeys := map[string]reflect.Value{}
	listFields(reflect.ValueOf(Config{}), topKeys)
	block := regexp.MustCompile("(?s)```yaml\n((" + strings.Join(slices.Sorted(maps.Keys(topKeys)), "|") + "):.*?)```")
	for _, pattern := range []string{"deploy/*/config.yaml", "examples/*/config.yaml", "docs/*.md", "docs/*/*.md"} {
		paths, _ := fs.Glob(os.DirFS(testenv.Root()), pattern) // The patterns are valid.
		for _, path := range paths {
			text := readProjectFile(t, path)
			if filepath.Ext(path) == ".yaml" {
				all[path] = text
			}
			for i, found := range block.FindAllStringSubmatch(text, -1) {
				all[fmt.Sprintf("%s, block %d", path, i+1)] = found[1]
			}
		}
	}
	if len(all) < 10 {
		t.Errorf("found only %q", slices.Sorted(maps.Keys(all)))
	}
	validate := validator(t)
	for name, settings := range all {
		if err := validate(settings); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSchemaAndReaderAgree(t *testing.T) {
	t.Setenv("DAYS", "730")
	validate := validator(t)
	for settings, valid := range map[string]bool{
		"": true, "mqtt:\nnetworks:": true, "networks: [a.csv, {file: b.csv, method: cutset, words: {X: cable}}]": true,
		"rates:\n  window_days: ${DAYS}": true, "compact_after: 0": true, "max_silence: 1h30m": true, "feeders: [{id: 7, since: 2024-01-31}]": true,
		"mqtt: {broker: ['tcp://127.0.0.1']}": true, "transformers: [{id: T, estimator: exposure, gas_limits: {h2: [1, 2, 3]}}]": true,

		"network: [a.csv]": false, "networks: a.csv": false, "http: 9750": false, "max_silence: 60": false, "max_silence: soon": false,
		"rates: {window_days: 2.5}": false, "limits: {saifi: many}": false, "mqtt: {tls: {ca_fle: x}}": false,
		"transformers: [{id: T, estimator: best}]": false, "forecast: {method: cutset}": false,
	} {
		_, readerErr := load(t, settings)
		if schemaErr := validate(settings); (readerErr == nil) != valid || (schemaErr == nil) != valid {
			t.Errorf("%q: the reader says %v, and the schema %v", settings, readerErr, schemaErr)
		}
	}
}
