package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gridrel/model/event"
)

// History is what a file records of feeders or transformers.
type History struct {
	// Kind is event.Outage, event.Gas or event.Maintenance.
	Kind event.Kind
	// Events are in the order of the rows. An outage log's end with an event.Coverage for each feeder.
	Events   []event.Event
	Warnings []string
}

// ReadHistory reads an outage log, a table of gas samples or a maintenance record, which it tells apart by their headings.
// If kinds are given, the file must be one of them.
func ReadHistory(path string, o Options, kinds ...event.Kind) (History, error) {
	f, err := open(path, o, historySchemas(kinds)...)
	if err != nil {
		return History{}, err
	}
	return f.history()
}

func historySchemas(kinds []event.Kind) []*schema {
	var wanted []*schema
	add := func(kind event.Kind, s *schema) {
		if len(kinds) == 0 || slices.Contains(kinds, kind) {
			wanted = append(wanted, s)
		}
	}
	add(event.Gas, gasSchema)
	add(event.Outage, outageSchema)
	add(event.Maintenance, maintenanceSchema)
	return wanted
}

func (f *file) history() (h History, err error) {
	switch f.kind() {
	case outageSchema:
		h.Kind = event.Outage
		h.Events, err = f.outages()
	case gasSchema:
		h.Kind = event.Gas
		h.Events, err = f.gases()
	default:
		h.Kind = event.Maintenance
		h.Events, err = f.maintenance()
	}
	if err == nil {
		h.Warnings, err = f.finish()
	}
	switch {
	case err != nil:
		return History{}, err
	case f.rows == 0 && h.Kind != event.Outage:
		return History{}, f.errNoRows()
	case f.rows == 0:
		h.Warnings = append(h.Warnings, f.errNoRows().Error())
	case len(h.Events) == 0:
		return History{}, fmt.Errorf("%s: no row could be read\n  %s", f.path, strings.Join(h.Warnings, "\n  "))
	}
	return h, nil
}

func (f *file) maintenance() ([]event.Event, error) {
	var events []event.Event
	if !f.tables[0].has(colResets) {
		f.warnf("%s: there is no column resets_gases, so no work counts as degassing or changing the oil", f.path)
	}
	err := f.each(func(r *record) {
		e := event.Event{Kind: event.Maintenance, Asset: intern(r.asset(colTransformer)), Work: intern(r.text(colWork))}
		e.ResetsGases, _ = r.flag(colResets)
		s, _ := r.stamp(colTime, colDate)
		e.Time, _ = r.when(s, colTime)
		if len(r.causes) == 0 && r.stop == nil && r.valid(&e) {
			events = append(events, e)
		}
	})
	f.unifyAssets(events)
	return events, err
}

// valid reports whether the journal would take the event, and notes why not.
func (r *record) valid(e *event.Event) bool {
	err := e.Validate(cmp.Or(r.options.Now, e.Until, e.Time))
	if err != nil {
		r.failf("%v", err)
	}
	return err == nil
}
