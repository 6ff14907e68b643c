// Package priority ranks a network's elements by the harm that they do, and chooses the work that does most good.
package priority

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gridrel/model/network"
)

// Task is work that lowers one element's failure rates, at a cost.
type Task struct {
	// File and Line say where the task came from, for error messages.
	File string
	Line int

	ID string
	// Feeder may be blank where only one feeder has an element of that id.
	Feeder  string
	Element string
	Cost    float64
	// RateReduction is the fraction of the element's faults that the work prevents, from 0 to 1.
	RateReduction float64

	// Unreadable gives the causes for cells that the reader could not read, to be listed with the other errors.
	Unreadable []string
}

// RatedTask is a task with what it would take off the indices of all the feeders together.
type RatedTask struct {
	ID            string  `json:"id"`
	Feeder        string  `json:"feeder"`
	Element       string  `json:"element"`
	Cost          float64 `json:"cost"`
	RateReduction float64 `json:"rate_reduction"`

	SAIFI  float64 `json:"saifi_reduction"`
	SAIDIH float64 `json:"saidi_reduction_h"`
	MAIFIE float64 `json:"maifi_e_reduction"`
	// ENSKWh is nil where the feeder's load is unknown.
	ENSKWh *float64 `json:"ens_reduction_kwh"`
	WASRI  float64  `json:"wasri_reduction"`
	// Effectiveness is the fall in WASRI per unit of cost. It is nil for a task that costs nothing.
	Effectiveness *float64 `json:"effectiveness"`
}

// CheckTasks returns the tasks with their feeders filled in, or an error that lists every wrong row.
func CheckTasks(feeders []*network.Feeder, tasks []Task) ([]Task, error) {
	byID := make(map[string]*network.Feeder, len(feeders))
	for _, f := range feeders {
		byID[f.ID] = f
	}
	tasks = slices.Clone(tasks)
	lines := make(map[string]int, len(tasks))
	var errs []error
	for i := range tasks {
		t := &tasks[i]
		causes := append(slices.Clone(t.Unreadable), t.checkValues()...)
		if line, ok := lines[t.ID]; !ok {
			lines[t.ID] = t.Line
		} else if t.ID != "" {
			causes = append(causes, fmt.Sprintf("duplicate id: row %d already has it", line))
		}
		if err := t.locate(feeders, byID); err != nil {
			causes = append(causes, err.Error())
		}
		for _, cause := range causes {
			errs = append(errs, network.Fault{File: t.File, Line: t.Line, Cause: fmt.Sprintf("task %q: %s", t.ID, cause)})
		}
	}
	if len(errs) > 0 {
		return nil, errors.Join(errs...)
	}
	return tasks, nil
}

func (t *Task) checkValues() []string {
	var causes []string
	if t.ID == "" {
		causes = append(causes, "id is blank")
	}
	if t.Cost < 0 {
		causes = append(causes, fmt.Sprintf("cost is negative: %g", t.Cost))
	} else if !isAmount(t.Cost) {
		causes = append(causes, fmt.Sprintf("cost is %g, but must be from 0 to %g", t.Cost, maxAmount))
	}
	if !isAmount(t.RateReduction) || t.RateReduction > 1 {
		causes = append(causes, fmt.Sprintf("rate_reduction is %g, but must be a fraction from 0 to 1", t.RateReduction))
	}
	return causes
}

// locate checks that the task's element exists and can fail, and fills in a blank Feeder.
func (t *Task) locate(feeders []*network.Feeder, byID map[string]*network.Feeder) error {
	if t.Feeder != "" {
		if byID[t.Feeder] == nil {
			return fmt.Errorf("unknown feeder %q", t.Feeder)
		}
		feeders = []*network.Feeder{byID[t.Feeder]}
	}
	f, i, err := network.Locate(feeders, t.Element)
	if err != nil {
		return err
	}
	t.Feeder = f.ID
	if kind := f.Elements[i].Type; !kind.Fails() {
		return fmt.Errorf("%q is a %s, which has no failure rate to reduce", t.Element, kind)
	}
	return nil
}

// RateTasks returns the tasks with what each would gain, the most effective first. The feeders must be radial.
func RateTasks(feeders []*network.Feeder, tasks []Task, weights Weights) ([]RatedTask, error) {
	tasks, err := CheckTasks(feeders, tasks)
	if err = errors.Join(err, weights.Validate()); err != nil {
		return nil, err
	}
	customers := totalCustomers(feeders)
	if customers == 0 {
		return nil, errNoCustomers
	}
	byFeeder := map[string][]Task{}
	for _, t := range tasks {
		byFeeder[t.Feeder] = append(byFeeder[t.Feeder], t)
	}
	rated := make([]RatedTask, 0, len(tasks))
	for _, f := range feeders {
		if byFeeder[f.ID] == nil {
			continue
		}
		x, err := new(Options).expose(f)
		if err != nil {
			return nil, err
		}
		for _, t := range byFeeder[f.ID] {
			rated = append(rated, x.rate(t, customers, weights))
		}
	}
	slices.SortFunc(rated, func(a, b RatedTask) int {
		return cmp.Or(cmp.Compare(coarse(b.merit()), coarse(a.merit())), cmp.Compare(coarse(b.WASRI), coarse(a.WASRI)), cmp.Compare(a.ID, b.ID))
	})
	return rated, nil
}

func (x *exposures) rate(t Task, customers float64, weights Weights) RatedTask {
	i, _ := x.feeder.Find(t.Element)
	saved := x.customers.PerYear(i).Times(t.RateReduction / customers)
	r := RatedTask{
		ID: t.ID, Feeder: t.Feeder, Element: t.Element, Cost: t.Cost, RateReduction: t.RateReduction,
		SAIFI: saved.Interruptions, SAIDIH: saved.Hours, MAIFIE: saved.Momentary, WASRI: weights.of(saved),
	}
	if x.kW != nil {
		r.ENSKWh = new(x.kW.PerYear(i).Hours * t.RateReduction)
	}
	if merit := r.merit(); t.Cost > 0 && !math.IsInf(merit, 1) {
		r.Effectiveness = &merit
	}
	return r
}

// coarse drops a figure's last 20 bits, so that rounding does not decide the order of tasks that are equal.
func coarse(v float64) uint64 { return (math.Float64bits(v) + 1<<19) >> 20 }

// merit is the effectiveness, with a gain that costs nothing above all others.
func (t *RatedTask) merit() float64 {
	if t.WASRI == 0 {
		return 0
	}
	return t.WASRI / t.Cost
}
