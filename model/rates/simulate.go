package rates

import (
	"math"
	"slices"
	"sync"
)

// draws is the number of simulated years. It is a power of two.
const draws = 2048

// odds is how the year may end.
type odds struct {
	// low and high are the 5th and 95th percentiles.
	low, high amount
	// overSAIFI and overSAIDI are the chances of passing each limit.
	overSAIFI, overSAIDI float64
}

// years holds what each simulated year adds to the outages that are known.
type years struct{ interruptions, hours [draws]float64 }

var yearsPool = sync.Pool{New: func() any { return new(years) }}

// simulate draws the unobserved parts of the year: the past that was not watched, and a part ahead.
func (s *feederStudy) simulate(ahead float64) odds {
	y := yearsPool.Get().(*years)
	defer yearsPool.Put(y)
	*y = years{}
	known, feederSeed := s.besides, hashText(0, s.Network.ID)
	for i := range s.zones {
		z := &s.zones[i]
		known = known.plus(z.seen).plus(z.glimpsed)
		if unseen := s.unseen(z); z.expected.Interruptions > 0 && unseen+ahead > 0 {
			y.add(newFaults(z, unseen, ahead), hashText(feederSeed, z.device))
		}
	}
	var o odds
	room := s.allowance().plus(known.times(-1))
	o.low.interruptions, o.high.interruptions, o.overSAIFI = summarize(&y.interruptions, room.interruptions)
	o.low.hours, o.high.hours, o.overSAIDI = summarize(&y.hours, room.hours)
	o.low, o.high = o.low.plus(known), o.high.plus(known)
	return o
}

// faults is what one zone may add.
type faults struct {
	count count
	// A fault interrupts own customers if the zone's device clears it, and on average backup if it does not.
	clears, own, backup float64
	logClears           float64
	// hours is the mean of an exponential duration.
	hours float64
	// past is the share of the faults that are in the unwatched past. They add only what they have above glimpsed.
	past     float64
	glimpsed amount
}

func newFaults(z *zone, unseen, ahead float64) *faults {
	f := &faults{
		count:  count{mean: z.expected.Rate * (unseen + ahead), shape: z.evidence},
		clears: z.clears, own: float64(z.customers),
		hours: z.expected.Hours / z.expected.Interruptions,
	}
	if f.clears < 1 {
		f.logClears = math.Log(f.clears)
		f.backup = max(0, z.expected.Interruptions/z.expected.Rate-f.clears*f.own) / (1 - f.clears)
	}
	if z.glimpsed.interruptions > 0 {
		f.past, f.glimpsed = unseen/(unseen+ahead), z.glimpsed
	}
	return f
}

// add deals a zone's faults out to the years as a Latin hypercube: each year gets another quantile
// of their number. That is nearly exact for one zone, and costs nothing for the years with none.
// The deal depends on the seed alone, so the figures move smoothly as time passes.
func (y *years) add(f *faults, seed random) {
	d := deal{tables: loadTables(), shift: seed.next(), stride: seed.next() | 1, offset: seed.next()}
	jitter := seed.uniform()
	for first, run := range f.count.quantiles(d.tables, jitter) {
		y.addRun(f, &d, seed, first, run)
	}
}

// deal is a shuffle of the years.
type deal struct {
	*tables
	shift, stride, offset uint64
}

func (d *deal) year(quantile uint64) uint64 {
	return (uint64(d.order[(quantile+d.shift)%draws])*d.stride + d.offset) % draws
}

func (y *years) addRun(f *faults, d *deal, seed random, first int, run run) {
	t, durations, allClear := d.tables, newExponentials(run.faults), math.Pow(f.clears, run.faults)
	for q := uint64(first); q < uint64(run.end); q++ {
		rng := seed + random(q<<32)
		var a amount
		if f.past > 0 {
			a = f.drawBesideGlimpsed(t, rng, run.faults)
		} else if u := rng.uniform(); u < allClear {
			a = amount{run.faults, f.hours * durations.sum(t, rng.next())}.times(f.own)
		} else {
			a = f.drawWithFailure(t, rng, run.faults, u)
		}
		i := d.year(q)
		y.interruptions[i] += a.interruptions
		y.hours[i] += a.hours
	}
}

// drawWithFailure returns the impact of n faults that the device does not all clear. The
// uniform number u that decided so also tells how many it cleared before the first failure.
func (f *faults) drawWithFailure(t *tables, rng random, n, u float64) amount {
	cleared := 0.0
	if n > 1 && f.clears > 0 && u > 0 {
		cleared = min(math.Floor(math.Log(u)/f.logClears), n-1)
	}
	cleared += rng.binomial(t, n-cleared-1, f.clears)
	return f.impact(t, &rng, cleared, n-cleared)
}

// drawBesideGlimpsed returns what n faults add where some of the unwatched past is known already.
func (f *faults) drawBesideGlimpsed(t *tables, rng random, n float64) amount {
	draw := func(n float64) amount {
		cleared := n
		if f.clears < 1 {
			cleared = rng.binomial(t, n, f.clears)
		}
		return f.impact(t, &rng, cleared, n-cleared)
	}
	past := rng.binomial(t, n, f.past)
	return draw(past).plus(f.glimpsed.times(-1)).atLeast(amount{}).plus(draw(n - past))
}

func (f *faults) impact(t *tables, rng *random, cleared, passed float64) amount {
	own := amount{cleared, f.hours * newExponentials(cleared).sum(t, rng.next())}
	backup := amount{passed, f.hours * newExponentials(passed).sum(t, rng.next())}
	return own.times(f.own).plus(backup.times(f.backup))
}

// summarize returns the 5th and 95th percentiles of values of 0 or more, and the share above a limit.
// It counts them into buckets and sorts only two of those, at a tenth of the cost of sorting all.
// It overwrites the values.
func summarize(values *[draws]float64, limit float64) (low, high, over float64) {
	const buckets = 512
	var top uint64
	above := 0
	for _, v := range values {
		top = max(top, math.Float64bits(v)) // The bits of such numbers sort as they do.
		if v > limit {
			above++
		}
	}
	over = float64(above) / draws
	scale := (buckets - 1) / math.Float64frombits(top)
	if math.IsInf(scale, 0) {
		return 0, 0, over
	}
	var counts [buckets]int32
	for _, v := range values {
		counts[int(v*scale)]++
	}
	locate := func(rank int32) (bucket int, rankWithin int32) {
		for ; rank >= counts[bucket]; bucket++ {
			rank -= counts[bucket]
		}
		return bucket, rank
	}
	lowBucket, lowRank := locate(draws * 5 / 100)
	highBucket, highRank := locate(draws * 95 / 100)
	near := values[:0]
	for _, v := range values {
		if bucket := int(v * scale); bucket == lowBucket || bucket == highBucket {
			near = append(near, v)
		}
	}
	slices.Sort(near)
	return near[lowRank], near[int32(len(near))-counts[highBucket]+highRank], over
}
