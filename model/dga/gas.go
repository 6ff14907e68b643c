// Package dga interprets dissolved-gas analysis of transformer oil.
package dga

import "time"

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

// ParseGas returns the gas whose String is name.
func ParseGas(name string) (Gas, bool) {
	for g, n := range gasNames {
		if n == name {
			return Gas(g), true
		}
	}
	return 0, false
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
	return s.ppm[H2] + s.ppm[CH4] + s.ppm[C2H2] + s.ppm[C2H4] + s.ppm[C2H6] + s.ppm[CO], true
}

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

// Sample is one analysis of one transformer's oil.
type Sample struct {
	Time   time.Time
	Gases  Gases
	Source Source
}
