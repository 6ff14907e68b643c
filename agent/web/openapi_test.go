package web

//go:generate go test -run TestOpenAPISchemasAreCurrent -update

import (
	"encoding"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/dga"
	"gridrel/model/markov"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

var update = flag.Bool("update", false, "write the schemas in openapi.yaml")

func enum[T ~string](values []T) string {
	list, _ := json.Marshal(values) // Strings always encode.
	return "{type: string, enum: " + strings.ReplaceAll(string(list), ",", ", ") + "}"
}

// schemaNames has the types whose Go name is not clear, or not unique, without its package.
var schemaNames = map[reflect.Type]string{
	reflect.TypeFor[rates.Report]():       "Feeder",
	reflect.TypeFor[rates.View]():         "Indices",
	reflect.TypeFor[markov.Report]():      "Transformer",
	reflect.TypeFor[markov.Latest]():      "Sample",
	reflect.TypeFor[dga.Status]():         "DGAStatus",
	reflect.TypeFor[outage.Warning]():     "DataWarning",
	reflect.TypeFor[outage.WarningKind](): "DataWarningKind",
}

// schemaWriter describes Go types as encoding/json writes them, in YAML with one line to a key.
type schemaWriter struct {
	t       *testing.T
	named   map[string]reflect.Type
	schemas map[string]string
}

func (w *schemaWriter) of(t reflect.Type) string {
	urgencies := dga.Urgencies()
	switch reflect.Zero(t).Interface().(type) {
	case time.Time:
		return "{type: string, format: date-time}"
	case outage.Day:
		return "{type: string, format: date}"
	case dga.Fault:
		return `{type: [string, "null"]}`
	case rates.Status:
		return w.ref(t, func() string { return " " + enum(rates.Statuses()) })
	case rates.Basis:
		return w.ref(t, func() string { return " " + enum(rates.Bases()) })
	case outage.WarningKind:
		return w.ref(t, func() string { return " " + enum(outage.WarningKinds()) })
	case dga.Urgency:
		return w.ref(t, func() string { return " " + enum(append(urgencies[:], dga.Retired)) })
	case markov.ByHorizon[float64], markov.ByHorizon[markov.Interval]:
		return `{type: object, description: By days ahead., required: ["30", "90", "180", "365"], additionalProperties: ` + w.of(t.Elem()) + "}"
	}
	return w.ofKind(t)
}

var plainType = regexp.MustCompile(`^\{type: (\w+)`)

func (w *schemaWriter) ofKind(t reflect.Type) string {
	switch value := reflect.Zero(t); {
	case t.Kind() == reflect.Pointer:
		schema := w.of(t.Elem())
		if plainType.MatchString(schema) {
			return plainType.ReplaceAllString(schema, `{type: [$1, "null"]`)
		}
		return "{anyOf: [" + schema + `, {type: "null"}]}`
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
	case t.Kind() == reflect.String, t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return "{type: string}"
	case t.Kind() == reflect.Bool:
		return "{type: boolean}"
	case value.CanInt(), value.CanUint():
		return "{type: integer}"
	case value.CanFloat():
		return "{type: number}"
	case t.Kind() == reflect.Array:
		return fmt.Sprintf("{type: array, minItems: %d, maxItems: %[1]d, items: %s}", t.Len(), w.of(t.Elem()))
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Pointer: // No list has a nil in it.
		return "{type: array, items: " + w.of(t.Elem().Elem()) + "}"
	case t.Kind() == reflect.Slice:
		return "{type: array, items: " + w.of(t.Elem()) + "}"
	case t.Kind() == reflect.Map:
		return "{type: object, additionalProperties: " + w.of(t.Elem()) + "}"
	case t.Kind() == reflect.Struct:
		return w.ref(t, func() string { return w.object(t) })
	}
	w.t.Fatalf("there is no rule for the JSON of %s", t)
	return ""
}

func (w *schemaWriter) ref(t reflect.Type, schema func() string) string {
	name, renamed := schemaNames[t]
	if !renamed {
		name = t.Name()
	}
	if other, seen := w.named[name]; !seen {
		w.named[name] = t
		w.schemas[name] = schema()
	} else if other != t {
		w.t.Fatalf("%s and %s are both named %s", t, other, name)
	}
	return `{$ref: "#/components/schemas/` + name + `"}`
}

func (w *schemaWriter) object(t reflect.Type) string {
	var required []string
	var properties strings.Builder
	for _, field := range reflect.VisibleFields(t) {
		key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if !field.IsExported() || key == "-" || field.Anonymous && key == "" {
			continue
		}
		if !strings.Contains(options, "omit") {
			required = append(required, key)
		}
		fmt.Fprintf(&properties, "\n        %s: %s", key, w.of(field.Type))
	}
	return "\n      type: object\n      required: [" + strings.Join(required, ", ") + "]\n      properties:" + properties.String()
}

func TestOpenAPISchemasAreCurrent(t *testing.T) {
	w := &schemaWriter{t, map[string]reflect.Type{}, map[string]string{}}
	w.of(reflect.TypeFor[snapshot.Snapshot]())
	w.of(reflect.TypeFor[snapshot.OutageList]())
	w.of(reflect.TypeFor[journal.Reject]())

	const marker = "`go generate ./agent/web`.\n"
	var want strings.Builder
	byHand, _, _ := strings.Cut(openAPI, marker)
	want.WriteString(byHand + marker)
	for _, name := range slices.Sorted(maps.Keys(w.schemas)) {
		fmt.Fprintf(&want, "    %s:%s\n", name, w.schemas[name])
	}
	if *update {
		if err := os.WriteFile("openapi.yaml", []byte(want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if want.String() != openAPI {
		t.Error("openapi.yaml is out of date: run go generate ./agent/web")
	}
}

func TestOpenAPIHasEveryRouteButTheStatusPage(t *testing.T) {
	source, err := os.ReadFile("web.go")
	if err != nil {
		t.Fatal(err)
	}
	var served, described []string
	for _, route := range regexp.MustCompile(`"GET (\S+)", (.*)`).FindAllStringSubmatch(string(source), -1) {
		if !strings.HasPrefix(route[1], "/static/") && !strings.HasPrefix(route[2], "s.page(") {
			served = append(served, route[1])
		}
	}
	for _, path := range regexp.MustCompile(`(?m)^  (/\S+):$`).FindAllStringSubmatch(openAPI, -1) {
		described = append(described, path[1])
	}
	slices.Sort(served)
	slices.Sort(described)
	if len(served) == 0 || !slices.Equal(served, described) {
		t.Errorf("the agent serves %q, and openapi.yaml has %q", served, described)
	}
}
