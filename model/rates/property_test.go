package rates_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/netgen"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/rates"
	"gridrel/model/rnea"
)

// randomInput has every kind of event on feeders with ties, around New Year.
func randomInput(t *rapid.T) (rates.Input, *rand.Rand) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
	n := netgen.Must(netgen.Random(rng.Uint64(), 15))
	const steps = 80
	step := rapid.SampledFrom([]time.Duration{time.Minute, time.Hour, 5 * day}).Draw(t, "step")
	from := newYear.Add(-step * steps / 4)
	in := input(n, from.Add(step*time.Duration(rng.IntN(steps+20))), eventgen.Chaos(rng, n.Feeders, rng.IntN(120), from, step, steps))
	in.ObservedSince, in.MaxSilence = from, step*time.Duration(rng.IntN(3)*4)
	in.Options.PriorEvents, in.Options.IncludePlanned = float64(rng.IntN(3)), rng.IntN(2) == 0
	in.Forecast.Method = rapid.SampledFrom([]rates.Method{rates.Zones, rates.Pooled}).Draw(t, "method")
	return in, rng
}

func mustAssess(t *rapid.T, in rates.Input) []rates.Result {
	results, err := rates.Assess(in)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func poolOf(t interface{ Fatal(...any) }, in rates.Input) *rates.Pool {
	results, err := rates.Survey(in)
	if err != nil {
		t.Fatal(err)
	}
	var fleet []*rates.Evidence
	for _, r := range results {
		fleet = append(fleet, r.Evidence)
	}
	return rates.NewPool(fleet)
}

func TestRNEAOnTheLearnedRatesGivesTheExpectedView(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, _ := randomInput(t)
		for _, f := range in.Feeders {
			d, err := rates.Explain(in, f.Network.ID)
			if err != nil {
				t.Fatal(err)
			}
			shares, err := rnea.ZoneShares(d.Learned)
			if err != nil {
				t.Fatal(err)
			}
			var interruptions float64
			for _, share := range shares {
				interruptions += share.Interruptions
			}
			if got, want := interruptions/float64(f.Network.Customers), *d.Report.Expected.SAIFI; math.Abs(got-want) > 1e-9*max(1, want) {
				t.Fatalf("RNEA gives %g, and the expected view %g", got, want)
			}
		}
	})
}

func TestShuffledAndRepeatedEventsGiveTheSameResults(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, rng := randomInput(t)
		given := slices.Clone(in.Events)
		want := mustAssess(t, in)
		if !slices.Equal(given, in.Events) {
			t.Fatal("the events were changed")
		}
		for _, e := range given {
			in.Events = append(in.Events, slices.Repeat([]event.Event{e}, rng.IntN(3))...)
		}
		rng.Shuffle(len(in.Events), func(i, j int) { in.Events[i], in.Events[j] = in.Events[j], in.Events[i] })
		if diff := cmp.Diff(want, mustAssess(t, in)); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestLaterEventsChangeNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, _ := randomInput(t)
		all := mustAssess(t, in)
		in.Events = slices.DeleteFunc(in.Events, func(e event.Event) bool { return e.Time.After(in.At) })
		for i, result := range mustAssess(t, in) {
			if diff := cmp.Diff(all[i].Report, result.Report); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}

// A hot pair, or agents that share a fleet out, may group the feeders differently.
func TestAFeederAloneGivesTheSameReportAsInAGroup(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, _ := randomInput(t)
		in.Events = slices.DeleteFunc(in.Events, func(e event.Event) bool { return len(e.Device) == 2 && e.Device[0] == 'T' })
		in.Pool = poolOf(t, in)
		for i, together := range mustAssess(t, in) {
			alone := in
			alone.Feeders = in.Feeders[i : i+1]
			if diff := cmp.Diff(together.Report, mustAssess(t, alone)[0].Report); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}

func TestReportsHoldTogether(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, _ := randomInput(t)
		for _, result := range mustAssess(t, in) {
			r := result.Report
			if _, err := json.Marshal(result); err != nil { // NaN and infinities fail here.
				t.Fatal(err)
			}
			ordered := func(what string, values ...*float64) {
				values = slices.DeleteFunc(values, func(v *float64) bool { return v == nil })
				for i := 1; i < len(values); i++ {
					if *values[i-1] > *values[i]+1e-9 {
						t.Fatalf("%s: %g is above %g", what, *values[i-1], *values[i])
					}
				}
			}
			zero, one := new(0.0), new(1.0)
			ordered("SAIFI band", zero, r.ObservedYTD.SAIFI, r.ProjectedP5.SAIFI, r.ProjectedP95.SAIFI)
			ordered("SAIDI band", zero, r.ObservedYTD.SAIDIHours, r.ProjectedP5.SAIDIHours, r.ProjectedP95.SAIDIHours)
			ordered("SAIFI", r.ObservedYTD.SAIFI, r.Projected.SAIFI)
			ordered("SAIDI", r.ObservedYTD.SAIDIHours, r.Projected.SAIDIHours)
			ordered("periods", r.ObservedYTD.SAIFI, r.Observed12M.SAIFI)
			ordered("watched", zero, &r.WatchedRatio, one)
			ordered("customers out", zero, new(float64(r.CustomersOut)/float64(r.Customers)), one)
			if *r.ProjectedP5.SAIFI > r.Limits.SAIFI+1e-9 && *r.Exceedance.SAIFI < 0.95 || *r.ProjectedP95.SAIFI <= r.Limits.SAIFI && *r.Exceedance.SAIFI > 0.05 {
				t.Fatalf("a chance of %g with a band of %g to %g", *r.Exceedance.SAIFI, *r.ProjectedP5.SAIFI, *r.ProjectedP95.SAIFI)
			}
		}
	})
}

func TestAFeederAtRestIsAssessedLaterAsFromItsEvents(t *testing.T) {
	kept := 0
	rapid.Check(t, func(t *rapid.T) {
		in, rng := randomInput(t)
		in.Keep, in.Location = true, time.FixedZone("", 3600*(rng.IntN(25)-12))
		in.Feeders, in.Events = in.Feeders[:1], in.Events[:min(len(in.Events), rng.IntN(30))]
		f, last := in.Feeders[0].Network, in.At
		for i := range in.Events {
			switch e := &in.Events[i]; {
			case e.Kind == event.Outage && i%2 == 0:
				e.SetCustomers(1 + i)
			case e.Kind == event.Position && i%9 == 0:
				e.Lag = time.Duration(rng.IntN(100)-30) * time.Hour
			}
			if end := in.Events[i].Time.Add(4 * day); end.After(last) {
				last = end
			}
		}
		for _, device := range eventgen.Operable(f) {
			state := event.Closed
			if i, _ := f.Find(device); f.Elements[i].Type == network.Tie {
				state = event.Open
			}
			if rng.IntN(20) > 0 {
				in.Events = append(in.Events, eventgen.State(f.ID, device, state, last))
			}
		}
		in.At = last.Add(time.Duration(rng.ExpFloat64() * float64(3*day)))
		fitted := mustAssess(t, in)[0].Fitted
		if fitted == nil {
			return
		}
		kept++
		for _, wait := range []time.Duration{0, time.Minute, 26 * time.Hour, 40 * day, 400 * day, 1000 * day} {
			in.At = in.At.Add(wait)
			want, later := mustAssess(t, in)[0], in
			later.Events = nil
			got, err := fitted.Assess(later)
			if diff := cmp.Diff(want.Report, got.Report); err != nil || diff != "" || !got.Evidence.Equal(want.Evidence) {
				t.Fatal(wait, err, diff)
			}
		}
	})
	if kept < 10 {
		t.Errorf("only %d feeders were at rest", kept)
	}
}
