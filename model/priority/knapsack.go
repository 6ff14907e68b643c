package priority

import (
	"cmp"
	"math"
	"slices"
)

// option is one way to treat a group in a multiple-choice knapsack.
type option struct {
	weight, profit float64
	// task indexes the caller's tasks, or is noTask.
	task int
}

const noTask = -1

// effort bounds a search: the solutions held at once, and those looked at in all.
type effort struct{ states, steps int }

// fullEffort is a few seconds and about a hundred megabytes.
var fullEffort = effort{states: 1 << 19, steps: 1 << 27}

// Sums of floats differ by rounding. Weights, and profits, this close in relative terms are equal.
const (
	weightSlack = 1e-13
	profitSlack = 1e-11
)

// solution is one option from each group. No solution has more profit than bound.
type solution struct {
	options []option
	bound   float64
	proven  bool
}

// frontier sorts options by weight, and drops each that a lighter one matches in profit.
func frontier(options []option) []option {
	slices.SortStableFunc(options, func(a, b option) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(b.profit, a.profit))
	})
	kept := options[:1]
	for _, o := range options[1:] {
		if o.profit > kept[len(kept)-1].profit {
			kept = append(kept, o)
		}
	}
	return kept
}

// solve picks one option from each group for the most profit within the capacity.
// Each group is a frontier that starts at weight 0. Every profit is a multiple of grain, unless that is 0.
//
// It is dynamic programming over an expanding core, after Pisinger. It starts from the greedy solution, and frees
// the groups one by one, those nearest the break-even slope first. It keeps only the solutions that no other beats in both weight
// and profit, and that could still pass the best one known. When none is left, that one is proven best.
func solve(groups [][]option, capacity, grain float64, limit effort) solution {
	s := &search{capacity: capacity * (1 + weightSlack), grain: grain, groups: make([][]option, len(groups)), base: make([]int, len(groups))}
	for g, options := range groups {
		fits := 1
		for fits < len(options) && options[fits].weight <= s.capacity {
			fits++
		}
		s.groups[g] = options[:fits]
	}
	states := []state{s.greedy()}
	s.rankGroups()
	var spare []state
	for steps := 0; len(states) > 0 && len(states) <= limit.states && steps <= limit.steps; {
		g, ok := s.nextGroup()
		if !ok {
			states = nil
			break
		}
		steps += len(states) * len(s.groups[g])
		states, spare = s.free(g, states, spare, limit.states)
	}
	return s.result(states)
}

// state is a whole solution, told by how it differs from the base one. It may be over the capacity.
type state struct {
	weight, profit float64
	changes        *change
}

type change struct {
	group, option int
	earlier       *change
}

// slope is the profit per weight of moving a group from its base option.
type slope struct {
	group int
	value float64
}

type search struct {
	groups   [][]option
	capacity float64
	grain    float64
	// base holds each group's option when the greedy method first met one that did not fit.
	base []int
	best state
	// ups and downs list the groups not yet freed: the best to add weight to, and the best to take it from, first.
	ups, downs []slope
	freed      []bool
	upsTurn    bool
	// dropped is the most profit that a solution given up for lack of room might have reached.
	dropped float64
}

// greedy sets the base solution and a first best one, and returns the former.
func (s *search) greedy() state {
	type step struct {
		slope
		from, to int
	}
	var steps []step
	var base state
	for g, options := range s.groups {
		base.profit += options[0].profit
		hull := upperHull(options)
		for k := 1; k < len(hull); k++ {
			steps = append(steps, step{slope{g, gradient(options[hull[k-1]], options[hull[k]])}, hull[k-1], hull[k]})
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(b.value, a.value) })
	s.best = base
	at, full := make([]int, len(s.groups)), false
	for _, st := range steps {
		from, to := s.groups[st.group][st.from], s.groups[st.group][st.to]
		next := s.best.moved(from, to)
		if at[st.group] != st.from || next.weight > s.capacity {
			full = true
			continue
		}
		at[st.group] = st.to
		if full {
			next.changes = &change{st.group, st.to, next.changes}
		} else {
			base, s.base[st.group] = next, st.to
		}
		s.best = next
	}
	return base
}

func (st state) moved(from, to option) state {
	return state{st.weight + (to.weight - from.weight), st.profit + (to.profit - from.profit), st.changes}
}

func gradient(a, b option) float64 { return (b.profit - a.profit) / (b.weight - a.weight) }

// upperHull returns the indices of the options along which profit per added weight keeps falling.
func upperHull(options []option) []int {
	var hull []int
	for i, o := range options {
		for n := len(hull); n >= 2 && gradient(options[hull[n-2]], options[hull[n-1]]) <= gradient(options[hull[n-1]], o); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, i)
	}
	return hull
}

func (s *search) rankGroups() {
	s.freed = make([]bool, len(s.groups))
	for g, options := range s.groups {
		base := s.base[g]
		up, down := 0.0, math.Inf(1)
		for _, o := range options[base+1:] {
			up = max(up, gradient(options[base], o))
		}
		for _, o := range options[:base] {
			down = min(down, gradient(o, options[base]))
		}
		if base < len(options)-1 {
			s.ups = append(s.ups, slope{g, up})
		}
		if base > 0 {
			s.downs = append(s.downs, slope{g, down})
		}
	}
	slices.SortStableFunc(s.ups, func(a, b slope) int { return cmp.Compare(b.value, a.value) })
	slices.SortStableFunc(s.downs, func(a, b slope) int { return cmp.Compare(a.value, b.value) })
}

// nextGroup takes groups from the two lists by turns.
func (s *search) nextGroup() (group int, ok bool) {
	s.upsTurn = !s.upsTurn
	switch {
	case len(s.ups) > 0 && (s.upsTurn || len(s.downs) == 0):
		group = s.ups[0].group
	case len(s.downs) > 0:
		group = s.downs[0].group
	default:
		return 0, false
	}
	s.freed[group] = true
	for _, list := range []*[]slope{&s.ups, &s.downs} {
		for len(*list) > 0 && s.freed[(*list)[0].group] {
			*list = (*list)[1:]
		}
	}
	return group, true
}

// ceiling returns the most profit that a state can reach through the groups not yet freed.
func (s *search) ceiling(st state) float64 {
	room := s.capacity - st.weight
	switch {
	case room >= 0 && len(s.ups) > 0:
		return st.profit + room*s.ups[0].value
	case room >= 0:
		return st.profit
	case len(s.downs) > 0:
		return st.profit + room*s.downs[0].value
	}
	return math.Inf(-1)
}

func (s *search) beatsBest(profit float64) bool {
	return profit > s.best.profit+max(s.best.profit*profitSlack, s.grain*0.999)
}

// free tries every option of a group on every state. It returns the states worth keeping, and a slice to reuse.
func (s *search) free(g int, states, spare []state, room int) (kept, unused []state) {
	for k := range s.groups[g] {
		if len(kept) > 2*room {
			// One group with very many options must not outgrow the memory that a search may use.
			for _, st := range states {
				s.dropped = max(s.dropped, s.ceiling(st.moved(s.groups[g][s.base[g]], s.groups[g][k])))
			}
			continue
		}
		kept, spare = s.merge(spare[:0], kept, states, g, k), kept
	}
	return kept, states
}

// merge appends, in order of weight, the promising ones among kept and among the states moved to option k of group g.
func (s *search) merge(out, kept, states []state, g, k int) []state {
	from, to := s.groups[g][s.base[g]], s.groups[g][k]
	record := math.Inf(-1)
	for len(kept) > 0 || len(states) > 0 {
		var st state
		changed := false
		if len(states) > 0 {
			st = states[0].moved(from, to)
		}
		if len(states) == 0 || len(kept) > 0 && kept[0].weight <= st.weight {
			st, kept = kept[0], kept[1:]
		} else {
			states, changed = states[1:], k != s.base[g]
		}
		if st.profit <= record || !s.beatsBest(s.ceiling(st)) {
			continue
		}
		record = st.profit + math.Abs(st.profit)*weightSlack
		if changed {
			st.changes = &change{g, k, st.changes}
		}
		if st.weight <= s.capacity && st.profit > s.best.profit {
			s.best = st
		}
		if n := len(out); n > 0 && out[n-1].weight == st.weight {
			out = out[:n-1]
		}
		out = append(out, st)
	}
	return out
}

func (s *search) result(open []state) solution {
	out := solution{options: make([]option, len(s.groups)), bound: max(s.best.profit, s.dropped)}
	for _, st := range open {
		out.bound = max(out.bound, s.ceiling(st))
	}
	out.proven = !s.beatsBest(out.bound)
	picked := slices.Clone(s.base)
	for c := s.best.changes; c != nil; c = c.earlier {
		if picked[c.group] == s.base[c.group] { // Only the greedy method changes a group twice; the later change counts.
			picked[c.group] = c.option
		}
	}
	for g, k := range picked {
		out.options[g] = s.groups[g][k]
	}
	return out
}
