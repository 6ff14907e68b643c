//nolint:misspell // The tables are in several languages.
package table

import (
	"slices"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/network"
)

func mustNetwork(t *testing.T, path string, o Options) (*network.Network, []string) {
	t.Helper()
	n, warnings, err := ReadNetwork(path, o, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return n, warnings
}

func withFeederList(t *testing.T) Options {
	t.Helper()
	n, _ := mustNetwork(t, "testdata/feeder-list.csv", Options{})
	return Options{Networks: []*network.Network{n}}
}

func outagesOf(h History) []event.Event {
	return slices.DeleteFunc(h.Events, func(e event.Event) bool { return e.Kind != event.Outage })
}

func TestLogWithCustomers(t *testing.T) {
	h, err := ReadHistory("testdata/log-with-customers.csv", withFeederList(t))
	if err != nil {
		t.Fatal(err)
	}
	wantEvents(t, outagesOf(h),
		"Merak REC Desa 2025-01-04 05:18:00 to 2025-01-04 05:18:00 Pohon",
		"Merak 2025-01-15 14:00:00 to 2025-01-15 16:00:00 Petir",
		"Merak REC Desa 2025-02-03 19:54:00 to 2025-02-03 20:54:00 Pohon",
		"Merak REC Desa 2025-02-03 19:54:00 to 2025-02-03 20:54:00 Pohon",
		"Nuri CO Sawah 2025-04-20 10:00:00 to 2025-04-20 13:00:00 n=150 Ular",
		"Nuri CO Pasar 2025-04-20 10:00:00 to 2025-04-20 13:00:00 n=50 Petir",
		"Nuri 2025-11-21 08:00:00 to 2025-11-21 12:00:00 n=3000 planned Pemeliharaan",
		"Merak REC Bukit 2025-11-28 23:30:00 to 2025-11-29 00:30:00 n=80 Layang-layang")
	wantWarnings(t, h.Warnings, "row 5: repeats the outage of row 4")
}

func TestLogsInFourLanguages(t *testing.T) {
	for name, text := range map[string]string{
		"English":    "Incident No,Circuit,Time Off,Time On,Customers,Customers Affected,CMI,Outage Type\nA7,F,2024-03-31 23:00,2024-04-01 00:30,9000,\"1,250\",90000,Non-scheduled\n",
		"Indonesian": "No;No Gangguan;Penyulang;Tgl Padam;Jam Padam;Jam Nyala;Jml Plg Padam;Jam x Pelanggan Padam;Terencana\n1;A7;F;31 Maret 2024;23.00;00.30;1.250;1500;Tidak\n",
		"Spanish":    "Folio;Circuito;Inicio;Fin;Clientes afectados;Minutos-cliente;Tipo\nA7;F;31/03/2024 23:00;01/04/2024 00:30;1250;90000;No programada\n",
		"Portuguese": "ID;Alimentador;Data;Hora de início;Duração (min);Consumidores atingidos;Cliente-horas;Programada\nA7;F;31 de março de 2024;23h00;90;1250;1500;Não\n",
		"ANEEL": "NumOrdemInterrupcao;DscAlimentadorSubestacao;DscTipoInterrupcao;DatInicioInterrupcao;DatFimInterrupcao;NumUnidadeConsumidora;NumConsumidorConjunto;Customer hours\n" +
			"A7;F;Não Programada;2024-03-31 23:00:00;2024-04-01 00:30:00;1250;20000;1500\n",
	} {
		t.Run(name, func(t *testing.T) {
			wantEvents(t, outagesOf(mustHistory(t, text, Options{})), "F 2024-03-31 23:00:00 to 2024-04-01 00:30:00 id=A7 n=1250 min=90000")
		})
	}
}

func TestRowsThatShareAnID(t *testing.T) {
	h := mustHistory(t, `id,feeder,device,date,start,end,customers
A7,F,R1,2024-01-01,10:00,11:00,100
A7,F,R1,2024-01-01,10:00,13:00,20
A7,F,R2,2024-01-01,10:00,11:00,100
A7,F,R1,2024-01-01,10:00,13:30,20
A7,F,R1,2024-02-01,10:00,11:00,5
`, Options{})
	var ids []string
	for _, e := range outagesOf(h) {
		ids = append(ids, e.Ref)
	}
	if want := []string{"A7", "A7#2", "A7#3", "A7#2", "A7"}; !slices.Equal(ids, want) {
		t.Errorf("ids %q, want %q", ids, want)
	}
	wantWarnings(t, h.Warnings, `row 3: id "A7" is also in an earlier row`, "row 5: repeats the outage of row 3")
}

func TestPlannedUnderAnyHeading(t *testing.T) {
	h := mustHistory(t, "feeder,device,start,Natureza\nF,R,2024-01-01 10:00,Programada\nF,R,2024-01-02 10:00,Acidental\n", Options{})
	wantEvents(t, outagesOf(h), "F R 2024-01-01 10:00:00 planned", "F R 2024-01-02 10:00:00")
	wantWarnings(t, h.Warnings, `"Natureza" has "Programada", "Acidental", so it was read as the column planned`)
}

func TestPlannedSaidInOtherWays(t *testing.T) {
	isPlanned := func(h History) (all []bool) {
		for _, e := range outagesOf(h) {
			all = append(all, e.Planned)
		}
		return all
	}
	log := func(heading string, cells ...string) string {
		text := "feeder,device,start," + heading + "\n"
		for _, cell := range cells {
			text += "F,R,2024-01-01," + cell + "\n"
		}
		return text
	}
	causes := log("cause", "Planned Outage", "Tree", "Maintenance")
	h := mustHistory(t, causes, Options{})
	wantWarnings(t, h.Warnings, `row 2: cause "Planned Outage" was read as a planned outage`, `--word "Maintenance=planned"`)
	for name, c := range map[string][2][]bool{
		"cause":    {isPlanned(h), {true, false, false}},
		"--word":   {isPlanned(mustHistory(t, causes, Options{Words: map[string]string{"Maintenance": "planned"}})), {true, false, true}},
		"--column": {isPlanned(mustHistory(t, causes, Options{Columns: map[string]string{"planned": ""}})), {false, false, false}},
		"inverted": {isPlanned(mustHistory(t, log("Forced", "no", "yes", ""), Options{})), {true, false, false}},
	} {
		if !slices.Equal(c[0], c[1]) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}

func TestUnknownHeadingOfTheEnd(t *testing.T) {
	h := mustHistory(t, "feeder,device,start,Normalisasi\nF,R,2024-01-01 10:00,11:00\n", Options{})
	wantWarnings(t, h.Warnings, "--column 'end=Normalisasi'")
}

func TestDoubtfulCustomersAreNamedByRow(t *testing.T) {
	const text = `feeder,device,start,end,customers,customer_minutes
MERAK,,2025-01-01 10:00,2025-01-01 11:00,1001,
MERAK,rec desa,2025-01-02 10:00,2025-01-02 11:00,-5,-300
MERAK,,2025-01-03 10:00,2025-01-03 11:00,-5,
MERAK,,2025-01-04 10:00,2025-01-04 11:00,0,
MERAK,,2025-01-05 10:00,2025-01-05 11:00,10,36000
`
	o := withFeederList(t)
	h := mustHistory(t, text, o)
	wantEvents(t, outagesOf(h), "Merak 2025-01-01 10:00:00 to 2025-01-01 11:00:00 n=1001", "Merak REC Desa 2025-01-02 10:00:00 to 2025-01-02 11:00:00",
		"Merak 2025-01-04 10:00:00 to 2025-01-04 11:00:00 n=0", "Merak 2025-01-05 10:00:00 to 2025-01-05 11:00:00 n=10 min=36000")
	wantWarnings(t, h.Warnings, `row 2: customers "1001" is more than the 1000`, `row 3: customers "-5" is negative`,
		`row 4: customers "-5" is negative and there is no device`, "row 5: customers is 0", `row 6: customer_minutes "36000" is more than`)
	o.Strict = true
	_, err := ReadHistory(writeTable(t, text), o)
	wantError(t, err, "row 3", "row 4")
}

func TestLogWithNeitherDeviceNorCustomers(t *testing.T) {
	const text = "Penyulang,Jam Padam,Plg Kena\nF,2024-01-31 10:00,12\n"
	wantWarnings(t, mustHistory(t, text, Options{}).Warnings, "each outage counts for its whole feeder", "--column 'customers=Plg Kena'")
	wantEvents(t, mustHistory(t, text, Options{Device: "PMT"}).Events, "F PMT 2024-01-31 10:00:00")
	_, err := ReadHistory(writeTable(t, "date,Wasserstoff\n2024-01-31,5\n"), Options{ID: "T1"})
	wantError(t, err, "needs a column")
}

func TestEndJustBeforeTheStartIsNotADayLong(t *testing.T) {
	_, err := ReadHistory(writeTable(t, "feeder,device,date,start,end\nF,R,2024-01-31,10:02,10:00\n"), Options{})
	wantError(t, err, "row 2: the end, 2024-01-31 10:00:00, is before the start")
}

func TestAllFeeders(t *testing.T) {
	o := withFeederList(t)
	o.AllFeeders = true
	const span = " 2025-01-01 10:00:00 to 2025-01-01 11:00:00"
	h := mustHistory(t, "feeder,start,end,customers\nNURI,2025-01-01 10:00,2025-01-01 11:00,5\n", o)
	wantEvents(t, h.Events, "Nuri"+span+" n=5", "Nuri"+span+" covered", "Merak"+span+" covered", "Elang"+span+" covered")

	o.From, o.To = h.Events[0].Time, h.Events[0].Until
	wantEvents(t, mustHistory(t, "feeder,start\n", o).Events, "Merak"+span+" covered", "Nuri"+span+" covered", "Elang"+span+" covered")
}

func TestRealWorkbookOfOutages(t *testing.T) {
	h, err := ReadHistory(testenv.Public(t, "outages/pge-2021.xlsx"), Options{Columns: map[string]string{"start": "FNL"}})
	if err != nil {
		t.Fatal(err)
	}
	outages := outagesOf(h)
	if len(outages) != 627 {
		t.Errorf("%d outages, want 627:\n%s", len(outages), strings.Join(h.Warnings, "\n"))
	}
	if e := outages[0]; e.Ref == "" || float64(e.Customers)*e.Until.Sub(e.Time).Minutes() != e.CustomerMinutes {
		t.Errorf("the first outage was restored in one step, but is %s", lines(outages[:1]))
	}
}
