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
	// Kind is event.Outage, event.Gas or event.Maintenance. A maintenance record may also hold replacements and retirements.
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
	case gasSchema, gasSchema.results:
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
		return History{}, errNothingRead(f.path, h.Warnings)
	}
	return h, nil
}

func errNothingRead(path string, warnings []string) error {
	return fmt.Errorf("%s: no row could be read\n  %s", path, strings.Join(warnings, "\n  "))
}

func (f *file) maintenance() ([]event.Event, error) {
	var events []event.Event
	err := f.each(func(r *record) {
		e := event.Event{Kind: r.workKind(), Asset: r.transformer(), Work: intern(r.text(colWork))}
		if resets, _ := r.flag(colResets); e.Kind == event.Maintenance {
			e.ResetsGases = resets
		}
		s, _ := r.stamp(colTime, colDate)
		e.Time, _ = r.when(s, colTime)
		if len(r.causes) == 0 && r.stop == nil && r.valid(&e) {
			events = append(events, e)
		}
	})
	if !f.tables[0].has(colResets) && slices.ContainsFunc(events, func(e event.Event) bool { return e.Kind == event.Maintenance }) {
		f.warnf("%s: there is no column resets_gases, so no work counts as degassing or changing the oil", f.path)
	}
	f.unifyAssets(events)
	return events, err
}

// workKind tells a unit's replacement or retirement from work on it.
func (r *record) workKind() event.Kind {
	isReplaced, _ := r.flag(colReplaced)
	isRetired, _ := r.flag(colRetired)
	life := ""
	if !r.has(colReplaced) && !r.has(colRetired) {
		life = r.word(lifeWords, r.cell(colWork).Text)
	}
	switch {
	case isReplaced && isRetired:
		r.failf("the unit cannot be both replaced and retired")
	case life == replaced:
		r.warnOnce(replaced, "%s was read as a new transformer, whose history starts again", r.describeCell(colWork))
		return event.Replacement
	case life == retired:
		r.warnOnce(retired, "%s was read as the end of the transformer's service", r.describeCell(colWork))
		return event.Retirement
	case isReplaced:
		return event.Replacement
	case isRetired:
		return event.Retirement
	}
	return event.Maintenance
}

// valid reports whether the journal would take the event, and notes why not.
func (r *record) valid(e *event.Event) bool {
	err := e.Validate(cmp.Or(r.options.Now, e.Until, e.Time))
	if err != nil {
		r.failf("%v", err)
	}
	return err == nil
}
