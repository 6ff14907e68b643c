package mqtt

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"gridrel/collectors/internal/point"
	"gridrel/model/dga"
	"gridrel/model/event"
)

var (
	jakarta = time.FixedZone("WIB", 7*3600)
	// arrival is an hour after 1767225600, the time in the gateways' examples.
	arrival = time.Date(2026, 1, 1, 8, 0, 0, 0, jakarta)
)

func parseConfig(t testing.TB, text string) Config {
	t.Helper()
	c := DefaultConfig()
	decoder := yaml.NewDecoder(strings.NewReader(text))
	decoder.KnownFields(true)
	if text != "" {
		if err := decoder.Decode(&c); err != nil {
			t.Fatal(err)
		}
	}
	return c
}

// example is a message and the lines of its explanation, without the notes and today's date.
type example struct {
	topic, payload string
	retained       bool
	want           string
}

func checkExamples(t *testing.T, settings string, examples []example) {
	t.Helper()
	c := parseConfig(t, settings)
	for _, e := range examples {
		x, err := Explain(c, jakarta, Message{Topic: e.topic, Payload: []byte(e.payload), Retained: e.retained, Received: arrival})
		if err != nil {
			t.Fatal(err)
		}
		if len(x.Events) == 0 && x.Rejected == nil && len(x.Notes) == 0 {
			t.Errorf("%s %.80s is ignored with no reason given", e.topic, e.payload)
		}
		x.Notes = nil
		got := strings.NewReplacer("event:    ", "", "2026-01-01T", "", "+07:00\n", "\n", ":  the message gives no event", "").Replace(x.String())
		if got = strings.TrimSpace(got); got != e.want {
			t.Errorf("%s %.200s\n got: %s\nwant: %s", e.topic, e.payload, got, e.want)
		}
	}
}

func TestNativeMessages(t *testing.T) {
	const scada, gas = "gridrel/scada/F 1/R1", "gridrel/dga/T1"
	checkExamples(t, "", []example{
		{scada, `{"time": "2026-01-01T07:02:11+07:00", "state": "open"}`, false, "feeder F 1, device R1: open at 07:02:11"},
		{scada, `{"time": 1767225600250, "State": " LOCKOUT ", "planned": true, "cause": "tree", "amps": 3}`, false, "feeder F 1, device R1: lockout (planned; cause: tree) at 07:00:00.25"},
		{scada, "\uFEFF" + `{"timestamp": "2026-01-01 07:30:00", "state": "closed"}` + "\n\x00", true, "feeder F 1, device R1: closed at 07:30:00"},
		{scada, `{"state": "closed", "time": null}`, false, "feeder F 1, device R1: closed at 08:00:00"},
		{scada, `{"state": "open"}`, true, "feeder F 1, device R1: open (a standing state, not a change) at 08:00:00"},
		{gas, `{"time": "2026-01-01", "h2": 41, "CH4": "10.5", "c2h2": "<1", "co": null, "co2": 0, "source": "lab"}`, false,
			"transformer T1: h2 41 ppm, ch4 10.5 ppm, c2h2 not detected, co2 0 ppm (lab) at 00:00:00"},
		{gas, `{"h2": 41}`, false, "transformer T1: h2 41 ppm at 08:00:00"},
		{gas, `{"h2": 41}`, true, "ignored"},
		{"gridrel/maintenance/T1", `{"work": "oil degassing", "resets_gases": true}`, false, `transformer T1: maintenance "oil degassing" (resets the gases) at 08:00:00`},
		{"gridrel/maintenance/T1", `{"work": "oil degassing"}`, true, "ignored"},
		{"gridrel/outage/F1/R1", `{"time": "2026-01-01"}`, false, "feeder F1, device R1: outage (end unknown) at 00:00:00"},
		{"gridrel/outage/F1/R1", `{"time": "2026-01-01 05:00", "end": "2026-01-01 06:30"}`, false, "feeder F1, device R1: outage (lasting 1h30m0s) at 05:00:00"},
		{"gridrel/heartbeat/F1", "", false, "feeder F1: heartbeat at 08:00:00"},
		{"gridrel/heartbeat/F1", "\xff", false, "feeder F1: heartbeat at 08:00:00"},
		{"gridrel/heartbeat/F1", `{"time": 1767225600}`, false, "feeder F1: heartbeat at 07:00:00"},
		{"gridrel/heartbeat/F1", `{"time": "2099-01-01T00:00:00Z"}`, false, "feeder F1: heartbeat at 08:00:00"},
		{"gridrel/heartbeat/F1", "alive", true, "ignored"},
		{"other/dga/T1", `{"h2": 41}`, false, "ignored"},
	})
}

func TestBadMessagesAreRejectedWholeWithTheirCause(t *testing.T) {
	const scada, gas = "gridrel/scada/F1/R1", "gridrel/dga/T1"
	for _, c := range [][3]string{
		{gas, "", "empty"},
		{gas, " \n", "empty"},
		{gas, "h2=41", "not JSON"},
		{gas, `{"h2": 41`, "not JSON"},
		{gas, `{"h2": 41} {"h2": 42}`, "not JSON"},
		{gas, `[{"h2": 41}]`, "not a JSON object"},
		{gas, "null", "not a JSON object"},
		{gas, `{"h2": 41, "note": "` + "\xff" + `"}`, "not UTF-8"},
		{gas, strings.Repeat("[", 500_000), "nested"},
		{gas, `{"h2": 41, "x": ` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + "}", "nested"},
		{gas, `{"h2": 41, "x": "` + strings.Repeat("x", 1<<20) + `"}`, "above the limit of 1 MiB"},
		{gas, `{"h2": NaN}`, "not JSON"},
		{gas, `{"h2": "NaN"}`, "not a number"},
		{gas, `{"h2": 1e999}`, "not a number"},
		{gas, `{"h2": true}`, "not a number"},
		{gas, `{"h2": [41]}`, "not a number"},
		{gas, `{"h2": "1,234"}`, "not a number"},
		{gas, `{"h2": 41, "co": -1}`, "co is negative"},
		{gas, `{"h2": 1e12}`, "cannot hold"},
		{gas, `{"h2": 41, "H2": 42}`, "occurs twice"},
		{gas, `{"hydrogen": 41, "tdcg": 100}`, "no gas"},
		{gas, `{"h2": 41, "source": "guess"}`, "not lab or online"},
		{scada, `{}`, "no state"},
		{scada, `{"state": "ajar"}`, `"ajar" is not open`},
		{scada, `{"state": "unknown"}`, `"unknown" is not open`},
		{scada, `{"state": 1}`, `"1" is not open`},
		{scada, `{"state": "open", "planned": "perhaps"}`, "not true or false"},
		{scada, `{"state": "open", "time": "noon"}`, `the time "noon"`},
		{scada, `{"state": "open", "time": ""}`, `the time ""`},
		{scada, `{"state": "open", "time": "2026-01-01"}`, "no time of day"},
		{scada, `{"state": "open", "time": 0}`, "clock"},
		{scada, `{"state": "open", "time": "0001-01-01T00:00:00Z"}`, "clock"},
		{scada, `{"state": "open", "time": "1970-01-01T00:00:05Z"}`, "clock"},
		{scada, `{"state": "open", "time": "2026-01-02T08:00:01+07:00"}`, "more than a day ahead"},
		{"gridrel/maintenance/T1", `{}`, "neither work nor"},
		{"gridrel/outage/F1/R1", `{}`, "needs the time"},
		{"gridrel/outage/F1/R1", `{"time": 1767225600, "end": 1767225599}`, "ends before"},
		{"gridrel/outage/F1/R1", `{"time": 1767225600, "ordinal": -1}`, "ordinal"},
		{"gridrel/scada/F1", `{"state": "open"}`, "must be gridrel/scada/<feeder>/<device>"},
		{"gridrel/scada/F1/", `{"state": "open"}`, "the name is empty"},
		{"gridrel/dga/T1/h2", `41`, "must be gridrel/dga/<transformer>"},
		{"gridrel/dga/T\\", `{"h2": 41}`, "backslash"},
		{"gridrel/gas/T1", `{"h2": 41}`, "not one of dga, heartbeat"},
	} {
		x, err := Explain(DefaultConfig(), jakarta, Message{Topic: c[0], Payload: []byte(c[1]), Received: arrival})
		if err != nil || len(x.Events) > 0 || x.Rejected == nil || !strings.Contains(x.Rejected.Error(), c[2]) {
			t.Errorf("%s %.60q gives %v%v; want a rejection with %q", c[0], c[1], x, err, c[2])
		}
	}
}

func TestBracketsInTextAreNotNesting(t *testing.T) {
	cause := `\"` + strings.Repeat("[", 40)
	checkExamples(t, "", []example{{"gridrel/scada/F/R", `{"state":"open","cause":"` + cause + `"}`, false,
		"feeder F, device R: open (cause: " + cause[1:] + ") at 08:00:00"}})
}

func TestPublishedEventsAreDecodedUnchanged(t *testing.T) {
	d, err := newDecoder(new(DefaultConfig()), jakarta)
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		e := drawEvent(t)
		messages, err := encode("gridrel", []event.Event{e})
		if err != nil || len(messages) != 1 {
			t.Fatalf("%d messages, %v", len(messages), err)
		}
		out := point.Outcome{Received: arrival}
		messages[0].Received = arrival
		d.decode(messages[0], &out)
		if diff := cmp.Diff([]event.Event{e}, out.Events, cmp.AllowUnexported(dga.Gases{})); diff != "" {
			t.Fatalf("%s: %v\n%s", messages[0].Payload, out.Err(), diff)
		}
	})
}

func drawEvent(t *rapid.T) event.Event {
	e := event.Event{
		Kind:  rapid.SampledFrom([]event.Kind{event.Position, event.Outage, event.Heartbeat, event.Gas, event.Maintenance}).Draw(t, "kind"),
		Asset: rapid.StringMatching(`[\pL .<"-]{1,12}`).Draw(t, "asset"),
		Time:  arrival.Add(-time.Duration(rapid.Int64Range(0, 1e18).Draw(t, "age"))),
	}
	text, yes := rapid.StringN(0, 20, -1).Draw(t, "text"), rapid.Bool().Draw(t, "flag")
	switch e.Kind {
	case event.Position:
		e.Device, e.State, e.Cause, e.Planned = "R1", event.State(rapid.IntRange(2, 4).Draw(t, "state")), text, yes
	case event.Outage:
		if e.Device, e.Cause, e.DateOnly = "R1", text, yes; yes {
			e.Time, e.Ordinal = time.Date(e.Time.Year(), e.Time.Month(), e.Time.Day(), 0, 0, 0, 0, jakarta), len(text)
		}
	case event.Maintenance:
		e.Work, e.ResetsGases = text, yes
	case event.Gas:
		e.Source = dga.Source(rapid.IntRange(0, 2).Draw(t, "source"))
		e.Gases.SetBelowDetection(dga.C2H2)
		e.Gases.Set(dga.Gas(rapid.IntRange(0, 8).Draw(t, "gas")), rapid.Float64Range(0, 1e4).Draw(t, "ppm"))
	}
	return e
}

func TestAnOutageIsPublishedAsAnOpeningAndAClosingInOrder(t *testing.T) {
	at := func(minutes int) time.Time { return arrival.Add(time.Duration(minutes) * time.Minute) }
	messages, err := encode("p", []event.Event{
		{Kind: event.Coverage, Asset: "F", Time: at(0), Until: at(50)},
		{Kind: event.Outage, Asset: "F", Device: "B", Time: at(10), Until: at(20)},
		{Kind: event.Outage, Asset: "F", Device: "A", Time: at(0), Until: at(30), Planned: true},
	})
	var got []string
	for _, m := range messages {
		got = append(got, m.Topic+" "+string(m.Payload))
	}
	want := []string{
		`p/scada/F/A {"time":"2026-01-01T08:00:00+07:00","state":"open","planned":true}`,
		`p/scada/F/B {"time":"2026-01-01T08:10:00+07:00","state":"open"}`,
		`p/scada/F/B {"time":"2026-01-01T08:20:00+07:00","state":"closed"}`,
		`p/scada/F/A {"time":"2026-01-01T08:30:00+07:00","state":"closed"}`,
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
	if _, err := encode("p", []event.Event{{Kind: event.Heartbeat, Asset: "20/F"}}); err == nil {
		t.Error("a name with a slash was published")
	}
}

func TestCoveredFiltersAreNotSubscribedTo(t *testing.T) {
	c := parseConfig(t, `mappings:
- {topic: "site/{transformer}/{gas}"}
- {topic: "site/T1/{gas}", points: [{transformer: T1}]}
- {topic: "site/{transformer}/x/{gas}"}
- {topic: "gridrel/own/{feeder}/{device}"}
- {topic: "$site/{transformer}/{gas}"}
- {topic: "+/{transformer}/y-{gas}"}`)
	d, err := newDecoder(&c, jakarta)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{"$site/+/+", "+/+/+", "gridrel/#", "site/+/x/+"}, d.filters()); diff != "" {
		t.Error(diff)
	}
}

const fuzzSettings = `mappings:
- {preset: kepware, points: [{match: "{feeder}.{device}.Pos", position: double}, {match: "*.{transformer}.{gas}"}]}
- {preset: ignition, points: [{match: "{feeder}/{device}/Pos", position: double}]}
- {preset: fledgepower, topic: fledge, points: [{match: "{feeder}.{device}", position: double}, {transformer: T, gas: h2}]}
- {topic: "grid/{transformer}/{gas}"}`

func FuzzDecode(f *testing.F) {
	f.Add("gridrel/scada/F/R", []byte(`{"time":"2026-01-01T07:00:00+07:00","state":"open","planned":1}`))
	f.Add("gridrel/dga/T", []byte(`{"time":1767225600.5,"h2":41,"co":"<1"}`))
	f.Add("gridrel/outage/F/R", []byte(`{"time":"2026-01-01","end":"2026-01-01 07:00","ordinal":1}`))
	f.Add("iotgateway", []byte(kepwareMessage))
	f.Add("unsAv1.0/F/R/Pos", []byte(`{"value":1,"timestamp":1767225600000,"qualityCode":192}`))
	f.Add("fledge", []byte(dataObject(`"do_cot":3,"do_value":1,"do_ts":1767225600250`)))
	f.Add("fledge", []byte(pivotPosition))
	f.Add("grid/T/h2", []byte(`41.5`))
	d, err := newDecoder(new(parseConfig(f, fuzzSettings)), jakarta)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, topic string, payload []byte) {
		out := point.Outcome{Received: arrival}
		d.decode(Message{Topic: topic, Payload: payload, Received: arrival}, &out)
		for _, e := range out.Events {
			err := e.Validate(arrival)
			for gas := range dga.TDCG {
				if ppm, _ := e.Gases.PPM(gas); err == nil {
					err = dga.CheckPPM(gas, ppm)
				}
			}
			if err != nil {
				t.Fatal(err)
			}
		}
	})
}

const gasMessage = `{"time":"2026-01-01T00:00:00Z","h2":41.5,"ch4":10,"c2h2":0,"c2h4":3.2,"c2h6":7,"co":310,"co2":2500}`

func BenchmarkDecodeNativeGas(b *testing.B) {
	d, err := newDecoder(new(DefaultConfig()), jakarta)
	if err != nil {
		b.Fatal(err)
	}
	m := Message{Topic: "gridrel/dga/T1", Received: arrival, Payload: []byte(gasMessage)}
	b.ReportAllocs()
	for b.Loop() {
		out := point.Outcome{Received: arrival}
		if d.decode(m, &out); len(out.Events) != 1 {
			b.Fatal(out.Err())
		}
	}
}
