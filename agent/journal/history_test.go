package journal

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/model/event"
)

func TestAHistoryIsInOrderWhateverOrderSQLiteJoinsItIn(t *testing.T) {
	j := openIn(t, t.TempDir())
	var events []event.Event
	for i := range 60 {
		events = append(events, position(fmt.Sprint("R,", i%7), time.Duration(i*37%11)*time.Hour, event.Open))
	}
	must(t, j.Append(t.Context(), events))
	want, err := j.NumberedHistory(t.Context(), north, nil)
	must(t, err)
	for _, e := range want {
		if e != events[e.ID-1] {
			t.Fatalf("event %d is %+v", e.ID, e)
		}
	}
	query, err := j.reader.PrepareContext(t.Context(), historyQuery("record || id ORDER BY id DESC"))
	must(t, err)
	defer query.Close()
	got, err := history(t.Context(), query, north, nil)
	must(t, err)
	if diff := cmp.Diff(want, got, sameContent); diff != "" || len(got) != 60 || !slices.IsSortedFunc(got, func(a, b event.Event) int { return a.Time.Compare(b.Time) }) {
		t.Errorf("%d events, out of order\n%s", len(got), diff)
	}
}

func TestALagIsKeptAndMakesNoSecondEvent(t *testing.T) {
	j := openIn(t, t.TempDir())
	plain, other := position("R1", 0, event.Open), position("R2", 0, event.Open)
	jumped, again := plain, plain
	jumped.Lag, again.Lag = 24*365*time.Hour, -time.Hour
	must(t, j.Append(t.Context(), []event.Event{other, jumped, plain, again}))
	if diff := cmp.Diff([]event.Event{jumped, other}, historyOf(t, j, north), sameContent); diff != "" {
		t.Error(diff)
	}
	if entries := entriesOf(t, j); len(entries) != 2 || entries[0].Lag != jumped.Lag || entries[1].Lag != 0 || countOf(t, j) != 2 {
		t.Errorf("%d events: %+v", countOf(t, j), entries)
	}
}

func TestCompactionKeepsPhasesAndLagsApart(t *testing.T) {
	j := openIn(t, t.TempDir())
	var events []event.Event
	for i := range 20 {
		e := position("R1", time.Duration(i)*time.Second, event.Closed)
		e.Phase = "AB"[i%2:][:1]
		events = append(events, e)
	}
	events[18].Lag = time.Hour
	must(t, j.Append(t.Context(), events))
	_, err := j.Compact(t.Context(), time.Now().Add(time.Hour), 0)
	must(t, err)
	var got []string
	for _, e := range historyOf(t, j, north) {
		got = append(got, fmt.Sprint(e.Phase, " ", e.Messages(), " ", e.Lag))
	}
	if diff := cmp.Diff([]string{"A 1 0s", "B 1 0s", "A 8 0s", "B 9 0s", "A 1 1h0m0s"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestMergeCarriesVoidsAndAmendments(t *testing.T) {
	ctx := t.Context()
	void := func(j *Journal, ids ...int64) { must(t, j.VoidAll(ctx, ids, "a test")) }
	from, to := openIn(t, t.TempDir()), openIn(t, t.TempDir())
	amendment := event.Event{Kind: event.Amendment, Asset: north.Name, Time: epoch, Target: 4, Stated: event.FieldCause, Cause: "tree"}
	must(t, from.Append(ctx, []event.Event{statedRow(1), statedRow(2), statedRow(3), statedRow(4), amendment}))
	void(from, 1, 2, 3)
	void(from, 8) // Row 3 is reinstated.
	// The other journal has other ids, lacks row 4, and has voided rows 2 and 3 itself.
	must(t, to.Append(ctx, []event.Event{statedRow(3), statedRow(2), statedRow(1)}))
	void(to, 1, 2)

	for _, wantStored := range []int{1, 0} {
		stored, duplicates, err := to.Merge(ctx, from, north)
		must(t, err)
		got, err := to.NumberedHistory(ctx, north, nil)
		must(t, err)
		if stored != wantStored || duplicates != 4-wantStored || len(entriesOf(t, to)) != 9 {
			t.Errorf("%d stored, %d duplicates, %d entries", stored, duplicates, len(entriesOf(t, to)))
		}
		if len(got) != 3 || got[0].Ref != "INC-3" || got[1].Ref != "INC-4" || got[2].Target != got[1].ID {
			t.Errorf("want rows 3 and 4, and the amendment of 4: %+v", got)
		}
	}
}

func TestAClosingThatAnEventOvertookIsRefused(t *testing.T) {
	j := openIn(t, t.TempDir())
	closings := []event.Event{{Kind: event.Closing, Asset: north.Name, Time: epoch.Add(time.Hour), Books: &event.Books{Customers: 5}}}
	must(t, j.Append(t.Context(), []event.Event{position("R1", 0, event.Open), position("R1", 2*time.Hour, event.Closed)}))
	if err := j.AppendClosings(t.Context(), closings, Position{}); err == nil || !strings.Contains(err.Error(), "try again") {
		t.Errorf("got %v", err)
	}
	must(t, j.AppendClosings(t.Context(), closings, Position{LastID: 1}))
}

func TestADeletedJournalAcceptsNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not delete an open file")
	}
	dir := filepath.Join(t.TempDir(), "data")
	j := openIn(t, dir)
	must(t, j.Append(t.Context(), []event.Event{statedRow(1)}))
	must(t, os.RemoveAll(dir))
	for _, state := range []string{"deleted", "replaced"} {
		if err := j.Append(t.Context(), []event.Event{statedRow(2)}); err == nil || !strings.Contains(err.Error(), "deleted or replaced") {
			t.Errorf("%s: %v", state, err)
		}
		openIn(t, dir)
	}
}

func TestACleanStopKeepsTheSideFilesWithNothingInTheLog(t *testing.T) {
	j := openIn(t, t.TempDir())
	must(t, j.Append(t.Context(), []event.Event{statedRow(1)}))
	must(t, j.Close())
	log, logErr := os.Stat(j.path + "-wal")
	if _, err := os.Stat(j.path + "-shm"); err != nil || logErr != nil || log.Size() != 0 {
		t.Errorf("%v, %v, %+v", err, logErr, log)
	}
}

func BenchmarkHistory(b *testing.B) {
	j, err := Open(b.Context(), b.TempDir())
	if err != nil {
		b.Fatal(err)
	}
	defer j.Close()
	var events []event.Event
	for i := range 1000 {
		events = append(events, position("REC-1", time.Duration(i)*time.Hour, event.Open+event.State(i%2)))
	}
	if err := j.Append(b.Context(), events); err != nil {
		b.Fatal(err)
	}
	for name, query := range map[string]*sql.Stmt{"plain": j.selectHistory, "numbered": j.selectNumbered} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if events, err = history(b.Context(), query, north, events[:0]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
