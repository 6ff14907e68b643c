package mqtt

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/model/event"
)

func TestOutagesWithTheirOwnFigures(t *testing.T) {
	const span = `{"time":"2026-01-01 05:00","end":"2026-01-01 06:00",`
	checkExamples(t, "", []example{
		{"gridrel/outage/F", span + `"id":4711,"customers":"150","customer_minutes":7200.5}`, false,
			"feeder F: outage (id: 4711; customers: 150; customer-minutes: 7200.5; lasting 1h0m0s) at 05:00:00"},
		{"gridrel/outage/F/R", span + `"customers":0}`, false, "feeder F, device R: outage (customers: 0; lasting 1h0m0s) at 05:00:00"},
		{"gridrel/outage/F/", span + `"customers":null}`, false, "feeder F: outage (lasting 1h0m0s) at 05:00:00"},
		{"gridrel/outage/F", `{"start":"2026-01-01 05:00"}`, false, "feeder F: outage (end unknown) at 05:00:00"},
		{"gridrel/outage/F", span + `"Customers_Affected":9}`, false,
			`rejected: "Customers_Affected" is not read, so the whole feeder would count as out: name the key customers`},
		{"gridrel/outage/F", span + `"customers":-3}`, false, `rejected: customers is "-3", not a whole number of 0 or more`},
		{"gridrel/outage/F", span + `"customers":"1.250"}`, false, `rejected: customers is "1.250", not a whole number of 0 or more`},
		{"gridrel/outage/F", span + `"customer_minutes":"many"}`, false, `rejected: customer_minutes is "many", not a number of 0 or more`},
	})
}

func TestAUnitIsReplacedOrRetired(t *testing.T) {
	const topic = "gridrel/maintenance/T1"
	checkExamples(t, "", []example{
		{topic, `{"replaced":true,"work":"new 60 MVA unit"}`, false, "transformer T1: replacement (new 60 MVA unit) at 08:00:00"},
		{topic, `{"retired":true,"time":"2026-01-01"}`, false, "transformer T1: retirement at 00:00:00"},
		{topic, `{"work":"bushing replaced","replaced":false}`, false, `transformer T1: maintenance "bushing replaced" at 08:00:00`},
		{topic, `{"retired":true}`, true, "ignored"},
		{topic, `{"retired":true,"replaced":true}`, false, "rejected: a unit is replaced or retired, not both"},
	})
}

func TestPublishedRowsAreDecodedAsTheyWere(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		row := event.Event{Kind: event.Outage, Asset: "F", Device: rapid.SampledFrom([]string{"", "R 1"}).Draw(t, "device"),
			Ref: rapid.SampledFrom([]string{"", "A/7"}).Draw(t, "id"), Time: time.Date(2025, 3, 1, 10, 0, 0, 0, Zoneless)}
		row.Until = row.Time.Add(time.Duration(rapid.IntRange(0, 900).Draw(t, "minutes")) * time.Minute)
		row.SetCustomers(rapid.IntRange(0, 1e6).Draw(t, "customers"))
		if rapid.Bool().Draw(t, "minutes stated") {
			row.SetCustomerMinutes(rapid.Float64Range(1, 1e9).Draw(t, "customer-minutes"))
		}
		life := event.Event{Kind: rapid.SampledFrom([]event.Kind{event.Replacement, event.Retirement}).Draw(t, "kind"), Asset: "T", Time: row.Time}
		sent := []event.Event{row, life}
		messages, err := encode("gridrel", sent)
		if err != nil || len(messages) != 2 {
			t.Fatal(messages, err)
		}
		for i, m := range messages {
			want := sent[i]
			want.Time = want.Time.Add(-7 * time.Hour) // A time with no zone is read in Jakarta's.
			if !want.Until.IsZero() {
				want.Until = want.Until.Add(-7 * time.Hour)
			}
			x, _ := Explain(DefaultConfig(), jakarta, m)
			if diff := cmp.Diff([]event.Event{want}, x.Events, cmp.Comparer(func(a, b event.Event) bool {
				a.Time, a.Until, b.Time, b.Until = a.Time.UTC(), a.Until.UTC(), b.Time.UTC(), b.Until.UTC()
				return a == b
			})); diff != "" {
				t.Fatalf("%s: %v\n%s", m.Payload, x.Rejected, diff)
			}
		}
	})
}

func TestACorrectedRowIsSentAfterTheFirst(t *testing.T) {
	first := event.Event{Kind: event.Outage, Asset: "F", Ref: "7", Time: arrival, Cause: "first"}
	corrected := event.Event{Kind: event.Outage, Asset: "F", Ref: "7", Time: arrival.Add(-time.Hour), Cause: "corrected"}
	if sent := inSendingOrder([]event.Event{first, corrected}); sent[1].Cause != "corrected" {
		t.Errorf("sent %+v", sent)
	}
}

func TestTagsOfPhasesAreKeptApart(t *testing.T) {
	three := func(format string, names ...string) (points string) {
		for _, name := range names {
			points += fmt.Sprintf(format, name) + ","
		}
		return points
	}
	const fixed = `{match: %q, feeder: F, device: R1}`
	for name, c := range map[string]struct{ points, tag, want string }{
		"a wildcard":            {`{match: "{feeder}.{device}.Pos*"}`, "F.R1.PosB", "PosB"},
		"a placeholder":         {`{match: "{feeder}.{device}.{phase}"}`, "F.R1.L2", "B"},
		"another placeholder":   {`{match: "{feeder}.{device}.{pole}.stVal"}`, "F.R1.phsA.stVal", "phsA.stVal"},
		"three points":          {three(`{match: "{feeder}.{device}.%s"}`, "A", "B", "C"), "F.R1.C", "C"},
		"three addresses":       {three(fixed, "12.2001", "12.2002", "12.2003"), "12.2002", "12.2002"},
		"two phases":            {three(fixed, "R1_R", "R1_S"), "R1_S", "R1_S"},
		"named in the settings": {`{match: "{feeder}.{device}.{x}", phase: "{x}"}`, "F.R1.north", "north"},
		"turned off":            {`{match: "{feeder}.{device}.Pos*", phase: all}`, "F.R1.PosB", ""},
		"one tag":               {`{match: "{feeder}.{device}.A"}`, "F.R1.A", ""},
		"two routes":            {`{match: "*.{feeder}.{device}"}`, "A.F.R1", ""},
		"a flag":                {`{match: "{feeder}.{device}.Pos"}, {match: "{feeder}.{device}.Tripped"}`, "F.R1.Tripped", ""},
		"a tag that only opens": {`{match: "{feeder}.{device}.*", states: {open: [open]}}`, "F.R1.Trip_A", ""},
	} {
		settings := parseConfig(t, `mappings: [{topic: gw, name: id, value: v, points: [`+c.points+`]}]`)
		x, err := Explain(settings, jakarta, Message{Topic: "gw", Payload: fmt.Appendf(nil, `{"id":%q,"v":"open"}`, c.tag)})
		if err != nil || len(x.Events) != 1 || x.Events[0].Phase != c.want {
			t.Errorf("%s: %v %v, want the phase %q", name, x, err, c.want)
		}
	}
	checkExamples(t, `mappings: [{topic: "g/{feeder}/{device}/+"}, {topic: "h/{feeder}/{device}", points: [{value: a}, {value: b}]}]`, []example{
		{"g/F/R1/l3", "open", false, "feeder F, device R1: open (phase or tag: l3) at 08:00:00"},
		{"h/F/R1", `{"a":"open","b":"closed"}`, false,
			"feeder F, device R1: open (phase or tag: a) at 08:00:00\nfeeder F, device R1: closed (phase or tag: b) at 08:00:00"},
		{"gridrel/scada/F/R1", `{"state":"open","phase":"L1"}`, false, "feeder F, device R1: open (phase or tag: A) at 08:00:00"},
		{"gridrel/scada/F/R1", `{"state":"closed","phase":"ABC"}`, false, "feeder F, device R1: closed at 08:00:00"},
	})
}

func TestFledgeTimesAreOnTheMappingsWallClock(t *testing.T) {
	// The device's clock showed 07:00, which the gateway took for UTC.
	const reading = `{"data_object":{"do_type":"M_DP_TB_1","do_ca":12,"do_ioa":2001,"do_cot":3,"do_value":1,"do_ts":1767250800250}}`
	const mapping = `mappings: [{topic: fp, preset: fledgepower, %s points: [{match: "12.2001", feeder: F, device: R, position: double}]}]`
	checkExamples(t, fmt.Sprintf(mapping, "timezone: Asia/Jakarta,"), []example{{"fp", reading, false, "feeder F, device R: open at 07:00:00.25"}})
	checkExamples(t, fmt.Sprintf(mapping, ""), []example{{"fp", reading, false, "feeder F, device R: open at 14:00:00.25"}})
}
