package montecarlo

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"gridrel/model/network"
)

// The figures that add up over the customers of a feeder, and of the system.
const (
	interruptions = iota // customer interruptions
	hours                // customer hours
	momentary            // customer momentary events
	energy               // kWh not supplied
	figures
)

// yearSums is a feeder's year, of those that had a fault.
type yearSums struct {
	year int32
	sums [figures]float64
}

// groupHistory is a group's state, and its figures for each year that touched it.
type groupHistory struct {
	group
	outUntilH     float64
	year          int32 // of the last figures
	interruptions []int32
	hours         []float64
}

// cancelEvery is how many faults pass between two looks at the context.
const cancelEvery = 1024

// simulator plays one feeder through one block of years. Each thread has its own, and reuses its memory.
type simulator struct {
	source rand.PCG
	rng    *rand.Rand
	// mu and sigma describe the logarithm of a lognormal repair time of mean 1.
	lognormal bool
	mu, sigma float64

	plan       *plan
	downUntilH []float64 // by mode
	groups     []groupHistory
	years      []yearSums
	faults     int64

	system [figures][]float64 // by year of the block
	values []float64

	_ [64]byte // Keeps the next thread's simulator off this one's last cache line.
}

func newSimulator(o Options) *simulator {
	variance := math.Log1p(o.RepairSpread * o.RepairSpread)
	s := &simulator{lognormal: o.Repair == Lognormal, mu: -variance / 2, sigma: math.Sqrt(variance)}
	s.rng = rand.New(&s.source)
	return s
}

// seed gives each feeder and block a stream of its own, whichever thread plays it.
func (s *simulator) seed(seed uint64, block int64, feederID string) {
	key := binary.LittleEndian.AppendUint64(make([]byte, 0, 64), seed)
	key = binary.LittleEndian.AppendUint64(key, uint64(block))
	sum := sha256.Sum256(append(key, feederID...))
	s.source.Seed(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:]))
}

// play leaves the figures of so many years in s.groups and s.years. A warm-up comes
// first and is thrown away, so that the first year may begin with repairs under way like any other.
func (s *simulator) play(ctx context.Context, p *plan, years int) error {
	s.plan = p
	s.downUntilH = slices.Grow(s.downUntilH[:0], len(p.modes))[:len(p.modes)]
	clear(s.downUntilH)
	s.groups = slices.Grow(s.groups[:0], len(p.groups))[:len(p.groups)]
	for g := range s.groups {
		s.groups[g].group, s.groups[g].outUntilH = p.groups[g], 0
	}
	if err := s.advance(ctx, 0, p.warmUpYears); err != nil {
		return err
	}
	return s.advance(ctx, float64(p.warmUpYears)*hoursPerYear, years)
}

// advance forgets the figures so far, and plays the years that follow startH.
//
// The elements' exponential times to failure merge into one Poisson stream, from which an element is
// picked by its rate. Passing over those that are still down makes this the same process as
// giving each its own clock, without a queue of events.
func (s *simulator) advance(ctx context.Context, startH float64, years int) error {
	s.years, s.faults = s.years[:0], 0
	for i := range s.groups {
		g := &s.groups[i]
		g.year, g.interruptions, g.hours = -1, g.interruptions[:0], g.hours[:0]
	}
	p := s.plan
	meanGap := 1 / p.faultsPerYear
	if math.IsInf(meanGap, 1) {
		return nil
	}
	var current *yearSums
	for t, draws := 0.0, 0; ; draws++ {
		if draws%cancelEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if t += s.rng.ExpFloat64() * meanGap; t >= float64(years) {
			return nil
		}
		nowH, i := startH+t*hoursPerYear, p.picker.pick(s.source.Uint64())
		if nowH < s.downUntilH[i] {
			continue
		}
		if current == nil || current.year != int32(t) {
			s.years = append(s.years, yearSums{year: int32(t)})
			current = &s.years[len(s.years)-1]
		}
		s.faults++
		if m := &p.modes[i]; m.kind == reclosed {
			current.sums[momentary] += m.customers
		} else {
			s.downUntilH[i] = nowH + s.fault(m, nowH, current)
		}
	}
}

// fault interrupts all who are under the device that clears it, and returns the time to its repair.
func (s *simulator) fault(m *mode, nowH float64, year *yearSums) (repairH float64) {
	repairH = m.repairH * m.stretch
	if m.kind == permanent {
		repairH *= s.repairFactor()
	}
	cleared := &s.plan.zones[m.zone]
	for !s.succeeds(cleared.successProb) {
		cleared = &s.plan.zones[cleared.parent]
	}

	// Crews choose between switching and waiting on the mean repair time: they cannot know the drawn one.
	isolated := &s.plan.sections[m.section]
	if cleared.under != isolated.under {
		restoredH := repairH
		if isolated.switchingH < m.repairH {
			restoredH = isolated.switchingH * m.stretch
		}
		s.interrupt(span{cleared.under.first, isolated.under.first}, anyPhases, nowH, restoredH, year)
		s.interrupt(span{isolated.under.end, cleared.under.end}, anyPhases, nowH, restoredH, year)
	}
	for _, phases := range s.plan.phases {
		waiting := isolated.under
		for _, b := range isolated.backfeeds {
			if b.phases == phases && b.switchingH < m.repairH && s.succeeds(b.successProb) {
				s.interrupt(span{waiting.first, b.under.first}, phases, nowH, repairH, year)
				s.interrupt(b.under, phases, nowH, b.switchingH*m.stretch, year)
				waiting.first = b.under.end
			}
		}
		s.interrupt(waiting, phases, nowH, repairH, year)
	}
	return repairH
}

func (s *simulator) repairFactor() float64 {
	if s.lognormal {
		return math.Exp(s.mu + s.sigma*s.rng.NormFloat64())
	}
	return s.rng.ExpFloat64()
}

func (s *simulator) succeeds(probability float64) bool {
	return probability == 1 || s.rng.Float64() < probability
}

// interrupt takes the groups on the given phases out of supply. One that is out already only stays out for longer.
func (s *simulator) interrupt(groups span, phases network.Phases, nowH, durationH float64, year *yearSums) {
	var customers, customerHours, kWh float64
	untilH := nowH + durationH
	for i := groups.first; i < groups.end; i++ {
		g := &s.groups[i]
		if phases != anyPhases && g.phases != phases {
			continue
		}
		count, addedH := int32(1), durationH
		if nowH < g.outUntilH {
			if untilH <= g.outUntilH {
				continue
			}
			count, addedH = 0, untilH-g.outUntilH
		} else {
			customers += g.customers
		}
		g.outUntilH = untilH
		customerHours += g.customers * addedH
		kWh += g.loadKW * addedH
		if g.year != year.year {
			g.year, g.interruptions, g.hours = year.year, append(g.interruptions, count), append(g.hours, addedH)
		} else {
			g.interruptions[len(g.interruptions)-1] += count
			g.hours[len(g.hours)-1] += addedH
		}
	}
	year.sums[interruptions] += customers
	year.sums[hours] += customerHours
	year.sums[energy] += kWh
}
