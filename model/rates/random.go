package rates

import (
	"iter"
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// The variates here come from tables and one multiply-and-shift step. With gonum's
// samplers, the simulation alone would cost several times the rest of an assessment.

// random is a SplitMix64 generator. Any value is a good seed.
type random uint64

func (r *random) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	x := uint64(*r)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// uniform returns a number from 0 up to 1.
func (r *random) uniform() float64 { return float64(int64(r.next()>>11)) / (1 << 53) }

// hashText mixes text into a seed.
func hashText(seed random, text string) random {
	for i := range len(text) {
		seed ^= random(text[i])
		seed = random(seed.next())
	}
	return random(seed.next())
}

// tables holds evenly spaced quantiles of two distributions, and a shuffle of the years.
type tables struct {
	exponential, normal [draws]float64
	order               [draws]uint16
}

var loadTables = sync.OnceValue(func() *tables {
	t, rng := new(tables), random(1)
	for i := range draws {
		p := (float64(i) + 0.5) / draws
		t.exponential[i], t.normal[i] = -math.Log1p(-p), distuv.UnitNormal.Quantile(p)
		j := rng.next() % uint64(i+1)
		t.order[i], t.order[j] = t.order[j], uint16(i)
	}
	return t
})

// exponentials is the sum of n exponential numbers of mean 1: a gamma distribution of shape n.
type exponentials struct{ n, centre, spread float64 }

// fewExponentials is how many the bits of one draw are enough for.
const fewExponentials = 5

func newExponentials(n float64) exponentials {
	if n <= fewExponentials {
		return exponentials{n: n}
	}
	return newGamma(n)
}

func newGamma(shape float64) exponentials {
	v := 1 / (9 * shape)
	return exponentials{shape, 1 - v, math.Sqrt(v)}
}

func (e exponentials) sum(t *tables, bits uint64) (sum float64) {
	if e.n > fewExponentials {
		return e.n * e.overMean(t.normal[bits%draws])
	}
	for range int(e.n) {
		sum, bits = sum+t.exponential[bits%draws], bits/draws
	}
	return sum
}

// overMean returns the quantile that matches the normal quantile z, over the mean, as Wilson and Hilferty approximate it.
func (e exponentials) overMean(z float64) float64 {
	root := max(0, e.centre+z*e.spread)
	return root * root * root
}

// binomial returns how many of n trials succeed.
func (r *random) binomial(t *tables, n, p float64) float64 {
	const exactUpTo = 200
	if n > exactUpTo {
		return min(n, max(0, math.Round(n*p+t.normal[r.next()%draws]*math.Sqrt(n*p*(1-p)))))
	}
	successes := 0
	for range int(n) {
		if r.uniform() < p {
			successes++
		}
	}
	return float64(successes)
}

// count is a Poisson number whose mean is itself gamma distributed: a negative binomial.
// A shape of 0 stands for a mean that is known.
type count struct{ mean, shape float64 }

// run is quantiles, up to end, that all have the same number of faults.
type run struct {
	end    int
	faults float64
}

// quantiles yields the first quantile of each run that has any faults. Quantile q is at (q + jitter) / draws:
// a jitter for each zone keeps thousands of rare zones from all rounding to nothing.
func (c count) quantiles(t *tables, jitter float64) iter.Seq2[int, run] {
	const exactUpTo = 500 // Above it, the chance of no faults would soon underflow.
	return func(yield func(int, run) bool) {
		spread := 0.0 // The variance is mean * (1 + spread).
		chance := math.Exp(-c.mean)
		if c.shape > 0 {
			spread = c.mean / c.shape
			chance = math.Exp(-c.shape * math.Log1p(spread))
		}
		if c.mean > exactUpTo {
			gamma := newGamma(c.mean / (1 + spread))
			for q, z := range &t.normal {
				if !yield(q, run{q + 1, math.Round(c.mean * gamma.overMean(z))}) {
					return
				}
			}
			return
		}
		cumulative := 0.0
		for k, first := 0.0, 0; first < draws; k++ {
			cumulative += chance
			chance *= (c.mean + k*spread) / (1 + spread) / (k + 1)
			end := min(draws, int(math.Ceil(cumulative*draws-jitter)))
			if k > c.mean && chance < 1e-12 {
				end = draws
			}
			if end > first && k > 0 && !yield(first, run{end, k}) {
				return
			}
			first = max(first, end)
		}
	}
}
