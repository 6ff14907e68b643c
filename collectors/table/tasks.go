package table

import (
	"strings"

	"gridrel/model/priority"
)

// ReadTasks reads a table of tasks. A cell that cannot be read is noted in its task's Unreadable,
// so that priority.CheckTasks lists it with the errors that only the network shows.
func ReadTasks(path string, o Options) (tasks []priority.Task, warnings []string, err error) {
	f, err := open(path, o, taskSchema)
	if err != nil {
		return nil, nil, err
	}
	warnings, err = f.readAll(func(r *record) {
		t := priority.Task{
			File: r.name(), Line: r.Line,
			ID: strings.Clone(r.text(colTaskID)), Feeder: intern(r.text(colFeeder)), Element: strings.Clone(r.text(colElement)),
			Cost: r.requiredNumber(colCost), RateReduction: r.requiredNumber(colReduction),
		}
		t.Unreadable, r.causes = append(t.Unreadable, r.causes...), r.causes[:0]
		tasks = append(tasks, t)
	})
	if err != nil {
		return nil, nil, err
	}
	return tasks, warnings, nil
}

func (r *record) requiredNumber(c *column) float64 {
	before := len(r.causes)
	v, ok := r.number(c)
	if !ok && len(r.causes) == before {
		r.failf("%s is blank", c.name)
	}
	return v
}
