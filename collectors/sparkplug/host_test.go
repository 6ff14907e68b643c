package sparkplug

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protowire"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

// start is 1767225600000 in milliseconds. The tests give times as seconds after it.
var start = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

func at(seconds float64) time.Time { return start.Add(time.Duration(seconds * float64(time.Second))) }

// m is an encoded metric.
type m []byte

func named(name string) m             { return appendChunk(nil, 1, []byte(name)) }
func aliased(alias uint64) m          { return m(nil).alias(alias) }
func (b m) alias(alias uint64) m      { return appendNumber(b, 2, alias) }
func (b m) at(seconds float64) m      { return appendNumber(b, 3, uint64(at(seconds).UnixMilli())) }
func (b m) typed(datatype uint64) m   { return appendNumber(b, 4, datatype) }
func (b m) flag(n protowire.Number) m { return appendNumber(b, n, 1) }
func (b m) integer(bits uint64) m     { return appendNumber(b, intValue, bits) }
func (b m) boolean(v bool) m          { return appendNumber(b, booleanValue, protowire.EncodeBool(v)) }
func (b m) template(members ...m) m   { return appendChunk(b, templateValue, join(members)) }
func (b m) float(v float32) m {
	return protowire.AppendFixed32(protowire.AppendTag(b, floatValue, fixed32), math.Float32bits(v))
}

func (b m) quality(code int32) m {
	set := appendChunk(appendChunk(nil, 1, []byte("engUnit")), 1, []byte("Quality"))
	set = appendChunk(appendChunk(set, 2, appendChunk(nil, 8, []byte("ppm"))), 2, appendNumber(nil, 3, uint64(uint32(code))))
	return appendChunk(b, 9, set)
}

const historical, transient, null = 5, 6, 7

func join(metrics []m) (b []byte) {
	for _, metric := range metrics {
		b = appendChunk(b, 2, metric)
	}
	return b
}

type memory map[string][]byte

func (mem memory) Recall(_ context.Context, key string) ([]byte, error) { return mem[key], nil }
func (memory) Remember(context.Context, string, []byte) error           { return nil }

// edge plays the node east/F1 to a host.
type edge struct {
	*testing.T
	host   *Host
	config Config
	memory memory
	now    float64
	// skew is how far the node's clock is ahead.
	skew float64
	seq  uint8
	// retained sends messages as a Sparkplug-aware broker replays them.
	retained bool

	seen   []string
	events []event.Event
}

func newEdge(t *testing.T, change ...func(*Config)) *edge {
	e := &edge{T: t, config: DefaultConfig(), memory: memory{}}
	e.config.Groups = []string{"east"}
	for _, f := range change {
		f(&e.config)
	}
	e.boot()
	e.record(e.host.Absent(start, 0))
	return e
}

func (e *edge) boot() {
	var err error
	if e.host, err = NewHost(e.config); err == nil {
		err = e.host.Recall(e.Context(), e.memory)
	}
	if err != nil {
		e.Fatal(err)
	}
}

func (e *edge) save(checkpoint bool) {
	changes, err := e.host.Changes(checkpoint)
	if err != nil {
		e.Fatal(err)
	}
	maps.Copy(e.memory, changes)
}

// restart stops the agent cleanly, and starts it again later.
func (e *edge) restart(seconds float64) {
	e.host.Listening(at(e.now))
	e.record(e.host.Disconnected())
	e.save(true)
	e.boot()
	e.now += seconds
	e.record(e.host.Absent(at(e.now), 0))
}

func (e *edge) wait(seconds float64) {
	e.now += seconds
	e.host.Listening(at(e.now))
	events, requests := e.host.Tick(at(e.now))
	e.record(events)
	for _, r := range requests {
		e.seen = append(e.seen, r.Topic)
	}
}

func (e *edge) payload(metrics ...m) []byte {
	b := append(appendNumber(nil, 1, uint64(at(e.now+e.skew).UnixMilli())), join(metrics)...)
	e.seq++
	return appendNumber(b, 3, uint64(e.seq-1))
}

// send takes a kind, or a kind and a device such as "DDATA/R1".
func (e *edge) send(kind string, metrics ...m) { e.raw(kind, e.payload(metrics...)) }

func (e *edge) raw(kind string, payload []byte) {
	split := strings.Index(kind+"/", "/")
	topic := "spBv1.0/east/" + kind[:split] + "/F1" + kind[split:]
	if e.retained {
		topic = certificates + topic
	}
	d := e.host.Handle(topic, payload, e.retained, at(e.now))
	if e.record(d.Events); d.Rejected != nil {
		e.seen = append(e.seen, "rejected: "+d.Rejected.Error())
	}
}

func (e *edge) birth(bdSeq uint64) {
	e.seq = 0
	e.send("NBIRTH", named("bdSeq").integer(bdSeq))
}

func (e *edge) death(bdSeq uint64) { e.raw("NDEATH", join([]m{named("bdSeq").integer(bdSeq)})) }

// recloser is born closed, with alias 0.
func (e *edge) recloser() {
	e.birth(1)
	e.send("DBIRTH/R1", named("Closed").alias(0).typed(typeBoolean).boolean(true), named("Amps").alias(1).float(3))
	e.seen = nil
}

func (e *edge) record(events []event.Event) {
	for _, v := range events {
		what := v.Device + " " + v.State.String()
		switch {
		case v.Kind == event.Gap:
			what = fmt.Sprintf("gap to %g from", v.Until.Sub(start).Seconds())
		case v.Kind == event.Gas:
			what = gasText(v.Gases)
		case v.Retained:
			what += " (standing)"
		}
		e.seen = append(e.seen, fmt.Sprintf("%s %s %.9g", v.Asset, what, v.Time.Sub(start).Seconds()))
	}
	e.events = append(e.events, events...)
}

func gasText(gases dga.Gases) string {
	var parts []string
	for gas := range dga.TDCG {
		if ppm, ok := gases.PPM(gas); ok {
			parts = append(parts, fmt.Sprintf("%s=%g", gas, ppm))
		}
	}
	return strings.Join(parts, ",")
}

// expect checks what has happened since it was last called. A line that ends in * is a prefix.
func (e *edge) expect(want ...string) {
	e.Helper()
	ok := len(want) == len(e.seen)
	for i := 0; ok && i < len(want); i++ {
		prefix, loose := strings.CutSuffix(want[i], "*")
		ok = e.seen[i] == want[i] || (loose && strings.HasPrefix(e.seen[i], prefix))
	}
	if !ok {
		e.Errorf("got  %q\nwant %q", e.seen, want)
	}
	e.seen = nil
}

func TestAMessageWorkedByHand(t *testing.T) {
	e := newEdge(t, func(c *Config) { c.Points = []Point{{Match: "east/{feeder}/{device}/Pos", Position: "double"}} })
	e.now = -60
	e.birth(0)
	e.send("DBIRTH/R12", named("Pos").alias(7).typed(3).integer(2))
	payload, _ := hex.DecodeString("08fad1eab6b733" + "120b" + "1007" + "1880d0eab6b733" + "5001" + "1802")
	e.now = 1
	e.raw("DDATA/R12", payload)
	e.wait(10)
	e.expect("F1 R12 closed -60", "F1 R12 open 0")
}

func TestDefaultNaming(t *testing.T) {
	e := newEdge(t)
	e.send("NBIRTH", named("Closed").boolean(false), named("Room/CO2").float(400))
	e.send("DBIRTH/R1", named("Closed").boolean(false).at(-5))
	e.send("DBIRTH/R2", named("Closed").integer(1))
	e.send("DBIRTH/T1", named("H2").float(41.1).at(-9), named("c2h2").integer(0).at(-9000), named("Temp").float(60))
	e.send("DCMD/R1", named("Closed").boolean(true))
	e.expect("F1 R1 open (standing) -5", `rejected: "Closed": it is not a Boolean*`, "T1 h2=41.1,c2h2=0 -9")
}

func TestQualityNullHistoricalAndTransient(t *testing.T) {
	e := newEdge(t)
	e.recloser()
	e.now = 10
	e.send("DDATA/R1", aliased(0).boolean(false).quality(500).at(1), aliased(0).boolean(true).quality(192).at(2), aliased(0).flag(null).at(3))
	e.send("DDATA/R1", aliased(0).boolean(false).flag(historical).at(-500), aliased(0).boolean(false).flag(transient), aliased(1).float(0))
	e.send("DDATA/R1", aliased(0).boolean(false).flag(historical))
	e.send("DDATA/T1", named("H2").float(0).quality(0), named("CO").flag(null))
	e.expect("F1 R1 unknown 1", "F1 R1 closed 2", "F1 R1 unknown 3", "F1 R1 open -500", `rejected: "Closed": it is historical, but has no time`)

	e = newEdge(t, func(c *Config) { c.QualityScheme = "ignition" })
	e.send("DDATA/T1", named("H2").float(5).quality(0), named("CO").float(0).quality(-2147483132))
	e.expect("T1 h2=5 0")
}

func TestChangesWithinOneMillisecondKeepTheirOrder(t *testing.T) {
	e := newEdge(t)
	e.recloser()
	e.send("DDATA/R1", aliased(0).boolean(false), aliased(0).boolean(false), aliased(0).boolean(true))
	e.expect("F1 R1 open 1e-06", "F1 R1 open 1e-06", "F1 R1 closed 2e-06")
}

func TestNegativeNumbersOfEveryEncoder(t *testing.T) {
	for _, c := range []struct {
		datatype, bits uint64
		want           string
	}{
		{1, 255, "-1"}, {1, 4294967295, "-1"}, {2, 65535, "-1"}, {2, 255, "255"}, {3, 4294967294, "-2"},
		{4, math.MaxUint64, "-1"}, {5, 255, "255"}, {7, 4294967295, "4294967295"},
	} {
		for _, number := range []protowire.Number{intValue, longValue} {
			if got, _ := (&metric{value: field{number: number, bits: c.bits}}).text(c.datatype); got != c.want {
				t.Errorf("datatype %d, %d = %s, want %s", c.datatype, c.bits, got, c.want)
			}
		}
	}
}

func TestADeathIsUnknownUntilTheNextBirth(t *testing.T) {
	for _, skew := range []float64{0, -600, 600} {
		e := newEdge(t)
		e.skew = skew
		e.recloser()
		e.now = 100
		e.death(0)
		e.expect()
		e.death(1)
		e.death(1)
		e.now = 200
		e.birth(2)
		e.send("DBIRTH/R1", named("Closed").alias(5).boolean(true).at(skew))
		e.send("DDATA/R1", aliased(0).boolean(false))
		e.now = 300
		e.send("DDEATH/R1")
		e.expect(fmt.Sprint("F1 R1 unknown ", 100+skew), fmt.Sprint("F1 R1 closed ", 200+skew),
			"rejected: alias 0 is not known*", fmt.Sprint("F1 R1 unknown ", 300+skew))
	}
}

func TestADeviceThatIsNotBornAgainIsUnknown(t *testing.T) {
	e := newEdge(t)
	e.recloser()
	e.now = 100
	e.birth(1)
	e.wait(29)
	e.expect()
	e.wait(1)
	e.expect("F1 R1 unknown 100")
}

func TestSequenceGaps(t *testing.T) {
	e := newEdge(t, func(c *Config) { c.RequestRebirth = true })
	e.recloser()
	for range 600 {
		e.send("NDATA")
	}
	overtaken := e.payload()
	e.send("NDATA")
	e.wait(1)
	e.raw("NDATA", overtaken)
	e.wait(9)
	e.expect()

	e.seq++
	e.send("NDATA")
	e.wait(1)
	e.expect()
	e.wait(1)
	e.expect("F1 gap to 10 from 1", "spBv1.0/east/NCMD/F1")

	e.seq++
	e.send("NDATA")
	e.wait(59)
	e.expect("F1 gap to 12 from 10")
	e.wait(1)
	e.expect("spBv1.0/east/NCMD/F1")
}

func TestNothingIsSentUnlessAllowed(t *testing.T) {
	e := newEdge(t)
	e.send("DDATA/R1", aliased(3).boolean(false))
	e.wait(100)
	e.expect("rejected: alias 3 is not known*")
}

func (e *edge) monitor() {
	e.send("DBIRTH/T1", named("H2").alias(1).float(10), named("CH4").alias(2).float(20), named("C2H2").alias(3).float(0))
}

func (e *edge) expectSamples(want ...string) {
	e.Helper()
	e.seen = nil
	for _, s := range markov.Samples(e.events) {
		e.seen = append(e.seen, fmt.Sprint(gasText(s.Gases), " ", s.Time.Sub(start).Seconds()))
	}
	e.expect(want...)
}

func TestUnchangedGasesCompleteASample(t *testing.T) {
	e := newEdge(t)
	e.birth(1)
	e.monitor()
	e.wait(30)
	e.send("DDATA/T1", aliased(1).float(11))
	e.wait(1)
	e.send("DDATA/T1", aliased(2).float(21))
	e.wait(100)
	e.birth(1)
	e.send("DBIRTH/T1", named("H2").alias(1).float(11), named("CH4").alias(2).float(21), named("C2H2").alias(3).float(0))
	e.wait(100)
	e.send("DDATA/T1", aliased(1).float(12), aliased(2).float(0).quality(0), aliased(1).float(7).flag(historical).at(-999))
	e.wait(100)
	e.seq++
	e.send("DDATA/T1", aliased(1).float(13))
	e.wait(100)
	e.expectSamples("h2=7 -999", "h2=10,ch4=20,c2h2=0 0", "h2=11,ch4=21,c2h2=0 30", "h2=12,c2h2=0 231", "h2=13 331")
}

func TestARestartWithNothingMissedKeepsEverything(t *testing.T) {
	e := newEdge(t)
	e.recloser()
	e.monitor()
	e.wait(100)
	e.seen = nil
	e.restart(86400)
	e.send("DDATA/R1", aliased(0).boolean(false))
	e.send("DDATA/T1", aliased(1).float(11))
	e.wait(5)
	e.expect("F1 gap to 86500 from 100", "F1 R1 open 86500", "T1 h2=11 86500", "T1 h2=11,ch4=20,c2h2=0 86500")
}

func TestAliasesOutliveAShortAbsenceButNotALongOne(t *testing.T) {
	e := newEdge(t)
	e.recloser()
	e.save(false)
	e.boot() // Killed before any checkpoint.
	e.now, e.seq = 60, 40
	e.record(e.host.Absent(at(e.now), 0))
	e.send("DDATA/R1", aliased(0).boolean(false))
	e.wait(10)
	e.expect("F1 gap to 60 from 0", "F1 R1 open 60")

	e.restart(600)
	e.restart(600)
	e.seq += 9
	e.send("DDATA/R1", aliased(0).boolean(true))
	e.expect("F1 gap to 670 from 70", "F1 gap to 1270 from 670", "F1 R1 unknown 1270", "rejected: alias 0 is not known*")
}

func TestRetainedBirthsRenewAliasesInAnyOrder(t *testing.T) {
	for _, nodeFirst := range []bool{true, false} {
		e := newEdge(t)
		e.recloser()
		e.now = 500
		node, device := e.payload(named("bdSeq").integer(2)), e.payload(named("Closed").alias(9).boolean(true))
		e.now = 0
		e.restart(86400)
		e.retained = true
		for range 2 {
			if nodeFirst {
				e.raw("NBIRTH", node)
			}
			e.raw("DBIRTH/R1", device)
			e.raw("NBIRTH", node)
		}
		e.retained, e.seq = false, 77
		e.wait(60)
		e.send("DDATA/R1", aliased(9).boolean(false))
		e.wait(60)
		e.expect("F1 gap to 86400 from 0", "F1 R1 closed 500", "F1 R1 open 86460")
	}
}

func TestTemplatesAndPoints(t *testing.T) {
	e := newEdge(t, func(c *Config) {
		c.Points = []Point{
			{Match: "*/Spare/*", Ignore: true},
			{Match: "east/{feeder}/Bays/{device}/Tripped", Position: "true-is-open"},
			{Match: "*/{transformer}/Oil/{gas} ppb", Scale: new(0.001)},
		}
	})
	e.send("NBIRTH", named("Bays/R7").alias(4).template(named("Tripped").boolean(false)))
	e.send("NDATA", aliased(4).at(5).template(named("Tripped").boolean(true)))
	e.send("DBIRTH/Spare", named("Closed").boolean(false))
	e.send("DBIRTH/T1", named("Oil/H2 ppb").integer(2000))
	e.expect("F1 R7 closed 0", "F1 R7 open 5", "T1 h2=2 0")
}

func compressed(payload []byte) []byte {
	var body bytes.Buffer
	w := gzip.NewWriter(&body)
	_, _ = w.Write(payload)
	_ = w.Close()
	return appendChunk(appendChunk(nil, 4, []byte("SPBV1.0_COMPRESSED")), 5, body.Bytes())
}

func TestBadPayloads(t *testing.T) {
	deep := named("x")
	for range 20 {
		deep = named("x").template(deep)
	}
	e := newEdge(t)
	for want, payload := range map[string][]byte{
		"the payload is empty":          nil,
		"the payload is not a Spark":    []byte(`{"H2": 41}`),
		"the payload is not a Sparkp":   e.payload(named("H2").float(1))[:12],
		"the payload has 1048577":       make([]byte, 1<<20+1),
		"the payload has more than":     join(make([]m, 200_000)),
		"the compressed payload is unr": compressed(make([]byte, 9<<20)),
		"templates are nested":          e.payload(deep),
		"a metric has neither":          e.payload(m(nil).float(1)),
		`"H2": h2 is "NaN"`:             e.payload(named("H2").float(float32(math.NaN()))),
		`"H2": h2 is negative`:          e.payload(named("H2").typed(1).integer(255)),
		`"H2": the time`:                e.payload(named("H2").float(1).at(90000)),
	} {
		e.raw("DDATA/T1", payload)
		e.expect("rejected: " + want + "*")
	}
	e.send("DDATA")
	e.expect("rejected: the topic must be*")
}

func TestMadeUpNodesLeaveMemoryBounded(t *testing.T) {
	e := newEdge(t)
	e.recloser()
	e.host.size = maxSize
	if d := e.host.Handle("spBv1.0/east/NBIRTH/other", e.payload(), false, start); d.Rejected == nil || len(e.host.nodes) != 1 {
		t.Errorf("%d nodes, rejection %v", len(e.host.nodes), d.Rejected)
	}
	e.now = 5
	e.send("DDATA/R1", aliased(0).boolean(false))
	e.expect("F1 R1 open 5")
}

func FuzzHandle(f *testing.F) {
	seed := edge{}
	f.Add(uint8(1), seed.payload(named("Closed").alias(0).typed(typeBoolean).boolean(true), named("H2").float(4).quality(192)))
	f.Add(uint8(2), compressed(seed.payload(aliased(0).boolean(false).at(3).flag(historical))))
	f.Add(uint8(0), seed.payload(named("bdSeq").integer(1), named("t").template(named("CO").integer(3))))
	kinds := []string{"NBIRTH", "DBIRTH/R1", "DDATA/R1", "NDATA", "DDEATH/R1", "NDEATH"}
	f.Fuzz(func(t *testing.T, kind uint8, payload []byte) {
		e := newEdge(t)
		e.recloser()
		e.retained = kind >= 128
		e.raw(kinds[int(kind)%len(kinds)], payload)
		e.wait(60)
		e.restart(1)
		for _, v := range e.events {
			if err := v.Validate(at(e.now)); err != nil {
				t.Fatal(err)
			}
		}
	})
}
