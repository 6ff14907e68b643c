// Package dga interprets dissolved-gas analysis of transformer oil.
package dga

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Gas is a gas dissolved in the oil. Journals store these numbers, so they never change.
type Gas uint8

// The measured gases, then TDCG, which is the sum of the six combustible ones.
const (
	H2 Gas = iota
	CH4
	C2H2
	C2H4
	C2H6
	CO
	CO2
	O2
	N2
	TDCG
)

var gasNames = [...]string{"h2", "ch4", "c2h2", "c2h4", "c2h6", "co", "co2", "o2", "n2", "tdcg"}

// String returns the lower-case name used in JSON, tables and labels.
func (g Gas) String() string { return gasNames[g] }

// Formula returns the name that people write, such as "C2H2".
func (g Gas) Formula() string { return strings.ToUpper(g.String()) }

// Combustible reports whether g is TDCG or one of its six parts.
func (g Gas) Combustible() bool { return g <= CO || g == TDCG }

// MarshalText writes the gas as String does.
func (g Gas) MarshalText() ([]byte, error) { return []byte(g.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (g *Gas) UnmarshalText(text []byte) error {
	parsed, ok := ParseGas(string(text))
	if !ok {
		return fmt.Errorf("unknown gas %q", text)
	}
	*g = parsed
	return nil
}

// ParseGas returns the gas whose String is name.
func ParseGas(name string) (Gas, bool) {
	for g, n := range gasNames {
		if n == name {
			return Gas(g), true
		}
	}
	return 0, false
}

const mostPPM = 1e6

// CheckPPM returns an error that names the gas unless ppm could be its concentration in oil.
//
// No fault gas is accepted above a million ppm, its oil's own volume. Laboratories do report
// more than that for nitrogen, so the two gases of the air have ten times the room.
func CheckPPM(g Gas, ppm float64) error {
	most := mostPPM
	if g == O2 || g == N2 {
		most *= 10
	}
	switch {
	case math.IsNaN(ppm) || math.IsInf(ppm, 0):
		return fmt.Errorf("%s is not a finite number", g)
	case ppm < 0:
		return fmt.Errorf("%s is negative: %g ppm", g, ppm)
	case ppm > most:
		return fmt.Errorf("%s is %g ppm, and oil cannot hold more than %.0f", g, ppm, most)
	}
	return nil
}

// Gases holds concentrations. In the zero value nothing is measured, which is not the same as 0 ppm.
type Gases struct {
	ppm             [TDCG]float64
	measured, below uint16
}

// Set records a concentration of one of H2 to N2.
func (s *Gases) Set(g Gas, ppm float64) {
	s.ppm[g] = ppm
	s.measured |= 1 << g
	s.below &^= 1 << g
}

// SetBelowDetection records a result such as "<1" or "ND", which counts as 0 ppm.
func (s *Gases) SetBelowDetection(g Gas) {
	s.Set(g, 0)
	s.below |= 1 << g
}

// PPM returns a concentration, and whether it was measured. TDCG needs all six combustible gases.
func (s *Gases) PPM(g Gas) (float64, bool) {
	if g != TDCG {
		return s.ppm[g], s.measured&(1<<g) != 0
	}
	const combustible = 1<<(CO+1) - 1
	if s.measured&combustible != combustible {
		return 0, false
	}
	return snap(s.ppm[H2] + s.ppm[CH4] + s.ppm[C2H2] + s.ppm[C2H4] + s.ppm[C2H6] + s.ppm[CO]), true
}

// Check applies CheckPPM to every measured gas.
func (s *Gases) Check() error {
	// The bits of a negative number, or of a NaN, are above those of any concentration.
	var highest uint64
	for _, ppm := range &s.ppm {
		highest = max(highest, math.Float64bits(ppm))
	}
	if highest <= math.Float64bits(mostPPM) {
		return nil
	}
	for g, ppm := range &s.ppm {
		if err := CheckPPM(Gas(g), ppm); err != nil {
			return err
		}
	}
	return nil
}

// has reports whether all the gases were measured.
func (s *Gases) has(gases ...Gas) bool {
	for _, g := range gases {
		if s.measured&(1<<g) == 0 {
			return false
		}
	}
	return true
}

// snap removes the error of binary fractions, which would put 0.3/3 below a boundary of 0.1.
func snap(x float64) float64 { return math.RoundToEven(x*1e9) / 1e9 }

// BelowDetection reports whether the gas was looked for and not found.
func (s *Gases) BelowDetection(g Gas) bool { return s.below&(1<<g) != 0 }

// Empty reports whether no gas was measured.
func (s *Gases) Empty() bool { return s.measured == 0 }

// Source says what analysed a sample. Journals store these numbers, so they never change.
type Source uint8

// The sources of a sample.
const (
	Unstated Source = iota
	Lab
	Online
)

// String returns "lab", "online" or "unstated".
func (s Source) String() string { return [...]string{"unstated", "lab", "online"}[s] }

// Sample is one analysis of one transformer's oil.
type Sample struct {
	Time   time.Time
	Gases  Gases
	Source Source
}

// FormatPPM writes a concentration or a rate for a person: to two decimals below 10, and to one above.
func FormatPPM(ppm float64) string {
	scale := 10.0
	if math.Abs(ppm) < 10 {
		scale = 100
	}
	return strconv.FormatFloat(math.Round(ppm*scale)/scale+0, 'f', -1, 64) // Adding 0 turns -0 into 0.
}
