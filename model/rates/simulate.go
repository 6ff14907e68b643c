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
	// deviation is the standard deviation.
	deviation amount
	// overSAIFI and overSAIDI are the chances of passing each limit.
	overSAIFI, overSAIDI float64
}

// years holds what each simulated year adds to the outages that are known.
type years struct {
	interruptions, hours [draws]float64
	sizes                sizeTable
}

var yearsPool = sync.Pool{New: func() any { return new(years) }}

// simulate draws the unobserved parts of the year: the past that was not watched, and a part ahead.
func (s *feederStudy) simulate(ahead float64) odds {
	y := yearsPool.Get().(*years)
	defer yearsPool.Put(y)
	clear(y.interruptions[:])
	clear(y.hours[:])
	known, seed, drift := s.unzonedOutages, hashText(0, s.Network.ID), s.drift()
	// The zones that keep their design rates drift together, but for those that have outages of their own to allow for.
	var shared, designed stream
	var designedRate float64
	var designedSizes []sizePart
	for i := range s.zones {
		z := &s.zones[i]
		known = known.plus(z.watchedOutages).plus(z.unwatchedOutages)
		switch {
		case s.sharesRate(z):
			shared.add(z)
		case z.expected.Interruptions == 0 || z.unseen+ahead == 0:
		case drift > 0 && !z.learns && z.unwatchedOutages.interruptions == 0:
			designed.add(z)
			designedRate += z.expected.Rate
			designedSizes = z.appendSizes(designedSizes, z.expected.Rate)
		default:
			y.add(newFaults(z, ahead, drift), hashText(seed, z.device))
		}
	}
	if s.rate != nil {
		y.addStream(&shared, count{s.rate.perYear, withDrift(s.rate.shape, drift)}, s.rate.sizes, ahead, seed)
	}
	y.addStream(&designed, count{designedRate, drift}, designedSizes, ahead, hashText(seed, ""))
	o := odds{deviation: amount{deviation(&y.interruptions), deviation(&y.hours)}}
	room := s.allowance().plus(known.times(-1))
	o.low.interruptions, o.high.interruptions, o.overSAIFI = summarize(&y.interruptions, room.interruptions)
	o.low.hours, o.high.hours, o.overSAIDI = summarize(&y.hours, room.hours)
	o.low, o.high = o.low.plus(known), o.high.plus(known)
	return o
}

// addStream adds the faults of zones that share a yearly count.
func (y *years) addStream(st *stream, yearly count, sizes []sizePart, ahead float64, seed random) {
	if st.yearly.interruptions == 0 {
		return
	}
	unseen := st.unseen.interruptions / st.yearly.interruptions
	y.sizes.fill(loadTables(), sizes, st.yearly.times(1/yearly.mean))
	f := &faults{count: count{yearly.mean * (unseen + ahead), yearly.shape}, sizes: &y.sizes}
	f.allowFor(st.unwatchedOutages, unseen, ahead)
	y.add(f, seed)
}

func deviation(values *[draws]float64) float64 {
	var sum, squares float64
	for _, v := range values {
		sum += v
		squares += v * v
	}
	return math.Sqrt(max(0, squares-sum*sum/draws) / draws)
}

// faults is what one zone, or one stream, may add.
type faults struct {
	count count
	// sizes is a stream's. It takes the place of clears, own, backup and hours.
	sizes *sizeTable
	// A fault interrupts own customers if the zone's device clears it, and on average backup if it does not.
	clears, own, backup float64
	logClears           float64
	// hours is the mean of an exponential duration.
	hours float64
	// past is the share of the faults that are in the unwatched past. They add only what they have above unwatchedOutages.
	past             float64
	unwatchedOutages amount
}

func newFaults(z *zone, ahead, drift float64) *faults {
	f := &faults{
		count:  count{mean: z.expected.Rate * (z.unseen + ahead), shape: withDrift(z.shape, drift)},
		clears: z.clears, own: float64(z.customers),
		hours: z.expected.Hours / z.expected.Interruptions,
	}
	if f.clears < 1 {
		f.logClears, f.backup = math.Log(f.clears), z.backupCustomers(z.expected)
	}
	f.allowFor(z.unwatchedOutages, z.unseen, ahead)
	return f
}

func (f *faults) allowFor(unwatchedOutages amount, unseen, ahead float64) {
	if unwatchedOutages.interruptions > 0 && unseen > 0 {
		f.past, f.unwatchedOutages = unseen/(unseen+ahead), unwatchedOutages
	}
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
			a = f.drawWithUnwatched(t, rng, run.faults)
		} else if f.sizes != nil {
			a = f.sizes.sum(t, &rng, run.faults)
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

// drawWithUnwatched returns what n faults add where some of the unwatched past is known already.
func (f *faults) drawWithUnwatched(t *tables, rng random, n float64) amount {
	draw := func(n float64) amount {
		if f.sizes != nil {
			return f.sizes.sum(t, &rng, n)
		}
		cleared := n
		if f.clears < 1 {
			cleared = rng.binomial(t, n, f.clears)
		}
		return f.impact(t, &rng, cleared, n-cleared)
	}
	past := rng.binomial(t, n, f.past)
	return draw(past).plus(f.unwatchedOutages.times(-1)).atLeast(amount{}).plus(draw(n - past))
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
