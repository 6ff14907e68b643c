package outage_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/netgen"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
)

// The oracle shares nothing with the fold. It reads the table's rows, and searches
// the whole network for every minute. All events are on a whole minute.
const minutes = 90

type name struct{ Feeder, ID string }

type oracle struct {
	rows []network.Row
	// open[d][m] holds through minute m. flicker[d][m] is an opening and closing at its first instant.
	open, flicker map[name][]bool
	// firmlyOpen leaves out the trial closes, and failed marks the minutes that begin with the failure of one.
	firmlyOpen, failed map[name][]bool
}

func newOracle(rows []network.Row, events []event.Event) *oracle {
	o := &oracle{rows, map[name][]bool{}, map[name][]bool{}, map[name][]bool{}, map[name][]bool{}}
	for _, r := range rows {
		d := name{r.Feeder, r.ID}
		o.open[d], o.flicker[d] = make([]bool, minutes+1), make([]bool, minutes+1)
		state := r.Type == "tie"
		for m := range minutes + 1 {
			was := m == 0 && state || m > 0 && o.open[d][m-1]
			said := map[event.State]bool{}
			logged := false
			for _, e := range events {
				if (name{e.Asset, e.Device}) != d {
					continue
				}
				if e.Kind == event.Outage {
					logged = logged || minute(e.Time) <= m && m < minute(e.Until)
				} else if minute(e.Time) == m {
					said[e.State] = true
				}
			}
			if said[event.Lockout] || said[event.Open] != said[event.Closed] {
				state = said[event.Lockout] || said[event.Open]
			}
			o.open[d][m] = state || logged
			o.flicker[d][m] = said[event.Open] && !was && !o.open[d][m]
		}
		o.firmlyOpen[d], o.failed[d] = o.withoutTrials(d, r.Type == "tie")
	}
	return o
}

func minute(t time.Time) int { return int(t.Sub(day1) / time.Minute) }

// withoutTrials keeps a device open wherever it was closed for no more than five minutes.
func (o *oracle) withoutTrials(d name, tie bool) (firm, failed []bool) {
	firm, failed = slices.Clone(o.open[d]), make([]bool, minutes+1)
	closedAt := -100
	if tie {
		closedAt = 0
	}
	for m := range firm {
		if !o.open[d][m] && !o.flicker[d][m] {
			continue
		}
		failed[m] = m-closedAt <= 5
		for k := closedAt; failed[m] && k < m; k++ {
			firm[k] = true
		}
		if closedAt = m; o.open[d][m] {
			closedAt++
		}
	}
	return firm, failed
}

// paths returns the elements on a closed path from a source to each node that has one.
func (o *oracle) paths(isOpen func(name) bool) map[string][]name {
	found := map[string][]name{"": {}} // A blank end of a source or a tie is the grid.
	for grown := true; grown; {
		grown = false
		for _, r := range o.rows {
			for _, ends := range [][2]string{{r.From, r.To}, {r.To, r.From}} {
				path, fed := found[ends[0]]
				if _, known := found[ends[1]]; fed && !known && r.Type != "load" && !isOpen(name{r.Feeder, r.ID}) {
					found[ends[1]], grown = append(slices.Clone(path), name{r.Feeder, r.ID}), true
				}
			}
		}
	}
	return found
}

// moment is the network through one minute.
type moment struct{ fed, fedInFlicker, firmlyFed, firmlyFedBeforeFlicker map[string][]name }

func (o *oracle) moments() []moment {
	moments := make([]moment, minutes+1)
	for m := range moments {
		moments[m] = moment{
			o.paths(func(d name) bool { return o.open[d][m] }),
			o.paths(func(d name) bool { return o.open[d][m] || o.flicker[d][m] }),
			o.paths(func(d name) bool { return o.firmlyOpen[d][m] }),
			o.paths(func(d name) bool { return o.firmlyOpen[d][m] || o.failed[d][m] }),
		}
	}
	return moments
}

// spell is a time without supply. One that is going on ends at the last minute.
type spell struct {
	from, to int
	ongoing  bool
}

func spellsAt(node string, moments []moment) []spell {
	var spells []spell
	for m, now := range moments {
		n := len(spells)
		going := n > 0 && spells[n-1].ongoing
		if going {
			spells[n-1].to, spells[n-1].ongoing = m, now.fed[node] == nil
		} else if now.fed[node] == nil {
			spells = append(spells, spell{m, m, true})
		}
		if now.fed[node] != nil && now.fedInFlicker[node] == nil {
			spells = append(spells, spell{m, m, false})
		}
	}
	return spells
}

// loss is the spells that count as one interruption.
type loss struct {
	spell
	lasted, spells int
	// decided is five minutes in, or the start of the later spell that made it sustained.
	decided int
}

func lossesAt(node string, moments []moment) []loss {
	var losses []loss
	for _, s := range spellsAt(node, moments) {
		if n := len(losses); n > 0 {
			last := &losses[n-1]
			firm := s.from == s.to && !s.ongoing && moments[s.from].firmlyFedBeforeFlicker[node] != nil
			for m := last.to; m < s.from; m++ {
				firm = firm || moments[m].firmlyFed[node] != nil
			}
			if s.from-last.from <= 5 || s.from-last.to < min(6, last.lasted) && !firm {
				if last.lasted <= 5 {
					last.decided = max(last.decided, s.from)
				}
				last.to, last.ongoing, last.lasted, last.spells = s.to, s.ongoing, last.lasted+s.to-s.from, last.spells+1
				continue
			}
		}
		losses = append(losses, loss{s, s.to - s.from, 1, s.from + 5})
	}
	return losses
}

// credit returns the device nearest the source that is open five minutes into a loss, on the path
// that last fed the node. It fails if the node had a second path then, as either would do.
func (o *oracle) credit(node string, l loss, moments []moment) (name, bool) {
	m := l.decided
	for m >= 0 && moments[m].firmlyFed[node] == nil {
		m--
	}
	isOpen := func(d name) bool {
		if m < 0 {
			return slices.ContainsFunc(o.rows, func(r network.Row) bool { return name{r.Feeder, r.ID} == d && r.Type == "tie" })
		}
		return o.firmlyOpen[d][m]
	}
	path := o.paths(isOpen)[node]
	for _, step := range path {
		if o.paths(func(d name) bool { return d == step || isOpen(d) })[node] != nil {
			return name{}, false
		}
	}
	return path[slices.IndexFunc(path, func(d name) bool { return o.open[d][l.decided] })], true
}

// verdict is what fold and oracle must agree on for one feeder.
type verdict struct {
	Totals       outage.Totals
	CustomersOut int
	// Credited holds customer interruptions and customer minutes by device.
	Credited map[name][2]int
}

func (o *oracle) judge(feeder string, moments []moment) (v verdict, creditIsSure bool) {
	v.Credited, creditIsSure = map[name][2]int{}, true
	for _, r := range o.rows {
		if r.Feeder != feeder || r.Type != "load" {
			continue
		}
		customers, sustained := *r.Customers, 0
		v.Totals.Customers += customers
		for _, l := range lossesAt(r.From, moments) {
			if l.ongoing {
				v.CustomersOut += customers
			}
			if l.lasted > 5 {
				sustained++
				v.Totals.CustomerInterruptions += customers
				v.Totals.CustomerHours += float64(customers*l.lasted) / 60
				d, sure := o.credit(r.From, l, moments)
				v.Credited[d], creditIsSure = [2]int{v.Credited[d][0] + customers, v.Credited[d][1] + customers*l.lasted}, creditIsSure && sure
			} else if !l.ongoing {
				v.Totals.MomentaryEvents += customers
				v.Totals.MomentaryOperations += customers * l.spells
			}
		}
		if sustained > 0 {
			v.Totals.Add(outage.Totals{ByCount: append(make([]int, sustained-1), customers)})
		}
	}
	return v, creditIsSure
}

func verdictOf(h *outage.History) verdict {
	v := verdict{totals(*h), h.CustomersOut, map[name][2]int{}}
	v.Totals.Outages = 0
	for _, o := range h.Outages {
		if d := (name{o.DeviceFeeder, o.Device}); o.Sustained {
			v.Credited[d] = [2]int{v.Credited[d][0] + o.Customers, v.Credited[d][1] + int(math.Round(*o.CustomerHours*60))}
		}
	}
	return v
}

// randomNetwork has ties, and in one case of four some of them run closed.
func randomNetwork(rng *rand.Rand) ([]network.Row, *network.Network) {
	rows := netgen.Random(rng.Uint64(), 14)
	closeTies := rng.IntN(4) == 0
	for i := range rows {
		r := &rows[i]
		// Each end of a closed loop must be of the same feeder for the table to stay valid.
		if r.Type == "tie" && closeTies && r.To != "" && r.From[:2] == r.To[:2] {
			r.Type, r.SuccessProb = "switch", nil
		}
	}
	n, err := network.Build(rows, network.Options{AllowLoops: true})
	if err != nil {
		panic(err)
	}
	return rows, n
}

// randomOperations crowds events together, so that they overlap, coincide and fall on each side of five minutes.
func randomOperations(rng *rand.Rand, n *network.Network) []event.Event {
	var events []event.Event
	for _, f := range n.Feeders {
		for _, id := range eventgen.Operable(f) {
			logged := rng.IntN(6) == 0
			for m, left := rng.IntN(30), rng.IntN(9); left > 0; left-- {
				m += []int{0, 1, 2, 4, 5, 6, 7, 15, 25}[rng.IntN(9)]
				states := []event.State{event.Open, event.Open, event.Closed, event.Closed, event.Closed, event.Lockout, event.Unknown}
				e := eventgen.State(f.ID, id, states[rng.IntN(len(states))], day1.Add(time.Duration(m)*time.Minute))
				if logged {
					e.Kind, e.Until = event.Outage, e.Time.Add(time.Duration(1+rng.IntN(12))*time.Minute)
				}
				events = append(events, e)
			}
		}
	}
	events = withPlainRoundTrips(events)
	rng.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	return events
}

// withPlainRoundTrips drops the states that would show a round trip within one minute to have ended otherwise
// than it began, which the oracle does not look for. Each device's events are together and in order.
func withPlainRoundTrips(events []event.Event) (kept []event.Event) {
	var device name
	var open, afterTrip bool
	for len(events) > 0 {
		first, said, n := events[0], map[event.State]bool{}, 0
		for ; n < len(events) && events[n].Asset == first.Asset && events[n].Device == first.Device && events[n].Time.Equal(first.Time); n++ {
			said[events[n].State] = true
		}
		if d := (name{first.Asset, first.Device}); d != device {
			device, open, afterTrip = d, first.Device[0] == 'T', false
		}
		stamp, opens := events[:n], said[event.Open] || said[event.Lockout]
		events = events[n:]
		switch {
		case first.Kind == event.Outage, !opens && !said[event.Closed]:
		case said[event.Open] && said[event.Closed] && !said[event.Lockout]:
			afterTrip = true
		case afterTrip && (opens == open || said[event.Lockout] && said[event.Closed]):
			continue
		default:
			open, afterTrip = opens, false
		}
		kept = append(kept, stamp...)
	}
	return kept
}

func TestFoldAgreesWithSearchingEveryMinute(t *testing.T) {
	var compared, throughTies int
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
		rows, n := randomNetwork(rng)
		events := randomOperations(rng, n)
		o := newOracle(rows, events)
		moments := o.moments()
		for _, h := range outage.Fold(n.Feeders, events, day1.Add(minutes*time.Minute), time.UTC) {
			got := verdictOf(&h)
			want, creditIsSure := o.judge(h.Feeder.ID, moments)
			if !creditIsSure {
				got.Credited, want.Credited = nil, nil
			}
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
				t.Fatalf("feeder %s (-oracle +fold):\n%s\n%s%s", h.Feeder.ID, diff, netgen.CSV(rows), listEvents(events))
			}
			for d := range maps.Keys(got.Credited) {
				if compared++; d.Feeder != h.Feeder.ID {
					throughTies++
				}
			}
		}
	})
	t.Logf("compared %d credited devices, %d of them on another feeder", compared, throughTies)
	if compared == 0 {
		t.Error("the random cases had no sustained outage")
	}
}

func listEvents(events []event.Event) string {
	var lines []string
	for _, e := range events {
		lines = append(lines, fmt.Sprintf("%02d %s %s %s %s %d\n", minute(e.Time), e.Asset, e.Device, e.Kind, e.State, max(0, minute(e.Until))))
	}
	slices.Sort(lines)
	return fmt.Sprint(lines)
}
