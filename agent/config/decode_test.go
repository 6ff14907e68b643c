package config

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"gridrel/model/rates"
)

func TestMerges(t *testing.T) {
	const anchors = "feeders:\n- {id: A, limits: &a {saifi: 1}}\n- {id: B, limits: &b {saifi: 2, saidi_h: 3}}\n"
	for text, want := range map[string]rates.Limits{
		"{<<: *b}":                        {SAIFI: 2, SAIDIHours: 3},
		"{<<: [*a, *b]}":                  {SAIFI: 1, SAIDIHours: 3},
		"{<<: [*b, *a]}":                  {SAIFI: 2, SAIDIHours: 3},
		"{saidi_h: 4, <<: [*a, *b]}":      {SAIFI: 1, SAIDIHours: 4},
		"{<<: {saifi: 5, <<: *b}}":        {SAIFI: 5, SAIDIHours: 3},
		"{<<: [{<<: *b}, {<<: *b}, *a]}":  {SAIFI: 2, SAIDIHours: 3},
		"{<<: [], saifi: 6, saidi_h: 7 }": {SAIFI: 6, SAIDIHours: 7},
	} {
		if got := mustLoad(t, anchors+"limits: "+text).Limits; got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}

func TestBadMerges(t *testing.T) {
	doubling := "feeders:\n- &m0 {}\n"
	for i := range 40 {
		doubling += fmt.Sprintf("- &m%d {<<: [*m%d, *m%[2]d]}\n", i+1, i)
	}
	for text, want := range map[string]string{
		"limits: &a {saifi: &b {<<: *a}, <<: *b}": `line 1: limits.<<: the anchor "a" is merged into itself`,
		"limits: &a {<<: *a}":                     `the anchor "a" is merged into itself`,
		"limits: &a {<<: [{<<: *a}]}":             `the anchor "a" is merged into itself`,
		"limits: {<<: &a [*a]}":                   "limits.<< must be a mapping or a list of mappings",
		"limits: {<<: 1}":                         "limits.<< must be a mapping or a list of mappings",
		`limits: {"<<": {saifi: 1}}`:              `unknown key "limits.<<"`,
		doubling:                                  "the aliases expand to more than",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q:\n got %.300v\nwant %s", text, err, want)
		}
	}
}

func TestEncodingIsNamedWithItsLine(t *testing.T) {
	err := checkEncoding([]byte("data_dir: data\r\n# Subestaci\xf3n Norte\r\n"))
	if err == nil || !strings.Contains(err.Error(), "line 2 is not UTF-8; save the file") {
		t.Errorf("got %v", err)
	}
	for _, text := range []string{"# Subestación\n", "\xff\xfe#\x00\xf3\x00"} {
		if err := checkEncoding([]byte(text)); err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// Random bytes seldom make anchors that refer to each other, so this builds them on purpose.
func TestTangledAnchorsNeverCrash(t *testing.T) {
	keys := rapid.SampledFrom([]string{"<<", "<<", "limits", "saifi", "feeders", "networks", "transformers", "gas_limits", "h2", "timezone", "id"})
	rapid.Check(t, func(r *rapid.T) {
		anchors := 0
		var node func(depth int) string
		node = func(depth int) string {
			shape := rapid.IntRange(0, 3).Draw(r, "shape")
			if depth > 0 && shape == 0 || depth == 4 {
				return fmt.Sprintf("*a%d ", rapid.IntRange(1, anchors).Draw(r, "alias"))
			}
			anchors++
			anchor, isList := anchors, depth > 0 && shape == 1
			items := make([]string, rapid.IntRange(0, 3).Draw(r, "items"))
			for i := range items {
				if items[i] = node(depth + 1); !isList {
					items[i] = keys.Draw(r, "key") + ": " + items[i]
				}
			}
			if isList {
				return fmt.Sprintf("&a%d [%s]", anchor, strings.Join(items, ", "))
			}
			return fmt.Sprintf("&a%d {%s}", anchor, strings.Join(items, ", "))
		}
		if c, err := load(t, node(0)); (c == nil) == (err == nil) || err != nil && !strings.Contains(err.Error(), "c.yaml: ") {
			r.Errorf("settings %v, error %v", c, err)
		}
	})
}
