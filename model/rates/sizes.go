package rates

import "math"

// size is how large an outage was: its share of the feeder's customers, and the hours that they were out on average.
// The hours are negative where they are not known.
type size struct{ share, hours float64 }

func (s size) amount(customers float64) amount { return amount{1, s.hours}.times(s.share * customers) }

// sizePart is one part of a mixture of outage sizes. It is like one of a sample, on a feeder with so
// many customers. With no sample it interrupts so many customers, for an exponential time.
type sizePart struct {
	weight, customers, meanHours float64
	sample                       []size
}

// appendSizes adds what a zone's faults do: those that its device clears, and those that it passes up.
func (z *zone) appendSizes(parts []sizePart, weight float64) []sizePart {
	parts = append(parts, sizePart{weight: weight * z.clears, customers: float64(z.customers), meanHours: z.restorationH})
	if z.clears < 1 {
		parts = append(parts, sizePart{weight: weight * (1 - z.clears), customers: z.backupCustomers(z.design), meanHours: z.restorationH})
	}
	return parts
}

const (
	sizeBits = 10
	// fewSizes is how many outages are drawn one by one. The sum of more is taken as gamma distributed.
	fewSizes = 3 * (64 / sizeBits)
)

// sizeTable holds evenly spaced quantiles of a mixture, so that a draw is one look-up.
type sizeTable struct {
	entries [1 << sizeBits]amount
	// mean is that of the mixture, and spread the variance over the squared mean.
	mean, spread amount
}

// fill lays the parts out. It scales the hours to the given mean, as the rates have capped the longest ones.
func (st *sizeTable) fill(t *tables, parts []sizePart, mean amount) {
	const entries = float64(len(st.entries))
	var total float64
	for i := range parts {
		total += parts[i].weight
	}
	var before float64
	var sum, squares amount
	for i := range st.entries {
		at := (float64(i) + 0.5) / entries * total
		for at >= before+parts[0].weight && len(parts) > 1 {
			before, parts = before+parts[0].weight, parts[1:]
		}
		p := &parts[0]
		s := size{1, p.meanHours * t.exponential[t.order[i]]}
		if n := len(p.sample); n > 0 {
			s = p.sample[min(n-1, int((at-before)/p.weight*float64(n)))]
		}
		a := s.amount(p.customers)
		st.entries[i], sum = a, sum.plus(a)
		squares = squares.plus(amount{a.interruptions * a.interruptions, a.hours * a.hours})
	}
	spread := func(squares, sum float64) float64 {
		if sum == 0 {
			return 0
		}
		return max(0, entries*squares/(sum*sum)-1)
	}
	st.mean, st.spread = mean, amount{spread(squares.interruptions, sum.interruptions), spread(squares.hours, sum.hours)}
	for i := 0; i < len(st.entries) && sum.hours > 0; i++ {
		st.entries[i].hours *= mean.hours * entries / sum.hours
	}
}

// sum returns what n outages do together.
func (st *sizeTable) sum(t *tables, rng *random, n float64) (sum amount) {
	if n > fewSizes {
		z := t.normal[rng.next()%draws]
		overMean := func(spread float64) float64 {
			v := spread / (9 * n)
			return exponentials{centre: 1 - v, spread: math.Sqrt(v)}.overMean(z)
		}
		return amount{st.mean.interruptions * overMean(st.spread.interruptions), st.mean.hours * overMean(st.spread.hours)}.times(n)
	}
	for left := int(n); left > 0; left -= 64 / sizeBits {
		bits := rng.next()
		for range min(left, 64/sizeBits) {
			sum, bits = sum.plus(st.entries[bits%(1<<sizeBits)]), bits>>sizeBits
		}
	}
	return sum
}
