package montecarlo

import (
	"math"
	"math/big"
	"sync"
)

// A tally's buckets split each power of two into 2^bits equal parts: they are the leading bits of a float.
const (
	fineBits   = 7 // under 0.8% wide
	coarseBits = 4 // under 6.3% wide, for an eighth of the memory

	mantissaBits = 52
	// smallest is where the lowest bucket begins. It takes all that is smaller too.
	smallest = 0x1p-20
	// exactPrecision holds any sum of floats without rounding.
	exactPrecision = 2200

	// maxBins is the most for which every edge of a histogram is the edge of a coarse bucket.
	maxBins = 1 << (coarseBits + 1)
	// histogramReach is the quantile that the bins must cover; the rare years beyond would squash the rest.
	histogramReach = 0.999
)

type bucket struct {
	count    int64
	min, max float64
}

// tally sums up one yearly figure in memory that does not grow with the years. Years in which
// the figure is zero are never added. The order in which batches arrive changes no bit of the result.
type tally struct {
	mu           sync.Mutex
	shift        uint
	limit        float64
	over         int64 // years above limit
	sum, squares big.Float
	first        int // the key of buckets[0]
	buckets      []bucket
}

func (t *tally) init(bits uint, limit float64) {
	t.shift, t.limit = mantissaBits-bits, limit
	t.sum.SetPrec(exactPrecision)
	t.squares.SetPrec(exactPrecision)
}

// add takes a batch of years.
func (t *tally) add(values []float64) {
	if len(values) == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	var sum, squares float64
	var over int64
	shift, limit := t.shift&63, t.limit
	for _, v := range values {
		if v == 0 {
			continue
		}
		sum += v
		squares += v * v
		if v > limit {
			over++
		}
		// Positive floats are in the order of their bits.
		key := int(max(math.Float64bits(v), math.Float64bits(smallest)) >> shift)
		if uint(key-t.first) >= uint(len(t.buckets)) {
			t.cover(key)
		}
		b := &t.buckets[key-t.first]
		b.count++
		if v < b.min {
			b.min = v
		}
		if v > b.max {
			b.max = v
		}
	}
	t.over += over
	t.sum.Add(&t.sum, big.NewFloat(sum))
	t.squares.Add(&t.squares, big.NewFloat(squares))
}

// cover widens the buckets, by whole powers of two, until they hold key.
func (t *tally) cover(key int) {
	octave := 1 << (mantissaBits - t.shift)
	first := key &^ (octave - 1)
	end := first + octave
	if len(t.buckets) == 0 {
		t.first = first
	}
	first, end = min(first, t.first), max(end, t.first+len(t.buckets))
	wider := make([]bucket, end-first)
	for i := range wider {
		wider[i].min = math.Inf(1)
	}
	copy(wider[t.first-first:], t.buckets)
	t.first, t.buckets = first, wider
}

// estimate returns the mean over the years, and its standard error.
func (t *tally) estimate(years int64) (mean float64, stderr *float64) {
	sum, _ := t.sum.Float64()
	squares, _ := t.squares.Float64()
	return meanAndError(sum, squares, years)
}

func meanAndError(sum, squares float64, years int64) (mean float64, stderr *float64) {
	n := float64(years)
	mean = sum / n
	if years < 2 {
		return mean, nil
	}
	variance := max(squares-sum*mean, 0) / (n - 1)
	return mean, new(math.Sqrt(variance / n))
}

func (t *tally) zeroYears(years int64) int64 {
	for _, b := range t.buckets {
		years -= b.count
	}
	return years
}

// rank is the place, from 1, of a quantile among the sorted years.
func rank(q float64, years int64) int64 {
	return max(int64(math.Ceil(q*float64(years)-1e-6)), 1)
}

// quantile is exact where the bucket holds one or two values, and interpolated within it otherwise.
func (t *tally) quantile(q float64, years int64) float64 {
	place := rank(q, years) - t.zeroYears(years)
	if place <= 0 {
		return 0
	}
	for _, b := range t.buckets {
		switch {
		case place > b.count:
			place -= b.count
		case place == b.count:
			return b.max
		default:
			return b.min + (b.max-b.min)*float64(place-1)/float64(b.count-1)
		}
	}
	return 0
}

// histogram is exact: its width is a power of two, so that no bucket lies across an edge.
func (t *tally) histogram(years int64) Histogram {
	reach := t.quantile(histogramReach, years)
	width := 1.0
	if reach > 0 {
		_, exponent := math.Frexp(reach)
		width = max(math.Ldexp(1, exponent)/maxBins, 2*smallest)
	}
	bins := 1
	if reach > 0 {
		bins = (int(reach/width) + 2) &^ 1 // An even number, so that a reader can join them in pairs.
	}
	counts := make([]int64, bins)
	zero := t.zeroYears(years)
	counts[0] = zero
	var beyond int64
	for _, b := range t.buckets {
		if bin := b.max / width; bin < float64(len(counts)) {
			counts[int(bin)] += b.count
		} else {
			beyond += b.count
		}
	}
	n := float64(years)
	return Histogram{BinWidth: width, Shares: shares(counts, years), ShareZero: float64(zero) / n, ShareBeyond: float64(beyond) / n}
}

func (t *tally) distribution(years int64) *Distribution {
	d := &Distribution{Histogram: t.histogram(years)}
	d.Mean, d.StdErr = t.estimate(years)
	d.P5, d.P50, d.P95 = t.quantile(0.05, years), t.quantile(0.5, years), t.quantile(0.95, years)
	if !math.IsInf(t.limit, 1) {
		d.OverLimit = &Exceedance{Limit: t.limit}
		d.OverLimit.Probability, d.OverLimit.StdErr = meanAndError(float64(t.over), float64(t.over), years)
	}
	return d
}

func shares(counts []int64, years int64) []float64 {
	out := make([]float64, len(counts))
	for i, c := range counts {
		out[i] = float64(c) / float64(years)
	}
	return out
}

// countTally is a tally of a yearly count, which it keeps exactly.
type countTally struct {
	mu    sync.Mutex
	years []int64 // by count; years with none are never added
}

func (t *countTally) add(counts []int32) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, k := range counts {
		if missing := int(k) + 1 - len(t.years); missing > 0 {
			t.years = append(t.years, make([]int64, missing)...)
		}
		t.years[k]++
	}
}

// summary also returns the share of years with each count.
func (t *countTally) summary(years int64) (Summary, []float64) {
	counts := make([]int64, max(len(t.years), 1))
	counts[0] = years
	var sum, squares float64
	for k := 1; k < len(counts); k++ {
		counts[k] = t.years[k]
		counts[0] -= counts[k]
		sum += float64(k) * float64(counts[k])
		squares += float64(k) * float64(k) * float64(counts[k])
	}
	quantile := func(q float64) float64 {
		k := 0
		for place := rank(q, years); place > counts[k]; k++ {
			place -= counts[k]
		}
		return float64(k)
	}
	s := Summary{P5: quantile(0.05), P50: quantile(0.5), P95: quantile(0.95)}
	s.Mean, s.StdErr = meanAndError(sum, squares, years)
	return s, shares(counts, years)
}
