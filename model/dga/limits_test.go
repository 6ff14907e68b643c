package dga_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gridrel/model/dga"
)

func TestCheckPPM(t *testing.T) {
	for _, test := range []struct {
		gas  dga.Gas
		ppm  float64
		want string
	}{
		{dga.H2, 0, ""}, {dga.H2, 92600, ""}, {dga.N2, 1802270, ""},
		{dga.H2, math.NaN(), "h2 is not a finite number"},
		{dga.CO, math.Inf(1), "co is not a finite number"},
		{dga.CO, -0.5, "co is negative: -0.5 ppm"},
		{dga.CH4, 2e6, "ch4 is 2e+06 ppm, and oil cannot hold more than 1000000"},
		{dga.N2, 2e7, "n2 is 2e+07 ppm, and oil cannot hold more than 10000000"},
	} {
		var s dga.Gases
		s.Set(test.gas, test.ppm)
		for _, err := range []error{dga.CheckPPM(test.gas, test.ppm), s.Check()} {
			if err == nil && test.want != "" || err != nil && err.Error() != test.want {
				t.Errorf("%+v: %v", test, err)
			}
		}
	}
}

func TestConditions(t *testing.T) {
	for _, test := range []struct {
		edition dga.Edition
		gas     dga.Gas
		ppm     []float64
		want    dga.Condition
	}{
		{dga.IEEE2008, dga.H2, []float64{100}, dga.K1},
		{dga.IEEE2008, dga.H2, []float64{100.4}, dga.K2},
		{dga.IEEE2008, dga.H2, []float64{1800}, dga.K3},
		{dga.IEEE2008, dga.C2H2, []float64{0, 0, 36}, dga.K4},
		{dga.IEEE1991, dga.C2H2, []float64{0, 0, 36}, dga.K2},
		{dga.IEEE2008, dga.TDCG, []float64{0.1, 0.2, 0.3, 0.1, 0.1, 719.2, 9000}, dga.K1},
		{dga.IEEE2008, dga.TDCG, []float64{5000, 0, 0, 0, 0}, 0},
	} {
		limits, _ := test.edition.Limits()
		if got := limits.Grade(gases(test.ppm...))[test.gas]; got != test.want {
			t.Errorf("%+v: condition %d", test, got)
		}
	}
}

func TestActionTable(t *testing.T) {
	for c, want := range map[dga.Condition][3]int{dga.K1: {365, 90, 30}, dga.K2: {90, 30, 30}, dga.K3: {30, 7, 7}, dga.K4: {7, 1, 1}} {
		for rate, column := range map[float64]int{-5: 0, 9.9: 0, 10: 1, 30: 1, 30.1: 2} {
			a := dga.ActionFor(c, rate)
			advice := [...]string{"", "AAB", "BBB", "CCC", "CDD"}[c][column : column+1]
			if a.SampleEveryDays != want[column] || string(a.Advice) != advice || a.Advice.Text() == "" {
				t.Errorf("K%d at %g ppm a day: %+v", c, rate, a)
			}
		}
	}
}

func TestStatus(t *testing.T) {
	sealed, breathing := new(0.2), new(0.21)
	for name, test := range map[string]struct {
		trend dga.Trend
		ratio *float64
		age   *int
		want  int
	}{
		"equal to table 1":         {dga.Trend{Gas: dga.H2, PPM: 80}, sealed, nil, 1},
		"above table 1":            {dga.Trend{Gas: dga.H2, PPM: 80}, sealed, new(30), 2},
		"old":                      {dga.Trend{Gas: dga.H2, PPM: 100}, sealed, new(31), 1},
		"above table 2":            {dga.Trend{Gas: dga.H2, PPM: 91}, breathing, nil, 3},
		"unknown ratio is high":    {dga.Trend{Gas: dga.H2, PPM: 91}, nil, nil, 3},
		"young":                    {dga.Trend{Gas: dga.CH4, PPM: 46}, sealed, new(9), 2},
		"ten years":                {dga.Trend{Gas: dga.CH4, PPM: 46}, sealed, new(10), 1},
		"above table 3":            {dga.Trend{Gas: dga.CO, RisePPM: 176}, nil, nil, 2},
		"table 4, short span":      {dga.Trend{Gas: dga.H2, PPMPerYear: 21, SpanMonths: 9.9}, sealed, nil, 1},
		"table 4, long span":       {dga.Trend{Gas: dga.H2, PPMPerYear: 21, SpanMonths: 10}, sealed, nil, 3},
		"too short for table 4":    {dga.Trend{Gas: dga.H2, PPMPerYear: 900, SpanMonths: 3}, sealed, nil, 1},
		"any rise of acetylene":    {dga.Trend{Gas: dga.C2H2, RisePPM: 0.1}, nil, nil, 2},
		"acetylene within a noise": {dga.Trend{Gas: dga.C2H2, RisePPM: 0.1, Noise: 0.5}, nil, nil, 1},
	} {
		if s := dga.StatusOf([]dga.Trend{test.trend}, test.ratio, test.age); s.Level != test.want || (len(s.Reasons) == 0) != (test.want == 1) {
			t.Errorf("%s: status %d %q, want %d", name, s.Level, s.Reasons, test.want)
		}
	}
	s := dga.StatusOf([]dga.Trend{{Gas: dga.H2, PPM: 50}, {Gas: dga.CO, PPM: 817}}, nil, nil)
	if want := []string{"CO reached 817 ppm, above the 95th percentile of 600"}; !slices.Equal(s.Reasons, want) {
		t.Errorf("reasons: %s", strings.Join(s.Reasons, "; "))
	}
}
