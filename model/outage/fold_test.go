package outage_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/eventgen"
	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
)

var day1 = time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)

func totals(h outage.History) outage.Totals {
	all := make([]int, len(h.Outages))
	for i := range all {
		all[i] = i
	}
	return h.Totals(all)
}

// build reads lines of "feeder id type from to", with "-" for a blank, and a load's customers in place of to.
func build(t *testing.T, table string) *network.Network {
	t.Helper()
	var rows []network.Row
	for line := range strings.Lines(strings.TrimSpace(table)) {
		c := strings.Fields(line)
		r := network.Row{Feeder: c[0], ID: c[1], Type: c[2], From: strings.Trim(c[3], "-"), To: strings.Trim(c[4], "-")}
		if customers, err := strconv.Atoi(r.To); err == nil {
			r.To, r.Customers = "", &customers
		}
		rows = append(rows, r)
	}
	return mustBuild(t, rows)
}

func mustBuild(t *testing.T, rows []network.Row) *network.Network {
	t.Helper()
	n, err := network.Build(rows, network.Options{AllowLoops: true})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// twoFeeders has 1, 10, 100 and 1,000 customers under CB, R, SEC and SW, so that a sum shows who was out.
const twoFeeders = `
A src source - a0
A CB breaker a0 a1
A L1 load a1 1
A R recloser a1 a2
A L2 load a2 10
A SEC sectionalizer a2 a3
A L3 load a3 100
A SW switch a3 a4
A L4 load a4 1000
A TIE tie a4 b1
A OUT tie a3 -
B src source - b0
B CBB breaker b0 b1
B L5 load b1 20000`

// clock reads "10:00", "10:00:05" or, for a later day, "2+10:00".
func clock(t *testing.T, text string) time.Time {
	t.Helper()
	days := 0
	if before, after, ok := strings.Cut(text, "+"); ok {
		days, text = int(before[0]-'0'), after
	}
	at, err := time.Parse(time.TimeOnly, (text + ":00")[:8])
	if err != nil {
		t.Fatal(err)
	}
	return day1.AddDate(0, 0, days).Add(at.Sub(at.Truncate(24 * time.Hour)))
}

// script reads events such as "10:00 CB open" or "10:00 CB log 11:00 planned", parted by commas.
// The device "-" is blank, and setOption has the words of the form key=value.
func script(t *testing.T, text string) []event.Event {
	t.Helper()
	var events []event.Event
	for line := range strings.SplitSeq(text, ",") {
		words := strings.Fields(line)
		e := eventgen.State("A", strings.Trim(words[1], "-"), 0, clock(t, words[0]))
		if e.Device == "CBB" {
			e.Asset = "B"
		}
		for _, word := range words[2:] {
			switch state := slices.Index([]string{"", "unknown", "open", "closed", "lockout"}, word); {
			case state > 0:
				e.State = event.State(state)
			case word == "log" || word == "date":
				e.Kind, e.DateOnly = event.Outage, word == "date"
			case word == "amend":
				e.Kind = event.Amendment
			case strings.Contains(word, "="):
				setOption(t, &e, word)
			case word == "again":
				e.Ordinal++
			case word == "planned":
				e.Planned = true
			case word == "retained":
				e.Retained = true
			case strings.Contains(word, ":"):
				e.Until = clock(t, word)
			default:
				e.Cause = word
			}
		}
		events = append(events, e)
	}
	return events
}

func setOption(t *testing.T, e *event.Event, word string) {
	t.Helper()
	key, value, _ := strings.Cut(word, "=")
	number, _ := strconv.Atoi(value)
	switch key {
	case "customers":
		e.SetCustomers(number)
	case "minutes":
		e.SetCustomerMinutes(float64(number))
	case "id":
		e.Ref = value
	case "phase":
		e.Phase = value
	case "target":
		e.Target = int64(number)
	case "cause":
		e.Cause, e.Stated = value, e.Stated|event.FieldCause
	case "planned":
		e.Planned, e.Stated = value == "yes", e.Stated|event.FieldPlanned
	case "end":
		e.Until, e.Stated = clock(t, value), e.Stated|event.FieldUntil
	case "clock": // The script's time is the arrival, and the sender's clock is off by this much.
		off, err := time.ParseDuration(value)
		if err != nil {
			t.Fatal(err)
		}
		e.Time, e.Lag = e.Time.Add(off), -off
	default:
		t.Fatalf("unknown option %q", word)
	}
}

// tell writes each outage as "start device customers duration customer-hours", with its marks.
func tell(histories []outage.History) string {
	var lines []string
	for _, h := range histories {
		for _, o := range h.Outages {
			words := []string{strings.TrimSuffix(o.Start.Format(time.TimeOnly), ":00"), o.Device, strconv.Itoa(o.Customers)}
			switch {
			case !o.Sustained:
				words = append(words, "brief")
			case o.DurationSeconds == nil:
				words = append(words, "?")
			default:
				words = append(words, fmt.Sprintf("%gs %.6gh", *o.DurationSeconds, *o.CustomerHours))
			}
			for i, marked := range []bool{o.Ongoing, o.Planned, o.EndedUnseen, o.Cause != ""} {
				if marked {
					words = append(words, []string{"ongoing", "planned", "unseen", o.Cause}[i])
				}
			}
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return strings.Join(lines, ", ")
}

func TestOutages(t *testing.T) {
	for _, c := range []struct{ name, events, want string }{
		{"five minutes is momentary", "10:00 SW open, 10:05 SW closed", "10:00 SW 1000 brief"},
		{"a second more is sustained", "10:00 SW open, 10:05:01 SW closed", "10:00 SW 1000 301s 83.6111h"},
		{"a closing alone changes nothing", "10:00 CB closed, 10:01 TIE open", ""},
		{"repeats", "10:00 SW open, 10:10 SW open, 10:20 SW lockout, 11:00 SW closed, 11:10 SW closed", "10:00 SW 1000 3600s 1000h"},
		{"recloses that end in a lockout", "10:00 SW open, 10:00:02 SW closed, 10:00:12 SW open, 10:00:14 SW closed, 10:00:24 SW lockout, 11:00:24 SW closed", "10:00 SW 1000 3624s 1001.11h"},
		{"closed and lockout at one instant", "10:00 SW open, 10:00:05 SW lockout, 10:00:05 SW closed, 14:00 SW closed", "10:00 SW 1000 14400s 4000h"},
		{"open and closed at one instant", "10:00 SW closed, 10:00 SW open", "10:00 SW 1000 brief"},
		{"failed trial closes", "10:00 SW lockout, 10:20 SW closed, 10:20:01 SW open, 10:40 SW closed, 10:40:01 SW lockout, 11:00:02 SW closed", "10:00 SW 1000 3602s 1000h"},
		{"a close that holds for five minutes and a second", "10:00 SW open, 11:00 SW closed, 11:05:01 SW open, 12:05:01 SW closed", "10:00 SW 1000 3600s 1000h, 11:05:01 SW 1000 3600s 1000h"},
		{"two short openings add up", "10:00 SW open, 10:03 SW closed, 10:04 SW open, 10:07 SW closed", "10:00 SW 1000 420s 100h"},
		{"a trial close at the fifth minute", "10:00 SW open, 10:04:59 SW closed, 10:05:01 SW open, 10:10 SW closed", "10:00 SW 1000 600s 166.111h"},
		{"chatter never adds up", "10:00 SW open, 10:00:02 SW closed, 10:04 SW open, 10:04:02 SW closed, 10:08 SW open, 10:08:02 SW closed", "10:00 SW 1000 brief, 10:08 SW 1000 brief"},
		{"another device soon after is another outage", "10:00 SW open, 11:00 SW closed, 11:02 SEC open, 12:02 SEC closed", "10:00 SW 1000 3600s 1000h, 11:02 SEC 1100 3600s 1100h"},
		{"a trial close that the recloser clears first", "10:00 SEC open, 11:00 SEC closed, 11:00:01 R open, 11:00:02 SEC open, 11:00:03 R closed, 12:00:01 SEC closed", "10:00 SEC 1100 7201s 2200h, 11:00:01 R 10 brief"},
		{"overlapping openings", "10:00 SEC open, 11:00 SEC closed, 10:30 SW open, 12:00 SW closed", "10:00 SEC 1100 7200s 2100h"},
		{"a sectionalizer in the dead time", "10:00 R open, 10:00:01 SEC open, 10:00:02 R closed, 11:00 SEC closed", "10:00 R 10 brief, 10:00 SEC 1100 3600s 1100h"},
		{"the device nearest the source", "10:00 SEC open, 10:03 CB open, 11:00 CB closed, 11:00 SEC closed", "10:00 CB 1111 3600s 1110.45h"},

		{"a tie restores", "10:00 R open, 10:20 SW open, 10:30 TIE closed, 12:00 R closed, 12:10 SW closed, 12:11 TIE open", "10:00 R 1110 7200s 720h"},
		{"a tie restores within five minutes", "10:00 R open, 10:01 SW open, 10:02 TIE closed, 11:00 R closed", "10:00 R 1000 brief, 10:00 R 110 3600s 110h"},
		{"switching beyond what a tie feeds is no outage of its own", "10:00 CB open, 10:01 SEC open, 10:01 SW open, 10:02 OUT closed, 11:00 CB closed, 11:00 SW closed", "10:00 CB 100 brief, 10:00 CB 1011 3600s 1011h"},
		{"a tie that does not hold", "10:00 SW open, 10:01 TIE closed, 10:01:01 TIE open, 11:00:01 SW closed", "10:00 SW 1000 3601s 1000h"},
		{"a transfer at one instant", "10:00 SW open, 10:00 TIE closed, 12:00 TIE open, 12:00 SW closed", ""},
		{"the other feeder trips during a transfer", "09:00 TIE closed, 09:01 SW open planned, 10:00 CBB open, 11:00 CBB closed", "10:00 CBB 1000 3600s 1000h, 10:00 CBB 20000 3600s 20000h"},
		{"a tie feeds the other feeder", "10:00 CBB open, 10:30 TIE closed, 12:00 CBB closed", "10:00 CBB 20000 1800s 10000h"},

		{"still going on", "3+23:00 SW open", "23:00 SW 1000 3600s 1000h ongoing"},
		{"going on for five minutes", "3+23:55 SW open", "23:55 SW 1000 brief ongoing"},
		{"later events are left out", "3+23:00 SW open, 4+01:00 SW closed, 4+02:00 CB open, 5+00:00 CB date", "23:00 SW 1000 3600s 1000h ongoing"},
		{"a logged outage that ends later", "3+23:00 SW log 4+05:00", "23:00 SW 1000 3600s 1000h ongoing"},

		{"planned", "10:00 SW open planned, 10:10 SW open, 11:00 SW closed", "10:00 SW 1000 3600s 1000h planned"},
		{"a planned repair of a fault", "10:00 SW open, 10:30 SW open planned, 11:00 SW closed", "10:00 SW 1000 3600s 1000h"},
		{"a fault on switching in after planned work", "10:00 SW open planned, 11:00 SW closed, 11:01 SW open, 12:01 SW closed", "10:00 SW 1000 3600s 1000h planned, 11:01 SW 1000 3600s 1000h"},
		{"a logged repair within a fault", "10:00 SW log 18:00 storm, 16:00 SW log 17:00 planned repair", "10:00 SW 1000 28800s 8000h storm"},
		{"a logged repair after a fault", "10:00 SW log 12:00, 12:00 SW log 13:00 planned repair", "10:00 SW 1000 10800s 3000h"},
		{"a logged repair of a fault seen live", "10:00 SW open, 13:00 SW closed, 12:00 SW log 13:00 planned", "10:00 SW 1000 10800s 3000h"},
		{"a repair with no end", "10:00 SW log 12:00, 11:00 SW log planned repair", "10:00 SW 1000 7200s 2000h"},
		{"a logged fault at the very switching in", "10:00 SW log 11:00 planned, 11:00 SW log 13:00 storm", "10:00 SW 1000 3600s 1000h planned, 11:00 SW 1000 7200s 2000h storm"},
		{"a live fault at the very switching in", "10:00 SW log 11:00 planned, 11:00 SW open, 13:00 SW closed", "10:00 SW 1000 3600s 1000h planned, 11:00 SW 1000 7200s 2000h"},
		{"a fault with no end at switching in", "10:00 SW log 11:00 planned, 11:00 SW log", "10:00 SW 1000 3600s 1000h planned, 11:00 SW 1000 ?"},
		{"a fault that outlasts planned work", "10:00 SW log 11:00 planned, 10:30 SW log 13:00, 10:45 SW log 10:50 planned", "10:00 SW 1000 3600s 1000h planned, 11:00 SW 1000 7200s 2000h"},
		{"the feed sees work and a fault as one", "10:00 SW open, 13:00 SW closed, 10:00 SW log 11:00 planned, 11:00 SW log 13:00", "10:00 SW 1000 3600s 1000h planned, 11:00 SW 1000 7200s 2000h"},
		{"a fault within planned work interrupts nobody", "10:00 SW log 13:00 planned, 11:00 SW log 12:00 storm", "10:00 SW 1000 10800s 3000h planned"},
		{"planned work that runs late", "10:00 SW log 12:00 planned, 10:20 SW open, 13:00 SW closed", "10:00 SW 1000 10800s 3000h planned"},
		{"the cause comes with the closing", "10:00 SW open, 11:00 SW closed kite", "10:00 SW 1000 3600s 1000h kite"},

		{"unknown is no opening", "10:00 SW unknown, 11:00 SW closed", ""},
		{"unknown is no closing", "10:00 SW open, 10:01 SW unknown, 11:00 SW closed", "10:00 SW 1000 3600s 1000h unseen"},
		{"unknown while the contacts travel", "10:00 SW open, 10:59:59 SW unknown, 11:00 SW closed", "10:00 SW 1000 3600s 1000h"},
		{"a retained opening has no date", "10:00 SW open retained, 11:00 SW closed", ""},
		{"a retained repeat", "10:00 SW open, 10:30 SW open retained, 11:00 SW closed", "10:00 SW 1000 3600s 1000h"},
		{"a stale retained opening hides no trip", "08:00 SW open retained, 10:00 SW open, 11:00 SW closed", "10:00 SW 1000 3600s 1000h"},
		{"a retained opening ends under a trip", "08:00 SW open retained, 10:00 SEC open, 10:30 SW closed, 11:00 SEC closed", "10:00 SEC 1100 3600s 600h"},
		{"a retained transfer", "08:00 SW open retained, 08:00 TIE closed retained, 10:00 SEC open, 11:00 SEC closed", "10:00 SEC 100 3600s 100h"},
		{"a retained closing", "10:00 SW open, 11:00 SW closed retained", "10:00 SW 1000 3600s 1000h unseen"},
		{"a late closing mends a retained one", "10:00 SW open, 11:00 SW closed retained, 10:30 SW closed", "10:00 SW 1000 1800s 500h"},

		{"logged and seen live", "10:00:12 SW open wind, 11:00:36 SW closed, 10:00 SW log 11:00 tree planned", "10:00 SW 1000 3636s 1010h planned tree"},
		{"a poll inside a logged outage", "10:00 SW log 11:00, 10:00:05 SW closed, 10:00:12 SW open, 11:00 SW closed", "10:00 SW 1000 3600s 1000h"},
		{"the log mends a lost closing", "10:00 SW open, 10:00 SW log 11:00, 3+10:00 SW open, 3+11:00 SW closed", "10:00 SW 1000 3600s 1000h, 10:00 SW 1000 3600s 1000h"},
		{"the log does not cut short what the feed saw", "10:00 SW open 11:59, 10:00 SW log 11:00, 2+12:00 SW closed", "10:00 SW 1000 180000s 50000h"},
		{"the log dates a retained opening", "10:00 SW log 12:00, 11:00 SW open retained", "10:00 SW 1000 7200s 2000h"},
		{"logged twice", "10:00 SW log 11:00, 10:00 SW log 11:00", "10:00 SW 1000 3600s 1000h"},
		{"a load or a source in the log", "10:00 L2 log 11:00, 12:00 src log 13:00", "10:00 L2 10 3600s 10h, 12:00 src 1111 3600s 1111h"},

		{"no end", "10:00 SEC log, 12:00 SW open, 13:00 SW closed", "10:00 SEC 1100 ?, 12:00 SW 1000 3600s 1000h"},
		{"no end, a moment ago", "3+23:59 SW log", "23:59 SW 1000 ?"},
		{"no end, and seen live", "10:00 SW log tree, 10:01 SW open, 11:01 SW closed", "10:01 SW 1000 3600s 1000h tree"},
		{"no end, and seen as a flicker", "10:00 SW log, 10:00 SW open, 10:00:02 SW closed", "10:00 SW 1000 ?"},
		{"no end, twice at once", "10:00 SW log, 10:00 SEC log", "10:00 SEC 1100 ?"},
		{"no end, within another outage", "10:00 SEC log 11:00, 10:30 SW log", "10:00 SEC 1100 3600s 1100h"},
		{"a date alone", "00:00 SW date, 00:00 SW date", "00:00 SW 1000 ?"},
		{"two rows of one date", "00:00 SW date, 00:00 SW date again", "00:00 SW 1000 ?, 00:00 SW 1000 ?"},
		{"dates of two devices", "00:00 SW date, 00:00 SEC date", "00:00 SEC 1100 ?, 00:00 SW 1000 ?"},
		{"a date and a timed outage", "00:00 SW date tree, 10:00 SW open, 11:00 SW closed", "10:00 SW 1000 3600s 1000h tree"},
		{"a date and a row with no end", "00:00 SW date, 10:00 SW log", "10:00 SW 1000 ?"},
		{"two dates and one timed outage", "00:00 SW date, 00:00 SW date again, 10:00 SW log 11:00", "00:00 SW 1000 ?, 10:00 SW 1000 3600s 1000h"},
		{"a date pairs with its own kind", "00:00 SW date, 00:00 SW date planned, 10:00 SW log 11:00 planned", "00:00 SW 1000 ?, 10:00 SW 1000 3600s 1000h planned"},
		{"a date exported again with its cause", "00:00 SW date, 00:00 SW date Unknown, 00:00 SW date wind", "00:00 SW 1000 ? wind"},
		{"two dates exported again", "00:00 SW date, 00:00 SW date again, 00:00 SW date wind, 00:00 SW date again kite", "00:00 SW 1000 ? wind, 00:00 SW 1000 ? kite"},
		{"a planned date and a logged fault", "00:00 SW date planned, 10:00 SW log 11:00", "00:00 SW 1000 ? planned, 10:00 SW 1000 3600s 1000h"},
		{"a planned date and a lockout", "00:00 SW date planned, 10:00 SW lockout, 11:00 SW closed", "00:00 SW 1000 ? planned, 10:00 SW 1000 3600s 1000h"},
		{"a planned date and a bare opening", "00:00 SW date planned, 10:00 SW open, 11:00 SW closed", "10:00 SW 1000 3600s 1000h planned"},
		{"a fault's date and planned work", "00:00 SW date, 10:00 SW log 11:00 planned", "00:00 SW 1000 ?, 10:00 SW 1000 3600s 1000h planned"},
		{"a date and a momentary event", "00:00 SW date, 10:00 SW open, 10:00:02 SW closed", "00:00 SW 1000 ?, 10:00 SW 1000 brief"},
		{"a date and the next day's outage", "00:00 SW date, 1+10:00 SW log 1+11:00", "00:00 SW 1000 ?, 10:00 SW 1000 3600s 1000h"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := tell(fold(t, twoFeeders, c.events)); got != c.want {
				t.Errorf("\n got %s\nwant %s", got, c.want)
			}
		})
	}
}

// fold runs a script until the start of the fifth day.
func fold(t *testing.T, table, events string) []outage.History {
	t.Helper()
	return outage.Fold(build(t, table).Feeders, script(t, events), day1.AddDate(0, 0, 4), time.UTC)
}

func TestClosedRingBetweenTwoSources(t *testing.T) {
	const ring = `
A src source - a0
A CB breaker a0 a1
A L1 load a1 1
A SW switch a1 b1
B src source - b0
B CBB breaker b0 b1
B L2 load b1 10`
	histories := fold(t, ring, "08:00 CB open, 10:00 CBB open, 11:00 CB closed, 00:00 SW date")
	if got, want := tell(histories), "10:00 CBB 1 3600s 1h, 10:00 CBB 10 3600s 10h"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := kinds(histories); got != "nobody_interrupted" {
		t.Errorf("warnings: %s", got)
	}
	if got := histories[0].Caveats(day1, day1.AddDate(1, 0, 0)); len(got) != 1 || !strings.Contains(got[0], "feeds no customer on its own: 1") {
		t.Errorf("caveats: %q", got)
	}
}

func TestStateAtTheEnd(t *testing.T) {
	h := fold(t, twoFeeders, "10:00 SW open planned, 10:00 TIE closed, 2+23:59 R open, 2+23:59:05 R lockout, 3+10:00 CB open retained,"+
		"11:00 SEC unknown, 12:00 SEC closed, 13:00 SEC unknown, 10:00 X open, 10:01 X open, 11:00 X closed, 12:00 X closed")[0]
	want := []outage.OpenDevice{
		{Device: "CB", Since: clock(t, "3+10:00"), CustomersOut: 111},
		{Device: "R", Since: clock(t, "2+23:59"), SinceKnown: true, Lockout: true, CustomersOut: 110, Overdue: true},
		{Device: "SW", Since: clock(t, "10:00"), SinceKnown: true, Planned: true},
	}
	if diff := cmp.Diff(want, h.OpenDevices); diff != "" {
		t.Error(diff)
	}
	if h.CustomersOut != 111 || !slices.Equal(h.ClosedTies, []string{"TIE"}) {
		t.Errorf("%d customers out, ties %v", h.CustomersOut, h.ClosedTies)
	}
	sec, _ := h.Feeder.Find("SEC")
	if diff := cmp.Diff([]outage.Stale{{sec, clock(t, "11:00"), clock(t, "12:00")}, {sec, clock(t, "13:00"), time.Time{}}}, h.Stale); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]outage.UnknownDevice{{"X", 2, clock(t, "11:00")}}, h.UnknownDevices); diff != "" {
		t.Error(diff)
	}
	if got := h.Caveats(day1, day1.AddDate(1, 0, 0)); len(got) != 1 || !strings.Contains(got[0], "only from a retained state: 1") {
		t.Errorf("caveats: %q", got)
	}
}

func TestARowWithNoEndLeavesNothingOpen(t *testing.T) {
	if h := fold(t, twoFeeders, "3+23:59 CB log, 3+00:00 R date")[0]; h.CustomersOut != 0 || len(h.OpenDevices) != 0 {
		t.Errorf("%d customers out, open: %v", h.CustomersOut, h.OpenDevices)
	}
}

func TestATieToAFeederOutsideTheGroupAlwaysHasSupply(t *testing.T) {
	events := script(t, "10:00 SW open, 10:30 TIE closed, 11:00 CBB open")
	got := tell(outage.Fold(build(t, twoFeeders).Feeders[:1], events, clock(t, "12:00"), time.UTC))
	if want := "10:00 SW 1000 1800s 500h"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestIndices(t *testing.T) {
	const table = `
A src source - a0
A CB breaker a0 a1
A L1 load a1 90
A FU fuse a1 a2
A L2 load a2 10`
	near := func(what string, got *float64, want float64) {
		t.Helper()
		testenv.Near(t, what, *got, want, 1e-12)
	}
	x := totals(fold(t, table, "10:00 CB open, 10:01 CB closed, 1+10:00 CB open, 1+10:05 CB closed, 2+10:00 CB open, 2+10:05:01 CB closed")[0])
	near("SAIFI", x.SAIFI(), 1)
	near("SAIDI", x.SAIDIHours(), 301.0/3600)
	near("MAIFI_E", x.MAIFIE(), 2)

	x = totals(fold(t, table, "10:00 CB open, 10:00:02 CB closed, 10:00:12 CB open, 10:00:14 CB closed, 10:00:24 CB lockout, 11:00:24 CB closed")[0])
	near("SAIFI", x.SAIFI(), 1)
	near("MAIFI_E", x.MAIFIE(), 0)

	x = totals(fold(t, table, "10:00 CB open, 10:00:02 CB closed, 10:00:12 CB open, 10:00:14 CB closed")[0])
	near("MAIFI", x.MAIFI(), 2)
	near("MAIFI_E", x.MAIFIE(), 1)
	if x.CAIDIHours() != nil || x.CAIFI() != nil || x.CTAIDIHours() != nil {
		t.Error("there are means over no interruptions")
	}

	x = totals(fold(t, table, "10:00 FU log 11:00, 1+10:00 FU log 1+11:00, 2+10:00 FU log 2+11:00")[0])
	near("SAIFI", x.SAIFI(), 0.3)
	near("CAIFI", x.CAIFI(), 3)
	near("CTAIDI", x.CTAIDIHours(), 3)
	near("CAIDI", x.CAIDIHours(), 1)
	near("ASAI", x.ASAI(100*time.Hour), 0.997)
	near("CEMI-3", x.CEMI(3), 0.1)
	near("CEMI-4", x.CEMI(4), 0)

	x = totals(fold(t, table, "00:00 CB date, 10:00 FU log")[0])
	near("SAIFI", x.SAIFI(), 1.1)
	if x.UnknownDurations != 2 || x.SAIDIHours() != nil || x.CAIDIHours() != nil || x.CTAIDIHours() != nil || x.ASAI(time.Hour) != nil {
		t.Errorf("durations made only of unknown ones: %+v", x)
	}
}

// The cost of an operation must not grow with the feeder.
func BenchmarkFold(b *testing.B) {
	for _, elements := range []int{1_000, 100_000} {
		f := netgen.Must(netgen.Bushy("F", elements)).Feeders[0]
		events := eventgen.Trips(f, 50_000, day1, day1.AddDate(20, 0, 0))
		b.Run(fmt.Sprintf("elements=%d", elements), func(b *testing.B) {
			for b.Loop() {
				outage.Fold([]*network.Feeder{f}, events, day1.AddDate(20, 0, 0), time.UTC)
			}
		})
	}
}
