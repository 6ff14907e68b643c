package journal

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/model/dga"
	"gridrel/model/event"
)

var (
	epoch       = time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)
	north       = Asset{Name: "north"}
	sameContent = cmp.AllowUnexported(dga.Gases{})
)

func openIn(t *testing.T, dir string) *Journal {
	t.Helper()
	j, err := Open(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = j.Close() })
	return j
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func position(device string, after time.Duration, state event.State) event.Event {
	return event.Event{Kind: event.Position, Asset: north.Name, Device: device, Time: epoch.Add(after), State: state}
}

func historyOf(t *testing.T, j *Journal, asset Asset) []event.Event {
	t.Helper()
	events, err := j.History(t.Context(), asset, nil)
	must(t, err)
	return events
}

func countOf(t *testing.T, j *Journal) int64 {
	t.Helper()
	p, err := j.Position(t.Context())
	must(t, err)
	return p.Events
}

func TestAnEventIsKeptOnceAcrossRestarts(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a #1 100%? folder")
	j := openIn(t, dir)
	open, closed := position("R1", 0, event.Open), position("R1", time.Hour, event.Closed)
	batch := []event.Event{closed, open, closed}
	must(t, j.Append(t.Context(), batch))
	if batch[0].ID != 1 || batch[1].ID != 2 || batch[2].ID != 0 {
		t.Errorf("ids %d, %d, %d; want 1, 2, 0", batch[0].ID, batch[1].ID, batch[2].ID)
	}
	created := j.Created()
	must(t, j.Close())

	j = openIn(t, dir)
	elsewhere := open
	elsewhere.Time = open.Time.In(time.FixedZone("", 7*3600))
	must(t, j.Append(t.Context(), []event.Event{elsewhere}))
	if diff := cmp.Diff([]event.Event{open, closed}, historyOf(t, j, north), sameContent); diff != "" {
		t.Error(diff)
	}
	if countOf(t, j) != 2 || !j.Created().Equal(created) {
		t.Errorf("%d events, created %v; want 2, %v", countOf(t, j), j.Created(), created)
	}
	if n, err := j.CountUntil(t.Context(), epoch); n != 1 || err != nil {
		t.Errorf("CountUntil = %d, %v; want 1", n, err)
	}
}

func TestAFeederAndATransformerMayShareAName(t *testing.T) {
	j := openIn(t, t.TempDir())
	work := event.Event{Kind: event.Maintenance, Asset: north.Name, Time: epoch}
	must(t, j.Append(t.Context(), []event.Event{position("R1", 0, event.Open), work}))
	if got := historyOf(t, j, Asset{north.Name, true}); len(got) != 1 || got[0].Kind != event.Maintenance {
		t.Errorf("got %+v", got)
	}
}

func TestTwoWritersLoseNothing(t *testing.T) {
	dir := t.TempDir()
	var wg sync.WaitGroup
	for w := range 2 {
		wg.Go(func() {
			j, err := Open(t.Context(), dir)
			for i := 0; i < 20 && err == nil; i++ {
				err = j.Append(t.Context(), []event.Event{position(fmt.Sprint("R", w), time.Duration(i), event.Open)})
			}
			if err != nil {
				t.Error(err)
				return
			}
			_ = j.Close()
		})
	}
	wg.Wait()
	if j := openIn(t, dir); countOf(t, j) != 40 || len(historyOf(t, j, north)) != 40 {
		t.Errorf("%d events, want 40", countOf(t, j))
	}
}

func TestVoidRetractsAndVoidingTheVoidReinstates(t *testing.T) {
	j := openIn(t, t.TempDir())
	trip := []event.Event{position("R1", 0, event.Open)}
	must(t, j.Append(t.Context(), trip))
	_, void, err := j.Void(t.Context(), 1, "a test of the relay")
	must(t, err)
	must(t, j.Append(t.Context(), trip))
	if got := historyOf(t, j, north); len(got) != 0 {
		t.Errorf("a void event that arrives again is back: %+v", got)
	}
	for id, want := range map[int64]string{1: "void already", 9: "no event 9"} {
		if _, _, err := j.Void(t.Context(), id, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Void(%d) = %v, want %q", id, err, want)
		}
	}

	_, _, err = j.Void(t.Context(), void.ID, "it was real")
	must(t, err)
	if got := historyOf(t, j, north); len(got) != 1 {
		t.Errorf("not reinstated: %+v", got)
	}
	entries, err := j.Entries(t.Context(), Filter{Asset: north})
	if err != nil || len(entries) != 3 || entries[0].Voided || !entries[1].Voided || entries[2].Voided {
		t.Errorf("entries %+v, %v", entries, err)
	}
}

func TestOnlyTheLatestRejectsAreKept(t *testing.T) {
	j := openIn(t, t.TempDir())
	for i := range 3 {
		var rejects []Reject
		for k := range 70 {
			rejects = append(rejects, NewReject(epoch, fmt.Sprint("t/", i*70+k), bytes.Repeat([]byte("x\xff"), 1<<19), errors.New("not JSON")))
		}
		must(t, j.Append(t.Context(), nil, rejects...))
	}
	kept, err := j.Rejects(t.Context())
	must(t, err)
	if len(kept) != keptRejects || kept[0].Topic != "t/209" || len(kept[0].Payload) > 4*keptRejectBytes || countOf(t, j) != 0 {
		t.Errorf("%d kept, the first %+v", len(kept), kept[0])
	}
}

func TestBadFilesAreRefusedAndLeftUntouched(t *testing.T) {
	dir := t.TempDir()
	j := openIn(t, dir)
	var events []event.Event
	for i := range 2000 {
		events = append(events, position("R-marker", time.Duration(i)*time.Hour, event.Open))
	}
	must(t, j.Append(t.Context(), events))
	must(t, j.Close())
	good, err := os.ReadFile(filepath.Join(dir, FileName))
	must(t, err)
	with := func(offset int, b ...byte) []byte {
		changed := bytes.Clone(good)
		copy(changed[offset:], b)
		return changed
	}
	for name, c := range map[string]struct {
		content []byte
		want    string
	}{
		"empty":        {nil, "damaged"},
		"text":         {[]byte(strings.Repeat("not a database\n", 100)), "damaged"},
		"cut short":    {good[:len(good)/2], "damaged"},
		"zeroed page":  {with(len(good)-8192, make([]byte, 4096)...), "damaged"},
		"one byte":     {with(bytes.LastIndex(good, []byte("R-marker")), 'S'), "damaged"},
		"newer format": {with(63, currentFormat+1), "newer than this release"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), FileName)
			must(t, os.WriteFile(path, c.content, 0o600))
			if _, err := Open(t.Context(), filepath.Dir(path)); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
				t.Errorf("got %v, want the path and %q", err, c.want)
			}
			if after, _ := os.ReadFile(path); !bytes.Equal(after, c.content) {
				t.Error("the file was changed")
			}
		})
	}
}

func TestFilesArePrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	dir := filepath.Join(t.TempDir(), "data")
	j := openIn(t, dir)
	must(t, j.Append(t.Context(), []event.Event{position("R1", 0, event.Open)}))
	must(t, j.Backup(t.Context(), filepath.Join(dir, "backup.db")))
	files, err := filepath.Glob(filepath.Join(dir, "*"))
	if err != nil || len(files) != 4 {
		t.Errorf("files %v, %v; want the journal, its two side files and the backup", files, err)
	}
	for _, path := range append(files, dir) {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s: %v, %v", path, info.Mode(), err)
		}
	}
}

func TestRestoreRecordsTheGapSinceTheBackup(t *testing.T) {
	dir := t.TempDir()
	j := openIn(t, dir)
	must(t, j.Append(t.Context(), []event.Event{position("R1", 0, event.Open)}))
	backup := filepath.Join(t.TempDir(), "backup.db")
	must(t, j.Backup(t.Context(), backup))
	must(t, j.Append(t.Context(), []event.Event{position("R1", time.Hour, event.Closed)}))
	if err := j.Backup(t.Context(), backup); err == nil {
		t.Error("a backup replaced a file")
	}
	if _, err := Restore(t.Context(), backup, dir); err == nil {
		t.Error("a restore replaced a journal")
	}

	dir = filepath.Join(t.TempDir(), "new")
	taken, err := Restore(t.Context(), backup, dir)
	must(t, err)
	restored := openIn(t, dir)
	gaps := historyOf(t, restored, Asset{})
	if len(historyOf(t, restored, north)) != 1 || len(gaps) != 1 || !gaps[0].Time.Equal(taken) || !restored.Created().Equal(j.Created()) {
		t.Errorf("history %+v, gaps %+v", historyOf(t, restored, north), gaps)
	}
	must(t, restored.Append(t.Context(), []event.Event{position("R1", time.Hour, event.Closed)}))
}
