package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"gridrel/internal/testkit/testenv"
)

// smallDisk mounts a file system of its own for a test, or skips it where that is not allowed.
func smallDisk(t *testing.T) string {
	dir := t.TempDir()
	if err := unix.Mount("tmpfs", dir, "tmpfs", 0, "size=16m"); err != nil {
		t.Skipf("mounting a small file system needs privileges: %v", err)
	}
	t.Cleanup(func() { _ = unix.Unmount(dir, unix.MNT_DETACH) })
	return dir
}

func TestAFullDiskAcknowledgesNothingAndRecovers(t *testing.T) {
	disk := smallDisk(t)
	filler := filepath.Join(disk, "filler")
	survivesNoWrites(t, disk, func(*testenv.Agent) {
		if err := os.WriteFile(filler, make([]byte, 16<<20), 0o600); err == nil {
			t.Fatal("the disk did not fill")
		}
	}, func(*testenv.Agent) {
		if err := os.Remove(filler); err != nil {
			t.Fatal(err)
		}
	})
}

// With a file size limit of 0 every write fails, as it does on a disk that has turned read-only.
func TestADiskThatRefusesWritesAcknowledgesNothingAndRecovers(t *testing.T) {
	limit := func(bytes uint64) func(*testenv.Agent) {
		return func(a *testenv.Agent) {
			if err := unix.Prlimit(a.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil); err != nil {
				t.Fatal(err)
			}
		}
	}
	survivesNoWrites(t, t.TempDir(), limit(0), limit(unix.RLIM_INFINITY))
}

func survivesNoWrites(t *testing.T, dataDir string, spoil, mend func(*testenv.Agent)) {
	a, broker := startOnMosquitto(t, t.TempDir(), rbtsSettings()+fmt.Sprintf("data_dir: %q\n", dataDir))
	sent := 0
	sendWhileSpoilt := func() {
		a.WaitReady()
		spoil(a)
		sendAll(t, broker, mixedWires(sent, sent+200)...)
		a.Eventually(func() error {
			if _, err := testenv.Get(a.URL + "/readyz"); err == nil || !strings.Contains(err.Error(), "journal cannot be written") {
				return fmt.Errorf("/readyz: %w", err)
			}
			return nil
		})
		a.WaitOutput("is the disk full or read-only?")
		a.WaitMetric("gridrel_journal_events", float64(sent), 0)
		sent += 200
	}

	sendWhileSpoilt()
	mend(a)
	a.WaitMetric("gridrel_journal_events", float64(sent), 0)

	// Had any of these been acknowledged, the broker would not send it to the next process.
	sendWhileSpoilt()
	a.Pause()
	mend(a)
	a.Restart()
	a.WaitMetric("gridrel_journal_events", float64(sent), 0)
	a.WaitReady()
}

func TestAReadOnlyDiskAtTheStartIsAClearError(t *testing.T) {
	disk := smallDisk(t)
	if err := unix.Mount("", disk, "", unix.MS_REMOUNT|unix.MS_RDONLY, ""); err != nil {
		t.Fatal(err)
	}
	refusesToRun(t, localSettings(t, t.TempDir(), fmt.Sprintf("data_dir: %q\n", disk)), "read-only file system")
}

func TestTheAgentStartsOnAFullDisk(t *testing.T) {
	for name, start := range map[string]starter{"Mosquitto": startOnMosquitto, "embedded": startEmbedded} {
		for ending, end := range map[string]func(*testenv.Agent){"stop": func(a *testenv.Agent) { a.Stop() }, "kill": (*testenv.Agent).Kill} {
			t.Run(name+" after a "+ending, func(t *testing.T) {
				disk := smallDisk(t)
				a, broker := start(t, t.TempDir(), rbtsSettings()+fmt.Sprintf("data_dir: %q\n", disk))
				sendAll(t, broker, mixedWires(0, 100)...)
				a.WaitMetric("gridrel_journal_events", 100, 0)
				end(a)
				filler := filepath.Join(disk, "filler")
				if err := os.WriteFile(filler, make([]byte, 16<<20), 0o600); err == nil {
					t.Fatal("the disk did not fill")
				}
				a.Restart()
				a.WaitMetric("gridrel_journal_events", 100, 0)
				if err := os.Remove(filler); err != nil {
					t.Fatal(err)
				}
				a.WaitReady()
				for left := mixedWires(100, 200); len(left) > 0 && a.Running(); time.Sleep(20 * time.Millisecond) {
					left = sendWindow(broker, left, 100)
				}
				a.WaitMetric("gridrel_journal_events", 200, 0)
			})
		}
	}
}
