package journal

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/model/event"
)

func polls(from, to, step time.Duration, state event.State) (events []event.Event) {
	for at := from; at < to; at += step {
		events = append(events, position("R1", at, state))
	}
	return events
}

func span(from, until time.Duration, state event.State, repeats int) event.Event {
	e := position("R1", from, state)
	e.Until, e.Repeats = epoch.Add(until), repeats
	return e
}

func compact(t *testing.T, j *Journal, before, maxSilence time.Duration) {
	t.Helper()
	_, err := j.Compact(t.Context(), epoch.Add(before), maxSilence)
	must(t, err)
}

func TestCompactionKeepsChangesSilencesAndTheCount(t *testing.T) {
	const s = time.Second
	j := openIn(t, t.TempDir())
	must(t, j.Append(t.Context(), polls(0, 100*s, s, event.Closed)))
	must(t, j.Append(t.Context(), polls(100*s, 200*s, s, event.Open)))
	must(t, j.Append(t.Context(), polls(240*s, 300*s, s, event.Open)))
	compact(t, j, 150*s, 30*s)
	compact(t, j, 299*s, 30*s)
	want := []event.Event{
		position("R1", 0, event.Closed), span(s, 99*s, event.Closed, 99),
		position("R1", 100*s, event.Open), span(101*s, 199*s, event.Open, 99),
		span(240*s, 298*s, event.Open, 59), position("R1", 299*s, event.Open),
	}
	check := func(when string) {
		if diff := cmp.Diff(want, historyOf(t, j, north), sameContent); diff != "" || countOf(t, j) != 260 {
			t.Errorf("%s: %d events, want 260\n%s", when, countOf(t, j), diff)
		}
	}
	check("compacted")

	must(t, j.Append(t.Context(), polls(0, 100*s, s, event.Closed)))
	compact(t, j, 299*s, 30*s)
	check("sent again and compacted")
	must(t, j.Check(t.Context()))
}

func TestALateOpeningAmongCompactedRepeatsStillEnds(t *testing.T) {
	const m = time.Minute
	j := openIn(t, t.TempDir())
	must(t, j.Append(t.Context(), polls(0, 100*m, 10*m, event.Closed)))
	compact(t, j, 100*m, 0)
	must(t, j.Append(t.Context(), []event.Event{position("R1", 42*m, event.Open)}))
	compact(t, j, 100*m, 0)
	want := []event.Event{
		position("R1", 0, event.Closed), span(10*m, 90*m, event.Closed, 9),
		position("R1", 40*m, event.Closed), position("R1", 42*m, event.Open), position("R1", 50*m, event.Closed),
	}
	if diff := cmp.Diff(want, historyOf(t, j, north), sameContent); diff != "" {
		t.Error(diff)
	}
}

func TestCompactionSparesVoidedEvents(t *testing.T) {
	j := openIn(t, t.TempDir())
	must(t, j.Append(t.Context(), polls(0, 10*time.Second, time.Second, event.Closed)))
	_, void, err := j.Void(t.Context(), 5, "")
	must(t, err)
	compact(t, j, time.Hour, 0)
	if _, _, err := j.Void(t.Context(), void.ID, ""); err != nil {
		t.Fatal(err)
	}
	total := 0
	for _, e := range historyOf(t, j, north) {
		total += e.Messages()
	}
	if total != 10 {
		t.Errorf("%d messages, want 10", total)
	}
}

func TestALateRepeatOffThePaceIsKept(t *testing.T) {
	const m = time.Minute
	j := openIn(t, t.TempDir())
	must(t, j.Append(t.Context(), polls(0, 150*m, 30*m, event.Closed)))
	compact(t, j, 150*m, 0)
	late := position("R1", 66*m, event.Closed)
	must(t, j.Append(t.Context(), []event.Event{late}))
	compact(t, j, 150*m, 0)
	want := []event.Event{position("R1", 0, event.Closed), span(30*m, 120*m, event.Closed, 4), late}
	if diff := cmp.Diff(want, historyOf(t, j, north), sameContent); diff != "" || countOf(t, j) != 6 {
		t.Errorf("%d events, want 6\n%s", countOf(t, j), diff)
	}
}

func TestVoidedRepeatsStayVoidWhenSentAgain(t *testing.T) {
	j := openIn(t, t.TempDir())
	for round := range 2 {
		must(t, j.Append(t.Context(), polls(0, 30*time.Minute, time.Minute, event.Open)))
		for range 2 {
			if got := historyOf(t, j, north); round > 0 && len(got) > 0 {
				t.Errorf("got %+v", got)
			}
			compact(t, j, time.Hour, 0)
		}
		for id := int64(1); id <= 2 && round == 0; id++ {
			_, _, err := j.Void(t.Context(), id, "")
			must(t, err)
		}
	}
}
