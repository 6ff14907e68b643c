// Package montecarlo simulates radial feeders year after year, to show how far single years stray from the mean.
//
// Each element alternates between an exponential time to failure and a repair. Protection and ties succeed
// or fail anew at each fault, and a load that is out is not interrupted again. Memory does not
// grow with the years, and a seed gives the same result on any number of threads.
//
// With u uniform on (0, 1), an element of rate λ fails after −ln(u)/λ. A repair of mean r takes −r·ln(u) or,
// with the spread c, r·exp(σz − σ²/2), where z is standard normal and σ² = ln(1 + c²).
//
// Source: R. Billinton and P. Wang, "Teaching distribution system reliability evaluation using Monte Carlo
// simulation", IEEE Transactions on Power Systems 14(2), 1999.
package montecarlo

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"gridrel/model/network"
	"gridrel/model/rates"
)

// Feeder is a feeder to simulate, with its limits.
type Feeder struct {
	Network *network.Feeder
	Limits  rates.Limits
}

const (
	// A run is cut into blocks of years, which the threads share out. Their length depends only on the feeders.
	minBlockYears, maxBlockYears = 64, 1 << 14
	// blockWork is enough to hide the cost of starting a block and of tallying it.
	blockWork = 1 << 18

	// maxFineTallies is how many feeders and groups can have fine tallies in about 100 MB.
	maxFineTallies = 2000

	// A run to a precision starts with enough years to estimate a variance, and then grows by at most maxGrowth at a time.
	firstYears = 1000
	maxGrowth  = 8

	// maxThreads bounds the memory that a slip in Options.Threads can take.
	maxThreads = 256
)

// study is a run in progress.
type study struct {
	options    Options
	feeders    []*feeder
	byID       []*feeder
	system     totals
	bits       uint
	blockYears int64
	simulators []*simulator
	years      int64 // played so far
	faults     atomic.Int64
}

type feeder struct {
	id string
	*plan
	totals  totals
	tallies []groupTally
}

type groupTally struct {
	interruptions countTally
	hours         tally
}

// totals tallies the indices of a feeder or of the system.
type totals struct {
	customers int
	hasLoad   bool
	tallies   [figures]tally
}

// Run simulates the feeders. The system is all of them together, and is judged by systemLimits.
// It fails on options out of range, on a meshed feeder, and when ctx ends.
func Run(ctx context.Context, feeders []Feeder, systemLimits rates.Limits, options Options) (*Result, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	s, err := newStudy(feeders, systemLimits, options)
	if err != nil {
		return nil, err
	}
	for target := s.nextTarget(); target > s.years; target = s.nextTarget() {
		if err := s.extend(ctx, target); err != nil {
			return nil, err
		}
	}
	return s.result(), nil
}

func newStudy(feeders []Feeder, systemLimits rates.Limits, options Options) (*study, error) {
	s := &study{options: options, bits: fineBits, blockYears: maxBlockYears}
	var work float64
	var tallies int
	for _, f := range feeders {
		p, err := newPlan(f.Network)
		if err != nil {
			return nil, err
		}
		s.feeders = append(s.feeders, &feeder{id: f.Network.ID, plan: p, tallies: make([]groupTally, len(p.groups))})
		work += p.workPerYear
		tallies += figures + len(p.groups)
	}
	for s.blockYears > minBlockYears && float64(s.blockYears)*work > blockWork {
		s.blockYears /= 2
	}
	if tallies > maxFineTallies {
		s.bits = coarseBits
	}
	for i, f := range s.feeders {
		f.totals.customers, f.totals.hasLoad = feeders[i].Network.Customers, feeders[i].Network.HasLoad
		f.totals.init(s.bits, feeders[i].Limits)
		for g := range f.tallies {
			f.tallies[g].hours.init(s.bits, math.Inf(1))
		}
		s.system.customers += f.totals.customers
		s.system.hasLoad = s.system.hasLoad || f.totals.hasLoad
	}
	s.system.init(fineBits, systemLimits)
	// The system's years are summed in this order, which must not depend on that of the rows.
	s.byID = slices.SortedFunc(slices.Values(s.feeders), func(a, b *feeder) int { return strings.Compare(a.id, b.id) })
	return s, nil
}

func (t *totals) init(bits uint, limits rates.Limits) {
	none := math.Inf(1)
	for figure, limit := range [figures]float64{interruptions: limits.SAIFI, hours: limits.SAIDIHours, momentary: none, energy: none} {
		t.tallies[figure].init(bits, limit)
	}
}

// add takes yearly sums over the customers, and overwrites them.
func (t *totals) add(figure int, sums []float64) {
	if figure != energy {
		if t.customers == 0 {
			return
		}
		for i := range sums {
			sums[i] /= float64(t.customers)
		}
	}
	t.tallies[figure].add(sums)
}

// nextTarget returns how many years the run should have, going by those that it has.
// Only the last block may be short, so a run to a precision equals one of the same number of years.
func (s *study) nextTarget() int64 {
	if s.options.Precision == 0 {
		return s.options.Years
	}
	want := float64(firstYears)
	if s.years > 0 {
		excess := s.precision() / s.options.Precision
		if excess <= 1 {
			return s.years
		}
		want = float64(s.years) * min(1.05*excess*excess, maxGrowth)
	}
	return min(int64(math.Ceil(want/float64(s.blockYears)))*s.blockYears, s.options.Years)
}

// precision returns the worst relative standard error, or +Inf if one cannot be told yet.
// The system's is no worse than its worst feeder's.
func (s *study) precision() float64 {
	var worst float64
	for _, f := range s.feeders {
		for _, figure := range []int{interruptions, hours} {
			mean, stderr := f.totals.tallies[figure].estimate(s.years)
			switch {
			case stderr == nil, mean == 0 && figure == interruptions && f.interrupts:
				return math.Inf(1)
			case mean > 0:
				worst = max(worst, *stderr/mean)
			}
		}
	}
	return worst
}

// extend plays the blocks from s.years up to target, on all threads.
func (s *study) extend(ctx context.Context, target int64) error {
	blocks := (target - s.years + s.blockYears - 1) / s.blockYears
	threads := min(int64(cmp.Or(s.options.Threads, runtime.GOMAXPROCS(0))), blocks, maxThreads)
	for int64(len(s.simulators)) < threads {
		s.simulators = append(s.simulators, newSimulator(s.options))
	}
	var next atomic.Int64
	next.Store(s.years / s.blockYears)
	report := s.reporter(target)
	workers, ctx := errgroup.WithContext(ctx)
	for _, sim := range s.simulators[:threads] {
		workers.Go(func() error {
			for {
				block := next.Add(1) - 1
				years := min(s.blockYears, target-block*s.blockYears)
				if years <= 0 {
					return nil
				}
				if err := s.playBlock(ctx, sim, block, int(years)); err != nil {
					return err
				}
				report(years)
			}
		})
	}
	s.years = target
	return workers.Wait()
}

// reporter returns the function that threads tell of the years that they have finished.
func (s *study) reporter(target int64) func(years int64) {
	if s.options.Progress == nil {
		return func(int64) {}
	}
	var mu sync.Mutex
	done := s.years
	return func(years int64) {
		mu.Lock()
		defer mu.Unlock()
		done += years
		s.options.Progress(done, target)
	}
}

func (s *study) playBlock(ctx context.Context, sim *simulator, block int64, years int) error {
	for figure, sums := range sim.system {
		sim.system[figure] = slices.Grow(sums[:0], years)[:years]
		clear(sim.system[figure])
	}
	for _, f := range s.byID {
		sim.seed(s.options.Seed, block, f.id)
		if err := sim.play(ctx, f.plan, years); err != nil {
			return err
		}
		s.faults.Add(sim.faults)
		f.collect(sim)
	}
	for figure, sums := range sim.system {
		s.system.add(figure, sums)
	}
	return nil
}

// collect tallies the block that sim has just played, and adds it to sim's years of the system.
func (f *feeder) collect(sim *simulator) {
	for g := range f.tallies {
		f.tallies[g].interruptions.add(sim.groups[g].interruptions)
		f.tallies[g].hours.add(sim.groups[g].hours)
	}
	sim.values = slices.Grow(sim.values[:0], len(sim.years))[:len(sim.years)]
	for figure, system := range sim.system {
		if figure == momentary && !f.recloses || figure == energy && !f.totals.hasLoad {
			continue
		}
		for i := range sim.years {
			y := &sim.years[i]
			sim.values[i] = y.sums[figure]
			system[y.year] += y.sums[figure]
		}
		f.totals.add(figure, sim.values)
	}
}
