package dga

// ratios are the quotients that the Rogers and IEC methods test.
// x/0 is +Inf. 0/0 is NaN, and so fails every comparison.
type ratios struct {
	methaneHydrogen   float64 // CH4/H2
	ethaneMethane     float64 // C2H6/CH4
	ethyleneEthane    float64 // C2H4/C2H6
	acetyleneEthylene float64 // C2H2/C2H4, and 0 wherever there is no acetylene
}

func ratiosOf(s *Gases) ratios {
	r := ratios{
		methaneHydrogen: snap(s.ppm[CH4] / s.ppm[H2]),
		ethaneMethane:   snap(s.ppm[C2H6] / s.ppm[CH4]),
		ethyleneEthane:  snap(s.ppm[C2H4] / s.ppm[C2H6]),
	}
	if s.ppm[C2H2] > 0 {
		r.acetyleneEthylene = snap(s.ppm[C2H2] / s.ppm[C2H4])
	}
	return r
}

func within(x, low, high float64) bool { return x >= low && x <= high }

// iec applies IEC 60599. Its D1 and D2 overlap, and D2 wins.
func (r ratios) iec() Fault {
	a, m, e := r.acetyleneEthylene, r.methaneHydrogen, r.ethyleneEthane
	switch {
	case m < 0.1 && e < 0.2:
		return PD
	case within(a, 0.6, 2.5) && within(m, 0.1, 1) && e > 2:
		return D2
	case a > 1 && within(m, 0.1, 0.5) && e > 1:
		return D1
	case m > 1 && e < 1:
		return T1
	case a < 0.1 && m > 1 && within(e, 1, 4):
		return T2
	case a < 0.2 && m > 1 && e > 4:
		return T3
	}
	return NoFault
}

const (
	normalAgeing    = "normal ageing"
	overheatedPaper = "overheated paper (CO)"
)

// rogersThree applies the three-ratio table of IEEE C57.104. Its normal case has words and no class.
func (r ratios) rogersThree() (Fault, string) {
	a, m, e := r.acetyleneEthylene, r.methaneHydrogen, r.ethyleneEthane
	fault := NoFault
	switch {
	case a < 0.1 && within(m, 0.1, 1) && e < 1:
		return NoFault, normalAgeing
	case a < 0.1 && m < 0.1 && e < 1:
		fault = PD
	case within(a, 0.1, 3) && within(m, 0.1, 1) && e > 3:
		fault = D2
	case a < 0.1 && within(m, 0.1, 1) && within(e, 1, 3):
		fault = T1
	case a < 0.1 && m > 1 && within(e, 1, 3):
		fault = T2
	case a < 0.1 && m > 1 && e > 3:
		fault = T3
	}
	return fault, fault.Text()
}

// rogersCode is 0 below the first edge, 1 below the second, 2 from there on, and -1 for 0/0.
func rogersCode(ratio, first, second float64) int {
	switch {
	case ratio < first:
		return 0
	case ratio < second:
		return 1
	case ratio >= second:
		return 2
	}
	return -1
}

// rogersFour applies Rogers's four-ratio codes, and returns the class with his finer finding.
func (r ratios) rogersFour() (Fault, string) {
	codes := [4]int{
		rogersCode(r.methaneHydrogen, 1, 3),
		min(rogersCode(r.ethaneMethane, 1, 1), 1),
		rogersCode(r.ethyleneEthane, 1, 3),
		rogersCode(r.acetyleneEthylene, 0.5, 3),
	}
	if r.methaneHydrogen <= 0.1 {
		codes[0] = 5
	}
	switch codes {
	case [4]int{0, 0, 0, 0}:
		return NoFault, normalAgeing
	case [4]int{5, 0, 0, 0}:
		return PD, "partial discharge"
	case [4]int{1, 0, 0, 0}, [4]int{2, 0, 0, 0}:
		return T1, "mild overheating, below 150 °C"
	case [4]int{1, 1, 0, 0}, [4]int{2, 1, 0, 0}:
		return T1, "overheating, 150 to 200 °C"
	case [4]int{0, 1, 0, 0}:
		return T1, "overheating, 200 to 300 °C"
	case [4]int{0, 0, 1, 0}:
		return T2, "hot conductor"
	case [4]int{1, 0, 1, 0}:
		return T2, "currents circulating in a winding"
	case [4]int{1, 0, 2, 0}:
		return T3, "currents circulating in the core or tank, or hot joints"
	case [4]int{0, 0, 0, 1}:
		return D1, "flashover with no follow current"
	case [4]int{0, 0, 2, 2}:
		return D2, "sustained sparking"
	case [4]int{0, 0, 1, 1}, [4]int{0, 0, 1, 2}, [4]int{0, 0, 2, 1}:
		return D2, "arc with follow current"
	case [4]int{5, 0, 0, 1}, [4]int{5, 0, 0, 2}:
		return PD, "partial discharge with tracking"
	}
	return NoFault, ""
}

// keyGas returns the typical pattern nearest to the six gases' shares of TDCG.
// The method knows four faults, so each stands for the class that is most like it.
func keyGas(s *Gases) (Fault, string) {
	total, _ := s.PPM(TDCG)
	if total == 0 {
		return NoFault, ""
	}
	patterns := [...]struct {
		fault   Fault
		finding string
		percent [CO + 1]float64
	}{
		{T3, "overheated oil (C2H4)", [...]float64{H2: 2, CH4: 16, C2H6: 19, C2H4: 63, CO: 0}},
		{T1, overheatedPaper, [...]float64{CO: 92}},
		{PD, "partial discharge (H2)", [...]float64{H2: 85, CH4: 13, C2H6: 1, C2H4: 1, CO: 0}},
		{D2, "arcing (C2H2)", [...]float64{H2: 60, CH4: 5, C2H6: 2, C2H4: 3, C2H2: 30, CO: 0}},
	}
	var best int
	var nearest float64
	for i, p := range patterns {
		var squares float64
		for g, typical := range p.percent {
			d := 100*s.ppm[g]/total - typical
			squares += d * d
		}
		if squares = snap(squares); i == 0 || squares < nearest {
			best, nearest = i, squares
		}
	}
	return patterns[best].fault, patterns[best].finding
}

// carbonOxides returns CO2/CO and what it says of the paper. There is no ratio without CO.
func carbonOxides(s *Gases) (*float64, string) {
	if !s.has(CO, CO2) || snap(s.ppm[CO]) == 0 {
		return nil, ""
	}
	ratio := snap(s.ppm[CO2] / s.ppm[CO])
	switch {
	case ratio < 3:
		return &ratio, "paper is probably involved, and may be charring"
	case ratio > 10:
		return &ratio, "mild overheating of paper, or oxidation of oil"
	}
	return &ratio, ""
}
