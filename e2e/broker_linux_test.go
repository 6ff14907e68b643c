package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"gridrel/internal/testkit/testenv"
)

func TestTheEmbeddedBrokerOutlivesADiskThatTakesNoWrites(t *testing.T) {
	t.Run("full", func(t *testing.T) {
		t.Parallel()
		disk := smallDisk(t)
		filler := filepath.Join(disk, "filler")
		brokerSurvives(t, disk, func(_ *testenv.Agent, spoilt bool) error {
			if !spoilt {
				return os.Remove(filler)
			}
			_ = os.WriteFile(filler, make([]byte, 16<<20), 0o600) // It is meant to run out of room.
			return nil
		})
	})
	t.Run("refusing", func(t *testing.T) {
		t.Parallel()
		brokerSurvives(t, t.TempDir(), func(a *testenv.Agent, spoilt bool) error {
			limit := &unix.Rlimit{Cur: unix.RLIM_INFINITY, Max: unix.RLIM_INFINITY}
			if spoilt {
				limit.Cur = 0
			}
			return unix.Prlimit(a.PID(), unix.RLIMIT_FSIZE, limit, nil)
		})
	})
}

func brokerSurvives(t *testing.T, dataDir string, setDisk func(a *testenv.Agent, spoilt bool) error) {
	a, broker := startEmbedded(t, t.TempDir(), rbtsSettings()+fmt.Sprintf("data_dir: %q\n", dataDir))
	sendAll(t, broker, mixedWires(0, 100)...)
	if err := setDisk(a, true); err != nil {
		t.Fatal(err)
	}
	left := sendWindow(broker, mixedWires(100, 1000), 100)
	if len(left) == 0 {
		t.Fatal("everything was acknowledged")
	}
	a.WaitOutput("its store has failed")
	left = sendWindow(broker, left, 100)
	if err := setDisk(a, false); err != nil {
		t.Fatal(err)
	}
	// Like a real gateway, send again only what was not acknowledged.
	testenv.WaitUntil(t, "the broker takes messages again", func() bool {
		left = sendWindow(broker, left, 100)
		return len(left) == 0
	})
	a.WaitReady()
	a.WaitMetric("gridrel_journal_events", 1000, 0)
}
