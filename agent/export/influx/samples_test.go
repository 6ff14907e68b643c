package influx

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/agent/journal"
	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

func TestGasesThatArriveOneByOneBecomeOnePoint(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	w := newWriter(t, j, server.url)
	for g := dga.H2; g <= dga.CO; g++ {
		part := sample("T", time.Duration(g)*time.Second, map[dga.Gas]float64{g: 10})
		part.Gather, part.Source = time.Minute, dga.Online
		store(t, j, part)
		must(t, drain(w))
	}
	lines := server.take()
	const want = `dga,transformer=T h2=10,ch4=10,c2h2=10,c2h4=10,c2h6=10,co=10,tdcg=60,source="online",voided=false 1709251200000000000`
	if got := lines[len(lines)-1]; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestOnlyAdmittedTransformersAreWritten(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	w := newWriter(t, j, server.url)
	w.Restrict(func(context.Context) (func(string) bool, error) {
		return func(id string) bool { return id == "T" }, nil
	})
	store(t, j, append(hydrogen("made up", 5), hydrogen("T", 2)...)...)
	must(t, drain(w))
	lines := server.take()
	wantCount(t, lines, "", 2)
	wantCount(t, lines, "dga,transformer=T ", 2)
}

// readings plays lines as InfluxDB does, field over field, and returns each point's gases in time order.
func readings(t failer, lines []string) (all []string) {
	points := map[int64]map[string]string{}
	var times []int64
	for _, line := range lines {
		parts := strings.Split(line, " ")
		ns, err := strconv.ParseInt(parts[2], 10, 64)
		must(t, err)
		if points[ns] == nil {
			points[ns], times = map[string]string{}, append(times, ns)
		}
		for field := range strings.SplitSeq(parts[1], ",") {
			name, value, _ := strings.Cut(field, "=")
			points[ns][name] = value
		}
	}
	slices.Sort(times)
	for _, ns := range times {
		text := ""
		for g := range dga.TDCG {
			if value, ok := points[ns][g.String()]; ok && value != "-1" {
				text += fmt.Sprintf(" %s=%s", g, value)
			}
		}
		if text != "" || points[ns]["voided"] != "true" {
			all = append(all, fmt.Sprint(ns/1e9, text))
		}
	}
	return all
}

func TestTheServerEndsUpWithTheModelsSamples(t *testing.T) {
	server, j := startFake(t), openJournal(t)
	w, units := newWriter(t, j, server.url), 0
	rapid.Check(t, func(t *rapid.T) {
		units++
		id := fmt.Sprint("T", units)
		var voidable []int64
		for range rapid.IntRange(1, 14).Draw(t, "steps") {
			if len(voidable) > 0 && rapid.IntRange(0, 3).Draw(t, "void") == 0 {
				// Voiding a void entry reinstates its event.
				i := rapid.IntRange(0, len(voidable)-1).Draw(t, "which")
				voidable[i] = void(t, j, voidable[i])
			} else if e := store(t, j, drawPart(t, id))[0]; e.ID != 0 {
				voidable = append(voidable, e.ID)
			}
			if rapid.Bool().Draw(t, "write") {
				must(t, drain(w))
			}
		}
		must(t, drain(w))

		history, err := j.History(t.Context(), journal.Asset{Name: id, Transformer: true}, nil)
		must(t, err)
		var want []string
		for _, s := range markov.Samples(history) {
			text := fmt.Sprint(s.Time.Unix())
			for g := range dga.TDCG {
				if ppm, ok := s.Gases.PPM(g); ok {
					text += fmt.Sprintf(" %s=%g", g, ppm)
				}
			}
			want = append(want, text)
		}
		if diff := cmp.Diff(want, readings(t, server.take())); diff != "" {
			t.Fatal(diff)
		}
	})
}

func drawPart(t *rapid.T, id string) event.Event {
	e := sample(id, time.Duration(rapid.IntRange(0, 20).Draw(t, "second"))*time.Second,
		map[dga.Gas]float64{dga.Gas(rapid.IntRange(0, 3).Draw(t, "gas")): float64(rapid.IntRange(0, 1).Draw(t, "ppm"))})
	e.Gather = rapid.SampledFrom([]time.Duration{3 * time.Second, 3 * time.Second, 0}).Draw(t, "gather")
	return e
}

// BenchmarkBackfill writes 50,000 samples of 500 transformers to a server that takes everything.
func BenchmarkBackfill(b *testing.B) {
	server, j := startFake(b), openJournal(b)
	var events []event.Event
	for i := range 50_000 {
		ppm := float64(i % 977)
		events = append(events, sample(fmt.Sprint("T", i%500), time.Duration(i)*time.Minute,
			map[dga.Gas]float64{dga.H2: ppm, dga.CH4: ppm / 4, dga.C2H2: 0, dga.C2H4: ppm / 8, dga.C2H6: 7, dga.CO: 3 * ppm, dga.CO2: 9 * ppm}))
	}
	store(b, j, events...)
	for i := 0; b.Loop(); i++ {
		must(b, drain(newWriter(b, j, server.url, func(c *Config) { c.Bucket = fmt.Sprint(i) })))
		if n := len(server.take()); n != len(events) {
			b.Fatalf("%d points were written", n)
		}
	}
	b.ReportMetric(float64(b.N*len(events))/b.Elapsed().Seconds(), "points/s")
}
