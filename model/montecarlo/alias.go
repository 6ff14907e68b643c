package montecarlo

import (
	"math"
	"math/bits"
)

// aliasTable draws an index in proportion to its weight, in constant time (Walker's method).
type aliasTable []aliasColumn

type aliasColumn struct {
	keep  uint64 // the part of the column, of 2^64, that is its own
	alias int
}

// newAliasTable needs weights above zero, and their sum.
func newAliasTable(weights []float64, sum float64) aliasTable {
	table := make(aliasTable, len(weights))
	height := make([]float64, len(weights))
	var short, tall []int
	for i, w := range weights {
		table[i] = aliasColumn{math.MaxUint64, i}
		if height[i] = w / sum * float64(len(weights)); height[i] < 1 {
			short = append(short, i)
		} else {
			tall = append(tall, i)
		}
	}
	for len(short) > 0 && len(tall) > 0 {
		s, t := short[len(short)-1], tall[len(tall)-1]
		short = short[:len(short)-1]
		table[s] = aliasColumn{uint64(height[s] * 0x1p64), t}
		if height[t] = height[t] + height[s] - 1; height[t] < 1 {
			short, tall = append(short, t), tall[:len(tall)-1]
		}
	}
	return table
}

// pick turns 64 random bits into an index.
func (t aliasTable) pick(random uint64) int {
	column, within := bits.Mul64(random, uint64(len(t)))
	picked, c := int(column), t[column]
	if within >= c.keep {
		picked = c.alias
	}
	return picked
}
