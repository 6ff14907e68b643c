package outage_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/netgen"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
)

// trueHistory returns, in order, the states that a sound feed sends for some faults: recloses that hold or
// end in a lockout, trial closes, and restoration through a tie. It also returns when the last one is over.
func trueHistory(rng *rand.Rand, n *network.Network) (events []event.Event, now time.Time) {
	now = day1
	wait := func(least, most time.Duration) {
		now = now.Add(least + time.Duration(rng.Int64N(int64(most-least)))).Truncate(time.Millisecond)
	}
	for range 3 + rng.IntN(12) {
		wait(2*time.Hour, []time.Duration{12, 72, 900}[rng.IntN(3)]*time.Hour)
		f := n.Feeders[rng.IntN(len(n.Feeders))]
		pick := func(wanted func(network.Type) bool) string {
			elements := slices.DeleteFunc(slices.Clone(f.Elements), func(e network.Element) bool { return !wanted(e.Type) })
			if len(elements) == 0 {
				return ""
			}
			return elements[rng.IntN(len(elements))].ID
		}
		device, tie := pick(network.Type.Device), pick(func(t network.Type) bool { return t == network.Tie })
		if device == "" {
			continue
		}
		send := func(id string, state event.State) { events = append(events, eventgen.State(f.ID, id, state, now)) }
		failToClose := func() {
			send(device, event.Closed)
			wait(50*time.Millisecond, 400*time.Millisecond)
			send(device, event.Open)
		}
		send(device, event.Open)
		for range rng.IntN(3) {
			wait(300*time.Millisecond, 15*time.Second)
			failToClose()
		}
		if rng.IntN(3) == 0 {
			wait(300*time.Millisecond, 15*time.Second)
			send(device, event.Closed)
			continue
		}
		if rng.IntN(2) == 0 {
			send(device, event.Lockout)
		}
		wait(10*time.Minute, 3*time.Hour)
		if rng.IntN(4) == 0 {
			failToClose()
			wait(10*time.Minute, time.Hour)
		}
		if tie == "" || rng.IntN(2) == 0 {
			send(device, event.Closed)
			continue
		}
		send(tie, event.Closed)
		wait(10*time.Minute, 3*time.Hour)
		send(device, event.Closed)
		wait(2*time.Minute, 10*time.Minute)
		send(tie, event.Open)
	}
	return events, now
}

// A damage changes a true history, whose outages are given too. It returns by how much each outage's length may then be off.
type damage func(rng *rand.Rand, events []event.Event, truth []outage.History) ([]event.Event, time.Duration)

// Without the order of a recloser's shots, or one of its closings, its dead time may count or not.
const deadTime = 16 * time.Second

func lose(wanted func(e event.Event) bool) damage {
	return func(rng *rand.Rand, events []event.Event, _ []outage.History) ([]event.Event, time.Duration) {
		for _, i := range rng.Perm(len(events)) {
			if wanted(events[i]) {
				return slices.Delete(events, i, i+1), deadTime
			}
		}
		return events, 0
	}
}

func isTie(e event.Event) bool { return e.Device[0] == 'T' }

func stampIn(unit time.Duration) damage {
	return func(_ *rand.Rand, events []event.Event, _ []outage.History) (kept []event.Event, _ time.Duration) {
		for _, e := range events {
			// The journal keeps equal messages once.
			if e.Time = e.Time.Truncate(unit); !slices.Contains(kept, e) {
				kept = append(kept, e)
			}
		}
		return kept, 3*unit + deadTime
	}
}

// resetClock moves one device's clock from some message on, and marks its messages as the intake does.
func resetClock(rng *rand.Rand, events []event.Event, _ []outage.History) ([]event.Event, time.Duration) {
	first := rng.IntN(len(events))
	lag := events[first].Time.Sub(time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC))
	if rng.IntN(3) == 0 {
		lag = -7 * time.Hour
	}
	for i := range min(len(events)-first, 1+rng.IntN(30)) {
		if e := &events[first+i]; e.Asset == events[first].Asset && e.Device == events[first].Device {
			e.Time, e.Lag = e.Time.Add(-lag), lag
		}
	}
	return events, 0
}

// repeatInLog adds a row for some of the sustained outages, stamped in minutes by a clock that may be off.
func repeatInLog(rng *rand.Rand, events []event.Event, truth []outage.History) ([]event.Event, time.Duration) {
	off := []time.Duration{0, 0, 7 * time.Hour, -7 * time.Hour, 15 * time.Minute, -15 * time.Minute}[rng.IntN(6)]
	withEnd, withCustomers := rng.IntN(4) > 0, rng.IntN(2) == 0
	for _, h := range truth {
		for _, o := range h.Outages {
			if !o.Sustained || rng.IntN(4) == 0 {
				continue
			}
			e := event.Event{Kind: event.Outage, Asset: o.Feeder, Device: o.Device, Time: o.Start.Add(off).Truncate(time.Minute)}
			if withEnd {
				e.Until = o.Start.Add(off + time.Duration(*o.DurationSeconds*float64(time.Second))).Truncate(time.Minute)
			}
			if withCustomers {
				e.SetCustomers(o.Customers)
				e.SetCustomerMinutes(*o.CustomerHours * 60)
			}
			events = append(events, e)
		}
	}
	return events, 2 * time.Minute
}

// thisYear leaves out what a wrong clock put in another year.
func thisYear(histories []outage.History) (all outage.Totals) {
	for _, h := range histories {
		for _, o := range h.Outages {
			if o.Start.Year() >= day1.Year() {
				all.Count(&o)
			}
		}
	}
	return all
}

func TestDamagedHistoryIsRightOrFlagged(t *testing.T) {
	for name, damage := range map[string]damage{
		"stamps in seconds":  stampIn(time.Second),
		"stamps in minutes":  stampIn(time.Minute),
		"a lost closing":     lose(func(e event.Event) bool { return !isTie(e) && e.State == event.Closed }),
		"a lost tie opening": lose(func(e event.Event) bool { return isTie(e) && e.State == event.Open }),
		"a clock reset":      resetClock,
		"a log that repeats": repeatInLog,
	} {
		t.Run(name, func(t *testing.T) {
			var right, flagged int
			for seed := range uint64(400) {
				rng := rand.New(rand.NewPCG(seed, 14))
				n := netgen.Must(netgen.Random(seed, 14))
				events, end := trueHistory(rng, n)
				if len(events) == 0 {
					continue
				}
				at := end.Add(48 * time.Hour)
				truth := outage.Fold(n.Feeders, events, at, time.UTC)
				if got := kinds(truth); got != "" {
					t.Fatalf("seed %d: a sound feed has the warnings %s", seed, got)
				}
				damaged, slack := damage(rng, events, truth)
				histories := outage.Fold(n.Feeders, numbered(damaged), at, time.UTC)
				got, want := thisYear(histories), thisYear(truth)
				switch {
				case got.CustomerInterruptions == want.CustomerInterruptions &&
					math.Abs(got.CustomerHours-want.CustomerHours) <= float64(want.CustomerInterruptions)*slack.Hours()+1e-6:
					right++
				case kinds(histories) != "":
					flagged++
				default:
					t.Errorf("seed %d: wrong with no warning:\n got %s\nwant %s\n%s", seed, tell(histories), tell(truth), listTimes(damaged))
				}
			}
			t.Logf("%d right, %d wrong and flagged", right, flagged)
		})
	}
}

func listTimes(events []event.Event) (text string) {
	for _, e := range events {
		text += fmt.Sprintf("%s %s %s %s, ", e.Time.Format("01-02 15:04:05"), e.Asset, e.Device, cmp.Or(e.State.String(), "log"))
	}
	return text
}
