package gis

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// record is a feature as its file has it.
type record struct {
	// number is the row of a CSV file, or the place among a GeoJSON file's features, from 1.
	number int
	values map[string]value
	// paths has one path of one point for a point, and a path for each part of a line.
	paths [][]point
	// badGeometry says why there are no paths.
	badGeometry error
}

// value is a property's text. That of a JSON number has a decimal point, whatever the mapping says.
type value struct {
	text     string
	isNumber bool
}

func (v *value) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"':
		return json.Unmarshal(data, &v.text)
	case 'n':
		*v = value{}
	default:
		v.text, v.isNumber = string(data), true
		// Some exports write whole numbers, codes and node names among them, as 29.0.
		if whole, fraction, _ := strings.Cut(v.text, "."); strings.Trim(fraction, "0") == "" {
			v.text = whole
		}
	}
	return nil
}

var errCutOff = errors.New("the file is cut off before its end; export it again")

// readGeoJSON decodes a FeatureCollection one feature at a time.
func readGeoJSON(text string, each func(*record)) error {
	trimmed := strings.TrimSpace(text)
	if !strings.HasPrefix(trimmed, "{") {
		return errors.New("this is not GeoJSON, which starts with {")
	} else if !strings.HasSuffix(trimmed, "}") {
		return errCutOff
	}
	d := json.NewDecoder(strings.NewReader(text))
	err := decodeCollection(d, each)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutOff
	} else if err != nil {
		return fmt.Errorf("near line %d: %w", 1+strings.Count(text[:d.InputOffset()], "\n"), err)
	}
	return nil
}

func decodeCollection(d *json.Decoder, each func(*record)) error {
	if _, err := d.Token(); err != nil {
		return err
	}
	found := false
	for d.More() {
		key, err := d.Token()
		if err == nil && key == "features" {
			found, err = true, decodeFeatures(d, each)
		} else if err == nil {
			err = d.Decode(new(json.RawMessage))
		}
		if err != nil {
			return err
		}
	}
	if _, err := d.Token(); err != nil {
		return err
	}
	if _, err := d.Token(); !found || !errors.Is(err, io.EOF) {
		return errors.New("the file must hold one GeoJSON FeatureCollection")
	}
	return nil
}

func decodeFeatures(d *json.Decoder, each func(*record)) error {
	if token, err := d.Token(); err != nil || token != json.Delim('[') {
		return cmp.Or(err, errors.New("features is not a list"))
	}
	r := record{values: map[string]value{}}
	for d.More() {
		clear(r.values)
		r.number++
		f := struct {
			ID         value
			Properties map[string]value
			Geometry   struct {
				Type        string
				Coordinates json.RawMessage
			}
		}{Properties: r.values}
		err := d.Decode(&f)
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return fmt.Errorf("feature %d: %s cannot be a JSON %s", r.number, cmp.Or(strings.ToLower(wrong.Field), "it"), wrong.Value)
		} else if err != nil {
			return fmt.Errorf("feature %d: %w", r.number, err)
		}
		if _, taken := r.values["id"]; !taken && f.ID.text != "" {
			r.values["id"] = f.ID
		}
		r.paths, r.badGeometry = geoJSONPaths(f.Geometry.Type, f.Geometry.Coordinates)
		each(&r)
	}
	_, err := d.Token()
	return err
}

func geoJSONPaths(kind string, coordinates json.RawMessage) ([][]point, error) {
	var parts [][][]*float64
	var err error
	switch kind {
	case "":
		return nil, nil
	case "Point":
		parts = [][][]*float64{{nil}}
		err = json.Unmarshal(coordinates, &parts[0][0])
	case "LineString", "MultiPoint":
		parts = [][][]*float64{nil}
		err = json.Unmarshal(coordinates, &parts[0])
	case "MultiLineString":
		err = json.Unmarshal(coordinates, &parts)
	default:
		return nil, fmt.Errorf("the geometry is a %.40s, and not a point or a line", kind)
	}
	var paths [][]point
	for _, part := range parts {
		path := make([]point, len(part))
		for i, position := range part {
			if len(position) < 2 || position[0] == nil || position[1] == nil {
				return nil, errCoordinates
			}
			path[i] = point{*position[0], *position[1]}
		}
		if kind == "MultiPoint" {
			path = path[:min(len(path), 1)]
		}
		if len(path) > 0 {
			paths = append(paths, path)
		}
	}
	if err != nil {
		return nil, errCoordinates
	}
	return paths, nil
}

var errCoordinates = errors.New("the geometry's coordinates are not pairs of numbers")

// wktPaths reads a point or a line in well-known text, such as "LINESTRING (1 2, 3 4)".
func wktPaths(text string) ([][]point, error) {
	kind, rest, _ := strings.Cut(strings.ToUpper(text), "(")
	if !strings.Contains(kind, "POINT") && !strings.Contains(kind, "LINESTRING") {
		return nil, fmt.Errorf("the geometry %.40q is not a point or a line", text)
	}
	if rest != "" && !strings.HasSuffix(rest, ")") {
		return nil, errCoordinates
	}
	var paths [][]point
	for part := range strings.SplitSeq(rest, ")") {
		var path []point
		for position := range strings.FieldsFuncSeq(strings.Trim(part, "(, "), func(r rune) bool { return r == ',' }) {
			numbers := append(strings.Fields(position), "", "")
			x, errX := strconv.ParseFloat(numbers[0], 64)
			y, errY := strconv.ParseFloat(numbers[1], 64)
			if errX != nil || errY != nil {
				return nil, errCoordinates
			}
			path = append(path, point{x, y})
		}
		if len(path) > 0 && strings.Contains(kind, "POINT") {
			return [][]point{path[:1]}, nil
		} else if len(path) > 0 {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// readCSV reads a table whose first row has the headings.
func readCSV(text string, each func(*record)) error {
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	reader := csv.NewReader(strings.NewReader(text))
	reader.ReuseRecord, reader.FieldsPerRecord = true, -1
	reader.Comma = slices.MaxFunc([]rune(",;\t|"), func(a, b rune) int {
		return strings.Count(first, string(a)) - strings.Count(first, string(b))
	})
	var headings []string
	r := record{values: map[string]value{}}
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		r.number, _ = reader.FieldPos(0)
		switch {
		case !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" }):
		case headings == nil:
			headings = slices.Clone(cells)
		case len(cells) < len(headings):
			return fmt.Errorf("row %d has only %d of the %d cells; if the file is cut off, export it again", r.number, len(cells), len(headings))
		case strings.TrimSpace(strings.Join(cells[len(headings):], "")) != "":
			return fmt.Errorf("row %d has %d cells, but the first row has %d headings", r.number, len(cells), len(headings))
		default:
			for i, heading := range headings {
				r.values[strings.TrimSpace(heading)] = value{text: cells[i]}
			}
			each(&r)
		}
	}
}

// find returns a property's value, by its name in any letter case.
func (r *record) find(name string) (value, bool) {
	if v, ok := r.values[name]; ok {
		return v, true
	}
	for _, other := range slices.Sorted(maps.Keys(r.values)) {
		if strings.EqualFold(other, name) {
			return r.values[other], true
		}
	}
	return value{}, false
}
