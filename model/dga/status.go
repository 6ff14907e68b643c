package dga

import "fmt"

// Status is the DGA status of IEEE C57.104-2019.
type Status struct {
	// Level is 1 (low gas, no sign of gassing), 2 (possible gassing) or 3 (probable gassing).
	Level int `json:"level"`
	// Reasons lists the excesses that gave that level.
	Reasons []string `json:"reasons"`
	// O2OverN2 and AgeYears chose the tables' columns. Either is nil if unknown.
	O2OverN2 *float64 `json:"o2_n2"`
	AgeYears *int     `json:"age_years"`
}

// Trend is what the status needs to know of one gas.
type Trend struct {
	Gas Gas
	PPM float64
	// RisePPM is the change since the sample before, or 0 if there is none.
	RisePPM float64
	// PPMPerYear is the slope of the last three to six samples, which span SpanMonths.
	// It is ignored unless they span 4 to 24 months.
	PPMPerYear, SpanMonths float64
	// Noise is the largest rise, in ppm or ppm a year, that does not count as one.
	// It matters for acetylene, where the standard allows none.
	Noise float64
}

// statusLimits are one gas's entries in the standard's tables 1 to 4, for one range of O2/N2.
type statusLimits struct {
	// By age: unknown, under 10 years, 10 to 30, and over 30.
	percentile90, percentile95 [4]float64
	rise                       float64
	// By span: under 10 months, and longer.
	perYear [2]float64
}

func anyAge(ppm float64) [4]float64 { return [4]float64{ppm, ppm, ppm, ppm} }

var lowOxygenLimits = [...]statusLimits{
	H2:   {[4]float64{80, 75, 75, 100}, anyAge(200), 40, [2]float64{50, 20}},
	CH4:  {[4]float64{90, 45, 90, 110}, [4]float64{150, 100, 150, 200}, 30, [2]float64{15, 10}},
	C2H6: {[4]float64{90, 30, 90, 150}, [4]float64{175, 70, 175, 250}, 25, [2]float64{15, 9}},
	C2H4: {[4]float64{50, 20, 50, 90}, [4]float64{100, 40, 95, 175}, 20, [2]float64{10, 7}},
	C2H2: {anyAge(1), [4]float64{2, 2, 2, 4}, 0, [2]float64{}},
	CO:   {anyAge(900), anyAge(1100), 250, [2]float64{200, 100}},
	CO2:  {[4]float64{9000, 5000, 10000, 10000}, [4]float64{12500, 7000, 14000, 14000}, 2500, [2]float64{1750, 1000}},
}

var highOxygenLimits = [...]statusLimits{
	H2:   {anyAge(40), anyAge(90), 25, [2]float64{25, 10}},
	CH4:  {anyAge(20), [4]float64{50, 60, 60, 30}, 10, [2]float64{4, 3}},
	C2H6: {anyAge(15), [4]float64{40, 30, 40, 40}, 7, [2]float64{3, 2}},
	C2H4: {[4]float64{50, 25, 60, 60}, [4]float64{100, 80, 125, 125}, 20, [2]float64{7, 5}},
	C2H2: {anyAge(2), anyAge(7), 0, [2]float64{}},
	CO:   {anyAge(500), anyAge(600), 175, [2]float64{100, 80}},
	CO2:  {[4]float64{5000, 3500, 5500, 5500}, [4]float64{7000, 5000, 8000, 8000}, 1750, [2]float64{1000, 800}},
}

// StatusOf grades the trends of any of H2 to CO2. An unknown O2/N2 takes the columns for a high one.
func StatusOf(trends []Trend, o2OverN2 *float64, ageYears *int) Status {
	table := &highOxygenLimits
	if o2OverN2 != nil && snap(*o2OverN2) <= 0.2 {
		table = &lowOxygenLimits
	}
	status := Status{Level: 1, Reasons: []string{}, O2OverN2: o2OverN2, AgeYears: ageYears}
	check := func(level int, g Gas, format string, value, limit float64) {
		if snap(value) <= limit || level < status.Level {
			return
		}
		if level > status.Level {
			status.Level, status.Reasons = level, nil
		}
		status.Reasons = append(status.Reasons, fmt.Sprintf(format, g.Formula(), FormatPPM(value), limit))
	}
	age := ageColumn(ageYears)
	for _, t := range trends {
		if t.Gas > CO2 {
			continue
		}
		limits := &table[t.Gas]
		check(3, t.Gas, "%s reached %s ppm, above the 95th percentile of %g", t.PPM, limits.percentile95[age])
		if within(t.SpanMonths, 4, 24) {
			perYear := limits.perYear[0]
			if t.SpanMonths >= 10 {
				perYear = limits.perYear[1]
			}
			check(3, t.Gas, "%s is rising by %s ppm a year, more than %g", t.PPMPerYear, max(perYear, t.Noise))
		}
		check(2, t.Gas, "%s reached %s ppm, above the 90th percentile of %g", t.PPM, limits.percentile90[age])
		check(2, t.Gas, "%s rose by %s ppm, more than %g", t.RisePPM, max(limits.rise, t.Noise))
	}
	return status
}

func ageColumn(years *int) int {
	switch {
	case years == nil:
		return 0
	case *years < 10:
		return 1
	case *years <= 30:
		return 2
	}
	return 3
}
