package opendss

import (
	"slices"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
	"gridrel/model/rnea"
)

// assess returns the indices of a network, having checked that its table gives the same.
func assess(t *testing.T, n *network.Network, err error) (rnea.Indices, string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	table, err := network.Build(slices.Collect(n.Rows()), network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := rnea.Assess(n)
	if err != nil {
		t.Fatal(err)
	}
	again, _ := rnea.Assess(table)
	testenv.Near(t, "SAIDI of the table", *again.System.SAIDIH, *r.System.SAIDIH, 1e-12)
	return r.System, strings.Join(r.Notes, "\n")
}

func without(names ...string) Options { return Options{Overrides: &Overrides{Without: names}} }

func TestFieldCases(t *testing.T) {
	saifi := func(x rnea.Indices) float64 { return *x.SAIFI }
	saidi := func(x rnea.Indices) float64 { return *x.SAIDIH }
	maifi := func(x rnea.Indices) float64 { return *x.MAIFIE }
	customers := func(x rnea.Indices) float64 { return float64(x.Customers) }
	mapped := Options{Overrides: &Overrides{LineClasses: map[string]string{"*": "cable", "3p_ug*": "overhead", "4/0*": "cable"}}}
	for _, c := range []struct {
		file    string
		options Options
		figure  func(rnea.Indices) float64
		want    float64
		note    string
	}{
		{"parallel-service", Options{}, saifi, 5.012, "1 (svc1 + svc2)"},
		{"parallel-transformers", Options{}, saifi, 5.014, "1 (t1 + t2)"},
		{"one-phase-tie", Options{}, saidi, 4, "tie-phases turns that off): 1 (back)"},
		{"one-phase-tie", without(tiePhases), saidi, 0.15, ""},
		{"default-relay", Options{}, saifi, 0.205, "relay-recloses turns that off): 1 (head)"},
		{"default-relay", Options{}, maifi, 0.8, ""},
		{"default-relay", without(relayRecloses), saifi, 1.004, "became breakers"},
		{"split-loads", Options{}, customers, 2, "house-legs turns that off): 1 (house_2)"},
		{"split-loads", without(houseLegs), customers, 3, ""},
		{"underground-code", Options{}, saifi, 0.7, "line-classes turns that off): 1 (3P_UG_AL_350)"},
		{"underground-code", without(lineClasses), saifi, 2, "count as overhead"},
		{"underground-code", mapped, saifi, 2, "that no line has: 1 (4/0*)"},
		{"clear-at-end", Options{}, customers, 1, "ends by clearing"},
	} {
		t.Run(c.file, func(t *testing.T) {
			n, err := Read("testdata/"+c.file+".dss", c.options, network.Options{})
			indices, notes := assess(t, n, err)
			testenv.Near(t, "the figure", c.figure(indices), c.want, 1e-9)
			wantText(t, notes, c.note)
		})
	}
}

func TestAServiceTransformerKeepsItsFaultsToItself(t *testing.T) {
	// The drop fails once a year, and has 1 of the 10 customers.
	const town = "New Load.town bus1=a numcust=9\nNew Line.drop s h length=1 units=km faultrate=1 pctperm=100\nNew Load.house bus1=h\n"
	const unit = "New Transformer.t buses=[a s] kvs=[12.47 0.4] faultrate=0\n"
	for name, c := range map[string]struct {
		text    string
		options Options
		saifi   float64
	}{
		"by kvs":       {unit, Options{}, 0.1},
		"turned off":   {unit, without(serviceFuses), 1},
		"by winding":   {"New Transformer.t wdg=1 bus=s kv=.4 wdg=2 bus=a kv=20 faultrate=0", Options{}, 0.1},
		"by code":      {"New XfmrCode.k phases=1 kvs=[7.2 .12 .12]\nNew Transformer.t xfmrcode=k buses=[a.1 s.1.0 s.0.2] faultrate=0", Options{}, 0.1},
		"in parallel":  {unit + "New Transformer.u like=t buses=[a s]", Options{}, 0.1},
		"its own fuse": {unit + "New Fuse.f Transformer.t", Options{}, 0.1003},
		"a regulator":  {"New Transformer.t buses=[a s] kvs=[7.2 7.2] faultrate=0", Options{}, 1},
		"two supplies": {unit + "New Line.x a b switch=y faultrate=0\nNew Transformer.u like=t buses=[b s]", Options{}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			n, err := readText(t, town+c.text, c.options)
			indices, _ := assess(t, n, err)
			testenv.Near(t, "SAIFI", *indices.SAIFI, c.saifi, 1e-9)
		})
	}
}

func TestALoadNeedsThePhasesOfItsTransformersPrimary(t *testing.T) {
	n, err := readText(t, `New Transformer.c phases=1 buses=[a.3 s.1.0 s.0.2] kvs=[7.2 .12 .12]
New Line.drop s.1.2 h.1.2 phases=2
New Load.c1 phases=1 bus1=h.1
New Load.c2 phases=1 bus1=h.2
New Transformer.abc buses=[a y] kvs=[12.47 .208]
New Load.abc phases=1 bus1=y.2
New Transformer.reg buses=[a r]
New Load.bc phases=1 bus1=r.2.3`, Options{})
	if indices, _ := assess(t, n, err); indices.Customers != 3 {
		t.Errorf("%d customers, want 3", indices.Customers)
	}
	for _, e := range n.Feeders[0].Elements {
		if want := strings.ToUpper(strings.TrimRight(e.ID, "12")); e.Type == network.Load && e.Phases.String() != want {
			t.Errorf("%s needs %s", e.ID, e.Phases)
		}
	}
}

func TestUsualNamesOfLineCodes(t *testing.T) {
	for code, want := range map[string]string{
		"UG_1/0AL": "cable", "1phUG": "cable", "3P_1/0_AXNJ_DB": "cable", "NA2XSY-150": "cable", "336_Spacer_Cable": "covered",
		"OH_cable": "overhead", "Douglas": "", "street": "", "1ph-4_acsrxx2_acsr": "",
	} {
		n, err := readText(t, "New Line.1 a b linecode="+code, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := slices.Collect(n.Rows())[1].Class; got != want {
			t.Errorf("%s is %q, want %q", code, got, want)
		}
	}
}

func TestWrongOverridesAreRefused(t *testing.T) {
	_, err := readText(t, "", Options{Overrides: &Overrides{Without: []string{"phases"}, LineClasses: map[string]string{"k": "buried"}}})
	if err == nil {
		t.Fatal("no error")
	}
	wantText(t, err.Error(), `"phases" is not one of tie-phases`, `"buried" is not overhead`)
}

func TestUtilityCircuits(t *testing.T) {
	n, err := Read(testenv.Public(t, "opendss/ckt7/Master_ckt7.dss"), without(serviceFuses), network.Options{})
	indices, notes := assess(t, n, err)
	testenv.Near(t, "km", n.Feeders[0].LengthKM, 39.278, 5e-4)
	// 8.68 with one substation transformer, and 0.005 for each of the other two.
	testenv.Near(t, "SAIFI", *indices.SAIFI, 8.69, 0.005)
	wantText(t, notes, "Sub1 + Sub2 + Sub3")

	master := testenv.Public(t, "opendss/ieee8500/Run_RecloserSiting.DSS")
	n, err = Read(master, without(serviceFuses, lineClasses, relayRecloses, tiePhases), network.Options{})
	indices, _ = assess(t, n, err)
	testenv.Near(t, "SAIDI with phases ignored", *indices.SAIDIH, 23.29, 0.005)
	n, err = Read(master, without(serviceFuses, lineClasses, relayRecloses), network.Options{})
	if indices, _ = assess(t, n, err); *indices.SAIDIH < 32.02 || indices.Customers != 1177 {
		t.Errorf("SAIDI %v for %d customers", *indices.SAIDIH, indices.Customers)
	}
}
