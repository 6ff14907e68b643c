package table

import (
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
)

func TestRealMonitorFiles(t *testing.T) {
	for _, c := range []struct {
		name             string
		rows             int
		earliest, latest string
		warning          string
	}{
		{"U5A", 3884, "2021-06-22 16:24", "2025-06-01 08:00:00 h2=8.8 ch4=10.7 c2h2=0 c2h4=3.5 c2h6=8.2 co=1089.9 co2=4506 o2=20333.5", `"Agua (ppm)"`},
		{"transformer_C_part_2", 1426, "2011-07-21 22:00", "2015-07-08 22:00:00 h2=7.9 ch4=8 c2h2=0.5 c2h4=6.9 c2h6=4 co=337.7 co2=2363", "row 1427: an earlier sample"},
		{"transformer_F_part_4", 759, "2012-11-22 13:00", "2015-01-07 21:00:00 h2=16.1 ch4=10.9 c2h2=0.3 c2h4=2.3 c2h6=17.3 co=500.3 co2=2065", `row 11: date "2012-12-02 00s:00:00"`},
		{"transformer_H", 1455, "2010-12-08 03:00", "2015-01-07 04:00:00 h2=20.2 ch4=83.1 c2h2=0 c2h4=7.9 c2h6=415.3 co=183.9 co2=2576", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			h, err := ReadHistory(testenv.Public(t, "dga/"+c.name+".csv"), Options{})
			if err != nil {
				t.Fatal(err)
			}
			slices.SortStableFunc(h.Events, func(a, b event.Event) int { return a.Time.Compare(b.Time) })
			if first := h.Events[0].Time.Format("2006-01-02 15:04"); len(h.Events) != c.rows || first != c.earliest {
				t.Errorf("%d samples from %s, want %d from %s", len(h.Events), first, c.rows, c.earliest)
			}
			wantEvents(t, h.Events[len(h.Events)-1:], c.name+" "+c.latest)
			wantWarnings(t, h.Warnings, c.warning)
		})
	}
}

func TestSpoiltTimeOfDayKeepsThePeak(t *testing.T) {
	path := testenv.Public(t, "dga/transformer_F_part_4.csv")
	h, err := ReadHistory(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantText(t, lines(h.Events)[9], "2012-12-02 h2", "ch4=312.7", "c2h6=739.6")
	_, err = ReadHistory(path, Options{Strict: true})
	wantError(t, err, "row 11")
}

func TestSengkalingAsPrinted(t *testing.T) {
	tidy, err := ReadHistory(testenv.Case("sengkaling.csv"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	printed, err := ReadHistory(testenv.Case("sengkaling-as-printed.csv"), Options{ID: "IBT-2", Strict: true})
	if err != nil || len(printed.Events) != 13 {
		t.Fatal(len(printed.Events), err)
	}
	if n2, _ := printed.Events[0].Gases.PPM(dga.N2); n2 != 718916 {
		t.Errorf("N2 = %v", n2)
	}
	for i, line := range lines(printed.Events) {
		if got, _, _ := strings.Cut(line, " n2="); got != lines(tidy.Events)[i] {
			t.Errorf("got %s, want %s", got, lines(tidy.Events)[i])
		}
	}
}

func TestGasResults(t *testing.T) {
	h := mustHistory(t, "time,source,h2,ch4,c2h2,c2h4,c2h6,co,co2,o2,n2\n2024-01-31,Online,<1,n.d.,< 0.5,,-,N/A,>5000,NaN,0\n", Options{})
	wantEvents(t, h.Events, "T1 2024-01-31 h2=ND ch4=ND c2h2=ND co2=5000 n2=0")
	wantWarnings(t, h.Warnings, `co "N/A" was taken as blank (and 1 more`, `co2 ">5000" is above the range`)
	if h.Kind != event.Gas || h.Events[0].Source != dga.Online {
		t.Errorf("kind %v, source %v", h.Kind, h.Events[0].Source)
	}
}

func TestSamplesNeedNoTimes(t *testing.T) {
	for text, want := range map[string]string{
		"Title\nh2,ch4\n1,2\n\n3,4\n":                   "1 2",
		"id,h2,ch4\nA7,1,2\nB9,3,4\n":                   "A7 B9",
		"Sample,A7,B9\nH2,1,3\nCH4,2,4\n":               "A7 B9",
		"H2,1,3\nCH4,2,4\n":                             "1 2",
		"date,h2,ch4\n01/02/2024,1,2\n01/03/2024,3,4\n": "1 2",
	} {
		samples, _, err := ReadSamples(writeTable(t, text), Options{})
		if err != nil || len(samples) != 2 {
			t.Fatalf("%q: %d samples, %v", text, len(samples), err)
		}
		last := samples[1]
		if ch4, _ := last.Gases.PPM(dga.CH4); samples[0].ID+" "+last.ID != want || ch4 != 4 || !last.Time.IsZero() {
			t.Errorf("%q: %+v", text, samples)
		}
	}
}

func TestOutageLog(t *testing.T) {
	h := mustHistory(t, `feeder,device,start,end,planned,cause
A,R1,2024-03-05 10:00,2024-03-05 11:30,no,"tree, wind"
A,R1,2024-03-06 10:00,,yes,
B,R2,2024-03-09,,,
B,R2,2024-03-09,,,
B,R3,2024-03-09,2024-03-09,,
`, Options{})
	wantEvents(t, h.Events,
		"A R1 2024-03-05 10:00:00 to 2024-03-05 11:30:00 tree, wind", "A R1 2024-03-06 10:00:00 planned",
		"B R2 2024-03-09 #0", "B R2 2024-03-09 #1", "B R3 2024-03-09 #0",
		"A 2024-03-05 10:00:00 to 2024-03-10 covered", "B 2024-03-05 10:00:00 to 2024-03-10 covered")
	wantWarnings(t, h.Warnings, "row 6", "unknown length")
}

func TestOutageLayouts(t *testing.T) {
	for name, text := range map[string]string{
		"one date, two times":  "Penyulang;Peralatan;Tanggal;Jam Padam;Jam Nyala;Jenis Padam\nF;R;31/01/2024;23.00;00.30;Gangguan\n",
		"headings in two rows": "Penyulang,Peralatan,Padam,,Nyala,\n,,Tanggal,Jam,Tanggal,Jam\nF,R,31/01/2024,23:00,01/02/2024,00:30\n",
		"minutes":              "Alimentador,Equipo,Inicio,Duración (min),Programada\nF,R,2024-01-31 23:00,90,No\n",
		"hours and minutes":    "feeder,device,start,duration\nF,R,2024-01-31 23:00,1:30\n",
		"serials":              "feeder,device,start,end\nF,R,45322.958333333,45323.020833333\n",
	} {
		t.Run(name, func(t *testing.T) {
			wantEvents(t, mustHistory(t, text, Options{}).Events[:1], "F R 2024-01-31 23:00:00 to 2024-02-01 00:30:00")
		})
	}
}

func TestSerialAtMidnight(t *testing.T) {
	h := mustHistory(t, "feeder,device,start,end\nF,R,45322,45322.125\n", Options{})
	wantEvents(t, h.Events[:1], "F R 2024-01-31 to 2024-01-31 03:00:00")
}

func TestOutageErrorsComeAtOnce(t *testing.T) {
	_, err := ReadHistory(writeTable(t, `feeder,device,start,end,planned
F,R,2024-03-05 10:00,2024-03-05 09:00,
,R,2024-03-05 10:00,,
F,R,,,perhaps
F,R,2024-03-05 10:00,soon,
`), Options{})
	wantError(t, err, "row 2: the end, 2024-03-05 09:00:00, is before", "row 3: feeder is blank", "row 4: start has no date",
		`row 4: planned "perhaps"`, `row 5: end "soon"`)
}

func TestCoverage(t *testing.T) {
	day := func(month time.Month) time.Time { return time.Date(2024, month, 1, 0, 0, 0, 0, time.UTC) }
	const log = "device,start\nR,2024-03-05\n"
	wantEvents(t, mustHistory(t, log, Options{ID: "F", From: day(1), To: day(12)}).Events[1:], "F 2024-01-01 to 2024-12-01 covered")
	wantEvents(t, mustHistory(t, log, Options{ID: "F", To: day(12), Now: day(6)}).Events[1:], "F 2024-03-05 to 2024-06-01 covered")
	wantEvents(t, mustHistory(t, "device,start\n", Options{ID: "F", From: day(1), To: day(2)}).Events, "F 2024-01-01 to 2024-02-01 covered")
	wantWarnings(t, mustHistory(t, log, Options{ID: "F", From: day(4), To: day(5)}).Warnings, "outside --from and --to: 1")
	_, err := ReadHistory(writeTable(t, log), Options{ID: "F", From: day(4)})
	wantError(t, err, "backwards")
}

func TestMaintenanceRecord(t *testing.T) {
	const text = "transformer,time,work,resets_gases\nT7,2024-01-31,degassing,ya\nT7,2024-02-01,inspection,\n"
	h := mustHistory(t, text, Options{})
	wantEvents(t, h.Events, "T7 2024-01-31 degassing resets", "T7 2024-02-01 inspection")
	if h.Kind != event.Maintenance {
		t.Errorf("kind %v", h.Kind)
	}
	_, err := ReadHistory(writeTable(t, text), Options{}, event.Outage)
	wantError(t, err, "an outage log needs")
}
