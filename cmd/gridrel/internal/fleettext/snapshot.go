// Package fleettext lays out a snapshot, and the journal's entries, for the command line.
package fleettext

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/internal/output/render"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/rates"
)

// Snapshot returns the whole report, with the worst feeders and transformers first. For reading, the utility leads and each
// index has its own order. For a spreadsheet, the feeders lead, in one order in every table.
func Snapshot(s *snapshot.Snapshot, spreadsheet bool) render.Report {
	feeders := worstFirst(s.Feeders, func(o rates.Outlook) (rates.Status, float64) { return o.Status, nearerLimit(o) })
	tables := []render.Table{areaTable(s), saifi.table(worstFirst(feeders, saifi.standing)), saidi.table(worstFirst(feeders, saidi.standing))}
	if spreadsheet {
		feeders = worstFirst(s.Feeders, func(o rates.Outlook) (rates.Status, float64) { return "", nearerLimit(o) })
		tables = []render.Table{saifi.table(feeders), saidi.table(feeders), areaTable(s)}
	}
	r := render.Report{Notes: []string{fmt.Sprintf("As of %s, from %d events.", s.Time.Format("2006-01-02 15:04 MST"), s.Journal.Events)}}
	for _, t := range append(tables, statusTable(feeders), zoneTable(feeders), warningTable(feeders), transformerTable(s)) {
		if len(t.Rows) > 0 {
			r.Tables = append(r.Tables, t)
		}
	}
	r.Notes = slices.Concat(r.Notes, systemNotes(s), feederNotes(feeders))
	for _, u := range s.UnknownFeeders {
		r.Notes = append(r.Notes, fmt.Sprintf("Feeder %q is in no network; its %d events count once it is added, or is given as the former name of another under aliases.", u.ID, u.Events))
	}
	if n := s.Omitted.Transformers; n > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("%d more transformers are beyond max_transformers, and are not assessed.", n))
	}
	for _, f := range s.Failures {
		r.Notes = append(r.Notes, fmt.Sprintf("The %s %q is left out: %s.", f.Kind, f.ID, f.Error))
	}
	return r
}

// Summary returns the gist of Snapshot.
func Summary(s *snapshot.Snapshot) render.Report {
	return render.Report{Tables: []render.Table{saifi.table(worstFirst(s.Feeders, saifi.standing)), transformerTable(s)}}
}

// worstFirst orders feeders by a status, and then by a projection's share of its limit.
func worstFirst(feeders []*rates.Report, standing func(rates.Outlook) (rates.Status, float64)) []*rates.Report {
	return slices.SortedStableFunc(slices.Values(feeders), func(a, b *rates.Report) int {
		statusA, shareA := standing(a.Outlook())
		statusB, shareB := standing(b.Outlook())
		return cmp.Or(cmp.Compare(statusA.Rank(), statusB.Rank()), cmp.Compare(shareB, shareA))
	})
}

func nearerLimit(o rates.Outlook) float64 {
	frequency, duration := o.LimitShares()
	return max(frequency, duration)
}

// textRows is how many feeders a terminal shows of each table.
const textRows = 20

// index is one of the two that have limits.
type index struct {
	name, unit string
	of         func(rates.View) *float64
	limit      func(rates.Limits) float64
	status     func(rates.IndexStatus) rates.Status
}

var (
	saifi = index{
		"SAIFI", "interruptions", func(v rates.View) *float64 { return v.SAIFI },
		func(l rates.Limits) float64 { return l.SAIFI }, func(s rates.IndexStatus) rates.Status { return s.SAIFI },
	}
	saidi = index{
		"SAIDI", "hours", func(v rates.View) *float64 { return v.SAIDIHours },
		func(l rates.Limits) float64 { return l.SAIDIHours }, func(s rates.IndexStatus) rates.Status { return s.SAIDI },
	}
)

func (x index) standing(o rates.Outlook) (rates.Status, float64) {
	return x.status(o.IndexStatus), *cmp.Or(x.of(o.Projected), new(0.0)) / x.limit(o.Limits)
}

func (x index) cells(views ...rates.View) (row []render.Cell) {
	for _, v := range views {
		row = append(row, render.Optional(x.of(v), 2))
	}
	return row
}

func (x index) verdict(o rates.Outlook) []render.Cell {
	return []render.Cell{render.Number(x.limit(o.Limits), -1), render.Optional(x.of(o.Exceedance), 2), render.Text(x.status(o.IndexStatus).Text())}
}

func (x index) table(feeders []*rates.Report) render.Table {
	t := render.Table{Name: strings.ToLower(x.name), Title: x.name + ", " + x.unit + " per customer", TextRows: textRows, Columns: []string{
		"Feeder", "Design", "Expected", "12 months", "This year", "Projected", "Limit", "P(over)", "Verdict",
	}}
	for _, f := range feeders {
		figures := x.cells(f.Design, f.Expected, f.Observed12M.View, f.ObservedYTD.View, f.Projected)
		t.Add(slices.Concat([]render.Cell{render.Text(f.ID)}, figures, x.verdict(f.Outlook()))...)
	}
	return t
}

func statusTable(feeders []*rates.Report) render.Table {
	t := render.Table{Name: "status", Title: "Status, and the 5-95% band of SAIFI", TextRows: textRows, Columns: []string{
		"Feeder", "Area", "Status", "Last year", "5%", "95%", "Projection rests on",
	}}
	for _, f := range feeders {
		t.Add(slices.Concat(
			[]render.Cell{render.Text(f.ID), render.Text(f.Area), render.Text(f.Status.Text())},
			saifi.cells(f.ObservedLastYear.View, f.ProjectedP5, f.ProjectedP95), []render.Cell{render.Text(f.Basis.Text())})...)
	}
	return t
}

func areaName(a *rates.Area) string { return cmp.Or(a.ID, "All feeders") }

// totals returns the system and then the areas, or nothing where one feeder is all that there is.
func totals(s *snapshot.Snapshot) []*rates.Area {
	if len(s.Feeders) < 2 && len(s.Areas) == 0 {
		return nil
	}
	return append([]*rates.Area{s.System}, s.Areas...)
}

func areaTable(s *snapshot.Snapshot) render.Table {
	t := render.Table{Name: "areas", Title: "The utility and its areas, with SAIDI in hours", Columns: []string{
		"Area", "Index", "Last year", "This year", "Projected", "5%", "95%", "Limit", "P(over)", "Verdict",
	}}
	for _, x := range []index{saifi, saidi} {
		for _, a := range totals(s) {
			figures := x.cells(a.ObservedLastYear.View, a.ObservedYTD.View, a.Projected, a.ProjectedP5, a.ProjectedP95)
			t.Add(slices.Concat([]render.Cell{render.Text(areaName(a)), render.Text(x.name)}, figures, x.verdict(a.Outlook))...)
		}
	}
	return t
}

func warningTable(feeders []*rates.Report) render.Table {
	t := render.Table{Name: "warnings", Title: "Data warnings; gridrel dismiss takes the id", TextRows: textRows, Columns: []string{
		"Feeder", "Day", "Id", "Warning, its effect and the remedy",
	}}
	for _, f := range feeders {
		for _, w := range f.Warnings {
			t.Add(render.Text(f.ID), render.Date(w.Time), render.Text(w.ID), render.Text(w.Message+" "+w.Effect+" "+w.Remedy))
		}
	}
	return t
}

func zoneTable(feeders []*rates.Report) render.Table {
	t := render.Table{Name: "zones", Title: "Monitored zones", TextRows: 50, Columns: []string{
		"Feeder", "Device", "Trips", "Years watched", "Design faults/yr", "Learned faults/yr", "Restoration h",
	}}
	for _, f := range feeders {
		for _, z := range f.Zones {
			design := render.Number(z.DesignFailureRate, 3)
			if f.Design.SAIFI == nil && z.DesignFailureRate == 0 {
				design = render.Unknown()
			}
			t.Add(render.Text(f.ID), render.Text(z.Device), render.Int(z.Trips), render.Number(z.WatchedYears, 2),
				design, render.Number(z.FailureRate, 3), render.Optional(z.RestorationHours, 2))
		}
	}
	return t
}

func transformerTable(s *snapshot.Snapshot) render.Table {
	t := render.Table{Name: "transformers", Title: "Transformers", Columns: []string{
		"Transformer", "Samples", "Condition", "Reliability now", "Maintenance due", "Reason", "Urgency",
	}}
	for _, u := range schedule.ByUrgency(s.Transformers) {
		var due time.Time
		if u.Maintenance.Due != nil {
			due = u.Maintenance.Due.In(s.Time.Location())
		}
		t.Add(render.Text(u.ID), render.Int(u.Samples), render.Text(dgatext.Condition(u.Condition)),
			render.Optional(u.ReliabilityNow, 2), render.Date(due), render.Text(u.Maintenance.Reason), render.Text(dgatext.Urgency(u.Urgency)))
	}
	return t
}

func systemNotes(s *snapshot.Snapshot) (notes []string) {
	if s.System == nil {
		return nil
	}
	if s.ClosedThrough == nil {
		notes = append(notes, "No period is closed, so an edit of the networks or the settings can still change past figures.")
	} else {
		notes = append(notes, fmt.Sprintf("The figures are closed through %s.", s.ClosedThrough))
	}
	if late := s.System.ObservedYTD.LateOutages + s.System.ObservedLastYear.LateOutages; late > 0 {
		notes = append(notes, fmt.Sprintf("Outages of this year and last that came or changed after their period was closed: %d. They are in no index.", late))
	}
	if watched := s.System.WatchedRatioLastYear; s.System.ObservedLastYear.SAIFI != nil && watched < 0.95 {
		notes = append(notes, fmt.Sprintf("Last year was watched for %.0f%% of the time, so its indices may be too low.", 100*watched))
	}
	for _, a := range totals(s) {
		for _, note := range a.Notes {
			notes = append(notes, areaName(a)+": "+note)
		}
	}
	return notes
}

// feederNotes gives each note once, with the feeders that have it.
func feederNotes(feeders []*rates.Report) (notes []string) {
	having := map[string][]string{}
	for _, f := range feeders {
		for _, note := range notesOf(f) {
			if having[note] = append(having[note], f.ID); len(having[note]) == 1 {
				notes = append(notes, note)
			}
		}
	}
	const maxNamed = 5
	for i, note := range notes {
		switch ids := having[note]; {
		case len(ids) == len(feeders) && len(ids) > 1:
			notes[i] = "All feeders: " + note
		case len(ids) > maxNamed:
			notes[i] = fmt.Sprintf("%s and %d more: %s", strings.Join(ids[:maxNamed], ", "), len(ids)-maxNamed, note)
		default:
			notes[i] = strings.Join(ids, ", ") + ": " + note
		}
	}
	return notes
}

func notesOf(f *rates.Report) (notes []string) {
	if f.CustomersOut > 0 {
		notes = append(notes, fmt.Sprintf("%d customers are out.", f.CustomersOut))
	}
	if f.Silent {
		notes = append(notes, "The feed is silent, so trips may be missing.")
	}
	warnings := 0
	for _, n := range f.WarningCounts {
		warnings += n
	}
	if warnings > len(f.Warnings) {
		notes = append(notes, fmt.Sprintf("Only the latest %d of %d data warnings are listed.", len(f.Warnings), warnings))
	}
	if f.Basis != rates.NoBasis && f.Basis != rates.ShortHistory { // The model has a note for each of those.
		notes = append(notes, "The projection rests on "+f.Basis.Text()+".")
	}
	return append(notes, f.Notes...)
}
