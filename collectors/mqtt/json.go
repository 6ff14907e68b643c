package mqtt

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"gridrel/collectors/internal/point"
)

// maxDepth is far above any gateway's nesting, and keeps the parser's stack small.
const maxDepth = 32

// readText returns a payload as text, without the byte-order mark or the padding that some devices add.
func readText(payload []byte) (string, error) {
	if !utf8.Valid(payload) {
		return "", errors.New("the payload is not UTF-8")
	}
	text := strings.Trim(strings.TrimPrefix(string(payload), "\uFEFF"), " \t\r\n\x00")
	if text == "" {
		return "", errors.New("the payload is empty")
	}
	return text, nil
}

func readJSON(payload []byte) (gjson.Result, error) {
	text, err := readText(payload)
	switch {
	case err != nil:
		return gjson.Result{}, err
	case tooDeep(text):
		return gjson.Result{}, fmt.Errorf("the payload is nested more than %d levels deep", maxDepth)
	case !gjson.Valid(text):
		return gjson.Result{}, errors.New("the payload is not JSON")
	}
	return gjson.Parse(text), nil
}

func tooDeep(text string) bool {
	if strings.Count(text, "{")+strings.Count(text, "[") <= maxDepth {
		return false
	}
	depth, quoted := 0, false
	for i := 0; i < len(text) && depth <= maxDepth; i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > maxDepth
}

// scalar returns a value as text, with every digit of a number. Null and absent values are empty.
func scalar(v gjson.Result) string {
	switch v.Type {
	case gjson.String:
		return v.Str
	case gjson.Null:
		return ""
	}
	return v.Raw
}

// flag reads a Boolean that is false when absent.
func flag(name string, v gjson.Result) (bool, error) {
	if v.Type == gjson.Null {
		return false, nil
	}
	set, ok := point.Flag(scalar(v))
	if !ok {
		return false, fmt.Errorf("%s is %s, not true or false", name, point.Quote(scalar(v)))
	}
	return set, nil
}
