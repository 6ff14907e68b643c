package dgatext

import (
	"slices"
	"strings"
	"testing"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

var now = time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)

// unit has a yearly sample of acetylene for each value, the last so many years ago.
func unit(t *testing.T, yearsAgo int, acetylene ...float64) *markov.Report {
	t.Helper()
	events := make([]event.Event, len(acetylene))
	for i, ppm := range acetylene {
		events[i] = event.Event{Kind: event.Gas, Time: now.AddDate(i+1-len(acetylene)-yearsAgo, 0, 0)}
		events[i].Gases.Set(dga.C2H2, ppm)
	}
	r, err := markov.Assess("T", events, now, markov.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	return &r
}

func TestAction(t *testing.T) {
	for _, test := range []struct {
		unit   *markov.Report
		want   string
		needed bool
	}{
		{unit(t, 0, 0, 50), "Investigate now. Sample by 2025-03-08", true},
		{unit(t, 0, 0, 5), "Sample by 2025-03-31 to confirm", true},
		{unit(t, 0, 20, 20), "Plan work, due 2024-03-31. Sample by 2025-03-31", true},
		{unit(t, 0, 0, 0), "Sample by 2026-03-01", false},
		{unit(t, 4, 0, 0), "Take a sample now", false},
		{unit(t, 4, 0, 50), "Take a sample now", true},
	} {
		if got := Action(test.unit); got != test.want || NeedsAction(test.unit) != test.needed {
			t.Errorf("%s: %q, needed %v; want %q", test.unit.Maintenance.Reason, got, NeedsAction(test.unit), test.want)
		}
	}
}

func TestABriefLeadsWithTheUrgencyAndItsReason(t *testing.T) {
	var items []string
	for _, row := range Brief([]*markov.Report{unit(t, 0, 0, 50)}, now).Tables[0].Rows {
		items = append(items, row[0].String()+": "+row[1].String())
	}
	if len(items) != len(briefItems) || !strings.HasPrefix(items[0], "Urgency: act.") || items[1] != "Reason: Acetylene rose from 0 to 50 ppm in 12 months." {
		t.Errorf("%q", items)
	}
}

func TestASheetKeepsItsHeadings(t *testing.T) {
	table := Fleet([]*markov.Report{unit(t, 0, 0)}, now).Tables[2]
	if !slices.Contains(table.Columns, "Transitions") || !slices.Contains(table.SheetColumns(), "Moves") {
		t.Errorf("shown as %q, and in a sheet %q", table.Columns, table.SheetColumns())
	}
}

func TestRelativeCountsCalendarDays(t *testing.T) {
	for d, want := range map[time.Duration]string{time.Hour: "today", -time.Hour: "1 day ago", 49 * time.Hour: "in 2 days"} {
		if got := Relative(now.Add(d), now); got != want {
			t.Errorf("%v: %q, want %q", d, got, want)
		}
	}
}
