package opendss

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// param is "name=value", or a value alone.
type param struct{ name, value string }

const (
	spaces  = " \t\x00\x1a\u00a0"
	openers = `"'([{`
	closers = `"')]}`
)

// splitParams reads a line up to its comment. Values lose their quotes or brackets.
func splitParams(line string) []param {
	var params []param
	for {
		line = strings.TrimLeft(line, spaces+",")
		if line == "" || isComment(line) {
			return params
		}
		var p param
		p.value, line = cutToken(line)
		if rest, ok := strings.CutPrefix(strings.TrimLeft(line, spaces), "="); ok {
			p.name = p.value
			p.value, line = cutToken(strings.TrimLeft(rest, spaces))
		}
		params = append(params, p)
	}
}

func isComment(s string) bool { return strings.HasPrefix(s, "!") || strings.HasPrefix(s, "//") }

func cutToken(s string) (token, rest string) {
	if s == "" {
		return "", ""
	}
	if i := strings.IndexByte(openers, s[0]); i >= 0 {
		token, rest, _ = strings.Cut(s[1:], closers[i:i+1])
		return strings.Trim(token, spaces), rest
	}
	for i, r := range s {
		if strings.ContainsRune(spaces+",=", r) || isComment(s[i:]) {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// splitList reads the inside of an array.
func splitList(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(spaces+`,|"'`, r) })
}

var (
	unary = map[string]func(float64) float64{
		"sqr": func(x float64) float64 { return x * x }, "inv": func(x float64) float64 { return 1 / x },
		"sqrt": math.Sqrt, "ln": math.Log, "log10": math.Log10, "exp": math.Exp,
		"sin": func(x float64) float64 { return math.Sin(x * math.Pi / 180) },
		"cos": func(x float64) float64 { return math.Cos(x * math.Pi / 180) },
		"tan": func(x float64) float64 { return math.Tan(x * math.Pi / 180) },
	}
	binary = map[string]func(x, y float64) float64{
		"+": func(x, y float64) float64 { return x + y }, "-": func(x, y float64) float64 { return x - y },
		"*": func(x, y float64) float64 { return x * y }, "/": func(x, y float64) float64 { return x / y },
		"^": math.Pow,
	}
)

// evaluate reads a number, or postfix arithmetic such as "8 1000 /".
func evaluate(text string) (float64, error) {
	var stack []float64
	for _, token := range splitList(strings.ToLower(text)) {
		top := len(stack) - 1
		if f := unary[token]; f != nil && top >= 0 {
			stack[top] = f(stack[top])
		} else if f := binary[token]; f != nil && top >= 1 {
			stack = append(stack[:top-1], f(stack[top-1], stack[top]))
		} else if token == "swap" && top >= 1 {
			stack[top-1], stack[top] = stack[top], stack[top-1]
		} else if token == "pi" {
			stack = append(stack, math.Pi)
		} else if v, err := strconv.ParseFloat(token, 64); err == nil {
			stack = append(stack, v)
		} else {
			stack = nil
			break
		}
	}
	if len(stack) != 1 || math.IsNaN(stack[0]) || math.IsInf(stack[0], 0) {
		return 0, fmt.Errorf("%.60q is not a number", text)
	}
	return stack[0], nil
}

// isYes reads a Boolean as OpenDSS does, by its first letter.
func isYes(text string) bool { return text != "" && strings.ContainsRune("yYtT", rune(text[0])) }

const (
	unitNames         = "mi, kft, km, m, ft, in, cm, mm"
	defaultLengthUnit = "kft"
)

// lengthUnit returns the km in a unit, or 0 for "none". OpenDSS goes by the first two letters.
func lengthUnit(name string) (km float64, ok bool) {
	km, ok = kmPerUnit[strings.ToLower(name[:min(2, len(name))])]
	return km, ok
}

var kmPerUnit = map[string]float64{
	"": 0, "no": 0, "mi": 1.609344, "kf": 0.3048, "km": 1, "m": 1e-3, "me": 1e-3, "ft": 0.3048e-3, "in": 0.0254e-3, "cm": 1e-5, "mm": 1e-6,
}

// tidy drops the noise that a conversion leaves in the last digits.
func tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 12, 64), 64) // Parses what was just formatted.
	return v
}
