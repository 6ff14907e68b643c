package journal

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/model/event"
)

// fixture copies the journal of a released format to a new folder.
func fixture(t *testing.T, format int) (dir string, content []byte) {
	t.Helper()
	content, err := os.ReadFile(fmt.Sprintf("testdata/format-%d.db", format))
	must(t, err)
	dir = t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, FileName), content, 0o600))
	return dir, content
}

func formatOf(t *testing.T, j *Journal) (format int) {
	t.Helper()
	must(t, j.reader.QueryRowContext(t.Context(), "PRAGMA user_version").Scan(&format))
	return format
}

func entriesOf(t *testing.T, j *Journal) []Entry {
	t.Helper()
	entries, err := j.Entries(t.Context(), Filter{})
	must(t, err)
	return entries
}

func sameEntries(t *testing.T, want, got []Entry) {
	t.Helper()
	if diff := cmp.Diff(want, got, sameContent, cmp.AllowUnexported(Entry{})); diff != "" {
		t.Error(diff)
	}
}

func statedRow(i int) event.Event {
	e := event.Event{Kind: event.Outage, Asset: north.Name, Time: epoch, Ref: fmt.Sprint("INC-", i)}
	e.SetCustomers(i)
	return e
}

func TestFormat1IsReadAsItIsAndMigratedByTheFirstWrite(t *testing.T) {
	dir, content := fixture(t, 1)
	j := openIn(t, dir)
	must(t, j.Check(t.Context()))
	before := entriesOf(t, j)
	if now, _ := os.ReadFile(j.path); !bytes.Equal(now, content) {
		t.Error("reading changed the file")
	}
	must(t, j.Append(t.Context(), []event.Event{statedRow(1)}))
	if formatOf(t, j) != 2 {
		t.Errorf("format %d after a write", formatOf(t, j))
	}
	sameEntries(t, before, entriesOf(t, j)[1:])
}

func TestABackupOfFormat1IsRestoredAndLeftUntouched(t *testing.T) {
	old, content := fixture(t, 1)
	dir := t.TempDir()
	_, err := Restore(t.Context(), filepath.Join(old, FileName), dir)
	must(t, err)
	if now, _ := os.ReadFile(filepath.Join(old, FileName)); !bytes.Equal(now, content) {
		t.Error("the backup was changed")
	}
	sameEntries(t, entriesOf(t, openIn(t, old)), entriesOf(t, openIn(t, dir))[1:])
}

func TestAKillDuringTheMigrationLeavesFormat1Whole(t *testing.T) {
	if dir := os.Getenv("GRIDREL_TEST_MIGRATE"); dir != "" {
		migrateAndWait(t, dir)
	}
	dir, _ := fixture(t, 1)
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "GRIDREL_TEST_MIGRATE="+dir)
	out, err := child.StdoutPipe()
	must(t, errors.Join(err, child.Start()))
	said := make([]byte, len("half-way"))
	_, err = io.ReadFull(out, said)
	must(t, errors.Join(err, child.Process.Kill()))
	_ = child.Wait() // It was killed.
	if log, err := os.Stat(filepath.Join(dir, FileName+"-wal")); string(said) != "half-way" || err != nil || log.Size() == 0 {
		t.Fatalf("the child said %q, and had not begun to write: %v", said, err)
	}

	untouched, _ := fixture(t, 1)
	j := openIn(t, dir)
	sameEntries(t, entriesOf(t, openIn(t, untouched)), entriesOf(t, j))
	killed := formatOf(t, j)
	must(t, j.Append(t.Context(), []event.Event{statedRow(1)}))
	must(t, j.Check(t.Context()))
	if killed != 1 || formatOf(t, j) != 2 {
		t.Errorf("format %d after the kill, and %d after a write", killed, formatOf(t, j))
	}
}

// migrateAndWait stops in the migrating transaction, with some of its pages on disk.
func migrateAndWait(t *testing.T, dir string) {
	j := openIn(t, dir)
	_, err := j.writer.ExecContext(t.Context(), "PRAGMA cache_size = 1")
	must(t, err)
	must(t, j.write(t.Context(), func(tx *sql.Tx) error {
		a, err := newAppender(t.Context(), tx, epoch)
		for i := 0; i < 1000 && err == nil; i++ {
			err = a.addAll(t.Context(), []event.Event{statedRow(i)})
		}
		must(t, err)
		fmt.Print("half-way")
		time.Sleep(time.Minute)
		return errors.New("not killed")
	}))
}

// An event must be written as each release wrote it, or it would be stored a second time when it comes again.
func TestTheEventsOfEveryFormatAreFoundAsRepeats(t *testing.T) {
	for format := 1; format <= currentFormat; format++ {
		dir, _ := fixture(t, format)
		j := openIn(t, dir)
		if formatOf(t, j) != format {
			t.Errorf("the journal of format %d has format %d", format, formatOf(t, j))
		}
		before := entriesOf(t, j)
		for _, e := range before {
			if e.Kind != event.Void {
				must(t, j.Append(t.Context(), []event.Event{e.Event}))
			}
		}
		sameEntries(t, before, entriesOf(t, j))
	}
}
