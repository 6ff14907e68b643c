package gis

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unique"

	"gridrel/collectors/internal/textfile"
	"gridrel/model/network"
)

// maxValue is far above any real length, count or coordinate.
const maxValue = 1e9

// feature is a record in our words and units.
type feature struct {
	layer  *layer
	number int

	id, feeder, kind string
	open             bool
	// nodes names the two ends, or with the first a source's or load's node. transformer is the id of the one that feeds a load.
	nodes       [2]string
	transformer string
	paths       [][]point

	class, phases, tariff            string
	lengthKM, customers, loadKW      *float64
	failureRate, repairH, switchingH *float64
}

// label names the feature in a message.
func (f *feature) label() string {
	if f.id != "" {
		return fmt.Sprintf("%s %.100q", f.kind, f.id)
	}
	return fmt.Sprintf("%s in %s, %s", f.kind, f.layer.File, f.layer.place(f.number))
}

func (l *layer) place(number int) string {
	if l.isCSV() {
		return fmt.Sprint("row ", number)
	}
	return fmt.Sprint("feature ", number)
}

func (l *layer) read() ([]*feature, error) {
	raw, err := textfile.Read(l.path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.path, err)
	}
	text, err := textfile.Decode(raw, l.Encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.path, err)
	}
	if l.guessedLine = text.GuessedLine; text.Doubtful {
		return nil, fmt.Errorf("%s: line %d is not UTF-8; give the layer its encoding in the mapping, such as windows-1251", l.path, text.GuessedLine)
	}
	return l.parse(text.UTF8)
}

func (l *layer) parse(text string) ([]*feature, error) {
	r := reader{layer: l, found: map[string]bool{}}
	read := readGeoJSON
	if l.isCSV() {
		read = readCSV
	}
	if err := read(text, r.add); err != nil {
		return nil, fmt.Errorf("%s: %w", l.path, err)
	}
	var errs []error
	for _, column := range slices.Sorted(maps.Keys(l.Columns)) {
		if l.has(column) && !r.found[column] && r.headings != "" {
			errs = append(errs, fmt.Errorf("%s: there is no column %q, which the mapping gives for %s; the columns are %.500s", l.path, l.Columns[column], column, r.headings))
		}
	}
	if r.record == nil {
		errs = append(errs, fmt.Errorf("%s: the layer has no features; export it again, or take it out of the mapping", l.path))
	}
	if len(errs) > 0 {
		return nil, errors.Join(errs...) // The features' own errors would only follow from these.
	}
	for _, p := range r.problems {
		text := fmt.Sprintf("%s: %s: %s", l.path, l.place(p.first), p.text)
		if p.count > 1 {
			text += fmt.Sprintf(" (and %d more like it)", p.count-1)
		}
		errs = append(errs, errors.New(text))
	}
	return r.features, errors.Join(errs...)
}

// reader turns a layer's records into features.
type reader struct {
	*layer
	record   *record
	features []*feature
	skipped  bool
	// found has our columns that some record has, and headings lists those of the first.
	found    map[string]bool
	headings string
	problems []problem
}

// problem is the first of the errors of one sort.
type problem struct {
	sort, text   string
	first, count int
}

func (r *reader) fail(sort, text string) {
	const most = 20
	if i := slices.IndexFunc(r.problems, func(p problem) bool { return p.sort == sort }); i >= 0 {
		r.problems[i].count++
	} else if len(r.problems) < most {
		r.problems = append(r.problems, problem{sort, text, r.record.number, 1})
	}
}

func (r *reader) add(record *record) {
	if r.record == nil {
		r.headings = cmp.Or(keys(record.values), "none")
	}
	r.record, r.skipped = record, false
	// The codes come first, as a feature that is skipped need not make sense.
	for column := range r.Columns {
		if !r.found[column] {
			_, r.found[column] = record.find(r.Columns[column])
		}
		if r.Codes[column] != nil {
			r.value(column)
		}
	}
	if r.skipped {
		return
	}
	f := &feature{
		layer: r.layer, number: record.number, id: r.text("id"), feeder: r.shared("feeder"),
		kind: cmp.Or(r.word("kind"), r.Kind), open: r.word("state") == "open",
		nodes: [2]string{cmp.Or(r.text("from"), r.text("node")), r.text("to")}, transformer: r.text("transformer"), paths: r.paths(),
		class: r.word("class"), phases: r.shared("phases"), tariff: r.shared("tariff"),
		lengthKM: r.amount("length", metres[r.Units.Length]/1000), customers: r.customers(), loadKW: r.amount("load", kW[cmp.Or(r.Units.Load, "kW")]),
		failureRate: r.amount("failure_rate", 1), repairH: r.amount("repair_h", 1), switchingH: r.amount("switching_h", 1),
	}
	f.open = f.open || f.kind == network.Tie.String()
	if cause := r.check(f); cause != "" {
		r.fail(cause, cause)
	}
	r.features = append(r.features, f)
}

func (r *reader) check(f *feature) string {
	named, drawn := f.nodes != [2]string{}, len(f.paths) > 0
	switch {
	case f.kind == "":
		return "the kind is blank"
	case f.kind == network.Source.String() && f.feeder+f.id == "":
		return "a source needs a feeder or an id, which names its feeder"
	case f.kind == network.Line.String() && !f.linear() && (f.nodes[0] == "" || f.nodes[1] == ""):
		return "a line needs both from and to, or a geometry of two points or more"
	case f.kind == network.Line.String() && !f.linear() && f.lengthKM == nil:
		return "a line needs a length, or a geometry of two points or more"
	case !named && !drawn && f.transformer == "" && f.kind != network.Load.String():
		return "it has neither a node nor a geometry to join it by"
	case r.has("state") && r.text("state") == "" && f.isDevice() && !f.open:
		return `the state is blank; say what that means with a code such as "": closed`
	}
	return ""
}

func (f *feature) linear() bool { return len(f.paths) > 0 && len(f.paths[0]) > 1 }

func (f *feature) isDevice() bool {
	t, ok := network.ParseType(f.kind)
	return ok && t.Device()
}

// value returns a column's value, or the word for it if it is a code.
func (r *reader) value(column string) value {
	if !r.has(column) {
		return value{}
	}
	v, _ := r.record.find(r.Columns[column])
	v.text = strings.TrimSpace(v.text)
	codes := r.Codes[column]
	word, ok := codes[v.text]
	if !ok {
		word, ok = codes[otherwise]
	}
	if !ok {
		return v
	}
	r.skipped = r.skipped || word == skip
	return value{word, true}
}

// text copies the value, so that the file's text can be freed.
func (r *reader) text(column string) string { return strings.Clone(r.value(column).text) }

// shared is text for a column that has few different values.
func (r *reader) shared(column string) string { return unique.Make(r.value(column).text).Value() }

// word returns one of the words of a coded column, or "" for a blank.
func (r *reader) word(column string) string {
	text := r.value(column).text
	for _, word := range words[column] {
		if strings.EqualFold(word, text) {
			return word
		}
	}
	if text != "" {
		r.fail(column+text, fmt.Sprintf("%s is %.60q; add that to the layer's codes for %s, as one of %s, or skip",
			r.Columns[column], text, column, strings.Join(words[column], ", ")))
		return words[column][0]
	}
	return ""
}

func (r *reader) number(column string) *float64 {
	v := r.value(column)
	if v.text == "" {
		return nil
	}
	text := v.text
	if r.Decimal == "comma" && !v.isNumber {
		text = strings.NewReplacer(",", ".", ".", ",").Replace(text)
	}
	n, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(n) <= maxValue) {
		r.fail(column, fmt.Sprintf("%s is %.60q, which is not a number with a decimal %s and no thousands separator (the layer's key decimal is point or comma)",
			r.Columns[column], v.text, cmp.Or(r.Decimal, "point")))
		return new(0.0)
	}
	return &n
}

func (r *reader) amount(column string, unit float64) *float64 {
	n := r.number(column)
	if n == nil {
		return nil
	}
	if *n < 0 {
		r.fail(column+" sign", fmt.Sprintf("%s is negative: %g", r.Columns[column], *n))
	}
	return new(*n * unit)
}

func (r *reader) customers() *float64 {
	n, v := r.amount("customers", 1), r.value("customers")
	// 1.000 may be one customer or a thousand.
	if mark := strings.LastIndexAny(v.text, ".,"); n != nil && (*n != math.Trunc(*n) || mark >= 0 && len(v.text)-mark == 4) {
		r.fail("customers", fmt.Sprintf("%s is %.60q; write customers as a whole number with no separator", r.Columns["customers"], v.text))
	}
	return n
}

func (r *reader) paths() [][]point {
	paths, err := r.record.paths, r.record.badGeometry
	if x, y := r.number("x"), r.number("y"); x != nil && y != nil {
		paths, err = [][]point{{{*x, *y}}}, nil
	} else if wkt := r.value("wkt").text; wkt != "" {
		paths, err = wktPaths(wkt)
	}
	if err != nil {
		r.fail("geometry", err.Error())
		return [][]point{{{}, {}}}
	}
	for _, path := range paths {
		for _, p := range path {
			if !(math.Abs(p.x) <= maxValue && math.Abs(p.y) <= maxValue) {
				r.fail("geometry", errCoordinates.Error())
			} else if r.degrees && (math.Abs(p.x) > 180 || math.Abs(p.y) > 90) {
				r.fail("degrees", fmt.Sprintf("%s is not a longitude and a latitude; for a flat grid, give its unit in the mapping, as in coordinates: m", p))
			}
		}
	}
	return paths
}

func (p point) String() string {
	return "(" + strconv.FormatFloat(p.x, 'f', -1, 64) + ", " + strconv.FormatFloat(p.y, 'f', -1, 64) + ")"
}
