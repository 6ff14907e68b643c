package rates_test

import (
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
)

func hour(h float64) time.Time { return newYear.Add(time.Duration(h * float64(time.Hour))) }

func heartbeats(hours ...float64) (events []event.Event) {
	for _, h := range hours {
		events = append(events, spanning(event.Heartbeat, hour(h), time.Time{})...)
	}
	return events
}

func states(state event.State, retained bool, hours ...float64) (events []event.Event) {
	for _, h := range hours {
		events = append(events, eventgen.State("A", "CB", state, hour(h)))
		events[len(events)-1].Retained = retained
	}
	return events
}

func TestWatchedHoursOfTheFirstTen(t *testing.T) {
	n := build(t, oneZone)
	gap := spanning(event.Gap, hour(2), hour(5))
	for _, c := range []struct {
		name    string
		silence time.Duration
		events  []event.Event
		want    float64
	}{
		{"silence on trust", 0, nil, 10},
		{"no messages", time.Hour, nil, 0},
		{"gaps of the longest silence allowed", time.Hour, heartbeats(1, 2, 3), 2},
		{"a longer gap is lost whole", time.Hour, heartbeats(1, 2, 3.1, 4), 1.9},
		{"a feed that is still alive", time.Hour, heartbeats(8.5, 9), 1.5},
		{"repeats", time.Hour, states(event.Closed, false, 1, 2, 3), 2},
		{"retained states prove nothing", time.Hour, states(event.Closed, true, 1, 2, 3), 0},
		{"nor do unknown ones", time.Hour, slices.Concat(heartbeats(1), states(event.Unknown, false, 2), states(event.Closed, false, 3)), 0},
		{"compacted repeats", time.Hour, slices.Concat(spanning(event.Heartbeat, hour(1), hour(5)), heartbeats(2, 6)), 5},
		{"compacted repeats that run on", time.Hour, spanning(event.Heartbeat, hour(7), hour(50)), 3},
		{"messages before watching began", time.Hour, heartbeats(-1.5, -0.5, 0.5), 0.5},
		{"later messages", time.Hour, heartbeats(10.5, 11), 0},
		{"a gap", 0, gap, 7},
		{"a gap of every feeder", 0, []event.Event{{Kind: event.Gap, Time: hour(4), Until: hour(6)}, gap[0]}, 6},
		{"a gap of another feeder", 0, []event.Event{{Kind: event.Gap, Asset: "B", Time: hour(4), Until: hour(6)}}, 10},
		{"a gap between messages", time.Hour, slices.Concat(gap, spanning(event.Heartbeat, hour(0), hour(3))), 2},
		{"a log over a gap", 0, slices.Concat(gap, spanning(event.Coverage, hour(4), hour(50))), 8},
		{"a log over a silence", time.Hour, spanning(event.Coverage, hour(1), hour(4)), 3},
		{"a bad quality", 0, slices.Concat(states(event.Unknown, false, 1, 2, 9), states(event.Closed, false, 4)), 6},
		{"a bad quality amid heartbeats", time.Hour, slices.Concat(spanning(event.Heartbeat, hour(0), hour(10)), states(event.Unknown, false, 6)), 6},
	} {
		in := input(n, hour(10), c.events)
		in.MaxSilence = c.silence
		r := report(t, in)
		testenv.Near(t, c.name+": ratio", r.WatchedRatio, c.want/10, 1e-9)
		testenv.Near(t, c.name+": zone", r.Zones[0].WatchedYears*8760, c.want, 1e-9)
	}
}

func TestOnlyTheStaleDevicesZoneIsUnwatched(t *testing.T) {
	n := build(t, oneZone+"A,R,recloser,a2,a3,,,,\nA,farms,load,a3,,,,,100\n")
	r := report(t, input(n, midYear, []event.Event{eventgen.State("A", "R", event.Unknown, newYear)}))
	near(t, "the breaker's years", &r.Zones[0].WatchedYears, 0.5)
	near(t, "the recloser's years", &r.Zones[1].WatchedYears, 0)
	near(t, "watched ratio", &r.WatchedRatio, 2/3.0)
	if !slices.Equal(r.StaleDevices, []string{"R"}) || r.CustomersOut != 0 || r.LastHeard != nil {
		t.Errorf("%+v", r)
	}
}

func TestAFeederWithNothingMonitoredIsWatchedOnlyByLogs(t *testing.T) {
	n := build(t, header+"A,src,source,,a0,,,,\nA,line,line,a0,a1,1,2,3,\nA,homes,load,a1,,,,,100\n")
	if r := report(t, input(n, midYear)); r.ObservedYTD.SAIFI != nil || r.WatchedRatio != 0 {
		t.Errorf("%+v", r)
	}
	r := report(t, input(n, midYear, spanning(event.Coverage, newYear, midYear)))
	near(t, "observed", r.ObservedYTD.SAIFI, 0)
	near(t, "projected", r.Projected.SAIFI, 2)
}

func TestATripOutOfSilenceCountsAndGoesOnCounting(t *testing.T) {
	n, events := build(t, oneZone), trip("CB", 10, 30*time.Minute)
	for _, after := range []time.Duration{10 * time.Minute, time.Hour, 2 * time.Hour, 100 * day} {
		in := input(n, events[0].Time.Add(after), events)
		in.MaxSilence = time.Hour
		z := report(t, in).Zones[0]
		if z.Trips != 1 || z.UnwatchedTrips != 0 {
			t.Errorf("after %v: %+v", after, z)
		}
		// One trip beside two prior ones, in next to no watched time.
		testenv.Near(t, "rate", z.FailureRate, 1.5*z.DesignFailureRate, 0.001)
	}
}

func TestCompactingRepeatsChangesNothing(t *testing.T) {
	n := build(t, oneZone)
	logged := []event.Event{{Kind: event.Outage, Asset: "A", Device: "CB", Time: hour(3), Until: hour(4)}}
	full := slices.Concat(states(event.Closed, false, 0, 1, 2), states(event.Open, false, 3, 3.5, 4.5, 5), states(event.Closed, false, 6, 7, 8))
	compact := slices.Concat(states(event.Closed, false, 0), states(event.Open, false, 3), states(event.Closed, false, 6))
	compact[0].Until, compact[1].Until, compact[2].Until = hour(2), hour(5), hour(8)
	for _, at := range []float64{1, 4.5, 7, 8.5, 20} {
		a, b := input(n, hour(at), full, logged), input(n, hour(at), compact, logged)
		a.MaxSilence, b.MaxSilence = time.Hour, time.Hour
		if diff := cmp.Diff(report(t, a), report(t, b)); diff != "" {
			t.Errorf("at hour %g: %s", at, diff)
		}
	}
}
