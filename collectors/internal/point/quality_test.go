package point

import "testing"

func TestQualitySchemes(t *testing.T) {
	for _, c := range []struct {
		scheme      string
		measurement bool
		want        Quality
		codes       []string
	}{
		{"boolean", false, Good, []string{"true", "1", "TRUE"}},
		{"boolean", false, Bad, []string{"false", "0", "192"}},
		{"sparkplug", false, Good, []string{"192"}},
		{"sparkplug", false, Bad, []string{"0", "500"}},
		{"ignition", false, Good, []string{"0", "2", "192", "200", "203"}},
		{"ignition", false, Bad, []string{"1073742080", "-2147483136", "-2147483132", "-1073741056", "500"}},
		{"opc-da", false, Good, []string{"192", "193"}},
		{"opc-da", false, Bad, []string{"0", "24", "64", "216"}},
		{"opc-ua", false, Good, []string{"0"}},
		{"opc-ua", false, Bad, []string{"2147483648", "1073741824"}},
		{"iec104", false, Good, []string{"0", "1", "2"}},
		{"iec104", false, Bad, []string{"128", "64", "32", "16"}},
		{"iec104", true, Bad, []string{"1"}},
		{"dnp3", false, Good, []string{"1", "129", "65", "193"}},
		{"dnp3", false, Bad, []string{"0", "128", "3", "5", "9", "17", "33"}},
		{"dnp3", true, Bad, []string{"65"}},
		{"iec61850", false, Good, []string{"0"}},
		{"iec61850", false, Bad, []string{"1", "2", "3", "64", "128", "1024", "4096"}},
		{"iec61850", false, Test, []string{"2048"}},
	} {
		for _, code := range c.codes {
			if got, err := schemes[c.scheme].Judge(code, c.measurement); err != nil || got != c.want {
				t.Errorf("%s %s (measurement %t) = %d, %v; want %d", c.scheme, code, c.measurement, got, err, c.want)
			}
		}
	}
	for _, code := range []string{"", "good", "1.5", "1e30"} {
		if got, err := schemes["iec104"].Judge(code, false); err == nil || got == Good {
			t.Errorf("%q = %d, %v; want an error", code, got, err)
		}
	}
}
