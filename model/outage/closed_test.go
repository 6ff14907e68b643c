package outage_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
)

// closeBooks appends the closing of feeder A, from one time to before another.
func closeBooks(t *testing.T, events []event.Event, from, before time.Time) []event.Event {
	t.Helper()
	books, err := foldEvents(t, numbered(events))[0].Books(from, before)
	if err != nil {
		t.Fatal(err)
	}
	books.Timezone = "UTC"
	return numbered(append(events, event.Event{Kind: event.Closing, Asset: "A", Time: before, Books: books}))
}

const twoDays = "10:00 SW open, 11:00 SW closed, 12:00 R open, 12:00:02 R closed, 1+10:00 SEC log 1+12:00 tree, 1+23:30 L1 log 2+00:30"

func closedTwice(t *testing.T) []event.Event {
	t.Helper()
	events := closeBooks(t, script(t, twoDays), time.Time{}, clock(t, "1+00:00"))
	return closeBooks(t, events, clock(t, "1+00:00"), clock(t, "2+00:00"))
}

func TestNoEditOfTheNetworkChangesAClosedPeriod(t *testing.T) {
	open := foldEvents(t, script(t, twoDays))
	want := totals(open[0])
	for name, feeders := range map[string][]*network.Feeder{
		"none":             build(t, twoFeeders).Feeders,
		"more customers":   build(t, strings.Replace(twoFeeders, "a4 1000", "a4 5000", 1)).Feeders,
		"a device renamed": build(t, strings.Replace(twoFeeders, "A SW", "A SW2", 1)).Feeders,
		"the feeder gone":  {{ID: "A"}},
	} {
		histories := outage.Fold(feeders, closedTwice(t), tenthDay, time.UTC)
		h := histories[0]
		got := totals(h)
		got.Customers = h.CustomersServed(clock(t, "2+00:00"))
		if diff := cmp.Diff(want, got); diff != "" || tell(histories) != tell(open) {
			t.Errorf("%s: %s\n%s", name, tell(histories), diff)
		}
		if len(h.Late) > 0 || len(h.Warnings)+len(h.UnknownDevices) > 0 || !h.Outages[0].Closed {
			t.Errorf("%s: late %v, warnings %v", name, h.Late, h.Warnings)
		}
		if after := h.CustomersServed(clock(t, "2+00:01")); after != feeders[0].Customers || !h.ClosedBefore().Equal(clock(t, "2+00:00")) {
			t.Errorf("%s: %d customers after %v", name, after, h.ClosedBefore())
		}
	}
}

func TestCEMISpansClosedAndOpenTime(t *testing.T) {
	later := script(t, "5+10:00 R log 5+11:00")
	events := append(closedTwice(t), later...)
	if got, want := totals(foldEvents(t, events)[0]).ByCount, []int{11, 100, 1000}; !slices.Equal(got, want) {
		t.Errorf("by count: %v, want %v", got, want)
	}
	grown := build(t, strings.Replace(twoFeeders, "a1 1\n", "a1 50\n", 1))
	if x := totals(outage.Fold(grown.Feeders, events, tenthDay, time.UTC)[0]); x.CEMI(2) != nil {
		t.Errorf("the customers of two different networks were matched: %v", x.ByCount)
	}
}

func TestLateEventsAreApart(t *testing.T) {
	closed := tell(foldEvents(t, closedTwice(t)))
	for _, c := range []struct{ events, late string }{
		{"15:00 X log 16:00 customers=5", "15:00 X 5 3600s 5h"},
		{"10:30 SW closed", "10:00 SW 1000 1800s 500h"},
		{"1+10:00 SEC amend planned=yes", "10:00 SEC 1100 7200s 2200h planned tree"},
		{"10:00 SW log 11:00, 13:00 SW closed", ""},
	} {
		histories := foldEvents(t, numbered(append(closedTwice(t), script(t, c.events)...)))
		late := tell([]outage.History{{Outages: histories[0].Late}})
		if tell(histories) != closed || late != c.late || (kinds(histories) == "late_for_closed_period") != (late != "") {
			t.Errorf("%s: outages %s; late %s; warnings %s", c.events, tell(histories), late, kinds(histories))
		}
	}
}

func TestTheFirstClosingHolds(t *testing.T) {
	events := closeBooks(t, script(t, twoDays), clock(t, "1+00:00"), clock(t, "2+00:00"))
	if h := foldEvents(t, events)[0]; h.ClosedPeriod(clock(t, "1+00:00")) != nil || h.Outages[0].Closed {
		t.Error("the time before a closing's start is closed")
	}
	other := event.Event{Kind: event.Closing, Asset: "A", Time: clock(t, "3+00:00"), Books: &event.Books{Customers: 7}}
	h := foldEvents(t, numbered(append(events, other)))[0]
	got := []int{h.CustomersServed(clock(t, "1+00:00")), h.CustomersServed(clock(t, "2+00:00")), h.CustomersServed(clock(t, "3+00:00")), len(h.Outages)}
	if want := []int{7, 1111, 7, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnotherTimeZoneKeepsTheClosedDays(t *testing.T) {
	west := time.FixedZone("west", -5*3600)
	events := append(closedTwice(t), script(t, "2+02:00 SW log 2+03:00")...)
	h := outage.Fold(build(t, twoFeeders).Feeders, events, tenthDay, west)[0]
	var days []string
	for _, o := range h.Outages {
		days = append(days, o.Day.String()[8:])
	}
	if got := strings.Join(days, " "); got != "01 01 02 02 03" || !h.ClosedBefore().Equal(time.Date(2025, 3, 3, 0, 0, 0, 0, west)) {
		t.Errorf("days %s, closed before %v", got, h.ClosedBefore())
	}
}

func TestAnEarlierTimeSeesOnlyItsPartOfTheBooks(t *testing.T) {
	if got, want := tell(outage.Fold(build(t, twoFeeders).Feeders, closedTwice(t), clock(t, "10:30"), time.UTC)), "10:00 SW 1000 1800s 500h ongoing"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestBooksWaitForAnOutageToEnd(t *testing.T) {
	_, err := foldEvents(t, script(t, "10:00 SW open"))[0].Books(time.Time{}, clock(t, "1+00:00"))
	if want := `feeder "A": the outage of SW since 2025-03-01 10:00 has not ended: wait for it, or amend its end`; err == nil || err.Error() != want {
		t.Errorf("got %v", err)
	}
}
