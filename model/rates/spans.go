package rates

import (
	"cmp"
	"slices"
	"sort"
)

// span is a time in Unix microseconds, with both ends in it.
type span struct{ from, to int64 }

// spans are in order, and none touches another.
type spans []span

// merge sorts raw in place, and joins the spans that are no more than slack apart.
func merge(raw []span, slack int64) spans {
	slices.SortFunc(raw, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	merged := raw[:0]
	for _, s := range raw {
		if n := len(merged); n > 0 && s.from-merged[n-1].to <= slack {
			merged[n-1].to = max(merged[n-1].to, s.to)
		} else if s.to >= s.from {
			merged = append(merged, s)
		}
	}
	return merged
}

func (s spans) union(other spans) spans {
	if len(other) == 0 {
		return s
	}
	return merge(slices.Concat(s, other), 0)
}

// within returns the parts that lie in bounds.
func (s spans) within(bounds span) spans {
	var parts spans
	for _, part := range s {
		if part = (span{max(part.from, bounds.from), min(part.to, bounds.to)}); part.from <= part.to {
			parts = append(parts, part)
		}
	}
	return parts
}

// without returns what the holes leave. A part that they cut keeps the instant where it was cut.
func (s spans) without(holes spans) spans {
	if len(holes) == 0 {
		return s
	}
	var parts spans
	for _, rest := range s {
		for len(holes) > 0 && holes[0].to <= rest.from {
			holes = holes[1:]
		}
		for _, hole := range holes {
			if hole.from > rest.to {
				break
			}
			if hole.from > rest.from {
				parts = append(parts, span{rest.from, hole.from})
			}
			rest.from = hole.to
		}
		if rest.from <= rest.to {
			parts = append(parts, rest)
		}
	}
	return merge(parts, 0)
}

func (s spans) has(t int64) bool {
	i := sort.Search(len(s), func(i int) bool { return s[i].to >= t })
	return i < len(s) && s[i].from <= t
}

// overlap returns how much of bounds the spans cover, and whether they touch it at all.
func (s spans) overlap(bounds span) (length int64, touches bool) {
	for _, part := range s {
		if d := min(part.to, bounds.to) - max(part.from, bounds.from); d >= 0 {
			length, touches = length+d, true
		}
	}
	return length, touches
}

// share returns the part of bounds that the spans cover. Of a single instant it is all or nothing.
func (s spans) share(bounds span) (part float64, touches bool) {
	length, touches := s.overlap(bounds)
	switch {
	case !touches:
		return 0, false
	case bounds.to == bounds.from:
		return 1, true
	}
	return float64(length) / float64(bounds.to-bounds.from), true
}
