// Package fleettext lays out a snapshot, and the journal's entries, for the command line.
package fleettext

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/internal/output/render"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/rates"
)

// Snapshot returns the whole report, with the worst feeders and transformers first.
func Snapshot(s *snapshot.Snapshot) render.Report {
	feeders := worstFirst(s.Feeders)
	r := render.Report{Notes: []string{fmt.Sprintf("As of %s, from %d events.", s.Time.Format("2006-01-02 15:04 MST"), s.Journal.Events)}}
	for _, t := range []render.Table{saifiTable(feeders), saidiTable(feeders), zoneTable(feeders), transformerTable(s)} {
		if len(t.Rows) > 0 {
			r.Tables = append(r.Tables, t)
		}
	}
	r.Notes = append(r.Notes, feederNotes(feeders)...)
	for _, u := range s.UnknownFeeders {
		r.Notes = append(r.Notes, fmt.Sprintf("Feeder %q is in no network; its %d events count once it is added.", u.ID, u.Events))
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
	return render.Report{Tables: []render.Table{saifiTable(worstFirst(s.Feeders)), transformerTable(s)}}
}

func worstFirst(feeders []*rates.Report) []*rates.Report {
	return slices.SortedStableFunc(slices.Values(feeders), func(a, b *rates.Report) int { return cmp.Compare(limitShare(b), limitShare(a)) })
}

// limitShare is the projection as a share of the nearer limit.
func limitShare(f *rates.Report) (share float64) {
	if p := f.Projected.SAIFI; p != nil {
		share = *p / f.Limits.SAIFI
	}
	if p := f.Projected.SAIDIHours; p != nil {
		share = max(share, *p/f.Limits.SAIDIHours)
	}
	return share
}

func saifiTable(feeders []*rates.Report) render.Table {
	return indexTable("saifi", "SAIFI, interruptions per customer", feeders,
		func(v rates.View) *float64 { return v.SAIFI }, func(l rates.Limits) float64 { return l.SAIFI })
}

func saidiTable(feeders []*rates.Report) render.Table {
	return indexTable("saidi", "SAIDI, hours per customer", feeders,
		func(v rates.View) *float64 { return v.SAIDIHours }, func(l rates.Limits) float64 { return l.SAIDIHours })
}

func indexTable(name, title string, feeders []*rates.Report, index func(rates.View) *float64, limit func(rates.Limits) float64) render.Table {
	t := render.Table{Name: name, Title: title, Columns: []string{
		"Feeder", "Design", "Expected", "12 months", "This year", "Projected", "Limit", "P(over)", "Verdict",
	}}
	for _, f := range feeders {
		row := []render.Cell{render.Text(f.ID)}
		for _, v := range []rates.View{f.Design, f.Expected, f.Observed12M.View, f.ObservedYTD.View, f.Projected} {
			row = append(row, render.Optional(index(v), 2))
		}
		t.Add(append(row, render.Number(limit(f.Limits), -1), render.Optional(index(f.Exceedance), 2),
			render.Text(verdict(index(f.ObservedYTD.View), index(f.Projected), limit(f.Limits))))...)
	}
	return t
}

func verdict(observed, projected *float64, limit float64) string {
	switch {
	case projected == nil:
		return "unknown"
	case observed != nil && *observed > limit:
		return "LIMIT PASSED"
	case *projected > limit:
		return "HEADING OVER"
	case observed == nil:
		return "under, but not watched"
	}
	return "under"
}

func zoneTable(feeders []*rates.Report) render.Table {
	t := render.Table{Name: "zones", Title: "Monitored zones", TextRows: 50, Columns: []string{
		"Feeder", "Device", "Trips", "Years watched", "Design faults/yr", "Learned faults/yr", "Restoration h",
	}}
	for _, f := range feeders {
		for _, z := range f.Zones {
			t.Add(render.Text(f.ID), render.Text(z.Device), render.Int(z.Trips), render.Number(z.WatchedYears, 2),
				render.Number(z.DesignFailureRate, 3), render.Number(z.FailureRate, 3), render.Optional(z.RestorationHours, 2))
		}
	}
	return t
}

func transformerTable(s *snapshot.Snapshot) render.Table {
	t := render.Table{Name: "transformers", Title: "Transformers", Columns: []string{
		"Transformer", "Samples", "Condition", "Reliability now", "Maintenance due", "Reason",
	}}
	for _, u := range schedule.ByUrgency(s.Transformers) {
		var due time.Time
		if u.Maintenance.Due != nil {
			due = u.Maintenance.Due.In(s.Time.Location())
		}
		t.Add(render.Text(u.ID), render.Int(u.Samples), render.Text(dgatext.Condition(u.Condition)),
			render.Optional(u.ReliabilityNow, 2), render.Date(due), render.Text(u.Maintenance.Reason))
	}
	return t
}

// feederNotes gives a note that all feeders share once.
func feederNotes(feeders []*rates.Report) (notes []string) {
	shared := map[string]int{}
	for _, f := range feeders {
		for _, note := range f.Notes {
			shared[note]++
		}
	}
	for i, f := range feeders {
		if f.CustomersOut > 0 {
			notes = append(notes, fmt.Sprintf("%s: %d customers are out.", f.ID, f.CustomersOut))
		}
		for _, note := range f.Notes {
			if shared[note] < len(feeders) || len(feeders) == 1 {
				notes = append(notes, f.ID+": "+note)
			} else if i == 0 {
				notes = append(notes, "All feeders: "+note)
			}
		}
	}
	return notes
}
