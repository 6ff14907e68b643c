package mqtt

import (
	"strings"
	"testing"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

const kepwareMessage = `{"timestamp":1767225600900,"values":[{"id":"East.R12.Pos","v":1,"q":true,"t":1767225600000},
	{"id":"East.T1.H2","v":41.5,"q":false,"t":1767225600400}]}`

func TestKepware(t *testing.T) {
	values := func(items string) string { return `{"timestamp":1767225600900,"values":[` + items + `]}` }
	checkExamples(t, `mappings:
- preset: kepware
  points:
  - {match: "East.Spare.*", ignore: true}
  - {match: "{feeder}.{device}.Pos", position: double}
  - {match: "{feeder}.{device}.Tripped", position: true-is-open}
  - {match: "*.{transformer}.{gas}", source: online}
  - {match: "{feeder}._System._Time", heartbeat: true}`, []example{
		{"iotgateway", kepwareMessage, false, "feeder East, device R12: open at 07:00:00"},
		{"iotgateway", values(`{"id":"East.R12.Pos","v":0,"q":true,"t":1767225600000},{"id":"East.R12.Pos","v":"2","q":true,"t":1767225600100},
			{"id":"East.R12.Pos","v":3,"q":true,"t":1767225600200},{"id":"East.R9.Tripped","v":true,"q":true,"t":1767225600300}`), false,
			"feeder East, device R12: closed at 07:00:00.1\nfeeder East, device R12: unknown at 07:00:00.2\nfeeder East, device R9: open at 07:00:00.3"},
		{"iotgateway", values(`{"id":"East.R12.Pos","v":1,"q":false,"t":0}`), false, "feeder East, device R12: unknown at 08:00:00"},
		{"iotgateway", values(`{"id":"East.T1.H2","v":41.5,"q":true,"t":1767225600000},{"id":"East.T1.co2","v":900,"q":true,"t":1767225600000},
			{"id":"East.T1.CO","v":0,"q":false,"t":1767225600000},{"id":"East.T1.Temp","v":60,"q":true,"t":1767225600000}`), false,
			"transformer T1: h2 41.5 ppm, co2 900 ppm (online) at 07:00:00"},
		{"iotgateway", values(`{"id":"East.R12.Pos","v":2,"q":true,"t":1767222000000}`), false,
			"feeder East, device R12: closed at 06:00:00\nfeeder East: heartbeat at 07:00:00.9"},
		{"iotgateway", values(`{"id":"East._System._Time","v":"x","q":true,"t":1767225600000}`), false, "feeder East: heartbeat at 07:00:00"},
		{"iotgateway", values(`{"id":"East.R12.Pos","v":true,"q":true,"t":1767225600000},{"id":"East.R9.Pos","v":1,"q":true,"t":1767225600000}`), false,
			"feeder East, device R9: open at 07:00:00\n" + `rejected: "East.R12.Pos": the value "true" is not one of 0, 1, 2, 3, bad-state, intermediate-state, off, on`},
		{"iotgateway", values(`{"id":"East.Spare.Pos","v":1,"q":true,"t":1767225600000},{"id":"East.Bay.R1.Pos","v":1,"q":true,"t":1767225600000}`), false, "ignored"},
		{"iotgateway", values(`{"id":"East.R12.Pos","v":1,"t":1767225600000}`), false, `rejected: "East.R12.Pos": it has no quality at q (optional: [quality] allows that)`},
		{"iotgateway", values(`{"id":"East.R12.Pos","v":1,"q":true}`), false, `rejected: "East.R12.Pos": it has no time at t (optional: [time] allows that)`},
		{"iotgateway", values(`{"v":1}`), false, "rejected: an item has no name at id"},
		{"iotgateway", `{"tags":[]}`, false, "rejected: the message has no array or object at values"},
	})
}

func TestKepwareWithAnEditedTemplate(t *testing.T) {
	checkExamples(t, `mappings:
- {preset: kepware, topic: gw, items: $, name: tag, value: val, good: [Good], optional: time, points: [{match: "{feeder}.{device}", position: true-is-closed}]}`,
		[]example{{"gw", `[{"tag":"F.A","val":false,"q":"GOOD"},{"tag":"F.B","val":false,"q":"Uncertain"}]`, false,
			"feeder F, device A: open at 08:00:00\nfeeder F, device B: unknown at 08:00:00"}})
}

func TestIgnition(t *testing.T) {
	tag := func(value, quality string) string {
		return `{"name":"Pos","dataType":"Int32","value":` + value + `,"timestamp":1767225600000,"qualityCode":` + quality + `}`
	}
	checkExamples(t, `mappings:
- {preset: ignition, points: [{match: "{feeder}/{device}/Pos*", position: double}, {match: "*/{transformer}/{gas}"}]}`, []example{
		{"unsAv1.0/East/R12/Pos", tag("1", "192"), false, "feeder East, device R12: open at 07:00:00"},
		{"unsAv1.0/East Side/R 12/Pos", tag("2", "0"), true, "feeder East Side, device R 12: closed at 07:00:00"},
		{"unsAv1.0/East/R12/Pos", tag("1", "-2147483132"), false, "feeder East, device R12: unknown at 07:00:00"},
		{"unsAv1.0/East/R12/Pos", tag("null", "192"), false, "feeder East, device R12: unknown at 07:00:00"},
		{"unsAv1.0/East/R12/Pos.props", `{"engUnit":""}`, false, "ignored"},
		{"unsAv1.0/East/R12/Amps", "not JSON", false, "ignored"},
		{"unsAv1.0/A/B/T1/C2H2", tag("0.4", "203"), false, "transformer T1: c2h2 0.4 ppm at 07:00:00"},
		{"unsAv1.0/A/T1/H2", tag("0", "1073742080"), false, "ignored"},
	})
}

func dataObject(fields string) string {
	return `{"data_object":{"do_type":"M_DP_TB_1","do_ca":12,"do_ioa":2001,` + fields + `}}`
}

const pivotPosition = `{"PIVOT":{"GTIS":{"Identifier":"R12-pos","ComingFrom":"iec104","Cause":{"stVal":3},"TmOrg":{"stVal":"genuine"},
	"DpsTyp":{"stVal":"off","q":{"Validity":"good","Source":"process"},"t":{"SecondSinceEpoch":1767225600,"FractionOfSecond":4194304}}}}}`

func TestFledgePOWER(t *testing.T) {
	const r12, trip = "feeder East, device R12: ", `"do_cot":3,"do_value":1,"do_ts":1767225600250`
	pivot := func(old, with string) string { return strings.Replace(pivotPosition, old, with, 1) }
	examples := []example{
		{payload: dataObject(trip + `,"do_quality_iv":0,"do_test":false`), want: r12 + "open at 07:00:00.25"},
		{payload: `[{"asset":"x","readings":` + dataObject(trip) + `}]`, want: r12 + "open at 07:00:00.25"},
		{payload: dataObject(trip + `,"do_quality_nt":true`), want: r12 + "unknown at 07:00:00.25"},
		{payload: dataObject(trip + `,"do_test":1`), want: "ignored"},
		{payload: dataObject(trip + `,"do_ts_iv":1`), want: r12 + "open at 08:00:00"},
		{payload: dataObject(`"do_cot":20,"do_value":1`), want: r12 + "open (a standing state, not a change) at 08:00:00"},
		{payload: dataObject(`"do_cot":20,"do_value":2`), want: r12 + "closed at 08:00:00"},
		{payload: strings.Replace(dataObject(trip), "M_DP", "C_DC", 1), want: "ignored"},
		{payload: strings.Replace(dataObject(trip), "M_DP", "M_SP", 1), want: `rejected: "12.2001": it is a single point, but the settings say position: double`},
		{payload: pivotPosition, want: r12 + "open at 07:00:00.25"},
		{payload: pivot(`"off"`, `"intermediate-state"`), want: "ignored"},
		{payload: pivot(`"good"`, `"questionable"`), want: r12 + "unknown at 07:00:00.25"},
		{payload: pivot(`"process"`, `"substituted"`), want: r12 + "unknown at 07:00:00.25"},
		{payload: pivot(`"Source"`, `"test":1,"Source"`), want: "ignored"},
		{payload: pivot(`"TmOrg"`, `"TmValidity":{"stVal":"invalid"},"TmOrg"`), want: r12 + "open at 08:00:00"},
		{payload: pivot("GTIS", "GTIC"), want: "ignored"},
		{payload: `{"PIVOT":{"GTIM":{"Identifier":"T1-h2","MvTyp":{"mag":{"f":0.5},"q":{"Validity":"good"}}}}}`, want: "transformer T1: h2 50 ppm at 08:00:00"},
		{payload: `{"temperature":3}`, want: "rejected: an item has neither data_object nor PIVOT"},
	}
	for i := range examples {
		examples[i].topic = "fledge"
	}
	checkExamples(t, `mappings:
- preset: fledgepower
  topic: fledge
  points:
  - {match: "12.2001", feeder: East, device: R12, position: double}
  - {match: "{device}-pos", feeder: East, position: double}
  - {match: "{transformer}-{gas}", scale: 100}`, examples)
}

const scalarSettings = `mappings:
- topic: grid/{feeder}/{device}/state
- topic: grid/{feeder}/{device}/relay
  points: [{states: {open: [1, TRIP], closed: [0], lockout: [86], ignore: [moving]}}]
- topic: grid/+/{transformer}/{gas}_ppm
- topic: grid/+/{transformer}/{gas}_ma
  points: [{scale: 125, offset: -500}]`

func TestOneScalarPerTopic(t *testing.T) {
	checkExamples(t, scalarSettings, []example{
		{"grid/east/R12/state", " OPEN\n", false, "feeder east, device R12: open at 08:00:00"},
		{"grid/east/R12/state", `"closed"`, true, "feeder east, device R12: closed (a standing state, not a change) at 08:00:00"},
		{"grid/east/R12/state", "", false, "ignored"},
		{"grid/east/R12/state", "1", false, `rejected: "grid/east/R12/state": the value "1" is not open, closed or lockout: set position or states to say what it means`},
		{"grid/east/R12/relay", "1.0", false, "feeder east, device R12: open at 08:00:00"},
		{"grid/east/R12/relay", "86", false, "feeder east, device R12: lockout at 08:00:00"},
		{"grid/east/R12/relay", "Moving", false, "ignored"},
		{"grid/east/T1/h2_ppm", "41.5", false, "transformer T1: h2 41.5 ppm at 08:00:00"},
		{"grid/east/T1/h2_ppm", "41.5", true, "ignored"},
		{"grid/east/T1/h2_ppm", "Inf", false, `rejected: "grid/east/T1/h2_ppm": h2 is "Inf", which is not a number`},
		{"grid/east/T1/h2_ppm", "\xff", false, "rejected: the payload is not UTF-8"},
		{"grid/east/T1/h2o_ppm", "12", false, "ignored"},
		{"grid/east/T1/co_ma", "12", false, "transformer T1: co 1000 ppm at 08:00:00"},
		{"grid/east/T1/co_ma", "0", false, `rejected: "grid/east/T1/co_ma": co is negative: -500 ppm`},
	})
}

func TestGasesThatArriveOneByOneAreOneSample(t *testing.T) {
	c := parseConfig(t, scalarSettings)
	var events []event.Event
	for hour := range 2 {
		for gas := range dga.O2 {
			received := arrival.Add(time.Duration(hour)*time.Hour + time.Duration(gas)*5*time.Second)
			x, err := Explain(c, nil, Message{Topic: "grid/east/T1/" + gas.String() + "_ppm", Payload: []byte("10"), Received: received})
			if err != nil {
				t.Fatal(err)
			}
			events = append(events, x.Events...)
		}
	}
	samples := markov.Samples(events)
	if len(samples) != 2 {
		t.Fatalf("%d samples, want 2", len(samples))
	}
	if tdcg, _ := samples[1].Gases.PPM(dga.TDCG); tdcg != 60 {
		t.Errorf("TDCG = %g, want 60", tdcg)
	}
}

func TestObjectsOfAnyShape(t *testing.T) {
	checkExamples(t, `mappings:
- topic: monitor/{transformer}
  items: gases
  time: $.at
  time_format: "02/01/2006 15:04"
  timezone: UTC
  points: [{match: "{gas} (ppb)", scale: 0.001}]
- topic: lab
  fields: {transformer: unit.id}
  time: at
  points: [{value: hydrogen, gas: h2}, {value: methane, gas: ch4}]
- topic: events/#
  fields: {feeder: bay, device: breaker, cause: why, planned: permit}
  value: pos
  quality: flags
  quality_scheme: dnp3
  points: [{device: "CB-{device}", position: double-inverted}]
- topic: "#"
  value: state
  fields: {feeder: f, device: d}
  points: [{match: "any/*"}]`, []example{
		{"monitor/T1", `{"at":"01/01/2026 00:30","gases":{"H2 (ppb)":41500,"CO (ppb)":2000,"rh":4}}`, false, "transformer T1: h2 41.5 ppm, co 2 ppm at 07:30:00"},
		{"lab", `{"unit":{"id":7},"at":1767225600,"methane":3}`, false, "transformer 7: ch4 3 ppm at 07:00:00"},
		{"lab", `{"unit":{"id":7},"at":1767225600}`, false, `rejected: "lab": it has no value at hydrogen, nor at another point's path`},
		{"lab", `{"at":1767225600,"methane":3}`, false, `rejected: "lab": the message has nothing for {transformer}`},
		{"events", `{"bay":"F1","breaker":3,"pos":2,"flags":129,"why":"works","permit":true}`, false, "feeder F1, device CB-3: open (planned; cause: works) at 08:00:00"},
		{"events/x", `{"bay":"F1","breaker":3,"pos":2,"flags":0}`, false, "feeder F1, device CB-3: unknown at 08:00:00"},
		{"gridrel/dga/T1", `{"h2":1}`, false, "transformer T1: h2 1 ppm at 08:00:00"},
	})
}
