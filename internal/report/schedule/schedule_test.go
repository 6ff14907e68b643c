package schedule

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"gridrel/model/dga"
	"gridrel/model/markov"
)

// It is already 2 March in Jakarta.
var now = time.Date(2025, 3, 1, 20, 0, 0, 0, time.UTC).In(time.FixedZone("WIB", 7*3600))

func unit(id string, c dga.Condition, dueInDays int) *markov.Report {
	due := now.AddDate(0, 0, dueInDays).UTC()
	return &markov.Report{
		ID: id, Urgency: dga.Watch, Condition: &c, AlarmCondition: &c,
		Maintenance: markov.Maintenance{Due: &due, Overdue: dueInDays <= 0, Reason: "a reason"},
		Sampling:    &markov.Sampling{Next: now.AddDate(0, 0, 7)},
	}
}

func TestByUrgency(t *testing.T) {
	ranked := func(id string, u dga.Urgency, severity float64, dueInDays int) *markov.Report {
		r := unit(id, dga.K4, dueInDays)
		r.Urgency, r.Severity = u, severity
		return r
	}
	reports := []*markov.Report{
		{ID: "no date", Urgency: dga.Watch}, {ID: "gone", Urgency: dga.Retired, Retired: &now},
		ranked("calm", dga.Normal, 0, -5), ranked("old gas b", dga.Watch, 0.2, 30), ranked("old gas a", dga.Watch, 0.1, 5),
		ranked("forgotten", dga.Unknown, 0, -900), ranked("steady", dga.Plan, 2, -50), ranked("rising", dga.Confirm, 0.1, 180),
		ranked("hot", dga.Act, 0.8, -90), ranked("arcing", dga.Act, 5, 0),
	}
	var got []string
	for _, r := range ByUrgency(reports) {
		got = append(got, r.ID)
	}
	if want := []string{"arcing", "hot", "rising", "steady", "forgotten", "old gas a", "old gas b", "no date", "calm"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if reports[0].ID != "no date" {
		t.Error("the caller's slice was reordered")
	}
}

// unfolded checks the form of a calendar's lines, and joins the folded ones.
func unfolded(t *testing.T, at time.Time, reports ...*markov.Report) string {
	t.Helper()
	var b strings.Builder
	if err := WriteCalendar(&b, reports, at); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(b.String()) {
		if !strings.HasSuffix(line, "\r\n") || strings.Count(line, "\r") != 1 || len(line) > 77 || !utf8.ValidString(line) {
			t.Errorf("bad line %q", line)
		}
	}
	return strings.ReplaceAll(b.String(), "\r\n ", "")
}

func TestCalendarDatesAreLocalAndOverdueWorkReachesToday(t *testing.T) {
	monitored := unit("B", dga.K4, -10)
	monitored.Sampling.ByMonitor, monitored.Urgency = true, dga.Act
	text := unfolded(t, now, unit("A", dga.K2, 29), monitored, &markov.Report{ID: "C"})
	var got []string
	for _, m := range regexp.MustCompile(`DTSTART;VALUE=DATE:(\d+)\r\nDTEND;VALUE=DATE:(\d+)\r\nSUMMARY:(.*)\r`).FindAllStringSubmatch(text, -1) {
		got = append(got, strings.Join(m[1:], " "))
	}
	want := []string{"20250220 20250303 Maintenance overdue: B (act now)", "20250331 20250401 Maintenance: A", "20250309 20250310 Oil sample: A"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if !strings.Contains(unfolded(t, now.AddDate(0, 1, 0), monitored), "Oil sample overdue: B") {
		t.Error("a silent monitor gets no sample")
	}
}

func TestEventIDsAreStableAndDistinct(t *testing.T) {
	ids := func(text string) []string {
		return slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`UID:\S+`).FindAllString(text, -1))))
	}
	before := ids(unfolded(t, now, unit("A", dga.K1, 400), unit("B", dga.K2, 9)))
	after := ids(unfolded(t, now.AddDate(0, 2, 0), unit("B", dga.K1, 300), unit("A", dga.K4, 0)))
	if len(before) != 4 || !slices.Equal(before, after) {
		t.Errorf("ids went from %q to %q", before, after)
	}
}

func TestNamesStayText(t *testing.T) {
	long := strings.Repeat("é変", 40)
	text := unfolded(t, now, unit("a,b;c\\\r\nEND:VEVENT"+long, dga.K1, 9))
	if want := `SUMMARY:Maintenance: a\,b\;c\\ \nEND:VEVENT` + long + "\r\n"; !strings.Contains(text, want) || strings.Count(text, "\nEND:VEVENT") != 2 {
		t.Errorf("no %q in\n%s", want, text)
	}
}

func TestACalendarWithNoEventStillHasAComponent(t *testing.T) {
	retired := unit("A", dga.K1, 9)
	retired.Retired = &now
	if text := unfolded(t, now, retired); strings.Contains(text, "VEVENT") || !strings.Contains(text, "BEGIN:VTIMEZONE") {
		t.Error(text)
	}
}
