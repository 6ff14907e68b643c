package priority

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"
)

// everySet calls visit with the cost and gain of each set that has at most one task for an element.
func everySet(tasks []RatedTask, visit func(cost, gain float64)) {
sets:
	for mask := range 1 << len(tasks) {
		var cost, gain float64
		used := map[string]bool{}
		for i, t := range tasks {
			if mask>>i&1 == 0 {
				continue
			}
			if used[t.Element] {
				continue sets
			}
			used[t.Element] = true
			cost, gain = cost+t.Cost, gain+t.WASRI
		}
		visit(cost, gain)
	}
}

// drawTasks gives round figures, with their ties and zeros, or figures that are all different.
func drawTasks(t *rapid.T) (tasks []RatedTask, share float64) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
	style, elements := rng.IntN(3), 1+rng.IntN(12)
	for i := range rng.IntN(12) {
		task := RatedTask{ID: fmt.Sprint(i), Element: fmt.Sprint(rng.IntN(elements)), Cost: 100 * rng.Float64(), WASRI: rng.Float64()}
		switch style {
		case 0:
			task.Cost, task.WASRI = float64(rng.IntN(8))/10, float64(rng.IntN(6))/10
		case 1:
			task.WASRI = task.Cost/100 + 0.01*float64(rng.IntN(2))
		}
		tasks = append(tasks, task)
	}
	return tasks, 0.7 * rng.Float64()
}

func checkSet(t *rapid.T, s Selection, cost, gain float64) {
	t.Helper()
	used := map[string]bool{}
	for _, task := range s.Tasks {
		if used[task.Element] || task.WASRI == 0 {
			t.Fatalf("task %s is useless, or a second one for its element", task.ID)
		}
		used[task.Element] = true
	}
	if !s.Proven || math.Abs(s.Cost-cost) > 1e-9 || math.Abs(s.Sum(WASRIGain)-gain) > 1e-9 {
		t.Fatalf("cost %g, gain %g, proven %t; want %g and %g", s.Cost, s.Sum(WASRIGain), s.Proven, cost, gain)
	}
}

func TestBestEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			tasks, share := drawTasks(t)
			budget := math.Round(10*share*Selection{Tasks: tasks}.Sum(func(t *RatedTask) float64 { return t.Cost })) / 10
			var wantCost, wantGain float64
			everySet(tasks, func(cost, gain float64) {
				if cost <= budget+1e-10 && (gain > wantGain+1e-10 || gain > wantGain-1e-10 && cost < wantCost) {
					wantCost, wantGain = cost, gain
				}
			})
			got := Best(tasks, WASRIGain, budget)
			checkSet(t, got, wantCost, wantGain)
			if got.Cost > budget {
				t.Fatalf("cost %v is over the budget %v", got.Cost, budget)
			}
		}
	})
}

func TestCheapestEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			tasks, share := drawTasks(t)
			need := math.Round(10*share*Selection{Tasks: tasks}.Sum(WASRIGain)) / 10
			wantCost, wantGain := math.Inf(1), 0.0
			everySet(tasks, func(cost, gain float64) {
				if gain >= need-1e-10 && (cost < wantCost-1e-10 || cost < wantCost+1e-10 && gain > wantGain) {
					wantCost, wantGain = cost, gain
				}
			})
			got, ok := Cheapest(tasks, WASRIGain, need)
			if ok == math.IsInf(wantCost, 1) {
				t.Fatalf("reached is %t, but the cheapest set costs %g", ok, wantCost)
			}
			if ok {
				checkSet(t, got, wantCost, wantGain)
			}
		}
	})
}

func manyTasks(n int, gain func(cost float64, rng *rand.Rand) float64) (tasks []RatedTask, total float64) {
	rng := rand.New(rand.NewPCG(7, 7))
	for i := range n {
		cost := float64(1 + rng.IntN(1000))
		tasks, total = append(tasks, RatedTask{Element: fmt.Sprint(rng.IntN(n)), ID: fmt.Sprint(i), Cost: cost, WASRI: gain(cost, rng)}), total+cost
	}
	return tasks, total
}

var gainShapes = map[string]func(float64, *rand.Rand) float64{
	"unrelated to cost":   func(_ float64, rng *rand.Rand) float64 { return rng.Float64() },
	"roughly as the cost": func(cost float64, rng *rand.Rand) float64 { return cost * (0.9 + 0.2*rng.Float64()) },
	"exactly as the cost": func(cost float64, _ *rand.Rand) float64 { return cost / 7 },
	"the cost and a bit":  func(cost float64, _ *rand.Rand) float64 { return cost + 100 },
}

// Whole costs allow the textbook table, with a row for each budget, as a check at sizes beyond brute force.
func TestBestEqualsTheTableMethod(t *testing.T) {
	for name, shape := range gainShapes {
		tasks, total := manyTasks(200, shape)
		budget := int(total / 4)
		byElement := map[string][]RatedTask{}
		for _, task := range tasks {
			byElement[task.Element] = append(byElement[task.Element], task)
		}
		table := make([]float64, budget+1)
		for _, group := range byElement {
			for b := budget; b >= 0; b-- {
				for _, task := range group {
					if int(task.Cost) <= b {
						table[b] = max(table[b], table[b-int(task.Cost)]+task.WASRI)
					}
				}
			}
		}
		if got := Best(tasks, WASRIGain, float64(budget)); !got.Proven || math.Abs(got.Sum(WASRIGain)/table[budget]-1) > 1e-10 {
			t.Errorf("%s: gain %v, proven %t; want %v", name, got.Sum(WASRIGain), got.Proven, table[budget])
		}
	}
}

func TestASearchCutShortSaysSoAndBoundsTheBest(t *testing.T) {
	tasks, total := manyTasks(300, gainShapes["the cost and a bit"])
	budget := total/4 + 0.5
	best := Best(tasks, WASRIGain, budget)
	for _, limit := range []effort{{states: 1, steps: 1000}, {states: 8, steps: 1000}, {states: 1000, steps: 10}} {
		p := newProblem(tasks, WASRIGain, limit)
		if s := p.within(budget); s.Proven || s.Cost > budget || s.Sum(WASRIGain) > best.Sum(WASRIGain) || s.Bound < best.Sum(WASRIGain) {
			t.Errorf("%v: proven %t, cost %v, gain %v, bound %v; the best is %v", limit, s.Proven, s.Cost, s.Sum(WASRIGain), s.Bound, best.Sum(WASRIGain))
		}
		if s, ok := p.reaching(best.Sum(WASRIGain)); !ok || s.Proven || s.Cost < best.Cost || s.Bound > best.Cost {
			t.Errorf("%v: proven %t, cost %v, bound %v; the cheapest is %v", limit, s.Proven, s.Cost, s.Bound, best.Cost)
		}
	}
}

func TestAnEndlessBudgetBuysTheBestTaskOfEachElement(t *testing.T) {
	tasks := []RatedTask{{Element: "a", Cost: 1, WASRI: 1}, {Element: "a", Cost: 9, WASRI: 2}, {Element: "b", Cost: 5, WASRI: 1}}
	if s := Best(tasks, WASRIGain, math.Inf(1)); s.Cost != 14 || !s.Proven {
		t.Errorf("got %+v", s)
	}
}

func BenchmarkBest(b *testing.B) {
	for name, shape := range gainShapes {
		tasks, total := manyTasks(10_000, shape)
		b.Run(name, func(b *testing.B) {
			var s Selection
			for b.Loop() {
				s = Best(tasks, WASRIGain, total/4)
			}
			b.ReportMetric(1-s.Sum(WASRIGain)/s.Bound, "gap")
		})
	}
}
