package priority

import (
	"math"
	"slices"
	"strconv"
)

// Selection is a set of tasks with at most one for each element. A task's gain
// does not depend on the others, as every index is linear in the failure rates.
type Selection struct {
	// Tasks keep the order in which they were given.
	Tasks []RatedTask
	Cost  float64
	// Proven says that no set is better. It is false only when the search was too large to finish.
	Proven bool
	// Bound is what no set can beat: the largest gain within the budget, or the lowest cost that gives the gain.
	Bound float64
}

// Gain is the figure of a task that a selection is after.
type Gain func(*RatedTask) float64

// WASRIGain is a task's fall in WASRI.
func WASRIGain(t *RatedTask) float64 { return t.WASRI }

// SAIFIGain is a task's fall in SAIFI.
func SAIFIGain(t *RatedTask) float64 { return t.SAIFI }

// Sum adds up a figure of the selected tasks.
func (s Selection) Sum(gain Gain) float64 {
	sum := 0.0
	for i := range s.Tasks {
		sum += gain(&s.Tasks[i])
	}
	return sum
}

// Best returns the set with the largest gain that the budget pays for and, of equal ones, the cheapest.
// The budget is 0 or more, and may be infinite.
func Best(tasks []RatedTask, gain Gain, budget float64) Selection {
	p := newProblem(tasks, gain, fullEffort)
	best := p.within(budget)
	if !best.Proven {
		return best
	}
	if cheapest, ok := p.reaching(best.Sum(gain)); ok && cheapest.Cost < best.Cost {
		best.Tasks, best.Cost = cheapest.Tasks, cheapest.Cost
	}
	return best
}

// Cheapest returns the cheapest set that gains at least need and, of equal ones, that which gains most.
// It reports false if no set gains so much.
func Cheapest(tasks []RatedTask, gain Gain, need float64) (Selection, bool) {
	p := newProblem(tasks, gain, fullEffort)
	cheapest, ok := p.reaching(need)
	if !ok || !cheapest.Proven {
		return cheapest, ok
	}
	if best := p.within(cheapest.Cost); best.Sum(gain) > cheapest.Sum(gain) {
		cheapest.Tasks, cheapest.Cost = best.Tasks, best.Cost
	}
	return cheapest, true
}

// problem holds each element's choices, with cost as weight and gain as profit.
type problem struct {
	tasks  []RatedTask
	groups [][]option
	limit  effort
	// grain divides every cost, or is 0. Where tasks are about equally effective, as the spans of one line are,
	// the proof rests on knowing that no set can cost an amount between two multiples.
	grain float64
}

func newProblem(tasks []RatedTask, gain Gain, limit effort) *problem {
	p := &problem{tasks: tasks, limit: limit, grain: commonGrain(tasks)}
	place := map[[2]string]int{}
	for i := range tasks {
		element := [2]string{tasks[i].Feeder, tasks[i].Element}
		g, ok := place[element]
		if !ok {
			g, place[element] = len(p.groups), len(p.groups)
			p.groups = append(p.groups, []option{{task: noTask}})
		}
		p.groups[g] = append(p.groups[g], option{tasks[i].Cost, gain(&tasks[i]), i})
	}
	for g := range p.groups {
		p.groups[g] = frontier(p.groups[g])
	}
	return p
}

// commonGrain returns the greatest common divisor of costs that are all whole hundredths, or else 0.
func commonGrain(tasks []RatedTask) float64 {
	var divisor int64
	for _, t := range tasks {
		cents := math.Round(t.Cost * 100)
		if cents > 1<<53 || math.Abs(cents-t.Cost*100) > cents*1e-15 {
			return 0
		}
		for n := int64(cents); n != 0; {
			divisor, n = n, divisor%n
		}
	}
	return float64(divisor) / 100
}

func (p *problem) within(budget float64) Selection {
	if p.grain > 0 {
		budget = math.Floor(budget/p.grain*(1+weightSlack)) * p.grain
	}
	found := solve(p.groups, budget, 0, p.limit)
	return p.selection(found, found.bound)
}

// reaching turns the problem round. From the set with the most gain, it saves as much cost as it can
// while giving up no more gain than there is to spare.
func (p *problem) reaching(need float64) (Selection, bool) {
	var mostGain, mostCost float64
	mirrored := make([][]option, len(p.groups))
	for g, options := range p.groups {
		top := options[len(options)-1]
		mostGain, mostCost = mostGain+top.profit, mostCost+top.weight
		for _, o := range slices.Backward(options) {
			mirrored[g] = append(mirrored[g], option{top.profit - o.profit, top.weight - o.weight, o.task})
		}
		mirrored[g] = frontier(mirrored[g])
	}
	spare := mostGain*(1+10*weightSlack) - need
	if spare < 0 {
		return Selection{}, false
	}
	found := solve(mirrored, spare, p.grain, p.limit)
	return p.selection(found, max(0, mostCost-found.bound)), true
}

func (p *problem) selection(found solution, bound float64) Selection {
	var chosen []int
	for _, o := range found.options {
		if o.task != noTask {
			chosen = append(chosen, o.task)
		}
	}
	slices.Sort(chosen)
	s := Selection{Tasks: make([]RatedTask, len(chosen)), Proven: found.proven, Bound: bound}
	for k, i := range chosen {
		s.Tasks[k] = p.tasks[i]
		s.Cost += p.tasks[i].Cost
	}
	// Costs of 0.1 and 0.2 must not come to more than a budget of 0.3. The text is a number, so it parses.
	s.Cost, _ = strconv.ParseFloat(strconv.FormatFloat(s.Cost, 'g', 14, 64), 64)
	return s
}
