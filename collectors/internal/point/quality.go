package point

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Quality is the verdict on a reading.
type Quality uint8

// The verdicts.
const (
	Good Quality = iota
	// Bad is anything short of a current value from the process: invalid, stale, substituted, blocked.
	Bad
	// Test is a simulated value, which says nothing of the process.
	Test
)

// Scheme judges a quality code. Some protocols use the same bits differently for measurements and for positions.
type Scheme func(code int64, measurement bool) Quality

var schemes = map[string]Scheme{
	"boolean":   func(code int64, _ bool) Quality { return goodIf(code == 1) },
	"sparkplug": func(code int64, _ bool) Quality { return goodIf(code == 192) },
	"opc-da":    func(code int64, _ bool) Quality { return goodIf(code&0xFC == 0xC0) },
	"opc-ua":    func(code int64, _ bool) Quality { return goodIf(code&0xC0000000 == 0) },
	"ignition": func(code int64, _ bool) Quality {
		return goodIf(code == 0 || code == 2 || code == 192 || (code >= 200 && code <= 203))
	},
	"iec104": func(code int64, measurement bool) Quality {
		const invalidStaleSubstitutedBlocked, overflow = 0xF0, 0x01
		return goodIf(code&invalidStaleSubstitutedBlocked == 0 && (!measurement || code&overflow == 0))
	},
	"dnp3": func(code int64, measurement bool) Quality {
		const online, flags, referenceError = 0x01, 0x3F, 0x40
		return goodIf(code&flags == online && (!measurement || code&referenceError == 0))
	},
	"iec61850": func(code int64, _ bool) Quality {
		const test = 2048
		if code&test != 0 {
			return Test
		}
		return goodIf(code == 0)
	},
}

func goodIf(good bool) Quality {
	if good {
		return Good
	}
	return Bad
}

// QualityScheme returns the scheme of that name.
func QualityScheme(name string) (Scheme, error) {
	if s, ok := schemes[name]; ok {
		return s, nil
	}
	return nil, fmt.Errorf("%q is not one of %s", name, Choices(schemes))
}

// Choices lists a table's names for an error message.
func Choices[V any](table map[string]V) string {
	return strings.Join(slices.Sorted(maps.Keys(table)), ", ")
}

// Judge reads a code written as a whole number or a Boolean.
func (s Scheme) Judge(text string, measurement bool) (Quality, error) {
	if set, ok := Flag(text); ok {
		if text = "0"; set {
			text = "1"
		}
	}
	code, ok := Number(strings.TrimSpace(text))
	if !ok || code != math.Trunc(code) || math.Abs(code) > math.MaxUint32 {
		return Bad, fmt.Errorf("the quality %s is not a code", Quote(text))
	}
	return s(int64(code), measurement), nil
}

// JudgeWords takes any of the words as good, and everything else as bad.
func JudgeWords(good []string, text string) Quality {
	text = canonical(text)
	return goodIf(slices.ContainsFunc(good, func(word string) bool { return canonical(word) == text }))
}
