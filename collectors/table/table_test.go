package table

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
	"gridrel/model/event"
)

func writeTable(t testing.TB, text string) string {
	t.Helper()
	return testenv.WriteFile(t, t.TempDir(), "T1.csv", text)
}

func mustHistory(t *testing.T, text string, o Options) History {
	t.Helper()
	h, err := ReadHistory(writeTable(t, text), o)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// lines writes each event as one line of text, in UTC.
func lines(events []event.Event) []string {
	const layout = "2006-01-02 15:04:05.999"
	var all []string
	for _, e := range events {
		s := strings.TrimSpace(e.Asset+" "+e.Device) + " " + strings.TrimSuffix(e.Time.UTC().Format(layout), " 00:00:00")
		if !e.Until.IsZero() {
			s += " to " + strings.TrimSuffix(e.Until.UTC().Format(layout), " 00:00:00")
		}
		for g := range dga.TDCG {
			if ppm, ok := e.Gases.PPM(g); e.Gases.BelowDetection(g) {
				s += fmt.Sprintf(" %s=ND", g)
			} else if ok {
				s += fmt.Sprintf(" %s=%v", g, ppm)
			}
		}
		add := func(condition bool, text string) {
			if condition {
				s += " " + text
			}
		}
		add(e.Kind == event.Outage && e.DateOnly, fmt.Sprint("#", e.Ordinal))
		add(e.Ref != "", "id="+e.Ref)
		add(e.Stated.Has(event.FieldCustomers), fmt.Sprint("n=", e.Customers))
		add(e.Stated.Has(event.FieldCustomerMinutes), fmt.Sprint("min=", e.CustomerMinutes))
		add(e.Kind == event.Replacement || e.Kind == event.Retirement, e.Kind.String())
		add(e.Planned, "planned")
		add(e.Cause+e.Work != "", e.Cause+e.Work)
		add(e.ResetsGases, "resets")
		add(e.Kind == event.Coverage, "covered")
		all = append(all, s)
	}
	return all
}

func wantEvents(t *testing.T, events []event.Event, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, lines(events)); diff != "" {
		t.Errorf("events (-want +got):\n%s", diff)
	}
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("missing %q in:\n%s", part, got)
		}
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want %q", parts)
	}
	wantText(t, err.Error(), parts...)
}

func wantWarnings(t *testing.T, warnings []string, parts ...string) {
	t.Helper()
	if len(parts) == 0 && len(warnings) > 0 {
		t.Errorf("unexpected warnings: %q", warnings)
	}
	wantText(t, strings.Join(warnings, "\n"), parts...)
}

func TestLayoutsGiveTheCleanResult(t *testing.T) {
	const clean = "transformer,time,h2,co2\nAñil,2024-01-31,1.5,3795\nAñil,2024-02-01,20,4\n"
	encode := func(e interface{ String(string) (string, error) }, text string) string {
		s, err := e.String(text)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	const head = "transformer,time,h2,co2\n"
	for name, text := range map[string]string{
		"clean":                   clean,
		"byte-order mark":         "\ufeff" + clean,
		"UTF-16 with tabs":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder(), replace(",", "\t")),
		"UTF-16 with no mark":     encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder(), clean),
		"Windows-1252":            encode(charmap.Windows1252.NewEncoder(), clean),
		"one stray byte":          strings.Replace(clean, "ñ", "\xf1", 1),
		"separate accents":        strings.Replace(clean, "ñ", "n\u0303", 1),
		"CR":                      replace("\n", "\r"),
		"CRLF and no last one":    strings.TrimSpace(replace("\n", "\r\n")),
		"semicolons and commas":   replace(",", ";", "1.5", "1,5", "3795", "3.795"),
		"thousands commas":        replace("3795", `"3,795"`),
		"thousands spaces":        replace(",", ";", "3795", "3\u00a0795"),
		"sep line":                "sep=^\n" + replace(",", "^"),
		"pipes":                   replace(",", "|"),
		"spaces":                  replace(",", " ,\u00a0", "\n", " \n"),
		"space before quotes":     replace(",1.5", `, "1.5" `),
		"titles and blank rows":   "DGA; 2024, all units\n\nDate,2024-03-01\n,,,\n" + replace("3795\n", "3795\n \n,,,\n"),
		"comments and a fence":    "```csv\n# exported\n" + clean + "# end, really\n```\n",
		"trailing separators":     replace("\n", ",\n"),
		"a total":                 clean + "Total,,21.5,3799\n",
		"a remark":                clean + "Checked by the lab\n",
		"headings again":          replace("3795\n", "3795\n"+head),
		"capitals":                replace(head, "TRANSFORMER,Time,H2,CO₂\n"),
		"Indonesian":              replace(head, "Nama Trafo,Tanggal Uji,Hidrogen (ppm),Karbon Dioksida [µL/L]\n", "2024-01-31", "31 Januari 2024", "2024-02-01", "1-Peb-24"),
		"Spanish":                 replace(head, "Transformador,Fecha,Hidrógeno (H2),Dióxido de carbono CO2\n", "2024-01-31", "31 de enero de 2024"),
		"units as suffixes":       replace(head, "transformer,time,h2_ppm,CO2 %\n", "3795", "0.3795", ",4\n", ",0.0004\n"),
		"units in a row":          replace(head, head+",,ppm,(ppb)\n", "3795", "3795000", ",4\n", ",4000\n"),
		"units in cells":          replace("1.5", "1.5 ppm"),
		"headings in two rows":    replace(head, "Trafo,Tanggal,Gas,\n,,H2,CO2\n"),
		"groups over headings":    "Details,,Values,\n" + clean,
		"day first":               replace("2024-01-31", "31/1/2024", "2024-02-01", "01/02/2024"),
		"month first":             replace("2024-01-31", "1/31/24", "2024-02-01", "2/1/24"),
		"order in the heading":    replace("time", "Date (mm/dd/yyyy)", "2024-02-01", "02/01/2024"),
		"serials":                 replace("2024-01-31", "45322", "2024-02-01", "45323"),
		"name in another case":    replace("Añil,2024-02", "AÑIL,2024-02"),
		"gases down the side":     "Report\nTrafo,Añil,\nGas,Tanggal,\n,31/1/2024,1/2/2024\nH2,1.5,20\nCO2,3795,4\n",
		"sideways, with a margin": "Date,2024-05-01\n,Trafo,,,Añil,Añil\nNo,Gas,Unit,Limit,2024-01-31,2024-02-01\n1,H2,ppm,100,1.5,20\n2,CO2,ppm,2500,3795,4\n",
	} {
		t.Run(name, func(t *testing.T) {
			wantEvents(t, mustHistory(t, text, Options{Strict: name != "a remark"}).Events, "Añil 2024-01-31 h2=1.5 co2=3795", "Añil 2024-02-01 h2=20 co2=4")
		})
	}
}

func TestDoubtIsAnErrorThatNamesItsOption(t *testing.T) {
	for _, c := range []struct {
		name, text string
		message    []string
		settled    Options
		want       string
	}{
		{"day or month", "time,h2\n01/02/2024,5\n", []string{"row 2", "1 February 2024 or 2 January 2024", "--date-order dmy"},
			Options{DateOrder: "mdy"}, "T1 2024-01-02 h2=5"},
		{"day or year", "time,h2\n24-01-15,5\n", []string{"--date-order ymd"}, Options{DateOrder: "ymd"}, "T1 2024-01-15 h2=5"},
		{"comma", "time,h2\n2024-01-31,\"1,234\"\n", []string{"row 2", `h2 "1,234"`, "1234 with a decimal point and 1.234", "--decimal"},
			Options{Decimal: "point"}, "T1 2024-01-31 h2=1234"},
		{"point among semicolons", "time;h2\n2024-01-31;1.234\n", []string{"--decimal"}, Options{Decimal: "comma"}, "T1 2024-01-31 h2=1234"},
		{"two columns for a gas", "time,Min: H2,Max: H2\n2024-01-31,1,2\n", []string{`"Min: H2" and "Max: H2"`, "--column"},
			Options{Columns: map[string]string{"h2": "max: h2"}}, "T1 2024-01-31 h2=2"},
		{"unknown heading", "Wann,h2\n2024-01-31,1\n", []string{"row 1", "time or date", `"Wann"`, "--column 'time=HEADING'"},
			Options{Columns: map[string]string{"time": "Wann"}}, "T1 2024-01-31 h2=1"},
		{"unknown unit", "time,co,H2 (ppm/day)\n2024-01-31,1,2\n", []string{`"ppm/day" is not known`, "--column h2="},
			Options{Columns: map[string]string{"h2": ""}}, "T1 2024-01-31 co=1"},
		{"code page", "transformer,time,h2\n\xd2\xf0\xe0\xed\xf1,2024-01-31,1\n", []string{"row 2", "--encoding"},
			Options{Encoding: "cp1251"}, "Транс 2024-01-31 h2=1"},
		{"duration", "feeder,device,start,Lama\nF,R,2024-01-31 10:00,90\n", []string{"no unit", "--column 'duration (min)=Lama'"},
			Options{Columns: map[string]string{"duration (min)": "Lama"}}, "F R 2024-01-31 10:00:00 to 2024-01-31 11:30:00"},
		{"unknown word", "feeder,device,start,planned\nF,R,2024-01-31 10:00,P\n", []string{`--word "P=planned"`},
			Options{Words: map[string]string{"p": "Planned"}}, "F R 2024-01-31 10:00:00 planned"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := ReadHistory(writeTable(t, c.text), Options{})
			wantError(t, err, append(c.message, "T1.csv")...)
			wantEvents(t, mustHistory(t, c.text, c.settled).Events[:1], c.want)
		})
	}
}

func TestRefusedFiles(t *testing.T) {
	for text, message := range map[string]string{
		"":                                       "the file is empty",
		"time,h2\n":                              "row 1: no rows of data",
		"1,2,H2\n3,4,CO\n":                       "found no headings",
		"a,b\n1,2\n":                             `found no headings`,
		"\xd0\xcf\x11\xe0":                       "save it as .xlsx",
		"PK\x03\x04junk":                         "damaged",
		"time,h2\n2024-01-31,\n":                 "no row could be read",
		"time,h2\n31/1/2024,1\n1/31/2024,2\n":    `compare "31/1/2024" in row 2 with "1/31/2024" in row 3`,
		"time,h2\n2024-01-31,1,5\n":              "row 2: has 3 cells under 2 headings",
		"time,h2\n2024-01-31,\"1\n":              "row 2: a quote",
		"time,h2\n2024-01-31,-1\n":               `row 2: h2 "-1" is impossible`,
		"time,h2\n2024-02-30,1\n":                `row 2: time "2024-02-30" is not a date`,
		"time,h2\n10:00,1\n":                     "row 2: time has no date",
		"time,h2,co\n2024-01-31,1,2\nco,time,h2": "row 3: another table starts here",
		",2024-01-31,2024-02-01\nH2,1,x\nCO,1,2": `column C: h2 "x" in row 2 is not a number`,
		"time;h2\n2024-01-29;1,5\n2024-01-30;1,234\n2024-01-31;2.5\n": `row 3: h2 "1,234" is ambiguous`,
		"time;h2;co;co2\n2024-01-31;1,5;2.5;1,234\n":                  `the table has both "2.5" in row 2 and "1,5" in row 2`,
	} {
		_, err := ReadHistory(writeTable(t, text), Options{})
		wantError(t, err, "T1.csv: ", message)
	}
}

func TestHugeFileIsRefusedUnread(t *testing.T) {
	path := writeTable(t, "time,h2\n")
	if err := os.Truncate(path, 513<<20); err != nil {
		t.Fatal(err)
	}
	_, err := ReadHistory(path, Options{})
	wantError(t, err, "limit of 512 MiB")
}

// series has a header and so many daily samples.
func series(days int) string {
	var b strings.Builder
	b.WriteString("time,h2,c2h2\n")
	for i := range days {
		fmt.Fprintf(&b, "%s,%d,0\n", time.Date(2000, 1, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), i)
	}
	return b.String()
}

func TestUnreadableRowsInASeries(t *testing.T) {
	const bad = "yesterday,1,0\n2024-01-31,#REF!,80\n"
	h := mustHistory(t, series(18)+bad, Options{})
	wantEvents(t, h.Events[18:], "T1 2024-01-31 c2h2=80")
	wantWarnings(t, h.Warnings, `row 20: time "yesterday"`, `row 21: h2 "#REF!"`, "2 of 20 rows", "--strict")

	_, err := ReadHistory(writeTable(t, series(18)+bad), Options{Strict: true})
	wantError(t, err, "row 20", "row 21")

	_, err = ReadHistory(writeTable(t, series(17)+bad), Options{})
	wantError(t, err, "row 19", "row 20", "--lenient")
	if n := len(mustHistory(t, series(17)+bad, Options{Lenient: true}).Events); n != 18 {
		t.Errorf("lenient: %d events, want 18", n)
	}
}

func TestRemarksAreListedByRow(t *testing.T) {
	text := series(2) + "sensor timeout\n#REF!\n"
	wantWarnings(t, mustHistory(t, text, Options{}).Warnings, `row 4: only has "sensor timeout"`, "1 more like it: row 5")
	_, err := ReadHistory(writeTable(t, text), Options{Strict: true})
	wantError(t, err, "row 4", "row 5")

	_, err = ReadHistory(writeTable(t, "Trafo 1\n"+series(2)+"Trafo 2\n"+series(2)), Options{})
	wantError(t, err, "row 6: another table starts here under its own title")
}

func TestLookalikeHeadingsAreNotUsed(t *testing.T) {
	h := mustHistory(t, "Time (EST),Unit,%CH4,Methane (ppm),CO2:CO,C2H2/C2H4,H2O,H2 rate\n2024-01-31,ppm,1,2,3,4,5,6\n", Options{})
	wantEvents(t, h.Events, "T1 2024-01-31 ch4=2")
	wantWarnings(t, h.Warnings, "the zone EST is not known", `"%CH4"`)
}

func TestStrayQuoteSpoilsOneRow(t *testing.T) {
	h := mustHistory(t, strings.Replace(series(30), ",3,", `,"3,`, 1), Options{})
	if len(h.Events) != 29 {
		t.Errorf("%d events, want 29", len(h.Events))
	}
	wantWarnings(t, h.Warnings, "row 5: a quote")
}

func TestWarningsOfWhatWasNotUsed(t *testing.T) {
	h := mustHistory(t, "time,h2,Acetilene,C02,Water,\n2024-01-31,1,2,3,4,note\n", Options{})
	wantWarnings(t, h.Warnings, `"Acetilene" (is it c2h2?)`, `"C02" (is it co2?)`, `"Water"`, `"note" has no heading`)

	h = mustHistory(t, series(9)+"2024-01-31,5", Options{})
	wantWarnings(t, h.Warnings, "row 11: has only 2 cells")
}

func TestProgressRisesToTheEnd(t *testing.T) {
	var shares []float64
	mustHistory(t, series(9000), Options{Progress: func(done, total int64) { shares = append(shares, float64(done)/float64(total)) }})
	if len(shares) != 2 || shares[0] >= shares[1] || shares[1] < 0.9 || shares[1] > 1 {
		t.Errorf("progress %v", shares)
	}
}

func TestValidateNamesEveryKey(t *testing.T) {
	err := Options{Encoding: "x", Delimiter: "ab", Decimal: "x", DateOrder: "x", LengthUnit: "yd", Strict: true, Lenient: true,
		Columns: map[string]string{"lngth": "a", "length (kg)": "b"}}.Validate()
	wantError(t, err, "encoding:", "delimiter:", "decimal:", "date_order:", "length_unit:", "strict:", `"lngth"`, `"length (kg)"`)
}

func TestNoHeadingMeansTwoColumns(t *testing.T) {
	for _, s := range schemas {
		for _, c := range s.columns {
			for alias := range strings.SplitSeq(c.name+","+c.aliases, ",") {
				if m := s.match(alias); alias != "" && m.column != c {
					t.Errorf("%s: %q does not mean %s", s.what, alias, c.name)
				}
			}
		}
	}
}
