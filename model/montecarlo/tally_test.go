package montecarlo

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
)

func TestTallyMatchesTheSortedYears(t *testing.T) {
	year := rapid.OneOf(rapid.Just(0.0), rapid.SampledFrom([]float64{0.15, 1, 2.4, 3}), rapid.Float64Range(0.001, 50), rapid.Float64Range(1, 1e7))
	rapid.Check(t, func(t *rapid.T) {
		bits := rapid.SampledFrom([]uint{fineBits, coarseBits}).Draw(t, "bits")
		batches := rapid.SliceOfN(rapid.SliceOfN(year, 1, 300), 1, 8).Draw(t, "batches")
		var forwards, backwards tally
		forwards.init(bits, 2.4)
		backwards.init(bits, 2.4)
		for i := range batches {
			forwards.add(batches[i])
			backwards.add(batches[len(batches)-1-i])
		}
		sorted := slices.Sorted(slices.Values(slices.Concat(batches...)))
		n := len(sorted)
		got := forwards.distribution(int64(n))
		if diff := cmp.Diff(got, backwards.distribution(int64(n))); diff != "" {
			t.Fatalf("the order of the batches matters:\n%s", diff)
		}

		for percent, value := range map[int]float64{5: got.P5, 50: got.P50, 95: got.P95} {
			if want := sorted[(percent*n+99)/100-1]; math.Abs(value-want) > want/float64(int(1)<<bits) {
				t.Fatalf("p%d = %g, want %g", percent, value, want)
			}
		}
		counts := make([]int64, len(got.Histogram.Shares)+1)
		over := 0
		for _, v := range sorted {
			counts[min(int(v/got.Histogram.BinWidth), len(counts)-1)]++
			if v > 2.4 {
				over++
			}
		}
		if want := shares(counts, int64(n)); !slices.Equal(append(got.Histogram.Shares, got.Histogram.ShareBeyond), want) {
			t.Fatalf("histogram = %+v, want %v", got.Histogram, want)
		}
		if want := float64(over) / float64(n); got.OverLimit.Probability != want {
			t.Fatalf("chance over the limit = %g, want %g", got.OverLimit.Probability, want)
		}
	})
}

func TestAliasTableKeepsTheWeights(t *testing.T) {
	weights := []float64{0.001, 5, 0.999, 2, 2}
	table := newAliasTable(weights, 10)
	const steps = 1 << 20
	picked := make([]float64, len(weights))
	for i := range uint64(steps) {
		picked[table.pick(i<<44)]++
	}
	for i, w := range weights {
		testenv.Near(t, "share", picked[i]/steps, w/10, 5.0/steps)
	}
}
