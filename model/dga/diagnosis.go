package dga

import (
	"encoding/json"
	"slices"
	"strings"
)

// Fault is a class of fault. NoFault, which is null in JSON, means that no class is named.
type Fault string

// The classes of IEC 60599 and of Duval.
const (
	NoFault Fault = ""
	PD      Fault = "PD"
	D1      Fault = "D1"
	D2      Fault = "D2"
	T1      Fault = "T1"
	T2      Fault = "T2"
	T3      Fault = "T3"
	DT      Fault = "DT"
	S       Fault = "S"
)

// Findings that are not classes of the standards.
const (
	// Paper means that the carbon oxides, not the fault gases, are high.
	Paper Fault = "paper"
	// Undetermined means that a gas is high, and the methods lack the gases to say why.
	Undetermined Fault = "undetermined"
)

var faultTexts = map[Fault]string{
	PD:           "partial discharge",
	D1:           "low-energy discharge",
	D2:           "high-energy discharge",
	T1:           "thermal fault below 300 °C",
	T2:           "thermal fault of 300 to 700 °C",
	T3:           "thermal fault above 700 °C",
	DT:           "discharge and thermal fault together",
	S:            "stray gassing of the oil",
	Paper:        "ageing or overheated paper",
	Undetermined: "too few gases to name the fault",
}

// Text returns the class in words, or "" for NoFault.
func (f Fault) Text() string { return faultTexts[f] }

// MarshalJSON writes NoFault as null.
func (f Fault) MarshalJSON() ([]byte, error) {
	if f == NoFault {
		return []byte("null"), nil
	}
	return json.Marshal(string(f))
}

// kind groups the classes that differ only in severity.
func (f Fault) kind() Fault {
	switch f {
	case D1, D2:
		return D1
	case T1, T2, T3:
		return T1
	}
	return f
}

// Diagnosis is what each method makes of one sample.
//
// The methods name a class even for healthy oil. Show one to a person only if Significant is set.
type Diagnosis struct {
	// Significant says whether any gas is above K1, other than a trace of acetylene.
	Significant bool `json:"significant"`
	// Likely is the class to act on. It is NoFault unless Significant is set.
	Likely Fault `json:"likely_fault"`

	DuvalTriangle Fault `json:"duval_triangle"`
	DuvalPentagon Fault `json:"duval_pentagon"`
	IECRatios     Fault `json:"iec_ratios"`
	// Rogers is the four-ratio method.
	Rogers      Fault `json:"rogers"`
	RogersThree Fault `json:"rogers_three_ratio"`
	KeyGas      Fault `json:"key_gas"`

	// The methods' own words. Rogers's "normal ageing" is a finding with no class.
	RogersFinding      string `json:"rogers_finding,omitempty"`
	RogersThreeFinding string `json:"rogers_three_ratio_finding,omitempty"`
	KeyGasFinding      string `json:"key_gas_finding,omitempty"`

	CO2OverCO    *float64 `json:"co2_co"`
	PaperFinding string   `json:"co2_co_finding,omitempty"`

	// Disagreement says which methods name which class, if the sample is significant and they differ.
	Disagreement string `json:"disagreement,omitempty"`
	// NotMeasured lists the fault gases that the sample lacks. Methods that need one give no class.
	NotMeasured []Gas `json:"not_measured"`
	// BelowDetection lists the fault gases that were looked for and not found. They count as 0.
	BelowDetection []Gas `json:"below_detection"`
}

// Diagnose applies every method to a sample whose gases are in the given conditions.
func Diagnose(s Gases, grades Grades) Diagnosis {
	likely := LikelyFault(s, grades)
	d := Diagnosis{Significant: likely != NoFault, Likely: likely, NotMeasured: []Gas{}, BelowDetection: []Gas{}}
	if p, ok := Triangle(s); ok {
		d.DuvalTriangle = p.Fault()
	}
	if p, ok := Pentagon(s); ok {
		d.DuvalPentagon = p.Fault()
	}
	if s.has(H2, CH4, C2H2, C2H4, C2H6) {
		r := ratiosOf(&s)
		d.IECRatios = r.iec()
		d.Rogers, d.RogersFinding = r.rogersFour()
		d.RogersThree, d.RogersThreeFinding = r.rogersThree()
	}
	d.KeyGas, d.KeyGasFinding = keyGas(&s)
	d.CO2OverCO, d.PaperFinding = carbonOxides(&s)
	for g := H2; g <= CO2; g++ {
		if !s.has(g) {
			d.NotMeasured = append(d.NotMeasured, g)
		} else if s.BelowDetection(g) {
			d.BelowDetection = append(d.BelowDetection, g)
		}
	}
	if d.Significant {
		d.Disagreement = d.disagreement()
	}
	return d
}

// TraceAcetylenePPM is the level below which acetylene is a trace. Many laboratories report 1 or 2 ppm for none found.
const TraceAcetylenePPM = 3.0

// LikelyFault asks the best method that looks at the gases which are above K1: the triangle for
// CH4, C2H4 and C2H2, and the pentagon for H2 and C2H6. Ratios of gases at normal levels are mostly noise.
//
// A trace of acetylene names no fault. Where hydrogen is above K1 and above ethane, what the pentagon calls stray
// gassing is taken as partial discharge: the two overlap there, and only one of them is harmless.
func LikelyFault(s Gases, grades Grades) Fault {
	trace := s.has(C2H2) && s.ppm[C2H2] < TraceAcetylenePPM && grades[C2H2] <= K2
	if trace {
		grades[C2H2] = K1
	}
	switch {
	case grades.Worst() <= K1:
		return NoFault
	case grades.Worst(CH4, C2H4, C2H2) > K1:
		if p, ok := Triangle(s); ok {
			return p.Fault()
		}
	case grades.Worst(H2, C2H6) <= K1 && grades.Worst(CO, CO2) > K1:
		return Paper
	default:
		if trace {
			s.Set(C2H2, 0)
		}
		p, ok := Pentagon(s)
		hydrogenLeads := grades[H2] > K1 && s.has(H2, CH4, C2H2, C2H4, C2H6) && s.ppm[H2] > s.ppm[C2H6]
		if hydrogenLeads && (!ok || p.Fault() == S) {
			return PD
		}
		if ok {
			return p.Fault()
		}
	}
	return Undetermined
}

// Verdict is one method's answer.
type Verdict struct {
	Method string
	Fault  Fault
	// Finding is the answer in words, or "" if the method has none.
	Finding string
}

// Verdicts lists the methods' answers, from the most reliable method to the least.
func (d *Diagnosis) Verdicts() []Verdict {
	keyGas := d.KeyGas
	if d.KeyGasFinding == overheatedPaper {
		keyGas = Paper
	}
	return []Verdict{
		{"triangle", d.DuvalTriangle, d.DuvalTriangle.Text()},
		{"pentagon", d.DuvalPentagon, d.DuvalPentagon.Text()},
		{"IEC", d.IECRatios, d.IECRatios.Text()},
		{"Rogers 4", d.Rogers, d.RogersFinding},
		{"Rogers 3", d.RogersThree, d.RogersThreeFinding},
		{"key gas", keyGas, d.KeyGasFinding},
	}
}

// disagreement groups the methods by answer. The key gas cannot tell severities apart,
// so it sides with the first class of its own kind. What it says of paper contradicts no fault in the oil.
func (d *Diagnosis) disagreement() string {
	var answers []Fault
	var methods [][]string
	verdicts := d.Verdicts()
	for n, v := range verdicts {
		if v.Finding == "" || v.Fault == Paper {
			continue
		}
		coarse := n == len(verdicts)-1
		i := slices.IndexFunc(answers, func(f Fault) bool { return f == v.Fault || coarse && f.kind() == v.Fault.kind() })
		if i < 0 {
			i, answers, methods = len(answers), append(answers, v.Fault), append(methods, nil)
		}
		methods[i] = append(methods[i], v.Method)
	}
	if len(answers) < 2 {
		return ""
	}
	parts := make([]string, len(answers))
	for i, f := range answers {
		name := string(f)
		if f == NoFault {
			name = normalAgeing
		}
		parts[i] = name + " by " + strings.Join(methods[i], ", ")
	}
	return strings.Join(parts, "; ")
}
