package gis

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"gridrel/collectors/internal/textfile"
)

// mapping is the file that says what the layers hold.
type mapping struct {
	// Coordinates is degrees, or the unit of a flat grid.
	Coordinates string   `yaml:"coordinates"`
	ToleranceM  *float64 `yaml:"tolerance_m"`
	Layers      []*layer `yaml:"layers"`
}

type layer struct {
	File string `yaml:"file"`
	// Kind is that of the features whose kind column is blank or not mapped.
	Kind string `yaml:"kind"`
	// Columns maps our names to the layer's, and Codes, by our column, the layer's values to our words.
	Columns map[string]string            `yaml:"columns"`
	Codes   map[string]map[string]string `yaml:"codes"`
	Units   struct {
		Length string `yaml:"length"`
		Load   string `yaml:"load"`
	} `yaml:"units"`
	Decimal  string `yaml:"decimal"`
	Encoding string `yaml:"encoding"`

	path    string
	degrees bool
	// guessedLine is the first that was not UTF-8, or 0.
	guessedLine int
}

const (
	degrees           = "degrees"
	defaultToleranceM = 1
	// A regulator is a transformer that stands in the line.
	regulator = "regulator"
	// skip, as a code's word, leaves the feature out, and otherwise, as a code, stands for those not listed.
	skip, otherwise = "skip", "*"
)

var (
	columns = strings.Fields("id feeder kind state from to node transformer x y wkt length class phases customers load tariff failure_rate repair_h switching_h")
	// words lists what each coded column may say.
	words = map[string][]string{
		"kind":  strings.Fields("source breaker recloser sectionalizer fuse switch tie line transformer regulator load"),
		"state": {"closed", "open"},
		"class": {"overhead", "covered", "cable"},
	}
	metres = map[string]float64{"m": 1, "km": 1000, "ft": 0.3048, "kft": 304.8, "mi": 1609.344}
	kW     = map[string]float64{"kW": 1, "MW": 1000, "W": 0.001}
)

func keys[V any](m map[string]V) string { return strings.Join(slices.Sorted(maps.Keys(m)), ", ") }

func readMapping(path string) (*mapping, error) {
	raw, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text, err := textfile.Decode(raw, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m, problems := parseMapping(text.UTF8)
	errs := make([]error, len(problems))
	for i, problem := range problems {
		errs[i] = fmt.Errorf("%s: %s", path, problem)
	}
	return m, errors.Join(errs...)
}

// goTypes rewords the decoder's errors, which name the types of this package.
var goTypes = regexp.MustCompile(`field (.*) not found in type .*`)

func parseMapping(text string) (m *mapping, problems []string) {
	m = &mapping{}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	decoder.KnownFields(true)
	err := decoder.Decode(m)
	if typeErr, ok := errors.AsType[*yaml.TypeError](err); ok {
		for _, problem := range typeErr.Errors {
			problems = append(problems, goTypes.ReplaceAllString(problem, `unknown key "$1"`))
		}
		return nil, problems
	} else if err != nil && !errors.Is(err, io.EOF) {
		return nil, []string{err.Error()}
	}
	m.Coordinates, m.ToleranceM = cmp.Or(m.Coordinates, degrees), cmp.Or(m.ToleranceM, new(float64(defaultToleranceM)))
	if m.Coordinates != degrees && metres[m.Coordinates] == 0 {
		problems = append(problems, fmt.Sprintf("coordinates: %q is not degrees, or one of %s", m.Coordinates, keys(metres)))
	}
	if !(*m.ToleranceM >= 0.001 && *m.ToleranceM <= 1000) {
		problems = append(problems, "tolerance_m: must be from 0.001 to 1000")
	}
	if m.Layers = slices.DeleteFunc(m.Layers, func(l *layer) bool { return l == nil }); len(m.Layers) == 0 {
		problems = append(problems, "layers: there are none; list each file with its kind and columns")
	}
	for i, l := range m.Layers {
		l.degrees = m.Coordinates == degrees
		for _, problem := range l.check() {
			problems = append(problems, fmt.Sprintf("layer %d (%s): %s", i+1, l.File, problem))
		}
	}
	return m, problems
}

func (l *layer) has(column string) bool { return l.Columns[column] != "" }

func (l *layer) isCSV() bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt"}, strings.ToLower(filepath.Ext(l.File)))
}

func (l *layer) check() (problems []string) {
	require := func(ok bool, format string, args ...any) {
		if !ok {
			problems = append(problems, fmt.Sprintf(format, args...))
		}
	}
	extension := strings.ToLower(filepath.Ext(l.File))
	require(l.isCSV() || extension == ".geojson" || extension == ".json", "file: must end in .geojson or .csv; ogr2ogr converts shapefiles and geodatabases")
	require(l.Kind != "" || l.has("kind"), "it needs a kind, or a column for the kind")
	require(l.Kind == "" || slices.Contains(words["kind"], l.Kind), "kind: %q is not one of %s", l.Kind, strings.Join(words["kind"], ", "))
	for _, name := range slices.Sorted(maps.Keys(l.Columns)) {
		require(slices.Contains(columns, name), "columns: %q is not one of %s", name, strings.Join(columns, ", "))
	}
	require(l.has("x") == l.has("y"), "columns: x and y must be given together")
	require(!l.has("node") || !l.has("from"), "columns: give node, or from and to, but not both")
	require(!l.has("length") || l.Units.Length != "", "units: the length column needs its unit, as in {length: m}")
	require(l.Units.Length == "" || metres[l.Units.Length] > 0, "units: length %q is not one of %s", l.Units.Length, keys(metres))
	require(l.Units.Load == "" || kW[l.Units.Load] > 0, "units: load %q is not one of %s", l.Units.Load, keys(kW))
	require(l.Decimal == "" || l.Decimal == "point" || l.Decimal == "comma", "decimal: %q is not point or comma", l.Decimal)
	for _, name := range slices.Sorted(maps.Keys(l.Codes)) {
		require(l.has(name), "codes: %s is not among the layer's columns", name)
		for _, code := range slices.Sorted(maps.Keys(l.Codes[name])) {
			word, known := l.Codes[name][code], words[name]
			require(known == nil || word == skip || slices.Contains(known, word),
				"codes: %s: %s: %q is not one of %s, or skip", name, code, word, strings.Join(known, ", "))
		}
	}
	return problems
}
