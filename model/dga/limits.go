package dga

import "fmt"

// Condition is a level of IEEE C57.104, from K1 (normal) to K4.
type Condition int

// The four conditions.
const (
	K1 Condition = iota + 1
	K2
	K3
	K4
)

// Graded returns the gases that have conditions, in the order in which reports list them.
func Graded() [8]Gas { return [...]Gas{TDCG, H2, CH4, C2H2, C2H4, C2H6, CO, CO2} }

// Edition names a set of limits.
type Edition string

// The editions of IEEE C57.104 that have conditions. They differ only for acetylene.
const (
	IEEE1991 Edition = "ieee-1991"
	IEEE2008 Edition = "ieee-2008"
)

// Bounds are the highest concentrations, in ppm, of K1, K2 and K3.
type Bounds [3]float64

// Condition grades a concentration. One that equals a bound is still inside it.
func (b *Bounds) Condition(ppm float64) Condition {
	switch {
	case ppm <= b[0]:
		return K1
	case ppm <= b[1]:
		return K2
	case ppm <= b[2]:
		return K3
	}
	return K4
}

// Limits holds the Bounds of each graded gas, indexed by Gas.
type Limits [TDCG + 1]Bounds

// Limits returns the edition's limits, or an error if there is no such edition.
func (e Edition) Limits() (Limits, error) {
	limits := Limits{
		H2:   {100, 700, 1800},
		CH4:  {120, 400, 1000},
		C2H2: {1, 9, 35},
		C2H4: {50, 100, 200},
		C2H6: {65, 100, 150},
		CO:   {350, 570, 1400},
		CO2:  {2500, 4000, 10000},
		TDCG: {720, 1920, 4630},
	}
	switch e {
	case IEEE2008:
	case IEEE1991:
		limits[C2H2] = Bounds{35, 50, 80}
	default:
		return Limits{}, fmt.Errorf("%q is not an edition: use %s or %s", string(e), IEEE2008, IEEE1991)
	}
	return limits, nil
}

// Grades holds a condition for each Gas; 0 stands for unknown.
type Grades [TDCG + 1]Condition

// Grade returns the condition of each graded gas that was measured.
func (l *Limits) Grade(s Gases) Grades {
	var grades Grades
	for _, g := range Graded() {
		if ppm, ok := s.PPM(g); ok {
			grades[g] = l[g].Condition(ppm)
		}
	}
	return grades
}

// Worst returns the worst condition of the gases, or of all if none is named. It is 0 if none is known.
func (g *Grades) Worst(gases ...Gas) Condition {
	if len(gases) == 0 {
		all := Graded()
		gases = all[:]
	}
	var worst Condition
	for _, gas := range gases {
		worst = max(worst, g[gas])
	}
	return worst
}

// GassingGate returns the level (L1) above which a rise of ppmPerDay (G2) or more shows an active
// fault. TDCG has no such level, and must pass its rate. ok is false for a gas that does not burn.
func GassingGate(g Gas) (levelPPM, ppmPerDay float64, ok bool) {
	const daysPerMonth = 30.0
	switch g {
	case H2:
		return 100, 50 / daysPerMonth, true
	case CH4, C2H4, C2H6:
		return 75, 38 / daysPerMonth, true
	case C2H2:
		return 3, 3 / daysPerMonth, true
	case CO:
		return 700, 350 / daysPerMonth, true
	case TDCG:
		return 0, FastTDCGPerDay, true
	}
	return 0, 0, false
}
