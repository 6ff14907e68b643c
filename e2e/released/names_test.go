package released_test

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

// names is a set of lines such as "flag report --at".
type names map[string]bool

func (n names) add(format string, args ...any) { n[fmt.Sprintf(format, args...)] = true }

// The Go names are guarded by .ci/apidiff.
func TestNoReleasedNameIsLost(t *testing.T) {
	config, present := exampleJournal(t), names{}
	present.addCommands(t)
	present.addOutputs(t, config)
	present.addTaggedFields(t)
	present.addRules(t)
	present.addServed(t, filepath.Dir(config))

	text, err := os.ReadFile(testdata("names.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if name := strings.TrimSpace(line); !present[name] {
			t.Errorf("released, and now missing: %s", name)
		}
	}
	if *update && !t.Failed() {
		testenv.WriteFile(t, testdata(""), "names.txt", strings.Join(slices.Sorted(maps.Keys(present)), "\n")+"\n")
	}
}

var flagInHelp = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)`)

func (n names) addCommands(t *testing.T) {
	for line := range strings.Lines(testenv.Gridrel(t, "__complete", "")) {
		command, _, found := strings.Cut(line, "\t")
		if !found {
			continue
		}
		n.add("command %s", command)
		_, flags, _ := strings.Cut(testenv.Gridrel(t, command, "--help"), "\nFlags:\n")
		for _, match := range flagInHelp.FindAllStringSubmatch(flags, -1) {
			for _, flag := range match[1:] {
				if flag != "" {
					n.add("flag %s %s", command, flag)
				}
			}
		}
	}
}

// addOutputs adds the JSON keys of each command, and the headings of its CSV.
func (n names) addOutputs(t *testing.T, config string) {
	for _, line := range slices.Sorted(maps.Values(reports)) {
		command := strings.Fields(line)[0]
		n.addJSON(t, command, testenv.Gridrel(t, jsonArguments(line, config)...))
		headings, _, _ := strings.Cut(testenv.Gridrel(t, arguments(line+" --csv", config)...), "\n")
		for heading := range strings.SplitSeq(headings, ",") {
			n.add("csv %s %s", command, strings.TrimSpace(heading))
		}
	}
	for _, line := range []string{
		"check --config CONFIG", "events --config CONFIG", "events --config CONFIG --rejected",
		"import --config CONFIG examples/cases/sengkaling.csv", "void --config CONFIG 1",
	} {
		n.addJSON(t, strings.Fields(line)[0], testenv.Gridrel(t, jsonArguments(line, config)...))
	}
}

func (n names) addJSON(t *testing.T, source, text string) {
	var document any
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case []any:
			for _, item := range value {
				walk(path+"[]", item)
			}
		case map[string]any:
			for key, item := range value {
				if strings.HasSuffix(path, ".gases") {
					key = "*" // Every gas has the same keys.
				}
				n.add("json %s %s.%s", source, path, key)
				walk(path+"."+key, item)
			}
		}
	}
	walk("", document)
}

// addTaggedFields adds the JSON keys and the settings of exported types, including those that no example fills.
func (n names) addTaggedFields(t *testing.T) {
	for _, top := range []string{"agent", "collectors", "model"} {
		err := filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.Name() == "internal":
				return filepath.SkipDir
			case filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go"):
				return nil
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if err == nil {
				n.addTags(filepath.ToSlash(filepath.Dir(path)), file)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func (n names) addTags(pkg string, file *ast.File) {
	for node := range ast.Preorder(file) {
		spec, ok := node.(*ast.TypeSpec)
		if !ok || !spec.Name.IsExported() {
			continue
		}
		for node := range ast.Preorder(spec.Type) {
			field, ok := node.(*ast.Field)
			if !ok || field.Tag == nil {
				continue
			}
			for _, format := range []string{"json", "yaml"} {
				key, _, _ := strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get(format), ",")
				if key != "" && key != "-" {
					n.add("field %s.%s %s:%s", pkg, spec.Name, format, key)
				}
			}
		}
	}
}

var ruleName = regexp.MustCompile(`(?m)^\s*- (?:alert|record): (\S+)`)

func (n names) addRules(t *testing.T) {
	for _, file := range []string{"alerts.rules.yml", "recording.rules.yml"} {
		text, err := os.ReadFile(filepath.Join("dashboards", "prometheus", file))
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range ruleName.FindAllSubmatch(text, -1) {
			n.add("rule %s", match[1])
		}
	}
}

// routes are requested from a running agent. Add each new one here.
var routes = []string{
	"/", "/metrics", "/healthz", "/readyz", "/api/v1/snapshot", "/api/v1/rejects", "/maintenance.ics",
	"/feeders", "/transformers", "/feeder?id=Bancar", "/transformer?id=IBT-2", "/feeds",
	"/areas", "/outages", "/outages.csv", "/api/v1/outages", "/report", "/runbook", "/api/v1/openapi.yaml",
}

var labelName = regexp.MustCompile(`[{,](\w+)="`)

// addServed runs the agent with something of everything, and adds its routes, series and InfluxDB fields.
func (n names) addServed(t *testing.T, dir string) {
	influx, broker := startLineRecorder(t), testenv.FreeAddr(t)
	a := testenv.StartAgent(t, dir, exampleSettings()+
		fmt.Sprintf("schedule: '@every 1s'\nmax_silence: 1h\nmqtt: {listen: %q}\ninfluxdb: {url: %q, org: o, bucket: b}\n", broker, influx.URL))
	a.WaitReady()
	stamp := func(fromNow time.Duration) string { return time.Now().Add(fromNow).Format(time.RFC3339) }
	publish(t, broker, [][2]string{
		{"gridrel/scada/Bancar/REC-Sobontoro", `{"state": "open", "time": "` + stamp(-10*time.Minute) + `"}`},
		{"gridrel/heartbeat/Bancar", "alive"},
		{"gridrel/maintenance/IBT-2", `{"work": "inspection", "time": "` + stamp(time.Hour) + `"}`},
		{"gridrel/dga/IBT-2", `{"h2": 900, "ch4": 300, "c2h2": 90, "c2h4": 250, "c2h6": 70, "co": 300, "co2": 3000}`},
	})
	a.WaitMetric("gridrel_journal_events", 46, 0)
	a.Eventually(func() error { return influx.addFields(n, "feeder", "transformer", "dga", "outage") })

	for _, route := range routes {
		body, err := testenv.Get(a.URL + route)
		if err != nil {
			continue
		}
		n.add("route %s", route)
		if strings.HasPrefix(route, "/api/") && filepath.Ext(route) == "" {
			n.addJSON(t, route, string(body))
		}
		for line := range strings.Lines(string(body)) {
			if route == "/metrics" && strings.HasPrefix(line, "gridrel_") {
				series := line[:strings.IndexAny(line, "{ ")]
				n.add("series %s", series)
				for _, match := range labelName.FindAllStringSubmatch(line, -1) {
					n.add("series %s{%s}", series, match[1])
				}
			}
		}
	}
}
