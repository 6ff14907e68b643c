package dga_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
)

// gases takes H2, CH4, C2H2, C2H4, C2H6, CO and CO2. Those left out, or negative, are not measured.
func gases(ppm ...float64) (s dga.Gases) {
	for g, value := range ppm {
		if value >= 0 {
			s.Set(dga.Gas(g), value)
		}
	}
	return s
}

func diagnose(ppm ...float64) dga.Diagnosis {
	limits, _ := dga.IEEE2008.Limits()
	s := gases(ppm...)
	return dga.Diagnose(s, limits.Grade(s))
}

func classes(d dga.Diagnosis) [6]dga.Fault {
	return [...]dga.Fault{d.DuvalTriangle, d.DuvalPentagon, d.IECRatios, d.Rogers, d.RogersThree, d.KeyGas}
}

func TestDiagnose(t *testing.T) {
	for name, test := range map[string]struct {
		ppm    []float64
		want   [6]dga.Fault
		likely dga.Fault
	}{
		"no gas":                   {[]float64{0, 0, 0, 0, 0, 0, 0}, [6]dga.Fault{}, ""},
		"nothing measured":         {nil, [6]dga.Fault{}, ""},
		"mixed":                    {[]float64{10, 45, 10, 45, 5}, [6]dga.Fault{"DT", "T3"}, "DT"},
		"acetylene, no ethylene":   {[]float64{100, 50, 50, 0, 10}, [6]dga.Fault{"D1", "D1"}, "D1"},
		"arcing":                   {[]float64{600, 100, 300, 250, 20, 50}, [6]dga.Fault{"D2", "D2", "D2", "D2", "D2", "D2"}, "D2"},
		"hot metal":                {[]float64{100, 200, 2, 670, 110, 50}, [6]dga.Fault{"T3", "T3", "T3", "T3", "T3", "T3"}, "T3"},
		"healthy":                  {[]float64{10, 20, 0, 33, 5, 1, 9}, [6]dga.Fault{"T3", "T3", "T3", "T3", "T3", "T3"}, ""},
		"only carbon monoxide":     {[]float64{10, 20, 0, 33, 5, 900}, [6]dga.Fault{"T3", "T3", "T3", "T3", "T3", "T1"}, dga.Paper},
		"hydrogen over noise":      {[]float64{5000, 60, 0, 16, 100, 0}, [6]dga.Fault{"T2", "PD", "PD", "", "PD", "PD"}, "PD"},
		"hydrogen alone":           {[]float64{900, 0, 0, 0, 0, 0}, [6]dga.Fault{5: "PD"}, "PD"},
		"hydrogen is not measured": {[]float64{-1, 200, 2, 670, 110, 50}, [6]dga.Fault{"T3"}, "T3"},
		"ethylene is not measured": {[]float64{100, 200, 2, -1, 110, 50}, [6]dga.Fault{}, dga.Undetermined},
	} {
		d := diagnose(test.ppm...)
		if classes(d) != test.want || d.Likely != test.likely || d.Significant != (test.likely != "") {
			t.Errorf("%s: %q, likely %q, significant %v; want %q and %q", name, classes(d), d.Likely, d.Significant, test.want, test.likely)
		}
	}
}

func TestLikelyFaultOfDoubtfulSamples(t *testing.T) {
	for name, test := range map[string]struct {
		ppm  []float64
		want dga.Fault
	}{
		"a trace of acetylene":       {[]float64{5, 2, 2, 2, 2, 120, 1200}, dga.NoFault},
		"a trace beside high CO":     {[]float64{5, 2, 2.9, 2, 2, 900, 1200}, dga.Paper},
		"a trace beside hydrogen":    {[]float64{150, 2, 2, 2, 2}, dga.PD},
		"more than a trace":          {[]float64{5, 2, 3, 2, 2}, dga.D2},
		"hydrogen with some ethane":  {[]float64{2000, 100, 0, 1, 60}, dga.PD},
		"ethane with some hydrogen":  {[]float64{120, 40, 0, 5, 400}, dga.S},
		"hydrogen, nothing measured": {[]float64{900}, dga.Undetermined},
	} {
		if d := diagnose(test.ppm...); d.Likely != test.want || d.Significant != (test.want != dga.NoFault) {
			t.Errorf("%s: %q, significant %v; want %q", name, d.Likely, d.Significant, test.want)
		}
	}
}

func TestIsTapChanger(t *testing.T) {
	for name, want := range map[string]bool{
		"T1 (tap changer)": true, "T1 (tap selector B)": true, "T1-OLTC": true, "t1_ltc2": true, "LTC": true,
		"T1": false, "ALTC": false, "LTC Road T1": false, "T1 (bushing A)": false,
	} {
		if dga.IsTapChanger(name) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}

func TestNoMatchIsNeverNormal(t *testing.T) {
	if d := diagnose(100, 50, 50, 0, 10); d.RogersFinding != "" || d.RogersThreeFinding != "" {
		t.Errorf("%+v", d)
	}
	if d := diagnose(100, 50, 0, 5, 10); d.RogersFinding != "normal ageing" || d.RogersThreeFinding != "normal ageing" || d.Rogers != dga.NoFault {
		t.Errorf("%+v", d)
	}
}

func TestTriangleBoundaries(t *testing.T) {
	for _, test := range []struct {
		ch4, c2h4, c2h2 float64
		want            dga.Fault
	}{
		{98, 2, 0, "PD"}, {97.9, 2.1, 0, "T1"}, {80, 20, 0, "T2"}, {50, 50, 0, "T3"}, {86, 10, 4, "DT"}, {35, 50, 15, "DT"},
		{77, 10, 13, "D1"}, {64, 23, 13, "D2"}, {47, 40, 13, "DT"}, {11, 60, 29, "D2"}, {0, 0, 100, "D1"},
	} {
		// Scaled so that the shares are not exact in binary.
		for _, scale := range []float64{1, 0.1, 0.07, 3.3} {
			if got := diagnose(0, test.ch4*scale, test.c2h2*scale, test.c2h4*scale).DuvalTriangle; got != test.want {
				t.Errorf("%+v times %g: %q", test, scale, got)
			}
		}
	}
}

func TestRatioBoundaries(t *testing.T) {
	for _, test := range []struct {
		name                         string
		ppm                          []float64
		iec, rogersFour, rogersThree dga.Fault
	}{
		{"CH4/H2 of 0.1", []float64{3, 0.3, 0, 0.01, 0.2}, "", "PD", ""},
		{"CH4/H2 of 1", []float64{10, 10, 0, 5, 5}, "", "T2", "T1"},
		{"C2H4/C2H6 of 3", []float64{10, 20, 0, 0.3, 0.1}, "T2", "T3", "T2"},
		{"C2H4/C2H6 of 4", []float64{10, 20, 0, 40, 10}, "T2", "T3", "T3"},
		{"D1 and D2 overlap", []float64{100, 30, 60, 30, 9}, "D2", "D2", "D2"},
		{"no ethane is an infinite ratio", []float64{10, 20, 0, 40, 0}, "T3", "T3", "T3"},
		{"no ethane and no ethylene is none", []float64{10, 20, 0, 0, 0}, "", "", ""},
		{"no acetylene and no ethylene is 0", []float64{10, 20, 0, 0, 5}, "T1", "T1", ""},
	} {
		if d := diagnose(test.ppm...); d.IECRatios != test.iec || d.Rogers != test.rogersFour || d.RogersThree != test.rogersThree {
			t.Errorf("%s: IEC %q, Rogers %q and %q", test.name, d.IECRatios, d.Rogers, d.RogersThree)
		}
	}
}

func TestPentagon(t *testing.T) {
	p, _ := dga.Pentagon(gases(31, 192, 0, 31, 130))
	testenv.Near(t, "x", p.X, -17.3, 0.05)
	testenv.Near(t, "y", p.Y, -9.1, 0.05)
	for point, want := range map[dga.PentagonPoint]dga.Fault{p: "T1", {0, 30}: "PD", {0, 1.5}: "D2", {0, 10}: "D1", {-6, -4}: "T3", {-17.5, 2.3}: "T1", {50, 0}: ""} {
		if got := point.Fault(); got != want {
			t.Errorf("%v is %q, want %q", point, got, want)
		}
	}
}

func TestCarbonOxides(t *testing.T) {
	for co2, finding := range map[float64]bool{299: true, 300: false, 1000: false, 1001: true} {
		if d := diagnose(0, 0, 0, 0, 0, 100, co2); *d.CO2OverCO != co2/100 || (d.PaperFinding != "") != finding {
			t.Errorf("CO2 %g: %g, %q", co2, *d.CO2OverCO, d.PaperFinding)
		}
	}
	if d := diagnose(0, 0, 0, 0, 0, 0, 500); d.CO2OverCO != nil || d.PaperFinding != "" {
		t.Errorf("a ratio without CO: %+v", d)
	}
}

func TestDisagreement(t *testing.T) {
	for want, ppm := range map[string][]float64{
		"": {100, 200, 2, 670, 110, 5000},
		"T2 by triangle; PD by pentagon, IEC, Rogers 3, key gas": {5000, 60, 0, 16, 100, 0},
	} {
		if got := diagnose(ppm...).Disagreement; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestBelowDetectionIsZeroAndFlagged(t *testing.T) {
	s := gases(100, 200, -1, 670, 110, 50)
	s.SetBelowDetection(dga.C2H2)
	d := dga.Diagnose(s, dga.Grades{})
	if d.IECRatios != dga.T3 || !slices.Equal(d.BelowDetection, []dga.Gas{dga.C2H2}) || !slices.Equal(d.NotMeasured, []dga.Gas{dga.CO2}) {
		t.Errorf("%+v", d)
	}
}

func TestAnySampleHasASoundDiagnosis(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.OneOf(rapid.SampledFrom([]float64{0, 5e-324, 1e6}), rapid.Float64Range(0, 1e4))
		ppm := rapid.SliceOfN(value, 7, 7).Draw(t, "ppm")
		d := diagnose(ppm...)
		if _, err := json.Marshal(d); err != nil {
			t.Fatal(err)
		}
		if p, ok := dga.Pentagon(gases(ppm...)); ok && (d.DuvalPentagon == dga.NoFault || math.Hypot(p.X, p.Y) > 100.0/3+1e-3) {
			t.Fatalf("%v is in no zone", p)
		}
	})
}
