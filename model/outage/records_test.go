package outage_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/outage"
)

// numbered gives events the IDs of a journal that they came to in order.
func numbered(events []event.Event) []event.Event {
	for i := range events {
		events[i].ID = int64(i + 1)
	}
	return events
}

// kinds lists the kinds of the warnings in alphabetical order.
func kinds(histories []outage.History) string {
	var names []string
	for _, h := range histories {
		for _, w := range h.Warnings {
			names = append(names, string(w.Kind))
		}
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

var tenthDay = day1.AddDate(0, 0, 9)

func foldEvents(t *testing.T, events []event.Event) []outage.History {
	t.Helper()
	return outage.Fold(build(t, twoFeeders).Feeders, events, tenthDay, time.UTC)
}

type recordCase struct{ name, events, outages, warnings string }

// check runs each script in order, and then shuffled with every event twice.
func check(t *testing.T, cases []recordCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			events := numbered(script(t, c.events))
			twice := slices.Concat(events, events)
			rand.New(rand.NewPCG(1, 1)).Shuffle(len(twice), func(i, j int) { twice[i], twice[j] = twice[j], twice[i] })
			for _, events := range [][]event.Event{events, twice} {
				histories := foldEvents(t, events)
				if got := tell(histories); got != c.outages {
					t.Fatalf("\n got %s\nwant %s", got, c.outages)
				}
				if got := kinds(histories); got != c.warnings {
					t.Fatalf("warnings: got %q, want %q", got, c.warnings)
				}
			}
		})
	}
}

const anHour = "10:00 SW 1000 3600s 1000h"

func TestCoarseStamps(t *testing.T) {
	check(t, []recordCase{
		{"a lockout in whole seconds", "10:00 SW open, 10:00:02 SW closed, 10:00:02 SW open, 10:00:17 SW closed, 10:00:17 SW open, 11:00 SW closed", anHour, ""},
		{"a lockout within one stamp", "10:00 SW open, 10:00 SW closed, 11:00 SW closed", anHour, "unclear_order"},
		{"a log settles it", "10:00 SW open, 10:00 SW closed, 11:00 SW closed, 10:00 SW log 11:00", anHour, ""},
		{"an amendment settles it", "10:00 SW open, 10:00 SW closed, 11:00 SW closed, 10:00 SW amend end=10:00", "10:00 SW 1000 brief", ""},
		{"a reclose on a feed that repeats", "09:00 SW closed, 10:00 SW open, 10:00 SW closed, 11:00 SW closed, 12:00 SW closed, 13:00 SW closed", "10:00 SW 1000 brief", ""},
		{"a reclose and a closing days later", "10:00 SW open, 10:00 SW closed, 3+11:00 SW closed", "10:00 SW 1000 brief", "unclear_order"},
		{"a reclose and a later trip", "08:00 SW open, 08:00 SW closed, 10:00 SW open, 11:00 SW closed", "08:00 SW 1000 brief, " + anHour, ""},
		{"a second reclose that held", "08:00 SW open, 08:01 SW closed, 08:01 SW open, 3+10:00 SW open, 3+11:00 SW closed", "08:00 SW 1000 brief, " + anHour, ""},
		{"it held, and a lockout follows days later", "08:00 SW open, 08:01 SW closed, 08:01 SW open, 3+10:00 SW open, 3+10:00 SW closed, 3+11:00 SW closed", "08:00 SW 1000 brief, " + anHour, "unclear_order unclear_order"},
		{"nothing follows", "8+23:00 SW open, 8+23:01 SW closed, 8+23:01 SW open", "23:00 SW 1000 3600s 1000h ongoing", "unclear_order"},
		{"a tie that does not hold", "09:00 TIE closed, 09:00 TIE open, 10:00 SW open, 11:00 SW closed", anHour, ""},
	})
}

func TestPhases(t *testing.T) {
	check(t, []recordCase{
		{"one is open", "10:00 SW open phase=A, 10:00 SW closed phase=B, 10:30 SW closed phase=C, 11:00 SW closed phase=A", anHour, ""},
		{"they overlap", "10:00 SW open phase=A, 10:20 SW open phase=B, 10:30 SW closed phase=A, 11:00 SW closed phase=B", anHour, ""},
		{"one follows another", "10:00 SW open phase=B, 10:30 SW closed phase=B, 10:30 SW open phase=A, 11:00 SW closed phase=A", anHour, ""},
		{"no phase closes them all", "10:00 SW open phase=A, 10:00 SW open phase=B, 11:00 SW closed", anHour, ""},
		{"a phase closes an opening with none", "10:00 SW open, 11:00 SW closed phase=A", anHour, ""},
		{"a tie needs them all", "09:00 TIE closed phase=A, 09:00 TIE open phase=B, 10:00 SW open, 11:00 SW closed", anHour, ""},
		{"one is unknown", "10:00 SW unknown phase=A, 11:00 SW closed phase=B", "", "stale_device"},
	})
}

func TestClocks(t *testing.T) {
	const back = " clock=-219000h"
	check(t, []recordCase{
		{"a whole trip dated back keeps its date", "10:00 SW open" + back + ", 11:00 SW closed" + back, anHour, "clock_jump"},
		{"an opening dated back hides no trip", "08:00 SW open" + back + ", 08:30 SW closed, 10:00 SW open, 11:00 SW closed", anHour, "clock_jump start_unseen"},
		{"nor one below it", "1+08:00 CB open" + back + ", 10:00 SW open, 11:00 SW closed, 1+09:00 CB closed", anHour, "clock_jump start_unseen"},
		{"a closing dated back hides no trip", "08:00 SW open, 09:00 SW closed" + back + ", 10:00 SW open, 11:00 SW closed", "08:00 SW 1000 3600s 1000h unseen, " + anHour, "clock_jump end_unseen"},
		{"old repeats do not end a trip", "10:00 SW open, 10:30 SW closed" + back + ", 11:00 SW closed", anHour, "clock_jump"},
		{"a lost closing sent late", "10:00 SW open, 3+11:00 SW closed clock=-72h", anHour, ""},
		{"a lost opening sent late", "3+10:00 SW open clock=-72h, 10:30 SW open retained, 11:00 SW closed", anHour, ""},
		{"a clock ahead", "10:00 SW open, 11:00 SW closed clock=7h", anHour, "clock_jump"},
	})
}

func TestLostMessages(t *testing.T) {
	const lostOpening = "08:00 TIE closed, 2+10:00 CB lockout, 2+11:00 CB closed"
	const lostClosing = "10:00 SW open, 5+10:00 SW open, 5+11:00 SW closed"
	check(t, []recordCase{
		{"a tie's opening", lostOpening, "", "nobody_interrupted tie_left_closed"},
		{"sent late", lostOpening + ", 09:00 TIE open", "10:00 CB 1111 3600s 1111h", ""},
		{"a log with customers counts whatever the ties", lostOpening + ", 2+10:00 CB log 2+11:00 customers=900", "10:00 CB 900 3600s 900h", "tie_left_closed"},
		{"so does an amendment", lostOpening + ", 2+10:00 CB amend customers=900", "10:00 CB 900 3600s 900h", "tie_left_closed"},
		{"a tie closed for hours", "08:00 TIE closed, 10:00 R open, 11:00 R closed, 12:00 TIE open", "", "nobody_interrupted"},
		{"a transfer of days is sound", "08:00 TIE closed, 08:02 SW open, 5+08:00 SW closed, 5+08:02 TIE open", "", ""},
		{"a lockout in the dark is sound", "10:00 SEC open, 10:10 SW lockout, 11:00 SW closed, 11:00 SEC closed", "10:00 SEC 1100 3600s 1100h", ""},

		{"a closing", lostClosing, "10:00 SW 1000 435600s 121000h", "long_outage"},
		{"the closing sent late", lostClosing + ", 11:00 SW closed", anHour + ", " + anHour, ""},
		{"the end amended", lostClosing + ", 10:00 SW amend end=11:00, 5+10:00 SW amend cause=kite", anHour + ", " + anHour + " kite", ""},
		{"a log of the second trip confirms nothing", lostClosing + ", 5+10:00 SW log 5+11:00", "10:00 SW 1000 435600s 121000h", "long_outage"},
		{"a closing, and a trip that day", "06:00 SW open, 10:00 SW open, 11:00 SW closed", "06:00 SW 1000 18000s 5000h", "end_unseen"},
		{"a log mends that", "06:00 SW open, 10:00 SW open, 11:00 SW closed, 06:00 SW log 07:00", "06:00 SW 1000 3600s 1000h, " + anHour, ""},
		{"repeats are sound", "04:00 SW closed, 06:00 SW open, 08:00 SW open, 10:00 SW open, 11:00 SW closed", "06:00 SW 1000 18000s 5000h", ""},
		{"two days by the feed and the log", "10:00 SW open, 2+10:00 SW closed, 10:00 SW log 2+10:00", "10:00 SW 1000 172800s 48000h", ""},
		{"two days by the log alone", "10:00 SW log 2+10:00 customers=10", "10:00 SW 10 172800s 480h", "long_outage"},
		{"two days with their minutes", "10:00 SW log 2+10:00 customers=10 minutes=600", "10:00 SW 10 172800s 10h", ""},

		{"a retained opening", "10:00 SW open retained, 11:00 SW closed", "", "start_unseen"},
		{"a log dates it", "10:30 SW open retained, 11:00 SW closed, 10:00 SW log 11:00 customers=7", "10:00 SW 7 3600s 7h", ""},
		{"a retained closing", "10:00 SW open, 11:00 SW closed retained", anHour + " unseen", "end_unseen"},
		{"its end amended", "10:00 SW open, 15:00 SW closed retained, 10:00 SW amend end=11:00", anHour, ""},
		{"planned by a date", "00:00 SW date planned, 10:00 SW open, 11:00 SW closed", anHour + " planned", "assumed_planned"},
		{"amended to a fault", "00:00 SW date planned, 10:00 SW open, 11:00 SW closed, 10:00 SW amend planned=no", anHour, ""},
		{"an unknown device", "10:00 X open, 11:00 Y log 12:00", "", "unknown_device unknown_device"},
	})
}

func TestALongOutageNamesTheDeviceThatStayedOpen(t *testing.T) {
	w := foldEvents(t, script(t, "10:00 R open, 10:10 SW open, 11:00 R closed"))[0].Warnings
	if len(w) != 1 || w[0].Device != "SW" || !w[0].Until.Equal(tenthDay) {
		t.Errorf("%+v", w)
	}
}

func TestStatedCustomers(t *testing.T) {
	const live = "10:00 SW open, 11:00 SW closed, "
	check(t, []recordCase{
		{"they count whatever the network says", "10:00 SW log 11:00 customers=80", "10:00 SW 80 3600s 80h", ""},
		{"with their minutes", "10:00 SW log 11:00 customers=80 minutes=600", "10:00 SW 80 3600s 10h", ""},
		{"minutes alone", "10:00 SW log 11:00 minutes=600", "10:00 SW 1000 3600s 10h", ""},
		{"no device, or an unlisted one", "10:00 - log 11:00 customers=80, 10:00 X log 11:00 customers=80", "10:00  80 3600s 80h, 10:00 X 80 3600s 80h", ""},
		{"neither is the whole feeder", "10:00 - log 11:00", "10:00 src 1111 3600s 1111h", ""},
		{"other customers at one time", "10:00 - log 11:00 customers=8, 10:00 - log 11:00 customers=9", "10:00  8 3600s 8h, 10:00  9 3600s 9h", ""},
		{"other ids at one time", "10:00 - log 11:00 customers=8 id=a, 10:00 - log 11:00 customers=8 id=b", "10:00  8 3600s 8h, 10:00  8 3600s 8h", ""},
		{"overlapping rows each count", "10:00 R log 12:00 customers=5, 10:30 SW log 11:30 customers=4", "10:00 R 5 7200s 10h, 10:30 SW 4 3600s 4h", ""},
		{"five minutes", "10:00 X log 10:05 customers=8", "10:00 X 8 brief", ""},
		{"no end", "10:00 X log customers=8", "10:00 X 8 ?", ""},
		{"going on", "8+23:00 X log 9+01:00 customers=8 minutes=240", "23:00 X 8 3600s 2h ongoing", ""},
		{"nobody", live + "10:00 SW log 11:00 customers=0", "", ""},
		{"too many minutes", "10:00 X log 11:00 customers=8 minutes=28800", "10:00 X 8 3600s 480h", "too_many_customers"},
		{"too many", "10:00 X log 11:00 customers=2000", "10:00 X 2000 3600s 2000h", "too_many_customers"},
		{"also seen live", live + "10:02 SW log 11:02 customers=80", "10:02 SW 80 3600s 80h", ""},
		{"also seen live, with no device", live + "10:02 - log 11:02 customers=80", "10:02  80 3600s 80h", ""},
		{"the feed gives the end", live + "10:02 SW log customers=80", "10:00 SW 80 3600s 80h", ""},
		{"the feed gives the time", live + "00:00 SW date customers=80", "10:00 SW 80 3600s 80h", ""},
		{"a repair does not take a fault's place", "06:00 SW open, 11:00 SW closed, 10:00 SW log 11:00 planned customers=80", "06:00 SW 1000 18000s 5000h, 10:00 SW 80 3600s 80h planned", "near_match"},
		{"imported before under a stand-in device", "10:00 CB log 11:00, 10:30 CB log 12:00, 10:00 - log 11:00 customers=8, 10:00 - log 11:00 customers=7, 10:30 - log 12:00 customers=2", "10:00  8 3600s 8h, 10:00  7 3600s 7h, 10:30  2 5400s 3h", ""},
		{"imported again with customers", "10:00 SW log 11:00, 10:00 SW log 12:00, 10:00 SW log 11:00 customers=8 id=a, 10:00 SW log 12:00 customers=9 id=b", "10:00 SW 8 3600s 8h, 10:00 SW 9 7200s 18h", ""},
	})
}

func TestCorrections(t *testing.T) {
	const live = "10:00 SW open, 11:00 SW closed, "
	check(t, []recordCase{
		{"a later row", "10:00 SW log 13:00 planned tree, 10:00 SW log 11:00 wind", anHour + " wind", ""},
		{"its blanks change nothing", "10:00 SW log 11:00 tree customers=8, 10:00 SW log unknown", "10:00 SW 8 3600s 8h tree", ""},
		{"a later row with the id", "08:00 R log 09:00 id=a customers=5, 10:00 SW log 11:00 id=a customers=8", "10:00 SW 8 3600s 8h", ""},
		{"an id that is used again", "10:00 SW log 11:00 id=1, 8+12:00 SW log 8+13:00 id=1", anHour + ", 12:00 SW 1000 3600s 1000h", ""},
		{"or whose date is corrected", "10:00 SW log 11:00 id=1, 8+10:00 SW log 8+11:00 id=1", anHour + ", " + anHour, "near_match"},
		{"a date that changes to unplanned", "00:00 SW date planned, 00:00 SW date", "00:00 SW 1000 ? planned, 00:00 SW 1000 ?", "near_match"},

		{"a live outage", live + "10:00 SW amend cause=kite planned=yes", anHour + " planned kite", ""},
		{"a later end", live + "10:00 SW amend end=12:00", "10:00 SW 1000 7200s 2000h", ""},
		{"an earlier end", "10:00 SW lockout, 11:30 SW closed, 11:30:01 SW open, 13:00 SW closed, 11:30:01 SW amend end=11:00", anHour, ""},
		{"an end for one that goes on", "10:00 SW open, 10:00 SW amend end=11:00", anHour, ""},
		{"customers, restored in steps", "10:00 SEC open, 10:10 SW open, 10:30 TIE closed, 11:00 SEC closed, 11:00 SW closed, 11:01 TIE open, 10:00 SEC amend customers=110", "10:00 SEC 110 3600s 60h", ""},
		{"the last amendment holds", live + "10:00 SW amend customers=5 cause=kite, 10:00 SW amend customers=6", "10:00 SW 6 3600s 6h kite", ""},
		{"a row that was also seen live", "10:00 SW open planned, 13:00 SW closed, 10:01 SW log 13:00 planned, 10:01 SW amend end=11:00 planned=no", anHour, ""},
		{"an opening that was also logged", live + "10:01 SW log 11:01 customers=8 tree, 10:00 SW amend customers=9 cause=", "10:01 SW 9 3600s 9h", ""},
		{"one of two rows", "10:00 - log 11:00 customers=8, 10:00 - log 11:00 customers=9, 10:00 - amend target=2 planned=yes", "10:00  8 3600s 8h, 10:00  9 3600s 9h planned", ""},
		{"minutes follow the customers", "10:00 X log 11:00 customers=8 minutes=240, 10:00 X amend customers=16", "10:00 X 16 3600s 8h", ""},
		{"an end for a row with none", "10:00 SW log, 10:00 SW amend end=11:00", anHour, ""},
		{"a later row overrules only what it changes", "10:00 SW log 12:00 tree, 10:00 SW amend end=11:00 cause=kite, 10:00 SW log 12:00 wind", anHour + " wind", ""},
		{"an amendment of a voided outage", live + "08:00 SW amend planned=yes", anHour, ""},
	})
}

func TestNearMatches(t *testing.T) {
	const live = "10:00 SW open, 11:00 SW closed, "
	check(t, []recordCase{
		{"seven hours off", live + "17:00 SW log 18:00", anHour + ", 17:00 SW 1000 3600s 1000h", "near_match"},
		{"15 minutes off", live + "10:15 SW log 11:15", "10:00 SW 1000 4500s 1250h", "near_match"},
		{"early with no end", live + "09:45 SW log", "09:45 SW 1000 ?, " + anHour, "near_match"},
		{"under another name", live + "10:00 X log 11:00 customers=8", "10:00 X 8 3600s 8h, " + anHour, "near_match"},
		{"typed twice", "10:00 X log 11:00 customers=6, 10:04 X log 11:00 customers=6", "10:00 X 6 3600s 6h, 10:04 X 6 3360s 5.6h", "near_match"},
		{"another outage that day", live + "17:00 SW log 20:00", anHour + ", 17:00 SW 1000 10800s 3000h", ""},
		{"the trip has a row of its own", live + "10:00 SW log 11:00, 17:00 SW log 18:00", anHour + ", 17:00 SW 1000 3600s 1000h", ""},
		{"the whole feeder", "10:00 CB open, 11:00 CB closed, 10:00 - log 11:00", "10:00 src 1111 3600s 1111h", ""},
	})

	const two = live + "1+10:00 R open, 1+12:00 R closed, 17:01 SW log 18:00, "
	matches := foldEvents(t, numbered(script(t, two+"1+16:58 R log 1+19:00")))[0].NearMatches
	if offset, ok := outage.CommonOffset(matches); len(matches) != 2 || matches[0].Event != 5 || !ok || offset != 7*time.Hour {
		t.Errorf("offset %v, %v of %+v", offset, ok, matches)
	}
	if offset, ok := outage.CommonOffset(foldEvents(t, script(t, two+"1+14:00 R log 1+16:00"))[0].NearMatches); ok {
		t.Errorf("rows that are off by 7 and 4 hours have the offset %v", offset)
	}
}

func TestChatterIsFlaggedAndNotLearned(t *testing.T) {
	events := script(t, "15:00 SW open, 16:00 SW closed")
	for i := range 1200 {
		events = append(events, eventgen.Trip("A", "SW", day1.Add(time.Duration(2*i)*time.Second), time.Second)...)
	}
	histories := foldEvents(t, events)
	if got := kinds(histories); got != "chatter" {
		t.Errorf("warnings: %s", got)
	}
	for _, o := range histories[0].Outages {
		if o.NotLearned != (o.Start.Hour() == 0) {
			t.Errorf("the outage at %v has NotLearned %v", o.Start, o.NotLearned)
		}
	}
}

func TestCausesThatAreNotLearned(t *testing.T) {
	events := script(t, "10:00 SW open, 11:00 SW closed, 12:00 SW log 13:00 tree, 14:00 SW log 15:00")
	events[0].Cause = "Load  Shedding"
	h := foldEvents(t, events)[0]
	h.MarkNotLearned([]string{"load shedding", ""})
	if o := h.Outages; !o[0].NotLearned || o[1].NotLearned || o[2].NotLearned || totals(h).Outages != 3 {
		t.Errorf("%+v", o)
	}
}

func TestAWarningKeepsItsIDAndCanBeDismissed(t *testing.T) {
	events := script(t, "10:00 SW open, 10:00 CBB open")
	earlier := outage.Fold(build(t, twoFeeders).Feeders, events, clock(t, "2+00:00"), time.FixedZone("", 7*3600))
	id := earlier[0].Warnings[0].ID
	histories := foldEvents(t, append(events, event.Event{Kind: event.Dismissal, Asset: "A", Ref: id, Time: clock(t, "3+00:00")}))
	if len(histories[0].Warnings) != 0 || len(histories[1].Warnings) != 1 || histories[1].Warnings[0].ID == id {
		t.Errorf("%+v\n%+v", histories[0].Warnings, histories[1].Warnings)
	}
	if h := histories[1]; len(h.WarningsIn(clock(t, "5+00:00"), tenthDay)) != 1 || len(h.WarningsIn(day1, clock(t, "10:00"))) != 0 {
		t.Error("a warning bears on the time from its start for as long as it lasts")
	}
}

func TestMissingHistoryIsFlaggedUntilALogCoversIt(t *testing.T) {
	histories := foldEvents(t, []event.Event{
		{Kind: event.Gap, Time: day1, Until: clock(t, "5+00:00"), Cause: "the journal was empty"},
		{Kind: event.Gap, Time: clock(t, "6+00:00"), Until: clock(t, "8+00:00")},
		{Kind: event.Coverage, Asset: "B", Time: day1, Until: clock(t, "4+12:00")},
	})
	if got := kinds(histories); got != "history_missing" || len(histories[0].Warnings) != 1 {
		t.Errorf("warnings: %s", got)
	}
}

func TestAnOutageSaysWhereItCameFrom(t *testing.T) {
	events := numbered(script(t, "08:00 SW open, 09:00 SW closed, 10:00 SW open, 11:00 SW closed, 10:00 SW log 11:00 id=a,"+
		"12:00 X log 13:00 customers=5, 12:00 X log 14:00 customers=5, 12:00 X amend cause=kite"))
	type source struct {
		ID                                      string
		EventID                                 int64
		Logged, Live, Stated, Amended, Unlisted bool
	}
	var got []source
	for _, o := range foldEvents(t, events)[0].Outages {
		got = append(got, source{o.ID, o.EventID, o.Logged, o.Live, o.Stated, o.Amended, o.Unlisted})
	}
	want := []source{{EventID: 1, Live: true}, {ID: "a", EventID: 5, Logged: true, Live: true}, {EventID: 7, Logged: true, Stated: true, Amended: true, Unlisted: true}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(map[int64]int64{6: 7}, outage.Superseded(events)); diff != "" {
		t.Error(diff)
	}
}

func TestCEMINeedsToKnowWhoWasOut(t *testing.T) {
	const known = "08:00 SEC log 09:00, 10:00 SW log 11:00 customers=1000, 12:00 - log 13:00 customers=1111"
	x := totals(foldEvents(t, script(t, known))[0])
	if want := []int{11, 100, 1000}; !slices.Equal(x.ByCount, want) {
		t.Errorf("by count: %v, want %v", x.ByCount, want)
	}
	x.Add(totals(foldEvents(t, script(t, "10:00 SW log 11:00 customers=80"))[0]))
	if x.CEMI(1) != nil || x.CAIFI() != nil || x.CTAIDIHours() != nil {
		t.Errorf("80 customers of 1,000 were placed: %+v", x)
	}
}

func TestCustomersOutCountsARowAndItsTripOnce(t *testing.T) {
	for events, want := range map[string]int{
		"8+23:00 X log 9+01:00 customers=8":                   8,
		"8+23:00 SW open, 8+23:00 SW log customers=8":         1000,
		"8+23:00 SW open, 8+23:00 SW log 9+01:00 customers=8": 1000,
	} {
		if got := foldEvents(t, script(t, events))[0].CustomersOut; got != want {
			t.Errorf("%s: %d customers out, want %d", events, got, want)
		}
	}
}

func TestEnergyNotSupplied(t *testing.T) {
	rows := slices.Collect(build(t, twoFeeders).Rows())
	for i := range rows {
		if kw, ok := map[string]float64{"L1": 500, "L2": 11, "L3": 500, "L4": 100}[rows[i].ID]; ok {
			rows[i].LoadKW = &kw
		}
	}
	histories := outage.Fold(mustBuild(t, rows).Feeders, script(t, "10:00 SW log 12:00, 14:00 X log 15:00 customers=7, 16:00 SW log, 10:00 CBB log 11:00"), tenthDay, time.UTC)
	o := histories[0].Outages
	testenv.Near(t, "by the loads", *o[0].EnergyKWh, 200, 1e-9)
	testenv.Near(t, "by the mean load", *o[1].EnergyKWh, 7, 1e-9)
	if o[2].EnergyKWh != nil || histories[1].Outages[0].EnergyKWh != nil {
		t.Error("there is energy with no end or no loads")
	}
}
